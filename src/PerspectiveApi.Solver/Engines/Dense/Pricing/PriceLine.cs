using System.Runtime.CompilerServices;

namespace PerspectiveApi.Solving.Engines.Dense;

/// <summary>
/// Finds how much of a step raises the smoothed bound most, as the length at which its rate falls to 0. A choice that is in the same state at
/// both ends of the bracket adds a straight line to the rate, so each trial asks fewer of them.
/// </summary>
internal sealed class PriceLine(Iterate iterate, SmoothedChoices choices, BindingRows binding, PriceStep step, PriceMove move)
{
    private const int MostTrials = 50;

    /// <summary>A rate within this share of the first one is 0.</summary>
    private const double Flat = 1e-3;

    /// <summary>So is one within this share of the terms that it is summed from.</summary>
    private const double Rounding = 1e-15;

    /// <summary>A step whose first rate is only rounding is taken whole, unless its last is below so many times that.</summary>
    private const double Harmless = 100;

    private readonly int[] pending = new int[iterate.Remainder.Length];
    private readonly End[] lows = new End[iterate.Remainder.Length];
    private readonly End[] highs = new End[iterate.Remainder.Length];
    private readonly End[] trials = new End[iterate.Remainder.Length];
    private int pendingCount;

    /// <summary>The rate, without the pending choices and the curvature of the tangent point's term, is level + tilt·length.</summary>
    private double level;
    private double tilt;

    /// <summary>The share of the first rate that is left after the step.</summary>
    public double RateLeft { get; private set; }

    public long Work { get; private set; }

    /// <summary>The length, from 0 to 1. The choices are left at their responses there.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double Search()
    {
        choices.WakeForStep();
        choices.Awake.CopyTo(pending);
        pendingCount = choices.Awake.Length;
        level = -move.SquareWeight * step.Curved - 2 * iterate.SquareWeight * step.Shift.Cross;
        tilt = 0;
        foreach (var row in binding.Rows)
            level -= move.Multipliers[row] * (iterate.Problem.RightSides[row] + binding.Sides[row]);
        var first = Read(0, lows, out var size);
        var tolerance = Flat * Math.Abs(first) + Rounding * size;
        var rate = RateAt(1, highs);
        RateLeft = first > tolerance ? rate / first : 0;
        if (rate >= -(first > tolerance ? tolerance : Harmless * tolerance))
            return 1;
        var length = first > tolerance ? FindRoot(first, rate, tolerance) : 0;
        RateLeft = 0;
        choices.Respond(choices.Awake, length);
        Work += 60 * choices.Awake.Length;
        return length;
    }

    /// <summary>
    /// The rate is often flat and then steep, so the line through the last two trials beyond the root is tried first. Otherwise secants alternate
    /// with halving. A root that is not reached is passed, so that the next step knows what stopped this one.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double FindRoot(double lowRate, double highRate, double tolerance)
    {
        var (low, high, beyond) = (0.0, 1.0, double.NaN);
        for (int trial = 0, side = 0; trial < MostTrials; trial++)
        {
            Settle(low, high);
            var length = beyond > low && beyond < high ? beyond
                : Math.Abs(side) > 1 ? (low + high) / 2
                : low + (high - low) * lowRate / (lowRate - highRate);
            var rate = RateAt(length, trials);
            if (Math.Abs(rate) <= tolerance)
                return length;
            Array.Copy(trials, rate > 0 ? lows : highs, pendingCount);
            beyond = rate > 0 ? double.NaN : length - rate * (high - length) / (highRate - rate);
            if (rate > 0)
                (low, lowRate, side) = (length, rate, side == 1 ? 2 : 1);
            else
                (high, highRate, side) = (length, rate, side == -1 ? -2 : -1);
        }

        return high;
    }

    private double RateAt(double length, End[] ends)
    {
        choices.Respond(pending.AsSpan(0, pendingCount), length);
        return Read(length, ends, out _);
    }

    /// <summary>The tangent point's term is −θ·x̄'Rx̄, where θ·x̄ and θ are both linear in the length.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double Read(double length, End[] ends, out double size)
    {
        var share = length * iterate.SquareWeight / move.WeightsAt(length).Square;
        var rate = level + tilt * length + share * step.Shift.Square * (share * move.SquareWeight - 2 * iterate.SquareWeight);
        size = Math.Abs(level);
        for (var k = 0; k < pendingCount; k++)
        {
            var own = choices.RateOf(pending[k]);
            ends[k] = new End(own, choices.States[pending[k]]);
            rate += own;
            size += Math.Abs(own);
        }

        Work += 100 + 60 * pendingCount;
        return rate;
    }

    /// <summary>Moves the choices that are straight over the bracket from the pending ones into the line.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Settle(double low, double high)
    {
        var isStraight = move.SquareWeight == 0 && iterate.Problem.Costs.Length == 0;
        var (count, atLow, rise) = (0, 0.0, 0.0);
        for (var k = 0; k < pendingCount; k++)
        {
            var state = lows[k].State;
            if (state == highs[k].State && (state == SmoothedChoices.Resting || (isStraight && state != SmoothedChoices.Tied)))
                (atLow, rise) = (atLow + lows[k].Rate, rise + (highs[k].Rate - lows[k].Rate));
            else
                (pending[count], lows[count], highs[count++]) = (pending[k], lows[k], highs[k]);
        }

        var slope = rise == 0 ? 0 : rise / (high - low);
        level += atLow - slope * low;
        tilt += slope;
        pendingCount = count;
    }

    private readonly record struct End(double Rate, int State);
}
