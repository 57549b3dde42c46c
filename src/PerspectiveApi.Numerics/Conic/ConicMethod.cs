using PerspectiveApi.Numerics.InteriorPoint;
using PerspectiveApi.Numerics.Sparse;

namespace PerspectiveApi.Numerics.Conic;

/// <summary>
/// A primal-dual interior-point method with Nesterov-Todd scaling and Mehrotra's corrector, on the homogeneous embedding
/// <code>
///   Px + A'z + qτ = 0,     Ax + s = bτ,     q'x + b'z + x'Px/τ + κ = 0,     s ∈ K, z ∈ K*, τ, κ ≥ 0.
/// </code>
/// It ends with τ above 0 and an optimum, or with κ above 0 and a certificate that the programme or its dual is infeasible.
/// </summary>
internal sealed class ConicMethod
{
    private const int IterationLimit = 150;
    private const double Acceptable = 1e-6;

    private readonly ConicProgram program;
    private readonly StandardForm form;
    private readonly KktSystem system;
    private readonly double[] values;
    private readonly int columns;
    private readonly int rows;
    private readonly Point point;
    private readonly Point step;
    private readonly Point residual;
    private readonly double[] px;
    private readonly double[] constant;
    private readonly double[] vector;
    private readonly double[] offset;
    private double denominator;

    public ConicMethod(ConicProgram program)
    {
        (this.program, form) = (program, new StandardForm(program));
        (columns, rows) = (program.Cost.Length, form.Sides.Length);
        List<(int First, int Second, double Value)> entries =
        [
            .. form.Cones.Pattern.Select(entry => (columns + entry.Item1, columns + entry.Item2, 0.0)),
            .. Enumerable.Range(0, columns).Select(column => (column, column, 0.0)),
            .. program.Quadratic,
            .. form.Entries.Select(entry => (columns + entry.Row, entry.Column, entry.Value)),
        ];
        values = [.. entries.Select(entry => entry.Value)];
        system = new KktSystem(columns, rows, [.. entries.Select(entry => entry.First)], [.. entries.Select(entry => entry.Second)]);
        (point, step, residual) = (new Point(columns, rows), new Point(columns, rows), new Point(columns, rows));
        (px, constant, vector, offset) = (new double[columns], new double[columns + rows], new double[columns + rows], new double[rows]);
    }

    public double IterationWork => 1.3 * system.Work + 100.0 * vector.Length;

    public long Bytes => system.Bytes;

    /// <summary><see cref="ProgramStatus.Infeasible"/> comes with a checked certificate, and then the bound is +∞.</summary>
    /// <param name="cutoff">It stops once it has proved a bound this high.</param>
    public ProgramSolution Solve(double accuracy, Func<bool> isStopped, double cutoff = double.PositiveInfinity)
    {
        Begin();
        var (best, bestError, sinceBest, iteration) = (Snapshot(), double.PositiveInfinity, 0, 0);
        ProgramSolution Result(ProgramStatus status, double bound) =>
            new(status, best.X, form.RowDuals(best.Z), bound, iteration, (iteration + 5) * IterationWork);
        double BoundAt((double[] X, double[] Z) at) =>
            form.Bound(at.X, at.Z, hasCost: true, CostLimit(double.IsFinite(cutoff) ? cutoff : CostAt(at.X)));
        for (; iteration < IterationLimit && !isStopped(); iteration++, sinceBest++)
        {
            var (error, dualCost) = Measure();
            if (error < bestError)
                (best, bestError, sinceBest) = (Snapshot(), error, 0);
            if (bestError <= accuracy || sinceBest > (bestError <= Acceptable ? 1 : 30))
                break;
            if (dualCost > cutoff && BoundAt(Snapshot()) is var bound && bound >= cutoff)
                return Result(ProgramStatus.Stopped, bound);
            if (point.Kappa > 10 * point.Tau && Certificate() is { } proved)
                return Result(proved, proved == ProgramStatus.Infeasible ? double.PositiveInfinity : double.NegativeInfinity);
            if (!TryStep())
                break;
        }

        return Result(bestError <= Acceptable ? ProgramStatus.Converged : ProgramStatus.Stopped, BoundAt(best));
    }

    private static double CostLimit(double cost) => cost + Math.Max(1, Math.Abs(cost));

    private double CostAt(double[] x)
    {
        var product = new double[columns];
        form.MultiplyQuadratic(x, product);
        return Vectors.Dot(program.Cost, x) + Vectors.Dot(x, product) / 2;
    }

    private (double[] X, double[] Z) Snapshot() => (Array.ConvertAll(point.X, x => x / point.Tau), Array.ConvertAll(point.Z, z => z / point.Tau));

    /// <summary>Starts from the least-squares solutions of the primal and the dual equations, moved into the cone.</summary>
    private void Begin()
    {
        form.Cones.WriteSquare(values, isIdentity: true);
        system.TryFactor(values, 1e-8, isConvex: true);
        for (var row = 0; row < rows; row++) // A far bound must not drag the start towards itself.
            vector[columns + row] = Math.Abs(form.Sides[row]) > 1e4 && form.Sides[row] > 0 ? 0 : form.Sides[row];
        system.Solve(vector, 1e-6);
        vector.AsSpan(0, columns).CopyTo(point.X);
        form.Multiply(point.X, point.Z, point.S, px);
        for (var row = 0; row < rows; row++)
            point.S[row] = form.Sides[row] - point.S[row];
        Array.Clear(vector);
        Vectors.AddScaled(-1, program.Cost, vector);
        system.Solve(vector, 1e-6);
        vector.AsSpan(columns).CopyTo(point.Z);
        form.Cones.MoveInside(point.S, isPrimal: true);
        form.Cones.MoveInside(point.Z, isPrimal: false);
        (point.Tau, point.Kappa) = (1, 1);
    }

