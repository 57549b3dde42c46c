using System.Runtime.CompilerServices;
using PerspectiveApi.Solving.Detection;
using PerspectiveApi.Solving.Search;

namespace PerspectiveApi.Solving.Engines.Dense;

/// <summary>
/// The scaled problem that the dense engine works on, with Q = D + R and R positive semidefinite:
/// <code>
///   min  Constant + x'Qx + Linear'(x, y)   s.t.  Rows·(x, y) = RightSides,   lⱼ·y ≤ xⱼ ≤ uⱼ·y,   y binary
/// </code>
/// Every column x belongs to one block, and every block has one switch y. Block b's first column is column b. A variable
/// with no switch, and an inequality's slack, is a block that is fixed on; a binary that switches nothing is a block with
/// l = u. The variables are numbered columns first, then switches.
/// </summary>
internal sealed record DenseProblem : ISubproblem
{
    public const int NoColumn = -1;

    /// <summary>A bound further from 0 than this many typical magnitudes is as good as none.</summary>
    public const double Far = 1e4;

    public required int ColumnCount { get; init; }

    public required int BlockCount { get; init; }

    public required int[] BlockOf { get; init; }

    /// <summary>The next column of the same block, or <see cref="NoColumn"/>.</summary>
    public required int[] NextColumn { get; init; }

    /// <summary>The next block in a ring of which at most one may be on, or the block itself. Empty when no block has a rival.</summary>
    public int[] NextRival { get; init; } = [];

    /// <summary>Lower bounds of the columns while on, then of the switches.</summary>
    public required double[] Lower { get; init; }

    public required double[] Upper { get; init; }

    /// <summary>The distance between an integer column's values; 0 for a continuous column.</summary>
    public required double[] Spacing { get; init; }

    public required double Constant { get; init; }

    public required double[] Linear { get; init; }

    public required Curvature Curvature { get; init; }

    /// <summary>The diagonal D that gets the perspective.</summary>
    public required Diagonal Diagonal { get; init; }

    public required double[][] Rows { get; init; }

    public required double[] RightSides { get; init; }

    /// <summary>Each variable's number in the problem at the root.</summary>
    public required int[] Origin { get; init; }

    public int VariableCount => ColumnCount + BlockCount;

    public long Bytes => Curvature.Bytes + 8L * (Rows.Length + 8) * VariableCount;

    /// <summary>A variable's linear cost, with the rows priced in.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double PricedCost(int variable, ReadOnlySpan<double> multipliers)
    {
        var cost = Linear[variable];
        var rows = Rows;
        for (var row = 0; row < rows.Length; row++)
            cost += multipliers[row] * rows[row][variable];
        return cost;
    }

    /// <summary>The problem within the given bounds, without the blocks that they switch off.</summary>
    /// <param name="kept">For each variable of the new problem, its number in this one.</param>
    public DenseProblem Restrict(double[] lower, double[] upper, out int[] kept)
    {
        var position = new int[VariableCount];
        var found = new List<int>();
        var columnCount = 0;
        for (var variable = 0; variable < VariableCount; variable++)
        {
            if (upper[variable < ColumnCount ? ColumnCount + BlockOf[variable] : variable] == 0)
                continue;
            position[variable] = found.Count;
            found.Add(variable);
            columnCount += variable < ColumnCount ? 1 : 0;
        }

        var variables = kept = [.. found];
        var columns = variables[..columnCount];
        int RivalLeft(int block)
        {
            do
                block = NextRival[block];
            while (upper[ColumnCount + block] == 0);
            return position[block];
        }

        return new DenseProblem
        {
            ColumnCount = columnCount,
            BlockCount = variables.Length - columnCount,
            BlockOf = Array.ConvertAll(columns, column => position[BlockOf[column]]),
            NextColumn = Array.ConvertAll(columns, column => NextColumn[column] == NoColumn ? NoColumn : position[NextColumn[column]]),
            NextRival = NextRival.Length == 0 ? [] : Array.ConvertAll(columns[..(variables.Length - columnCount)], RivalLeft),
            Lower = Gather(lower, variables),
            Upper = Gather(upper, variables),
            Spacing = Gather(Spacing, columns),
            Constant = Constant,
            Linear = Gather(Linear, variables),
            Curvature = columnCount == ColumnCount ? Curvature : Curvature.Restrict(columns),
            Diagonal = new Diagonal(Gather(Diagonal.Values, columns)),
            Rows = Array.ConvertAll(Rows, row => Gather(row, variables)),
            RightSides = RightSides,
            Origin = Array.ConvertAll(variables, variable => Origin[variable]),
        };
    }

    /// <summary>The same feasible set, with nothing to minimise.</summary>
    public DenseProblem WithoutObjective() => this with
    {
        Constant = 0,
        Linear = new double[VariableCount],
        Curvature = new FactoredCurvature(new double[ColumnCount], [], 0),
        Diagonal = new Diagonal(new double[ColumnCount]),
    };

    private static double[] Gather(double[] source, int[] indices)
    {
        var values = new double[indices.Length];
        for (var i = 0; i < values.Length; i++)
            values[i] = source[indices[i]];
        return values;
    }
}
