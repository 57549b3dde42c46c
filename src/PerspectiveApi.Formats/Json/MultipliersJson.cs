using System.Text.Json;
using PerspectiveApi.Modeling.Input;

namespace PerspectiveApi.Formats.Json;

/// <summary>The option <c>multipliers</c> as it was written. Whoever has the store looks up <paramref name="JobId"/>.</summary>
/// <param name="Path">Where the id stands in the input.</param>
public sealed record MultipliersJson(string JobId, string Path)
{
    private static readonly string[] Fields = ["jobId"];

    /// <exception cref="InvalidInputException">A field is unknown or of the wrong kind, or there is no job.</exception>
    public static MultipliersJson Read(JsonInput multipliers)
    {
        var jobId = multipliers.Fields(Fields).Required("jobId");
        return new MultipliersJson(jobId.Name(), jobId.Path);
    }

    /// <summary>The relaxation duals of a result document, by row name.</summary>
    /// <exception cref="InvalidInputException">It has none, or they are malformed.</exception>
    public static Dictionary<string, double> ReadResult(JsonInput result) =>
        FindIn(result) ?? throw result.Error("Expected a result with 'duals.relaxation', as 'perspective solve --relax --json' prints it.");

    /// <summary>The same, or null if it has none.</summary>
    internal static Dictionary<string, double>? FindIn(JsonInput result) =>
        Member(result, "duals") is { } duals && Member(duals, "relaxation") is { } relaxation ? StartJson.ReadByName(relaxation, "row") : null;

    private static JsonInput? Member(JsonInput owner, string key) =>
        owner.Members().FirstOrDefault(member => member.Key == key).Value is { Kind: not (JsonValueKind.Undefined or JsonValueKind.Null) } value
            ? value
            : null;
}
