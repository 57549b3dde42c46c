namespace PerspectiveApi.Modeling.Expressions;

public enum Operation
{
    Number,
    Variable,
    Add,
    Subtract,
    Multiply,
    Divide,
    Power,
    Negate,
    Exp,
    Log,
    Log2,
    Log10,
    Sqrt,
    Abs,
    Sin,
    Cos,
    Asinh,
}

internal static class Operations
{
    public static bool IsBinary(this Operation operation) => operation is >= Operation.Add and <= Operation.Power;

    /// <summary>0/0 and 0·∞ count as 0, so that x²/y and x·log(x) have their limits at the origin.</summary>
    public static double Apply(this Operation operation, double left, double right) => operation switch
    {
        Operation.Multiply when (left == 0 && double.IsInfinity(right)) || (right == 0 && double.IsInfinity(left)) => 0,
        Operation.Divide when left == 0 && right == 0 => 0,
        Operation.Add => left + right,
        Operation.Subtract => left - right,
        Operation.Multiply => left * right,
        Operation.Divide => left / right,
        Operation.Power when double.IsNaN(left) || double.IsNaN(right) => double.NaN, // Math.Pow would make 1 of NaN^0 and 1^NaN.
        Operation.Power => Math.Pow(left, right),
        _ => throw new ArgumentOutOfRangeException(nameof(operation)),
    };

    public static double Apply(this Operation operation, double argument) => operation switch
    {
        Operation.Negate => -argument,
        Operation.Exp => Math.Exp(argument),
        Operation.Log => Math.Log(argument),
        Operation.Log2 => Math.Log2(argument),
        Operation.Log10 => Math.Log10(argument),
        Operation.Sqrt => Math.Sqrt(argument),
        Operation.Abs => Math.Abs(argument),
        Operation.Sin => Math.Sin(argument),
        Operation.Cos => Math.Cos(argument),
        Operation.Asinh => Math.Asinh(argument),
        _ => throw new ArgumentOutOfRangeException(nameof(operation)),
    };
}
