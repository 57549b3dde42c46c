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

    private long Work => earlierWork + (own?.Work ?? 0);

    private Incumbent Incumbent => run.Incumbent;

    public HeuristicSchedule Schedule() =>
        new(relaxation, Incumbent, run.Budget, Pause, new Heuristic("dive", () => !relaxation.Candidates.IsEmpty, Run));

    /// <summary>The solution with the blocks on whose openings reach the threshold, if that beats the incumbent.</summary>
    public Solution? RoundAt(Pricer from, double threshold)
    {
        var pricer = Follow(from);
        for (var block = 0; block < pricer.States.Length; block++)
        {
            if (pricer.States[block] == BlockState.Free)
                pricer.States[block] = from.Openings[block] >= threshold ? BlockState.On : BlockState.Off;
        }

        return pricer.Solve(Math.Min(Incumbent.Cost, relaxation.Ceiling), Pricer.Exact) ? ToSolution(pricer) : null;
    }

    /// <summary>At the root, two plain roundings come before the dive.</summary>
    private long Run(Node node)
    {
        var before = Work;
        bool IsOpen() => node.Bound < Incumbent.Cutoff && !run.Budget.IsSpent;
        if (isFirst && IsOpen())
            Incumbent.Offer(RoundAt(relaxation.Pricer, Threshold));
        if (isFirst && IsOpen() && (Incumbent.Best is null || relaxation.Candidates.Length == 1))
            Incumbent.Offer(RoundAt(relaxation.Pricer, Used));
        isFirst = false;
        if (IsOpen())
            Dive(relaxation.Pricer);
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
            point[origin] = solved.States[block] == BlockState.On && (isUsed || problem.FixedCosts[block] < 0 || !form.MayBeOff(origin)) ? 1 : 0;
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

    /// <summary>
    /// Fixes the openings that are furthest from the threshold, a share at a time, and solves again. The blocks that are closed stay free.
    /// </summary>
    private void Dive(Pricer from)
    {
        var pricer = Follow(from);
        SeparableRelaxation.FindCandidates(from, fractional);
        while (fractional.Count > 0)
        {
            foreach (var candidate in fractional.OrderByDescending(candidate => Math.Abs(candidate.Fraction - Threshold))
                .Take(1 + fractional.Count / 6))
                pricer.States[candidate.Variable] = candidate.Fraction > Threshold ? BlockState.On : BlockState.Off;
            if (!pricer.Solve(Math.Min(Incumbent.Cost, relaxation.Ceiling), relaxation.ToleranceBelow(from.Bound)))
                return;
            SeparableRelaxation.FindCandidates(pricer, fractional);
        }

        Incumbent.Offer(RoundAt(pricer, 0.5));
    }
}
