using System.Collections.Immutable;
using PerspectiveApi.Modeling.Expressions;
using PerspectiveApi.Modeling.Quadratics;

namespace PerspectiveApi.Modeling;

/// <summary>The sum of a constant, linear terms, quadratics and other expressions. <see cref="FunctionBuilder"/> makes one.</summary>
/// <param name="Variables">The variables of the linear terms, ascending.</param>
/// <param name="Coefficients">Their coefficients; none is 0.</param>
/// <param name="Expressions">The terms that are neither linear nor quadratic.</param>
public sealed record Function(
    double Constant,
    ImmutableArray<int> Variables,
    ImmutableArray<double> Coefficients,
    ImmutableArray<Quadratic> Quadratics,
    ImmutableArray<Expression> Expressions)
{
    public static Function Zero { get; } = new(0, [], [], [], []);

    public bool IsLinear => Quadratics.IsEmpty && Expressions.IsEmpty;

    internal TermSum Evaluate(ReadOnlySpan<double> values)
    {
        var sum = new TermSum();
        sum.Add(Constant);
        for (var term = 0; term < Variables.Length; term++)
            sum.Add(Coefficients[term] * values[Variables[term]]);
        foreach (var quadratic in Quadratics)
            quadratic.AddTerms(values, ref sum);
        foreach (var expression in Expressions)
            sum.Add(expression.Evaluate(values));
        return sum;
    }
}
