using System.Globalization;
using System.Text.Json;
using PerspectiveApi.Modeling.Results;
using PerspectiveApi.Solve;
using PerspectiveApi.Templates;
using PerspectiveApi.Templates.Generation;

namespace PerspectiveApi.Tests;

/// <summary>The sensor, network and facility templates, from their text to their report.</summary>
public class TemplateSolveTests
{
    /// <summary>The weir is at its limit, and the other two share the 9 that remain at the marginal cost 12.</summary>
    [Fact]
    public void Sensors_are_placed_by_the_knapsack_engine()
    {
        var solved = Solved.Example("sensor-placement.json");

        solved.AssertOptimal(98, "knapsack");
        Assert.Equal("bridge 6 56; lock 3 28; weir 3 14", solved.Table("sensors"));
        Assert.Equal((35, 63), (solved.Figure("fixedCost"), Math.Round(solved.Figure("coverageCost"), 6)));
        Assert.Equal(12, solved.Result.Duals!.Fixed!["length"], 1e-6);
    }

    /// <summary>A set of sensors covers the length 1 for Σ fixed + 1 / Σ (1 / quadratic).</summary>
    [Theory, InlineData("h"), InlineData("l"), InlineData("partition")]
    public void Generated_sensors_agree_with_enumeration(string kind)
    {
        for (var seed = 1; seed <= 3; seed++)
        {
            var bytes = Generate("sensor", new GeneratorOptions { Size = 9, Class = kind, Seed = seed });
            var sensors = JsonElement.Parse(bytes).GetProperty("sensors").EnumerateObject().Select(sensor => sensor.Value).ToList();
            var best = Enumerable.Range(1, 511).Select(set => sensors.Where((_, sensor) => ((set >> sensor) & 1) == 1).ToList()).Min(set =>
                set.Sum(sensor => sensor.GetProperty("fixedCost").GetDouble())
                + 1 / set.Sum(sensor => 1 / sensor.GetProperty("quadraticCost").GetDouble()));

            Solved.Of(ProblemReader.Read(bytes)).AssertOptimal(best, "knapsack");
        }
    }

    /// <summary>Along an arc within its bounds, the potential rises by linearCost + 2·quadraticCost·flow: by 3, then by 4 and 3.</summary>
    [Fact]
    public void A_network_is_designed_by_the_flow_engine()
    {
        var solved = Solved.Example("network-design.json");

        solved.AssertOptimal(83, "flow");
        Assert.Equal("main well junction 10 40; north spur junction north 6 25; south spur junction south 4 18", solved.Table("arcs"));
        Assert.Equal("well 10 0; junction 0 3; north -6 7; south -4 6", solved.Table("nodes"));
        Assert.Matches(@"Node +Supply +Potential\r?\nwell +10 +0", Summary.Of(solved.Result, solved.Report));
    }

    /// <summary>The old arc costs 5 anyway, and alone 5 + 16. With the new one at its least flow, it is 5 + 1 + 2 + 9.</summary>
    [Fact]
    public void An_arc_may_be_always_open_or_have_a_least_flow()
    {
        var solved = Solved.Of(Network("""
            "old": {"from": "a", "to": "b", "alwaysOpen": true, "fixedCost": 5, "quadraticCost": 1},
            "new": {"from": "a", "to": "b", "minFlow": 3, "fixedCost": 2, "quadraticCost": 1},
            "on": {"from": "b", "to": "c"}, "unused": {"from": "c", "to": "a", "linearCost": 1}
            """));

        solved.AssertOptimal(17);
        Assert.Equal("old a b 1 6; new a b 3 11; on b c 3 0", solved.Table("arcs"));
        Assert.DoesNotContain("open[old]", solved.Result.Values!.Keys);
    }

    /// <summary>The fixed arcs take 2 of a count and 5 of a budget. The others cost 12 with 2 each, 14 with 1 and 3, and 18 alone.</summary>
    [Theory]
    [InlineData(""" "maxArcs": 4 """, 17)]
    [InlineData(""" "maxArcs": 3 """, 23)]
    [InlineData(""" "budget": 7 """, 23)]
    [InlineData(""" "groups": {"g": {"arcs": ["left", "right"], "maxArcs": 1}} """, 23)]
    [InlineData(""" "groups": {"g": {"arcs": ["left", "on"], "capacity": 4}} """, 19)]
    public void A_network_keeps_its_counts_budgets_and_shared_capacities(string limit, double cost) => Solved.Of($$"""
        {"type": "network-design", {{limit}}, "nodes": {"a": {"supply": 4}, "b": {"supply": -1}, "c": {"supply": -3} },
         "arcs": {"left": {"from": "a", "to": "b", "fixedCost": 2, "quadraticCost": 1},
                  "right": {"from": "a", "to": "b", "fixedCost": 2, "quadraticCost": 1},
                  "on": {"from": "b", "to": "c", "alwaysOpen": true, "fixedCost": 5},
                  "back": {"from": "c", "to": "a", "alwaysOpen": true, "linearCost": 1} } }
        """).AssertOptimal(cost, "flow");

    [Theory]
    [InlineData(""" "1": {"from": "a", "to": "b"} """, "the node 'c': the net demand there is 3, and no arc leads there.")]
    [InlineData(
        """ "1": {"from": "a", "to": "b", "capacity": 2.5}, "2": {"from": "b", "to": "c"} """,
        "the nodes 'c', 'b': the net demand there is 4, and the arc '1' can bring at most 2.5.")]
    [InlineData(
        """
        "1": {"from": "a", "to": "b"}, "2": {"from": "b", "to": "c", "capacity": 1}, "3": {"from": "a", "to": "c", "capacity": 3},
        "4": {"from": "c", "to": "a", "minFlow": 2, "alwaysOpen": true}, "5": {"from": "a", "to": "c", "minFlow": 9, "capacity": 8}
        """,
        "the node 'c': the net demand there is 5, and the arcs '2', '3' can bring at most 4.")]
    public void Too_little_capacity_names_the_nodes_that_are_cut_off(string arcs, string cause) =>
        Solved.Of(Network(arcs)).AssertShortfall($"Too little capacity cuts off {cause}");

