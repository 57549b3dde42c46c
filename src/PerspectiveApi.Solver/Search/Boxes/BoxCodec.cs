using System.Buffers;

namespace PerspectiveApi.Solving.Search;

/// <summary>Writes the bound changes of one tree as the sides of boxes, and reads them back.</summary>
internal sealed class BoxCodec
{
    private const int None = -1;

    private readonly BoxMap map;
    private readonly int[] variables;
    private readonly int[] places;
    private readonly Dictionary<string, int> byName = [];
    private readonly ArrayBufferWriter<byte> buffer = new();

    public BoxCodec(BoxMap map)
    {
        this.map = map;
        places = [.. map.Decisions.Select(decision => decision is not null && byName.TryAdd(decision.Name, byName.Count) ? byName.Count - 1 : None)];
        variables = [.. Enumerable.Range(0, places.Length).Where(variable => places[variable] != None)];
        Names = Array.ConvertAll(variables, variable => map.Decisions[variable]!.Name);
    }

    public string[] Names { get; }

    public byte[] SidesOf(ISubproblem subproblem)
    {
        foreach (var change in map.DecidedIn(subproblem))
            Write(change);
        return Flush();
    }

    public byte[] SidesOf(Node node)
    {
        foreach (var change in node.Changes)
            Write(change with { Variable = map.OriginOf(node.Subproblem, change.Variable) });
        return Flush();
    }

    /// <summary>False if the node's subproblem rules the sides out.</summary>
    public bool TryRestrict(Node node, byte[] sides)
    {
        for (var position = 0; position < sides.Length;)
        {
            var side = PackedSides.Read(sides, ref position);
            var variable = variables[side.Decision];
            var value = side.Value / map.Decisions[variable]!.Unit;
            var change = side.IsUpper
                ? new BoundChange(variable, double.NegativeInfinity, value)
                : new BoundChange(variable, value, double.PositiveInfinity);
            if (!map.TryRestrict(node, change))
                return false;
        }

        return true;
    }

    /// <summary>Another tree's boxes in this one's decisions, without the sides on those that it lacks.</summary>
    /// <param name="lacking">Is told the name of each.</param>
    public List<BoxGroup> Translate(OpenTree tree, Action<string>? lacking = null)
    {
        if (tree.Decisions.SequenceEqual(Names))
            return tree.Groups;
        var own = Array.ConvertAll(tree.Decisions, name => byName.GetValueOrDefault(name, None));
        byte[] Translated(byte[] sides)
        {
            for (var position = 0; position < sides.Length;)
            {
                var side = PackedSides.Read(sides, ref position);
                if (own[side.Decision] == None)
                    lacking?.Invoke(tree.Decisions[side.Decision]);
                else
                    PackedSides.Write(buffer, side with { Decision = own[side.Decision] });
            }

            return Flush();
        }

        return tree.Groups.ConvertAll(group =>
            new BoxGroup(Translated(group.Sides), group.Boxes.ConvertAll(box => box with { Sides = Translated(box.Sides) })));
    }

    public List<BranchingRecord> RecordsOf(PseudoCosts costs) =>
    [
        .. from place in Enumerable.Range(0, variables.Length)
           from isUp in (bool[])[false, true]
           let average = costs.Of(variables[place], isUp)
           where average.Count > 0
           select new BranchingRecord(place, isUp, average.Sum, average.Count),
    ];

    public void Teach(PseudoCosts costs, OpenTree tree)
    {
        foreach (var (decision, isUp, sum, count) in tree.Branchings)
        {
            if (byName.TryGetValue(tree.Decisions[decision], out var place))
                costs.Adopt(variables[place], isUp, new PseudoCosts.Average(sum, count));
        }
    }

    private void Write(BoundChange change)
    {
        if (change.Variable >= places.Length || places[change.Variable] is var place && place == None)
            return;
        var decision = map.Decisions[change.Variable]!;
        if (change.Lower > decision.Range.Lower)
            PackedSides.Write(buffer, new BoxSide(place, IsUpper: false, change.Lower * decision.Unit));
        if (change.Upper < decision.Range.Upper)
            PackedSides.Write(buffer, new BoxSide(place, IsUpper: true, change.Upper * decision.Unit));
    }

    private byte[] Flush()
    {
        var sides = buffer.WrittenSpan.ToArray();
        buffer.ResetWrittenCount();
        return sides;
    }
}
