using PerspectiveApi.Modeling;
using PerspectiveApi.Solving.Detection;
using PerspectiveApi.Solving.Planning;

namespace PerspectiveApi.Solving.Engines.Dense;

/// <summary>The models that the dense engine takes only after rewriting them: with piecewise variables, or with a cap on the quadratic.</summary>
internal static class DenseForms
{
    /// <summary>Null when the run's model is neither.</summary>
    public static Findings? TrySolve(Preparation sent)
    {
        var run = sent.Run;
        if (CappedSearch.Swap(run.Model, sent.Structure) is { } swapped)
            return new CappedSearch(sent, swapped).Solve();
        if (InPieces(run.Model, sent.Structure, whole => Split(run, whole)) is not { } form)
            return null;
        var engine = new DenseEngine(run, form, usesPerspective: true);
        run.Begin(EngineChoice.Dense, engine.CostUnit, engine.Warnings);
        run.Log($"On/off blocks: {run.Blocks}. Rows left with each piecewise variable written in its pieces: {form.Layout.Rows.Count}.");
        return engine.Solve();
    }

    /// <summary>Whether <see cref="TrySolve"/> would take a model.</summary>
    public static bool Suit(Model model, OnOffStructure structure)
    {
        static double[] None(Curvature whole) => new double[whole.Squares.Length];
        if (CappedSearch.Swap(model, structure) is not { } swapped)
            return InPieces(model, structure, None) is not null;
        structure = SwitchDetector.Detect(swapped);
        return (InPieces(swapped, structure, None) ?? EngineChoice.ForDense(swapped, structure)) is not null;
    }

    /// <summary>The engine for a run's model, in pieces or as it stands; null when it does not suit.</summary>
    public static DenseEngine? EngineFor(SolveRun run)
    {
        var structure = SwitchDetector.Detect(run.Model);
        var form = InPieces(run.Model, structure, whole => Split(run, whole)) ?? EngineChoice.ForDense(run.Model, structure);
        return form is null ? null : new DenseEngine(run, form, usesPerspective: true);
    }

    private static DenseForm? InPieces(Model model, OnOffStructure structure, Func<Curvature, double[]> split) =>
        model.Objective.Expressions.IsEmpty && model.Constraints.NonlinearParts.IsEmpty && EngineChoice.HasCrossTerms(model)
            && PieceModel.TryBuild(model, structure, split) is { } pieces
            ? DenseForm.TryBuild(pieces.Model, SwitchDetector.Detect(pieces.Model), pieces) : null;

    /// <summary>The small SDP, with each entry of the diagonal weighed against its own variance so that units do not matter.</summary>
    private static double[] Split(SolveRun run, Curvature whole)
    {
        var weights = Array.ConvertAll(whole.Squares, square => square > 0 ? 1 / square : 0);
        double[] Compute() => Array.ConvertAll(new DiagonalSplitter(run.Budget).BySmallSdp(whole, weights, 0.02).Values, d => Math.Max(d, 0));
        if (run.Options.Reuse is not { } kept)
            return Compute();
        var hash = SharedDiagonal.Hash(weights.Length, (row, entries) => whole.Column(row).CopyTo(entries));
        return SharedDiagonal.FindOrCompute(kept, $"pieces {hash}", run.Budget, Compute, run.Log);
    }
}
