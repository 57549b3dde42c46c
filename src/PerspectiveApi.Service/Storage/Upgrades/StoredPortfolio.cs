using System.Text.Json;
using System.Text.Json.Nodes;
using PerspectiveApi.Formats;
using PerspectiveApi.Formats.Json.Changes;
using PerspectiveApi.Modeling.Input;
using PerspectiveApi.Templates;

namespace PerspectiveApi.Service.Storage.Upgrades;

/// <summary>Spells out what release 0.1.0 assumed of a portfolio, so that a stored one keeps its model under today's defaults and checks.</summary>
internal static class StoredPortfolio
{
    public const string Type = "portfolio";

    /// <summary>Each says that a table was read otherwise than that release read it.</summary>
    private static readonly string[] NewReadings = ["quotes", "date-hole", "gap-marks"];

    /// <summary>The changes that keep the model; null if it needs none. They use fields that the release lacks only where they must.</summary>
    /// <param name="variables">The size of the model that the release made.</param>
    public static byte[]? Changes(ChangedDocument document, int variables)
    {
        var isReadAlike = IsReadAlike(document, variables);
        var table = document.Root.Members().Where(member => member is { Key: "data", Value.Kind: JsonValueKind.Object }).ToList();
        if (table is not [var (_, given)])
            return isReadAlike ? null : Bytes(new JsonObject { ["checkPercentages"] = false });

        bool Lacks(string field) => !given.Members().Any(member => member.Key == field && member.Value.Kind != JsonValueKind.Null);
        JsonObject data = [];
        JsonObject changes = new() { ["data"] = data };
        if (Lacks("shrinkage"))
            data["shrinkage"] = "ledoit-wolf";
        if (isReadAlike)
            return data.Count > 0 ? Bytes(changes) : null;
        if (Lacks("periodsPerYear"))
            data["periodsPerYear"] = 1;
        if (IsReadAlike(document.With(new SourceLayer(Bytes(changes))), variables))
            return Bytes(changes);

        data["layout"] = "wide";
        data["gapMarks"] = new JsonArray();
        data["holes"] = "span";
        data["maxPriceJump"] = 1e300;
        changes["checkPercentages"] = false;
        return Bytes(changes);
    }

    private static bool IsReadAlike(ChangedDocument document, int variables)
    {
        try
        {
            var problem = ProblemChanges.Read(document, LimitErrors.DeepestExpression);
            return problem.Model.Variables.Count == variables && !problem.Warnings.Any(warning => NewReadings.Contains(warning.Code));
        }
        catch (Exception refusal) when (refusal is InvalidInputException or UnsupportedException)
        {
            return false;
        }
    }

    private static byte[] Bytes(JsonObject changes) => JsonSerializer.SerializeToUtf8Bytes(changes);
}
