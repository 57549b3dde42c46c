using System.Runtime.CompilerServices;
using PerspectiveApi.Numerics;

namespace PerspectiveApi.Solving.Engines.Dense;

/// <summary>
/// One step towards the minimum, over the working set, of
/// <code>
///   x'Rx + Σ d·x²/y + Linear'(x, y) + centre'r + |r|²/(2ω),     r = Rows·(x, y) − RightSides,
/// </code>
/// cut short at the first bound. The proximal term lets a step start from a point that breaks the rows, and keeps
/// dependent rows harmless.
/// </summary>
internal sealed class NewtonStep(Iterate iterate, WorkingSet set)
{
    /// <summary>A step this small is rounding: it never blocks, so a degenerate direction stays in the set.</summary>
    private const double Noise = 1e-14;

    /// <summary>A curved block's switch may fall to this share of its anchor; below it, the Hessian no longer promises descent.</summary>
    private const double TrustedShare = 0.6;

    private readonly double[] steps = new double[iterate.Point.Length];
    private readonly double[] gradient = new double[iterate.Point.Length];
    private double unmodelled;
    private double length;
    private int blocker;
    private Obstacle obstacle;

    private enum Obstacle
    {
        None,
        Lower,
        Upper,
        Trust,
    }

    public double[] Centre { get; } = new double[iterate.Multipliers.Length];

    /// <summary>The multipliers less the centre.</summary>
    public double[] Change { get; } = new double[iterate.Multipliers.Length];

    /// <summary>The full step of each variable in the set, along its own direction.</summary>
    public double[] Moves { get; } = new double[iterate.Point.Length];

    /// <summary>The largest move of an x that <see cref="Take"/> would make.</summary>
    public double Reach { get; private set; }

    /// <summary>Whether ratios have drifted so far from their rays that the curvature the Hessian misses could undo the descent.</summary>
    public bool IsStale { get; private set; }

    /// <summary>Finds the step, its multipliers and how much of it the bounds allow.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Plan(double omega)
    {
        var problem = iterate.Problem;
        var variables = set.Variables;
        for (var k = 0; k < variables.Length; k++)
            steps[k] = variables[k] < problem.ColumnCount ? ColumnGradient(problem, variables[k]) : RayGradient(problem, variables[k]);
        Array.Copy(steps, gradient, variables.Length);
        set.Solve(steps, omega, Change);
        for (var row = 0; row < Change.Length; row++)
            iterate.Multipliers[row] = Centre[row] + Change[row];
        for (var k = 0; k < variables.Length; k++)
            Moves[variables[k]] = steps[k];

        (length, obstacle, Reach, unmodelled) = (1, Obstacle.None, 0, 0);
        foreach (var variable in variables)
        {
            if (variable < problem.ColumnCount)
                LimitColumn(problem, variable);
            else
                LimitRay(variable, variable - problem.ColumnCount);
        }

        Reach *= length;
        IsStale = unmodelled > 1e-18 && unmodelled * length > 0.1 * Math.Abs(Vectors.Dot(gradient.AsSpan(0, variables.Length), steps));
    }

