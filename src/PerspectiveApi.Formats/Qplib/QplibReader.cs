using PerspectiveApi.Formats.Text;
using PerspectiveApi.Modeling;
using PerspectiveApi.Modeling.Input;

namespace PerspectiveApi.Formats.Qplib;

/// <summary>Reads QPLIB's format: counted blocks in a fixed order. A quadratic entry (i, j, q) is ½·q·xi·xj, with no mirror image.</summary>
public sealed class QplibReader
{
    /// <summary>A file may declare this many variables or rows, and one more for each of its bytes.</summary>
    private const int FreeSize = 100_000;

    private readonly FileModel model = new();
    private readonly LineScanner lines;
    private readonly int largestSize;
    private int variableCount;
    private int rowCount;

    private QplibReader(ReadOnlyMemory<byte> bytes) => (lines, largestSize) = (new LineScanner(bytes, "#!%"), FreeSize + bytes.Length);

    /// <exception cref="InvalidInputException">Gives the line and cause of the first fault.</exception>
    /// <exception cref="UnsupportedException">It declares far more variables or rows than it could describe.</exception>
    public static ParsedModel Read(ReadOnlyMemory<byte> bytes) => new QplibReader(bytes).ReadModel();

    private ParsedModel ReadModel()
    {
        model.SetName(lines.Next() ? lines.Words[0] : throw lines.Error("The input is empty."), lines.Place);
        var type = Word("the problem's type").ToUpperInvariant();
        if (type is not ['L' or 'D' or 'C' or 'Q', 'C' or 'B' or 'M' or 'I' or 'G', 'N' or 'B' or 'L' or 'D' or 'C' or 'Q'])
            throw lines.Error($"Expected a type of three letters, such as QML, but found {Wording.Quote(lines.Words[0])}.");
        model.Sense = Word("the sense").ToUpperInvariant() switch
        {
            "MINIMIZE" or "MINIMISE" => Sense.Minimize,
            "MAXIMIZE" or "MAXIMISE" => Sense.Maximize,
            _ => throw lines.Error(Wording.NotOneOf("sense", lines.Words[0], ["minimize", "maximize"])),
        };
        var hasRows = type[2] is not ('N' or 'B');
        (variableCount, rowCount) = (Size("variables"), hasRows ? Size("constraints") : 0);
        Reading.RequireVariables(variableCount);
        Reading.RequireConstraints(rowCount);
        ReadObjective(isQuadratic: type[0] != 'L');
        var bodies = hasRows ? ReadBodies(isQuadratic: type[2] != 'L') : [];

        Next("the value for infinity", 1);
        var infinity = lines.Limit(0, "the value for infinity") is > 0 and var large ? large : throw lines.Error("Infinity must be positive.");
        double Limit(int word) => lines.Limit(word, "a bound") is var bound && Math.Abs(bound) >= infinity ? bound * double.PositiveInfinity : bound;
        var (rowLower, rowUpper) = hasRows ? (Vector("left sides", rowCount, Limit), Vector("right sides", rowCount, Limit)) : ([], []);
        var (lower, upper) = type[1] == 'B' ? ([], []) : (Vector("lower bounds", variableCount, Limit), Vector("upper bounds", variableCount, Limit));
        var kinds = type[1] is 'M' or 'G' ? Vector("variable types", variableCount, word => lines.WholeNumber(word, "a type", 0, 2)) : [];
        SkipStart(hasRows);
        var (names, rowNames) = (Names("variable names", variableCount), Names("constraint names", rowCount));
        if (lines.Next())
            throw lines.Error($"Expected nothing after the constraint names, but found {Wording.Quote(lines.Words[0])}.");

        for (var index = 0; index < variableCount; index++)
        {
            var variable = model.AddVariable(names[index].Name ?? $"x{index + 1}", names[index].Place ?? lines.Place);
            var kind = type[1] switch { 'C' => 0, 'I' => 1, 'B' => 2, _ => kinds[index].Value };
            if (type[1] != 'B')
                (variable.Lower, (variable.Upper, variable.Place)) = (lower[index].Value, upper[index]);
            variable.IsInteger = kind > 0;
            if (kind == 2)
                variable.MakeBinary();
        }

        for (var index = 0; index < rowCount; index++)
        {
            var row = model.AddRow(rowNames[index].Name, rowNames[index].Place ?? lines.Place);
            (row.Lower, (row.Upper, row.Place)) = (rowLower[index].Value, rowUpper[index]);
            foreach (var term in bodies[index] ?? [])
                _ = term.Second < 0 ? row.Body.AddLinear(term.First, term.Value) : row.Body.AddProduct(term.First, term.Second, term.Value);
        }

        return model.Build(lines.Place);
    }

