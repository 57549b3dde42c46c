using System.Runtime.InteropServices;
using PerspectiveApi.Formats.Algebra;
using PerspectiveApi.Modeling.Input;

namespace PerspectiveApi.Formats.Nl;

/// <summary>Reads prefix expressions and defined variables into the graph, with a stack of its own in place of recursion.</summary>
internal sealed class NlExpressions(NlScanner scanner, NlHeader header, NlGraph graph)
{
    private readonly NlOperators operators = new(scanner, graph);
    private readonly Dictionary<int, int> nodeOfVariable = [];
    private readonly Stack<(NlOperators.Code Code, int Start, long End)> waiting = [];
    private readonly List<int> operands = [];

    /// <summary>Reads one expression and returns its node.</summary>
    public int Read()
    {
        operands.Clear();
        do
        {
            ReadItem();
            while (waiting.TryPeek(out var top) && top.End == operands.Count)
            {
                var node = operators.Apply(waiting.Pop().Code, CollectionsMarshal.AsSpan(operands)[top.Start..]);
                CollectionsMarshal.SetCount(operands, top.Start);
                operands.Add(node);
            }
        }
        while (waiting.Count > 0);
        return operands[0];
    }

    /// <summary>Reads a <c>V</c> segment: linear terms, then an expression.</summary>
    public void ReadDefinition()
    {
        var variable = scanner.ReadIndex("a defined variable", header.Variables + header.DefinedVariables);
        if (variable < header.Variables || nodeOfVariable.ContainsKey(variable))
            throw scanner.Error($"The variable v{variable} exists already.");
        var count = scanner.ReadCount("the number of linear terms");
        scanner.ReadInteger("the place where the defined variable is used");
        scanner.EndRecord();
        List<int> terms = [];
        while (terms.Count < count)
        {
            Reading.CountTerms();
            var node = ReadVariable();
            terms.Add(graph.Scale(scanner.ReadNumber("a coefficient"), node));
            scanner.EndRecord();
        }

        var rest = Read();
        if (graph[rest] is not { Shape: Shape.Constant, Number: 0 })
            terms.Add(rest);
        nodeOfVariable[variable] = graph.Sum(CollectionsMarshal.AsSpan(terms));
    }

    private void ReadItem()
    {
        const string What = "an operator, a number or a variable";
        Reading.CountStep();
        var key = scanner.ReadKey(What);
        if (key == 'o')
        {
            var (code, count) = operators.Read();
            waiting.Push((code, operands.Count, operands.Count + count));
            return;
        }

        operands.Add(key switch
        {
            'v' => ReadVariable(),
            'n' => graph.Number(scanner.ReadNumber("a number")),
            'l' => graph.Number(scanner.ReadInteger("a whole number")),
            's' => graph.Number(scanner.ReadShortInteger("a whole number")),
            'f' => throw scanner.Unsupported("imported functions"),
            'h' => throw scanner.Unsupported("strings in expressions"),
            _ => throw scanner.UnexpectedKey(What, key),
        });
        scanner.EndRecord();
    }

    private int ReadVariable()
    {
        var variable = scanner.ReadIndex("a variable", header.Variables + header.DefinedVariables);
        if (nodeOfVariable.TryGetValue(variable, out var node))
            return node;
        if (variable >= header.Variables)
            throw scanner.Error($"The defined variable v{variable} is used before its V segment.");
        return nodeOfVariable[variable] = graph.Variable(variable);
    }
}
