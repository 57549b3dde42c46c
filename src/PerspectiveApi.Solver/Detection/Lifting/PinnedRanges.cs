using PerspectiveApi.Solving.Algebra;

namespace PerspectiveApi.Solving.Detection;

/// <summary>
/// Rows that meet in a corner leave a variable a range as wide as their rounding, such as [0, 1e-14]. A unit taken from it would blow that
/// rounding up to the size of the variable. Such a range is told from a narrow one that is meant by how it grows when the rows are loosened.
/// </summary>
internal static class PinnedRanges
{
    /// <summary>The share of their terms by which rows and curves are loosened.</summary>
    private const double Slack = 1e-4;

    /// <summary>A range is looked at when it is below this share of the declared one, or of its own size and 1.</summary>
    private const double Narrow = 1e-7;

    /// <summary>It is rounding when loosening widens it by this factor.</summary>
    private const double Growth = 1e4;

    /// <summary>The propagated range of each column, or the loosened one where that is only rounding.</summary>
    public static Interval[] Of(Formulation formulation, Domain propagated)
    {
        Interval[] ranges = [.. Enumerable.Range(0, formulation.ColumnCount).Select(column => propagated[column])];
        bool IsNarrow(int column) => ranges[column].Width > 0 && ranges[column].Width < Narrow
            * (formulation.RangeOf(column) is { IsBounded: true } declared ? declared.Width : Math.Max(1, ranges[column].Magnitude));
        var narrow = Enumerable.Range(0, ranges.Length).Where(IsNarrow).ToList();
        if (narrow.Count == 0)
            return ranges;
        var loosened = new Domain(formulation, propagated.Incidence) { Huge = propagated.Huge, Slack = Slack };
        if (!loosened.TryPropagateAll())
            return ranges;
        foreach (var column in narrow.Where(column => loosened[column].Width > Growth * ranges[column].Width && loosened[column].IsBounded))
            ranges[column] = loosened[column].Hull(ranges[column]);
        return ranges;
    }
}
