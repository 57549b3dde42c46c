using PerspectiveApi.Numerics.LinearProgramming.Factoring;

namespace PerspectiveApi.Numerics.LinearProgramming.Pivoting;

/// <summary>
/// The solution at the basis that was last read. A search comes back to it after each probe, and often for a node's second child. Coming
/// back then costs a copy, keeps the weights, and takes back the updates of the factors where it can.
/// </summary>
internal sealed class Bookmark(Vertex vertex, Prices prices)
{
    private readonly Buffer<Variable> saved = new();
    private long generation;
    private int updates;
    private bool areFresh;

    public void Forget() => saved.Clear();

    public void Set()
    {
        saved.Clear();
        if (!vertex.HasValues || vertex.HasQueuedMoves || !prices.AreKnown || prices.IsShifted)
            return;
        vertex.All.CopyTo(saved.Reserve(vertex.All.Length));
        saved.Count = vertex.All.Length;
        generation = vertex.IsFactorised ? vertex.Basis.Generation : -1;
        updates = vertex.Basis.Updates;
        areFresh = prices.AreFresh;
        vertex.Work += 4 * saved.Count;
    }

    /// <summary>Comes back, if these statuses are those of the saved basis, with the rows that have been added since as basic.</summary>
    public bool TryReturn(ReadOnlySpan<BasisStatus> columns, ReadOnlySpan<BasisStatus> rows)
    {
        var then = saved.Span;
        if (then.IsEmpty || !AreSame(then[..columns.Length], columns) || !AreSame(then[columns.Length..], rows)
            || rows[(then.Length - columns.Length)..].ContainsAnyExcept(BasisStatus.Basic))
        {
            return false;
        }

        var canRewind = generation == vertex.Basis.Generation;
        if (canRewind)
            vertex.Basis.Rewind(updates);
        vertex.Adopt(canRewind);
        prices.IsShifted = false;
        prices.AreKnown = true;
        prices.AreFresh = areFresh;
        prices.MayAllDescend = true;
        CopyBack(then);
        for (var row = then.Length - columns.Length; row < rows.Length; row++)
        {
            ref var activity = ref vertex.Variables[columns.Length + row];
            activity.MakeBasic(Variable.UnknownWeight);
            activity.Cost = 0;
            vertex.Evaluate(row);
        }

        vertex.ListSuspects();
        if (!canRewind)
            Refactorise();
        return true;
    }

    private static bool AreSame(ReadOnlySpan<Variable> then, ReadOnlySpan<BasisStatus> statuses)
    {
        for (var index = 0; index < then.Length; index++)
        {
            if (then[index].Status != statuses[index])
                return false;
        }

        return true;
    }

    /// <summary>Each variable keeps the bounds that it has now.</summary>
    private void CopyBack(ReadOnlySpan<Variable> then)
    {
        var all = vertex.All;
        for (var index = 0; index < then.Length; index++)
        {
            ref var variable = ref all[index];
            var lower = variable.Lower;
            var upper = variable.Upper;
            variable = then[index];
            if (variable.Lower == lower && variable.Upper == upper)
                continue;
            variable.Lower = lower;
            variable.Upper = upper;
            if (!variable.IsBasic)
                vertex.Rest(index, prefersUpper: variable.Status == BasisStatus.AtUpper);
        }

        vertex.Work += 8 * then.Length;
    }

    /// <summary>The next return can then rewind to these factors.</summary>
    private void Refactorise()
    {
        var isKept = vertex.Factorise();
        prices.AreKnown = isKept;
        generation = isKept ? vertex.Basis.Generation : -1;
        updates = 0;
    }
}
