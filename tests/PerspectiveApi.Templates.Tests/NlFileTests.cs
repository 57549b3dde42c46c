using System.IO.Compression;
using PerspectiveApi.Modeling;
using PerspectiveApi.Modeling.Input;

namespace PerspectiveApi.Templates.Tests;

public sealed class NlFileTests : IDisposable
{
    private const string TwoVariables =
        "g3 1 1 0\n2 1 1 0 0\n0 0\n0 0\n0 0 0\n0 0 0 1\n0 0 0 0 0\n1 0\n0 0\n0 0 0 0 0\nC0\nn0\nO0 0\nn0\nr\n1 4\nb\n3\n3\nJ0 1\n1 2\n";

    private readonly DirectoryInfo folder = Directory.CreateTempSubdirectory();

    public void Dispose() => folder.Delete(recursive: true);

    [Theory]
    [InlineData("a.b.nl", "a.b.col", "a.b.row")]
    [InlineData("a.nl.gz", "a.col", "a.row.gz")]
    public void Names_come_from_the_files_beside_the_problem(string problem, string columns, string rows)
    {
        Write(columns, "flow['a b']\r\nopen\r\n");
        Write(rows, "limit\ncost\n");
        Write("other.col", "p\nq\n");
        var model = ProblemReader.ReadFile(Write(problem, TwoVariables)).Model;

        Assert.Equal(["flow['a b']", "open", "limit"], [.. model.Variables.Names, .. model.Constraints.Names]);
    }

    [Fact]
    public void Start_values_are_the_start_unless_the_options_have_one()
    {
        var problem = ProblemReader.ReadFile(Write("a.nl", TwoVariables + "x1\n1 2.5\n"));
        IReadOnlyDictionary<string, double>? StartUnder(Dictionary<string, double>? given)
        {
            IReadOnlyDictionary<string, double>? start = null;
            problem.Solve(
                new SolveOptions { Start = given },
                options => Solving.Solver.Solve(problem.Model, options with { Start = start = options.Start }),
                (model, options) => Solving.Solver.Solve(model, options));
            return start;
        }

        Assert.Equal([new("v1", 2.5)], StartUnder(null)!.ToList());
        Assert.Equal([new("v0", 1)], StartUnder(new() { ["v0"] = 1 })!.ToList());
        Assert.Null(StartUnder([]));
    }

    [Fact]
    public void Without_such_files_names_are_positions()
    {
        var model = ProblemReader.ReadFile(Write("a.nl", TwoVariables)).Model;

        Assert.Equal(["v0", "v1", "#0"], [.. model.Variables.Names, .. model.Constraints.Names]);
    }

    [Theory]
    [InlineData("a.col", "x\n", "a.col: The number of names is 1, but the number of variables is 2")]
    [InlineData("a.col", "x\nx\n", "a.col, line 2: The name 'x' is on line 1 already")]
    [InlineData("a.col", "\nx\n", "a.col, line 1: A name has 1 to 500 characters")]
    [InlineData("a.col", "x\ny\0z\n", "a.col, line 2: A name has 1 to 500 characters, and no U+0000")]
    [InlineData("a.row", "p\nq\nr\n", "a.row: The number of names is 3, but the number of constraints is 1")]
    public void Names_that_do_not_fit_are_refused(string file, string names, string message)
    {
        Write(file, names);

        Assert.Contains(message, Assert.Throws<InvalidInputException>(() => ProblemReader.ReadFile(Write("a.nl", TwoVariables))).Message);
    }

    [Fact]
    public void A_NUL_in_the_name_of_the_problem_is_refused()
    {
        var file = Write("a.nl", TwoVariables.Replace("g3 1 1 0\n", "g3 1 1 0 # problem a\0b\n"));

        Assert.Equal("line 1", Assert.Throws<InvalidInputException>(() => ProblemReader.ReadFile(file)).Errors[0].Place);
    }

    [Fact]
    public void Every_MINLPLib_file_has_the_counts_of_the_index()
    {
        var library = Repository.PublicData("minlplib");
        var instances = File.ReadLines(Path.Combine(library, "index.csv")).Select(line => line.Split(','))
            .Where(fields => fields[1].Contains(".nl", StringComparison.Ordinal)).ToList();

        Assert.Equal(Directory.GetFiles(library, "*.nl*", SearchOption.AllDirectories).Length, instances.Count);
        Assert.All(instances, fields =>
        {
            var problem = ProblemReader.ReadFile(Path.Combine(library, fields[1]));
            var (variables, rows) = (problem.Model.Variables, problem.Model.Constraints);
            var discrete = variables.Types.Count(type => type != VariableType.Continuous);
            var counts = Array.ConvertAll(fields[4..8], int.Parse);

            Assert.Equal((counts[0], counts[1] + counts[2], counts[3]), (variables.Count, discrete, rows.Count));
            Assert.InRange(variables.Types.AsSpan().Count(VariableType.Binary), counts[1], discrete);
            Assert.Empty(problem.Warnings);
        });
    }

    private string Write(string name, string text)
    {
        var path = Path.Combine(folder.FullName, name);
        using Stream file = File.Create(path);
        using var writer = new StreamWriter(name.EndsWith(".gz", StringComparison.Ordinal) ? new GZipStream(file, CompressionMode.Compress) : file);
        writer.Write(text);
        return path;
    }
}
