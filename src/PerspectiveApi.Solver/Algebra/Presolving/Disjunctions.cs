namespace PerspectiveApi.Solving.Algebra;

/// <summary>Literals of which exactly one is true, and the big-M rows that each of them turns on.</summary>
internal sealed record Disjunction(Literal[] States, List<Row>[] Rows);

internal static class Disjunctions
{
    private const int MostStates = 50;
    private const int LongestRow = 20;

    /// <summary>Groups the rows of one binary and some continuous columns, by a row that partitions binaries or else by the binary alone.</summary>
    public static List<Disjunction> Find(Formulation formulation)
    {
        var (all, stateOf) = (new List<Disjunction>(), new Dictionary<Literal, (Disjunction Group, int State)>());
        void Add(Literal[] states)
        {
            all.Add(new Disjunction(states, Array.ConvertAll(states, _ => new List<Row>())));
            foreach (var (index, state) in states.Index())
                stateOf.TryAdd(state, (all[^1], index));
        }

        foreach (var row in formulation.Rows.Where(row => row is { IsEquality: true, When: null, Columns.Length: > 1 and <= MostStates }
            && Array.TrueForAll(row.Columns, formulation.IsBinary)))
        {
            foreach (var unit in new[] { row.Values[0], -row.Values[0] })
            {
                if (Array.TrueForAll(row.Values, value => Math.Abs(value / unit) == 1)
                    && row.Lower / unit + row.Values.Count(value => value / unit < 0) == 1)
                    Add([.. row.Columns.Zip(row.Values, (column, value) => new Literal(column, value / unit > 0))]);
            }
        }

        var isValue = formulation.Atoms.Select(atom => atom.W.Column).ToHashSet();
        foreach (var row in formulation.Rows.Where(
            row => row is { When: null, Columns.Length: > 1 and <= LongestRow } && double.IsFinite(row.Lower) != double.IsFinite(row.Upper)))
        {
            if (Enumerable.Range(0, row.Columns.Length).Where(k => formulation.IsInteger[row.Columns[k]]).ToList() is not [var own]
                || !formulation.IsBinary(row.Columns[own]) || (row.Columns.Length == 2 && !isValue.Contains(row.Columns[1 - own])))
            {
                continue;
            }

            var on = new Literal(row.Columns[own], double.IsFinite(row.Upper) == row.Values[own] > 0);
            if (!stateOf.ContainsKey(on))
                Add([on, on.Negated]);
            stateOf[on].Group.Rows[stateOf[on].State].Add(row);
        }

        return all.FindAll(group => Array.Exists(group.Rows, rows => rows.Count > 0));
    }
}
