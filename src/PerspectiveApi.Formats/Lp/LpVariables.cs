using System.Buffers;
using PerspectiveApi.Formats.Text;
using PerspectiveApi.Modeling;
using PerspectiveApi.Modeling.Input;

namespace PerspectiveApi.Formats.Lp;

/// <summary>The variables of an LP file, in the order of their first mention, and what the later sections say about them.</summary>
internal sealed class LpVariables(LpScanner scanner, WarningList warnings)
{
    /// <summary>What a word processor puts for spaces and operators. Inside a name, one would change the model unseen.</summary>
    private static readonly SearchValues<char> Lookalikes = SearchValues.Create("\u00a0\u2009\u202f\u200b\ufeff−–—×·≤≥");

    private readonly List<Column> columns = [];
    private readonly List<string> names = [];

    /// <summary>A hash table on the bytes of the names, with open addressing: a file has one name for every few bytes.</summary>
    private Column?[] slots = new Column?[1024];

    public IReadOnlyList<string> Names => names;

    public bool IsKnown(in LpToken token) => Slot(scanner.BytesOf(token)) is not null;

    /// <summary>Reads a name in the objective or a row, which declares it.</summary>
    public int ReadInTerm()
    {
        var column = Read();
        column.IsUsed = true;
        return column.Index;
    }

    /// <summary>Reads the name that a bound is about.</summary>
    public int ReadInBound() => Read().Index;

    /// <summary>Reads a name that an earlier section has declared.</summary>
    public int ReadKnown()
    {
        if (scanner.Current.Kind == LpTokenKind.Name && !IsKnown(scanner.Current))
        {
            var name = scanner.TextOf(scanner.Current);
            var hint = Wording.DidYouMean(name, names);
            throw scanner.Error($"{Wording.Quote(name)} is neither a section nor a variable of the objective, rows or bounds.{hint}");
        }

        return Read().Index;
    }

    /// <summary>Reads a name in the list of generals, binaries or semicontinuous variables, which may declare it.</summary>
    public void ReadInList(LpSection section)
    {
        var line = scanner.Current.Line;
        var column = Read();
        column.Line = column.Line == 0 ? line : column.Line;
        column.IsInteger |= section is LpSection.Generals or LpSection.Binaries or LpSection.Semiintegers;
        column.IsBinary |= section == LpSection.Binaries;
        column.IsSemi |= section is LpSection.Semicontinuous or LpSection.Semiintegers;
    }

    public void SetBound(int variable, Relation relation, double limit, int line)
    {
        var column = columns[variable];
        var (lower, upper) = relation.Range(limit);
        if (lower == double.PositiveInfinity || upper == double.NegativeInfinity)
            throw LpScanner.Error(line, $"No number can meet this infinite bound on {Wording.Quote(names[variable])}.");
        column.Line = line;
        if (relation != Relation.AtMost)
            column.Lower = Replace(column.Lower, lower, "lower");
        if (relation != Relation.AtLeast)
            column.Upper = Replace(column.Upper, upper, "upper");

        double Replace(double? earlier, double bound, string side)
        {
            if (earlier is { } replaced && double.IsFinite(replaced) && replaced != bound)
            {
                warnings.Add(
                    "bound-replaced",
                    $"This replaces the {side} bound {replaced} of {Wording.Quote(names[variable])}.",
                    LpScanner.Place(line));
            }
            return bound;
        }
    }

    /// <summary>Makes a general between 0 and 1 a binary, since some writers list their indicators so.</summary>
    public void RequireBinary(int variable, int line)
    {
        var column = columns[variable];
        column.IsBinary |= column.IsInteger && (column.Lower ?? 0) >= 0 && column.Upper <= 1;
        if (!column.IsBinary || column.IsSemi)
            throw LpScanner.Error(line, $"An indicator must be binary, but {Wording.Quote(names[variable])} is not.");
    }

