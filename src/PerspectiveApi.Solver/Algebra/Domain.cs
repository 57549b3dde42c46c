using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using PerspectiveApi.Numerics;

namespace PerspectiveApi.Solving.Algebra;

/// <summary>The bounds of a formulation's columns, tightened by propagation through its rows and atoms, with a trail to undo changes.</summary>
internal sealed class Domain
{
    /// <summary>Bounds that cross by less than this are rounding, not a contradiction.</summary>
    public const double Tolerance = 1e-7;

    /// <summary>What one unit of <see cref="Work"/> costs, in the units of the budget.</summary>
    public const int WorkOfStep = 10;

    /// <summary>A continuous bound must cut off this share of the range to be worth passing on.</summary>
    private const double Progress = 0.03;

    /// <summary>A derived bound that keeps a column from 0 by less than this is what cancellation has left.</summary>
    private const double Residue = 1e-12;

    /// <summary>The share of a curve's value that presolve may have lost. Read back exactly, it could rule out a whole branch.</summary>
    private const double Noise = 1e-11;

    /// <summary>The share by which ranges are widened where that could save a branch.</summary>
    private const double BranchNoise = 1e-9;

    /// <summary>A bound that cuts less than this share of a unit off a curve's values may be noise, and says nothing of its argument.</summary>
    private const double Unseen = 1e-10;

    private readonly Formulation formulation;

    /// <summary>A column's bounds before each change.</summary>
    private readonly List<(int Column, double Lower, double Upper)> trail = [];

    private readonly Queue<int> queue = new();
    private readonly bool[] isQueued;
    private readonly Parabolas parabolas;

    /// <summary>The bound of such a column allows for the rounding of its row, since a square's root would make 1e-8 of it.</summary>
    private readonly bool[] isCurveValue;

    public Domain(Formulation formulation, Incidence? incidence = null)
    {
        (this.formulation, Incidence) = (formulation, incidence ?? new Incidence(formulation));
        (Lower, Upper, Rows) = ([.. formulation.Lower], [.. formulation.Upper], [.. formulation.Rows]);
        isQueued = new bool[Rows.Length + formulation.Atoms.Length];
        parabolas = new Parabolas(formulation);
        isCurveValue = new bool[Lower.Length];
        foreach (var atom in formulation.Atoms.Where(atom => atom is { Curve: not null, W.IsConstant: false }))
            isCurveValue[atom.W.Column] = true;
    }

    public double[] Lower { get; }

    public double[] Upper { get; }

    /// <summary>The formulation's rows. One may be replaced by a stronger row over the same columns, or fewer.</summary>
    public Row[] Rows { get; }

    public Incidence Incidence { get; }

    /// <summary>Longer rows are not propagated.</summary>
    public int LongestRow { get; set; } = int.MaxValue;

    /// <summary>A derived bound beyond this would only do harm to the arithmetic.</summary>
    public double Huge { get; init; } = 1e9;

    /// <summary>The share of their terms by which rows and curves are taken to be looser than they are.</summary>
    public double Slack { get; init; }

    /// <summary>Entries looked at so far.</summary>
    public long Work { get; private set; }

    /// <summary>The length of the trail, to undo to later.</summary>
    public int Mark => trail.Count;

    public Interval this[int column] => new(Lower[column], Upper[column]);

    public bool IsFixed(int column) => Lower[column] == Upper[column];

    public bool IsTrue(Literal literal) => literal.IsOn ? Lower[literal.Column] > 0.5 : Upper[literal.Column] < 0.5;

    public Interval RangeOf(Operand operand) => operand.RangeIn(Lower, Upper);

    /// <summary>The changes since a mark, oldest first.</summary>
    public ReadOnlySpan<(int Column, double Lower, double Upper)> Since(int mark) => CollectionsMarshal.AsSpan(trail)[mark..];

    public void Undo(int mark)
    {
        for (var entry = trail.Count - 1; entry >= mark; entry--)
            (Lower[trail[entry].Column], Upper[trail[entry].Column]) = (trail[entry].Lower, trail[entry].Upper);
        CollectionsMarshal.SetCount(trail, mark);
        ClearQueue();
    }

    public bool TrySet(Literal literal) => TryRestrict(literal.Column, literal.TrueValue, literal.TrueValue);

