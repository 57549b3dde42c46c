namespace PerspectiveApi.Templates.Portfolio.History;

/// <summary>How far apart the dates of a table are.</summary>
/// <param name="UsualDays">The median step from one date to the next.</param>
internal sealed record Spacing(double UsualDays)
{
    /// <summary>Markets have closed for a week. The half day allows for a change of the clocks.</summary>
    private const double LongestClosure = 7.5;

    /// <summary>Holidays stretch a week to 11 days, while one missing period doubles a step.</summary>
    private const double LongestStretch = 1.6;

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
        return new Spacing(steps[steps.Length / 2]);
    }

    public bool IsHole(double days) => days > Math.Max(LongestClosure, LongestStretch * UsualDays);
}