    /// <summary>Moves the point. Returns false when a bound stopped it, whose direction has then left the set.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool Take()
    {
        var problem = iterate.Problem;
        var (point, contains, ratios, columns) = (iterate.Point, set.Contains, set.Ratios, problem.ColumnCount);
        foreach (var variable in set.Variables)
        {
            if (variable < columns)
                continue;
            var before = point[variable];
            var y = point[variable] = variable == blocker && obstacle != Obstacle.None ? (obstacle == Obstacle.Lower ? 0 : 1)
                : double.ClampNative(before + length * Moves[variable], 0, 1);
            for (var column = variable - columns; column != DenseProblem.NoColumn; column = problem.NextColumn[column])
                point[column] = contains[column] ? point[column] + ratios[column] * (y - before) : ratios[column] * y;
        }

        foreach (var column in set.Variables)
        {
            if (column < columns)
                iterate.Place(column, point[column] + length * Moves[column]);
        }

        if (obstacle != Obstacle.None)
            Drop(problem);
        return obstacle == Obstacle.None;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double ColumnGradient(DenseProblem problem, int column)
    {
        var y = iterate.Point[problem.ColumnCount + problem.BlockOf[column]];
        var ratio = y > 0 ? iterate.Point[column] / y : 0;
        return problem.PricedCost(column, Centre) + 2 * (iterate.Remainder[column] + problem.Diagonal.Values[column] * ratio);
    }

    /// <summary>Along a ray with ratio p̄, at a point with ratio p, the perspective's slope is d·p·(2p̄ − p).</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double RayGradient(DenseProblem problem, int variable)
    {
        var gradient = problem.PricedCost(variable, Centre);
        for (var column = variable - problem.ColumnCount; column != DenseProblem.NoColumn; column = problem.NextColumn[column])
        {
            var along = set.Ratios[column];
            var ratio = set.Contains[column] && iterate.Point[variable] > 0 ? iterate.Point[column] / iterate.Point[variable] : along;
            gradient += along * (problem.PricedCost(column, Centre) + 2 * iterate.Remainder[column])
                + problem.Diagonal.Values[column] * ratio * (2 * along - ratio);
        }

        return gradient;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void LimitRay(int variable, int lead)
    {
        var (y, move) = (iterate.Point[variable], Moves[variable]);
        var reach = Math.Abs(move) * double.MaxNative(1, Math.Abs(set.Ratios[lead]));
        Reach = double.MaxNative(Reach, reach);
        if (reach > Noise)
            Limit(move < 0 ? y : 1 - y, Math.Abs(move), variable, move < 0 ? Obstacle.Lower : Obstacle.Upper);
    }

    /// <summary>Keeps l·y ≤ x ≤ u·y, where y may be moving too.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void LimitColumn(DenseProblem problem, int column)
    {
        var owner = problem.ColumnCount + problem.BlockOf[column];
        var (x, y, move) = (iterate.Point[column], iterate.Point[owner], Moves[column]);
        var (lower, upper) = (iterate.Lower[column], iterate.Upper[column]);
        var (falling, rising) = (-move, move);
        Reach = double.MaxNative(Reach, Math.Abs(move));
        if (set.Contains[owner])
        {
            falling -= (set.Ratios[column] - lower) * Moves[owner];
            rising -= (upper - set.Ratios[column]) * Moves[owner];
            if (problem.Diagonal.Values[column] is > 0 and var d)
            {
                var drift = (set.Ratios[column] - x / y) * Moves[owner];
                unmodelled += Math.Abs(set.Ratios[column] * y - x) > 1e-9 * Math.Abs(x) ? d * drift * drift / y : 0;
                if (Moves[owner] < 0)
                    Limit(y - TrustedShare * set.Anchors[column], -Moves[owner], column, Obstacle.Trust);
            }
        }

        // An infinite bound makes the room infinite or NaN, and so never limits.
        if (falling > Noise * y)
            Limit(x - lower * y, falling, column, Obstacle.Lower);
        if (rising > Noise * y)
            Limit(upper * y - x, rising, column, Obstacle.Upper);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Limit(double room, double speed, int variable, Obstacle kind)
    {
        if (room < length * speed)
            (length, blocker, obstacle) = (double.MaxNative(room / speed, 0), variable, kind);
    }

    /// <summary>Takes the blocked direction out. In a curved block, the directions that stay are renewed at the present point.</summary>
    private void Drop(DenseProblem problem)
    {
        var (point, columns) = (iterate.Point, problem.ColumnCount);
        set.Remove(blocker);
        if (blocker >= columns)
        {
            for (var column = blocker - columns; column != DenseProblem.NoColumn; column = problem.NextColumn[column])
            {
                if (!set.Contains[column] || iterate.IsLoose(column))
                    continue;
                set.Remove(column);
                if (point[blocker] > 0)
                    set.Add(column);
            }

            return;
        }

        var owner = columns + problem.BlockOf[blocker];
        var (lower, upper) = (iterate.Lower[blocker], iterate.Upper[blocker]);
        var ratio = obstacle == Obstacle.Lower ? lower
            : obstacle == Obstacle.Upper ? upper
            : double.ClampNative(point[blocker] / point[owner], lower, upper);
        point[blocker] = ratio * point[owner];
        if (!set.Contains[owner])
            return;
        set.Remove(owner);
        set.Ratios[blocker] = ratio;
        set.Add(owner);
    }
}
