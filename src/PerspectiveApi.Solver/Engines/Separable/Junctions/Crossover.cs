using PerspectiveApi.Numerics;

namespace PerspectiveApi.Solving.Engines.Separable;

/// <summary>
/// Keeps the best design of a network, and improves it by the parts of others. The arcs on which two designs differ fall into connected parts,
/// which hardly act on each other. Each part is tried alone, on the arcs of the two designs, and kept if it lowers the cost. A row of switches
/// alone, such as a count, is only priced meanwhile. Afterwards a <see cref="Balance"/> of the same parts meets it.
/// </summary>
/// <param name="solved">The relaxation, whose prices are near those of any good design.</param>
internal sealed class Crossover(SeparableForm form, Pricer solved, Budget budget)
{
    /// <summary>A trial is solved to this share of the cost, and must gain twice as much.</summary>
    private const double Accuracy = 2e-7;

    /// <summary>A row's price rises by this many times the share of its size by which the best design passes it, up to a factor.</summary>
    private const double Feedback = 1;
    private const double MostFactor = 3;

    private readonly SeparableProblem problem = solved.Problem;
    private readonly ExtraRow[] counts = Array.FindAll(solved.Problem.ExtraRows, row => row.IsOfSwitches);
    private readonly PriceStart start = solved.Save();
    private readonly double tolerance = Accuracy * Math.Abs(solved.Bound);
    private readonly double[] factors = Array.ConvertAll(solved.Multipliers, _ => 1.0);
    private double[]? best;

    public long Work { get; private set; }

    /// <summary>The multipliers, each raised or lowered as far as the best designs have passed its row or left room in it.</summary>
    public double[] Adjust(double[] multipliers) => [.. multipliers.Zip(factors, (multiplier, factor) => multiplier * factor)];

    /// <summary>The next design starts afresh.</summary>
    public void Forget() => best = null;

    /// <summary>Takes the better parts of a design, and returns the switches of a solution that is worth trying.</summary>
    /// <param name="multipliers">Of all the extra rows.</param>
    /// <param name="ceiling">A design that costs this much, with the rows priced, is of no use.</param>
    public double[]? Take(double[] donor, double[] multipliers, double ceiling)
    {
        double[] prices = [.. multipliers.Where((_, row) => problem.ExtraRows[row].IsOfSwitches)];
        var own = best ?? donor;
        var uncounted = problem with { ExtraRows = [.. problem.ExtraRows.Except(counts)] };
        var union = uncounted.Compact([.. own.Zip(donor, (first, second) => first + second > 0 ? BlockState.On : BlockState.Off)]);
        var pricer = form.NewPricer(union, budget);
        var warm = start with { Multipliers = [.. multipliers.Where((_, row) => !problem.ExtraRows[row].IsOfSwitches)] };

        // The cost of a design and its excesses, unless it reaches the cut-off when they are priced.
        DesignValue? Try(double[] design, double cutoff)
        {
            var excesses = Array.ConvertAll(counts, row => row.Measure(design, []).Excess);
            for (var arc = 0; arc < union.BlockCount; arc++)
                pricer.States[arc] = design[union.Origins[arc]] == 1 ? BlockState.On : BlockState.Off;
            pricer.Load(warm);
            return pricer.Solve(cutoff - Vectors.Dot(prices, excesses), tolerance) ? new DesignValue(pricer.Bound, excesses) : null;
        }

        double[] design = [.. own];
        var outcome = Try(design, ceiling);
        if (own != donor && Try(donor, outcome?.PricedAt(prices) ?? ceiling) is { } better)
            (design, outcome) = ([.. donor], better);
        List<Move> moves = [];
        foreach (var part in PartsOf([.. union.Origins.Where(arc => own[arc] != donor[arc])]))
        {
            if (outcome is null || budget.IsSpent)
                break;
            var value = outcome.PricedAt(prices);
            Flip(design, part);
            var other = Try(design, counts.Length > 0 ? ceiling : value - 2 * tolerance);
            if (other?.PricedAt(prices) < value - 2 * tolerance)
                (outcome, other, warm) = (other, outcome, pricer.Save());
            else
                Flip(design, part);
            if (other is not null)
                moves.Add(new Move(part, other.Less(outcome)));
        }

        Work += pricer.Work + (50L + 5L * counts.Length * moves.Count) * donor.Length;
        if (outcome is null)
            return null;
        best = [.. design];
        foreach (var (place, row) in problem.ExtraRows.Index().Where(row => row.Item.IsOfSwitches))
        {
            if (row.Measure(best, []) is (var excess, > 0 and var size))
                factors[place] = Math.Clamp(factors[place] * (1 + Feedback * excess / size), 1 / MostFactor, MostFactor);
        }

        foreach (var move in counts.Length == 0 ? [] : Balance.Choose(outcome, moves, prices))
            Flip(design, move.Arcs);
        return design;
    }

    private static void Flip(double[] design, int[] arcs)
    {
        foreach (var arc in arcs)
            design[arc] = 1 - design[arc];
    }

    private IEnumerable<int[]> PartsOf(int[] differing)
    {
        var parts = new Partition<int>();
        foreach (var arc in differing.Select(arc => problem.Arcs[arc]).Where(arc => arc.Tail != problem.RowCount))
            parts.Join(arc.Head, arc.Tail);
        return differing.GroupBy(arc => parts.RootOf(problem.Arcs[arc].Head)).Select(part => part.ToArray());
    }
}
