using System.Text.Json.Nodes;
using PerspectiveApi.Templates.Commitment.Input;

namespace PerspectiveApi.Templates.Commitment.Reporting;

/// <summary>Joins the reports of the scenarios. The tables by period follow one another, and the totals are expected values.</summary>
internal sealed class ScenarioReport(IReadOnlyList<Scenario> scenarios, IReadOnlyList<JsonObject> reports)
{
    public JsonObject Build()
    {
        JsonObject joined = new() { ["scenarios"] = new JsonArray([.. scenarios.Zip(reports, Summary)]) };
        foreach (var (field, first) in reports[0])
        {
            joined[field] = first switch
            {
                JsonArray units when field == "units" => new JsonArray([.. units.Select((_, unit) => ExpectedAccount(unit))]),
                JsonArray => new JsonArray([.. scenarios.Zip(reports).SelectMany(pair => Labelled(pair.First, pair.Second[field]!.AsArray()))]),
                _ => Expected(report => report[field]!),
            };
        }

        return joined;
    }

    private static JsonObject Summary(Scenario scenario, JsonObject report) => new()
    {
        ["scenario"] = scenario.Name,
        ["probability"] = scenario.Probability,
        ["cost"] = report.Where(field => field.Key.EndsWith("Cost", StringComparison.Ordinal)).Sum(field => (double)field.Value!),
    };

    private static IEnumerable<JsonObject> Labelled(Scenario scenario, JsonArray table) => table.Select(row =>
    {
        var labelled = row!.DeepClone().AsObject();
        labelled.Insert(0, "scenario", scenario.Name);
        return labelled;
    });

    private JsonObject ExpectedAccount(int unit) => new(reports[0]["units"]![unit]!.AsObject()
        .Select(cell => KeyValuePair.Create(cell.Key, (JsonNode?)Expected(report => report["units"]![unit]![cell.Key]!))));

    /// <summary>Names and counts are the same in every scenario.</summary>
    private JsonNode Expected(Func<JsonObject, JsonNode> cell) => cell(reports[0]).AsValue().TryGetValue(out double _)
        ? scenarios.Zip(reports, (scenario, report) => scenario.Probability * (double)cell(report)).Sum()
        : cell(reports[0]).DeepClone();
}
