using PerspectiveApi.Modeling.Results;
using PerspectiveApi.Solving.Detection;

namespace PerspectiveApi.Solving.Engines.Dense;

/// <summary>Splits the diagonal that the options name off the root's matrix.</summary>
/// <param name="relax">Solves a problem's relaxation in <paramref name="solver"/>.</param>
internal sealed class RootSplit(SolveRun run, DenseForm form, ActiveSetSolver solver, Func<DenseProblem, Outcome> relax)
{
    /// <summary>The large SDP's bound counts as no worse than the small one's within this share of it, or of the least size.</summary>
    private const double SameBound = 1e-4;
    private const double LeastSize = 1e-3;

    private readonly DiagonalSplitter splitter = new(run.Budget);
    private readonly double[] units = form.Units.Variables;

    public DenseProblem Find()
    {
        var problem = form.Problem;
        if (problem.Curvature is not DenseCurvature)
        {
            if (run.Options.Diagonal != DiagonalChoice.Auto && !problem.Diagonal.Values.SequenceEqual(problem.Curvature.Squares))
                Warn("The objective was too large to expand, so its own squares are the diagonal.");
            return problem;
        }

        if ((form.Pieces is { } pieces ? pieces.Diagonal : run.GivenDiagonal) is { } given)
        {
            double Scaled(int column) =>
                given.ElementAtOrDefault(form.Layout.Columns[column].ModelVariable) * units[column] * units[column] / form.Units.Cost;
            return problem with { Diagonal = new Diagonal(PerColumn(Scaled)) };
        }

        problem = problem with { Diagonal = Split(problem.Curvature) };
        return run.Options.Diagonal is DiagonalChoice.LargeSdp or DiagonalChoice.Blend ? WithLargeSdp(problem) : problem;
    }

    private Diagonal Split(Curvature curvature)
    {
        double[] IfSwitched(Func<int, double> weight) => PerColumn(column => form.Layout.Columns[column].Block.IsFree ? weight(column) : 0);
        if (run.Options.Diagonal == DiagonalChoice.Eigenvalue)
            return splitter.ByEigenvalue(curvature, PerColumn(column => units[column] * units[column]));
        if (run.Options.Diagonal != DiagonalChoice.Auto)
            return splitter.BySmallSdp(curvature, IfSwitched(column => Math.Pow(units[column], -2)), DiagonalSplitter.Exact);
        var shared = run.Options.Reuse is { } kept
            ? new SharedDiagonal(form, kept, run.Budget).Find(splitter, DiagonalSplitter.Rough, run.Log) : null;
        return shared
            ?? splitter.BySmallSdp(curvature, IfSwitched(column => Math.Pow(form.Units.Typical[column] / units[column], 2)), DiagonalSplitter.Rough);
    }

    private DenseProblem WithLargeSdp(DenseProblem small)
    {
        using var phase = run.Budget.Profile.Time("diagonal");
        if (relax(small) != Outcome.Converged)
            return small;
        var bound = solver.Lagrangian.Bound;
        var large = small with { Diagonal = LargeSdp.Solve(solver.Iterate, bound, run.Budget) };
        if (relax(large) != Outcome.Converged || solver.Lagrangian.Bound < bound - SameBound * Math.Max(Math.Abs(bound), LeastSize))
        {
            if (!run.Budget.IsSpent)
                Warn("The large SDP could not be solved accurately, so the diagonal is the small SDP's.");
            return small;
        }

        return run.Options.Diagonal == DiagonalChoice.LargeSdp ? large
            : small with { Diagonal = new Diagonal([.. large.Diagonal.Values.Zip(small.Diagonal.Values, (a, b) => (a + b) / 2)]) };
    }

    private double[] PerColumn(Func<int, double> entry) => [.. form.Layout.Columns.Select(column => entry(column.Index))];

    private void Warn(string message) => run.Warnings.Add(new Warning("diagonal-not-applied", message));
}
