using System.Runtime.CompilerServices;

namespace PerspectiveApi.Solving.Engines.Separable;

/// <summary>
/// Finds the price μ at which a set of pieces supplies a demand. A piece supplies nothing up to the price From and its whole Amount from To on,
/// and is linear between them; with From = To it supplies any share at that one price. Each round halves the undecided pieces, on average,
/// so the time is linear.
/// </summary>
internal sealed class Knapsack
{
    private Piece[] pieces = new Piece[16];
    private int[] undecided = new int[16];
    private double tiedSupply;

    /// <summary>The supply's rise for each unit of price, at the last price; infinite where a piece jumps there.</summary>
    public double Slope { get; private set; }

    public int Count { get; private set; }

    public void Clear() => Count = 0;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(int owner, double from, double to, double amount)
    {
        if (!(amount > 0))
            return;
        if (Count == pieces.Length)
        {
            Array.Resize(ref pieces, 2 * Count);
            undecided = new int[2 * Count];
        }

        pieces[Count++] = new Piece(from, to - from > 1e-13 * Math.Abs(from) ? to : from, amount, owner);
    }

    /// <summary>Adds an arc that is on, above its lower bound, scaled by a share.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(int owner, in Arc arc, double lower, double upper, double share = 1) =>
        Add(owner, arc.Linear + 2 * arc.Square * lower, arc.Linear + 2 * arc.Square * upper, share * (upper - lower));

    /// <summary>Solves supply(μ) + softness·(μ − guess) = demand. An infinite price means that no price does.</summary>
    /// <param name="rounding">By how much the demand may lie outside what the pieces can supply.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double Solve(double demand, double guess, double softness, double rounding)
    {
        var (low, high, price, left) = (double.NegativeInfinity, double.PositiveInfinity, guess, Count);
        var (settled, settledSlope, random) = (0.0, softness, 12345u); // The decided pieces' supply at the price, and its slope.
        for (var k = 0; k < Count; k++)
            undecided[k] = k;
        for (var round = 0; ; round++)
        {
            var (supply, jump, slope) = (settled, 0.0, settledSlope);
            foreach (var index in undecided.AsSpan(0, left))
            {
                ref var piece = ref pieces[index];
                if (price > piece.From && price < piece.To)
                    (supply, slope) = (supply + piece.Rate * (price - piece.From), slope + piece.Rate);
                else if (price > piece.From)
                    supply += piece.Amount;
                else if (price == piece.To)
                    jump += piece.Amount;
            }

            if (demand >= supply && demand <= supply + jump)
            {
                (tiedSupply, Slope) = (demand - supply, jump > 0 ? double.PositiveInfinity : slope);
                return price;
            }

            (low, high) = demand > supply ? (price, high) : (low, price);
            var kept = 0;
            foreach (var index in undecided.AsSpan(0, left))
            {
                ref var piece = ref pieces[index];
                if (piece.To <= low)
                    settled += piece.Amount;
                else if (piece.From <= low && piece.To >= high)
                    (settled, settledSlope) = (settled + piece.Rate * (price - piece.From), settledSlope + piece.Rate);
                else if (piece.From < high)
                    undecided[kept++] = index;
            }

            if ((left = kept) == 0)
                return Finish(demand - settled, price, settledSlope, new Interval(low, high), rounding);
            ref var drawn = ref pieces[undecided[(random = random * 1664525 + 1013904223) / 256 % (uint)left]];
            var next = price + (demand - supply - (demand > supply ? jump : 0)) / slope;
            if (round > 1 || !(next > low && next < high))
                next = drawn.From > low && (round % 2 == 0 || drawn.To >= high) ? drawn.From : drawn.To;
            (settled, price) = (settled + settledSlope * (next - price), next);
        }
    }

    /// <summary>
    /// Adds each piece's supply at the price that was found to its owner's flow. Ties are filled in order, so one at most is split.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Fill(double price, double demand, Span<double> flows)
    {
        var (tied, steepest) = (tiedSupply, -1);
        for (var index = 0; index < Count; index++)
        {
            ref var piece = ref pieces[index];
            var supply = price > piece.From ? (price < piece.To ? piece.Rate * (price - piece.From) : piece.Amount)
                : price == piece.To ? Math.Min(piece.Amount, tied) : 0;
            if (price == piece.From)
                tied -= supply;
            (flows[piece.Owner], demand) = (flows[piece.Owner] + supply, demand - supply);
            if (supply > 0 && supply < piece.Amount && (steepest < 0 || piece.Rate > pieces[steepest].Rate))
                steepest = index;
        }

        if (steepest >= 0) // A steep piece magnifies the rounding of the price, so it takes up what is left.
            flows[pieces[steepest].Owner] += demand;
    }

    private double Finish(double shortfall, double price, double slope, Interval range, double rounding)
    {
        (tiedSupply, Slope) = (shortfall > 0 && slope == 0 ? double.PositiveInfinity : 0, slope);
        if (slope == 0)
            return Math.Abs(shortfall) <= rounding || range.IsBounded ? price : Math.CopySign(double.PositiveInfinity, shortfall);
        price = range.Clamp(price + shortfall / slope);
        tiedSupply = price == range.Lower ? double.PositiveInfinity : 0;
        return price;
    }

    private readonly record struct Piece(double From, double To, double Amount, int Owner)
    {
        public double Rate => Amount / (To - From);
    }
}
