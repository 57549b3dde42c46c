using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using PerspectiveApi.Numerics;
using PerspectiveApi.Numerics.LinearProgramming;
using PerspectiveApi.Solving.Algebra;

namespace PerspectiveApi.Solving.Cutting;

/// <summary>An LP's rows and its solution. Variable n + r, for n columns, is the activity of row r.</summary>
internal sealed record LpView(IReadOnlyList<LinearRow> Rows, double[] Point, double[] Activities);

/// <summary>
/// Rounds an equation Σ aⱼ·vⱼ = 0 over columns and row activities. Each variable is first measured from its nearest bound, which gives
/// Σ aⱼ·zⱼ + Σ cₖ·sₖ ≤ b with whole z ≥ 0 and s ≥ 0. For a divisor δ, with f the fraction of b/δ and fⱼ that of aⱼ/δ, every solution has
/// <code>  Σ (⌊aⱼ/δ⌋ + (fⱼ − f)⁺/(1 − f))·zⱼ + Σ min(cₖ, 0)/(δ·(1 − f))·sₖ ≤ ⌊b/δ⌋. </code>
/// </summary>
internal sealed class MixedIntegerRounding(Formulation formulation, VariableBounds variableBounds)
{
    private const double Noise = 1e-200;
    private const double LeastDepth = 1e-4;

    /// <summary>The share of each term of b by which it is loosened, since large sides that cancel leave their rounding in it.</summary>
    private const double DataRounding = 2e-15;

    private readonly SparseVector whole = new(formulation.ColumnCount);
    private readonly SparseVector cut = new(formulation.ColumnCount);
    private readonly List<Term> integers = [];
    private readonly List<Term> continuous = [];
    private readonly List<double> divisors = [];
    private readonly AffineBuilder sum = new();
    private (Operand Lower, Operand Upper)[] nearest = [];
    private LpView lp = null!;
    private double limit;

    /// <summary>The longest cut that is kept.</summary>
    public int LongestCut { get; } = 40 + formulation.ColumnCount / 10;

    public void Prepare(LpView view)
    {
        lp = view;
        nearest = [.. Enumerable.Range(0, formulation.ColumnCount).Select(column => formulation.IsInteger[column] ? default : (
            variableBounds.Tightest(column, -1, formulation.Lower[column], view.Point),
                variableBounds.Tightest(column, 1, formulation.Upper[column], view.Point)))];
    }

    /// <summary>How far a continuous column is from its nearest bound, simple or variable.</summary>
    public double Room(int column) =>
        Math.Min(lp.Point[column] - nearest[column].Lower.ValueAt(lp.Point), nearest[column].Upper.ValueAt(lp.Point) - lp.Point[column]);

    /// <summary>The deepest cut from sign × the equation, if it has one.</summary>
    /// <param name="isTableauRow">Uses simple bounds and δ = 1, as Gomory's cut does.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Cut? Round(SparseVector equation, int sign, bool isTableauRow)
    {
        if (!TryMeasureFromBounds(equation, sign, isTableauRow))
            return null;
        var (activity, squares) = (0.0, 0.0);
        foreach (var term in continuous)
            (activity, squares) = (activity + term.Weight * term.Distance, squares + term.Weight * term.Weight);
        divisors.Clear();
        foreach (var term in integers)
        {
            var size = Math.Abs(term.Weight);
            if (term.Distance > 1e-6 && size > 1e-4 && divisors.Count < 6 && !divisors.Exists(known => Math.Abs(known - size) < 1e-9 * size))
                divisors.Add(size);
        }

        var (best, deepest) = (0.0, LeastDepth);
        void Try(double divisor)
        {
            if (Depth(divisor, activity, squares) is var depth && depth > deepest + 1e-9)
                (best, deepest) = (divisor, depth);
        }

        divisors.ForEach(Try);
        if (best == 0)
            return null;
        foreach (var divisor in (ReadOnlySpan<double>)[best / 2, best / 4, best / 8])
            Try(divisor);
        return Assemble(best);
    }

