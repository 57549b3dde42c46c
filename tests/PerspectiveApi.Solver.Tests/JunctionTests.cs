using System.Text.Json.Nodes;
using PerspectiveApi.Modeling;
using PerspectiveApi.Modeling.Results;
using PerspectiveApi.Numerics;
using PerspectiveApi.Solving.Detection;
using PerspectiveApi.Solving.Engines.Separable;
using PerspectiveApi.Solving.Tests.Oracle;
using PerspectiveApi.Templates.Generation;
using static PerspectiveApi.Solving.Tests.Problems;

namespace PerspectiveApi.Solving.Tests;

/// <summary>The bound that a network gets from its nodes' own design problems.</summary>
public sealed class JunctionTests
{
    private const int Count = 150;

    /// <summary>These networks have linear arcs, negative flows and costs, least flows, inequalities and arcs with no switch.</summary>
    [Theory, InlineData(0), InlineData(2)]
    public void The_bound_never_passes_the_general_engines_optimum(int extraRows)
    {
        var raised = 0;
        for (var seed = 0; seed < Count; seed++)
        {
            var model = new SeparableDraw("flow", seed, extraRows).Model;
            if (SolveRelaxation(model) is not { } solved
                || model.Solve(new SolveOptions { Gap = 1e-8 }, new Overrides(EngineLabel.BranchAndCut)).Objective is not { } objective)
                continue;
            var (bound, optimum) = (Bounds(solved).Max(), model.Sense == Sense.Maximize ? -objective : objective);
            Assert.True(bound <= optimum + 1e-6 * (1 + Math.Abs(optimum)), $"Seed {seed}: the bound {bound} passes {optimum}.");
            raised += bound > solved.Bound + 1e-3 ? 1 : 0;
        }

        Assert.True(raised > Count / 10, $"It raised only {raised} bounds.");
    }

    [Theory, InlineData(null), InlineData(0.7)]
    public void The_bound_closes_most_of_the_gap_of_a_sparse_network(double? share)
    {
        var (gaps, closed) = (0.0, 0.0);
        for (var seed = 1; seed <= 3; seed++)
        {
            var problem = Generate("network", new GeneratorOptions { Size = 40, Class = "h-l", Shape = "nodes", Seed = seed });
            problem["maxArcs"] = share is null ? null : (JsonNode)(int)(share * SolveRelaxation(Json(problem.ToJsonString()))!.Openings.Sum());
            var model = Json(problem.ToJsonString());
            var (solved, result) = (SolveRelaxation(model)!, model.Solve(new SolveOptions { Gap = 1e-6 }));
            Assert.Equal(Status.Optimal, result.Status);
            var (bound, optimum) = (Bounds(solved).Max(), result.Objective!.Value);
            Assert.True(bound <= optimum, $"Seed {seed}: the bound {bound} passes {optimum}.");
            gaps += 1 - solved.Bound / optimum;
            closed += (bound - solved.Bound) / optimum;
        }

        Assert.True(closed > 0.6 * gaps, $"It closed {closed} of {gaps}.");
    }

    [Fact]
    public void A_sparse_network_with_high_fixed_costs_is_proved_with_hardly_a_tree()
    {
        var model = Json(Generate("network", new GeneratorOptions { Size = 1000, Class = "h-l", Shape = "nodes", Seed = 3 }).ToJsonString());
        var result = model.Solve(new SolveOptions { Gap = 1e-3, NodeLimit = 100 });
        Assert.Equal(Status.Optimal, result.Status);
        Assert.True(model.Solve(new SolveOptions { Relax = true }).Objective < (1 - 1e-3) * result.Objective);
    }

    /// <summary>The junctions belong to the first thread, which need not be the one that takes the root.</summary>
    [Fact]
    public void Two_threads_reach_the_same_optimum_under_a_count()
    {
        var problem = Generate("network", new GeneratorOptions { Size = 60, Class = "h-l", Shape = "nodes", Seed = 2 });
        problem["maxArcs"] = 80;
        var model = Json(problem.ToJsonString());
        var (one, two) = (model.Solve(new SolveOptions()), model.Solve(new SolveOptions { Threads = 2 }));
        Assert.Equal((Status.Optimal, "flow"), (two.Status, two.Statistics.Engine));
        AssertClose(one.Objective!.Value, two.Objective, 1e-4);
        Assert.True(two.Duals!.Relaxation!["maxArcs"] < 0);
    }

    /// <summary>Null for a model that is no network, or has no solution.</summary>
    private static Pricer? SolveRelaxation(Model model)
    {
        if (SeparableModel.Read(model) is not { Obstacle: null } source
            || NetworkLayout.TryBuild(source, out _) is not { Engine: EngineLabel.Flow } form || !JunctionDual.Fits(form.Problem))
            return null;
        var pricer = form.NewPricer(form.Problem, new Budget(null, TestContext.Current.CancellationToken));
        return pricer.Solve(form.Problem.Ceiling(), Pricer.Exact) ? pricer : null;
    }

    /// <summary>After each step, at falling temperatures and with ever more pieces.</summary>
    private static IEnumerable<double> Bounds(Pricer solved)
    {
        var dual = new JunctionDual(solved);
        var start = dual.Start;
        foreach (var temperature in new[] { 0.1, 0.03, 0.01, 0.003 })
        {
            dual.Temperature = temperature * dual.RoundingCost;
            var ascent = new QuasiNewtonAscent(dual, start, 10 * dual.Temperature);
            for (var step = 0; step < 30; step++)
            {
                ascent.TryStep();
                yield return dual.Bound;
            }

            start = dual.Refine(ascent.Point);
        }
    }
}
