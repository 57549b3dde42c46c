using PerspectiveApi.Numerics;
using PerspectiveApi.Solving.Algebra;

namespace PerspectiveApi.Solving.Relaxations;

/// <summary>
/// Takes out of a continuous problem what an interior-point method cannot have: fixed columns, and rows that only bound or fix columns.
/// Unlike presolve, it can give every row its multiplier back.
/// </summary>
internal sealed class Reduction
{
    private const double Tolerance = 1e-9;

    /// <summary>A row that its columns' bounds can just meet, to this share of its size, forces them there.</summary>
    private const double Forcing = 1e-12;

    /// <summary>A fixed atom's slope is priced unless it is this many times the atom's size, as at the edge of a domain.</summary>
    private const double Steepest = 1e6;

    private readonly List<Row> rows;

    // Each removed row, and for each position in it, which of that column's bounds it set.
    private readonly Stack<(int Row, (int Position, bool SetLower, bool SetUpper)[] Bounded)> steps = new();

    // For each row that stands for a product with one fixed factor: that factor, and the other, which is the product's slope in it.
    private readonly Dictionary<int, (Operand Fixed, Operand Free, double Unit)> products = [];

    public Reduction(Formulation formulation)
    {
        (Lower, Upper, rows) = ([.. formulation.Lower], [.. formulation.Upper], [.. formulation.Rows]);
        LiveRows = [.. Enumerable.Range(0, rows.Count)
            .Where(index => rows[index].When is not { } when || (IsFixed(when.Column) && when.ValueAt(Lower) > 0.5))];
        LiveAtoms = [.. formulation.Atoms];
        for (var pass = 0; pass < 50 && !IsInfeasible && LiveAtoms.RemoveAll(TryMakeLinear) + LiveRows.RemoveAll(TryRemove) > 0;)
            pass++;
    }

    public double[] Lower { get; }

    public double[] Upper { get; }

    /// <summary>The formulation's rows, and then those that stand for atoms.</summary>
    public IReadOnlyList<Row> Rows => rows;

    public List<int> LiveRows { get; }

    public List<Atom> LiveAtoms { get; }

    public bool IsInfeasible { get; private set; }

    public bool IsFixed(int column) => Lower[column] == Upper[column];

    /// <summary>Gives each removed row the multiplier that takes up the reduced costs of the columns it bounded, last row first.</summary>
    public void RecoverDuals(double[] point, double[] reducedCosts, double[] duals)
    {
        void PriceFixedFactor(int index)
        {
            if (products.TryGetValue(index, out var product) && !product.Fixed.IsConstant)
                reducedCosts[product.Fixed.Column] += duals[index] * product.Free.ValueAt(point) * product.Fixed.Scale / product.Unit;
        }

        foreach (var index in products.Count > 0 ? LiveRows : [])
            PriceFixedFactor(index);
        foreach (var (index, bounded) in steps)
        {
            var (row, dual) = (rows[index], 0.0);
            foreach (var (position, setLower, setUpper) in bounded)
            {
                var reducedCost = reducedCosts[row.Columns[position]];
                if ((reducedCost > 0 ? setLower : setUpper) && Math.Abs(reducedCost / row.Values[position]) > Math.Abs(dual))
                    dual = reducedCost / row.Values[position];
            }

            var activity = row.Activity(point);
            if (dual == 0 || Math.Abs(activity - (dual > 0 ? row.Lower : row.Upper)) > 1e-6 * Math.Max(1, Math.Abs(activity)))
                continue;
            duals[index] = dual;
            row.Price(dual, reducedCosts);
            PriceFixedFactor(index);
        }
    }

    private bool IsFixed(Operand operand) => operand.IsConstant || IsFixed(operand.Column);

    private void Add(Row row)
    {
        LiveRows.Add(rows.Count);
        rows.Add(row);
    }

