using PerspectiveApi.Numerics;
using PerspectiveApi.Solving.Search;

namespace PerspectiveApi.Solving.Engines.Separable;

/// <summary>
/// Works on a network's gap beside the tree, in turns. Where many arcs are fractional, each holds a little of the gap, and a branching closes
/// only one arc's part. A turn raises the <see cref="JunctionDual"/>'s bound at a lower temperature, and rounds that dual's openings.
/// </summary>
internal sealed class JunctionSearch : IHeuristic
{
    /// <summary>With fewer fractional arcs than this, the tree first gets some multiple of the root's work.</summary>
    private const int ManyFractional = 30;
    private const int HeadStart = 50;

    /// <summary>Temperatures, as shares of what rounding one fractional arc costs.</summary>
    private const double FirstTemperature = 0.07;
    private const double LastTemperature = 1e-3;
    private const double Cooling = 0.65;

    /// <summary>The tolls move best when hot, so the temperature stays while a turn gains this share of what the smoothing costs.</summary>
    private const double HoldingShare = 0.15;

    /// <summary>The steps of a turn, which grow from turn to turn.</summary>
    private const int FirstSteps = 25;
    private const int MoreSteps = 10;
    private const int MostSteps = 80;

    /// <summary>The temperatures by which one toll may change the cost in one step.</summary>
    private const double MostRise = 10;

    /// <summary>The bound is slow when a turn raises it by less than this share of what is still to be closed.</summary>
    private const double SlowShare = 0.5;

    private static readonly Pause Pause = new(First: 0.05, Step: 0.03, Most: 20);

    private readonly SolveRun run;
    private readonly SeparableForm form;
    private readonly SeparableRelaxation relaxation;
    private readonly Node root;
    private readonly HeuristicSchedule turns;
    private readonly HeuristicSchedule dives;
    private JunctionDual? dual;
    private JunctionRounding? rounding;
    private double[]? point;
    private int steps = FirstSteps;
    private long ascentWork;
    private double temperature = FirstTemperature;

    /// <param name="relaxation">It has just solved the root.</param>
    public JunctionSearch(SolveRun run, SeparableForm form, SeparableRelaxation relaxation, Node root)
    {
        (this.run, this.form, this.relaxation, this.root) = (run, form, relaxation, root);
        List<Candidate> fractional = [];
        SeparableRelaxation.FindCandidates(relaxation.Pricer, fractional);
        dives = relaxation.Rounding.Schedule();
        turns = new HeuristicSchedule(relaxation, run.Incumbent, run.Budget, Pause, new Heuristic("junctions", () => IsOpen, _ => TakeTurn()))
        {
            NextVisit = fractional.Count >= ManyFractional ? 0 : HeadStart * relaxation.Work,
        };
    }

    /// <summary>No solution of the whole problem costs less.</summary>
    public double Bound { get; private set; } = double.NegativeInfinity;

    public bool HasClosedGap => Bound >= run.Incumbent.Cutoff;

    /// <summary>With that of the dives.</summary>
    public long Work => (dual?.Work + rounding?.Work ?? 0) + ascentWork + relaxation.Rounding.Work;

    private bool IsOpen => !HasClosedGap && !run.Budget.IsSpent;

    /// <summary>The plain roundings come first, as they are often enough. The dives wait for as much work as the first turn took.</summary>
    public void Visit(Node node)
    {
        if (relaxation.Work >= turns.NextVisit && turns.Work == 0)
        {
            using var phase = run.Budget.Profile.TimeWhole("dive");
            relaxation.Rounding.RoundPlainly(node);
        }

        var isFirst = turns.Work == 0;
        if (node.Bound < run.Incumbent.Cutoff)
            turns.Visit(node);
        if (isFirst && turns.Work > 0)
            dives.NextVisit = relaxation.Work + turns.Work;
        if (IsOpen && node.Bound < run.Incumbent.Cutoff)
            dives.Visit(node);
    }

    private long TakeTurn()
    {
        var before = Work;
        if (dual is null || rounding is null)
        {
            var solved = form.NewPricer((SeparableProblem)root.Subproblem, run.Budget);
            solved.Load((PriceStart)root.SharedStart!);
            solved.Solve(relaxation.Ceiling, relaxation.ToleranceBelow(root.Bound));
            dual = new JunctionDual(solved);
            rounding = new JunctionRounding(run, form, relaxation, solved);
        }

        var (boundBefore, workBefore) = (Bound, Work);
        if (temperature >= LastTemperature && IsOpen)
        {
            Cool(dual, point is null ? dual.Start : dual.Refine(point));
            if (IsOpen)
                rounding.Round(dual.Openings, dual.Multipliers);
        }

        // Once the bound rises slowly, the designs get half as much work as it took.
        var isSlow = Bound - boundBefore < SlowShare * (run.Incumbent.Cutoff - Bound);
        var enough = Work + (isSlow ? (Work - workBefore) / 2 : 0);
        while (IsOpen && Work <= enough)
            rounding.Dive(dual.Openings, dual.Multipliers);
        return Work - before;
    }

    /// <summary>Raises the bound at the present temperature, and lowers that once little is left to gain at it.</summary>
    private void Cool(JunctionDual dual, double[] start)
    {
        dual.Temperature = temperature * dual.RoundingCost;
        var ascent = new QuasiNewtonAscent(dual, start, MostRise * dual.Temperature);
        var firstValue = double.NaN;
        for (var step = 0; step < steps && IsOpen; step++)
        {
            var mayRise = ascent.TryStep();
            firstValue = step == 0 ? ascent.Value : firstValue;
            Bound = Math.Max(Bound, dual.Bound);
            if (!mayRise)
                break;
        }

        point = ascent.Point;
        ascentWork += ascent.Work;
        steps = Math.Min(steps + MoreSteps, MostSteps);
        if (!(ascent.Value - firstValue > HoldingShare * (dual.Bound - ascent.Value)))
            temperature *= Cooling;
        Witness.Require(run.Witness?.IsBelow(Bound) != true, "The junctions' bound");
        run.Report(Bound, 0, null);
    }
}
