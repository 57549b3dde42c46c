using PerspectiveApi.Modeling.Quadratics;

namespace PerspectiveApi.Solving.Engines.Dense;

/// <summary>Before the tree, on a choice among many features: a solution by <see cref="Stepwise"/>, and a <see cref="SubsetBound"/>.</summary>
internal static class SubsetSearch
{
    /// <summary>Products in the correlations of all features, for each unit of <see cref="Budget.Work"/>, that take a small part of it.</summary>
    private const double ProductsForWork = 4;

    /// <summary>Among so few, the tree is quick however singular Q is.</summary>
    private const int FewFeatures = 40;

    /// <summary>The bound on the model's cost; −∞ when the model is of another kind.</summary>
    public static double Run(SolveRun run, DenseForm form)
    {
        var root = form.Problem;
        var observations = form.Model.Objective.Quadratics.OfType<SumOfSquares>()
            .Sum(sum => Enumerable.Range(0, sum.Rows.Count).Count(square => sum.Rows.VariablesOf(square).Length > 1));
        var isWide = root.ColumnCount > FactoredCurvature.ExpandedOrder || (root.ColumnCount > FewFeatures && root.ColumnCount > observations);
        if (!isWide || SubsetForm.TryRead(form) is not var (problem, constant, blocks))
            return double.NegativeInfinity;
        var (chosen, cost) = Stepwise.Select(problem);
        double[] point = [.. new double[root.ColumnCount], .. root.Lower[root.ColumnCount..]];
        Array.ForEach(chosen, feature => point[root.ColumnCount + blocks[feature]] = 1);
        if (new FixedSolver(form, run.Incumbent, run.Budget).Solve(root, point) is not { } solution)
            return double.NegativeInfinity;
        run.Incumbent.Offer(solution);
        run.Log($"Stepwise selection chose {chosen.Length} of {blocks.Length} features.");

        // If what the form leaves out costs something, its bound cannot close the gap. A proof cannot follow that bound.
        if (run.Proof is not null || chosen.Length > SubsetBound.MostFeatures || constant + cost < run.Incumbent.Cutoff - 1e-7 * cost
            || 0.5 * blocks.Length * blocks.Length * problem.Target.Length > ProductsForWork * run.Budget.Work)
        {
            return double.NegativeInfinity;
        }

        var bound = constant + SubsetBound.Find(problem, chosen, run.Incumbent.Cutoff - constant, run.Budget);
        run.Report(bound, 0, "Bounded every other subset by the correlations between the features.");
        return bound;
    }
}
