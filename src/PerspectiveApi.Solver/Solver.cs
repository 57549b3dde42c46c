using PerspectiveApi.Modeling.Input;
using PerspectiveApi.Modeling.Results;
using PerspectiveApi.Solving.Planning;
using PerspectiveApi.Solving.Rewrites;

namespace PerspectiveApi.Solving;

/// <summary>What tests and benchmarks may decide in the solver's place.</summary>
/// <param name="Optimum">A known optimum, by variable. The solve throws the moment a cut, fixing or prune removes it.</param>
/// <param name="Diagonal">By variable, for the dense engine to split off.</param>
internal sealed record Overrides(EngineLabel? Engine = null, double[]? Optimum = null, double[]? Diagonal = null)
{
    /// <summary>Keeps the open nodes outside the solve.</summary>
    public ITreeKeeper? Keeper { get; init; }

    /// <inheritdoc cref="SolveRun.EarlierBound"/>
    public double EarlierBound { get; init; } = double.NegativeInfinity;
}

/// <summary>Solves optimisation models with on/off decisions.</summary>
public static class Solver
{
    /// <summary>Seconds that an early check spends on lifting a model. What takes longer is left to the solve.</summary>
    private const double QuickLook = 1;

    /// <summary>With more variables and rows than this, lifting would take longer.</summary>
    private const int LargestForQuickLook = 10_000;

    /// <summary>The most values in all the solutions of a result.</summary>
    private const long MostValues = 10_000_000;

    /// <summary>The solves of the alternatives share their diagonals, each of which has 8 bytes for a variable.</summary>
    private const int KeptDiagonalBytes = 1 << 20;

    public static string Version => Release.Version;

    /// <summary>The methods that this version can run.</summary>
    public static IReadOnlyList<Method> Methods { get; } = [.. Enum.GetValues<Method>()];

    /// <summary>
    /// Whether a call has returned at its limit and left behind a step that could not be interrupted. That step may hold a core and its
    /// memory until the process ends.
    /// </summary>
    public static bool HasAbandonedWork => SolverThread.HasAbandoned;

    /// <summary>Refuses options that contradict each other, or that are for another model. It compares names, and works nothing out.</summary>
    /// <exception cref="UnsupportedException">Names the option.</exception>
    public static void EnsureValid(Model model, SolveOptions options)
    {
        EnsureSupported(options);
        EnsureRoomForSolutions(model, options);
        GivenMultipliers.Match(model, options.Multipliers);
        if (options.Proof)
            Proving.EnsureCovered(model, options);
    }

    /// <summary>Whether <see cref="EnsureSupported(Model, SolveOptions, CancellationToken)"/> may refuse what is valid.</summary>
    public static bool MayRefuse(Model model, SolveOptions options) => options.Method is Method.P2r or Method.Scip || IsWorthLifting(model, options);

    /// <summary>Refuses early what the method cannot handle. The solve may still find a large or quadratic model nonconvex.</summary>
    /// <exception cref="UnsupportedException">Names the option, row or term in the way.</exception>
    public static void EnsureSupported(Model model, SolveOptions options, CancellationToken cancellation = default)
    {
        EnsureValid(model, options);
        if (options.Fix is { } fix && new Holding(model, fix) is { Conflict: null } holding)
            model = holding.Model;
        model = OrderedSets.WriteOut(AsMeant(model));
        var budget = new Budget(QuickLook, cancellation);
        var needsDiagonal = options.Method == Method.P2r || options.Diagonal is DiagonalChoice.LargeSdp or DiagonalChoice.Blend;
        var planner = new Planner(new SolveRun(model, options, budget, null), model, needsDiagonal);
        planner.EnsureWrittenForMethod();
        if (!IsWorthLifting(model, options))
            return;
        SolverThread.Run(budget, () =>
        {
            planner.EnsureApplies();
            return planner;
        });
    }

    /// <summary>The denominator of this model's relative gap for an objective of 0: 1e-4 times the least term that the objective can have.</summary>
    public static double GapFloor(Model model) => GapRule.FloorOf(model);

    /// <summary>Runs presolve and detection alone. A model that no engine takes gets an analysis too, with no engine and the reason.</summary>
    /// <exception cref="UnsupportedException">Names an option that this version lacks.</exception>
    /// <exception cref="OperationCanceledException">It was cancelled.</exception>
    public static Analysis Analyze(Model model, SolveOptions options, CancellationToken cancellation = default)
    {
        EnsureSupported(options);
        cancellation.ThrowIfCancellationRequested();
        var budget = new Budget(null, cancellation);
        return SolverThread.Run(budget, () => Analyser.Analyze(new SolveRun(OrderedSets.WriteOut(AsMeant(model)), new SolveOptions(), budget, null)))
            ?? throw new OperationCanceledException(cancellation);
    }

