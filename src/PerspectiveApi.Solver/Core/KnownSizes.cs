namespace PerspectiveApi.Solving.Core;

/// <summary>Sizes that a solution has shown, to take the place of those that the data suggest. 0 is not known.</summary>
/// <param name="Point">The solution itself, at which curves are measured; null when there is none.</param>
internal sealed record KnownSizes(double[] Variables, double Cost, double[]? Point);
