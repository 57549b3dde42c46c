using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using PerspectiveApi.Formats;
using PerspectiveApi.Formats.Json;
using PerspectiveApi.Formats.Json.Changes;
using PerspectiveApi.Modeling;
using PerspectiveApi.Modeling.Input;
using PerspectiveApi.Modeling.Results;
using PerspectiveApi.Templates.Tests.Portfolio;
using static PerspectiveApi.Templates.Tests.Own.OwnSamples;

namespace PerspectiveApi.Templates.Tests.Own;

public class OwnRuleTests
{
    public static TheoryData<string> Templates => [.. ProblemReader.Templates];

    /// <summary>The twin is the template's model in the general form, with the same rules after it. Its switches are tried one by one.</summary>
    [Theory]
    [MemberData(nameof(Templates))]
    public void Seeded_rules_agree_with_enumeration_of_the_general_form(string type)
    {
        var (template, plain) = (Read(Json(type)).Model, Solve(type, "").Result);
        var switches = template.Variables.Indicators.Where(binary => binary >= 0).Distinct().Select(at => template.Variables.Names[at]).ToArray();
        var moved = 0;
        foreach (var random in Enumerable.Range(0, 4).Select(seed => new Random(seed)))
        {
            var rules = DrawRules(random, template, plain, switches);
            var twin = JsonNode.Parse(Export(template, "json"))!;
            foreach (var (field, list) in JsonNode.Parse($"{{{rules}}}")!.AsObject())
                list!.AsArray().ToList().ForEach(item => twin[field]!.AsArray().Add(item!.DeepClone()));
            var best = Enumerate(Read(twin.ToJsonString()).Model, [.. switches, "choice"]);

            var (result, report) = Solve(type, rules);

            Assert.Equal(best is null ? Status.Infeasible : Status.Optimal, result.Status);
            if (best is not { } optimum)
                continue;
            Assert.Equal(optimum, result.Objective!.Value, 1e-5 * Math.Abs(optimum));
            Assert.Equal(result.Values!["spare"], (double)report!["ownVariables"]![1]!["value"]!);
            Assert.Equal(["cap", "#1", "pair"], report["ownConstraints"]!.AsArray().Select(row => (string)row!["constraint"]!));
            moved += Math.Abs(optimum / plain.Objective!.Value - 1) > 1e-4 ? 1 : 0;
        }

        Assert.True(moved > 0);
    }

    /// <summary>At (80, 80) the marginal costs are 18 and 15.2, and one more MW of difference moves half a MW.</summary>
    [Fact]
    public void A_contract_moves_the_dispatch_and_has_its_price()
    {
        var (result, report) = Solve("unit-commitment", $""" "periods": 1, "demand": 160, {Rows("output[A,1] >= output[B,1]")} """);

        Assert.Equal(2608, result.Objective!.Value, 4);
        Assert.Equal(1.4, (double)report!["ownConstraints"]![0]!["dual"]!, 5);
        Assert.Equal(16.6, (double)report["periods"]![0]!["price"]!, 5);
    }

    [Theory]
    [InlineData("lp")]
    [InlineData("mps")]
    [InlineData("nl")]
    [InlineData("json")]
    public void An_export_has_the_rules(string format)
    {
        var json = Json("sensor-placement", """
            "variables": [{"name": "x", "lower": 0, "upper": 2}],
            "constraints": [{"expression": "coverage[a] <= x"}, {"expression": "coverage[b] <= 3", "penalty": 2}]
            """);

        var exported = ProblemReader.Read(Export(Read(json).Model, format), format).Model;

        Assert.Equal(Solves.Solve(json).Result.Objective!.Value, Solves.SolveModel(exported, Solves.Tight).Objective!.Value, 1e-4);
    }

