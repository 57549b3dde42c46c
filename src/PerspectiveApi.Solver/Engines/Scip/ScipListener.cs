using PerspectiveApi.Modeling.Results;
using PerspectiveApi.Numerics.Scip;
using PerspectiveApi.Solving.Relaxations;

namespace PerspectiveApi.Solving.Engines.Scip;

/// <summary>Turns what SCIP reports into checked solutions, and into bounds in the user's units.</summary>
internal sealed class ScipListener(LiftedProblem prepared, ScipForm form) : IScipListener
{
    /// <summary>SCIP is not going to end once it has taken this many nodes more than a convex model's integers need.</summary>
    private const long SpareNodes = 300;

    /// <summary>The same while it has no finite bound, and the most nodes that it gets for finding one.</summary>
    private const long SpareNodesWithoutBound = 30;
    private const long MostNodesWithoutBound = 3000;

    private readonly SolveRun run = prepared.Run;

    /// <summary>The nodes that try every value of the integers; infinite when ranges have to be split too.</summary>
    private readonly double fullTree = prepared.Lifted.Formulation is { IsConvex: true } formulation
        ? formulation.Integers.Aggregate(2.0, (nodes, column) => nodes * (formulation.RangeOf(column).Width + 1)) : double.PositiveInfinity;

    private long earlierNodes;

    /// <summary>SCIP's best point, with its integers exact and what is off at 0.</summary>
    private double[]? latest;

    /// <summary>The user's cost for a cost of 1 in the programme that is being solved; +∞ while it has no cost.</summary>
    public double CostUnit { get; set; } = 1;

    public double Bound { get; private set; } = double.NegativeInfinity;

    public double RootBound { get; private set; } = double.NegativeInfinity;

    public long Nodes { get; private set; }

    /// <summary>Whether the bound proves the incumbent optimal, or the model infeasible.</summary>
    public bool IsProved =>
        run.Incumbent.Best is { } best ? run.GapRule.IsMet(best, Math.Min(Bound, best.Cost)) : Bound == double.PositiveInfinity;

    public bool IsStopped => run.Budget.IsSpent || IsHopeless;

    public bool IsHopeless => Nodes - earlierNodes
        > (Bound > double.NegativeInfinity ? SpareNodes + fullTree : Math.Min(SpareNodesWithoutBound + fullTree, MostNodesWithoutBound));

    /// <summary>Runs one solve, and adds its nodes and its bound to those of the solves before it.</summary>
    public ScipOutcome Follow(Func<ScipOutcome> solve)
    {
        (earlierNodes, latest) = (Nodes, null);
        var outcome = solve();
        OnBound(outcome.Bound, outcome.Nodes);
        if (outcome.Status == ScipStatus.Infeasible && run.Incumbent.Best is null)
            Bound = double.PositiveInfinity;
        return outcome;
    }

    public void OnBound(double bound, long nodes)
    {
        Nodes = Math.Max(Nodes, earlierNodes + nodes);
        if (double.IsFinite(bound * CostUnit))
            Bound = Math.Max(Bound, bound * CostUnit);
        if (Nodes <= 1)
            RootBound = Bound;
        run.Watch(Bound, Nodes);
    }

    public void OnSolution(double[] point)
    {
        latest = Cleaned(point);
        if ((run.Incumbent.Check(latest, latest) ?? Complete(latest)) is { } solution)
            run.Incumbent.Offer(solution);
    }

    /// <summary>Makes the most of SCIP's last point where the gap is still open.</summary>
    public void Finish()
    {
        if (latest is not null && !IsProved && (Complete(latest) ?? Tolerated(latest)) is { } solution)
            run.Incumbent.Offer(solution);
    }

    /// <summary>A point that could not be repaired still counts if it is within what a result may be off by.</summary>
    private Solution? Tolerated(double[] values)
    {
        var objective = run.Model.Objective.Evaluate(values).Value;
        return SolutionChecker.MaxViolation(run.Model, values) <= SolutionChecker.Tolerance && double.IsFinite(objective)
            ? new Solution(run.Model.Sense == Sense.Maximize ? -objective : objective, values, values)
            : null;
    }

    private double[] Cleaned(double[] point)
    {
        var variables = run.Model.Variables;
        double[] values = [.. form.ToValues(point).Select((value, variable) => variables.IsIntegral(variable) ? Math.Round(value) : value)];
        for (var variable = 0; variable < values.Length; variable++)
        {
            var (indicator, range) = (variables.Indicators[variable], new Interval(variables.Lower[variable], variables.Upper[variable]));
            var isOff = range.IsEmpty || (indicator != VariableTable.NoIndicator && values[indicator] == 0)
                || (variables.IsSemi(variable) && Math.Abs(values[variable]) < Math.Abs(range.Clamp(0)) / 2);
            values[variable] = isOff ? 0 : (variables.IsIntegral(variable) ? values[variable] : range.Clamp(values[variable])) + 0.0;
        }

        return values;
    }

    /// <summary>The best solution with the same integers, by our own continuous solve. Null for a choice that was completed before.</summary>
    private Solution? Complete(double[] values) =>
        prepared.Completer.Complete(prepared.Lifted.ToPoint(values)).Completion.Solution is { } found
            ? found with { Point = found.Values }
            : null;
}
