using PerspectiveApi.Formats.Text;
using PerspectiveApi.Modeling;
using PerspectiveApi.Modeling.Input;

namespace PerspectiveApi.Formats.Mps;

/// <summary>Reads MPS and QPS, free or fixed, section by section.</summary>
public sealed class MpsReader
{
    private static readonly string[] Sections =
    [
        "NAME", "OBJSENSE", "OBJSENS", "OBJNAME", "ROWS", "LAZYCONS", "COLUMNS", "RHS", "RANGES", "BOUNDS", "SOS", "QUADOBJ", "QMATRIX", "QSECTION",
        "QCMATRIX", "INDICATORS", "IMPORTANCES", "ENDATA",
    ];

    private static readonly string[] OtherSections =
        ["USERCUTS", "MODELCUTS", "DELAYEDROWS", "CSECTION", "GENCONS", "PWLOBJ", "PWLNAM", "PWLCON", "SETS", "REFROW", "SCENARIOS", "BRANCH"];

    /// <summary>The fields of fixed MPS, from column 0.</summary>
    private static readonly (int Start, int End)[] Fields = [(1, 3), (4, 12), (14, 22), (24, 36), (39, 47), (49, 61)];

    private readonly FileModel model = new();
    private readonly LineScanner lines;
    private readonly MpsRows rows;
    private readonly MpsColumns columns;
    private readonly MpsQuadratics quadratics;
    private readonly bool isFixed;
    private (string Name, string Place) section = ("", "");
    private int headingIndent;
    private bool hasStarredNames;
    private bool hasLateSense;

    private MpsReader(ReadOnlyMemory<byte> bytes, bool isFixed)
    {
        this.isFixed = isFixed;
        lines = new LineScanner(bytes, "*") { OnComment = ReadComment, IsRecord = StartsWithName };
        rows = new MpsRows(lines, model);
        columns = new MpsColumns(lines, model, rows);
        quadratics = new MpsQuadratics(lines, model, columns);
    }

    /// <summary>Only a name with a space in it needs the columns of fixed MPS, so they are tried when the words make no sense.</summary>
    /// <exception cref="InvalidInputException">Gives the line and cause of the first fault.</exception>
    /// <exception cref="UnsupportedException">Names a section that a model cannot hold.</exception>
    public static ParsedModel Read(ReadOnlyMemory<byte> bytes)
    {
        var free = new MpsReader(bytes, isFixed: false);
        try
        {
            return free.ReadModel();
        }
        catch (InvalidInputException) when (free.lines.Text.Length > 0 && FixedFields(free.lines.Text) is { } fields && fields.Any(HasSpace))
        {
            if (new MpsReader(bytes, isFixed: true).ReadPast(free.lines.Line) is { } parsed)
                return parsed;
            throw;
        }

        static bool HasSpace(string field) => field.Contains(' ');
    }

    /// <summary>The fields that are not empty, or null when the line has text between them.</summary>
    private static string[]? FixedFields(string line)
    {
        for (var column = 0; column < Math.Min(line.Length, Fields[^1].End + 1); column++)
        {
            if (line[column] == '\t' || (line[column] != ' ' && !Array.Exists(Fields, field => column >= field.Start && column < field.End)))
                return null;
        }

        var padded = line.PadRight(Fields[^1].End);
        string[] fields = [.. Fields.Select(field => padded[field.Start..field.End].Trim()).Where(field => field.Length > 0)];
        return fields.Length > 0 ? fields : null;
    }

    /// <summary>Null when this reading fails no later than the given line, and so explains no more than the one that failed there.</summary>
    private ParsedModel? ReadPast(int line)
    {
        try
        {
            return ReadModel();
        }
        catch (InvalidInputException) when (lines.Line <= line)
        {
            return null;
        }
    }

    private ParsedModel ReadModel()
    {
        var hasEnded = false;
        while (lines.Next())
        {
            if (Heading() is { } heading)
            {
                Open(heading);
                hasEnded = heading == "ENDATA" || (hasEnded && heading == "IMPORTANCES");
                continue;
            }

            if (isFixed)
                lines.Words = FixedFields(lines.Text) ?? lines.Words;
            ReadRecord();
        }

        if (!hasEnded)
            throw lines.Error(section.Name == "" ? "The input is empty." : "Expected 'ENDATA', but the file ends: it is cut short.");
        if (hasLateSense && model.Sense != Sense.Maximize)
            model.Warnings.Add("ignored-sense", "The comment '*SENSE:Maximize' counts only above the first section, so this minimises.", "line 1");
        rows.Finish();
        columns.Finish();
        return model.Build(lines.Place);
    }

    /// <summary>PuLP states the sense only in a comment above the first section. A section <c>OBJSENSE</c> overrules it.</summary>
    private void ReadComment(string comment)
    {
        if (!comment.Replace(" ", "", StringComparison.Ordinal).Equals("*SENSE:Maximize", StringComparison.OrdinalIgnoreCase))
            return;
        if (section.Name == "")
            model.Sense = Sense.Maximize;
        else
            hasLateSense = true;
    }

    /// <summary>A star that is further in than the headings begins a name, if more follows it at once and the line can be a record.</summary>
    private bool StartsWithName(string line, int indent, string[] words)
    {
        var isRecord = indent > headingIndent && words[0].AsSpan().ContainsAnyExcept('*')
            && (CanBeRecord(words) || (FixedFields(line) is { } fields && CanBeRecord(fields)));
        hasStarredNames |= isRecord;
        return isRecord;
    }

