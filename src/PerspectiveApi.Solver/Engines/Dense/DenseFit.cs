using PerspectiveApi.Modeling.Input;
using PerspectiveApi.Modeling.Quadratics;
using PerspectiveApi.Modeling.Rewriting;
using PerspectiveApi.Solving.Detection;

namespace PerspectiveApi.Solving.Engines.Dense;

/// <summary>Decides whether the dense engine suits a model: as it stands, or with its piecewise variables written in their pieces.</summary>
internal static class DenseFit
{
    /// <summary>With more rows or factors than this, the engine wins only where cross terms would make an LP dense.</summary>
    private const int FewRows = 40;

    /// <summary>That takes more than so many cross terms for each variable.</summary>
    private const long ManyCrossTerms = 10;

    /// <summary>A matrix of up to this order is cheap to hold whole, however sparse it is.</summary>
    private const int FewVariables = 500;

    /// <param name="isForced">Takes any model that it can, even where another engine is faster.</param>
    public static PlanStep AsItStands(SolveRun run, Model model, bool usesPerspective, bool isForced) =>
        (Obstacle(model) ?? (isForced ? null : Drawback(model)) ?? Excess(model)) is { } reason
            ? new PlanStep(null, reason, EngineLabel.Dense)
            : Build(run, model, null, usesPerspective);

    /// <summary>The run's model in its pieces, if it has piecewise variables and fits in them, and otherwise as it stands.</summary>
    public static PlanStep InPiecesOr(SolveRun run, Func<PlanStep> asItStands)
    {
        var model = run.Model;
        if (!model.Objective.Expressions.IsEmpty || !model.Constraints.NonlinearParts.IsEmpty || model.Objective.CrossTerms() == 0)
            return asItStands();
        var pieces = PieceModel.TryBuild(model, whole => Split(run, whole), out var obstacle);
        if (pieces is not null && Build(run, pieces.Model, pieces, usesPerspective: true) is { Engine: not null } step)
            return step;

        // The count of rows in pieces is the lower one, so it tells how many would have to go.
        var stated = asItStands();
        return stated.Engine is null && obstacle is not null ? stated with { Reason = obstacle } : stated;
    }

    private static PlanStep Build(SolveRun run, Model model, PieceModel? pieces, bool usesPerspective)
    {
        try
        {
            var engine = new DenseEngine(run, new DenseForm(model, pieces, pieces is null ? run.Options.Reuse : null), usesPerspective);
            return new PlanStep(engine, "The objective is a convex quadratic, and there are few rows.", EngineLabel.Dense);
        }
        catch (UnsupportedException refusal)
        {
            return new PlanStep(null, refusal.Message, EngineLabel.Dense);
        }
    }

    private static int RowCount(Model model) => model.Constraints.Count - SwitchDetector.Detect(model).BoundRows.Count;

    private static string? Obstacle(Model model) =>
        !model.Objective.Expressions.IsEmpty ? "The objective has a term that is neither linear nor quadratic."
        : !model.Constraints.NonlinearParts.IsEmpty
            ? $"Constraint '{model.Constraints.Names[model.Constraints.NonlinearParts.Keys.Min()]}' is not linear."
        : null;

    private static string? Excess(Model model) => RowCount(model) is > BlockLayout.MaxRows and var rows
        ? $"The model has {rows} constraints besides bounds and on/off links, and this engine takes up to {BlockLayout.MaxRows}."
        : null;

    private static string? Drawback(Model model) =>
        model.Objective.Quadratics.IsEmpty ? "The objective has no quadratic term."
        : model.Objective.CrossTerms() > ManyCrossTerms * model.Variables.Count ? null
        : RowCount(model) is > FewRows and var rows
            ? $"The model has {rows} constraints besides bounds and on/off links. "
                + $"On an objective with no cross terms or few, as with few factors, this engine takes up to {FewRows}."
        : !HasFewFactors(model) && model.Variables.Count > FewVariables
            ? $"The model has over {FewVariables} variables, and its few cross terms do not come from {FewRows} factors or fewer."
        : null;

    /// <summary>Whether every cross term, if there is one, comes from a few squares: a factor model.</summary>
    private static bool HasFewFactors(Model model) => model.Objective.Quadratics.All(quadratic => quadratic is SumOfSquares(var rows, _, _)
        ? Enumerable.Range(0, rows.Count).Count(square => rows.VariablesOf(square).Length > 1) <= FewRows
        : quadratic.CrossTerms() == 0);

    /// <summary>The small SDP, with each entry of the diagonal weighed against its own variance so that units do not matter.</summary>
    private static double[] Split(SolveRun run, Curvature whole)
    {
        var weights = Array.ConvertAll(whole.Squares, square => square > 0 ? 1 / square : 0);
        double[] Compute() =>
            Array.ConvertAll(new DiagonalSplitter(run.Budget).BySmallSdp(whole, weights, DiagonalSplitter.Rough).Values, d => Math.Max(d, 0));
        if (run.Options.Reuse is not { } kept)
            return Compute();
        var hash = SharedDiagonal.Hash(weights.Length, (row, entries) => whole.Column(row).CopyTo(entries));
        return SharedDiagonal.FindOrCompute(kept, $"pieces {hash}", run.Budget, Compute, run.Log);
    }
}