    public void AddTo(ModelBuilder model)
    {
        var unused = 0;
        foreach (var column in columns)
        {
            var (name, lower, upper) = (names[column.Index], column.Lower ?? 0, column.Upper ?? double.PositiveInfinity);
            if (column.IsBinary)
                (lower, upper) = (Math.Max(lower, 0), Math.Min(upper, 1));
            if (lower > upper && !column.IsSemi)
            {
                var hint = column.Lower is null ? " A lower bound is 0 unless the file gives another, such as -inf." : "";
                warnings.AddCrossed(name, lower, upper, LpScanner.Place(column.Line), hint);
            }

            if (lower > upper && column.IsSemi)
                warnings.AddForcedOff(name, lower, upper, LpScanner.Place(column.Line));
            if (!column.IsUsed)
                WarnOfUnused(column, isFirst: unused++ == 0);
            model.AddVariable(name, column.Type, lower, upper);
        }
    }

    /// <summary>Only the first gets a guess at what was meant, because each guess looks at every name.</summary>
    private void WarnOfUnused(Column column, bool isFirst)
    {
        var name = names[column.Index];
        var hint = isFirst ? Wording.DidYouMean(name, columns.Where(other => other.IsUsed).Select(other => names[other.Index])) : "";
        warnings.Add("unused-variable", $"{Wording.Quote(name)} is in neither the objective nor a row.{hint}", LpScanner.Place(column.Line));
    }

    private Column Read()
    {
        if (scanner.Current.Kind != LpTokenKind.Name)
            throw scanner.Expected("a variable");
        var column = Slot(scanner.BytesOf(scanner.Current)) ?? Declare(scanner.Current);
        scanner.Advance();
        return column;
    }

    private Column Declare(in LpToken token)
    {
        Reading.RequireVariables(columns.Count + 1);
        var name = scanner.TextOf(token);
        if (scanner.IsInfinity(token) || scanner.IsWord(token, "nan"u8))
            throw scanner.Error($"{Wording.Quote(name)} is neither a finite number nor a possible name.");
        if (name.Length > InputLimits.NameLength)
            throw scanner.Error($"The name {Wording.Quote(name)} is longer than {InputLimits.NameLength} characters.");
        if (name.AsSpan().IndexOfAny(Lookalikes) is >= 0 and var position)
        {
            throw scanner.Error(
                $"{Wording.Quote(name)} has the character U+{(int)name[position]:X4} in it. Write spaces and operators in ASCII.");
        }

        var column = new Column(columns.Count, scanner.BytesOf(token).ToArray());
        columns.Add(column);
        names.Add(name);
        Slot(column.Name) = column;
        if (2 * columns.Count > slots.Length)
        {
            slots = new Column?[4 * slots.Length];
            columns.ForEach(known => Slot(known.Name) = known);
        }

        return column;
    }

    /// <summary>The slot that holds a name, or the empty one where it belongs.</summary>
    private ref Column? Slot(ReadOnlySpan<byte> name)
    {
        var hash = new HashCode();
        hash.AddBytes(name);
        var slot = hash.ToHashCode() & (slots.Length - 1);
        while (slots[slot] is { } column && !name.SequenceEqual(column.Name))
            slot = (slot + 1) & (slots.Length - 1);
        return ref slots[slot];
    }

    private sealed record Column(int Index, byte[] Name)
    {
        public double? Lower { get; set; }

        public double? Upper { get; set; }

        /// <summary>The line of its last bound, or else of the first list that has it.</summary>
        public int Line { get; set; }

        public bool IsUsed { get; set; }

        public bool IsInteger { get; set; }

        public bool IsBinary { get; set; }

        public bool IsSemi { get; set; }

        public VariableType Type => (IsSemi, IsInteger) switch
        {
            (true, true) => VariableType.Semiinteger,
            (true, false) => VariableType.Semicontinuous,
            (false, true) => IsBinary ? VariableType.Binary : VariableType.Integer,
            (false, false) => VariableType.Continuous,
        };
    }
}
