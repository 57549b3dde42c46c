using System.Runtime.CompilerServices;

namespace PerspectiveApi.Numerics.InteriorPoint;

/// <summary>A change of a <see cref="BarrierIterate"/>.</summary>
internal sealed class BarrierStep(int size, int rowCount)
{
    public double[] Values { get; } = new double[size];

    public double[] Multipliers { get; } = new double[rowCount];

    public double[] LowerDuals { get; } = new double[size];

    public double[] UpperDuals { get; } = new double[size];
}

/// <summary>
/// A point strictly inside the bounds, with its multipliers. The values v are the columns and then a slack s for each row, so that the
/// rows read c(x) − s = 0. An equality's slack is a constant. An inequality's multiplier is always its upper dual less its lower.
/// </summary>
internal sealed class BarrierIterate
{
    public BarrierIterate(NonlinearProgram program)
    {
        ColumnCount = program.Cost.Length;
        Lower = [.. program.Lower, .. program.Rows.Select(row => row.Lower)];
        Upper = [.. program.Upper, .. program.Rows.Select(row => row.Upper)];
        (Values, LowerDuals, UpperDuals) = (new double[Lower.Length], new double[Lower.Length], new double[Lower.Length]);
        Multipliers = new double[program.Rows.Count];
        WithLower = [.. Enumerable.Range(0, Lower.Length).Where(index => double.IsFinite(Lower[index]) && Lower[index] < Upper[index])];
        WithUpper = [.. Enumerable.Range(0, Lower.Length).Where(index => double.IsFinite(Upper[index]) && Lower[index] < Upper[index])];
    }

    public int ColumnCount { get; }

    public double[] Lower { get; }

    public double[] Upper { get; }

    public int[] WithLower { get; }

    public int[] WithUpper { get; }

    public double[] Values { get; }

    public double[] Multipliers { get; }

    public double[] LowerDuals { get; }

    public double[] UpperDuals { get; }

    public int PairCount => WithLower.Length + WithUpper.Length;

    /// <summary>Sets a value, moved at least this far inside its bounds where there is room.</summary>
    public void Place(int index, double value, double margin)
    {
        margin = Math.Min(margin * Math.Max(1, 0.1 * Math.Abs(Math.Clamp(value, Lower[index], Upper[index]))), 0.3 * (Upper[index] - Lower[index]));
        Values[index] = Math.Clamp(value, Lower[index] + margin, Upper[index] - margin);
    }

    /// <summary>Gives each bound the dual 1, or less where it is so far away that the product would exceed the limit.</summary>
    public void ResetDuals(double size, double largestProduct)
    {
        foreach (var index in WithLower)
            LowerDuals[index] = Math.Min(size, largestProduct / (Values[index] - Lower[index]));
        foreach (var index in WithUpper)
            UpperDuals[index] = Math.Min(size, largestProduct / (Upper[index] - Values[index]));
        Array.Clear(Multipliers);
        MatchMultipliers();
    }

    /// <summary>The sum of distance × dual over all bounds, after the given steps.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double Complementarity(BarrierStep step, double primal, double dual)
    {
        var sum = 0.0;
        foreach (var i in WithLower)
            sum += (Values[i] - Lower[i] + primal * step.Values[i]) * (LowerDuals[i] + dual * step.LowerDuals[i]);
        foreach (var i in WithUpper)
            sum += (Upper[i] - Values[i] - primal * step.Values[i]) * (UpperDuals[i] + dual * step.UpperDuals[i]);
        return sum;
    }

    /// <summary>The longest steps, up to 1, that cover at most the given share of the way to a bound.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public (double Primal, double Dual) StepLengths(BarrierStep step, double share)
    {
        var (primal, dual) = (share, share);
        foreach (var i in WithLower)
        {
            primal = double.MaxNative(primal, -step.Values[i] / (Values[i] - Lower[i]));
            dual = double.MaxNative(dual, -step.LowerDuals[i] / LowerDuals[i]);
        }

        foreach (var i in WithUpper)
        {
            primal = double.MaxNative(primal, step.Values[i] / (Upper[i] - Values[i]));
            dual = double.MaxNative(dual, -step.UpperDuals[i] / UpperDuals[i]);
        }

        return (share / primal, share / dual);
    }

    /// <summary>−Σ log(distance to each bound).</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double Barrier()
    {
        var (sum, product) = (0.0, 1.0);
        for (var pair = 0; pair < PairCount; pair++)
        {
            var i = pair < WithLower.Length ? WithLower[pair] : WithUpper[pair - WithLower.Length];
            product *= pair < WithLower.Length ? Values[i] - Lower[i] : Upper[i] - Values[i];
            if (product is < 1e-100 or > 1e100) // One logarithm serves many factors.
                (sum, product) = (sum + Math.Log(product), 1);
        }

        return -sum - Math.Log(product);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void MoveValues(ReadOnlySpan<double> from, BarrierStep step, double length)
    {
        from.CopyTo(Values);
        Vectors.AddScaled(length, step.Values, Values);
        foreach (var i in WithLower) // Rounding must not put a value on its bound.
            Values[i] = Values[i] > Lower[i] ? Values[i] : Math.BitIncrement(Lower[i]) + 1e-30;
        foreach (var i in WithUpper)
            Values[i] = Values[i] < Upper[i] ? Values[i] : Math.BitDecrement(Upper[i]) - 1e-30;
    }

    /// <summary>Moves the duals, and keeps each product within a wide band around the barrier weight.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void MoveDuals(BarrierStep step, double length, double weight, double? equalityLength = null)
    {
        const double Band = 1e10;
        Vectors.AddScaled(equalityLength ?? length, step.Multipliers, Multipliers);
        foreach (var i in WithLower)
            LowerDuals[i] = double.MaxNative(LowerDuals[i] + length * step.LowerDuals[i], weight / Band / (Values[i] - Lower[i]));
        foreach (var i in WithUpper)
            UpperDuals[i] = double.MaxNative(UpperDuals[i] + length * step.UpperDuals[i], weight / Band / (Upper[i] - Values[i]));
        MatchMultipliers();
    }

    private void MatchMultipliers()
    {
        for (var i = ColumnCount; i < Values.Length; i++)
        {
            if (Lower[i] < Upper[i])
                Multipliers[i - ColumnCount] = UpperDuals[i] - LowerDuals[i];
        }
    }
}
