using PerspectiveApi.Modeling;
using PerspectiveApi.Modeling.Results;
using PerspectiveApi.Service.Comparisons;
using PerspectiveApi.Service.Results;

namespace PerspectiveApi.Service.Tests;

public sealed class ComparisonStatisticsTests
{
    private const double TimeLimit = 63;

    /// <summary>
    /// Every optimum is 100. On p1 to p3, seconds + 1 are 8, 64, 1 against 2, 4, 8, with cube roots of 8 and 4; nodes + 100 are 400, 1600, 100
    /// against 100, 200, 400, with cube roots of 400 and 200. Nobody solves p4, which so counts only in the profiles and root gaps.
    /// </summary>
    private static readonly ComparisonRun[] Worked =
    [
        Solved("p1", "off", seconds: 7, nodes: 300, root: 60), Solved("p1", "on", seconds: 1, nodes: 0, root: 90),
        TimedOut("p2", "off", nodes: 1500, root: 80, objective: 120), Solved("p2", "on", seconds: 3, nodes: 100, root: 90),
        Solved("p3", "off", seconds: 0, nodes: 0, root: 100), Solved("p3", "on", seconds: 7, nodes: 300, root: 100),
        TimedOut("p4", "off", nodes: 9, root: 80, objective: 100), TimedOut("p4", "on", nodes: 9, root: 85, objective: null),
    ];

    [Fact]
    public void The_figures_match_those_worked_by_hand()
    {
        var summary = Summarise(Worked);
        var (off, on) = (summary["off"], summary["on"]);

        Assert.Equal((4, 2, 2, 3, null, null), (off.Runs, off.Solved, off.Limit, off.Compared, off.Wins, off.GapClosed));
        Assert.Equal((4, 3, 1, 3, 2, 1), (on.Runs, on.Solved, on.Limit, on.Compared, on.Wins, on.Losses));
        AssertClose([7, 300, 1, 0.2], off.MeanSeconds, off.MeanNodes, off.RelativeSeconds, off.RootGap);
        AssertClose([3, 100, 3.0 / 7, 0.0875], on.MeanSeconds, on.MeanNodes, on.RelativeSeconds, on.RootGap);

        // 30 of 40, 10 of 20 and 5 of 20. On p3 there is no gap to close.
        AssertClose([0.5], on.GapClosed);
        Assert.Equal([new(1, 0.25), new(7, 0.5)], off.TimeProfile);
        Assert.Equal([new(1, 0.5), new(700, 0.75)], on.TimeProfile);
        Assert.Equal([new(1, 0.25), new(300, 0.5)], off.NodeProfile);
    }

    [Fact]
    public void A_variant_that_applies_nowhere_changes_no_other_figure()
    {
        var misfits = Worked.Where(run => run.Variant == "on")
            .Select(run => new ComparisonRun(run.ProblemId, null, "misfit", 0) { Outcome = ComparisonRun.NotApplicable });

        var summary = Summarise([.. Worked, .. misfits]);

        Assert.Equivalent(Summarise(Worked)["on"], summary["on"], strict: true);
        Assert.Equal((4, 0, null, null),
            (summary["misfit"].NotApplicable, summary["misfit"].Compared, summary["misfit"].MeanSeconds, summary["misfit"].Wins));
    }

    [Fact]
    public void A_variant_whose_mean_flatters_it_has_a_caveat()
    {
        string[] problems = ["p1", "p2", "p3", "p4", "p5", "p6"];
        ComparisonRun[] steady = [.. problems.Select(problem => Solved(problem, "off", seconds: 5, nodes: 1, root: 90))];
        (string? Off, string? On) CaveatsBeside(Func<string, ComparisonRun> rival)
        {
            var summary = Summarise([.. steady, .. problems.Select(rival)]);
            return (summary["off"].Caveat, summary["on"].Caveat);
        }

        ComparisonRun Quick(string problem) => Solved(problem, "on", seconds: 1, nodes: 1, root: 90);
        ComparisonRun QuickOnTwo(string problem, string otherwise) =>
            problem is "p1" or "p2" ? Quick(problem) : Quick(problem) with { Outcome = otherwise };

        Assert.Equal((null, null), CaveatsBeside(Quick));
        Assert.Equal((null, "It solved nothing."), CaveatsBeside(problem => TimedOut(problem, "on", nodes: 1, root: 90, objective: null)));
        Assert.Equal((null, "It has a result on only 2 of 6 instances."), CaveatsBeside(problem => QuickOnTwo(problem, ComparisonRun.NotApplicable)));
        Assert.Equal((null, "It solved 2, where another variant solved 6."), CaveatsBeside(problem => QuickOnTwo(problem, ComparisonRun.Limited)));
        Assert.Equal((null, null), CaveatsBeside(problem => QuickOnTwo(problem, ComparisonRun.Cancelled)));
        var (off, on) = CaveatsBeside(problem => Quick(problem) with { Limits = "timeLimit=2 gap=0.5" });
        Assert.StartsWith("It ran under timeLimit=63 gap=0.0001, and", off, StringComparison.Ordinal);
        Assert.StartsWith("It ran under timeLimit=2 gap=0.5, and", on, StringComparison.Ordinal);
    }

