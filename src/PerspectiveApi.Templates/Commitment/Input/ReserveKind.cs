namespace PerspectiveApi.Templates.Commitment.Input;

/// <summary>A direction in which units stand ready to move their output.</summary>
/// <param name="Name">Of its field, its variables, its rows and its columns in the report.</param>
/// <param name="Words">What a message calls it.</param>
/// <param name="Need">What the whole system must hold.</param>
/// <param name="Most">What a unit's own field lets it hold.</param>
internal sealed record ReserveKind(string Name, string Words, Func<CommitmentInput, Series> Need, Func<Unit, Series> Most)
{
    public static ReserveKind Up { get; } = new("reserve", "reserve", input => input.Reserve, unit => unit.MaxReserve);

    public static ReserveKind Down { get; } = new("downReserve", "downward reserve", input => input.DownReserve, unit => unit.MaxDownReserve);

    public static IReadOnlyList<ReserveKind> Both { get; } = [Up, Down];

    /// <summary>The name of what is needed and not held.</summary>
    public string Shortfall { get; } = $"{Name}Shortfall";

    /// <summary>A unit has no reserve in a period that needs none, or in which it can give none.</summary>
    public double MostHeld(CommitmentInput input, Unit unit, int t) => Need(input)[t] == 0 ? 0 : Math.Min(Most(unit)[t], unit.Room(t));
}
