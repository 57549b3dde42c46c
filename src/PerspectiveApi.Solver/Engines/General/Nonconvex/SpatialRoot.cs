using PerspectiveApi.Modeling.Results;
using PerspectiveApi.Solving.Algebra;
using PerspectiveApi.Solving.Cutting;
using PerspectiveApi.Solving.Detection;
using PerspectiveApi.Solving.Relaxations;

namespace PerspectiveApi.Solving.Engines.General;

/// <summary>Builds the root of a nonconvex search: presolve, cut and tighten the bounds in turn, while that pays.</summary>
/// <param name="local">On the lifted model to begin with.</param>
internal sealed class SpatialRoot(LocalSearch local)
{
    private const int MostPasses = 12;
    private const int MostLiftings = 6;
    private const int IntegerRounds = 10;

    /// <summary>After so many passes, another needs the last to have closed this share of the gap.</summary>
    private const int FreePasses = 2;
    private const double LeastGain = 0.03;

    /// <summary>Tightening must cut off this share of the ranges for the root to be built again.</summary>
    private const double LeastShrinkage = 0.02;

    /// <summary>All passes may take this share of the work, and at most so much.</summary>
    private const double RootShare = 0.05;
    private const double MostWork = 1e10;

    /// <summary>One tightening may take so many times the root's LPs or so much work, and at most this share of all.</summary>
    private const double TighteningFactor = 10;
    private const double TighteningWork = 3e8;
    private const double TighteningShare = 0.02;

    private readonly SolveRun run = local.Context.Run;
    private double bound = double.NegativeInfinity;
    private int liftings;

    /// <summary>The local search of the lifting that <see cref="Search"/> is in.</summary>
    public LocalSearch Local { get; private set; } = local;

    public BranchAndCut? Search { get; private set; }

    private LiftedProblem Problem => Local.Context;

    /// <summary>Goes on in another lifting, within bounds that keep every better solution.</summary>
    public void MoveTo(Model model, LiftingOptions options)
    {
        liftings++;
        Local = new LocalSearch(new LiftedProblem(run, model, options));
        run.Incumbent.Restate(best => best with { Point = Problem.Lifted.ToPoint(best.Values) });
        run.GapRule.TypicalCost = Math.Min(run.GapRule.TypicalCost, Problem.CostUnit);
    }

    public Findings Solve()
    {
        if (Problem.Probing.Result is not { } probed)
            return Closed();
        var presolved = Presolved.Start(Problem.Lifted.WithImpliedBounds, GeneralEngine.WitnessIn(Problem)).Then(probed, "probing");
        var reached = double.NegativeInfinity;
        var work = 0.0;
        for (var pass = 0; ; pass++)
        {
            if (Presolver.Run(presolved, pass == 0 ? Presolver.Thorough : Presolver.Brief, run.Budget) is not var (smaller, implications))
                return Closed();
            Search?.Dispose();
            Search = SpatialProblem.Open(smaller, implications, Local, reached);
            var spatial = (SpatialProblem)Search.Problem;
            if (pass == 0)
                run.Log($"Presolve left {smaller.Formulation.ColumnCount} columns, and {spatial.Alternatives.Count} nonconvex terms with a switch.");
            Search.Cut(integerRounds: 0);
            run.Watch(bound = Math.Max(bound, Search.Root.Bound), 0);
            if (run.NodeLimit == 0)
                return new Findings { Bound = bound, RootBound = bound, Limit = Limit.Nodes };
            if (pass > 0 && !Search.IsClosed && liftings < MostLiftings && FinerUnits.TryNarrow(Problem.Lifted, smaller) is { } narrower)
            {
                MoveTo(narrower, Problem.Options);
                return Solve();
            }

            if (!Search.IsClosed && (pass == 0 || Search.Relaxation.Candidates.IsEmpty))
                new SpatialHeuristics(Search.Relaxation, thread: 0).Start();
            var gap = Math.Min(run.Incumbent.Cutoff - reached, Math.Abs(Search.Root.Bound));
            var pays = pass < FreePasses || !(Search.Root.Bound - reached <= LeastGain * gap);
            reached = Search.Root.Bound;
            work += Search.Relaxation.Work;
            if (Search.IsClosed || pass == MostPasses)
                return Finish(pass);

            if (Search.Relaxation.HasPoint && pays && work < Math.Min(RootShare * run.Budget.Work, MostWork))
            {
                using var scouts = new Scouts(spatial, [], null);
                var allowance = Math.Min(Math.Max(TighteningFactor * Search.Relaxation.Work, TighteningWork), TighteningShare * run.Budget.Work);
                var (domain, shrinkage, spent) = RangeOptimiser.Run(spatial, Search.Relaxation.Lp, (long)allowance);
                if (domain is null)
                    return Closed();
                work += spent;
                if (shrinkage > LeastShrinkage && !run.Budget.IsSpent)
                {
                    presolved = smaller.Then(smaller.Formulation with { Lower = domain.Lower, Upper = domain.Upper }, "tightening by optimisation");
                    continue;
                }
            }

            if (FinerUnits.TrySharpen(smaller.Formulation, run.Incumbent.Cost / Problem.CostUnit) is not { } atoms)
                return Finish(pass);
            presolved = smaller with { Formulation = smaller.Formulation with { Atoms = atoms } };
        }
    }

    private Findings Finish(int pass)
    {
        if (!Search!.IsClosed && !Search.Relaxation.Candidates.IsEmpty && double.IsFinite(Search.Relaxation.Lp.Bound))
            Search.Cut(IntegerRounds);
        bound = Math.Max(bound, Search.Root.Bound);
        run.Report(bound, 0, $"Finished the root in {pass + 1} passes.");
        var isClosed = bound >= run.Incumbent.Cutoff;
        return new Findings { Bound = Math.Min(bound, run.Incumbent.Cost), RootBound = bound, Nodes = isClosed ? 1 : 0, Guess = Local.NearMiss };
    }

    /// <summary>Nothing is better than the incumbent, if there is one.</summary>
    private Findings Closed() => new() { Bound = run.Incumbent.Cost, RootBound = run.Incumbent.Cost, Nodes = 1 };
}
