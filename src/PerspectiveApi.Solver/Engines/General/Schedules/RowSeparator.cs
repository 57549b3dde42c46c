using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using PerspectiveApi.Solving.Algebra;
using PerspectiveApi.Solving.Cutting;
using PerspectiveApi.Solving.Relaxations;

namespace PerspectiveApi.Solving.Engines.General;

/// <summary>
/// Finds rows that a mixture breaks: those of the model that wait for a price, and cuts. A cut rounds a long row in which each level is
/// written as its ceiling less a slack. It says, for example, that a demand needs a whole number of large units, or dearer output instead.
/// </summary>
internal sealed class RowSeparator(LiftedProblem problem, Decomposition parts)
{
    /// <summary>A waiting row gets a price when it is broken by this much, where a usual term is 1.</summary>
    private const double LeastViolation = 1e-4;
    private const int MostBrokenRows = 48;

    /// <summary>A long row is rounded once with the ceilings that leave at most each of these slacks.</summary>
    private static readonly double[] Slacks = [-1, 1e-3, double.PositiveInfinity];

    /// <summary>It is rounded only if one of its states is so far from 0 and 1, and gives the deepest few of its cuts.</summary>
    private const double LeastFraction = 0.01;
    private const int CutsOfRow = 2;
    private const double LeastDepth = 1e-3;

    private const long WorkOfEntry = 6;
    private const long WorkOfRounding = 1000;

    private readonly Formulation lifted = parts.Form.Lifted;
    private readonly SparseVector equation = new(parts.Form.Lifted.ColumnCount + parts.Form.Lifted.Rows.Length);
    private readonly LpView view = new(parts.Form.Lifted.Rows, new double[parts.Form.Lifted.ColumnCount], new double[parts.Form.Lifted.Rows.Length]);
    private readonly Dictionary<int, int[]> ceilings = [];
    private readonly Dictionary<Row, Row> shifted = [];
    private readonly long entries = parts.Formulation.Entries + parts.Form.Wires.Entries;

    public long Work { get; private set; }

    public bool HasFoundBrokenRows { get; private set; }

    private MixedIntegerRounding Rounding => field ??= new(lifted, new VariableBounds(lifted, parts.WaitingRows.Select(row => lifted.Rows[row])));

    /// <summary>The worst few. The prices of those often mend the rest.</summary>
    /// <param name="mixture">In the user's units, as all rows that it gives are.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public List<Row> BrokenRows(double[] mixture, Predicate<Row> hasPrice)
    {
        List<(Func<Row> Row, double Violation)> broken = [];
        foreach (var index in parts.WaitingRows)
        {
            if (parts.Formulation.Rows[index].Violation(mixture) is > LeastViolation and var violation)
                broken.Add((Waiting(index), violation));
        }

        if (parts.Limits.Length > 0)
        {
            var point = parts.Form.ToLifted(mixture);
            parts.Form.Wires.Follow(point);
            foreach (var limit in parts.Limits.Where(limit => limit.Violation(point) > LeastViolation))
                broken.Add((Shifted(limit), limit.Violation(point)));
        }

        Work += WorkOfEntry * entries;
        HasFoundBrokenRows |= broken.Count > 0;
        return [.. broken.OrderByDescending(entry => entry.Violation).Select(entry => entry.Row()).Where(row => !hasPrice(row)).Take(MostBrokenRows)];

        Func<Row> Waiting(int index) => () => parts.Formulation.Rows[index];

        Func<Row> Shifted(Row limit) => () => CollectionsMarshal.GetValueRefOrAddDefault(shifted, limit, out _) ??=
            StatedForm.InUsersUnits(parts.Form.Wires.Without(limit), problem.Lifted);
    }

    /// <summary>The deepest first.</summary>
    public List<Row> Cuts(double[] mixture)
    {
        using var phase = problem.Budget.Profile.Time("integer-cuts");
        for (var column = 0; column < mixture.Length; column++)
            view.Point[column] = mixture[column] / problem.Lifted.UnitOf(column);
        foreach (var index in parts.LongRows)
            view.Activities[index] = lifted.Rows[index].Activity(view.Point);
        Rounding.Prepare(view);
        var cuts = parts.LongRows.Where(HasMixedState).SelectMany(CutsOf).OrderByDescending(entry => entry.Depth).Select(entry => entry.Cut);
        return [.. cuts.Select(cut => StatedForm.InUsersUnits(cut, problem.Lifted))];
    }

