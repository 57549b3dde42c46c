using PerspectiveApi.Modeling.Expressions;

namespace PerspectiveApi.Solving.Algebra;

/// <summary>How a function curves over a range. A linear function has both flags.</summary>
[Flags]
internal enum Shape
{
    Unknown = 0,
    Convex = 1,
    Concave = 2,
}

/// <summary>A function φ of one variable. Ranges are cut to its domain before use, and points must lie inside it.</summary>
/// <param name="name">The word by which a user knows it.</param>
internal abstract class Curve(string name)
{
    public string Name => name;

    public virtual Interval Domain => Interval.All;

    /// <summary>The postfix program of φ, around that of its argument.</summary>
    public abstract Instruction[] Write(Instruction[] u);

    public abstract Jet At(double u);

    /// <summary>Holds φ(u) for every u in the range.</summary>
    public abstract Interval Enclose(Interval range);

    /// <summary>Holds φ, φ' and φ''. Across a pole or a kink the derivatives are unbounded.</summary>
    public abstract JetRange EncloseJet(Interval range);

    /// <summary>Holds every u in the range with φ(u) among the values.</summary>
    public virtual Interval Preimage(Interval values, Interval range) => range;

    /// <summary>The limit of φ(t·direction)/t as t grows, for a direction of 1 or −1; NaN outside the domain or when not known.</summary>
    public virtual double Recession(int direction) => double.NaN;

    public virtual Shape ShapeOn(Interval range) => ShapeOf(EncloseJet(range.Intersect(Domain)).Bend);

    /// <summary>1 when φ never falls over the range, −1 when it never rises, and otherwise 0.</summary>
    public int TrendOn(Interval range) => EncloseJet(range.Intersect(Domain)).Slope switch { { Lower: >= 0 } => 1, { Upper: <= 0 } => -1, _ => 0 };

    protected static Shape ShapeOf(Interval bend) => (bend.Lower >= 0 ? Shape.Convex : 0) | (bend.Upper <= 0 ? Shape.Concave : 0);
}
