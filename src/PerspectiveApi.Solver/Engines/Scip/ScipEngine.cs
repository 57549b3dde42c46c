using PerspectiveApi.Modeling.Input;
using PerspectiveApi.Modeling.Results;
using PerspectiveApi.Numerics.Scip;
using PerspectiveApi.Solving.Relaxations;

namespace PerspectiveApi.Solving.Engines.Scip;

/// <summary>The method <c>scip</c>: the SCIP inside OR-Tools, on a linear or quadratic model as it was written.</summary>
internal sealed class ScipEngine(SolveRun run) : Engine(run), IScipListener
{
    /// <summary>SCIP's default, and a tighter one for when that leaves the gap open on the checked solution.</summary>
    private const double UsualTolerance = 1e-6;
    private const double TightTolerance = 1e-8;

    /// <summary>The unit of cost is at least this share of a typical term.</summary>
    private const double LeastCostShare = 1e-4;

    /// <summary>The value of a relaxation is its answer, so it is solved to this gap whatever the options allow.</summary>
    private const double RelaxationGap = 1e-6;

    /// <summary>SCIP stops a little inside the gap, because the checked solution may cost more than its own.</summary>
    private const double GapShare = 0.9;

    /// <summary>SCIP is not going to end once it has taken this many nodes more than a convex model's integers need.</summary>
    private const long SpareNodes = 300;

    /// <summary>The same while it has no finite bound, and the most nodes that it gets for finding one.</summary>
    private const long SpareNodesWithoutBound = 30;
    private const long MostNodesWithoutBound = 3000;

    /// <summary>The nodes that try every value of the integers; infinite when ranges have to be split too.</summary>
    private double fullTree;

    /// <summary>The user's cost for a cost of 1 in the programme that is being solved; +∞ while it has no cost.</summary>
    private double costUnit;

    /// <summary>SCIP's best point, with its integers exact and what is off at 0.</summary>
    private double[]? latest;
    private double bestBound = double.NegativeInfinity;
    private double rootBound = double.NegativeInfinity;
    private long allNodes;
    private long earlierNodes;

    public bool IsStopped => Run.Budget.IsSpent || IsHopeless;

    private LiftedProblem Prepared => field ??= new LiftedProblem(Run);

    private ScipForm Form => field ??= new ScipForm(Run.Model, Prepared.Lifted.UnitOf);

    /// <summary>Whether the bound proves the incumbent optimal, or the model infeasible.</summary>
    private bool IsProved =>
        Run.Incumbent.Best is { } best ? Run.GapRule.IsMet(best, Math.Min(bestBound, best.Cost)) : bestBound == double.PositiveInfinity;

    private bool IsHopeless => allNodes - earlierNodes
        > (bestBound > double.NegativeInfinity ? SpareNodes + fullTree : Math.Min(SpareNodesWithoutBound + fullTree, MostNodesWithoutBound));

    /// <exception cref="UnsupportedException">Names a term that is neither linear nor quadratic, and a method that would work.</exception>
    public static PlanStep Fit(SolveRun run)
    {
        ScipForm.EnsureFits(run.Model);
        return new PlanStep(new ScipEngine(run), "It is the SCIP inside OR-Tools, as a baseline.", EngineLabel.Scip);
    }

    public override Findings? Begin() => null;

    /// <summary>SCIP's root is a part of its search, so only the option <c>relax</c> leaves anything to do here.</summary>
    public override Findings SolveRoot()
    {
        if (!Run.Options.Relax)
            return new Findings();
        var gap = Math.Min(Run.Options.Gap, RelaxationGap);
        var options = Run.Options with { Relax = false, Start = null, NodeLimit = null, Gap = gap, AbsoluteGap = 0 };
        var findings = new ScipEngine(new SolveRun(ScipForm.Relax(Run.Model), options, Run.Budget, null)).Search(new Findings());
        var values = findings.Solution?.Values[..Run.Model.Variables.Count];
        return values is null ? findings : findings with { Solution = findings.Solution! with { Values = values, Point = values } };
    }

