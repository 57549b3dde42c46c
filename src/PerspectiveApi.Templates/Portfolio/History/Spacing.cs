namespace PerspectiveApi.Templates.Portfolio.History;

/// <summary>How far apart the dates of a table are.</summary>
/// <param name="UsualDays">The median step from one date to the next, or the lower quartile where most steps are holes.</param>
internal sealed record Spacing(double UsualDays)
{
    /// <summary>Markets have closed for a week. The half day allows for a change of the clocks.</summary>
    private const double LongestClosure = 7.5;

    /// <summary>Holidays stretch a week to 11 days, while one missing period doubles a step.</summary>
    private const double LongestStretch = 1.6;

    /// <summary>A market that trades through the night closes for a weekend and a holiday at most.</summary>
    private const double LongestWeekend = 3.5;

    /// <summary>A market that closes at night has at least one break for each 24 hours of trading.</summary>
    private const double FewestBreaksInDay = 0.5;

    /// <summary>People count from 240 to 366 days to the year. These are multiples of the usual count.</summary>
    private const double ShortestYear = 0.95;
    private const double LongestYear = 1.46;

    private bool IsRoundTheClock { get; init; }

    /// <summary>The periods in a year, where the step is a familiar one.</summary>
    public int? PeriodsPerYear => Familiar?.PerYear;

    private (string Name, int PerYear)? Familiar => UsualDays switch
    {
        > 0.9 and < 4 => ("day", 252),
        >= 6 and <= 8 => ("week", 52),
        >= 27 and <= 33 => ("month", 12),
        >= 88 and <= 94 => ("quarter", 4),
        >= 360 and <= 370 => ("year", 1),
        _ => null,
    };

    /// <summary>The time that estimates are for once they have been multiplied by <paramref name="scale"/>, as a noun.</summary>
    public static string NameOfPeriod(Spacing? spacing, double scale)
    {
        var step = spacing?.Familiar;
        if (scale == 1)
            return step?.Name ?? "period of the table";
        return step is var (name, perYear) && scale / perYear is < ShortestYear or > LongestYear ? $"{scale} {name}s" : "year";
    }

    /// <param name="days">Rising, and at least two.</param>
    public static Spacing Of(double[] days)
    {
        double[] steps = [.. days.Zip(days.Skip(1), (before, after) => after - before).Order()];

        // The shortest step may be a last period that is not over.
        var quartile = new Spacing(steps[Math.Min(steps.Length / 2, Math.Max(1, steps.Length / 4))]);
        var usual = quartile.IsHole(steps[steps.Length / 2]) ? quartile.UsualDays : steps[steps.Length / 2];
        var breaks = steps.Count(step => step > LongestStretch * usual);
        return new Spacing(usual) { IsRoundTheClock = LongestStretch * usual < 1 && breaks < FewestBreaksInDay * steps.Length * usual };
    }

    public bool IsHole(double days) => days > Math.Max(IsRoundTheClock ? LongestWeekend : LongestClosure, LongestStretch * UsualDays);
}
