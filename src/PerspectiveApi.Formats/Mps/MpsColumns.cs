using PerspectiveApi.Formats.Text;
using PerspectiveApi.Modeling;
using PerspectiveApi.Modeling.Input;

namespace PerspectiveApi.Formats.Mps;

/// <summary>The sections of an MPS file that declare columns, and that give their bounds, sets and indicators.</summary>
internal sealed class MpsColumns(LineScanner lines, FileModel model, MpsRows rows)
{
    private static readonly string[] BoundTypes = ["UP", "LO", "FX", "FR", "MI", "PL", "BV", "LI", "UI", "SC", "SI"];

    private readonly HashSet<int> withLower = [];
    private readonly HashSet<int> withUpper = [];
    private readonly List<FileVariable> markedSemis = [];
    private bool isAmongIntegers;
    private bool isInSet;

    public bool IsKnown(string name) => model.Names.TryFind(name, out _);

    public int Find(string name) => model.Names.TryFind(name, out var column) ? column : throw lines.Error(model.Names.Unknown(name));

    /// <summary>Reads <c>column row value [row value]</c>, or a marker.</summary>
    public void ReadEntries()
    {
        rows.DropComment();
        var words = lines.Words;
        if (words is [_, .., var marker, _] && !rows.IsKnown(marker) && Unquoted(marker) == MpsNames.Marker)
        {
            ReadMarker();
            return;
        }

        lines.End(5);
        if (model.Variables.Count == 0 || model.Variables[^1].Name != words[0])
        {
            if (IsKnown(words[0]))
                throw lines.Error($"The column {Wording.Quote(words[0])} appears again after others. Its entries must stand together.");
            model.AddVariable(words[0], lines.Place).IsInteger = isAmongIntegers;
            if (isInSet)
                model.Sets.Add(model.Variables.Count - 1, null, lines.Place);
        }

        var column = model.Variables.Count - 1;
        for (var index = 1; index < Math.Max(words.Length, 2); index += 2)
        {
            var row = rows.Find(lines.Word(index, "a row"));
            if (row.LastColumn == column)
                throw lines.Error($"The column {Wording.Quote(words[0])} has a second entry in the row {Wording.Quote(words[index])}.");
            var coefficient = lines.Number(index + 1, "a coefficient");
            Reading.CountTerms();
            row.LastColumn = column;
            row.Row?.Body.AddLinear(column, coefficient);
        }
    }

    /// <summary>Reads <c>type [vector] column [value]</c>.</summary>
    public void ReadBound()
    {
        var (words, type) = (lines.Words, lines.Words[0].ToUpperInvariant());
        if (!BoundTypes.Contains(type))
            throw lines.Error(Wording.NotOneOf("bound type", words[0], BoundTypes));
        if (words is not [_, _, _, _, ['$', ..], ..])
            lines.End(4);
        var needsValue = type is "UP" or "LO" or "FX" or "LI" or "UI";
        var hasVector = words.Length > 3 || (words.Length == 3 && (LineScanner.TryNumber(words[2]) is null || (!needsValue && IsKnown(words[2]))));
        var at = hasVector ? 2 : 1;
        var column = Find(lines.Word(at, "a column"));
        var value = needsValue || words.Length > at + 1 ? FileModel.AsLimit(lines.Limit(at + 1, "a bound")) : double.PositiveInfinity;
        if (hasVector)
            rows.RequireOneVector("BOUNDS", words[1]);
        var variable = model.Variables[column];
        variable.Place = lines.Place;
        if (type == "SC" && variable is { IsInteger: true, IsSemi: false })
            markedSemis.Add(variable);
        variable.IsInteger |= type is "BV" or "LI" or "UI" or "SI";
        variable.IsSemi |= type is "SC" or "SI";
        var (lower, upper) = type switch
        {
            "FR" or "MI" or "PL" => (double.NegativeInfinity, double.PositiveInfinity),
            "BV" => (0, 1),
            _ => (value, value),
        };
        if (type is "LO" or "LI" or "FX" or "FR" or "MI" or "BV")
            variable.Lower = Replace(!withLower.Add(column), variable.Lower, lower);
        if (type is not ("LO" or "LI" or "MI"))
            variable.Upper = Replace(!withUpper.Add(column), variable.Upper, upper);

        double Replace(bool wasGiven, double earlier, double bound)
        {
            if (wasGiven && double.IsFinite(earlier) && earlier != bound)
                model.Warnings.Add("bound-replaced", $"This replaces the bound {earlier} of {Wording.Quote(variable.Name)}.", lines.Place);
            return bound;
        }
    }

