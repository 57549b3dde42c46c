using System.Runtime.CompilerServices;

namespace PerspectiveApi.Solving.Engines.Separable;

/// <summary>
/// A problem with extra rows: max over μ ≥ 0 of min { cost + μ'(rows − limits) }. The inner problem is the same one without those rows, at other
/// costs, so the engine's own pricer solves it. Its bound at any μ is a bound here too.
/// </summary>
internal sealed class ExtraRowPricer : Pricer
{
    private const int MostTrials = 400;

    /// <summary>The share of the cost within which a search that can get no further has still found the optimum.</summary>
    private const double Accuracy = 1e-8;

    /// <summary>What rounding can hide, as a share of the priced terms.</summary>
    private const double Rounding = 2e-15;

    private readonly Pricer inner;
    private readonly Budget budget;
    private readonly int[] scratch;
    private long ownWork;

    /// <param name="newPricer">Makes the engine's own pricer.</param>
    public ExtraRowPricer(SeparableProblem problem, Budget budget, Func<SeparableProblem, Pricer> newPricer)
        : base(problem)
    {
        this.budget = budget;
        inner = newPricer(problem.WithOwnCosts() with { ExtraRows = [] });
        scratch = new int[problem.Arcs.Length];
    }

    public override Arc[] PricedArcs => inner.Problem.Arcs;

    private ExtraRow[] Rows => Problem.ExtraRows;

    public override PriceStart Save() => inner.Save() with { Prices = [.. Prices], Multipliers = [.. Multipliers] };

    public override void Load(PriceStart start)
    {
        base.Load(start);
        inner.Load(start);
    }

    public override bool Solve(double cutoff, double tolerance)
    {
        Bound = double.NegativeInfinity;
        var mayBind = new bool[Rows.Length];
        for (var row = 0; row < Rows.Length; row++)
        {
            (var room, mayBind[row]) = Rows[row].RoomIn(States);
            Bound = room < 0 ? double.PositiveInfinity : Bound;
            Multipliers[row] = mayBind[row] ? Multipliers[row] : 0;
        }

        if (Bound >= cutoff || Try([.. Multipliers], mayBind, cutoff, tolerance) is not { } first)
            return false;
        var costSize = CostSize();
        var search = new MultiplierSearch(first, costSize, tolerance);
        Keep(first);
        for (var trial = 0; search.Next() is { } multipliers; trial++)
        {
            if (trial == MostTrials || budget.IsSpent || Try(multipliers, mayBind, cutoff, tolerance) is not { } point)
            {
                if (Bound >= cutoff)
                    return false;
                search.Stop();
                break;
            }

            search.Add(point);
            if (search.Best == point)
                Keep(point);
        }

        Mix(search);
        return search.IsNear || search.Gap <= Math.Max(tolerance, Accuracy * costSize);
    }

    /// <summary>Solves the inner problem at these multipliers. Null when that passes the cut-off or fails.</summary>
    private InnerOptimum? Try(double[] multipliers, bool[] mayBind, double cutoff, double tolerance)
    {
        Problem.WriteCosts(multipliers, inner.Problem);
        inner.Reprice();
        SetInnerStates();
        var (shift, size) = (0.0, 0.0);
        for (var row = 0; row < Rows.Length; row++)
        {
            shift -= multipliers[row] * Rows[row].Limit;
            size += multipliers[row] * Math.Abs(Rows[row].Limit);
            ownWork += 10L * (Rows[row].Switches.Length + Rows[row].Flows.Length);
        }

        var isSolved = inner.Solve(cutoff - shift + 2 * Rounding * size, tolerance / 2);
        var (excesses, sizes) = (new double[Rows.Length], new double[Rows.Length]);
        for (var row = 0; isSolved && row < Rows.Length; row++)
        {
            (var excess, sizes[row]) = Rows[row].Measure(inner.Openings, inner.Flows);
            excesses[row] = Math.Abs(excess) <= ExtraRow.Tolerance / 2 * sizes[row] ? 0 : mayBind[row] ? excess : Math.Min(excess, 0);
            size += multipliers[row] * sizes[row];
        }

        var bound = inner.Bound + shift - Rounding * size;
        ownWork += 20L * Flows.Length;
        Work = ownWork + inner.Work;
        if (isSolved && bound < cutoff)
            return new InnerOptimum(multipliers, bound, excesses, sizes, Sparse(inner.Openings), Sparse(inner.Flows));
        if (bound > Bound)
            Keep(bound, multipliers);
        return null;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void SetInnerStates()
    {
        for (var block = 0; block < States.Length; block++)
            inner.States[block] = inner.Problem.Settled(block, States[block]);
    }

    private SparseValues Sparse(double[] values) => SparseValues.Of(values, scratch);

    private void Keep(InnerOptimum point) => Keep(point.Bound, point.Multipliers);

    /// <summary>Takes the bound of the last inner solve, with the prices and worths that give it.</summary>
    private void Keep(double bound, double[] multipliers)
    {
        Bound = bound;
        multipliers.CopyTo(Multipliers, 0);
        inner.Prices.CopyTo(Prices, 0);
        inner.Worth.CopyTo(Worth, 0);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double CostSize()
    {
        var size = 0.0;
        for (var block = 0; block < States.Length; block++)
        {
            size += Math.Abs(inner.Openings[block] * inner.Problem.FixedCosts[block]);
            for (var arc = Problem.Starts[block]; inner.Openings[block] > 0 && arc < Problem.Starts[block + 1]; arc++)
                size += Math.Abs(inner.Flows[arc]) * (Math.Abs(PricedArcs[arc].Linear) + PricedArcs[arc].Square * Math.Abs(inner.Flows[arc]));
        }

        return size > 0 ? size : Magnitudes.LowerMedian([.. Problem.FixedCosts]) is > 0 and var median ? median : 1;
    }

    /// <summary>Writes the mixture's flows and openings, and leaves the inner costs at the best multipliers.</summary>
    private void Mix(MultiplierSearch search)
    {
        Array.Clear(Flows);
        Array.Clear(Openings);
        foreach (var (point, weight) in search.Mixed)
        {
            point.Flows.AddTo(Flows, weight);
            point.Openings.AddTo(Openings, weight);
        }

        foreach (ref var opening in Openings.AsSpan())
            opening = opening > 1 - Rounding ? 1 : opening;
        Problem.WriteCosts(Multipliers, inner.Problem);
        ownWork += search.Work;
        Work = ownWork + inner.Work;
    }
}
