using PerspectiveApi.Numerics;
using PerspectiveApi.Solving.Detection;

namespace PerspectiveApi.Solving.Engines.Dense;

/// <summary>
/// The diagonal with the best root bound. With v = Rx̄, the bound −v'(Q − D)⁻¹v − λ'b + Σ min(0, δ) is concave in d, v and λ together.
/// Newton's method maximises it plus t·(log det(Q − D) + Σ log d), with barriers of weight t inside each δ and each minimum, as t falls.
/// </summary>
internal sealed class LargeSdp
{
    /// <summary>The bound ends within about this share of the best one.</summary>
    private const double Accuracy = 1e-5;
    private const int MostSteps = 800;

    private readonly DenseProblem problem;
    private readonly DiagonalBarrier barrier = new();
    private readonly Cholesky inverse = new();
    private readonly Cholesky hessian = new();
    private readonly int[] entryOf;
    private readonly int order;
    private readonly List<(int Index, double Value)> direction = [];
    private readonly List<(int Index, double Value)> blockDirection = [];
    private double t;

    private LargeSdp(DenseProblem problem)
    {
        this.problem = problem;
        barrier.Load(problem.Curvature);
        (order, entryOf) = (barrier.Order, new int[problem.ColumnCount]);
        Array.Fill(entryOf, -1);
        foreach (var (entry, column) in barrier.Columns.Index())
            entryOf[column] = entry;
    }

    /// <param name="root">The relaxation, solved on a first diagonal. That diagonal is returned if Q leaves no room for another.</param>
    public static Diagonal Solve(Iterate root, double bound, Budget budget)
    {
        var sdp = new LargeSdp(root.Problem);
        if (sdp.order == 0 || sdp.barrier.FindInterior() is not { } d)
            return root.Problem.Diagonal;
        var (first, product) = (sdp.barrier.Gather(root.Problem.Diagonal.Values), new double[root.Problem.ColumnCount]);
        d = [.. d.Zip(first, (inside, given) => 0.2 * inside + 0.8 * given)];
        root.Problem.Curvature.Multiply(root.Point, [.. Enumerable.Range(0, product.Length)], product);
        double[] point = [.. d, .. sdp.barrier.Columns.Select((column, entry) => product[column] - d[entry] * root.Point[column]),
            .. root.Multipliers.Take(root.Problem.Rows.Length)];
        return sdp.barrier.ToDiagonal(sdp.FollowPath(point, Math.Max(Math.Abs(bound), 1e-3), budget)[..sdp.order]);
    }

    private double[] FollowPath(double[] point, double size, Budget budget)
    {
        var (terms, gradient) = (2.0 * (order + problem.ColumnCount + problem.BlockCount), new double[point.Length]);
        t = 0.3 * size / terms;
        for (var steps = 0; steps < MostSteps && !budget.IsSpent; steps++)
        {
            var value = Evaluate(point, gradient);
            var step = (double[])gradient.Clone();
            if (!hessian.TryFactor())
                break;
            hessian.Solve(step);
            var (slope, length, trial) = (Vectors.Dot(gradient, step), 1.0, new double[point.Length]);
            for (; length > 1e-8; length /= 2)
            {
                point.CopyTo(trial, 0);
                Vectors.AddScaled(length, step, trial);
                if (Evaluate(trial, null) >= value + 0.1 * length * slope)
                    break;
            }

            point = length > 1e-8 ? trial : point;
            if (slope > 0.1 * t && length > 1e-8) // Any further from the central path, the iterates jam at the boundary as t falls.
                continue;
            if (t * terms <= Accuracy * size)
                break;
            t *= 0.35;
        }

        return point;
    }

    /// <summary>The function at (d, v, λ), or −∞. Given a gradient, writes that, and minus the Hessian.</summary>
    private double Evaluate(double[] point, double[]? gradient)
    {
        var value = t * barrier.Evaluate(point[..order]);
        if (!double.IsFinite(value))
            return double.NegativeInfinity;
        var x = point[order..(2 * order)];
        barrier.Factor.Solve(x);
        var multipliers = point.AsSpan(2 * order);
        value -= Vectors.Dot(x, point.AsSpan(order)) + Vectors.Dot(multipliers, problem.RightSides);
        if (gradient is not null)
            DifferentiateMatrixTerms(point, x, gradient);
        for (var block = 0; block < problem.BlockCount; block++)
            value += problem.Upper[problem.ColumnCount + block] == 0 ? 0 : EvaluateBlock(block, point, gradient);
        return value;
    }

