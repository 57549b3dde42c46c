using PerspectiveApi.Solving.Algebra;

namespace PerspectiveApi.Solving.Engines.General;

/// <summary>The fees of one stage, such as the tiers of a start-up cost.</summary>
internal sealed class Fees
{
    private const int FewColumns = 64;

    private readonly Surroundings around;
    private readonly double[] cost;
    private readonly int stage;

    /// <summary>The cheapest first.</summary>
    private readonly int[] columns;

    /// <summary>A row that holds their plain sum, if there is one.</summary>
    private readonly Row? sum;

    /// <summary>The first stage that their rows speak of.</summary>
    private readonly int firstStage = int.MaxValue;

    public Fees(Surroundings around, int stage, int[] columns)
    {
        this.stage = stage;
        this.around = around;
        cost = around.Formulation.Cost;
        this.columns = columns;
        Array.Sort(columns, (first, second) => cost[first].CompareTo(cost[second]));

        foreach (var column in columns)
        {
            foreach (var index in around.Layout.Incidence[column])
            {
                var row = around.Formulation.Rows[index];
                var coefficient = Surroundings.CoefficientOf(column, row);
                if (columns.Length > 1 && Array.TrueForAll(columns, other => Surroundings.CoefficientOf(other, row) == coefficient))
                    sum = row;
                foreach (var other in row.Columns)
                    firstStage = around.PlaceOf(other) is { Role: not Role.None } place ? Math.Min(firstStage, place.Stage) : firstStage;
            }
        }
    }

    public bool HasIntegers => Array.Exists(columns, column => around.Formulation.IsInteger[column]);

    /// <summary>What a start pays after 0, 1, 2, ... stages off, as far back as the rows can tell them apart.</summary>
    public double[] OfStarts() => columns.Length == 0 || stage == 0 ? [Least(Run.Of(stage, Transition.Start))]
        : [.. Enumerable.Range(0, Math.Min(stage, stage - firstStage + 2) + 1).Select(off => off == 0 ? double.PositiveInfinity
            : Least(StartAfter(off)))];

    /// <summary>Writes their best values into a point whose states are whole.</summary>
    public void Write(double[] point)
    {
        bool IsOn(int at) => point[around.States[at]] > 0.5;
        var transition = Transitions.Between(stage > 0 ? IsOn(stage - 1) : !IsOn(0), IsOn(stage));
        var off = transition == Transition.Start ? Enumerable.Range(1, stage).TakeWhile(back => !IsOn(stage - back)).Count() : 0;
        Least(off > 0 ? StartAfter(off) : Run.Of(stage, transition), point);
    }

    /// <summary>min cost'x, with each x in the range that its rows leave it, and Σ x in that of their sum.</summary>
    /// <param name="point">Receives x.</param>
    public double Least(in Run run, double[]? point = null)
    {
        var ranges = columns.Length <= FewColumns ? stackalloc Interval[columns.Length] : new Interval[columns.Length];
        var (least, total) = (0.0, 0.0);
        for (var k = 0; k < columns.Length; k++)
        {
            if ((ranges[k] = around.Narrowed(columns[k], run)).IsEmpty)
                return double.PositiveInfinity;
            if (double.IsInfinity(ranges[k].Lower))
                return double.NegativeInfinity;
            total += ranges[k].Lower;
        }

        var room = sum is null ? Interval.All : around.RoomFor(columns, sum, run).DividedBy(Surroundings.CoefficientOf(columns[0], sum));
        for (var k = 0; k < columns.Length; k++)
        {
            var raise = Math.Clamp((cost[columns[k]] < 0 ? room.Upper : room.Lower) - total, 0, ranges[k].Width);
            least += cost[columns[k]] * (ranges[k].Lower + raise);
            total += raise;
            point?[columns[k]] = ranges[k].Lower + raise;
        }

        return double.IsNaN(least) ? double.NegativeInfinity : least;
    }

    private Run StartAfter(int off) => new(IsOn: false, stage - off, stage - 1, Begins: true, Ends: true);
}
