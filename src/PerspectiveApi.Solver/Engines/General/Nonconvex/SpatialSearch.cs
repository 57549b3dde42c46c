using PerspectiveApi.Modeling.Results;
using PerspectiveApi.Solving.Algebra;
using PerspectiveApi.Solving.Cutting;
using PerspectiveApi.Solving.Relaxations;
using PerspectiveApi.Solving.Search;

namespace PerspectiveApi.Solving.Engines.General;

/// <summary>Spatial branch-and-bound on one presolved formulation: cuts at the root, then the tree.</summary>
internal sealed class SpatialSearch : IDisposable
{
    private const int RootRounds = 25;
    private const int IntegerRounds = 10;

    /// <summary>After this many nodes with no finite bound, splitting is not going to give one. It is ten times as many with no solution.</summary>
    private const int MostBoundless = 300;

    /// <summary>With this many nodes stuck, a small model is better searched again in other units.</summary>
    private const int MostStuck = 100;

    private readonly Node root;

    /// <param name="bound">What is known already.</param>
    public SpatialSearch(SpatialProblem problem, LocalSearch local, double bound)
    {
        (Problem, Relaxation, root) = (problem, new SpatialRelaxation(problem, local), new Node(problem.Linear) { Bound = bound });
        Heuristics = new SpatialHeuristics(problem, Relaxation, thread: 0);
    }

    public SpatialProblem Problem { get; }

    public SpatialRelaxation Relaxation { get; }

    public SpatialHeuristics Heuristics { get; }

    public double Bound => root.Bound;

    public bool IsClosed => root.Bound >= Context.Incumbent.Cutoff;

    private LiftedProblem Context => Problem.Context;

    /// <summary>Solves the root's LP, with cuts for the atoms while they gain enough.</summary>
    public void CutAtoms(int rounds = RootRounds, double leastGain = 0.003)
    {
        var usual = (Relaxation.Rounds, Relaxation.LeastGain);
        (Relaxation.Rounds, Relaxation.LeastGain) = (rounds, leastGain);
        root.Bound = Relaxation.Solve(root, Context.Incumbent.Cutoff) == RelaxationStatus.Infeasible
            ? double.PositiveInfinity : Math.Max(root.Bound, Relaxation.Bound);
        (Relaxation.Rounds, Relaxation.LeastGain) = usual;
        Context.Run.Watch(root.Bound, 0);
    }

    public void CutIntegers()
    {
        var (separator, lp) = (new IntegerCuts(Problem.Formulation, Problem.Linear.Implications, Context.Budget), Relaxation.Linear.Lp);
        for (var (round, idle, first) = (0, 0, lp.Objective); round < IntegerRounds && idle < 2 && !IsClosed && !Context.Budget.IsSpent; round++)
        {
            if (!Relaxation.Linear.HasPoint || Relaxation.Candidates.IsEmpty || double.IsInfinity(lp.Bound)
                || separator.Separate(lp, Math.Max(50, lp.Rows.Count / 20)) is not [_, ..] cuts)
            {
                return;
            }

            var before = lp.Objective;
            Problem.Linear.Pool.AddRange(cuts);
            Relaxation.Linear.AddRows(cuts);
            CutAtoms(rounds: 4);
            idle = lp.Objective - before > 0.05 * (lp.Objective - first) + 1e-5 * Math.Abs(before) ? 0 : idle + 1;
        }
    }

    public Findings Search(int threads, long nodeLimit)
    {
        if (IsClosed)
            return new Findings { Bound = Math.Min(root.Bound, Context.Incumbent.Cost), RootBound = root.Bound, Nodes = 1 };
        var costs = new PseudoCosts(Problem.Formulation.ColumnCount);
        var others = Enumerable.Range(1, threads - 1).Select(_ => new SpatialRelaxation(Problem, new LocalSearch(Context))).ToList();
        Heuristics.Linearised.RootCuts = Relaxation.Linear.HasPoint ? [.. Relaxation.Linear.Lp.TightRows().OfType<Cut>()] : [];
        bool IsHopeless() => Relaxation.Boundless + others.Sum(other => other.Boundless) > MostBoundless * (Context.Incumbent.Best is null ? 10 : 1);
        bool IsStuck() => Problem.Variables is not null && Relaxation.Stuck + others.Sum(other => other.Stuck) > MostStuck;
        try
        {
            var kits = others.Prepend(Relaxation).Select((own, thread) => new SearchKit(
                own, new SpatialBranching(new ReliabilityBranching(own.Linear, costs, Context), own.Splits), thread == 0 ? Heuristics : new SpatialHeuristics(Problem, own, thread))).ToArray();
            var start = new Node(Problem.Linear);
            Relaxation.SaveWarmStart(root);
            start.CopyFrom(root);
            BranchAndBound? tree = null;
            tree = new BranchAndBound(Context.Incumbent,  Context.Budget)
            {
                NodeLimit = nodeLimit,
                Patience = 0.4,
                IsEnough = () => Heuristics.Bound >= Context.Incumbent.Cutoff || IsStuck()
                    || (IsHopeless() && tree!.Bound == double.NegativeInfinity),
                Reporter = Context.Run,
            };
            var outcome = tree.Run(start, kits);
            var isLimited = Context.Budget.IsSpent || outcome.Nodes >= nodeLimit;
            return outcome with
            {
                Bound = Math.Max(outcome.Bound, Heuristics.Bound),
                RootBound = Math.Max(outcome.RootBound, root.Bound),
                Limit = isLimited ? outcome.Limit : null,
            };
        }
        finally
        {
            others.ForEach(other => other.Dispose());
        }
    }

    public void Dispose() => Relaxation.Dispose();
}
