using PerspectiveApi.Solving.Algebra;
using PerspectiveApi.Solving.Search;

namespace PerspectiveApi.Solving.Cutting;

/// <summary>Keeps a <see cref="Domain"/> on the node in hand. It undoes and propagates only the changes in which two nodes differ.</summary>
internal sealed class NodeBounds(Formulation formulation, Incidence incidence)
{
    private readonly List<BoundChange> applied = [];

    // After this many changes the domain was propagated, and its trail had this length.
    private readonly Stack<(int Changes, int Mark)> checkpoints = new([(0, 0)]);
    private readonly long effort = 2000 + formulation.Entries;

    public Domain Domain { get; } = new(formulation, incidence);

    /// <summary>
    /// For a point that is whole but not a solution: the literal of its most broken conditional row, or else the least whole integer.
    /// </summary>
    public Candidate? FindAnySplit(int[] integers, double[] point, Row[] rows)
    {
        double Fraction(int column) => Math.Abs(point[column] - Math.Round(point[column]));
        var open = integers.Where(column => !Domain.IsFixed(column) && (Domain[column].IsBounded || Fraction(column) > 0)).ToList();
        if (open.Count == 0)
            return null;
        var broken = rows.Where(
            row => row.When is { } when && !Domain.IsFixed(when.Column) && when.ValueAt(point) > 0.5 && row.Violation(point) > 1e-7);
        var chosen = broken.MaxBy(row => row.Violation(point))?.When!.Value.Column ?? open.MaxBy(column => (Fraction(column), point[column] != 0));
        var below = Math.Min(Domain[chosen].Clamp(Math.Floor(point[chosen])), Domain.Upper[chosen] - 1);
        return new Candidate(chosen, chosen, below, below + 1, 0.5);
    }

    /// <summary>False when the node's bounds are contradictory.</summary>
    public bool TryLoad(List<BoundChange> changes)
    {
        var common = 0;
        while (common < Math.Min(applied.Count, changes.Count) && applied[common] == changes[common])
            common++;
        while (checkpoints.Peek().Changes > common)
            checkpoints.Pop();
        var (kept, mark) = checkpoints.Peek();
        Domain.Undo(mark);
        applied.RemoveRange(kept, applied.Count - kept);
        if (kept == changes.Count)
            return true;
        for (var next = kept; next < changes.Count; next++)
        {
            if (!Domain.TryRestrict(changes[next].Variable, changes[next].Lower, changes[next].Upper))
                return false;
        }

        if (!Domain.TryPropagate(effort))
            return false;
        applied.AddRange(changes.Skip(kept));
        checkpoints.Push((changes.Count, Domain.Mark));
        return true;
    }
}
