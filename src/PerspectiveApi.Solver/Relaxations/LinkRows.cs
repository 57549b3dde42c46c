using PerspectiveApi.Solving.Algebra;

namespace PerspectiveApi.Solving.Relaxations;

/// <summary>A column, its first stated switch, and the rows that only bound the column while that is on or off.</summary>
/// <param name="Range">Of the column less its off-value, while it is on.</param>
internal sealed record LinkedColumn(int Column, Literal On, double OffValue, Interval Range, List<int> Rows);

/// <summary>Puts the bounds of each switched column in perspective form: l·y ≤ x − x⁰ ≤ u·y, whatever big M they were written with.</summary>
internal sealed class LinkRows
{
    // The rows that had no condition and now bind only while their switch is on, and the second sides that were split off rewritten rows.
    private readonly Dictionary<int, Literal> rewritten = [];
    private readonly List<(int Row, int Source)> secondSides = [];

    public LinkRows(Draft draft, Formulation formulation, IEnumerable<Switch> stated)
    {
        var incidence = new Incidence(formulation);
        foreach (var (column, on, offValue, _) in stated.DistinctBy(link => link.Column))
        {
            var (declared, range, rows) = (formulation.RangeOf(column).Shift(-offValue), Interval.All, new List<int>());
            foreach (var index in incidence[column])
            {
                if (index >= formulation.Rows.Length || StatesOf(formulation.Rows[index], column, on) is not var (whileOff, whileOn)
                    || Math.Abs(whileOff.Clamp(offValue) - offValue) > 1e-11 * Math.Abs(offValue))
                {
                    continue;
                }

                rows.Add(index);
                range = range.Intersect(whileOn = whileOn.Shift(-offValue));
                Rewrite(draft, index, new LinkedColumn(column, on, offValue, whileOn, rows), whileOff.Shift(-offValue));
            }

            var block = new LinkedColumn(column, on, offValue, range.Intersect(declared), rows);
            foreach (var side in new[] { -1, 1 }.Where(side => side < 0 ? declared.Lower > range.Lower : declared.Upper < range.Upper))
            {
                rows.Add(draft.Rows.Count);
                draft.Rows.Add(side < 0 ? Excess(block, declared.Lower).AtLeast(0) : Excess(block, declared.Upper).AtMost(0));
            }

            Blocks.Add(block);
        }
    }

    public List<LinkedColumn> Blocks { get; } = [];

    /// <summary>Bounds each block's column as its rows do. In a relaxation those bounds would take a share of the rows' duals.</summary>
    public void Bound(Draft draft)
    {
        foreach (var block in Blocks.Where(block => !block.Range.IsEmpty))
        {
            var (lower, upper) = block.Range.WithZero().Shift(block.OffValue);
            draft.Bounds[block.Column] =
                draft.Bounds[block.Column].Intersect(draft.IsInteger[block.Column] ? new(Math.Floor(lower), Math.Ceiling(upper)) : new(lower, upper));
        }
    }

    /// <summary>Turns the draft's duals into those of the rows as they were.</summary>
    public void RestoreDuals(double[] duals, double[] point)
    {
        secondSides.ForEach(side => duals[side.Source] += duals[side.Row]);
        foreach (var (row, on) in rewritten)
            duals[row] *= on.ValueAt(point);
    }

    private static Affine Excess(LinkedColumn block, double end) =>
        new AffineBuilder().Add(1, block.Column).Add(-block.OffValue).Add(-end, block.On.AsOperand).Build();

    /// <summary>Where a row of one column, and perhaps its switch, lets the column lie in each state; null for any other row.</summary>
    private static (Interval Off, Interval On)? StatesOf(Row row, int column, Literal on)
    {
        if (row.Columns.Length > 2 || Array.Exists(row.Columns, other => other != column && other != on.Column)
            || (row.When ?? on).Column != on.Column
            || Array.IndexOf(row.Columns, column) is not (>= 0 and var own))
        {
            return null;
        }

        Interval While(Literal state) => row.When == state.Negated ? Interval.All
            : new Interval(row.Lower, row.Upper).Shift(row.Columns.Length == 2 ? -row.Values[1 - own] * state.TrueValue : 0)
                .DividedBy(row.Values[own]);
        return (While(on.Negated), While(on));
    }

    private void Rewrite(Draft draft, int index, LinkedColumn bound, Interval whileOff)
    {
        var (row, range) = (draft.Rows[index], bound.Range);
        var value = row.Values[Array.IndexOf(row.Columns, bound.Column)];
        var ends = new[] { (Side: -1, On: range.Lower, Off: whileOff.Lower), (Side: 1, On: range.Upper, Off: whileOff.Upper) }
            .Where(end => double.IsFinite(end.On)).ToList();
        if (ends.TrueForAll(end => end.Off == 0) && row.When is null)
            return;
        foreach (var (position, (side, end, _)) in ends.Index())
        {
            var excess = new AffineBuilder().Add(value, Excess(bound, end)).Build();
            var tight = side * value > 0 ? excess.AtMost(0) : excess.AtLeast(0);
            if (position == 0)
            {
                draft.Rows[index] = tight;
                continue;
            }

            secondSides.Add((draft.Rows.Count, index));
            bound.Rows.Add(draft.Rows.Count);
            draft.Rows.Add(tight);
        }

        if (row.When is null)
            rewritten[index] = bound.On;
    }
}
