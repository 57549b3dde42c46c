using System.Text.Json;
using PerspectiveApi.Formats.Text;
using PerspectiveApi.Modeling;
using PerspectiveApi.Modeling.Input;

namespace PerspectiveApi.Formats.Json;

/// <summary>The option <c>ratioCuts</c>: a list of families, where an empty list or <c>none</c> means no family.</summary>
public static class RatioCutsJson
{
    /// <summary>From a flag's names, separated by commas.</summary>
    /// <exception cref="InvalidInputException">A name is unknown.</exception>
    public static RatioCuts Parse(string names, string flag) =>
        names.Split(',', StringSplitOptions.TrimEntries).Aggregate(RatioCuts.None, (all, name) => all
            | (PublicNames.TryParse<RatioCuts>(name, out var family)
                ? family : throw new InvalidInputException(flag, Wording.NotOneOf("family of cuts", name, PublicNames.All<RatioCuts>()))));

    internal static RatioCuts Read(JsonInput list) =>
        list.Items().Aggregate(RatioCuts.None, (all, name) => all | name.Choice<RatioCuts>("family of cuts"));

    internal static void Write(Utf8JsonWriter writer, RatioCuts families)
    {
        writer.WriteStartArray("ratioCuts");
        foreach (var family in Enum.GetValues<RatioCuts>().Where(family => (families & family) != RatioCuts.None))
            writer.WriteStringValue(PublicNames.Of(family));
        writer.WriteEndArray();
    }
}