    /// <summary>Intersects a column's range with another, however little that gains. False when nothing is left.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool TryRestrict(int column, double lower, double upper)
    {
        var (oldLower, oldUpper) = (Lower[column], Upper[column]);
        if (formulation.IsInteger[column])
            (lower, upper) = (Math.Ceiling(lower - 1e-6) + 0.0, Math.Floor(upper + 1e-6));
        (lower, upper) = (lower > oldLower ? lower : oldLower, upper < oldUpper ? upper : oldUpper);
        if (lower > upper)
        {
            if (!(lower - upper <= Tolerance * Math.Max(1, Math.Min(Math.Abs(lower), Math.Abs(upper)))) || formulation.IsInteger[column])
                return false;
            lower = upper = lower > oldLower ? Math.Max(upper, oldLower) : lower;
        }

        if (lower == oldLower && upper == oldUpper)
            return true;
        trail.Add((column, oldLower, oldUpper));
        (Lower[column], Upper[column]) = (lower, upper);
        foreach (var constraint in Incidence[column])
            Enqueue(constraint);
        Work += Incidence[column].Length;
        return true;
    }

    /// <summary>Propagates every constraint, changed or not.</summary>
    public bool TryPropagateAll()
    {
        for (var column = 0; column < Lower.Length; column++)
        {
            if (!TryRestrict(column, Lower[column], Upper[column]))
                return false;
        }

        for (var constraint = 0; constraint < isQueued.Length; constraint++)
            Enqueue(constraint);
        return TryPropagate(40 * (formulation.Entries + 10L * isQueued.Length) + 10_000);
    }

    /// <summary>Passes on the changes so far, for about this much work. False on a contradiction.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool TryPropagate(long work)
    {
        var (end, holds) = (Work + work, true);
        for (var firstRound = queue.Count; holds && (firstRound-- > 0 || Work < end) && queue.TryDequeue(out var constraint);)
        {
            isQueued[constraint] = false;
            holds = constraint < Rows.Length ? TryPropagate(Rows[constraint]) : TryPropagate(formulation.Atoms[constraint - Rows.Length]);
        }

        ClearQueue();
        return holds;
    }

    private void Enqueue(int constraint)
    {
        if (!isQueued[constraint])
            queue.Enqueue(constraint);
        isQueued[constraint] = true;
    }

    private void ClearQueue()
    {
        while (queue.TryDequeue(out var constraint))
            isQueued[constraint] = false;
    }

    /// <summary>Keeps those of the derived bounds that gain enough.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool TryDerive(int column, double lower, double upper)
    {
        var (oldLower, oldUpper) = (Lower[column], Upper[column]);
        (lower, upper) = (lower is > 0 and < Residue ? 0 : lower, upper is < 0 and > -Residue ? 0 : upper);
        if (!(lower > oldLower) && !(upper < oldUpper))
            return true;
        if (formulation.IsInteger[column])
            (lower, upper) = new Interval(lower, upper).Outward();
        if (!formulation.IsInteger[column] && !(lower >= oldUpper) && !(upper <= oldLower) && !(lower >= upper))
        {
            var width = oldUpper - oldLower;
            double Step(double bound) => Math.Max(Progress * Math.Min(width, Math.Max(1, Math.Abs(bound))), 1e-6);
            lower = lower > oldLower + Step(lower) ? lower : oldLower;
            upper = upper < oldUpper - Step(upper) ? upper : oldUpper;
        }

        return TryRestrict(
            column, Math.Abs(lower) < Huge || lower > oldUpper ? lower : oldLower, Math.Abs(upper) < Huge || upper < oldLower ? upper : oldUpper);
    }

    private bool TryDerive(Operand operand, Interval range)
    {
        if (range.IsEmpty)
            return range.Lower - range.Upper <= Tolerance * Math.Max(1, Math.Abs(range.Lower)) && double.IsFinite(range.Lower);
        if (operand.IsConstant)
            return !(Math.Abs(range.Clamp(operand.Offset) - operand.Offset) > Tolerance * Math.Max(1, Math.Abs(operand.Offset)));

        // Beside its offset, a tiny term may have been rounded away, as in 1 − 0.2³⁰.
        var lost = ResidualSlope.Roundoff * Math.Abs(operand.Offset);
        var own = range.Plus(new Interval(-lost, lost)).Preimage(operand.Scale, operand.Offset);
        return TryDerive(operand.Column, own.Lower, own.Upper);
    }

