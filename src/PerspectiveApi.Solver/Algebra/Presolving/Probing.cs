using PerspectiveApi.Numerics;

namespace PerspectiveApi.Solving.Algebra;

/// <summary>What follows from each value of each binary.</summary>
/// <param name="Conflicts">By <see cref="Literal.Index"/>: the literals that cannot be true with it.</param>
/// <param name="ImpliedBounds">Rows that bound one column by a binary.</param>
internal sealed record Implications(Switches Switches, List<Literal>?[] Conflicts, List<Row> ImpliedBounds);

/// <summary>
/// Sets each binary to 0 and to 1, and propagates. That finds the switches, fixes binaries, and tightens bounds. A row that is slack
/// for one value of its binary has too large a big M, and is tightened until it is not.
/// </summary>
internal sealed class Probing
{
    private const int ConflictsOfOneLiteral = 60;
    private const int BoundsOfOneBinary = 30;

    /// <summary>Two values that agree to the first share are each taken to be off by the second, which their difference would magnify.</summary>
    private const double Close = 1e-4;
    private const double PointError = 1e-10;

    private readonly Formulation formulation;
    private readonly Domain domain;
    private readonly bool isForCuts;
    private readonly Dictionary<int, Interval>[] branches = [[], []];
    private readonly List<Row> equalities = [];
    private readonly HashSet<int> tightenedRows = [];

    private Probing(Formulation formulation, bool isForCuts)
    {
        this.isForCuts = isForCuts;
        (this.formulation, domain) = (formulation, new Domain(formulation));
        Implications = new Implications(new Switches(formulation), new List<Literal>?[2 * formulation.ColumnCount], []);
    }

    public Implications Implications { get; }

    /// <summary>The formulation with all that was found, over the same columns and with its rows in place; null when it has no solution.</summary>
    public Formulation? Result { get; private set; }

    public IReadOnlyCollection<int> TightenedRows => tightenedRows;

    /// <param name="isForCuts">Whether to keep the conflicts and the implied bounds.</param>
    public static Probing Run(Formulation formulation, Budget budget, bool isForCuts = true)
    {
        using var phase = budget.Profile.Time("presolve");
        var probing = new Probing(formulation, isForCuts);
        var domain = probing.domain;
        if (!domain.TryPropagateAll())
            return probing;

        // The whole pass takes time about linear in the formulation, however long its rows and chains are.
        var binaries = formulation.Integers.Where(formulation.IsBinary).ToList();
        var share = (3_000_000 + 30 * formulation.Entries) / (2 * binaries.Count + 1);
        domain.LongestRow = (int)Math.Clamp(share / 4, 20, 5000);
        foreach (var (index, binary) in binaries.Index())
        {
            if (index % 256 == 255)
                budget.ThrowIfSpent();
            if (!domain.IsFixed(binary) && !probing.TryProbe(binary, Math.Min(share, 20_000)))
                return probing;
        }

        probing.Result = formulation with { Lower = domain.Lower, Upper = domain.Upper, Rows = [.. domain.Rows, .. probing.equalities] };
        return probing;
    }

    /// <summary>The value of a range that is a point but for rounding.</summary>
    private static double ValueOf(Interval range) => range.HasZero ? 0 : (range.Lower + range.Upper) / 2;

    private bool TryProbe(int binary, long work)
    {
        var mark = domain.Mark;
        for (var value = 0; value < 2; value++)
        {
            var (literal, branch) = (new Literal(binary, value == 1), branches[value] = branches[value].Count > 1000 ? [] : branches[value]);
            branch.Clear();
            var holds = domain.TrySet(literal) && domain.TryPropagate(work);
            foreach (var change in holds ? domain.Since(mark + 1) : [])
                branch[change.Column] = domain[change.Column];
            foreach (var row in holds ? domain.Incidence[binary] : [])
                TightenBigM(row, literal);
            domain.Undo(mark);
            if (!holds)
                return domain.TrySet(literal.Negated) && domain.TryPropagate(work);
        }

        var bounds = Implications.ImpliedBounds.Count + BoundsOfOneBinary;
        foreach (var column in branches[0].Keys.Concat(branches[1].Keys.Where(column => !branches[0].ContainsKey(column))))
        {
            var (off, on) = (branches[0].GetValueOrDefault(column, domain[column]), branches[1].GetValueOrDefault(column, domain[column]));
            var either = off.Hull(on);
            if (!domain.TryRestrict(column, either.Lower, either.Upper))
                return false;
            Record(new Literal(binary, IsOn: true), column, off, on, Implications.ImpliedBounds.Count < bounds);
        }

        return domain.TryPropagate(work);
    }

