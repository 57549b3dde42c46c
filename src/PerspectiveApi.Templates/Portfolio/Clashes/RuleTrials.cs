using System.Diagnostics;
using PerspectiveApi.Modeling;
using PerspectiveApi.Modeling.Input;
using PerspectiveApi.Modeling.Results;
using PerspectiveApi.Modeling.Rewriting;

namespace PerspectiveApi.Templates.Portfolio.Clashes;

/// <summary>Solves a portfolio problem under some of its rules.</summary>
/// <param name="seconds">For all solves together.</param>
internal sealed class RuleTrials(PortfolioInput input, double seconds, Func<Model, SolveOptions, Result> solve)
{
    /// <summary>The nodes of one short solve, and the most that it may take of the time that is left.</summary>
    private const int Nodes = 200;
    private const double ShareOfOneSolve = 0.25;

    /// <summary>How far a rule must give is found to within this share, which rounding may raise to 0.5%.</summary>
    private const double Accuracy = 0.0039;

    private const int MostHalvings = 20;

    private readonly Stopwatch clock = Stopwatch.StartNew();
    private bool isCancelled;

    /// <summary>When the solves must end, once they are no longer short.</summary>
    private double? deadline;

    public List<Rule> All { get; } = Rule.AllOf(input);

    public double Seconds => clock.Elapsed.TotalSeconds;

    /// <summary>How many solves a limit has cut short.</summary>
    public int Unsettled { get; private set; }

    /// <summary>Lets the next solves take any number of nodes, and this share of the time that is left between them.</summary>
    public void Deepen(double share) => deadline = Seconds + share * (seconds - Seconds);

    /// <summary>Whether some portfolio keeps these rules; null when that was not settled.</summary>
    public bool? CanHold(IReadOnlyCollection<Rule> rules) => CanHold(input, rules);

    /// <summary>The nearest limit that was found at which a rule can hold with the others; null when none was.</summary>
    public double? FindNeeded(Rule rule, IReadOnlyCollection<Rule> others)
    {
        if (rule is RowRule row)
        {
            if (Formulate(input, [.. others, rule]) is not { } whole)
                return null;
            var (rows, index) = (whole.Constraints, whole.Constraints.Names.IndexOf(row.Row));
            var body = rows.BodyOf(index) with { Constant = row.Side - (rule.IsUpper ? rows.Upper : rows.Lower)[index] };
            var model = Keep(whole, others) with { Sense = rule.IsUpper ? Sense.Minimize : Sense.Maximize, Objective = body };
            return Solve(model, new SolveOptions { Gap = Accuracy })?.Objective is { } reached ? row.LimitAt(reached) : null;
        }

        var size = (SizeRule)rule;
        if (CanHold(others) != true)
            return null;
        var (failing, holding) = (size.Strictest, size.Loosest);
        for (var step = 0; size.HasDegrees && step < MostHalvings && Math.Abs(holding - failing) > Accuracy * holding; step++)
        {
            var middle = failing > 0 && holding > 0 ? Math.Sqrt(failing * holding) : (failing + holding) / 2;
            if (CanHold(size.Loosen(input, middle), [.. others, rule]) == true)
                holding = middle;
            else
                failing = middle;
        }

        return holding;
    }

    private bool? CanHold(PortfolioInput problem, IReadOnlyCollection<Rule> rules) =>
        (Formulate(problem, rules) is { } model ? Solve(Keep(model, rules), new SolveOptions()) : null) switch
        {
            { Status: Status.Infeasible } => false,
            { Values: not null } => true,
            _ => null,
        };

    /// <summary>The model with all rows, and with the limits on sizes that are among the rules. It has no objective.</summary>
    /// <returns>Null if the problem's own rules do not fit it.</returns>
    private Model? Formulate(PortfolioInput problem, IReadOnlyCollection<Rule> rules)
    {
        foreach (var size in All.Except(rules).OfType<SizeRule>())
            problem = size.Loosen(problem, size.Loosest);
        if (PortfolioFormulation.BuildWhole(problem with { Objective = PortfolioObjective.MinRisk }) is not { } model)
            return null;
        return (problem.Own is { } own ? OwnLimits.WithBoundsAsRows(model, own) : model) with { Objective = Function.Zero };
    }

    /// <summary>The model without the sides of rows that are not among the rules.</summary>
    private Model Keep(Model model, IReadOnlyCollection<Rule> rules)
    {
        var draft = new ModelDraft(model);
        var dropped = All.Except(rules).OfType<RowRule>().Select(rule => (rule.Row, rule.IsUpper)).ToHashSet();
        draft.RewriteRows(row => row with
        {
            Lower = dropped.Contains((row.Name, false)) ? double.NegativeInfinity : row.Lower,
            Upper = dropped.Contains((row.Name, true)) ? double.PositiveInfinity : row.Upper,
        });
        draft.Rows.RemoveAll(row => !row.HasLower && !row.HasUpper);
        return draft.Build();
    }

    /// <summary>Null when no time is left.</summary>
    private Result? Solve(Model model, SolveOptions options)
    {
        var limit = deadline - Seconds ?? ShareOfOneSolve * (seconds - Seconds);
        if (isCancelled || limit <= 0)
            return null;
        try
        {
            var result = solve(model, options with { TimeLimit = limit, NodeLimit = deadline is null ? Nodes : null, SkipsConflict = true });
            isCancelled = result.Limit == Limit.Cancelled;
            Unsettled += result.Limit is null ? 0 : 1;
            return result;
        }
        catch (UnsupportedException)
        {
            return null;
        }
    }
}
