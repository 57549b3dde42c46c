using System.Runtime.InteropServices;
using PerspectiveApi.Solving.Algebra;

namespace PerspectiveApi.Solving.Detection;

/// <summary>
/// Powers of two that bring a formulation's columns, rows and cost to about 1, so that absolute tolerances mean the same in any units.
/// Bounds, rows and curves each suggest a size for a column, and it takes the lower median. Where they disagree widely, a big M or an ε is
/// among them, and it takes the one nearest to its <see cref="ReferenceSizes">reference</see>. Integers keep the unit 1.
/// </summary>
internal sealed class LiftedUnits
{
    private const int Sweeps = 4;

    /// <summary>Sizes that differ by more than this factor cannot both be the column's.</summary>
    private const double Disagreement = 1e3;

    /// <summary>With no reference to judge it by, a bound this large is more likely to stand for none than to be reached.</summary>
    private const double Loose = 1e9;

    /// <summary>So is a power of ten above this in a nonconvex model, whose search needs bounds.</summary>
    private const double LooseIfRound = 1e5;

    /// <summary>Beyond this argument, an exponential's value where its variables are 0 says nothing of its values.</summary>
    public const double WildExponent = 10;

    /// <summary>A step whose second half steepens a curve by this factor ends near a pole, where the slope says nothing of the values.</summary>
    private const double NearPole = 30;

    /// <summary>A curve's unit may exceed its largest value by this factor. Without a limit, the excess multiplies along nested curves.</summary>
    private const double Overshoot = 8;

    /// <summary>
    /// However little an atom changes, its unit is this share of its least value, or that value would be too large for an LP. Where bounds
    /// are trusted, it is this share of its largest.
    /// </summary>
    private const double Finest = 1e-5;

    private readonly Formulation formulation;
    private readonly Incidence incidence;
    private readonly List<(int Column, Affine Sum)> sums;
    private readonly Func<int, Interval> rangeOf;
    private readonly List<double> sizes = [];
    private readonly double[] references;
    private readonly double[]? point;
    private readonly Interval[]? implied;
    private readonly bool trustsBounds;
    private readonly bool isConvex;

    /// <param name="sums">The added columns that stand for sums of others, in order.</param>
    /// <param name="rangeOf">Holds the values of a column.</param>
    /// <param name="point">A point of the formulation that is near its optimum, if one is known.</param>
    /// <param name="implied">In a nonconvex model, the ranges that propagation gives the added columns.</param>
    public LiftedUnits(
        Formulation formulation, List<(int Column, Affine Sum)> sums, Func<int, Interval> rangeOf, Interval[]? implied, LiftingOptions options,
        double[]? point)
    {
        this.implied = implied;
        this.point = point;
        isConvex = formulation.IsConvex;
        this.formulation = formulation;
        this.sums = sums;
        this.rangeOf = rangeOf;
        incidence = new Incidence(formulation);
        trustsBounds = options.TrustsBounds;
        var given = options.Sizes?.Variables ?? [];
        references = ReferenceSizes.Of(formulation, sums, rangeOf, given, IsSlack);
        Columns = Array.ConvertAll(formulation.IsInteger, integer => integer ? 1.0 : 0); // 0 is not known yet.
        Rows = new double[formulation.Rows.Length];
        int[] free = [.. Enumerable.Range(0, Columns.Length).Where(column => !formulation.IsInteger[column])
            .Except(formulation.Atoms.Select(atom => atom.W.Column)).Except(sums.Select(sum => sum.Column))];
        foreach (var column in free.Where(column => column < given.Length))
            Columns[column] = given[column];
        Estimate([.. free.Where(column => Columns[column] == 0)]);

        foreach (var column in free)
            Columns[column] = PowerOfTwo(Columns[column]);
        MeasureAdded();
        Columns = Array.ConvertAll(Columns, PowerOfTwo);
        Rows = Array.ConvertAll(formulation.Rows, row =>
            PowerOfTwo(row.Columns.Length > 0 ? Median(row.Values.Zip(row.Columns, (value, column) => value * Columns[column])) : SizeOf(row)));
        var typical = TypicalCost();
        Cost = PowerOfTwo(options.Sizes?.Cost is > 0 and var paid ? Math.Min(paid, typical) : typical);
    }

    public double[] Columns { get; }

    public double[] Rows { get; }

    public double Cost { get; }

