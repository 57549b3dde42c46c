namespace PerspectiveApi.Solving.Engines.General;

/// <summary>The states of all chains in one list, and which of them a node has fixed. One thread uses it.</summary>
internal sealed class ChainStates
{
    private readonly Market market;
    private readonly ChainBlock[] chains;
    private readonly int[] firstPlaces;
    private readonly double[] regrets;

    public ChainStates(Decomposition parts, Market market)
    {
        this.market = market;
        chains = [.. market.Bidders.Select(bidder => bidder.Block).OfType<ChainBlock>()];
        firstPlaces = [.. parts.Chains.Select(chain => parts.PlaceOfState(chain.Columns[0]))];
        regrets = new double[2 * parts.States.Length];
        Allowed = Array.ConvertAll(parts.States, column => AllowedBy(parts.Formulation.RangeOf(column)));
    }

    /// <summary>By place. The chains learn of a change at the next <see cref="Apply"/>.</summary>
    public Allowed[] Allowed { get; }

    /// <summary>False if the state is fixed the other way.</summary>
    public bool TryFix(int place, Interval range)
    {
        var (known, wanted) = (Allowed[place], AllowedBy(range));
        Allowed[place] = wanted;
        return known == General.Allowed.Both || known == wanted;
    }

    public void Apply()
    {
        for (var chain = 0; chain < chains.Length; chain++)
        {
            if (Of(chain).SequenceEqual(chains[chain].Allowed))
                continue;
            Of(chain).CopyTo(chains[chain].Allowed);
            market.Bidders[chain].Review();
            market.Mixture.Invalidate();
        }
    }

    /// <summary>Works out what each free state's dearer value adds to the bound at the market's centre.</summary>
    public void FindRegrets()
    {
        for (var chain = 0; chain < chains.Length; chain++)
        {
            if (Of(chain).Contains(General.Allowed.Both))
                chains[chain].FindRegrets(market.Bidders[chain].PricesOfColumns(market.Prices), regrets.AsSpan(2 * firstPlaces[chain]));
        }
    }

    public double RegretOf(int place) => Math.Max(regrets[2 * place], regrets[2 * place + 1]);

    /// <summary>Gives each free state with at least this regret its cheaper value, and returns the least of those regrets.</summary>
    public double FixBeyond(double regret)
    {
        var least = double.PositiveInfinity;
        for (var place = 0; place < Allowed.Length; place++)
        {
            if (Allowed[place] != General.Allowed.Both || !(RegretOf(place) >= regret))
                continue;
            Allowed[place] = regrets[2 * place] > regrets[2 * place + 1] ? General.Allowed.On : General.Allowed.Off;
            least = Math.Min(least, RegretOf(place));
        }

        return least;
    }

    private static Allowed AllowedBy(Interval range) =>
        range.Lower > 0 ? General.Allowed.On : range.Upper < 1 ? General.Allowed.Off : General.Allowed.Both;

    private Span<Allowed> Of(int chain) => Allowed.AsSpan(firstPlaces[chain], chains[chain].Allowed.Length);
}
