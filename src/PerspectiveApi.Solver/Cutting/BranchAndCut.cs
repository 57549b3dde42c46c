using System.Diagnostics;
using PerspectiveApi.Solving.Algebra;
using PerspectiveApi.Solving.Relaxations;
using PerspectiveApi.Solving.Search;

namespace PerspectiveApi.Solving.Cutting;

/// <summary>The one branch-and-cut: cuts and heuristics at the root, then the tree. The problem lists the parts.</summary>
internal sealed class BranchAndCut : IDisposable
{
    /// <summary>With fewer atoms, rough tangents are cheap enough to add beside the known ones.</summary>
    private const int FewAtoms = 300;

    /// <summary>The first LP has the lazy rows that are this near to tight at the relaxation, or with no relaxation, all of up to so many.</summary>
    private const double NearlyTight = 1e-5;
    private const int FewLazyRows = 3000;

    private readonly List<LinearRelaxation> threads;

    /// <param name="bound">What is known already.</param>
    public BranchAndCut(CutProblem problem, double bound = double.NegativeInfinity)
    {
        Problem = problem;
        Root = new Node(problem) { Bound = bound };
        threads = [new LinearRelaxation(problem)];
    }

    public CutProblem Problem { get; }

    public Node Root { get; }

    /// <summary>The first thread's, which solves the root.</summary>
    public LinearRelaxation Relaxation => threads[0];

    public IReadOnlyList<LinearRelaxation> Threads => threads;

    /// <summary>Whether the root's bound has settled the problem.</summary>
    public bool IsClosed => Root.Bound >= Context.Incumbent.Cutoff;

    /// <summary>Of the first thread, with its heuristics.</summary>
    public long Work => Relaxation.Work + Heuristics.Work;

    private LiftedProblem Context => Problem.Context;

    /// <summary>Whether it takes over nodes and a solution from a search that has already looked near the root.</summary>
    private bool GoesOn => !Problem.IsPart && Context.Run.Keeper is { GoesOn: true } && Context.Incumbent.Best is not null;

    private HeuristicSchedule Heuristics => field ??= Problem.HeuristicsFor(Relaxation, Problem.Scout);

    /// <summary>Gives the first LP tangents at the given arguments, or rough ones where there are none, and the rows that are tight.</summary>
    /// <param name="arguments">By the atoms' origins; NaN or absent where unknown.</param>
    public BranchAndCut Seed(double[] arguments, double[]? liftedPoint)
    {
        var atoms = Problem.Formulation.Atoms;
        foreach (var (index, atom) in atoms.Index().Where(entry => entry.Item.IsConvex))
        {
            var known = atom.Origin < arguments.Length ? arguments[atom.Origin] : double.NaN;
            IEnumerable<double> first = double.IsFinite(known) ? [known] : [];
            if (!double.IsFinite(known) || atoms.Length < FewAtoms)
                first = first.Concat(Relaxation.Tangents.FirstArguments(index));
            Relaxation.Pending.AddRange(first.Select(argument => Relaxation.Tangents.At(index, argument)).OfType<Cut>());
        }

        var point = liftedPoint is null ? null : Problem.Presolved.FromLifted(liftedPoint);
        Relaxation.Pending.AddRange(
            Problem.Lazy.Where(row => point is null ? Problem.Lazy.Length < FewLazyRows : row.Violation(point) > -NearlyTight));
        Relaxation.Flush();
        return this;
    }

    /// <summary>Solves the root, and leaves the relaxation on its last LP.</summary>
    public void Cut(int integerRounds, CutStage stage = CutStage.Root)
    {
        Debug.Assert(threads.Count == 1, "Only the root, before any search, adds to the pool that the threads share.");
        Relaxation.Stage = stage;
        Relaxation.IntegerRounds = integerRounds;
        var status = Relaxation.Solve(Root, Context.Incumbent.Cutoff);
        Root.Bound = status == RelaxationStatus.Infeasible ? double.PositiveInfinity : Math.Max(Root.Bound, Relaxation.Bound);
        Relaxation.Stage = CutStage.Tree;
        Relaxation.IntegerRounds = 0;
    }

    /// <summary>Completes a root that is whole, and otherwise dives and searches the neighbourhood of what that gives.</summary>
    public void FindSolutions()
    {
        if (!IsClosed && Relaxation.Candidates.IsEmpty && Relaxation.Complete() is { } solution)
            Context.Incumbent.Offer(solution);
        if (IsClosed || Relaxation.Candidates.IsEmpty || GoesOn)
            return;
        using (Context.Budget.Profile.TimeWhole("dive"))
            new LpDiving(Relaxation).Run(Root, DiveRule.Upwards);
        using var phase = Context.Budget.Profile.TimeWhole("neighbourhood");
        if (!IsClosed)
            PartSearch.NeighbourhoodsOf(Relaxation).Around(Relaxation.Lp.Point, Problem.Guide);
    }

    /// <param name="isEnough">Ends the search as the node limit does.</param>
    /// <param name="boundElsewhere">On the run's solutions that the problem leaves out.</param>
    public Findings Search(long nodeLimit, Predicate<BranchAndBound>? isEnough = null, double boundElsewhere = double.PositiveInfinity)
    {
        if (IsClosed)
            return new Findings { Bound = Math.Min(Root.Bound, Context.Incumbent.Cost), RootBound = Root.Bound, Nodes = 1 };
        while (threads.Count < (Problem.IsPart ? 1 : Context.Run.Threads))
            threads.Add(new LinearRelaxation(Problem));
        threads.ForEach(own => own.Proofs.Peers = [.. threads.Where(other => other != own).Select(other => other.Proofs)]);
        var tree = new BranchAndBound(Context.Incumbent, Context.Budget)
        {
            NodeLimit = nodeLimit,
            Patience = BranchAndBound.UsualPatience,
            IsEnough = own => Context.IsTooLoose || isEnough?.Invoke(own) == true,
            Reporter = Problem.IsPart ? null : Context.Run,
            BoundElsewhere = boundElsewhere,
            Boxes = () => LiftedBoxes.Of(Context, Problem.Presolved, Problem.Integers.Concat(Problem.Branchable)),
            Costs = Problem.PseudoCosts,
        };
        Relaxation.SaveWarmStart(Root);
        var schedules = threads.Select((own, thread) => thread == 0 ? Heuristics : Problem.HeuristicsFor(own, thread)).ToList();
        if (GoesOn)
            schedules.ForEach(schedule => schedule.Slacken());
        var kits = threads.Zip(schedules, (own, schedule) => new SearchKit(own, own, schedule));
        var findings = tree.Run(Root.Copy(), [.. kits]);
        return findings with { RootBound = Math.Max(findings.RootBound, Root.Bound) };
    }

    public void Dispose() => threads.ForEach(relaxation => relaxation.Dispose());
}
