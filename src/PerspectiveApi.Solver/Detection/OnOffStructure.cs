using PerspectiveApi.Solving.Algebra;

namespace PerspectiveApi.Solving.Detection;

/// <summary>The on/off blocks of a model, whether declared or written as plain rows.</summary>
/// <param name="Switches">For each variable: the binary that makes it 0, <see cref="OwnSwitch"/> or <see cref="NoSwitch"/>.</param>
/// <param name="Ranges">For each variable: where it lies while it is on, with the bound rows applied. Possibly empty.</param>
/// <param name="BoundRows">The rows that <paramref name="Switches"/> and <paramref name="Ranges"/> already enforce.</param>
/// <param name="Implications">What the declared indicators require beyond that.</param>
internal sealed record OnOffStructure(int[] Switches, Interval[] Ranges, IReadOnlyList<BoundRow> BoundRows, IReadOnlyList<Implication> Implications)
{
    public const int NoSwitch = -1;

    /// <summary>A semicontinuous variable, whose switch is not a variable of the model.</summary>
    public const int OwnSwitch = -2;

    public int BlockCount => Switches.Count(binary => binary == OwnSwitch) + Switches.Where(binary => binary >= 0).Distinct().Count();

    /// <summary><see cref="Switches"/> one by one. A semicontinuous variable stands as its own literal.</summary>
    public IEnumerable<Switch> Links => Switches.Index()
        .Where(entry => entry.Item != NoSwitch)
        .Select(entry => new Switch(entry.Index, new Literal(entry.Item >= 0 ? entry.Item : entry.Index, IsOn: true), 0, Ranges[entry.Index]));
}

/// <summary>A row that only bounds one variable: to <paramref name="Off"/> while a binary is 0, to <paramref name="On"/> while it is 1.</summary>
/// <param name="Binary">That binary, or <see cref="OnOffStructure.NoSwitch"/> when the row holds none.</param>
/// <param name="Coefficient">The variable's coefficient in the row.</param>
internal readonly record struct BoundRow(int Row, int Variable, int Binary, double Coefficient, Interval Off, Interval On);

/// <summary>The switch of <paramref name="Variable"/> is at most <paramref name="Binary"/>; when <paramref name="IsEquivalence"/>, equal
/// to it.</summary>
internal readonly record struct Implication(int Variable, int Binary, bool IsEquivalence);

