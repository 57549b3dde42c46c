using System.Runtime.CompilerServices;

namespace PerspectiveApi.Solving.Engines.Separable;

/// <summary>One row, and one arc in each block: min Σ envelope(x) subject to Σ x = demand. It is exact, and starts from the last price.</summary>
internal sealed class KnapsackPricer(SeparableProblem problem) : Pricer(problem)
{
    private readonly Knapsack knapsack = new();

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override bool Solve(double cutoff, double tolerance)
    {
        var (arcs, demand, size) = (Problem.Arcs, Problem.Demands[0], Math.Abs(Problem.Demands[0]));
        knapsack.Clear();
        for (var block = 0; block < arcs.Length; block++)
        {
            ref var arc = ref arcs[block];
            Flows[block] = States[block] == BlockState.Off ? 0 : States[block] == BlockState.On ? arc.Lower : Math.Min(arc.Lower, 0);
            (demand, size) = (demand - Flows[block], size + Math.Abs(Flows[block]));
            if (States[block] == BlockState.On)
            {
                knapsack.Add(block, arc, arc.Lower, arc.Upper);
            }
            else if (States[block] == BlockState.Free && ArcEnvelope.Of(arc, Problem.FixedCosts[block]) is var envelope)
            {
                knapsack.Add(block, arc, arc.Lower, envelope.Down);
                knapsack.Add(block, envelope.DownPrice, envelope.DownPrice, -envelope.Down);
                knapsack.Add(block, envelope.UpPrice, envelope.UpPrice, envelope.Up);
                knapsack.Add(block, arc, envelope.Up, arc.Upper);
            }
        }

        Work += 100L * arcs.Length + 1000;
        var price = knapsack.Solve(demand, Prices[0], 0, 1e-12 * size);
        if (double.IsInfinity(price))
        {
            Bound = double.PositiveInfinity;
            return false;
        }

        knapsack.Fill(Prices[0] = price, demand, Flows);
        for (var block = 0; block < arcs.Length; block++)
        {
            Openings[block] = States[block] == BlockState.On ? 1 : Flows[block] == 0 ? 0
                : ArcEnvelope.Of(arcs[block], Problem.FixedCosts[block]).OpeningAt(Flows[block]);
        }

        Evaluate();
        return Bound < cutoff;
    }
}