    [Theory]
    [InlineData(""" "constraints": [{"expression": "ouput[A,1] <= 3"}] """, "$.constraints[0].expression", "Did you mean 'output[A,1]'?")]
    [InlineData(""" "constraints": [{"linear": {"on[a,2]": 1}, "upper": 0}] """, "$.constraints[0].linear['on[a,2]']", "mean 'on[A,2]'?")]
    [InlineData(""" "constraints": [{"name": "demand[1]", "expression": "on[A,1] <= 0"}] """, "$.constraints[0].name", "such as 'own_demand[1]'")]
    [InlineData(""" "variables": [{"name": "x"}, {"name": "on[A,1]"}] """, "$.variables[1].name", "The template has a variable 'on[A,1]'")]
    [InlineData(""" "variables": [{"name": "x"}, {"name": "x"}] """, "$.variables[1].name", "declared twice")]
    [InlineData(""" "variables": [{"name": "x", "indicator": "output[A,1]"}] """, "$.variables[0].indicator", "must be binary")]
    [InlineData(""" "constraints": {"cap": {"expression": "on[A,1] <= 0"}} """, "$.constraints", "Expected a list")]
    [InlineData(""" "constraints": [{"expression": "output[1,northern] <= 3"}] """, "$.constraints[0].expression", "kind is 'output[A,1]'")]
    [InlineData(""" "constrains": [] """, "$.constrains", "Did you mean 'constraints'?")]
    public void A_fault_has_its_place_and_the_near_name(string fields, string place, string cause)
    {
        var error = Assert.Single(Assert.Throws<InvalidInputException>(() => Read(Json("unit-commitment", fields))).Errors);

        Assert.Equal(place, error.Place);
        Assert.Contains(cause, error.Cause);
    }

    [Fact]
    public void A_name_that_the_template_uses_elsewhere_stays_out_of_its_report()
    {
        var (_, report) = Solve("sparse-regression", """ "intercept": false, "variables": [{"name": "intercept", "lower": 7, "upper": 7}] """);

        Assert.False(report!.ContainsKey("intercept"));
        Assert.Equal(7, (double)report["ownVariables"]![0]!["value"]!);
    }

    [Fact]
    public void An_intercept_that_is_held_at_0_gives_the_fit_without_one()
    {
        var (held, none) = (Solve("sparse-regression", Rows("intercept == 0")), Solve("sparse-regression", """ "intercept": false """));

        Assert.Equal(none.Result.Objective!.Value, held.Result.Objective!.Value, 1e-6);
        Assert.Equal((double)none.Report!["residualSumOfSquares"]!, (double)held.Report!["residualSumOfSquares"]!, 1e-6);
    }

    [Fact]
    public void Changes_address_the_rules_by_name()
    {
        static (ChangedDocument Document, Problem Problem) Apply(ChangedDocument basis, string changes) =>
            ProblemChanges.Apply(basis, new SourceLayer(Encoding.UTF8.GetBytes(changes)), "$.changes");
        var json = Json("sensor-placement", Rows("coverage[a] <= 1", "placed[b] <= 0"));
        var basis = new ChangedDocument(new SourceLayer(Encoding.UTF8.GetBytes(json)));

        var (document, problem) = Apply(basis, """
            {"variables": {"x": {"name": "x", "upper": 5}}, "constraints": {"r0": {"expression": "coverage[a] <= x"}, "r1": null}}
            """);
        var added = Apply(document, """{"sensors": {"depot": {"fixedCost": 1, "quadraticCost": 1}}}""").Problem;
        var misspelt = Assert.Throws<InvalidInputException>(() => Apply(document, """{"constraints": {"R0": null}}"""));
        var orphaned = Assert.Throws<InvalidInputException>(() => Apply(document, """{"sensors": {"a": null}}"""));

        Assert.Equal(["length", "r0"], problem.Model.Constraints.Names);
        Assert.Equal(5, Solves.SolveModel(problem.Model, Solves.Tight).Values!["coverage[a]"], 6);
        Assert.Equal("added-item", Assert.Single(added.Warnings).Code);
        Assert.Equal("$.changes.constraints.R0", misspelt.Errors[0].Place);
        Assert.Equal("$.changes.constraints.r0.expression", orphaned.Errors[0].Place);
    }

    [Fact]
    public void An_imported_system_takes_rules_in_changes()
    {
        var basis = new ChangedDocument(ProblemChanges.OpenFile(Repository.PathOf("examples/pglib-layout.json"), format: null));
        var changes = new SourceLayer("""{"variables": [{"name": "x"}]}"""u8.ToArray());

        Assert.Equal("x", ProblemChanges.Apply(basis, changes, "$").Problem.Model.Variables.Names[^1]);
    }

    [Fact]
    public void A_shift_still_knows_the_periods_of_a_schedule()
    {
        var model = Read(Json("unit-commitment", """
            "thermalUnits": {"A,7": {"maxOutput": 200, "linearCost": 1}}, "variables": [{"name": "fuel"}, {"name": "gas[2]"}]
            """)).Model;
        var values = new Dictionary<string, double> { ["on[A,7,2]"] = 1, ["fuel"] = 2, ["gas[2]"] = 3 };

        var shifted = (new StartJson(null, values, null, "$") { Shift = 1 }).For(model).Resolve([]);

        Assert.Equal(["on[A,7,1]", "fuel", "gas[1]"], shifted.Keys);
    }

