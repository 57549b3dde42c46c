using PerspectiveApi.Numerics.LinearProgramming;
using PerspectiveApi.Solving.Algebra;
using PerspectiveApi.Solving.Relaxations;

namespace PerspectiveApi.Solving.Engines.General;

/// <summary>
/// Solves the MILP in which cuts stand for the atoms within a domain, and solves locally from each of its solutions. Over the whole problem
/// it is a relaxation. Where the domain fixes a factor of each product, it is exact.
/// </summary>
internal sealed class LinearisedSearch(SpatialProblem problem, LocalSearch local) : IMipListener
{
    private readonly List<double[]> found = [];

    public long Work { get; private set; }

    /// <summary>About what the root of one MILP costs.</summary>
    public long RootWork => 20_000_000 + 50_000 * (problem.Formulation.Entries + 10L * problem.Terms.Length);

    /// <summary>The cuts from the root's LP, which hold everywhere.</summary>
    public LinearRow[] RootCuts { get; init; } = [];

    private LiftedProblem Context => problem.Context;

    /// <param name="workLimit">Ends the MILP early, as the node limit does.</param>
    /// <returns>A bound on the solutions in the domain, in the user's units, and whether more nodes could raise it to the cut-off.</returns>
    public (double Bound, bool IsOpen) Run(Domain domain, long nodeLimit, double workLimit)
    {
        var (formulation, incumbent, rows) = (problem.Formulation, Context.Incumbent, Rows(domain));
        using var program = new MixedIntegerProgram(formulation.Cost, (domain.Lower, domain.Upper), formulation.IsInteger, rows);
        var cutoff = (incumbent.Best is null ? incumbent.Cutoff : incumbent.Cutoff + 0.1 * (incumbent.Cost - incumbent.Cutoff)) / Context.CostUnit;
        var limits = new MipLimits(0, 0.3 * Context.Run.Options.Gap, cutoff - formulation.Constant, nodeLimit);
        var outcome = program.Solve(limits with { Seconds = Context.Budget.SecondsLeft, Work = workLimit }, null, this);
        var share = (1.0 + problem.Integers.Count(column => !domain.IsFixed(column))) / (1 + problem.Integers.Length);
        var (before, best) = (local.Work, found.Select(point => formulation.CostAt(point)).DefaultIfEmpty(double.PositiveInfinity).Min());
        foreach (var point in found.AsEnumerable().Reverse().Take(5).Where(point => formulation.CostAt(point) * Context.CostUnit < incumbent.Cutoff))
        {
            var lifted = problem.Presolved.ToLifted(point);
            if (Context.Completer.Check(lifted) is { } direct)
                incumbent.Offer(direct);
            local.Run(lifted, 1e-3);
        }

        found.Clear();
        Work += (long)(RootWork * (outcome.Nodes == 0 ? 0.1 : share) + outcome.Nodes * share * RootWork / 150) + local.Work - before;
        var gap = incumbent.Best is null ? 0 : (incumbent.Cost - incumbent.Cutoff) / Context.CostUnit;
        var proved = new MipTrust(formulation.Cost, (domain.Lower, domain.Upper), rows).Proved(outcome.Bound, gap);
        return ((proved + formulation.Constant) * Context.CostUnit,
            outcome.Status != LpStatus.Optimal && outcome.Nodes > 0 && (incumbent.Best is null || best * Context.CostUnit >= incumbent.Cutoff));
    }

    public bool OnSolution(double[] point, double cost)
    {
        found.Add(point);
        return OnBound(double.NegativeInfinity);
    }

    public bool OnBound(double bound) => !Context.Budget.IsSpent;

    private List<LinearRow> Rows(Domain domain)
    {
        var formulation = problem.Formulation;
        List<LinearRow> rows = [.. formulation.Rows.SelectMany(row => Conditions.Linearise(row, domain.Lower, domain.Upper))
            .Where(row => row.When is not { } when || domain.IsTrue(when)), .. RootCuts];
        new EnvelopeCuts(formulation, problem.Alternatives, domain, tightens: false).EncloseAll(5, rows);
        var tangents = new Tangents(formulation, problem.Switches);
        foreach (var index in Enumerable.Range(0, formulation.Atoms.Length).Where(index => formulation.Atoms[index].IsConvex))
            rows.AddRange(tangents.Grid(index, 5).Select(argument => tangents.At(index, argument)).OfType<Cut>());
        return rows;
    }
}
