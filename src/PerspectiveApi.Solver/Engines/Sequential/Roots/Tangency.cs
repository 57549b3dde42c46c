using PerspectiveApi.Solving.Detection;

namespace PerspectiveApi.Solving.Engines.Sequential;

/// <summary>
/// Finds where a parabola v = r²/S² touches the frontier, if no integer is free: the secant method on λ·r − 2v = 0, where r and v minimise
/// v − λ·r. It is linear in λ while the same bounds are active. Such a point gives a solution and its duals, but no bound: over a
/// perspective relaxation the ratio can have several peaks.
/// </summary>
internal sealed class Tangency(RatioForm form, Subproblems solves)
{
    /// <summary>The secant method needs a step or two for each change of the active bounds.</summary>
    private const int MostSteps = 40;

    /// <summary>The share of v within which λ·r − 2v counts as 0.</summary>
    private const double Precision = 1e-7;

    /// <summary>What λ is multiplied by while no larger one is known to be too large.</summary>
    private const double Growth = 4;

    /// <summary>The lines of the subproblems so far that had no integer fixed.</summary>
    public Envelope Envelope { get; } = new();

    /// <summary>The highest peak so far.</summary>
    public Findings? Peak { get; private set; }

    /// <summary>The slope 2v/r of the parabola through a solution with a positive return.</summary>
    public double SlopeAt(Solution solution) => 2 * form.ReturnAt(solution.Values) / Math.Pow(form.Offset - solution.Cost, 2);

    /// <summary>Offers a point that minimises v − slope·r. A relaxed point's variance is what its cost says, with the perspective.</summary>
    public Corner Offer(Solution point, double slope)
    {
        var values = form.ToUser(point.Values);
        var gain = form.ReturnAt(values);
        var variance = form.Denominator.Evaluate(values).Value;
        var corner = new Corner(gain, solves.IsRelaxed ? Math.Max(variance, point.Cost + slope * gain) : variance);
        if (!solves.IsRelaxed)
            solves.Offer(values);
        else if (corner.Variance > 0 && solves.HasRatio(values))
            solves.Run.Incumbent.Offer(new Solution(form.Offset - corner.Ratio, values, []));
        return corner;
    }

    /// <param name="values">Give the integers to fix, unless the subproblems are relaxed.</param>
    /// <returns>Null when a subproblem failed, or the ratio has no peak.</returns>
    public Findings? Find(double[] values, double slope, Budget budget)
    {
        var used = solves.IsRelaxed ? form : form.FixedAt(values);
        var bracket = Interval.Nonnegative;
        var previous = (Slope: double.NaN, Excess: double.NaN);
        for (var step = 0; step < MostSteps && double.IsNormal(slope); step++)
        {
            var problem = used.Minimising(slope, 1);
            var found = solves.IsRelaxed ? solves.Relax(problem, budget) : solves.Complete(problem, absoluteGap: 0, budget);
            if (found.Solution is not { } point)
                return null;
            if (solves.IsRelaxed)
                Envelope.Add(slope, found.Bound);
            var corner = Offer(point, slope);
            var excess = slope * corner.Return - 2 * corner.Variance;
            if (Math.Abs(excess) <= Precision * corner.Variance)
                return corner.Variance > 0 && solves.HasRatio(form.ToUser(point.Values)) ? Keep(found, corner) : null;

            bracket = excess < 0 ? bracket with { Lower = slope } : bracket with { Upper = slope };
            var aimed = step == 0 ? 2 * corner.Variance / corner.Return : slope - excess * (slope - previous.Slope) / (excess - previous.Excess);
            previous = (slope, excess);
            slope = aimed > bracket.Lower && aimed < bracket.Upper ? aimed : bracket.IsBounded ? (bracket.Lower + bracket.Upper) / 2 : Growth * slope;
        }

        return null;
    }

    /// <summary>The ratio's gradient is the subproblem's times r/(2·v^1.5).</summary>
    private Findings Keep(Findings found, Corner corner)
    {
        var duals = form.WithDefinedDual(solves.IsRelaxed ? found.RelaxationDuals : found.FixedDuals, byVariance: 1);
        var values = form.ToUser(found.Solution!.Values);
        var peak = solves.Optimum(form.Offset - corner.Ratio, values, duals, corner.Ratio / (2 * corner.Variance), solves.IsRelaxed);
        Peak = Peak?.Solution!.Cost <= peak.Solution!.Cost ? Peak : peak;
        return peak;
    }
}
