namespace PerspectiveApi.Solving.Expressions;

/// <summary>A node's range overlooks that its parts share a leaf, as in √(x² + 1) − x. Over smaller boxes that matters less.</summary>
internal static class Signs
{
    /// <summary>Enough for one or two leaves. Each box takes a pass over the node.</summary>
    private const int MostBoxes = 2000;

    /// <summary>Tries to prove that a node is not negative wherever the conditions are not, by halving the widest range of a box.</summary>
    public static bool IsNeverNegative(Graph graph, Node node, IReadOnlyList<Node> conditions)
    {
        var leaves = node.Leaves().ToList();
        var places = leaves.Index().ToDictionary(entry => entry.Item, entry => entry.Index);
        var boxes = new Stack<Interval[]>([[.. leaves.Select(leaf => leaf.Range)]]);
        for (var count = 0; boxes.TryPop(out var box); count++)
        {
            Interval RangeOf(Node part) =>
                graph.Substitute(part, leaf => places.TryGetValue(leaf, out var place) ? graph.Leaf(leaf.Column, box[place]) : leaf).Range;
            var range = RangeOf(node);
            if (range.Lower >= 0 || conditions.Any(condition => RangeOf(condition).Upper < 0))
                continue;
            if (count >= MostBoxes || (range.Upper < 0 && conditions.All(condition => RangeOf(condition).Lower >= 0)) || leaves.Count == 0
                || !Array.TrueForAll(box, side => side.IsBounded))
            {
                return false;
            }

            var widest = Enumerable.Range(0, box.Length).MaxBy(place => box[place].Width == 0 ? 0 : box[place].Width / leaves[place].Range.Width);
            var middle = (box[widest].Lower + box[widest].Upper) / 2;
            foreach (var half in new[] { box[widest] with { Upper = middle }, box[widest] with { Lower = middle } })
                boxes.Push([.. box.Select((side, place) => place == widest ? half : side)]);
        }

        return true;
    }
}
