using System.Runtime.CompilerServices;
using PerspectiveApi.Numerics;
using PerspectiveApi.Numerics.Sparse;

namespace PerspectiveApi.Solving.Engines.Separable;

/// <summary>
/// One arc in each block: the minimum-cost flow min Σ envelope(x). A linear piece would make the dual nonsmooth, so each round adds the proximal
/// term Σ stiffness/2·(x − centre)², maximises that dual by Newton's method on a weighted Laplacian, and moves the centres to the flows.
/// </summary>
internal sealed class FlowPricer : Pricer
{
    /// <summary>The first and last factor by which a linear piece answers a change of price more strongly than a typical arc does.</summary>
    private const double ColdBoldness = 1;
    private const double WarmBoldness = 30;
    private const double MostBoldness = 1e5;
    private const int MostSteps = 2000;

    /// <summary>Between two routes that nearly tie, each round moves the same little flow. The centres then leap ahead, ever further.</summary>
    private const double LeapGrowth = 4;

    /// <summary>The arcs from which a typical price is taken.</summary>
    private const int Sample = 1000;

    private readonly Budget budget;
    private readonly Laplacian laplacian;
    private readonly ArcEnvelope[] envelopes;
    private readonly double[] stiffnesses;
    private readonly double[] centres;
    private readonly Live[] live;
    private readonly double[] residuals;
    private readonly double[] throughputs;
    private readonly double[] direction;
    private readonly double supply;
    private double typicalPrice;
    private double typicalFlow;
    private int liveCount;

    public FlowPricer(SeparableProblem problem, Budget budget)
        : base(problem)
    {
        var (arcs, rows) = (problem.Arcs, problem.RowCount + 1);
        (this.budget, laplacian, centres, live) = (budget, new Laplacian(problem.RowCount), new double[arcs.Length], new Live[arcs.Length]);
        (residuals, throughputs, direction) = (new double[rows], new double[rows], new double[rows]);
        (envelopes, stiffnesses) = (new ArcEnvelope[arcs.Length], new double[arcs.Length]);
        supply = problem.Demands.Sum(Math.Abs) / 2 is > 0 and var total ? total : double.PositiveInfinity;
        Reprice();
    }

    protected override double[] Memory => centres;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Reprice()
    {
        var (arcs, stride) = (Problem.Arcs, 1 + Problem.Arcs.Length / Sample);
        var (sizes, prices) = (stiffnesses, new double[arcs.Length / stride + 1]);
        for (var index = 0; index < arcs.Length; index++)
        {
            var (arc, fixedCost) = (arcs[index], Problem.FixedCosts[index]);
            var envelope = envelopes[index] = ArcEnvelope.Of(arc, fixedCost);
            var size = sizes[index] = Math.Min(supply, envelope.Up - envelope.Down is > 0 and var span ? span : Math.Max(-arc.Lower, arc.Upper));
            if (index % stride == 0)
                prices[index / stride] = Math.Abs(arc.Linear) + arc.Square * size + (size > 0 ? Math.Abs(fixedCost) / size : 0);
        }

        typicalPrice = Magnitudes.LowerMedian(prices) is > 0 and var median ? median : 1;
        typicalFlow = double.IsFinite(supply) ? supply : Magnitudes.LowerMedian((double[])sizes.Clone()) is > 0 and var middle ? middle : 1;
        for (var index = 0; index < arcs.Length; index++)
            stiffnesses[index] = typicalPrice / (sizes[index] > 0 ? sizes[index] : 1);
    }

