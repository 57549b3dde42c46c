using System.Numerics;
using System.Runtime.CompilerServices;
using PerspectiveApi.Numerics;

namespace PerspectiveApi.Solving.Engines.Dense;

/// <summary>
/// The only source of bounds in the dense engine. For any point x̄ and any multipliers λ, let (g, h) be the slopes
/// Linear + 2Rx̄ + Rows'λ of the columns and the switches. Because R is positive semidefinite,
/// <code>
///   δ     = h + Σ over the block's columns of  min { d·p² + g·p : l ≤ p ≤ u }      (the worth of switching it on)
///   bound = Constant − x̄'Rx̄ − λ'RightSides + Σ(fixed on) δ + Σ(free) min(0, δ)
/// </code>
/// is a lower bound for the node. So a solver that stalls costs time, never correctness. For a <see cref="PriceSolver"/>, Q has the weight that
/// its rows give it, each minimum takes in the column's cost and whole numbers, and of a ring of rivals only the least δ counts.
/// </summary>
internal sealed class Lagrangian(Iterate iterate)
{
    /// <summary>Multipliers below this share of the slopes are set to 0 if they would send a column out of sight. Any give a valid bound.</summary>
    private const double Slight = 1e-9;

    private readonly double[] multipliers = new double[iterate.Multipliers.Length];
    private double slight;

    /// <summary>The λ of the last bound.</summary>
    public ReadOnlySpan<double> Multipliers => multipliers;

    /// <summary>g, then h.</summary>
    public double[] Slopes { get; } = new double[iterate.Point.Length];

    /// <summary>The minimiser p of each column.</summary>
    public double[] BestRatios { get; } = new double[iterate.Remainder.Length];

    /// <summary>δ of each block.</summary>
    public double[] Worth { get; } = new double[iterate.Remainder.Length];

    /// <summary>The bound, less <see cref="Rounding"/>.</summary>
    public double Bound { get; private set; }

    /// <summary>An allowance for the rounding in the bound.</summary>
    public double Rounding { get; private set; }

    /// <summary>A slope below this is rounding. It follows the slopes at the point, in case the scaling has guessed badly.</summary>
    public double SlopeNoise { get; private set; }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Evaluate()
    {
        TakeMultipliers();
        if (!TryEvaluate() && DropSlightMultipliers())
            TryEvaluate();
    }

    /// <summary>The bound at the prices of a <see cref="PriceSolver"/>, which has put Rx̄ into the iterate.</summary>
    /// <param name="curved">x̄'Rx̄.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Evaluate(double curved, SmoothedChoices choices)
    {
        var problem = iterate.Problem;
        TakeMultipliers();
        FindSlopes(problem);
        Parabolae.Minimise(iterate, iterate.SquareWeight, Slopes, BestRatios, Worth);
        foreach (var column in choices.Columns.Uneven(problem))
        {
            if (iterate.Upper[problem.ColumnCount + problem.BlockOf[column]] > 0)
                (BestRatios[column], Worth[column]) = choices.Columns.Minimise(problem, column, Slopes[column]);
        }

        Parabolae.SumByBlock(problem, Slopes, Worth);
        Sum(problem, iterate.SquareWeight * curved, choices.Sets.Compete(Worth));
    }

