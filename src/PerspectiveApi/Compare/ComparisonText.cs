using System.Globalization;
using System.Text;
using PerspectiveApi.Service.Comparisons;

namespace PerspectiveApi.Compare;

/// <summary>A comparison's table for a person, and under it what kept any run out of the figures.</summary>
internal static class ComparisonText
{
    private static readonly string[] Header =
        ["Method", "Solved", "Limit", "Failed", "N/A", "Seconds", "Relative", "Nodes", "Root gap", "Gap closed", "Wins", "Losses"];

    /// <param name="summary">The baseline first.</param>
    public static string Of(OrderedDictionary<string, VariantSummary> summary, IReadOnlyList<ComparisonRun> runs)
    {
        List<string[]> rows = [Header, .. summary.Select(variant => Row(variant.Key, variant.Value))];
        var widths = Header.Select((_, column) => rows.Max(row => row[column].Length)).ToArray();
        var text = new StringBuilder();
        foreach (var row in rows)
            text.AppendLine(string.Join("  ", row.Select((cell, column) => column == 0 ? cell.PadRight(widths[0]) : cell.PadLeft(widths[column]))));

        var (baseline, first) = summary.GetAt(0);
        text.AppendLine().AppendLine(
            CultureInfo.InvariantCulture,
            $"Seconds and nodes are shifted geometric means over {summary.Values.Max(variant => variant.Compared)} of {first.Runs} instances. "
            + $"The baseline is {baseline}.");
        var caveats = summary.Where(variant => variant.Value.Caveat is not null).Select(variant => $"{variant.Key}: {variant.Value.Caveat}");
        foreach (var note in runs.SelectMany(Notes).Distinct().Concat(caveats))
            text.AppendLine(TerminalText.Safe(note));
        return text.ToString();
    }

    private static string[] Row(string name, VariantSummary variant) =>
    [
        name,
        $"{variant.Solved}/{variant.Runs - variant.Cancelled}",
        $"{variant.Limit}",
        $"{variant.Failed}",
        $"{variant.NotApplicable}",
        Cell(variant.MeanSeconds, "0.000"),
        Cell(variant.RelativeSeconds, "0.00#"),
        Cell(variant.MeanNodes, "0"),
        Cell(variant.RootGap, "0.00%"),
        Cell(variant.GapClosed, "0.0%"),
        Cell(variant.Wins, "0"),
        Cell(variant.Losses, "0"),
    ];

    private static string Cell(double? number, string format) => number?.ToString(format, CultureInfo.InvariantCulture) ?? "-";

    private static IEnumerable<string> Notes(ComparisonRun run)
    {
        if (run.Contradiction is not null)
            yield return $"contradiction: {run.ProblemId}: {run.Contradiction}";
        if (run.Reason is not null)
            yield return $"{run.Outcome}: {run.ProblemId}, {run.Variant}: {run.Reason}";
        if (run.Outcome == ComparisonRun.Cancelled)
            yield return "cancelled: The comparison was stopped before every run had ended. The table leaves out the others.";
    }
}
