using System.Runtime.InteropServices;
using PerspectiveApi.Modeling;
using PerspectiveApi.Modeling.Expressions;

namespace PerspectiveApi.Formats.Algebra;

/// <summary>
/// Lowers an expression while it is parsed. Each operand is held twice, as a list of terms and as a postfix program, and
/// operands lie one after another in both, so a sum copies nothing. An operation takes the topmost operands. Where its
/// result is no polynomial of degree 2, the terms give way to one that points to the program.
/// </summary>
/// <param name="expansionBudget">The products that multiplying out brackets may create, over all expressions.</param>
internal sealed class TermStack(int expansionBudget)
{
    private readonly List<Term> terms = [];
    private readonly List<Instruction> program = [];
    private readonly List<Function> squared = [];
    private long expanded;

    public void Clear()
    {
        terms.Clear();
        program.Clear();
        squared.Clear();
    }

    public Operand Number(double number)
    {
        program.Add(new Instruction(Operation.Number, Number: number));
        terms.Add(new Term(TermKind.Constant, 1));
        return new Operand(terms.Count - 1, program.Count - 1, Shape.Constant, number);
    }

    public Operand Variable(int variable)
    {
        program.Add(new Instruction(Operation.Variable, variable));
        terms.Add(new Term(TermKind.Linear, 1, variable));
        return new Operand(terms.Count - 1, program.Count - 1, Shape.Affine);
    }

    public Operand Negate(Operand value)
    {
        if (value.Shape == Shape.Constant)
            return ReplaceByNumber(value, -value.Scale, 0);
        program.Add(new Instruction(Operation.Negate));
        return value with { Scale = -value.Scale };
    }

    public Operand Add(Operand left, Operand right, int offset)
    {
        if (left.Shape == Shape.Constant && right.Shape == Shape.Constant)
            return ReplaceByNumber(left, left.Scale + right.Scale, offset);
        program.Add(new Instruction(Operation.Add));
        Distribute(left, right.FirstTerm);
        Distribute(right, terms.Count);
        return left with { Shape = left.Shape > right.Shape ? left.Shape : right.Shape, Scale = 1 };
    }

    public Operand Multiply(Operand left, Operand right, int offset)
    {
        if (left.Shape == Shape.Constant && right.Shape == Shape.Constant)
            return ReplaceByNumber(left, left.Scale * right.Scale, offset);
        program.Add(new Instruction(Operation.Multiply));
        if (right.Shape == Shape.Constant)
            return ScaleLeft(left, right, left.Scale * right.Scale, offset);
        if (left.Shape == Shape.Constant)
        {
            terms.RemoveAt(left.FirstTerm);
            return left with { Shape = right.Shape, Scale = Finite(left.Scale * right.Scale, offset) };
        }

        if (left.Shape == Shape.Other || right.Shape == Shape.Other)
            return ReplaceByProgram(left);
        var scale = Finite(left.Scale * right.Scale, offset);
        if (terms.Count - left.FirstTerm == 2)
        {
            var (first, second) = (terms[^2], terms[^1]);
            return Replace(left, new Term(TermKind.Product, first.Coefficient * second.Coefficient, first.First, second.First), scale);
        }

        return MultiplyAffine(left, AffineOf(left, right.FirstTerm), AffineOf(right, terms.Count), scale, offset);
    }

    public Operand Divide(Operand left, Operand right, int offset)
    {
        if (right is { Shape: Shape.Constant, Scale: 0 })
            throw new ExpressionException(offset, "This is a division by zero.");
        if (left.Shape == Shape.Constant && right.Shape == Shape.Constant)
            return ReplaceByNumber(left, left.Scale / right.Scale, offset);
        program.Add(new Instruction(Operation.Divide));
        return right.Shape == Shape.Constant ? ScaleLeft(left, right, left.Scale / right.Scale, offset) : ReplaceByProgram(left);
    }

    public Operand Power(Operand left, Operand right, int offset)
    {
        if (right.Shape == Shape.Constant && (left.Shape == Shape.Constant || right.Scale == 0))
            return ReplaceByNumber(left, Math.Pow(left.Scale, right.Scale), offset);
        program.Add(new Instruction(Operation.Power));
        if (right is { Shape: Shape.Constant, Scale: 1 })
            return ScaleLeft(left, right, left.Scale, offset);
        if (left.Shape != Shape.Affine || right is not { Shape: Shape.Constant, Scale: 2 })
            return ReplaceByProgram(left);

        var scale = Finite(left.Scale * left.Scale, offset);
        if (right.FirstTerm - left.FirstTerm == 1 && terms[left.FirstTerm] is var only)
            return Replace(left, new Term(TermKind.Product, only.Coefficient * only.Coefficient, only.First, only.First), scale);
        var affine = AffineOf(left, right.FirstTerm);
        return MultiplyAffine(left, affine, affine, scale, offset);
    }

