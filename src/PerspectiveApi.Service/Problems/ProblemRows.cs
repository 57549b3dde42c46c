using PerspectiveApi.Service.Comparisons;
using PerspectiveApi.Service.Http;
using PerspectiveApi.Service.Storage;
using PerspectiveApi.Service.Storage.Records;

namespace PerspectiveApi.Service.Problems;

/// <summary>
/// Reads and writes of problems and the blobs that they share. The writes need a transaction. Whoever adds or removes a reference to a
/// row first locks it, by an update that changes nothing, and always in the order problem, comparison, job, blob.
/// </summary>
internal static class ProblemRows
{
    /// <summary>Of any owner, for a solver process. Null if it has been deleted.</summary>
    public static async Task<PackedSource?> LoadSourceAsync(this Database database, string problemId, SourceCache cache)
    {
        var hashes = await database.ChangeHashesAsync(problemId);
        if (hashes.Count == 0)
            return await database.LoadPlainSourceAsync(problemId);
        if (await database.AllProblems.SingleOrDefaultAsync(problem => problem.Id == problemId) is not { } record)
            return null;
        List<BlobRecord> blobs = [];
        foreach (var hash in hashes.Prepend(record.SourceHash))
        {
            if (await cache.LoadAsync(database, hash) is not { } blob)
                return null;
            blobs.Add(blob);
        }

        return new PackedSource(blobs[0], record.Format, record.Inline, blobs[1..]);
    }

    public static Task<List<string>> ChangeHashesAsync(this Database database, string problemId) => database.Changes
        .Where(change => change.ProblemId == problemId).OrderBy(change => change.Position).Select(change => change.Hash).ToListAsync();

    /// <exception cref="ApiException">There is no such problem, or it is another owner's.</exception>
    public static async Task<ProblemRecord> RequireProblemAsync(this Database database, string problemId, string place = "id") =>
        await database.Problems.SingleOrDefaultAsync(problem => problem.Id == problemId) ?? throw ApiException.NoSuchProblem(place);

    /// <summary>For a problem that is not derived.</summary>
    /// <inheritdoc cref="RequireProblemAsync"/>
    public static async Task<ProblemSource> LoadOwnSourceAsync(this Database database, string problemId, LargeRequest large, string place = "id")
    {
        await large.AdmitAsync((await database.RequireProblemAsync(problemId, place)).SourceBytes);
        return (await database.LoadPlainSourceAsync(problemId))?.Unpack() ?? throw ApiException.NoSuchProblem(place);
    }

    public static Task InsertProblemAsync(this Database database, NewProblem problem) => database.InsertProblemsAsync([problem]);

    /// <summary>The base of a derived problem must be locked, which keeps the blobs that they share.</summary>
    public static async Task InsertProblemsAsync(this Database database, IReadOnlyList<NewProblem> problems)
    {
        await database.InsertBlobsAsync(problems.Select(problem => problem.Source));
        await database.InsertAsync(problems.SelectMany(problem => problem.Changes.Prepend<object>(problem.Record)));
    }

    /// <summary>Inserts those that are new, and locks the others.</summary>
    public static async Task InsertBlobsAsync(this Database database, IEnumerable<BlobRecord> records)
    {
        var blobs = records.Select(blob => (blob.Hash, blob.Data)).DistinctBy(blob => blob.Hash);
        foreach (var (hash, data) in blobs.OrderBy(blob => blob.Hash, StringComparer.Ordinal))
        {
            if (!await database.LockBlobAsync(hash))
            {
                await database.Database.ExecuteSqlAsync(
                    $"INSERT INTO blobs (hash, data) VALUES ({hash}, {data}) ON CONFLICT (hash) DO UPDATE SET hash = excluded.hash");
            }
        }
    }

    /// <summary>False if there is no such problem.</summary>
    public static async Task<bool> LockProblemAsync(this Database database, string problemId) =>
        await database.AllProblems.Where(problem => problem.Id == problemId)
            .ExecuteUpdateAsync(set => set.SetProperty(problem => problem.Inline, problem => problem.Inline)) > 0;

    /// <summary>Deletes a locked problem with its jobs and their results, and those of its blobs that no other problem has.</summary>
    public static async Task DeleteProblemAsync(this Database database, ProblemRecord problem)
    {
        var hashes = await database.ChangeHashesAsync(problem.Id);
        await database.KeepRunsAsync(database.AllJobs.Where(job => job.ProblemId == problem.Id));

        // The jobs go first. A worker's second write to its job checks that the problem exists, and would deadlock with its deletion.
        await database.AllJobs.Where(job => job.ProblemId == problem.Id).ExecuteDeleteAsync();
        await database.AllProblems.Where(other => other.Id == problem.Id).ExecuteDeleteAsync();
        foreach (var hash in hashes.Append(problem.SourceHash).Distinct().Order(StringComparer.Ordinal))
            await database.DeleteBlobIfUnusedAsync(hash);
    }

    public static async Task DeleteBlobIfUnusedAsync(this Database database, string hash)
    {
        await database.LockBlobAsync(hash);
        await database.Blobs
            .Where(blob => blob.Hash == hash && !database.AllProblems.Any(other => other.SourceHash == hash))
            .Where(blob => !database.Changes.Any(change => change.Hash == hash))
            .ExecuteDeleteAsync();
    }

    private static Task<PackedSource?> LoadPlainSourceAsync(this Database database, string problemId) => (
        from problem in database.AllProblems
        join blob in database.Blobs on problem.SourceHash equals blob.Hash
        where problem.Id == problemId
        select new PackedSource(blob, problem.Format, problem.Inline, Array.Empty<BlobRecord>())).SingleOrDefaultAsync();

    private static async Task<bool> LockBlobAsync(this Database database, string hash) =>
        await database.Database.ExecuteSqlAsync($"UPDATE blobs SET hash = hash WHERE hash = {hash}") > 0;
}
