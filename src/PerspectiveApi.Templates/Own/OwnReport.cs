using System.Text.Json.Nodes;
using PerspectiveApi.Modeling.Results;

namespace PerspectiveApi.Templates.Own;

/// <summary>Keeps a problem's own variables and constraints apart from its template's, in a result and in a report.</summary>
internal static class OwnReport
{
    private const string VariablesTable = "ownVariables";
    private const string ConstraintsTable = "ownConstraints";

    /// <summary>The result as the template may read it. A name that is free in this problem may mean something to the template in another.</summary>
    public static Result Hide(this OwnRules own, Result result)
    {
        IReadOnlyDictionary<string, double>? OfTemplate(IReadOnlyDictionary<string, double>? duals) =>
            duals is null ? null : Without(duals, own.Rows.Select(rule => rule.Row.Name));
        return result with
        {
            Values = result.Values is { } values ? own.Hide(values) : null,
            Duals = result.Duals is { } duals ? duals with { Fixed = OfTemplate(duals.Fixed), Relaxation = OfTemplate(duals.Relaxation) } : null,
        };
    }

    public static IReadOnlyDictionary<string, double> Hide(this OwnRules own, IReadOnlyDictionary<string, double> values) =>
        Without(values, own.Variables.Select(variable => variable.Name));

    /// <param name="result">It has values.</param>
    public static void AddTables(this OwnRules own, JsonObject report, Result result)
    {
        var variables = own.Variables.Select(variable => Row("variable", variable.Name, ("value", result.Values)));
        var constraints = own.Rows.Select(rule => Row("constraint", rule.Row.Name,
            ("activity", result.Activities), ("dual", result.Duals?.Fixed), ("relaxationDual", result.Duals?.Relaxation)));
        if (own.Variables.Count > 0)
            report[VariablesTable] = new JsonArray([.. variables]);
        if (own.Rows.Count > 0)
            report[ConstraintsTable] = new JsonArray([.. constraints]);
    }

    /// <summary>An overview stands for the values and duals, so it keeps these tables.</summary>
    public static JsonObject KeepTables(JsonObject overview, JsonObject report)
    {
        foreach (var table in new[] { VariablesTable, ConstraintsTable }.Where(report.ContainsKey))
            overview[table] = report[table]!.DeepClone();
        return overview;
    }

    private static JsonObject Row(string kind, string name, params (string Field, IReadOnlyDictionary<string, double>? Numbers)[] columns)
    {
        var row = new JsonObject { [kind] = name };
        foreach (var (field, numbers) in columns.Where(column => column.Numbers?.ContainsKey(name) == true))
            row[field] = numbers![name] + 0.0;
        return row;
    }

    private static Dictionary<string, double> Without(IReadOnlyDictionary<string, double> numbers, IEnumerable<string> names)
    {
        var rest = new Dictionary<string, double>(numbers);
        foreach (var name in names)
            rest.Remove(name);
        return rest;
    }
}
