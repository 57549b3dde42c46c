namespace PerspectiveApi.Verifying;

/// <summary>
/// Walks a proof's tree, depth first. Every solution ends in a leaf or in a part that a fixing drops, so the least of their bounds is a bound on
/// the whole. A part has the highest bound that was shown for it or for any box around it.
/// </summary>
internal sealed class ProofTree(Cost cost, Premises premises, ProofReader reader, Action watch)
{
    /// <summary>The changes to the box, the splits and the entries of diagonals that may be open at once.</summary>
    private const int MostOpen = 20_000_000;
    private const int DeepestSplit = 1_000_000;

    /// <summary>Up to this size, a whole number has an exact successor.</summary>
    private const double FarthestCut = 1e15;

    private readonly Box box = premises.Box;
    private readonly Minorant minorant = new(premises.Box);
    private readonly Stack<(int Mark, int Variable, Interval Side, Knowledge Known)> waiting = new();
    private readonly double[] point = new double[cost.Own.Length];
    private readonly int[] places = [.. Enumerable.Repeat(Box.None, cost.Own.Length)];
    private Knowledge known = new(double.NegativeInfinity, null, 0);
    private bool hasMinorant;
    private double least = double.PositiveInfinity;

    /// <summary>Reads to the last leaf, and returns the bound on the cost: +∞ if there is no solution, and −∞ if nothing is shown.</summary>
    public double Walk()
    {
        for (var isOpen = true; isOpen; reader.EndLine())
        {
            watch();
            if (reader.Takes("prices"u8))
                TakePrices();
            else if (reader.Takes("ray"u8))
                TakeRay();
            else if (reader.Takes("keep"u8))
                Keep();
            else if (reader.Takes("diagonal"u8))
                TakeDiagonal();
            else if (reader.Takes("split"u8))
                Split();
            else if (reader.Takes("leaf"u8))
                isOpen = CloseLeaf();
            else
                throw reader.Refusal(reader.IsAtEnd ? "The proof is cut off." : "Expected a step of the tree.");
        }

        return least;
    }

    /// <summary>With Q − D semidefinite, x'(Q − D)x lies above its tangent at any point. Variables that the diagonal lacks are 0 in both.</summary>
    private void TakePrices()
    {
        reader.Require(known.Diagonal is not null || cost.IsPlainlyConvex, "This objective needs a diagonal before any prices.");
        minorant.Start(cost);
        AddRows();
        Array.Clear(point);
        for (reader.Takes(" ;"u8); reader.HasItem;)
            point[premises.ReadModelVariable()] = reader.Number();
        var touches = new Dictionary<int, double?>();
        for (reader.Takes(" ;"u8); reader.HasItem;)
        {
            reader.Letter("");
            touches[reader.Index(cost.Squares.Count, "a square")] = reader.Number();
        }

        if (known.Diagonal is { } diagonal)
        {
            reader.Require(touches.Count == 0, "Under a diagonal, every square is touched at the point.");
            var listed = diagonal.ConvertAll(entry => point[entry.Variable]);
            Array.Clear(point);
            for (var place = 0; place < diagonal.Count; place++)
                minorant.AddRestOfSquare(diagonal[place].Variable, diagonal[place].Entry, point[diagonal[place].Variable] = listed[place]);
            minorant.AddProducts(cost, diagonal.ConvertAll(entry => entry.Variable).FindAll(variable => point[variable] != 0), point);
        }

        foreach (var (index, square) in cost.Squares.Index())
            minorant.AddSquare(square, point, touches.GetValueOrDefault(index));
        Raise();
    }

    private void TakeRay()
    {
        minorant.StartRay();
        AddRows();
        Raise();
    }

    private void AddRows()
    {
        while (reader.HasItem)
            minorant.AddRow(premises.ReadRow(), reader.Number());
    }

    private void Raise()
    {
        known = known with { Bound = Math.Max(known.Bound, minorant.Bound()) };
        hasMinorant = true;
    }

    private void TakeDiagonal()
    {
        var diagonal = new List<(int Variable, double Entry)>();
        while (reader.HasItem)
        {
            var variable = premises.ReadModelVariable();
            reader.Require(places[variable] == Box.None, "The diagonal names a variable twice.");
            reader.Require(diagonal.Count < Semidefinite.MostOrder, "The diagonal has over 5,000 entries.");
            places[variable] = diagonal.Count;
            diagonal.Add((variable, reader.Number()));
        }

        reader.Require(cost.Coupled.All(variable => places[variable] != Box.None || box.IsZero(variable)),
            "The diagonal leaves out a variable that has cross terms and need not be 0.");
        reader.Require(Semidefinite.Holds(cost, diagonal, places, watch), "Without this diagonal, the objective cannot be shown to be convex.");
        diagonal.ForEach(entry => places[entry.Variable] = Box.None);
        known = known with { Diagonal = diagonal, Entries = known.Entries + diagonal.Count };
    }

    /// <summary>Keeps one side of each cut. The last prices or ray bound the other side.</summary>
    private void Keep()
    {
        reader.Require(hasMinorant, "A fixing needs prices or a ray in the same node.");
        while (reader.HasItem)
        {
            var isAbove = reader.Takes(" >"u8);
            reader.Require(isAbove || reader.Takes(" <"u8), "Expected < or >.");
            var (variable, below, above) = ReadCut();
            least = Math.Min(least, Math.Max(known.Bound, minorant.BoundWithin(variable, isAbove ? below : above)));
            box.Restrict(variable, isAbove ? above : below);
        }
    }

    private void Split()
    {
        var (variable, below, above) = ReadCut();
        waiting.Push((box.Mark, variable, above, known));
        box.Restrict(variable, below);
        hasMinorant = false;
    }

    /// <summary>Moves on to the upper side of the last split. False when there is none.</summary>
    private bool CloseLeaf()
    {
        least = Math.Min(least, known.Bound);
        hasMinorant = false;
        if (!waiting.TryPop(out var next))
            return false;
        box.GoBackTo(next.Mark);
        box.Restrict(next.Variable, next.Side);
        known = next.Known;
        return true;
    }

    private (int Variable, Interval Below, Interval Above) ReadCut()
    {
        var (variable, cut) = (premises.ReadVariable(), reader.Number());
        var isInteger = box.IsInteger(variable);
        reader.Require(!isInteger || (double.IsInteger(cut) && Math.Abs(cut) <= FarthestCut), "An integer is cut at a whole number of up to 1e15.");
        reader.Require(waiting.Count < DeepestSplit && box.Mark + known.Entries < MostOpen, "The tree is too deep.");
        return (variable, Interval.AtMost(cut), Interval.AtLeast(isInteger ? cut + 1 : cut));
    }

    /// <summary>What has been shown for the box, and so holds for its parts.</summary>
    /// <param name="Entries">Of all the diagonals on the way to it.</param>
    private readonly record struct Knowledge(double Bound, List<(int Variable, double Entry)>? Diagonal, long Entries);
}
