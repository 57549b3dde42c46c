using System.Globalization;
using System.Text;
using PerspectiveApi.Ampl;
using PerspectiveApi.Formats.Sol;
using PerspectiveApi.Modeling;
using PerspectiveApi.Modeling.Results;

namespace PerspectiveApi.Tests;

public sealed class AmplTests : IDisposable
{
    /// <summary>
    /// Minimise 2a² + 3b² + 8y + 5z with a + b = 10, a ≤ 10y, b ≤ 10z and y + z ≤ 2. At a = 6 and b = 4 both marginal costs are 24,
    /// and the cost is 133.
    /// </summary>
    private const string TwoUnits = """
        g3 1 1 0
         4 4 1 0 1
         0 1
         0 0
         0 2 0
         0 0 0 1
         2 0 0 0 0
         8 2
         0 0
         0 0 0 0 0
        O0 0
        o0
        o2
        n2
        o5
        v0
        n2
        o2
        n3
        o5
        v1
        n2
        r
        1 2
        4 10
        1 0
        1 0
        b
        2 0
        2 0
        0 0 1
        0 0 1
        J0 2
        2 1
        3 1
        J1 2
        0 1
        1 1
        J2 2
        0 1
        2 -10
        J3 2
        1 1
        3 -10
        G0 2
        2 8
        3 5

        """;

    private readonly DirectoryInfo folder = Directory.CreateTempSubdirectory();

    private string Stub => Path.Combine(folder.FullName, "a model.v1");

    public void Dispose() => folder.Delete(recursive: true);

    [Theory]
    [InlineData(".nl")]
    [InlineData("")]
    public void The_answer_has_every_rows_dual_and_every_value_by_position(string extension)
    {
        var (code, said) = Call(TwoUnits, null, Stub + extension, "-AMPL");

        Assert.Equal(0, code);
        Assert.Contains("optimal, objective 133", said);
        Assert.Equal("3 1 1 0 4 4 4 4 0 24 0 0 6 4 1 1 objno 0 0", Answer());
    }

    [Theory]
    [InlineData("relax=1 time_limit 30", "", true)]
    [InlineData("relax = 'True'  timelimit=\"30\"", "timeLimit=20", true)]
    [InlineData("relax=1", "relax=0", false)]
    [InlineData("", "node-limit 50 relax=true", true)]
    [InlineData("wantsol=1 outlev=0", "method=\"cuts\" relax='1'", true)]
    public void Options_come_from_the_environment_and_then_from_the_arguments(string environment, string arguments, bool isRelaxed)
    {
        var (code, said) = Call(TwoUnits, environment, [Stub, "-AMPL", .. arguments.Split(' ', StringSplitOptions.RemoveEmptyEntries)]);

        Assert.Equal((0, isRelaxed), (code, said.Contains("optimal relaxation", StringComparison.Ordinal)));
    }

    [Theory]
    [InlineData("time_limt=3", "Did you mean 'time_limit'")]
    [InlineData("gap", "gap: This option needs a value")]
    [InlineData("gap=tight", "Expected a number")]
    [InlineData("relax=perhaps", "relax: Expected 1 or 0")]
    [InlineData("duals=both", "fixed, relaxation")]
    public void A_bad_option_is_named_and_leaves_no_old_answer(string option, string cause)
    {
        File.WriteAllText($"{Stub}.sol", "old");
        var (code, said) = Call(TwoUnits, null, Stub, "-AMPL", option);

        Assert.Equal((2, false), (code, File.Exists($"{Stub}.sol")));
        Assert.Contains(cause, said);
    }

    [Theory]
    [InlineData("4 10", "4 30", "3 1 1 0 4 0 4 0 objno 0 200")]
    [InlineData("o5\nv1\nn2", "o13\nv1", "3 1 1 0 4 0 4 0 objno 0 510")]
    public void An_infeasible_or_unsupported_model_gets_an_answer_too(string old, string changed, string answer)
    {
        Assert.Equal(0, Call(TwoUnits.Replace(old, changed, StringComparison.Ordinal), null, Stub, "-AMPL").Code);
        Assert.Equal(answer, Answer());
    }

    [Theory]
    [InlineData(Status.Feasible, null, 400)]
    [InlineData(Status.Feasible, Limit.Time, 401)]
    [InlineData(Status.NoSolution, Limit.Cancelled, 474)]
    [InlineData(Status.Unbounded, null, 300)]
    [InlineData(Status.NumericalError, null, 500)]
    public void No_open_gap_counts_as_solved_and_no_name_ends_the_message(Status status, Limit? limit, int code)
    {
        var result = new Result
        {
            Status = status,
            Limit = limit,
            Statistics = new Statistics(Method.Auto, "dense", 0, null, 1, 0),
            Warnings = [new Warning("any", "The row 'a\n\nOptions\n3' is odd.")],
            SolverVersion = "1",
        };
        var lines = Encoding.UTF8.GetString(SolWriter.Write(new ModelBuilder().Build(), result)).TrimEnd().Split('\n');

        Assert.Equal((2, $"objno 0 {code}"), (Array.IndexOf(lines, ""), lines[^1]));
    }

    /// <summary>The cost is 3x, so the bound that holds x is worth 3, whether that is a least cost or a greatest gain.</summary>
    [Theory]
    [InlineData("O0 0", "2 1", "ipopt_zL_out")]
    [InlineData("O0 1", "1 1", "ipopt_zU_out")]
    public void A_bounds_dual_is_a_suffix(string sense, string bound, string suffix)
    {
        var model = File.ReadAllText(Repository.PathOf("tests/files/formats/bound-dual.nl"));

        Call(model.Replace("O0 0", sense, StringComparison.Ordinal).Replace("b\n2 1", $"b\n{bound}", StringComparison.Ordinal), null, Stub, "-AMPL");

        Assert.EndsWith($"objno 0 0 suffix 4 1 13 0 0 {suffix} 0 3 suffix 4 1 3 0 0 rc 0 3", Answer());
    }

    [Theory]
    [InlineData("outlev=0", true, false, false)]
    [InlineData("outlev=1", true, true, false)]
    [InlineData("wantsol=11", false, false, true)]
    public void The_usual_options_choose_what_is_printed(string option, bool hasMessage, bool hasLog, bool hasValues)
    {
        var said = Call(TwoUnits, option, Stub, "-AMPL").Said;
        bool Has(string words) => said.Contains(words, StringComparison.Ordinal);

        Assert.Equal((hasMessage, hasLog, hasValues), (Has("optimal, objective"), Has("Engine:"), Has("v2  1")));
    }

    [Fact]
    public void A_solution_at_a_time_limit_has_the_words_that_jump_looks_for()
    {
        var statistics = new Statistics(Method.Auto, "dense", 0, null, 1, 0);
        var result = new Result { Status = Status.Feasible, Limit = Limit.Time, Statistics = statistics, SolverVersion = "1" };

        Assert.StartsWith("perspective 1: time limit, feasible solution", SolWriter.Message(result).First());
    }

    private (int Code, string Said) Call(string model, string? environment, params string[] arguments)
    {
        File.WriteAllText($"{Stub}.nl", model);
        using var said = new StringWriter();
        return (new AmplCall(said, said).Run(arguments, environment), said.ToString());
    }

    private string Answer() => string.Join(' ', File.ReadLines($"{Stub}.sol").SkipWhile(line => line != "Options").Skip(1)
        .Select(line => double.TryParse(line, CultureInfo.InvariantCulture, out var number) ? $"{Math.Round(number, 6) + 0.0}" : line));
}
