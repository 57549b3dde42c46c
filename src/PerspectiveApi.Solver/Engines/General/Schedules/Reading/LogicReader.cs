using PerspectiveApi.Solving.Algebra;

namespace PerspectiveApi.Solving.Engines.General;

/// <summary>Reads a chain's stages: its events, its least times on and off, and what each switch costs.</summary>
internal sealed class LogicReader(Surroundings around)
{
    /// <summary>A start narrows a stop, which may narrow the start again.</summary>
    private const int Passes = 2;

    private readonly Formulation formulation = around.Formulation;

    /// <param name="members">The chain's columns, by stage.</param>
    /// <param name="expose">Gives a column its position.</param>
    /// <param name="wholeFees">Receives the fees that hold integers.</param>
    public Stage[] Read(List<int>[] members, Func<int, int> expose, List<Fees> wholeFees)
    {
        int[] Having(Role role, int stage) => [.. members[stage].Where(column => around.PlaceOf(column).Role == role)];
        int[][] events = [.. members.Select((_, stage) => Having(Role.Event, stage))];
        foreach (var column in events.SelectMany(columns => columns))
            around.Events[column] = [.. Enumerable.Repeat(formulation.RangeOf(column), Transitions.Count)];
        var barriers = events.Select(NarrowEvents).ToList();
        return [.. events.Select((own, stage) =>
        {
            var fees = new Fees(around, stage, Having(Role.Fee, stage));
            if (fees.HasIntegers)
                wholeFees.Add(fees);
            foreach (var transition in (ReadOnlySpan<Transition>)[Transition.StayOff, Transition.Stop, Transition.StayOn])
                barriers[stage][(int)transition] += fees.Least(Run.Of(stage, transition));
            return new Stage([.. own.Select(column => (expose(column), around.Events[column]))], barriers[stage], fees.OfStarts(),
                EndOfRun(stage, own, Transition.Stop), EndOfRun(stage, own, Transition.Start));
        })];
    }

    /// <returns>By transition, +∞ where the events show that it cannot happen, and 0 elsewhere.</returns>
    private double[] NarrowEvents(int[] events, int stage)
    {
        var barriers = new double[Transitions.Count];
        for (var transition = 0; transition < Transitions.Count; transition++)
        {
            var run = Run.Of(stage, (Transition)transition);
            barriers[transition] = stage > 0 || run.Begins ? 0 : double.PositiveInfinity;
            for (var step = 0; step < Passes * events.Length - 1 && barriers[transition] == 0; step++)
            {
                var column = events[step % events.Length];
                if (around.Events[column][transition].Width == 0)
                    continue;
                var range = around.Narrowed(column, run);
                range = formulation.IsInteger[column] ? range.RoundInward() : range;
                if (range.IsEmpty)
                    barriers[transition] = double.PositiveInfinity;
                else
                    around.Events[column][transition] = range;
            }

            foreach (var column in barriers[transition] == 0 ? [] : events)
                around.Events[column][transition] = default;
        }

        return barriers;
    }

    /// <summary>The last of the stages in a row that a switch holds in its new state.</summary>
    private int EndOfRun(int stage, int[] events, Transition transition)
    {
        var run = Run.Of(stage, transition);
        Span<bool> isHeld = stackalloc bool[around.States.Length + 1];
        foreach (var cause in (ReadOnlySpan<int>)[around.States[stage], .. events])
        {
            foreach (var index in around.Layout.Incidence[cause])
            {
                if (!around.Layout.IsLong[index])
                    MarkHeld(formulation.Rows[index], run, isHeld);
            }
        }

        return stage + isHeld[(stage + 1)..].IndexOf(false);
    }

    private void MarkHeld(Row row, in Run run, Span<bool> isHeld)
    {
        for (var k = 0; k < row.Columns.Length; k++)
        {
            if (around.PlaceOf(row.Columns[k]) is not { Role: Role.State, Stage: var later } || later <= run.To || isHeld[later])
                continue;
            var range = around.RoomFor([row.Columns[k]], row, run).DividedBy(row.Values[k]);
            isHeld[later] = run.IsOn ? range.Lower > Surroundings.Tolerance : range.Upper < 1 - Surroundings.Tolerance;
        }
    }
}
