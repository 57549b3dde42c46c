using PerspectiveApi.Modeling;
using PerspectiveApi.Modeling.Results;
using static PerspectiveApi.Solving.Tests.Problems;

namespace PerspectiveApi.Solving.Tests;

public sealed class AnalysisTests
{
    private const string Variables = """
        "variables": [{"name": "x", "lower": 0, "upper": 10}, {"name": "z", "lower": 0, "upper": 10},
                      {"name": "y", "type": "binary"}, {"name": "b", "type": "binary"}]
        """;

    [Theory]
    [InlineData("x <= 4*y", "y=0: x=0 in [0, 4]")]
    [InlineData("x <= 3 + 4*y; x >= 3 - y", "y=0: x=3 in [2, 7]")]
    [InlineData("x + 6*y <= 6", "y=1: x=0 in [0, 6]")]
    [InlineData("x <= 4*y; x <= 4*b", "y=0: x=0 in [0, 4] | b=0: x=0 in [0, 4]")]
    [InlineData("x + z <= 5*y", "y=0: x=0 in [0, 5], z=0 in [0, 5]")]
    [InlineData("z <= 2*y; x <= 3*z", "y=0: x=0 in [0, 6], z=0 in [0, 2]")]
    [InlineData("x <= 4*y; y <= b", "y=0: x=0 in [0, 4] | b=0: x=0 in [0, 4]")]
    [InlineData("exp(x) <= 1 + 1e6*y", "y=0: x=0 in [0, 10]")]
    public void Finds_switches_however_they_are_written(string rows, string expected)
    {
        var blocks = Analyze("exp(x) - z", rows).Switches.Select(block => $"{block.Switch}={block.OffAt}: "
            + string.Join(", ",
                block.Variables.Select(variable => $"{variable.Name}={variable.OffValue:g9} in [{variable.Lower:g9}, {variable.Upper:g9}]")));
        Assert.Equal(expected, string.Join(" | ", blocks));
    }

    [Fact]
    public void Subexpressions_inherit_a_switch()
    {
        var analysis = Analyze("exp(x^2 + z^2)", "x <= y; z <= y");
        Assert.Equal((3, 3, "branch-and-cut"), (analysis.ConvexTerms, analysis.PerspectiveTerms, analysis.Engine));
    }

    [Fact]
    public void Counts_the_big_ms_that_shrink_and_the_hulls_to_rebuild()
    {
        var analysis = Analyze("x + z - 9*y", "(x - 5)^2 + (z - 5)^2 <= 1 + 1000*(1 - y)");
        Assert.Equal((1, 1), (analysis.TightenedRows, analysis.HullRows));
    }

    [Fact]
    public void A_nonconvex_model_has_its_blocks_and_the_term_that_makes_it_so()
    {
        var analysis = Analyze("-x^2", "x <= 4*y");
        Assert.Equal((1, "spatial"), (analysis.Blocks, analysis.Engine));
        Assert.Contains("the square of 'x' in the objective", analysis.Reason);
    }

    private static Analysis Analyze(string objective, string rows) => Solver.Analyze(
        Json($$"""{ {{Variables}}, "objective": {"expression": "{{objective}}"}, "constraints": [{"expression": "{{rows.Replace(";", "\"}, {\"expression\": \"")}}"}]}"""),
        new SolveOptions(), TestContext.Current.CancellationToken);
}
