using System.Collections.Concurrent;
using System.Security.Cryptography;
using System.Text;
using PerspectiveApi.Service.Http;
using PerspectiveApi.Service.Isolation;
using PerspectiveApi.Service.Jobs;
using PerspectiveApi.Service.Storage;
using PerspectiveApi.Service.Storage.Records;
using PerspectiveApi.Service.Workers;
using PerspectiveApi.Solving;

namespace PerspectiveApi.Service.Problems;

/// <summary>
/// Documents that a solver process makes from a problem. The API process that is asked makes them, one at a time, so that none waits behind
/// a solve of hours, and stores them for all. They need no lease: if that process dies, the client's next request begins again.
/// </summary>
internal sealed partial class Derivations(
    IServiceScopeFactory scopes, SolverPool pool, SourceCache cache, ServiceSettings settings, IHostApplicationLifetime lifetime,
    ILogger<Derivations> logger) : IDisposable
{
    public const string WaitDescription = "Seconds to wait for it before answering 202 (120 at most). Default 2.";

    private const int RetryAfterSeconds = 1;
    private const int MostWaiting = 1000;

    /// <summary>A stored error may come from a limit that has since been raised.</summary>
    private static readonly TimeSpan ErrorLifetime = TimeSpan.FromMinutes(10);

    private readonly ConcurrentDictionary<(string ProblemId, string Key), Lazy<Task>> unfinished = new();
    private readonly SemaphoreSlim turn = new(1);

    /// <summary>The answer for a document that is still being made.</summary>
    public static IResult NotReady(HttpResponse response, string location)
    {
        response.Headers.RetryAfter = $"{RetryAfterSeconds}";
        return TypedResults.Accepted(location);
    }

    /// <summary>The document, or null if it is not ready within <paramref name="wait"/> seconds.</summary>
    /// <exception cref="ApiException">The caller has no such problem, or the document cannot be made.</exception>
    public async Task<byte[]?> GetAsync(Database database, string problemId, SolverRequest request, double? wait, CancellationToken hangUp)
    {
        await database.RequireProblemAsync(problemId);
        var key = Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(Solver.Version + ServiceJson.Write<Message>(request))));
        if (await FindAsync(database, problemId, key) is not { } stored)
        {
            if (unfinished.Count >= MostWaiting && !unfinished.ContainsKey((problemId, key)))
                throw ApiException.TooMany("too-many-requests", $"The limit of {MostWaiting:N0} unfinished analyses and exports is reached.", 10);
            var making = unfinished.GetOrAdd((problemId, key), _ => new(() => Task.Run(() => MakeAsync(problemId, key, request)))).Value;
            var patience = TimeSpan.FromSeconds(Math.Min(wait ?? 2, JobLookup.LongestWaitSeconds));
            await making.WaitAsync(patience, hangUp).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            stored = await FindAsync(database, problemId, key);
        }

        return stored is null ? null
            : stored.Content is { } content ? Compression.Unpack(content)
            : throw new ApiException(StatusCodes.Status422UnprocessableEntity, stored.ErrorCode!, stored.ErrorMessage!, stored.ErrorPlace ?? "id");
    }

    public void Dispose() => turn.Dispose();

    private static Task<DerivationRecord?> FindAsync(Database database, string problemId, string key)
    {
        var fresh = Database.Now() - ErrorLifetime;
        return database.Derivations.SingleOrDefaultAsync(
            stored => stored.ProblemId == problemId && stored.Key == key && (stored.ErrorCode == null || stored.CreatedAt > fresh));
    }

    private async Task MakeAsync(string problemId, string key, SolverRequest request)
    {
        await turn.WaitAsync();
        try
        {
            await using var scope = scopes.CreateAsyncScope();
            var database = scope.ServiceProvider.GetRequiredService<Database>();
            if (await FindAsync(database, problemId, key) is not null || await database.LoadSourceAsync(problemId, cache) is not { } source)
                return;
            var (content, error) = await RunAsync(request.On(source));
            if (lifetime.ApplicationStopping.IsCancellationRequested)
                return;
            await database.Derivations.Where(stale => stale.ProblemId == problemId && stale.Key == key && stale.ErrorCode != null)
                .ExecuteDeleteAsync();
            await database.InsertAsync([new DerivationRecord(problemId, key, content, error?.Code, error?.Cause, error?.Place)]);
        }
        catch (Exception exception)
        {
            // In a conflict, another process has stored it, or the problem has been deleted.
            if (!StorageSetup.IsConflict(exception))
                LogFailure(exception, problemId);
        }
        finally
        {
            unfinished.TryRemove((problemId, key), out _);
            turn.Release();
        }
    }

    private async Task<(byte[]? Content, Refused? Error)> RunAsync(SolverRequest request)
    {
        for (var crashes = 1; ; crashes++)
        {
            switch (await pool.RunAsync(request, settings.DefaultTimeLimit, _ => { }, news: null, lifetime.ApplicationStopping))
            {
                case SolverEnd.Answered { Reply: Refused refused }:
                    return (null, refused);
                case SolverEnd.Answered answered:
                    return (answered.Reply.Payload, null);
                case SolverEnd.Stopped stopped:
                    return (null, new Refused(Formats.LimitErrors.Code, stopped.Cause));
                case SolverEnd.Crashed crashed when crashes == JobRunner.MostCrashes || lifetime.ApplicationStopping.IsCancellationRequested:
                    return (null, new Refused(JobRunner.CrashCode, crashed.Cause));
            }
        }
    }

    [LoggerMessage(LogLevel.Warning, "A document of problem {ProblemId} was not stored. The next request for it tries again.")]
    private partial void LogFailure(Exception exception, string problemId);
}
