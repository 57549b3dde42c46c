using PerspectiveApi.Modeling;
using PerspectiveApi.Service.Isolation;
using PerspectiveApi.Service.Storage;
using PerspectiveApi.Solving;
using PerspectiveApi.Templates;

namespace PerspectiveApi.Service.Problems;

internal sealed record AnalysisRequest : SolverRequest
{
    /// <summary>Part of the key that an analysis is stored under. Raise it when analyses change, so that stored ones are made again.</summary>
    public int Revision { get; init; } = 2;

    public override Reply Answer(Problem problem, Action<Message> report, CancellationToken stop) =>
        new Derived { Payload = Compression.Pack(ServiceJson.WriteBytes(Solver.Analyze(problem.Model, new SolveOptions(), stop))) };
}

/// <summary>The payload is a document, for <see cref="Derivations"/> to store.</summary>
internal sealed record Derived : Reply;
