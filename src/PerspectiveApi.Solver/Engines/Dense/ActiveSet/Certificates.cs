using PerspectiveApi.Numerics;

namespace PerspectiveApi.Solving.Engines.Dense;

/// <summary>Checks the proofs that a node's relaxation is infeasible or unbounded, on the problem's own data.</summary>
internal sealed class Certificates(Iterate iterate)
{
    /// <summary>An entry of a direction below this share of the largest is taken for noise. What is left is checked.</summary>
    private const double Noise = 1e-9;

    /// <summary>A sum that is to be 0 may be this share of its terms, since the direction comes from a linear solve.</summary>
    private const double Rounding = 1e-12;

    /// <summary>A sum that is not to be 0 must be this share of its terms.</summary>
    private const double Clear = 1e-10;

    private readonly double[] combined = new double[iterate.Point.Length];
    private readonly double[] sizes = new double[iterate.Point.Length];

    /// <summary>The last direction that <see cref="IsDescentRay"/> was shown, in the columns.</summary>
    public double[] Ray { get; } = new double[iterate.Remainder.Length];

    /// <summary>Farkas: whether weights'(Rows·(x, y) − RightSides) is positive at every point within the bounds.</summary>
    public bool ProvesInfeasible(double[] weights)
    {
        var problem = iterate.Problem;
        Array.Clear(combined, 0, problem.VariableCount);
        Array.Clear(sizes, 0, problem.VariableCount);
        double least = 0, size = 0, largestWeight = 0;
        foreach (var weight in weights)
            largestWeight = Math.Max(largestWeight, Math.Abs(weight));
        for (var row = 0; row < weights.Length; row++)
        {
            if (Math.Abs(weights[row]) <= 1e-12 * largestWeight)
                continue;
            least -= weights[row] * problem.RightSides[row];
            size += Math.Abs(weights[row] * problem.RightSides[row]);
            for (var variable = 0; variable < problem.VariableCount; variable++)
            {
                combined[variable] += weights[row] * problem.Rows[row][variable];
                sizes[variable] += Math.Abs(weights[row] * problem.Rows[row][variable]);
            }
        }

        for (var block = 0; block < problem.BlockCount; block++)
        {
            var owner = problem.ColumnCount + block;
            if (iterate.Upper[owner] == 0)
                continue;
            var (on, onSize) = (combined[owner], sizes[owner]);
            for (var column = block; column != DenseProblem.NoColumn; column = problem.NextColumn[column])
            {
                var end = combined[column] > 0 ? iterate.Lower[column] : iterate.Upper[column];
                if (Math.Abs(end) > DenseProblem.Far && Math.Abs(combined[column]) <= Rounding * sizes[column])
                    end = Math.Clamp(iterate.Point[column], iterate.Lower[column], iterate.Upper[column]);
                on += combined[column] * end;
                onSize += sizes[column] * Math.Abs(end);
            }

            if (on < 0 || iterate.Lower[owner] > 0)
                (least, size) = (least + on, size + onSize);
        }

        return least > Clear * size;
    }

    /// <summary>Whether the planned step is a direction with no bound, no curvature and no effect on the rows, along which the cost falls.</summary>
    public bool IsDescentRay(WorkingSet set, double[] moves)
    {
        var problem = iterate.Problem;
        var ray = Ray.AsSpan(0, problem.ColumnCount);
        var largest = 0.0;
        for (var column = 0; column < ray.Length; column++)
        {
            var owner = problem.ColumnCount + problem.BlockOf[column];
            ray[column] = (set.Contains[column] ? moves[column] : 0) + (set.Contains[owner] ? set.Ratios[column] * moves[owner] : 0);
            largest = Math.Max(largest, Math.Abs(ray[column]));
        }

        for (var column = 0; column < ray.Length; column++)
        {
            if (Math.Abs(ray[column]) <= Noise * largest)
                ray[column] = 0;
            else if (double.IsFinite(ray[column] > 0 ? iterate.Upper[column] : iterate.Lower[column]))
                return false;
        }

        foreach (var row in problem.Rows)
        {
            if (Sign(row, ray, Rounding) != 0)
                return false;
        }

        // Being of second order in the direction's error, ray'Q·ray shows a curvature that Q·ray would hide.
        double curvature = 0, size = 0;
        for (var column = 0; column < ray.Length; column++)
        {
            if (ray[column] == 0)
                continue;
            var entries = problem.Curvature.Column(column);
            if (Sign(entries, ray, 10 * Rounding) != 0)
                return false;
            curvature += ray[column] * Vectors.Dot(ray, entries);
            size += Math.Sqrt(entries[column]) * Math.Abs(ray[column]);
        }

        return curvature <= ResidualSlope.Roundoff * size * size && Sign(problem.Linear, ray, Noise) < 0;
    }

    /// <summary>The sign of coefficients'ray, or 0 when its terms cancel to within the tolerance.</summary>
    private static int Sign(ReadOnlySpan<double> coefficients, ReadOnlySpan<double> ray, double tolerance)
    {
        double sum = 0, size = 0;
        for (var column = 0; column < ray.Length; column++)
        {
            sum += coefficients[column] * ray[column];
            size += Math.Abs(coefficients[column] * ray[column]);
        }

        return Math.Abs(sum) <= tolerance * size ? 0 : sum < 0 ? -1 : 1;
    }
}
