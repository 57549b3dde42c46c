namespace PerspectiveApi.Solving.Tests.Verdicts;

/// <summary>An expression as text and as code, with a range that holds its values on the box. Outside its domain the value is NaN.</summary>
/// <param name="Text">It needs no brackets around it.</param>
internal sealed record Tree(string Text, Func<double[], double> Value, double Low, double High)
{
    public double Size => Math.Max(Math.Abs(Low), Math.Abs(High));

    public static Tree Constant(double value) => new(value < 0 ? $"({value})" : $"{value}", _ => value, value, value);

    public static Tree operator +(Tree left, Tree right) =>
        new($"({left.Text} + {right.Text})", point => left.Value(point) + right.Value(point), left.Low + right.Low, left.High + right.High);

    public static Tree operator -(Tree left, Tree right) =>
        new($"({left.Text} - {right.Text})", point => left.Value(point) - right.Value(point), left.Low - right.High, left.High - right.Low);

    public static Tree operator -(Tree tree) => new($"(-{tree.Text})", point => -tree.Value(point), -tree.High, -tree.Low);

    public static Tree operator *(Tree left, Tree right) => Combine(left, "*", right, (first, second) => first * second);

    /// <summary>The divisor's range must not hold 0.</summary>
    public static Tree operator /(Tree left, Tree right) => Combine(left, "/", right, (first, second) => first / second);

    public static Tree operator *(double factor, Tree tree) => factor == 1 ? tree : Constant(factor) * tree;

    public static Tree operator +(Tree tree, double shift) => shift == 0 ? tree : shift > 0 ? tree + Constant(shift) : tree - Constant(-shift);

    /// <summary>The range of the base must be positive.</summary>
    /// <summary>A point outside the domain of either part is outside the power's, though Math.Pow makes 1 of NaN^0.</summary>
    public Tree ToThe(Tree exponent) => Combine(this, "^", exponent, (a, b) => double.IsNaN(a) || double.IsNaN(b) ? double.NaN : Math.Pow(a, b));

    public Tree ToThe(double exponent) => Apply($"({Text}^{Constant(exponent).Text})", value => Math.Pow(value, exponent));

    public Tree Call(string function, Func<double, double> apply) => Apply($"{function}({Text})", apply);

    /// <param name="apply">Monotone on each side of 0.</param>
    public Tree Apply(string text, Func<double, double> apply)
    {
        double[] extremes = [apply(Low), apply(High), apply(Math.Clamp(0, Low, High))];
        var defined = extremes.Where(extreme => !double.IsNaN(extreme)).ToList();
        return new Tree(text, point => apply(Value(point)), defined.Min(), defined.Max());
    }

    /// <param name="combine">Monotone in each argument while the other is held.</param>
    private static Tree Combine(Tree left, string symbol, Tree right, Func<double, double, double> combine)
    {
        double[] corners = [.. new[] { left.Low, left.High }.SelectMany(end => new[] { combine(end, right.Low), combine(end, right.High) })];
        return new Tree($"({left.Text}{symbol}{right.Text})", point => combine(left.Value(point), right.Value(point)), corners.Min(), corners.Max());
    }
}
