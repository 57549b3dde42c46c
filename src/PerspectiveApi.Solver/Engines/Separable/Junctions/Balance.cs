using PerspectiveApi.Numerics;

namespace PerspectiveApi.Solving.Engines.Separable;

/// <summary>A design's cost, and by how much it passes each row of switches alone; or the change in those.</summary>
internal sealed record DesignValue(double Cost, double[] Excesses)
{
    public double PricedAt(double[] prices) => Cost + Vectors.Dot(prices, Excesses);

    public DesignValue Less(DesignValue other) => Plus(other, -1);

    public DesignValue Plus(DesignValue other, int sign) =>
        new(Cost + sign * other.Cost, [.. Excesses.Zip(other.Excesses, (own, added) => own + sign * added)]);
}

/// <summary>Arcs whose switches are all turned over together, and what that changes.</summary>
internal sealed record Move(int[] Arcs, DesignValue Change);

/// <summary>
/// Chooses moves, whose changes are taken to add up: min cost subject to excesses ≤ 0. It makes or takes back the best one or two moves for as
/// long as that gains, while the charge for an excess rises.
/// </summary>
internal static class Balance
{
    /// <summary>Only so many moves are looked at: those that cost least at the rows' prices.</summary>
    private const int MostMoves = 60;

    /// <summary>The charges for an excess, as multiples of its price. The last one stands for a rule.</summary>
    private static readonly double[] Charges = [1.1, 1.5, 3, 1e4];

    public static IEnumerable<Move> Choose(DesignValue outcome, List<Move> all, double[] prices)
    {
        // The last move changes nothing, so a pair with it is a single move.
        var still = new Move([], outcome.Less(outcome));
        Move[] moves = [.. all.OrderBy(move => move.Change.PricedAt(prices)).Take(MostMoves), still];
        var signs = Array.ConvertAll(moves, _ => 1);
        double[] leastPrices = [.. prices.Select((price, row) => Math.Max(price, PriceOfMoves(moves, row) / Charges[^2]))];
        foreach (var charge in Charges)
        {
            double ValueAfter(int first, int second)
            {
                var (one, other) = (moves[first].Change, moves[second].Change);
                var value = outcome.Cost + signs[first] * one.Cost + signs[second] * other.Cost;
                for (var row = 0; row < prices.Length; row++)
                {
                    var excess = outcome.Excesses[row] + signs[first] * one.Excesses[row] + signs[second] * other.Excesses[row];
                    value += charge * leastPrices[row] * Math.Max(excess, 0);
                }

                return value;
            }

            for (var step = 0; step < moves.Length; step++)
            {
                var best = (First: moves.Length - 1, Second: moves.Length - 1);
                var least = ValueAfter(best.First, best.Second);
                for (var first = 0; first < moves.Length; first++)
                {
                    for (var second = first + 1; second < moves.Length; second++)
                        (best, least) = ValueAfter(first, second) is var value && value < least ? ((first, second), value) : (best, least);
                }

                if (best.First == best.Second)
                    break;
                outcome = outcome.Plus(moves[best.First].Change, signs[best.First]).Plus(moves[best.Second].Change, signs[best.Second]);
                (signs[best.First], signs[best.Second]) = (-signs[best.First], -signs[best.Second]);
            }
        }

        return moves.Where((_, move) => signs[move] < 0);
    }

    /// <summary>What the moves pay for a unit of a row, on the whole. It stands in for a price of 0.</summary>
    private static double PriceOfMoves(Move[] moves, int row) =>
        moves.Sum(move => Math.Abs(move.Change.Excesses[row])) is > 0 and var total ? moves.Sum(move => Math.Abs(move.Change.Cost)) / total : 0;
}
