namespace PerspectiveApi.Solving.Engines.Separable;

/// <summary>What the blocks' states leave of each extra row, while those states are changed one by one.</summary>
internal sealed class RowRooms(ExtraRow[] rows, BlockState[] states)
{
    private readonly double[] rooms = Array.ConvertAll(rows, row => row.RoomIn(states).Room);

    /// <summary>Whether a change of state breaks no row, and makes no broken one worse.</summary>
    public bool Allows(int block, BlockState state)
    {
        for (var row = 0; row < rows.Length; row++)
        {
            if (Need(rows[row].TermOf(block), state) > Math.Max(rooms[row], 0))
                return false;
        }

        return true;
    }

    public void Set(int block, BlockState state)
    {
        for (var row = 0; row < rows.Length; row++)
            rooms[row] -= Need(rows[row].TermOf(block), state);
        states[block] = state;
    }

    /// <summary>Fixes each free block for which some row has room in one state only, and returns those blocks with their rows.</summary>
    public List<(int Block, ExtraRow Row)> FixForced()
    {
        List<(int, ExtraRow)> forced = [];
        for (var row = 0; row < rows.Length; row++)
        {
            foreach (var term in rows[row].Switches)
            {
                if (states[term.Block] != BlockState.Free || Math.Abs(term.Span.Lower) <= rooms[row] || rooms[row] < 0)
                    continue;
                Set(term.Block, term.Span.Lower > 0 ? BlockState.Off : BlockState.On);
                forced.Add((term.Block, rows[row]));
            }
        }

        return forced;
    }

    /// <summary>
    /// Mends a rounding. A broken row takes back the choices that lie furthest from their openings. A row of switches alone then takes as many
    /// of the fractional blocks as it has room for, since room that is left unused is lost at its price.
    /// </summary>
    /// <param name="rounded">The blocks that the rounding has fixed.</param>
    public void Mend(List<int> rounded, double[] openings, double[] multipliers)
    {
        BlockState Opposite(int block) => states[block] == BlockState.On ? BlockState.Off : BlockState.On;
        double Distance(int block) => states[block] == BlockState.On ? openings[block] : 1 - openings[block];
        double NeedOfFlip(int row, int block) => Need(rows[row].TermOf(block), Opposite(block));
        for (var row = 0; row < rows.Length; row++)
        {
            foreach (var block in rooms[row] >= 0 ? [] : rounded.FindAll(block => NeedOfFlip(row, block) < 0).OrderBy(Distance).ToList())
            {
                if (rooms[row] < 0 && Allows(block, Opposite(block)))
                    Set(block, Opposite(block));
            }
        }

        var ofSwitches = Enumerable.Range(0, rows.Length).Where(row => rows[row].IsOfSwitches).ToList();
        foreach (var block in rounded.FindAll(block => Distance(block) < 1).OrderBy(Distance).ToList())
        {
            if (ofSwitches.Sum(row => multipliers[row] * NeedOfFlip(row, block)) > 0 && Allows(block, Opposite(block)))
                Set(block, Opposite(block));
        }
    }

    private double Need(SwitchTerm term, BlockState state) => term.SpanIn(state).Lower - term.SpanIn(states[term.Block]).Lower;
}
