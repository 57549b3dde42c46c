using PerspectiveApi.Modeling.Quadratics;

namespace PerspectiveApi.Solving.Core;

/// <summary>
/// When a bound proves a solution optimal: gap = |cost − bound| / max(|cost|, floor). The floor is only for a cost near 0. It comes from the
/// terms that cancel in the solution or, where the cost is 0, from the least term that the objective can have. An unpaid penalty raises neither.
/// </summary>
internal sealed class GapRule(Model model, SolveOptions options)
{
    /// <summary>A bound that only its own allowance for rounding keeps below a cost, by less than this share, is given as that cost.</summary>
    public const double Exact = 1e-11;

    /// <summary>Floating-point arithmetic can prove no smaller gap.</summary>
    private const double SmallestGap = 1e-9;

    /// <summary>The floor's shares of the largest term in the solution, and of the least term of the objective, at the default gap.</summary>
    private const double CancelledShare = 1e-7;
    private const double LeastShare = 1e-4;

    /// <summary>A smaller gap than this asks for more digits near 0 than there are, so the floor rises in step, by this factor at most.</summary>
    private const double DefaultGap = 1e-4;
    private const double MostRise = 1e4;

    /// <summary>A cost below this share of the least term is 0.</summary>
    private const double Zero = 1e-10;

    /// <summary>The share of a cost by which rows that are met to 1e-8 may lower it.</summary>
    private const double Explained = 1e-6;

    /// <summary>The cut-off keeps this share of the gap back, for the rounding of the final polish.</summary>
    private const double Margin = 0.001;

    private readonly double relative = Math.Max(options.Gap, SmallestGap);
    private readonly Lazy<double> leastTerm = new(() => LeastTermOf(model));

    /// <summary>The size of a cost as the engine sees it. Where only a big M says how large the variables are, this is the smaller guess.</summary>
    public double TypicalCost { get; set; } = double.PositiveInfinity;

    /// <summary>The gap with the variables' offsets removed, where they have any. Offsets that cancel then do not raise the floor.</summary>
    public Func<Solution, double, double>? GapInFrame { get; set; }

    private double LeastTerm => Math.Min(leastTerm.Value, TypicalCost);

    /// <summary>The floor for a cost of 0, at the default gap.</summary>
    public static double FloorOf(Model model) => LeastShare * LeastTermOf(model);

    public double Gap(Solution solution, double bound)
    {
        if (bound == solution.Cost)
            return 0;
        var own = Math.Abs(solution.Cost - bound) / Size(solution.Cost, LargestTerm(solution.Values));
        return Math.Max(own, GapInFrame?.Invoke(solution, bound) ?? 0);
    }

    public bool IsMet(Solution solution, double bound) => Gap(solution, bound) <= relative || Math.Abs(solution.Cost - bound) <= options.AbsoluteGap;

    /// <summary>Whether a bound passes a solution by more than the tolerance on that solution's rows explains.</summary>
    public bool Contradicts(Solution solution, double bound) => bound > solution.Cost
        && bound - solution.Cost > Explained * Math.Max(Math.Max(Math.Abs(solution.Cost), LargestTerm(solution.Values) / 100), LeastTerm);

    /// <summary>In a minimisation, a node whose bound reaches this cannot hold a solution that is worth more than this one.</summary>
    public double Cutoff(Solution solution) => solution.Cost - Allowance(Size(solution.Cost, LargestTerm(solution.Values)));

    /// <summary>The same for a cost of which no terms are known.</summary>
    public double Cutoff(double cost) => cost - Allowance(Size(cost, 0));

    private static double LeastTermOf(Model model) =>
        LeastSizes.Of(model).LeastTerm(model.Objective) is var least && double.IsFinite(least) ? least : 1;

    private double Allowance(double size) => (1 - Margin) * Math.Max(options.AbsoluteGap, Math.Min(relative, 1) * size);

    private double Size(double cost, double largestTerm)
    {
        var isZero = Math.Abs(cost) <= Zero * TypicalCost && Math.Abs(cost) <= Zero * leastTerm.Value;
        var floor = Math.Max(CancelledShare * largestTerm, isZero ? LeastShare * LeastTerm : 0);
        return Math.Max(Math.Abs(cost), Math.Clamp(DefaultGap / relative, 1, MostRise) * floor);
    }

    /// <summary>A square w·r² whose r holds the constant b counts as w·r·b too, which is how its rounding grows.</summary>
    private double LargestTerm(double[] values)
    {
        var largest = model.Objective.Evaluate(values).LargestTerm;
        foreach (var (rows, constants, weights) in model.Objective.Quadratics.OfType<SumOfSquares>())
        {
            for (var square = 0; square < rows.Count; square++)
                largest = Math.Max(largest, Math.Abs(weights[square] * (rows.Evaluate(square, values) + constants[square]) * constants[square]));
        }

        return double.IsFinite(largest) ? largest : 0;
    }
}
