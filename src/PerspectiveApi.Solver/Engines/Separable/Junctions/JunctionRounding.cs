namespace PerspectiveApi.Solving.Engines.Separable;

/// <summary>
/// Finds designs from the openings of a <see cref="JunctionDual"/>, which are far nearer to 0 and 1 than the relaxation's. A dive settles those
/// that are in doubt. Seeded noise makes each design differ, and the best parts of each are kept.
/// </summary>
/// <param name="solved">The relaxation that the dual was made from.</param>
internal sealed class JunctionRounding(SolveRun run, SeparableForm form, SeparableRelaxation relaxation, Pricer solved)
{
    /// <summary>An opening within this of 0 or 1 is not in doubt.</summary>
    private const double Doubt = 0.05;

    /// <summary>An arc whose opening is below this gets no noise.</summary>
    private const double Unused = 1e-3;

    /// <summary>A design whose gap is this many times the incumbent's has no parts worth taking.</summary>
    private const double WorstGap = 4;

    /// <summary>A dive has few arcs to choose from, so it often closes one that it needs.</summary>
    private const int MostRetreats = 60;

    /// <summary>After so many designs with no better solution, the next so many start a line of their own, which then meets the incumbent.</summary>
    private const int Patience = 8;

    /// <summary>The most that is added to an opening or taken off it, design by design.</summary>
    private static readonly double[] Noises = [0, 0.07, 0.2, 0.1, 0.15, 0.35];

    private readonly Random random = new(1);
    private readonly Crossover crossover = new(form, solved, run.Budget);
    private readonly PriceStart start = solved.Save();
    private Solution? lastIncumbent;
    private long ownWork;
    private int designs;
    private int failures;

    public long Work => ownWork + solved.Work + crossover.Work;

    private SeparableProblem Problem => solved.Problem;

    /// <summary>No design that costs this much is of use.</summary>
    private double Ceiling => solved.Bound + WorstGap * (relaxation.Rounding.CutoffAround(solved) - solved.Bound);

    /// <summary>Tries the design that has the arcs on whose openings pass a half.</summary>
    public void Round(double[] openings, double[] multipliers) =>
        Combine(Array.ConvertAll(openings, y => y > 0.5 ? 1.0 : 0), crossover.Adjust(multipliers));

    /// <summary>Tries the next design. If its arcs cannot carry the flow, those of the relaxation join them.</summary>
    public void Dive(double[] openings, double[] multipliers)
    {
        multipliers = crossover.Adjust(multipliers);
        var noise = Noises[designs++ % Noises.Length];
        var noisy = Array.ConvertAll(openings, y => y > Unused ? y + noise * (2 * random.NextDouble() - 1) : 0);
        if ((Settle(noisy, multipliers, withRelaxed: false) ?? Settle(noisy, multipliers, withRelaxed: true)) is { } design)
            Combine(design, multipliers);
    }

    /// <summary>Drops the arcs that are nearly off, opens those that are nearly on, and dives on the rest. The extra rows are only priced.</summary>
    private double[]? Settle(double[] openings, double[] multipliers, bool withRelaxed)
    {
        var priced = Problem.WithOwnCosts() with
        {
            Constant = Problem.Constant - Problem.ExtraRows.Zip(multipliers, (row, multiplier) => multiplier * row.Limit).Sum(),
            ExtraRows = [],
        };
        Problem.WriteCosts(multipliers, priced);
        BlockState StateOf(int arc) => openings[arc] > 1 - Doubt ? BlockState.On
            : openings[arc] > Doubt || (withRelaxed && solved.Openings[arc] > 0) ? priced.Settled(arc, BlockState.Free) : BlockState.Off;
        BlockState[] states = [.. Problem.States.Select((state, arc) => state == BlockState.Free ? StateOf(arc) : state)];
        var pricer = form.NewPricer(priced.Compact(states), run.Budget);
        pricer.Load(start);
        var whole = pricer.Solve(Ceiling, relaxation.ToleranceBelow(solved.Bound)) ? relaxation.Rounding.Dive(pricer, Ceiling, MostRetreats) : null;
        ownWork += pricer.Work + 200L * openings.Length;
        if (whole is null)
            return null;
        var design = new double[openings.Length];
        foreach (var (arc, origin) in whole.Problem.Origins.Index())
            design[origin] = Math.Round(whole.Openings[arc]);
        return design;
    }

    /// <summary>Gives a design to the crossover, after any incumbent that is new to it, and offers what comes of it.</summary>
    private void Combine(double[] design, double[] multipliers)
    {
        failures = run.Incumbent.Best == lastIncumbent ? failures + 1 : 0;
        if (failures > 0 && failures % Patience == 0)
            crossover.Forget();
        var isEndOfLine = failures > Patience && failures % Patience == Patience - 1;
        if (run.Incumbent.Best is { } incumbent && (failures == 0 || isEndOfLine))
            crossover.Take(incumbent.Point, multipliers, Ceiling);
        lastIncumbent = run.Incumbent.Best;
        if (crossover.Take(design, multipliers, Ceiling) is not { } switches)
            return;
        var pricer = form.NewPricer(Problem.Compact([.. switches.Select(y => y == 1 ? BlockState.On : BlockState.Off)]), run.Budget);
        pricer.Load(start);
        run.Incumbent.Offer(relaxation.Rounding.RoundAt(pricer, 0.5, Ceiling));
        ownWork += 200L * design.Length;
    }
}
