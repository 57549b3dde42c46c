using PerspectiveApi.Formats.Text;
using PerspectiveApi.Modeling;
using PerspectiveApi.Modeling.Input;

namespace PerspectiveApi.Formats.Lp;

/// <summary>
/// Reads rows, <c>[name:] [binary = 0|1 ->] [limit relation] sum [relation limit]</c>, and keeps them until the variables are
/// known.
/// </summary>
internal sealed class LpRows(LpScanner scanner, LpVariables variables, LpSums sums, WarningList warnings)
{
    private readonly List<Row> rows = [];
    private readonly HashSet<string> names = [];

    private bool AtLabel =>
        scanner.Current.Kind is LpTokenKind.Name or LpTokenKind.Number && scanner.After(scanner.Current).Kind == LpTokenKind.Colon;

    /// <summary>Reads <c>name:</c>, if that stands here.</summary>
    public string? ReadLabel()
    {
        if (!AtLabel)
            return null;
        var label = scanner.TextOf(scanner.Current);
        if (label.Length > InputLimits.NameLength)
            throw scanner.Error($"The name {Wording.Quote(label)} is longer than {InputLimits.NameLength} characters.");
        scanner.Advance();
        scanner.Advance();
        return label;
    }

    public void ReadRow()
    {
        Reading.RequireConstraints(rows.Count + 1);
        var line = scanner.Current.Line;
        var name = ReadLabel() ?? $"#{rows.Count}";
        if (!names.Add(name))
            throw LpScanner.Error(line, $"Two rows have the name {Wording.Quote(name)}.");
        var row = ReadComparison(name, line);
        if (scanner.Current.Kind == LpTokenKind.Equivalent)
        {
            throw new UnsupportedException(
                UnsupportedException.Model, "Indicators with '<->' are not supported; those with '->' are.", LpScanner.Place(line));
        }
        if (scanner.Take(LpTokenKind.Implies))
        {
            if (row is not { Body: { IsLinear: true, Constant: 0, Coefficients: [1] }, Lower: 0 or 1 } || row.Lower != row.Upper)
                throw LpScanner.Error(line, "An indicator starts with 'binary = 0 ->' or 'binary = 1 ->'.");
            row = ReadComparison(name, line) with { When = new Condition(row.Body.Variables[0], row.Lower == 1) };
        }

        // Were this allowed, "x <= 2 y" would be read as a row and the start of the next.
        if (!scanner.Current.StartsLine && !AtLabel)
            throw scanner.Expected("the end of the line, since the right side of a row is one number");
        if (row.Lower == double.PositiveInfinity || row.Upper == double.NegativeInfinity)
            throw LpScanner.Error(line, $"No number can meet the limits of the row {Wording.Quote(name)}.");
        if (row.Lower > row.Upper && row.When is not null)
            throw LpScanner.Error(line, $"No number can meet the limits of the row {Wording.Quote(name)}. Fix its indicator instead.");
        if (row.Lower > row.Upper)
            warnings.AddCrossed(name, row.Lower, row.Upper, LpScanner.Place(line));
        if (Overflow.Find(row.Body, variables.Names, row.Lower, row.Upper) is { } cause)
            throw LpScanner.Error(line, cause);
        rows.Add(row);
    }

    /// <summary>Checks the indicators, whose types a later section gave.</summary>
    public void RequireBinaryIndicators()
    {
        foreach (var row in rows)
        {
            if (row.When is { } when)
                variables.RequireBinary(when.Variable, row.Line);
        }
    }

    public void AddTo(ModelBuilder model) => rows.ForEach(row => model.AddConstraint(row.Name, row.Body, row.Lower, row.Upper, row.When));

    private Row ReadComparison(string name, int line)
    {
        var leading = ReadLeadingLimit();
        var body = sums.Read(isObjective: false);
        var (lower, upper) = leading?.Relation.Range(leading.Value.Limit) ?? (double.NegativeInfinity, double.PositiveInfinity);
        if (leading is not null && scanner.Current.Relation is null)
            return new Row(name, line, body, lower, upper);

        if (scanner.Current.Relation is null)
            throw scanner.Expected($"+, -, <=, >= or = in the row that starts on line {line}");
        var relation = scanner.ReadRelation();
        if (leading is { } first && (relation == Relation.Equal || first.Relation != relation.Mirrored()))
            throw scanner.Error("A range has <= twice or >= twice.");
        var range = relation.Range(scanner.TryReadLimit() ?? throw scanner.Expected("a number as the right side"));
        return new Row(name, line, body, Math.Max(lower, range.Lower), Math.Min(upper, range.Upper));
    }

    /// <summary>Reads the <c>2 &lt;=</c> that starts a range, as a limit on the sum after it. The row <c>0 &lt;= 5</c> has none.</summary>
    private (Relation Relation, double Limit)? ReadLeadingLimit()
    {
        var start = scanner.Current;
        if (scanner.TryReadLimit() is { } limit && scanner.Current.Relation is { } relation)
        {
            scanner.Advance();
            var sum = scanner.Current;
            if (scanner.TryReadLimit() is null || !scanner.Current.StartsLine)
            {
                scanner.Current = sum;
                return (relation.Mirrored(), limit);
            }
        }

        scanner.Current = start;
        return null;
    }

    private sealed record Row(string Name, int Line, Function Body, double Lower, double Upper, Condition? When = null);
}
