namespace PerspectiveApi.Solving.Engines.General;

/// <summary>The states of a stage and the one before it. The first stage always counts as a switch.</summary>
internal enum Transition
{
    StayOff,
    Start,
    Stop,
    StayOn,
}

internal static class Transitions
{
    public const int Count = 4;

    public static Transition Between(bool wasOn, bool isOn) => (Transition)((wasOn ? 2 : 0) + (isOn ? 1 : 0));

    public static bool IsOn(this Transition transition) => transition is Transition.Start or Transition.StayOn;

    public static bool Switches(this Transition transition) => transition is Transition.Start or Transition.Stop;
}

/// <summary>A chain, as its dynamic programme sees it. Every solution of the model is one of its schedules, at no greater cost.</summary>
/// <param name="Columns">Those that can have a price. Stages and strands name them by their positions here, and the states come first.</param>
/// <param name="Strands">The amounts that it switches, each in every stage. There is one for each scenario.</param>
internal sealed record Chain(int[] Columns, Stage[] Stages, Amount[][] Strands);

/// <summary>The logic of one stage.</summary>
/// <param name="Events">Each one's position, and its range after each transition.</param>
/// <param name="Fees">By transition; +∞ where that cannot happen. A start pays <paramref name="StartFees"/> too.</param>
/// <param name="StartFees">After 0, 1, 2, ... stages off. The last holds for any longer time.</param>
/// <param name="EndOfOff">A time off that begins here lasts to this stage at least.</param>
/// <param name="EndOfOn">So does a run.</param>
internal sealed record Stage((int Position, Interval[] Ranges)[] Events, double[] Fees, double[] StartFees, int EndOfOff, int EndOfOn);

/// <summary>A column that is at least a multiple of a level's square, and at most a bound. An amount names it by its position.</summary>
internal readonly record struct Square(int Column, double Factor, double Most);

/// <summary>A level in one stage, with the room that is kept above and below it. A position is −1 where there is no such column.</summary>
/// <param name="Curvature">The cost of the level's square, but for <paramref name="Squares"/>.</param>
/// <param name="Squares">Its squares that rows hold, such as a cap on emissions, and that can therefore have a price.</param>
/// <param name="Most">No level is larger, and none is below 0.</param>
/// <param name="Slopes">The costs of the pieces that add up to the level, ascending.</param>
/// <param name="Limits">By <see cref="LimitsAt"/>. Equal limits are the same object.</param>
internal sealed record Amount(
    int Level, int Headroom, int Footroom, double Curvature, Square[] Squares, double Most, double[] Slopes, Limits[] Limits)
{
    /// <summary>The limits while it is on, in the first stage of a run or the last, or both, or neither.</summary>
    public Limits LimitsAt(bool isFirst, bool isLast) => Limits[(isFirst ? 1 : 0) + (isLast ? 2 : 0)];
}

/// <summary>What holds for a level p, its headroom r and its footroom d, after the level p′ of the stage before.</summary>
/// <param name="Range">Holds p.</param>
/// <param name="Change">Holds p − p′.</param>
/// <param name="Reach">Holds p − d and p + r.</param>
/// <param name="OfferedRise">The most of p + r − p′. It is +∞ wherever <paramref name="MostHeadroom"/> matters.</param>
/// <param name="Breaks">The levels at which the pieces begin, and the last one ends.</param>
internal sealed record Limits(
    Interval Range, Interval Change, Interval Reach, double OfferedRise, double MostHeadroom, double MostFootroom, double[] Breaks)
{
    public bool IsSameAs(Limits other) => this with { Breaks = other.Breaks } == other && Breaks.AsSpan().SequenceEqual(other.Breaks);
}
