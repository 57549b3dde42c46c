using System.Runtime.InteropServices;
using PerspectiveApi.Numerics.InteriorPoint;
using PerspectiveApi.Solving.Algebra;
using PerspectiveApi.Solving.Cutting;
using PerspectiveApi.Solving.Relaxations;
using PerspectiveApi.Solving.Search;

namespace PerspectiveApi.Solving.Engines.General;

/// <summary>A node's nonlinear relaxation, solved whole by an interior-point method. A conditional row joins it once its literal is fixed.</summary>
internal sealed class ContinuousRelaxation(Formulation formulation, Incidence incidence, LiftedProblem context) : IRelaxation, IHeuristic, ISubproblem
{
    private readonly NodeBounds bounds = new(formulation, incidence);
    private readonly int[] integers = [.. formulation.Integers];
    private readonly List<Candidate> candidates = [];
    private double[] point = [];
    private int visits;

    public double Bound { get; private set; }

    public ReadOnlySpan<Candidate> Candidates => CollectionsMarshal.AsSpan(candidates);

    public long Work { get; private set; }

    public long Bytes => 0;

    public RelaxationStatus Solve(Node node, double cutoff)
    {
        candidates.Clear();
        if (!bounds.TryLoad(node.Changes))
            return RelaxationStatus.Infeasible;
        var (lower, upper, budget) = ((double[])formulation.Lower.Clone(), (double[])formulation.Upper.Clone(), context.Budget);
        foreach (var column in integers)
            (lower[column], upper[column]) = bounds.Domain[column];
        var limits = new NonlinearLimits(double.PositiveInfinity, () => budget.IsSpent, Restores: false) { Cutoff = cutoff / context.CostUnit };
        var found = ContinuousSolver.Solve(formulation with { Lower = lower, Upper = upper }, null, limits);
        if (found.Status != ProgramStatus.Converged && found.Bound < limits.Cutoff && found.Bound < double.PositiveInfinity && !budget.IsSpent)
        {
            var rows = Array.FindAll(formulation.Rows, row => row.When is not { } when || bounds.Domain.IsTrue(when));
            found = CuttingPlanes.Solve(formulation with { Lower = lower, Upper = upper, Rows = rows }, found, budget, double.PositiveInfinity);
        }

        (Bound, Work, point) = (found.Bound * context.CostUnit, Work + 1_000_000 + (long)found.Work,
            found.Status == ProgramStatus.Converged ? found.Point : []);
        foreach (var column in point.Length > 0 ? integers : [])
        {
            if (point[column] - Math.Floor(point[column]) is > 1e-5 and < 1 - 1e-5 and var fraction)
                candidates.Add(new Candidate(column, column, Math.Floor(point[column]), Math.Floor(point[column]) + 1, fraction));
        }

        return found.Bound == double.PositiveInfinity ? RelaxationStatus.Infeasible : RelaxationStatus.Bounded;
    }

    public Solution? Complete() => point.Length == 0 ? null : context.Completer.Complete(point).Completion.Solution;

    /// <summary>Rounds the integers, the largest values first and with propagation, at ever fewer nodes.</summary>
    public void Visit(Node node)
    {
        if (candidates.Count == 0 || (int.PopCount(++visits) > 1 && visits % 32 != 0))
            return;
        var rounded = bounds.Domain.Round(integers, point, upwards: visits % 3 == 1 ? 0.5 : 0.9);
        if (context.Completer.Complete(rounded).Completion.Solution is { } solution)
            context.Incumbent.Offer(solution);
    }

    public double Tighten(Node node, double cutoff) => double.PositiveInfinity;

    public bool TryNarrow(Node node, double cutoff) => false;

    public void SaveWarmStart(Node node)
    {
        // An interior-point method has none.
    }

    public Candidate? FindAnySplit() => bounds.FindAnySplit(integers, point.Length > 0 ? point : bounds.Domain.Lower, formulation.Rows);
}
