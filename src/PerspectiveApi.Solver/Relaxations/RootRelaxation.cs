using PerspectiveApi.Numerics.InteriorPoint;
using PerspectiveApi.Solving.Algebra;

namespace PerspectiveApi.Solving.Relaxations;

/// <summary>The perspective relaxation of the model as sent. It gives the relaxation duals, a first bound, and the first tangents.</summary>
internal sealed class RootRelaxation
{
    /// <summary>Unless it is all that was asked for, it may take this share of the work that the time limit allows.</summary>
    private const double Share = 0.3;

    /// <summary>The share where the first solution comes from its optimum, and the search would only solve it again more slowly.</summary>
    private const double LargeShare = 0.8;

    private readonly LiftedProblem context;
    private readonly ProgramSolution optimum;

    /// <param name="switches">Null for the plain continuous relaxation.</param>
    /// <param name="shortcut">Solves it, or gives null.</param>
    public RootRelaxation(LiftedProblem context, Switches? switches, Func<Formulation, ProgramSolution?> shortcut)
    {
        using var phase = context.Budget.Profile.TimeWhole("relaxation");
        this.context = context;
        var (lifted, budget) = (context.Lifted, context.Budget);
        var draft = new Draft(lifted.Formulation);
        Perspective.WidenRanges(draft, lifted.Formulation);
        var links = new LinkRows(draft, lifted.Formulation, switches is null ? [] : lifted.StatedSwitches);
        if (switches is not null)
            Perspective.Apply(draft, lifted.Formulation, switches);
        if (context.Run.Options.Method == Method.P2r && switches is null)
            draft.Rows.RemoveAll(row => row.When is not null);
        var unbounded = draft.Build();
        links.Bound(draft);
        var (formulation, sources) = Conditions.Linearise(draft.Build(), keepsRest: false);
        formulation = formulation with { Lower = unbounded.Lower, Upper = unbounded.Upper };
        var isAll = context.Run.Options.Relax || context.Run.Options.Method is Modeling.Method.Ap2rPlus or Modeling.Method.Conic
            || !lifted.Formulation.Integers.Any();
        var share = lifted.Formulation.Atoms is [] || lifted.Formulation.IsLogical ? LargeShare : Share;
        var work = isAll ? double.PositiveInfinity : share * budget.Work;
        optimum = shortcut(formulation) ?? ContinuousSolver.Solve(formulation, null, new(work, () => budget.IsSpent, Restores: false));
        if (optimum.Status != ProgramStatus.Converged && !budget.IsSpent && (context.Run.Options.Relax || optimum.Iterations > 0))
            optimum = CuttingPlanes.Solve(formulation, optimum, budget, work - optimum.Work);
        else if (optimum.Status == ProgramStatus.Converged && context.Run.Options.Relax
            && !IsClosed(formulation.CostAt(optimum.Point), optimum.Bound))
            optimum = optimum with { Bound = Math.Max(optimum.Bound, CuttingPlanes.Solve(formulation, optimum, budget, work).Bound) };
        Bound = optimum.Bound * lifted.CostUnit;
        if (optimum.Status != ProgramStatus.Converged)
            return;
        (Arguments, Point) = (Completer.ArgumentsAt(formulation, optimum.Point), optimum.Point[..lifted.Formulation.ColumnCount]);
        var linkRows = links.Blocks.SelectMany(block => block.Rows).ToHashSet();
        DualArguments.Replace(Arguments, formulation, optimum.Point,
            [.. sources.Select((source, row) => linkRows.Contains(source) ? 0 : optimum.Duals[row])], links.Blocks);
        var duals = new double[Math.Max(draft.Rows.Count, lifted.Formulation.Rows.Length)];
        foreach (var (row, source) in sources.Index())
            duals[source] += optimum.Duals[row];
        links.RestoreDuals(duals, optimum.Point);
        Duals = lifted.ToDuals(optimum.Point, duals, isFixed: false);
    }

    /// <summary>In the user's units.</summary>
    public double Bound { get; }

    public double[]? Point { get; }

    /// <summary>The variables' values where the solve ended, converged or not.</summary>
    public double[]? Guess => optimum.Point.Length > 0 && Array.TrueForAll(optimum.Point, double.IsFinite)
        ? context.Lifted.ToValues(optimum.Point)[..context.Run.Model.Variables.Count] : null;

    public double[] Arguments { get; } = [];

    public Dictionary<string, double>? Duals { get; }

    public Findings AsFindings()
    {
        if (Point is null)
            return new Findings { Bound = Bound, IsUnbounded = optimum.Status == ProgramStatus.Diverged, Limit = context.Budget.Reached };
        var cost = context.Lifted.Formulation.CostAt(Point) * context.CostUnit;
        var bound = Math.Abs(cost - Bound) <= GapRule.Exact * Math.Abs(cost) ? cost : Bound;
        return new Findings
        {
            Solution = new Solution(cost, context.Lifted.ToValues(Point), Point),
            Bound = bound,
            RootBound = bound,
            RelaxationDuals = Duals,
        };
    }

    private static bool IsClosed(double cost, double bound) => bound >= cost - 1e-7 * Math.Max(Math.Abs(cost), 1);
}
