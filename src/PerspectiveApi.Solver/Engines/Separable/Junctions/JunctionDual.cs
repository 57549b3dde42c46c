using System.Runtime.CompilerServices;
using PerspectiveApi.Numerics;

namespace PerspectiveApi.Solving.Engines.Separable;

/// <summary>
/// A network's cost, shared out among its nodes. Each end of an arc pays half of the arc's cost at the relaxation's prices, and the head pays the
/// tail a toll of β + α·u + γ·u² besides, which each piece of the arc has for itself. Each node then chooses its own arcs, so
///     Σ over the nodes of their least cost + λ'demands − μ'limits
/// is a bound for any tolls, and at no tolls it is at least the relaxation's. Smoothed by a temperature, it is a function whose gradient is the
/// amount by which the two ends of each piece disagree on y, u and u². Its point holds each μ, and then β, α and γ for each piece.
/// It serves sparse networks with high fixed costs, where hundreds of arcs each hold a little of the gap. Branching mends one at a time, and
/// cut-set inequalities do not help, because the flows lie far below the capacities.
/// </summary>
internal sealed class JunctionDual : ISmoothFunction
{
    private const int Tolls = 3;

    /// <summary>The share of an end's square that γ may take or add, so that both ends stay convex.</summary>
    private const double MostShift = 0.9;

    /// <summary>What the squares that the linear arcs are given may take off the bound, as a share of it.</summary>
    private const double LinearLoss = 1e-6;

    /// <summary>What rounding can hide, as a share of the terms.</summary>
    private const double Rounding = 1e-13;

    /// <summary>A node that had to solve some sets has its price found again in one of so many evaluations, and with many sets, in each.</summary>
    private const int SomeSets = 6;
    private const int ManySets = 64;
    private const int PricingInterval = 8;

    /// <summary>Added to the variance of each switch, so that no step on a toll is more than a few temperatures.</summary>
    private const double LeastVariance = 0.3;

    /// <summary>The same for a multiplier, whose row sums it over all switches.</summary>
    private const double LeastRowVariance = 1e-3;

    /// <summary>The method needs about 600 bytes for each arc.</summary>
    private const int MostArcs = 300_000;

    private readonly SeparableProblem problem;
    private readonly SeparableProblem reduced;
    private readonly SeparableProblem priced;
    private readonly double[] flows;
    private readonly double[] nodePrices;
    private readonly double[] arcSizes;
    private readonly double[] gaps;
    private readonly int[] visits;
    private readonly double size;
    private PieceLayout layout;
    private int refinements;
    private long evaluations;
    private long ownWork;

    /// <param name="solved">At the optimum of the relaxation.</param>
    public JunctionDual(Pricer solved)
    {
        problem = solved.Problem;
        var (arcs, prices) = (problem.Arcs, solved.Prices);
        reduced = Reduce(solved);
        priced = reduced.WithOwnCosts();
        reduced.WriteCosts(solved.Multipliers, priced);
        layout = new PieceLayout(problem, [.. priced.Arcs.Select((arc, index) => new ArcPiece(index, arc.Lower, arc.Upper, arc.Response(0)))]);
        (Openings, flows) = (new double[arcs.Length], new double[arcs.Length]);
        (nodePrices, visits) = (new double[problem.RowCount], new int[problem.RowCount]);
        gaps = new double[problem.RowCount];
        Start = [.. solved.Multipliers, .. new double[Tolls * arcs.Length]];
        arcSizes = Array.ConvertAll(arcs, arc => Math.Abs(arc.Linear) + Math.Abs(prices[arc.Head]) + Math.Abs(prices[arc.Tail]));
        size = Math.Abs(problem.Constant) + problem.Demands.Select((demand, node) => Math.Abs(demand * prices[node])).Sum();
        var losses = solved.Openings.Zip(priced.FixedCosts, (y, cost) => y * (1 - y) * Math.Abs(cost)).Where(loss => loss > 0);
        RoundingCost = losses.DefaultIfEmpty(Math.Abs(solved.Bound) / arcs.Length).Average() is > 0 and var mean ? mean : 1;
    }

    /// <summary>The relaxation's multipliers, and no tolls.</summary>
    public double[] Start { get; }

    public double Temperature { get; set; }

    /// <summary>The mean over the relaxation's fractional arcs of y·(1 − y) times the priced fixed cost: about the cost of rounding one.</summary>
    public double RoundingCost { get; }

    /// <summary>The bound at the last point.</summary>
    public double Bound { get; private set; }

    /// <summary>At the last point: the mean of what an arc's two ends say of its switch.</summary>
    public double[] Openings { get; }

    /// <summary>At the last point: the prices of the extra rows.</summary>
    public double[] Multipliers { get; private set; } = [];

    public long Work => ownWork + layout.Junction.Work;

    private int RowCount => problem.ExtraRows.Length;

