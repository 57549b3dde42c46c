using PerspectiveApi.Formats.Text;
using PerspectiveApi.Modeling;
using PerspectiveApi.Modeling.Input;

namespace PerspectiveApi.Formats.Nl;

/// <summary>Reads AMPL's .nl format, text or binary, segment by segment.</summary>
public sealed class NlReader
{
    private readonly WarningList warnings = new();
    private readonly NlHeader header;
    private readonly NlScanner scanner;
    private readonly NlGraph graph;
    private readonly NlExpressions expressions;
    private readonly NlHints hints;
    private readonly NlFunctions rows;
    private readonly NlFunctions objectives;
    private List<NlBounds>? variableBounds;
    private List<NlBounds>? rowBounds;
    private Sense sense;

    private NlReader(ReadOnlyMemory<byte> bytes)
    {
        var text = new NlTextScanner(bytes);
        header = new NlHeader(text, bytes.Length);
        scanner = header.IsBinary ? new NlBinaryScanner(bytes, text.Offset, header.IsBigEndian) : text;
        graph = new NlGraph(scanner);
        expressions = new NlExpressions(scanner, header, graph);
        hints = new NlHints(scanner, header, warnings);
        rows = new NlFunctions(scanner, "a constraint", header.Rows);
        objectives = new NlFunctions(scanner, "an objective", header.Objectives);
    }

    /// <param name="bytes">The file, unpacked.</param>
    /// <param name="variableNames">The <c>.col</c> file. Without it, or the comments of an export, they are v0, v1 and so on.</param>
    /// <param name="rowNames">The <c>.row</c> file. Without it, or the comments of an export, they are #0, #1 and so on.</param>
    /// <exception cref="InvalidInputException">Gives the line or byte offset of the first fault, and its cause.</exception>
    /// <exception cref="UnsupportedException">Names an operator or a kind of constraint that a model cannot hold.</exception>
    public static ParsedModel Read(ReadOnlyMemory<byte> bytes, NlNames? variableNames = null, NlNames? rowNames = null)
    {
        var reader = new NlReader(Utf8Text.Unchecked(bytes));
        while (!reader.scanner.AtEnd)
            reader.ReadSegment();
        reader.RequireEverySegment();
        return reader.Build(variableNames, rowNames);
    }

    private void ReadSegment()
    {
        const string What = "the letter of a segment";
        switch (scanner.ReadKey(What))
        {
            case 'C':
                rows.ReadExpression(rows.ReadIndex(), expressions);
                break;
            case 'O':
                ReadObjective();
                break;
            case 'V':
                expressions.ReadDefinition();
                break;
            case 'J':
                rows.ReadLinearPart(header.Variables);
                break;
            case 'G':
                objectives.ReadLinearPart(header.Variables);
                break;
            case 'b':
                variableBounds = variableBounds is null ? NlBounds.ReadSegment(scanner, header.Variables, ofRows: false) : throw Repeated('b');
                break;
            case 'r':
                rowBounds = rowBounds is null ? NlBounds.ReadSegment(scanner, header.Rows, ofRows: true) : throw Repeated('r');
                break;
            case 'x':
                hints.ReadStartValues();
                break;
            case 'd':
                hints.SkipStartDuals();
                break;
            case 'k':
                hints.SkipColumnCounts();
                break;
            case 'S':
                hints.ReadSuffix();
                break;
            case 'F':
                throw ImportedFunction();
            case 'L':
                throw scanner.Unsupported("logical constraints");
            case var key:
                throw scanner.UnexpectedKey(What, key);
        }
    }

    private void ReadObjective()
    {
        var index = objectives.ReadIndex();
        var isMaximized = scanner.ReadIndex("a sense", 2) == 1;
        if (index == 0)
            sense = isMaximized ? Sense.Maximize : Sense.Minimize;
        else
            warnings.Add("ignored-objective", $"The objective O{index} is ignored: only the first is used.", scanner.PlaceOf(scanner.Position));
        objectives.ReadExpression(index, expressions);
    }

    private UnsupportedException ImportedFunction()
    {
        scanner.ReadCount("the index of a function");
        scanner.ReadCount("the kind of a function");
        scanner.ReadInteger("the number of arguments of a function");
        return scanner.Unsupported($"the imported function {Wording.Quote(scanner.ReadName("the name of a function"))}");
    }

    private InvalidInputException Repeated(char key) => scanner.Error($"This is the second {key} segment.");

    /// <summary>The format has no end mark, so only the header shows that a file was cut between two segments.</summary>
    private void RequireEverySegment()
    {
        var missing = variableBounds is null ? "b"
            : rowBounds is null && header.Rows > 0 ? "r"
            : rows.FirstWithoutExpression(header.NonlinearRows) is >= 0 and var row ? $"C{row}"
            : objectives.FirstWithoutExpression(header.Objectives) is >= 0 and var objective ? $"O{objective}"
            : null;
        if (missing is not null)
            throw scanner.Error($"The file ends without the segment {missing}. It may be cut short.");
        RequireNonzeros('J', rows.Nonzeros, header.RowNonzeros);
        RequireNonzeros('G', objectives.Nonzeros, header.ObjectiveNonzeros);
    }

    private void RequireNonzeros(char key, int found, int declared)
    {
        if (found != declared)
            throw scanner.Error($"The {key} segments have {found} terms, but line 8 declares {declared}. The file may be cut short.");
    }

    private ParsedModel Build(NlNames? variableFile, NlNames? rowFile)
    {
        var names = variableFile?.Read(header.Variables, "variables") ?? NlBounds.NamesOf(scanner, variableBounds)
            ?? [.. Enumerable.Range(0, header.Variables).Select(index => $"v{index}")];
        var rowNames = rowFile?.Read(header.Rows, "constraints", spare: header.Objectives) ?? NlBounds.NamesOf(scanner, rowBounds);
        var model = new ModelBuilder(header.Name);
        for (var variable = 0; variable < header.Variables; variable++)
            AddVariable(model, variable, names[variable]);

        var terms = new NlTerms(scanner, graph);
        if (header.Objectives > 0)
            model.SetObjective(sense, objectives.Build(0, terms, names));
        for (var row = 0; row < header.Rows; row++)
        {
            var (name, bounds) = (rowNames?[row] ?? $"#{row}", rowBounds![row]);
            bounds.WarnIfCrossed(scanner, name, warnings);
            model.AddConstraint(name, rows.Build(row, terms, names, bounds.Lower, bounds.Upper), bounds.Lower, bounds.Upper);
        }

        hints.AddSetsTo(model, names);
        return new ParsedModel(model.Build(), warnings.Build()) { Start = hints.StartOf(names) };
    }

    private void AddVariable(ModelBuilder model, int variable, string name)
    {
        var (bounds, type) = (variableBounds![variable], VariableType.Continuous);
        if (header.DeclaresBinary(variable))
            (bounds, type) = (bounds with { Lower = Math.Max(bounds.Lower, 0), Upper = Math.Min(bounds.Upper, 1) }, VariableType.Binary);
        else if (header.DeclaresInteger(variable))
            type = bounds is { Lower: >= 0, Upper: <= 1 } ? VariableType.Binary : VariableType.Integer;
        bounds.WarnIfCrossed(scanner, name, warnings);
        model.AddVariable(name, type, bounds.Lower, bounds.Upper);
    }
}
