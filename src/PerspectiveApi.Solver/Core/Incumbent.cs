using PerspectiveApi.Modeling.Results;

namespace PerspectiveApi.Solving.Core;

/// <param name="Cost">The user's objective, negated in a maximisation. The search always minimises.</param>
/// <param name="Values">The variables of the user's model.</param>
/// <param name="Point">The same solution in the engine's own variables at the root.</param>
internal sealed record Solution(double Cost, double[] Values, double[] Point);

/// <summary>The best solution so far. Nothing gets in without passing the check on the user's own model.</summary>
internal sealed class Incumbent(Model model, GapRule rule)
{
    /// <summary>Stricter than the checker: a row broken by 1e-6 can move an optimum by more than the gap.</summary>
    private const double Tolerance = 1e-8;

    private readonly Lock gate = new();

    public Solution? Best { get; private set; }

    /// <summary>A node whose bound reaches this cannot hold a solution worth having.</summary>
    public double Cutoff { get; private set; } = double.PositiveInfinity;

    /// <summary>Set by <see cref="SeekBelow"/>.</summary>
    public double? Ceiling { get; private set; }

    /// <summary>Set by <see cref="Rank"/>.</summary>
    public Ranking? Ranking { get; private set; }

    /// <summary>The cost to beat: that of the best solution, or of the last one in a ranking.</summary>
    public double Cost => (Ranking is null ? Best : Ranking.Last)?.Cost ?? double.PositiveInfinity;

    /// <summary>The checked solution with these values, or null when they break the model. A reformulation's own variables come last.</summary>
    public Solution? Check(double[] values, double[] point, double tolerance = Tolerance)
    {
        values = values.Length > model.Variables.Count ? values[..model.Variables.Count] : values;
        var objective = model.Objective.Evaluate(values).Value;
        return double.IsFinite(objective) && SolutionChecker.MaxViolation(model, values) <= tolerance
            ? new Solution(model.Sense == Sense.Maximize ? -objective : objective, values, point)
            : null;
    }

    /// <summary>Before a search: only a cost up to this is wanted. A dearer solution may still guide the heuristics, but prunes nothing.</summary>
    public void SeekBelow(double ceiling) => Ceiling = Cutoff = ceiling;

    /// <summary>Before a search: several solutions are wanted. Only an engine that drops no solution for being as good as another may run.</summary>
    public void Rank(Ranking ranking) => Ranking = ranking;

    /// <summary>For an engine that takes over, or changes its own variables, while no search runs.</summary>
    public void Restate(Func<Solution, Solution> restate) => Best = Best is null ? null : restate(Best);

    /// <summary>What <see cref="Cutoff"/> will be once this solution has been offered.</summary>
    public double CutoffOf(Solution solution) => solution.Cost < Cost && !(solution.Cost > Ceiling) ? rule.Cutoff(solution) : Cutoff;

    public void Offer(Solution? solution)
    {
        lock (gate)
        {
            if (!(solution?.Cost < Cost))
                return;
            if (Ranking is null)
                (Best, Cutoff) = (solution, CutoffOf(solution));
            else
                AddTo(Ranking, solution);
        }
    }

    private void AddTo(Ranking ranking, Solution solution)
    {
        ranking.Offer(solution);
        Best = solution.Cost >= Best?.Cost ? Best : solution;
        Cutoff = ranking.Last is { } last ? rule.Cutoff(last) : Cutoff;
    }
}
