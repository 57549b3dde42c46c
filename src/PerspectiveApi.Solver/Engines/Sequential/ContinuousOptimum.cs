using PerspectiveApi.Modeling.Results;

namespace PerspectiveApi.Solving.Engines.Sequential;

/// <summary>What was found of a ratio where no integer is free.</summary>
/// <param name="Bound">With the ratio's offset, as is <see cref="Cost"/>.</param>
internal sealed record ContinuousOptimum(double Bound)
{
    /// <summary>The share of the gap by which a polished solution may cost more, for keeping its rows more exactly.</summary>
    private const double Allowance = 1e-3;

    /// <summary>Of the user's variables; null when there is no optimum to give.</summary>
    public double[]? Values { get; init; }

    public double Cost { get; init; } = double.PositiveInfinity;

    /// <summary>Of the user's objective and rows.</summary>
    public Dictionary<string, double>? Duals { get; init; }

    /// <summary>The ratio's duals, where a subproblem's gradient times a factor is that of the ratio's cost.</summary>
    public static Dictionary<string, double>? DualsOf(Dictionary<string, double>? own, double factor, SolveRun run) =>
        own?.ToDictionary(dual => dual.Key, dual => (run.Model.Sense == Sense.Maximize ? -factor : factor) * dual.Value + 0.0);

    /// <summary>Adds to a search's findings the exact optimum for the incumbent's integers, and the duals there.</summary>
    public static Findings Polish(Findings findings, Subproblems solves, Func<Budget, ContinuousOptimum?> complete)
    {
        var best = solves.Run.Incumbent.Best!;
        var most = best.Cost + Allowance * (best.Cost - solves.Run.Incumbent.Cutoff);
        var budget = solves.Run.Budget.ForPolishing();
        try
        {
            if (complete(budget) is { Values: { } values } optimum && solves.Check(values) is { } polished && polished.Cost <= most)
                return findings with { Solution = polished, FixedDuals = optimum.Duals };
        }
        catch (OperationCanceledException) when (budget.IsSpent)
        {
            // The incumbent stands as it is.
        }

        return findings with { Solution = solves.Run.Incumbent.Best };
    }
}
