using PerspectiveApi.Numerics;

namespace PerspectiveApi.Solving.Engines.General;

/// <summary>Some columns, and the set that they lie in without the rows that have prices. One thread uses it.</summary>
/// <param name="columns">Those that can have a price.</param>
internal abstract class Block(int[] columns)
{
    public int[] Columns { get; } = columns;

    /// <summary>What one answer costs, in the units in which all work is counted.</summary>
    public abstract long Work { get; }

    /// <summary>min prices'x + its other costs, over its set. It writes the best x into values that are all 0.</summary>
    /// <returns>A lower bound, which that x has but for rounding; +∞ when the set is empty, and −∞ when there is no answer.</returns>
    public abstract double Answer(double[] prices, double[] values);

    /// <summary>Whether an earlier answer is still in its set.</summary>
    public virtual bool Allows(double[] values) => true;
}

/// <summary>Columns that only have bounds, such as the outputs of wind farms in one period, or the activity of a row.</summary>
internal sealed class BoxBlock(int[] columns, Interval[] ranges) : Block(columns)
{
    private const long WorkOfColumn = 10;

    public Interval[] Ranges => ranges;

    public override long Work => WorkOfColumn * ranges.Length;

    public override double Answer(double[] prices, double[] values)
    {
        for (var k = 0; k < ranges.Length; k++)
            values[k] = prices[k] < 0 ? ranges[k].Upper : ranges[k].Lower;
        return Vectors.Dot(values, prices);
    }
}
