using System.Globalization;
using PerspectiveApi.Service.Storage;
using PerspectiveApi.Service.Storage.Records;

namespace PerspectiveApi.Service.Jobs;

/// <summary>The changes of state of all the caller's jobs, as server-sent events. An event's id is its round and its row's id.</summary>
internal sealed class OwnerEvents(Database database, IHostApplicationLifetime lifetime)
{
    private const int MostAtOnce = 500;

    private long round;
    private long lastId;

    private string Place => $"{round}-{lastId}";

    public async Task StreamAsync(string? lastEventId, HttpResponse response, CancellationToken hangUp)
    {
        if (string.IsNullOrEmpty(lastEventId))
            await BeginNowAsync();
        else if (lastEventId.Split('-') is not [var first, var second] || !IsNumber(first, out round) || !IsNumber(second, out lastId))
            throw EventStream.UnknownId();

        var stream = new EventStream(response);
        await stream.MarkAsync(Place);
        using var giveUp = CancellationTokenSource.CreateLinkedTokenSource(hangUp, lifetime.ApplicationStopping);
        while (!giveUp.IsCancellationRequested)
        {
            if (await TrySendNewsAsync(stream))
                continue;
            await stream.KeepAliveAsync();
            await Task.Delay(EventStream.PollInterval, giveUp.Token).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }

    private static bool IsNumber(string text, out long number) => long.TryParse(text, NumberStyles.None, CultureInfo.InvariantCulture, out number);

    /// <summary>The job as it was at the change, as far as that is known.</summary>
    private static Job At(StateChangeRecord change, Job job) => change.State == job.State && change.Attempts == job.Attempts ? job : job with
    {
        State = change.State,
        Attempts = change.Attempts,
        StartedAt = change.Attempts == 0 ? null : job.StartedAt,
        FinishedAt = null,
        Progress = null,
        Result = null,
        Error = null,
    };

    private async Task BeginNowAsync()
    {
        await CloseRoundAsync();
        round = await LastRoundAsync();
        lastId = long.MaxValue;
    }

    private async Task<long> LastRoundAsync() => await database.StateChanges.MaxAsync(change => (long?)change.Round) ?? StateChangeRecord.Unseen;

    /// <summary>Rounds follow the clock where they can, so that deleting the latest jobs does not bring a number back.</summary>
    private async Task CloseRoundAsync()
    {
        var unseen = database.StateChanges.Where(change => change.Round == StateChangeRecord.Unseen);
        if (!await unseen.AnyAsync())
            return;
        await database.InTransactionAsync(async () =>
        {
            await database.LockOwnerAsync();
            var next = Math.Max(await LastRoundAsync() + 1, Database.Now().Ticks / TimeSpan.TicksPerMicrosecond);
            return await unseen.ExecuteUpdateAsync(set => set.SetProperty(change => change.Round, next));
        });
    }

    /// <summary>Whether there was any.</summary>
    private async Task<bool> TrySendNewsAsync(EventStream stream)
    {
        try
        {
            await CloseRoundAsync();
            var (since, after) = (round, lastId);
            var changes = await database.StateChanges
                .Where(change => change.Round != StateChangeRecord.Unseen && change.Round >= since && (change.Round > since || change.Id > after))
                .OrderBy(change => change.Round).ThenBy(change => change.Id)
                .Take(MostAtOnce)
                .ToListAsync();
            if (changes.Count == 0)
                return false;
            var jobs = (await database.LoadSummariesAsync([.. changes.Select(change => change.JobId).Distinct()])).ToDictionary(job => job.Id);
            foreach (var change in changes)
            {
                (round, lastId) = (change.Round, change.Id);
                if (jobs.TryGetValue(change.JobId, out var job))
                    await stream.SendAsync(Place, "state", At(change, job));
            }

            return true;
        }
        catch (Exception exception) when (StorageSetup.IsOutage(exception))
        {
            return false;
        }
    }
}
