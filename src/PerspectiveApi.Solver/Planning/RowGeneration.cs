using PerspectiveApi.Modeling.Results;

namespace PerspectiveApi.Solving.Planning;

/// <summary>
/// Solves a model without its lazy rows, adds those that the solution breaks, and solves again. Every round's bound holds for the whole
/// model, and a solution counts only if it keeps every row. A search that breaks rows is followed by cheap rounds with its integers held.
/// </summary>
/// <param name="solve">Solves one round, within the limit of time that all rounds share.</param>
internal sealed class RowGeneration(
    Model model, SolveOptions options, IProgress<SolveProgress>? progress, Func<Model, SolveOptions, IProgress<SolveProgress>?, Result> solve)
    : IProgress<SolveProgress>
{
    /// <summary>The gap of the searches until one solution keeps every row, so that a time limit is unlikely to come before that.</summary>
    private const double FirstGap = 0.01;

    private readonly WaitingRows waiting = new(model);
    private readonly GapRule gapRule = new(model, options);

    /// <summary>The best solution that keeps every row, and the result that it came in, if it ended a round.</summary>
    private (Solution Solution, Result? Result)? best;
    private double bound = double.NegativeInfinity;
    private long nodes;

    public Result Solve()
    {
        if (!options.Relax)
            return OnWholeModel(WithRelaxation(Search()));
        var relaxed = Settle(options);
        return OnWholeModel(relaxed.Values is null || IsWhole(relaxed) ? relaxed : Unsolved(relaxed));
    }

    /// <summary>Passes on a round's progress as that of the whole model.</summary>
    public void Report(SolveProgress value) =>
        Show(value, value is { Values: { } values, Objective: { } objective } && Offer(PointOf(values)!, objective, null) ? values : null);

    private void Show(SolveProgress value, IReadOnlyDictionary<string, double>? better)
    {
        var known = Math.Min(Math.Max(bound, model.Sign * value.Bound ?? bound), best?.Solution.Cost ?? double.PositiveInfinity);
        progress?.Report(value with
        {
            Objective = model.Sign * best?.Solution.Cost,
            Bound = double.IsFinite(known) ? model.Sign * known : null,
            Gap = best is { } found && double.IsFinite(known) ? gapRule.Gap(found.Solution, known) : null,
            Nodes = nodes + value.Nodes,
            Values = better,
        });
    }

    private static Result Unsolved(Result round) => round with
    {
        Status = round.Limit is null ? Status.NumericalError : Status.NoSolution,
        Objective = null,
        Gap = null,
        Values = null,
        Duals = null,
        Violations = null,
        Check = null,
    };

    private bool IsWhole(Result round) => PointOf(round.Values) is { } point && waiting.AreKeptAt(point);

    /// <summary>A round's relaxation may break rows that its solution keeps, so the relaxation's duals take rounds of their own.</summary>
    private Result WithRelaxation(Result result)
    {
        if (result.Status is not (Status.Optimal or Status.Feasible or Status.NoSolution))
            return result;
        var isWanted = result.Limit is not (Limit.Time or Limit.Cancelled) && options.Method != Method.Scip;
        var relaxed = isWanted ? Settle(new SolveOptions { Relax = true, Fix = options.Fix, Threads = options.Threads }) : null;
        var duals = relaxed is not null && IsWhole(relaxed) ? relaxed.Duals?.Relaxation : null;
        var lacking = new Warning("no-relaxation-duals", "The perspective relaxation gave no duals: it was not solved with all of its rows.");
        var clock = (relaxed ?? result).Statistics;
        return result with
        {
            Duals = new Duals(result.Duals?.Fixed, duals),
            Statistics = result.Statistics with { Seconds = clock.Seconds, Phases = clock.Phases },
            Warnings = [.. result.Warnings.Where(warning => warning.Code != lacking.Code), .. duals is null ? [lacking] : Array.Empty<Warning>()],
        };
    }

    /// <summary>Holds the integers of a point that breaks rows, and adds rows until the rest keeps them all. Its bound proves nothing.</summary>
    private Result Repair(double[] point)
    {
        var held = new Dictionary<string, double>(options.Fix ?? new Dictionary<string, double>());
        foreach (var variable in Enumerable.Range(0, point.Length).Where(model.Variables.IsIntegral))
            held[model.Variables.Names[variable]] = point[variable];
        var round = Settle(new SolveOptions { Fix = held, Threads = options.Threads });
        if (PointOf(round.Values) is { } repaired && Offer(repaired, round.Objective!.Value, round))
            Show(new SolveProgress(null, null, null, 0, round.Statistics.Seconds, "Found a solution that keeps every lazy row."), round.Values);
        return round;
    }

    /// <summary>Solves under these options until no row is broken.</summary>
    private Result Settle(SolveOptions own)
    {
        while (true)
        {
            var round = solve(waiting.Loosened(), own, null);
            if (round.Status == Status.Unbounded && waiting.Count > 0)
                waiting.AdmitAll();
            else if (round.Limit is null && PointOf(round.Values) is { } point && !waiting.AreKeptAt(point))
                waiting.Admit(point);
            else
                return round;
        }
    }

    private Result Search()
    {
        var next = options with { Gap = Math.Max(options.Gap, FirstGap) };
        while (true)
        {
            var round = solve(waiting.Loosened(), next, this);
            nodes += round.Statistics.Nodes;
            bound = Math.Max(bound, model.Sign * round.Bound ?? bound);
            if (round.Status == Status.Unbounded && waiting.Count > 0)
            {
                waiting.AdmitAll();
                continue;
            }

            if (PointOf(round.Values) is not { } point)
                return best is null ? round : Finish(round);
            Offer(point, round.Objective!.Value, round);
            var isKept = waiting.AreKeptAt(point);
            if (!isKept && round.Limit is null or Limit.Nodes)
            {
                waiting.Admit(point);
                var spent = Repair(point).Statistics;
                round = round with { Statistics = round.Statistics with { Seconds = spent.Seconds, Phases = spent.Phases } };
            }

            var isProved = best is { Result: not null } found && gapRule.IsMet(found.Solution, Math.Min(bound, found.Solution.Cost));
            if (isProved || round.Limit is not null || (isKept && next.Gap == options.Gap))
                return Finish(round);
            if (nodes >= options.NodeLimit)
                return Finish(round with { Limit = Limit.Nodes });
            var start = best is { } own ? Named(own.Solution.Values) : round.Values;
            next = next with { Gap = best is not null ? options.Gap : next.Gap, Start = start, NodeLimit = options.NodeLimit - nodes };
        }
    }

    /// <summary>The result that ends a round has duals, and so takes the place of the solution that the round last reported.</summary>
    private bool Offer(double[] point, double objective, Result? result)
    {
        var solution = new Solution(model.Sign * objective, point, point);
        var isBetter = best is not { } known || solution.Cost < known.Solution.Cost
            || (result is not null && known.Result is null && !gapRule.Contradicts(known.Solution, solution.Cost));
        if (!isBetter || !waiting.AreKeptAt(point))
            return false;
        best = (solution, result);
        return true;
    }

    /// <summary>The best solution of any round, with the best bound of any round.</summary>
    private Result Finish(Result last)
    {
        var statistics = last.Statistics with { Nodes = nodes };
        if (best is not var (solution, own))
            return Unsolved(last) with { Bound = double.IsFinite(bound) ? model.Sign * bound : null, Statistics = statistics };
        var proved = Math.Min(bound, solution.Cost);
        var hasBound = double.IsFinite(proved);
        var isOptimal = hasBound && gapRule.IsMet(solution, proved);
        var unpriced = new Warning("no-fixed-duals", "The solve ended before the best solution that keeps every row was priced.");
        return last with
        {
            Status = isOptimal ? Status.Optimal : Status.Feasible,
            Limit = isOptimal ? null : last.Limit,
            Objective = model.Sign * solution.Cost,
            Bound = hasBound ? model.Sign * proved : null,
            Gap = hasBound ? gapRule.Gap(solution, proved) : null,
            Values = Named(solution.Values),
            Duals = own?.Duals,
            Violations = RowReadings.Violations(model, solution.Values),
            Check = new Check(SolutionChecker.MaxViolation(model, solution.Values)),
            Statistics = statistics with { RootBound = model.Sign * statistics.RootBound > proved ? model.Sign * proved : statistics.RootBound },
            Warnings = own?.Warnings ?? [.. last.Warnings.Where(warning => warning.Code != unpriced.Code), unpriced],
        };
    }

    /// <summary>A lazy row that was never added has the dual 0.</summary>
    private Result OnWholeModel(Result result)
    {
        var names = model.Constraints.Names;
        var isLazy = new bool[names.Length];
        foreach (var row in model.LazyRows)
            isLazy[row] = true;
        Dictionary<string, double>? Filled(IReadOnlyDictionary<string, double>? duals) => duals is null
            ? null
            : names.Where((name, row) => isLazy[row] || duals.ContainsKey(name)).ToDictionary(name => name, duals.GetValueOrDefault);
        return result with
        {
            Duals = result.Duals is null or (null, null) ? null : new Duals(Filled(result.Duals.Fixed), Filled(result.Duals.Relaxation)),
            Activities = PointOf(result.Values) is { } point ? RowReadings.Activities(model, point) : null,
        };
    }

    private double[]? PointOf(IReadOnlyDictionary<string, double>? values) =>
        values is null ? null : [.. model.Variables.Names.Select(name => values[name])];

    private Dictionary<string, double> Named(double[] point) => model.Variables.Names.Zip(point).ToDictionary();
}
