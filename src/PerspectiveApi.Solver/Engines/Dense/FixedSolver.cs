namespace PerspectiveApi.Solving.Engines.Dense;

/// <summary>Solves the quadratic programme that is left when the switches and integers of a point are rounded and fixed.</summary>
internal sealed class FixedSolver(DenseForm form, Incumbent incumbent, Budget budget)
{
    public ActiveSetSolver Solver { get; } = new(form.Problem, budget);

    public Outcome Outcome { get; private set; }

    public long Work => Solver.Work;

    /// <summary>The checked optimum for a point of the root, or null when there is none.</summary>
    public Solution? Solve(DenseProblem root, double[] point)
    {
        Solver.Iterate.Reset(root, point);
        return Solve(Solver.Iterate, double.PositiveInfinity);
    }

    /// <summary>The checked optimum, or null when there is none below the cut-off.</summary>
    public Solution? Solve(Iterate start, double cutoff)
    {
        var iterate = Solver.Iterate;
        if (start != iterate)
            iterate.CopyFrom(start);
        var problem = iterate.Problem;
        iterate.RoundSwitches();
        for (var column = 0; column < problem.ColumnCount; column++)
        {
            if (problem.Spacing[column] is > 0 and var spacing && form.IsInteger(problem.Origin[column]))
            {
                var rounded = Math.Clamp(Math.Round(iterate.Point[column] / spacing) * spacing, iterate.Lower[column], iterate.Upper[column]);
                iterate.Lower[column] = iterate.Upper[column] = rounded;
            }
        }

        return SolveFitted(iterate) ?? SolveFixed(iterate, cutoff);
    }

    /// <summary>Where columns nearly depend on each other, holds them at their least squares if ranges allow, and solves for the rest.</summary>
    private Solution? SolveFitted(Iterate iterate)
    {
        if (form.Factors?.FitIfNeeded(iterate) is not { } fit
            || fit.Values.Where((value, column) => value < iterate.Lower[column] || value > iterate.Upper[column]).Any())
        {
            return null;
        }

        var (lower, upper) = (iterate.Lower.ToArray(), iterate.Upper.ToArray());
        foreach (var (column, value) in fit.Values.Index().Where(entry => !double.IsNaN(entry.Item)))
            iterate.Lower[column] = iterate.Upper[column] = value;
        if (SolveFixed(iterate, double.PositiveInfinity) is { } solution)
            return solution;
        lower.CopyTo(iterate.Lower, 0);
        upper.CopyTo(iterate.Upper, 0);
        return null;
    }

    private Solution? SolveFixed(Iterate iterate, double cutoff)
    {
        Outcome = Solver.Solve(cutoff / form.Units.Cost, ActiveSetSolver.Exact);
        if (Outcome is not (Outcome.Converged or Outcome.Stalled) || !iterate.SatisfiesRows(1e-10))
            return null;
        var point = form.ToRootPoint(iterate);
        return incumbent.Check(form.ToValues(point), point);
    }
}
