using PerspectiveApi.Modeling.Results;
using PerspectiveApi.Solving.Algebra;
using PerspectiveApi.Solving.Relaxations;
using PerspectiveApi.Solving.Search;

namespace PerspectiveApi.Solving.Engines.General;

/// <summary>
/// The general engine on a model that is mostly chains: branch-and-price. It withdraws if it finds no first solution, or if the chains turn
/// out to leave out rows that matter.
/// </summary>
internal sealed class ScheduleEngine(LiftedProblem problem, Decomposition parts) : GeneralEngine(problem)
{
    private const string TooLoose = "The chains leave out rows that matter.";

    private const int RootCutRounds = 12;
    private const int NodeCutRounds = 1;
    private const int Lookahead = 3;

    /// <summary>The chains are too loose after so many misses, or if the perspective relaxation closes this share of their gap.</summary>
    private const int MostMisses = 20;
    private const double LooseShare = 0.5;

    /// <summary>Chains that keep all their rows bound no worse than that relaxation. So they are too loose, too, if they fall so far short.</summary>
    private const double LooseGap = 5e-3;

    /// <summary>A bound of so many units of cost for each column is taken for a sign that there is no solution.</summary>
    private const double Hopeless = 1e6;

    private static readonly Leaning[] FirstDives = [Leaning.Nearest, Leaning.On, Leaning.On];
    private static readonly Pause Usual = new(First: 0, Step: 0.3, Most: 10);

    private double[]? start;
    private ScheduleRelaxation? relaxation;

    private ScheduleRelaxation Relaxation => relaxation ??= new(Problem, parts) { CutRounds = RootCutRounds };

    private Node Root => field ??= new(parts);

    private bool IsClosed => Root.Bound >= Run.Incumbent.Cutoff;

    public static PlanStep? Fit(LiftedProblem problem) =>
        problem is { Run: { Options: { Method: Method.Auto, Relax: false }, Failed: null }, Lifted.IsInfeasible: false }
        && Decomposition.Of(problem) is { } parts
            ? new(new ScheduleEngine(problem, parts), $"The model is {parts.Chains.Count} chains of switches over time, which "
                + $"{parts.LongRows.Length} rows tie together, so each chain is solved alone at those rows' prices.", EngineLabel.BranchAndPrice)
            : null;

    /// <summary>A start that leaves integers open waits for the prices.</summary>
    public override bool TryStart(double[] start)
    {
        var point = this.start = Lifted.ToPoint(Extend(start));
        if (!Lifted.Formulation.Integers.All(column => double.IsFinite(point[column])))
            return false;
        Complete(Array.ConvertAll(point, value => double.IsFinite(value) ? value : 0));
        return true;
    }

    public override Findings SolveRoot()
    {
        var ceiling = Hopeless * Problem.CostUnit * parts.Formulation.ColumnCount;
        Relaxation.Solve(Root, Math.Min(Run.Incumbent.Cutoff, ceiling));
        if (!(Math.Abs(Relaxation.Bound) < ceiling))
            return new Findings { Withdrawal = "The prices do not settle." };
        Root.Bound = Relaxation.Bound;
        Relaxation.SaveWarmStart(Root);
        Run.Report(Root.Bound, 0, "Priced the chains.");
        FindFirstSolution();
        var findings = new Findings { Bound = Root.Bound, RootBound = Root.Bound, Nodes = IsClosed ? 1 : 0 };
        if (Run.Budget.Reached is { } limit)
            return IsClosed ? findings : findings with { Limit = limit };
        if (Run.Incumbent.Best is null && Run.NodeLimit > 0)
            return findings with { Withdrawal = "The prices lead to no solution." };

        relaxation = IsClosed ? null : relaxation; // Its offers make room for the blocks of the relaxation.
        var relaxed = Problem.RelaxationBy(new BlockwiseRelaxation(Problem, parts, (PricedStart)Root.SharedStart!).Solve);
        Run.RelaxationDuals = relaxed.Duals;
        Run.Report(relaxed.Bound, 0, $"{(relaxed.Duals is null ? "Could not solve" : "Solved")} the perspective relaxation.");
        return IsClosed ? findings
            : Run.NodeLimit == 0 ? findings with { Limit = Limit.Nodes }
            : relaxed.Bound - Root.Bound > Math.Min(LooseShare * (Run.Incumbent.Cost - Root.Bound), LooseGap * Math.Abs(Root.Bound))
                ? findings with { Withdrawal = TooLoose }
            : findings;
    }

