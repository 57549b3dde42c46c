using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using PerspectiveApi.Numerics;

namespace PerspectiveApi.Solving.Engines.General;

/// <summary>One answer of a block.</summary>
/// <param name="values">Of the block's columns.</param>
/// <param name="activities">Its part in each row that has a price.</param>
internal sealed class Offer(Bidder bidder, double[] values, double[] activities)
{
    public Bidder Bidder => bidder;

    public double[] Values => values;

    public double[] Activities => activities;

    /// <summary>Without the rows' prices.</summary>
    public double Cost { get; set; }

    /// <summary>Its share in the mixture of its block's offers.</summary>
    public double Weight { get; set; }

    /// <summary>The last round in which it was new or had a weight.</summary>
    public long LastUse { get; set; }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double CostAt(ReadOnlySpan<double> prices) => Cost - Vectors.Dot(prices, activities);
}

/// <summary>A block, its terms in the rows that have prices, and the offers that it has made.</summary>
/// <param name="costs">Of the block's columns.</param>
/// <param name="width">The most rows that can have prices.</param>
/// <param name="mostIdle">It keeps so many offers that have no weight.</param>
internal sealed class Bidder(Block block, double[] costs, int width, int mostIdle)
{
    /// <summary>An answer that beats the known offers by less than this share of its cost is no new one.</summary>
    private const double LeastGain = 1e-12;

    private readonly List<(int Row, int Position, double Value)> terms = [];
    private readonly List<Offer> barred = [];
    private readonly double[] columnPrices = new double[costs.Length];
    private Offer? spare;

    public Block Block => block;

    /// <summary>Those that the block allows now.</summary>
    public List<Offer> Offers { get; } = [];

    /// <summary>The offer that takes whatever weight the others leave.</summary>
    public Offer? Reference { get; set; }

    /// <summary>How fast the reference's weight changes in the mixture's present step.</summary>
    public double Drift { get; set; }

    public void AddTerm(int row, int position, double value)
    {
        terms.Add((row, position, value));
        foreach (var offer in Offers)
            offer.Activities[row] += value * offer.Values[position];
        foreach (var offer in barred)
            offer.Activities[row] += value * offer.Values[position];
    }

    public void RemoveRow(int row)
    {
        if (terms.RemoveAll(term => term.Row == row) == 0)
            return;
        foreach (var offer in Offers)
            offer.Activities[row] = 0;
        foreach (var offer in barred)
            offer.Activities[row] = 0;
    }

    /// <summary>The costs of its columns, less the rows' prices.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double[] PricesOfColumns(ReadOnlySpan<double> prices)
    {
        costs.CopyTo(columnPrices, 0);
        foreach (var (row, position, value) in CollectionsMarshal.AsSpan(terms))
            columnPrices[position] -= prices[row] * value;
        return columnPrices;
    }

    /// <summary>Asks the block for its best answer, keeps that if it is new, and returns its bound.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double Ask(ReadOnlySpan<double> prices, long round)
    {
        var offer = spare ??= new Offer(this, new double[costs.Length], new double[width]);
        Array.Clear(offer.Values);
        var least = block.Answer(PricesOfColumns(prices), offer.Values);
        if (!double.IsFinite(least))
            return least;
        if (Best(prices) is ({ } known, var cost) && cost <= least + LeastGain * Math.Abs(least))
        {
            known.LastUse = round;
            return least;
        }

        Array.Clear(offer.Activities);
        foreach (var (row, position, value) in CollectionsMarshal.AsSpan(terms))
            offer.Activities[row] += value * offer.Values[position];
        offer.Cost = least + Vectors.Dot(prices, offer.Activities);
        offer.LastUse = round;
        Offers.Add(offer);
        spare = Offers.Count + barred.Count > mostIdle ? TakeOldest(round) : null;
        return least;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public (Offer? Offer, double Cost) Best(ReadOnlySpan<double> prices)
    {
        (Offer? Offer, double Cost) best = (null, double.PositiveInfinity);
        foreach (var offer in CollectionsMarshal.AsSpan(Offers))
        {
            if (offer.CostAt(prices) is var cost && cost < best.Cost)
                best = (offer, cost);
        }

        return best;
    }

    /// <summary>Sorts its offers again, after the block's set has changed.</summary>
    public void Review()
    {
        barred.AddRange(Offers);
        Offers.Clear();
        var kept = 0;
        for (var k = 0; k < barred.Count; k++)
        {
            if (block.Allows(barred[k].Values))
                Offers.Add(barred[k]);
            else
                (barred[kept++] = barred[k]).Weight = 0;
        }

        CollectionsMarshal.SetCount(barred, kept);
    }

    public void Forget()
    {
        Offers.Clear();
        barred.Clear();
    }

    /// <summary>Takes out the offer that has been idle longest, if there are too many such.</summary>
    private Offer? TakeOldest(long round)
    {
        var (oldest, idle) = ((Offer?)null, 0);
        foreach (var list in (ReadOnlySpan<List<Offer>>)[Offers, barred])
        {
            foreach (var offer in CollectionsMarshal.AsSpan(list))
            {
                if (offer.Weight > 0 || offer == Reference || offer.LastUse == round)
                    continue;
                idle++;
                oldest = offer.LastUse >= oldest?.LastUse ? oldest : offer;
            }
        }

        return idle > mostIdle && (barred.Remove(oldest!) || Offers.Remove(oldest!)) ? oldest : null;
    }
}
