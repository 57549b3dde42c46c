using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using PerspectiveApi.Numerics;

namespace PerspectiveApi.Solving.Engines.General;

/// <summary>
/// The proximal master: the weights w of each block's offers, which add up to 1, that
/// <code>  min Σ w·cost − centre'a + (step/2)·‖a‖²,   a = Σ w·activities.  </code>
/// The prices centre − step·a then maximise the offers' model of the dual function, less their squared distance from the centre. It is a
/// primal active-set method. No bound rests on it.
/// </summary>
/// <param name="width">The most rows that can have prices.</param>
internal sealed class OfferMixture(List<Bidder> bidders, int width)
{
    /// <summary>A solve ends after so many passes over all offers.</summary>
    private const int MostPasses = 100;

    /// <summary>The share of its gain by which a solve may miss its optimum.</summary>
    private const double Roughness = 0.3;

    /// <summary>An offer enters only while it gains this share of what the best one in its pass did.</summary>
    private const double EntrantShare = 0.3;

    /// <summary>Between two passes over all blocks come so many over those that have had entrants, down to this share of the error.</summary>
    private const int BriefPasses = 10;
    private const double BriefShare = 0.5;

    private readonly List<Bidder> lively = [];
    private readonly List<(double Loss, Offer Offer)> entrants = [];
    private readonly GramFactor factor = new(width);

    /// <summary>The other offers with weights, and how far each is from its reference. The factor has their directions.</summary>
    private readonly List<(Offer Offer, double Distance)> free = [];
    private readonly List<Offer> siblings = [];
    private readonly double[] moves = new double[width + 2];
    private readonly double[] activities = new double[width];
    private readonly double[] prices = new double[width];
    private bool isStale = true;
    private double step;
    private int length;

    public ReadOnlySpan<double> Prices => prices.AsSpan(0, length);

    /// <summary>‖a‖², which says how far the mixture is from meeting the rows.</summary>
    public double Imbalance => Vectors.Dot(activities.AsSpan(0, length), activities);

    /// <summary>The offers' estimate of the dual function at the prices, which is never too low.</summary>
    public double Estimate { get; private set; }

    public long Work { get; private set; }

    /// <summary>To be called when rows or offers have gone, or rows have come.</summary>
    public void Invalidate() => isStale = true;

    public List<(Offer Offer, double Weight)> ReadWeights() =>
        [.. bidders.Select(bidder => bidder.Reference!).Concat(free.Select(entry => entry.Offer)).Select(offer => (offer, offer.Weight))];

    /// <summary>Goes back to weights that were read in this round.</summary>
    public void SetWeights(List<(Offer Offer, double Weight)> weights)
    {
        bidders.ForEach(bidder => bidder.Offers.ForEach(offer => offer.Weight = 0));
        weights.ForEach(entry => entry.Offer.Weight = entry.Weight);
        isStale = true;
    }

    /// <param name="known">The dual function at the centre. The solve ends when it is near its optimum, compared to what it gains on this.</param>
    /// <param name="tolerance">It also ends when it is this near.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Solve(ReadOnlySpan<double> centre, double stepSize, double known, double tolerance, long round)
    {
        step = stepSize;
        length = centre.Length;
        if (isStale)
            Rebuild(centre);
        Array.Clear(activities);
        foreach (var bidder in bidders)
            Vectors.AddScaled(bidder.Reference!.Weight, bidder.Reference.Activities.AsSpan(0, length), activities);
        foreach (var (offer, _) in free)
            Vectors.AddScaled(offer.Weight, offer.Activities.AsSpan(0, length), activities);
        centre.CopyTo(prices);
        Vectors.AddScaled(-step, activities.AsSpan(0, length), prices);
        Descend();
        lively.Clear();
        for (var pass = 0; ; pass++)
        {
            (Estimate, var error) = FindEntrants(bidders);
            var enough = Math.Max(tolerance, Roughness * (Estimate - known));
            if (error <= enough || pass == MostPasses || !TakeInEntrants())
                break;
            lively.AddRange([.. entrants.Select(entry => entry.Offer.Bidder).Except(lively)]);
            for (var brief = 0; brief < BriefPasses; brief++)
            {
                if (FindEntrants(lively).Error <= BriefShare * enough || !TakeInEntrants())
                    break;
            }
        }

        foreach (var bidder in bidders)
            bidder.Reference!.LastUse = round;
        free.ForEach(entry => entry.Offer.LastUse = round);
    }

    /// <summary>Finds each block's best offer at the prices. Returns what those cost, and how much less that is than the references do.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private (double Least, double Error) FindEntrants(List<Bidder> among)
    {
        var (least, error) = (0.0, 0.0);
        entrants.Clear();
        foreach (var bidder in among)
        {
            Work += bidder.Offers.Count * (length / 2 + 10);
            var (best, cost) = bidder.Best(Prices);
            least += cost;
            if (best!.Weight > 0 || best == bidder.Reference)
                continue;
            var gain = bidder.Reference!.CostAt(Prices) - cost;
            error += gain;
            entrants.Add((-gain, best));
        }

        entrants.Sort(static (first, second) => first.Loss.CompareTo(second.Loss));
        return (least, error);
    }

