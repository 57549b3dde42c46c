using PerspectiveApi.Modeling.Results;

namespace PerspectiveApi.Solving.Planning;

/// <summary>
/// A nonconvex model can have no exact solution, and yet some point passes the check. Its rows may meet in one point but for the rounding of
/// their sides. Or a bound such as x ≥ 1e-8 stands for x > 0, the rows force x to 0, and those with large terms can take up so small an error.
/// Such a model is not called infeasible. It is solved with looser sides and those bounds at 0, which gives a bound, and the solution is
/// moved back.
/// </summary>
internal static class NearMiss
{
    /// <summary>A bound stands for 0 when it is at most this, and at most this share of its variable's range.</summary>
    private const double Epsilon = 1e-6;

    /// <summary>The share of itself by which each side is loosened.</summary>
    private const double Slack = 1e-10;

    /// <summary>The nodes spent on finding out whether there is such a point.</summary>
    private const int FirstNodes = 200;

    /// <summary>For a model that has been proved to have no exact solution. Null when no point is found that passes the check.</summary>
    /// <param name="search">Solves the model of a run.</param>
    public static Findings? TrySolve(SolveRun run, Func<SolveRun, Findings> search)
    {
        // The terms of a variable with an offset are large for no reason, and would let its rows take up too much.
        if (Frame.FromBounds(run.Model).IsShifted)
            return null;
        var atZero = WithBoundsAtZero(run.Model);
        var closed = WithLooserSides(atZero ?? run.Model);
        Findings? SolveWithin(long? nodeLimit)
        {
            var relaxed = search(new SolveRun(closed, FramedRun.AutoOptions(run) with { NodeLimit = nodeLimit }, run.Budget, null));
            return relaxed.Solution is { } near && LeastChange.Repair(run.Model, near.Values, run.Budget) is { } found
                ? relaxed with { Solution = found, Bound = Math.Min(relaxed.Bound, found.Cost) } : null;
        }

        var first = SolveWithin(Math.Min(FirstNodes, run.Options.NodeLimit ?? FirstNodes));
        if (first is null)
            return null;
        var cause = atZero is null ? "of the rounding of its numbers" : $"bounds of {Epsilon:0e0} or less keep variables from 0";
        run.Warnings.Add(new Warning("within-tolerance", $"The model has no exact solution, because {cause}. This one holds within the tolerance."));
        return first.Limit == Limit.Nodes ? SolveWithin(run.Options.NodeLimit) ?? first : first;
    }

    private static Model WithLooserSides(Model model)
    {
        var rows = model.Constraints;
        var sides = rows.Lower.Zip(rows.Upper, (lower, upper) => new Interval(lower, upper).Widened(Slack)).ToList();
        var looser = rows with { Lower = [.. sides.Select(side => side.Lower)], Upper = [.. sides.Select(side => side.Upper)] };
        return model with { Constraints = looser };
    }

    private static Model? WithBoundsAtZero(Model model)
    {
        var variables = model.Variables;
        double Close(int variable, double near, double far) =>
            near > 0 && near <= Epsilon * Math.Min(1, far) && variables.Types[variable] == VariableType.Continuous ? 0 : near;
        var all = Enumerable.Range(0, variables.Count);
        var closed = variables with
        {
            Lower = [.. all.Select(variable => Close(variable, variables.Lower[variable], variables.Upper[variable]))],
            Upper = [.. all.Select(variable => 0 - Close(variable, -variables.Upper[variable], -variables.Lower[variable]))],
        };
        return closed.Lower.SequenceEqual(variables.Lower) && closed.Upper.SequenceEqual(variables.Upper) ? null : model with { Variables = closed };
    }
}
