using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using PerspectiveApi.Numerics;
using PerspectiveApi.Solving.Search;

namespace PerspectiveApi.Solving.Engines.Dense;

/// <summary>A point of a node's relaxation, its multipliers and the node's bounds. The arrays fit any subproblem of the root.</summary>
internal sealed class Iterate(DenseProblem root)
{
    private readonly int[] support = new int[root.ColumnCount];

    public DenseProblem Root { get; } = root;

    public DenseProblem Problem { get; set; } = root;

    public double[] Lower { get; } = new double[root.VariableCount];

    public double[] Upper { get; } = new double[root.VariableCount];

    /// <summary>The columns x, then the switches y.</summary>
    public double[] Point { get; } = new double[root.VariableCount];

    public double[] Multipliers { get; } = new double[root.Matrix.RowCount];

    /// <summary>The F'x̄ that a <see cref="FactorStep"/> has reached. While it is all 0, the point's own counts.</summary>
    public double[] Exposures { get; } = new double[root.Curvature is FactoredCurvature { IsKept: true } factors ? factors.Rank : 0];

    /// <summary>The weights of x'Qx and of the columns' costs, with the rows that hold them priced in.</summary>
    public double SquareWeight { get; set; } = 1;

    public double CostWeight { get; set; } = 1;

    /// <summary>Rx. Like <see cref="Residuals"/>, it is computed afresh by <see cref="Evaluate"/>, so no error builds up.</summary>
    public double[] Remainder { get; } = new double[root.ColumnCount];

    /// <summary>Rows·(x, y) − RightSides.</summary>
    public double[] Residuals { get; } = new double[root.Matrix.RowCount];

    public int SupportSize { get; private set; }

    /// <summary>The size of the objective's largest slope, which sets the rounding in all of them.</summary>
    public double SlopeSize { get; private set; }

    /// <summary>The summed sizes of the objective's terms.</summary>
    public double CostSize { get; private set; }

    /// <summary>Starts from a point, or else from the origin, with the problem's own bounds.</summary>
    public void Reset(DenseProblem problem, double[]? point = null)
    {
        Problem = problem;
        problem.Lower.CopyTo(Lower, 0);
        problem.Upper.CopyTo(Upper, 0);
        Array.Clear(Point, 0, problem.VariableCount);
        point?.CopyTo(Point, 0);
        Array.Clear(Multipliers);
        Array.Clear(Exposures);
    }

    public void CopyFrom(Iterate other)
    {
        Problem = other.Problem;
        Array.Copy(other.Lower, Lower, Problem.VariableCount);
        Array.Copy(other.Upper, Upper, Problem.VariableCount);
        CopyPointFrom(other);
    }

    /// <summary>Takes the point and the prices, but not the bounds.</summary>
    public void CopyPointFrom(Iterate other)
    {
        Problem = other.Problem;
        Array.Copy(other.Point, Point, Problem.VariableCount);
        other.Multipliers.CopyTo(Multipliers, 0);
        other.Exposures.CopyTo(Exposures, 0);
    }

    /// <summary>For a solver that does not call <see cref="Evaluate"/>.</summary>
    public void SetSizes(int supportSize, double costSize) => (SupportSize, CostSize) = (supportSize, costSize);

    /// <summary>Takes on a node's bounds and warm start. False when the bounds contradict each other.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool TryLoad(Node node)
    {
        Reset((DenseProblem)node.Subproblem);
        var (lower, upper) = (Lower, Upper);
        foreach (var (variable, newLower, newUpper) in CollectionsMarshal.AsSpan(node.Changes))
        {
            lower[variable] = double.MaxNative(lower[variable], newLower);
            upper[variable] = double.MinNative(upper[variable], newUpper);
            if (lower[variable] > upper[variable])
                return false;
        }

        var saved = CollectionsMarshal.AsSpan(node.WarmStart);
        if (saved.IsEmpty)
            return true;
        saved[..Multipliers.Length].CopyTo(Multipliers);
        saved.Slice(Multipliers.Length, Exposures.Length).CopyTo(Exposures);
        for (var entry = Multipliers.Length + Exposures.Length; entry < saved.Length; entry += 2)
            Point[(int)saved[entry]] = saved[entry + 1];
        return true;
    }

