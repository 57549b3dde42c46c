using System.Collections.Immutable;

namespace PerspectiveApi.Modeling;

/// <summary>A matrix in compressed sparse rows. Within a row, variables ascend and no coefficient is 0.</summary>
public sealed record SparseRows(ImmutableArray<int> Starts, ImmutableArray<int> Variables, ImmutableArray<double> Coefficients)
{
    public int Count => Starts.Length - 1;

    public ReadOnlySpan<int> VariablesOf(int row) => Variables.AsSpan(Starts[row], Starts[row + 1] - Starts[row]);

    public ReadOnlySpan<double> CoefficientsOf(int row) => Coefficients.AsSpan(Starts[row], Starts[row + 1] - Starts[row]);

    public double Evaluate(int row, ReadOnlySpan<double> values)
    {
        var sum = 0.0;
        for (var entry = Starts[row]; entry < Starts[row + 1]; entry++)
            sum += Coefficients[entry] * values[Variables[entry]];
        return sum;
    }

    internal IEnumerable<(int Variable, double Coefficient)> TermsOf(int row)
    {
        for (var entry = Starts[row]; entry < Starts[row + 1]; entry++)
            yield return (Variables[entry], Coefficients[entry]);
    }
}

internal sealed class SparseRowsBuilder
{
    private readonly List<int> starts = [0];
    private readonly List<int> variables = [];
    private readonly List<double> coefficients = [];

    /// <summary>Appends the linear part of a function as a row.</summary>
    public void Add(Function function)
    {
        variables.AddRange(function.Variables.AsSpan());
        coefficients.AddRange(function.Coefficients.AsSpan());
        starts.Add(variables.Count);
    }

    public SparseRows Build() => new([.. starts], [.. variables], [.. coefficients]);
}
