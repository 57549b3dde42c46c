using PerspectiveApi.Modeling.Results;
using PerspectiveApi.Solving.Algebra;
using PerspectiveApi.Solving.Cutting;
using PerspectiveApi.Solving.Relaxations;

namespace PerspectiveApi.Solving.Engines.General;

/// <summary>The general engine on a nonconvex model.</summary>
/// <param name="trustsBounds">Takes the units from the bounds alone, after a search that may have met values far above its own.</param>
internal sealed class SpatialEngine(LiftedProblem problem, bool trustsBounds) : GeneralEngine(problem), IDisposable
{
    /// <summary>The code of the warning that says why there is no bound.</summary>
    public const string Boundless = "unbounded-term";

    /// <summary>After this many nodes with no finite bound, splitting is not going to give one. It is more while there is no solution.</summary>
    private const int MostBoundless = 300;
    private const int MostBoundlessWithoutSolution = 3000;

    /// <summary>With this many nodes stuck, a small model is better searched again in other units.</summary>
    private const int MostStuck = 100;

    private const double StartMargin = 1e-3;

    private readonly LocalSearch local = new(problem);
    private SpatialRoot? root;

    private Formulation Probed => Problem.Probing.Result ?? Lifted.WithImpliedBounds;

    /// <summary>A variable that the start leaves out begins at its value nearest to 0, and an integer stays there.</summary>
    public override bool TryStart(double[] start)
    {
        var point = Lifted.ToPoint([.. start.Select((value, variable) =>
            double.IsFinite(value) ? value : Probed.RangeOf(variable).Clamp(0) * Lifted.UnitOf(variable))]);
        if (Problem.Completer.Check(point) is { } given)
            Run.Incumbent.Offer(given);
        local.Run(point, StartMargin);
        return true;
    }

    public override Findings SolveRoot()
    {
        if (Run.Options.Relax)
            return Explain(Relax());
        root = new SpatialRoot(local);
        if (trustsBounds)
            root.MoveTo(Lifted.Model, Problem.Options with { TrustsBounds = true });
        return root.Solve();
    }

    public override Findings Search(Findings relaxed)
    {
        var search = root!.Search!;
        var spatial = (SpatialProblem)search.Problem;
        bool IsStuck() => spatial.Variables is not null && search.Threads.Sum(own => own.Stuck) > MostStuck;
        bool IsHopeless() => search.Threads.Sum(own => own.Boundless) > (Run.Incumbent.Best is null ? MostBoundlessWithoutSolution : MostBoundless);
        var findings = search.Search(Run.NodeLimit, tree => IsStuck() || (IsHopeless() && tree.Bound == double.NegativeInfinity));

        var isLimited = Run.Budget.IsSpent || findings.Nodes >= Run.NodeLimit;
        var bound = Math.Max(findings.Bound, relaxed.Bound);
        Witness.Require(WitnessIn(Problem)?.IsBelow(Math.Min(bound, Run.Incumbent.Cost) / Lifted.CostUnit) != true, "The final bound");
        findings = findings with { Bound = bound, Limit = isLimited ? findings.Limit : null, Guess = root.Local.NearMiss };
        var isOpen = !isLimited && !findings.IsUnbounded && bound < Run.Incumbent.Cutoff;
        return isOpen && !trustsBounds ? findings with { Withdrawal = "The gap is still open, and may close in other units." } : Explain(findings);
    }

    public override Findings Polish(Findings findings, Solution best)
    {
        var found = root!.Local == local ? best : best with { Point = Lifted.ToPoint(best.Values) };
        var (polished, duals) = local.Polish(found, Run.Budget.ForPolishing());
        if (duals is { Count: > 0 })
        {
            Run.Warnings.Add(new Warning("local-duals",
                "The model is not convex, so the fixed duals are local: they follow this solution, and another may overtake it when a row moves."));
        }

        return findings with { Solution = polished, FixedDuals = duals };
    }

    public void Dispose() => root?.Search?.Dispose();

    /// <summary>The convex relaxation: each nonconvex term is replaced by its cuts over the bounds that propagation gives.</summary>
    private Findings Relax()
    {
        var formulation = Lifted.WithImpliedBounds;
        var domain = new Domain(formulation with { IsInteger = new bool[formulation.ColumnCount] });
        if (!domain.TryPropagateAll())
            return Findings.Infeasible;
        formulation = Conditions.Linearise(formulation with { Lower = domain.Lower, Upper = domain.Upper }, keepsRest: false).Formulation;
        var implications = Problem.Probing.Implications with { ImpliedBounds = [] };
        using var search = SpatialProblem.Open(Presolved.Start(formulation, null), implications, local, double.NegativeInfinity, addsProducts: false);
        search.Cut(integerRounds: 0, CutStage.Exhaustive);
        var (point, bound) = (search.Relaxation.Lp.Point, search.Root.Bound);
        var isSolved = double.IsFinite(bound) && search.Relaxation.HasPoint && !Run.Budget.IsSpent;
        var solution = isSolved ? new Solution(bound, Lifted.ToValues(point), point) : null;
        return new Findings { Solution = solution, Bound = bound, RootBound = bound, Limit = Run.Budget.Reached };
    }

    /// <summary>Where a search has ended with no bound, names the variables that need one, or else the term that has none.</summary>
    private Findings Explain(Findings findings)
    {
        if (findings.Bound > double.NegativeInfinity || findings.IsUnbounded || (findings.Limit is not null && findings.Nodes == 0))
            return findings;
        var open = Lifted.Formulation.Atoms.Where(atom => !atom.IsConvex && !atom.Columns.All(column => Probed.RangeOf(column).IsBounded)).ToList();
        foreach (var atom in open)
        {
            if (Lifted.VariablesOf(atom).Where(variable => !Probed.RangeOf(variable).IsBounded).Take(3).ToList() is not [_, ..] free)
                continue;
            var names = string.Join(", ", free.Select(variable => $"'{Lifted.Model.Variables.Names[variable]}'"));
            Run.Warnings.Add(new Warning(Boundless,
                $"No bound could be proved, because {Lifted.Describe(atom)} is not convex. Give {names} a lower and an upper bound."));
            return findings;
        }

        var pole = open.Find(atom => atom.Curve is { } curve && atom.Range.HasZero && double.IsInfinity(curve.At(0).Value));
        if ((pole ?? open.FirstOrDefault()) is { } term)
        {
            var cause = pole is null ? "takes values that are too large. Narrow its variables' ranges"
                : "has a pole. Bound its variables away from it";
            Run.Warnings.Add(new Warning(Boundless, $"No bound could be proved, because {Lifted.Describe(term)} {cause}."));
        }

        return findings;
    }
}
