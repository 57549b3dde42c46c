namespace PerspectiveApi.Solving.Engines.Dense;

/// <summary>What a full step of the prices adds to the multipliers, to the slopes, and to the weights of x'Qx and of the columns' costs.</summary>
internal sealed class PriceMove(Iterate iterate)
{
    public double[] Multipliers { get; } = new double[iterate.Multipliers.Length];

    public double[] Slopes { get; } = new double[iterate.Point.Length];

    public double SquareWeight { get; set; }

    public double CostWeight { get; set; }

    /// <summary>The two weights after a step of some length.</summary>
    public (double Square, double Cost) WeightsAt(double length) => (
        double.MaxNative(iterate.SquareWeight + length * SquareWeight, SharedTerms.LeastWeight),
        double.MaxNative(iterate.CostWeight + length * CostWeight, 0));
}
