using System.Text;
using System.Text.Json.Nodes;
using PerspectiveApi.Modeling;
using PerspectiveApi.Modeling.Results;

namespace PerspectiveApi.Templates;

/// <summary>Writes any result as CSV, in the dialect of <see cref="ReportCsv"/>. A table that the result lacks has only its header.</summary>
public static class ResultCsv
{
    public static IReadOnlyList<string> Tables { get; } = ["values", "duals", "conflict", "summary"];

    /// <param name="table">One of <see cref="Tables"/>.</param>
    public static byte[] Write(Result result, string table)
    {
        var (header, rows) = table switch
        {
            "values" => ("variable,value", result.Values?.Select(entry => new[] { Cell(entry.Key), Cell(entry.Value) })),
            "duals" => ("constraint,fixed,relaxation", result.Duals is { } duals ? Rows(duals) : null),
            "conflict" when result.Conflict is { Rules: { } rules } conflict =>
                ("kind,name,lower,upper,limit,needed,suffices",
                    rules.Select(Row).Concat(Rows(conflict).Select(row => (string[])[.. row, "", "", ""]))),
            "conflict" => ("kind,name,lower,upper", result.Conflict is { } conflict ? Rows(conflict) : null),
            "summary" => ("status,limit,relaxed,objective,bound,gap", [Row(result)]),
            _ => throw new ArgumentOutOfRangeException(nameof(table)),
        };
        var text = new StringBuilder("\uFEFF").Append(header).Append("\r\n");
        foreach (var row in rows ?? [])
            text.AppendJoin(',', row).Append("\r\n");
        return Encoding.UTF8.GetBytes(text.ToString());
    }

    private static string[] Row(Result result) =>
    [
        PublicNames.Of(result.Status), result.Limit is { } limit ? PublicNames.Of(limit) : "", result.Relaxed ? "true" : "false",
        Cell(result.Objective), Cell(result.Bound), Cell(result.Gap),
    ];

    private static string[] Row(ConflictRule rule) =>
        ["rule", Cell(rule.Field), "", "", Cell(rule.Limit), Cell(rule.Needed), rule.Suffices ? "true" : "false"];

    private static IEnumerable<string[]> Rows(Duals duals)
    {
        static string Of(IReadOnlyDictionary<string, double>? kind, string name) =>
            kind is not null && kind.TryGetValue(name, out var dual) ? Cell(dual) : "";
        return (duals.Relaxation?.Keys ?? []).Union(duals.Fixed?.Keys ?? [])
            .Select(name => new[] { Cell(name), Of(duals.Fixed, name), Of(duals.Relaxation, name) });
    }

    private static IEnumerable<string[]> Rows(Conflict conflict) =>
    [
        .. conflict.Constraints.Select(name => new[] { "constraint", Cell(name), "", "" }),
        .. conflict.Sos.Select(name => new[] { "sos", Cell(name), "", "" }),
        .. conflict.Bounds.Select(bound => new[] { "bound", Cell(bound.Variable), Cell(bound.Lower), Cell(bound.Upper) }),
    ];

    private static string Cell(string name) => ReportCsv.Cell(JsonValue.Create(name));

    private static string Cell(double? number) => number is { } known && double.IsFinite(known) ? ReportCsv.Cell(JsonValue.Create(known + 0.0)) : "";
}