    [Fact]
    public void Capacity_is_not_blamed_for_a_least_flow()
    {
        var result = Solved.Of(Network(""" "1": {"from": "a", "to": "b", "minFlow": 5, "capacity": 9}, "2": {"from": "b", "to": "c"} """)).Result;

        Assert.Equal(Status.Infeasible, result.Status);
        Assert.Empty(result.Warnings);
    }

    [Fact]
    public void Sensors_that_fall_short_say_by_how_much() =>
        Solved.Of("""{"type": "sensor-placement", "sensors": {"a": {"maxCoverage": 0.25}, "b": {"minCoverage": 2}}}""")
            .AssertShortfall("All the sensors together cover at most 0.25 of the length 1.");

    /// <summary>The market is shared in inverse proportion to its quadratic costs.</summary>
    [Fact]
    public void Facilities_are_located_by_the_facility_engine()
    {
        var solved = Solved.Example("facility-location.json");

        solved.AssertOptimal(39, "facility");
        Assert.Equal("east 2 53.3333; west 2 36.6667", solved.Table("facilities"));
        Assert.Equal("harbour east 1 4; market east 0.666667 5.33333; market west 0.333333 2.66667; hill west 1 5", solved.Table("assignments"));
        Assert.Equal(22, solved.Figure("fixedCost"));
    }

    /// <summary>Neither can serve all 90. The first has room for 50, so half of the second customer moves, for 6 more.</summary>
    [Fact]
    public void A_capacity_splits_a_customer()
    {
        var solved = Solved.Example("warehouses.cap");

        solved.AssertOptimal(49, "branch-and-cut");
        Assert.Equal("1 2 50; 2 2 40", solved.Table("facilities"));
    }

    [Theory]
    [InlineData("{}", "No facility can serve the customer 'x': a facility serves only where it has a cost.")]
    [InlineData("""{"a": 1}""", "Too little capacity cuts off the customer 'x': the demand there is 2, and the facility 'a' can serve at most 1.")]
    public void Too_little_capacity_names_the_customers_that_are_cut_off(string costs, string message) => Solved.Of($$$"""
        {"type": "facility-location", "facilities": {"a": {"capacity": 1}, "b": {"fixedCost": 2}},
         "customers": {"y": {"linearCosts": {"a": 1, "b": 2}}, "x": {"linearCosts": {{{costs}}}, "demand": 2}} }
        """).AssertShortfall(message);

    /// <summary>One unit must go from 2 to 5 for 6. Of the rest, the hub takes 6 from plant 1 and 2 from plant 2.</summary>
    [Fact]
    public void A_dimacs_lower_bound_always_holds()
    {
        var solved = Solved.Example("shipping.dmx");

        solved.AssertOptimal(32);
        Assert.Equal("1 1 3 6 6; 2 2 3 2 4; 3 3 4 5 5; 4 3 5 3 6; 5 1 4 1 5; 6 2 5 1 6", solved.Table("arcs"));
    }

    [Theory]
    [InlineData("network", "h-h", null, "flow")]
    [InlineData("network", "l-l", "nodes", "flow")]
    [InlineData("facility", null, null, "facility")]
    [InlineData("mean-variance", "-", null, "dense")]
    public void Generated_problems_are_feasible_and_find_their_engine(string family, string? kind, string? shape, string engine)
    {
        for (var seed = 1; seed <= 4; seed++)
        {
            var bytes = Generate(family, new GeneratorOptions { Size = 20, Class = kind, Shape = shape, Seed = seed });
            var result = Solved.Of(ProblemReader.Read(bytes), gap: 0.01).Result;

            Assert.Equal((Status.Optimal, engine), (result.Status, result.Statistics.Engine));
        }
    }

    [Fact]
    public void The_or_library_files_reach_their_published_optima()
    {
        var folder = Repository.PublicData("orlib-facility-location");
        var rows = File.ReadLines(Path.Combine(folder, "known-values.csv")).Skip(1).Select(line => line.Split(',')).ToList();

        Assert.NotEmpty(rows);
        foreach (var row in rows)
        {
            var file = Array.Find([$"{row[0]}.txt", $"{row[0]}.txt.gz"], name => File.Exists(Path.Combine(folder, name)))!;
            Solved.Of(ProblemReader.ReadFile(Path.Combine(folder, file)), gap: 1e-8)
                .AssertOptimal(double.Parse(row[3], CultureInfo.InvariantCulture), "facility");
        }
    }

    /// <summary>None is published. Successive shortest paths give the same values as the simplex method.</summary>
    [Theory, InlineData("sample", 9), InlineData("Network3", 12_909_051), InlineData("Network1", 250_408_004)]
    public void The_dimacs_files_reach_their_optima(string name, double optimum) =>
        Solved.Of(ProblemReader.ReadFile(Repository.PublicData($"min-cost-flow/{name}.dmx"))).AssertOptimal(optimum);

    private static string Network(string arcs) =>
        $$$"""{"type": "network-design", "nodes": {"a": {"supply": 4}, "b": {"supply": -1}, "c": {"supply": -3}}, "arcs": { {{{arcs}}} }}""";

    private static byte[] Generate(string family, GeneratorOptions options)
    {
        var output = new MemoryStream();
        Generators.Write(family, options, output);
        return output.ToArray();
    }
}
