using PerspectiveApi.Formats.Text;
using PerspectiveApi.Modeling;
using PerspectiveApi.Modeling.Input;

namespace PerspectiveApi.Formats.Lp;

/// <summary>Reads the CPLEX LP format, section by section.</summary>
public sealed class LpReader
{
    private readonly WarningList warnings = new();
    private readonly LpScanner scanner;
    private readonly LpVariables variables;
    private readonly LpHeadings headings;
    private readonly LpSums sums;
    private readonly LpRows rows;
    private readonly LpSets sets;

    private LpReader(ReadOnlyMemory<byte> text)
    {
        scanner = new LpScanner(text);
        variables = new LpVariables(scanner, warnings);
        headings = new LpHeadings(scanner, variables);
        sums = new LpSums(scanner, variables, headings);
        rows = new LpRows(scanner, variables, sums, warnings);
        sets = new LpSets(scanner, variables, rows);
    }

    /// <param name="bytes">The file, unpacked.</param>
    /// <exception cref="InvalidInputException">Gives the line and cause of the first fault.</exception>
    /// <exception cref="UnsupportedException">Names a section or a kind of row that a model cannot hold.</exception>
    public static ParsedModel Read(ReadOnlyMemory<byte> bytes) => new LpReader(Utf8Text.Unchecked(bytes)).ReadModel();

    private ParsedModel ReadModel()
    {
        var model = new ModelBuilder();
        ReadObjective(model);
        for (var heading = ReadHeading(); heading.Section != LpSection.End; heading = ReadHeading())
            ReadSection(heading);
        if (scanner.Current.Kind != LpTokenKind.EndOfFile)
            throw scanner.Expected("nothing after 'End'");
        if (variables.Names.Count == 0)
            throw scanner.Error("A problem needs at least one variable.");
        rows.RequireBinaryIndicators();
        variables.AddTo(model);
        rows.AddTo(model);
        sets.AddTo(model);
        return new ParsedModel(model.Build(), warnings.Build());
    }

    private void ReadObjective(ModelBuilder model)
    {
        if (scanner.Current.Kind == LpTokenKind.EndOfFile)
            throw scanner.Error("The input is empty.");
        var start = scanner.Current;
        var heading = headings.Read();
        if (heading?.Section == LpSection.Unsupported)
            throw Unsupported(heading);
        if (heading?.Section is not (LpSection.Minimize or LpSection.Maximize))
        {
            scanner.Current = start;
            throw scanner.Expected("the heading 'Minimize' or 'Maximize', which starts a CPLEX LP file");
        }

        rows.ReadLabel();
        var objective = sums.Read(isObjective: true);
        if (!headings.AtEndOfSection)
            throw scanner.Expected("+, - or a heading such as 'Subject To'");
        if (Overflow.Find(objective, variables.Names) is { } cause)
            throw LpScanner.Error(heading.Line, cause);
        model.SetObjective(heading.Section == LpSection.Maximize ? Sense.Maximize : Sense.Minimize, objective);
    }

    private LpHeading ReadHeading() => headings.Read() ?? throw scanner.Expected("'End'");

    private void ReadSection(LpHeading heading)
    {
        if (heading.Section is LpSection.Minimize or LpSection.Maximize)
            throw LpScanner.Error(heading.Line, "A file has one objective, but this starts a second.");
        while (!headings.AtEndOfSection)
        {
            if (heading.Section == LpSection.Unsupported)
                throw Unsupported(heading);
            if (heading.Section == LpSection.Rows)
                rows.ReadRow();
            else if (heading.Section == LpSection.Bounds)
                ReadBound();
            else if (heading.Section == LpSection.OrderedSets)
                sets.ReadNext();
            else
                ReadInList(heading.Section);
        }
    }

    private void ReadInList(LpSection section)
    {
        headings.RefuseMisspelt();
        variables.ReadInList(section);
    }

    /// <summary>Reads <c>[limit relation] name [relation limit]</c> or <c>name free</c>.</summary>
    private void ReadBound()
    {
        var line = scanner.Current.Line;
        var leadingLimit = scanner.TryReadLimit();
        var leading = leadingLimit is null ? (Relation?)null : scanner.ReadRelation();
        var variable = variables.ReadInBound();
        if (leading is { } first)
            variables.SetBound(variable, first.Mirrored(), leadingLimit!.Value, line);

        if (scanner.Current.Relation is { } relation)
        {
            if (leading is not null && (relation != leading || relation == Relation.Equal))
                throw scanner.Error("A range has <= twice or >= twice.");
            scanner.Advance();
            variables.SetBound(
                variable, relation, scanner.TryReadLimit() ?? throw scanner.Expected("a number or 'inf' as the bound"), line);
        }
        else if (leading is null)
        {
            if (!scanner.IsWord(scanner.Current, "free"u8))
            {
                throw LpScanner.Error(
                    line, $"Expected <=, >=, = or 'free' after {Wording.Quote(variables.Names[variable])}, which is not a section.");
            }
            scanner.Advance();
            variables.SetBound(variable, Relation.AtLeast, double.NegativeInfinity, line);
            variables.SetBound(variable, Relation.AtMost, double.PositiveInfinity, line);
        }
    }

    private static UnsupportedException Unsupported(LpHeading heading) => new(
        UnsupportedException.Model,
        $"This version does not support the section {Wording.Quote(heading.Title)} of an LP file.",
        LpScanner.Place(heading.Line));
}