    /// <summary>The multipliers and the exposures, then the number and value of each variable that is not 0.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void SaveWarmStart(Node node)
    {
        var saved = node.WarmStart;
        saved.Clear();
        saved.AddRange(Multipliers.AsSpan());
        saved.AddRange(Exposures.AsSpan());
        var point = Point.AsSpan(0, Problem.VariableCount);
        for (var variable = 0; variable < point.Length; variable++)
        {
            if (point[variable] == 0)
                continue;
            saved.Add(variable);
            saved.Add(point[variable]);
        }
    }

    /// <summary>Moves to the subproblem that the bounds leave, taking the point along.</summary>
    public void Compact()
    {
        Problem = Problem.Restrict(Lower, Upper, out var kept);
        Problem.Lower.CopyTo(Lower, 0);
        Problem.Upper.CopyTo(Upper, 0);
        for (var variable = 0; variable < kept.Length; variable++)
            Point[variable] = Point[kept[variable]];
    }

    /// <summary>
    /// Whether a column has no curvature and a side without a bound. The relaxation lets it move to that side even at y = 0,
    /// unless its block is fixed off.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool IsLoose(int column) =>
        double.IsInfinity(Upper[column] - Lower[column]) && Problem.Diagonal.Values[column] == 0
            && Upper[Problem.ColumnCount + Problem.BlockOf[column]] > 0;

    /// <summary>The range [l·y, u·y] of a column.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public (double Lower, double Upper) RangeAt(int column, double y) =>
        y > 0 ? (Lower[column] * y, Upper[column] * y)
        : !IsLoose(column) ? (0, 0)
        : (double.IsFinite(Lower[column]) ? 0 : Lower[column], double.IsFinite(Upper[column]) ? 0 : Upper[column]);

    /// <summary>Sets a column to a value, or to the nearest end of its range.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Place(int column, double x)
    {
        var (lower, upper) = RangeAt(column, Point[Problem.ColumnCount + Problem.BlockOf[column]]);
        Point[column] = double.MinNative(double.MaxNative(x, lower), upper);
    }

    public bool IsFree(int block) => Lower[Problem.ColumnCount + block] < Upper[Problem.ColumnCount + block];

    public void Fix(int block, double value) => Lower[Problem.ColumnCount + block] = Upper[Problem.ColumnCount + block] = value;

    /// <summary>Fixes each switch at the nearer of 0 and 1.</summary>
    public void RoundSwitches()
    {
        Rivals.DropEmpty(this);
        for (var block = 0; block < Problem.BlockCount; block++)
            Fix(block, Math.Round(Point[Problem.ColumnCount + block]));
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Evaluate()
    {
        var problem = Problem;
        var x = Point.AsSpan(0, problem.ColumnCount);
        var count = Vectors.FindNonzeros(x, support);
        var nonzero = support.AsSpan(0, count);
        var (squares, linear) = (problem.Curvature.Squares, problem.Linear);
        double slopeSize = 0, costSize = 0;
        problem.MultiplyByRemainder(x, nonzero, Remainder);
        foreach (var column in nonzero)
        {
            var slope = squares[column] * Math.Abs(x[column]) + Math.Abs(linear[column]);
            slopeSize = double.MaxNative(slopeSize, slope);
            costSize += slope * Math.Abs(x[column]);
        }

        for (var row = 0; row < Residuals.Length; row++)
            Residuals[row] = problem.Matrix.Times(row, Point) - problem.RightSides[row];
        (SupportSize, SlopeSize, CostSize) = (count, slopeSize, costSize);
    }

    /// <summary>Whether each residual is within the tolerance, relative to the row's terms.</summary>
    public bool SatisfiesRows(double tolerance)
    {
        for (var row = 0; row < Residuals.Length; row++)
        {
            if (Math.Abs(Residuals[row]) <= tolerance)
                continue;
            var size = Math.Abs(Problem.RightSides[row]);
            var variables = Problem.Matrix.VariablesIn(row);
            var entries = Problem.Matrix.EntriesIn(row);
            for (var k = 0; k < variables.Length; k++)
                size = Math.Max(size, Math.Abs(entries[k] * Point[variables[k]]));
            if (!(Math.Abs(Residuals[row]) <= tolerance * size))
                return false;
        }

        return true;
    }
}
