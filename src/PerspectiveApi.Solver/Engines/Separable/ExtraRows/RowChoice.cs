using PerspectiveApi.Solving.Detection;

namespace PerspectiveApi.Solving.Engines.Separable;

/// <summary>Which of a model's rows an engine solves itself, and which it only prices.</summary>
internal sealed record RowChoice(SeparableModel Source, List<int> Own, List<int> Extra)
{
    /// <summary>So many extra rows are taken beside any number of the engine's own.</summary>
    public const int FewRows = 3;

    /// <summary>More are taken up to the number of the engine's own rows, and up to this.</summary>
    private const int MostRows = 200;

    /// <summary>Why there are too many extra rows; null when there are not.</summary>
    public string? Obstacle => Extra.Count <= Allowance ? null
        : $"{Extra.Count} constraints, such as '{Source.Model.Constraints.Names[Extra[0]]}', hold switches or are not those of a knapsack, "
            + $"a network or customers. This model may have {Allowance}.";

    private int Allowance => Math.Clamp(Own.Count, FewRows, MostRows);

    /// <summary>
    /// A row that holds a switch is extra. So are as many others as it takes to leave each variable in few enough rows. A short extra row shows by
    /// the share of its variables that are in too many, and a long one by their number, so both orders are tried.
    /// </summary>
    /// <param name="mostEntries">The rows that one variable may stand in.</param>
    public static RowChoice Of(SeparableModel source, int mostEntries)
    {
        var choice = new RowChoice(source, source.Rows, source.SwitchRows);
        var byShare = choice.FindCrowding(mostEntries, (crowded, length) => (double)crowded / length);
        var byNumber = byShare.Count <= 1 ? byShare : choice.FindCrowding(mostEntries, (crowded, _) => crowded);
        return byShare.Count == 0 ? choice : choice.Taking(byNumber.Count < byShare.Count ? byNumber : byShare);
    }

    /// <summary>The choice in which one of two rows that do not fit together is extra too.</summary>
    public RowChoice Parting(int first, int second) => Taking([Strangeness(first).CompareTo(Strangeness(second)) > 0 ? first : second]);

    /// <param name="rank">Of a row, from the number of its variables that are in too many rows, and its length. The highest goes first.</param>
    private List<int> FindCrowding(int mostEntries, Func<int, int, double> rank)
    {
        var (linear, counts) = (Source.Model.Constraints.Linear, new int[Source.Linear.Length]);
        void Count(int row, int change)
        {
            foreach (var variable in linear.VariablesOf(row))
                counts[variable] += change;
        }

        int Crowded(int row)
        {
            var crowded = 0;
            foreach (var variable in linear.VariablesOf(row))
                crowded += counts[variable] > mostEntries ? 1 : 0;
            return crowded;
        }

        Own.ForEach(row => Count(row, 1));
        List<int> taken = [];
        if (!counts.AsSpan().ContainsAnyExceptInRange(0, mostEntries))
            return taken;
        var suspects = Own.FindAll(row => Crowded(row) > 0);
        foreach (var row in suspects.OrderByDescending(row => rank(Crowded(row), linear.VariablesOf(row).Length)).ThenByDescending(Strangeness))
        {
            if (Crowded(row) == 0)
                continue;
            Count(row, -1);
            taken.Add(row);
        }

        return taken;
    }

    private RowChoice Taking(List<int> rows) => this with { Own = [.. Own.Except(rows)], Extra = [.. Extra, .. rows] };

    /// <summary>An inequality is likelier to be an extra row than an equation is, and a long row than a short one.</summary>
    private (bool IsInequality, int Length, int Row) Strangeness(int row) =>
        (Source.Model.Constraints.SidesOf(row).Width > 0, Source.Model.Constraints.Linear.VariablesOf(row).Length, row);
}
