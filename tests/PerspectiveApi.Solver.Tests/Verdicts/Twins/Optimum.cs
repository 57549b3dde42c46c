namespace PerspectiveApi.Solving.Tests.Verdicts;

/// <summary>The best solution of a twin.</summary>
/// <param name="Cost">+∞ when it is infeasible, and −∞ when it is unbounded. The point is then empty.</param>
internal sealed record Optimum(double Cost, double[] Point)
{
    public static Optimum None { get; } = new(double.PositiveInfinity, []);

    public static Optimum Unbounded { get; } = new(double.NegativeInfinity, []);

    /// <summary>What is gained by breaking every row within the solver's tolerance.</summary>
    public double Doubt { get; init; }

    /// <param name="scale">The sent model's objective over the twin's cost.</param>
    /// <param name="toPoint">Takes the sent model's values to the twin's.</param>
    public Answer ToAnswer(Twin twin, double scale, Func<IReadOnlyDictionary<string, double>, double[]> toPoint) => new(Cost)
    {
        IsProved = twin.Pivot is null,
        Scale = scale,
        Floor = twin.Floor,
        Doubt = Doubt,
        Read = values => twin.Read(toPoint(values)),
    };
}
