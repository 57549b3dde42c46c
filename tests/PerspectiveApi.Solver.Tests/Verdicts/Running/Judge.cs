using PerspectiveApi.Modeling;
using PerspectiveApi.Modeling.Results;

namespace PerspectiveApi.Solving.Tests.Verdicts;

/// <summary>Holds a result to an oracle's answer.</summary>
internal static class Judge
{
    /// <summary>What oracle and solver may differ by through rounding, as a share of the cost plus its floor.</summary>
    private const double Rounding = 1e-6;

    /// <summary>A hundred times what the contract allows, since the oracle measures a row in other units than the solver.</summary>
    private const double LargestViolation = 1e-4;

    /// <summary>A cost below this has run out to a bound that stands for none.</summary>
    private const double RunawayCost = -1e5;

    private static readonly double Gap = new SolveOptions().Gap;

    /// <summary>What the result claims falsely, or null.</summary>
    public static string? FindFault(Result result, Answer answer)
    {
        var cost = result.Objective / answer.Scale;
        var bound = result.Bound / answer.Scale;
        if (double.IsNegativeInfinity(answer.Cost) && answer.HasHugeBounds && (cost ?? bound) < RunawayCost && !(bound > RunawayCost))
            return null;
        return result.Status switch
        {
            Status.Infeasible => answer.Cost < double.PositiveInfinity ? "it has a solution" : null,
            Status.Unbounded => answer.Cost > double.NegativeInfinity ? "it is not unbounded" : null,
            Status.InfeasibleOrUnbounded => double.IsFinite(answer.Cost) ? "it has an optimum" : null,
            _ => FaultOfBound(bound, answer) ?? FaultOfSolution(result, cost, answer) ?? FaultOfProof(result, cost, bound, answer),
        };
    }

    public static bool IsSettled(Result result) => result.Status is Status.Optimal or Status.Infeasible or Status.Unbounded;

    private static string? FaultOfBound(double? bound, Answer answer)
    {
        if (double.IsNegativeInfinity(answer.Cost))
            return bound is null ? null : "it has no bound";
        return bound > answer.Cost + Noise(answer.Cost, answer) ? "the bound cuts off a solution" : null;
    }

    private static string? FaultOfSolution(Result result, double? claimed, Answer answer)
    {
        if (claimed is not { } cost || result.Values is null)
            return result.Status is Status.Optimal or Status.Feasible ? "the solution is missing" : null;
        if (answer.Read?.Invoke(result.Values) is { } reading)
        {
            if (!(reading.Violation <= LargestViolation))
                return $"the point breaks a rule by {reading.Violation:G3}";
            var excess = reading.IsWholeCost ? Math.Abs(reading.Cost - cost) : reading.Cost - cost - Gap * Math.Abs(cost);
            if (!(excess <= Noise(cost, answer) + reading.Rounding))
                return $"the point's objective is {reading.Cost * answer.Scale}";
        }

        return answer.IsProved && cost + Allowance(cost, answer) < answer.Cost ? "no solution is that good" : null;
    }

    private static string? FaultOfProof(Result result, double? claimed, double? bound, Answer answer)
    {
        if (result.Status != Status.Optimal || claimed is not { } cost)
            return null;
        if (cost - Allowance(cost, answer) > answer.Cost)
            return "a solution is better by more than the gap";
        return cost - Allowance(cost, answer) <= bound ? null : "the gap is open";
    }

    private static double Noise(double cost, Answer answer) => Rounding * (answer.Floor + Math.Abs(cost)) + answer.Doubt;

    private static double Allowance(double cost, Answer answer) => Gap * Math.Abs(cost) + Noise(cost, answer);
}