    /// <summary>The model in the form that the options' method and diagonal give it, for another solver.</summary>
    /// <exception cref="UnsupportedException">Names what keeps the method from applying, and a method that would.</exception>
    /// <exception cref="OperationCanceledException">It was cancelled, or reached the options' time limit.</exception>
    public static Reformulated Reformulate(Model model, SolveOptions options, CancellationToken cancellation = default)
    {
        EnsureSupported(options);
        var budget = new Budget(options.TimeLimit, cancellation);
        return SolverThread.Run(budget, () =>
        {
            var written = options.Method is Method.Plain or Method.Scip ? model : OrderedSets.WriteOut(model);
            var reformulated = new Planner(new SolveRun(written, options, budget, null)).Export();
            budget.ThrowIfSpent(); // A diagonal or a relaxation that was cut short is not the one asked for.
            return reformulated;
        }) ?? throw new OperationCanceledException(cancellation);
    }

    /// <summary>Solves a model. A limit or a cancellation ends the search within a second, and keeps its incumbent and bound.</summary>
    /// <param name="progress">Called on a solver thread, one call at a time: for each log line, and about ten times a second.</param>
    /// <exception cref="UnsupportedException">No engine handles the model with these options.</exception>
    public static Result Solve(Model model, SolveOptions options, IProgress<SolveProgress>? progress = null,
        CancellationToken cancellation = default) => Continue(model, options, earlier: null, keeper: null, progress, cancellation);

    /// <summary>A solve that may go on from earlier ones, and that others may go on from. The limits are for this one alone.</summary>
    /// <param name="earlier">Where they stood at their end.</param>
    internal static Result Continue(Model model, SolveOptions options, SolveProgress? earlier, ITreeKeeper? keeper,
        IProgress<SolveProgress>? progress, CancellationToken cancellation)
    {
        EnsureRoomForSolutions(model, options);
        if (options is { Solutions: > 1, Reuse: null })
            options = options with { Reuse = new RecentCache<double[]>(KeptDiagonalBytes) };
        var budget = new Budget(options.TimeLimit, cancellation);
        var continuation = earlier is null ? null : new Continuation(model, options, earlier, progress);
        progress = continuation ?? progress;

        // Each round of lazy rows is another model, whose tree is not the last.
        var kept = new Overrides { Keeper = keeper, EarlierBound = continuation?.Bound ?? double.NegativeInfinity };
        var result = SolveInRounds(model, options, budget, model.LazyRows.IsEmpty ? kept : new Overrides(), progress);
        result = WithConflict(continuation?.WithBound(result) ?? result, model, options, cancellation);
        Result SolveOther(Model other, SolveOptions own) => SolveInRounds(other, own, budget, new Overrides(), null);
        if (options.Solutions > 1)
            result = new AlternativeSearch(model, options, result, budget, progress, SolveOther).Run();
        return ResultBuilder.WithReducedCosts(continuation?.WithEffort(result) ?? result, model, options);
    }

    private static Result WithConflict(Result result, Model model, SolveOptions options, CancellationToken cancellation)
    {
        var holding = result.Status == Status.Infeasible && options.Fix is { } fix ? new Holding(model, fix) : null;
        if (result.Status != Status.Infeasible || options.SkipsConflict || holding?.Conflict is not null)
            return result;
        return ConflictSearch.Explain(holding?.Model ?? model, result, options.TimeLimit, SolveWithin, cancellation);
    }

    internal static Result Solve(Model model, SolveOptions options, Overrides overrides,
        IProgress<SolveProgress>? progress, CancellationToken cancellation) =>
        SolveInRounds(model, options, new Budget(options.TimeLimit, cancellation), overrides, progress);

    private static Result SolveInRounds(Model model, SolveOptions options, Budget budget, Overrides overrides, IProgress<SolveProgress>? progress)
    {
        EnsureSupported(options);
        if (options.Proof)
            return SolveWithProof(model, options, budget, overrides, progress);
        options = options.PerspectiveCuts == PerspectiveCuts.Off ? options with { Method = Method.Plain } : options;
        return model.LazyRows.IsEmpty ? SolveRound(model, options, progress) : new RowGeneration(model, options, progress, SolveRound).Solve();

        Result SolveRound(Model whole, SolveOptions own, IProgress<SolveProgress>? listener)
        {
            Result SolveHeld(Model held) => Solve(held, own with { Fix = null }, budget, overrides, listener);
            return own.Fix is { } fix ? new Holding(whole, fix).Solve(own, SolveHeld) : SolveHeld(whole);
        }
    }

