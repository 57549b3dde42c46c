using Google.OrTools.LinearSolver;

namespace PerspectiveApi.Numerics.LinearProgramming;

/// <summary>A second opinion on a linear programme that HiGHS could not settle.</summary>
internal static class Glop
{
    /// <summary>An LP takes a few pivots for each row and column. So many mean that it is cycling, which no cancel would stop.</summary>
    private const long PivotsForEach = 200;

    /// <summary>Solves min cost'x over the rows and bounds from scratch. An optimum is written in the signs of <see cref="Simplex"/>.</summary>
    public static LpStatus Solve(
        double[] cost, (double[] Lower, double[] Upper) bounds, IReadOnlyList<LinearRow> rows,
            double seconds, (double[] Values, double[] Duals) optimum)
    {
        using var solver = Solver.CreateSolver("GLOP");
        if (double.IsFinite(seconds))
            solver.SetTimeLimit((long)Math.Max(1000 * seconds, 1));
        var objective = solver.Objective();
        var variables = new Variable[cost.Length];
        for (var column = 0; column < cost.Length; column++)
        {
            variables[column] = solver.MakeNumVar(bounds.Lower[column], bounds.Upper[column], "");
            objective.SetCoefficient(variables[column], cost[column]);
        }

        var constraints = rows.Select(row =>
        {
            var constraint = solver.MakeConstraint(row.Lower, row.Upper);
            for (var k = 0; k < row.Columns.Length; k++)
                constraint.SetCoefficient(variables[row.Columns[k]], row.Values[k]);
            return constraint;
        }).ToList();

        // Its presolve does not tell infeasible from unbounded.
        var mostPivots = PivotsForEach * (rows.Count + cost.Length);
        solver.SetSolverSpecificParametersAsString($"use_preprocessing: false max_number_of_iterations: {mostPivots}");
        var status = solver.Solve();
        if (status != Solver.ResultStatus.OPTIMAL)
            return status switch
            {
                Solver.ResultStatus.INFEASIBLE => LpStatus.Infeasible,
                Solver.ResultStatus.UNBOUNDED => LpStatus.Unbounded,
                _ => LpStatus.Failed,
            };
        for (var column = 0; column < cost.Length; column++)
            optimum.Values[column] = variables[column].SolutionValue();
        for (var row = 0; row < rows.Count; row++)
            optimum.Duals[row] = constraints[row].DualValue();
        return LpStatus.Optimal;
    }
}
