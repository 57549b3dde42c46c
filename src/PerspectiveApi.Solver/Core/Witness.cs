namespace PerspectiveApi.Solving.Core;

/// <summary>A test hook: a known optimum, in the columns of one formulation. It throws the moment anything removes it.</summary>
internal sealed record Witness(double[] Point, double Cost)
{
    public const double Tolerance = 1e-5;

    /// <summary>The size below which costs are compared absolutely.</summary>
    public double CostUnit { get; init; } = 1;

    public static Witness Of(Model model, double[] values)
    {
        var objective = model.Objective.Evaluate(values);
        return new Witness(values, model.Sense == Sense.Maximize ? -objective.Value : objective.Value)
        {
            CostUnit = Math.Max(objective.LargestTerm, GapRule.FloorOf(model)),
        };
    }

    public static bool IsWithin(double value, double lower, double upper) =>
        !(Math.Max(lower - value, value - upper) > Tolerance * Math.Max(1, Math.Abs(value)));

    public bool IsWithin(ReadOnlySpan<double> lower, ReadOnlySpan<double> upper)
    {
        for (var column = 0; column < Point.Length; column++)
        {
            if (!IsWithin(Point[column], lower[column], upper[column]))
                return false;
        }

        return true;
    }

    /// <summary>Whether a cost is clearly above the optimum.</summary>
    public bool IsBelow(double cost) => cost > Cost + Tolerance * Math.Max(CostUnit, Math.Abs(Cost));

    public static void Require(bool holds, string what)
    {
        if (!holds)
            throw new InvalidOperationException($"{what} removed the known optimum.");
    }
}
