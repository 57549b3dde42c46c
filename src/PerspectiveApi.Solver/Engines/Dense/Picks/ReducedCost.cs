using System.Runtime.CompilerServices;
using PerspectiveApi.Numerics;

namespace PerspectiveApi.Solving.Engines.Dense;

/// <summary>
/// A node's cost as a function of its free columns alone. With the node's multipliers λ and changes t of them, the priced cost is a quadratic form
/// <code>
///   z'Mz  =  x'Qx + Linear'x + (λ + t)'(Rows·x − sides),     z = (x, t, 1).
/// </code>
/// Symmetric elimination minimises it over the columns that are fixed on, whose bounds are left out, and then maximises it over the t of the
/// equations. Rows that hold a switch are left out. What remains is a lower bound, for any t that keep the multipliers' signs.
/// </summary>
internal sealed class ReducedCost(DenseProblem root)
{
    /// <summary>A pivot below this share of its own square would leave too few digits.</summary>
    public const double LeastPivot = 1e-4;

    private const int MostPivots = 40;

    /// <summary>Among more rows than this, an inequality that has no multiplier is left out.</summary>
    private const int FewRows = 6;

    private readonly List<double[]> vectors = [];
    private readonly List<int> rows = [];
    private readonly double[] pivots = new double[MostPivots];
    private readonly double[] scales = new double[MostPivots];
    private readonly double[] priced = new double[root.ColumnCount + root.Matrix.RowCount + 1];
    private DenseProblem problem = root;

    public int PivotCount { get; private set; }

    /// <summary>The rows that have a t. That of the k-th stands k places after the columns, and the 1 comes last.</summary>
    public List<int> Rows => rows;

    public int One => problem.ColumnCount + rows.Count;

    /// <summary>The summed sizes of the terms of the constant.</summary>
    public double Size { get; private set; }

    /// <summary>The sign that an inequality's multiplier keeps: 1 at its upper side, and −1 at its lower one.</summary>
    public static int SignOf(Iterate node, int row) => node.Multipliers[row] > 0
        || (node.Multipliers[row] == 0 && double.IsFinite(node.Upper[node.Problem.SlackOf[row]])) ? 1 : -1;

    /// <summary>False when the columns that are fixed on are too many, or nearly depend on each other.</summary>
    /// <param name="isSlack">By column.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool TryLoad(Iterate node, bool[] isSlack)
    {
        (problem, PivotCount) = (node.Problem, 0);
        Price(node);
        for (var column = 0; column < problem.ColumnCount; column++)
        {
            if (node.Lower[problem.ColumnCount + problem.BlockOf[column]] > 0 && !isSlack[column]
                && !TryEliminate(column, 1, problem.Curvature.Squares[column]))
            {
                return false;
            }
        }

        for (var k = 0; k < rows.Count; k++)
        {
            var size = 0.0;
            for (var pivot = 0; pivot < PivotCount; pivot++)
                size += Math.Abs(vectors[pivot][problem.ColumnCount + k] * vectors[pivot][problem.ColumnCount + k] / pivots[pivot]);
            if (problem.SlackOf[rows[k]] == DenseProblem.NoColumn)
                TryEliminate(problem.ColumnCount + k, -1, size);
        }

        for (var pivot = 0; pivot < PivotCount; pivot++)
            Size += Math.Abs(vectors[pivot][One] * vectors[pivot][One] / pivots[pivot]);
        return true;
    }

    /// <summary>Writes a line of the reduced M, from one place up to the end of the target.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void WriteLine(int line, int from, Span<double> target)
    {
        WriteOwnLine(line, from, target);
        for (var pivot = 0; pivot < PivotCount; pivot++)
            scales[pivot] = -vectors[pivot][line] / pivots[pivot];
        var next = 0;
        ReadOnlySpan<double> Tail(int pivot) => vectors[pivot].AsSpan(from);
        for (; next + 4 <= PivotCount; next += 4)
            Vectors.AddFour(scales.AsSpan(next), Tail(next), Tail(next + 1), Tail(next + 2), Tail(next + 3), target[from..]);
        for (; next < PivotCount; next++)
            Vectors.AddScaled(scales[next], Tail(next)[..(target.Length - from)], target[from..]);
    }

    /// <summary>Writes the diagonal of the reduced M, for the columns.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void WriteSquares(double[] target)
    {
        problem.Curvature.Squares.CopyTo(target, 0);
        for (var pivot = 0; pivot < PivotCount; pivot++)
        {
            var (vector, inverse) = (vectors[pivot], 1 / pivots[pivot]);
            for (var column = 0; column < problem.ColumnCount; column++)
                target[column] -= vector[column] * vector[column] * inverse;
        }
    }

    /// <summary>Chooses the rows, and writes the last line of M. A free switch counts only where its cost is below 0.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Price(Iterate node)
    {
        var (linear, columns) = (problem.Linear, problem.ColumnCount);
        var constant = problem.Constant;
        for (var owner = columns; owner < problem.VariableCount; owner++)
            constant += linear[owner] * (linear[owner] > 0 ? node.Lower[owner] : node.Upper[owner]);
        Size = Math.Abs(constant);
        Array.Clear(priced, 0, columns);
        Vectors.AddScaled(0.5, linear.AsSpan(0, columns), priced);
        rows.Clear();
        for (var row = 0; row < problem.Matrix.RowCount; row++)
        {
            var (slack, multiplier) = (problem.SlackOf[row], node.Multipliers[row]);
            var side = problem.RightSides[row] + (slack == DenseProblem.NoColumn ? 0 : SignOf(node, row) > 0 ? node.Upper[slack] : node.Lower[slack]);
            var isIdle = slack != DenseProblem.NoColumn && multiplier == 0 && problem.Matrix.RowCount > FewRows;
            if (HoldsSwitch(row) || isIdle || double.IsInfinity(side))
                continue;
            Vectors.AddScaled(0.5 * multiplier, problem.Rows[row].AsSpan(0, columns), priced);
            constant -= multiplier * side;
            Size += Math.Abs(multiplier * side);
            priced[columns + rows.Count] = -0.5 * side;
            rows.Add(row);
        }

        priced[One] = constant;
    }

    private bool HoldsSwitch(int row) => problem.Matrix.VariablesIn(row) is [.., var last] && last >= problem.ColumnCount;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void WriteOwnLine(int line, int from, Span<double> target)
    {
        var columns = problem.ColumnCount;
        if (line == One)
        {
            priced.AsSpan(from..target.Length).CopyTo(target[from..]);
            return;
        }

        if (line < columns)
        {
            problem.Curvature.Column(line)[from..].CopyTo(target[from..]);
        }
        else
        {
            target[from..].Clear();
            Vectors.AddScaled(0.5, problem.Rows[rows[line - columns]].AsSpan(from..columns), target[from..]);
        }

        for (var place = columns; place < target.Length; place++)
            target[place] = place == One ? priced[line] : line < columns ? 0.5 * problem.Rows[rows[place - columns]][line] : 0;
    }

    /// <param name="sign">That which the pivot must have.</param>
    private bool TryEliminate(int line, int sign, double size)
    {
        if (PivotCount == MostPivots)
            return false;
        if (vectors.Count == PivotCount)
            vectors.Add(new double[priced.Length]);
        WriteLine(line, 0, vectors[PivotCount].AsSpan(0, One + 1));
        if (!(sign * (pivots[PivotCount] = vectors[PivotCount][line]) > LeastPivot * size))
            return false;
        PivotCount++;
        return true;
    }
}
