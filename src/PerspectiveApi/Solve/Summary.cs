using System.Globalization;
using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;
using PerspectiveApi.Modeling;
using PerspectiveApi.Modeling.Results;

namespace PerspectiveApi.Solve;

/// <summary>A result as text for a person. It lays out a template's report by its shape, and so knows no template.</summary>
internal sealed class Summary
{
    private const int LongestTable = 50;
    private const int MostDifferences = 4;
    private const string Unknown = "-";

    private readonly StringBuilder text = new();

    public static string Of(Result result, JsonObject? report)
    {
        var summary = new Summary();
        summary.AddOutcome(result);
        if (report is not null)
            summary.AddReport(report);
        else if (result.Values is { } values)
            summary.AddValues(values);
        summary.AddTable(
            ["Broken rule", "Activity", "Bound", "Cost"],
            [.. (result.Violations ?? []).Select(rule => new[] { rule.Name, Number(rule.Activity), Number(rule.Bound), Number(rule.Cost) })]);
        if (result.Duals is { } duals)
            summary.AddDuals(duals);
        if (result is { Alternatives: { } alternatives, Values: { } best })
            summary.AddAlternatives(alternatives, best);
        if (result.Conflict is { } conflict)
            summary.AddConflict(conflict);
        if (result.Warnings.Count > 0)
            summary.text.AppendLine();
        foreach (var (code, message, path) in result.Warnings)
            summary.text.AppendLine(TerminalText.Safe($"warning: {(path is null ? "" : $"{path}: ")}{message} [{code}]"));
        return summary.text.ToString();
    }

    public static string Number(double? number) => number == 0 ? "0" : number?.ToString("g9", CultureInfo.InvariantCulture) ?? Unknown;

    public static string Percent(double? fraction) => fraction is { } known ? $"{100 * known:0.####}%" : Unknown;

    private void AddOutcome(Result result)
    {
        var stop = result.Limit switch
        {
            null => "",
            Limit.Cancelled => " (cancelled)",
            Limit.Nodes => " (stopped by the node limit)",
            { } limit => $" (stopped by the {PublicNames.Of(limit)} limit)",
        };
        var (_, engine, blocks, _, nodes, seconds) = result.Statistics;
        List<string[]> rows =
        [
            ["Status", $"{PublicNames.Of(result.Status)}{(result.Relaxed ? ", for the continuous relaxation" : "")}{stop}"],
            ["Objective", Number(result.Objective)],
            ["Bound", Number(result.Bound)],
            ["Gap", Percent(result.Gap)],
            ["Time", $"{seconds:F3} s"],
            ["Search", $"{Count(nodes, "node")}, {Count(blocks, "on/off block")}, engine {engine}"],
        ];
        AddTable(null, rows.FindAll(row => row[1] != Unknown));
    }

    /// <summary>Each list of objects is a table, and the other fields make one more.</summary>
    private void AddReport(JsonObject report)
    {
        List<string[]> figures = [];
        foreach (var (field, value) in report)
        {
            if (value is not JsonArray list)
                figures.Add([Title(field), Cell(value)]);
            else if (list is [JsonObject first, ..])
            {
                AddTable(
                    [.. first.Select(cell => Title(cell.Key))],
                    [.. list.Select(item => first.Select(cell => Cell(item![cell.Key])).ToArray())]);
            }
        }

        AddTable(null, figures);
    }

    private void AddValues(IReadOnlyDictionary<string, double> values)
    {
        List<string[]> rows = [];
        foreach (var (name, value) in values)
        {
            if (value != 0)
                rows.Add([name, Number(value)]);
        }

        AddTable(["Variable", "Value"], rows);
        if (rows.Count < values.Count)
            text.AppendLine(rows.Count == 0 ? $"{Environment.NewLine}Every variable is 0." : "Every other variable is 0.");
    }

