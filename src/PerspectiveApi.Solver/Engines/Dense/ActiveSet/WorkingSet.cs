using System.Runtime.CompilerServices;
using PerspectiveApi.Numerics;

namespace PerspectiveApi.Solving.Engines.Dense;

/// <summary>
/// The directions in which the point may move, with the factorisation of the Hessian along them. There are two kinds,
/// each named by a variable:
/// <list type="bullet">
/// <item>A switch's direction is its block's ray: y grows by 1 and each x by its ratio x/y. The perspective d·x²/y is linear
/// along it. This is the first piece of the projected cost.</item>
/// <item>A column's direction moves x alone, with curvature 2d/y. At y = 1 this is the second piece, the original curve.</item>
/// </list>
/// A block that has both is curved: its ratio, the projection's breakpoint, moves with the price of its switch.
/// </summary>
internal sealed class WorkingSet(Iterate iterate)
{
    private readonly SaddlePointFactor factor = new(iterate.Root.IsPriced ? 0 : iterate.Multipliers.Length);
    private readonly int[] variables = new int[iterate.Point.Length];
    private readonly int[] leadColumns = new int[iterate.Point.Length];
    private readonly double[] leadWeights = new double[iterate.Point.Length];
    private readonly double[] hessianColumn = new double[iterate.Point.Length];
    private readonly double[] rowColumn = new double[iterate.Multipliers.Length];

    public int Count => factor.Count;

    public ReadOnlySpan<int> Variables => variables.AsSpan(0, Count);

    /// <summary>Whether each variable's direction is in the set.</summary>
    public bool[] Contains { get; } = new bool[iterate.Point.Length];

    /// <summary>Each column's ratio in its block's ray.</summary>
    public double[] Ratios { get; } = new double[iterate.Remainder.Length];

    /// <summary>The value of y at which each column's curvature was taken.</summary>
    public double[] Anchors { get; } = new double[iterate.Remainder.Length];

    /// <summary>Multiplications so far, roughly.</summary>
    public long Work { get; private set; }

    public void Clear()
    {
        foreach (var variable in Variables)
            Contains[variable] = false;
        factor.Clear();
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Add(int variable)
    {
        var problem = iterate.Problem;
        var (count, columns, rows) = (Count, problem.ColumnCount, problem.Rows);
        var isRay = variable >= columns;
        var lead = isRay ? variable - columns : variable;
        (variables[count], leadColumns[count], leadWeights[count], Contains[variable]) = (variable, lead, isRay ? Ratios[lead] : 1, true);

        var hessian = hessianColumn.AsSpan(0, count + 1);
        hessian.Clear();
        for (var row = 0; row < rows.Length; row++)
            rowColumn[row] = rows[row][variable];
        if (isRay)
        {
            for (var column = lead; column != DenseProblem.NoColumn; column = problem.NextColumn[column])
            {
                AddRemainder(problem, column, Ratios[column], hessian);
                for (var row = 0; row < rows.Length; row++)
                    rowColumn[row] += Ratios[column] * rows[row][column];
            }
        }
        else
        {
            AddRemainder(problem, lead, 1, hessian);
            Anchors[lead] = iterate.Point[columns + problem.BlockOf[lead]];
            hessian[count] += problem.Diagonal.Values[lead] is > 0 and var d ? 2 * d / Anchors[lead] : 0;
        }

        factor.Append(hessian, Math.Max(hessian[count], 0), rowColumn);
        Work += 200 + count * (count / 2 + 2 * rows.Length + 20);
    }

    public void Remove(int variable)
    {
        var position = Variables.IndexOf(variable);
        for (var k = position; k < Count - 1; k++)
            (variables[k], leadColumns[k], leadWeights[k]) = (variables[k + 1], leadColumns[k + 1], leadWeights[k + 1]);
        Contains[variable] = false;
        factor.Remove(position);
        Work += 200 + Count * (Count + 20);
    }

    /// <inheritdoc cref="SaddlePointFactor.Solve"/>
    public void Solve(Span<double> gradient, double omega, Span<double> change)
    {
        factor.Solve(gradient, iterate.Residuals, omega, change);
        Work += 400 + Count * (Count + 40) + change.Length * (2 * Count + 40 + change.Length * (10 + change.Length / 16));
    }

    /// <summary>Adds 2·weight·R[column]·v to the entry of each direction v, the newest included.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void AddRemainder(DenseProblem problem, int column, double weight, Span<double> hessian)
    {
        var entries = problem.Curvature.Column(column);
        var onDiagonal = entries[column] - problem.Diagonal.Values[column];
        weight *= 2;
        for (var k = 0; k < hessian.Length; k++)
        {
            var lead = leadColumns[k];
            hessian[k] += weight * leadWeights[k] * (lead == column ? onDiagonal : entries[lead]);
        }

        if (problem.ColumnCount == problem.BlockCount)
            return;
        for (var k = 0; k < hessian.Length; k++)
        {
            if (variables[k] < problem.ColumnCount)
                continue;
            for (var other = problem.NextColumn[leadColumns[k]]; other != DenseProblem.NoColumn; other = problem.NextColumn[other])
                hessian[k] += weight * Ratios[other] * (other == column ? onDiagonal : entries[other]);
        }
    }
}
