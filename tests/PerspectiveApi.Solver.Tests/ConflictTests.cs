using System.Text.Json.Nodes;
using PerspectiveApi.Modeling;
using PerspectiveApi.Modeling.Results;
using PerspectiveApi.Solving.Planning;

namespace PerspectiveApi.Solving.Tests;

public sealed class ConflictTests
{
    [Fact]
    public void A_cap_against_a_limit_is_explained_by_the_budget_the_cap_and_the_limit()
    {
        var problem = JsonNode.Parse(File.ReadAllText(Repository.PathOf("tests/cases/cap-against-limit.json")))!["problem"]!;

        Assert.Equal(
            "budget, maxAssets, weight[1] <= 0.4, weight[2] <= 0.4, weight[3] <= 0.4", Describe(Problems.Json(problem.ToJsonString()).Solve()));
    }

    [Theory]
    [InlineData("a: x + y >= 5|b: x - z <= 1|c: y + w <= 9|Bounds|y <= 2|z <= 1|w <= 4", "a, b, y <= 2, z <= 1")]
    [InlineData("a: x + y + z + w <= 9|b: 2 x - 2 y = 1|Generals|x y", "b")]
    [InlineData("a: x + y + z + w >= 1|Bounds|0.2 <= y <= 0.8|Generals|y", "0.2 <= y <= 0.8")]
    [InlineData("a: x + y <= 3|b: x >= 1|c: z + w >= 1|Bounds|5 <= x <= 9|Semi-continuous|x", "a, b, 5 <= x, 0 <= y")]
    [InlineData("a: z = 1 -> x >= 4|b: z = 0 -> x >= 5|c: y + w >= 1|Bounds|x <= 3|Binaries|z", "a, b, x <= 3")]
    [InlineData("a: x >= 1|b: y >= 1|c: z + w >= 1|SOS|s: S1:: x:1 y:2|t: S1:: z:1 w:2", "a, b, s")]
    [InlineData("a: [ x^2 + y^2 ] <= 1|b: x + y >= 2|c: z + w >= 1", "a, b")]
    [InlineData("a: x + y + z + w >= 1|b: 0 x >= 1", "b")]
    public void The_conflict_has_only_what_is_needed(string lines, string expected) =>
        Assert.Equal(expected, Describe(Problems.Lp($"Minimize|x|Subject To|{lines}|End".Replace('|', '\n')).Solve()));

    [Fact]
    public void A_held_value_takes_part_as_a_bound()
    {
        var options = new SolveOptions { Fix = new Dictionary<string, double> { ["x"] = 7 } };

        Assert.Equal("a, 7 <= x, 0 <= y", Describe(Problems.Lp("Minimize\nx\nSubject To\na: x + y <= 5\nEnd").Solve(options)));
    }

    [Fact]
    public void A_conflict_has_no_solution_and_gets_one_without_any_of_its_parts()
    {
        var (random, found) = (new Random(1), 0);
        var grid = Enumerable.Range(0, 16).Select(code => new double[] { code & 1, (code >> 1) & 1, (code >> 2) & 1, code >> 3 }).ToList();
        for (var round = 0; round < 25; round++)
        {
            var builder = new ModelBuilder();
            int[] variables = [.. Enumerable.Range(0, 4).Select(index => builder.AddVariable($"x{index}", VariableType.Binary))];
            var rows = Enumerable.Range(0, 6).Select(_ => (
                Body: variables.Aggregate(new FunctionBuilder(), (sum, variable) => sum.AddLinear(variable, random.Next(-3, 4))).Build(),
                Lower: random.Next(-2, 2))).ToList();
            rows.ForEach(row => builder.AddConstraint(null, row.Body, row.Lower, row.Lower + 3));
            bool CanHold(IEnumerable<string> names) => grid.Exists(point => names.All(name =>
                rows[name[1] - '0'] is var (body, lower) && body.Evaluate(point).Value - lower is >= 0 and <= 3));

            var model = builder.Build();
            var conflict = model.Solve().Conflict;

            Assert.Equal(CanHold(model.Constraints.Names), conflict is null);
            if (conflict is null)
                continue;
            Assert.False(CanHold(conflict.Constraints));
            Assert.All(conflict.Constraints, name => Assert.True(CanHold(conflict.Constraints.Except([name]))));
            found++;
        }

        Assert.InRange(found, 10, 25);
    }

    [Fact]
    public void The_simplex_method_points_at_the_conflict_in_a_long_chain()
    {
        var chain = Enumerable.Range(0, 500).Select(link => $"c{link}: x{link + 1} - x{link} >= 1");
        var model = Problems.Lp($"Minimize\nx0\nSubject To\n{string.Join('\n', chain)}\nBounds\nx200 >= 900\nx203 <= 902\nEnd");

        Assert.Equal(5, new ModelParts(model).All.Count(FarkasSupport.Find(model, () => false)!.Invoke));
        Assert.Equal("c200, c201, c202, 900 <= x200, x203 <= 902", Describe(model.Solve()));
    }

    [Fact]
    public void With_no_time_left_or_no_row_to_blame_a_warning_takes_its_place()
    {
        var model = Problems.Json("""{"variables": [{"name": "x", "upper": -1}], "objective": {"expression": "-log(x)"}}""");
        var result = model.Solve();
        var late = ConflictSearch.Explain(model, result with { Warnings = [] }, timeLimit: 0, Solver.SolveWithin,
            TestContext.Current.CancellationToken);

        Assert.Equal((Status.Infeasible, null, "no-conflict"), (result.Status, result.Conflict, result.Warnings[^1].Code));
        Assert.Contains("time", Assert.Single(late.Warnings).Message);
    }

    private static string Describe(Result result)
    {
        Assert.True(result is { Status: Status.Infeasible, Conflict.Minimal: true }, $"{result.Status}, {result.Conflict}");
        var bounds = result.Conflict.Bounds.Select(bound =>
            $"{(bound.Lower is null ? "" : $"{bound.Lower} <= ")}{bound.Variable}{(bound.Upper is null ? "" : $" <= {bound.Upper}")}");
        return string.Join(", ", result.Conflict.Constraints.Concat(result.Conflict.Sos).Concat(bounds));
    }
}
