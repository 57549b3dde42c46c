using PerspectiveApi.Modeling.Results;

namespace PerspectiveApi.Solving.Planning;

/// <summary>
/// Adds what earlier solves of the same model have reached to the reports and the result of this one: their nodes and seconds, and their
/// bound for as long as it is the better one. That holds for every engine, whether or not it can continue a tree.
/// </summary>
internal sealed class Continuation(Model model, SolveOptions options, SolveProgress earlier, IProgress<SolveProgress>? listener)
    : IProgress<SolveProgress>
{
    private readonly GapRule rule = new(model, options);

    /// <summary>A relaxation's value is no such bound, and a proof must establish its own.</summary>
    private double bound = options.Relax || options.Proof ? double.NegativeInfinity : model.Sign * earlier.Bound ?? double.NegativeInfinity;
    private Solution? best;

    /// <summary>The earlier bound, as a cost.</summary>
    public double Bound => bound;

    public void Report(SolveProgress value)
    {
        value = value with { Nodes = earlier.Nodes + value.Nodes, Seconds = earlier.Seconds + value.Seconds };
        var isBetter = IsBetter(value.Bound, value.Objective, value.Values);
        listener?.Report(isBetter ? value with { Bound = model.Sign * Proved, Gap = Gap } : value);
    }

    public Result WithEffort(Result result)
    {
        var own = result.Statistics;
        return result with { Statistics = own with { Nodes = earlier.Nodes + own.Nodes, Seconds = earlier.Seconds + own.Seconds } };
    }

    public Result WithBound(Result result)
    {
        if (result.Status is not (Status.Optimal or Status.Feasible or Status.NoSolution) || !IsBetter(result.Bound, result.Objective, result.Values))
            return result;
        result = result with { Bound = model.Sign * Proved, Gap = Gap };
        return best is not null && rule.IsMet(best, Proved) ? result with { Status = Status.Optimal, Limit = null } : result;
    }

    private double Proved => Math.Min(bound, best?.Cost ?? bound);

    private double? Gap => best is null ? null : rule.Gap(best, Proved);

    /// <summary>Takes note of a solution, and says whether the earlier bound stands and is above this one.</summary>
    private bool IsBetter(double? own, double? objective, IReadOnlyDictionary<string, double>? values)
    {
        if (values is not null && objective is { } known)
            best = new Solution(model.Sign * known, [.. model.Variables.Names.Select(name => values[name])], []);
        if (values is not null && best is not null && rule.Contradicts(best, bound))
            bound = double.NegativeInfinity;
        return Proved > (model.Sign * own ?? double.NegativeInfinity);
    }
}
