using System.Diagnostics;
using System.Text.Json.Nodes;
using PerspectiveApi.Modeling;
using PerspectiveApi.Modeling.Input;
using PerspectiveApi.Modeling.Results;
using PerspectiveApi.Templates.Own;
using PerspectiveApi.Templates.Tables;

namespace PerspectiveApi.Templates;

/// <summary>A problem as it was read: its model, and what the reader had to say about the input.</summary>
/// <param name="Type"><c>general</c>, or the name of a template.</param>
public record Problem(string Type, Model Model, IReadOnlyList<Warning> Warnings)
{
    private const double LongestExplanation = 30;

    /// <summary>The start values in its file. The option <c>start</c> takes their place, even when it is empty.</summary>
    internal IReadOnlyDictionary<string, double>? Start { get; init; }

    /// <summary>The variables and constraints that the problem adds to its template; null when it adds none.</summary>
    private OwnRules? Own { get; init; }

    /// <summary>The model without them.</summary>
    private Model? Template { get; init; }

    /// <summary>The result in the template's own vocabulary; null for a general problem, a relaxation, or no solution.</summary>
    public JsonObject? Report(Result result)
    {
        var report = ReportOf(Own?.Hide(result) ?? result, result);
        if (report is not null)
            Own?.AddTables(report, result);
        return report;
    }

    /// <summary>A shorter report for a person, which stands for the duals too; null when the report is short enough.</summary>
    public virtual JsonObject? Overview(JsonObject report) => null;

    /// <summary>The periods of its horizon; null for a problem that has none.</summary>
    public virtual int? Periods => null;

    /// <summary>What was made of its table of prices or observations; null for a problem that has none.</summary>
    public virtual TableReading? Table => null;

    /// <summary>The changes that make a problem begin where a solution stands after so many of its <see cref="Periods"/>.</summary>
    public JsonObject? StateAfter(int periods, IReadOnlyDictionary<string, double> values) => StateOf(periods, Own?.Hide(values) ?? values);