    internal static Result SolveWithin(Model model, SolveOptions options, Budget budget) => Solve(model, options, budget, new Overrides(), null);

    /// <summary>A proof speaks of the model as it was sent, so no row waits and nothing is held.</summary>
    private static Result SolveWithProof(Model sent, SolveOptions options, Budget budget, Overrides overrides, IProgress<SolveProgress>? progress)
    {
        Proving.EnsureCovered(sent, options);
        var meant = AsMeant(sent);
        var solved = options.Seed == 0 ? meant : Permutation.Shuffle(meant, options.Seed);
        var log = new ProofLog(sent, solved);
        var run = new SolveRun(solved, options, budget, progress is null ? null : progress.Report) { Forced = overrides.Engine, Proof = log };
        var (findings, proof) = Proving.Conclude(run, log, SolverThread.Run(budget, () => Verdict.Reach(run)) ?? run.Abandon());
        return ResultBuilder.Build(meant, run, findings) with { Proof = proof };
    }

    /// <summary>Rewrite, then plan, run and challenge, then check on the model as it was sent.</summary>
    private static Result Solve(Model sent, SolveOptions options, Budget budget, Overrides overrides, IProgress<SolveProgress>? progress)
    {
        SolveRun run;
        using (budget.Profile.Time("rewriting"))
        {
            sent = AsMeant(sent);
            (var written, options) = OrderedSets.WriteOut(sent, options);
            Action<SolveProgress>? report = progress is null ? null : progress.Report;
            run = new SolveRun(options.Seed == 0 ? written : Permutation.Shuffle(written, options.Seed), options, budget, report)
            {
                Forced = overrides.Engine,
                Keeper = overrides.Keeper,
                EarlierBound = overrides.EarlierBound,
                GivenDiagonal = overrides.Diagonal,
                Witness = overrides.Optimum is { } optimum ? Witness.Of(sent, optimum) : null,
            };
        }

        var findings = SolverThread.Run(budget, () => Verdict.Reach(run));
        return ResultBuilder.Build(sent, run, findings ?? run.Abandon());
    }

    private static bool IsWorthLifting(Model model, SolveOptions options)
    {
        var isQuadratic = model.Objective.Expressions.Length + model.Constraints.NonlinearParts.Count == 0;
        var isLeftToSolve = options.Method == Method.Scip || (isQuadratic && options.Method != Method.P2r);
        return (options.RatioCuts is not null || options.Proof || !isLeftToSolve)
            && model.Variables.Count + model.Constraints.Count <= LargestForQuickLook;
    }

    /// <summary>The model without the numbers that only stand for infinity or for 0.</summary>
    private static Model AsMeant(Model model) => Residues.Remove(FarBounds.Remove(model));

    private static void EnsureRoomForSolutions(Model model, SolveOptions options)
    {
        var most = Math.Max(MostValues / Math.Max(model.Variables.Count, 1), 1);
        if (options.Solutions > most)
        {
            throw new UnsupportedException(
                UnsupportedException.Option, $"A result holds {MostValues:N0} values at most, which is {most} solutions of this model.", "solutions");
        }
    }

    private static void EnsureSupported(SolveOptions options)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(options.Threads, 1);
        if (!Methods.Contains(options.Method))
            throw new UnsupportedException(UnsupportedException.Option, "This version lacks that method.", "method");
        if (options.PerspectiveCuts == PerspectiveCuts.Off && options.Method is not (Method.Auto or Method.Plain))
            throw new UnsupportedException(
                UnsupportedException.Option, "Only the methods 'auto' and 'plain' can do without them.", "perspectiveCuts");
        if (options is { Proof: true, Workers: > 1 })
            throw new UnsupportedException(UnsupportedException.Option, "One worker writes a proof. Leave out this or 'proof'.", "workers");
        if (options is { Relax: true, Solutions: > 1 })
            throw new UnsupportedException(UnsupportedException.Option, "A relaxation has one solution. Leave out this or 'relax'.", "solutions");
        if (options.RatioCuts is not null && options.Method is not (Method.Auto or Method.Cuts))
            throw new UnsupportedException(UnsupportedException.Option, "Only the methods 'auto' and 'cuts' take these cuts.", "ratioCuts");
        if (options.Multipliers is not null && options.Method != Method.Ap2rPlus)
            throw new UnsupportedException(UnsupportedException.Option, "Only the method 'ap2r-plus' takes multipliers.", "multipliers");
    }
}
