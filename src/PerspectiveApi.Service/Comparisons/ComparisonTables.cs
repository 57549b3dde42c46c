using System.Text.Json.Nodes;
using PerspectiveApi.Service.Results;

namespace PerspectiveApi.Service.Comparisons;

/// <summary>A comparison as CSV, for the service and the command line alike.</summary>
internal static class ComparisonTables
{
    public const string Summary = "summary";
    public const string Runs = "runs";
    public const string Profiles = "profiles";

    public static IReadOnlyList<string> Names { get; } = [Summary, Runs, Profiles];

    public static byte[] Write(string table, IReadOnlyDictionary<string, VariantSummary> summary, IReadOnlyList<ComparisonRun> runs) => table switch
    {
        Runs => CsvTable.Write(runs),
        Profiles => CsvTable.Write(summary.SelectMany(variant =>
            Steps(variant.Key, "seconds", variant.Value.TimeProfile).Concat(Steps(variant.Key, "nodes", variant.Value.NodeProfile)))),
        _ => CsvTable.Write(["variant", .. CsvTable.ColumnsOf<VariantSummary>()], summary.Select(variant => Named(variant.Key, variant.Value))),
    };

    private static JsonObject Named(string variant, VariantSummary summary)
    {
        var row = CsvTable.RowOf(summary);
        row["variant"] = variant;
        return row;
    }

    private static IEnumerable<StepRow> Steps(string variant, string measure, IEnumerable<ProfileStep> steps) =>
        steps.Select(step => new StepRow(variant, measure, step.Ratio, step.Share));

    private sealed record StepRow(string Variant, string Measure, double Ratio, double Share);
}