    /// <summary>Each with what it switches on and off, or else with the first values in which it differs from the best.</summary>
    private void AddAlternatives(IReadOnlyList<Alternative> alternatives, IReadOnlyDictionary<string, double> best)
    {
        string Differences(Alternative other)
        {
            var changed = other.Values.Where(value => value.Value != best[value.Key]).ToList();
            var switched = changed.FindAll(value => value.Value == 0 || best[value.Key] == 0);
            var shown = (switched.Count > 0 ? switched : changed).ConvertAll(value => $"{value.Key} = {Number(value.Value)}");
            return string.Join(", ", shown.Take(MostDifferences)) + (shown.Count > MostDifferences ? ", ..." : "");
        }

        AddTable(
            ["Rank", "Objective", "Differs from the best in"],
            [.. alternatives.Select((other, place) => new[] { Number(place + 2), Number(other.Objective), Differences(other) })]);
    }

    private void AddDuals(Duals duals)
    {
        List<string[]> rows = [];
        HashSet<string> seen = [];
        foreach (var name in (duals.Relaxation?.Keys ?? []).Concat(duals.Fixed?.Keys ?? []))
        {
            var (whenFixed, relaxation) = (Find(duals.Fixed, name), Find(duals.Relaxation, name));
            if (seen.Add(name) && (whenFixed is not (null or 0) || relaxation is not (null or 0)))
                rows.Add([name, Number(whenFixed), Number(relaxation)]);
        }

        AddTable(["Row", "Fixed dual", "Relaxation dual"], rows);

        static double? Find(IReadOnlyDictionary<string, double>? kind, string name) =>
            kind is not null && kind.TryGetValue(name, out var dual) ? dual : null;
    }

    private void AddConflict(Conflict conflict)
    {
        static string Range(ConflictBound bound) => bound switch
        {
            { Lower: null } => $"{bound.Variable} <= {Number(bound.Upper)}",
            { Upper: null } => $"{bound.Variable} >= {Number(bound.Lower)}",
            _ => $"{Number(bound.Lower)} <= {bound.Variable} <= {Number(bound.Upper)}",
        };
        static string Cure(ConflictRule rule) => rule.Needed is null ? "" : $"{Number(rule.Needed)}{(rule.Suffices ? "" : ", and more must give")}";
        if (conflict.Rules is { } rules)
        {
            AddTable(["Rule that clashes", "Limit", "Needed"], [.. rules.Select(rule => new[] { rule.Field, Number(rule.Limit), Cure(rule) })]);
            return;
        }

        AddTable(
            ["Conflict", conflict.Minimal ? "These cannot all hold, and each is needed for that" : "These cannot all hold; fewer may be enough"],
            [
                .. conflict.Constraints.Select(name => new[] { "Row", name }),
                .. conflict.Sos.Select(name => new[] { "Set", name }),
                .. conflict.Bounds.Select(bound => new[] { "Bound", Range(bound) }),
            ]);
    }

    private void AddTable(string[]? header, List<string[]> rows)
    {
        if (rows.Count == 0)
            return;
        var shown = rows.Take(LongestTable).Select(row => Array.ConvertAll(row, TerminalText.Safe)).ToList();
        if (header is not null)
            shown.Insert(0, header);
        var widths = new int[shown[0].Length];
        foreach (var row in shown)
        {
            for (var column = 0; column < widths.Length; column++)
                widths[column] = Math.Max(widths[column], row[column].Length);
        }

        if (text.Length > 0)
            text.AppendLine();
        foreach (var row in shown)
            text.AppendLine(string.Join("  ", row.Select((cell, column) => cell.PadRight(widths[column]))).TrimEnd());
        if (rows.Count > LongestTable)
            text.AppendLine(CultureInfo.InvariantCulture, $"... and {rows.Count - LongestTable:N0} more, which --json lists.");
    }

    private static string Cell(JsonNode? value) => value?.GetValueKind() switch
    {
        null => Unknown,
        JsonValueKind.String => value.GetValue<string>(),
        JsonValueKind.Number when value.AsValue().TryGetValue(out double number) => Number(number),
        JsonValueKind.Number when value.AsValue().TryGetValue(out int count) => Number(count),
        _ => value.ToJsonString(),
    };

    /// <summary>Turns <c>expectedReturn</c> into <c>Expected return</c>.</summary>
    private static string Title(string field) => char.ToUpperInvariant(field[0]) + PublicNames.KebabCase(field)[1..].Replace('-', ' ');

    private static string Count(long count, string noun) => $"{count:N0} {noun}{(count == 1 ? "" : "s")}";
}