    [Fact]
    public void A_cancelled_run_counts_neither_in_the_table_nor_in_the_profile()
    {
        var on = Summarise([.. Worked[..5], Worked[5] with { Outcome = ComparisonRun.Cancelled }])["on"];

        Assert.Equal((3, 2, 2, 1, 2), (on.Runs, on.Counted, on.Solved, on.Cancelled, on.Shared));
        Assert.Equal([new(1, 1)], on.TimeProfile);
    }

    [Theory]
    [InlineData(1.24, 0)]
    [InlineData(1.25, 1)]
    public void A_win_takes_a_quarter_more_time(double seconds, int wins) =>
        Assert.Equal(wins, Summarise([Solved("p", "off", seconds, 1, 100), Solved("p", "on", 1, 1, 100)])["on"].Wins);

    [Theory]
    [InlineData(Sense.Minimize, Status.NoSolution, 101.0, "'on' gave the bound 101, but 'off' found a solution of 100.")]
    [InlineData(Sense.Maximize, Status.NoSolution, 99.0, "'on' gave the bound 99, but 'off' found a solution of 100.")]
    [InlineData(Sense.Minimize, Status.Infeasible, null, "'on' found the problem infeasible, but 'off' found a solution of 100.")]
    [InlineData(Sense.Minimize, Status.Unbounded, null, "'off' gave the bound 100, but 'on' found the problem unbounded.")]
    [InlineData(Sense.Maximize, Status.NoSolution, 101.0, null)]
    [InlineData(Sense.Minimize, Status.NoSolution, 100.0001, null)]
    public void Answers_that_cannot_both_be_right_are_flagged_and_left_out(Sense sense, Status status, double? bound, string? contradiction)
    {
        ComparisonRun[] given =
            [Solved("p", "off", 1, 1, 100), Run("p", "on", status, bound is null ? null : "time", null, bound, null, 1, 1)];

        var runs = CrossCheck.Apply(given, new Dictionary<string, ObjectiveScale> { ["p"] = new(sense, 1e-4) });

        Assert.All(runs, run => Assert.Equal(contradiction, run.Contradiction));
        var summary = ComparisonStatistics.Summarise(runs, ["off", "on"], "off")["on"];
        Assert.Equal(contradiction is null ? (0, 1) : (1, 0), (summary.Contradictions, summary.Compared));
    }

    private static OrderedDictionary<string, VariantSummary> Summarise(ComparisonRun[] runs) => ComparisonStatistics.Summarise(
        CrossCheck.Apply(runs, runs.Select(run => run.ProblemId).Distinct().ToDictionary(id => id, _ => new ObjectiveScale(Sense.Minimize, 1e-4))),
        runs.Select(run => run.Variant).Distinct(),
        "off");

    private static ComparisonRun Solved(string problem, string variant, double seconds, long nodes, double root) =>
        Run(problem, variant, Status.Optimal, null, 100, 100, root, nodes, seconds);

    /// <summary>As a real solve does, it stops a little after its limit.</summary>
    private static ComparisonRun TimedOut(string problem, string variant, long nodes, double root, double? objective) =>
        Run(problem, variant, objective is null ? Status.NoSolution : Status.Feasible, "time", objective, 95, root, nodes, TimeLimit + 0.7);

    private static ComparisonRun Run(
        string problem, string variant, Status status, string? limit, double? objective, double? bound, double? root, long nodes, double seconds)
    {
        var result = ServiceJson.Write(new { status, limit, objective, bound, statistics = new { rootBound = root, nodes, seconds } });
        return new ComparisonRun(problem, null, variant, 0).EndedWith(ResultRows.ReadSummary(result), new SolveOptions { TimeLimit = TimeLimit });
    }

    private static void AssertClose(double[] expected, params double?[] actual) =>
        Assert.All(expected.Zip(actual), pair => Assert.Equal(pair.First, pair.Second!.Value, 1e-9));
}
