using System.Globalization;
using System.Text;
using PerspectiveApi.Benchmarks.Families;
using PerspectiveApi.Modeling;
using PerspectiveApi.Modeling.Results;
using PerspectiveApi.Templates;

namespace PerspectiveApi.Solving.Tests;

/// <summary>What a file means, judged by its optimum.</summary>
public sealed class FileFormatTests
{
    private const string MpsStart = "NAME|ROWS| N c|COLUMNS| x c -3| y c -3|BOUNDS| FR b x| FR b y|";

    private const string OsilStart = """
        <osil><instanceData><variables><var lb="-INF" mult="2"/></variables>
        <objectives><obj><coef idx="0">-3</coef><coef idx="1">-3</coef></obj></objectives>
        """;

    private const string MofStart = """{"version": {"major": 1, "minor": 7}, "variables": [{"name": "x"}, {"name": "y"}], """;

    public static TheoryData<string> Folders => [.. FormatSample.Folders];

    [Theory]
    [InlineData("json", """{"variables": [{"name": "x"}, {"name": "y"}], "objective": {"expression": "x^2 + x*y + y^2 - 3*x - 3*y"}}""")]
    [InlineData("lp", "Minimize| -3 x - 3 y + [ 2 x^2 + 2 x * y + 2 y^2 ] / 2|Bounds| x free| y free|End")]
    [InlineData("nl", "g3 1 1 0|2 0 1 0 0|0 1|0 0|0 2 0|0 0 0 1|0 0 0 0 0|0 2|0 0|0 0 0 0 0|"
        + "O0 0|o54|3|o5|v0|n2|o2|v0|v1|o5|v1|n2|b|3|3|G0 2|0 -3|1 -3|")]
    [InlineData("qps", MpsStart + "QUADOBJ| x x 2| x y 1| y y 2|ENDATA")]
    [InlineData("mps", MpsStart + "QUADOBJ| x x 2| x y 1| y x 1| y y 2|ENDATA")]
    [InlineData("mps", MpsStart + "QMATRIX| x x 2| x y 1| y x 1| y y 2|ENDATA")]
    [InlineData("mps", MpsStart + "QSECTION c| x x 2| y x 1| y y 2|ENDATA")]
    [InlineData("mps", MpsStart + "ENDATA|NAME again|QSECTION| x x 2 y 1| y x 1 y 2|ENDATA")]
    [InlineData("mps", "ROWS| N c| L q|COLUMNS| x c -3| y c -3| t c 1 q -1|QCMATRIX q| x x 1| x y .5| y x .5| y y 1|ENDATA")]
    [InlineData("qplib", "cross|CCN|minimize|2|3|1 1 2|2 1 2|2 2 2|-3|0|0|1e20|-1e20|0|1e20|0|0|0|0|0|0|0")]
    [InlineData("osil", OsilStart + """
        <quadraticCoefficients><qTerm idx="-1" idxOne="0" idxTwo="0"/><qTerm idx="-1" idxOne="0" idxTwo="1" coef="1"/>
        <qTerm idx="-1" idxOne="1" idxTwo="1"/></quadraticCoefficients></instanceData></osil>
        """)]
    [InlineData("mof", MofStart + """
        "constraints": [], "objective": {"sense": "min", "function": {"type": "ScalarQuadraticFunction", "constant": 0,
        "affine_terms": [{"coefficient": -3, "variable": "x"}, {"coefficient": -3, "variable": "y"}],
        "quadratic_terms": [{"coefficient": 2, "variable_1": "x", "variable_2": "x"}, {"coefficient": 1, "variable_1": "y", "variable_2": "x"},
        {"coefficient": 2, "variable_1": "y", "variable_2": "y"}]}}}
        """)]
    public void The_cross_term_case_gives_minus_three_in_every_format(string format, string text) =>
        Problems.AssertClose(-3, ProblemReader.Read(Encoding.UTF8.GetBytes(text.Replace('|', '\n')), format).Model.Solve().Objective, 1e-6);

    /// <summary>With the rebate, b = 5 and a = 5 cost 5 + 10 + 3 + 25 + 5 − 2. Without it, b = 4.5 is best.</summary>
    [Theory]
    [InlineData("mps", 46)]
    [InlineData("osil", 46)]
    [InlineData("mof.json", 46)]
    [InlineData("qplib", 47.75)]
    public void The_example_has_its_optimum(string extension, double optimum) =>
        Problems.AssertClose(optimum, ProblemReader.ReadFile(Repository.PathOf($"examples/two-plants.{extension}")).Model.Solve().Objective, 1e-6);

