using PerspectiveApi.Benchmarks.Families;
using PerspectiveApi.Modeling;
using PerspectiveApi.Solving.Detection;
using PerspectiveApi.Solving.Engines.Dense;
using PerspectiveApi.Solving.Search;
using static PerspectiveApi.Solving.Tests.Problems;

namespace PerspectiveApi.Solving.Tests;

public sealed class DenseEngineTests
{
    private static readonly Budget Unlimited = new(null, CancellationToken.None);

    [Fact]
    public void The_small_sdp_reaches_the_trace_of_the_authors_diagonal()
    {
        var folder = Repository.PublicData("mean-variance");
        var formulation = Formulate(PortfolioData.ReadMeanVariance(Path.Combine(folder, "size200/pard200_a")).ToModel());
        var weights = Array.ConvertAll(formulation.Units.Variables, unit => formulation.Units.Cost / (unit * unit));

        var diagonal = new DiagonalSplitter(Unlimited).BySmallSdp(formulation.Problem.Curvature, weights, accuracy: 1e-4);

        var published = PortfolioData.ReadNumbers(Path.Combine(folder, "diagonals/s/pard200_a.diag"))[1..].Sum();
        AssertClose(published, diagonal.Values.Zip(weights, (d, weight) => d * weight).Sum(), 1e-3);
    }

    /// <summary>Q = 11' + 2I has eigenvalue 2, and one asset of three is held: R gives 1 and the perspective 2·Σx²/y = 2.</summary>
    [Fact]
    public void The_eigenvalue_diagonal_is_the_smallest_eigenvalue()
    {
        var model = Portfolio([[3, 1, 1], [1, 3, 1], [1, 1, 3]], maxAssets: 1);
        AssertClose(3, model.Solve(new SolveOptions { Relax = true, Diagonal = DiagonalChoice.Eigenvalue }).Objective, 1e-6);
    }

    [Fact]
    public void A_node_allocates_nothing()
    {
        var model = Portfolio(Covariance(60, 30, seed: 3), maxAssets: 5);
        var formulation = Formulate(model);
        var incumbent = new Incumbent(model, new GapRule(model, new SolveOptions()));
        var relaxation = new DenseRelaxation(formulation, incumbent, Unlimited, splitsAgain: true);
        var rule = new PseudoCostBranching(formulation.Problem.VariableCount);
        var node = new Node(formulation.Problem);
        long Dive()
        {
            var before = GC.GetAllocatedBytesForCurrentThread();
            node.Changes.Clear();
            node.WarmStart.Clear();
            while (relaxation.Solve(node, cutoff: 1) == RelaxationStatus.Bounded && !relaxation.Candidates.IsEmpty)
            {
                relaxation.Tighten(node, cutoff: 1);
                relaxation.SaveWarmStart(node);
                var candidate = rule.Choose(relaxation.Candidates);
                node.Changes.Add(new BoundChange(candidate.Variable, candidate.Above, double.PositiveInfinity));
            }

            return GC.GetAllocatedBytesForCurrentThread() - before;
        }

        Dive();

        Assert.Equal(0, Dive());
        Assert.True(node.Changes.Count >= 4);
    }

    private static DenseForm Formulate(Model model) => new(model, null, null);
}
