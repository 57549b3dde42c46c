using System.Collections.Immutable;

namespace PerspectiveApi.Modeling.Quadratics;

/// <summary>Σ weight·(row·x + constant)²: a factor model or least squares, never expanded in the model.</summary>
public sealed record SumOfSquares(SparseRows Rows, ImmutableArray<double> Constants, ImmutableArray<double> Weights) : Quadratic
{
    internal override void AddTerms(ReadOnlySpan<double> values, ref TermSum sum)
    {
        for (var square = 0; square < Rows.Count; square++)
        {
            var residual = Rows.Evaluate(square, values) + Constants[square];
            sum.Add(Weights[square] * residual * residual);
        }
    }
}