    /// <summary>The solution's point is its values. There are no duals.</summary>
    public override Findings Search(Findings root)
    {
        Run.Warnings.AddRange(Form.Warnings);
        Run.UnitOf = Prepared.Lifted.UnitOf;
        Run.GapRule.TypicalCost = Prepared.Lifted.CostUnit;
        fullTree = Prepared.Lifted.Formulation is { IsConvex: true } formulation
            ? formulation.Integers.Aggregate(2.0, (nodes, column) => nodes * (formulation.RangeOf(column).Width + 1)) : double.PositiveInfinity;
        for (var tolerance = UsualTolerance; ; tolerance = TightTolerance)
        {
            // SCIP resolves a cost to its tolerance times this size. Once a solution is known, that can follow its cost.
            var size = Math.Clamp(Math.Abs(Run.Incumbent.Cost), LeastCostShare * Form.TypicalCost, Form.TypicalCost);
            var status = Attempt(ScipForm.UnitFor(size), tolerance);
            if (status == ScipStatus.InfeasibleOrUnbounded)
                status = Decide(tolerance);
            if (status == ScipStatus.Unbounded)
                return new Findings { IsUnbounded = true, Nodes = allNodes };

            // A point that could not be repaired still counts if it is within what a result may be off by.
            if (latest is not null && !IsProved)
                Run.Incumbent.Offer(Complete(latest) ?? Run.Incumbent.Check(latest, latest, SolutionChecker.Tolerance));
            var limit = status switch
            {
                ScipStatus.NodeLimit => Limit.Nodes,
                ScipStatus.MemoryLimit => Limit.Memory,
                ScipStatus.TimeLimit => Run.Budget.Reached ?? Limit.Time,
                _ => Run.Budget.Reached,
            };
            if (IsProved || IsHopeless || limit is not null || tolerance == TightTolerance)
                return new Findings { Solution = Run.Incumbent.Best, Bound = bestBound, RootBound = rootBound, Nodes = allNodes, Limit = limit };
            Run.Log("SCIP has ended with the gap open on the checked solutions. It starts again with a tighter tolerance.");
        }
    }

    public void OnBound(double bound, long nodes)
    {
        allNodes = Math.Max(allNodes, earlierNodes + nodes);
        if (double.IsFinite(bound * costUnit))
            bestBound = Math.Max(bestBound, bound * costUnit);
        if (allNodes <= 1)
            rootBound = bestBound;
        Run.Watch(bestBound, allNodes);
    }

    public void OnSolution(double[] point)
    {
        latest = Form.ToValues(point);
        Run.Incumbent.Offer(Run.Incumbent.Check(latest, latest) ?? Complete(latest));
    }

    /// <summary>Runs one solve, and adds its nodes and its bound to those of the solves before it.</summary>
    private ScipStatus Attempt(double unit, double tolerance)
    {
        var options = Run.Options;
        costUnit = unit;
        earlierNodes = allNodes;
        latest = null;
        using var program = Form.Load(costUnit);
        if ((Run.Incumbent.Best?.Values ?? Run.ReadStart(Run.Model.Variables.Count)) is { } start)
            program.Suggest(Form.ToPoint(start));
        var limits = new ScipLimits(
            GapShare * options.Gap, GapShare * options.AbsoluteGap / costUnit, Run.Budget.SecondsLeft,
            options.NodeLimit is { } nodes ? Math.Max(nodes - allNodes, 0) : null, tolerance, options.Seed);
        var outcome = program.Solve(limits, this);
        OnBound(outcome.Bound, outcome.Nodes);
        if (outcome.Status == ScipStatus.Infeasible && Run.Incumbent.Best is null)
            bestBound = double.PositiveInfinity;
        return outcome.Status;
    }

    /// <summary>A model that is infeasible or unbounded is unbounded if it has a solution, which a solve with no cost tells.</summary>
    private ScipStatus Decide(double tolerance) =>
        Attempt(double.PositiveInfinity, tolerance) is not ScipStatus.Optimal and var status ? status : ScipStatus.Unbounded;

    /// <summary>The best solution with the same integers, by our own continuous solve. Null for a choice that was completed before.</summary>
    private Solution? Complete(double[] values) =>
        Prepared.Completer.Complete(Prepared.Lifted.ToPoint(values)).Completion.Solution is { } found ? found with { Point = found.Values } : null;
}