    private void ReadObjective(bool isQuadratic)
    {
        var objective = model.Objective.Body;
        if (isQuadratic)
            Terms("quadratic terms in the objective", 3, () => objective.AddProduct(Variable(0), Variable(1), Coefficient(2) / 2));
        foreach (var (variable, (coefficient, _)) in Vector("linear terms in the objective", variableCount, Coefficient).Index())
            objective.AddLinear(variable, coefficient);
        Next("the objective's constant", 1);
        objective.AddConstant(Coefficient(0));
        model.Objective.Place = lines.Place;
    }

    /// <summary>The terms of each row, which gets its name only at the end of the file. A linear term has −1 as its second variable.</summary>
    private List<(int First, int Second, double Value)>?[] ReadBodies(bool isQuadratic)
    {
        var bodies = new List<(int, int, double)>?[rowCount];
        List<(int, int, double)> Row() => bodies[lines.WholeNumber(0, "a constraint", 1, rowCount) - 1] ??= [];
        if (isQuadratic)
            Terms("quadratic terms in the constraints", 4, () => Row().Add((Variable(1), Variable(2), Coefficient(3) / 2)));
        Terms("linear terms in the constraints", 3, () => Row().Add((Variable(1), -1, Coefficient(2))));
        return bodies;
    }

    /// <summary>These are hints for a local method.</summary>
    private void SkipStart(bool hasRows)
    {
        double Value(int word) => lines.Limit(word, "a start value");
        Vector("start values", variableCount, Value);
        if (hasRows)
            Vector("start duals of constraints", rowCount, Value);
        Vector("start duals of bounds", variableCount, Value);
    }

    /// <summary>A default, and a block of the entries that differ from it.</summary>
    private (double Value, string Place)[] Vector(string what, int length, Func<int, double> valueOfWord)
    {
        Next($"the default of the {what}", 1);
        var (vector, given) = (new (double, string)[length], new HashSet<int>());
        Array.Fill(vector, (valueOfWord(0), lines.Place));
        Block(what, 2, () => vector[NewIndex(length, given)] = (valueOfWord(1), lines.Place));
        return vector;
    }

    private (string? Name, string? Place)[] Names(string what, int length)
    {
        var (names, given) = (new (string?, string?)[length], new HashSet<int>());
        Block(what, 2, () => names[NewIndex(length, given)] = (lines.Word(1, "a name"), lines.Place));
        return names;
    }

    private int NewIndex(int length, HashSet<int> given) => lines.WholeNumber(0, "an index", 1, length) is var index && given.Add(index)
        ? index - 1
        : throw lines.Error($"The index {index} is in this block twice.");

    private void Terms(string what, int words, Action readTerm) => Block(what, words, () =>
    {
        Reading.CountTerms();
        readTerm();
    });

    /// <summary>A count, and that many lines.</summary>
    private void Block(string what, int words, Action readLine)
    {
        var expected = $"another of the {what}";
        for (var left = Count(what); left > 0; left--)
        {
            Next(expected, words);
            readLine();
        }
    }

    private int Size(string what) => Count(what) is var size && size <= largestSize
        ? size
        : throw LimitErrors.At(lines.Place, $"A file of this length may declare at most {largestSize:N0} {what}.");

    private int Count(string what)
    {
        Next($"the number of {what}", 1);
        return lines.WholeNumber(0, $"the number of {what}", 0, int.MaxValue);
    }

    private string Word(string expected)
    {
        Next(expected, 1);
        return lines.Words[0];
    }

    /// <summary>Any words may follow those of a record as a comment, but a number there shows that a count was wrong.</summary>
    private void Next(string expected, int words)
    {
        if (!lines.Next())
            throw lines.Error($"Expected {expected}, but the file ends: it is cut short.");
        if (lines.Words.Length > words && LineScanner.TryNumber(lines.Words[words]) is not null)
            throw lines.Error($"Expected {expected}, but the line has too many numbers. Check the counts above it, and the problem's type.");
    }

    private int Variable(int word) => lines.WholeNumber(word, "a variable", 1, variableCount) - 1;

    private double Coefficient(int word) => lines.Number(word, "a coefficient");
}
