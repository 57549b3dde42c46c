using System.Xml;
using PerspectiveApi.Formats.Text;
using PerspectiveApi.Modeling;
using PerspectiveApi.Modeling.Input;

namespace PerspectiveApi.Formats.Osil;

/// <summary>Reads the Optimization Services instance language.</summary>
public sealed class OsilReader
{
    /// <summary>Runs may add this many entries to a file, and one more for each of its bytes.</summary>
    private const int FreeRepeats = 1_000_000;

    private readonly FileModel model = new();
    private readonly XmlCursor xml;
    private readonly int expressionDepth;
    private long repeatsLeft;
    private int objectives;

    private OsilReader(XmlCursor xml, int expressionDepth, long repeatsLeft) =>
        (this.xml, this.expressionDepth, this.repeatsLeft) = (xml, expressionDepth, repeatsLeft);

    /// <exception cref="InvalidInputException">Gives the line and cause of the first fault.</exception>
    /// <exception cref="UnsupportedException">Names an element that a model cannot hold, or a limit.</exception>
    public static ParsedModel Read(ReadOnlyMemory<byte> bytes, int expressionDepth = InputLimits.ExpressionDepth)
    {
        try
        {
            using var xml = new XmlCursor(bytes);
            return new OsilReader(xml, expressionDepth, FreeRepeats + bytes.Length).ReadModel();
        }
        catch (XmlException error)
        {
            throw new InvalidInputException(
                $"line {Math.Max(error.LineNumber, 1)}", $"This is not well-formed XML. {error.Message[..Math.Min(error.Message.Length, 300)]}");
        }
    }

    private ParsedModel ReadModel()
    {
        xml.MoveToRoot();
        var start = xml.Name == "osil" ? xml.Place : throw xml.Error($"Expected the element 'osil', but found {Wording.Quote(xml.Name)}.");
        foreach (var part in xml.Children())
        {
            if (part is not ("instanceHeader" or "instanceData"))
                throw xml.Unsupported();
            foreach (var section in xml.Children())
            {
                if (part == "instanceData")
                    ReadSection(section);
                else if (section == "name")
                    model.SetName(xml.Text(), xml.Place);
                else
                    xml.Skip();
            }
        }

        xml.MoveToEnd();
        return model.Build(start);
    }

    private void ReadSection(string section)
    {
        switch (section)
        {
            case "variables":
                ReadList("numberOfVariables", "var", ReadVariables);
                break;
            case "objectives":
                ReadList("numberOfObjectives", "obj", ReadObjective);
                break;
            case "constraints":
                ReadList("numberOfConstraints", "con", ReadRows);
                break;
            case "linearConstraintCoefficients":
                ReadMatrix();
                break;
            case "quadraticCoefficients":
                ReadList("numberOfQuadraticTerms", "qTerm", ReadProduct);
                break;
            case "nonlinearExpressions":
                var expressions = new OsilExpressions(xml, model, expressionDepth);
                ReadList("numberOfNonlinearExpressions", "nl", () => Once(() => expressions.AddTo(Row())));
                break;
            case "specialOrderedSets":
                ReadList("numberOfSOS", "sos", () => Once(ReadSet));
                break;
            default:
                throw xml.Unsupported();
        }
    }

    private static int Once(Action read)
    {
        read();
        return 1;
    }

    /// <param name="readItem">Returns the number of entries that the element stands for.</param>
    private void ReadList(string counter, string item, Func<int> readItem)
    {
        var (declared, place) = (xml.Attribute(counter) is null ? (int?)null : xml.WholeNumber(counter, 0, int.MaxValue), xml.Place);
        if (xml.Children(item).Sum(_ => readItem()) is var found && found != (declared ?? found))
            throw new InvalidInputException(place, $"'{counter}' is {declared}, but {found} are listed.");
    }

    private int Repeats()
    {
        var count = xml.WholeNumber("mult", 1, int.MaxValue, 1);
        return (repeatsLeft -= count - 1) >= 0
            ? count
            : throw LimitErrors.At(xml.Place, $"'mult' may add {FreeRepeats:N0} entries to a file, and one for each byte. Write more of them out.");
    }

    /// <summary>The names of the entries that the current element stands for; null where it gives none.</summary>
    private (int Count, IEnumerable<string?> Each) RepeatedNames()
    {
        var (name, count) = (xml.Attribute("name"), Repeats());
        return (count, Enumerable.Range(0, count).Select(copy => name is null || count == 1 ? name : $"{name}[{copy}]"));
    }

    private int ReadVariables()
    {
        xml.Allow("name", "type", "lb", "ub", "mult", "init");
        var (names, type) = (RepeatedNames(), xml.Attribute("type") ?? "C");
        if (type is not ("C" or "B" or "I" or "D" or "J"))
            throw xml.Error(Wording.NotOneOf("variable type", type, ["C", "B", "I", "D", "J"]));
        var (lower, upper) = (xml.Limit("lb", 0), xml.Limit("ub", double.PositiveInfinity));
        foreach (var name in names.Each)
        {
            var variable = model.AddVariable(name ?? $"x{model.Variables.Count}", xml.Place);
            (variable.Lower, variable.Upper, variable.IsInteger, variable.IsSemi) = (lower, upper, type is "I" or "J", type is "D" or "J");
            if (type == "B")
                variable.MakeBinary();
        }

        xml.Leave();
        return names.Count;
    }

