using PerspectiveApi.Modeling;
using PerspectiveApi.Modeling.Results;
using PerspectiveApi.Solving.Algebra;
using PerspectiveApi.Solving.Detection;
using PerspectiveApi.Solving.Engines.Separable;
using PerspectiveApi.Solving.Planning;
using PerspectiveApi.Solving.Relaxations;
using PerspectiveApi.Solving.Search;

namespace PerspectiveApi.Solving.Engines.General;

/// <summary>Solves a nonconvex lifted model: presolve, cut and tighten the bounds in turn while that pays, then search, then polish.</summary>
/// <param name="rescalings">How often the model has been lifted again, within tighter bounds.</param>
internal sealed class SpatialEngine(LiftedProblem prepared, int rescalings = 0) : GeneralEngine(prepared)
{
    /// <summary>The code of the warning that says why there is no bound.</summary>
    public const string Boundless = "unbounded-term";

    private const int MostPasses = 12;
    private const int MostRescalings = 6;

    /// <summary>Tightening must cut off this share of the ranges for the root to be built again.</summary>
    private const double LeastShrinkage = 0.02;

    private readonly SolveRun run = prepared.Run;
    private readonly LiftedModel lifted = prepared.Lifted;
    private readonly LiftedProblem context = prepared;
    private readonly Witness? witness = WitnessIn(prepared);
    private readonly LocalSearch local = new(prepared);

    public override Findings SolveRoot() => run.Options.Relax ? Explain(Relax(), Problem.Probing.Result ?? lifted.WithImpliedBounds) : new Findings();

    public override Findings Search(Findings root) => Explain(SearchAndRetry(run.NodeLimit), Problem.Probing.Result ?? lifted.WithImpliedBounds);

    public override Findings Polish(Findings findings, Solution best)
    {
        var (polished, duals) = local.Polish(best, run.Budget.ForPolishing());
        if (duals is { Count: > 0 })
        {
            run.Warnings.Add(new Warning("local-duals",
                "The model is not convex, so the fixed duals are local: they follow this solution, and another may overtake it when a row moves."));
        }

        return findings with { Solution = polished, FixedDuals = duals };
    }

    /// <summary>A variable that the start leaves out begins at its value nearest to 0, and an integer stays there.</summary>
    public override bool TryStart(double[] values)
    {
        var probed = Problem.Probing.Result!;
        var point = lifted.ToPoint([.. values.Select((value, variable) =>
            double.IsFinite(value) ? value : probed.RangeOf(variable).Clamp(0) * lifted.UnitOf(variable))]);
        if (context.Completer.Check(point) is { } given)
            run.Incumbent.Offer(given);
        local.Run(point, 1e-3);
        return true;
    }

    private Findings Search(long nodeLimit)
    {
        if (Problem.Probing.Result is not { } probed)
            return Closed();
        var presolved = Presolved.Start(lifted.WithImpliedBounds, witness).Then(probed, "probing");
        var (bound, work) = (double.NegativeInfinity, 0.0);
        for (var pass = 0; ; pass++)
        {
            if (Presolver.Run(presolved, pass == 0 ? 3 : 1, run.Budget) is not var (smaller, implications))
                return Closed();
            using var search = new SpatialSearch(new SpatialProblem(smaller, implications, context), local, bound);
            if (pass == 0)
                run.Log(
                    $"Presolve left {smaller.Formulation.ColumnCount} columns, "
                    + $"and {search.Problem.Alternatives.Count} nonconvex terms with a switch.");
            search.CutAtoms();
            if (nodeLimit == 0)
                return new Findings { Bound = search.Bound, RootBound = search.Bound, Limit = Limit.Nodes };
            if (pass > 0 && !search.IsClosed && rescalings < MostRescalings && FinerUnits.TryNarrow(lifted, smaller) is { } narrower)
            {
                var within = SearchWithin(narrower, Problem.Options.TrustsBounds, nodeLimit);
                return within with { Bound = Math.Max(search.Bound, within.Bound) };
            }

            if (!search.IsClosed && (pass == 0 || search.Relaxation.Candidates.IsEmpty))
                search.Heuristics.Start();
            var gap = Math.Min(run.Incumbent.Cutoff - bound, Math.Abs(search.Bound));
            var pays = pass < 2 || !(search.Bound - bound <= 0.03 * gap);
            (bound, work) = (search.Bound, work + search.Relaxation.Work);
            if (!search.IsClosed && search.Relaxation.Linear.HasPoint && pays && pass < MostPasses && work < Math.Min(0.05 * run.Budget.Work, 1e10))
            {
                var allowance = Math.Min(Math.Max(10 * search.Relaxation.Work, 3e8), 0.02 * run.Budget.Work);
                var (domain, shrinkage, spent) = RangeOptimiser.Run(search.Problem, search.Relaxation.Linear.Lp, (long)allowance);
                if (domain is null)
                    return Closed();
                work += spent;
                if (shrinkage > LeastShrinkage && !run.Budget.IsSpent)
                {
                    presolved = smaller.Then(smaller.Formulation with { Lower = domain.Lower, Upper = domain.Upper }, "tightening by optimisation");
                    continue;
                }
            }

            if (!search.IsClosed && pass < MostPasses && FinerUnits.TrySharpen(smaller.Formulation, run.Incumbent.Cost / lifted.CostUnit) is { } atoms)
            {
                presolved = smaller with { Formulation = smaller.Formulation with { Atoms = atoms } };
                continue;
            }

            search.CutIntegers();
            run.Report(search.Bound, 0, $"Finished the root in {pass + 1} passes.");
            return search.Search(run.Threads, nodeLimit) with { Guess = local.NearMiss };
        }
    }

