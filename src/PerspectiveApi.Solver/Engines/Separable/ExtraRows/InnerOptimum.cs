using PerspectiveApi.Numerics;

namespace PerspectiveApi.Solving.Engines.Separable;

/// <summary>The optimum of the problem in which the extra rows are priced at some multipliers.</summary>
/// <param name="Bound">The Lagrangian's value there. With the excesses as its slopes, it is a plane that lies above the Lagrangian.</param>
internal sealed record InnerOptimum(
    double[] Multipliers, double Bound, double[] Excesses, double[] Sizes, SparseValues Openings, SparseValues Flows)
{
    /// <summary>The largest share of its size by which a row is passed, or has room although it has a price.</summary>
    public double Miss =>
        Excesses.Select((excess, row) => excess > 0 || (excess < 0 && Multipliers[row] > 0) ? Math.Abs(excess) / Sizes[row] : 0).Max();

    public double PlaneAt(double[] multipliers)
    {
        var value = Bound;
        for (var row = 0; row < multipliers.Length; row++)
            value += (multipliers[row] - Multipliers[row]) * Excesses[row];
        return value;
    }
}

/// <summary>The entries of a vector that are not 0.</summary>
internal sealed record SparseValues(int[] Positions, double[] Values)
{
    public static SparseValues Of(double[] dense, int[] scratch)
    {
        var positions = scratch[..Vectors.FindNonzeros(dense, scratch)];
        return new SparseValues(positions, Array.ConvertAll(positions, position => dense[position]));
    }

    public void AddTo(double[] dense, double weight)
    {
        for (var entry = 0; entry < Positions.Length; entry++)
            dense[Positions[entry]] += weight * Values[entry];
    }
}