    /// <summary>An arc that is in no row has no node to pay for it.</summary>
    public static bool Fits(SeparableProblem problem) =>
        problem.Arcs.Length <= MostArcs && Array.TrueForAll(problem.Arcs, arc => arc.Head != problem.RowCount);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double Evaluate(double[] point, double[] gradient, double[] curvatures)
    {
        var multipliers = Multipliers = Array.ConvertAll(point[..RowCount], multiplier => Math.Max(multiplier, 0));
        var (least, terms) = (reduced.Constant, size);
        for (var row = 0; row < RowCount; row++)
        {
            least -= multipliers[row] * problem.ExtraRows[row].Limit;
            terms += multipliers[row] * Math.Abs(problem.ExtraRows[row].Limit);
        }

        if (RowCount > 0)
            reduced.WriteCosts(multipliers, priced);
        WriteEnds(point.AsSpan(RowCount));
        Array.Clear(layout.Moments);
        var (smoothed, junction) = (least, layout.Junction);
        for (var node = 0; node < nodePrices.Length; node++)
        {
            if (visits[node] >= ManySets || (visits[node] >= SomeSets && (node + evaluations) % PricingInterval == 0))
                nodePrices[node] = junction.FindPrice(layout.EndsOf(node), problem.Demands[node], nodePrices[node]);
            var own = junction.Solve(layout.EndsOf(node), problem.Demands[node], nodePrices[node], Temperature, gaps[node]);
            gaps[node] = junction.Gap;
            visits[node] = junction.Visits;
            least += own.Least;
            smoothed += own.Smoothed;
            terms += Math.Abs(own.Least);
        }

        terms += WriteTollSlopes(point.AsSpan(RowCount), gradient.AsSpan(RowCount), curvatures.AsSpan(RowCount));
        WriteRowSlopes(point, gradient, curvatures);
        evaluations++;
        ownWork += 100L * layout.Pieces.Length;
        Bound = double.IsFinite(least) ? least - Rounding * terms : double.NegativeInfinity;
        return smoothed;
    }

    /// <summary>
    /// Splits each piece whose flow varies much, at its mean flow, and centres the others on theirs. The two ends can agree on a mean and a
    /// variance with flows that differ, and a split takes that from them.
    /// </summary>
    /// <param name="point">The last one that was evaluated.</param>
    /// <returns>The point that stands for the same tolls from now on.</returns>
    public double[] Refine(double[] point)
    {
        var isSplit = PieceSplits.Choose(reduced, layout, visits, RoundingCost, refinements++);
        List<ArcPiece> pieces = [];
        List<double> refined = [.. point[..RowCount]];
        for (var index = 0; index < layout.Pieces.Length; index++)
        {
            var (piece, moments, at) = (layout.Pieces[index], layout.MeanOf(index), RowCount + Tolls * index);
            var square = reduced.Arcs[piece.Arc].Square;
            void Add(double lower, double upper, double centre)
            {
                var (move, bend) = (centre - piece.Centre, square / 2 * ShiftOf(point[at + 2]));
                pieces.Add(new ArcPiece(piece.Arc, lower, upper, centre));
                refined.AddRange(point[at] + (point[at + 1] + bend * move) * move, point[at + 1] + 2 * bend * move, point[at + 2]);
            }

            var (mean, spread) = PieceSplits.SpreadOf(layout, index);
            if (isSplit[index])
            {
                var deviation = Math.Sqrt(spread / moments.Opening);
                Add(piece.Lower, mean, Math.Max(mean - deviation, piece.Lower));
                Add(mean, piece.Upper, Math.Min(mean + deviation, piece.Upper));
            }
            else
            {
                Add(piece.Lower, piece.Upper, mean);
            }
        }

        ownWork = Work + 500L * pieces.Count;
        layout = new PieceLayout(problem, [.. pieces]);
        return [.. refined];
    }

    /// <summary>The point's third toll t stands for γ = shift · square/2.</summary>
    private static double ShiftOf(double t) => MostShift * t / (1 + Math.Abs(t));

