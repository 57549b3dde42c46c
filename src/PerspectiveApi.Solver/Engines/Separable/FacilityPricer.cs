using System.Runtime.CompilerServices;
using PerspectiveApi.Numerics;

namespace PerspectiveApi.Solving.Engines.Separable;

/// <summary>
/// Blocks of many arcs, each in one row. For given openings y each row is a knapsack, and the cost is a convex function of y whose gradient is δ.
/// Each round lets a row miss its demand by softness × (price − centre), which makes that function smooth and finite. It minimises it over
/// 0 ≤ y ≤ 1 by Newton's method, and moves the centres to the prices: the augmented Lagrangian method.
/// Benders cuts on the openings are the known alternative. They take up to six times as long to bring the root within 0.01%.
/// </summary>
internal sealed class FacilityPricer : Pricer
{
    /// <summary>The first and last factor by which a row is stiffer than its demand over a typical price.</summary>
    private const double ColdFirmness = 0.3;
    private const double WarmFirmness = 3;
    private const double MostFirmness = 1e10;
    private const int MostSteps = 600;

    private readonly Budget budget;
    private readonly Knapsack knapsack = new();
    private readonly BoxQuadratic quadratic = new();
    private readonly int[] rowStarts;
    private readonly (Arc Arc, int Index, int Block)[] entries;
    private readonly double[] sizes;
    private readonly double[] centres;
    private readonly double[] slopes;
    private readonly double typicalSquare;
    private double typicalPrice;
    private double[] scaled = [];

    public FacilityPricer(SeparableProblem problem, Budget budget)
        : base(problem)
    {
        var rows = problem.RowCount + 1;
        (this.budget, rowStarts, entries) = (budget, new int[rows + 1], new (Arc, int, int)[problem.Arcs.Length]);
        (sizes, centres, slopes) = ([.. problem.Demands.Select(Math.Abs), 0], new double[rows], new double[rows]);
        foreach (var arc in problem.Arcs)
            rowStarts[arc.Head + 1]++;
        for (var row = 0; row < rows; row++)
            rowStarts[row + 1] += rowStarts[row];
        var next = rowStarts[..rows];
        for (var block = 0; block < problem.BlockCount; block++)
        {
            for (var index = problem.Starts[block]; index < problem.Starts[block + 1]; index++)
                entries[next[problem.Arcs[index].Head]++] = (problem.Arcs[index], index, block);
        }

        for (var row = 0; row < rows; row++)
            sizes[row] = sizes[row] > 0 ? sizes[row]
                : entries[rowStarts[row]..rowStarts[row + 1]].Max(entry => (double?)Math.Max(-entry.Arc.Lower, entry.Arc.Upper)) ?? 1;

        var squares = problem.Arcs.Where((_, index) => index % (1 + problem.Arcs.Length / 1000) == 0)
            .Select(arc => arc.Square * sizes[arc.Head] * sizes[arc.Head]);
        typicalSquare = Magnitudes.LowerMedian([.. squares]);
        typicalPrice = FindTypicalPrice();
    }

    protected override double[] Memory => Openings;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Reprice()
    {
        foreach (ref var entry in entries.AsSpan())
            entry.Arc = Problem.Arcs[entry.Index];
        typicalPrice = FindTypicalPrice();
    }