    /// <summary>A search that has given up may have met values far above its units. Another then takes the units from the bounds alone.</summary>
    private Findings SearchAndRetry(long nodeLimit)
    {
        var first = Search(nodeLimit);
        if (first is not { Limit: null, IsUnbounded: false } || first.Bound >= run.Incumbent.Cutoff || first.Nodes >= nodeLimit || run.Budget.IsSpent)
            return first;
        run.Report(first.Bound, first.Nodes, "The gap is still open, so the search starts again in other units.");
        var second = SearchWithin(lifted.Model, trustsBounds: true, nodeLimit - first.Nodes);
        return second with { Bound = Math.Max(first.Bound, second.Bound), RootBound = first.RootBound, Nodes = first.Nodes + second.Nodes };
    }

    /// <summary>Searches the model within bounds that keep every better solution. The incumbent's point moves to those units and back.</summary>
    private Findings SearchWithin(Model narrower, bool trustsBounds, long nodeLimit)
    {
        var inner = new LiftedProblem(run, narrower, Problem.Options with { TrustsBounds = trustsBounds, PassesFarBounds = true });
        void MoveIncumbent(LiftedModel to) => run.Incumbent.Restate(best => best with { Point = to.ToPoint(best.Values) });
        MoveIncumbent(inner.Lifted);
        run.GapRule.TypicalCost = Math.Min(run.GapRule.TypicalCost, inner.Lifted.CostUnit);
        var findings = new SpatialEngine(inner, rescalings + 1).Search(nodeLimit);
        MoveIncumbent(lifted);
        return findings;
    }

    /// <summary>Nothing is better than the incumbent, if there is one.</summary>
    private Findings Closed() => new() { Bound = run.Incumbent.Cost, RootBound = run.Incumbent.Cost, Nodes = 1 };

    /// <summary>The convex relaxation: each nonconvex term is replaced by its cuts over the bounds that propagation gives.</summary>
    private Findings Relax()
    {
        var formulation = lifted.WithImpliedBounds;
        var domain = new Domain(formulation with { IsInteger = new bool[formulation.ColumnCount] });
        if (!domain.TryPropagateAll())
            return Findings.Infeasible;
        formulation = Conditions.Linearise(formulation with { Lower = domain.Lower, Upper = domain.Upper }, keepsRest: false).Formulation;
        var implications = Problem.Probing.Implications with { ImpliedBounds = [] };
        using var search = new SpatialSearch(
            new SpatialProblem(Presolved.Start(formulation, null), implications, context, addsProducts: false), local, double.NegativeInfinity);
        search.CutAtoms(rounds: 200, leastGain: 0);
        var (point, bound) = (search.Relaxation.Linear.Lp.Point, search.Bound);
        return new Findings
        {
            Solution = double.IsFinite(bound) && search.Relaxation.Linear.HasPoint && !run.Budget.IsSpent
                ? new Solution(bound, lifted.ToValues(point), point) : null,
            Bound = bound,
            RootBound = bound,
            Limit = run.Budget.Reached,
        };
    }

    /// <summary>Where a search has ended with no bound, names the variables that need one, or else the term that has none.</summary>
    private Findings Explain(Findings findings, Formulation probed)
    {
        if (findings.Bound > double.NegativeInfinity || findings.IsUnbounded || (findings.Limit is not null && findings.Nodes == 0))
            return findings;
        var open = lifted.Formulation.Atoms.Where(atom => !atom.IsConvex && !atom.Columns.All(column => probed.RangeOf(column).IsBounded)).ToList();
        foreach (var atom in open)
        {
            if (lifted.VariablesOf(atom).Where(variable => !probed.RangeOf(variable).IsBounded).Take(3).ToList() is not [_, ..] free)
                continue;
            var names = string.Join(", ", free.Select(variable => $"'{lifted.Model.Variables.Names[variable]}'"));
            run.Warnings.Add(new Warning(Boundless,
                $"No bound could be proved, because {lifted.Describe(atom)} is not convex. Give {names} a lower and an upper bound."));
            return findings;
        }

        var pole = open.Find(atom => atom.Curve is { } curve && atom.Range.HasZero && double.IsInfinity(curve.At(0).Value));
        if ((pole ?? open.FirstOrDefault()) is { } term)
        {
            var cause = pole is null ? "takes values that are too large. Narrow its variables' ranges"
                : "has a pole. Bound its variables away from it";
            run.Warnings.Add(new Warning(Boundless, $"No bound could be proved, because {lifted.Describe(term)} {cause}."));
        }

        return findings;
    }
}
