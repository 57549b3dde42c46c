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

    private bool IsRoundTheClock { get; init; }

    /// <summary>The periods in a year, where the step is a familiar one.</summary>
    public int? PeriodsPerYear => UsualDays switch
    {
        > 0.9 and < 4 => 252,
        >= 6 and <= 8 => 52,
        >= 27 and <= 33 => 12,
        >= 88 and <= 94 => 4,
        >= 360 and <= 370 => 1,
        _ => null,
    };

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
