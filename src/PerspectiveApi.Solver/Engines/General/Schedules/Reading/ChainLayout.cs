using System.Runtime.InteropServices;
using PerspectiveApi.Solving.Algebra;

namespace PerspectiveApi.Solving.Engines.General;

/// <summary>What a column is to its chain.</summary>
internal enum Role : byte
{
    /// <summary>It belongs to no chain.</summary>
    None,

    /// <summary>The binary that says whether the chain is on in a stage.</summary>
    State,

    /// <summary>It lies between 0 and 1, and follows from the states of a stage and the one before, as a start does.</summary>
    Event,

    /// <summary>It only shares rows with states and events, as the cost of a start does.</summary>
    Fee,

    /// <summary>It is continuous, and 0 while its stage is off.</summary>
    Switched,
}

internal readonly record struct Place(Role Role, int Chain, int Stage);

/// <summary>
/// Finds the chains of a formulation: paths of binaries, each of which switches an amount that goes into a long row. In unit commitment a
/// chain is a unit, its stages are the periods, and the long rows are the demands and reserves.
/// </summary>
internal sealed class ChainLayout
{
    /// <summary>A row is long when it holds the switched columns of so many states.</summary>
    private const int LeastSharers = 5;

    /// <summary>A shorter path is no chain, and a longer one is cut: the work of a chain grows with the square of its length.</summary>
    public const int LeastStages = 3;
    private const int MostStages = 400;

    /// <summary>A row that defines events has two states, a start and a stop at most.</summary>
    private const int TransitionLength = 4;

    private readonly Formulation formulation;
    private readonly int[] switchOf;

    /// <summary>For each state, the first long row that it feeds; −1 for any other column.</summary>
    private readonly int[] fedRow;

    public ChainLayout(Formulation formulation)
    {
        this.formulation = formulation;
        Incidence = new Incidence(formulation with { Atoms = [] });
        Places = new Place[formulation.ColumnCount];
        switchOf = [.. Enumerable.Repeat(-1, formulation.ColumnCount)];
        fedRow = [.. switchOf];
        foreach (var row in formulation.Rows)
        {
            FindSwitch(row, 1, row.Upper);
            FindSwitch(row, -1, row.Lower);
        }

        IsLong = [.. formulation.Rows.Select(Feeds)];
        Chains = [.. Paths().SelectMany(path => path.Chunk(MostStages)).Where(path => path.Length >= LeastStages)];
        foreach (var (chain, states) in Chains.Index())
        {
            foreach (var (stage, state) in states.Index())
                Places[state] = new Place(Role.State, chain, stage);
        }

        foreach (var (column, state) in switchOf.Index().Where(entry => entry.Item >= 0 && Places[entry.Item].Role == Role.State))
            Places[column] = Places[state] with { Role = Role.Switched };
        PlaceEvents();
        PlaceFees();
    }

    public Incidence Incidence { get; }

    /// <summary>The states of each chain, in order.</summary>
    public List<int[]> Chains { get; }

    public Place[] Places { get; }

    public bool[] IsLong { get; }

    public bool IsInLongRow(int column, bool needsEquality = false)
    {
        foreach (var row in Incidence[column])
        {
            if (IsLong[row] && (!needsEquality || formulation.Rows[row].IsEquality))
                return true;
        }

        return false;
    }

    private bool IsBinary(int column) => formulation.IsInteger[column] && formulation.Lower[column] >= 0 && formulation.Upper[column] <= 1;

    private bool IsLogical(int column) => IsBinary(column) || (formulation.Lower[column] == 0 && formulation.Upper[column] == 1);

    /// <summary>A sum of terms that cannot be negative, at most a multiple of one binary, makes that binary their switch.</summary>
    private void FindSwitch(Row row, int sign, double side)
    {
        if (side != 0 || row.When is not null)
            return;
        var state = -1;
        for (var k = 0; k < row.Columns.Length; k++)
        {
            if (sign * row.Values[k] > 0 ? formulation.Lower[row.Columns[k]] < 0 : state >= 0 || !IsBinary(state = row.Columns[k]))
                return;
        }

        foreach (var column in row.Columns)
        {
            if (state >= 0 && switchOf[column] < 0 && !formulation.IsInteger[column] && (row.Columns.Length == 2 || !IsLogical(column)))
                switchOf[column] = state;
        }
    }

