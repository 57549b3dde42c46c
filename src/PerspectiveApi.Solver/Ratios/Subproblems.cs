using PerspectiveApi.Modeling;
using PerspectiveApi.Modeling.Results;
using PerspectiveApi.Solving.Engines;
using PerspectiveApi.Solving.Search;

namespace PerspectiveApi.Solving.Ratios;

/// <summary>Runs the convex on/off problems that a ratio comes down to, on whichever engine suits each, and keeps what they find.</summary>
/// <param name="engine">Forced on the searches, by a test.</param>
internal sealed class Subproblems(SolveRun run, RatioForm ratio, Engine? engine) : IProgress<SolveProgress>
{
    public SolveRun Run => run;

    /// <summary>The nodes of all searches so far.</summary>
    public long Nodes { get; private set; }

    /// <summary>The limit that has ended a search.</summary>
    public Limit? Limit { get; private set; }

    /// <summary>Where the subproblems share one quadratic, its diagonal by variable, so that it is split only once.</summary>
    public double[]? Diagonal { get; set; }

    /// <summary>Searches from the best solution so far, or else from the user's start.</summary>
    /// <param name="isSearch">False for a step that only prepares, whose nodes do not count.</param>
    public Findings Search(Model model, double gap, double absoluteGap, bool isSearch = true)
    {
        var start = run.Incumbent.Best?.Values ?? run.ReadStart(run.Model.Variables.Count);
        var options = new SolveOptions
        {
            Gap = gap,
            AbsoluteGap = absoluteGap,
            Threads = run.Options.Threads,
            NodeLimit = isSearch && run.Options.NodeLimit is { } most ? Math.Max(most - Nodes, 0) : null,
            Start = !isSearch ? null : start?.Zip(model.Variables.Names).Where(pair => double.IsFinite(pair.First))
                .ToDictionary(pair => pair.Second, pair => pair.Second == DefinedName ? 0 : pair.First),
        };
        var findings = Solve(model, options, run.Budget, this, isSearch ? engine : null);
        (Nodes, Limit) = (Nodes + (isSearch ? findings.Nodes : 0), findings.Limit ?? Limit);
        if (findings.Solution is { } found)
            Offer(found.Values);
        return findings;
    }

    /// <summary>Solves the perspective relaxation.</summary>
    public Findings Relax(Model model, Budget budget) => Solve(model, new SolveOptions { Relax = true }, budget, null, null);

    /// <summary>Solves a model whose integers are all fixed.</summary>
    public Findings Complete(Model model, double absoluteGap, Budget budget) =>
        Solve(model, new SolveOptions { Gap = 1e-7, AbsoluteGap = absoluteGap }, budget, null, null);

    /// <summary>Values of a subproblem as a solution of the user's model; null when they are none.</summary>
    public Solution? Check(double[] values) => run.Incumbent.Check(ratio.Restore(values), []);

    public void Offer(double[] values)
    {
        if (Check(values) is { } solution)
            run.Incumbent.Offer(solution);
    }

    void IProgress<SolveProgress>.Report(SolveProgress value)
    {
        if (value.Values is { } values)
            Offer([.. run.Model.Variables.Names.Select(name => values[name])]);
        run.Watch(double.NegativeInfinity, Nodes + value.Nodes);
    }

    private string? DefinedName => ratio.Defined is { } defined ? run.Model.Variables.Names[defined.Variable] : null;

    private Findings Solve(Model model, SolveOptions options, Budget budget, IProgress<SolveProgress>? progress, Engine? forced)
    {
        var inner = new SolveRun(model, options with { Diagonal = run.Options.Diagonal }, budget, progress)
        {
            GivenDiagonal = model.Objective.Quadratics.IsEmpty ? null : Diagonal,
        };
        var findings = Dispatch.Solve(inner, new Overrides(forced));
        lock (run.Warnings)
            run.Warnings.AddRange(inner.Warnings.ExceptBy([.. run.Warnings.Select(warning => warning.Code)], warning => warning.Code));

        // An engine's bound means nothing once it has found the problem unbounded, and nothing beyond its own solution.
        var most = findings.IsUnbounded ? double.NegativeInfinity : findings.Solution?.Cost ?? double.PositiveInfinity;
        return findings with { Bound = Math.Min(findings.Bound, most), RootBound = Math.Min(findings.RootBound, most) };
    }
}