    public override bool Solve(double cutoff, double tolerance)
    {
        for (var block = 0; block < Openings.Length; block++)
            Openings[block] = States[block] == BlockState.Free ? Openings[block] : States[block] == BlockState.On ? 1 : 0;
        if (!States.Contains(BlockState.Free))
            return SolveFixed(cutoff);
        var (firmness, damping, lastImbalance) = (Prices.AsSpan().ContainsAnyExcept(0) ? WarmFirmness : ColdFirmness, 1.0, 0.0);
        Prices.CopyTo(centres, 0);
        var value = PriceRows(firmness);
        for (var step = 0; step < MostSteps && !budget.IsSpent && Bound < cutoff; step++)
        {
            var (slack, movement, imbalance) = Measure(firmness);
            var accuracy = Math.Min(1e-11 * Math.Pow(1.1, step), 1e-7); // Rounding sets a floor that is not known beforehand.
            var least = Math.Max(tolerance, accuracy * Math.Max(Math.Abs(value), typicalPrice));
            if (slack <= least && (tolerance == Exact ? imbalance <= 10 * accuracy : movement <= least && imbalance <= 0.01))
                return Fill();
            if (slack > Math.Max(0.3 * movement, 0.5 * least) && TryStep(firmness, ref value, ref damping))
                continue;
            Prices.CopyTo(centres, 0);
            (firmness, lastImbalance) =
                (Math.Min((imbalance > 0.5 * lastImbalance ? 4 : imbalance > 0.05 * lastImbalance ? 2 : 1) * firmness, MostFirmness), imbalance);
            value = PriceRows(firmness);
        }

        return false;
    }

    /// <summary>What a row pays for a whole demand, beyond its cheapest arc: its share of a few blocks' fixed costs, and a typical square.</summary>
    private double FindTypicalPrice() =>
        5 * Magnitudes.LowerMedian([.. Problem.FixedCosts]) / (Problem.RowCount + 1) + 0.1 * typicalSquare is > 0 and var sum ? sum : 1;

    private double SoftnessOf(int row, double firmness) => sizes[row] > 0 ? sizes[row] * sizes[row] / (typicalPrice * firmness) : 1;

    /// <summary>Loads a row's knapsack, and returns the demand that is left when its arcs are at their lower bounds.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double Load(int row)
    {
        var demand = row < Problem.RowCount ? Problem.Demands[row] : 0;
        knapsack.Clear();
        foreach (ref var entry in entries.AsSpan(rowStarts[row]..rowStarts[row + 1]))
        {
            if (Openings[entry.Block] is > 0 and var y)
            {
                knapsack.Add(entry.Index, entry.Arc, entry.Arc.Lower, entry.Arc.Upper, y);
                demand -= y * entry.Arc.Lower;
            }
        }

        Work += 3L * (rowStarts[row + 1] - rowStarts[row]) + 40L * knapsack.Count + 50;
        return demand;
    }

    /// <summary>Prices each row at the present openings, and returns the smoothed cost.</summary>
    private double PriceRows(double firmness)
    {
        var value = Problem.Constant;
        for (var row = 0; row < Problem.RowCount; row++)
        {
            var softness = SoftnessOf(row, firmness);
            Prices[row] = knapsack.Solve(Load(row), centres[row], softness, 0);
            slopes[row] = knapsack.Slope;
            value += Prices[row] * Problem.Demands[row] - softness / 2 * Math.Pow(Prices[row] - centres[row], 2);
        }

        Evaluate();
        return value + Vectors.Dot(Openings, Worth);
    }

    /// <summary>What the openings lose at these prices, what the missed demand is worth, and the largest share that is missed.</summary>
    private (double Slack, double Movement, double Imbalance) Measure(double firmness)
    {
        var (slack, movement, imbalance) = (0.0, 0.0, 0.0);
        for (var block = 0; block < Openings.Length; block++)
            slack += States[block] == BlockState.Free ? Openings[block] * Worth[block] - Math.Min(Worth[block], 0) : 0;
        for (var row = 0; row < Problem.RowCount; row++)
        {
            var missed = SoftnessOf(row, firmness) * Math.Abs(Prices[row] - centres[row]);
            (movement, imbalance) = (movement + missed * Math.Abs(Prices[row] - centres[row]), Math.Max(imbalance, missed / sizes[row]));
        }

        return (slack, movement, imbalance);
    }

