namespace PerspectiveApi.Solving.Search;

/// <summary>Holds some of the integers at the values of a guide, and has the rest searched as a small problem of its own.</summary>
/// <param name="agreement">Two values are the same within this.</param>
/// <param name="searchPart">Searches briefly with the given integers held, offers what it finds, and returns the work that it took.</param>
internal sealed class NeighbourhoodSearch(int[] integers, double agreement, Func<List<(int Column, double Value)>, long> searchPart)
{
    /// <summary>A part in which a smaller share of the integers is held is nearly as hard as the whole.</summary>
    private const double LeastHeld = 0.4;

    /// <summary>Holds the integers on which a relaxation's point agrees with the incumbent, or with no incumbent, those that are whole.</summary>
    public long Around(double[] relaxed, double[]? incumbent)
    {
        var guide = incumbent ?? Array.ConvertAll(relaxed, Math.Round);
        return Holding(guide, column => Math.Abs(relaxed[column] - Math.Round(guide[column])) <= agreement);
    }

    public long Holding(double[] guide, Predicate<int> isHeld) =>
        Choose(guide, isHeld) is var held && held.Count >= LeastHeld * integers.Length ? searchPart(held) : 0;

    /// <summary>Holds every integer that a start gives. It is NaN for the others.</summary>
    public void Complete(double[] start) => searchPart(Choose(start, column => double.IsFinite(start[column])));

    /// <summary>Holds those of a start's integers that the relaxation agrees with. If that gives nothing, it frees those at 0 too.</summary>
    public void Repair(double[] start, double[] relaxed, Incumbent incumbent)
    {
        var agreed = Choose(start, column => Math.Abs(relaxed[column] - start[column]) <= agreement);
        searchPart(agreed);
        if (incumbent.Best is null && agreed.RemoveAll(held => held.Value == 0) > 0)
            searchPart(agreed);
    }

    private List<(int, double Value)> Choose(double[] guide, Predicate<int> isHeld) =>
        [.. integers.Where(column => isHeld(column)).Select(column => (column, Math.Round(guide[column])))];
}
