using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;
using PerspectiveApi.Formats.Json.Changes;
using PerspectiveApi.Modeling;
using PerspectiveApi.Modeling.Input;
using PerspectiveApi.Modeling.Quadratics;
using PerspectiveApi.Modeling.Results;
using PerspectiveApi.Solving;

namespace PerspectiveApi.Templates.Tests;

public sealed class ChangesTests
{
    private const string General = """
        {"variables": [{"name": "a", "lower": 20, "upper": 100, "indicator": "on"}, {"name": "on", "type": "binary"},
                       {"name": "b.1", "type": "semicontinuous", "lower": 30, "upper": 120},
                       {"name": "c", "type": "integer", "lower": 0, "upper": 9}],
         "objective": {"linear": {"on": 100, "a": 10, "b.1": 12, "c": 14}, "quadratic": [["a", "a", 0.05], ["b.1", "b.1", 0.02]]},
         "constraints": [{"name": "demand", "linear": {"a": 1, "b.1": 1, "c": 1}, "lower": 140, "penalty": 30},
                         {"linear": {"a": 1}, "upper": 90, "when": "on"}, {"name": "cap", "linear": {"b.1": 1, "c": 2}, "upper": 100}]}
        """;

    /// <summary>A problem is edited at random, twice over. Each patch is the difference between two texts, found here.</summary>
    [Theory]
    [InlineData(null, 60), InlineData("portfolio.json", 20), InlineData("sensor-placement.json", 20), InlineData("network-design.json", 20)]
    [InlineData("facility-location.json", 20), InlineData("three-buses.json", 12)]
    public void Random_patches_give_the_optimum_of_the_problem_sent_whole(string? example, int count)
    {
        var text = example is null ? General : File.ReadAllText(Repository.PathOf($"examples/{example}"));
        var (basis, optima) = (new ChangedDocument(Layer(text)), new HashSet<double>());
        for (var seed = 0; seed < count; seed++)
        {
            var (random, whole, document) = (new Random(seed), JsonNode.Parse(text)!, basis);
            for (var step = 0; step < 2; step++)
            {
                var edited = Edit(whole.DeepClone(), random);
                (whole, document) = (edited, document.With(Layer(Difference(whole, edited).ToJsonString())));
            }

            Assert.True(JsonNode.DeepEquals(whole, JsonNode.Parse(document.ToJson())), $"{whole}");
            var expected = Outcome(() => ProblemReader.Read(Encoding.UTF8.GetBytes(whole.ToJsonString())));
            Assert.Equal(expected, Outcome(() => ProblemChanges.Read(document, InputLimits.ExpressionDepth)));
            optima.Add(expected.Objective ?? 0);
        }

        Assert.InRange(optima.Count, count / 3, count);
    }

    [Theory]
    [InlineData(null, """{"variables": {"aa": {"upper": 1}}}""", "variables.aa", "There is no 'aa' among the variables")]
    [InlineData(null, """{"constraints": {"demnd": {"expression": "a <= 1"}}}""", "constraints.demnd", "Did you mean 'demand'?")]
    [InlineData(null, """{"constraints": {"#7": null}}""", "constraints['#7']", "There is no '#7'")]
    [InlineData(null, """{"variables": {"b.1": {"uper": 1}}}""", "variables['b.1'].uper", "Did you mean 'upper'?")]
    [InlineData(null, """{"variables": {"c": null}}""", "objective.linear.c", "'c'")]
    [InlineData(null, """{"objective": {"linear": {"d": null}}}""", "objective.linear.d", "There is no 'd' to remove")]
    [InlineData(null, """{"constraints": {"cap": {"upper": 1, "upper": 2}}}""", "constraints.cap.upper", "given twice")]
    [InlineData("portfolio.json", """{"maxAsets": null}""", "maxAsets", "Did you mean 'maxAssets'?")]
    [InlineData("portfolio.json", """{"covariance": null}""", "covariance", "required")]
    [InlineData("unit-commitment.json", """{"thermalUnits": {"caol": {"minOutput": 1}}}""", "thermalUnits.caol", "Did you mean 'coal'?")]
    [InlineData("unit-commitment.json", """{"thermalUnits": {"oil": null}}""", "thermalUnits.oil", "There is no 'oil' to remove")]
    [InlineData("unit-commitment.json", """{"thermalUnits": {"coal": {"minOutput": 900}}}""", "thermalUnits.coal.minOutput", "above its largest")]
    [InlineData("unit-commitment.json", """{"thermalUnits": {"col": {"maxOutput": 200}}}""", "thermalUnits.col", "Did you mean 'coal'?")]
    [InlineData("three-buses.json", """{"thermalUnits": {"der": {"bus": "city", "maxOutput": 9, "linearCost": 1}}}""", "thermalUnits.der", "minOut")]
    [InlineData("three-buses.json", """{"buses": {"cty": {"demand": 5}}}""", "buses.cty", "Did you mean 'city'?")]
    [InlineData("sensor-placement.json", """{"sensors": {"brige": {"fixedCost": 5}}}""", "sensors.brige", "Did you mean 'bridge'?")]
    [InlineData("facility-location.json", """{"facilities": {"centr": {"fixedCost": 5}}}""", "facilities.centr", "Did you mean 'centre'?")]
    [InlineData("network-design.json", """{"nodes": {"juncton": {"supply": 0}}}""", "nodes.juncton", "Nothing refers to it")]
    [InlineData("rebalance.json", """{"groups": {"finanse": {"assets": ["Bank"]}}}""", "groups.finanse", "Did you mean 'finance'?")]
    [InlineData(null, """{"constraints": {"#-1": {"expression": "a <= 1"}}}""", "constraints['#-1']", "There is no '#-1'")]
    [InlineData(null, """{"constraints": {"demand": null, "#1": {"linear": {"zz": 1}}}}""", "constraints['#1'].linear.zz", "'zz'")]
    public void A_fault_has_its_path_in_the_changes(string? example, string changes, string place, string cause)
    {
        var error = Assert.Throws<InvalidInputException>(() => Apply(Open(example), changes)).Errors[0];

        Assert.Equal($"$.changes.{place}", error.Place);
        Assert.Contains(cause, error.Cause);
    }

