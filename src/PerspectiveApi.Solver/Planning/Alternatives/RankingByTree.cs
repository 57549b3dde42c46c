using PerspectiveApi.Modeling.Results;
using PerspectiveApi.Modeling.Rewriting;
using PerspectiveApi.Solving.Engines;
using PerspectiveApi.Solving.Engines.Dense;

namespace PerspectiveApi.Solving.Planning;

/// <summary>Finds the best so many solutions in one tree of the dense engine, which prunes against the last of them.</summary>
internal static class RankingByTree
{
    /// <summary>Null if the engine does not take the model, or could not settle every node.</summary>
    public static Findings? TryRun(ModelChoices choices, Ranking ranking, SolveOptions options, Budget budget, Action<SolveProgress> progress)
    {
        DenseEngine? Fit(Model model)
        {
            var run = new SolveRun(model, options, budget, progress);
            run.Incumbent.Rank(ranking);
            PlanStep AsItStands() => DenseFit.AsItStands(run, model, usesPerspective: true, isForced: false);
            return DenseFit.RestatedOr(run, AsItStands).Engine is DenseEngine { CanRank: true } engine ? engine : AsItStands().Engine as DenseEngine;
        }

        var dense = Fit(choices.Model);
        if ((dense is { CanRank: false } ? Fit(WithCountedSwitches(choices)) : dense) is not { CanRank: true } engine)
            return null;
        var findings = Runner.Run(engine);
        var isSettled = findings is { Withdrawal: null, IsUnbounded: false } && findings.Bound >= engine.Run.Incumbent.Cutoff;
        return isSettled || findings.Limit is Limit.Time or Limit.Nodes or Limit.Cancelled ? findings : null;
    }

    /// <summary>The engine holds a switch on if it stands in no row and can do no harm. This row, which always holds, keeps them all free.</summary>
    private static Model WithCountedSwitches(ModelChoices choices)
    {
        var count = choices.Binaries.Aggregate(new FunctionBuilder(), (sum, binary) => sum.AddLinear(binary, 1));
        var draft = new ModelDraft(choices.Model);
        draft.Add(new DraftRow("switches", count.Build(), double.NegativeInfinity, choices.Binaries.Length));
        return draft.Build();
    }
}
