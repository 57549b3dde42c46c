using PerspectiveApi.Solving.Algebra;
using PerspectiveApi.Solving.Detection;

namespace PerspectiveApi.Solving.Engines.General;

/// <summary>
/// Units come from the bounds, and tolerances from the units: x⁴ on [−100, 100] is held only to about 1. Once tightening has shown that the
/// solutions lie in a far smaller box, the model is lifted again with that box as its bounds.
/// </summary>
internal static class FinerUnits
{
    /// <summary>A term whose range is below this share of its unit has lost that much accuracy.</summary>
    private const double Small = 1e-2;

    /// <summary>The way back from presolve is read one column at a time, which takes quadratic time.</summary>
    private const long MostWork = 4_000_000;

    /// <summary>The model within the bounds of a presolved formulation; null when that would gain too little.</summary>
    public static Model? TryNarrow(LiftedModel lifted, Presolved presolved)
    {
        var (formulation, variables) = (presolved.Formulation, lifted.Model.Variables);
        var small = formulation.Atoms.Count(atom => atom.W.RangeIn(formulation.Lower, formulation.Upper).Magnitude < Small * atom.Unit);
        if (small == 0 || 4 * small < formulation.Atoms.Length || (long)formulation.ColumnCount * lifted.Formulation.ColumnCount > MostWork)
            return null;
        var (lower, upper, gains) = (variables.Lower.ToArray(), variables.Upper.ToArray(), false);
        foreach (var (variable, found) in Ranges(lifted, presolved).Index())
        {
            var range = found.Plus(new Interval(-0.01, 0.01).Times(found.Magnitude)).Intersect(new Interval(lower[variable], upper[variable]));
            if (variables.IsIntegral(variable) || !(range.Width > 0) || !(found.Magnitude > 1e-9 * lifted.UnitOf(variable)))
                continue;
            (lower[variable], upper[variable]) = range;
            gains |= range.Magnitude < lifted.UnitOf(variable) / 2;
        }

        return gains ? lifted.Model with { Variables = variables with { Lower = [.. lower], Upper = [.. upper] } } : null;
    }

    /// <summary>Gives finer units to the terms whose usual error would show in a cost of this size. Null when there is none.</summary>
    public static Atom[]? TrySharpen(Formulation formulation, double cost)
    {
        var atoms = Array.ConvertAll(formulation.Atoms, atom => !atom.W.IsConstant
            && Math.Abs(atom.W.Scale) * Math.Max(Math.Abs(cost / formulation.Cost[atom.W.Column]), 1e-5) is var unit && unit < 0.01 * atom.Unit
            ? atom with { Unit = unit } : atom);
        return atoms.SequenceEqual(formulation.Atoms, ReferenceEqualityComparer.Instance) ? null : atoms;
    }

    /// <summary>Each variable of the model is an affine function of the presolved columns.</summary>
    private static Interval[] Ranges(LiftedModel lifted, Presolved presolved)
    {
        var point = new double[presolved.Formulation.ColumnCount];
        var origin = lifted.ToValues(presolved.ToLifted([.. point]));
        var ranges = Array.ConvertAll(origin, Interval.At);
        for (var column = 0; column < point.Length; point[column++] = 0)
        {
            point[column] = 1;
            foreach (var (variable, value) in lifted.ToValues(presolved.ToLifted([.. point])).Index())
                ranges[variable] = ranges[variable].Plus(presolved.Formulation.RangeOf(column).Times(value - origin[variable]));
        }

        return ranges;
    }
}
