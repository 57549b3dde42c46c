using PerspectiveApi.Modeling.Results;
using PerspectiveApi.Solving.Algebra;
using PerspectiveApi.Solving.Cutting;
using PerspectiveApi.Solving.Relaxations;
using PerspectiveApi.Solving.Search;

namespace PerspectiveApi.Solving.Engines.General;

/// <summary>
/// Searches a presolved convex formulation, cheapest step first: a solution near the relaxation, cuts at the root, better solutions, and
/// then the MILP master or our own tree. The tree also takes over whatever the master leaves open.
/// </summary>
internal sealed class CutSearch : IDisposable
{
    /// <summary>The hull of the big-M rows is kept when it raises the root's bound by this share of itself, or of the least size.</summary>
    private const double HullGain = 0.01;
    private const double LeastSize = 1e-3;

    /// <summary>The hull is not tried once the gap is below this many times that gain.</summary>
    private const double HullRoom = 2;

    /// <summary>Where a master could serve, the hull is tried only if it has this many rows for each integer.</summary>
    private const double LeastHullShare = 0.1;

    /// <summary>The hull of more rows would make every LP too slow.</summary>
    private const int MostHullRows = 1500;
    private const int HullPresolveRounds = 2;

    private const int RootRounds = 20;

    /// <summary>A tree whose unit of cost has turned out far too large gets so many nodes.</summary>
    private const int NodesOutOfScale = 2000;

    /// <summary>Where our own tree is the faster, the master's parts get this much work in all. Its own heuristics then take over.</summary>
    private const double MasterWork = 6e8;

    /// <summary>With more entries than this, the root takes so long that a plain rounding comes first.</summary>
    private const int ManyEntries = 20_000;

    /// <summary>A linear model with more rows is left to the master's own cuts, which spares solving its LP twice.</summary>
    private const int ManyRows = 10_000;

    private readonly CutProblem problem;
    private readonly RootRelaxation relaxed;
    private readonly bool masterProves;
    private readonly SolveRun run;
    private readonly Scouts scouts;
    private readonly Master? master;
    private readonly WindowSweep? near;
    private BranchAndCut? tree;

    /// <summary>Where no master serves, this cuts the root.</summary>
    /// <param name="scouts">They are recalled when the tree needs their threads.</param>
    public CutSearch(CutProblem problem, RootRelaxation relaxed, bool masterProves, Scouts scouts)
    {
        this.masterProves = masterProves;
        this.problem = problem;
        this.relaxed = relaxed;
        run = problem.Context.Run;
        this.scouts = scouts;
        var hasMaster = Master.Applies(problem) && double.IsFinite(relaxed.Bound) && relaxed.Point is not null
            && (masterProves || problem.Context.Lifted.Formulation.IsLogical);
        if (!hasMaster)
        {
            if (problem.Formulation.Entries > ManyEntries)
                RoundRelaxation();

            tree = WithOrWithoutHull(leastRows: 0);
            CutRoot();
            return;
        }

        var partWork = masterProves || problem.Context.Lifted.Formulation.SuitsMaster ? double.PositiveInfinity : MasterWork;
        master = new Master(problem, relaxed.Arguments, relaxed.Bound, partWork);
        near = new WindowSweep(problem, master, problem.Presolved.FromLifted(relaxed.Point!));
    }

    private bool IsLarge => problem.Context.Lifted.Formulation.HasManyIntegers;

    /// <summary>The neighbourhoods of a start, and the problem and the relaxation's point that they are in.</summary>
    private (NeighbourhoodSearch Search, CutProblem Problem, double[] Relaxed) AroundStart => near is null
        ? (PartSearch.NeighbourhoodsOf(tree!.Relaxation), tree.Problem, tree.Relaxation.Lp.Point)
        : (near.Search, problem, problem.Presolved.FromLifted(relaxed.Point!));

    /// <param name="start">A point of the lifted model, NaN where it says nothing.</param>
    public void TryStart(double[] start) => AroundStart.Search.Complete(AroundStart.Problem.Presolved.FromLifted(start));

    /// <inheritdoc cref="TryStart"/>
    public void Repair(double[] start) =>
        AroundStart.Search.Repair(AroundStart.Problem.Presolved.FromLifted(start), AroundStart.Relaxed, run.Incumbent);

    public Findings Run()
    {
        if (master is null)
            return Branch();

        if (IsLarge)
            near!.SearchDifferences();

        // A master knows only the big-M rows, so where their hull pays, the tree on the hull does without one.
        if (!masterProves && !master.IsDone && (tree = WithOrWithoutHull(LeastHullShare * problem.Integers.Length)).Problem != problem)
        {
            CutRoot();
            return Branch();
        }

        if (masterProves && problem.Formulation is { Atoms: [], Rows.Length: > ManyRows })
        {
            if (IsLarge)
                near!.Improve();

            master.Prove(run.NodeLimit, IsLarge);
        }

        if (!master.IsDone && master.Nodes < run.NodeLimit)
            return CutAndBranch(master);

        var limit = master.Bound >= run.Incumbent.Cutoff ? (Limit?)null : run.Budget.Reached ?? Limit.Nodes;
        return new Findings { Bound = Math.Min(master.Bound, run.Incumbent.Cost), Nodes = Math.Max(master.Nodes, 1), Limit = limit };
    }

