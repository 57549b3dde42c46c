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
    private const int MostSteps = 600;
    private const int MostRounds = 40;

    /// <summary>A round that takes more steps than this passes its ties one by one, and starts again with more smoothing.</summary>
    private const int LongRound = 40;

    /// <summary>The steps of a cold start that are far from the optimum.</summary>
    private const int FarSteps = 12;

    /// <summary>
    /// The first smoothing is the duality gap that is allowed, or with no start the first of these. It is at least the second times the bound,
    /// however near the cut-off is: a step would otherwise pass only one tie.
    /// </summary>
    private const double ColdSmoothing = 0.01;
    private const double NearCutoff = 1e-6;

    /// <summary>The smoothing's factor from round to round, and its least value.</summary>
    private const double Shrinking = 0.2;
    private const double LeastSmoothing = 1e-13;

    /// <summary>A fine smoothing is this share of the bound, within a range. It magnifies rounding, so only a slow round shrinks it.</summary>
    private const double FineShare = 2e-5;
    private const double LeastFine = 1e-6;
    private const double MostFine = 1e-2;
    private const double SlowProgress = 0.1;

    /// <summary>What a row may be missed by: in a rough solve, in an exact one, and once the steps no longer halve it.</summary>
    private const double RoughError = 1e-3;
    private const double ExactError = 1e-14;
    private const double NoisyError = 1e-10;

    /// <summary>Rounding in a worth moves a share by this over the smoothing.</summary>
    private const double WorthNoise = 1e-13;

    /// <summary>What the smoothing may lose in an exact solve, in allowances for rounding; and the same once the rounds are slow.</summary>
    private const double ExactLoss = 3;
    private const double NoisyLoss = 100;

    /// <summary>The share of the allowed gap that the tangent point may use up.</summary>
    private const double MismatchShare = 0.2;

    /// <summary>How far a multiplier moves where nothing curves, at first, and its factor after a step that was too short or too long.</summary>
    private const double FirstReach = 10;
    private const double ReachGrowth = 10;

    /// <summary>A step was too short if it left this share of the rate, and too long if less than this share of it was taken.</summary>
    private const double ShortStep = 0.3;
    private const double LongStep = 1e-4;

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
    private bool isCold;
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

    public ReadOnlySpan<double> Tangent => step.Tangent;

    private double FineSmoothing => double.ClampNative(FineShare * Math.Abs(lagrangian.Bound), LeastFine, MostFine);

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
        isCold = !iterate.Point.AsSpan(0, iterate.Problem.VariableCount).ContainsAnyExcept(0.0);
        MendMultipliers();
        step.Start();
        if (Certify(cutoff) is { } settled)
            return settled;
        var isExact = accuracy == ActiveSetSolver.Exact;
        var smoothing = FirstSmoothing(cutoff, accuracy);
        var (lastLoss, target) = (double.PositiveInfinity, Math.Min(cutoff, iterate.Problem.Ceiling));
        for (var round = 0; round < MostRounds; round++)
        {
            // An exact solve needs no exact rounds until its smoothing is fine.
            var isEarly = isExact && smoothing > 2 * FineSmoothing;
            var first = steps;
            choices.Start(smoothing);
            var isSolved = SolveSmoothed(target, isEarly ? smoothing : AllowedGap(cutoff, accuracy));
            point.Complete();
            var (value, estimate) = (point.Value(), point.Estimate());
            if (Certify(cutoff) is { } outcome)
                return outcome;
            var loss = value - lagrangian.Bound;
            var isSlow = loss > SlowProgress * lastLoss;
            if (isSolved && !isEarly && loss <= AllowedGap(cutoff, accuracy) + (isSlow ? NoisyLoss : ExactLoss) * lagrangian.Rounding)
                return Outcome.Converged;
            if (steps >= MostSteps || budget.IsSpent)
                break;
            if (!isSolved && steps - first >= LongRound)
                smoothing /= Shrinking;
            else if (!isSolved)
                target += Math.Max(estimate - lagrangian.Bound, 0) + Clear * lagrangian.Rounding;
            else if (!isExact || isEarly || isSlow)
                smoothing = Math.Max(Shrinking * smoothing, LeastSmoothing);
            lastLoss = loss;
        }

        return Outcome.Stalled;
    }

    private double FirstSmoothing(double cutoff, double accuracy) => isCold ? ColdSmoothing
        : accuracy == ActiveSetSolver.Exact ? FineSmoothing
        : double.ClampNative(Math.Max(AllowedGap(cutoff, accuracy), NearCutoff * Math.Abs(lagrangian.Bound)), LeastSmoothing, 1);

    /// <summary>False when it ends early: after a long round, or where the bound seems to have reached the target.</summary>
    /// <param name="allowed">The duality gap to reach, or 0 for all that rounding allows.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool SolveSmoothed(double target, double allowed)
    {
        var before = double.PositiveInfinity;
        var tolerance = allowed > 0 ? RoughError : ExactError;
        var negligible = Math.Max(RoughError * allowed, ExactError);
        var noise = NoisyError + Math.Min(WorthNoise / choices.Smoothing, 1e-7);
        for (var first = steps; ; steps++)
        {
            point.Gather();
            binding.Choose(tolerance, negligible);
            work += 1000 + 150 * iterate.SupportSize + 10 * iterate.Problem.VariableCount;
            var drift = Math.Sqrt(step.Mismatch / (1 + step.Curved));
            var error = allowed > 0 ? binding.Error : Math.Max(binding.Error, drift);
            if (allowed > 0 ? error <= tolerance && iterate.SquareWeight * step.Mismatch <= MismatchShare * allowed
                : error <= tolerance || (error <= noise && error > before / 2))
            {
                return true;
            }

            if (steps > first && point.Estimate() >= target)
                return false;
            var damping = Math.Max(binding.GuardWeight(step.Mismatch, negligible), ExactError) / reach;
            if (steps - first >= LongRound || (steps % 4 == 3 && budget.IsSpent) || !step.TryPlan(damping, isFar: isCold && steps < FarSteps))
                return false;
            var length = line.Search();
            Take(length);
            if (line.RateLeft > ShortStep && ReachGrowth * ReachGrowth * Vectors.MaxMagnitude(move.Multipliers) > reach)
                reach *= ReachGrowth;
            else if (length < LongStep)
                reach /= ReachGrowth;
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
