using System.Runtime.CompilerServices;
using PerspectiveApi.Numerics;

namespace PerspectiveApi.Solving.Engines.Dense;

/// <summary>
/// Solves a node's relaxation from the side of its prices: it raises the bound of the <see cref="Lagrangian"/> by Newton's method. At given prices
/// each choice is a small problem of its own, so rivals, whole numbers and the columns' costs are met exactly, and a row that has no multiplier
/// costs nothing. The choices are smoothed around a centre. Each round solves the smoothed problem and moves the centre to its solution, which
/// is the proximal point method. Every column needs a finite range.
/// </summary>
internal sealed class PriceSolver
{
    private const int MostSteps = 400;
    private const int MostRounds = 40;

    /// <summary>The first smoothing, as a share of the duality gap that is allowed, and its factor from round to round.</summary>
    private const double SmoothingShare = 1;
    private const double Shrinking = 0.2;

    /// <summary>Below the first of these the smoothing shrinks only while the rounds make slow progress, since it magnifies rounding.</summary>
    private const double FineSmoothing = 1e-4;
    private const double LeastSmoothing = 1e-13;
    private const double SlowProgress = 0.1;

    /// <summary>What a row may be missed by: in a rough solve, in an exact one, and once the steps no longer halve it.</summary>
    private const double RoughError = 1e-3;
    private const double ExactError = 1e-14;
    private const double NoisyError = 1e-10;

    /// <summary>The share of the allowed gap that the tangent point may use up.</summary>
    private const double MismatchShare = 0.2;

    /// <summary>How far a multiplier moves where nothing curves, at first, and its growth after a step that was too short.</summary>
    private const double FirstReach = 10;
    private const double ReachGrowth = 10;

    /// <summary>A proof of infeasibility must clear the allowance for rounding so many times.</summary>
    private const double Clear = 2.5e4;

    private readonly Iterate iterate;
    private readonly Lagrangian lagrangian;
    private readonly Budget budget;
    private readonly Iterate start;
    private readonly PriceMove move;
    private readonly SmoothedChoices choices;
    private readonly BindingRows binding;
    private readonly PriceStep step;
    private readonly PriceLine line;
    private readonly PricedPoint point;
    private long work;
    private int steps;
    private double reach;

    public PriceSolver(Iterate iterate, Lagrangian lagrangian, Budget budget)
    {
        (this.iterate, this.lagrangian, this.budget) = (iterate, lagrangian, budget);
        start = new Iterate(iterate.Root);
        move = new PriceMove(iterate);
        choices = new SmoothedChoices(iterate, lagrangian, move);
        binding = new BindingRows(iterate);
        var directions = new Directions(iterate, choices);
        step = iterate.Root.Curvature is FactoredCurvature { IsKept: true }
            ? new FactorStep(iterate, binding, directions, move)
            : new SupportStep(iterate, binding, directions, move);
        line = new PriceLine(iterate, choices, binding, step, move);
        point = new PricedPoint(iterate, lagrangian, choices, binding, step);
    }

    public long Work => work + step.Work + line.Work;

    public ChoiceSets Choices => choices.Sets;

