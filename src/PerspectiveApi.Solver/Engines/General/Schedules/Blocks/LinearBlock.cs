using PerspectiveApi.Numerics.LinearProgramming;
using PerspectiveApi.Solving.Algebra;

namespace PerspectiveApi.Solving.Engines.General;

/// <summary>Columns that rows join, such as a river's reservoirs or a battery. Their integrality is ignored.</summary>
internal sealed class LinearBlock : Block
{
    private readonly Simplex simplex;
    private readonly LinearRow[] rows;
    private readonly (double[] Lower, double[] Upper) bounds;
    private readonly double[] cost;
    private readonly double[] scratch;
    private long work;

    /// <param name="lifted">It solves in these units, for which the simplex method's tolerances are meant.</param>
    /// <param name="columns">Ascending.</param>
    public LinearBlock(Formulation lifted, int[] columns, IEnumerable<Row> own, Budget budget)
        : base(columns)
    {
        rows = [.. own.Select(row => row.WithTerms(Array.ConvertAll(row.Columns, column => Array.BinarySearch(columns, column)), row.Values))];
        bounds = (Array.ConvertAll(columns, column => lifted.Lower[column]), Array.ConvertAll(columns, column => lifted.Upper[column]));
        cost = new double[columns.Length];
        Duals = new double[rows.Length];
        scratch = new double[Math.Max(columns.Length, rows.Length)];
        simplex = CreateSimplex(budget);
    }

    /// <summary>What 1 of each column, and of the cost, is in the units that it is asked in; null where those are its own.</summary>
    public (double[] Columns, double Cost)? Units { get; init; }

    /// <summary>Of its rows, in the last answer.</summary>
    public double[] Duals { get; }

    public override long Work => work;

    public override double Answer(double[] prices, double[] values)
    {
        var (units, costUnit) = Units ?? ([], 1);
        prices.CopyTo(cost, 0);
        for (var k = 0; k < units.Length; k++)
            cost[k] *= units[k] / costUnit;
        var before = simplex.Work;
        simplex.SetCost(cost);
        var status = simplex.Solve();
        simplex.UsePrimalMethod(); // Only the cost ever changes, so from now on the basis is feasible.
        work = simplex.Work - before;
        if (status != LpStatus.Optimal)
            return double.NegativeInfinity;
        simplex.ReadSolution(values, scratch.AsSpan(0, rows.Length), Duals);
        var bound = DualBound.Of(cost, bounds, rows, Duals, values, scratch);
        for (var k = 0; k < units.Length; k++)
            values[k] *= units[k];
        return bound * costUnit;
    }

    private Simplex CreateSimplex(Budget budget)
    {
        var created = new Simplex(cost, bounds.Lower, bounds.Upper, () => budget.IsSpent);
        created.AddRows<LinearRow>(rows);
        return created;
    }
}
