using PerspectiveApi.Modeling.Expressions;

namespace PerspectiveApi.Solving.Algebra;

/// <summary>Runs a postfix program on expansions. A result that is finite also proves that the program is defined for all large t.</summary>
internal static class Expansions
{
    /// <summary>The terms of a Taylor series that are kept after the first.</summary>
    private const int Degree = 3;

    /// <summary>An exponential that falls faster than every power of t is said to fall like this one.</summary>
    private static readonly Growth Vanishing = new(0, -1000);

    private static Expansion Unknown { get; } = Expansion.Of(double.NaN);

    public static Expansion Of(IEnumerable<Instruction> program, Func<int, Expansion> variableAt) =>
        Postfix.Run(program, number => Expansion.Of(number), variableAt, Apply, Combine);

    private static double ValueOf(Expansion constant) => constant.CoefficientOf(Growth.Constant);

    private static Expansion Combine(Operation operation, Expansion left, Expansion right) => operation switch
    {
        _ when !left.IsFinite || !right.IsFinite => Unknown,
        Operation.Add => left.Plus(right),
        Operation.Subtract => left.Plus(right.Times(-1)),
        Operation.Multiply => left.Times(right),
        _ when left.IsConstant && right.IsConstant => Expansion.Of(operation.Apply(ValueOf(left), ValueOf(right))),
        Operation.Divide => left.Times(Power(right, -1)),
        _ => right.IsConstant ? Power(left, ValueOf(right)) : Exp(right.Times(Log(left))),
    };

    private static Expansion Apply(Operation operation, Expansion u) => operation switch
    {
        _ when !u.IsFinite => Unknown,
        Operation.Negate => u.Times(-1),
        _ when u.IsConstant => Expansion.Of(operation.Apply(ValueOf(u))),
        Operation.Exp => Exp(u),
        Operation.Log => Log(u),
        Operation.Log2 => Log(u).Times(1 / Math.Log(2)),
        Operation.Log10 => Log(u).Times(1 / Math.Log(10)),
        Operation.Sqrt => Power(u, 0.5),
        Operation.Abs => u.Times(u.Sign ?? 1),
        Operation.Asinh when u.Sign is { } sign => Log(u.Times(sign).Plus(Power(u.Times(u).Plus(Expansion.Of(1)), 0.5))).Times(sign),
        Operation.Asinh => u,

        // A wave is bounded, and moves by no more than its argument does.
        _ => u.Without(Growth.Constant).Envelope is { Trend: < 0 } rest
            ? Expansion.Of(operation.Apply(ValueOf(u))).Plus(Expansion.Within(rest)) : Expansion.Within(Growth.Constant),
    };

    /// <summary>(c·g·(1 + r))^p = c^p·g^p·(1 + r)^p, where c·g is the leading term.</summary>
    private static Expansion Power(Expansion u, double exponent)
    {
        if (u.Leader is not var (growth, coefficient))
            return exponent > 0 && double.IsInteger(exponent) ? Expansion.Within(u.Envelope?.Raised(exponent)) : Unknown;
        var power = Math.Pow(coefficient, exponent);
        return power == 0 ? Unknown : Expansion.Of(power, growth.Raised(exponent)).Times(Series(Ratio(u), k => (exponent - k + 1) / k));
    }

    /// <summary>log(c·g·(1 + r)) = log(c) + log(g) + r·(1 − r/2 + r²/3 − …).</summary>
    private static Expansion Log(Expansion u)
    {
        if (u.Leader is not ({ LogLogs: 0 } growth, > 0 and var coefficient))
            return Unknown;
        var ratio = Ratio(u);
        return Expansion.Sum([
            Expansion.Of(growth.Rate, Growth.Linear), Expansion.Of(growth.Power, Growth.Logarithmic),
            Expansion.Of(growth.Logs, Growth.DoublyLogarithmic), Expansion.Of(Math.Log(coefficient)),
            ratio.Times(Series(ratio, k => -k / (k + 1.0)))]);
    }

    /// <summary>exp(a·t + b·log(t) + c + r) = exp(c)·exp(a·t)·t^b·exp(r), where r vanishes.</summary>
    private static Expansion Exp(Expansion u)
    {
        var rest = u.Without(Growth.Linear, Growth.Logarithmic, Growth.Constant);
        var growth = new Growth(u.CoefficientOf(Growth.Linear), u.CoefficientOf(Growth.Logarithmic));
        if (rest.Envelope is not { Trend: >= 0 } && Math.Exp(ValueOf(u)) is var factor && double.IsNormal(factor))
            return Expansion.Of(factor, growth).Times(Series(rest, k => 1.0 / k));
        return rest.IsFinite && rest.Envelope is not { Trend: > 0 } ? Expansion.Within(growth)
            : u.Leader is (var leading, < 0) && leading.Beside(Growth.Logarithmic) > 0 ? Expansion.Within(Vanishing)
            : Unknown;
    }

    /// <summary>The r for which u is its leading term times 1 + r.</summary>
    private static Expansion Ratio(Expansion u)
    {
        var (growth, coefficient) = u.Leader!.Value;
        return u.Without(growth).Times(Expansion.Of(1 / coefficient, growth.Raised(-1)));
    }

    /// <summary>Σ aₖ·rᵏ for an r that vanishes, where a₀ = 1.</summary>
    /// <param name="step">aₖ/aₖ₋₁.</param>
    private static Expansion Series(Expansion r, Func<int, double> step)
    {
        List<Expansion> parts = [Expansion.Of(1)];
        for (var k = 1; k <= Degree + 1; k++)
            parts.Add(parts[^1].Times(r).Times(step(k)));
        parts[^1] = parts[^1].IsFinite ? Expansion.Within(parts[^1].Envelope) : Unknown;
        return Expansion.Sum(parts);
    }
}
