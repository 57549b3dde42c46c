using System.Text.Json.Nodes;
using PerspectiveApi.Formats.Text;
using PerspectiveApi.Modeling.Input;
using PerspectiveApi.Modeling.Results;

namespace PerspectiveApi.Templates;

/// <summary>What one item of a batch came to. What is not known is null.</summary>
public sealed record BatchOutcome(string Name, string? JobId = null, string? State = null, string? Error = null)
{
    public string? Status { get; init; }

    /// <summary>Whether it solved only a relaxation.</summary>
    public bool? Relaxed { get; init; }

    public double? Objective { get; init; }

    public double? Bound { get; init; }

    public double? Gap { get; init; }

    public double? Seconds { get; init; }

    public IReadOnlyList<Violation>? Violations { get; init; }

    /// <summary>The codes of its warnings.</summary>
    public IReadOnlyList<string>? Warnings { get; init; }

    public JsonObject? Report { get; init; }

    /// <summary>Each code once; null when there is none.</summary>
    public static IReadOnlyList<string>? CodesOf(IEnumerable<Warning> warnings) =>
        warnings.Select(warning => warning.Code).Distinct().ToList() is [_, ..] codes ? codes : null;
}

/// <summary>Gathers the results of a batch in tables, each of which begins with the item's name.</summary>
/// <param name="only">The one table that is wanted, if the others need not be kept.</param>
public sealed class BatchCsv(string? only = null)
{
    /// <summary>The table with one row for each item: how it ended, and its report's totals.</summary>
    public const string Results = "results";

    public const string Violations = "violations";

    private readonly JsonObject tables = new() { [Results] = new JsonArray(), [Violations] = new JsonArray() };

    public IReadOnlyList<string> Tables => [.. tables.Select(table => table.Key)];

    public void Add(BatchOutcome item)
    {
        JsonObject outcome = new()
        {
            ["jobId"] = item.JobId,
            ["state"] = item.State,
            ["status"] = item.Status,
            ["objective"] = item.Objective,
            ["bound"] = item.Bound,
            ["gap"] = item.Gap,
            ["seconds"] = item.Seconds,
            ["brokenRules"] = item.Violations?.Count,
            ["error"] = item.Error,
            ["warnings"] = item.Warnings is null ? null : string.Join(' ', item.Warnings),
            ["relaxed"] = item.Relaxed,
        };
        AddRow(Results, item.Name, [.. outcome, .. item.Report?.Where(field => field.Value is JsonValue) ?? []]);
        foreach (var (rule, activity, bound, amount, cost) in item.Violations ?? [])
        {
            AddRow(Violations, item.Name,
                new JsonObject { ["rule"] = rule, ["activity"] = activity, ["bound"] = bound, ["amount"] = amount, ["cost"] = cost });
        }

        foreach (var (table, rows) in item.Report?.Where(field => field is { Value: JsonArray, Key: not (Results or Violations) }) ?? [])
        {
            tables.TryAdd(table, new JsonArray());
            foreach (var row in rows!.AsArray())
                AddRow(table, item.Name, row!.AsObject());
        }
    }

    /// <exception cref="InvalidInputException">No item has such a table.</exception>
    public byte[] Write(string table) => tables.ContainsKey(table)
        ? ReportCsv.Write(tables, table)
        : throw new InvalidInputException(nameof(table), Wording.NotOneOf("table", table, Tables));

    private void AddRow(string table, string item, IEnumerable<KeyValuePair<string, JsonNode?>> cells)
    {
        if (only is not null && only != table)
            return;
        var row = new JsonObject { ["item"] = item };
        foreach (var (column, value) in cells)
            row[row.ContainsKey(column) ? $"report.{column}" : column] = value?.DeepClone();
        tables[table]!.AsArray().Add(row);
    }
}