    /// <summary>With S = (Q − D)⁻¹ and x = Sv, minus the Hessian of −v'Sv is 2·[XSX, XS; SX, S] for X = Diag(x).</summary>
    private void DifferentiateMatrixTerms(double[] point, double[] x, double[] gradient)
    {
        barrier.Factor.Invert(inverse);
        hessian.Reset(point.Length);
        for (var i = 0; i < point.Length; i++)
            hessian.Row(i).Clear();
        for (var i = 0; i < order; i++)
        {
            Span<double> s = inverse.Row(i), byD = hessian.Row(i), byV = hessian.Row(order + i);
            for (var j = i; j < order; j++)
            {
                (byD[j], byV[order + j]) = (s[j] * (2 * x[i] * x[j] + t * s[j]), 2 * s[j]);
                (byD[order + j], hessian.Row(j)[order + i]) = (2 * x[i] * s[j], 2 * x[j] * s[j]);
            }

            byD[i] += t / (point[i] * point[i]);
            (gradient[i], gradient[order + i]) = (t * (1 / point[i] - s[i]) - x[i] * x[i], -2 * x[i]);
        }

        for (var row = 0; row < problem.Rows.Length; row++)
            (gradient[2 * order + row], hessian.Row(2 * order + row)[2 * order + row]) = (-problem.RightSides[row], 1e-10);
    }

    private double EvaluateBlock(int block, double[] point, double[]? gradient)
    {
        double Priced(int variable) => problem.PricedCost(variable, point.AsSpan(2 * order));
        var (owner, columns) = (problem.ColumnCount + block, new List<(int Column, double X, double Stiffness)>());
        var worth = Priced(owner);
        for (var column = block; column != DenseProblem.NoColumn; column = problem.NextColumn[column])
        {
            var entry = entryOf[column];
            var (cost, x, stiffness) = Minimise(
                entry < 0 ? problem.Curvature.Squares[column] : point[entry],
                    Priced(column) + (entry < 0 ? 0 : 2 * point[order + entry]), problem.Lower[column], problem.Upper[column]);
            worth += cost;
            columns.Add((column, x, stiffness));
        }

        var (value, y, firmness) = Minimise(0, worth, problem.Lower[owner], problem.Upper[owner]);
        if (gradient is null)
            return value;
        blockDirection.Clear();
        AddRows(blockDirection, owner, 1);
        foreach (var (column, x, stiffness) in columns)
        {
            direction.Clear();
            AddRows(direction, column, 1);
            AddRows(blockDirection, column, x);
            if (entryOf[column] is >= 0 and var entry)
            {
                direction.AddRange((entry, 2 * x), (order + entry, 2));
                blockDirection.AddRange((entry, x * x), (order + entry, 2 * x));
            }

            AddOuterProduct(direction, y / stiffness);
        }

        blockDirection.ForEach(term => gradient[term.Index] += y * term.Value);
        AddOuterProduct(blockDirection, 1 / firmness);
        return value;
    }

    private void AddRows(List<(int, double)> terms, int variable, double weight)
    {
        for (var row = 0; row < problem.Rows.Length; row++)
        {
            if (problem.Rows[row][variable] != 0)
                terms.Add((2 * order + row, weight * problem.Rows[row][variable]));
        }
    }

    private void AddOuterProduct(List<(int Index, double Value)> terms, double weight)
    {
        foreach (var (i, a) in terms)
        {
            var row = hessian.Row(i);
            foreach (var (j, b) in terms)
                row[j] += j >= i ? weight * a * b : 0;
        }
    }

    /// <summary>
    /// min d·x² + g·x − t·log(x − lower) − t·log(upper − x), and the second derivative there. A far bound gives way to a little more d.
    /// </summary>
    private (double Value, double X, double Stiffness) Minimise(double d, double g, double lower, double upper)
    {
        if (lower == upper)
            return ((d * lower + g) * lower, lower, double.PositiveInfinity);
        var (hasLower, hasUpper) = (lower > -DenseProblem.Far, upper < DenseProblem.Far);
        d += hasLower && hasUpper ? 0 : 1e-4 * t;
        var (low, high) = (hasLower ? lower : double.NegativeInfinity, hasUpper ? upper : double.PositiveInfinity);

        // One barrier alone gives a quadratic equation. Newton's method starts from the solution for the nearer bound.
        var (slopeAtLow, slopeAtHigh) =
            (hasLower ? 2 * d * low + g : double.NegativeInfinity, hasUpper ? -2 * d * high - g : double.NegativeInfinity);
        double Distance(double slope) => slope >= 0 ? 2 * t / (slope + Math.Sqrt(slope * slope + 8 * d * t))
            : (Math.Sqrt(slope * slope + 8 * d * t) - slope) / (4 * d + 1e-300);
        var x = !hasLower && !hasUpper ? -g / (2 * d)
            : slopeAtLow >= slopeAtHigh ? low + Math.Min(Distance(slopeAtLow), (high - low) / 2)
            : high - Math.Min(Distance(slopeAtHigh), (high - low) / 2);
        double Stiffness() => 2 * d + t / ((x - low) * (x - low)) + t / ((high - x) * (high - x));
        for (var iteration = 0; iteration < 30 && hasLower && hasUpper; iteration++)
        {
            var step = Math.Clamp(-(2 * d * x + g - t / (x - low) + t / (high - x)) / Stiffness(), 0.9 * (low - x), 0.9 * (high - x));
            x += step;
            if (Math.Abs(step) <= 1e-10 * Math.Min(x - low, high - x))
                break;
        }

        return ((d * x + g) * x - t * ((hasLower ? Math.Log(x - low) : 0) + (hasUpper ? Math.Log(high - x) : 0)), x, Stiffness());
    }
}
