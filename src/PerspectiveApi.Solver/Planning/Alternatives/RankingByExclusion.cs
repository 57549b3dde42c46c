using System.Collections.Immutable;
using PerspectiveApi.Modeling.Results;
using PerspectiveApi.Modeling.Rewriting;

namespace PerspectiveApi.Solving.Planning;

/// <summary>
/// Finds the best so many solutions with any engine, by Lawler's method (1972). The box whose optimum is best is split around that optimum:
/// into the boxes where some general integer is the first to differ, and the box where they all agree and a row makes some binary differ.
/// Each box is solved as a model of its own, so a presolve that keeps only one optimum loses nothing.
/// </summary>
/// <param name="solve">Solves one box.</param>
internal sealed class RankingByExclusion(ModelChoices choices, Ranking ranking, Func<Model, Result> solve)
{
    private readonly PriorityQueue<(ImmutableList<DraftRow> Rows, Solution Optimum), double> solved = new();

    /// <summary>Null if the ranking is proved, and otherwise the result of the solve that was not settled.</summary>
    /// <param name="best">The optimum of the whole model, if it is known.</param>
    public Result? Run(Solution? best)
    {
        if (best is not null)
            solved.Enqueue(([], best), best.Cost);
        var unsettled = best is null ? Solve([]) : null;
        while (unsettled is null && solved.TryDequeue(out var box, out var cost) && !(cost >= ranking.Last?.Cost))
            unsettled = Around(box.Rows, box.Optimum.Values).Select(Solve).FirstOrDefault(result => result is not null);
        return unsettled;
    }

    private static DraftRow Between(int variable, double lower, double upper) =>
        new("box", new FunctionBuilder().AddLinear(variable, 1).Build(), lower, upper);

    private IEnumerable<ImmutableList<DraftRow>> Around(ImmutableList<DraftRow> rows, double[] values)
    {
        foreach (var variable in choices.Integers)
        {
            var value = values[variable];
            bool IsOwnBound(DraftRow row) => row.Body.Variables is [var only] && only == variable;
            var range = rows.Where(IsOwnBound).Aggregate(choices.HullOf(variable), (own, row) => own.Intersect(new Interval(row.Lower, row.Upper)));
            rows = rows.RemoveAll(IsOwnBound);
            if (range.Lower <= value - 1)
                yield return rows.Add(Between(variable, range.Lower, value - 1));
            if (range.Upper >= value + 1)
                yield return rows.Add(Between(variable, value + 1, range.Upper));
            rows = rows.Add(Between(variable, value, value));
        }

        // Σ (1 − y) over those that are on, plus Σ y over those that are off, is at least 1.
        var turned = choices.Binaries.Where(binary => !choices.IsSpare(binary, values)).ToList();
        var sum = turned.Aggregate(new FunctionBuilder(), (terms, binary) => terms.AddLinear(binary, 1 - 2 * values[binary]));
        if (turned.Count > 0)
            yield return rows.Add(new DraftRow("other", sum.Build(), 1 - turned.Sum(binary => values[binary]), double.PositiveInfinity));
    }

    /// <summary>Null if the box is settled.</summary>
    private Result? Solve(ImmutableList<DraftRow> rows)
    {
        var draft = new ModelDraft(choices.Model);
        rows.ForEach(draft.Add);
        var result = solve(draft.Build() with { LazyRows = choices.Model.LazyRows });
        if (result is { Values: { } values, Objective: { } objective })
        {
            var optimum = new Solution(choices.Model.Sign * objective, [.. choices.Model.Variables.Names.Select(name => values[name])], []);
            ranking.Offer(optimum);
            solved.Enqueue((rows, optimum), optimum.Cost);
        }

        return result.Status is Status.Optimal or Status.Infeasible ? null : result;
    }
}
