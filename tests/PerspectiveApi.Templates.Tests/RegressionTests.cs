using System.Numerics;
using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;
using MathNet.Numerics.LinearAlgebra;
using PerspectiveApi.Modeling;
using PerspectiveApi.Modeling.Input;
using PerspectiveApi.Modeling.Results;
using PerspectiveApi.Solving;
using PerspectiveApi.Templates.Generation;

namespace PerspectiveApi.Templates.Tests;

public class RegressionTests
{
    private const string Table = "id,a,b,c,y\nr1,1,5,7,12\nr2,2,3,7,14\nr3,3,8,7,16\nr4,4,1,7,18";

    /// <summary>The columns differ in size by up to a million, so no bound on the coefficients would do for all.</summary>
    [Fact]
    public void The_best_subset_is_that_of_enumeration() => Assert.All(Enumerable.Range(0, 48), seed =>
    {
        var random = new Random(seed);
        var (rows, count, intercept, standardize) = (seed % 4 == 0 ? 6 : 15, 7, seed % 3 > 0, seed % 5 == 0);
        var (ridge, penalty, maxFeatures) = (seed % 8 < 4 ? 0.3 : 0, seed % 3 == 1 ? 0 : 0.4, seed % 6 == 2 ? count : random.Next(0, 4));
        double[] units = [.. Enumerable.Range(0, count).Select(_ => seed % 2 == 0 ? 1 : Math.Pow(10, random.Next(-3, 4)))];
        var x = Matrix<double>.Build.Dense(rows, count, (_, column) => (random.NextDouble() * 2 + column % 3) * units[column]);
        var y = MathNet.Numerics.LinearAlgebra.Vector<double>.Build.Dense(rows, row =>
            3 + 2 * x[row, 1] / units[1] - x[row, 4] / units[4] + random.NextDouble());
        double Fit(int subset)
        {
            var columns =
                Enumerable.Range(0, count).Where(column => (subset >> column & 1) == 1).Select(column => x.Column(column) / units[column]).ToList();
            var ridges = Enumerable.Range(0, count).Where(column => (subset >> column & 1) == 1).Zip(columns, (column, values) =>
                ridge * (standardize ? Math.Pow((values - (intercept ? values.Average() : 0)).L2Norm(), 2) : Math.Pow(units[column], -2))).ToList();
            var design = Matrix<double>.Build.DenseOfColumnVectors([.. columns, y.Map(_ => intercept ? 1.0 : 0, Zeros.Include)]);
            var weights = Matrix<double>.Build.DenseOfDiagonalArray([.. ridges, intercept ? 0 : 1]);
            var beta = (design.TransposeThisAndMultiply(design) + weights).PseudoInverse() * design.TransposeThisAndMultiply(y);
            return Math.Pow((y - design * beta).L2Norm(), 2) + beta * weights * beta + penalty * columns.Count;
        }

        var least = Enumerable.Range(0, 1 << count).Where(subset => BitOperations.PopCount((uint)subset) <= maxFeatures).Min(Fit);
        var json = JsonSerializer.SerializeToUtf8Bytes(
            new { type = "sparse-regression", x = x.ToRowArrays(), y = y.ToArray(), ridge, penalty, maxFeatures, intercept, standardize });
        var (result, report) = Solve(ProblemReader.Read(json));
        var chosen = report["coefficients"]!.AsArray();
        var fitted = chosen.Aggregate(y - ((double?)report["intercept"] ?? 0), (rest, row) =>
            rest - (double)row!["coefficient"]! * x.Column(((string)row["feature"]!)[0] - '1'));

        Assert.Equal(least, result.Objective!.Value, 1e-6 * least);
        Assert.Equal(fitted * fitted, (double)report["residualSumOfSquares"]!, 1e-8);
    });

    [Fact]
    public void A_table_gives_its_line()
    {
        var (_, report) = Solve(Read(Table, """ "data": {"ignore": ["id"]} """));
        var chosen = Assert.Single(report["coefficients"]!.AsArray())!;

        Assert.Equal("a", (string?)chosen["feature"]);
        Assert.Equal(2, (double)chosen["coefficient"]!, 1e-9);
        Assert.Equal(10, (double)report["intercept"]!, 1e-9);
        Assert.Equal(1, (double)report["rSquared"]!, 1e-9);
    }

    [Theory]
    [InlineData(Table, """ "ridge": 0 """, "line 2", "data.ignore")]
    [InlineData(Table, """ "data": {"target": "yy"} """, "$.data.target", "no column 'yy'")]
    [InlineData(Table, """ "features": ["a", "y"] """, "$.features", "'y' is the target")]
    [InlineData(Table, """ "x": [[1]] """, "$.x", "not from both")]
    [InlineData("a,y\n1,2\n,3\n4,5", """ "ridge": 0 """, "line 3", "data.gaps")]
    [InlineData("1,2\n2,3\n4,5", """ "ridge": 0 """, "line 1", "needs a header")]
    public void A_fault_has_its_place(string text, string fields, string place, string cause)
    {
        var error = Assert.Single(Assert.Throws<InvalidInputException>(() => Read(text, fields)).Errors);

        Assert.Equal(place, error.Place);
        Assert.Contains(cause, error.Cause);
    }

    [Theory, InlineData("limit"), InlineData("penalty")]
    public void The_true_features_of_a_generated_problem_are_found(string kind)
    {
        using var text = new MemoryStream();
        Generators.Write("regression", new() { Size = 40, Rows = 400, Class = kind }, text);

        Assert.Equal(
            Enumerable.Range(0, 10).Select(chosen => $"{4 * chosen + 1}"),
            Solve(ProblemReader.Read(text.ToArray())).Report["coefficients"]!.AsArray().Select(row => (string?)row!["feature"]));
    }

    private static Problem Read(string text, string fields) =>
        TableFiles.ReadBytes(Encoding.UTF8.GetBytes(text), "csv", $$"""{"type": "sparse-regression", "maxFeatures": 1, {{fields}}}""");

    private static (Result Result, JsonObject Report) Solve(Problem problem)
    {
        var result = Solver.Solve(problem.Model, new SolveOptions { Gap = 1e-7, AbsoluteGap = 1e-10 }, null, TestContext.Current.CancellationToken);
        Assert.Equal((Status.Optimal, "dense"), (result.Status, result.Statistics.Engine));
        return (result, problem.Report(result)!);
    }
}
