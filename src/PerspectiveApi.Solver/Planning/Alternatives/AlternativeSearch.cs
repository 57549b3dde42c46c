using PerspectiveApi.Modeling.Results;
using PerspectiveApi.Solving.Rewrites;

namespace PerspectiveApi.Solving.Planning;

/// <summary>Applies the option <c>solutions</c>: once the best solution is proved, finds and proves those that come next.</summary>
/// <param name="first">The result of the search for the best.</param>
/// <param name="solve">Solves another model under that search's budget.</param>
internal sealed class AlternativeSearch(
    Model sent, SolveOptions options, Result first, Budget budget, IProgress<SolveProgress>? progress, Func<Model, SolveOptions, Result> solve)
{
    private const string Incomplete = "alternatives-incomplete";

    /// <summary>A box's spare switches are passed over because turning them on cannot beat its optimum, so that must be nearly exact.</summary>
    private const double ExactGap = 1e-8;

    /// <summary>A solution that is better than the first by less than this share is tied with it.</summary>
    private const double Tie = 1e-12;

    /// <summary>Their models are the dense engine's too, if they are not too large for it.</summary>
    private static readonly string[] QuadraticEngines = ["dense", "knapsack", "flow", "facility"];

    private readonly GapRule rule = new(sent, options);
    private long nodes = first.Statistics.Nodes;

    private SolveOptions Own => new()
    {
        Gap = options.Gap,
        AbsoluteGap = options.AbsoluteGap,
        Threads = options.Threads,
        Reuse = options.Reuse,
        NodeLimit = options.NodeLimit is { } most ? Math.Max(most - nodes, 0) : null,
    };

    public Result Run()
    {
        if (first.Status == Status.Feasible)
            return Warned(first, "No other solution was sought, because the best one was not proved.");
        if (first.Status != Status.Optimal)
            return first;

        var choices = new ModelChoices(Residues.Remove(FarBounds.Remove(options.Fix is { } fix ? new Holding(sent, fix).Model : sent)));
        var ranking = new Ranking(options.Solutions, choices);
        Report(0, $"Looking for the {options.Solutions} best solutions.");
        var isProved = TryRank(choices, ranking);
        var result = WithAlternatives(ranking.Read(), choices);
        result = result with { Statistics = first.Statistics with { Nodes = nodes, Seconds = budget.Seconds, Phases = budget.Profile.Read() } };
        if (isProved)
            return result;
        var limit = budget.Reached ?? (nodes >= options.NodeLimit ? Limit.Nodes : null);
        var cause = limit is null ? "A part of the model could not be solved accurately" : "The search was stopped";
        return Warned(result with { Limit = limit }, $"{cause}, so there may be better alternatives than these, or more.");
    }

    private static Result Warned(Result result, string message) => result with { Warnings = [.. result.Warnings, new Warning(Incomplete, message)] };

    private bool TryRank(ModelChoices choices, Ranking ranking)
    {
        var best = Extended(first, choices);
        ranking.Offer(best);
        if (QuadraticEngines.Contains(first.Statistics.Engine))
        {
            var own = Own with { Start = first.Values };
            var findings = SolverThread.Run(budget, () =>
            {
                using var phase = budget.Profile.TimeWhole("alternatives");
                return RankingByTree.TryRun(choices, ranking, own, budget, value => Report(value.Nodes, null));
            });
            nodes += findings?.Nodes ?? 0;
            if (findings is not null || budget.IsSpent)
                return findings is { Limit: null };
        }

        Result SolveBox(Model box)
        {
            var result = solve(box, choices.HasIdleSwitches ? Own with { Gap = Math.Min(options.Gap, ExactGap), AbsoluteGap = 0 } : Own);
            nodes += result.Statistics.Nodes;
            Report(0, null);
            return result;
        }

        var isKnown = !choices.HasIdleSwitches && sent.OrderedSets.IsEmpty;
        return new RankingByExclusion(choices, ranking, SolveBox).Run(isKnown ? best : null) is null;
    }

    /// <summary>A result's solution, with the binaries that stand for its on/off states.</summary>
    private static Solution Extended(Result result, ModelChoices choices)
    {
        var variables = choices.Model.Variables;
        double[] values = [.. variables.Names.Select(result.Values!.GetValueOrDefault)];
        for (var variable = 0; variable < values.Length; variable++)
        {
            if (values[variable] != 0 && variables.HasIndicator(variable))
                values[variables.Indicators[variable]] = 1;
        }

        return new Solution(choices.Model.Sign * result.Objective!.Value, values, []);
    }

    /// <summary>The first result is optimal only within the gap, so one of the others may have turned out better.</summary>
    private Result WithAlternatives(List<Solution> ranked, ModelChoices choices)
    {
        var cost = sent.Sign * first.Objective!.Value;
        var result = ranked[0].Cost < cost - Tie * Math.Abs(cost) ? Promoted(ranked[0]) : first;
        var key = choices.KeyOf(Extended(result, choices).Values);
        var others = ranked.Where(solution => choices.KeyOf(solution.Values) != key).Take(options.Solutions - 1);
        return result with { Alternatives = [.. others.Select(solution => new Alternative(sent.Sign * solution.Cost + 0.0, Named(solution)))] };
    }

    /// <summary>The first result with another solution, which is solved once more for its duals.</summary>
    private Result Promoted(Solution better)
    {
        var (variables, values) = (sent.Variables, better.Values[..sent.Variables.Count]);
        var held = Enumerable.Range(0, variables.Count)
            .Where(variable => variables.IsIntegral(variable) || (variables.IsSemi(variable) && values[variable] == 0))
            .Select(variable => KeyValuePair.Create(variables.Names[variable], values[variable]))
            .UnionBy(options.Fix ?? new Dictionary<string, double>(), value => value.Key);
        var priced = solve(sent, new SolveOptions { Gap = ExactGap, Fix = held.ToDictionary(), Start = Named(better), Reuse = options.Reuse });
        var isSame = priced.Objective is { } objective && !rule.Contradicts(better, sent.Sign * objective);
        var bound = Math.Min(sent.Sign * first.Bound!.Value, better.Cost);
        var result = first with
        {
            Objective = sent.Sign * better.Cost + 0.0,
            Bound = sent.Sign * bound + 0.0,
            Gap = rule.Gap(better, bound),
            Values = Named(better),
            Duals = new Duals(isSame ? priced.Duals?.Fixed : null, first.Duals?.Relaxation),
            Violations = RowReadings.Violations(sent, values),
            Activities = RowReadings.Activities(sent, values),
            Check = new Check(SolutionChecker.MaxViolation(sent, values)),
        };
        var unpriced = new Warning("no-fixed-duals", "The best solution was found among the alternatives, and could not be priced.");
        return result.Duals.Fixed is null ? result with { Warnings = [.. first.Warnings.UnionBy([unpriced], warning => warning.Code)] } : result;
    }

    private Dictionary<string, double> Named(Solution solution) => sent.Variables.Names.Zip(solution.Values).ToDictionary();

    private void Report(long more, string? message) =>
        progress?.Report(new SolveProgress(first.Objective, first.Bound, first.Gap, nodes + more, budget.Seconds, message));
}
