using PerspectiveApi.Numerics.InteriorPoint;
using PerspectiveApi.Solving.Algebra;
using PerspectiveApi.Solving.Relaxations;

namespace PerspectiveApi.Solving.Engines.General;

/// <summary>
/// Solves a large linear relaxation by prices on its long rows, with the simplex method in each block. The chains' prices are nearly those
/// of the relaxation, so it takes a few rounds where an interior-point method would start from nothing.
/// </summary>
/// <param name="start">The root's prices.</param>
internal sealed class BlockwiseRelaxation(LiftedProblem problem, Decomposition parts, PricedStart start)
{
    /// <summary>An interior-point method is as fast on fewer rows, or where one block has more than this share of them.</summary>
    private const int LeastRows = 20_000;
    private const double LargestShare = 0.2;

    /// <summary>The share of the bound that may be left to gain.</summary>
    private const double Tolerance = 1e-9;
    private const int MostRounds = 300;

    /// <summary>Null if it does not apply, or does not converge.</summary>
    public ProgramSolution? Solve(Formulation relaxed)
    {
        var known = start.Prices.ToDictionary(entry => entry.Row, entry => entry.Price);
        var prices = parts.LongRows.ToDictionary(row => parts.Form.Lifted.Rows[row], row => known[parts.Formulation.Rows[row]] / problem.CostUnit);
        var isLong = Enumerable.Range(0, relaxed.Rows.Length).Where(index => relaxed.Rows[index].Columns is not [])
            .ToLookup(index => prices.ContainsKey(relaxed.Rows[index]));
        if (relaxed.Atoms is not [] || relaxed.Rows.Length < LeastRows || isLong[true].Count() < prices.Count)
            return null;
        var groups = Grouping.Of(Enumerable.Range(0, relaxed.ColumnCount), isLong[false], relaxed.Rows, new Incidence(relaxed));
        if (groups.Max(group => group.Rows.Length) > LargestShare * relaxed.Rows.Length)
            return null;

        var bounded = Bounded(relaxed);
        var blocks = groups.ConvertAll(Block (group) => group.Rows is []
            ? new BoxBlock(group.Columns, Array.ConvertAll(group.Columns, bounded.RangeOf))
            : new LinearBlock(relaxed, group.Columns, group.Rows.Select(row => relaxed.Rows[row]), problem.Budget));
        var market = new Market(bounded, blocks, prices.Count);
        if (!prices.Keys.All(row => market.TrySet(row, new Interval(row.Lower, row.Upper))))
            return null;
        market.SetCentre([.. prices.Select(entry => (entry.Key, entry.Value))]);
        var ascent = new PriceAscent(market, problem.Budget) { Step = start.Step / problem.CostUnit };
        ascent.Restart();
        if (!ascent.Climb(double.PositiveInfinity, bound => Tolerance * Math.Abs(bound), MostRounds))
            return null;

        var (point, duals) = (new double[relaxed.ColumnCount], new double[relaxed.Rows.Length]);
        market.ReadPoint(point);
        ascent.Restart();
        foreach (var index in isLong[true])
            duals[index] = market.PriceOf(relaxed.Rows[index]);
        foreach (var (row, dual) in groups.Zip(blocks).SelectMany(pair => pair.First.Rows.Zip((pair.Second as LinearBlock)?.Duals ?? [])))
            duals[row] = dual;
        return double.IsFinite(ascent.Bound) ? new ProgramSolution(ProgramStatus.Converged, point, duals, ascent.Bound, 0, market.Work) : null;
    }

    /// <summary>A price needs finite bounds. Those that the model lacks are put far beyond the ones that its solutions keep to.</summary>
    private Formulation Bounded(Formulation relaxed)
    {
        double Far(int column) => 2 * parts.Form.Lifted.RangeOf(column).Magnitude + 1;
        return relaxed with
        {
            Lower = [.. relaxed.Lower.Select((bound, column) => double.IsFinite(bound) ? bound : -Far(column))],
            Upper = [.. relaxed.Upper.Select((bound, column) => double.IsFinite(bound) ? bound : Far(column))],
        };
    }
}
