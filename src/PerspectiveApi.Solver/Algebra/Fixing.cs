namespace PerspectiveApi.Solving.Algebra;

/// <summary>Fixes columns of a domain one at a time, with propagation, for the heuristics.</summary>
internal static class Fixing
{
    /// <summary>The work that the propagation of one change may take.</summary>
    private const int Effort = 2000;

    /// <summary>Narrows a column and propagates. If that is contradictory, the domain stays as it was.</summary>
    public static bool TryHold(this Domain domain, int column, Interval range)
    {
        var mark = domain.Mark;
        if (domain.TryRestrict(column, range.Lower, range.Upper) && domain.TryPropagate(Effort))
            return true;
        domain.Undo(mark);
        return false;
    }

    public static bool TryHold(this Domain domain, int column, double value) => domain.TryHold(column, Interval.At(domain[column].Clamp(value)));

    /// <summary>
    /// A point with its integers rounded, the largest first, and each to its other side where the first is contradictory. The domain is left
    /// as it was.
    /// </summary>
    /// <param name="upwards">What is added before rounding down.</param>
    public static double[] Round(this Domain domain, int[] integers, double[] point, double upwards)
    {
        double[] rounded = [.. point];
        var mark = domain.Mark;
        foreach (var column in integers.OrderByDescending(column => point[column]))
        {
            var value = Math.Floor(point[column] + upwards);
            var other = value > point[column] || value >= domain.Upper[column] ? value - 1 : value + 1;
            rounded[column] = domain.TryHold(column, value) || domain.TryHold(column, other) ? domain.Lower[column] : domain[column].Clamp(value);
        }

        domain.Undo(mark);
        return rounded;
    }
}
