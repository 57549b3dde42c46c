using PerspectiveApi.Modeling.Results;
using PerspectiveApi.Solving.Detection;

namespace PerspectiveApi.Solving.Engines.Sequential;

/// <summary>Runs the on/off problems that a ratio comes down to, on whichever engine suits each, and keeps what they find.</summary>
internal sealed class Subproblems(SolveRun run, ISubproblemPlanner planner)
{
    /// <summary>A solution keeps its rows only so nearly, so its cost may pass a true bound by this share of its largest term.</summary>
    private const double Slack = 1e-6;

    /// <summary>A point that breaks no row by more than this is held against a subproblem's bound.</summary>
    private const double Feasible = 1e-9;

    /// <summary>The gap of a problem whose integers are fixed. Its duals are only as exact as this.</summary>
    private const double CompletionGap = 1e-7;

    /// <summary>The share of the gap by which a polished solution may cost more, for keeping its rows more exactly.</summary>
    private const double PolishAllowance = 1e-3;

    /// <summary>Bytes for the diagonals that the subproblems share: far more than a few vectors need.</summary>
    private const int KeptBytes = 1 << 20;

    private RecentCache<double[]> kept = new(KeptBytes);

    public SolveRun Run => run;

    public ISubproblemPlanner Planner => planner;

    /// <summary>Whether <see cref="Search"/> solves only the relaxation, so that the run's incumbent is a point of that.</summary>
    public bool IsRelaxed { get; private init; }

    /// <summary>The nodes of all searches so far.</summary>
    public long Nodes { get; private set; }

    /// <summary>The limit that has ended a search.</summary>
    public Limit? Limit { get; private set; }

    /// <summary>Where the subproblems share one quadratic, its diagonal by variable, so that it is split only once.</summary>
    public (Modeling.Quadratics.Quadratic Of, double[] Values)? Diagonal { get; set; }

    /// <summary>Whether the ratio at a point is more than the noise of 0/0. No other point becomes a solution.</summary>
    public Predicate<double[]> HasRatio { get; set; } = _ => true;

    private int[] Switches => field ??= SwitchDetector.Detect(run.Model).Switches;

    /// <summary>The same subproblems over the relaxation, in a run of their own.</summary>
    public Subproblems Relaxed(SolveOptions options)
    {
        var relaxed = new SolveRun(run.Model, options with { Relax = true }, run.Budget, null) { Witness = run.Witness };
        relaxed.GapRule.TypicalCost = run.GapRule.TypicalCost;
        return new Subproblems(relaxed, planner) { IsRelaxed = true, Diagonal = Diagonal, kept = kept };
    }

    /// <summary>Searches from the best solution so far, or else from the user's start.</summary>
    /// <param name="isSearch">False for a step that only prepares, whose nodes do not count.</param>
    public Findings Search(Subproblem problem, double gap, double absoluteGap, bool isSearch = true)
    {
        if (IsRelaxed)
            return Relax(problem, run.Budget);
        var start = isSearch ? run.Incumbent.Best?.Values ?? run.ReadStart(run.Model.Variables.Count) : null;
        var options = new SolveOptions
        {
            Gap = gap,
            AbsoluteGap = absoluteGap,
            Threads = run.Options.Threads,
            NodeLimit = isSearch && run.Options.NodeLimit is { } most ? Math.Max(most - Nodes, 0) : null,
            Start = start is null ? null
                : problem.Model.Variables.Names.Zip(problem.FromUser(start)).Where(pair => double.IsFinite(pair.Second)).ToDictionary(),
        };
        var forced = isSearch && run.Forced is EngineLabel.OuterApproximation or EngineLabel.Dense ? run.Forced : null;
        void PassOn(SolveProgress progress)
        {
            if (progress.Values is { } values)
                Offer(problem.ToUser([.. problem.Model.Variables.Names.Select(name => values[name])]));
            run.Watch(double.NegativeInfinity, Nodes + progress.Nodes);
        }

        var findings = Solve(problem, options, run.Budget, PassOn, forced);
        Nodes += isSearch ? findings.Nodes : 0;
        Limit = findings.Limit ?? Limit;
        if (findings.Solution is { } found)
            Offer(problem.ToUser(found.Values));
        return findings;
    }

