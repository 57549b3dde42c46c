using PerspectiveApi.Formats.Text;
using PerspectiveApi.Modeling.Input;

namespace PerspectiveApi.Formats.Mps;

/// <param name="Kind">N, L, G or E.</param>
/// <param name="Row">Null for an N row that is not the objective.</param>
internal sealed record MpsRow(char Kind, FileRow? Row)
{
    public double? Side { get; set; }

    public double? Range { get; set; }

    /// <summary>The last column that had an entry in it.</summary>
    public int LastColumn { get; set; } = -1;
}

/// <summary>The sections of an MPS file that declare rows and give their sides.</summary>
internal sealed class MpsRows(LineScanner lines, FileModel model)
{
    private readonly Dictionary<string, MpsRow> rows = [];
    private readonly Dictionary<string, string> vectorOfSection = [];
    private (string Name, string Place)? objective;

    public bool IsKnown(string name) => rows.ContainsKey(name);

    public MpsRow Find(string name) =>
        rows.GetValueOrDefault(name) ?? throw lines.Error($"Unknown row {Wording.Quote(name)}.{Wording.DidYouMean(name, rows.Keys)}");

    public void ReadObjectiveName()
    {
        lines.End(1);
        objective = rows.Count == 0 && objective is null
            ? (lines.Words[0], lines.Place)
            : throw lines.Error("'OBJNAME' gives one name, and comes before 'ROWS'.");
    }

    public void ReadRow()
    {
        var (kind, name) = (lines.Words[0].ToUpperInvariant(), lines.Word(1, "the name of a row after its type"));
        if (kind is not ("N" or "L" or "G" or "E"))
            throw lines.Error(Wording.NotOneOf("row type", lines.Words[0], ["N", "L", "G", "E"]));
        if (lines.Words is not [_, _, ['$', ..], ..])
            lines.End(2);
        if (IsKnown(name))
            throw lines.Error($"Two rows have the name {Wording.Quote(name)}.");
        Reading.RequireConstraints(rows.Count); // The objective is among them, and so are the N rows that are ignored.
        var row = kind != "N" ? model.AddRow(name, lines.Place) : (objective ??= (name, lines.Place)).Name == name ? model.Objective : null;
        if (row is null)
            model.Warnings.Add("ignored-objective", $"The N row {Wording.Quote(name)} is ignored: only one is the objective.", lines.Place);
        else
            row.Place = lines.Place;
        rows[name] = new MpsRow(kind[0], row);
    }

    /// <summary>Drops a comment, which starts with $ where the name of a second row could stand.</summary>
    public void DropComment()
    {
        var words = lines.Words;
        for (var index = 2; index < words.Length; index++)
        {
            if (words[index][0] == '$' && !IsKnown(words[index]))
            {
                lines.Words = words[..index];
                return;
            }
        }
    }

    /// <summary>Reads <c>[vector] row value [row value]</c>.</summary>
    public void ReadSides(string section)
    {
        DropComment();
        lines.End(5);
        var first = lines.Words.Length % 2;
        if (lines.Words.Length == 1 || (first == 0 && !IsKnown(lines.Words[0]) && IsKnown(lines.Words[1])))
            throw lines.Error("Expected a row and a number, but the line ends.");
        var entries = Enumerable.Range(0, lines.Words.Length / 2).Select(pair => first + 2 * pair)
            .Select(index => (Name: lines.Words[index], Row: Find(lines.Words[index]), Value: lines.Limit(index + 1, "a number"))).ToList();
        if (first == 1)
            RequireOneVector(section, lines.Words[0]);
        foreach (var (name, row, value) in entries)
        {
            if ((section == "RHS" ? row.Side : row.Range) is not null)
                throw lines.Error($"The row {Wording.Quote(name)} is in '{section}' twice.");
            if (section == "RHS")
                row.Side = value;
            else
                row.Range = row.Kind != 'N' ? value : throw lines.Error($"The N row {Wording.Quote(name)} cannot have a range.");
            row.Row?.Place = lines.Place;
        }
    }

    /// <summary>Some readers merge the vectors of a section, and others keep only the first.</summary>
    public void RequireOneVector(string section, string vector)
    {
        if (!vectorOfSection.TryAdd(section, vector) && vectorOfSection[section] is var first && first != vector)
        {
            throw new UnsupportedException(UnsupportedException.Model,
                $"'{section}' has a second vector, {Wording.Quote(vector)}, after {Wording.Quote(first)}. Keep one, or give both the same name.",
                lines.Place);
        }
    }

    public void Finish()
    {
        if (objective is var (name, place) && rows.GetValueOrDefault(name)?.Kind != 'N')
            throw new InvalidInputException(place, $"The objective {Wording.Quote(name)} is not an N row.");
        foreach (var entry in rows.Values)
        {
            if (entry.Row is not { } row)
                continue;
            if (entry.Kind == 'N')
            {
                row.Body.AddConstant(-entry.Side ?? 0);
                continue;
            }

            var (side, width) = (FileModel.AsLimit(entry.Side ?? 0), Math.Abs(FileModel.AsLimit(entry.Range ?? 0)));
            var isOpen = entry.Range is null && entry.Kind != 'E';
            (row.Lower, row.Upper) = entry.Kind == 'L' || (entry.Kind == 'E' && entry.Range < 0)
                ? (isOpen ? double.NegativeInfinity : side - width, side)
                : (side, isOpen ? double.PositiveInfinity : side + width);
        }
    }
}
