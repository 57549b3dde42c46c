using PerspectiveApi.Solving.Algebra;

namespace PerspectiveApi.Solving.Engines.General;

/// <summary>Reads a chain's strands: the levels that it switches, their pieces, their headroom and footroom, and the limits of those.</summary>
/// <param name="squares">By the column that is squared. It takes out those that it uses.</param>
/// <param name="expose">Gives a column its position.</param>
/// <param name="claim">Takes columns whose costs the chain counts, though they can have no price. False if one is taken already.</param>
internal sealed class AmountReader(Surroundings around, Dictionary<int, List<Square>> squares, Func<int, int> expose, Predicate<int[]> claim)
{
    private const int Absent = -1;

    private readonly Formulation formulation = around.Formulation;
    private readonly ChainLayout layout = around.Layout;
    private readonly HashSet<int> taken = [];

    /// <param name="members">The chain's columns, by stage.</param>
    public Amount[][] Read(List<int>[] members)
    {
        var levels = Array.ConvertAll(members, LevelsAmong);
        for (var stage = 1; stage < levels.Length && levels[stage].Count > 1; stage++)
            levels[stage] = [.. levels[stage].OrderBy(level => StrandBefore(level, levels[stage - 1]))];
        taken.UnionWith(levels.SelectMany(own => own));
        return [.. Enumerable.Range(0, levels.Min(own => own.Count)).Select(strand => levels
            .Select((own, stage) => Read(stage, own[strand], stage > 0 ? levels[stage - 1][strand] : Absent)).ToArray())];
    }

    /// <summary>The switched columns in long equalities, or else the one in a long row that most rows hold.</summary>
    private List<int> LevelsAmong(List<int> columns)
    {
        var shared = columns.FindAll(column => around.PlaceOf(column).Role == Role.Switched && layout.IsInLongRow(column));
        var balanced = shared.FindAll(column => layout.IsInLongRow(column, needsEquality: true));
        return balanced.Count > 0 ? balanced : [.. shared.OrderByDescending(column => layout.Incidence[column].Length).Take(1)];
    }

    /// <summary>Which of the levels before it shares a row with it; −1 if none does.</summary>
    private int StrandBefore(int level, List<int> earlier) =>
        earlier.FindIndex(other => layout.Incidence[level].ContainsAny(layout.Incidence[other]));

    private Amount Read(int stage, int level, int earlier)
    {
        var own = new Columns(level, earlier, FindRoom(stage, level, 1), FindRoom(stage, level, -1));
        var (split, pieces) = FindPieces(stage, level);
        var limits = new Limits[4];
        for (var position = 0; position < limits.Length; position++)
        {
            var (isFirst, isLast) = (position % 2 == 1 || stage == 0, position >= 2 && stage < around.States.Length - 1);
            var run = new Run(IsOn: true, isFirst ? stage : stage - 1, isLast ? stage : stage + 1, isFirst, isLast);
            var found = LimitsOf(isFirst ? own with { Earlier = Absent } : own, BreaksOf(level, split, pieces, run), run);
            limits[position] = Array.Find(limits, known => known?.IsSameAs(found) == true) ?? found;
        }

        int Position(int column) => column == Absent ? Absent : expose(column);
        var isPriced = (squares.Remove(level, out var ownSquares) ? ownSquares : []).ToLookup(square => !layout.Incidence[square.Column].IsEmpty);
        var curvature = isPriced[false].Sum(square => square.Factor * formulation.Cost[square.Column]);
        Square[] priced = [.. isPriced[true].Select(square => square with { Column = expose(square.Column) })];
        var slopes = Array.ConvertAll(pieces, piece => formulation.Cost[piece]);
        return new Amount(expose(level), Position(own.Headroom), Position(own.Footroom), curvature, priced, formulation.Upper[level], slopes, limits);
    }

    /// <summary>A switched column of the stage that a short inequality adds to the level, or takes from it.</summary>
    private int FindRoom(int stage, int level, int sign)
    {
        foreach (var index in layout.Incidence[level])
        {
            var row = formulation.Rows[index];
            var wanted = sign * Surroundings.CoefficientOf(level, row);
            for (var k = 0; k < row.Columns.Length && !layout.IsLong[index] && !row.IsEquality; k++)
            {
                var column = row.Columns[k];
                if (row.Values[k] == wanted && IsSwitchedIn(stage, column) && layout.IsInLongRow(column) && taken.Add(column))
                    return column;
            }
        }

        return Absent;
    }

