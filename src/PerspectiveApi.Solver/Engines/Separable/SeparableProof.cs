using PerspectiveApi.Solving.Search;

namespace PerspectiveApi.Solving.Engines.Separable;

/// <summary>The steps of the knapsack, flow and facility engines in a proof: their prices, and rays where it finds no flow.</summary>
internal sealed class SeparableProof(ProofLog log, SeparableForm form) : NodeProof(log)
{
    /// <summary>What a solve has shown of the node.</summary>
    /// <param name="ceiling">A bound that reaches this shows that there is no solution.</param>
    public void Solved(Pricer pricer, double ceiling)
    {
        if (double.IsFinite(pricer.Bound))
            Write(pricer.Prices, pricer, isRay: false);
        if (!(pricer.Bound >= ceiling))
            return;
        if (Array.Find(pricer.Problem.ExtraRows, row => row.RoomIn(pricer.States).Room < 0) is { } broken)
            WriteRay(broken);
        else if ((UnmetRow(pricer) ?? UnmetSet(pricer)) is { } weights)
            Write(weights, null, isRay: true);
        else
            Write(pricer.Prices, pricer, isRay: true);
    }

    /// <summary>Extra rows have left these blocks one state only. They are the node's last changes.</summary>
    public void Forced(List<(int Block, ExtraRow Row)> forced, Node node)
    {
        for (int first = 0, end = 1; first < forced.Count; end++)
        {
            if (end < forced.Count && ReferenceEquals(forced[end].Row, forced[first].Row))
                continue;
            WriteRay(forced[first].Row);
            Fixed(node, ^(forced.Count - first)..^(forced.Count - end));
            first = end;
        }
    }

    protected override ProofPlace PlaceOf(Node node, int variable)
    {
        var block = ((SeparableProblem)node.Subproblem).Origins[variable];
        var (variables, first) = (form.Source.Model.Variables, form.Variables[form.Problem.Starts[block]]);
        return first >= 0 && variables.IsSemi(first) && !variables.RangeOf(first).HasZero && form.Problem.ArcsOf(block).Length == 1
            ? Log.OwnSwitch(first) : Log.Variable(form.Binaries[block]);
    }

    /// <summary>Each arc that is not off, with the flows that its block's state allows.</summary>
    private static IEnumerable<(Arc Arc, Interval Range)> LiveArcs(Pricer pricer)
    {
        var problem = pricer.Problem;
        for (var block = 0; block < problem.BlockCount; block++)
        {
            for (var index = problem.Starts[block]; index < problem.Starts[block + 1] && pricer.States[block] != BlockState.Off; index++)
            {
                var range = new Interval(problem.Arcs[index].Lower, problem.Arcs[index].Upper);
                yield return (problem.Arcs[index], pricer.States[block] == BlockState.On ? range : range.WithZero());
            }
        }
    }

    /// <summary>The row whose demand lies furthest outside what its arcs can bring, as a ray. Null when there is none.</summary>
    private static double[]? UnmetRow(Pricer pricer)
    {
        var (demands, inflows) = (pricer.Problem.Demands, new Interval[pricer.Prices.Length]);
        foreach (var (arc, range) in LiveArcs(pricer))
        {
            inflows[arc.Head] = inflows[arc.Head].Plus(range);
            inflows[arc.Tail] = inflows[arc.Tail].Plus(range.Times(-1));
        }

        double Shortfall(int row) => demands[row] - inflows[row].Clamp(demands[row]);
        var (worst, weights) = (Enumerable.Range(0, demands.Length).MaxBy(row => Math.Abs(Shortfall(row))), new double[inflows.Length]);
        weights[worst] = Math.Sign(Shortfall(worst));
        return weights[worst] == 0 ? null : weights;
    }

    /// <summary>
    /// Prices that prove a network infeasible are a sum of sets, each of the rows above some price. So one of those sets demands more than
    /// can enter it. Its ray has only whole numbers, and so charges nothing to an arc without a capacity. Null when there is no such set.
    /// </summary>
    private static double[]? UnmetSet(Pricer pricer)
    {
        int[] order = [.. Enumerable.Range(0, pricer.Prices.Length).OrderByDescending(row => pricer.Prices[row])];
        var (ranks, added) = (new int[order.Length], new double[order.Length]);
        double[] demands = [.. pricer.Problem.Demands, -pricer.Problem.Demands.Sum()];
        foreach (var (rank, row) in order.Index())
        {
            ranks[row] = rank;
            added[rank] = demands[row];
        }

        foreach (var (arc, range) in LiveArcs(pricer))
        {
            var most = ranks[arc.Head] < ranks[arc.Tail] ? range.Upper : -range.Lower;
            added[Math.Min(ranks[arc.Head], ranks[arc.Tail])] -= most;
            added[Math.Max(ranks[arc.Head], ranks[arc.Tail])] += most;
        }

        var (last, largest, shortfall) = (-1, 0.0, 0.0);
        for (var rank = 0; rank < order.Length - 1; rank++)
        {
            shortfall += added[rank];
            (last, largest) = shortfall > largest ? (rank, shortfall) : (last, largest);
        }

        var ofGround = ranks[^1] <= last ? 1.0 : 0;
        return last < 0 ? null : Array.ConvertAll(ranks, rank => (rank <= last ? 1 : 0) - ofGround);
    }

    private void WriteRay(ExtraRow row) => Writer.Begin(isRay: true).Multiplier(Log.Row(row.ModelRow), row.Sign).End();

    /// <param name="withExtraRows">Whose multipliers of the extra rows go with the prices.</param>
    private void Write(double[] prices, Pricer? withExtraRows, bool isRay)
    {
        Writer.Begin(isRay);
        for (var row = 0; row < form.Rows.Own.Count; row++)
            Writer.Multiplier(Log.Row(form.Rows.Own[row]), -prices[row] * form.RowScales[row]);
        foreach (var (row, multiplier) in withExtraRows?.Problem.ExtraRows.Zip(withExtraRows.Multipliers) ?? [])
            Writer.Multiplier(Log.Row(row.ModelRow), row.Sign * multiplier);
        Writer.End();
    }
}