    public override bool Solve(double cutoff, double tolerance)
    {
        var (boldness, reach, lastError) = (Prices.AsSpan().ContainsAnyExcept(0) ? WarmBoldness : ColdBoldness, typicalPrice, 0.0);
        var leap = 0.0;
        Begin(boldness);
        for (var step = 0; step < MostSteps && !budget.IsSpent; step++)
        {
            var (imbalance, movement, priceError, isBalanced) = Measure();
            var isSettled = isBalanced || imbalance <= 0.1 * movement || imbalance * typicalPrice <= 0.1 * tolerance;
            if (isSettled || step % 4 == 3)
            {
                Evaluate();
                if (Bound >= cutoff)
                    return false;
            }

            if (isSettled)
            {
                var excess = WriteFlows();
                if (tolerance == Exact ? isBalanced && priceError <= 1e-10 * typicalPrice : excess + imbalance * typicalPrice <= tolerance)
                {
                    MoveCentres(0);
                    return true;
                }

                var isCreeping = boldness == MostBoldness && priceError > 0.9 * lastError && priceError < 1.1 * lastError;
                leap = isCreeping ? LeapGrowth * (leap + 1) : 0;
                MoveCentres(leap);
                (boldness, lastError) =
                    (Math.Min((priceError > 0.05 * lastError && priceError > 1e-11 * typicalPrice ? 5 : 1) * boldness, MostBoldness), priceError);
                Begin(boldness);
                imbalance = Measure().Imbalance;
            }

            if (imbalance == 0)
                continue;

            // The shift keeps a part of the graph that no arc ties down from moving by much more than the reach.
            laplacian.Solve(Vectors.MaxMagnitude(residuals.AsSpan(0, Problem.RowCount)) / reach, residuals, direction);
            var length = Advance();
            reach = Math.Clamp(reach * (length > 0.7 ? 4 * length : length < 0.1 ? 0.5 : 1),
                1e-3 * typicalPrice, 10 * (typicalPrice + Vectors.MaxMagnitude(Prices)));
            Work += laplacian.TakeWork();
        }

        Evaluate();
        return false;
    }

    /// <summary>Lists the arcs that are not off, with their flows at the present prices.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Begin(double boldness)
    {
        liveCount = 0;
        for (var index = 0; index < centres.Length; index++)
        {
            ref var arc = ref Problem.Arcs[index];
            if (States[index] == BlockState.Off)
            {
                Flows[index] = Openings[index] = 0;
                continue;
            }

            var (stiffness, isFree) = (stiffnesses[index] / boldness, States[index] == BlockState.Free);
            stiffness = !isFree && 2 * arc.Square > stiffness ? 0 : stiffness;
            ref var entry = ref live[liveCount++];
            (entry.Index, entry.Head, entry.Tail, entry.Stiffness) = (index, arc.Head, arc.Tail, stiffness);
            (entry.Idle, entry.Pull) = (isFree ? new Interval(envelopes[index].DownPrice, envelopes[index].UpPrice) : Interval.Empty,
                Prices[arc.Head] - Prices[arc.Tail] + stiffness * centres[index]);
            (entry.Flow, entry.Weight) = Respond(entry, entry.Pull);
        }

        Work += 20L * centres.Length;
    }

    /// <summary>The x that minimises envelope(x) + stiffness/2·x² − pull·x, and its derivative in the pull.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private (double Flow, double Weight) Respond(in Live entry, double pull)
    {
        if (pull <= entry.Idle.Upper && pull >= entry.Idle.Lower)
            return (0, 0);
        ref var arc = ref Problem.Arcs[entry.Index];
        var (lower, upper) = (arc.Lower, arc.Upper);
        if (!entry.Idle.IsEmpty)
        {
            var isUp = pull > entry.Idle.Upper;
            var (along, breakpoint) = ((pull - (isUp ? entry.Idle.Upper : entry.Idle.Lower)) / entry.Stiffness,
                isUp ? envelopes[entry.Index].Up : envelopes[entry.Index].Down);
            if (Math.Abs(along) < Math.Abs(breakpoint))
                return (along, 1 / entry.Stiffness);
            (lower, upper) = isUp ? (breakpoint, upper) : (lower, breakpoint);
        }

        var weight = 1 / (2 * arc.Square + entry.Stiffness);
        var x = (pull - arc.Linear) * weight;
        return x <= lower ? (lower, 0) : x >= upper ? (upper, 0) : (x, weight);
    }

