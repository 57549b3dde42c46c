using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace PerspectiveApi.Solving.Engines.Dense;

/// <summary>
/// The rows whose multipliers a step may move: those that have one, and the most broken of the others. A multiplier is positive at a row's
/// upper side and negative at its lower one.
/// </summary>
internal sealed class BindingRows(Iterate iterate)
{
    /// <summary>A step takes in this many broken rows, and one more for each that has a multiplier.</summary>
    private const int NewRows = 12;

    /// <summary>A row of more entries would tie too many others together, if it were eliminated before them.</summary>
    private const int LongRow = 64;

    /// <summary>Fewer short rows than this cost too little to be worth sorting out.</summary>
    private const int ManyRows = 32;

    /// <summary>The share of the last weight of x'Qx that one step may take away, once the rest is right to within the second number.</summary>
    private const double LargestFall = 0.9;
    private const double NearlyRight = 0.1;

    private readonly List<(double Excess, int Row)> broken = [];
    private readonly List<int> rows = [];
    private readonly int[] lengths = new int[iterate.Multipliers.Length];
    private readonly bool[] isTouched = new bool[iterate.Multipliers.Length];

    /// <summary>The short ones come first.</summary>
    public ReadOnlySpan<int> Rows => CollectionsMarshal.AsSpan(rows);

    public int SparseCount { get; private set; }

    /// <summary>By row: its value less its right side, without its slack. The caller fills it.</summary>
    public double[] Activities { get; } = new double[iterate.Multipliers.Length];

    /// <summary>By row: the value that it is held to, and the sign that its multiplier must keep; 0 for any.</summary>
    public double[] Sides { get; } = new double[iterate.Multipliers.Length];

    public int[] Signs { get; } = new int[iterate.Multipliers.Length];

    /// <summary>By row: the furthest that a step may move its multiplier towards 0, with the sign of that move.</summary>
    public double[] Stops { get; } = new double[iterate.Multipliers.Length];

    /// <summary>The most by which a row misses its side.</summary>
    public double Error { get; private set; }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public (double Lower, double Upper) RangeOf(int row) =>
        iterate.Problem.SlackOf[row] is not DenseProblem.NoColumn and var slack ? (iterate.Lower[slack], iterate.Upper[slack]) : (0, 0);

    /// <param name="tolerance">A row that is broken by no more than this stays out.</param>
    /// <param name="negligible">A row with room to spare is no error if its multiplier times that room is below this.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Choose(double tolerance, double negligible)
    {
        var (problem, multipliers, error) = (iterate.Problem, iterate.Multipliers, 0.0);
        rows.Clear();
        broken.Clear();
        for (var row = 0; row < multipliers.Length; row++)
        {
            var (lower, upper) = RangeOf(row);
            var (activity, multiplier) = (Activities[row], multipliers[row]);
            var excess = double.MaxNative(activity - upper, lower - activity);
            if (multiplier == 0 && excess <= tolerance && lower < upper)
                continue;
            var sign = multiplier > 0 || (multiplier == 0 && activity > upper) ? 1 : -1;
            Sides[row] = sign > 0 ? upper : lower;
            Signs[row] = lower < upper ? sign : 0;
            Stops[row] = -multiplier;
            var miss = Math.Abs(activity - Sides[row]);
            error = Math.Max(error, excess > 0 || miss * Math.Abs(multiplier) > negligible ? miss : 0);
            if (multiplier != 0 || lower == upper)
                rows.Add(row);
            else
                broken.Add((-excess, row));
        }

        var room = Math.Min(NewRows + rows.Count, broken.Count);
        if (room < broken.Count)
            broken.Sort();
        for (var k = 0; k < room; k++)
            rows.Add(broken[k].Row);
        (Error, SparseCount) = (error, 0);
        for (var k = 0; k < rows.Count; k++)
        {
            if (problem.Matrix.IsFull(rows[k]) || problem.Matrix.VariablesIn(rows[k]).Length > LongRow || problem.Shared.Holds(rows[k]))
                continue;
            (rows[k], rows[SparseCount]) = (rows[SparseCount], rows[k]);
            SparseCount++;
        }
    }

    /// <summary>
    /// Among many short rows, drops those that are met and that no direction touches, since no step would move their multipliers. The shortest of
    /// the others come first, which keeps their elimination sparse.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void ThinShortRows(Directions directions)
    {
        if (SparseCount <= ManyRows)
            return;
        Array.Clear(isTouched);
        for (var direction = 0; direction < directions.Count; direction++)
        {
            foreach (var (variable, _) in directions.TermsOf(direction))
            {
                foreach (var row in iterate.Problem.Matrix.RowsOf(variable))
                    isTouched[row] = true;
            }
        }

        var count = 0;
        for (var k = 0; k < rows.Count; k++)
        {
            if (k >= SparseCount || isTouched[rows[k]] || Activities[rows[k]] != Sides[rows[k]])
                rows[count++] = rows[k];
        }

        SparseCount -= rows.Count - count;
        CollectionsMarshal.SetCount(rows, count);
        for (var k = 0; k < SparseCount; k++)
            lengths[k] = iterate.Problem.Matrix.VariablesIn(rows[k]).Length;
        lengths.AsSpan(0, SparseCount).Sort(CollectionsMarshal.AsSpan(rows)[..SparseCount]);
    }

    /// <summary>
    /// Where only rows hold x'Qx, the bound has a kink at which its weight is 0, and steps from far away would run into that and stay. So the
    /// multiplier that gives most of the weight falls only while the linear rows and the tangent point are nearly right, and never to 0.
    /// </summary>
    /// <returns>The error that sets the damping. It leaves that row out, unless the row is broken.</returns>
    public double GuardWeight(double mismatch, double negligible)
    {
        var shared = iterate.Problem.Shared;
        if (shared.Square > 0)
            return Error;
        var main = shared.Rows[0];
        foreach (var row in shared.Rows)
            main = iterate.Multipliers[row.Row] * row.Square > iterate.Multipliers[main.Row] * main.Square ? row : main;
        var (multiplier, residual, others) = (iterate.Multipliers[main.Row], Activities[main.Row] - Sides[main.Row], 0.0);
        foreach (var row in Rows)
            others = shared.Holds(row) ? others : Math.Max(others, Math.Abs(Activities[row] - Sides[row]));
        var isNear = others <= NearlyRight && Math.Abs(main.Square) * mismatch <= NearlyRight * (1 + Math.Abs(residual));
        Stops[main.Row] = isNear && Math.Abs(multiplier) * (1 + Math.Abs(residual)) > negligible / 10 ? -LargestFall * multiplier : 0;
        return multiplier * residual < 0 ? others : Error;
    }
}