    public Operand Apply(Operation function, Operand argument, int offset)
    {
        if (argument.Shape == Shape.Constant)
            return ReplaceByNumber(argument, function.Apply(argument.Scale), offset);
        program.Add(new Instruction(function));
        return ReplaceByProgram(argument);
    }

    /// <summary>Adds the only operand to a function.</summary>
    public void WriteTo(FunctionBuilder function, Operand value)
    {
        Distribute(value, terms.Count);
        foreach (var (kind, coefficient, first, second) in terms)
        {
            _ = kind switch
            {
                TermKind.Constant => function.AddConstant(coefficient),
                TermKind.Linear => function.AddLinear(first, coefficient),
                TermKind.Product => function.AddProduct(first, second, coefficient),
                TermKind.Square => function.AddSquare(squared[first], coefficient),
                _ => coefficient == 0 ? function : function.AddExpression(ExpressionOf(first, second, Finite(coefficient, 0))),
            };
        }
    }

    private Expression ExpressionOf(int start, int end, double coefficient)
    {
        var instructions = CollectionsMarshal.AsSpan(program)[start..end];
        return new Expression(
            coefficient == 1 ? [.. instructions] : [.. instructions, new(Operation.Number, Number: coefficient), new(Operation.Multiply)]);
    }

    /// <summary>Keeps a square whole, unless it is a bare c·x², and multiplies out anything else.</summary>
    private Operand MultiplyAffine(Operand place, Function first, Function second, double scale, int offset)
    {
        var isSquare = first.Constant == second.Constant
            && first.Variables.AsSpan().SequenceEqual(second.Variables.AsSpan())
            && first.Coefficients.AsSpan().SequenceEqual(second.Coefficients.AsSpan());
        if (isSquare && first.Variables.Length > (first.Constant == 0 ? 1 : 0))
        {
            squared.Add(first);
            return Replace(place, new Term(TermKind.Square, 1, squared.Count - 1), scale);
        }

        var (firstCount, secondCount) = (first.Variables.Length, second.Variables.Length);
        if (firstCount > 1 && secondCount > 1 && (expanded += (long)firstCount * secondCount) > expansionBudget)
        {
            var cause = $"Multiplying out gives this problem more than {expansionBudget:N0} products. Give each long sum a variable of its own.";
            throw new ExpressionException(offset, cause) { IsPastLimit = true };
        }

        var product = Replace(place, new Term(TermKind.Constant, first.Constant * second.Constant), scale);
        AddLinear(first, second.Constant);
        AddLinear(second, first.Constant);
        terms.EnsureCapacity(terms.Count + (firstCount * secondCount));
        for (var i = 0; i < firstCount; i++)
        {
            for (var j = 0; j < secondCount; j++)
            {
                terms.Add(
                    new Term(TermKind.Product, first.Coefficients[i] * second.Coefficients[j], first.Variables[i], second.Variables[j]));
            }
        }

        return product;
    }

    private void AddLinear(Function affine, double factor)
    {
        for (var term = 0; factor != 0 && term < affine.Variables.Length; term++)
            terms.Add(new Term(TermKind.Linear, factor * affine.Coefficients[term], affine.Variables[term]));
    }

    /// <summary>The terms of an affine operand added up, without its scale.</summary>
    private Function AffineOf(Operand value, int end)
    {
        var affine = new FunctionBuilder();
        foreach (var term in CollectionsMarshal.AsSpan(terms)[value.FirstTerm..end])
            _ = term.Kind == TermKind.Constant ? affine.AddConstant(term.Coefficient) : affine.AddLinear(term.First, term.Coefficient);
        return affine.Build();
    }

    /// <summary>Moves an operand's scale into its terms.</summary>
    private void Distribute(Operand value, int end)
    {
        if (value.Scale == 1)
            return;
        foreach (ref var term in CollectionsMarshal.AsSpan(terms)[value.FirstTerm..end])
            term = term with { Coefficient = term.Coefficient * value.Scale };
    }

    /// <summary>Drops the constant on the right, which has gone into the scale of the left.</summary>
    private Operand ScaleLeft(Operand left, Operand right, double scale, int offset)
    {
        CollectionsMarshal.SetCount(terms, right.FirstTerm);
        return left with { Scale = Finite(scale, offset) };
    }

    private Operand ReplaceByNumber(Operand place, double number, int offset)
    {
        CollectionsMarshal.SetCount(terms, place.FirstTerm);
        CollectionsMarshal.SetCount(program, place.FirstInstruction);
        return Number(Finite(number, offset));
    }

    private Operand ReplaceByProgram(Operand place) =>
        Replace(place, new Term(TermKind.Program, 1, place.FirstInstruction, program.Count), 1);

    private Operand Replace(Operand place, Term term, double scale)
    {
        CollectionsMarshal.SetCount(terms, place.FirstTerm);
        terms.Add(term);
        return place with { Shape = Shape.Other, Scale = scale };
    }

    private static double Finite(double number, int offset) => double.IsFinite(number)
        ? number
        : throw new ExpressionException(
            offset, double.IsNaN(number) ? "This has no real value." : "The value here overflows: it is not a finite number.");
}