    /// <summary>
    /// Writes the residuals and the Laplacian. Returns their sum, the flows' distance from the centres, and what that does to a price.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private (double Imbalance, double Movement, double PriceError, bool IsBalanced) Measure()
    {
        var (imbalance, movement, priceError, isBalanced) = (0.0, 0.0, 0.0, true);
        Problem.Demands.CopyTo(residuals, 0);
        Array.Clear(throughputs);
        laplacian.Clear();
        foreach (ref var entry in live.AsSpan(0, liveCount))
        {
            var moved = entry.Stiffness > 0 ? Math.Abs(entry.Flow - centres[entry.Index]) : 0;
            if (moved > 0)
                (movement, priceError) = (movement + moved, Math.Max(priceError, moved * entry.Stiffness));
            if (entry.Weight > 0)
                laplacian.Add(entry.Head, entry.Tail, entry.Weight);
            if (entry.Flow == 0)
                continue;
            var size = Math.Abs(entry.Flow) + 1e-5 * entry.Weight * Math.Abs(entry.Pull); // The second term is what rounding does to the flow.
            residuals[entry.Head] -= entry.Flow;
            residuals[entry.Tail] += entry.Flow;
            throughputs[entry.Head] += size;
            throughputs[entry.Tail] += size;
        }

        for (var row = 0; row < Problem.RowCount; row++)
        {
            imbalance += Math.Abs(residuals[row]);
            isBalanced &= Math.Abs(residuals[row]) <= 1e-10 * throughputs[row] + 1e-14 * typicalFlow;
        }

        Work += 8L * liveCount + 5L * Problem.RowCount + 200;
        return (imbalance, movement, priceError, isBalanced);
    }

    /// <summary>Writes the flows and the openings, and returns by how much the Lagrangian there exceeds the bound.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double WriteFlows()
    {
        var excess = 0.0;
        foreach (ref var entry in live.AsSpan(0, liveCount))
        {
            var (index, x) = (entry.Index, Math.Abs(entry.Flow) < 1e-13 * typicalFlow ? 0 : entry.Flow);
            var y = Openings[index] = entry.Idle.IsEmpty ? 1 : envelopes[index].OpeningAt(x);
            Flows[index] = x;
            excess += (y > 0 ? y * (Problem.Arcs[index].CostAt(x / y) + Problem.FixedCosts[index]) : 0)
                - (Prices[entry.Head] - Prices[entry.Tail]) * x
                - (entry.Idle.IsEmpty ? Worth[index] : Math.Min(Worth[index], 0));
        }

        return excess;
    }

    /// <summary>Moves the centres to the flows, and the given number of times as far again.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void MoveCentres(double leap)
    {
        foreach (ref var entry in live.AsSpan(0, liveCount))
            centres[entry.Index] = Flows[entry.Index] + leap * (Flows[entry.Index] - centres[entry.Index]);
    }

    /// <summary>Moves the prices along the direction to about where the dual's slope is 0, and returns the step's length.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double Advance()
    {
        var first = Vectors.Dot(direction.AsSpan(0, Problem.RowCount), residuals);
        var (low, high, length, slope) = (0.0, double.PositiveInfinity, 0.0, first);
        for (var (trial, next) = (0, 1.0); trial < 40; trial++)
        {
            var (move, bend) = (next - length, 0.0);
            foreach (ref var entry in live.AsSpan(0, liveCount))
            {
                var change = direction[entry.Head] - direction[entry.Tail];
                var (x, weight) = Respond(entry, entry.Pull += move * change);
                (slope, bend) = (slope - change * (x - entry.Flow), bend + weight * change * change);
                (entry.Flow, entry.Weight) = (x, weight);
            }

            (length, Work) = (next, Work + 8L * liveCount);
            if ((slope <= 0.5 * first && slope >= -0.1 * first) || (slope > 0 && trial >= 6))
                break;
            (low, high) = slope > 0 ? (length, high) : (low, length);
            next = length + slope / bend;
            next = double.IsInfinity(high) ? Math.Min(next, 8 * length) : next > low + 0.02 * (high - low) && next < high
                ? next : low + 0.25 * (high - low);
        }

        Vectors.AddScaled(length, direction.AsSpan(0, Problem.RowCount), Prices);
        return length;
    }

    private struct Live
    {
        public int Index;
        public int Head;
        public int Tail;

        /// <summary>The pulls at which a free arc stays at 0. Empty for one that is on.</summary>
        public Interval Idle;

        /// <summary>The difference of the prices, plus stiffness × centre.</summary>
        public double Pull;
        public double Stiffness;
        public double Flow;
        public double Weight;
    }
}
