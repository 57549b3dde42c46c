using PerspectiveApi.Numerics.LinearProgramming;
using PerspectiveApi.Solving.Algebra;
using PerspectiveApi.Solving.Relaxations;

namespace PerspectiveApi.Solving.Engines.General;

/// <summary>Columns that rows join but no chain holds, such as a river's reservoirs or a battery. Their integrality is ignored.</summary>
internal sealed class LinearBlock : Block
{
    private readonly Simplex simplex;
    private readonly LinearRow[] rows;
    private readonly (double[] Lower, double[] Upper) bounds;
    private readonly double[] cost;
    private readonly double[] duals;
    private readonly double[] scratch;
    private readonly double[] units;
    private readonly double costUnit;
    private long work;

    /// <param name="lifted">It solves in these units, for which the simplex method's tolerances are meant.</param>
    /// <param name="columns">Ascending.</param>
    public LinearBlock(LiftedProblem problem, Formulation lifted, int[] columns, IEnumerable<Row> own)
        : base(columns)
    {
        rows = [.. own.Select(row => row.WithTerms(Array.ConvertAll(row.Columns, column => Array.BinarySearch(columns, column)), row.Values))];
        bounds = (Array.ConvertAll(columns, column => lifted.Lower[column]), Array.ConvertAll(columns, column => lifted.Upper[column]));
        units = Array.ConvertAll(columns, problem.Lifted.UnitOf);
        costUnit = problem.CostUnit;
        cost = new double[columns.Length];
        duals = new double[rows.Length];
        scratch = new double[Math.Max(columns.Length, rows.Length)];
        simplex = CreateSimplex(problem.Budget);
    }

    public override long Work => work;

    public override double Answer(double[] prices, double[] values)
    {
        for (var k = 0; k < cost.Length; k++)
            cost[k] = prices[k] * units[k] / costUnit;
        var before = simplex.Work;
        simplex.SetCost(cost);
        var status = simplex.Solve();
        work = simplex.Work - before;
        if (status != LpStatus.Optimal)
            return double.NegativeInfinity;
        simplex.ReadSolution(values, scratch.AsSpan(0, rows.Length), duals);
        var bound = DualBound.Of(cost, bounds, rows, duals, values, scratch);
        for (var k = 0; k < cost.Length; k++)
            values[k] *= units[k];
        return bound * costUnit;
    }

    /// <summary>Only its cost ever changes, so its basis stays feasible.</summary>
    private Simplex CreateSimplex(Budget budget)
    {
        var created = new Simplex(cost, bounds.Lower, bounds.Upper, () => budget.IsSpent);
        created.AddRows<LinearRow>(rows);
        created.UsePrimalMethod();
        return created;
    }
}
