using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using PerspectiveApi.Modeling;
using PerspectiveApi.Modeling.Results;
using PerspectiveApi.Templates;
using static PerspectiveApi.Solving.Tests.Problems;

namespace PerspectiveApi.Solving.Tests;

/// <summary>The plan, as the analysis and the log give it.</summary>
public sealed class PlanTests
{
    private const string TwoArcs = """
        min
         cost: 3 a + 4 b + [ 2 x ^ 2 + 4 y ^ 2 ] / 2
        st
         source: x + y = 5
         linkA: x - 4 a <= 0
         linkB: y - 4 b <= 0
        RULES
        binary
         a b
        end
        """;

    [Fact]
    public void The_analysis_gives_the_plan_that_the_solve_starts_with_for_every_case_and_example()
    {
        var cases = Directory.GetFiles(Repository.PathOf("tests/cases/verdicts"), "*.json")
            .Select(path => KnownCase.Read($"verdicts/{Path.GetFileNameWithoutExtension(path)}"))
            .Where(known => known.Expect["rejected"] is null)
            .Concat(KnownCase.Accepted)
            .Select(known => (known.Name, known.Model));
        var examples = Directory.GetFiles(Repository.PathOf("examples"))
            .Where(path => Path.GetExtension(path) is not (".md" or ".py") && Path.GetFileName(path) is not ("accounts.json" or "rents.csv"))
            .Select(path => (Name: Path.GetFileName(path), ProblemReader.ReadFile(path).Model));
        var engines = new HashSet<string?>();
        foreach (var (name, model) in cases.Concat(examples))
        {
            var analysis = Analyze(model);
            var log = model.SolveAloud(new SolveOptions { NodeLimit = 1, SkipsConflict = true }).Log;
            var declined = log.TakeWhile(line => !line.StartsWith("Engine:", StringComparison.Ordinal)).ToList();
            Assert.Equal((name, $"Engine: {analysis.Engine}. {analysis.Reason}"), (name, log.ElementAtOrDefault(declined.Count)));
            Assert.Equal(analysis.Declined.Select(engine => engine.Reason), declined.Select(line => line.Split(": ", 2)[1]));
            engines.Add(analysis.Engine);
        }

        Assert.Superset(new HashSet<string?> { "assignment", "frontier", "knapsack", "flow", "facility", "dense", "branch-and-cut", "spatial" },
            engines);
    }

    [Theory]
    [InlineData("r1: a + b <= 1\n r2: a + 2 b <= 2\n r3: x + y - 6 a <= 0\n r4: x + b <= 5", "flow", "4 constraints, such as 'r1', hold switches")]
    [InlineData("circle: [ x ^ 2 + y ^ 2 ] <= 20", "flow", "Constraint 'circle' is not linear")]
    [InlineData("circle: [ x ^ 2 + y ^ 2 ] <= 20", "dense", "Constraint 'circle' is not linear.")]
    public void An_engine_that_one_more_rule_keeps_out_names_that_rule(string rule, string engine, string reason)
    {
        Assert.Equal("knapsack", Analyze(Lp(TwoArcs.Replace("RULES", ""))).Engine);
        var declined = Analyze(Lp(TwoArcs.Replace("RULES", $" {rule}"))).Declined;
        Assert.Contains(reason, Assert.Single(declined, step => step.Engines.Contains(engine)).Reason);
    }

    [Theory]
    [InlineData("fewArcs: a + b <= 1", "knapsack")]
    [InlineData("toll: 2 x + y <= 9", "knapsack")]
    [InlineData("shared: x + y - 6 a <= 0", "knapsack")]
    [InlineData("sink: - x - y = -5\n toll: 2 x + y <= 9", "flow")]
    public void One_more_linear_rule_keeps_a_separable_model_on_its_engine(string rule, string engine)
    {
        var analysis = Analyze(Lp(TwoArcs.Replace("RULES", $" {rule}")));
        Assert.Equal(engine, analysis.Engine);
        Assert.EndsWith("Extra rows, which are priced into the costs: 1.", analysis.Reason, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData(40), InlineData(300)]
    public void The_dense_engine_gives_the_count_that_is_past_its_limit(int tolls)
    {
        var rules = string.Join("\n", Enumerable.Range(1, tolls).Select(rule => $" toll{rule}: {rule + 1} x + y <= {9 * rule}"));
        var analysis = Analyze(Lp(TwoArcs.Replace("RULES", rules)));
        Assert.Equal("branch-and-cut", analysis.Engine);
        Assert.Equal(["dense"], analysis.Declined[^1].Engines);
        Assert.Matches($"has {tolls + 1} constraints .* up to 40", analysis.Declined[^1].Reason);
    }

    [Fact]
    public void A_rebalance_is_told_the_count_of_equations_that_would_have_to_go()
    {
        static Analysis With(int rules, double room)
        {
            var problem = JsonNode.Parse(File.ReadAllText(Repository.PathOf("examples/rebalance.json")))!;
            problem["rules"] = new JsonObject(Enumerable.Range(1, rules).Select(rule => KeyValuePair.Create($"r{rule}", JsonNode.Parse(
                $$"""{"weights": {"Bank": 1, "Chips": {{rule + 1}}}, "lower": 0.5, "upper": {{0.5 + room}}}"""))));
            return Analyze(Json(problem.ToJsonString()));
        }

        const int Rules = 300;
        Assert.Equal("dense", With(Rules, room: 1).Engine);
        var counts = Regex.Matches(With(Rules, room: 0).Declined[^1].Reason, "[0-9]+").Select(number => Convert.ToInt32(number.Value, 10)).ToList();
        var most = Rules - (counts[0] - counts[1]);
        Assert.Equal(("dense", "branch-and-cut"), (With(most, room: 0).Engine, With(most + 1, room: 0).Engine));
    }

    [Theory]
    [InlineData("p^2 + q^2 <= 4", "assignment", "Constraint 'rule' is not linear")]
    [InlineData("log(1 + p) + log(1 + 2*q) <= 1", "assignment", "Constraint 'rule' is not linear")]
    [InlineData("log(1 + p) + log(1 + 2*q) <= 1", "dinkelbach", "in constraint 'rule', is used in a way that is not convex.")]
    public void An_engine_for_ratios_names_the_rule_that_keeps_it_out(string rule, string engine, string reason)
    {
        var model = Json($$"""
            {"variables": [{"name": "p", "lower": 0, "upper": 9, "indicator": "a"}, {"name": "q", "lower": 0, "upper": 9, "indicator": "b"},
                           {"name": "a", "type": "binary"}, {"name": "b", "type": "binary"}],
             "objective": {"sense": "maximize", "expression": "(log(1 + p) + log(1 + 2*q))/(2 + p + q)"},
             "constraints": [{"expression": "a + b <= 1"}, {"name": "rule", "expression": "{{rule}}"}]}
            """);
        Assert.Contains(reason, Assert.Single(Analyze(model).Declined, step => step.Engines.Contains(engine)).Reason);
    }

    private static Analysis Analyze(Model model) => Solver.Analyze(model, new SolveOptions(), TestContext.Current.CancellationToken);
}