    public override Findings Search(Findings root)
    {
        var threads = Enumerable.Range(0, Run.Threads).Select(thread => thread == 0 ? Relaxation : new ScheduleRelaxation(Problem, parts)).ToList();
        bool IsTooLoose() => threads.Sum(own => own.Misses) > MostMisses;
        var tree = new BranchAndBound(Run)
        {
            Patience = BranchAndBound.UsualPatience,
            IsEnough = _ => IsTooLoose(),
            Optimum = KnownOptimum(),
            Boxes = Boxes,
        };
        var costs = new PseudoCosts(parts.VariableCount);
        var findings = tree.Run(Root, [.. threads.Select((own, thread) => KitFor(own, thread, costs, root.Bound))]);
        var isOpen = findings.Bound < Run.Incumbent.Cutoff && !Run.Budget.IsSpent && (IsTooLoose() || findings.Limit is null);
        return isOpen ? findings with { Limit = null, Unresolved = 0, Withdrawal = TooLoose } : findings;
    }

    /// <summary>Dives once whatever a start has given, unless that has closed the gap, and again while there is no solution.</summary>
    private void FindFirstSolution()
    {
        using var phase = Run.Budget.Profile.TimeWhole("dive");
        if (start is not null && !IsClosed)
            DiveNear(start);
        var diving = new ScheduleDiving(Problem, parts, Relaxation, Run.Options.Seed);
        foreach (var leaning in FirstDives.TakeWhile((_, dive) => Run.NodeLimit > 0 && (dive == 0 ? !IsClosed : Run.Incumbent.Best is null)))
            diving.Dive(Root.Copy(), leaning);
    }

    /// <summary>Holds the states in which a start and the mixture agree. It gives up once it cannot close the gap, so failing costs little.</summary>
    private void DiveNear(double[] guide)
    {
        var near = Relaxation.Holding(guide, Relaxation.StatesUnlike(guide).ToHashSet().Contains);
        var closing = 2 * Root.Bound - Run.GapRule.Cutoff(Root.Bound);
        near.Bound = Root.Bound;
        new ScheduleDiving(Problem, parts, Relaxation, Run.Options.Seed) { Ceiling = Run.NodeLimit > 0 ? closing : double.PositiveInfinity }
            .Dive(near, Leaning.Nearest);
        Run.Log(IsClosed ? "A solution near the start closes the gap." : "No solution near the start closes the gap.");
    }

    /// <summary>The heuristics have a relaxation of their own, so that the node's stays as it is.</summary>
    private SearchKit KitFor(ScheduleRelaxation own, int thread, PseudoCosts costs, double rootBound)
    {
        own.CutRounds = NodeCutRounds;
        var aside = new ScheduleRelaxation(Problem, parts);
        var near = new ScheduleNeighbourhoods(Problem, parts, aside, costs, Run.Options.Seed + thread);
        var diving = new ScheduleDiving(Problem, parts, aside, Run.Options.Seed + thread) { IsRandom = true };
        Heuristic Near(Neighbourhood kind) => new("neighbourhood", () => !own.Candidates.IsEmpty, _ => near.Search(kind, own, rootBound));
        Heuristic dive = new("dive", () => !own.Candidates.IsEmpty, node =>
        {
            var copy = node.Copy();
            own.SaveWarmStart(copy);
            return diving.Dive(copy, Leaning.Nearest);
        });
        Heuristic[] turns = [Near(Neighbourhood.Differences), Near(Neighbourhood.Window), dive, Near(Neighbourhood.Chains)];
        var schedule = new HeuristicSchedule(own, Run.Incumbent, Run.Budget, Usual, turns) { FirstTurn = thread };
        return new SearchKit(own, new EstimatedBranching(own, costs, Run.Incumbent, Run.Budget, Lookahead), schedule);
    }

    private BoxMap? Boxes()
    {
        var lifted = parts.Form.Lifted;
        if (LiftedBoxes.Of(Problem, Presolved.Start(lifted, null), lifted.Integers) is not { } columns)
            return null;
        var sums = Enumerable.Range(0, parts.Sums.Count).Select(parts.Sums.ColumnsOf).ToList();
        var nameOf = Decision.HiddenIn("sums", sums.SelectMany(states => states.Select(state => (double)state).Append(-1)));
        return new BoxMap([.. columns.Decisions, .. sums.Select((states, sum) => new Decision(nameOf(sum), new(0, states.Length)))], columns.ToPoint);
    }

    private KnownOptimum? KnownOptimum()
    {
        if (WitnessIn(Problem) is not { } witness)
            return null;
        bool HasStates(PricedStart known) =>
            known.States.Zip(parts.States).All(state => state.First != (witness.Point[state.Second] > 0.5 ? Allowed.Off : Allowed.On));
        double ValueOf(int variable) => parts.RowOf(variable).Columns.Sum(column => witness.Point[column]);
        return new(witness with { Cost = witness.Cost * Problem.CostUnit, CostUnit = Problem.CostUnit },
            node => HasStates((PricedStart)node.SharedStart!) && Solving.Search.KnownOptimum.Allows(node, ValueOf));
    }
}