    /// <summary>
    /// The problem with the nodes' prices in its costs. A linear arc gets ε·(x − lower)·(x − upper) too, which is never above 0, so that its flow
    /// follows a price.
    /// </summary>
    private static SeparableProblem Reduce(Pricer solved)
    {
        var reduced = solved.Problem.WithOwnCosts();
        foreach (var (index, arc) in solved.Problem.Arcs.Index())
        {
            var width = arc.Upper - arc.Lower is > 0 and var span ? span : 1;
            var added = arc.Square > 0 ? 0 : LinearLoss * Math.Abs(solved.Bound) / (reduced.Arcs.Length * width * width);
            var price = solved.Prices[arc.Head] - solved.Prices[arc.Tail];
            reduced.Arcs[index] = arc with { Square = arc.Square + added, Linear = arc.Linear - price - added * (arc.Lower + arc.Upper) };
            reduced.FixedCosts[index] += added * arc.Lower * arc.Upper;
        }

        return reduced with { Constant = reduced.Constant + Vectors.Dot(reduced.Demands, solved.Prices) };
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void WriteEnds(ReadOnlySpan<double> tolls)
    {
        var (pieces, places, ends) = (layout.Pieces, layout.Places, layout.Ends);
        for (var index = 0; index < pieces.Length; index++)
        {
            var (number, _, _, centre) = pieces[index];
            ref readonly var arc = ref priced.Arcs[number];
            var level = priced.FixedCosts[number] + arc.CostAt(centre);
            var slope = arc.Linear + 2 * arc.Square * centre;
            if (places[index].Tail == PieceLayout.None)
            {
                ends[places[index].Head].SetCost(level, slope, arc.Square);
                continue;
            }

            var (beta, alpha, shift) = (tolls[Tolls * index], tolls[Tolls * index + 1], ShiftOf(tolls[Tolls * index + 2]));
            ends[places[index].Head].SetCost(level / 2 + beta, alpha + slope / 2, arc.Square / 2 * (1 + shift));
            ends[places[index].Tail].SetCost(level / 2 - beta, alpha - slope / 2, arc.Square / 2 * (1 - shift));
        }
    }

    /// <summary>The curvature in a toll is the variance of its term over the temperature, and what the flows give way.</summary>
    /// <returns>The size of the terms that the pieces in use have added to the bound.</returns>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double WriteTollSlopes(ReadOnlySpan<double> tolls, Span<double> gradient, Span<double> curvatures)
    {
        var (coldness, terms) = (1 / Temperature, 0.0);
        var (pieces, places, moments) = (layout.Pieces, layout.Places, layout.Moments);
        Array.Clear(Openings);
        Array.Clear(flows);
        gradient.Clear();
        curvatures.Fill(double.PositiveInfinity);
        for (var index = 0; index < pieces.Length; index++)
        {
            var (headEnd, tailEnd) = places[index];
            ref readonly var head = ref moments[headEnd];
            ref readonly var tail = ref moments[tailEnd == PieceLayout.None ? headEnd : tailEnd];
            if (head.Opening + tail.Opening == 0)
                continue;
            var (arc, centre, mean, at) = (pieces[index].Arc, pieces[index].Centre, layout.MeanOf(index), Tolls * index);
            Openings[arc] += mean.Opening;
            flows[arc] += mean.Opening * centre + mean.First;
            terms += Math.Abs(priced.FixedCosts[arc]) + Math.Abs(centre) * (arcSizes[arc] + Math.Abs(tolls[at + 1])) + Math.Abs(tolls[at]);
            if (tailEnd == PieceLayout.None)
                continue;

            var (headGive, tailGive) = (layout.Ends[headEnd].Give, layout.Ends[tailEnd].Give);
            var flattening = 1 + Math.Abs(tolls[at + 2]);
            var rate = MostShift * reduced.Arcs[arc].Square / 2 / (flattening * flattening);
            gradient[at] = head.Opening - tail.Opening;
            gradient[at + 1] = head.First + tail.First;
            gradient[at + 2] = rate * (head.Second - tail.Second);
            curvatures[at] = coldness
                * (head.Opening * (1 - head.Opening) + tail.Opening * (1 - tail.Opening) + Math.Abs(gradient[at]) / 2 + LeastVariance);
            curvatures[at + 1] = coldness * (head.Second - head.First * head.First + tail.Second - tail.First * tail.First)
                + (head.Opening + LeastVariance) * headGive + (tail.Opening + LeastVariance) * tailGive;
            curvatures[at + 2] = rate * rate * (coldness * (head.Fourth - head.Second * head.Second + tail.Fourth - tail.Second * tail.Second)
                + 4 * (head.Second * headGive + tail.Second * tailGive)) + 2 * Math.Abs(gradient[at + 2]) + LeastVariance * Temperature;
        }

        return terms;
    }

    /// <summary>A multiplier that has gone below 0 counts as 0, and stays there until its row is passed.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void WriteRowSlopes(double[] point, double[] gradient, double[] curvatures)
    {
        foreach (var (place, row) in problem.ExtraRows.Index())
        {
            var (excess, bend) = (row.Measure(Openings, flows).Excess, 0.0);
            foreach (var (arc, weight, _) in row.Switches)
                bend += weight * weight * Openings[arc] * (1 + LeastRowVariance - Openings[arc]) / (2 * Temperature);
            foreach (var (_, arc, weight) in row.Flows)
                bend += weight * weight * (flows[arc] * flows[arc] * (1 - Openings[arc]) / Temperature + Openings[arc] / reduced.Arcs[arc].Square);
            gradient[place] = point[place] > 0 ? excess : Math.Max(excess, 0);
            curvatures[place] = bend > 0 ? bend : double.PositiveInfinity;
        }
    }
}
