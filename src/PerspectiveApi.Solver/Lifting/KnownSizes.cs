namespace PerspectiveApi.Solving.Lifting;

/// <summary>Sizes that a solution has shown, to take the place of those that the data suggest. 0 is not known.</summary>
/// <param name="Variables">For the first variables of the model, or all.</param>
internal sealed record KnownSizes(double[] Variables, double Cost);
