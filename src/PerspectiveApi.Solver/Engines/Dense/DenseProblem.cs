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
/// l = u. The variables are numbered columns first, then switches. A problem that is solved by its prices may also have a convex
/// cost f(xⱼ) on each column, and rows that hold x'Qx or the sum of those costs.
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

    /// <summary>The next block in a ring of which at most one may be on, or the block itself. A ring ascends. Empty with no rivals.</summary>
    public int[] NextRival { get; init; } = [];

    /// <summary>Whether some block of each block's ring must be on. Empty when there is no such ring.</summary>
    public bool[] MustChoose { get; init; } = [];

    /// <summary>Whether its nodes go to a <see cref="PriceSolver"/>, and not to the active set.</summary>
    public bool IsPriced { get; init; }

    /// <summary>The convex cost f of each column that has one. Empty when none has.</summary>
    public ColumnCost?[] Costs { get; init; } = [];

    public SharedTerms Shared { get; init; } = SharedTerms.ObjectiveOnly;

    /// <summary>No point within the ranges costs more.</summary>
    public double Ceiling { get; init; } = double.PositiveInfinity;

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

    public required RowMatrix Matrix { get; init; }

    /// <summary>Each row's slack, or <see cref="NoColumn"/> for an equality.</summary>
    public required int[] SlackOf { get; init; }

    public required double[] RightSides { get; init; }

    /// <summary>Each variable's number in the problem at the root.</summary>
    public required int[] Origin { get; init; }

    public int VariableCount => ColumnCount + BlockCount;

    /// <summary>The rows with all their zeros, which suits only a few.</summary>
    public double[][] Rows => Matrix.Whole;

    public long Bytes => Curvature.Bytes + Matrix.Bytes + 64L * VariableCount;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ColumnCost? CostOf(int column) => (uint)column < (uint)Costs.Length ? Costs[column] : null;

    /// <summary>product = Rx, where <paramref name="support"/> lists the entries of x that are not 0.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void MultiplyByRemainder(ReadOnlySpan<double> x, ReadOnlySpan<int> support, Span<double> product)
    {
        Curvature.Multiply(x, support, product);
        var diagonal = Diagonal.Values;
        foreach (var column in support)
            product[column] -= diagonal[column] * x[column];
    }

    /// <summary>A variable's linear cost, with the rows priced in.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double PricedCost(int variable, ReadOnlySpan<double> multipliers)
    {
        var cost = Linear[variable];
        var entries = Matrix.EntriesOf(variable);
        var rows = Matrix.RowsOf(variable);
        for (var k = 0; k < entries.Length; k++)
            cost += multipliers[rows[k]] * entries[k];
        return cost;
    }

    /// <summary>The problem within the given bounds, without the blocks that they switch off.</summary>
    /// <param name="kept">For each variable of the new problem, its number in this one.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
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

        var blocks = columns[..(variables.Length - columnCount)];
        return this with
        {
            ColumnCount = columnCount,
            BlockCount = blocks.Length,
            BlockOf = Array.ConvertAll(columns, column => position[BlockOf[column]]),
            NextColumn = Array.ConvertAll(columns, column => NextColumn[column] == NoColumn ? NoColumn : position[NextColumn[column]]),
            NextRival = NextRival.Length == 0 ? [] : Array.ConvertAll(blocks, RivalLeft),
            MustChoose = MustChoose.Length == 0 ? [] : Gather(MustChoose, blocks),
            Costs = Costs.Length == 0 ? [] : Gather(Costs, columns),
            Lower = Gather(lower, variables),
            Upper = Gather(upper, variables),
            Spacing = Gather(Spacing, columns),
            Linear = Gather(Linear, variables),
            Curvature = columnCount == ColumnCount ? Curvature : Curvature.Restrict(columns),
            Diagonal = new Diagonal(Gather(Diagonal.Values, columns)),
            Matrix = Matrix.Restrict(variables),
            SlackOf = Array.ConvertAll(SlackOf, slack => slack == NoColumn ? NoColumn : position[slack]),
            Origin = Gather(Origin, variables),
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

    private static T[] Gather<T>(T[] source, int[] indices)
    {
        var values = new T[indices.Length];
        for (var i = 0; i < values.Length; i++)
            values[i] = source[indices[i]];
        return values;
    }
}