    /// <summary>Each sample has every kind of variable, and the list is the first table row or paragraph with the given words.</summary>
    [Theory]
    [InlineData("sensor-placement", "networks", "The variables are `coverage", "")]
    [InlineData("network-design", "networks", "The variables are `flow", "")]
    [InlineData("facility-location", "networks", "The variables are `open", "")]
    [InlineData("sparse-regression", "regression", "The variables are", """ "constraints": [{"expression": "intercept >= 0"}] """)]
    [InlineData("ofdma", "ratios", "The variables are", "")]
    [InlineData("portfolio", "portfolios", "| Variables |", """
        "objective": "max-sharpe", "holdings": [0.6, 0.6, -0.2], "maxShort": 0.5, "maxTurnover": 1, "maxAssets": 3,
        "concentration": {"maxWeight": 0.7}, "scenarios": [[0.1, 0, 0], [0, 0.1, 0]], "maxTailLoss": 0.01
        """)]
    [InlineData("unit-commitment", "unit-commitment", "| Variables |", """
        "demand": null, "reserve": 5, "sheddingCost": 90, "surplusCost": 9, "buses": {"n": {"demand": 50}, "s": {}},
        "lines": {"l": {"from": "n", "to": "s", "reactance": 1}}, "thermalUnits": {"A": {"bus": "n", "maxOutput": 90}},
        "hydroUnits": {"H": {"bus": "s", "maxOutput": 9, "initialVolume": 5}}, "downReserve": 5, "reserveShortfallCost": 9,
        "storageUnits": {"S": {"bus": "s", "capacity": 9, "maxCharge": 5, "maxDischarge": 5}}
        """)]
    public void Each_page_lists_the_variables_of_its_template(string type, string page, string words, string fields)
    {
        var text = File.ReadAllText(Repository.PathOf($"docs/reference/{page}.md"));
        var list = Regex.Match(text, $@"{Regex.Escape(words)}.*?(\.\s|\|\n)", RegexOptions.Singleline).Value;

        var listed = Regex.Matches(list, @"`(\w+)(\[[^`]*\])?`").Select(name => Shape(name.Value.Trim('`')));

        Assert.Equal(Read(Json(type, fields)).Model.Variables.Names.Select(Shape).Distinct().Order(), listed.Order());

        static string Shape(string name) => Regex.Replace(name, @"(?<=[\[,])[^,\]]+", "_");
    }

    /// <summary>A cap on a quantity that a new binary lifts, a condition, and a pair of switches that is soft in half of the draws.</summary>
    private static string DrawRules(Random random, Model template, Result plain, string[] switches)
    {
        var used = template.Variables.Names.Where((name, at) => template.Variables.Indicators[at] >= 0 && plain.Values![name] > 0).ToArray();
        random.Shuffle(used);
        random.Shuffle(switches);
        var (first, second) = (plain.Values![used[0]], plain.Values[used[1]]);
        var penalty = random.Next(2) == 0 ? null : (double?)(0.05 * plain.Objective!.Value);
        return JsonSerializer.Serialize(new
        {
            variables = new object[]
            {
                new { name = "choice", type = "binary" },
                new { name = "spare", lower = 0, upper = first * random.NextDouble(), indicator = "choice" },
            },
            constraints = new object[]
            {
                new { name = "cap", expression = $"{used[0]} - spare", upper = first * (0.5 + 0.4 * random.NextDouble()) },
                new { expression = used[1], upper = second * (0.6 + 0.3 * random.NextDouble()), when = "choice" },
                new { name = "pair", expression = $"{switches[0]} <= {switches[1]}", penalty },
            },
        })[1..^1];
    }

    private static double? Enumerate(Model model, string[] binaries)
    {
        var objectives = Enumerable.Range(0, 1 << binaries.Length).Select(pattern => Solves.SolveModel(model, Solves.Tight with
        {
            Fix = binaries.Index().ToDictionary(binary => binary.Item, binary => (double)((pattern >> binary.Index) & 1)),
            SkipsConflict = true,
        }).Objective);
        return model.Sense == Sense.Minimize ? objectives.Min() : objectives.Max();
    }

    private static byte[] Export(Model model, string format)
    {
        using var bytes = new MemoryStream();
        ModelWriter.Write(new Reformulated(model, "A template's model.", []), format, bytes);
        return bytes.ToArray();
    }
}