    /// <summary>Raises the last bound, where it pays for a slight slope over a far range that other multipliers would cancel.</summary>
    public void Sharpen()
    {
        var before = Bound;
        if (iterate.Problem.IsPriced || !CancelSlightSlopes())
            return;
        TryEvaluate();
        if (!(Bound >= before))
            Evaluate();
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void TakeMultipliers()
    {
        var largest = Vectors.MaxMagnitude(iterate.Multipliers);
        var typicalSlope = double.ClampNative(double.MaxNative(largest, iterate.SlopeSize), 1e-9, 1);
        SlopeNoise = 1e-12 * (largest + typicalSlope) + 1e-13 * iterate.SlopeSize;
        iterate.Multipliers.CopyTo(multipliers, 0);
        slight = Slight * typicalSlope + SlopeNoise;
    }

    private bool DropSlightMultipliers()
    {
        var hasDropped = false;
        foreach (ref var multiplier in multipliers.AsSpan())
        {
            hasDropped |= multiplier != 0 && Math.Abs(multiplier) <= slight;
            multiplier = Math.Abs(multiplier) <= slight ? 0 : multiplier;
        }

        return hasDropped;
    }

    /// <summary>Moves each slight slope that would be charged over a far range into the multiplier of the row that prices its column most.</summary>
    private bool CancelSlightSlopes()
    {
        var (problem, hasMoved) = (iterate.Problem, false);
        for (var column = 0; column < problem.ColumnCount; column++)
        {
            if (Math.Abs(BestRatios[column]) <= DenseProblem.Far || Math.Abs(Slopes[column]) > slight)
                continue;
            var (best, bestPrice) = (-1, slight);
            for (var row = 0; row < multipliers.Length; row++)
            {
                if (Math.Abs(multipliers[row] * problem.Rows[row][column]) is var price && price > bestPrice)
                    (best, bestPrice) = (row, price);
            }

            if (best < 0)
                continue;
            var change = -Slopes[column] / problem.Rows[best][column];
            multipliers[best] += change;
            Vectors.AddScaled(change, problem.Rows[best], Slopes);
            hasMoved = true;
        }

        return hasMoved;
    }

    /// <summary>False when a slight slope has been charged over a far range.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool TryEvaluate()
    {
        var problem = iterate.Problem;
        FindSlopes(problem);
        var isClean = !Parabolae.Minimise(iterate, 1, Slopes, BestRatios, Worth) || HoldFlatColumns(problem);
        Parabolae.SumByBlock(problem, Slopes, Worth);
        Sum(problem, Vectors.Dot(iterate.Remainder.AsSpan(0, problem.ColumnCount), iterate.Point), 0);
        return isClean;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void FindSlopes(DenseProblem problem)
    {
        problem.Linear.CopyTo(Slopes, 0);
        Vectors.AddScaled(2 * iterate.SquareWeight, iterate.Remainder.AsSpan(0, problem.ColumnCount), Slopes);
        problem.Matrix.AddRows(multipliers, Slopes);
    }

    /// <param name="taken">What the choices among rivals have taken out of the blocks' worth.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Sum(DenseProblem problem, double curved, double taken)
    {
        double priced = 0, pricedSize = 0;
        for (var row = 0; row < multipliers.Length; row++)
        {
            priced += multipliers[row] * problem.RightSides[row];
            pricedSize += Math.Abs(multipliers[row]) * (Math.Abs(problem.RightSides[row]) + 1);
        }

        var (worth, worthSize) = SumWorth(problem.ColumnCount, problem.BlockCount);
        Rounding = 4e-15 * (Math.Abs(problem.Constant) + Math.Abs(curved) + iterate.CostSize + pricedSize + worthSize + Math.Abs(taken));
        var bound = problem.Constant - curved - priced + worth + taken - Rounding;
        Bound = bound > -1e100 ? bound : double.NegativeInfinity;
    }

    /// <summary>
    /// Leaves a column where it is when a slope that is only rounding would send it out of sight. The terms of a slope are its cost, its
    /// rows' prices and 2·Qⱼₖ·xₖ, where Qⱼₖ was itself summed from terms up to √(Qⱼⱼ·Qₖₖ).
    /// </summary>
    /// <returns>Whether no other slight slope is left on such a column.</returns>
    private bool HoldFlatColumns(DenseProblem problem)
    {
        var ratios = BestRatios.AsSpan(0, problem.ColumnCount);
        var (squares, length, isClean) = (problem.Curvature.Squares, double.NaN, true);
        for (var column = 0; column < ratios.Length; column++)
        {
            if (Math.Abs(ratios[column]) <= DenseProblem.Far || Math.Abs(Slopes[column]) > slight)
                continue;
            length = double.IsNaN(length) && squares[column] > 0 ? LengthOfPoint(squares) : length;
            var terms = Math.Abs(problem.Linear[column]) + (squares[column] > 0 ? 2 * Math.Sqrt(squares[column]) * length : 0);
            for (var row = 0; row < multipliers.Length; row++)
                terms += Math.Abs(multipliers[row] * problem.Rows[row][column]);
            if (Math.Abs(Slopes[column]) > ResidualSlope.Rounding * terms)
            {
                isClean = false;
                continue;
            }

            var held = ratios[column] = double.ClampNative(iterate.Point[column], iterate.Lower[column], iterate.Upper[column]);
            Worth[column] = held * (problem.Diagonal.Values[column] * held + Slopes[column]);
        }

        return isClean;
    }

    private double LengthOfPoint(double[] squares)
    {
        var length = 0.0;
        for (var column = 0; column < squares.Length; column++)
            length += Math.Sqrt(squares[column]) * Math.Abs(iterate.Point[column]);
        return length;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private (double Sum, double Size) SumWorth(int columns, int blocks)
    {
        var (lower, upper, worth) = (iterate.Lower, iterate.Upper, Worth);
        Vector<double> sums = default, sizes = default;
        var block = 0;
        for (; block + Vector<double>.Count <= blocks; block += Vector<double>.Count)
        {
            var delta = new Vector<double>(worth, block);
            var term = Vector.MinNative(delta * new Vector<double>(lower, columns + block), delta * new Vector<double>(upper, columns + block));
            sums += term;
            sizes += Vector.Abs(term);
        }

        var (sum, size) = (Vector.Sum(sums), Vector.Sum(sizes));
        for (; block < blocks; block++)
        {
            var term = double.MinNative(worth[block] * lower[columns + block], worth[block] * upper[columns + block]);
            sum += term;
            size += Math.Abs(term);
        }

        return (sum, size);
    }
}