    /// <summary>How much an atom changes over a step of its argument's size; 0 when that says nothing.</summary>
    /// <param name="argument">Where the step begins; NaN for where the atom's variables are 0.</param>
    public static double ChangeOf(Atom atom, double x, double s, double argument = double.NaN)
    {
        var size = x * s;
        if (atom.Curve is { } curve && size > 0)
        {
            var step = curve is ExpCurve or WaveCurve ? Math.Min(x / s, 1) : x / s;
            var guess = curve is ExpCurve && Math.Abs(atom.Shift) > WildExponent ? 0 : atom.Shift;
            var from = atom.Range.Clamp(double.IsFinite(argument) ? argument : guess);
            var to = atom.Range.Clamp(atom.Range.Upper - from >= from - atom.Range.Lower ? from + step : from - step);
            if (Math.Abs(curve.At(to).Slope) > NearPole * Math.Abs(curve.At((from + to) / 2).Slope) && curve.ShapeOn(Interval.Between(from, to)) != 0)
            {
                to = (from + to) / 2;
                step = Math.Abs(to - from);
            }

            var jet = curve.At(to);
            var values = curve.Enclose(atom.Range);
            size = Math.Min(step * Math.Max(Math.Abs(jet.Slope), step * Math.Abs(jet.Bend) / 2), Overshoot * values.Magnitude);
            size = s * Math.Max(size, Finest * Math.Abs(values.Clamp(0)));
        }

        // A term that cannot change has the size of its value, however steep its curve is there.
        if (atom is { Curve: { } pinned, S.IsConstant: true, Range.Width: 0 })
            size = s * Math.Abs(pinned.At(atom.Range.Lower).Value);
        return double.IsFinite(size) ? size : 0;
    }

    public Formulation Scale(Formulation unscaled)
    {
        Operand Scaled(Operand operand) => operand.IsConstant ? operand : operand with { Scale = operand.Scale * Columns[operand.Column] };
        Row ScaledRow(Row row, double unit) =>
            row.WithTerms(row.Columns, [.. row.Values.Select((value, k) => value * Columns[row.Columns[k]])]).Times(1 / unit);
        return new Formulation(
            [.. unscaled.Lower.Zip(Columns, (bound, unit) => bound / unit)],
                [.. unscaled.Upper.Zip(Columns, (bound, unit) => bound / unit)], unscaled.IsInteger,
            [.. unscaled.Cost.Zip(Columns, (cost, unit) => cost * unit / Cost)], unscaled.Constant / Cost,
            [.. unscaled.Rows.Zip(Rows, ScaledRow)],
                Array.ConvertAll(unscaled.Atoms, atom => atom.Map(Scaled) with { Unit = Columns[atom.W.Column] }));
    }

    private static double PowerOfTwo(double size) => size is > 1e-100 and < 1e100 ? Math.ScaleB(1, (int)Math.Round(Math.Log2(size))) : 1;

    private double Median(IEnumerable<double> values)
    {
        sizes.Clear();
        sizes.AddRange(values);
        return Magnitudes.LowerMedian(sizes);
    }

    private void Estimate(int[] open)
    {
        var agreed = new List<double>();
        for (int sweep = 0, known = -1; sweep < Sweeps || (sweep < 4 * Sweeps && known < (known = Columns.Count(unit => unit > 0))); sweep++)
        {
            for (var row = 0; row < Rows.Length; row++)
                Rows[row] = SizeOf(formulation.Rows[row]);
            var usual = Median(agreed) is > 0 and var median ? median : 1;
            agreed.Clear();
            var cost = TypicalCost();
            foreach (var column in open.Where(column => SizeOf(column, usual, agreed) == 0 && sweep >= Sweeps - 1))
                Columns[column] = formulation.Cost[column] != 0 && cost > 0 ? Math.Abs(cost / formulation.Cost[column]) : usual;
            MeasureAdded();
        }
    }

    /// <summary>Whether a column stands in one row alone, at a cost that keeps it at 0 if the row lets it.</summary>
    private bool IsSlack(int column) => !formulation.IsInteger[column] && incidence[column] is [var only] && only < formulation.Rows.Length
        && formulation.Cost[column] is not 0 and var cost && (cost > 0 ? formulation.Lower : formulation.Upper)[column] == 0;

    /// <summary>The median term of the cost, without the penalties that dwarf the rest.</summary>
    private double TypicalCost()
    {
        double TermOf(int column) => Math.Abs(formulation.Cost[column] * Columns[column]);
        var all = Enumerable.Range(0, Columns.Length);
        var ordinary = Median(all.Where(column => !IsSlack(column)).Select(TermOf));
        return Median(all.Where(column => ordinary == 0 || !IsSlack(column) || TermOf(column) <= Disagreement * ordinary).Select(TermOf));
    }

