using PerspectiveApi.Numerics;
using static PerspectiveApi.Solving.Engines.Assignment.AssignmentForm;

namespace PerspectiveApi.Solving.Engines.Assignment;

/// <summary>
/// Finds the greatest λ with max over μ of φ(λ, μ) ≥ 0, which is the least ratio over the convex hulls of the groups. Damped Newton steps
/// raise the smoothed φ in μ. Between them λ takes Dinkelbach's step and τ shrinks. Any λ and μ prove F/D ≥ λ + φ/D.
/// </summary>
internal sealed class DualAscent(AssignmentForm form, Budget budget)
{
    private const int MostSteps = 600;

    private readonly BoxQuadratic box = new();
    private readonly Interval denominators = form.Extremes(Denominator);
    private readonly Interval numerators = form.Extremes(Numerator);
    private double damping;
    private double smoothing;
    private double cutoff;
    private int steps;

    public GroupLagrangian Lagrangian { get; } = new(form);

    /// <summary>+∞ when nothing is feasible.</summary>
    public double Bound { get; private set; }

    /// <summary>The size of the costs F and λ·D at the latest point.</summary>
    public double CostSize => Math.Max(Lagrangian.Sizes[Numerator] + Math.Abs(Lagrangian.Level) * Lagrangian.Sizes[Denominator],
        1e-6 * numerators.Magnitude + 1e-100);

    /// <summary>The size of a row at the latest point.</summary>
    public double SizeOf(int row)
    {
        var (lower, upper) = Lagrangian.Sides[row];
        var size = Lagrangian.Sizes[row] + Math.Abs(double.IsFinite(lower) ? lower : double.IsFinite(upper) ? upper : 0);
        return row >= form.FirstCount ? size + 1 : size > 0 ? size : 1;
    }

    /// <summary>Ascends from the multipliers as they stand.</summary>
    /// <param name="precision">The share of <see cref="CostSize"/> that the bound may fall short by. Near the cut-off it is made finer.</param>
    /// <param name="isFixed">Whether each group has one choice, so that the rows can be met exactly.</param>
    /// <returns>Whether it converged below the cut-off.</returns>
    public bool Solve(double limit, double precision, bool isFixed)
    {
        (Bound, cutoff, damping, steps, smoothing) = (double.NegativeInfinity, limit, 1e-3, 0, 1);
        if (!isFixed)
        {
            Evaluate();
            smoothing = 3e-3 * CostSize / form.GroupCount;
        }

        while (steps++ < MostSteps && TryAscend(isFixed ? 1e-11 : precision < 1e-6 ? 1e-6 : 1e-3, isFixed))
        {
            var (denominator, phi) = (Lagrangian.Activities[Denominator], Lagrangian.Exact);
            var tolerance = Math.Max(Math.Min(precision * CostSize, 0.1 * (cutoff - Bound) * denominator), 1e-10 * CostSize);
            var loss = Math.Abs(phi) * denominator / denominators.Lower;
            if (Lagrangian.Slackness <= tolerance && (loss <= tolerance || Math.Abs(phi) <= 20 * Lagrangian.Error))
                return true;
            Lagrangian.Level += phi / denominator;
            if (Lagrangian.Slackness > tolerance && Math.Abs(phi) < 30 * Lagrangian.Slackness)
                smoothing *= Math.Clamp(0.5 * tolerance / Lagrangian.Slackness, 0.1, 0.5);
        }

        return false;
    }

    private void Evaluate()
    {
        Lagrangian.Evaluate(smoothing);
        var phi = Lagrangian.Exact;
        if (Lagrangian.Level + phi / (phi < 0 ? denominators.Lower : denominators.Upper) is var bound && bound > Bound)
            Bound = bound;
        var worst = numerators.Upper / (numerators.Upper < 0 ? denominators.Upper : denominators.Lower);
        if (Bound > worst + 1e-6 * numerators.Magnitude / denominators.Lower)
            Bound = double.PositiveInfinity;
    }

