using PerspectiveApi.Modeling;
using PerspectiveApi.Modeling.Input;
using PerspectiveApi.Modeling.Results;
using static PerspectiveApi.Solving.Tests.Problems;

namespace PerspectiveApi.Solving.Tests;

public sealed class SearchTests
{
    /// <summary>Singular, so that no diagonal can be split off and the tree is far too large to finish.</summary>
    private static readonly Model Hard = Portfolio(Covariance(200, 60, seed: 1), maxAssets: 15);

    private static readonly Model Easy = Portfolio(Covariance(40, 400, seed: 2), maxAssets: 5);

    [Fact]
    public void A_run_on_one_thread_repeats_exactly()
    {
        var options = new SolveOptions { NodeLimit = 500 };
        var (first, second) = (Hard.Solve(options), Hard.Solve(options));

        Assert.Equal((Status.Feasible, Limit.Nodes, 500L), (first.Status, first.Limit!.Value, first.Statistics.Nodes));
        Assert.Equal((first.Objective, first.Bound), (second.Objective, second.Bound));
        Assert.Equal(first.Values, second.Values);
        Assert.Equal(first.Duals!.Fixed, second.Duals!.Fixed);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    public void Cancelling_keeps_the_incumbent_the_bound_and_the_duals(int threads)
    {
        using var cancellation = new CancellationTokenSource();
        var watcher = new Watcher(progress =>
        {
            if (progress.Objective is not null)
                cancellation.Cancel();
        });

        var result = Solver.Solve(Hard, new SolveOptions { Threads = threads }, watcher, cancellation.Token);

        Assert.Equal((Status.Feasible, Limit.Cancelled), (result.Status, result.Limit!.Value));
        Assert.InRange(result.Bound!.Value, 0, result.Objective!.Value);
        Assert.Equal(1 - result.Bound.Value / result.Objective.Value, result.Gap!.Value, 12);
        Assert.Contains("budget", result.Duals!.Fixed!);
    }

    [Fact]
    public void No_time_gives_no_solution_and_says_why()
    {
        var result = Hard.Solve(new SolveOptions { TimeLimit = 0 });

        Assert.Equal((Status.NoSolution, Limit.Time), (result.Status, result.Limit!.Value));
        Assert.Null(result.Values);
        Assert.Contains(result.Warnings, warning => warning.Code == "no-relaxation-duals");
    }

    [Fact]
    public void A_stopped_search_never_claims_a_bound_above_the_optimum()
    {
        var optimum = Easy.Solve().Objective!.Value;
        foreach (var nodes in new[] { 1, 2, 5, 20, 80 })
            Assert.True(Easy.Solve(new SolveOptions { NodeLimit = nodes, Gap = 0 }).Bound <= optimum * (1 + 1e-9));
        foreach (var gap in new[] { 0.3, 0.03 })
            Assert.True(Easy.Solve(new SolveOptions { Gap = gap }).Bound <= optimum * (1 + 1e-9));
    }

    [Fact]
    public void Every_diagonal_finds_the_optimum_from_a_valid_relaxation()
    {
        double Objective(DiagonalChoice diagonal, bool relax) =>
            Easy.Solve(new SolveOptions { Diagonal = diagonal, Relax = relax, Gap = 1e-7 }).Objective!.Value;
        var optimum = Objective(DiagonalChoice.Auto, relax: false);

        foreach (var diagonal in new[] { DiagonalChoice.Eigenvalue, DiagonalChoice.SmallSdp })
        {
            AssertClose(optimum, Objective(diagonal, relax: false));
            Assert.InRange(Objective(diagonal, relax: true), 0.7 * optimum, optimum);
        }
    }

    [Fact]
    public void A_relaxation_is_labelled_and_has_no_fixed_duals()
    {
        var result = Easy.Solve(new SolveOptions { Relax = true });

        Assert.True(result.Relaxed);
        Assert.Null(result.Duals!.Fixed);
        Assert.Equal(Easy.Solve().Duals!.Relaxation, result.Duals.Relaxation);
        Assert.Contains(result.Values!, value => value.Key.StartsWith("held", StringComparison.Ordinal) && value.Value is > 0.01 and < 0.99);
    }

    [Fact]
    public void An_asset_with_no_weight_is_not_held()
    {
        var values = Portfolio([[1, 2], [2, 9]], maxAssets: null, buyIn: 0).Solve().Values!;
        Assert.Equal([1, 0, 1, 0], new[] { values["weight[1]"], values["weight[2]"], values["held[1]"], values["held[2]"] });
    }

    [Fact]
    public void Ten_thousand_features_are_never_expanded()
    {
        // Three orthogonal observations, each explained by one feature; the others only add noise.
        var (builder, random) = (new ModelBuilder(), new Random(1));
        var (objective, count) = (new FunctionBuilder(), new FunctionBuilder());
        var residuals = new[] { new FunctionBuilder().AddConstant(-3), new FunctionBuilder().AddConstant(-4), new FunctionBuilder().AddConstant(5) };
        for (var feature = 0; feature < 10_000; feature++)
        {
            var (x, y) = (builder.AddVariable($"x{feature}"), builder.AddVariable($"y{feature}", VariableType.Binary));
            builder.SetIndicator(x, y);
            objective.AddProduct(x, x, 1);
            count.AddLinear(y, 1);
            foreach (var (observation, residual) in residuals.Index())
                residual.AddLinear(x, feature < 3 ? (feature == observation ? 1 : 0) : 0.05 * (random.NextDouble() - 0.5));
        }

        Array.ForEach(residuals, residual => objective.AddSquare(residual.Build(), 1));
        builder.SetObjective(Sense.Minimize, objective.Build());
        builder.AddConstraint("count", count.Build(), double.NegativeInfinity, 2);

        AssertClose(9 + 16 / 2.0 + 25 / 2.0, builder.Build().Solve().Objective);
    }

    [Theory]
    [InlineData("""{"expression": "x*y"}""", "[]", "a product of 'x', 'y' in the objective")]
    [InlineData("""{"expression": "x^2", "sense": "maximize"}""", "[]", "the square of 'x' in the objective")]
    public void Says_what_is_unsupported(string objective, string constraints, string reason)
    {
        var model = Json($$"""{"variables": [{"name": "x"}, {"name": "y"}], "objective": {{objective}}, "constraints": {{constraints}}}""");
        Assert.Contains(reason, Assert.Throws<UnsupportedException>(() => model.Solve(new SolveOptions { Method = Method.Ap2r })).Message);
    }

    private sealed class Watcher(Action<SolveProgress> onProgress) : IProgress<SolveProgress>
    {
        public void Report(SolveProgress value) => onProgress(value);
    }
}