    private bool HasMixedState(int index) => Array.Exists(lifted.Rows[index].Columns, column =>
        parts.Layout.Places[column] is { Role: Role.Switched } place
        && view.Point[parts.Layout.Chains[place.Chain][place.Stage]] is > LeastFraction and < 1 - LeastFraction);

    private IEnumerable<(Cut Cut, double Depth)> CutsOf(int index)
    {
        var row = lifted.Rows[index];
        var tightest = Array.ConvertAll(row.Columns, TightestCeiling);
        List<Cut?> found = [];
        foreach (var mostSlack in Slacks)
        {
            equation.Clear();
            Add(1, index);
            foreach (var (column, (ceiling, slack)) in row.Columns.Zip(tightest))
            {
                if (ceiling >= 0 && slack <= mostSlack)
                    Cancel(column, ceiling);
            }

            CancelHeadroom(row);
            found.Add(Rounding.Round(equation, 1, isTableauRow: false));
            found.Add(Rounding.Round(equation, -1, isTableauRow: false));
            Work += WorkOfRounding * row.Columns.Length;
        }

        return found.OfType<Cut>().Select(cut => (Cut: cut, Depth: Cut.Depth(cut, view.Point))).Where(entry => entry.Depth > LeastDepth)
            .DistinctBy(entry => (float)entry.Depth).OrderByDescending(entry => entry.Depth).Take(CutsOfRow);
    }

    /// <summary>Ceilings that hold a reserve too are matched by the long row of that reserve.</summary>
    private void CancelHeadroom(Row row)
    {
        foreach (var column in equation.Indices)
        {
            if (column >= lifted.ColumnCount || lifted.IsInteger[column] || Array.BinarySearch(row.Columns, column) >= 0)
                continue;
            foreach (var other in parts.Layout.Incidence[column])
            {
                if (!parts.Layout.IsLong[other])
                    continue;
                Cancel(column, other);
                return;
            }
        }
    }

    /// <summary>Of the short rows that bound a column by integers and columns of its own stage, the one that leaves it least room.</summary>
    private (int Row, double Slack) TightestCeiling(int column)
    {
        (int Row, double Slack) best = (-1, double.PositiveInfinity);
        foreach (var index in CollectionsMarshal.GetValueRefOrAddDefault(ceilings, column, out _) ??= CeilingsOf(column))
        {
            var (row, coefficient) = (lifted.Rows[index], Surroundings.CoefficientOf(column, lifted.Rows[index]));
            view.Activities[index] = row.Activity(view.Point);
            var slack = ((coefficient > 0 ? row.Upper : row.Lower) - view.Activities[index]) / coefficient;
            best = slack < best.Slack - LeastViolation ? (index, slack) : best;
        }

        return best;
    }

    /// <summary>The longest first, since it is the strongest where several are tight.</summary>
    private int[] CeilingsOf(int column)
    {
        var place = parts.Layout.Places[column];
        bool IsOwn(int other) => parts.IsExposed(other) && (lifted.IsInteger[other] || parts.Layout.Places[other] == place);
        return place.Role != Role.Switched ? [] : [.. parts.Layout.Incidence[column].ToArray()
            .Where(index => !parts.Layout.IsLong[index] && Array.TrueForAll(lifted.Rows[index].Columns, IsOwn))
            .OrderByDescending(index => lifted.Rows[index].Columns.Length)];
    }

    private void Cancel(int column, int index) => Add(-equation[column] / Surroundings.CoefficientOf(column, lifted.Rows[index]), index);

    private void Add(double weight, int index)
    {
        equation.Add(weight, lifted.Rows[index].Columns, lifted.Rows[index].Values);
        equation.Add(lifted.ColumnCount + index, -weight);
    }
}