    [Fact]
    public void Items_are_added_and_removed_by_name()
    {
        var general = Apply(Open(null), """{"constraints": {"#1": null, "more": {"name": "more", "expression": "c >= 1"}}}""");
        var system = Apply(Open("unit-commitment.json"), """
            {"reserve": null, "surplusCost": null, "thermalUnits": {"gas2": {"maxOutput": 5, "linearCost": 9, "startUpCosts": null}}}
            """);
        var depots = Apply(Open("facility-location.json"), """
            {"facilities": {"north": {"fixedCost": 1}}, "customers": {"hill": {"linearCosts": {"north": 1}}}}
            """);

        Assert.Equal<string>(["demand", "cap", "more"], general.Model.Constraints.Names);
        Assert.Contains("output[gas2,1]", system.Model.Variables.Names);
        Assert.Contains("share[north,hill]", depots.Model.Variables.Names);
        Assert.Equal(("added-item", "$.thermalUnits.gas2"), system.Warnings.Select(warning => (warning.Code, warning.Path)).Single());
    }

    [Fact]
    public void An_object_in_place_of_a_number_warns_of_the_assets_that_it_leaves_out()
    {
        var warning = Apply(Open("portfolio.json"), """{"maxWeight": {"Gold": 0.3}}""").Warnings.Single();

        Assert.Equal(("replaced-values", "$.maxWeight"), (warning.Code, warning.Path));
        Assert.Contains("'perAsset'", warning.Message);
        Assert.Empty(Apply(Open("portfolio.json"), """{"perAsset": {"Gold": {"maxWeight": 0.3}}}""").Warnings);
        Assert.Empty(Apply(Open("rebalance.json"), """{"perAsset": {"Oil": null, "Bank": {"maxWeight": 0.3}}}""").Warnings);
    }

    [Theory]
    [InlineData("pglib-layout.json"), InlineData("julia-layout.json"), InlineData("four-hours.mod")]
    public void An_imported_schedule_takes_changes_in_its_template_form(string example)
    {
        var imported = ProblemReader.ReadFile(Repository.PathOf($"examples/{example}"));
        var result = Solver.Solve(imported.Model, new SolveOptions { Gap = 1e-8 }, null, TestContext.Current.CancellationToken);

        var same = Apply(Open(example), """{"name": "the same"}""");
        var rolled = Apply(Open(example), imported.StateAfter(1, result.Values!)!.ToJsonString());

        Assert.Equal<string>(imported.Model.Variables.Names, same.Model.Variables.Names);
        Assert.Equal<double>(imported.Model.Variables.Upper, same.Model.Variables.Upper);
        Assert.Equal<double>(imported.Model.Constraints.Linear.Coefficients, same.Model.Constraints.Linear.Coefficients);
        Assert.Equal(result.Objective, Outcome(() => same).Objective);
        Assert.Equal(imported.Warnings, rolled.Warnings);
    }

    [Fact]
    public void An_imported_layout_takes_changes_in_its_own_terms_too()
    {
        var changes = Layer("""{"demand": 150, "thermal_generators": {"gas": {"must_run": 1}}}""");

        var document = ProblemChanges.Apply(Open("pglib-layout.json"), changes, "$").Document;

        Assert.Equal(1, (int)JsonNode.Parse(document.ToJson())!["thermal_generators"]!["gas"]!["must_run"]!);
    }

