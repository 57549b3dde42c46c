using PerspectiveApi.Solving.Algebra;
using PerspectiveApi.Solving.Relaxations;
using PerspectiveApi.Solving.Search;

namespace PerspectiveApi.Solving.Cutting;

/// <summary>Branch-and-cut on one presolved formulation: cuts and heuristics at the root, then the tree.</summary>
internal sealed class BranchAndCut : IDisposable
{
    private readonly LinearRelaxation relaxation;
    private readonly LpHeuristics heuristics;
    private readonly bool isPart;

    /// <param name="isPart">Whether it only looks for solutions, in a part of another search's problem.</param>
    public BranchAndCut(CutProblem problem, double[] arguments, double[]? liftedPoint, bool isPart = false)
    {
        (Problem, this.isPart, relaxation, Root) = (problem, isPart, new LinearRelaxation(problem), new Node(problem));
        heuristics = new LpHeuristics(problem, relaxation, usesNeighbourhoods: !isPart);
        RootCutting.Seed(problem, relaxation, arguments, liftedPoint is null ? null : problem.Presolved.FromLifted(liftedPoint));
    }

    public CutProblem Problem { get; }

    public Node Root { get; }

    public LinearRelaxation Relaxation => relaxation;

    /// <summary>Whether the root's bound has settled the problem.</summary>
    public bool IsClosed => Root.Bound >= Context.Incumbent.Cutoff;

    private LiftedProblem Context => Problem.Context;

    private long Work => relaxation.Work + heuristics.Work;

    /// <summary>Searches a restriction of a problem briefly, and returns the work that took.</summary>
    public static long SearchPart(CutProblem whole, Formulation part, LinearRelaxation from)
    {
        var context = whole.Context;
        var work = 3000 * (part.Entries + part.ColumnCount);
        try
        {
            if (Presolver.Run(whole.Presolved with { Formulation = part, Witness = null }, 1, context.Budget) is not var (presolved, implications))
                return work;
            var point = whole.Presolved.ToLifted(from.Lp.Point);
            using var search = new BranchAndCut(new CutProblem(presolved, implications, context),
                Completer.ArgumentsAt(context.Lifted.Formulation, point), point, isPart: true);
            search.Cut(rounds: 3);
            if (!search.IsClosed)
                search.Search(threads: 1, nodeLimit: 200, () => search.Work > Math.Max(0.5 * from.Work, 3e7));
            return work + search.Work;
        }
        catch (OperationCanceledException)
        {
            return work;
        }
    }

    public void Cut(int rounds)
    {
        if (!RootCutting.Run(Problem, relaxation, Root, rounds, bound => { if (!isPart) Context.Run.Watch(bound, 0); }))
            Root.Bound = double.PositiveInfinity;
    }

    public void FindSolutions()
    {
        if (!IsClosed && relaxation.Candidates.IsEmpty && relaxation.Complete() is { } solution)
            Context.Incumbent.Offer(solution);
        if (IsClosed || relaxation.Candidates.IsEmpty)
            return;
        heuristics.Dive(Root, DiveRule.Upwards);
        if (!IsClosed)
            heuristics.SearchNeighbourhood();
    }

    public void TryStart(double[] hint) => Finds(hint, (column, value) => double.IsFinite(value));

    public void Repair(double[] hint)
    {
        bool IsAgreed(int column, double value) => Math.Abs(relaxation.Lp.Point[column] - value) <= LinearRelaxation.Integrality;
        if (!Finds(hint, IsAgreed))
            Finds(hint, (column, value) => IsAgreed(column, value) && value != 0);
    }

    private bool Finds(double[] hint, Func<int, double, bool> isKept)
    {
        var (formulation, point) = (Problem.Formulation, Problem.Presolved.FromLifted(hint));
        var (lower, upper) = ((double[])formulation.Lower.Clone(), (double[])formulation.Upper.Clone());
        foreach (var column in Problem.Integers.Where(column => isKept(column, point[column])))
            lower[column] = upper[column] = formulation.RangeOf(column).Clamp(Math.Round(point[column]));
        SearchPart(Problem, formulation with { Lower = lower, Upper = upper }, relaxation);
        return Context.Incumbent.Best is not null;
    }

    public Findings Search(int threads, long nodeLimit, Func<bool>? isEnough = null)
    {
        if (IsClosed)
            return new Findings { Bound = Math.Min(Root.Bound, Context.Incumbent.Cost), RootBound = Root.Bound, Nodes = 1 };
        var costs = new PseudoCosts(Problem.Formulation.ColumnCount);
        var others = Enumerable.Range(1, threads - 1).Select(_ => new LinearRelaxation(Problem)).ToList();
        var otherHeuristics = others.ConvertAll(other => new LpHeuristics(Problem, other, usesNeighbourhoods: true));
        try
        {
            var kits = others.Prepend(relaxation).Zip(otherHeuristics.Prepend(heuristics), (own, heuristic) =>
                new SearchKit(own, new ReliabilityBranching(own, costs, Context) { Reliability = isPart ? 1 : 2 }, heuristic)).ToArray();
            var root = new Node(Problem);
            relaxation.SaveWarmStart(Root);
            root.CopyFrom(Root);
            var tree = new BranchAndBound(Context.Incumbent,  Context.Budget)
            {
                NodeLimit = nodeLimit,
                Patience = 0.4,
                IsEnough = isEnough,
                Reporter = isPart ? null : Context.Run,
            };
            return tree.Run(root, kits);
        }
        finally
        {
            others.ForEach(other => other.Dispose());
            otherHeuristics.ForEach(other => other.Dispose());
        }
    }

    public void Dispose()
    {
        relaxation.Dispose();
        heuristics.Dispose();
    }
}