    /// <summary>Solves the perspective relaxation, or the plain one where that is what the run is for.</summary>
    public Findings Relax(Subproblem problem, Budget budget)
    {
        var method = IsRelaxed && run.Options.Method == Method.Plain ? Method.Plain : Method.Auto;
        var findings = Solve(problem, new SolveOptions { Relax = true, Method = method }, budget, null, null);
        Limit = IsRelaxed ? findings.Limit ?? Limit : Limit;
        return findings;
    }

    /// <summary>Solves a model whose integers are all fixed.</summary>
    public Findings Complete(Subproblem problem, double absoluteGap, Budget budget) =>
        Solve(problem, new SolveOptions { Gap = CompletionGap, AbsoluteGap = absoluteGap }, budget, null, null);

    /// <summary>Values of the user's variables as a solution; null when they are none.</summary>
    public Solution? Check(double[] values)
    {
        // A variable that rows switch off can be left with noise, which a root or a small denominator would magnify.
        double[] exact = [.. values.Select((value, variable) => Switches[variable] is >= 0 and var binary && values[binary] == 0 ? 0 : value)];
        return HasRatio(exact) ? run.Incumbent.Check(exact, []) : null;
    }

    public void Offer(double[] values) => run.Incumbent.Offer(Check(values));

    /// <summary>An optimum of the ratio and its duals, where a subproblem's gradient times a factor is that of the ratio's cost.</summary>
    public Findings Optimum(double cost, double[] values, Dictionary<string, double>? own, double factor, bool isRelaxed)
    {
        var duals = own?.ToDictionary(dual => dual.Key, dual => run.Model.Sign * factor * dual.Value + 0.0);
        var optimum = new Findings { Solution = new Solution(cost, values, []) };
        return isRelaxed ? optimum with { RelaxationDuals = duals } : optimum with { FixedDuals = duals };
    }

    /// <summary>Adds to a search's findings the exact optimum for the incumbent's integers, and the duals there.</summary>
    public Findings Polish(Findings findings, Func<Budget, Findings?> complete)
    {
        var most = run.Incumbent.Cost + PolishAllowance * (run.Incumbent.Cost - run.Incumbent.Cutoff);
        var budget = run.Budget.ForPolishing();
        try
        {
            if (complete(budget) is { Solution: { } found } optimum && Check(found.Values) is { } polished && polished.Cost <= most)
                return findings with { Solution = polished, FixedDuals = optimum.FixedDuals };
        }
        catch (OperationCanceledException) when (budget.IsSpent)
        {
            // The incumbent stands as it is.
        }

        return findings with { Solution = run.Incumbent.Best };
    }

    /// <summary>Reports a bound on the cost of every solution.</summary>
    public void Report(double bound, string? message)
    {
        Witness.Require(run.Witness?.IsBelow(bound) != true, "A bound on the ratio");
        run.Report(bound, Nodes, message);
    }

    /// <summary>Whether a bound lies above the cost of values that the subproblem allows.</summary>
    private static bool Refutes(Subproblem problem, double[]? values, double bound) => values is not null
        && problem.FromUser(values) is var point && problem.Model.Objective.Evaluate(point) is var cost
        && bound > cost.Value + Slack * cost.LargestTerm && SolutionChecker.MaxViolation(problem.Model, point) <= Feasible;

    private Findings Solve(Subproblem problem, SolveOptions options, Budget budget, Action<SolveProgress>? progress, EngineLabel? forced)
    {
        var model = problem.Model;
        var inner = new SolveRun(model, options with { Diagonal = run.Options.Diagonal, Reuse = kept }, budget, progress)
        {
            GivenDiagonal = Diagonal is var (quadratic, values) && model.Objective.Quadratics.Contains(quadratic) ? values : null,
            Forced = forced,
        };
        var findings = planner.Solve(inner);
        lock (run.Warnings)
            run.AddNew(inner.Warnings);

        var bound = findings.IsUnbounded ? double.NegativeInfinity : findings.Bound;
        Witness.Require(!Refutes(problem, run.Witness?.Point, bound), "A subproblem's bound");
        var isRefuted = (findings.Solution is { } own && inner.GapRule.Contradicts(own, bound))
            || (!IsRelaxed && Refutes(problem, run.Incumbent.Best?.Values, bound));
        if (isRefuted)
            return findings.WithoutBound() with { Unresolved = findings.Unresolved + 1 };

        // What is left above the solution comes from the tolerance on its rows.
        bound = Math.Min(bound, findings.Solution?.Cost ?? double.PositiveInfinity);
        return findings with { Bound = bound, RootBound = Math.Min(findings.RootBound, bound) };
    }
}
