namespace PerspectiveApi.Solving.Detection;

/// <summary>The entries d of a diagonal, with the factors −1/(2d) that turn a slope into the minimiser of d·x² + slope·x.</summary>
internal sealed class Diagonal(double[] values)
{
    /// <summary>Stands in for infinity where 0·∞ must be 0.</summary>
    public const double Huge = 1e140;

    public double[] Values { get; } = values;

    public double[] VertexFactors { get; } = Array.ConvertAll(values, d => d > 1 / Huge ? -0.5 / d : -Huge);
}
