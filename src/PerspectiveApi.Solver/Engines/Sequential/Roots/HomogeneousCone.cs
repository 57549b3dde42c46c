using PerspectiveApi.Solving.Detection;

namespace PerspectiveApi.Solving.Engines.Sequential;

/// <param name="Bound">On the cost of the solutions that the cone covers.</param>
/// <param name="Return">Where that bound is met, as far as is known.</param>
/// <param name="Riskless">A solution with a positive return and no variance, if one was met.</param>
internal readonly record struct ConeBound(double Bound, double Return, double[]? Riskless = null);

/// <summary>
/// Bounds r/√v through the <see cref="Homogenised"/> problem, in which a solution and its multiples are one point. So it settles what lines
/// along the frontier cannot: the solutions near one without risk, and a stretch over which the ratio hardly changes.
/// </summary>
internal sealed class HomogeneousCone(RatioForm form, Subproblems solves, Tangency tangency)
{
    /// <summary>The gap of a subproblem while no solution gives a ratio to compare with.</summary>
    private const double RoughGap = 0.01;

    private readonly Incumbent incumbent = solves.Run.Incumbent;

    /// <summary>The ratio's own relative gap. An error in the variance is twice that in the ratio, so this leaves half of it unused.</summary>
    private double Gap =>
        incumbent.Cost < form.Offset ? Math.Min((incumbent.Cost - incumbent.Cutoff) / (form.Offset - incumbent.Cost), RoughGap) : RoughGap;

    /// <summary>Solves and links until the bound reaches the cut-off, or the point breaks no bound.</summary>
    /// <param name="reference">A return of the usual size.</param>
    /// <param name="isCapped">Whether to cover only the returns up to that.</param>
    public ConeBound Bound(double reference, bool isCapped)
    {
        var homogenised = new Homogenised(form, reference, isCapped);
        var bound = double.NegativeInfinity;
        while (true)
        {
            var gap = Gap;
            var problem = homogenised.Problem;
            var found = solves.Search(problem, gap, absoluteGap: 0);
            bound = Math.Max(bound, found.Bound == double.PositiveInfinity ? found.Bound : form.Offset - new Corner(reference, found.Bound).Ratio);
            if (found.Solution is not { } point)
                return new ConeBound(bound, reference);
            var values = problem.ToUser(point.Values);
            if (Riskless.FindGain(form, solves, values, reference) is { } riskless)
                return new ConeBound(double.NegativeInfinity, reference, riskless);
            Complete(values, new Corner(reference, point.Cost));
            if (bound >= incumbent.Cutoff || solves.Limit is not null || !(homogenised.TryLink(point.Values) || Gap < gap / 2))
                return new ConeBound(bound, Math.Min(homogenised.ReturnAt(point.Values), reference));
        }
    }

    /// <summary>Finds the best solution with the same integers. It starts from the largest return, to find a large multiple.</summary>
    private void Complete(double[] values, Corner corner)
    {
        if (form.Offset - corner.Ratio < incumbent.Cutoff && corner.Variance > 0 && Array.TrueForAll(values, double.IsFinite))
            tangency.Find(values, 2 * corner.Variance / corner.Return, solves.Run.Budget);
    }
}