    public void Dispose() => tree?.Dispose();

    /// <summary>Rounds the relaxation's integers to the nearest, and if that gives nothing, turns off all that can be off.</summary>
    private void RoundRelaxation()
    {
        using var phase = run.Budget.Profile.TimeWhole("rounding");
        var domain = new Domain(problem.Formulation, problem.Incidence);
        var allOff = new double[problem.Formulation.ColumnCount];
        foreach (var point in relaxed.Point is { } optimum ? new[] { problem.Presolved.FromLifted(optimum), allOff } : [allOff])
        {
            if (run.Incumbent.Best is not null)
                return;
            var rounded = problem.Presolved.ToLifted(domain.Round(problem.Integers, point, upwards: 0.5));
            run.Incumbent.Offer(problem.Context.Completer.Complete(rounded).Completion.Solution);
        }
    }

    private BranchAndCut CutRoot()
    {
        tree ??= new BranchAndCut(problem).Seed(relaxed.Arguments, relaxed.Point);
        tree.Root.Bound = Math.Max(tree.Root.Bound, master?.Bound ?? relaxed.Bound);
        tree.Cut(RootRounds);
        run.Report(tree.Root.Bound, 0, "Finished the cuts at the root.");
        return tree;
    }

    private Findings Branch()
    {
        tree!.FindSolutions();
        return SearchTree(run.NodeLimit);
    }

    /// <summary>A tree in the wrong units ends with its gap open and no limit, so that the search starts again in those of its solution.</summary>
    private Findings SearchTree(long nodeLimit)
    {
        scouts.Dispose();
        var isGivenUp = false;
        var findings = tree!.Search(nodeLimit, own => isGivenUp |= own.Nodes > NodesOutOfScale && problem.Context.IsOutOfScale);
        return isGivenUp ? findings with { Limit = null } : findings;
    }

    private Findings CutAndBranch(Master master)
    {
        var search = CutRoot();
        var rootBound = search.Root.Bound;
        if (master.Nodes == 0 && !search.IsClosed)
        {
            master.Adopt(search);
            if (IsLarge && search.Relaxation.HasPoint)
            {
                var nearRoot = new WindowSweep(problem, master, [.. search.Relaxation.Lp.Point]);
                nearRoot.SearchDifferences();
                nearRoot.Improve();
            }

            if (masterProves)
                master.Prove(run.NodeLimit, IsLarge);
            search.Root.Bound = master.Bound;
        }

        if (run.Incumbent.Best is null || !master.SearchesParts)
            search.FindSolutions();
        var findings = SearchTree(run.NodeLimit - master.Nodes);
        return findings with { RootBound = master.Nodes > 0 ? rootBound : findings.RootBound, Nodes = master.Nodes + findings.Nodes };
    }

    /// <summary>Starts on the hull of the big-M rows where that raises the root's bound by enough to pay for its size.</summary>
    private BranchAndCut WithOrWithoutHull(double leastRows)
    {
        var (context, plain) = (problem.Context, new BranchAndCut(problem).Seed(relaxed.Arguments, relaxed.Point));
        var hull = Hull.Of(problem.Formulation, run.Budget);
        if (hull.RowCount < leastRows || hull.RowCount is 0 or > MostHullRows || !context.UsesPerspective)
            return plain;

        plain.Cut(0);
        if (master is not null && run.Incumbent.Best is null)
            plain.FindSolutions();

        var leastGain = HullGain * Math.Max(Math.Abs(plain.Root.Bound), LeastSize * context.CostUnit);
        if (plain.Relaxation.Candidates.IsEmpty || run.Budget.IsSpent || run.Incumbent.Cost - plain.Root.Bound < HullRoom * leastGain)
            return plain;

        BranchAndCut? strong = null;
        try
        {
            if (Presolver.Run(hull.ApplyTo(problem.Presolved), HullPresolveRounds, run.Budget) is var (extended, more))
                (strong = new BranchAndCut(new CutProblem(extended, more, context))).Seed(relaxed.Arguments, null).Cut(0);
        }
        catch (OperationCanceledException)
        {
            return plain;
        }

        var pays = strong is not null && strong.Root.Bound - plain.Root.Bound > leastGain;
        run.Log($"The hull of {hull.RowCount} big-M rows {(pays ? "raises the bound, and is kept" : "adds too little, and is dropped")}.");
        (pays ? plain : strong)?.Dispose();
        return pays ? strong! : plain;
    }
}
