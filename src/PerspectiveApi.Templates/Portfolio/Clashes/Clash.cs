using PerspectiveApi.Formats.Text;
using PerspectiveApi.Modeling;
using PerspectiveApi.Modeling.Results;

namespace PerspectiveApi.Templates.Portfolio.Clashes;

/// <summary>
/// Says why there is no portfolio: which of the problem's rules cannot hold together, and how far each would have to give. It leaves out a
/// group of rules whenever a solve proves the rest still infeasible, and otherwise halves the group.
/// </summary>
internal sealed class Clash
{
    private const string WarningCode = "rules-clash";
    private const double MostSeconds = 20;

    /// <summary>A limit that is needed is rounded, to the safe side, to so many digits.</summary>
    private const int Digits = 4;

    /// <summary>One that must be met exactly keeps so many decimals.</summary>
    private const int ExactDecimals = 12;

    private const int LongestList = 12;

    private readonly RuleTrials trials;
    private readonly List<Rule> kept;
    private readonly double maxCash;
    private bool isMinimal = true;

    private Clash(RuleTrials trials, double maxCash)
    {
        (this.trials, this.maxCash) = (trials, maxCash);
        kept = [.. trials.All];
    }

    /// <summary>Adds the conflict and a warning to an infeasible result. It takes at most half of the time that is left.</summary>
    public static Result Explain(PortfolioProblem problem, Result result, double? timeLimit, Func<Model, SolveOptions, Result> solve)
    {
        var statistics = result.Statistics;
        var trials = new RuleTrials(problem.Input, Math.Min(MostSeconds, (timeLimit - statistics.Seconds) / 2 ?? MostSeconds), solve);
        var clash = new Clash(trials, problem.Input.MaxCash);
        clash.Reduce([.. trials.All], isNeeded: true);
        var rules = clash.MeasureAll();
        var rows = clash.kept.OfType<RowRule>().Select(rule => rule.Row).ToHashSet();
        var phase = new Phase("conflict", 1, trials.Seconds);
        return result with
        {
            Conflict = new Conflict([.. problem.Model.Constraints.Names.Where(rows.Contains)], clash.BoundsOf(problem), [], clash.isMinimal)
            {
                Rules = rules,
            },
            Warnings = [.. result.Warnings, new Warning(WarningCode, clash.Describe(rules))],
            Statistics = statistics with { Seconds = statistics.Seconds + phase.Seconds, Phases = [.. statistics.Phases, phase] },
        };
    }

    private string Describe(List<ConflictRule> rules)
    {
        static string List(IEnumerable<string> all) => all.ToList() is var items && items.Count > LongestList
            ? $"{string.Join(", ", items.Take(LongestList))} and {items.Count - LongestList} more" : string.Join(", ", items);
        static string Change(ConflictRule rule) => $"{Wording.Quote(rule.Field)} to {rule.Needed}";
        var clash = $"No portfolio keeps {(rules.Count == 1 ? "this rule" : "these rules together")}: "
            + $"{List(rules.Select(rule => $"{Wording.Quote(rule.Field)}{(rule.Limit is { } limit ? $" ({limit:G6})" : "")}"))}."
            + (isMinimal ? "" : " Fewer of them may clash already.");
        return rules.FindAll(rule => rule.Suffices) is [_, ..] cures ? $"{clash} Any one of these changes gives one: {List(cures.Select(Change))}."
            : rules.FindAll(rule => rule.Needed is not null) is [_, ..] steps
                ? $"{clash} Any one of these changes ends that clash, but other rules may clash too: {List(steps.Select(Change))}."
            : clash;
    }

    private static double RoundOutwards(double limit, bool isUpper)
    {
        const double Rounding = 1e-7;
        if (limit == 0)
            return 0;
        var unit = Math.Pow(10, Math.Floor(Math.Log10(Math.Abs(limit))) + 1 - Digits);
        var units = isUpper ? Math.Ceiling(limit / unit - Rounding) : Math.Floor(limit / unit + Rounding);
        return unit < 1 ? units / Math.Round(1 / unit) : units * unit;
    }

    /// <param name="isNeeded">Whether the rest is known to hold without the group.</param>
    /// <returns>Whether the whole group was left out.</returns>
    private bool Reduce(Rule[] group, bool isNeeded = false)
    {
        var canHold = isNeeded ? true : trials.CanHold([.. kept.Except(group)]);
        if (canHold == false)
        {
            kept.RemoveAll(group.Contains);
            return true;
        }

        if (group.Length == 1)
        {
            isMinimal &= canHold == true;
            return false;
        }

        var isHalfGone = Reduce(group[..(group.Length / 2)]);
        Reduce(group[(group.Length / 2)..], isNeeded: isHalfGone && canHold == true);
        return false;
    }

    /// <summary>Measures each rule by short solves, and then shares the time that is left among those for which they did not do.</summary>
    private List<ConflictRule> MeasureAll()
    {
        List<ConflictRule> rules = [];
        Queue<int> rough = [];
        foreach (var rule in kept)
        {
            var before = trials.Unsettled;
            rules.Add(Measure(rule));
            if (trials.Unsettled > before)
                rough.Enqueue(rules.Count - 1);
        }

        while (rough.TryDequeue(out var index))
        {
            trials.Deepen(1.0 / (rough.Count + 1));
            ConflictRule[] both = [rules[index], Measure(kept[index])];
            rules[index] = both.MinBy(rule => (!rule.Suffices, (kept[index].Rises ? rule.Needed : -rule.Needed) ?? double.PositiveInfinity))!;
        }

        return rules;
    }

    /// <summary>The budget is rounded only as far as the cash can take up the difference.</summary>
    private double Round(Rule rule, double needed) => RoundOutwards(needed, rule.Rises) is var rounded
        && (rule.Field != "budget" || rounded - needed <= maxCash) ? rounded : Math.Round(needed, ExactDecimals);

    /// <summary>How far a rule must give for all the others of the problem or, where that is not enough, for those of the clash.</summary>
    private ConflictRule Measure(Rule rule)
    {
        var forAll = trials.FindNeeded(rule, [.. trials.All.Except([rule])]);
        var needed = forAll ?? (kept.Count < trials.All.Count ? trials.FindNeeded(rule, [.. kept.Except([rule])]) : null);
        return new ConflictRule(rule.Field, rule.Limit, needed is { } limit ? Round(rule, limit) : null, forAll is not null);
    }

    /// <summary>The bounds that stand for rules of the clash.</summary>
    private List<ConflictBound> BoundsOf(PortfolioProblem problem)
    {
        bool Blames(params string[] fields) => kept.Exists(rule => fields.Contains(rule.Field));
        var (hasLower, hasUpper) = (Blames("buyIn", "maxShort"), Blames("maxWeight", "concentration.maxWeight"));
        var variables = problem.Model.Variables;
        return
        [
            .. Enumerable.Range(0, problem.Input.Assets.Length).Select(weight => new ConflictBound(
                    variables.Names[weight],
                    hasLower && variables.Lower[weight] != 0 ? variables.Lower[weight] : null,
                    hasUpper ? variables.Upper[weight] : null))
                .Where(bound => (bound.Lower ?? bound.Upper) is not null),
            .. OwnLimits.BoundsAmong(kept, problem.Input.Own),
        ];
    }
}
