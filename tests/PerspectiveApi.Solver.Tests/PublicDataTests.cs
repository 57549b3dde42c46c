using PerspectiveApi.Benchmarks.Families;
using PerspectiveApi.Modeling;
using PerspectiveApi.Modeling.Results;
using PerspectiveApi.Templates;
using static PerspectiveApi.Solving.Tests.Problems;

namespace PerspectiveApi.Solving.Tests;

public sealed class PublicDataTests
{
    /// <summary>One instance of each way that MINLPLib writes a convex model.</summary>
    [Theory]
    [InlineData("alan")]
    [InlineData("clay0203hfsg")]
    [InlineData("clay0203m")]
    [InlineData("portfol_card")]
    [InlineData("rsyn0810m")]
    [InlineData("slay05m")]
    [InlineData("squfl010-025persp")]
    [InlineData("sssd15-04")]
    [InlineData("sssd15-04persp")]
    [InlineData("syn20m02hfsg")]
    [InlineData("synthes3")]
    [InlineData("unitcommit2")]
    public void A_minlplib_instance_is_proved_at_its_published_value(string name)
    {
        var instance = MinlpInstance.ReadIndex(Repository.PublicData("minlplib")).Single(instance => instance.Name == name);
        var model = ProblemReader.ReadFile(instance.Path).Model;
        var result = model.Solve(new SolveOptions { Threads = name.StartsWith("clay", StringComparison.Ordinal) ? 2 : 1 });

        Assert.Equal((Status.Optimal, null, 0), (result.Status, instance.Contradiction(model.Sense, result), result.Warnings.Count));
        AssertClose(instance.BestValue, result.Objective, 1.1e-4);
    }

    /// <summary>It has the logic of a scheduling model. Without the hull of its big-M rows, the root's bound is 59% above the optimum.</summary>
    [Fact]
    public void A_large_logical_model_still_gets_its_hull()
    {
        var model = ProblemReader.ReadFile(Repository.PublicData("minlplib/nl/rsyn0820m04m.nl")).Model;

        Assert.InRange(model.Solve(new SolveOptions { NodeLimit = 1 }).Statistics.RootBound!.Value, 2450.772, 1.02 * 2450.772);
    }

    [Fact]
    public void Detection_finds_every_switched_variable_that_minlplib_s_index_counts()
    {
        foreach (var instance in MinlpInstance.ReadIndex(Repository.PublicData("minlplib")))
        {
            var analysis = Solver.Analyze(ProblemReader.ReadFile(instance.Path).Model, new SolveOptions(), TestContext.Current.CancellationToken);
            Assert.True(analysis.SwitchedNonlinearVariables >= instance.Switched,
                $"{instance.Name}: {analysis.SwitchedNonlinearVariables} of {instance.Switched}.");
            Assert.True(analysis.Engine is not null && (analysis.Engine != "spatial" || !instance.IsInConvexSet),
                $"{instance.Name}: {analysis.Reason}");
        }
    }

    [Fact]
    public void Every_mean_variance_optimum_agrees_with_the_published_value()
    {
        var folder = Repository.PublicData("mean-variance");
        var lines = File.ReadLines(Path.Combine(folder, "known-values.csv")).Skip(1).Select(line => line.Split(',')).ToList();
        Assert.Equal(63, lines.Count);
        foreach (var cells in lines)
        {
            var stem = Directory.GetFiles(folder, cells[0] + ".rho", SearchOption.AllDirectories).Single()[..^4];
            var result = PortfolioData.ReadMeanVariance(stem).ToModel().Solve(new SolveOptions());

            // This copy of orl200-05-e has a solution below the published bound. Published values carry a tolerance worth 0.03%.
            Assert.Equal(Status.Optimal, result.Status);
            AssertClose(cells[0] == "orl200-05-e" ? 57.8666 : PortfolioData.ParseNumbers(cells[3])[0], result.Objective, 4e-4);
        }
    }

    [Theory]
    [InlineData("size200/orl200-05-a", 56.025720)]
    [InlineData("size300/pard300_a", 310.096097)]
    [InlineData("size400/orl400_05_a", 106.270984)]
    public void An_lp_file_gives_the_blocks_and_the_optimum_of_its_template(string stem, double optimum)
    {
        var folder = Repository.PublicData("mean-variance");
        var template = (PortfolioData.ReadMeanVariance(Path.Combine(folder, stem)) with { MaxAssets = 10 }).ToModel().Solve(new SolveOptions());
        var file = ProblemReader.ReadFile(Path.Combine(folder, "lp-k10", Path.GetFileName(stem) + "_MIQP.lp.gz")).Model.Solve(new SolveOptions());

        AssertClose(optimum, template.Objective, 1e-4);
        AssertClose(optimum, file.Objective, 5e-4);
        Assert.Equal((Status.Optimal, template.Statistics.Blocks), (file.Status, file.Statistics.Blocks));
    }

    [Theory]
    [InlineData(1)]
    [InlineData(3)]
    [InlineData(5)]
    public void With_no_switches_the_published_frontier_comes_out(int number)
    {
        var folder = Repository.PublicData("orlib-portfolio");
        var portfolio = PortfolioData.ReadOrLibrary(Path.Combine(folder, $"port{number}.txt"));
        foreach (var point in PortfolioData.ReadNumbers(Path.Combine(folder, $"portef{number}.txt")).Chunk(2).Where((_, line) => line % 400 == 200))
            AssertClose(point[1], (portfolio with { MinReturn = point[0], BuyIn = new double[portfolio.Count] }).ToModel().Solve().Objective, 1e-5);
    }

    [Theory]
    [InlineData("qjh.lp", Status.Optimal, -5.25)]
    [InlineData("qjh_uncon.lp", Status.Optimal, -5.5)]
    [InlineData("semi-continuous.lp", Status.Optimal, 8.22333)]
    [InlineData("qpinfeasible.lp", Status.Infeasible, null)]
    [InlineData("qpunbounded.lp", Status.Unbounded, null)]
    public void Other_solvers_test_files_give_their_known_values(string file, Status status, double? objective)
    {
        var result = ProblemReader.ReadFile(Repository.PublicData($"solver-format-samples/highs/{file}")).Model.Solve();

        Assert.Equal(status, result.Status);
        AssertClose(objective ?? 0, result.Objective ?? 0, 1e-6);
    }

    /// <summary>A barrier that strays from its central path ends at 75.9 here.</summary>
    [Fact]
    public void The_large_sdp_reaches_the_best_known_root_bound_where_its_path_is_narrow()
    {
        var model = ProblemReader.ReadFile(Repository.PublicData("mean-variance/lp-k10/orl200-005-d_MIQP.lp.gz")).Model;
        var root = model.Solve(new SolveOptions { Diagonal = DiagonalChoice.LargeSdp, Relax = true });

        Assert.InRange(root.Objective!.Value, 76.897, model.Solve().Objective!.Value);
    }
}
