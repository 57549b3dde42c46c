using PerspectiveApi.Solving.Detection;

namespace PerspectiveApi.Solving.Engines.Sequential;

/// <summary>
/// Maximises r/√v where some return is positive, over the solutions or over the relaxation. The engines need a variance that stays above 0.
/// Where it does not, the <see cref="HomogeneousCone"/> first settles the small returns, and leaves them the rest.
/// </summary>
/// <param name="hasCone">Whether that applies. If not, the form's range begins above 0.</param>
/// <param name="most">The search for the greatest return.</param>
internal sealed class RootSearch(RatioForm form, Subproblems solves, bool hasCone, Findings most)
{
    /// <summary>Each round covers returns up to this share of the one at which the round before was too weak.</summary>
    private const double Shrink = 0.25;

    /// <summary>The cone's point may be any of its multiples, so its return is believed only down to this share of those covered.</summary>
    private const double LeastShrink = 0.04;

    /// <summary>Enough rounds to pass a smallest holding of a millionth of the budget.</summary>
    private const int MostRounds = 10;

    private readonly Incumbent incumbent = solves.Run.Incumbent;
    private readonly double mostReturn = -most.Bound;
    private readonly double usualReturn = double.IsFinite(most.Bound) ? -most.Bound : form.ReturnAt(most.Solution!.Values);

    public Tangency Tangency { get; } = new(form, solves);

    private HomogeneousCone? Cone => hasCone ? new HomogeneousCone(form, solves, Tangency) : null;

    /// <param name="known">A bound on the cost.</param>
    /// <param name="firstSlope">Where on the frontier the best solution is thought to be.</param>
    public Findings Run(double known, double? firstSlope)
    {
        if (form.Range.Lower > 0)
            return SearchFrom(double.NegativeInfinity, form, known, firstSlope);
        var gaining = form.WithReturnFrom(0);
        Riskless.RejectNoise(form, solves, usualReturn, usualReturn);
        var least = Denominators.Least(gaining, solves);
        if (Denominators.IsPositive(least))
        {
            solves.HasRatio = _ => true;
            return SearchFrom(0, Denominators.WithLeast(form, least), known, firstSlope);
        }

        // A solver stops just short of a variance of 0, so the variables under the root are also tried at exactly 0.
        var guess = least.Solution is { } safest && Riskless.IsRiskless(form, safest.Values) ? safest.Values : new double[form.Model.Variables.Count];
        if (Riskless.FindGain(form, solves, guess, usualReturn) is { } riskless)
            return Riskless.Verdict(form, solves, riskless);
        return SearchAroundRiskless(known, firstSlope);
    }

    private Findings SearchAroundRiskless(double known, double? firstSlope)
    {
        var covered = mostReturn;
        var small = new ConeBound(double.NegativeInfinity, usualReturn);
        for (var round = 0; round <= MostRounds && Math.Max(known, small.Bound) < incumbent.Cutoff && solves.Limit is null; round++)
        {
            if (round > 0)
            {
                covered = Shrink * Math.Max(small.Return, LeastShrink * Math.Min(covered, usualReturn));
                Riskless.RejectNoise(form, solves, covered, usualReturn);
            }

            small = Cone!.Bound(round == 0 ? usualReturn : covered, isCapped: double.IsFinite(covered));
            if (small.Riskless is { } riskless)
                return Riskless.Verdict(form, solves, riskless);
            known = round == 0 ? Math.Max(known, small.Bound) : known;
            solves.Report(known, $"Bounded the ratio where the numerator's size is at most {covered:g6}.");
        }

        hasCone = false;
        var least = known < incumbent.Cutoff && solves.Limit is null ? Denominators.Least(form.WithReturnFrom(covered), solves) : null;
        if (least is null || !Denominators.IsPositive(least))
            return new Findings { Bound = known, Nodes = solves.Nodes, Limit = solves.Limit };
        var elsewhere = Math.Max(known, small.Bound);
        var findings = SearchFrom(covered, Denominators.WithLeast(form, least) with { BoundElsewhere = elsewhere }, known, firstSlope);
        return findings with { Bound = Math.Min(findings.Bound, elsewhere), RootBound = Math.Min(findings.RootBound, elsewhere) };
    }

    /// <summary>Searches the solutions whose return is at least so much.</summary>
    /// <param name="bounded">The form with the range of the variance over those.</param>
    private Findings SearchFrom(double leastReturn, RatioForm bounded, double known, double? firstSlope)
    {
        if (bounded.Range.Lower == double.PositiveInfinity)
            return new Findings { Bound = double.PositiveInfinity, Nodes = solves.Nodes };
        if (solves.IsRelaxed)
            Tangency.Find([], FirstRelaxedSlope(bounded), solves.Run.Budget);
        var usesFrontier = solves.IsRelaxed || SequentialEngine.UsesFrontier(solves.Run);
        if (usesFrontier && double.IsFinite(mostReturn) && incumbent.Cost < form.Offset)
            return new Frontier(bounded, solves, Tangency, new Interval(Math.Max(leastReturn, 0), mostReturn), Cone).Search(known, firstSlope);
        if (solves.IsRelaxed)
            return new Findings { Bound = Math.Max(known, Cone?.Bound(usualReturn, isCapped: false).Bound ?? known), Limit = solves.Limit };
        var restricted = double.IsFinite(leastReturn) ? bounded.WithReturnFrom(leastReturn) : bounded;
        var findings = !SequentialEngine.WantsCuts(solves.Run) ? Dinkelbach.Search(restricted.WithVariableDenominator(), solves)
            : new BiPerspectiveSearch(restricted, solves).Search();
        return findings with { Bound = Math.Max(findings.Bound, known) };
    }

    private double FirstRelaxedSlope(RatioForm bounded) => incumbent.Cost < form.Offset ? Tangency.SlopeAt(incumbent.Best!)
        : 2 * Math.Max(form.Denominator.Evaluate(most.Solution!.Values).Value, bounded.Range.Lower) / usualReturn;
}
