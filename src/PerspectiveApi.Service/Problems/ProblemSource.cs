using PerspectiveApi.Formats.Json.Changes;
using PerspectiveApi.Modeling.Results;
using PerspectiveApi.Service.Storage;
using PerspectiveApi.Service.Storage.Records;
using PerspectiveApi.Templates;

namespace PerspectiveApi.Service.Problems;

/// <summary>A problem's text, unpacked. The API reads it to validate it, and a solver process reads it again to solve it.</summary>
/// <param name="Inline">Whether it came inside a job.</param>
internal sealed record ProblemSource(ReadOnlyMemory<byte> Bytes, string Format, bool Inline)
{
    public const string Json = "json";

    /// <summary>The name to store it under, in place of any that it gives itself.</summary>
    public string? Name { get; init; }

    /// <summary>Those of the files that it was made from.</summary>
    public IReadOnlyList<Warning> Warnings { get; init; } = [];

    public Problem Read(int expressionDepth) => ProblemReader.Read(Bytes, Format, Inline ? "$.problem" : "$", expressionDepth);

    /// <summary>The rows that store this source, given what <see cref="Read"/> made of it.</summary>
    public NewProblem ToRows(Problem problem, string owner)
    {
        var blob = BlobRecord.Of(Bytes.Span);
        var facts = ProblemFacts.Of(problem with { Warnings = [.. Warnings, .. problem.Warnings] }, Bytes.Length);
        return new NewProblem(blob, (facts with { Name = Name ?? facts.Name }).ToRow(owner, blob.Hash, Format, Inline, baseId: null));
    }
}

/// <summary>A source as it is stored, and as it travels to a solver process.</summary>
/// <param name="Changes">The patches of a derived problem, in order.</param>
internal sealed record PackedSource(BlobRecord Blob, string Format, bool Inline, IReadOnlyList<BlobRecord> Changes)
{
    /// <summary>Without its changes.</summary>
    public ProblemSource Unpack() => new(Compression.Unpack(Blob.Data), Format, Inline);

    /// <summary>Only a derived problem uses the cache: it is the sign that others with the same base will follow.</summary>
    public Problem Read(SourceCache cache, int expressionDepth) =>
        Changes.Count == 0 ? Unpack().Read(expressionDepth) : ProblemChanges.Read(Merge(cache, Changes), expressionDepth);

    /// <summary>The base under some of its changes.</summary>
    public ChangedDocument Merge(SourceCache cache, IEnumerable<BlobRecord> some) => some.Aggregate(
        new ChangedDocument(cache.Parse(Blob, Format, "$")),
        (document, changes) => ProblemChanges.Merge(document, cache.Parse(changes, ProblemSource.Json, "$")));
}

/// <param name="Source">What was sent for it: its text, or its own changes.</param>
internal sealed record NewProblem(BlobRecord Source, ProblemRecord Record)
{
    public IReadOnlyList<ChangeRecord> Changes { get; init; } = [];
}
