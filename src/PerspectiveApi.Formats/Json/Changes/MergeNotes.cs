using System.Text.Json;

namespace PerspectiveApi.Formats.Json.Changes;

/// <summary>A key that a patch names, and that its target lacks.</summary>
/// <param name="Path">Where it stands in the patch.</param>
/// <param name="Siblings">The keys that the target has there.</param>
/// <param name="IsItem">Whether it is one more object among objects, such as a unit.</param>
internal sealed record NewKey(string Path, string Key, IReadOnlyCollection<string> Siblings, bool IsRemoval, bool IsItem);

/// <summary>What a merge met, and that its outcome no longer shows.</summary>
internal sealed class MergeNotes
{
    public List<NewKey> NewKeys { get; } = [];

    /// <summary>The objects that took the place of a number or a list.</summary>
    public List<JsonInput> Replacements { get; } = [];

    /// <summary>For each list that was addressed by name, what the patch calls its items. A removal renumbers those that have no name.</summary>
    public Dictionary<string, List<string>> ItemNames { get; } = [];

    public void NoteReplacement(JsonElement target, JsonInput patch)
    {
        if (patch.Kind == JsonValueKind.Object && target.ValueKind is JsonValueKind.Number or JsonValueKind.Array)
            Replacements.Add(patch);
    }
}
