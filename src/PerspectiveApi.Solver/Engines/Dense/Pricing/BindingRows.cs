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

    private readonly List<(double Excess, int Row)> broken = [];
    private readonly List<int> rows = [];

    /// <summary>Those that are not full come first.</summary>
    public ReadOnlySpan<int> Rows => CollectionsMarshal.AsSpan(rows);

    public int SparseCount { get; private set; }

    /// <summary>By row: its value less its right side, without its slack. The caller fills it.</summary>
    public double[] Activities { get; } = new double[iterate.Multipliers.Length];

    /// <summary>By row: the value that it is held to, and the sign that its multiplier must keep; 0 for any.</summary>
    public double[] Sides { get; } = new double[iterate.Multipliers.Length];

    public int[] Signs { get; } = new int[iterate.Multipliers.Length];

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
        var (multipliers, error) = (iterate.Multipliers, 0.0);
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
            if (iterate.Problem.Matrix.IsFull(rows[k]) || iterate.Problem.Shared.Holds(rows[k]))
                continue;
            (rows[k], rows[SparseCount]) = (rows[SparseCount], rows[k]);
            SparseCount++;
        }
    }
}
