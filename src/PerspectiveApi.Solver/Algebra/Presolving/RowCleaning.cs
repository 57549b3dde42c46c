using PerspectiveApi.Numerics;
using PerspectiveApi.Numerics.LinearProgramming;

namespace PerspectiveApi.Solving.Algebra;

/// <summary>One pass that propagates the bounds, and then drops or simplifies the rows and atoms that they decide.</summary>
internal static class RowCleaning
{
    /// <summary>A term below the first is within the noise of its row. So is an integer's below the second, beside ordinary terms.</summary>
    private const double Faint = 1e-11;
    private const double FaintInteger = 1e-8;

    /// <returns>Null when there is no solution.</returns>
    public static Formulation? Run(Formulation formulation)
    {
        formulation = formulation with { Rows = Array.ConvertAll(formulation.Rows, row => WithoutFaintTerms(row, formulation)) };
        var domain = new Domain(formulation);
        foreach (var row in formulation.Rows.Where(row => row is { Columns.Length: 1, When: null }))
        {
            var range = new Interval(row.Lower, row.Upper).DividedBy(row.Values[0]);
            if (!domain.TryRestrict(row.Columns[0], range.Lower, range.Upper))
                return null;
        }

        if (!domain.TryPropagateAll())
            return null;
        var (rows, atoms) = (new List<Row>(), new List<Atom>());
        foreach (var atom in formulation.Atoms)
        {
            if (LinearRows(atom, domain) is { } linear)
                rows.AddRange(linear);
            else
                atoms.Add(Narrow(atom, domain));
        }

        var (kept, lastLike) = (new List<Row?>(), new Dictionary<LinearRow, int>(ParallelRows.Instance));
        foreach (var stated in formulation.Rows.SelectMany(row => Conditions.WithoutHugeM(row, formulation)).Concat(rows)
            .Where(row => row.When is not { } when || !domain.IsTrue(when.Negated)))
        {
            foreach (var row in Conditions.Linearise(stated, domain.Lower, domain.Upper))
            {
                if (WithoutSlackSides(row, domain) is not { } needed)
                    continue;
                if (needed is { When: null, Columns.Length: > 0 } && lastLike.TryGetValue(needed, out var twin)
                    && Merge(kept[twin]!, needed) is { } merged)
                {
                    kept[twin] = merged;
                    continue;
                }

                if (needed is { When: null, Columns.Length: > 0 })
                    lastLike[needed] = kept.Count;
                kept.Add(needed);
            }
        }

        return formulation with
        {
            Lower = domain.Lower,
            Upper = domain.Upper,
            Rows = [.. kept.Select(row => Normalise(TightenIntegers(row!, formulation, domain)))],
            Atoms = [.. atoms],
        };
    }

    /// <summary>
    /// Moves into the sides the terms that can hardly move their row: what cancellation has left, or a big M that was tightened to a range of
    /// mere rounding. Dividing by one of those would make a bound, or decide a binary, by that rounding.
    /// </summary>
    private static Row WithoutFaintTerms(Row row, Formulation formulation)
    {
        if (!Array.Exists(row.Values, value => Math.Abs(value) < FaintInteger))
            return row;

        // Beside a term that can move, a faint integer may be all that tells two solutions apart.
        var isAllNoise = row.RangeIn(formulation.Lower, formulation.Upper).Width < Domain.Tolerance;
        var ofIntegers = !isAllNoise ? 0 : Vectors.MaxMagnitude(row.Values) >= Math.Sqrt(FaintInteger) ? FaintInteger : Faint;
        bool IsFaint(int k) => Math.Abs(row.Values[k]) * Math.Max(formulation.RangeOf(row.Columns[k]).Magnitude, 0.1)
            < (formulation.IsInteger[row.Columns[k]] ? ofIntegers : Faint);
        var (kept, sides) = (new List<int>(), new Interval(row.Lower, row.Upper));
        for (var k = 0; k < row.Columns.Length; k++)
        {
            if (IsFaint(k))
                sides = sides.Plus(formulation.RangeOf(row.Columns[k]).Scaled(-row.Values[k]));
            else
                kept.Add(k);
        }

        return row.WithTerms([.. kept.Select(k => row.Columns[k])], [.. kept.Select(k => row.Values[k])]).WithSides(sides.Lower, sides.Upper);
    }

