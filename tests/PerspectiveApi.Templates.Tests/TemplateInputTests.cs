using System.Text;
using PerspectiveApi.Modeling.Input;

namespace PerspectiveApi.Templates.Tests;

public sealed class TemplateInputTests
{
    /// <summary>Each case is an example with one piece of its text replaced.</summary>
    [Theory]
    [InlineData("sensor-placement", "\"length\": 12", "\"length\": 0", "length", "above 0")]
    [InlineData("sensor-placement", "\"mill\"", "\"lock\"", "sensors.lock", "given twice")]
    [InlineData("sensor-placement", "\"mill\"", "\"\"", "sensors['']", "1 to 240 characters")]
    [InlineData("sensor-placement", "maxCoverage", "maxCoverge", "sensors.weir.maxCoverge", "Did you mean 'maxCoverage'")]
    [InlineData("sensor-placement", "Cost\": 2}", "Cost\": -2}", "sensors.lock.quadraticCost", "0 or more")]
    [InlineData("sensor-placement", "45", "1e300", "sensors.mill.fixedCost", "at most 1e30")]
    [InlineData("sensor-placement", "\"length\": 12", "\"maxSensors\": 1.5", "maxSensors", "whole number")]
    [InlineData("sensor-placement", "\"length\": 12", "\"budget\": -1", "budget", "A budget is 0 or more")]
    [InlineData("sensor-placement", "\"length\": 12", "\"groups\": {\"g\": {\"sensors\": [\"wier\"]}}", "groups.g.sensors[0]", "no sensor 'wier'")]
    [InlineData("sensor-placement", "\"length\": 12", "\"groups\": {\"g\": {\"sensors\": [\"weir\", \"weir\"]}}", "groups.g.sensors[1]", "twice")]
    [InlineData("sensor-placement", "\"length\": 12", "\"groups\": {\"g\": {\"sensors\": []}}", "groups.g.sensors", "at least one member")]
    [InlineData("network-design", "-6", "-7", "nodes", "do not balance: the nodes supply 10 and demand 11")]
    [InlineData("network-design", "\"to\": \"junction\"", "\"to\": \"juncton\"", "arcs.main.to", "no node 'juncton'. Did you mean 'junction'")]
    [InlineData("network-design", "\"to\": \"junction\"", "\"to\": \"well\"", "arcs.main.to", "two different nodes")]
    [InlineData("network-design", "\"to\": \"junction\",", "", "arcs.main.to", "required")]
    [InlineData("network-design", "\"capacity\": 8", "\"capacity\": -8", "arcs['north spur'].capacity", "A capacity is 0 or more")]
    [InlineData("network-design", "\"capacity\": 8", "\"capacity\": 8, \"minFlow\": 9, \"alwaysOpen\": true", "arcs['north spur'].minFlow", "open")]
    [InlineData("network-design", "\"type\": \"network-design\",", "", "nodes", "add \"type\": \"network-design\"")]
    [InlineData("facility-location", "\"fixedCost\": 10", "\"capacity\": -1", "facilities.east.capacity", "A capacity is 0 or more")]
    [InlineData("facility-location", "\"west\": 5", "\"wets\": 5", "customers.hill.linearCosts.wets", "no facility 'wets'")]
    [InlineData("facility-location", "\"west\": 5", "\"centre\": 5", "customers.hill.linearCosts.centre", "given twice")]
    [InlineData("facility-location", "\"east\": 12", "\"east\": -12", "customers.market.quadraticCosts.east", "0 or more")]
    [InlineData("facility-location", "\"demand\": 30", "\"demand\": -30", "customers.hill.demand", "0 or more")]
    public void A_fault_is_named_with_its_path(string example, string before, string after, string path, string cause)
    {
        var text = File.ReadAllText(Repository.PathOf($"examples/{example}.json"));

        Portfolios.AssertRefused(() => Read(text.Replace(before, after, StringComparison.Ordinal)), path, cause);
    }

    [Fact]
    public void An_empty_list_is_refused() =>
        Portfolios.AssertRefused(() => Read("""{"type": "sensor-placement", "sensors": {}}"""), "sensors", "at least one sensor");

    [Fact]
    public void Two_shares_cannot_have_one_name() => Portfolios.AssertRefused(
        () => Read("""
            {"type": "facility-location", "facilities": {"a": {}, "a,b": {}},
             "customers": {"b,c": {"linearCosts": {"a": 1}}, "c": {"linearCosts": {"a,b": 1}}}}
            """),
        "customers.c",
        "'share[a,b,c]'");

