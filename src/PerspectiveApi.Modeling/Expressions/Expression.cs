using System.Collections.Immutable;

namespace PerspectiveApi.Modeling.Expressions;

/// <summary>A nonlinear term as a flat program in postfix order, so that no depth of nesting needs recursion.</summary>
public sealed record Expression(ImmutableArray<Instruction> Program)
{
    /// <summary>The variables that it reads, with repeats.</summary>
    internal IEnumerable<int> Variables() => Program.Where(step => step.Operation == Operation.Variable).Select(step => step.Variable);

    /// <summary>The value at a point; NaN outside the domain.</summary>
    public double Evaluate(ReadOnlySpan<double> values)
    {
        var stack = new Stack<double>();
        foreach (var (operation, variable, number) in Program)
        {
            stack.Push(operation switch
            {
                Operation.Number => number,
                Operation.Variable => values[variable],
                _ when operation.IsBinary() => operation.Apply(right: stack.Pop(), left: stack.Pop()),
                _ => operation.Apply(stack.Pop()),
            });
        }

        return stack.Pop();
    }
}

/// <summary>One step of an <see cref="Expression"/>. Only a leaf uses <paramref name="Variable"/> or <paramref name="Number"/>.</summary>
public readonly record struct Instruction(Operation Operation, int Variable = 0, double Number = 0);
