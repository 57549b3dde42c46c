using System.Runtime.CompilerServices;

namespace PerspectiveApi.Solving.Engines.Dense;

/// <summary>Turns the responses of the choices into the iterate's point, and measures that against the rows and the bound.</summary>
internal sealed class PricedPoint(Iterate iterate, Lagrangian lagrangian, SmoothedChoices choices, BindingRows binding, PriceStep step)
{
    private readonly int[] support = new int[iterate.Remainder.Length];

    /// <summary>Σ y·d·p², Σ y·f(p), and the slopes times the point.</summary>
    private double squares;
    private double costs;
    private double priced;

    /// <summary>Writes the point without its slacks, and the rows' activities. A curved row has x'Rx by its tangent.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Gather()
    {
        var problem = iterate.Problem;
        var (point, slopes, activities, matrix) = (iterate.Point, lagrangian.Slopes, binding.Activities, problem.Matrix);
        var (count, tangent, size) = (0, -step.Curved, 0.0);
        double squareSum = 0, costSum = 0, pricedSum = 0;
        Array.Clear(point, 0, problem.VariableCount);
        for (var row = 0; row < activities.Length; row++)
            activities[row] = -problem.RightSides[row];
        foreach (var choice in choices.Awake)
        {
            foreach (var block in choices.Sets.MembersOf(choice))
            {
                var (owner, y) = (problem.ColumnCount + block, choices.Shares[block]);
                if (y == 0)
                    continue;
                point[owner] = y;
                pricedSum += slopes[owner] * y;
                matrix.AddVariable(owner, y, activities);
                for (var column = block; column != DenseProblem.NoColumn; column = problem.NextColumn[column])
                {
                    ref var response = ref choices.Columns.Of[column];
                    if (response.Ratio == 0)
                        continue;
                    var x = point[column] = y * response.Ratio;
                    support[count++] = column;
                    matrix.AddVariable(column, x, activities);
                    pricedSum += slopes[column] * x;
                    tangent += 2 * iterate.Remainder[column] * x;
                    squareSum += y * response.Square;
                    costSum += problem.CostOf(column) is null ? 0 : y * response.Cost;
                    size += Math.Abs(x) * (Math.Abs(problem.Linear[column]) + iterate.SquareWeight * problem.Curvature.Squares[column] * Math.Abs(x));
                }
            }
        }

        foreach (var row in problem.Shared.Rows)
            activities[row.Row] += row.Square * (tangent + squareSum) + row.Cost * costSum;
        (squares, costs, priced) = (squareSum, costSum, pricedSum);
        iterate.SetSizes(count, size + iterate.CostWeight * Math.Abs(costSum));
        step.Measure(support.AsSpan(0, count));
    }

    /// <summary>Adds the slacks and the residuals. A row that has a multiplier and all but meets its side has its slack there.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Complete()
    {
        var problem = iterate.Problem;
        for (var row = 0; row < iterate.Residuals.Length; row++)
        {
            var (lower, upper) = binding.RangeOf(row);
            var activity = binding.Activities[row];
            var isHeld = iterate.Multipliers[row] != 0 && Math.Abs(activity - binding.Sides[row]) <= binding.Error;
            var value = isHeld ? binding.Sides[row] : double.ClampNative(activity, lower, upper);
            iterate.Residuals[row] = activity - value;
            if (problem.SlackOf[row] is not DenseProblem.NoColumn and var slack)
                (iterate.Point[slack], iterate.Point[problem.ColumnCount + slack]) = (value, 1);
        }
    }

    /// <summary>The priced cost of the point. It passes the bound by what the smoothing has lost.</summary>
    public double Value() => Rest() + priced + iterate.SquareWeight * squares + iterate.CostWeight * costs;

    /// <summary>Nearly the bound, for far less work.</summary>
    public double Estimate() => Rest() + choices.LeastWorth();

    /// <summary>The terms of the bound that belong to no choice.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double Rest()
    {
        var sum = iterate.Problem.Constant - iterate.SquareWeight * step.Curved;
        for (var row = 0; row < iterate.Multipliers.Length; row++)
            sum -= iterate.Multipliers[row] * (iterate.Problem.RightSides[row] + binding.Sides[row]);
        return sum;
    }
}