    /// <summary>A damped Newton step on the open blocks and on the closed ones that are worth most.</summary>
    private bool TryStep(double firmness, ref double value, ref double damping)
    {
        var free = Enumerable.Range(0, Openings.Length).Where(block => States[block] == BlockState.Free).ToList();
        var open = free.FindAll(block => Openings[block] > 0 && (Openings[block] < 1 || Worth[block] > 0));
        int[] blocks =
            [.. open, .. free.Where(block => Openings[block] == 0 && Worth[block] < 0).OrderBy(block => Worth[block]).Take(20 + open.Count)];
        var (gradient, origin) = (Array.ConvertAll(blocks, block => Worth[block]), Array.ConvertAll(blocks, block => Openings[block]));
        var (hessian, largest, work) = (HessianOf(blocks), Vectors.MaxMagnitude(gradient), quadratic.Work);
        for (var i = 0; i < blocks.Length; i++)
            hessian[i][i] += damping * largest + 1e-12 * hessian[i][i];
        var move = quadratic.Minimise(hessian, gradient, Array.ConvertAll(origin, y => -y), Array.ConvertAll(origin, y => 1 - y));
        var (fall, length) = (Vectors.Dot(gradient, move), 1.0);
        Work += quadratic.Work - work;
        for (var trial = 0; trial < 12 && fall < 0; trial++)
        {
            for (var i = 0; i < blocks.Length; i++)
                Openings[blocks[i]] = Math.Clamp(origin[i] + length * move[i], 0, 1);
            var next = PriceRows(firmness);
            var slope = blocks.Select((block, i) => Worth[block] * move[i]).Sum();
            if (slope <= 0 || next <= value + 0.01 * length * fall + 1e-15 * Math.Abs(value))
            {
                (value, damping) = (next, Math.Clamp(damping * (trial == 0 ? 0.3 : 2 / Math.Sqrt(length)), 1e-3, 1e3));
                return true;
            }

            length *= Math.Clamp(-fall * length / (2 * (next - value - length * fall)), 0.1, 0.6);
        }

        return false;
    }

    /// <summary>Σ v·v'/slope over the rows, where v holds what each of the blocks would send to the row at its price.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double[][] HessianOf(int[] blocks)
    {
        var rows = Problem.RowCount + 1;
        scaled = scaled.Length < blocks.Length * rows ? new double[blocks.Length * rows] : scaled;
        var (hessian, weights) =
            (Array.ConvertAll(blocks, _ => new double[blocks.Length]), Array.ConvertAll(slopes, slope => slope > 0 ? 1 / Math.Sqrt(slope) : 0));
        for (var i = 0; i < blocks.Length; i++)
        {
            var own = scaled.AsSpan(i * rows, rows);
            own.Clear();
            foreach (ref readonly var arc in Problem.ArcsOf(blocks[i]))
                own[arc.Head] += weights[arc.Head] * arc.Response(Prices[arc.Head]);
            for (var j = 0; j <= i; j++)
                hessian[i][j] = hessian[j][i] = Vectors.Dot(own, scaled.AsSpan(j * rows, rows));
        }

        Work += (long)blocks.Length * (blocks.Length / 4 + 10) * rows;
        return hessian;
    }

    private bool SolveFixed(double cutoff)
    {
        if (!Fill())
        {
            Bound = double.PositiveInfinity;
            return false;
        }

        Evaluate();
        return Bound < cutoff;
    }

    /// <summary>Writes the flows that meet each demand exactly. Where blocks are free, the prices stay as they are.</summary>
    private bool Fill()
    {
        var isFixed = !States.Contains(BlockState.Free);
        foreach (var (arc, index, block) in entries)
            Flows[index] = Openings[block] * (arc.Head == Problem.RowCount ? arc.Response(0) : arc.Lower);
        for (var row = 0; row < Problem.RowCount; row++)
        {
            var demand = Load(row);
            var price = knapsack.Solve(demand, Prices[row], 0,
                isFixed ? 1e-12 * Math.Max(sizes[row], Math.Abs(demand - Problem.Demands[row])) : double.PositiveInfinity);
            if (double.IsInfinity(price))
                return false;
            knapsack.Fill(price, demand, Flows);
            Prices[row] = isFixed ? price : Prices[row];
        }

        return true;
    }
}
