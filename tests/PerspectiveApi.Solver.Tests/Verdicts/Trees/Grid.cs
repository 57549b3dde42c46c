namespace PerspectiveApi.Solving.Tests.Verdicts;

/// <summary>Points throughout a box of one or two variables, closer together near its sides, where a pole may be.</summary>
internal sealed class Grid
{
    private const int StepsOnLine = 1000;
    private const int StepsOnPlane = 60;
    private const int RefinedPoints = 4;
    private const int RefiningRounds = 80;
    private const int Bisections = 50;

    private static readonly double[] NearSides = [1e-5, 1e-4, 3e-4, 3e-3];

    private readonly IReadOnlyList<Variable> variables;
    private readonly double[][] ticks;
    private readonly int steps;

    public Grid(IReadOnlyList<Variable> variables)
    {
        this.variables = variables;
        steps = variables.Count == 1 ? StepsOnLine : StepsOnPlane;
        ticks = [.. variables.Select(Ticks)];
        Points = variables.Count == 1
            ? [.. ticks[0].Select(first => new[] { first })]
            : [.. ticks[0].SelectMany(first => ticks[1].Select(second => new[] { first, second }))];
    }

    public double[][] Points { get; }

    /// <summary>The least value on the grid, after a local search from its best points. NaN marks a point that is not allowed.</summary>
    public double Minimise(Func<double[], double> cost) => Points.Select(point => (Point: point, Cost: cost(point)))
        .Where(tried => double.IsFinite(tried.Cost))
        .OrderBy(tried => tried.Cost)
        .Take(RefinedPoints)
        .Select(tried => Refine(cost, tried.Point))
        .Append(double.PositiveInfinity)
        .Min();

    /// <summary>The points between neighbours of the grid at which a continuous function changes its sign.</summary>
    public IEnumerable<double[]> Roots(Func<double[], double> function)
    {
        var values = Array.ConvertAll(Points, point => function(point));
        foreach (var (axis, variable) in variables.Index().Where(pair => !pair.Item.IsInteger))
        {
            var stride = axis == variables.Count - 1 ? 1 : ticks[1].Length;
            for (var index = 0; index + stride < Points.Length; index++)
            {
                var (from, to) = (Points[index], Points[index + stride]);
                var isEdge = from[axis] >= variable.Lower && from[axis] < to[axis];
                if (isEdge && values[index] * values[index + stride] < 0 && Bisect(function, from, to, axis) is { } root)
                    yield return root;
            }
        }
    }

    private static double[]? Bisect(Func<double[], double> function, double[] from, double[] to, int axis)
    {
        var isNegativeAtFirst = function(from) < 0;
        var (low, high) = (from[axis], to[axis]);
        double[] middle = [.. from];
        for (var halving = 0; halving < Bisections; halving++)
        {
            middle[axis] = (low + high) / 2;
            var value = function(middle);
            if (double.IsNaN(value))
                return null;
            if (value < 0 == isNegativeAtFirst)
                low = middle[axis];
            else
                high = middle[axis];
        }

        return middle;
    }

    private double[] Ticks(Variable variable)
    {
        var width = variable.Upper - variable.Lower;
        if (variable.IsInteger)
            return [.. Enumerable.Range((int)variable.Lower, (int)width + 1).Select(value => (double)value)];
        var shares = Enumerable.Range(0, steps + 1).Select(step => (double)step / steps)
            .Concat(NearSides.SelectMany(share => new[] { share, 1 - share }));
        var values = shares.Select(share => Math.Min(variable.Lower + share * width, variable.Upper));
        return [.. (variable.IsSemi ? values.Append(0) : values).Order()];
    }

    /// <summary>Steps along each axis while that helps, and else halves the step.</summary>
    private double Refine(Func<double[], double> cost, double[] point)
    {
        var least = cost(point);
        var share = 1.0 / steps;
        var axes = variables.Index().Where(pair => !pair.Item.IsInteger && point[pair.Index] >= pair.Item.Lower).ToList();
        for (var round = 0; round < RefiningRounds; round++)
        {
            var before = least;
            foreach (var (axis, variable) in axes)
            {
                for (var sign = -1; sign <= 1; sign += 2)
                {
                    double[] moved = [.. point];
                    moved[axis] = Math.Clamp(point[axis] + sign * share * (variable.Upper - variable.Lower), variable.Lower, variable.Upper);
                    if (cost(moved) is var value && value < least)
                    {
                        least = value;
                        point = moved;
                    }
                }
            }

            if (least == before)
                share /= 2;
        }

        return least;
    }
}
