using PerspectiveApi.Modeling.Expressions;

namespace PerspectiveApi.Formats.Algebra;

/// <summary>The functions that a model has no operation for, written with those that it has.</summary>
/// <typeparam name="T">An expression, which may be used more than once.</typeparam>
internal sealed class Compounds<T>(Func<double, T> number, Func<Operation, T, T> unary, Func<Operation, T, T, T> binary, Func<double, T, T> scale)
{
    public T Square(T x) => binary(Operation.Power, x, number(2));

    public T Tan(T x) => Over(unary(Operation.Sin, x), unary(Operation.Cos, x));

    public T Sinh(T x) => scale(0.5, Minus(Exp(x), Exp(unary(Operation.Negate, x))));

    public T Cosh(T x) => scale(0.5, Plus(Exp(x), Exp(unary(Operation.Negate, x))));

    public T Tanh(T x) => Minus(number(1), Over(number(2), Plus(Exp(scale(2, x)), number(1))));

    public T Atanh(T x) => scale(0.5, Minus(Log(Plus(number(1), x)), Log(Minus(number(1), x))));

    public T Acosh(T x) => Log(Plus(x, unary(Operation.Sqrt, Plus(Square(x), number(-1)))));

    public T Max(ReadOnlySpan<T> list) => Extreme(Operation.Add, list);

    public T Min(ReadOnlySpan<T> list) => Extreme(Operation.Subtract, list);

    /// <summary>(a + b ± |a − b|) / 2. Halving the list keeps the depth logarithmic.</summary>
    private T Extreme(Operation sign, ReadOnlySpan<T> list)
    {
        if (list.Length == 1)
            return list[0];
        var (first, second) = (Extreme(sign, list[..(list.Length / 2)]), Extreme(sign, list[(list.Length / 2)..]));
        return scale(0.5, binary(sign, Plus(first, second), unary(Operation.Abs, Minus(first, second))));
    }

    private T Plus(T left, T right) => binary(Operation.Add, left, right);

    private T Minus(T left, T right) => binary(Operation.Subtract, left, right);

    private T Over(T left, T right) => binary(Operation.Divide, left, right);

    private T Exp(T x) => unary(Operation.Exp, x);

    private T Log(T x) => unary(Operation.Log, x);
}
