using System.Collections.Immutable;
using System.Runtime.InteropServices;
using PerspectiveApi.Modeling.Expressions;
using PerspectiveApi.Modeling.Quadratics;

namespace PerspectiveApi.Modeling;

/// <summary>Collects the terms of a <see cref="Function"/>. Repeated terms add up.</summary>
public sealed class FunctionBuilder
{
    private readonly List<long> linearKeys = [];
    private readonly List<double> linearCoefficients = [];

    /// <summary>Made on first use: a model may hold a million builders at once, and most stay linear.</summary>
    private NonlinearTerms? nonlinear;
    private double constant;

    private NonlinearTerms Nonlinear => nonlinear ??= new NonlinearTerms([], [], [], [], []);

    public FunctionBuilder AddConstant(double value)
    {
        constant += value;
        return this;
    }

    public FunctionBuilder AddLinear(int variable, double coefficient)
    {
        linearKeys.Add(variable);
        linearCoefficients.Add(coefficient);
        return this;
    }

    /// <summary>Adds exactly coefficient·first·second.</summary>
    public FunctionBuilder AddProduct(int first, int second, double coefficient)
    {
        Nonlinear.ProductKeys.Add(((long)Math.Min(first, second) << 32) | (uint)Math.Max(first, second));
        Nonlinear.ProductCoefficients.Add(coefficient);
        return this;
    }

    /// <summary>Adds weight·affine², and keeps it unexpanded.</summary>
    public FunctionBuilder AddSquare(Function affine, double weight)
    {
        if (!affine.IsLinear)
            throw new ArgumentException("Only a linear function can be squared.", nameof(affine));
        if (affine.Variables.IsEmpty)
            return AddConstant(weight * affine.Constant * affine.Constant);
        if (weight != 0)
            Nonlinear.Squares.Add((affine, weight));
        return this;
    }

    public FunctionBuilder AddQuadratic(Quadratic quadratic)
    {
        Nonlinear.Quadratics.Add(quadratic);
        return this;
    }

    public FunctionBuilder AddExpression(Expression expression)
    {
        Nonlinear.Expressions.Add(expression);
        return this;
    }

    public Function Build()
    {
        Merge(linearKeys, linearCoefficients);
        ImmutableArray<int> variables = [.. linearKeys.ConvertAll(key => (int)key)];
        if (nonlinear is not var (productKeys, productCoefficients, squares, quadratics, expressions))
            return new Function(constant, variables, [.. linearCoefficients], [], []);

        Merge(productKeys, productCoefficients);
        var parts = ImmutableArray.CreateBuilder<Quadratic>();
        parts.AddRange(quadratics);
        if (productKeys.Count > 0)
        {
            parts.Add(new SparseQuadratic(
                [.. productKeys.ConvertAll(key => (int)(key >> 32))], [.. productKeys.ConvertAll(key => (int)key)], [.. productCoefficients]));
        }

        if (squares.Count > 0)
        {
            var rows = new SparseRowsBuilder();
            squares.ForEach(square => rows.Add(square.Affine));
            parts.Add(new SumOfSquares(
                rows.Build(), [.. squares.Select(square => square.Affine.Constant)], [.. squares.Select(square => square.Weight)]));
        }

        return new Function(constant, variables, [.. linearCoefficients], parts.ToImmutable(), [.. expressions]);
    }

    /// <summary>Sorts terms by key, adds up repeats and drops zeros.</summary>
    private static void Merge(List<long> keyList, List<double> coefficientList)
    {
        var keys = CollectionsMarshal.AsSpan(keyList);
        var coefficients = CollectionsMarshal.AsSpan(coefficientList);
        var ascending = 1;
        while (ascending < keys.Length && keys[ascending - 1] <= keys[ascending])
            ascending++;
        if (ascending < keys.Length)
            keys.Sort(coefficients);

        var count = 0;
        for (var term = 0; term < keys.Length;)
        {
            var key = keys[term];
            var sum = 0.0;
            for (; term < keys.Length && keys[term] == key; term++)
                sum += coefficients[term];
            if (sum != 0)
                (keys[count], coefficients[count++]) = (key, sum);
        }

        CollectionsMarshal.SetCount(keyList, count);
        CollectionsMarshal.SetCount(coefficientList, count);
    }

    private sealed record NonlinearTerms(
        List<long> ProductKeys, List<double> ProductCoefficients, List<(Function Affine, double Weight)> Squares, List<Quadratic> Quadratics,
        List<Expression> Expressions);
}