    /// <summary>Each term can be no larger than the upper side less the least that the other terms add up to, and likewise below.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool TryPropagate(Row row)
    {
        var (columns, values) = (row.Columns, row.Values);
        if (columns.Length > LongestRow || (row.When is { } off && IsTrue(off.Negated)))
            return true;
        Work += columns.Length;
        double least = 0, most = 0, leastSize = 0, mostSize = 0, widest = 0;
        int openBelow = 0, openAbove = 0;
        for (var k = 0; k < columns.Length; k++)
        {
            var (low, high) = Ends(values[k], columns[k]);
            widest = double.MaxNative(widest, high - low);
            if (double.IsInfinity(low))
                openBelow++;
            else
                (least, leastSize) = (least + low, leastSize + Math.Abs(low));
            if (double.IsInfinity(high))
                openAbove++;
            else
                (most, mostSize) = (most + high, mostSize + Math.Abs(high));
        }

        var (room, excess) = (row.Upper - least, most - row.Lower);
        if ((openBelow == 0 && room < -Tolerance - 1e-10 * leastSize) || (openAbove == 0 && excess < -Tolerance - 1e-10 * mostSize))
            return row.When is { } broken && TrySet(broken.Negated);
        if (row.When is { } when && !IsTrue(when))
            return true;
        return (!(openBelow <= 1 && room < widest) || TryBoundTerms(row, 1, room, openBelow))
            && (!(openAbove <= 1 && excess < widest) || TryBoundTerms(row, -1, excess, openAbove))
            && TryPropagateParabolas(row, Tolerance + ResidualSlope.Rounding * Math.Min(leastSize, mostSize));
    }

    /// <summary>With the row's side read as Σ tₖ ≤ b, each tₖ ≤ b − the least of the others.</summary>
    /// <param name="sign">1 for the upper side, and −1 for the lower.</param>
    /// <param name="room">About b − the least of all, without the terms that have none. It only picks the terms that may gain.</param>
    /// <param name="open">How many have none.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool TryBoundTerms(Row row, int sign, double room, int open)
    {
        var (columns, values) = (row.Columns, row.Values);
        double LeastOf(int k) => Directed.ProductDown(sign * values[k], sign * values[k] > 0 ? Lower[columns[k]] : Upper[columns[k]]);
        var safeRoom = double.NaN;
        var (terms, inexact) = (0.0, 0.0);
        for (var k = 0; k < columns.Length; k++)
        {
            var (low, high) = Ends(sign * values[k], columns[k]);
            if (open == 0 ? !(room < high - low) : double.IsFinite(low))
                continue;
            if (double.IsNaN(safeRoom))
            {
                safeRoom = sign > 0 ? row.Upper : -row.Lower;
                for (var other = 0; other < columns.Length; other++)
                {
                    if (LeastOf(other) is var least && double.IsFinite(least))
                    {
                        safeRoom = Directed.SumUp(safeRoom, -least);
                        terms += Math.Abs(least);
                        inexact += formulation.IsInteger[columns[other]] ? 0 : Math.Abs(least);
                    }
                }

                safeRoom += Slack * terms;
            }

            var most = open == 0 ? Directed.SumUp(Math.Max(safeRoom, 0), LeastOf(k)) : safeRoom;
            most += isCurveValue[columns[k]] ? ResidualSlope.Rounding * inexact : 0;
            var own = new Interval(double.NegativeInfinity, most).WithZeroBeside(terms).DividedBy(Interval.At(sign * values[k]));
            if (!TryDerive(columns[k], own.Lower, own.Upper))
                return false;
        }

        return true;
    }

