using PerspectiveApi.Formats.Text;
using PerspectiveApi.Modeling.Input;
using PerspectiveApi.Templates.Parts;

namespace PerspectiveApi.Templates.Networks;

/// <summary>Reads a DIMACS minimum-cost flow file as a network whose arcs are always open. Nodes and arcs are named by their numbers.</summary>
internal sealed class DimacsReader
{
    public const string Format = "dimacs";

    private const string ProblemLine = "'p min NODES ARCS'";

    private readonly WordScanner words;
    private readonly Dictionary<int, double> supplies = [];
    private readonly List<Arc> arcs = [];
    private (string Place, int Nodes, int Arcs)? header;

    private DimacsReader(ReadOnlyMemory<byte> bytes) => words = new WordScanner(bytes, isByLine: true);

    public static Problem Read(ReadOnlyMemory<byte> bytes) => new NetworkProblem(new DimacsReader(bytes).ReadNetwork(), []);

    private NetworkInput ReadNetwork()
    {
        while (words.NextLine())
            ReadLine();
        var (place, _, arcCount) = header ?? throw words.Error($"The file has no line {ProblemLine}.");
        if (arcs.Count < arcCount)
            throw new InvalidInputException(place, $"This line announces {arcCount} arcs, but the file has {arcs.Count}.");

        // Only the nodes that the file mentions are kept, so a huge count costs no memory.
        int[] numbers = [.. supplies.Keys.Union(arcs.Select(arc => arc.From)).Union(arcs.Select(arc => arc.To)).Order()];
        Reading.RequireConstraints(numbers.Length);
        var nodes = Array.ConvertAll(numbers, number => new Node($"{number}", supplies.GetValueOrDefault(number)));
        if (NetworkInput.Imbalance(nodes) is { } cause)
            throw new InvalidInputException(place, cause);
        return new NetworkInput(
            null, nodes, arcs.ConvertAll(arc => arc with { From = Array.BinarySearch(numbers, arc.From), To = Array.BinarySearch(numbers, arc.To) }));
    }

    private void ReadLine()
    {
        var kind = words.Word("a letter");
        switch (kind.ToLowerInvariant())
        {
            case ['c', ..]:
                words.SkipRestOfLine();
                break;
            case "p":
                ReadHeader();
                break;
            case "n" or "a" when header is null:
                throw words.Error($"The line {ProblemLine} must come before the nodes and arcs.");
            case "n":
                ReadSupply();
                break;
            case "a":
                ReadArc();
                break;
            default:
                throw words.Error($"A line of a DIMACS file starts with c, p, n or a and a space, but this starts with {Wording.Quote(kind)}.");
        }
    }

    private void ReadHeader()
    {
        if (header is { Place: var earlier })
            throw words.Error($"The problem was already announced on {earlier}.");
        if (words.Word("the problem type 'min'") is var type && !type.Equals("min", StringComparison.OrdinalIgnoreCase))
        {
            var message = $"The DIMACS problem type is {Wording.Quote(type)}. This version reads only 'min', minimum-cost flow.";
            throw new UnsupportedException(UnsupportedException.Model, message, $"line {words.Line}");
        }

        var nodes = words.WholeNumber("a number of nodes", 1, int.MaxValue);
        header = ($"line {words.Line}", nodes, words.WholeNumber("a number of arcs", 1, int.MaxValue));
        words.End("the number of arcs");
    }

    private void ReadSupply()
    {
        var node = ReadNode();
        Reading.RequireConstraints(supplies.Count + 1);
        if (!supplies.TryAdd(node, words.Number("a supply", -Amounts.Largest, Amounts.Largest)))
            throw words.Error($"The supply of node {node} is given twice.");
        words.End("the supply");
    }

    private void ReadArc()
    {
        if (arcs.Count == header?.Arcs)
            throw words.Error($"This is one arc more than the {arcs.Count} that {header?.Place} announces.");
        Reading.RequireVariables(arcs.Count + 1);
        var (from, to) = (ReadNode(), ReadNode());
        var least = words.Number("a least flow", -Amounts.Largest, Amounts.Largest);
        var capacity = words.Number("a capacity", 0, Amounts.Largest);
        var cost = words.Number("a cost", -Amounts.Largest, Amounts.Largest);
        words.End("the cost");
        if (least > capacity)
            throw words.Error($"The least flow {least} exceeds the capacity {capacity}.");
        arcs.Add(new Arc($"{arcs.Count + 1}", from, to, least, capacity, new Costs(0, cost, 0), AlwaysOpen: true));
    }

    private int ReadNode() => words.WholeNumber("a node", 1, header?.Nodes ?? 0);
}
