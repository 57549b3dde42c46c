using PerspectiveApi.Solving.Algebra;

namespace PerspectiveApi.Solving.Cutting;

/// <summary>The bounds of continuous columns that are linear in one integer, from rows of two columns.</summary>
internal sealed class VariableBounds
{
    private readonly List<Operand>?[] below;
    private readonly List<Operand>?[] above;

    public VariableBounds(Formulation formulation, IEnumerable<Row> rows)
    {
        (below, above) = (new List<Operand>?[formulation.ColumnCount], new List<Operand>?[formulation.ColumnCount]);
        foreach (var row in rows.Where(row => row is { When: null, Columns: [var a, var b] } && formulation.IsInteger[a] != formulation.IsInteger[b]))
        {
            var own = formulation.IsInteger[row.Columns[0]] ? 1 : 0;
            var (column, sides) = (row.Columns[own], new Interval(row.Lower, row.Upper).DividedBy(row.Values[own]));
            foreach (var (lists, offset) in new[] { (below, sides.Lower), (above, sides.Upper) })
            {
                if (double.IsFinite(offset) && (lists[column] ??= []).Count < 10)
                    lists[column]!.Add(new Operand(row.Columns[1 - own], -row.Values[1 - own] / row.Values[own], offset));
            }
        }
    }

    /// <summary>The tightest bound on one side at a point, the simple one included. A variable bound wins a tie.</summary>
    /// <param name="side">−1 for the lower bound, 1 for the upper.</param>
    public Operand Tightest(int column, int side, double simple, double[] point)
    {
        var (best, value) = (Operand.Constant(simple), simple);
        foreach (var bound in (side < 0 ? below : above)[column] ?? [])
        {
            if (side * bound.ValueAt(point) <= side * value + 1e-9)
                (best, value) = (bound, bound.ValueAt(point));
        }

        return best;
    }
}
