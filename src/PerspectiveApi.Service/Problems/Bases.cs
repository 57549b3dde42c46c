using PerspectiveApi.Formats.Json.Changes;
using PerspectiveApi.Service.Http;
using PerspectiveApi.Service.Storage;
using PerspectiveApi.Service.Storage.Records;
using PerspectiveApi.Templates;

namespace PerspectiveApi.Service.Problems;

/// <summary>Reads the caller's stored problems, and derives others from them. Within one request, a base is opened once.</summary>
internal sealed class Bases(Database database, SourceCache cache, LargeRequest large, RequestReader reader)
{
    /// <summary>After so many changes in a row a problem is stored whole, so that reading one never takes long.</summary>
    private const int LongestChain = 32;

    private readonly Dictionary<string, Base> opened = [];

    /// <summary>The text of a problem: as it was sent or, for a derived one, with its changes applied.</summary>
    /// <exception cref="ApiException">There is no such problem, or it is another owner's.</exception>
    public async Task<ProblemSource> LoadWholeAsync(string problemId) => (await database.RequireProblemAsync(problemId)).BaseId is null
        ? await database.LoadOwnSourceAsync(problemId, large)
        : new ProblemSource((await OpenAsync(problemId, "id")).Document.ToJson(), ProblemSource.Json, Inline: false);

    /// <summary>The JSON whose fields changes address. A model file gives a general problem, and an imported layout its template's form.</summary>
    /// <inheritdoc cref="LoadWholeAsync" path="/exception"/>
    public async Task<ProblemSource> LoadFieldsAsync(string problemId)
    {
        var (record, _, document) = await OpenAsync(problemId, "id");
        var type = new SourceLayer(ServiceJson.WriteBytes(new { record.Type }));
        return new ProblemSource(reader.Hold("id", () => ProblemChanges.Merge(document, type)).ToJson(), ProblemSource.Json, Inline: false);
    }

    /// <summary>A stored problem, held to the limits of today.</summary>
    /// <inheritdoc cref="LoadWholeAsync" path="/exception"/>
    public async Task<Problem> ReadAsync(string problemId, string place)
    {
        if (await database.ChangeHashesAsync(problemId) is [])
            return reader.Read(place, (await database.LoadOwnSourceAsync(problemId, large, place)).Read);
        var document = (await OpenAsync(problemId, place)).Document;
        return reader.Read(place, nesting => ProblemChanges.Read(document, nesting));
    }

    /// <inheritdoc cref="LoadWholeAsync" path="/exception"/>
    public async Task<Base> OpenAsync(string problemId, string place)
    {
        if (opened.TryGetValue(problemId, out var known))
            return known;

        // In this order, so that a problem that is deleted meanwhile is not taken for one with no changes.
        var hashes = await database.ChangeHashesAsync(problemId);
        var record = await database.RequireProblemAsync(problemId, place);
        await large.AdmitAsync(record.SourceBytes);
        var document = new ChangedDocument(await LayerAsync(record.SourceHash, record.Format));
        foreach (var hash in hashes)
        {
            var changes = await LayerAsync(hash, ProblemSource.Json);
            document = reader.Hold(place, () => ProblemChanges.Merge(document, changes));
        }

        return opened[problemId] = new Base(record, hashes, document);

        async Task<SourceLayer> LayerAsync(string hash, string format)
        {
            if (cache.FindLayer(hash, format) is { } layer)
                return layer;
            var blob = await database.Blobs.SingleOrDefaultAsync(blob => blob.Hash == hash) ?? throw ApiException.NoSuchProblem(place);
            return reader.Hold(place, () => cache.Parse(blob, format, place));
        }
    }

    /// <summary>A base under changes, validated, and the rows that store it: the changes, and references to all that the base is made of.</summary>
    /// <param name="path">Where the changes stand in the request.</param>
    public (Problem Problem, NewProblem Rows) Derive(Base basis, byte[] changes, string path, bool inline)
    {
        var (document, problem) = reader.Apply(basis.Document, changes, path);
        var isWhole = basis.ChangeHashes.Count >= LongestChain;
        var blob = BlobRecord.Of(isWhole ? document.ToJson() : changes);
        var (hash, format) = isWhole ? (blob.Hash, ProblemSource.Json) : (basis.Record.SourceHash, basis.Record.Format);
        var record = ProblemFacts.Of(problem, (int)document.Length).ToRow(database.Owner, hash, format, inline, basis.Record.Id);
        return (problem, isWhole ? new NewProblem(blob, record) : Chained(basis, blob, record));
    }

    /// <summary>The rows of a base under changes that a worker will check. Until then, the problem is described as its base is.</summary>
    public NewProblem DeriveUnchecked(Base basis, byte[] changes)
    {
        var stored = basis.Record;
        var record = ProblemFacts.Of(stored).ToRow(database.Owner, stored.SourceHash, stored.Format, inline: true, stored.Id);
        return Chained(basis, BlobRecord.Of(changes), record);
    }

    private static NewProblem Chained(Base basis, BlobRecord changes, ProblemRecord record) => new(changes, record)
    {
        Changes = [.. basis.ChangeHashes.Append(changes.Hash).Select((link, position) => new ChangeRecord(record.Id, position, link))],
    };
}

/// <summary>A stored problem that is ready to take changes.</summary>
internal sealed record Base(ProblemRecord Record, List<string> ChangeHashes, ChangedDocument Document);
