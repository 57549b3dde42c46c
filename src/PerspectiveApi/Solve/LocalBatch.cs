using System.CommandLine;
using System.Text;
using System.Text.Json;
using System.Text.Json.Serialization;
using PerspectiveApi.Formats.Json;
using PerspectiveApi.Formats.Json.Changes;
using PerspectiveApi.Modeling;
using PerspectiveApi.Modeling.Input;
using PerspectiveApi.Modeling.Results;
using PerspectiveApi.Solving;
using PerspectiveApi.Templates;

namespace PerspectiveApi.Solve;

/// <summary>Solves a batch in this process, one item after another. They share the parsed base, and its diagonal.</summary>
/// <param name="hold">Adds the values that all items hold, which each item's model must have.</param>
internal sealed class LocalBatch(ChangedFile basis, SolveOptions shared, Func<SolveOptions, Model, SolveOptions> hold, CancellationToken stop)
{
    /// <summary>The exit code when some item has no result. The others are printed all the same.</summary>
    public const int Incomplete = 3;

    private static readonly JsonSerializerOptions Json =
        new(JsonSerializerDefaults.Web) { WriteIndented = true, DefaultIgnoreCondition = JsonIgnoreCondition.WhenWritingNull };

    private readonly RecentCache<double[]> diagonals = new(4 << 20);

    /// <summary>A file gets the very bytes, whatever the console's encoding.</summary>
    public static void Print(byte[] csv, TextWriter terminal)
    {
        if (Console.IsOutputRedirected && terminal == Console.Out)
        {
            NativeOutput.Standard.Write(csv);
            return;
        }

        foreach (var line in Encoding.UTF8.GetString(csv).TrimStart('\uFEFF').Split("\r\n", StringSplitOptions.RemoveEmptyEntries))
            terminal.WriteLine(TerminalText.Safe(line));
    }

    /// <summary>The exit code.</summary>
    public int Run(List<BatchItemJson> items, bool isJson, CsvFolder? folder, InvocationConfiguration streams)
    {
        var (csv, outcomes) = (new BatchCsv(folder is null ? BatchCsv.Results : null), new List<BatchOutcome>());
        foreach (var item in items)
        {
            var outcome = stop.IsCancellationRequested ? new BatchOutcome(item.Name, State: "cancelled") : Solve(item, streams.Error);
            if (outcome.Error is { } cause)
                streams.Error.WriteLine(TerminalText.Safe($"error: {item.Name}: {cause}"));
            csv.Add(outcome);
            outcomes.Add(isJson ? outcome : outcome with { Report = null });
        }

        if (isJson)
            streams.Output.WriteLine(JsonSerializer.Serialize(new { items = outcomes }, Json));
        else
            Print(csv.Write(BatchCsv.Results), streams.Output);
        folder?.Write([.. csv.Tables.Select(table => (table, csv.Write(table)))]);
        return outcomes.TrueForAll(outcome => outcome.Status is not null) ? 0 : Incomplete;
    }

    private BatchOutcome Solve(BatchItemJson item, TextWriter error)
    {
        try
        {
            var (changes, own) = item.Read();
            var problem = basis.Apply(new SourceLayer(changes), item.ChangesPath).Problem;
            var options = OptionsOf(own, problem.Model) with { Reuse = diagonals };
            var model = problem.Model;
            (problem, var result) = problem.Solve(options, limits => Solve(model, limits), Solve);
            foreach (var warning in result.Warnings)
                error.WriteLine(TerminalText.Safe($"warning: {item.Name}: {warning.Message} [{warning.Code}]"));
            return new BatchOutcome(item.Name, State: result.Limit == Limit.Cancelled ? "cancelled" : "completed")
            {
                Status = PublicNames.Of(result.Status),
                Relaxed = result.Relaxed,
                Objective = result.Objective,
                Bound = result.Bound,
                Gap = result.Gap,
                Seconds = result.Statistics.Seconds,
                Violations = result.Violations,
                Warnings = BatchOutcome.CodesOf(result.Warnings),
                Report = problem.Report(result),
            };
        }
        catch (Exception fault) when (fault is InvalidInputException or UnsupportedException)
        {
            var place = fault is UnsupportedException { Place: { } known } ? $"{known}: " : "";
            return new BatchOutcome(item.Name, State: "failed", Error: place + fault.Message);
        }
    }

    private Result Solve(Model model, SolveOptions options) => Solver.Solve(model, options, null, stop);

    private SolveOptions OptionsOf(JsonInput? field, Model model)
    {
        if (field is not { } own)
            return hold(shared, model);
        var options = OptionsJson.Read(own, shared, out var start, out var fix, out var multipliers);
        if ((start?.JobId ?? fix?.JobId ?? multipliers?.JobId) is not null)
            throw new UnsupportedException(UnsupportedException.Option, "Only the service has jobs. Give the values themselves.", own.Path);
        (start, fix) = (start?.For(model), fix?.For(model));
        var held = fix?.Resolve([]);
        fix?.RequireVariables(model, held!);
        return options with { Start = start?.Resolve([]) ?? shared.Start, Fix = held ?? hold(shared, model).Fix, Multipliers = shared.Multipliers };
    }
}
