namespace PerspectiveApi.Solving.Engines.Dense;

/// <summary>
/// Gives a finite range to each column that lacks one, where that loses no optimum. An end comes from a row that holds the column back, or, for
/// a column whose cost pulls the other way, from the most that any row can need of it. Each end is set well outside, so that it never binds.
/// </summary>
internal sealed class ImpliedRanges(DenseProblem problem)
{
    /// <summary>A range of more typical magnitudes than this would leave too few digits in the bound.</summary>
    private const double Widest = 1e7;

    private const int Passes = 3;

    private readonly HashSet<int> slacks = [.. problem.SlackOf];

    /// <summary>Changes the problem's bounds in place. Returns a column that is left without a near bound, if there is one.</summary>
    public int? Close()
    {
        var open = Enumerable.Range(0, problem.ColumnCount).Where(IsOpen).ToList();
        for (var pass = 0; pass < Passes && open.Count > 0; pass++)
        {
            foreach (var column in open)
            {
                problem.Upper[column] = Math.Min(problem.Upper[column], End(column, 1));
                problem.Lower[column] = Math.Max(problem.Lower[column], -End(column, -1));
            }

            open.RemoveAll(column => !IsOpen(column));
        }

        return open.Count > 0 ? open[0] : null;
    }

    private bool IsOpen(int column) => !slacks.Contains(column) && !(Math.Max(-problem.Lower[column], problem.Upper[column]) <= Widest);

    /// <summary>A bound on direction·x, or infinity.</summary>
    private double End(int column, int direction)
    {
        var (near, far) = direction > 0 ? (problem.Lower[column], problem.Upper[column]) : (-problem.Upper[column], -problem.Lower[column]);
        if (far <= Widest)
            return double.PositiveInfinity;
        var (held, needed) = (double.PositiveInfinity, IsPulledBack(column, direction) ? near : double.PositiveInfinity);
        for (var k = 0; k < problem.Matrix.RowsOf(column).Length; k++)
        {
            var (row, entry) = (problem.Matrix.RowsOf(column)[k], direction * problem.Matrix.EntriesOf(column)[k]);
            if (problem.Shared.Holds(row))
            {
                var slack = problem.SlackOf[row];
                needed = double.IsFinite(entry > 0 ? problem.Lower[slack] : problem.Upper[slack]) ? double.PositiveInfinity : needed;
                continue;
            }

            var (sides, others, rivalless) = Room(row, column, entry);
            held = Math.Min(held, sides.Plus(others.Times(-1)).DividedBy(entry).Upper);
            if (sides.DividedBy(entry).Lower is var side && double.IsFinite(side))
                needed = Math.Max(needed, side - rivalless.DividedBy(entry).Lower);
        }

        var end = Math.Max(Math.Min(held, needed), near);
        end += Math.Abs(end) + 1;
        return !double.IsFinite(end) ? double.PositiveInfinity
            : problem.Spacing[column] is > 0 and var spacing ? Math.Ceiling(end / spacing) * spacing : end;
    }

    private bool IsPulledBack(int column, int direction) => direction * problem.Linear[column] >= 0 && problem.Spacing[column] == 0
        && problem.Curvature.Squares[column] == 0 && problem.CostOf(column) is null;

    /// <summary>
    /// A row's sides, and the range of its other terms. The second range holds at its lower bound each variable that stands in this row alone and
    /// works against the column, as the two violations of a soft row do: while both are above their bounds, both can fall.
    /// </summary>
    private (Interval Sides, Interval Others, Interval Rivalless) Room(int row, int column, double entry)
    {
        var slack = problem.SlackOf[row];
        var sides = slack == DenseProblem.NoColumn ? default : new Interval(problem.Lower[slack], problem.Upper[slack]);
        Interval others = default, rivalless = default;
        for (var k = 0; k < problem.Matrix.VariablesIn(row).Length; k++)
        {
            var (variable, own) = (problem.Matrix.VariablesIn(row)[k], problem.Matrix.EntriesIn(row)[k]);
            if (variable == column || variable == slack)
                continue;
            var range = new Interval(problem.Lower[variable], problem.Upper[variable]).WithZero();
            var isRival = variable < problem.ColumnCount && own * entry < 0 && problem.Lower[variable] == 0 && IsPulledBack(variable, 1)
                && problem.Matrix.RowsOf(variable).Length == 1;
            others = others.Plus(range.Times(own));
            rivalless = isRival ? rivalless : rivalless.Plus(range.Times(own));
        }

        return (sides.Shift(problem.RightSides[row]), others, rivalless);
    }
}