    /// <summary>Computes the residuals, and returns the largest of the relative ones and the gap, and the dual cost.</summary>
    private (double Error, double DualCost) Measure()
    {
        var (x, z, tau) = (point.X, point.Z, point.Tau);
        form.MultiplyQuadratic(x, px);
        form.Multiply(x, z, residual.Z, residual.X);
        var (primal, dualSize) = (0.0, Math.Max(Math.Max(tau, tau * Vectors.MaxMagnitude(program.Cost)), Vectors.MaxMagnitude(px)));
        for (var row = 0; row < rows; row++)
        {
            var size = Math.Max(tau, Math.Max(point.S[row], Math.Abs(residual.Z[row])));
            primal = Math.Max(primal, Math.Abs(residual.Z[row] += point.S[row] - form.Sides[row] * tau) / size);
        }

        for (var column = 0; column < columns; column++)
            residual.X[column] = -residual.X[column] - px[column] - program.Cost[column] * tau;
        var (linear, curved, dual) = (Vectors.Dot(program.Cost, x) / tau, Vectors.Dot(x, px) / (tau * tau), -Vectors.Dot(form.Sides, z) / tau);
        residual.Tau = tau * (linear + curved - dual) + point.Kappa;
        var gap = Math.Max(Math.Abs(linear + curved - dual), Vectors.Dot(point.S, z) / (tau * tau)) / Math.Max(1, Math.Abs(linear + curved / 2));
        return (Math.Max(Math.Max(primal, Vectors.MaxMagnitude(residual.X) / dualSize), gap), dual - curved / 2);
    }

    private ProgramStatus? Certificate()
    {
        if (-Vectors.Dot(form.Sides, point.Z) is > 0 and var excess
            && form.Bound(new double[columns], Array.ConvertAll(point.Z, z => z / excess), hasCost: false, double.PositiveInfinity) > 1e-3)
        {
            return ProgramStatus.Infeasible;
        }

        // A ray has Ax + s = 0 and Px = 0, and lowers the cost.
        var (fall, worst) = (-Vectors.Dot(program.Cost, point.X), Vectors.MaxMagnitude(px));
        for (var row = 0; row < rows; row++)
            worst = Math.Max(worst, Math.Abs(residual.Z[row] + form.Sides[row] * point.Tau));
        return worst < 1e-9 * fall ? ProgramStatus.Diverged : null;
    }

    private bool TryStep()
    {
        var cones = form.Cones;
        if (!cones.TryScale(point.S, point.Z))
            return false;
        cones.WriteSquare(values, isIdentity: false);
        system.TryFactor(values, 1e-9, isConvex: true);
        Array.Clear(constant);
        Vectors.AddScaled(-1, program.Cost, constant);
        form.Sides.CopyTo(constant, columns);
        system.Solve(constant, 1e-12);
        var x2 = constant.AsSpan(0, columns);
        denominator = point.Kappa / point.Tau - Vectors.Dot(program.Cost, x2) - Vectors.Dot(form.Sides, constant.AsSpan(columns))
            + (Vectors.Dot(point.X, px) / point.Tau - 2 * Vectors.Dot(px, x2)) / point.Tau;

        point.S.CopyTo(offset, 0);
        var reach = Direction(1, point.Tau * point.Kappa, 1e-8);
        var (centring, share) = (Math.Pow(1 - reach, 3), reach < 0.1 ? reach : 1);
        var target = centring * (Vectors.Dot(point.S, point.Z) + point.Tau * point.Kappa) / (cones.Degree + 1);
        cones.WriteOffset(step.S, step.Z, share, target, offset);
        var length = 0.99 * Direction(1 - centring, point.Tau * point.Kappa + share * step.Tau * step.Kappa - target, 1e-12);
        if (!(length > 1e-6))
            return false;
        Vectors.AddScaled(length, step.X, point.X);
        Vectors.AddScaled(length, step.S, point.S);
        Vectors.AddScaled(length, step.Z, point.Z);
        (point.Tau, point.Kappa) = (point.Tau + length * step.Tau, point.Kappa + length * step.Kappa);
        return true;
    }

    /// <summary>Writes the step that removes a share of the residuals, and returns its longest length, up to 1.</summary>
    private double Direction(double share, double product, double accuracy)
    {
        for (var i = 0; i < vector.Length; i++)
            vector[i] = i < columns ? share * residual.X[i] : offset[i - columns] - share * residual.Z[i - columns];
        system.Solve(vector, accuracy);
        step.Tau = (share * residual.Tau - product / point.Tau + Vectors.Dot(program.Cost, vector) + Vectors.Dot(form.Sides, vector.AsSpan(columns))
            + 2 * Vectors.Dot(px, vector) / point.Tau) / denominator;
        step.Kappa = -(product + point.Kappa * step.Tau) / point.Tau;
        Vectors.AddScaled(step.Tau, constant, vector);
        vector.AsSpan(0, columns).CopyTo(step.X);
        vector.AsSpan(columns).CopyTo(step.Z);
        form.Cones.WriteSlackStep(offset, step.Z, step.S);
        var limit = 1 / Math.Max(1, Math.Max(-step.Tau / point.Tau, -step.Kappa / point.Kappa));
        return form.Cones.StepLength(point.Z, step.Z, form.Cones.StepLength(point.S, step.S, limit));
    }

    private sealed class Point(int columns, int rows)
    {
        public double[] X { get; } = new double[columns];

        public double[] S { get; } = new double[rows];

        public double[] Z { get; } = new double[rows];

        public double Tau { get; set; }

        public double Kappa { get; set; }
    }
}
