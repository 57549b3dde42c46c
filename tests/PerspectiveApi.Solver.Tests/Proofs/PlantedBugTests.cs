using PerspectiveApi.Modeling;
using PerspectiveApi.Solving.Engines.Dense;
using PerspectiveApi.Solving.Planning;
using PerspectiveApi.Solving.Search;
using static PerspectiveApi.Solving.Tests.Problems;

namespace PerspectiveApi.Solving.Tests.Proofs;

/// <summary>The real tree and relaxation, with one rule made wrong. The search then claims a false optimum, but proves less.</summary>
public sealed class PlantedBugTests
{
    public enum Bug
    {
        None,
        PrunesEarly,
        FixesEarly,
        DropsNodes,
    }

    [Theory]
    [InlineData(Bug.None), InlineData(Bug.PrunesEarly), InlineData(Bug.FixesEarly), InlineData(Bug.DropsNodes)]
    public void A_wrong_pruning_rule_is_caught(Bug bug)
    {
        var (falseClaims, caught) = (0, 0);
        for (var seed = 0; seed < 10; seed++)
        {
            var model = Portfolio(Covariance(assets: 14, observations: 40, seed), maxAssets: 4);
            var optimum = model.Solve().Objective!.Value;
            var (run, claimed) = Search(model, bug);
            var (_, proof) = Proving.Conclude(run, run.Proof!, claimed);
            var isFalse = claimed.Bound > optimum * (1 + 1e-6);
            var isCaught = run.Warnings.Exists(warning => warning.Code == "weak-proof");

            Assert.True(Proved.CostBound(model, proof) <= optimum * (1 + 1e-8));
            Assert.True(isCaught || !isFalse, $"Seed {seed}");
            falseClaims += isFalse ? 1 : 0;
            caught += isCaught ? 1 : 0;
        }

        TestContext.Current.TestOutputHelper!.WriteLine($"{bug}: {falseClaims} false claims, and {caught} proofs that fall short.");
        Assert.True(bug == Bug.None ? caught == 0 : falseClaims > 0);
    }

    private static (SolveRun Run, Findings Claimed) Search(Model model, Bug bug)
    {
        var (log, form) = (new ProofLog(model, model), new DenseForm(model, null, null));
        var run = new SolveRun(model, new SolveOptions { Proof = true }, new Budget(null, CancellationToken.None), null) { Proof = log };
        var proof = new DenseProof(log, form, new DensePlaces(log, form));
        proof.Diagonals.Start(form.Problem);
        var faulty = new Faulty(new DenseRelaxation(form, run.Incumbent, run.Budget, splitsAgain: false) { Proof = proof }, bug);
        var kit = new SearchKit(faulty, new PseudoCostBranching(form.Problem.VariableCount));
        var findings = new BranchAndBound(run).Run(new Node(form.Problem), kit);
        return (run, findings with { Solution = run.Incumbent.Best });
    }

    private sealed class Faulty(IRelaxation sound, Bug bug) : IRelaxation
    {
        private double excess = 1;

        public double Bound => excess * sound.Bound;

        public ReadOnlySpan<Candidate> Candidates => sound.Candidates;

        public long Work => sound.Work;

        public RelaxationStatus Solve(Node node, double cutoff)
        {
            var status = sound.Solve(node, cutoff);
            excess = bug == Bug.PrunesEarly && double.IsFinite(cutoff) && !Candidates.IsEmpty ? 2 : 1;
            return bug == Bug.DropsNodes && double.IsFinite(cutoff) && node.Depth == 3 ? RelaxationStatus.Infeasible : status;
        }

        public Solution? Complete() => sound.Complete();

        public double Tighten(Node node, double cutoff) => Math.Max(sound.Tighten(node, bug == Bug.FixesEarly ? 0.6 * cutoff : cutoff), cutoff);

        public bool TryNarrow(Node node, double cutoff) => sound.TryNarrow(node, cutoff);

        public void SaveWarmStart(Node node) => sound.SaveWarmStart(node);

        public Candidate? FindAnySplit() => sound.FindAnySplit();
    }
}