    /// <summary>Levenberg-Marquardt steps at one λ and τ, until each row is met to a share of its size.</summary>
    private bool TryAscend(double accuracy, bool isFixed)
    {
        var (multipliers, order) = (Lagrangian.Multipliers, form.RowCount - FirstRow);
        var (gradient, lower, upper, weights) = (new double[order], new double[order], new double[order], new double[order]);
        for (Evaluate(); Bound < cutoff && steps++ < MostSteps && !budget.IsSpent;)
        {
            var residual = 0.0;
            for (var k = 0; k < order; k++)
            {
                (gradient[k], lower[k], upper[k]) = Orthant(FirstRow + k);
                weights[k] = Math.Pow(SizeOf(FirstRow + k), 2) / CostSize;
                residual = Math.Max(residual, (gradient[k] > 0 ? lower[k] : upper[k]) == 0 ? 0 : Math.Abs(gradient[k]) / SizeOf(FirstRow + k));
            }

            if (residual <= 1e-11)
                return true;
            var (start, value, noise) = ((double[])multipliers.Clone(), Lagrangian.Smoothed, 2 * Lagrangian.Error);
            var curvature = Array.ConvertAll(Lagrangian.Curvature[FirstRow..], row => row[FirstRow..]);
            for (var isFirst = true; ; isFirst = false)
            {
                var (step, promised, bend) = Step(curvature, gradient, (lower, upper), weights);
                if (isFirst && !isFixed && residual <= accuracy && promised <= Math.Max(0.02 * smoothing, noise))
                    return true;
                for (var k = 0; k < order; k++)
                    multipliers[FirstRow + k] = start[FirstRow + k] + step[k];
                Evaluate();
                var gain = Lagrangian.Smoothed - value;
                if (Bound >= cutoff || (promised > 0 && gain >= 0.05 * promised - noise))
                {
                    damping = gain >= 0.6 * promised - noise ? Math.Max(damping / 6, 1e-14) : damping;
                    break;
                }

                damping = Math.Max(6 * damping, bend);
                if (steps++ >= MostSteps)
                    return false;
            }
        }

        return false;
    }

    /// <summary>The slope of −φ in a row's multiplier, and the moves that keep that multiplier on one side of 0.</summary>
    private (double Slope, double Lower, double Upper) Orthant(int row)
    {
        var (multiplier, activity, sides) = (Lagrangian.Multipliers[row], Lagrangian.Activities[row], Lagrangian.Sides[row]);
        if (sides == Interval.All)
            return (0, 0, 0);
        if (sides.Width == 0)
            return (sides.Upper - activity, double.NegativeInfinity, double.PositiveInfinity);
        return multiplier > 0 || (multiplier == 0 && sides.Upper - activity < activity - sides.Lower)
            ? (sides.Upper - activity, -multiplier, double.PositiveInfinity)
            : (sides.Lower - activity, double.NegativeInfinity, -multiplier);
    }

    /// <returns>The step, the gain that the quadratic model promises, and the damping that would about halve it.</returns>
    private (double[] Step, double Promised, double Bend) Step(
        double[][] curvature, double[] gradient, (double[] Lower, double[] Upper) moves, double[] weights)
    {
        var diagonal = curvature.Select((row, k) => row[k]).ToArray();
        for (var k = 0; k < diagonal.Length; k++)
            curvature[k][k] = Math.Abs(diagonal[k]) * (1 + 1e-13) + damping * weights[k];
        var step = box.Minimise(curvature, gradient, moves.Lower, moves.Upper);
        var (square, length) = (0.0, 0.0);
        for (var k = 0; k < diagonal.Length; k++)
        {
            curvature[k][k] = diagonal[k];
            (square, length) = (square + step[k] * Vectors.Dot(curvature[k], step), length + weights[k] * step[k] * step[k]);
        }

        return (step, -Vectors.Dot(gradient, step) - square / 2, length > 0 ? square / length : 0);
    }
}
