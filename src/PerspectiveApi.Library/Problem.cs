using System.Text;
using PerspectiveApi.Modeling;
using PerspectiveApi.Modeling.Input;
using PerspectiveApi.Modeling.Results;
using PerspectiveApi.Solving;
using PerspectiveApi.Templates;

namespace PerspectiveApi.Problems;

/// <summary>A problem in any template or file format that the service reads. To build a model in code, use <see cref="ModelBuilder"/>.</summary>
public sealed class Problem
{
    private readonly Templates.Problem read;

    private Problem(Templates.Problem read) => this.read = read;

    /// <summary><c>general</c>, or the name of a template.</summary>
    public string Type => read.Type;

    /// <summary>The variables and rows that the input stands for.</summary>
    public Model Model => read.Model;

    /// <summary>What the reader repaired or found doubtful.</summary>
    public IReadOnlyList<Warning> Warnings => read.Warnings;

    /// <summary>Reads a file, gzipped or not.</summary>
    /// <param name="format">Such as <c>json</c> or <c>lp</c>; by default, the extension tells.</param>
    /// <exception cref="InvalidInputException">The input is missing or malformed.</exception>
    /// <exception cref="UnsupportedException">This version lacks the format, the template or a section of the file.</exception>
    public static Problem Load(string path, string? format = null) => new(ProblemReader.ReadFile(path, format));

    /// <summary>Reads a problem from its text.</summary>
    /// <inheritdoc cref="Load" path="/exception"/>
    public static Problem Parse(string text, string format = "json") => new(ProblemReader.Read(Encoding.UTF8.GetBytes(text), format));

    /// <summary>Solves it. A limit or a cancellation keeps the incumbent and the bound.</summary>
    /// <param name="progress">Called on a solver thread, one call at a time.</param>
    /// <exception cref="InvalidInputException">An option is out of range.</exception>
    /// <exception cref="UnsupportedException">No engine handles the model with these options.</exception>
    public Solution Solve(SolveOptions? options = null, IProgress<SolveProgress>? progress = null, CancellationToken cancellation = default)
    {
        options = OptionRanges.Check(options ?? new SolveOptions(), option => option);
        var (solved, result) = read.Solve(
            options, own => Solver.Solve(Model, own, progress, cancellation), (model, limits) => Solver.Solve(model, limits, null, cancellation));
        return new Solution(result, solved.Report(result));
    }
}
