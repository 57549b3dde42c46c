using System.Runtime.InteropServices;
using PerspectiveApi.Solving.Algebra;

namespace PerspectiveApi.Solving.Detection;

/// <summary>
/// A size for each continuous column from only those data that are neither a big M nor an ε: a narrow range, the centre of a square, the
/// balance of its costs, a demand. Other columns take theirs from these, along rows, atoms and the cost. Each size follows its own
/// column's unit, and no other's. It is 0 where nothing leads to one.
/// </summary>
internal sealed class ReferenceSizes(Formulation formulation, Func<int, Interval> rangeOf, double[] given)
{
    private const int MostRounds = 12;

    /// <summary>A range is narrow when its far end is at most this many times its near end.</summary>
    private const double Narrow = 1e3;

    private readonly double[] sizes = [.. given, .. new double[formulation.ColumnCount - given.Length]];
    private readonly Dictionary<int, List<double>> suggestions = [];
    private readonly List<double> terms = [];

    /// <param name="given">Sizes of the first columns that are known already, or 0.</param>
    /// <param name="isSlack">Whether a column only measures how far one row is broken, so that its cost may be a penalty.</param>
    public static double[] Of(
        Formulation formulation, List<(int Column, Affine Sum)> sums, Func<int, Interval> rangeOf, double[] given, Func<int, bool> isSlack)
    {
        var references = new ReferenceSizes(formulation, rangeOf, given);
        if (given.Length > 0)
            references.Spread();
        references.SuggestFromData(sums.ToDictionary(sum => sum.Column, sum => sum.Sum));
        references.Adopt();
        references.Spread();
        references.SuggestFromCost(isSlack);
        references.Adopt();
        references.Spread();
        return references.sizes;
    }

    private bool IsOpen(int column) => column >= 0 && sizes[column] == 0 && !formulation.IsInteger[column];

    private void Suggest(int column, double size)
    {
        if (IsOpen(column) && Math.Abs(size) is > 0 and < double.PositiveInfinity)
            (CollectionsMarshal.GetValueRefOrAddDefault(suggestions, column, out _) ??= []).Add(size);
    }

    private void SuggestForTerms(int[] columns, double[] values, double term)
    {
        for (var k = 0; k < columns.Length; k++)
            Suggest(columns[k], term / values[k]);
    }

    /// <summary>Gives each column the lower median of what was suggested, within its range, and says whether there was any.</summary>
    private bool Adopt()
    {
        foreach (var (column, suggested) in suggestions)
        {
            var (size, range) = (Magnitudes.LowerMedian(suggested), rangeOf(column));
            sizes[column] = range is { Magnitude: > 0, IsEmpty: false } ? Math.Clamp(size, Math.Abs(range.Clamp(0)), range.Magnitude) : size;
        }

        var hasAny = suggestions.Count > 0;
        suggestions.Clear();
        return hasAny;
    }

    private void SuggestFromData(Dictionary<int, Affine> sums)
    {
        for (var column = 0; column < sizes.Length; column++)
        {
            if (rangeOf(column) is var range && range.Magnitude <= Narrow * Math.Abs(range.Clamp(0)))
                Suggest(column, range.Magnitude);
        }

        var curvatures = new double[sizes.Length];
        foreach (var atom in formulation.Atoms.Where(atom => atom is { Curve: not null, X.IsConstant: false }))
        {
            var argument = sums.GetValueOrDefault(atom.X.Column) ?? Affine.Of(new Operand(atom.X.Column));
            var own = atom.Curve is ExpCurve or WaveCurve ? 1 : atom.Curve is AbsCurve or PowerCurve { Exponent: > 1 } ? atom.Shift : 0;
            if (atom.S.IsConstant || formulation.IsInteger[atom.S.Column])
                SuggestForTerms(argument.Columns, argument.Values, own / atom.X.Scale);
            for (var k = 0; atom.Curve == PowerCurve.Square && atom.S.IsConstant && k < argument.Columns.Length; k++)
                curvatures[argument.Columns[k]] += Math.Abs(formulation.Cost[atom.W.Column]) * Math.Pow(argument.Values[k] * atom.X.Scale, 2);
        }

        for (var column = 0; column < sizes.Length; column++)
            Suggest(column, formulation.Cost[column] / curvatures[column]);
        foreach (var row in formulation.Rows.Where(IsDemand))
            SuggestForTerms(row.Columns, row.Values, new Interval(row.Lower, row.Upper).Clamp(0));
    }

    /// <summary>Whether a row makes several columns add up to something. One of mixed signs may only keep two of them an ε apart.</summary>
    private bool IsDemand(Row row) => row.Columns.Length > 1
        && (row.IsEquality || (row.Values.All(value => value * row.Values[0] > 0) && !row.Columns.Any(column => formulation.IsInteger[column])));

    private void SuggestFromCost(Func<int, bool> isSlack)
    {
        int[] columns = [.. Enumerable.Range(0, sizes.Length).Where(column => formulation.Cost[column] != 0 && !isSlack(column))];
        var typical = Magnitudes.LowerMedian(
            [.. columns.Select(column => formulation.Cost[column] * (formulation.IsInteger[column] ? 1 : sizes[column]))]);
        SuggestForTerms(columns, Array.ConvertAll(columns, column => formulation.Cost[column]), typical);
    }

    private void Spread()
    {
        for (var round = 0; round < MostRounds; round++)
        {
            Array.ForEach(formulation.Atoms, SuggestThrough);
            if (Adopt())
                continue;
            Array.ForEach(formulation.Rows, SuggestAlong);
            if (!Adopt())
                return;
        }
    }

    private void SuggestAlong(Row row)
    {
        terms.Clear();
        var isOpen = false;
        for (var k = 0; k < row.Columns.Length; k++)
        {
            terms.Add(row.Values[k] * sizes[row.Columns[k]]);
            isOpen |= IsOpen(row.Columns[k]);
        }

        if (isOpen)
            SuggestForTerms(row.Columns, row.Values, Magnitudes.LowerMedian(terms));
    }

    private void SuggestThrough(Atom atom)
    {
        double SizeOf(Operand operand) =>
            Math.Abs(operand.IsConstant ? operand.Offset : operand.Scale * (formulation.IsInteger[operand.Column] ? 1 : sizes[operand.Column]));
        var (w, x, s) = (SizeOf(atom.W), SizeOf(atom.X), SizeOf(atom.S));
        if (IsOpen(atom.W.Column))
            Suggest(atom.W.Column, LiftedUnits.ChangeOf(atom, x, s) / atom.W.Scale);
        else if (atom.Curve is PowerCurve { Exponent: var power } && atom.Shift == 0)
            Suggest(atom.X.Column, s * Math.Pow(w / s, 1 / power) / atom.X.Scale);
        else if (atom.Curve is not null)
            Suggest(atom.X.Column, s * atom.Shift / atom.X.Scale);
    }
}