    private bool IsSwitchedIn(int stage, int column) => around.PlaceOf(column) is { Role: Role.Switched } place && place.Stage == stage;

    /// <summary>The row level = a multiple of the state + Σ pieces, and those pieces from the cheapest up.</summary>
    private (Row? Split, int[] Pieces) FindPieces(int stage, int level)
    {
        foreach (var index in layout.Incidence[level])
        {
            if (layout.IsLong[index] || formulation.Rows[index] is not { Lower: 0, Upper: 0 } row)
                continue;
            var pieces = Array.FindAll(row.Columns, column => column != level && column != around.States[stage]);
            bool IsPiece(int column) => Surroundings.CoefficientOf(column, row) == -Surroundings.CoefficientOf(level, row)
                && (IsSwitchedIn(stage, column) || layout.Places[column].Role == Role.None)
                && formulation.Lower[column] >= 0 && !formulation.IsInteger[column] && !layout.IsInLongRow(column);
            if (pieces.Length == 0 || !Array.TrueForAll(pieces, IsPiece))
                continue;
            return claim(pieces) ? (row, [.. pieces.OrderBy(piece => formulation.Cost[piece])]) : (null, []);
        }

        return (null, []);
    }

    private double[] BreaksOf(int level, Row? split, int[] pieces, in Run run)
    {
        if (split is null)
            return [];
        var breaks = new double[pieces.Length + 1];
        breaks[0] = around.RoomFor([level, .. pieces], split, run).Lower / Surroundings.CoefficientOf(level, split);
        for (var k = 0; k < pieces.Length; k++)
            breaks[k + 1] = breaks[k] + Math.Max(around.Narrowed(pieces[k], run).Upper, 0);
        return breaks;
    }

    private Limits LimitsOf(Columns own, double[] breaks, Run run)
    {
        var range = around.Narrowed(own.Level, run);
        range = breaks is [var first, .., var last] ? Surroundings.Mended(range.Intersect(new Interval(first, last))) : range;
        var change = own.Earlier == Absent ? default : new Interval(-formulation.Upper[own.Earlier], formulation.Upper[own.Level]);
        var (reach, offeredRise) = (Interval.All, double.PositiveInfinity);
        foreach (var index in layout.Incidence[own.Level])
        {
            if (layout.IsLong[index])
                continue;
            var row = formulation.Rows[index];
            var coefficient = Surroundings.CoefficientOf(own.Level, row);
            bool Has(int column, int sign) => column != Absent && Surroundings.CoefficientOf(column, row) == sign * coefficient;
            Interval RoomFor(params ReadOnlySpan<int> kept) => around.RoomFor(kept, row, run).DividedBy(coefficient);
            if (Has(own.Earlier, -1))
                change = change.Intersect(RoomFor(own.Level, own.Earlier));
            if (Has(own.Earlier, -1) && Has(own.Headroom, 1))
                offeredRise = Math.Min(offeredRise, RoomFor(own.Level, own.Earlier, own.Headroom).Upper);
            if (Has(own.Headroom, 1))
                reach = reach with { Upper = Math.Min(reach.Upper, RoomFor(own.Level, own.Headroom).Upper) };
            if (Has(own.Footroom, -1))
                reach = reach with { Lower = Math.Max(reach.Lower, RoomFor(own.Level, own.Footroom).Lower) };
        }

        var mostHeadroom = own.Headroom == Absent ? 0 : Math.Max(around.Narrowed(own.Headroom, run).Upper, 0);
        var mostFootroom = own.Footroom == Absent ? 0 : Math.Max(around.Narrowed(own.Footroom, run).Upper, 0);
        reach = reach.Intersect(new Interval(range.Lower - mostFootroom, range.Upper + mostHeadroom)).Hull(range);

        // With both limits on the headroom, its cost would be no sum of a function of p and one of p′. The ramp is then left to a price.
        var isUnlimited = mostHeadroom * (1 + Surroundings.Tolerance) >= Math.Min(reach.Upper - range.Lower, offeredRise - change.Lower);
        offeredRise = isUnlimited ? offeredRise : double.PositiveInfinity;
        return new Limits(range, Surroundings.Mended(change), reach, offeredRise, mostHeadroom, mostFootroom, breaks);
    }

    private readonly record struct Columns(int Level, int Earlier, int Headroom, int Footroom);
}