    private double SizeOf(Row row)
    {
        sizes.Clear();
        for (var k = 0; k < row.Columns.Length; k++)
            sizes.Add(row.Values[k] * Columns[row.Columns[k]]);
        sizes.Add(double.IsFinite(row.Lower) && row.Lower != 0 ? row.Lower : row.Upper);
        return Magnitudes.LowerMedian(sizes);
    }

    /// <summary>Sets and returns a column's size; 0 when nothing suggests one.</summary>
    private double SizeOf(int column, double usual, List<double> agreed)
    {
        var range = rangeOf(column);
        if (trustsBounds && range.Magnitude is > 0 and < double.PositiveInfinity)
            return Columns[column] = range.Magnitude;
        var reference = references[column];
        sizes.Clear();
        var nearEnd = Math.Min(Math.Abs(range.Lower), Math.Abs(range.Upper));
        sizes.Add(UnlessLoose(column, range.Magnitude) is > 0 and var far ? far : UnlessLoose(column, nearEnd));
        foreach (var constraint in incidence[column])
        {
            if (constraint < Rows.Length)
            {
                SuggestFrom(constraint, column);
            }
            else if (formulation.Atoms[constraint - Rows.Length] is { Curve: not null } atom)
            {
                sizes.Add(atom.X.Column == column ? (atom.Curve is ExpCurve or WaveCurve ? 1 : atom.Shift) * SizeOf(atom.S) / atom.X.Scale
                    : 2 * SizeOf(atom.X) / atom.Range.Magnitude / atom.S.Scale);
            }
        }

        var suggestions = CollectionsMarshal.AsSpan(sizes);
        var (least, most, nearest) = (double.PositiveInfinity, 0.0, 0.0);
        double Distance(double own) => Math.Abs(Math.Log(own / (reference > 0 ? reference : usual)));
        foreach (var suggestion in suggestions)
        {
            if (Math.Abs(suggestion) is not (> 0 and < double.PositiveInfinity and var own))
                continue;
            (least, most) = (Math.Min(least, own), Math.Max(most, own));
            nearest = Distance(own) < Distance(nearest) ? own : nearest;
        }

        var size = most > Disagreement * least ? nearest : Magnitudes.LowerMedian(suggestions);
        if (reference > 0 && Distance(size) > Math.Log(Disagreement))
            size = reference;
        else if (most > 0 && most <= Disagreement * least)
            agreed.Add(size);
        return Columns[column] = range.Magnitude > 1e-9 * size && !range.IsEmpty ? Math.Clamp(size, Math.Abs(range.Clamp(0)), range.Magnitude) : size;
    }

    /// <summary>In a row of one or two terms, only the rest of the row has anything to say.</summary>
    private void SuggestFrom(int index, int column)
    {
        var row = formulation.Rows[index];
        var own = Array.BinarySearch(row.Columns, column);
        if (row.Columns.Length == 1)
            sizes.AddRange(UnlessLoose(column, row.Lower / row.Values[0]), UnlessLoose(column, row.Upper / row.Values[0]));
        else
            sizes.Add((row.Columns.Length == 2 && Columns[row.Columns[1 - own]] > 0
                ? row.Values[1 - own] * Columns[row.Columns[1 - own]] : Rows[index]) / row.Values[own]);
    }

    private double UnlessLoose(int column, double bound)
    {
        var size = Math.Abs(bound);
        var isLoose = references[column] > 0 ? size >= Disagreement * Disagreement * references[column]
            : size >= Loose || (!isConvex && size > LooseIfRound && double.IsInteger(Math.Log10(size)));
        return isLoose ? 0 : bound;
    }

    private double SizeOf(Operand operand) => operand.IsConstant ? Math.Abs(operand.Offset) : Math.Abs(operand.Scale) * Columns[operand.Column];

    /// <summary>A sum is about as large as its largest term.</summary>
    private void MeasureAdded()
    {
        var next = 0;
        foreach (var atom in formulation.Atoms)
        {
            for (; next < sums.Count && sums[next].Column < atom.W.Column; next++)
                Columns[sums[next].Column] = sums[next]
                    .Sum.Columns.Zip(sums[next].Sum.Values, (column, value) => Math.Abs(value * Columns[column])).Max();
            var argument = point is not null && atom.S.ValueAt(point) is > 0 and var s ? atom.Argument(atom.X.ValueAt(point), s) : double.NaN;
            Columns[atom.W.Column] = ChangeOf(atom, SizeOf(atom.X), SizeOf(atom.S), argument);
            if (implied?[atom.W.Column] is { IsBounded: true } values)
                Columns[atom.W.Column] = Math.Max(Columns[atom.W.Column], Finest * (trustsBounds ? values.Magnitude : Math.Abs(values.Clamp(0))));
        }
    }
}