    [Fact]
    public void A_covariance_that_did_not_change_is_read_once_and_keeps_its_warnings()
    {
        var basis = new ChangedDocument(Layer("""{"type": "portfolio", "covariance": [[1, 0.5], [0.5000001, 1]]}"""));
        static DenseQuadratic RiskOf(Problem problem) => (DenseQuadratic)problem.Model.Objective.Quadratics[0];

        var (first, second) = (Apply(basis, """{"maxAssets": 1}"""), Apply(basis, """{"buyIn": 0.1}"""));

        Assert.True(RiskOf(first).Matrix == RiskOf(second).Matrix);
        Assert.Equal(ProblemReader.Read(basis.ToJson()).Warnings, second.Warnings);
        Assert.Equal(4, RiskOf(Apply(basis, """{"covariance": [[4]]}""")).Matrix.Single());
    }

    [Fact]
    public void Damaged_changes_give_a_problem_or_an_error_with_its_place()
    {
        var (basis, accepted) = (Open(null), 0);
        var original = """
            {"variables": {"a": {"upper": 80, "indicator": null}, "d": {"name": "d", "lower": 0}}, "objective": {"linear": {"d": 17.5, "c": null}},
             "constraints": {"#1": null, "demand": {"linear": {"d": 1}, "penalty": 25}}}
            """u8.ToArray();
        for (var seed = 0; seed < 1500; seed++)
        {
            var mutant = MutationSeeds.Mutant("changes", original, seed);
            var fault = Record.Exception(() => ProblemChanges.Apply(basis, new SourceLayer(mutant), "$.changes"));
            accepted += fault is null ? 1 : 0;
            Assert.True(
                fault is null or InvalidInputException { Errors: [{ Place.Length: > 0 }, ..] } or UnsupportedException { Place.Length: > 0 },
                $"{fault}\n{Encoding.Latin1.GetString(mutant.AsSpan(0, Math.Min(mutant.Length, 1000)))}");
        }

        Assert.InRange(accepted, 15, 1485);
    }

    private static SourceLayer Layer(string json) => new(Encoding.UTF8.GetBytes(json));

    private static ChangedDocument Open(string? example) =>
        new(example is null ? Layer(General) : ProblemChanges.OpenFile(Repository.PathOf($"examples/{example}"), format: null));

    private static Problem Apply(ChangedDocument basis, string changes) => ProblemChanges.Apply(basis, Layer(changes), "$.changes").Problem;

    private static (Status? Status, double? Objective) Outcome(Func<Problem> read)
    {
        try
        {
            var result = Solver.Solve(read().Model, new SolveOptions { Gap = 1e-8 }, null, TestContext.Current.CancellationToken);
            return (result.Status, result.Objective);
        }
        catch (InvalidInputException)
        {
            return default;
        }
    }

    /// <summary>Scales a few numbers, and removes some of those that are fields.</summary>
    private static JsonNode Edit(JsonNode problem, Random random)
    {
        static IEnumerable<JsonNode> Numbers(JsonNode? node) => node switch
        {
            JsonObject fields =>
                fields.Where(field => field.Key is not ("covariance" or "periods" or "maxAssets")).SelectMany(field => Numbers(field.Value)),
            JsonArray items => items.SelectMany(Numbers),
            _ => node?.GetValueKind() == JsonValueKind.Number ? [node] : [],
        };
        foreach (var number in random.GetItems(Numbers(problem).ToArray(), 3).Distinct())
        {
            if (number.Parent is JsonObject owner && random.Next(8) == 0)
                owner.Remove(number.GetPropertyName());
            else
                number.ReplaceWith(Math.Round((double)number * (0.8 + 0.4 * random.NextDouble()), 6));
        }

        return problem;
    }

    private static JsonObject Difference(JsonNode before, JsonNode after)
    {
        static JsonObject ByName(JsonNode list) => new(
            list.AsArray().Index().Select(entry => KeyValuePair.Create((string?)entry.Item!["name"] ?? $"#{entry.Index}", entry.Item?.DeepClone())));
        var changed = before.AsObject().Where(field => !JsonNode.DeepEquals(field.Value, after[field.Key]));
        return new JsonObject(changed.Select(field => KeyValuePair.Create(
            field.Key,
            field.Key is "variables" or "constraints" ? Difference(ByName(field.Value!), ByName(after[field.Key]!))
                : field.Value is JsonObject ? Difference(field.Value, after[field.Key]!) : after[field.Key]?.DeepClone())));
    }
}
