namespace PerspectiveApi.Templates.Portfolio.History;

/// <summary>The numbers of one column, and what their shape says that they are. A move is the logarithm of one number over the one before.</summary>
internal sealed class Series
{
    /// <summary>Downloads have a few rows whose close is outside the range.</summary>
    private const double FaultyShare = 0.05;

    /// <summary>The range of a random walk in a period is twice its mean move. Different assets drift much further apart.</summary>
    private const double WidestRange = 5;

    /// <summary>The moves of a high and its low have a correlation of about 0.65.</summary>
    private const double LeastCorrelation = 0.3;

    /// <summary>From one period to the next, a close moves across about 0.4 of the range.</summary>
    private const double LeastSwing = 0.25;

    /// <summary>A volume's usual move is about 0.2, which few prices reach in a month.</summary>
    private const double VolumeMove = 0.1;

    /// <summary>A volume takes back about a third of each move in the next period, and a price none.</summary>
    private const double VolumeReversal = 0.15;

    private const double SmallestVolume = 1000;
    private const double DaysInWeek = 6;
    private const double DaysInMonth = 33;

    /// <summary>A crash and its rebound do not last for so many days.</summary>
    private const int LongestTurmoil = 20;

    private readonly double[] values;
    private readonly double[] moves;
    private readonly double meanMove;

    /// <param name="values">In the order of time, either way, with NaN for a gap.</param>
    public Series(double[] values)
    {
        this.values = values;
        moves = [.. values.Zip(values.Skip(1), (before, after) => Math.Log(after / before))];
        double[] sizes = [.. moves.Where(double.IsFinite).Select(Math.Abs).Order()];
        (meanMove, UsualMove) = sizes.Length > 0 ? (sizes.Average(), sizes[sizes.Length / 2]) : (0, 0);
        (Count, Level) = (Known.Count(), Known.DefaultIfEmpty().Average());
    }

    /// <summary>Without the gaps.</summary>
    public int Count { get; }

    public double Level { get; }

    /// <summary>The median size of a move.</summary>
    public double UsualMove { get; }

    /// <summary>A volume is never negative, and is whole or else restless.</summary>
    public bool CannotBeVolume => Known.Any(value => value < 0) || (!Known.All(double.IsInteger) && UsualMove < VolumeMove);

    private IEnumerable<double> Known => values.Where(value => !double.IsNaN(value));

    /// <param name="days">The length of a period; null if it is not known.</param>
    public bool IsVolume(double? days)
    {
        var (isDaily, reverses) = (days < DaysInWeek, Correlation(moves, moves[1..]) < -VolumeReversal);
        var isCount = days is null or < DaysInMonth && Level >= SmallestVolume && Known.All(double.IsInteger);
        return UsualMove > VolumeMove && (isCount ? isDaily || reverses : isDaily && reverses && Count > LongestTurmoil);
    }

    public bool IsAbove(Series other)
    {
        var faults = 0;
        for (var row = 0; row < values.Length && faults <= FaultyShare * Count; row++)
            faults += values[row] < other.values[row] ? 1 : 0;
        return faults <= FaultyShare * Count;
    }

    /// <summary>Whether this stays just above the other. Indices that start from one base are not a range, and nor are returns.</summary>
    public bool IsHighOf(Series low)
    {
        if (!IsAbove(low) || low.Known.Any(value => value < 0))
            return false;
        double[] ranges = [.. values.Zip(low.values, (top, bottom) => Math.Log(top / bottom)).Where(double.IsFinite)];
        var isRebased = ranges is [0, ..] or [.., 0] && ranges.Count(range => range == 0) == 1 && (IsBase(values[0]) || IsBase(values[^1]));
        return ranges.Length > 0 && !isRebased && ranges.Average() is > 0 and var mean && mean <= WidestRange * Math.Max(meanMove, low.meanMove);
    }

    public bool MovesWith(Series other) => Correlation(moves, other.moves) > LeastCorrelation;

    /// <summary>Whether this is now near one and now near the other, as a close is between its low and its high.</summary>
    public bool SwingsBetween(Series low, Series high)
    {
        double[] places = [.. values.Select((value, row) => (value - low.values[row]) / (high.values[row] - low.values[row])).Where(double.IsFinite)];
        return places.Zip(places.Skip(1), (before, after) => Math.Min(Math.Abs(after - before), 1)).DefaultIfEmpty().Average() > LeastSwing;
    }

    private static bool IsBase(double value) => double.IsInteger(Math.Log10(value));

    /// <summary>About 0, and over the periods that both have.</summary>
    private static double Correlation(double[] first, double[] second)
    {
        var pairs = first.Zip(second).Where(pair => double.IsFinite(pair.First + pair.Second)).ToList();
        return pairs.Sum(pair => pair.First * pair.Second)
            / Math.Sqrt(pairs.Sum(pair => pair.First * pair.First) * pairs.Sum(pair => pair.Second * pair.Second));
    }
}
