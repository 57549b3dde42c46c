using System.CommandLine;
using PerspectiveApi.Modeling;
using PerspectiveApi.Solve;

namespace PerspectiveApi.Tests;

public class SolveFlagsTests
{
    [Fact]
    public void With_no_flags_every_core_works_with_no_limit() =>
        Assert.Equal(new SolveOptions { Threads = Environment.ProcessorCount }, Read(""));

    [Fact]
    public void Every_option_has_a_flag()
    {
        var options = Read("--method ap2r-plus --diagonal large-sdp --relax --gap 1e-2 --absolute-gap=3 "
            + "--time-limit 0.5 --node-limit 1e6 --threads 7 --seed -4");

        Assert.Equal((Method.Ap2rPlus, DiagonalChoice.LargeSdp, true), (options.Method, options.Diagonal, options.Relax));
        Assert.Equal((0.01, 3, 0.5), (options.Gap, options.AbsoluteGap, options.TimeLimit));
        Assert.Equal((1_000_000, 7, -4), (options.NodeLimit, options.Threads, options.Seed));
    }

    [Fact]
    public async Task A_result_is_the_start_of_another_solve()
    {
        var (saved, problem) = (Path.GetTempFileName(), Repository.PathOf("examples/two-units.json"));
        await using (var file = new StreamWriter(saved))
            await CommandLine.Run([new SolveCommand()], ["solve", problem, "--json"], file);

        var start = Read($"--start \"{saved}\"").Start!;
        File.Delete(saved);

        Assert.Equal(["pA", "onA", "pB"], start.Keys);
        Assert.Equal(60, start["pA"], 1e-6);
    }

    [Theory]
    [InlineData("solve", "Required argument")]
    [InlineData("solve FILE --timelimit 5", "--timelimit")]
    [InlineData("solve FILE --method plain --perspective-cuts all", "makes no perspective cuts")]
    [InlineData("solve FILE --gap", "--gap")]
    [InlineData("solve FILE --gap 0,01", "--gap: Expected a number")]
    [InlineData("solve FILE --gap NaN", "--gap: The gap is a fraction")]
    [InlineData("solve FILE --time-limit -1", "--time-limit:")]
    [InlineData("solve FILE --threads 0", "--threads:")]
    [InlineData("solve FILE --threads 1.5", "whole number")]
    [InlineData("solve FILE --seed 1e10", "out of range")]
    [InlineData("solve FILE --method cut", "Did you mean 'cuts'")]
    [InlineData("solve FILE --fix {\"values\":{\"pC\":1}}", "error: --fix: $.values.pC: The model has no variable")]
    [InlineData("solve FILE --shift 1", "error: --shift: This needs --start or --fix")]
    [InlineData("solve FILE --changes {} --changes {\"variables\":{\"pC\":{}}}", "error: --changes 2: $.variables.pC: There is no")]
    [InlineData("solve FILE --state next.json", "error: --state: Only a unit commitment")]
    [InlineData("solve FILE --start earlier.json", "error: --start: earlier.json: There is no such file")]
    [InlineData("solve FILE --start FILE", "error: --start: $.name: Unknown field")]
    [InlineData("solve FILE --start {\"jobId\":\"a\"}", "unsupported: --start: Only the service has jobs")]
    [InlineData("solve FILE --start {\"status\":\"infeasible\"}", "no values to start from")]
    [InlineData("solve FILE --start {\"values\":{}} --relax", "unsupported: --start: A relaxation")]
    [InlineData("solve FILE --format gms", "unsupported: This version does not read the format 'gms'")]
    [InlineData("solve FILE --format lp --json", "error: line 1:")]
    [InlineData("solve absent\u001b[2J.json --json", "absent\\u001b[2J.json: There is no such file")]
    [InlineData("slove FILE", "slove")]
    public async Task Bad_input_exits_with_2_and_prints_only_its_cause(string line, string cause)
    {
        var (output, error) = (new StringWriter(), new StringWriter());
        var arguments = line.Split(' ').Select(word => word == "FILE" ? Repository.PathOf("examples/two-units.json") : word);

        Assert.Equal(2, await CommandLine.Run([new SolveCommand()], [.. arguments], output, error));
        Assert.Empty(output.ToString());
        Assert.Contains(cause, error.ToString());
    }

    private static SolveOptions Read(string line)
    {
        var flags = new SolveFlags();
        RootCommand command = [.. flags.All];
        return flags.Read(command.Parse(line));
    }
}