    /// <summary>A square and a linear term of one column are bounded together, by the row's sides less the range of its other terms.</summary>
    private bool TryPropagateParabolas(Row row, double tolerance)
    {
        foreach (var parabola in parabolas.In(row))
        {
            var room = new Interval(row.Lower, row.Upper);
            for (var k = 0; k < row.Columns.Length; k++)
            {
                if (row.Columns[k] != parabola.Column && row.Columns[k] != parabola.Square)
                    room = room.Plus(this[row.Columns[k]].Scaled(-row.Values[k]));
            }

            Work += row.Columns.Length;
            var own = parabola.Preimage(room, this[parabola.Column], tolerance);
            if (own.IsEmpty || !TryDerive(parabola.Column, own.Lower, own.Upper))
                return false;
        }

        return true;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private (double Low, double High) Ends(double value, int column) =>
        value > 0 ? (value * Lower[column], value * Upper[column]) : (value * Upper[column], value * Lower[column]);

    /// <summary>A range that misses 0 only within the tolerance must not be divided by, or have its root taken, as if it did.</summary>
    private static Interval AllowingZero(Interval range, Operand operand) =>
        Math.Abs(range.Clamp(0)) < (operand.IsConstant ? Residue : Tolerance * Math.Abs(operand.Scale)) ? range.WithZero() : range;

    private bool TryPropagate(Atom atom)
    {
        Work += 30;
        var (w, x, s) = (RangeOf(atom.W), RangeOf(atom.X), RangeOf(atom.S));
        if (atom.Curve is not { } curve)
        {
            var product = x.Times(s);
            (w, x, s) = (AllowingZero(w, atom.W), AllowingZero(x, atom.X), AllowingZero(s, atom.S));
            return TryDerive(atom.W, product)
                && ((s.HasZero && w.HasZero) || TryDerive(atom.X, w.DividedBy(s)))
                && ((x.HasZero && w.HasZero) || TryDerive(atom.S, w.DividedBy(x)));
        }

        s = new Interval(Math.Max(s.Lower, 0), Math.Max(s.Upper, 0));
        if (s.Lower == 0)
            return TryPropagateAtApex(atom, w, x, s);
        var arguments = atom.Arguments(x, s);
        if (arguments.IsEmpty)
            return TryDerive(atom.X, atom.Numerators(atom.Range, s));
        var values = x.Width == 0 && s.Width == 0 && atom.Function(x.Lower, s.Lower) is var exact && double.IsFinite(exact)
            ? Interval.At(exact) : curve.Enclose(arguments).Times(s);
        if (atom.W.IsConstant ? Math.Abs(values.Clamp(w.Lower) - w.Lower) > Tolerance * Math.Max(atom.Unit, Math.Abs(w.Lower))
            : !TryDerive(atom.W, values))
            return false;
        if (w.Lower <= values.Lower + Unseen * atom.Unit && w.Upper >= values.Upper - Unseen * atom.Unit)
            return true;
        w = curve is PowerCurve { Exponent: > 1 } ? AllowingZero(w, atom.W) : w;
        w = Slack > 0 || atom.W.IsConstant || !atom.IsConvex ? w.Widened(Noise + Slack) : w;
        if (arguments is { Lower: < 0, Upper: > 0 })
            (w, arguments) = WithBothBranches(atom, w, arguments);
        var preimage = curve.Preimage(w.DividedBy(s).Outward(), arguments);
        return preimage.IsEmpty || TryDerive(atom.X, atom.Numerators(preimage, s));
    }

    /// <summary>An even curve has a branch on each side of 0. One that the ranges only just reach must not be lost to their rounding.</summary>
    private static (Interval W, Interval Arguments) WithBothBranches(Atom atom, Interval w, Interval arguments)
    {
        if (atom.Curve is not (PowerCurve or AbsCurve) || !(w.Lower > 0))
            return (w, arguments);
        var lower = w.Lower - BranchNoise * (w.Lower + Math.Abs(atom.W.Offset) + atom.Unit);
        return (w with { Lower = lower }, arguments.Widened(BranchNoise));
    }

    /// <summary>Where S may be 0, X/S has no bound. At S = 0 the function is X times the curve's slope at infinity.</summary>
    private bool TryPropagateAtApex(Atom atom, Interval w, Interval x, Interval s)
    {
        var curve = atom.Curve!;
        double Slope(int direction) => double.IsFinite(direction > 0 ? atom.Range.Upper : atom.Range.Lower) ? double.NaN : curve.Recession(direction);
        var (rising, falling) = (Slope(1), Slope(-1));
        var reach = atom.Numerators(atom.Range, s);
        if (s.Upper == 0)
        {
            reach = new Interval(double.IsFinite(falling) ? double.NegativeInfinity : 0, double.IsFinite(rising) ? double.PositiveInfinity : 0);
            var apex = Interval.At(0);
            apex = double.IsFinite(rising) ? apex.Hull(x.Intersect(Interval.Nonnegative).Times(Interval.At(rising))) : apex;
            apex = double.IsFinite(falling) ? apex.Hull(x.Times(-1).Intersect(Interval.Nonnegative).Times(Interval.At(falling))) : apex;
            return TryDerive(atom.X, reach) && TryDerive(atom.W, apex);
        }

        if (curve == PowerCurve.Square && atom is { Shift: 0, X.IsConstant: true } && w.Upper > 0
            && !TryDerive(atom.S, Interval.Nonnegative.Shift(x.Lower * x.Lower / w.Upper).Outward()))
            return false;
        if (curve == PowerCurve.Square && atom.Shift == 0 && w.Upper >= 0)
            reach = reach.Intersect(new Interval(-1, 1).Times(PowerCurve.Of(0.5).Enclose(w.Times(s).Intersect(Interval.Nonnegative))));
        var arguments = x.IsZero ? Interval.At(atom.Range.Clamp(atom.Shift)) : atom.Arguments(x, s);
        return TryDerive(atom.X, reach) && (arguments.IsEmpty || TryDerive(atom.W, curve.Enclose(arguments).Times(s).WithZero()));
    }
}