    private bool Feeds(Row row, int index)
    {
        if (row.Columns.Length < LeastSharers || row.When is not null)
            return false;
        var states = Array.FindAll(row.Columns, column => switchOf[column] >= 0);
        if (states.Length < LeastSharers || states.DistinctBy(column => switchOf[column]).Count() < LeastSharers)
            return false;
        foreach (var column in states.Where(column => fedRow[switchOf[column]] < 0))
            fedRow[switchOf[column]] = index;
        return true;
    }

    /// <summary>Two states are neighbours when they alone share a row. The pairs that most rows join come first.</summary>
    private IEnumerable<List<int>> Paths()
    {
        var support = new Dictionary<(int First, int Second), int>();
        foreach (var row in formulation.Rows)
        {
            if (PairIn(row) is { } pair && fedRow[pair.First] != fedRow[pair.Second])
                CollectionsMarshal.GetValueRefOrAddDefault(support, pair, out _)++;
        }

        var pairs = support.OrderByDescending(pair => pair.Value).ThenBy(pair => pair.Key.Second - pair.Key.First).Select(pair => pair.Key);
        return StatePaths.Join(pairs).Select(path => StatePaths.InOrderOfTime(path, LogicalRowsOf));
    }

    private (int First, int Second)? PairIn(Row row)
    {
        var (first, second) = (-1, -1);
        foreach (var column in row.Columns)
        {
            var state = switchOf[column] >= 0 && !IsLogical(column) ? switchOf[column] : column;
            if (fedRow[state] < 0 || state == first || state == second)
                continue;
            if (second >= 0)
                return null;
            (first, second) = (state, first);
        }

        return second < 0 ? null : (Math.Min(first, second), Math.Max(first, second));
    }

    private IEnumerable<int[]> LogicalRowsOf(int state) =>
        Incidence[state].ToArray().Select(index => formulation.Rows[index].Columns).Where(columns => Array.TrueForAll(columns, IsLogical));

    /// <summary>The later stages go first, so that the rows of the first state, which has no state before it, are left with its own events.</summary>
    private void PlaceEvents()
    {
        foreach (var state in Chains.SelectMany(states => Enumerable.Reverse(states)))
        {
            var place = Places[state];
            var before = place.Stage > 0 ? Chains[place.Chain][place.Stage - 1] : state;
            foreach (var index in Incidence[state])
            {
                var columns = formulation.Rows[index].Columns;
                if (columns.Length > TransitionLength || Array.IndexOf(columns, before) < 0 || !Array.TrueForAll(columns, IsLogical))
                    continue;
                foreach (var column in columns)
                {
                    if (Places[column].Role == Role.None || (Places[column].Role == Role.Switched && !IsInLongRow(column)))
                        Places[column] = place with { Role = Role.Event };
                }
            }
        }
    }

    /// <summary>A fee falls due in the last stage that its rows speak of.</summary>
    private void PlaceFees()
    {
        for (var column = 0; column < Places.Length; column++)
        {
            if (Places[column].Role == Role.None && !IsInLongRow(column) && LastPlaceBeside(column) is { } last)
                Places[column] = last with { Role = Role.Fee };
        }
    }

    /// <summary>Null unless the column's rows hold the logic of one chain alone.</summary>
    private Place? LastPlaceBeside(int column)
    {
        Place? last = null;
        foreach (var index in Incidence[column])
        {
            foreach (var other in formulation.Rows[index].Columns)
            {
                var place = Places[other];
                if (place.Role == Role.Switched || (place.Role != Role.None && place.Chain != (last ?? place).Chain))
                    return null;
                if (place.Role is Role.State or Role.Event && !(place.Stage < last?.Stage))
                    last = place;
            }
        }

        return last;
    }
}
