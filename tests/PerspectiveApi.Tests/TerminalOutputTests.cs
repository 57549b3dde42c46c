using System.Text;
using System.Text.Json.Nodes;
using PerspectiveApi.Modeling;
using PerspectiveApi.Modeling.Results;
using PerspectiveApi.Solve;
using PerspectiveApi.Templates;

namespace PerspectiveApi.Tests;

public class TerminalOutputTests
{
    private static readonly Result Empty = new()
    {
        Status = Status.NoSolution,
        Statistics = new Statistics(Method.Auto, "dense", 1, null, 1200, 1.5),
        SolverVersion = "1",
    };

    [Fact]
    public void A_conflict_is_listed_in_the_summary_and_as_csv()
    {
        var conflict = new Conflict(["budget"], [new("x", null, 0.4), new("y", 1, 2)], ["pair"], Minimal: true);
        var duals = new Duals(new Dictionary<string, double> { ["a"] = 2 }, new Dictionary<string, double> { ["b"] = -1.5 });
        var result = Empty with { Status = Status.Infeasible, Conflict = conflict };

        Assert.EndsWith(
            "each is needed for that\nRow       budget\nSet       pair\nBound     x <= 0.4\nBound     1 <= y <= 2\n",
            Summary.Of(result, null).ReplaceLineEndings("\n"));
        Assert.EndsWith("bound,\"x\",,0.4\r\nbound,\"y\",1,2\r\n", Table(result, "conflict"));
        Assert.Equal("\uFEFFvariable,value\r\n", Table(result, "values"));
        Assert.Equal(
            "\uFEFFconstraint,fixed,relaxation\r\n\"b\",,-1.5\r\n\"a\",2,\r\n",
            Table(Empty with { Duals = duals }, "duals"));

        static string Table(Result result, string table) => Encoding.UTF8.GetString(ResultCsv.Write(result, table));
    }

    [Fact]
    public void A_summary_has_the_outcome_and_what_is_not_0()
    {
        var result = Empty with
        {
            Status = Status.Feasible,
            Limit = Limit.Time,
            Objective = 200,
            Bound = 199,
            Gap = 0.005,
            Values = new Dictionary<string, double> { ["power"] = 1 / 3.0, ["off"] = 0 },
            Duals = new Duals(
                new Dictionary<string, double> { ["demand"] = 32, ["slack"] = 0 },
                new Dictionary<string, double> { ["demand"] = 30, ["one"] = -5 }),
            Warnings = [new Warning("forced-off", "It is off.", "line 3")],
        };

        Assert.Equal(
            """
            Status     feasible (stopped by the time limit)
            Objective  200
            Bound      199
            Gap        0.5%
            Time       1.500 s
            Search     1,200 nodes, 1 on/off block, engine dense

            Variable  Value
            power     0.333333333
            Every other variable is 0.

            Row     Fixed dual  Relaxation dual
            demand  32          30
            one     -           -5

            warning: line 3: It is off. [forced-off]

            """.ReplaceLineEndings(),
            Summary.Of(result, null));
    }

    [Fact]
    public void A_report_is_laid_out_by_its_shape_and_a_long_table_is_cut()
    {
        var holdings = Enumerable.Range(1, 53).Select(number => new JsonObject { ["asset"] = $"A{number}", ["weight"] = 0.25 });
        var text =
            Summary.Of(Empty, new JsonObject { ["holdings"] = new JsonArray([.. holdings]), ["count"] = 53, ["expectedReturn"] = 0.07 });

        Assert.Contains("Asset  Weight\nA1     0.25\n", text.ReplaceLineEndings("\n"));
        Assert.EndsWith(
            "A50    0.25\n... and 3 more, which --json lists.\n\nCount            53\nExpected return  0.07\n",
            text.ReplaceLineEndings("\n"));
        Assert.DoesNotContain("Objective", text);
    }

    [Fact]
    public void Names_cannot_steer_the_terminal()
    {
        const string Name = "a\u001b[2J\r\u009b\u202eé";
        var named = new Dictionary<string, double> { [Name] = 1 };
        var text =
            Summary.Of(Empty with { Values = named, Duals = new Duals(named, null), Warnings = [new Warning("code", Name, Name)] }, null);

        Assert.Equal(4, text.Split(@"a\u001b[2J\u000d\u009b\u202eé").Length - 1);
    }

    [Fact]
    public void Progress_fits_the_terminal_and_leaves_only_its_log_behind()
    {
        var terminal = new StringWriter { NewLine = "\n" };
        using (var progress = new ProgressLine(terminal, () => 40))
        {
            progress.Report(new SolveProgress(null, 1, null, 0, 0.1));
            progress.Report(new SolveProgress(2, 1, 0.5, 10, 0.2, "Found\u0007 one."));
            Assert.Equal(["   0.2 s  Found\\u0007 one.", "   0.2 s  gap 50%  best 2  bound 1  n"], Screen(terminal));
        }

        Assert.Equal(["   0.2 s  Found\\u0007 one.", ""], Screen(terminal));
    }

    /// <summary>What stays visible when each carriage return goes back to the start of its line.</summary>
    private static IEnumerable<string> Screen(StringWriter terminal) => terminal.ToString().Split('\n')
        .Select(line => line.Split('\r').Aggregate((shown, next) => next + shown[Math.Min(next.Length, shown.Length)..]).TrimEnd());
}
