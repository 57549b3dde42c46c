using PerspectiveApi.Templates.Parts;

namespace PerspectiveApi.Templates.Commitment.Input;

/// <summary>The cost of an hour, as straight lines between points of rising output. The outer lines go on past the ends.</summary>
internal sealed record CostCurve(IReadOnlyList<(double Output, Series Cost)> Points)
{
    /// <summary>Published curves are convex, and reach the limits of their units, only to within this relative rounding.</summary>
    private const double Rounding = 1e-7;

    public double At(double output, int period)
    {
        if (Points.Count == 1)
            return Points[0].Cost[period];
        var piece = 0;
        while (piece < Points.Count - 2 && output > Points[piece + 1].Output)
            piece++;
        return Points[piece].Cost[period] + Slope(piece, period) * (output - Points[piece].Output);
    }

    /// <summary>The straight pieces between two outputs.</summary>
    public IEnumerable<(double From, double To, double Slope)> Pieces(double least, double most, int period) =>
        from piece in Enumerable.Range(0, Points.Count - 1)
        let start = piece == 0 ? least : Math.Max(least, Points[piece].Output)
        let end = piece == Points.Count - 2 ? most : Math.Min(most, Points[piece + 1].Output)
        where start < end
        select (start, end, Slope(piece, period));

    /// <summary>What keeps it from being a convex cost between two outputs, to follow the name of its unit; null if nothing does.</summary>
    public string? FindFault(double least, double most)
    {
        var periods = Points.Max(point => point.Cost.Length);
        for (var t = 0; t < periods; t++)
        {
            if (FindShapeFault(t) is { } cause)
                return periods > 1 ? $"{cause}, in period {t + 1}" : cause;
        }

        var (first, last) = (Points[0].Output, Points[^1].Output);
        return least < first * (1 - Rounding) || most > last * (1 + Rounding)
            ? $"has a cost curve from the output {first} to {last}, which does not cover its range of {least} to {most}"
            : null;
    }

    private string? FindShapeFault(int period)
    {
        for (var piece = 0; piece < Points.Count - 1; piece++)
        {
            var (start, end) = (Points[piece].Output, Points[piece + 1].Output);
            if (end <= start)
                return $"has a cost curve whose outputs do not rise: {end} follows {start}";
            if (Math.Abs(Slope(piece, period)) > Amounts.Largest)
                return $"has a cost curve that is steeper than 1e30 after the output {start}";
            if (piece > 0 && Slope(piece - 1, period) is var before && Slope(piece, period) < before - Rounding * Math.Abs(before))
                return $"has a concave cost: at the output {start}, the slope of its curve falls from {before:g9} to {Slope(piece, period):g9}";
        }

        return null;
    }

    private double Slope(int piece, int period) =>
        (Points[piece + 1].Cost[period] - Points[piece].Cost[period]) / (Points[piece + 1].Output - Points[piece].Output);
}
