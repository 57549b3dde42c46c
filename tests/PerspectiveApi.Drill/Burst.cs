namespace PerspectiveApi.Drill;

/// <summary>
/// A lone worker is killed in mid-solve and replaced. Its successor finishes that job and has another cancelled. Then come many tiny jobs
/// in one batch, so that no later submission wakes a worker which has stalled.
/// </summary>
internal sealed class Burst(Site site, Client client)
{
    public const int Jobs = 300;

    /// <summary>The longest that the worker may start nothing while jobs are queued. A loaded machine stays well under it.</summary>
    public static readonly TimeSpan LongestPause = TimeSpan.FromSeconds(15);

    /// <summary>The longest time without a start, in each try.</summary>
    public List<TimeSpan> Pauses { get; } = [];

    public int Stalls => Pauses.Count(pause => pause > LongestPause);

    public string Finding =>
        $"{Stalls} of {Pauses.Count} bursts of {Jobs} jobs stalled. The longest pause between two starts was {Pauses.Max().TotalSeconds:0.0} s.";

    public async Task RunAsync(int tries)
    {
        var worker = site.Workers[0];
        site.Workers[1].Kill();
        for (var done = 0; done < tries; done++)
        {
            Faults.Say($"Burst {done + 1}: replacing the only worker, cancelling a job and submitting {Jobs}.");
            var orphan = await client.SubmitEndlessAsync(seconds: 3);
            await AwaitAsync(orphan, "state <> 'queued'");
            worker.Kill();
            await worker.StartAsync();
            await AwaitAsync(orphan, "finished_at IS NOT NULL");

            var unwanted = await client.SubmitToCancelAsync();
            await AwaitAsync(unwanted, "id IN (SELECT job_id FROM incumbents)");
            await site.Apis[0].PostAsync($"v1/jobs/{unwanted}/cancel");

            await client.SubmitBatchAsync(Jobs);
            Pauses.Add(await WatchAsync(after: unwanted));
        }
    }

    /// <summary>Returns when no job is queued, or the worker has stalled.</summary>
    private async Task<TimeSpan> WatchAsync(string after)
    {
        var accepted = DateTime.UtcNow;
        var burst = $"jobs WHERE id > '{after}'";
        var longest = "SELECT coalesce(max(pause), '0') FROM (SELECT coalesce(started_at, now()) "
            + $"- lag(coalesce(started_at, now()), 1, '{accepted:O}') OVER (ORDER BY started_at, id) AS pause FROM {burst}) AS pauses";
        while (true)
        {
            var isOver = await site.CountAsync($"{burst} AND state = 'queued'") == 0;
            var pause = (await site.QueryAsync<TimeSpan>(longest))[0];
            if (isOver || pause > LongestPause)
                return pause;
            await Task.Delay(TimeSpan.FromMilliseconds(500));
        }
    }

    private Task AwaitAsync(string job, string condition) =>
        Loopback.WaitUntilAsync($"job {job} has {condition}", async () => await site.CountAsync($"jobs WHERE id = '{job}' AND {condition}") == 1);
}
