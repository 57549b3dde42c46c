using System.Text;
using System.Text.Json.Nodes;
using PerspectiveApi.Modeling;
using PerspectiveApi.Modeling.Results;
using PerspectiveApi.Solving;

namespace PerspectiveApi.Templates.Tests.Portfolio;

/// <summary>Solves a portfolio problem as the service does.</summary>
internal static class Solves
{
    public static SolveOptions Tight { get; } = new() { Gap = 1e-7 };

    public static (Result Result, JsonObject? Report) Solve(string json, SolveOptions? options = null)
    {
        var read = ProblemReader.Read(Encoding.UTF8.GetBytes(json));
        var (problem, result) = read.Solve(options ?? Tight, own => SolveModel(read.Model, own), SolveModel);
        return (result, problem.Report(result));
    }

    public static Result SolveModel(Model model, SolveOptions options) => Solver.Solve(model, options, null, TestContext.Current.CancellationToken);
}
