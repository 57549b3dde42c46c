namespace PerspectiveApi.Solving.Algebra;

/// <summary>Makes a formulation smaller and tighter, by rounds of cleaning, elimination and probing.</summary>
internal static class Presolver
{
    /// <summary>The most rounds for a whole model, and for one that has been presolved before and changed since.</summary>
    public const int Thorough = 3;
    public const int Brief = 1;

    private const int Passes = 8;

    /// <returns>The result and its implications; null when there is no solution.</returns>
    public static (Presolved Presolved, Implications Implications)? Run(Presolved presolved, int rounds, Budget budget)
    {
        using var phase = budget.Profile.TimeWhole("presolve");
        presolved = Elimination.Run(presolved); // Free columns go before propagation gives them bounds.
        for (var round = 1; ; round++)
        {
            if (Simplify(presolved, budget) is not { } simplified)
                return null;
            var before = simplified.Formulation;
            var probing = Probing.Run(before, budget);
            if (probing.Result is not { } after)
                return null;
            presolved = simplified.Then(after, "probing");
            var changes = after.Rows.Length - before.Rows.Length + probing.TightenedRows.Count
                + Enumerable.Range(0, after.ColumnCount).Count(column => after.Lower[column] == after.Upper[column]);
            if (round >= rounds || changes <= 0.01 * after.Rows.Length)
                return (presolved, probing.Implications);
        }
    }

    public static Presolved? Simplify(Presolved presolved, Budget budget)
    {
        for (var pass = 0; ; pass++)
        {
            budget.ThrowIfSpent();
            if (RowCleaning.Run(presolved.Formulation) is not { } cleaned)
                return null;
            presolved = presolved.Then(cleaned, "propagation");
            if (pass == Passes)
                return presolved;
            var smaller = Elimination.Run(presolved);
            if (smaller.Formulation.ColumnCount >= cleaned.ColumnCount * (pass < 2 ? 1 : 0.995))
                return presolved;
            presolved = smaller;
        }
    }
}
