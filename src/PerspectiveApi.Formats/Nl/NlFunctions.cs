using PerspectiveApi.Modeling;
using PerspectiveApi.Modeling.Input;

namespace PerspectiveApi.Formats.Nl;

/// <summary>The bodies of all rows, or of all objectives. Each has an expression and a linear part, in segments of their own.</summary>
/// <param name="kind">What an error calls one of them, with its article.</param>
internal sealed class NlFunctions(NlScanner scanner, string kind, int count)
{
    private readonly (int Node, int Position)?[] expressions = new (int, int)?[count];
    private readonly (int Start, int End, int Position)?[] linearParts = new (int, int, int)?[count];
    private readonly List<(int Variable, double Coefficient)> entries = [];

    public int Nonzeros => entries.Count;

    public int ReadIndex() => scanner.ReadIndex(kind, count);

    /// <summary>The first function below <paramref name="end"/> that has no expression, or −1.</summary>
    public int FirstWithoutExpression(int end) => Array.FindIndex(expressions, 0, end, expression => expression is null);

    /// <summary>Reads the rest of a <c>C</c> or <c>O</c> segment.</summary>
    public void ReadExpression(int index, NlExpressions reader)
    {
        if (expressions[index] is not null)
            throw scanner.Error($"This is the second expression of {kind}.");
        var position = scanner.Position;
        scanner.EndRecord();
        expressions[index] = (reader.Read(), position);
    }

    /// <summary>Reads a <c>J</c> or <c>G</c> segment.</summary>
    public void ReadLinearPart(int variables)
    {
        var index = ReadIndex();
        if (linearParts[index] is not null)
            throw scanner.Error($"This is the second linear part of {kind}.");
        var (start, position) = (entries.Count, scanner.Position);
        var length = scanner.ReadCount("the number of linear terms");
        scanner.EndRecord();
        while (entries.Count - start < length)
        {
            Reading.CountTerms();
            entries.Add((scanner.ReadIndex("a variable", variables), scanner.ReadNumber("a coefficient")));
            scanner.EndRecord();
        }

        linearParts[index] = (start, entries.Count, position);
    }

    /// <summary>One whole function. A row's bounds take part in the check for overflow.</summary>
    public Function Build(int index, NlTerms terms, IReadOnlyList<string> names, double lower = 0, double upper = 0)
    {
        var builder = new FunctionBuilder();
        var (start, end, position) = linearParts[index].GetValueOrDefault();
        for (var entry = start; entry < end; entry++)
            builder.AddLinear(entries[entry].Variable, entries[entry].Coefficient);
        if (expressions[index] is { } expression)
            terms.AddTo(builder, expression.Node, position = expression.Position);
        var function = builder.Build();
        return Overflow.Find(function, names, lower, upper) is { } cause ? throw scanner.Error(position, cause) : function;
    }
}