    /// <summary>Reads <c>S1|S2 [SOS] [name] [priority]</c>, or a member as <c>[set] column [weight]</c> or <c>[set] column:weight</c>.</summary>
    public void ReadInSet()
    {
        if (!IsKnown(lines.Words[^1]) && lines.Words[^1].LastIndexOf(':') is > 0 and var colon && IsKnown(lines.Words[^1][..colon]))
            lines.Words = [.. lines.Words[..^1], lines.Words[^1][..colon], lines.Words[^1][(colon + 1)..]];
        var words = lines.Words;
        var at = words.Length == 3 && words[0] == model.Sets.Current && IsKnown(words[1]) ? 1 : 0;
        var isMember = at == 1 || (IsKnown(words[0]) && words is [_, var weight] && LineScanner.TryNumber(weight) is not null);
        if (!isMember && words[0].ToUpperInvariant() is "S1" or "S2")
        {
            lines.End(4);
            var name = words.Length > 1 && Unquoted(words[1]) == "SOS" ? words.ElementAtOrDefault(2) : words.ElementAtOrDefault(1);
            model.Sets.Open(name, words[0][1] - '0', lines.Place);
            return;
        }

        if (model.Sets.Current is null)
            throw lines.Error($"Expected 'S1' or 'S2', which starts a set, but found {Wording.Quote(words[0])}.");
        lines.End(at + 2);
        model.Sets.Add(Find(words[at]), words.Length > at + 1 ? lines.Number(at + 1, "a weight") : null, lines.Place);
    }

    /// <summary>Reads <c>IF row binary 0|1</c>.</summary>
    public void ReadIndicator()
    {
        if (Unquoted(lines.Words[0]) != "IF")
            throw lines.Error($"Expected 'IF', which starts an indicator, but found {Wording.Quote(lines.Words[0])}.");
        lines.End(4);
        if (rows.Find(lines.Word(1, "a row")) is not { Kind: not 'N', Row: { When: null } row })
            throw lines.Error($"{Wording.Quote(lines.Words[1])} is an N row, or has an indicator already.");
        (row.When, row.Place) = (new Condition(Find(lines.Word(2, "a binary")), lines.WholeNumber(3, "a value", 0, 1) == 1), lines.Place);
    }

    /// <summary>Settles the three points on which other readers differ, and says so.</summary>
    public void Finish()
    {
        foreach (var variable in markedSemis)
        {
            // CPLEX and Gurobi mean a semiinteger by this. HiGHS writes a semicontinuous column so, which a fractional bound betrays.
            variable.IsInteger = Math.Floor(variable.Lower) == variable.Lower && Math.Floor(variable.Upper) == variable.Upper;
            var reading = variable.IsInteger ? "semiinteger" : "semicontinuous, since a bound is fractional";
            model.Warnings.Add("ambiguous-type", $"{Wording.Quote(variable.Name)} is marked as an integer and has the bound 'SC'. It is taken as "
                + $"{reading}. 'SI' is always semiinteger, and 'SC' outside the markers is always semicontinuous.", variable.Place);
        }

        List<FileVariable> unbounded = [];
        foreach (var (column, variable) in model.Variables.Index().Where(entry => !withLower.Contains(entry.Index)))
        {
            if (variable.IsInteger && !withUpper.Contains(column))
            {
                variable.Upper = 1;
                unbounded.Add(variable);
            }
            else if (variable is { Upper: < 0, IsSemi: false })
            {
                variable.Lower = double.NegativeInfinity;
                model.Warnings.Add(
                    "default-bound", $"{Wording.Quote(variable.Name)} has only a negative upper bound, so it has no lower one.", variable.Place);
            }
        }

        if (unbounded is [var first, ..])
        {
            var which = Wording.Quote(first.Name) + (unbounded.Count > 1 ? $" and {unbounded.Count - 1} more" : "");
            model.Warnings.Add("default-bound", $"An integer with no line in 'BOUNDS' is a binary: {which}. 'PL' lifts that limit.", first.Place);
        }
    }

    private static string Unquoted(string word) => word.Trim('\'', '"').ToUpperInvariant();

    private void ReadMarker()
    {
        var (words, kind) = (lines.Words, Unquoted(lines.Words[^1]));
        if (kind is not ("INTORG" or "INTEND" or "SOSORG" or "SOSEND"))
            throw lines.Error(Wording.NotOneOf("marker", kind, ["INTORG", "INTEND", "SOSORG", "SOSEND"]));
        if (kind is "INTORG" or "INTEND")
            isAmongIntegers = kind == "INTORG";
        else
            isInSet = kind == "SOSORG";
        if (kind == "SOSORG")
            model.Sets.Open(words[^3], words.Length > 3 && Unquoted(words[0]) == "S2" ? 2 : 1, lines.Place);
    }
}
