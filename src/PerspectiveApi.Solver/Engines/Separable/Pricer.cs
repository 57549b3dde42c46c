using System.Runtime.CompilerServices;
using PerspectiveApi.Solving.Search;

namespace PerspectiveApi.Solving.Engines.Separable;

/// <summary>The rows' prices, and one number for some blocks, by their origins. It fits any subproblem.</summary>
internal sealed record PriceStart(double[] Prices, int[] Origins, double[] Values) : ISubproblem
{
    public double[] Multipliers { get; init; } = [];

    public long Bytes => 4L * Prices.Length + 6L * Values.Length; // Two children share it.
}

/// <summary>Solves the perspective relaxation of a <see cref="SeparableProblem"/> in given states, by finding the prices of its rows.</summary>
internal abstract class Pricer(SeparableProblem problem)
{
    /// <summary>The tolerance that asks for all the accuracy there is.</summary>
    public const double Exact = 0;

    public SeparableProblem Problem { get; } = problem;

    public BlockState[] States { get; } = [.. problem.States];

    /// <summary>With the ground's 0 at the end.</summary>
    public double[] Prices { get; } = new double[problem.RowCount + 1];

    /// <summary>The prices of the extra rows.</summary>
    public double[] Multipliers { get; } = new double[problem.ExtraRows.Length];

    /// <summary>The arcs with those prices in their costs.</summary>
    public virtual Arc[] PricedArcs => Problem.Arcs;

    public double[] Flows { get; } = new double[problem.Arcs.Length];

    public double[] Openings { get; } = new double[problem.BlockCount];

    /// <summary>For each block, δ: what being on adds to the cost at these prices.</summary>
    public double[] Worth { get; } = new double[problem.BlockCount];

    public double Bound { get; protected set; }

    public long Work { get; protected set; }

    /// <summary>What a warm start keeps for each block.</summary>
    protected virtual double[] Memory => [];

    /// <summary>Leaves a valid <see cref="Bound"/>, whatever else happens.</summary>
    /// <param name="tolerance">How far the bound may stay below the relaxation's value.</param>
    /// <returns>Whether the flows and openings are the optimum. They are not when the bound has passed the cut-off.</returns>
    public abstract bool Solve(double cutoff, double tolerance);

    /// <summary>Takes note that the problem's linear and fixed costs have been rewritten.</summary>
    public virtual void Reprice()
    {
    }

    public virtual PriceStart Save()
    {
        int[] blocks = [.. Enumerable.Range(0, Memory.Length).Where(block => Memory[block] != 0)];
        return new PriceStart([.. Prices], Array.ConvertAll(blocks, block => Problem.Origins[block]),
            Array.ConvertAll(blocks, block => Memory[block]));
    }

    public virtual void Load(PriceStart start)
    {
        start.Prices.CopyTo(Prices, 0);
        start.Multipliers.AsSpan(0, Multipliers.Length).CopyTo(Multipliers);
        for (int block = 0, k = 0; block < Memory.Length; block++)
        {
            while (k < start.Origins.Length && start.Origins[k] < Problem.Origins[block])
                k++;
            Memory[block] = k < start.Origins.Length && start.Origins[k] == Problem.Origins[block] ? start.Values[k] : 0;
        }
    }

    /// <summary>
    /// For any prices λ, with δ = fixed cost + Σ min { cost(x) − (λ_head − λ_tail)·x } over a block's arcs,
    /// λ'demands + Σ(on) δ + Σ(free) min(0, δ) is a lower bound. This writes each δ, and the bound less an allowance for rounding.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Evaluate()
    {
        var (bound, size) = (Problem.Constant, Math.Abs(Problem.Constant));
        for (var row = 0; row < Problem.RowCount; row++)
            (bound, size) = (bound + Prices[row] * Problem.Demands[row], size + Math.Abs(Prices[row] * Problem.Demands[row]));
        for (var block = 0; block < Worth.Length; block++)
        {
            var (worth, own) = (Problem.FixedCosts[block], 0.0);
            foreach (ref readonly var arc in States[block] == BlockState.Off ? [] : Problem.ArcsOf(block))
            {
                var price = Prices[arc.Head] - Prices[arc.Tail];
                var x = arc.Response(price);
                (worth, own) = (worth + arc.CostAt(x) - price * x, own + Math.Abs(price * x));
            }

            Worth[block] = worth;
            if (States[block] == BlockState.On || (States[block] == BlockState.Free && worth < 0))
                (bound, size) = (bound + worth, size + own + Math.Abs(worth));
        }

        Bound = double.IsNaN(bound) ? double.NegativeInfinity : bound - 2e-15 * size;
        Work += 10L * Flows.Length;
    }
}