    private void Record(Literal binary, int column, Interval off, Interval on, bool keepsBounds)
    {
        var unit = Math.Min(1, domain[column].Magnitude); // Less than 1 for a column that never reaches its unit.
        bool IsPoint(Interval range) => range.Width <= 1e-11 * Math.Max(unit, Math.Abs(range.Lower)) && range.IsBounded;
        Affine Less(double whileOff, double whileOn) =>
            new AffineBuilder().Add(1, column).Add(-whileOff).Add(whileOff - whileOn, binary.Column).Build();
        if (IsPoint(off))
            Implications.Switches.Add(new Switch(column, binary, ValueOf(off), on));
        if (IsPoint(on))
            Implications.Switches.Add(new Switch(column, binary.Negated, ValueOf(on), off));
        if (IsPoint(off) && IsPoint(on))
        {
            var both = off.Hull(on);
            var spread = Math.Max(off.Width, on.Width) is var width && width > ResidualSlope.Roundoff * both.Magnitude ? width : 0;
            spread += both.Width < Close * both.Magnitude ? PointError * both.Magnitude : 0;
            if (!IsPoint(both))
                equalities.Add(Less(ValueOf(off), ValueOf(on)).Within(-spread, spread));
        }
        else if (isForCuts && formulation.IsBinary(column))
        {
            var (cause, excluded) = IsPoint(off) ? (binary.Negated, new Literal(column, off.Lower == 0))
                : (binary, new Literal(column, on.Lower == 0));
            foreach (var (one, other) in new[] { (cause, excluded), (excluded, cause) })
            {
                if ((Implications.Conflicts[one.Index] ??= []) is { Count: < ConflictsOfOneLiteral } list && !list.Contains(other))
                    list.Add(other);
            }
        }
        else if (isForCuts && keepsBounds)
        {
            var least = Math.Max(0.1 * Math.Min(off.Hull(on).Width, 1), 1e-4);
            if (Math.Abs(off.Upper - on.Upper) is var above && above > least && above < 1e5)
                Implications.ImpliedBounds.Add(Less(off.Upper, on.Upper).AtMost(0));
            if (Math.Abs(off.Lower - on.Lower) is var below && below > least && below < 1e5)
                Implications.ImpliedBounds.Add(Less(off.Lower, on.Lower).AtLeast(0));
        }
    }

    /// <summary>In a'x + m·y ≤ b, while the literal is true, a'x can reach only some r. The row then becomes a'x ≤ r for that value of y.</summary>
    private void TightenBigM(int index, Literal literal)
    {
        if (index >= domain.Rows.Length || domain.Rows[index] is not { When: null } row || row.Columns.Length > domain.LongestRow
            || double.IsFinite(row.Lower) == double.IsFinite(row.Upper) || Array.BinarySearch(row.Columns, literal.Column) is not (>= 0 and var own))
        {
            return;
        }

        var (sign, side) = double.IsFinite(row.Upper) ? (1, row.Upper) : (-1, row.Lower);
        var reach = 0.0;
        for (var k = 0; k < row.Columns.Length; k++)
            reach += k == own ? 0 : row.Values[k] * (sign * row.Values[k] > 0 ? domain.Upper : domain.Lower)[row.Columns[k]];
        var (whileOff, whileOn) = (side, side - row.Values[own]);
        if (!(sign * ((literal.IsOn ? whileOn : whileOff) - reach) > 1e-3 * Math.Abs(row.Values[own]) + 1e-6))
            return;
        (whileOff, whileOn) = literal.IsOn ? (whileOff, reach) : (reach, whileOn);
        var values = (double[])row.Values.Clone();
        if (Math.Abs(whileOff - whileOn) < 1e-10)
            whileOff = whileOn = sign * Math.Max(sign * whileOff, sign * whileOn);
        values[own] = whileOff - whileOn;
        var body = values[own] == 0 ? new AffineBuilder().Add(1, row.Columns, values).Build() : new Affine(row.Columns, values, 0);
        domain.Rows[index] = sign > 0 ? body.AtMost(whileOff) : body.AtLeast(whileOff);
        tightenedRows.Add(index);
    }
}