    [Fact]
    public void Supplies_may_differ_by_rounding() => Assert.Equal(
        ["balance[a]", "balance[b]", "balance[c]"],
        Read("""
            {"type": "network-design", "nodes": {"a": {"supply": 0.3}, "b": {"supply": -0.1}, "c": {"supply": -0.2}},
             "arcs": {"1": {"from": "a", "to": "b"}}}
            """).Model.Constraints.Names);

    [Theory]
    [InlineData("dimacs", "", 1, "no line 'p min")]
    [InlineData("dimacs", "c\nn 1 1", 2, "must come before")]
    [InlineData("dimacs", "p min 2 1\r\n\r\na 1 3 0 1 1", 3, "a node from 1 to 2, but found '3'")]
    [InlineData("dimacs", "p min 2 1\ra 1 2 0 -1 1", 2, "a capacity from 0")]
    [InlineData("dimacs", "p min 2 1\na 1 2 0 1\nn 1 0", 2, "a cost, but the line ends")]
    [InlineData("dimacs", "p min 2 1\na 1 2 0 1 1 7", 2, "nothing after the cost, but found '7'")]
    [InlineData("dimacs", "p min 2 1\na 1 2 0 1 1,5", 2, "no comma")]
    [InlineData("dimacs", "p min 2 1\na 1 2 2 1 1", 2, "exceeds the capacity")]
    [InlineData("dimacs", "c\np min 2 2\na 1 2 0 1 1", 2, "announces 2 arcs, but the file has 1")]
    [InlineData("dimacs", "p min 2 1\na 1 2 0 1 1\na 1 2 0 1 1", 3, "one arc more")]
    [InlineData("dimacs", "p min 2 1\nn 1 1\nn 1 1", 3, "given twice")]
    [InlineData("dimacs", "p min 2 1\nn 1 1\na 1 2 0 1 1", 1, "supply 1 and demand 0")]
    [InlineData("orlib-facility", "2000000000 2000000000\n1 1", 2, "a capacity for facility 2, but the file ends")]
    [InlineData("orlib-facility", "1.5 1", 1, "whole number")]
    [InlineData("orlib-facility", "1 1\n-5 1\n1 1", 2, "a capacity for facility 1 from 0")]
    [InlineData("orlib-facility", "1 1\n5 1\n1\nnan", 4, "a cost for customer 1, but found 'nan'")]
    [InlineData("orlib-facility", "1 1\n5 1\n1 1\n\n1", 5, "nothing after")]
    public void A_fault_in_a_file_is_named_with_its_line(string format, string text, int line, string cause)
    {
        var error = Assert.Single(Assert.Throws<InvalidInputException>(() => Read(text, format)).Errors);

        Assert.Equal($"line {line}", error.Place);
        Assert.Contains(cause, error.Cause);
    }

    [Fact]
    public void Another_dimacs_problem_is_unsupported() =>
        Assert.Equal("line 1", Assert.Throws<UnsupportedException>(() => Read("p max 2 1", "dimacs")).Place);

    [Theory]
    [InlineData("dimacs", "\uFEFFc é\r\n P MIN 2000000000 1\r\n\ta\t7 9 0 1e1 +2.\r\n\u001a", "flow[1] balance[7] balance[9]")]
    [InlineData("orlib-facility", "\uFEFF 2 1\r capacity 7500.\r 3 1 4\r 1\r2", "open[1] open[2] share[1,1] share[2,1] demand[1] capacity[2]")]
    [InlineData("orlib-facility", "1 1 4 1 4 1", "open[1] share[1,1] demand[1]")]
    public void A_file_is_read_however_it_is_laid_out(string format, string text, string names)
    {
        var model = Read(text, format).Model;

        Assert.Equal(names, string.Join(' ', model.Variables.Names.Concat(model.Constraints.Names)));
    }

    [Theory]
    [InlineData("a.dmx", "dimacs"), InlineData("a.MIN.gz", "dimacs"), InlineData("a.ufl", "orlib-facility")]
    [InlineData("data/capa.txt.gz", "orlib-facility"), InlineData("prices.txt", "csv"), InlineData("notes.doc", "doc")]
    public void The_name_of_a_file_tells_its_format(string path, string format) => Assert.Equal(format, ProblemFile.FormatOf(path));

    private static Problem Read(string text, string format = "json") => ProblemReader.Read(Encoding.UTF8.GetBytes(text), format, "$.problem");
}
