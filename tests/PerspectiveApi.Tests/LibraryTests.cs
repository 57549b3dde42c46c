using System.Text.Json;
using PerspectiveApi.Modeling;
using PerspectiveApi.Modeling.Input;
using PerspectiveApi.Problems;
using PerspectiveApi.Solving;

namespace PerspectiveApi.Tests;

public sealed class LibraryTests
{
    private static CancellationToken Cancellation => TestContext.Current.CancellationToken;

    /// <summary>A type that is released stays for ever, so each is listed on purpose.</summary>
    [Fact]
    public void The_package_shows_only_the_listed_types()
    {
        var shown = new[] { typeof(Problem), typeof(Model), typeof(Solver) }.SelectMany(type => type.Assembly.GetExportedTypes())
            .Select(type => type.FullName!).ToList();
        var listed = File.ReadAllLines(Repository.PathOf("src/PerspectiveApi.Library/PublicTypes.txt"));

        Assert.True(
            shown.ToHashSet().SetEquals(listed),
            $"Public, but not in PublicTypes.txt: {string.Join(' ', shown.Except(listed))}. Gone: {string.Join(' ', listed.Except(shown))}.");
    }

    [Fact]
    public void A_template_is_solved_with_its_report()
    {
        var solution = Problem.Parse("""{"type": "portfolio", "covariance": [[1, 0], [0, 3]]}""").Solve(cancellation: Cancellation);

        Assert.Equal(0.75, solution.Result.Objective!.Value, tolerance: 1e-9);
        Assert.Equal(0.75, solution.Report!["holdings"]![0]!["weight"]!.GetValue<double>(), tolerance: 1e-9);
        Assert.Equal(2, JsonElement.Parse(solution.ToJson()).GetProperty("report").GetProperty("count").GetInt32());
    }

    [Fact]
    public void An_option_out_of_range_is_named()
    {
        var problem = Problem.Load(Repository.PathOf("examples/three-units.lp"));
        var refusal = Assert.Throws<InvalidInputException>(() => problem.Solve(new SolveOptions { Gap = -1 }, cancellation: Cancellation));

        Assert.Equal("gap", refusal.Errors[0].Place);
    }
}
