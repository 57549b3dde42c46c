using PerspectiveApi.Modeling.Results;
using PerspectiveApi.Solving.Algebra;
using PerspectiveApi.Solving.Cutting;
using PerspectiveApi.Solving.Detection;
using PerspectiveApi.Solving.Relaxations;
using PerspectiveApi.Solving.Search;

namespace PerspectiveApi.Solving.Engines.General;

/// <summary>The general engine on a convex model.</summary>
/// <param name="masterProves">Whether the MILP master is to close the gap, and not only to find solutions.</param>
internal sealed class ConvexEngine(LiftedProblem problem, bool masterProves) : GeneralEngine(problem), IDisposable
{
    private readonly Witness? witness = WitnessIn(problem);

    /// <summary>Null before the root, and where the search is on the nonlinear relaxations themselves.</summary>
    private CutSearch? search;
    private Scouts? scouts;

    private RootRelaxation Relaxed => Problem.Relaxation;

    private bool SearchesContinuously => Run.Options.Method is Method.Conic or Method.P2r && double.IsFinite(Relaxed.Bound);

    public override bool TryStart(double[] start)
    {
        start = Extend(start);
        if (search is not null)
            search.TryStart(Lifted.ToPoint(start));
        else if (Array.TrueForAll(start, double.IsFinite) || SearchesContinuously)
            Complete(Lifted.ToPoint(Array.ConvertAll(start, value => double.IsFinite(value) ? value : 0)));
        else
            return false;
        return true;
    }

    public override Findings SolveRoot()
    {
        if (Run.Options.Relax)
            return Relaxed.AsFindings();
        if (Problem.Probing.Result is not { } probed)
            return Findings.Infeasible;
        var known = Run.Options.Method == Method.Auto ? SupportSearch.Run(Problem) : double.NegativeInfinity;
        if (known >= Run.Incumbent.Cutoff)
            return new Findings { Bound = known, RootBound = known, Nodes = 1, SkippedRelaxation = true };
        if (Run.Incumbent.Best is not null && Run.Budget.Reached is { } limit)
            return new Findings { Bound = known, RootBound = known, Limit = limit };
        var isEarly = Run.Threads > 1 && Lifted.Formulation.Integers.Any() && Run.Options.Method is not (Method.Conic or Method.P2r);
        var early = isEarly ? Task.Run(() => Presolve(probed)) : null;
        if (Problem.UsesPerspective)
            Run.RelaxationDuals = Relaxed.Duals;
        var kind = Problem.UsesPerspective ? "perspective" : "continuous";
        Run.Report(Relaxed.Bound, 0, $"{(Relaxed.Duals is null ? "Could not solve" : "Solved")} the {kind} relaxation.");
        if (Relaxed.Point is { } point && !Lifted.Formulation.Integers.Any() && Problem.Completer.Check(point) is { } solution)
            Run.Incumbent.Offer(solution);
        var root = new Findings { Bound = Math.Max(known, Relaxed.Bound), RootBound = Math.Max(known, Relaxed.Bound), Guess = Relaxed.Guess };
        if (Relaxed.Bound >= Run.Incumbent.Cutoff)
            return root with { Nodes = 1 };
        if (SearchesContinuously)
            return root;

        if ((early is null ? Presolve(probed) : early.GetAwaiter().GetResult()) is not var (presolved, implications))
            return Findings.Infeasible with { Guess = root.Guess };
        var left = presolved.Formulation;
        Run.Log($"Presolve left {left.ColumnCount} columns, {left.Integers.Count()} of them integers, and {left.Rows.Length} rows.");
        if (Run.NodeLimit == 0)
            return root with { Limit = Limit.Nodes };
        var cutProblem = new CutProblem(presolved, implications, Problem);
        scouts = new Scouts(cutProblem, Relaxed.Arguments, Relaxed.Point);
        search = new CutSearch(cutProblem, Relaxed, masterProves, scouts);
        return root;
    }

    public override void Repair(double[] start) => search?.Repair(Lifted.ToPoint(Extend(start)));

    public override Findings Search(Findings root)
    {
        var findings = search?.Run() ?? SearchContinuously();
        scouts?.Dispose();
        Witness.Require(witness?.IsBelow(findings.Bound / Lifted.CostUnit) != true, "The final bound");
        var hasRay = findings is { Bound: double.NegativeInfinity, Limit: null } && Run.Incumbent.Best is { } best && Problem.IsUnboundedFrom(best);
        findings = findings with { IsUnbounded = findings.IsUnbounded || hasRay, Guess = root.Guess };
        var isStopped = findings.Limit is not null && !Problem.IsTooLoose;
        var isSettled = !findings.IsUnbounded && findings.Bound >= Run.Incumbent.Cutoff;
        if (!Problem.IsLoosened || isStopped || isSettled)
            return findings;
        Run.RelaxationDuals = null;
        var bound = findings.IsUnbounded ? double.NegativeInfinity : findings.Bound;
        return new Findings { Bound = bound, Nodes = findings.Nodes, Withdrawal = "The sides that were left out of the costs' equations do matter." };
    }

    public void Dispose()
    {
        scouts?.Dispose();
        search?.Dispose();
    }

    private (Presolved, Implications)? Presolve(Formulation probed)
    {
        double[] upper = [.. probed.Upper];
        foreach (var (flow, supply) in Lifted.Formulation.Integers.Any() ? FlowBounds.Of(Lifted.Model) : [])
            upper[flow] = Math.Clamp(supply / Lifted.UnitOf(flow), probed.Lower[flow], upper[flow]);
        var first = Presolved.Start(Lifted.WithImpliedBounds, witness).Then(probed with { Upper = upper }, "probing");
        return Presolver.Run(first, Presolver.Thorough, Run.Budget);
    }

    /// <summary>Branch-and-bound on the nonlinear relaxations themselves, with no presolve and no cuts.</summary>
    private Findings SearchContinuously()
    {
        var formulation = Run.Options.Method == Method.Conic
            ? Conditions.Linearise(Lifted.Formulation, keepsRest: true).Formulation : Lifted.Formulation;
        var incidence = new Incidence(formulation);
        var rule = new PseudoCostBranching(formulation.ColumnCount);
        var relaxations = Enumerable.Range(0, Run.Threads).Select(_ => new ContinuousRelaxation(formulation, incidence, Problem)).ToList();
        var root = new Node(relaxations[0]) { Bound = Relaxed.Bound };
        var tree = new BranchAndBound(Run)
        {
            Patience = BranchAndBound.UsualPatience,
            Boxes = () => LiftedBoxes.Of(Problem, Presolved.Start(formulation, null), formulation.Integers),
        };
        return tree.Run(root, [.. relaxations.Select(relaxation => new SearchKit(relaxation, rule, relaxation))]);
    }
}