    /// <summary>As <see cref="ActiveSetSolver.Solve"/>. A solve that is cut off or infeasible leaves the iterate as it was.</summary>
    public Outcome Solve(double cutoff, double accuracy)
    {
        if (!choices.Sets.TryLoad())
            return Outcome.Infeasible;
        start.CopyPointFrom(iterate);
        var outcome = Ascend(cutoff, accuracy);
        if (outcome is Outcome.CutOff or Outcome.Infeasible)
            iterate.CopyPointFrom(start);
        return outcome;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Outcome Ascend(double cutoff, double accuracy)
    {
        (steps, reach) = (0, FirstReach);
        MendMultipliers();
        step.Start();
        if (Certify(cutoff) is { } settled)
            return settled;
        var isExact = accuracy == ActiveSetSolver.Exact;
        var first = AllowedGap(cutoff, isExact ? ActiveSetSolver.Rough : accuracy);
        var smoothing = double.ClampNative(SmoothingShare * first, double.IsFinite(cutoff) ? LeastSmoothing : FineSmoothing, 1);
        var lastLoss = double.PositiveInfinity;
        for (var round = 0; round < MostRounds; round++)
        {
            choices.Start(smoothing);
            var allowed = isExact ? 0 : AllowedGap(cutoff, accuracy);
            var isSolved = SolveSmoothed(cutoff, allowed);
            point.Complete();
            var value = point.Value();
            if (Certify(cutoff) is { } outcome)
                return outcome;
            var loss = value - lagrangian.Bound;
            if (isSolved && loss <= (isExact ? 0 : AllowedGap(cutoff, accuracy)) + 3 * lagrangian.Rounding)
                return Outcome.Converged;
            if (steps >= MostSteps || budget.IsSpent)
                break;
            if (isSolved && (!isExact || smoothing > FineSmoothing || loss > SlowProgress * lastLoss))
                smoothing = Math.Max(Shrinking * smoothing, LeastSmoothing);
            lastLoss = loss;
        }

        return Outcome.Stalled;
    }

    /// <summary>False when it ends early: out of steps, or at a bound that seems to settle the node.</summary>
    /// <param name="allowed">The duality gap to reach, or 0 for all that rounding allows.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool SolveSmoothed(double cutoff, double allowed)
    {
        var (before, target) = (double.PositiveInfinity, Math.Min(cutoff, iterate.Problem.Ceiling));
        var tolerance = allowed > 0 ? RoughError : ExactError;
        for (var first = steps; ; steps++)
        {
            point.Gather();
            binding.Choose(tolerance, ExactError);
            work += 1000 + 150 * iterate.SupportSize + 10 * iterate.Problem.VariableCount;
            var drift = Math.Sqrt(step.Mismatch / (1 + step.Curved));
            var error = allowed > 0 ? binding.Error : Math.Max(binding.Error, drift);
            if (allowed > 0 ? error <= tolerance && iterate.SquareWeight * step.Mismatch <= MismatchShare * allowed
                : error <= tolerance || (error <= NoisyError && error > before / 2))
            {
                return true;
            }

            if (steps > first && point.Estimate() >= target)
                return false;
            if (steps >= MostSteps || (steps % 16 == 15 && budget.IsSpent) || !step.TryPlan(Math.Max(binding.Error, ExactError) / reach))
                return false;
            var length = line.Search();
            Take(length);
            reach *= line.RateLeft > 0.3 ? ReachGrowth : 1;
            before = error;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Take(double length)
    {
        var (squareWeight, costWeight) = move.WeightsAt(length);
        step.Take(length * iterate.SquareWeight / squareWeight);
        (iterate.SquareWeight, iterate.CostWeight) = (squareWeight, costWeight);
        Vectors.AddScaled(length, move.Slopes.AsSpan(0, iterate.Problem.VariableCount), lagrangian.Slopes);
        foreach (var row in binding.Rows)
        {
            var multiplier = iterate.Multipliers[row] + length * move.Multipliers[row];
            iterate.Multipliers[row] = binding.Signs[row] * multiplier < 0 ? 0 : multiplier;
        }

        choices.Retire();
    }

    private double AllowedGap(double cutoff, double accuracy) => ActiveSetSolver.AllowedGap(lagrangian.Bound, cutoff, accuracy);

    /// <summary>Drops the multipliers of sides that are absent. Where only rows hold x'Qx, a cold start gives each of them one.</summary>
    private void MendMultipliers()
    {
        var (multipliers, shared) = (iterate.Multipliers, iterate.Problem.Shared);
        if (shared.Square == 0 && !multipliers.AsSpan().ContainsAnyExcept(0.0))
            Array.ForEach(shared.Rows, row => iterate.Multipliers[row.Row] = Math.Sign(row.Square));
        for (var row = 0; row < multipliers.Length; row++)
        {
            if (multipliers[row] != 0 && binding.RangeOf(row) is var (lower, upper) && double.IsInfinity(multipliers[row] > 0 ? upper : lower))
                multipliers[row] = 0;
        }
    }

    /// <summary>Evaluates the bound afresh. Null unless it settles the node: no point within the ranges costs more than the ceiling.</summary>
    private Outcome? Certify(double cutoff)
    {
        var problem = iterate.Problem;
        var (square, cost) = problem.Shared.WeightsOf(iterate.Multipliers);
        iterate.SquareWeight = Math.Max(problem.Shared.Square + square, SharedTerms.LeastWeight);
        iterate.CostWeight = problem.Shared.Cost + cost;
        step.Refresh();
        lagrangian.Evaluate(step.Curved, choices);
        work += 1000 + problem.VariableCount * (binding.Rows.Length - binding.SparseCount + 40);
        return lagrangian.Bound >= cutoff ? Outcome.CutOff
            : lagrangian.Bound - Clear * lagrangian.Rounding > problem.Ceiling ? Outcome.Infeasible
            : null;
    }
}
