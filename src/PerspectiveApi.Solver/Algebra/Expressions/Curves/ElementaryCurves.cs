using PerspectiveApi.Modeling.Expressions;

namespace PerspectiveApi.Solving.Algebra;

internal sealed class ExpCurve() : Curve("exp")
{
    /// <summary>A smaller value has lost digits to underflow, and may lie anywhere from 0 to this.</summary>
    private const double Least = 1e-300;

    public static ExpCurve Instance { get; } = new();

    public override Instruction[] Write(Instruction[] u) => [.. u, new(Operation.Exp)];

    public override Jet At(double u)
    {
        var value = Math.Exp(u);
        return new Jet(value, value, value);
    }

    public override Interval Enclose(Interval range) =>
        new Interval(Math.Exp(range.Lower) is >= Least and var lower ? lower : 0, Math.Max(Math.Exp(range.Upper), Least)).Outward();

    public override JetRange EncloseJet(Interval range) => new(Enclose(range), Enclose(range), Enclose(range));

    public override Interval Preimage(Interval values, Interval range) =>
        values.Upper < 0 ? Interval.Empty : LogCurve.Instance.Enclose(new Interval(values.Lower, Math.Max(values.Upper, Least))).Intersect(range);

    public override double Recession(int direction) => direction > 0 ? double.PositiveInfinity : 0;
}

internal sealed class LogCurve() : Curve("log")
{
    public static LogCurve Instance { get; } = new();

    public override Interval Domain => Interval.Nonnegative;

    public override Instruction[] Write(Instruction[] u) => [.. u, new(Operation.Log)];

    public override Jet At(double u) => new(Math.Log(u), 1 / u, -1 / (u * u));

    public override Interval Enclose(Interval range) =>
        range.Upper <= 0 ? Interval.Empty : new Interval(Math.Log(Math.Max(range.Lower, 0)), Math.Log(range.Upper)).Outward();

    public override JetRange EncloseJet(Interval range)
    {
        var slope = Interval.At(1).DividedBy(range.Intersect(Domain));
        return new JetRange(Enclose(range), slope, slope.Times(slope).Times(-1));
    }

    public override Interval Preimage(Interval values, Interval range) => ExpCurve.Instance.Enclose(values).Intersect(range);

    public override double Recession(int direction) => direction > 0 ? 0 : double.NaN;
}

/// <summary>u·log(u), which is 0 at 0.</summary>
internal sealed class EntropyCurve() : Curve("log")
{
    public static EntropyCurve Instance { get; } = new();

    public override Interval Domain => Interval.Nonnegative;

    public override Instruction[] Write(Instruction[] u) => [.. u, .. u, new(Operation.Log), new(Operation.Multiply)];

    public override Jet At(double u) => new(u == 0 ? 0 : u * Math.Log(u), Math.Log(u) + 1, 1 / u);

    public override Interval Enclose(Interval range) => (range = range.Intersect(Domain)).IsEmpty ? Interval.Empty
        : new Interval(At(range.Clamp(1 / Math.E)).Value, Math.Max(At(range.Lower).Value, At(range.Upper).Value)).Outward();

    public override JetRange EncloseJet(Interval range) =>
        new(Enclose(range), LogCurve.Instance.Enclose(range).Plus(Interval.At(1)), Interval.At(1).DividedBy(range.Intersect(Domain)));

    /// <summary>Uses u − 1 ≤ u·log(u).</summary>
    public override Interval Preimage(Interval values, Interval range) => range.Intersect(new Interval(0, values.Upper + 1).Outward());

    public override double Recession(int direction) => direction > 0 ? double.PositiveInfinity : double.NaN;
}

/// <summary>log(u + √(u² + 1)), which as written loses all its digits far to the left.</summary>
internal sealed class AsinhCurve() : Curve("asinh")
{
    public static AsinhCurve Instance { get; } = new();

    public override Instruction[] Write(Instruction[] u) => [.. u, new(Operation.Asinh)];

    public override Jet At(double u)
    {
        var slope = 1 / double.Hypot(u, 1);
        return new Jet(Math.Asinh(u), slope, -u * slope * slope * slope);
    }

    public override Interval Enclose(Interval range) => new Interval(Math.Asinh(range.Lower), Math.Asinh(range.Upper)).Outward();

