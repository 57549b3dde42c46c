using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;
using PerspectiveApi.Formats.Json;
using PerspectiveApi.Modeling;
using PerspectiveApi.Modeling.Input;
using PerspectiveApi.Modeling.Results;

namespace PerspectiveApi.Formats.Tests;

public class OptionsAndResultJsonTests
{
    private static readonly SolveOptions Defaults = new() { TimeLimit = 600 };

    [Fact]
    public void Every_option_is_read_and_written()
    {
        const string Json = """
            {"method":"ap2r-plus","diagonal":"small-sdp","relax":true,"gap":0.01,"absoluteGap":2,"timeLimit":1.5,"nodeLimit":100,"threads":3,
            """ + """
            "workers":4,"solutions":5,"seed":-7,"perspectiveCuts":"convex","tightening":false,"boxCuts":true}
            """;
        var options = new SolveOptions
        {
            Method = Method.Ap2rPlus,
            Workers = 4,
            Solutions = 5,
            Diagonal = DiagonalChoice.SmallSdp,
            Relax = true,
            Gap = 0.01,
            AbsoluteGap = 2,
            TimeLimit = 1.5,
            NodeLimit = 100,
            Threads = 3,
            Seed = -7,
            PerspectiveCuts = PerspectiveCuts.Convex,
            Tightening = false,
            BoxCuts = true,
        };

        Assert.Equal(options, Read(Json));
        Assert.Equal(Json, Written(writer => OptionsJson.Write(writer, options)));
    }

    [Theory]
    [InlineData("null")]
    [InlineData("{}")]
    [InlineData("""{"method": null, "timeLimit": null, "threads": 1.0, "relax": false, "start": null, "fix": null}""")]
    public void What_is_not_given_keeps_its_default(string json) => Assert.Equal(Defaults, Read(json));

    [Theory]
    [InlineData("timelimit", "5", "Did you mean 'timeLimit'")]
    [InlineData("timeLimit", "-1", "seconds")]
    [InlineData("method", "\"ap2r+\"", "ap2r-plus")]
    [InlineData("gap", "5", "fraction")]
    [InlineData("absoluteGap", "-1", "0 or more")]
    [InlineData("threads", "0", "from 1 to 1024")]
    [InlineData("nodeLimit", "1.5", "whole number")]
    [InlineData("seed", "1e10", "whole number")]
    [InlineData("relax", "\"true\"", "true or false")]
    public void A_faulty_option_is_refused(string option, string value, string cause)
    {
        var error = Assert.Single(Assert.Throws<InvalidInputException>(() => Read($$"""{"{{option}}": {{value}}}""")).Errors);

        Assert.Equal($"$.options.{option}", error.Place);
        Assert.Contains(cause, error.Cause);
    }

    [Theory]
    [InlineData("""{"start": {"jobId": "a"}, "relax": true}""", "$.options.start")]
    [InlineData("""{"method": "plain", "perspectiveCuts": "all"}""", "$.options.perspectiveCuts")]
    public void An_option_that_cannot_be_honoured_is_unsupported(string json, string place) =>
        Assert.Equal(place, Assert.Throws<UnsupportedException>(() => Read(json)).Place);

    [Fact]
    public void A_start_takes_the_values_of_a_job_that_have_the_prefix_under_all_its_own()
    {
        var json = JsonElement.Parse("""{"start": {"jobId": "a", "values": {"y1": 0, "y3": 1, "x3": 5}, "prefix": "y"}}""");

        OptionsJson.Read(new JsonInput(json, "$.options"), Defaults, out var start, out _, out _);

        Assert.Equal("a", start!.JobId);
        Assert.Equal(new() { ["y1"] = 0, ["y2"] = 1, ["y3"] = 1, ["x3"] = 5 }, start.Resolve([new("x1", 8), new("y1", 1), new("y2", 1)]));
        Assert.Equal("$.options.start.prefix", Assert.Throws<InvalidInputException>(() => (start with { Prefix = "Y" }).Resolve([])).Errors[0].Place);
    }

    [Theory]
    [InlineData("{}", "")]
    [InlineData("""{"job": "a"}""", ".job")]
    [InlineData("""{"values": [1]}""", ".values")]
    [InlineData("""{"values": {"x": "1"}}""", ".values.x")]
    [InlineData("""{"values": {"x": 1, "x": 2}}""", ".values.x")]
    [InlineData("""{"values": {"": 1}}""", ".values['']")]
    public void A_faulty_start_is_refused(string start, string place) =>
        Assert.Equal($"$.options.start{place}", Assert.Throws<InvalidInputException>(() => Read($$"""{"start": {{start}} }""")).Errors[0].Place);

    [Fact]
    public void A_result_has_everything_that_is_known()
    {
        var result = new Result
        {
            Status = Status.Feasible,
            Limit = Limit.Time,
            Relaxed = true,
            Objective = 136,
            Bound = 102,
            Gap = 0.25,
            Values = new Dictionary<string, double> { ["X1"] = 8, ["y"] = -0.0 },
            Duals = new Duals(new Dictionary<string, double> { ["demand"] = 32 }, new Dictionary<string, double> { ["one"] = -120 }),
            Check = new Check(0),
            Statistics = new Statistics(Method.P2r, "dense", 2, 100, 5, 0.5) { Phases = [new Phase("tree", 1, 0.25)] },
            Warnings = [new Warning("a", "First.", "$.x"), new Warning("b", "Second.")],
            SolverVersion = "1.2.3",
        };

        Assert.Equal(
            """
            {"status":"feasible","limit":"time","relaxed":true,"objective":136,"bound":102,"gap":0.25,"report":{"count":1},
            "values":{"X1":8,"y":0},"duals":{"fixed":{"demand":32},"relaxation":{"one":-120}},"check":{"maxViolation":0},
            "statistics":{"method":"p2r","engine":"dense","blocks":2,"rootBound":100,"nodes":5,"seconds":0.5,
            "phases":[{"name":"tree","calls":1,"seconds":0.25}]},
            "warnings":[{"code":"a","message":"First.","path":"$.x"},{"code":"b","message":"Second."}],"solverVersion":"1.2.3"}
            """.ReplaceLineEndings(""),
            Written(writer => ResultJson.Write(writer, result, new JsonObject { ["count"] = 1 })));
    }

    [Fact]
    public void What_is_not_known_is_absent()
    {
        var result = new Result
        {
            Status = Status.NoSolution,
            Bound = double.NegativeInfinity,
            Duals = new Duals(null, null),
            Statistics = new Statistics(Method.Auto, "dense", 0, null, 0, 1),
            SolverVersion = "1",
        };

        Assert.Equal(
            """{"status":"no-solution","statistics":{"method":"auto","engine":"dense","blocks":0,"nodes":0,"seconds":1,"phases":[]},"warnings":[],"solverVersion":"1"}""",
            Written(writer => ResultJson.Write(writer, result, null)));
    }

    private static SolveOptions Read(string json) =>
        OptionsJson.Read(new JsonInput(JsonElement.Parse(json), "$.options"), Defaults, out _, out _, out _);

    private static string Written(Action<Utf8JsonWriter> write)
    {
        var stream = new MemoryStream();
        using (var writer = new Utf8JsonWriter(stream))
            write(writer);
        return Encoding.UTF8.GetString(stream.ToArray());
    }
}