    /// <summary>Frees them from the best down, but for those that have lost most of their worth by their turn.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool TakeInEntrants()
    {
        var hasChanged = false;
        foreach (var (_, offer) in entrants)
        {
            if (factor.IsFull || !(offer.CostAt(Prices) - offer.Bidder.Reference!.CostAt(Prices) < EntrantShare * entrants[0].Loss))
                continue;
            Free(offer);
            Descend();
            hasChanged |= offer.Weight > 0;
        }

        return hasChanged;
    }

    /// <summary>Keeps the weights that are still allowed. A block that has none left takes its best offer at the centre.</summary>
    private void Rebuild(ReadOnlySpan<double> centre)
    {
        isStale = false;
        free.Clear();
        factor.Clear();
        foreach (var bidder in bidders)
        {
            var (total, heaviest) = (0.0, bidder.Offers[0]);
            foreach (var offer in bidder.Offers)
            {
                total += offer.Weight;
                heaviest = offer.Weight > heaviest.Weight ? offer : heaviest;
            }

            bidder.Reference = total > 0 ? heaviest : bidder.Best(centre).Offer!;
            var rest = 1.0;
            foreach (var offer in bidder.Offers)
            {
                offer.Weight = offer == bidder.Reference || offer.Weight == 0 || factor.IsFull ? 0 : offer.Weight / total;
                rest -= offer.Weight;
                if (offer.Weight > 0)
                    Free(offer);
            }

            bidder.Reference.Weight = rest;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Free(Offer offer)
    {
        var direction = factor.Next.AsSpan(0, length);
        offer.Activities.AsSpan(0, length).CopyTo(direction);
        Vectors.AddScaled(-1, offer.Bidder.Reference!.Activities.AsSpan(0, length), direction);
        var distance = Math.Sqrt(Vectors.Dot(direction, direction)) is > 0 and var norm ? norm : 1;
        foreach (ref var entry in direction)
            entry /= distance;
        factor.Add(length);
        free.Add((offer, distance));
        Work += free.Count * (length + 40);
    }

    /// <summary>Newton steps in the free weights, each as far as all weights stay above 0, until one is whole.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Descend()
    {
        while (free.Count > 0)
        {
            var entries = CollectionsMarshal.AsSpan(free);
            Work += entries.Length * (2 * length + 150);
            for (var k = 0; k < entries.Length; k++)
            {
                var (offer, distance) = entries[k];
                moves[k] = (Vectors.Dot(Prices, factor[k]) - (offer.Cost - offer.Bidder.Reference!.Cost) / distance) / step;
                offer.Bidder.Drift = 0;
            }

            factor.Solve(moves);
            var (share, blocking) = LongestStep(entries);
            for (var k = 0; k < entries.Length; k++)
            {
                var (offer, distance) = entries[k];
                var change = share * moves[k] / distance;
                offer.Weight = double.MaxNative(offer.Weight + change, 0);
                offer.Bidder.Reference!.Weight -= change;
                Vectors.AddScaled(share * moves[k], factor[k].AsSpan(0, length), activities);
                Vectors.AddScaled(-step * share * moves[k], factor[k].AsSpan(0, length), prices);
            }

            if (blocking is null)
                return;
            Drop(blocking);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private (double Share, Offer? Blocking) LongestStep(ReadOnlySpan<(Offer Offer, double Distance)> entries)
    {
        (double Share, Offer? Blocking) longest = (1, null);
        for (var k = 0; k < entries.Length; k++)
        {
            var (offer, rate) = (entries[k].Offer, moves[k] / entries[k].Distance);
            offer.Bidder.Drift -= rate;
            if (rate < 0 && offer.Weight + longest.Share * rate <= 0)
                longest = (-offer.Weight / rate, offer);
        }

        foreach (var (offer, _) in entries)
        {
            var (reference, rate) = (offer.Bidder.Reference!, offer.Bidder.Drift);
            if (rate < 0 && reference.Weight + longest.Share * rate <= 0)
                longest = (Math.Max(-reference.Weight / rate, 0), reference);
        }

        return longest;
    }

    /// <summary>A reference hands its part to the heaviest of its block's other offers, from which their directions are then taken.</summary>
    private void Drop(Offer leaving)
    {
        leaving.Weight = 0;
        var bidder = leaving.Bidder;
        var isReference = leaving == bidder.Reference;
        siblings.Clear();
        for (var k = free.Count - 1; k >= 0; k--)
        {
            var offer = free[k].Offer;
            if (isReference ? offer.Bidder != bidder : offer != leaving)
                continue;
            siblings.Add(offer);
            free.RemoveAt(k);
            factor.RemoveAt(k);
            Work += 3 * (free.Count - k) * (free.Count - k);
        }

        if (!isReference)
            return;
        bidder.Reference = siblings.MaxBy(offer => offer.Weight);
        siblings.Remove(bidder.Reference!);
        siblings.ForEach(Free);
    }
}
