using PerspectiveApi.Modeling;
using PerspectiveApi.Modeling.Results;
using PerspectiveApi.Service.Batches;
using PerspectiveApi.Service.Comparisons;
using PerspectiveApi.Service.Isolation;
using PerspectiveApi.Service.Problems;
using PerspectiveApi.Service.Results;
using PerspectiveApi.Service.Storage;
using PerspectiveApi.Service.Storage.Records;
using PerspectiveApi.Solving;
using PerspectiveApi.Templates;

namespace PerspectiveApi.Service.Workers;

/// <param name="Start">The option <c>start</c>, as <see cref="PackedValues"/> writes it.</param>
/// <param name="Multipliers">The option <c>multipliers</c>, likewise.</param>
internal sealed record SolveRequest(string JobId, SolveOptions Options, byte[]? Start, byte[]? Multipliers = null) : SolverRequest
{
    /// <summary>One for the solver process. A diagonal has 8 bytes for each column, so this holds hundreds.</summary>
    private static readonly RecentCache<double[]> Diagonals = new(4 << 20);

    private static readonly FirstRuns FirstRuns = new();

    /// <summary>The option <c>fix</c>, as <see cref="PackedValues"/> writes it.</summary>
    public byte[]? Fix { get; init; }

    /// <summary>The relaxation duals of the job that the start comes from, likewise.</summary>
    public byte[]? StartPrices { get; init; }

    /// <summary>Whether it is a run of a comparison, whose time must neither include compiling nor gain from an earlier run.</summary>
    public bool IsCompared { get; init; }

    /// <summary>Set if the job is an item of a batch, and its problem is stored as changes.</summary>
    public ItemCheck? Item { get; init; }

    /// <summary>Where earlier attempts stood at their end. Their nodes and seconds have been taken off the limits.</summary>
    public SolveProgress? Earlier { get; init; }

    /// <summary>Null keeps no open nodes.</summary>
    public TreeStart? Tree { get; init; }

    /// <summary>The most seconds that it may solve for.</summary>
    public double Allowance() => Options.TimeLimit + (IsCompared ? FirstRuns.LongestRepeat : 0) ?? double.PositiveInfinity;

    public override Problem Read(SourceCache cache, Action<Message> report, CancellationToken stop) =>
        Item is null ? base.Read(cache, report, stop) : Item.Read(Source(), cache, Fix, report, stop);

    public override Reply Answer(Problem problem, Action<Message> report, CancellationToken stop)
    {
        var options = Options with
        {
            Start = Start is null ? null : PackedValues.UnpackByName(Start),
            StartPrices = StartPrices is null ? null : PackedValues.UnpackByName(StartPrices),
            Fix = Fix is null ? null : PackedValues.UnpackByName(Fix),
            Reuse = Changes.Count == 0 ? null : ReuseBytes > 0 && !IsCompared ? Diagonals : new RecentCache<double[]>(0),
            Multipliers = Multipliers is null ? null : PackedValues.UnpackByName(Multipliers),
        };
        var reporter = new Reporter(JobId, problem, report);
        if (Tree is { IsHelper: true })
            return Help(problem.Model, options, reporter, report, stop);
        Result Solve(SolveOptions own)
        {
            Result Repeat()
            {
                reporter.Report(new SolveProgress(null, null, null, 0, 0, "That run included compiling, so it is made again for the comparison."));
                return Solver.Solve(problem.Model, own, reporter, stop);
            }

            var isKept = Tree is not null && !(IsCompared && Options.Workers == 1);
            var first = Solver.Continue(problem.Model, own, Earlier, isKept ? new TreeKeeper(JobId, Tree!, Inbox, report) : null, reporter, stop);
            return IsCompared && Earlier is null ? FirstRuns.Settle(first, own, Repeat) : first;
        }

        var (solved, result) = problem.Solve(options, Solve, (model, limits) => Solver.Solve(model, limits, null, stop));
        return ResultPacking.Pack(JobId, solved, result) with { Payload = result.Proof is null ? [] : Compression.Pack(result.Proof) };
    }

    /// <summary>A helper's solutions and open nodes have been sent as they came. Its result is that of a share, and means nothing.</summary>
    private Abandoned Help(Model model, SolveOptions options, Reporter reporter, Action<Message> report, CancellationToken stop)
    {
        // Never disposed: a thread that is left behind may still cancel it.
        var done = CancellationTokenSource.CreateLinkedTokenSource(stop);
        var keeper = new TreeKeeper(JobId, Tree!, Inbox, report) { Leave = done.Cancel };
        Solver.Continue(model, options with { SkipsConflict = true }, earlier: null, keeper, reporter, done.Token);
        return new Abandoned();
    }

    /// <summary>Sends on the solver's own thread, so that a solution has left the process before the solver can crash on the next step.</summary>
    private sealed class Reporter(string jobId, Problem problem, Action<Message> report) : IProgress<SolveProgress>
    {
        public void Report(SolveProgress value)
        {
            if (ResultPacking.PackIncumbent(jobId, problem, value) is { } incumbent)
                report(new Improved(incumbent));
            report(new Progressed(
                new SolveProgress(Finite(value.Objective), Finite(value.Bound), Finite(value.Gap), value.Nodes, value.Seconds, value.Message)));
        }

        private static double? Finite(double? number) => number is { } known && double.IsFinite(known) ? known : null;
    }
}

internal sealed record Progressed(SolveProgress Progress) : Message;

internal sealed record Improved(IncumbentRecord Incumbent) : Message;

/// <summary>A result in the form in which it is stored. The duals are as <see cref="PackedValues"/> writes them. The payload is the proof.</summary>
/// <param name="Cost">The objective, negated in a maximisation.</param>
internal sealed record Solved(ResultRecord Result, Status Status, Limit? Limit, double? Cost, byte[]? FixedDuals, byte[]? RelaxationDuals) : Reply
{
    public AlternativeRecord[] Alternatives { get; init; } = [];

    public IEnumerable<DualRecord> DualRows() => Rows(DualRecord.Fixed, FixedDuals)
        .Concat(Rows(DualRecord.Relaxation, RelaxationDuals))
        .Select((row, position) =>
            new DualRecord { JobId = Result.JobId, Position = position, Kind = row.Kind, Name = row.Dual.Name, Value = row.Dual.Value });

    private static IEnumerable<(string Kind, StoredValue Dual)> Rows(string kind, byte[]? packed) =>
        packed is null ? [] : PackedValues.Unpack(packed).Select(dual => (kind, dual));
}