    /// <summary>Minimises x with y = 2 and (·, ·, ·) in a cone, where each entry is x, y, or 3.</summary>
    [Theory]
    [InlineData("\"SecondOrderCone\", \"dimension\": 3", "x y 3", 3.605551275)]
    [InlineData("\"RotatedSecondOrderCone\", \"dimension\": 3", "x y 3", 2.25)]
    [InlineData("\"RotatedSecondOrderCone\", \"dimension\": 3", "x+1 3 y", -1.0 / 3)]
    [InlineData("\"ExponentialCone\"", "3 y x", 8.963378141)]
    [InlineData("\"PowerCone\", \"exponent\": 0.25", "x y 3", 10.125)]
    public void A_cone_of_MathOptFormat_has_its_meaning(string set, string entries, double optimum)
    {
        var rows = entries.Split(' ').Select(entry => entry switch
        {
            "3" => "3",
            "x+1" => """{"type": "+", "args": ["x", 1]}""",
            _ => $"\"{entry}\"",
        });
        var model = Problems.Json(MofStart + $$$"""
            "objective": {"sense": "min", "function": {"type": "Variable", "name": "x"}}, "constraints": [
            {"function": {"type": "Variable", "name": "y"}, "set": {"type": "Interval", "lower": 1.9, "upper": 2}},
            {"function": {"type": "ScalarAffineFunction", "terms": [{"coefficient": 1, "variable": "y"}], "constant": 0},
             "set": {"type": "GreaterThan", "lower": 2}},
            {"function": {"type": "VectorNonlinearFunction", "node_list": [], "rows": [{{{string.Join(',', rows)}}}]}, "set": {"type": {{{set}}} }}]}
            """);

        Problems.AssertClose(optimum, model.Solve(new SolveOptions()).Objective, 1e-5);
    }

    /// <summary>The benchmark family <c>formats</c> solves them all.</summary>
    [Theory, MemberData(nameof(Folders))]
    public void Every_public_file_is_read_and_the_small_convex_ones_have_their_published_values(string folder)
    {
        string[] solved = ["highs/qjh", "highs/semi", "highs/small", "highs/galenet", "scip/semicon1", "scip/sos1a", "scip/findRoot", "scip/parinc",
            "scip/meanvarx", "HS", "QAFIRO", "QPTEST", "GENHS28", "alan", "meanvar", "synthes1", "st_miqp1"];
        var samples = FormatSample.In(folder, Repository.PublicData(folder)).ToList();

        Assert.InRange(samples.Count, 11, 99);
        foreach (var sample in samples)
        {
            var model = ProblemReader.ReadFile(sample.Path).Model;
            if (!Array.Exists(solved, start => sample.Name.StartsWith(start, StringComparison.Ordinal)))
                continue;
            var result = model.Solve(new SolveOptions());
            Assert.True(result.Status is Status.Optimal or Status.Infeasible, $"{sample.Name}: {result.Status}");
            Assert.True(sample.Contradiction(model.Sense, result) is null, $"{sample.Name}: {sample.Contradiction(model.Sense, result)}");
        }
    }

    /// <summary>A solution's names count the objective as a variable, which is the first in these files.</summary>
    [Theory]
    [InlineData("0031")]
    [InlineData("2967")]
    [InlineData("3385")]
    [InlineData("3496")]
    [InlineData("3562")]
    [InlineData("3814")]
    [InlineData("3852")]
    [InlineData("3871")]
    public void The_published_point_of_a_QPLIB_file_is_feasible_and_has_its_published_value(string number)
    {
        var model = ProblemReader.ReadFile(Repository.PublicData($"qplib/QPLIB_{number}.qplib")).Model;
        var lines = File.ReadLines(Repository.PublicData($"qplib/QPLIB_{number}.sol"))
            .Select(line => line.Split(' ', StringSplitOptions.RemoveEmptyEntries))
            .ToDictionary(words => words[0], words => double.Parse(words[1], CultureInfo.InvariantCulture));
        var point = new double[model.Variables.Count];
        foreach (var (name, value) in lines.Where(line => line.Key != "objvar"))
            point[int.Parse(name[1..], CultureInfo.InvariantCulture) - 2] = name[0] == 'x' ? value : Math.Round(value);

        Problems.AssertClose(lines["objvar"], model.Objective.Evaluate(point).Value, 1e-6);
        Assert.InRange(SolutionChecker.MaxViolation(model, point), 0, 1e-5);
    }
}