    private static double Rounded(double weight, double fraction) =>
        Math.Floor(weight) + Math.Max(weight - Math.Floor(weight) - fraction, 0) / (1 - fraction);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool TryMeasureFromBounds(SparseVector equation, int sign, bool usesSimpleBounds)
    {
        whole.Clear();
        integers.Clear();
        continuous.Clear();
        limit = 0;
        var (point, columns) = (lp.Point, formulation.ColumnCount);
        foreach (var index in equation.Indices)
        {
            var weight = sign * equation[index];
            if (Math.Abs(weight) < Noise)
                continue;
            if (index < columns && formulation.IsInteger[index])
            {
                whole.Add(index, weight);
                continue;
            }

            var value = index < columns ? point[index] : lp.Activities[index - columns];
            var (lower, upper) = index >= columns
                ? (Operand.Constant(lp.Rows[index - columns].Lower), Operand.Constant(lp.Rows[index - columns].Upper))
                : usesSimpleBounds ? (Operand.Constant(formulation.Lower[index]), Operand.Constant(formulation.Upper[index]))
                : nearest[index];
            var (below, above) = (value - lower.ValueAt(point), upper.ValueAt(point) - value);
            var fromLower = Math.Abs(below - above) < 1e-9 ? weight > 0 : below < above;
            var (bound, direction) = fromLower ? (lower, 1) : (upper, -1);
            if (!(Math.Abs(bound.Offset) < 1e9))
                return false;
            Subtract(weight * bound.Offset);
            if (!bound.IsConstant)
                whole.Add(bound.Column, weight * bound.Scale);
            if (direction * weight < 0 && lower != upper)
                continuous.Add(new Term(index, direction * weight, Math.Max(fromLower ? below : above, 0), direction, bound));
        }

        foreach (var column in whole.Indices)
        {
            var (weight, lower, upper) = (whole[column], formulation.Lower[column], formulation.Upper[column]);
            var (bound, direction) = point[column] - lower <= upper - point[column] ? (lower, 1) : (upper, -1);
            if (Math.Abs(weight) < Noise)
                continue;
            if (!(Math.Abs(bound) < 1e9))
                return false;
            Subtract(weight * bound);
            if (lower < upper)
                integers.Add(new Term(column, direction * weight, direction * (point[column] - bound), direction, Operand.Constant(bound)));
        }

        return true;
    }

    private void Subtract(double term) => limit += DataRounding * Math.Abs(term) - term;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double Depth(double divisor, double activity, double squares)
    {
        var fraction = limit / divisor - Math.Floor(limit / divisor);
        if (fraction is < 0.02 or > 0.98 || Math.Abs(limit / divisor) > 1e6)
            return 0;
        var factor = 1 / (divisor * (1 - fraction));
        (activity, squares) = (factor * activity, factor * factor * squares);
        foreach (ref var term in CollectionsMarshal.AsSpan(integers))
        {
            var weight = Rounded(term.Weight / divisor, fraction);
            (activity, squares) = (activity + weight * term.Distance, squares + weight * weight);
        }

        return squares > 0 ? (activity - Math.Floor(limit / divisor)) / Math.Sqrt(squares) : 0;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Cut? Assemble(double divisor)
    {
        var (fraction, constant, size) = (limit / divisor - Math.Floor(limit / divisor), -Math.Floor(limit / divisor), 1.0);
        cut.Clear();
        void AddDistance(Term term, double weight)
        {
            weight *= term.Direction;
            if (term.Index < formulation.ColumnCount)
                cut.Add(term.Index, weight);
            else
                cut.Add(weight, lp.Rows[term.Index - formulation.ColumnCount].Columns, lp.Rows[term.Index - formulation.ColumnCount].Values);
            if (!term.Bound.IsConstant)
                cut.Add(term.Bound.Column, -weight * term.Bound.Scale);
            (constant, size) = (constant - weight * term.Bound.Offset, size + Math.Abs(weight * term.Bound.Offset));
        }

        foreach (var term in integers)
            AddDistance(term, Rounded(term.Weight / divisor, fraction));
        foreach (var term in continuous)
            AddDistance(term, term.Weight / (divisor * (1 - fraction)));
        var largest = 0.0;
        foreach (var column in cut.Indices)
            largest = Math.Max(largest, Math.Abs(cut[column]));
        foreach (var column in cut.Indices)
        {
            var value = cut[column];
            if (Math.Abs(value) >= 1e-5 * largest)
                sum.Add(value, column);
            else if (Math.Abs(value) > 1e-14 * largest)
                constant += value * (value > 0 ? formulation.Lower[column] : formulation.Upper[column]);
        }

        var excess = sum.Add(constant - 1e-11 * size).Build();
        return largest > 1e-6 && excess.Columns.Length <= LongestCut
            && Cut.From(excess, Vectors.MaxMagnitude(excess.Values), formulation) is { } found
            && Cut.Depth(found, lp.Point) > LeastDepth ? found : null;
    }

    /// <summary>Weight × the distance Direction·(variable − Bound).</summary>
    private readonly record struct Term(int Index, double Weight, double Distance, int Direction, Operand Bound);
}
