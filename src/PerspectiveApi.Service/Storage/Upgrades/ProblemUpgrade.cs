using PerspectiveApi.Formats.Json.Changes;
using PerspectiveApi.Modeling.Input;
using PerspectiveApi.Service.Problems;
using PerspectiveApi.Service.Storage.Records;
using PerspectiveApi.Templates;

namespace PerspectiveApi.Service.Storage.Upgrades;

/// <summary>
/// Brings the problems that an earlier release stored to <see cref="ProblemRecord.CurrentReading"/>. Each is upgraded in a transaction of
/// its own, so several processes may do this at once, and one that is stopped loses nothing.
/// </summary>
internal sealed partial class ProblemUpgrade(Database database, ILogger logger)
{
    private const int PageSize = 500;

    /// <summary>The problems come in the order of their sources, so that those of one batch share one reading of it.</summary>
    private Source? last;

    public async Task RunAsync(CancellationToken cancellation)
    {
        var pending = database.AllProblems.Where(problem => problem.Reading < ProblemRecord.CurrentReading).OrderBy(problem => problem.SourceHash);
        while (await pending.Take(PageSize).ToListAsync(cancellation) is [_, ..] page)
        {
            LogPage(logger, page.Count);
            foreach (var problem in page)
            {
                cancellation.ThrowIfCancellationRequested();
                await UpgradeAsync(problem);
            }
        }
    }

    private async Task UpgradeAsync(ProblemRecord problem)
    {
        var hashes = await database.ChangeHashesAsync(problem.Id);
        BlobRecord? text = null;
        BlobRecord? changes = null;
        try
        {
            if (last is null || last.Hash != problem.SourceHash || last.Format != problem.Format)
                last = await LoadAsync(problem.SourceHash) is { } bytes ? new Source(problem.SourceHash, problem.Format, bytes) : null;
            text = last?.Converted;
            if (last is not null && problem.Type == StoredPortfolio.Type)
                changes = StoredPortfolio.Changes(await OpenAsync(last, hashes), problem.Variables) is { } patch ? BlobRecord.Of(patch) : null;
        }
        catch (Exception fault) when (fault is InvalidInputException or UnsupportedException or InvalidDataException)
        {
            LogUnreadable(logger, problem.Id, fault.Message);
        }

        await database.InTransactionAsync(() => StoreAsync(problem, text, changes, hashes.Count));
    }

    /// <summary>Null if it has been deleted, as it may be with its problem.</summary>
    private async Task<byte[]?> LoadAsync(string hash) =>
        await database.Blobs.SingleOrDefaultAsync(blob => blob.Hash == hash) is { } stored ? Compression.Unpack(stored.Data) : null;

    private async Task<ChangedDocument> OpenAsync(Source source, List<string> hashes)
    {
        var document = new ChangedDocument(source.Layer);
        foreach (var hash in hashes)
        {
            if (await LoadAsync(hash) is { } patch)
                document = ProblemChanges.Merge(document, new SourceLayer(patch));
        }

        return document;
    }

    /// <summary>False if another process has upgraded or deleted the problem meanwhile.</summary>
    private async Task<bool> StoreAsync(ProblemRecord problem, BlobRecord? text, BlobRecord? changes, int position)
    {
        var row = database.AllProblems.Where(other => other.Id == problem.Id);
        var claimed = await row.Where(other => other.Reading < ProblemRecord.CurrentReading)
            .ExecuteUpdateAsync(set => set.SetProperty(other => other.Reading, ProblemRecord.CurrentReading));
        if (claimed == 0)
            return false;
        await database.InsertBlobsAsync(new[] { text, changes }.OfType<BlobRecord>());
        if (changes is not null)
            await database.InsertAsync([new ChangeRecord(problem.Id, position, changes.Hash)]);
        if (text is not null)
        {
            var length = problem.BaseId is null ? Compression.UnpackedLength(text.Data) : problem.SourceBytes;
            await row.ExecuteUpdateAsync(
                set => set.SetProperty(other => other.SourceHash, text.Hash).SetProperty(other => other.SourceBytes, length));
            await database.DeleteBlobIfUnusedAsync(problem.SourceHash);
        }

        return true;
    }

    [LoggerMessage(LogLevel.Information, "Upgrading {Count} problems that an earlier release stored.")]
    private static partial void LogPage(ILogger logger, int count);

    [LoggerMessage(LogLevel.Warning, "The stored problem {Id} cannot be read, and is kept as it is: {Cause}")]
    private static partial void LogUnreadable(ILogger logger, string id, string cause);

    private sealed class Source
    {
        private readonly byte[] bytes;

        public Source(string hash, string format, byte[] stored)
        {
            (Hash, Format) = (hash, format);
            var converted = StoredText.Converted(stored, format);
            if (format is "mps" or "qps")
                converted = StoredMps.Converted(converted ?? stored) ?? converted;
            bytes = converted ?? stored;
            Converted = converted is null ? null : BlobRecord.Of(converted);
        }

        public string Hash { get; }

        public string Format { get; }

        /// <summary>Null if the stored text will do.</summary>
        public BlobRecord? Converted { get; }

        public SourceLayer Layer => field ??= ProblemChanges.Open(bytes, Format, "$");
    }
}
