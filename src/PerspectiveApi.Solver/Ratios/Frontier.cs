namespace PerspectiveApi.Solving.Ratios;

/// <summary>
/// Maximises r/√v, where r = −F is affine and v = D is a convex quadratic, by quadratic problems alone. A bound b on min v − λ·r puts every
/// solution above the line v = λ·r + b. The ratio is at most S where those lines keep above the parabola v = r²/S², so each step takes the
/// corner of the lines that lies furthest below it, and the parabola's slope there as λ.
/// </summary>
/// <param name="mostReturn">No solution has a greater r.</param>
internal sealed class Frontier(RatioForm form, Subproblems solves, double mostReturn)
{
    private const int MostSteps = 200;

    private readonly List<(double Slope, double Height)> lines = [(0, form.Range.Lower)];

    public void AddLine(double slope, double height)
    {
        if (double.IsFinite(height))
            lines.Add((slope, height));
    }

    /// <param name="relaxed">The relaxation's optimum, if it was found.</param>
    public Findings Search(ContinuousOptimum? relaxed)
    {
        var (run, incumbent) = (solves.Run, solves.Run.Incumbent);
        var (rootBound, unresolved) = (relaxed?.Bound ?? double.NegativeInfinity, 0L);
        var (bound, latest) = (rootBound, double.PositiveInfinity);
        for (var step = 0; ; step++)
        {
            var (r, v) = WorstCorner();
            bound = Math.Max(bound, form.Offset - r / Math.Sqrt(v));
            run.Report(bound, solves.Nodes, step == 0 ? null : $"Finished step {step} along the efficient frontier.");
            if (bound >= incumbent.Cutoff || step == MostSteps || solves.Limit is not null || unresolved > 0)
                break;

            // The parabola of the incumbent is the one to slope by, and that of its cut-off the one to clear.
            var (best, enough) = (form.Offset - incumbent.Cost, form.Offset - incumbent.Cutoff);
            var (slope, tolerance) = (2 * r / (best * best), 0.3 * (r * r / (best * best) - v));
            var atCorner = slope;
            if (step == 0 && relaxed is not null)
                (slope, tolerance) = (relaxed.Level, 0.5 * (1 - best * best / (enough * enough)) * relaxed.Denominator);
            else if (incumbent.Cost < latest && OwnSlope() is var own && !lines.Exists(line => Math.Abs(line.Slope - own) < 1e-3 * own))
                (slope, tolerance) = (own, 0.3 * own * own / 4 * (1 - best * best / (enough * enough)) * best * best);
            latest = incumbent.Cost;
            var found = solves.Search(form.Minimising(slope, 1), gap: 0, Math.Min(tolerance, 0.02 * slope * slope * best * best / 4));
            AddLine(slope, found.Bound);
            unresolved = incumbent.Cost < latest || slope != atCorner || slope * r + found.Bound > v ? 0
                : found.Unresolved + (found.Solution is null ? 1 : 0);
        }

        return new Findings { Bound = bound, RootBound = rootBound, Nodes = solves.Nodes, Limit = solves.Limit, Unresolved = unresolved };
    }

    /// <summary>The slope 2v/r of the parabola at the incumbent.</summary>
    private double OwnSlope() => solves.Run.Incumbent.Best!.Values is var values
        ? -2 * form.Denominator.Evaluate(values).Value / form.Numerator.Evaluate(values).Value : 0;

    /// <summary>Along one line r/√v has no maximum inside, so over their upper envelope it is greatest at a corner or at the end.</summary>
    private (double Return, double Variance) WorstCorner() => lines
        .SelectMany(one => lines.Where(other => other.Slope > one.Slope).Select(other => (one.Height - other.Height) / (other.Slope - one.Slope)))
        .Where(r => r > 0 && r < mostReturn).Append(mostReturn)
        .Select(r => (Return: r, Variance: lines.Max(line => line.Slope * r + line.Height)))
        .MaxBy(corner => corner.Return / Math.Sqrt(corner.Variance));
}
