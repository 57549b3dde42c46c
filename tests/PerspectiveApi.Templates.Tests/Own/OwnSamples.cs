using System.Text;
using System.Text.Json.Nodes;
using PerspectiveApi.Modeling.Results;
using PerspectiveApi.Templates.Tests.Portfolio;

namespace PerspectiveApi.Templates.Tests.Own;

/// <summary>A small problem of each template.</summary>
internal static class OwnSamples
{
    private static readonly Dictionary<string, string> Fields = new()
    {
        ["portfolio"] = """
            "assets": ["A", "B", "C"], "covariance": [[0.04, 0.01, 0], [0.01, 0.09, 0.02], [0, 0.02, 0.16]], "buyIn": 0.1,
            "expectedReturns": [0.04, 0.07, 0.1]
            """,
        ["sparse-regression"] = """
            "features": ["a", "b", "c"], "x": [[1, 2, 0], [2, 1, 1], [3, 5, 0], [4, 2, 2], [5, 7, 1], [6, 3, 4]], "y": [4, 6, 11, 12, 18, 19],
            "maxFeatures": 2
            """,
        ["sensor-placement"] = """
            "length": 12, "sensors": {"a": {"fixedCost": 20, "quadraticCost": 1}, "b": {"fixedCost": 5, "quadraticCost": 2},
            "c": {"fixedCost": 9, "quadraticCost": 3, "minCoverage": 1}}
            """,
        ["network-design"] = """
            "nodes": {"w": {"supply": 8}, "t": {"supply": -8}}, "arcs": {
            "a": {"from": "w", "to": "t", "capacity": 8, "fixedCost": 2, "quadraticCost": 1},
            "b": {"from": "w", "to": "t", "capacity": 8, "fixedCost": 3, "quadraticCost": 2},
            "c": {"from": "w", "to": "t", "capacity": 8, "fixedCost": 9, "quadraticCost": 3}}
            """,
        ["facility-location"] = """
            "facilities": {"e": {"fixedCost": 3, "capacity": 50}, "w": {"fixedCost": 4, "capacity": 55}}, "customers": {
            "h": {"demand": 40, "quadraticCosts": {"e": 14, "w": 30}}, "m": {"demand": 20, "quadraticCosts": {"e": 12, "w": 24}}}
            """,
        ["ofdma"] = """ "bandwidth": 1, "noise": [[0.1, 0.3], [0.4, 0.2]], "maxPower": 6, "systemPower": 1, "demands": [0.5, 0] """,
        ["unit-commitment"] = """
            "periods": 2, "demand": [110, 160], "thermalUnits": {
            "A": {"minOutput": 20, "maxOutput": 100, "noLoadCost": 100, "linearCost": 10, "quadraticCost": 0.05},
            "B": {"minOutput": 30, "maxOutput": 120, "noLoadCost": 300, "linearCost": 12, "quadraticCost": 0.02}}
            """,
    };

    /// <param name="more">Fields that are added, or replace the sample's.</param>
    public static string Json(string type, string more = "")
    {
        var problem = JsonNode.Parse($$"""{"type": "{{type}}", {{Fields[type]}} }""")!;
        foreach (var (field, value) in JsonNode.Parse($"{{{more}}}")!.AsObject())
            problem[field] = value?.DeepClone();
        return problem.ToJsonString();
    }

    public static Problem Read(string json) => ProblemReader.Read(Encoding.UTF8.GetBytes(json));

    public static (Result Result, JsonObject? Report) Solve(string type, string more) => Solves.Solve(Json(type, more));

    /// <summary>The field <c>constraints</c>, whose rows are called r0, r1 and so on.</summary>
    public static string Rows(params string[] expressions) =>
        $"\"constraints\": [{string.Join(", ", expressions.Select((text, row) => $$"""{"name": "r{{row}}", "expression": "{{text}}"}"""))}]";
}
