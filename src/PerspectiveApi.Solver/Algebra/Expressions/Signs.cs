namespace PerspectiveApi.Solving.Algebra;

/// <summary>A vertex's range overlooks that its parts share a leaf, as in √(x² + 1) − x. Over smaller boxes that matters less.</summary>
internal static class Signs
{
    /// <summary>Each box takes a few passes over the vertex.</summary>
    private const int MostBoxes = 1000;

    /// <summary>So many boxes search the ranges of this many leaves closely.</summary>
    private const int FewLeaves = 3;

    /// <summary>
    /// Looks for a point at which a vertex is negative and no condition is, by halving the boxes in which the ranges leave that open. When the
    /// boxes run out first, the answer is no only for a vertex of few leaves.
    /// </summary>
    public static bool MayBeNegative(Graph graph, Vertex vertex, IReadOnlyList<Vertex> conditions)
    {
        var leaves = vertex.Leaves().ToList();
        var places = leaves.Index().ToDictionary(entry => entry.Item, entry => entry.Index);
        if (leaves.Count == 0 || !leaves.TrueForAll(leaf => leaf.Range.IsBounded) || (vertex.IsAffine && conditions.Count == 0))
            return vertex.Range.Lower < 0;
        Interval RangeOf(Vertex part, Interval[] box) =>
            graph.Substitute(part, leaf => places.TryGetValue(leaf, out var place) ? graph.Leaf(leaf.Column, box[place]) : leaf).Range;
        bool IsOpen(Interval[] box) => RangeOf(vertex, box).Lower < 0 && conditions.All(condition => RangeOf(condition, box).Upper >= 0);
        bool IsNegativeAt(Interval[] box, Func<Interval, double> choose) => Array.ConvertAll(box, side => Interval.At(choose(side))) is var point
            && RangeOf(vertex, point).Upper < 0 && IsOpen(point);
        var boxes = new Queue<Interval[]>([[.. leaves.Select(leaf => leaf.Range)]]);
        for (var count = 0; count < MostBoxes && boxes.TryDequeue(out var box); count++)
        {
            if (!IsOpen(box))
                continue;
            if (IsNegativeAt(box, side => side.Lower) || IsNegativeAt(box, side => side.Upper))
                return true;
            var widest = Enumerable.Range(0, box.Length).MaxBy(place => box[place].Width == 0 ? 0 : box[place].Width / leaves[place].Range.Width);
            var middle = (box[widest].Lower + box[widest].Upper) / 2;
            foreach (var half in new[] { box[widest] with { Upper = middle }, box[widest] with { Lower = middle } })
                boxes.Enqueue([.. box.Select((side, place) => place == widest ? half : side)]);
        }

        return boxes.Count > 0 && leaves.Count > FewLeaves;
    }
}
