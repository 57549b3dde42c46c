using System.Collections.Immutable;

namespace PerspectiveApi.Modeling.Quadratics;

/// <summary>x'Qx over distinct <paramref name="Variables"/>, with the symmetric Q stored whole, by rows.</summary>
public sealed record DenseQuadratic(ImmutableArray<int> Variables, ImmutableArray<double> Matrix) : Quadratic
{
    public ReadOnlySpan<double> Row(int position) => Matrix.AsSpan(position * Variables.Length, Variables.Length);

    internal override void AddTerms(ReadOnlySpan<double> values, ref TermSum sum)
    {
        for (var i = 0; i < Variables.Length; i++)
        {
            var value = values[Variables[i]];
            if (value == 0)
                continue;
            var row = Row(i);
            sum.Add(row[i] * value * value);
            for (var j = 0; j < i; j++)
                sum.Add(2 * row[j] * value * values[Variables[j]]);
        }
    }
}
