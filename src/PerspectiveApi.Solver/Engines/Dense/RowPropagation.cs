using System.Runtime.CompilerServices;
using PerspectiveApi.Numerics;
using PerspectiveApi.Solving.Search;

namespace PerspectiveApi.Solving.Engines.Dense;

/// <summary>
/// Fixes the switches that one row alone decides: once the holdings limit is reached, or the buy-ins of the blocks that are on
/// leave no room for another. Each side of each row is read as Σ (least term of a block while on)·y ≤ right side.
/// </summary>
internal sealed class RowPropagation(DenseProblem root)
{
    private const double Tolerance = 1e-9;

    private readonly Side[] sides = [.. RowsOf(root).SelectMany(row => new Side[] { new(row, 1, root.BlockCount), new(row, -1, root.BlockCount) })];
    private readonly double[] entries = new double[root.VariableCount];
    private RowMatrix? loadedRows;

    /// <summary>Adds what follows to the iterate's bounds and the node's changes. False when a row cannot be met.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool TryPropagate(Iterate iterate, Node node, DenseProof? proof = null)
    {
        var problem = iterate.Problem;
        if (loadedRows != problem.Matrix)
            Load(problem);
        var lower = iterate.Lower.AsSpan(problem.ColumnCount, problem.BlockCount);
        var upper = iterate.Upper.AsSpan(problem.ColumnCount, problem.BlockCount);
        foreach (var side in sides)
        {
            if (side.IsOpen)
                continue;
            var room = side.Sign * problem.RightSides[side.Row] - Vectors.Dot(lower, side.Positive) - Vectors.Dot(upper, side.Negative);
            foreach (var (column, entry) in side.Integers)
                room -= LeastTerm(entry, iterate.Lower[column], iterate.Upper[column]);
            room += Tolerance * side.Size;
            var changes = node.Changes.Count;
            for (var block = 0; room >= 0 && room < side.Largest && block < lower.Length; block++)
            {
                if (lower[block] == upper[block] || side.Positive[block] - side.Negative[block] <= room)
                    continue;
                var value = lower[block] = upper[block] = side.Positive[block] > 0 ? 0 : 1;
                node.Changes.Add(new BoundChange(problem.ColumnCount + block, value, value));
            }

            if (room < 0 || node.Changes.Count > changes)
                proof?.Propagated(side.Row, side.Sign, node, changes);
            if (room < 0)
                return false;
        }

        return true;
    }

    /// <summary>Where rows cost nothing until they bind, only the full ones that count switches are worth a look at each node.</summary>
    private static IEnumerable<int> RowsOf(DenseProblem problem) => Enumerable.Range(0, problem.Matrix.RowCount).Where(row => !problem.IsPriced
        || (problem.Matrix.IsFull(row) && problem.SlackOf[row] is not DenseProblem.NoColumn and var slack && problem.Spacing[slack] > 0));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double LeastTerm(double entry, double lower, double upper) => entry == 0 ? 0 : entry * (entry > 0 ? lower : upper);

    /// <summary>Integer columns that are always on are left out, because branching moves their bounds.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Load(DenseProblem problem)
    {
        loadedRows = problem.Matrix;
        bool IsLeftOut(int column) => problem.Spacing[column] > 0 && problem.Lower[problem.ColumnCount + problem.BlockOf[column]] > 0;
        foreach (var side in sides)
        {
            Array.Clear(entries, 0, problem.VariableCount);
            side.Integers.Clear();
            var variables = problem.Matrix.VariablesIn(side.Row);
            for (var k = 0; k < variables.Length; k++)
            {
                var entry = side.Sign * problem.Matrix.EntriesIn(side.Row)[k];
                if (variables[k] < problem.ColumnCount && IsLeftOut(variables[k]))
                    side.Integers.Add((variables[k], entry));
                else
                    entries[variables[k]] = entry;
            }

            (side.IsOpen, side.Largest, side.Size) = (false, 0, 1 + Math.Abs(problem.RightSides[side.Row]));
            for (var block = 0; block < problem.BlockCount; block++)
            {
                var owner = problem.ColumnCount + block;
                var term = entries[owner];
                for (var column = block; column != DenseProblem.NoColumn; column = problem.NextColumn[column])
                    term += LeastTerm(entries[column], problem.Lower[column], problem.Upper[column]);
                (side.Positive[block], side.Negative[block]) = term > 0 ? (term, 0.0) : (0, term);
                side.IsOpen |= double.IsInfinity(term);
                side.Size = double.MaxNative(side.Size, Math.Abs(term));
                if (problem.Lower[owner] < problem.Upper[owner])
                    side.Largest = double.MaxNative(side.Largest, Math.Abs(term));
            }
        }
    }

    private sealed class Side(int row, int sign, int blockCount)
    {
        public int Row => row;

        public int Sign => sign;

        /// <summary>The entries of the integer columns that are left out of the blocks' terms.</summary>
        public List<(int Column, double Entry)> Integers { get; } = [];

        /// <summary>Each block's least term while on, where that is positive.</summary>
        public double[] Positive { get; } = new double[blockCount];

        public double[] Negative { get; } = new double[blockCount];

        /// <summary>Whether some term has no bound, so that nothing follows.</summary>
        public bool IsOpen { get; set; }

        /// <summary>The largest change that one free switch can make.</summary>
        public double Largest { get; set; }

        public double Size { get; set; }
    }
}
