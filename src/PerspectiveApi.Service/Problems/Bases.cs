using PerspectiveApi.Formats;
using PerspectiveApi.Formats.Json.Changes;
using PerspectiveApi.Service.Http;
using PerspectiveApi.Service.Storage;
using PerspectiveApi.Service.Storage.Records;
using PerspectiveApi.Templates;

namespace PerspectiveApi.Service.Problems;

/// <summary>Reads the caller's stored problems, and derives others from them. Within one request, a base is opened once.</summary>
internal sealed class Bases(Database database, SourceCache cache, LargeRequest large, ServiceSettings settings)
{
    /// <summary>After so many changes in a row a problem is stored whole, so that reading one never takes long.</summary>
    private const int LongestChain = 32;

    private readonly Dictionary<string, Base> opened = [];

    /// <summary>The text of a problem: as it was sent or, for a derived one, with its changes applied.</summary>
    /// <exception cref="ApiException">There is no such problem, or it is another owner's.</exception>
    public async Task<ProblemSource> LoadWholeAsync(string problemId) => (await database.RequireProblemAsync(problemId)).BaseId is null
        ? await database.LoadOwnSourceAsync(problemId, large)
        : new ProblemSource((await OpenAsync(problemId, "id")).Document.ToJson(), ProblemSource.Json, Inline: false);

    /// <summary>A stored problem, held to the limits of today.</summary>
    /// <inheritdoc cref="LoadWholeAsync" path="/exception"/>
    public async Task<Problem> ReadAsync(string problemId, string place) => await database.ChangeHashesAsync(problemId) is []
        ? (await database.LoadOwnSourceAsync(problemId, large, place)).ReadWithin(settings, place)
        : ProblemChanges.Read((await OpenAsync(problemId, place)).Document, settings.MaxNesting).Within(settings, place);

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
            document = ProblemChanges.Merge(document, await LayerAsync(hash, ProblemSource.Json));
        return opened[problemId] = new Base(record, hashes, document);

        async Task<SourceLayer> LayerAsync(string hash, string format) => cache.FindLayer(hash, format) ?? cache.Parse(
            await database.Blobs.SingleOrDefaultAsync(blob => blob.Hash == hash) ?? throw ApiException.NoSuchProblem(place), format, place);
    }

    /// <summary>A base under changes, validated, and the rows that store it: the changes, and references to all that the base is made of.</summary>
    /// <param name="path">Where the changes stand in the request.</param>
    public (Problem Problem, NewProblem Rows) Derive(Base basis, byte[] changes, string path, bool inline)
    {
        var (document, problem) = ProblemChanges.Apply(basis.Document, new SourceLayer(changes), path, settings.MaxNesting);
        problem.Within(settings, path);
        if (document.Length > settings.MaxBodyBytes)
        {
            throw LimitErrors.At(
                path, $"The changed problem is past {ApiException.Limit(settings.MaxBodyBytes, "bytes", nameof(settings.MaxBodyBytes))}.");
        }

        var isWhole = basis.ChangeHashes.Count >= LongestChain;
        var blob = BlobRecord.Of(isWhole ? document.ToJson() : changes);
        var (hash, format) = isWhole ? (blob.Hash, ProblemSource.Json) : (basis.Record.SourceHash, basis.Record.Format);
        var record = ProblemSource.RecordOf(problem, database.Owner, hash, (int)document.Length, format, inline, basis.Record.Id);
        List<string> chain = isWhole ? [] : [.. basis.ChangeHashes, blob.Hash];
        var links = chain.Select((link, position) => new ChangeRecord(record.Id, position, link));
        return (problem, new NewProblem(blob, record) { Changes = [.. links] });
    }
}

/// <summary>A stored problem that is ready to take changes.</summary>
internal sealed record Base(ProblemRecord Record, List<string> ChangeHashes, ChangedDocument Document);
