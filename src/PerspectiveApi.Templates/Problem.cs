using System.Diagnostics;
using System.Text.Json.Nodes;
using PerspectiveApi.Modeling;
using PerspectiveApi.Modeling.Results;

namespace PerspectiveApi.Templates;

/// <summary>A problem as it was read: its model, and what the reader had to say about the input.</summary>
/// <param name="Type"><c>general</c>, or the name of a template.</param>
public record Problem(string Type, Model Model, IReadOnlyList<Warning> Warnings)
{
    private const double LongestExplanation = 30;

    /// <summary>The result in the template's own vocabulary; null for a general problem, a relaxation, or no solution.</summary>
    public virtual JsonObject? Report(Result result) => null;

    /// <summary>A shorter report for a person, which stands for the duals too; null when the report is short enough.</summary>
    public virtual JsonObject? Overview(JsonObject report) => null;

    /// <summary>The periods of its horizon; null for a problem that has none.</summary>
    public virtual int? Periods => null;

    /// <summary>The changes that make a problem begin where a solution stands after so many of its <see cref="Periods"/>.</summary>
    public virtual JsonObject? StateAfter(int periods, IReadOnlyDictionary<string, double> values) => null;

    /// <summary>Solves the model, and then whatever else the problem asks for or an explanation needs, all within the options' time limit.</summary>
    /// <param name="solveOwn">Solves <see cref="Model"/>.</param>
    /// <param name="solveOther">Solves any other model.</param>
    /// <returns>The result with all its warnings, and the problem to ask for its <see cref="Report"/>.</returns>
    public virtual (Problem Problem, Result Result) Solve(
        SolveOptions options, Func<SolveOptions, Result> solveOwn, Func<Model, SolveOptions, Result> solveOther)
    {
        var result = solveOwn(options);
        return (this, result with { Warnings = WarningsOf(result, options, solveOther) });
    }

    /// <summary>The reader's warnings, the solver's, and what the template can say about an infeasible result with no further solve.</summary>
    public IReadOnlyList<Warning> WarningsOf(Result result) => WarningsOf(result, isHeld: false, _ => null);

    /// <summary>The same, where the template may solve other models to find a cause: for what is left of the time limit, and 30 s at most.</summary>
    /// <param name="options">Those that gave the result.</param>
    public IReadOnlyList<Warning> WarningsOf(Result result, SolveOptions options, Func<Model, SolveOptions, Result> solve)
    {
        var (clock, seconds) = (Stopwatch.StartNew(), Math.Min(LongestExplanation, options.TimeLimit - result.Statistics.Seconds ?? double.MaxValue));
        return WarningsOf(result, options.Fix is not null, model =>
        {
            var left = seconds - clock.Elapsed.TotalSeconds;
            var outcome = left > 0 ? solve(model, new SolveOptions { TimeLimit = left, Threads = options.Threads, SkipsConflict = true }) : null;
            seconds = outcome?.Limit is null ? seconds : 0;
            return outcome;
        });
    }

    /// <summary>Why there is no solution, in the template's vocabulary; null when it cannot tell.</summary>
    /// <param name="solve">Solves another model, or gives null when there is no time for that.</param>
    private protected virtual Warning? ExplainInfeasibility(Func<Model, Result?> solve) => null;

    /// <summary>The field of the template that a variable's bound stands for, in quotes and with any reason; null when it cannot tell.</summary>
    private protected virtual string? RuleBehind(string variable, bool isUpper) => null;

    private List<Warning> WarningsOf(Result result, bool isHeld, Func<Model, Result?> solve)
    {
        List<Warning> warnings = [.. Warnings, .. result.Warnings.Select(warning => FixConflicts.WithRule(warning, RuleBehind))];
        if (result.Status is not (Status.Infeasible or Status.InfeasibleOrUnbounded))
            return warnings;
        var unheld = isHeld && result is { Status: Status.Infeasible, Relaxed: false } ? FixConflicts.StatusWithoutFix(Model, solve) : null;
        if (unheld == Status.Infeasible)
            warnings = FixConflicts.Acquit(warnings);
        else if (unheld is Status.Optimal or Status.Feasible || warnings.Exists(warning => warning.Code == FixConflicts.Code))
            return warnings;
        return ExplainInfeasibility(solve) is { } cause ? [.. warnings, cause] : warnings;
    }
}