    /// <summary>The rows that say all of an atom, when the bounds have made it linear.</summary>
    private static Row[]? LinearRows(Atom atom, Domain domain)
    {
        var (x, s) = (domain.RangeOf(atom.X), domain.RangeOf(atom.S));
        Row Equal(double weight, Operand operand) =>
            new AffineBuilder().Add(1 / atom.Unit, atom.W).Add(-weight / atom.Unit, operand).Build().Within(0, 0);
        if (atom.Curve is null)
            return s.Width == 0 ? [Equal(s.Lower, atom.X)] : x.Width == 0 ? [Equal(x.Lower, atom.S)] : null;
        if (x.Width == 0 && s.Width == 0)
            return atom.Function(x.Lower, s.Lower) is var value && double.IsFinite(value)
                ? [Equal(value, Operand.One)] : [Affine.Of(Operand.One).AtMost(0)];
        return null;
    }

    private static Atom Narrow(Atom atom, Domain domain)
    {
        var s = domain.RangeOf(atom.S);
        return atom.Curve is { } curve && s.Lower > 0 && atom.Arguments(domain.RangeOf(atom.X), s) is { IsEmpty: false } range && range != atom.Range
            ? atom with { Range = range, Shape = atom.IsConvex ? atom.Shape : atom.Shape | curve.ShapeOn(range) } : atom;
    }

    private static Row? WithoutSlackSides(Row row, Domain domain)
    {
        var range = row.RangeIn(domain.Lower, domain.Upper);
        var (holdsBelow, holdsAbove) = (range.Lower >= row.Lower - 1e-10, range.Upper <= row.Upper + 1e-10);
        return (holdsBelow && holdsAbove) || row is { Columns: [], When: null } ? null // Propagation has judged the empty ones.
            : row.IsEquality || !((holdsBelow && double.IsFinite(row.Lower)) || (holdsAbove && double.IsFinite(row.Upper))) ? row
            : row.WithSides(holdsBelow ? double.NegativeInfinity : row.Lower, holdsAbove ? double.PositiveInfinity : row.Upper);
    }

    /// <summary>One row for two parallel ones. Opposite sides stay apart unless they meet, so that each can still be tightened.</summary>
    private static Row? Merge(Row first, Row second)
    {
        var both = new Interval(first.Lower, first.Upper).Intersect(ParallelRows.SidesLike(second, first));
        if (both.IsBounded && Math.Abs(both.Width) <= Faint * Math.Max(both.IsEmpty ? 1 : 0, both.Magnitude))
            return first.WithSides(both.HasZero ? 0 : both.Lower, both.HasZero ? 0 : both.Lower);
        return both.IsEmpty || (both.IsBounded && double.IsInfinity(first.Upper - first.Lower)) ? null : first.WithSides(both.Lower, both.Upper);
    }

    /// <summary>Where one step of an integer from its worst bound makes a row slack, its coefficient can shrink until it just does.</summary>
    private static Row TightenIntegers(Row row, Formulation formulation, Domain domain)
    {
        if (row.When is not null || double.IsFinite(row.Lower) == double.IsFinite(row.Upper))
            return row;
        var (range, sign) = (row.RangeIn(domain.Lower, domain.Upper), double.IsFinite(row.Upper) ? 1 : -1);
        var (excess, side) = sign > 0 ? (range.Upper - row.Upper, row.Upper) : (row.Lower - range.Lower, row.Lower);
        double[]? values = null;
        for (var k = 0; k < row.Columns.Length && excess > 1e-4 && Math.Abs(side) < 1e6 * excess; k++)
        {
            var (column, value) = (row.Columns[k], row.Values[k]);
            if (!formulation.IsInteger[column] || !(Math.Abs(value) > 1.001 * excess && Math.Abs(value) < 1e6 * excess))
                continue;
            (values ??= [.. row.Values])[k] = Math.CopySign(excess, value);
            side -= (value - values[k]) * (sign * value > 0 ? domain.Upper[column] : domain.Lower[column]);
        }

        return values is null ? row : new Row(row.Columns, values, sign > 0 ? row.Lower : side, sign > 0 ? side : row.Upper);
    }

    /// <summary>Brings a row whose coefficients have all drifted away from 1 back to it.</summary>
    private static Row Normalise(Row row)
    {
        var (smallest, largest) = (double.PositiveInfinity, 0.0);
        foreach (var value in row.Values)
            (smallest, largest) = (Math.Min(smallest, Math.Abs(value)), Math.Max(largest, Math.Abs(value)));
        var size = largest < 0.1 ? largest : smallest > 10 ? smallest : 1;
        return size is 1 or 0 ? row : row.Times(Math.ScaleB(1, -Math.ILogB(size)));
    }
}
