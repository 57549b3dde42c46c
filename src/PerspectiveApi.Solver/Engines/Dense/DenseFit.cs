using PerspectiveApi.Modeling.Input;
using PerspectiveApi.Modeling.Quadratics;
using PerspectiveApi.Modeling.Rewriting;
using PerspectiveApi.Solving.Detection;

namespace PerspectiveApi.Solving.Engines.Dense;

/// <summary>Decides whether the dense engine suits a model, as it stands or restated, and which way its nodes are solved.</summary>
internal static class DenseFit
{
    /// <summary>With more rows or factors than this, the engine wins only where cross terms would make an LP dense.</summary>
    public const int FewRows = 40;

    /// <summary>That takes more than so many cross terms for each variable.</summary>
    public const long ManyCrossTerms = 10;

    /// <summary>A matrix of up to this order is cheap to hold whole, however sparse it is.</summary>
    private const int FewVariables = 500;

    /// <summary>The active set's other rows are kept for the engine's own, and for those that bounded a defined variable.</summary>
    private const int MostRestatedRows = BlockLayout.MaxRows - 10;

    /// <param name="isForced">Takes any model that it can, even where another engine is faster.</param>
    public static PlanStep AsItStands(SolveRun run, Model model, bool usesPerspective, bool isForced) =>
        (Obstacle(model) ?? (isForced ? null : Drawback(model)) ?? Excess(model)) is { } reason
            ? new PlanStep(null, reason, EngineLabel.Dense)
            : Build(run, model, null, usesPerspective, isPriced: false);

    /// <summary>
    /// The run's model with its absolute values and pieces restated, by prices where that is the faster or the only way, and otherwise by the
    /// active set. A model that fits neither way is taken as it stands.
    /// </summary>
    public static PlanStep RestatedOr(SolveRun run, Func<PlanStep> asItStands)
    {
        if (run.Model.Constraints.NonlinearParts.Values.Append(run.Model.Objective).All(function => function.CrossTerms() == 0)
            || !PriceFit.HasFewCurvedRows(run.Model))
        {
            return asItStands();
        }

        var model = AbsoluteTerms.WriteOut(run.Model);
        double[] SplitOf(Curvature whole) => Split(run, whole);
        var restated = PieceModel.Find(model, SplitOf) ?? (Restatement?)SizeModel.Find(model, SplitOf);
        var fit = new PriceFit(model, restated);
        var byPrices = !fit.IsPreferred ? null : fit.Obstacle is { } obstacle ? new PlanStep(null, obstacle, EngineLabel.Dense)
            : restated?.TryBuild(null) == false ? null
            : Build(run, restated?.Model ?? model, restated, usesPerspective: true, isPriced: true);
        if (byPrices is { Engine: not null })
            return byPrices;

        var (needed, room) = (restated?.ChoiceRows.Needed ?? 0, MostRestatedRows - fit.RowCount);
        var suitsActiveSet = restated is not null && needed <= room && Obstacle(model) is null && restated.TryBuild(room)
            && (restated is PieceModel || Drawback(restated.Model) is null);
        if (suitsActiveSet && Build(run, restated!.Model, restated, usesPerspective: true, isPriced: false) is { Engine: not null } step)
            return step;
        var stated = asItStands();
        return stated.Engine is null ? byPrices ?? stated : stated;
    }

    /// <summary>Any quadratic model that the engine can take as it stands, since a proof cannot follow a restatement.</summary>
    public static PlanStep ForProof(SolveRun run)
    {
        var model = run.Model;
        if (model.Objective.Quadratics.IsEmpty)
            return AsItStands(run, model, usesPerspective: true, isForced: false);
        var isPriced = run.Options is { Method: Method.Auto, Diagonal: DiagonalChoice.Auto } && model.Objective.CrossTerms() > 0
            && new PriceFit(model, null) is { IsPreferred: true, Obstacle: null };
        return isPriced && Build(run, model, null, usesPerspective: true, isPriced: true) is { Engine: not null } step
            ? step : AsItStands(run, model, usesPerspective: true, isForced: true);
    }

    private static PlanStep Build(SolveRun run, Model model, Restatement? pieces, bool usesPerspective, bool isPriced)
    {
        try
        {
            var engine = new DenseEngine(run, new DenseForm(model, pieces, pieces is null ? run.Options.Reuse : null, isPriced), usesPerspective);
            var reason = isPriced ? "The cost is a convex quadratic plus costs of single variables, and few rows need to bind."
                : "The objective is a convex quadratic, and there are few rows.";
            return new PlanStep(engine, reason, EngineLabel.Dense);
        }
        catch (UnsupportedException refusal)
        {
            return new PlanStep(null, refusal.Message, EngineLabel.Dense);
        }
    }

    private static int RowCount(Model model) => JoinedRows.Of(model).Rows.Count;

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