    /// <summary>One with a single mistyped word counts too, so that its fault is named.</summary>
    private bool CanBeRecord(string[] words)
    {
        var hasPairs = words is [_, _, _] or [_, _, _, _, _] or [_, _, _, ['$', ..], ..] or [_, _, _, _, _, ['$', ..], ..];
        var isEntry = hasPairs && (rows.IsKnown(words[1]) || LineScanner.TryNumber(words[2]) is not null);
        return section.Name switch
        {
            "OBJNAME" => words.Length == 1,
            "COLUMNS" => isEntry || columns.IsKnown(words[0]),
            "RHS" or "RANGES" => isEntry || rows.IsKnown(words[0]),
            "SOS" => words[0] == model.Sets.Current || columns.IsKnown(words[0]) || columns.IsKnown(words[0].Split(':')[0]),
            "QUADOBJ" or "QMATRIX" or "QSECTION" or "QCMATRIX" => columns.IsKnown(words[0]) || (isEntry && hasStarredNames),
            _ => false,
        };
    }

    /// <summary>A heading starts its line, but so may a record in free MPS, and a column may have the name of a section.</summary>
    private string? Heading()
    {
        var (words, isIndented) = (lines.Words, lines.IsIndented);
        if (isIndented && words.Length > 1 && section.Name != "" && (words.Length > 2 || section.Name is "SOS" or "IMPORTANCES"))
            return null;
        var word = words[0].ToUpperInvariant();
        var isColumn = columns.IsKnown(words[0]);
        if (Sections.Contains(word) || OtherSections.Contains(word))
        {
            var isRecord = words.Length switch
            {
                1 => isIndented && isColumn,
                2 => section.Name is "RHS" or "RANGES" && rows.IsKnown(words[0]) && LineScanner.TryNumber(words[1]) is not null,
                _ => section.Name != "" && (isColumn || (word is not ("QCMATRIX" or "QSECTION" or "CSECTION") && section.Name != "ENDATA")),
            };
            return isRecord ? null : word;
        }

        var expectsWord = section.Name is "OBJSENSE" or "OBJSENS" or "OBJNAME" || (section.Name == "SOS" && (isColumn || word is "S1" or "S2"));
        if (isIndented || words.Length > 1 || expectsWord || section.Name == "" || !word.All(char.IsAsciiLetter))
            return null;
        throw new UnsupportedException(UnsupportedException.Model,
            $"This version does not know the section {Wording.Quote(words[0])} of an MPS file.{Wording.DidYouMean(word, Sections)}", lines.Place);
    }

    private void Open(string heading)
    {
        quadratics.Close();
        var rest = lines.Text.Trim()[heading.Length..].Trim();
        section = (heading, lines.Place);
        headingIndent = lines.Indent;
        switch (heading)
        {
            case "NAME":
                model.SetName(model.Name ?? rest, lines.Place);
                break;
            case "OBJSENSE" or "OBJSENS" or "OBJNAME" when rest.Length > 0:
                lines.Words = [rest];
                ReadRecord();
                break;
            case "QUADOBJ" or "QMATRIX":
                quadratics.Open(heading, model.Objective);
                break;
            case "QSECTION" or "QCMATRIX":
                quadratics.Open(heading, rest.Length == 0 && heading == "QSECTION" ? model.Objective : rows.Find(rest).Row);
                break;
            case "IMPORTANCES":
                model.Warnings.Add("ignored-section", "The section 'IMPORTANCES' is ignored: it only suggests an order of branching.", lines.Place);
                break;
            case "ROWS" when model.Variables.Count > 0:
                throw lines.Error("The section 'ROWS' comes before 'COLUMNS', and a file holds one model.");
        }
    }

    private void ReadRecord()
    {
        switch (section.Name)
        {
            case "OBJSENSE" or "OBJSENS":
                model.Sense = lines.Words[0].ToUpperInvariant() switch
                {
                    "MIN" or "MINIMIZE" or "MINIMISE" => Sense.Minimize,
                    "MAX" or "MAXIMIZE" or "MAXIMISE" => Sense.Maximize,
                    _ => throw lines.Error(Wording.NotOneOf("sense", lines.Words[0], ["MIN", "MAX"])),
                };
                lines.End(1);
                break;
            case "OBJNAME":
                rows.ReadObjectiveName();
                break;
            case "ROWS" or "LAZYCONS":
                rows.ReadRow();
                break;
            case "COLUMNS":
                columns.ReadEntries();
                break;
            case "RHS" or "RANGES":
                rows.ReadSides(section.Name);
                break;
            case "BOUNDS":
                columns.ReadBound();
                break;
            case "SOS":
                columns.ReadInSet();
                break;
            case "QUADOBJ" or "QMATRIX" or "QSECTION" or "QCMATRIX":
                quadratics.ReadEntry();
                break;
            case "INDICATORS":
                columns.ReadIndicator();
                break;
            case "IMPORTANCES":
                break;
            case "" or "NAME":
                throw lines.Error($"Expected a heading of an MPS file, such as 'NAME' or 'ROWS', but found {Wording.Quote(lines.Words[0])}.");
            case "ENDATA":
                throw lines.Error($"Expected nothing after 'ENDATA', but found {Wording.Quote(lines.Words[0])}.");
            default:
                throw new UnsupportedException(
                    UnsupportedException.Model, $"This version does not support the section '{section.Name}' of an MPS file.", section.Place);
        }
    }
}
