using System.Numerics;
using System.Runtime.CompilerServices;
using PerspectiveApi.Numerics;

namespace PerspectiveApi.Solving.Engines.Dense;

/// <summary>
/// A walk from a solution by swaps of one block for another. Each step takes the best swap, even one that loses, and may not soon be
/// undone. A <see cref="Tableau"/> prices every swap at once, on the rows that bind in the solution and with the other columns free to move.
/// So its costs are estimates, and a support that promises a gain is solved exactly.
/// </summary>
internal sealed class SwapWalk
{
    /// <summary>A column of which less than this share is its own, and a row that the others imply so nearly, stay out of the basis.</summary>
    private const double LeastPivot = 1e-8;

    private const double AtBound = 1e-9;

    /// <summary>The steps for which a block that has left stays out, and one that has entered stays in: at least these, and up to twice.</summary>
    private const int StaysOut = 10;
    private const int StaysIn = 2;

    private readonly DenseProblem problem;
    private readonly Tableau tableau;
    private readonly Random random;

    /// <summary>By column. Blocks of one kind count alike in the rows of switches. It is NaN for one that is never swapped.</summary>
    private readonly double[] kinds;
    private readonly double[] entryCosts;
    private readonly int[] freedAt;
    private readonly double[] gains;
    private double offset;
    private int steps;
    private long work;

    /// <param name="kinds">From <see cref="KindsOf"/>.</param>
    /// <param name="start">A solution, and its cost in the problem's units.</param>
    public SwapWalk(DenseProblem problem, double[] kinds, (double[] Point, double Cost) start, Random random)
    {
        (this.problem, this.kinds, this.random) = (problem, [.. kinds], random);
        Point = [.. start.Point];
        (freedAt, entryCosts, gains) = (new int[kinds.Length], new double[kinds.Length], new double[kinds.Length]);
        var columns = Enumerable.Range(0, problem.ColumnCount).ToList();
        var inner = columns.FindAll(column => IsOn(column) && IsMovable(column));
        var loose = inner.FindAll(column => problem.Curvature.Squares[column] == 0);
        var basis = inner.Except(loose).ToList();
        double[][] rows = [.. RowsOf(problem, basis).Except(RowsOf(problem, loose)).Select(Spread)];

        double[] slopes =
        [
            .. columns.Select(column => problem.Linear[column] / 2), .. rows.Select(row => -basis.Sum(column => row[column] * Point[column])),
        ];
        foreach (var held in columns.Except(basis).Where(column => Point[column] != 0 && problem.Curvature.Squares[column] > 0))
            Vectors.AddScaled(Point[held], problem.Curvature.Column(held), slopes);
        offset = start.Cost - basis.Sum(column =>
            Point[column] * (2 * slopes[column] + basis.Sum(other => problem.Curvature.Column(column)[other] * Point[other])));
        tableau = new Tableau(problem.Curvature, rows, slopes);
        IsSound = TrySweepIn(basis, rows.Length);
        foreach (var held in columns.Except(basis).Where(IsOn))
            this.kinds[held] = double.NaN;
        work = 20L * problem.VariableCount * (rows.Length + 4);
    }

    /// <summary>False when the solution's columns depend on each other, so that there is no tableau.</summary>
    public bool IsSound { get; }

    /// <summary>The present support, with its columns where the tableau has them.</summary>
    public double[] Point { get; }

    public long Work => work + tableau.Work;

    /// <summary>A block can be swapped if it has one column, with curvature and a range.</summary>
    public static double[] KindsOf(DenseProblem problem)
    {
        var (order, squares) = (problem.ColumnCount, problem.Curvature.Squares);
        var (matrix, ofAmounts) = (problem.Matrix, RowsOf(problem, Enumerable.Range(0, order).Where(column => squares[column] > 0)).ToHashSet());
        Dictionary<string, int> known = [];
        double KindOf(int block)
        {
            var entries = matrix.RowsOf(order + block).ToArray().Zip(matrix.EntriesOf(order + block).ToArray());
            var key = string.Join(' ', entries.Where(entry => !ofAmounts.Contains(entry.First)));
            return known.TryAdd(key, known.Count) ? known.Count - 1 : known[key];
        }

        bool IsSwappable(int block) => block < problem.BlockCount && problem.NextColumn[block] == DenseProblem.NoColumn && squares[block] > 0
            && problem.Lower[block] < problem.Upper[block] && problem.Lower[order + block] < problem.Upper[order + block];
        return [.. Enumerable.Range(0, order).Select(column => IsSwappable(column) ? KindOf(column) : double.NaN)];
    }