    /// <summary>Solves the model, and then whatever else the problem asks for or an explanation needs, all within the options' time limit.</summary>
    /// <param name="solveOwn">Solves <see cref="Model"/>.</param>
    /// <param name="solveOther">Solves any other model.</param>
    /// <returns>The result with all its warnings, and the problem to ask for its <see cref="Report"/>.</returns>
    public virtual (Problem Problem, Result Result) Solve(
        SolveOptions options, Func<SolveOptions, Result> solveOwn, Func<Model, SolveOptions, Result> solveOther)
    {
        var result = solveOwn(options with { Start = (options.Start ?? Start) is { Count: > 0 } start ? start : null });
        var alternatives = result.Alternatives?.Select(other => other with { Report = Report(ResultOf(other, result)) }).ToList();
        return (this, result with { Alternatives = alternatives, Warnings = WarningsOf(result, options, solveOther) });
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

    /// <param name="whole">This problem's model with the rules.</param>
    internal Problem With(OwnRules own, Model whole)
    {
        var fitted = FitTo(own);
        if (!ReferenceEquals(fitted.Model, Model))
            whole = own.AddTo(fitted.Model) ?? throw new InvalidInputException(own.Path, "The template needs a name that this problem declares.");
        return fitted with { Model = whole, Own = own, Template = fitted.Model, Warnings = [.. fitted.Warnings, .. own.Warnings] };
    }

    /// <summary>The result with one more phase, which took what its own solve left of so many seconds.</summary>
    private protected static Result WithPhase(Result result, string name, double seconds) => result with
    {
        Statistics = result.Statistics with
        {
            Seconds = seconds,
            Phases = [.. result.Statistics.Phases, new Phase(name, 1, seconds - result.Statistics.Seconds)],
        },
    };

    /// <summary>The problem without any short cut in its formulation that these rules would make wrong. Its model does not have them yet.</summary>
    private protected virtual Problem FitTo(OwnRules own) => this;

    /// <inheritdoc cref="Report"/>
    private protected virtual JsonObject? ReportOf(Result result) => null;

    /// <summary>The same for a report that also needs the whole result, with the values and duals of the problem's own rules.</summary>
    private protected virtual JsonObject? ReportOf(Result result, Result whole) => ReportOf(result);

    /// <inheritdoc cref="StateAfter"/>
    private protected virtual JsonObject? StateOf(int periods, IReadOnlyDictionary<string, double> values) => null;

    /// <summary>How near the template can come to a solution under the problem's own rules, in a sentence; null when it cannot tell.</summary>
    /// <param name="solve">Solves another model of the template under those rules, or gives null.</param>
    private protected virtual string? DescribeMiss(Func<Model, Result?> solve) => null;

    /// <summary>Why there is no solution, in the template's vocabulary; null when it cannot tell.</summary>
    /// <param name="solve">Solves another model, or gives null when there is no time for that.</param>
    private protected virtual Warning? ExplainInfeasibility(Func<Model, Result?> solve) => null;

    /// <summary>The field of the template that a variable's bound stands for, in quotes and with any reason; null when it cannot tell.</summary>
    private protected virtual string? RuleBehind(string variable, bool isUpper) => null;

    /// <summary>An alternative as a result of its own, which has no duals.</summary>
    private Result ResultOf(Alternative alternative, Result whole) => new()
    {
        Status = Status.Feasible,
        Objective = alternative.Objective,
        Values = alternative.Values,
        Activities = RowReadings.Activities(Model, [.. alternative.Values.Values]),
        Violations = RowReadings.Violations(Model, [.. alternative.Values.Values]),
        Statistics = whole.Statistics,
        SolverVersion = whole.SolverVersion,
    };

    private List<Warning> WarningsOf(Result result, bool isHeld, Func<Model, Result?> solve)
    {
        string? RuleOf(string variable, bool isUpper) =>
            Own?.Variables.Any(own => own.Name == variable) == true ? null : RuleBehind(variable, isUpper);
        List<Warning> warnings = [.. Warnings, .. result.Warnings.Select(warning => FixConflicts.WithRule(warning, RuleOf))];
        if (result.Status is not (Status.Infeasible or Status.InfeasibleOrUnbounded))
            return warnings;
        var unheld = isHeld && result is { Status: Status.Infeasible, Relaxed: false } ? FixConflicts.StatusWithoutFix(Model, solve) : null;
        if (unheld == Status.Infeasible)
            warnings = FixConflicts.Acquit(warnings);
        else if (unheld is Status.Optimal or Status.Feasible || warnings.Exists(warning => warning.Code == FixConflicts.Code))
            return warnings;
        var isCertain = isHeld ? unheld == Status.Infeasible : result.Status == Status.Infeasible;
        return FindCause(isCertain, isHeld ? null : result.Conflict, solve) is { } cause ? [.. warnings, cause] : warnings;
    }

    /// <summary>A template knows only its own fields, so it is asked only once they are proved to leave no solution by themselves.</summary>
    /// <param name="isCertain">Whether the model is known to have no solution with nothing held.</param>
    private Warning? FindCause(bool isCertain, Conflict? conflict, Func<Model, Result?> solve)
    {
        if (Own is not { } own)
            return ExplainInfeasibility(solve);
        if (conflict?.Rules is not null)
            return null;
        return FixConflicts.StatusWithoutFix(Template!, solve) switch
        {
            Status.Infeasible => ExplainInfeasibility(solve),
            Status.Optimal or Status.Feasible when isCertain => own.Blame(conflict, DescribeMiss(SolveUnderRules)),
            _ => null,
        };

        Result? SolveUnderRules(Model model) => own.AddTo(model, withSoftRows: false) is { } whole ? FixConflicts.TrySolve(whole, solve) : null;
    }
}
