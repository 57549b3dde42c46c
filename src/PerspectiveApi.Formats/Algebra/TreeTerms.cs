using PerspectiveApi.Modeling;
using PerspectiveApi.Modeling.Expressions;
using PerspectiveApi.Modeling.Input;

namespace PerspectiveApi.Formats.Algebra;

/// <summary>Lowers the expressions of a format that gives them as trees. Its reader pushes operands from left to right.</summary>
/// <param name="deepest">The levels that a tree may have.</param>
internal sealed class TreeTerms(int deepest)
{
    private int depth;

    public TermStack Stack { get; } = new(InputLimits.ExpandedProducts);

    /// <summary>Adds one whole tree to a function.</summary>
    /// <param name="place">Where the reader stands when a fault is found.</param>
    public void AddTo(FunctionBuilder function, Func<Operand> push, Func<string> place)
    {
        try
        {
            Reading.CountStep();
            Stack.Clear();
            Stack.WriteTo(function, push());
        }
        catch (ExpressionException error)
        {
            throw error.IsPastLimit ? LimitErrors.At(place(), error.Cause) : new InvalidInputException(place(), error.Cause);
        }
    }

    /// <summary>Applies a function to its one operand, or an operator to two. A sum or a product may have any number.</summary>
    /// <param name="name">As the file spells it.</param>
    /// <param name="operands">Each is pushed as it is enumerated.</param>
    public Operand Apply(Operation operation, string name, IEnumerable<Operand> operands)
    {
        if (++depth > deepest)
            throw new ExpressionException(0, $"The expression is nested deeper than the limit of {deepest} levels.") { IsPastLimit = true };
        var (result, count) = (default(Operand), 0);
        foreach (var operand in operands)
        {
            Reading.CountStep();
            result = count++ == 0 ? operand : operation.IsBinary() ? Combine(operation, result, operand) : result;
        }

        depth--;
        if (operation is Operation.Add or Operation.Multiply)
            return count > 0 ? result : Stack.Number(operation == Operation.Add ? 0 : 1);
        if (count != (operation.IsBinary() ? 2 : 1))
            throw new ExpressionException(0, $"'{name}' takes {(operation.IsBinary() ? "two operands" : "one operand")}, but has {count}.");
        return operation.IsBinary() ? result : operation == Operation.Negate ? Stack.Negate(result) : Stack.Apply(operation, result, 0);
    }

    public Operand Times(double factor, Operand operand) => factor == 1 ? operand : Stack.Multiply(operand, Stack.Number(factor), 0);

    public Operand Power(Operand operand, double exponent) => Stack.Power(operand, Stack.Number(exponent), 0);

    public Operand Combine(Operation operation, Operand left, Operand right)
    {
        Reading.CountStep();
        return operation switch
        {
            Operation.Add => Stack.Add(left, right, 0),
            Operation.Subtract => Stack.Add(left, Stack.Negate(right), 0),
            Operation.Multiply => Stack.Multiply(left, right, 0),
            Operation.Divide => Stack.Divide(left, right, 0),
            _ => Stack.Power(left, right, 0),
        };
    }
}
