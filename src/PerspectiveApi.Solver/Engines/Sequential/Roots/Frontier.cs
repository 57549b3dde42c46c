using PerspectiveApi.Solving.Detection;

namespace PerspectiveApi.Solving.Engines.Sequential;

/// <summary>
/// Maximises r/√v, where r = −F is affine and v = D is a convex quadratic, by quadratic problems alone. A bound b on min v − λ·r puts every
/// solution above the line v = λ·r + b. The ratio is at most S where those lines keep above the parabola v = r²/S², so each step takes the
/// corner of the lines that lies furthest below it, and the parabola's slope there as λ.
/// </summary>
/// <param name="form">Its range holds the variance of the solutions whose return lies in <paramref name="returns"/>.</param>
/// <param name="returns">Those to search.</param>
/// <param name="cone">Null where it does not apply, or has been tried.</param>
internal sealed class Frontier(RatioForm form, Subproblems solves, Tangency tangency, Interval returns, HomogeneousCone? cone)
{
    /// <summary>Enough to follow a frontier that runs along the parabola while the return grows a hundredfold, at the default gap.</summary>
    private const int MostSteps = 400;

    /// <summary>A peak leaves a few corners open. So many, after as many steps, mean that the frontier runs along the parabola.</summary>
    private const int ManyCorners = 6;

    /// <summary>The share of the room between a corner and the parabola that a subproblem's gap may use.</summary>
    private const double ShareOfRoom = 0.3;

    /// <summary>A line that raises its corner by less than this share of the variance there has only met the rounding.</summary>
    private const double LeastGain = 1e-12;

    /// <summary>The widest gap of a subproblem, as a share of the variance where it touches the parabola.</summary>
    private const double WidestGap = 0.02;

    private readonly Envelope envelope = tangency.Envelope;
    private readonly Incumbent incumbent = solves.Run.Incumbent;

    /// <summary>The incumbent's ratio.</summary>
    private double Best => form.Offset - incumbent.Cost;

    /// <param name="bound">What is known already.</param>
    /// <param name="firstSlope">Where the best solution is thought to be.</param>
    public Findings Search(double bound, double? firstSlope)
    {
        var unresolved = 0L;
        var latest = double.PositiveInfinity;
        for (var step = 0; ; step++)
        {
            var corners = envelope.Corners(returns, form.Range.Lower);
            var worst = corners.MaxBy(corner => corner.Ratio);
            bound = Math.Max(bound, form.Offset - worst.Ratio);
            var open = corners.Count(corner => form.Offset - corner.Ratio < incumbent.Cutoff);
            if (cone is not null && bound < incumbent.Cutoff && Math.Min(step, open) >= ManyCorners)
            {
                bound = Math.Max(bound, cone.Bound(returns.Upper, isCapped: true).Bound);
                cone = null;
            }

            solves.Report(Math.Min(bound, form.BoundElsewhere), step == 0 ? null : $"Finished step {step} along the efficient frontier.");
            if (bound >= Math.Min(incumbent.Cutoff, form.BoundElsewhere) || step == MostSteps || solves.Limit is not null || unresolved > 0)
                return new Findings { Bound = bound, Nodes = solves.Nodes, Limit = solves.Limit, Unresolved = unresolved };

            var guess = step == 0 && firstSlope is not null ? firstSlope : incumbent.Cost < latest ? NewSlopeOfIncumbent() : null;
            latest = incumbent.Cost;
            if (guess is { } slope)
            {
                AddLine(slope, RoomAtIncumbent(slope));
                continue;
            }

            slope = 2 * worst.Return / (Best * Best);
            var found = AddLine(slope, VarianceAt(slope) - worst.Variance);
            var hasGained = incumbent.Cost < latest || slope * worst.Return + found.Bound > worst.Variance + LeastGain * VarianceAt(slope);
            unresolved = hasGained ? 0 : Math.Max(found.Unresolved, 1);
        }
    }

    /// <summary>The variance at which the incumbent's parabola has a slope.</summary>
    private double VarianceAt(double slope) => slope * slope * Best * Best / 4;

    /// <summary>How far the parabola of the cut-off lies below that of the incumbent, where that has a slope.</summary>
    private double RoomAtIncumbent(double slope) => VarianceAt(slope) * (1 - Math.Pow(Best / (form.Offset - incumbent.Cutoff), 2));

    private double? NewSlopeOfIncumbent() => tangency.SlopeAt(incumbent.Best!) is var slope && envelope.HasSlope(slope) ? null : slope;

    private Findings AddLine(double slope, double room)
    {
        var found = solves.Search(form.Minimising(slope, 1), gap: 0, Math.Min(ShareOfRoom * room, WidestGap * VarianceAt(slope)));
        if (solves.IsRelaxed && found.Solution is { } point)
            tangency.Offer(point, slope);
        envelope.Add(slope, found.Bound);
        return found;
    }
}