    private bool TryMakeLinear(Atom atom)
    {
        Affine Excess(double byX, double byS) =>
            new AffineBuilder().Add(1 / atom.Unit, atom.W).Add(-byX / atom.Unit, atom.X).Add(-byS / atom.Unit, atom.S).Build();
        var (x, s) = (atom.X.ValueAt(Lower), atom.S.ValueAt(Lower));
        if (atom.Curve is AbsCurve && atom.Sides == Sides.Above)
        {
            Add(Excess(1, atom.Shift).AtLeast(0));
            Add(Excess(-1, -atom.Shift).AtLeast(0));
        }
        else if (atom.Curve is { } curve && IsFixed(atom.S) && s <= 1e-12)
        {
            var slope = atom.Range is { Lower: >= 0, Upper: double.PositiveInfinity } ? curve.Recession(1) : double.NaN;
            Add(new AffineBuilder().Add(1 / Math.Abs(atom.X.IsConstant ? 1 : atom.X.Scale), atom.X)
                .Build().Within(0, double.IsFinite(slope) ? double.PositiveInfinity : 0));
            Add(Excess(double.IsFinite(slope) ? slope : 0, 0).Within(0, 0));
        }
        else if (IsFixed(atom.S) && IsFixed(atom.X))
        {
            var ((_, byX, byS), value) = (AtomElement.Linearise(atom, x, s), atom.Function(x, s));
            var steepness = Math.Abs(byX * atom.X.Scale) + Math.Abs(byS * atom.S.Scale);
            (byX, byS) = steepness < Steepest * Math.Max(atom.Unit, Math.Abs(value)) ? (byX, byS) : (0, 0);
            IsInfeasible |= !double.IsFinite(value);
            var level = (value - byX * x - byS * s) / atom.Unit;
            Add(Excess(byX, byS).Within(level, level));
        }
        else if (atom.Curve is null && (IsFixed(atom.S) || IsFixed(atom.X)))
        {
            products[rows.Count] = IsFixed(atom.S) ? (atom.S, atom.X, atom.Unit) : (atom.X, atom.S, atom.Unit);
            Add((IsFixed(atom.S) ? Excess(s, 0) : Excess(0, x)).Within(0, 0));
        }
        else
        {
            return false;
        }

        return true;
    }

    private bool TryRemove(int index)
    {
        var row = rows[index];
        var (free, count, constant, size) = (-1, 0, 0.0, 1.0);
        for (var k = 0; k < row.Columns.Length; k++)
        {
            if (IsFixed(row.Columns[k]))
                (constant, size) =
                    (constant + row.Values[k] * Lower[row.Columns[k]], Math.Max(size, Math.Abs(row.Values[k] * Lower[row.Columns[k]])));
            else
                (free, count) = (k, count + 1);
        }

        var range = row.RangeIn(Lower, Upper);
        IsInfeasible |= range.Lower > row.Upper + Tolerance * size || range.Upper < row.Lower - Tolerance * size;
        if (count == 0 || IsInfeasible)
            return true;
        if (count == 1)
        {
            var (column, allowed) = (row.Columns[free], new Interval(row.Lower, row.Upper).Shift(-constant).DividedBy(row.Values[free]));
            steps.Push((index, [(free, row.IsEquality || allowed.Lower >= Lower[column], row.IsEquality || allowed.Upper <= Upper[column])]));
            var old = new Interval(Lower[column], Upper[column]);
            (Lower[column], Upper[column]) = (old.Clamp(allowed.Lower), old.Clamp(allowed.Upper));
            if (Upper[column] - Lower[column] <= 1e-12 * Math.Abs(Lower[column]) && double.IsFinite(Lower[column]))
                Lower[column] = Upper[column] = Lower[column] == old.Lower ? old.Lower : Upper[column];
            return true;
        }

        // Fixed terms that cancel, such as a big M, leave only their rounding.
        var left = Math.Abs(new Interval(row.Lower, row.Upper).Clamp(constant) - constant);
        var tight = Forcing * Math.Min(size, Math.Max(1, left)) + ResidualSlope.Roundoff * size;
        var direction = range.Lower >= row.Upper - tight ? -1 : range.Upper <= row.Lower + tight ? 1 : 0;
        if (direction == 0)
            return range.Lower >= row.Lower && range.Upper <= row.Upper;
        var forced = Enumerable.Range(0, row.Columns.Length).Where(k => !IsFixed(row.Columns[k]))
            .Select(k => (Position: k, Rises: direction * row.Values[k] > 0)).ToList();
        steps.Push((index, [.. forced.Select(term => (term.Position, term.Rises, !term.Rises))]));
        foreach (var (position, rises) in forced)
            Lower[row.Columns[position]] = Upper[row.Columns[position]] = (rises ? Upper : Lower)[row.Columns[position]];
        return true;
    }
}
