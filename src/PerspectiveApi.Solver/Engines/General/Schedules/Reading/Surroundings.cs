using PerspectiveApi.Solving.Algebra;

namespace PerspectiveApi.Solving.Engines.General;

/// <summary>What is known of a chain around one run: its state from one stage to another, and the other state next to that, if it says so.</summary>
/// <param name="Begins">Whether the stage before <paramref name="From"/> has the other state.</param>
/// <param name="Ends">Whether the stage after <paramref name="To"/> has.</param>
internal readonly record struct Run(bool IsOn, int From, int To, bool Begins, bool Ends)
{
    public bool? StateAt(int stage) => stage >= From && stage <= To ? IsOn
        : (Begins && stage == From - 1) || (Ends && stage == To + 1) ? !IsOn
        : null;

    /// <summary>A stage and the one before it.</summary>
    public static Run Of(int stage, Transition transition) =>
        new(transition.IsOn(), transition.Switches() ? stage : Math.Max(stage - 1, 0), stage, Begins: transition.Switches(), Ends: false);
}

/// <summary>
/// Reads one chain's rows under what a <see cref="Run"/> knows. Every other column counts at the bound that leaves the row most room, so
/// what is read holds for every solution, however the model is written.
/// </summary>
internal sealed class Surroundings(Formulation formulation, ChainLayout layout, int chain)
{
    /// <summary>A row or a range that is missed by less, as a share of its size, is met.</summary>
    public const double Tolerance = 1e-7;

    /// <summary>For each event, its range after each <see cref="Transition"/>.</summary>
    public Dictionary<int, Interval[]> Events { get; } = [];

    public Formulation Formulation => formulation;

    public ChainLayout Layout => layout;

    public int[] States => layout.Chains[chain];

    /// <summary>Where a column is in this chain, if it is.</summary>
    public Place PlaceOf(int column) => layout.Places[column] is var place && place.Chain == chain ? place : default;

    public Interval RangeOf(int column, in Run run)
    {
        var (role, _, stage) = PlaceOf(column);
        if (role is Role.None or Role.Fee || run.StateAt(stage) is not { } isOn)
            return formulation.RangeOf(column);
        if (role == Role.Event)
        {
            return (stage == 0 ? !isOn : run.StateAt(stage - 1)) is { } wasOn
                ? Events[column][(int)Transitions.Between(wasOn, isOn)] : formulation.RangeOf(column);
        }

        return !isOn ? default : role == Role.State ? Interval.At(1) : formulation.RangeOf(column);
    }

    /// <summary>The values that a row leaves to the sum of its terms in some columns.</summary>
    public Interval RoomFor(ReadOnlySpan<int> kept, Row row, in Run run)
    {
        var (lower, upper) = (row.Lower, row.Upper);
        for (var k = 0; k < row.Columns.Length; k++)
        {
            if (kept.Contains(row.Columns[k]))
                continue;
            var term = RangeOf(row.Columns[k], run).Times(row.Values[k]);
            lower -= term.Upper;
            upper -= term.Lower;
        }

        return new Interval(lower, upper);
    }

    /// <summary>A column's range, as each of its rows alone narrows it.</summary>
    public Interval Narrowed(int column, in Run run)
    {
        var range = RangeOf(column, run);
        foreach (var index in layout.Incidence[column])
        {
            var row = formulation.Rows[index];
            if (!layout.IsLong[index])
                range = range.Intersect(RoomFor([column], row, run).DividedBy(CoefficientOf(column, row)));
        }

        return Mended(range);
    }

    public static double CoefficientOf(int column, Row row) => Array.BinarySearch(row.Columns, column) is >= 0 and var k ? row.Values[k] : 0;

    /// <summary>A range whose ends cross by no more than rounding is the range between them.</summary>
    public static Interval Mended(Interval range) =>
        range.IsEmpty && range.IsBounded && -range.Width <= Tolerance * Math.Max(1, range.Magnitude) ? new Interval(range.Upper, range.Lower) : range;
}
