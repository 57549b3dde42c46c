using System.Collections.Immutable;

namespace PerspectiveApi.Modeling.Quadratics;

/// <summary>Σ coefficient·x[first]·x[second], with first ≤ second and each pair once.</summary>
public sealed record SparseQuadratic(ImmutableArray<int> First, ImmutableArray<int> Second, ImmutableArray<double> Coefficients) : Quadratic
{
    internal override void AddTerms(ReadOnlySpan<double> values, ref TermSum sum)
    {
        for (var term = 0; term < First.Length; term++)
        {
            var product = values[First[term]] * values[Second[term]];
            if (product != 0)
                sum.Add(Coefficients[term] * product);
        }
    }
}
