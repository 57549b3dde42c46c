namespace PerspectiveApi.Solving.Engines.General;

/// <summary>Raises a market's bound by the proximal bundle method, with one model for each block.</summary>

internal sealed class PriceAscent(Market market, Budget budget)
{
    /// <summary>The centre moves when the bound gains the first share of what was expected, and the step grows at the second.</summary>
    private const double SeriousShare = 0.05;
    private const double GoodShare = 0.5;
    private const double Growth = 2;

    /// <summary>It grows only if it has held the prices back by this share of what was expected.</summary>
    private const double DampedShare = 0.1;

    /// <summary>The step shrinks when the bound falls by more than it was expected to rise.</summary>
    private const double Shrinking = 0.7;

    /// <summary>What is still to be gained is judged as if the step were so many times longer.</summary>
    private const double Foresight = 5;

    /// <summary>The master is solved to these shares of the tolerance: for a step, and for a guess.</summary>
    private const double MasterShare = 0.3;
    private const double GuessShare = 0.5;

    /// <summary>The change of a price for each unit by which its row is missed.</summary>
    public double Step { get; set; }

    /// <summary>The bound at the market's centre.</summary>
    public double Bound { get; private set; }

    /// <summary>Asks the blocks at the centre, after the rows or the blocks' sets have changed.</summary>
    public void Restart() => Bound = market.Ask(market.Prices);

    /// <summary>Goes on until the bound reaches the cut-off, or less than the tolerance seems left to gain.</summary>
    /// <param name="toleranceAt">By the bound so far.</param>
    /// <returns>Whether it ended for that last reason.</returns>
    public bool Climb(double cutoff, Func<double, double> toleranceAt, int mostRounds)
    {

        for (var round = 0; double.IsFinite(Bound) && Bound < cutoff; round++)
        {
            var tolerance = toleranceAt(Bound);
            var expected = market.Mix(Step, Bound, MasterShare * tolerance) - Bound;
            var damping = Step * market.Mixture.Imbalance;
            if (expected + Foresight * damping <= tolerance)
                return true;
            if (round == mostRounds || budget.IsSpent)
                break;
            var found = market.Ask(market.Mixture.Prices);
            var gain = found - Bound;
            if (gain >= GoodShare * expected && damping > DampedShare * expected)
                Step *= Growth;
            else if (gain < -expected)
                Step *= Shrinking;
            if (gain > 0 && gain >= Math.Min(SeriousShare * expected, cutoff - Bound))
            {
                Bound = found;
                market.Mixture.Prices.CopyTo(market.Centre);
            }
        }

        return false;
    }

    /// <summary>A guess at the bound after a change, from one solve of the master. Only the block that the change is in is asked again.</summary>
    public double Expect(Bidder? changed, double tolerance)
    {
        foreach (var bidder in market.Bidders)
        {
            if ((bidder == changed || bidder.Offers.Count == 0) && !double.IsFinite(bidder.Ask(market.Prices, market.Round)))
                return double.PositiveInfinity;
        }

        return market.Mix(Step, Bound, GuessShare * tolerance) - Step * market.Mixture.Imbalance / 2;
    }
}
