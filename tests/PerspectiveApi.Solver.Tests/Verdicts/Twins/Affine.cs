namespace PerspectiveApi.Solving.Tests.Verdicts;

/// <summary>Σ weight·x[variable] + constant. No variable is listed twice.</summary>
internal sealed record Affine((int Variable, double Weight)[] Entries, double Constant = 0)
{
    public static Affine Zero { get; } = new([]);

    public static Affine Of(int variable, double weight = 1, double constant = 0) => new([(variable, weight)], constant);

    public static Affine Total(IEnumerable<int> variables) => new([.. variables.Select(variable => (variable, 1.0))]);

    public Affine Plus(Affine other) => new(
        [.. Entries.Concat(other.Entries).GroupBy(entry => entry.Variable).Select(same => (same.Key, same.Sum(entry => entry.Weight)))],
        Constant + other.Constant);

    public Affine Times(double factor) => new([.. Entries.Select(entry => (entry.Variable, factor * entry.Weight))], factor * Constant);

    public double At(double[] point)
    {
        var value = Constant;
        foreach (var (variable, weight) in Entries)
            value += weight * point[variable];
        return value;
    }

    public void AddSlope(double factor, double[] slope)
    {
        foreach (var (variable, weight) in Entries)
            slope[variable] += factor * weight;
    }
}
