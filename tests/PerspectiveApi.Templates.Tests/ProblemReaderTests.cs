using System.Text;
using System.Text.Json;
using PerspectiveApi.Modeling.Input;
using PerspectiveApi.Modeling.Quadratics;

namespace PerspectiveApi.Templates.Tests;

public class ProblemReaderTests
{
    public static TheoryData<string> RejectedCases { get; } =
        [.. Directory.GetFiles(Repository.PathOf("tests/cases")).Select(path => Path.GetFileName(path)).Where(
            name => Rejection(Case(name)) is not null)];

    [Theory]
    [MemberData(nameof(RejectedCases))]
    public void A_rejected_case_names_its_cause(string name)
    {
        var example = Case(name);
        var error = Assert.Throws<InvalidInputException>(() => Read(example.GetProperty("problem").GetRawText()));

        Assert.Contains(Rejection(example)!, Assert.Single(error.Errors).Cause);
    }

    [Theory]
    [InlineData("two-units.json", "general", 3)]
    [InlineData("three-units.lp", "general", 5)]
    [InlineData("portfolio.json", "portfolio", 12)]
    [InlineData("portfolio-400.json.gz", "portfolio", 800)]
    public void The_examples_are_read_without_a_warning(string name, string type, int variables)
    {
        var problem = ProblemReader.ReadFile(Repository.PathOf($"examples/{name}"));

        Assert.Equal((type, variables, 0), (problem.Type, problem.Model.Variables.Count, problem.Warnings.Count));
    }

    [Theory]
    [InlineData("""{"type": "portfolo"}""", "$.type", "Did you mean 'portfolio'")]
    [InlineData("""{"type": 1}""", "$.type", "Expected a string")]
    [InlineData("""{"type": "general", "type": "portfolio"}""", "$.type", "twice")]
    [InlineData("""{"assets": ["A"], "covariance": [[1]]}""", "$.covariance", "\"type\": \"portfolio\"")]
    [InlineData("""{"problem": {}}""", "$.problem", "job")]
    [InlineData("null", "$", "Expected an object")]
    public void A_document_of_another_kind_is_explained(string json, string path, string cause)
    {
        var error = Assert.Single(Assert.Throws<InvalidInputException>(() => Read(json)).Errors);

        Assert.Equal(path, error.Place);
        Assert.Contains(cause, error.Cause);
    }

    [Fact]
    public void A_format_that_this_version_lacks_is_unsupported()
    {
        Assert.Equal(
            UnsupportedException.Format, Assert.Throws<UnsupportedException>(() => ProblemReader.Read("NAME"u8.ToArray(), "gms")).Code);
    }

    [Theory]
    [InlineData("a.b/model.LP.gz", "lp")]
    [InlineData("model.v2.json", "json")]
    [InlineData("model.mof.json.gz", "mof")]
    [InlineData("a.b/model.gz", null)]
    public void The_format_comes_from_the_extension(string path, string? format) => Assert.Equal(format, ProblemFile.FormatOf(path));

    [Theory]
    [InlineData("examples/two-units.json", "json")]
    [InlineData("examples/portfolio.json", "json")]
    [InlineData("examples/three-units.lp", "lp")]
    public void A_damaged_file_is_read_or_refused_and_never_crashes_the_reader(string path, string format)
    {
        var random = new Random(1);
        var original = File.ReadAllText(Repository.PathOf(path));
        string[] pieces =
            ["", "-", "0", "e999", "\"", "[", "]", "null", ":", "\n", "\\", "^2", "*", "=", "<=", "->", " inf ", "`", "(", "\0", "é", " 1e308 "];
        for (var trial = 0; trial < 3000; trial++)
        {
            var position = random.Next(original.Length - 3);
            var text = original.Remove(position, random.Next(4)).Insert(position, pieces[random.Next(pieces.Length)]);
            var error = Record.Exception(() => ProblemReader.Read(Encoding.UTF8.GetBytes(text), format));

            Assert.True(error is null or InvalidInputException or UnsupportedException, $"{text}\n{error}");
        }
    }

    [Theory]
    [InlineData("highs/qcqp.lp", 2, 4)]
    [InlineData("highs/qjh.lp", 3, 1)]
    [InlineData("highs/semi-continuous.lp", 4, 4)]
    [InlineData("scip/circle.lp", 3, 10)]
    [InlineData("scip/meanvarxsc.lp", 36, 31)]
    [InlineData("scip/stein27_inf.lp", 27, 119)]
    public void The_LP_files_of_other_solvers_are_read(string name, int variables, int rows)
    {
        var model = ProblemReader.ReadFile(Repository.PublicData($"solver-format-samples/{name}")).Model;

        Assert.Equal((variables, rows), (model.Variables.Count, model.Constraints.Count));
    }

    [Fact]
    public void A_published_LP_file_has_the_matrix_of_its_instance()
    {
        var model = ProblemReader.ReadFile(Repository.PublicData("mean-variance/lp-k10/pard200_a_MIQP.lp.gz")).Model;
        var packed = File.ReadAllBytes(Repository.PublicData("mean-variance/size200/pard200_a.mat.gz"));
        var matrix = Encoding.ASCII.GetString(Formats.Text.Unpacker.Unpack(packed, "$").Span)
            .Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries).Skip(1).Select(double.Parse).ToArray();
        var (first, second, coefficients) = Assert.IsType<SparseQuadratic>(Assert.Single(model.Objective.Quadratics));

        Assert.Equal(200 * 201 / 2, coefficients.Length);
        Assert.Equal(first.Zip(second, (i, j) => (i == j ? 1 : 2) * matrix[200 * i + j]), coefficients);
    }

    private static JsonElement Case(string name) => JsonElement.Parse(File.ReadAllBytes(Repository.PathOf($"tests/cases/{name}")));

    private static string? Rejection(JsonElement example) =>
        example.GetProperty("expect").TryGetProperty("rejected", out var word) ? word.GetString() : null;

    private static Problem Read(string json) => ProblemReader.Read(Encoding.UTF8.GetBytes(json));
}
