using System.Globalization;
using PerspectiveApi.Service.Http;
using PerspectiveApi.Service.Storage;

namespace PerspectiveApi.Service.Jobs;

/// <summary>
/// A job as server-sent events, read from the store, so that any API process can serve them. An event's id is the number of log lines
/// sent so far. The state and the progress are sent afresh on every connection, since only their latest values matter.
/// </summary>
internal sealed class JobEvents(Database database, JobLookup lookup, JobSignals signals, IHostApplicationLifetime lifetime)
{
    private const string EndId = "end";
    private const int MostLinesAtOnce = 1000;

    private Job? sent;
    private int sentLines;

    public async Task StreamAsync(string id, string? lastEventId, HttpResponse response, CancellationToken hangUp)
    {
        if (lastEventId is not (null or "" or EndId) && !int.TryParse(lastEventId, NumberStyles.None, CultureInfo.InvariantCulture, out sentLines))
            throw EventStream.UnknownId();
        if ((await database.RequireJobAsync(id)).IsFinal() && lastEventId == EndId)
        {
            // The one answer after which a browser does not connect again.
            response.StatusCode = StatusCodes.Status204NoContent;
            return;
        }

        var stream = new EventStream(response);
        using var giveUp = CancellationTokenSource.CreateLinkedTokenSource(hangUp, lifetime.ApplicationStopping);
        using var watcher = signals.Watch(id);
        while (!giveUp.IsCancellationRequested && await TrySendNewsAsync(id, stream, hangUp))
        {
            await stream.KeepAliveAsync();
            await watcher.WaitAsync(EventStream.PollInterval, giveUp.Token);
        }
    }

    /// <summary>False once there will be no more.</summary>
    private async Task<bool> TrySendNewsAsync(string id, EventStream stream, CancellationToken hangUp)
    {
        try
        {
            // The job first: if it has ended, its log is whole.
            var job = await lookup.ReadAsync(id, summary: true, waitSeconds: null, hangUp);
            var hasEnded = job.State.IsFinal();
            if (!hasEnded)
                await SendStateAsync(stream, job);
            while (await database.LoadLogAsync(id, sentLines - 1, MostLinesAtOnce) is [_, ..] lines)
            {
                foreach (var line in lines)
                    await SendAsync(stream, "log", line, $"{sentLines = line.Number + 1}");
            }

            if (job.Progress is { } progress && progress != sent?.Progress)
                await SendAsync(stream, "progress", progress);
            if (hasEnded)
            {
                await SendStateAsync(stream, job);
                await SendAsync(stream, "end", job, EndId);
            }

            sent = job;
            return !hasEnded;
        }
        catch (ApiException) when (stream.HasStarted)
        {
            // The job has been deleted, which the client is told when it connects again.
            return false;
        }
        catch (Exception exception) when (stream.HasStarted && StorageSetup.IsOutage(exception))
        {
            return true;
        }
    }

    private Task SendStateAsync(EventStream stream, Job job) =>
        (job.State, job.Attempts) == (sent?.State, sent?.Attempts) ? Task.CompletedTask : SendAsync(stream, "state", job);

    private Task SendAsync<T>(EventStream stream, string name, T data, string? eventId = null) =>
        stream.SendAsync(eventId ?? $"{sentLines}", name, data);
}