    /// <summary>Takes a step, and estimates the new cost. Null when no swap is left.</summary>
    public double? Step()
    {
        steps++;
        for (var column = 0; column < problem.BlockCount; column++)
            entryCosts[column] = freedAt[column] > steps || IsOn(column) ? double.PositiveInfinity : problem.Linear[problem.ColumnCount + column];
        var isForced = tableau.Basis.Exists(member => HasWrongSign(member.Index));
        var (best, leaving, entering) = (double.PositiveInfinity, -1, -1);
        for (var position = 0; position < tableau.Basis.Count; position++)
        {
            var (column, line) = tableau.Basis[position];
            if (column >= kinds.Length || double.IsNaN(kinds[column]) || (isForced ? !HasWrongSign(column) : freedAt[column] > steps)
                || !(-tableau.Pivots[column] * problem.Curvature.Squares[column] > LeastPivot))
            {
                continue;
            }

            var loss = -tableau.Slopes[column] * tableau.Slopes[column] / tableau.Pivots[column] - problem.Linear[problem.ColumnCount + column];
            if (PriceEntrants(column, line) is var least && loss + least < best)
                (best, leaving, entering) = (loss + least, position, Array.IndexOf(gains, least));
        }

        if (leaving < 0)
            return null;
        var left = tableau.Basis[leaving].Index;
        tableau.Leave(leaving);
        tableau.Enter(entering);
        Switch(left, 0, StaysOut);
        Switch(entering, 1, StaysIn);
        return Estimate();
    }

    private static IEnumerable<int> RowsOf(DenseProblem problem, IEnumerable<int> columns) =>
        columns.SelectMany(column => problem.Matrix.RowsOf(column).ToArray()).Distinct();

    private double[] Spread(int row)
    {
        var entries = new double[problem.VariableCount];
        foreach (var (variable, entry) in problem.Matrix.VariablesIn(row).ToArray().Zip(problem.Matrix.EntriesIn(row).ToArray()))
            entries[variable] = entry;
        return entries;
    }

    private bool IsOn(int column) => Point[problem.ColumnCount + problem.BlockOf[column]] > 0;

    /// <summary>A column at its far bound is held there. One at its buy-in is among the likeliest to leave.</summary>
    private bool IsMovable(int column)
    {
        var (x, lower, upper) = (Point[column], problem.Lower[column], problem.Upper[column]);
        var isSwappable = !double.IsNaN(kinds[column]);
        return (x > lower + AtBound || (isSwappable && lower >= 0)) && (x < upper - AtBound || (isSwappable && upper <= 0));
    }

    private bool HasWrongSign(int column) => column < kinds.Length && !double.IsNaN(kinds[column])
        && (tableau.Slopes[column] > 0 ? problem.Lower[column] >= 0 : tableau.Slopes[column] < 0 && problem.Upper[column] <= 0);

    private bool TrySweepIn(List<int> basis, int rowCount)
    {
        foreach (var column in basis)
        {
            if (!(tableau.Pivots[column] > LeastPivot * problem.Curvature.Squares[column]))
                return false;
            tableau.Enter(column);
        }

        var sizes = tableau.Pivots.ToArray();
        foreach (var row in Enumerable.Range(problem.ColumnCount, rowCount).Where(row => tableau.Pivots[row] < LeastPivot * sizes[row]))
            tableau.Enter(row);
        return true;
    }

    private void Switch(int block, int value, int stay)
    {
        offset += (2 * value - 1) * problem.Linear[problem.ColumnCount + block];
        (Point[block], Point[problem.ColumnCount + block]) = (0, value);
        freedAt[block] = steps + 1 + random.Next(stay, 2 * stay + 1);
    }

    /// <summary>The tableau's cost, and what it takes at least to bring the column that is furthest out back within its bounds.</summary>
    private double Estimate()
    {
        var most = 0.0;
        foreach (var (column, _) in tableau.Basis)
        {
            if (column >= kinds.Length)
                continue;
            Point[column] = Math.Clamp(-tableau.Slopes[column], problem.Lower[column], problem.Upper[column]);
            var excess = Point[column] + tableau.Slopes[column];
            most = excess == 0 ? most : Math.Max(most, excess * excess / Math.Abs(tableau.Pivots[column]));
        }

        return offset + tableau.Value + most;
    }

    /// <summary>For each block of the same kind, min pivot·t² + 2·slope·t within its bounds once this column has left. Returns the least.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double PriceEntrants(int leaving, double[] line)
    {
        var (pivots, slopes, squares, lower, upper) = (tableau.Pivots, tableau.Slopes, problem.Curvature.Squares, problem.Lower, problem.Upper);
        var (inverse, kind, none) = (1 / pivots[leaving], new Vector<double>(kinds[leaving]), new Vector<double>(double.PositiveInfinity));
        var (least, shift, last) = (none, slopes[leaving] * inverse, problem.BlockCount - Vector<double>.Count);
        for (var start = 0; last >= 0 && start < problem.BlockCount; start += Vector<double>.Count)
        {
            var at = Math.Min(start, last);
            var entry = new Vector<double>(line, at);
            var pivot = new Vector<double>(pivots, at) - entry * entry * inverse;
            var slope = new Vector<double>(slopes, at) - entry * shift;
            var t = Vector.MinNative(Vector.MaxNative(-slope / pivot, new Vector<double>(lower, at)), new Vector<double>(upper, at));
            var isOpen = Vector.Equals(new Vector<double>(kinds, at), kind) & Vector.GreaterThan(pivot, new Vector<double>(squares, at) * LeastPivot);
            var gain = Vector.ConditionalSelect(isOpen, t * (pivot * t + slope + slope) + new Vector<double>(entryCosts, at), none);
            gain.CopyTo(gains, at);
            least = Vector.MinNative(least, gain);
        }

        work += 3 * problem.BlockCount;
        var smallest = double.PositiveInfinity;
        for (var lane = 0; lane < Vector<double>.Count; lane++)
            smallest = double.MinNative(smallest, least[lane]);
        return smallest;
    }
}
