using PerspectiveApi.Modeling.Expressions;

namespace PerspectiveApi.Solving.Engines.Dense;

/// <summary>Weight·log(1 + exp(u)), or Weight·exp(u), of a linear form u.</summary>
internal sealed record Loss(bool IsLogistic, double Weight, LossSum Argument);

/// <summary>A constant, linear terms and losses.</summary>
internal sealed class LossSum
{
    public double Constant { get; private set; }

    public List<(int Variable, double Coefficient)> Terms { get; } = [];

    public List<Loss> Losses { get; } = [];

    private bool IsConstant => Terms.Count + Losses.Count == 0;

    /// <summary>factor times the sum of the expressions, as a logistic or Poisson regression has them; null if any is of another kind.</summary>
    public static LossSum? Read(IEnumerable<Expression> expressions, double factor)
    {
        var total = new LossSum();
        foreach (var expression in expressions)
        {
            if (Read(expression) is not { } sum)
                return null;
            total.Add(factor, sum);
        }

        return total;
    }

    private static LossSum? Read(Expression expression)
    {
        var stack = new Stack<LossSum>();
        foreach (var (operation, variable, number) in expression.Program)
        {
            var last = operation is Operation.Number or Operation.Variable ? null : stack.Pop();
            var first = operation.IsBinary() ? stack.Pop() : null;
            var sum = operation switch
            {
                Operation.Number => new LossSum { Constant = number },
                Operation.Variable => new LossSum { Terms = { (variable, 1) } },
                Operation.Add => first!.Add(1, last!),
                Operation.Subtract => first!.Add(-1, last!),
                Operation.Negate => new LossSum().Add(-1, last!),
                Operation.Multiply when first!.IsConstant => new LossSum().Add(first.Constant, last!),
                Operation.Multiply when last!.IsConstant => new LossSum().Add(last.Constant, first!),
                Operation.Divide when last!.IsConstant => new LossSum().Add(1 / last.Constant, first!),
                Operation.Exp when last!.Losses is [] => new LossSum { Losses = { new Loss(IsLogistic: false, 1, last) } },
                Operation.Log => last!.Logarithm(),
                _ => null,
            };
            if (sum is null)
                return null;
            stack.Push(sum);
        }

        return stack.Pop();
    }

    /// <summary>log(c + w·exp(u)) = log c + log(1 + exp(u + log(w/c))). Of two exponentials, the second is divided out first.</summary>
    private LossSum? Logarithm()
    {
        if (this is { Constant: 0, Terms: [], Losses: [(IsLogistic: false, _, _) first, (IsLogistic: false, _, _) second] })
        {
            var quotient = new LossSum { Constant = second.Weight, Losses = { first with { Argument = first.Argument.Add(-1, second.Argument) } } };
            return quotient.Logarithm()?.Add(1, second.Argument);
        }

        if (this is not { Constant: > 0, Terms: [], Losses: [(IsLogistic: false, > 0 and var weight, var argument)] })
            return null;
        argument.Constant += Math.Log(weight / Constant);
        return new LossSum { Constant = Math.Log(Constant), Losses = { new Loss(IsLogistic: true, 1, argument) } };
    }

    private LossSum Add(double factor, LossSum other)
    {
        Constant += factor * other.Constant;
        foreach (var (variable, coefficient) in other.Terms)
            Terms.Add((variable, factor * coefficient));
        foreach (var loss in other.Losses)
            Losses.Add(loss with { Weight = factor * loss.Weight });
        return this;
    }
}