    /// <summary>The bend is −u·slope³, and |u|·slope is below 1.</summary>
    public override JetRange EncloseJet(Interval range)
    {
        var slope = new Interval(At(range.Magnitude).Slope, At(range.Clamp(0)).Slope).Outward();
        var bend = range.Times(slope).Intersect(new Interval(-1, 1)).Times(slope).Times(slope).Times(-1);
        return new JetRange(Enclose(range), slope, bend);
    }

    public override Interval Preimage(Interval values, Interval range) =>
        new Interval(Math.Sinh(values.Lower), Math.Sinh(values.Upper)).Outward().Intersect(range);

    public override double Recession(int direction) => 0;
}

/// <summary>u/u, which is 0 at 0 and otherwise 1.</summary>
internal sealed class NonzeroCurve() : Curve("a quotient")
{
    public static NonzeroCurve Instance { get; } = new();

    public override Instruction[] Write(Instruction[] u) => [.. u, .. u, new(Operation.Divide)];

    public override Jet At(double u) => new(u == 0 ? 0 : 1, 0, 0);

    public override Interval Enclose(Interval range) => new(range.HasZero ? 0 : 1, range.IsZero ? 0 : 1);

    public override JetRange EncloseJet(Interval range) =>
        range.HasZero ? new JetRange(Enclose(range), Interval.All, Interval.All) : new JetRange(Enclose(range), default, default);

    public override Interval Preimage(Interval values, Interval range) => values.Upper < 0.5 ? range.Intersect(default) : range;

    public override double Recession(int direction) => 0;
}

internal sealed class AbsCurve() : Curve("abs")
{
    public static AbsCurve Instance { get; } = new();

    public override Instruction[] Write(Instruction[] u) => [.. u, new(Operation.Abs)];

    public override Jet At(double u) => new(Math.Abs(u), u < 0 ? -1 : 1, 0);

    public override Interval Enclose(Interval range) => new(Math.Abs(range.Clamp(0)), range.Magnitude);

    public override JetRange EncloseJet(Interval range) => range.Lower < 0 && range.Upper > 0
        ? new JetRange(Enclose(range), new Interval(-1, 1), Interval.Nonnegative)
        : new JetRange(Enclose(range), Interval.At(range.Lower < 0 ? -1 : 1), default);

    /// <summary>The slope at 0 is that of the right side, so a range that ends there from the left is not linear to a tangent.</summary>
    public override Shape ShapeOn(Interval range) => range.Lower < 0 && range.Upper >= 0 ? Shape.Convex : Shape.Convex | Shape.Concave;

    public override Interval Preimage(Interval values, Interval range) =>
        values.Intersect(Interval.Nonnegative).Intersect(range).Hull(values.Intersect(Interval.Nonnegative).Times(-1).Intersect(range));

    public override double Recession(int direction) => 1;
}

/// <summary>sin(u), or cos(u), which is the same wave a quarter turn ahead.</summary>
internal sealed class WaveCurve(int quarterTurns) : Curve(quarterTurns == 0 ? "sin" : "cos")
{
    public static WaveCurve Sin { get; } = new(0);

    public static WaveCurve Cos { get; } = new(1);

    public override Instruction[] Write(Instruction[] u) => [.. u, new(quarterTurns == 0 ? Operation.Sin : Operation.Cos)];

    public override Jet At(double u)
    {
        var (sin, cos) = Math.SinCos(u);
        return quarterTurns == 0 ? new Jet(sin, cos, -sin) : new Jet(cos, -sin, -cos);
    }

    public override Interval Enclose(Interval range) => Enclose(range, quarterTurns);

    public override JetRange EncloseJet(Interval range) => new(Enclose(range), Enclose(range, quarterTurns + 1), Enclose(range).Times(-1));

    public override double Recession(int direction) => 0;

    private static Interval Enclose(Interval range, int turns)
    {
        if (!(range.Width < 2 * Math.PI) || range.Magnitude > 1e8)
            return new Interval(-1, 1);
        double Wave(double u) => turns switch { 0 => Math.Sin(u), 1 => Math.Cos(u), _ => -Math.Sin(u) };
        bool Passes(double phase) => phase + 2 * Math.PI * Math.Ceiling((range.Lower - phase) / (2 * Math.PI)) <= range.Upper;
        var ends = Interval.Between(Wave(range.Lower), Wave(range.Upper)).Outward().Intersect(new Interval(-1, 1));
        var crest = (1 - turns) * Math.PI / 2;
        return new Interval(Passes(crest + Math.PI) ? -1 : ends.Lower, Passes(crest) ? 1 : ends.Upper);
    }
}
