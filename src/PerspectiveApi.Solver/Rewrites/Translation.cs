using System.Runtime.InteropServices;
using PerspectiveApi.Modeling.Expressions;
using PerspectiveApi.Modeling.Quadratics;
using PerspectiveApi.Modeling.Rewriting;
using PerspectiveApi.Numerics;
using PerspectiveApi.Solving.Algebra;

namespace PerspectiveApi.Solving.Rewrites;

/// <summary>The same model in the variables x − origin. Its names, its costs and its duals are those of the model itself.</summary>
internal sealed class Translation(double[] origin)
{
    public Model Apply(Model model)
    {
        var draft = new ModelDraft(model);
        draft.Objective = Apply(model.Objective);
        draft.RewriteVariables((variable, own) => own with { Lower = own.Lower - origin[variable], Upper = own.Upper - origin[variable] });
        draft.RewriteRows(row => row with
        {
            Body = Apply(row.Body) with { Constant = 0 },
            Lower = -ConstantOf(row.Body with { Constant = -row.Lower }),
            Upper = -ConstantOf(row.Body with { Constant = -row.Upper }),
        });
        return draft.Build();
    }

    public double[] Forward(double[] values) => [.. values.Zip(origin, (value, start) => value - start)];

    public double[] Backward(double[] values) => [.. values.Zip(origin, (value, start) => value + start)];

    /// <summary>Adds a·b, and what rounding that product loses: the terms are far larger than their sum.</summary>
    private static void AddProduct(ref TermSum sum, double a, double b)
    {
        sum.Add(a * b);
        sum.Add(Math.FusedMultiplyAdd(a, b, -(a * b)));
    }

    private Function Apply(Function function)
    {
        var slopes = new Dictionary<int, TermSum>();
        void AddSlope(int variable, double a, double b) =>
            AddProduct(ref CollectionsMarshal.GetValueRefOrAddDefault(slopes, variable, out _), a, b);
        foreach (var (variable, coefficient) in function.LinearTerms())
            AddSlope(variable, coefficient, 1);
        foreach (var (first, second, coefficient) in function.Products())
        {
            AddSlope(first, coefficient, origin[second]);
            AddSlope(second, coefficient, origin[first]);
        }

        var linear = slopes.Aggregate(new FunctionBuilder(), (sum, slope) => sum.AddLinear(slope.Key, slope.Value.Value)).Build();
        return linear with
        {
            Constant = ConstantOf(function),
            Quadratics = [.. function.Quadratics.Select(quadratic => quadratic is SumOfSquares squares ? Apply(squares) : quadratic)],
            Expressions = [.. function.Expressions.Select(expression => new Expression([.. expression.Program.SelectMany(step => Apply(step))]))],
        };
    }

    private SumOfSquares Apply(SumOfSquares squares) => squares with
    {
        Constants = [.. (Function.Zero with { Quadratics = [squares] }).Squares().Select(square => ConstantOf(square.Affine))],
    };

    private Instruction[] Apply(Instruction step) => step.Operation == Operation.Variable && origin[step.Variable] != 0
        ? [step, Postfix.Number(origin[step.Variable]), new Instruction(Operation.Add)] : [step];

    /// <summary>What a function's constant, linear terms and products come to at the origin.</summary>
    private double ConstantOf(Function function)
    {
        var sum = new TermSum();
        sum.Add(function.Constant);
        foreach (var (variable, coefficient) in function.LinearTerms())
            AddProduct(ref sum, coefficient, origin[variable]);
        foreach (var (first, second, coefficient) in function.Products())
        {
            var product = origin[first] * origin[second];
            AddProduct(ref sum, coefficient, product);
            sum.Add(coefficient * Math.FusedMultiplyAdd(origin[first], origin[second], -product));
        }

        // The data cannot place anything more finely than this, and a side that should be met exactly must not be missed by it.
        return double.IsFinite(sum.Value) && Math.Abs(sum.Value) <= ResidualSlope.Roundoff * sum.LargestTerm ? 0 : sum.Value;
    }
}
