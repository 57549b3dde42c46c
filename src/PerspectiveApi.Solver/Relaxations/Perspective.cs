using PerspectiveApi.Solving.Algebra;

namespace PerspectiveApi.Solving.Relaxations;

/// <summary>The perspective reformulation of atoms: W ⋛ y·f((X − X⁰·(1 − y))/y) + f⁰·(1 − y), for the first switch y of each.</summary>
internal static class Perspective
{
    public static void Apply(Draft draft, Formulation formulation, Switches switches)
    {
        for (var index = 0; index < formulation.Atoms.Length; index++)
        {
            if (SwitchOf(draft.Atoms[index], switches) is { } found)
                draft.Atoms[index] = Strengthen(draft, draft.Atoms[index], found);
        }
    }

    /// <summary>The switch that an atom's perspective is taken with, if it gains from one.</summary>
    public static AtomSwitch? SwitchOf(Atom atom, Switches switches) => atom.IsConvex && switches.Of(atom) is [var first, ..]
        && (atom.S.IsConstant || (atom.S.Column == first.On.Column && first.OffS != 0 && SizeWhileOn(atom, first) > 0)) ? first : null;

    /// <summary>An atom's range allows for integrality and other rows. A relaxation follows the curve over all that the bounds allow.</summary>
    public static void WidenRanges(Draft draft, Formulation formulation)
    {
        foreach (var (index, atom) in formulation.Atoms.Index())
        {
            if (atom.Curve is not { } curve)
                continue;
            var (x, s) = (atom.X.RangeIn(formulation.Lower, formulation.Upper), atom.S.RangeIn(formulation.Lower, formulation.Upper));
            var wide = (atom with { Range = curve.Domain }).Arguments(x, s);
            bool Fits(Interval range) =>
                !range.IsEmpty && curve.ShapeOn(range).HasFlag(atom.Shape) && (curve as CompositeCurve)?.IsDefinedOn(range) != false;
            draft.Atoms[index] =
                atom with { Range = new[] { wide, atom.Range with { Upper = wide.Upper } }.FirstOrDefault(Fits, atom.Range).Hull(atom.Range) };
        }
    }

    private static double SizeWhileOn(Atom atom, AtomSwitch found) => atom.S.Scale * found.On.TrueValue + atom.S.Offset;

    private static Atom Strengthen(Draft draft, Atom atom, AtomSwitch found)
    {
        var (on, off, size) = (found.On.AsOperand, found.On.Negated.AsOperand, SizeWhileOn(atom, found));
        var value = atom.W;
        if (found.OffValue != 0)
        {
            value = new Operand(draft.AddColumn(Interval.All), atom.Unit);
            var rest = new AffineBuilder().Add(1 / atom.Unit, atom.W).Add(-found.OffValue / atom.Unit, off).Add(-1, value.Column).Build();
            var tie = rest.Within(atom.Sides == Sides.Below ? double.NegativeInfinity : 0, atom.Sides == Sides.Above ? double.PositiveInfinity : 0);
            draft.AddTie(tie, value.Column, atom.W.Column);
        }

        var x = new AffineBuilder().Add(1, atom.X).Add(-found.OffX, off).Build();
        return atom with { W = value, X = draft.ToOperand(x, Math.Abs(atom.X.Scale)), S = new Operand(on.Column, size * on.Scale, size * on.Offset) };
    }
}
