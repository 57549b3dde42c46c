using PerspectiveApi.Modeling;
using PerspectiveApi.Modeling.Input;
using PerspectiveApi.Modeling.Results;
using PerspectiveApi.Verifying;

namespace PerspectiveApi.Solving.Tests.Proofs;

internal static class Proved
{
    /// <summary>Null for a model that no proof covers.</summary>
    public static Result? TrySolve(Model model, SolveOptions? options = null)
    {
        try
        {
            return model.Solve((options ?? new SolveOptions()) with { Proof = true, SkipsConflict = true, TimeLimit = 20 });
        }
        catch (UnsupportedException)
        {
            return null;
        }
    }

    /// <summary>The bound as a cost to minimise: −∞ for a proof that is refused.</summary>
    public static double CostBound(Model model, byte[] proof)
    {
        try
        {
            return model.Sign * Verifier.Bound(model, proof);
        }
        catch (InvalidProofException refusal)
        {
            Assert.Matches(@"^line \d+: [A-Z].*\.$", refusal.Message);
            return double.NegativeInfinity;
        }
    }

    /// <summary>What an oracle's optimum may lack through its own rounding.</summary>
    public static double Slack(double optimum) => double.IsFinite(optimum) ? 1e-8 * (1 + Math.Abs(optimum)) : 0;

    public static void AssertOptimal(Model model, Result result, double gap = 1e-4)
    {
        Assert.Equal(Status.Optimal, result.Status);
        var distance = model.Sign * (result.Objective!.Value - Verifier.Bound(model, result.Proof!));
        Assert.InRange(distance / Math.Abs(result.Objective.Value), -1e-7, gap);
    }
}
