using System.Collections.Immutable;
using PerspectiveApi.Modeling.Results;
using PerspectiveApi.Modeling.Rewriting;

namespace PerspectiveApi.Solving.Planning;

/// <summary>The lazy rows of a model that have not been needed yet.</summary>
internal sealed class WaitingRows(Model model)
{
    /// <summary>A relative violation up to this is rounding.</summary>
    private const double Kept = 1e-8;

    /// <summary>A row that is within this share of its bound is likely to be broken next.</summary>
    private const double Near = 0.05;

    private readonly List<int> waiting = [.. model.LazyRows];

    public int Count => waiting.Count;

    public bool AreKeptAt(double[] point) => waiting.TrueForAll(row => Excess(row, point) <= 0 || RowViolation.Of(model, row, point) <= Kept);

    /// <summary>Of the broken and nearly broken rows that have the same leading variable, the worst usually settles the others.</summary>
    public void Admit(double[] point)
    {
        var admitted = waiting.Where(row => Excess(row, point) > -Near)
            .GroupBy(LeadingVariable, (_, alike) => alike.MaxBy(row => Excess(row, point)))
            .ToHashSet();
        waiting.RemoveAll(admitted.Contains);
    }

    public void AdmitAll() => waiting.Clear();

    /// <summary>The model without the rows that wait. Its variables are the same.</summary>
    public Model Loosened()
    {
        var rows = model.Constraints;
        var isWaiting = new bool[rows.Count];
        waiting.ForEach(row => isWaiting[row] = true);
        var kept = Enumerable.Range(0, rows.Count).Where(row => !isWaiting[row]).ToList();
        var linear = new SparseRowsBuilder();
        kept.ForEach(row => linear.Add(rows.BodyOf(row)));
        var curved = rows.NonlinearParts.ToImmutableSortedDictionary(part => kept.BinarySearch(part.Key), part => part.Value);
        return model with
        {
            Constraints = new ConstraintTable(Of(rows.Names), Of(rows.Lower), Of(rows.Upper), linear.Build(), Of(rows.Conditions), curved),
            SoftRows = [.. model.SoftRows.Select(soft => soft with { Row = kept.BinarySearch(soft.Row) })],
            LazyRows = [],
        };

        ImmutableArray<T> Of<T>(ImmutableArray<T> column) => [.. kept.Select(row => column[row])];
    }

    /// <summary>By how much a row passes its nearer bound, as a share of that bound or of its sum. It is negative for a slack row.</summary>
    private double Excess(int row, double[] point)
    {
        var sum = model.Constraints.Linear.Evaluate(row, point);
        var (above, below) = (sum - model.Constraints.Upper[row], model.Constraints.Lower[row] - sum);
        var bound = above > below ? model.Constraints.Upper[row] : model.Constraints.Lower[row];
        return sum == bound ? 0 : Math.Max(above, below) / Math.Max(Math.Abs(bound), Math.Abs(sum));
    }

    private int LeadingVariable(int row) =>
        model.Constraints.Linear.TermsOf(row).DefaultIfEmpty().MaxBy(term => Math.Abs(term.Coefficient)).Variable;
}
