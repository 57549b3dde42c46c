using PerspectiveApi.Solving.Search;

namespace PerspectiveApi.Solving.Engines.Separable;

/// <summary>Finds solutions near a relaxation's openings, by rounding at a threshold and by a dive.</summary>
internal sealed class Rounding(SolveRun run, SeparableForm form, SeparableRelaxation relaxation)
{
    /// <summary>Opening a block lets it take more, which repays a part of its cost, so this is below a half.</summary>
    private const double Threshold = 0.4;

    /// <summary>Any opening above this is in use.</summary>
    private const double Used = 1e-9;

    private static readonly Pause Pause = new(First: 1, Step: 3, Most: 20);

    private readonly List<Candidate> fractional = [];
    private Pricer? own;
    private long earlierWork;
    private bool isFirst = true;

    public long Work => earlierWork + (own?.Work ?? 0);

    private Incumbent Incumbent => run.Incumbent;

    private double Cutoff => Math.Min(Incumbent.Cost, relaxation.Ceiling);

    /// <summary>
    /// The incumbent's cost, or else one that no good rounding of a relaxation reaches: twice its value, and twice every fixed cost that it pays a
    /// part of. A rounding that has no solution passes that long before it passes the ceiling.
    /// </summary>
    public double CutoffAround(Pricer relaxed) => Incumbent.Best is not null ? Cutoff : Math.Min(Cutoff, relaxed.Bound + Math.Abs(relaxed.Bound)
        + form.TypicalCost + 2 * relaxed.Problem.FixedCosts.Where((_, block) => relaxed.Openings[block] > 0).Sum(Math.Abs));

    public HeuristicSchedule Schedule() =>
        new(relaxation, Incumbent, run.Budget, Pause, new Heuristic("dive", () => !relaxation.Candidates.IsEmpty, Run));

    /// <summary>Opens the blocks whose openings reach the threshold, as the extra rows allow. Null unless that beats the incumbent.</summary>
    public Solution? RoundAt(Pricer from, double threshold, double cutoff = double.PositiveInfinity)
    {
        var pricer = Follow(from);
        List<int> rounded = [];
        for (var block = 0; block < pricer.States.Length; block++)
        {
            if (pricer.States[block] != BlockState.Free)
                continue;
            pricer.States[block] = from.Openings[block] >= threshold ? BlockState.On : BlockState.Off;
            rounded.Add(block);
        }

        if (pricer.Problem.ExtraRows is [_, ..] rows)
            new RowRooms(rows, pricer.States).Mend(rounded, from.Openings, from.Multipliers);
        return pricer.Solve(Math.Min(cutoff, Cutoff), Pricer.Exact) ? ToSolution(pricer) : null;
    }

    /// <summary>The first time only: rounds the relaxation at the threshold, and if need be, opens all that it uses.</summary>
    public void RoundPlainly(Node node)
    {
        if (isFirst && IsOpen(node))
            Incumbent.Offer(RoundAt(relaxation.Pricer, Threshold, CutoffAround(relaxation.Pricer)));
        if (isFirst && IsOpen(node) && (Incumbent.Best is null || relaxation.Candidates.Length == 1))
            Incumbent.Offer(RoundAt(relaxation.Pricer, Used, CutoffAround(relaxation.Pricer)));
        isFirst = false;
    }

    /// <summary>
    /// Fixes the openings that are furthest from the threshold, a share at a time, and solves again. The blocks that are closed stay free.
    /// </summary>
    /// <param name="mostRetreats">How often a step that fails is taken back. Half of it is tried next, or one block's other state.</param>
    /// <returns>A pricer whose openings are whole, or null when the bound has reached the cut-off.</returns>
    public Pricer? Dive(Pricer from, double cutoff, int mostRetreats = 0)
    {
        var pricer = Follow(from);
        SeparableRelaxation.FindCandidates(from, fractional);
        if (fractional.Count == 0)
            return from;
        while (fractional.Count > 0)
        {
            var step = fractional.OrderByDescending(candidate => Math.Abs(candidate.Fraction - Threshold)).Take(1 + fractional.Count / 6).ToList();
            var (states, start) = ((BlockState[])pricer.States.Clone(), mostRetreats > 0 ? pricer.Save() : null);
            for (var isTurned = false; !TryFix(pricer, step, isTurned, cutoff, relaxation.ToleranceBelow(from.Bound));)
            {
                if (isTurned || mostRetreats-- <= 0 || run.Budget.IsSpent)
                    return null;
                states.CopyTo(pricer.States, 0);
                pricer.Load(start!);
                isTurned = step.Count == 1;
                step = step[..((step.Count + 1) / 2)];
            }

            SeparableRelaxation.FindCandidates(pricer, fractional);
        }

        return pricer;
    }

    /// <summary>Rounds some openings, or gives them the other state, as far as the extra rows allow. Says whether the rest was solved.</summary>
    private static bool TryFix(Pricer pricer, List<Candidate> step, bool isTurned, double cutoff, double tolerance)
    {
        var rooms = new RowRooms(pricer.Problem.ExtraRows, pricer.States);
        foreach (var (block, _, _, _, y) in step)
        {
            var isOn = (y > Threshold) != isTurned ? rooms.Allows(block, BlockState.On) : !rooms.Allows(block, BlockState.Off);
            rooms.Set(block, isOn ? BlockState.On : BlockState.Off);
        }

        rooms.FixForced();
        return pricer.Solve(cutoff, tolerance);
    }

    private bool IsOpen(Node node) => node.Bound < Incumbent.Cutoff && !run.Budget.IsSpent;

    private long Run(Node node)
    {
        var before = Work;
        RoundPlainly(node);
        if (IsOpen(node) && Dive(relaxation.Pricer, CutoffAround(relaxation.Pricer)) is { } whole)
            Incumbent.Offer(RoundAt(whole, 0.5));
        return Work - before;
    }

    /// <summary>The checked solution of a problem with no free block. A block that is on for nothing goes off.</summary>
    private Solution? ToSolution(Pricer solved)
    {
        var (problem, point, flows) = (solved.Problem, new double[form.Problem.BlockCount], new double[form.Problem.Arcs.Length]);
        for (var block = 0; block < problem.BlockCount; block++)
        {
            var (origin, isUsed) = (problem.Origins[block], false);
            for (var k = 0; solved.States[block] == BlockState.On && k < problem.ArcsOf(block).Length; k++)
                isUsed |= (flows[form.Problem.Starts[origin] + k] = solved.Flows[problem.Starts[block] + k]) != 0;
            point[origin] = solved.States[block] == BlockState.On && (isUsed || !problem.GainsNothingIdle(block) || !form.MayBeOff(origin)) ? 1 : 0;
        }

        return Incumbent.Check(form.ToValues(point, flows), point);
    }

    private Pricer Follow(Pricer from)
    {
        if (ReferenceEquals(from, own))
            return from;
        if (!ReferenceEquals(own?.Problem, from.Problem))
            (earlierWork, own) = (Work, form.NewPricer(from.Problem, run.Budget));
        own.Load(from.Save());
        from.States.CopyTo(own.States, 0);
        return own;
    }
}