    private int ReadObjective()
    {
        xml.Allow("name", "maxOrMin", "constant", "weight", "numberOfObjCoef");
        var row = ++objectives == 1 ? model.Objective : new FileRow("", xml.Place);
        var sense = xml.Attribute("maxOrMin") switch
        {
            null or "min" => Sense.Minimize,
            "max" => Sense.Maximize,
            var other => throw xml.Error(Wording.NotOneOf("sense", other, ["min", "max"])),
        };
        if (objectives == 1)
            (model.Sense, row.Place) = (sense, xml.Place);
        else
            model.Warnings.Add("ignored-objective", $"Objective {objectives} is ignored: only the first is used.", xml.Place);
        if (objectives == 1 && xml.Number("weight", 1) != 1)
            model.Warnings.Add("ignored-weight", "The objective's weight is ignored: it only weighs objectives against each other.", xml.Place);
        row.Body.AddConstant(xml.Number("constant", 0));
        ReadList("numberOfObjCoef", "coef", () => Once(() =>
        {
            xml.Allow("idx");
            Reading.CountTerms();
            row.Body.AddLinear(Variable("idx"), xml.Finite(xml.Text()));
        }));
        return 1;
    }

    private int ReadRows()
    {
        xml.Allow("name", "lb", "ub", "constant", "mult");
        var (names, constant) = (RepeatedNames(), xml.Number("constant", 0));
        var (lower, upper) = (xml.Limit("lb", double.NegativeInfinity), xml.Limit("ub", double.PositiveInfinity));
        foreach (var row in names.Each.Select(name => model.AddRow(name, xml.Place)))
        {
            (row.Lower, row.Upper) = (lower, upper);
            if (constant != 0)
                row.Body.AddConstant(constant);
        }

        xml.Leave();
        return names.Count;
    }

    /// <summary>A compressed matrix: by columns if it has <c>rowIdx</c>, and by rows if it has <c>colIdx</c>.</summary>
    private void ReadMatrix()
    {
        var (place, vectors) = (xml.Place, new Dictionary<string, List<double>>());
        foreach (var name in xml.Children())
        {
            if (name is not ("start" or "rowIdx" or "colIdx" or "value"))
                throw xml.Unsupported();
            if (!vectors.TryAdd(name, ReadVector(name switch { "rowIdx" => model.Rows.Count, "colIdx" => model.Variables.Count, _ => null })))
                throw xml.Error($"The matrix has '{name}' twice.");
        }

        if (vectors.Values.All(vector => vector.Count == 0))
            return;
        var isByRows = vectors.ContainsKey("colIdx");
        if (vectors.Count != 3 || !vectors.TryGetValue("start", out var starts) || !vectors.TryGetValue("value", out var values))
            throw new InvalidInputException(place, "The matrix needs 'start', 'value', and either 'rowIdx' or 'colIdx'.");
        var (indices, lines) = (vectors[isByRows ? "colIdx" : "rowIdx"], isByRows ? model.Rows.Count : model.Variables.Count);
        if (indices.Count != values.Count)
            throw new InvalidInputException(place, $"The matrix has {indices.Count} indices, but {values.Count} values.");
        if (starts.Count != lines + 1 || starts[0] != 0 || starts[^1] != values.Count
            || starts.Zip(starts.Skip(1)).Any(pair => pair.First > pair.Second || !double.IsInteger(pair.First)))
        {
            throw new InvalidInputException(place, $"'start' needs {lines + 1} whole numbers that rise from 0 to {values.Count}.");
        }

        Reading.CountTerms(values.Count);
        for (var line = 0; line < lines; line++)
        {
            for (var entry = (int)starts[line]; entry < starts[line + 1]; entry++)
                model.Rows[isByRows ? line : (int)indices[entry]].Body.AddLinear(isByRows ? (int)indices[entry] : line, values[entry]);
        }
    }

    /// <param name="range">The number of things that its entries are indices of, if they are.</param>
    private List<double> ReadVector(int? range)
    {
        List<double> vector = [];
        foreach (var _ in xml.Children("el"))
        {
            xml.Allow("mult", "incr");
            var (count, step, first) = (Repeats(), xml.Number("incr", 0), xml.Finite(xml.Text()));
            Reading.RequireTerms(vector.Count + (long)count);
            for (var copy = 0; copy < count; copy++)
                vector.Add(range is { } end ? xml.Whole(first + copy * step, "an index", 0, end - 1) : first + copy * step);
        }

        return vector;
    }

    private int ReadProduct()
    {
        xml.Allow("idx", "idxOne", "idxTwo", "coef");
        Reading.CountTerms();
        Row().Body.AddProduct(Variable("idxOne"), Variable("idxTwo"), xml.Number("coef", 1));
        xml.Leave();
        return 1;
    }

    private void ReadSet()
    {
        xml.Allow("name", "type", "numberOfVar", "order");
        model.Sets.Open(xml.Attribute("name"), xml.WholeNumber("type", 1, 2, 1), xml.Place);
        ReadList("numberOfVar", "var", () => Once(() =>
        {
            xml.Allow("idx");
            model.Sets.Add(Variable("idx"), null, xml.Place);
            xml.Leave();
        }));
    }

    private int Variable(string attribute) => xml.WholeNumber(attribute, 0, model.Variables.Count - 1);

    /// <summary>The objectives count down from −1. All but the first are ignored.</summary>
    private FileRow Row() => xml.WholeNumber("idx", -objectives, model.Rows.Count - 1) switch
    {
        >= 0 and var row => model.Rows[row],
        -1 => model.Objective,
        _ => new FileRow("", xml.Place),
    };
}
