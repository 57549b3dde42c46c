namespace PerspectiveApi.Drill;

/// <summary>Breaks things, in rounds. The worker of the long job is spared until that job has ended.</summary>
internal sealed class Faults(Site site, Client client, string longJob)
{
    private const string Running = "jobs JOIN attempts ON job_id = id AND outcome IS NULL";
    private const string Crashed = "attempts WHERE outcome = 'crashed'";

    /// <summary>From each kill of a worker to the next attempt of each job that it had.</summary>
    public List<TimeSpan> Resumptions { get; } = [];

    public List<string> SharedSolves { get; } = [];

    public async Task InflictAsync(int rounds)
    {
        await Loopback.WaitUntilAsync("the long job runs", async () => await site.CountAsync($"{Running} WHERE id = '{longJob}'") == 1);
        for (var round = 0; round < rounds; round++)
        {
            var worker = site.Workers[round % 2];
            if (await site.CountAsync($"{RunningOn(worker)} AND id = '{longJob}'") > 0)
                worker = site.Workers[(round + 1) % 2];

            Say($"Round {round + 1}: cutting the database's connections 20 times.");
            await CutConnectionsAsync();

            await AwaitVictimAsync(worker);
            var crashes = await site.CountAsync(Crashed);
            Say($"Killing the solver processes of worker {worker.Id}.");
            await Loopback.RunAsync("sh", "-c", $"kill -KILL {string.Join(' ', await worker.SolversAsync())}");
            await Loopback.WaitUntilAsync("the crash is recorded", async () => await site.CountAsync(Crashed) > crashes);

            await AwaitVictimAsync(worker);
            var (orphaned, killedAt) = (RunningOn(worker), DateTime.UtcNow);
            Say($"Killing worker {worker.Id} and an API process.");
            worker.Kill();
            site.Apis[round % 2].Kill();
            var orphans = await site.QueryAsync<string>($"SELECT format('job_id = %L AND number = %s', id, number + 1) FROM {orphaned}");
            await Task.WhenAll(worker.StartAsync(), site.Apis[round % 2].StartAsync());

            await RestartPostgresAsync(round % 2 == 0 ? "immediate" : "fast");
            foreach (var next in orphans)
            {
                await Loopback.WaitUntilAsync("a killed worker's job resumes", async () => await site.CountAsync($"attempts WHERE {next}") == 1);
                Resumptions.Add((await site.QueryAsync<DateTime>($"SELECT started_at FROM attempts WHERE {next}"))[0] - killedAt);
            }
        }
    }

    /// <summary>In turn, a shared solve loses a worker that only helps, and the one that has its attempt together with PostgreSQL.</summary>
    public async Task BreakSharedSolvesAsync(int rounds)
    {
        for (var round = 0; round < rounds; round++)
        {
            var id = await client.SubmitSharedAsync();
            var helping = $"helpers JOIN parts ON holder = token WHERE helpers.job_id = '{id}'";
            await Loopback.WaitUntilAsync("every helper has a part", async () => await site.CountAsync($"{helping} AND count > 0") >= 3);
            var hasAttempt = await site.CountAsync($"{RunningOn(site.Workers[0])} AND id = '{id}'") > 0 ? 0 : 1;
            var worker = site.Workers[(hasAttempt + round + 1) % 2];
            Say($"Shared solve {round + 1}: killing worker {worker.Id}, and cutting the database's connections.");
            worker.Kill();
            await CutConnectionsAsync();
            await worker.StartAsync();
            if (round % 2 == 1)
                await RestartPostgresAsync("immediate");
            await Loopback.WaitUntilAsync("it has ended", async () => await site.CountAsync($"jobs WHERE id = '{id}' AND finished_at IS NULL") == 0);
            SharedSolves.Add(id);
        }
    }

    public static void Say(string line) => Console.WriteLine($"{DateTime.UtcNow:HH:mm:ss} {line}");

    private static string RunningOn(ServiceNode worker) => $"{Running} WHERE worker LIKE '%:{worker.Id}'";

    /// <summary>A restart seldom falls inside a short transaction. Some of these do.</summary>
    private async Task CutConnectionsAsync()
    {
        for (var cut = 0; cut < 20; cut++)
        {
            await site.CountAsync(
                "(SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE backend_type = 'client backend' AND pid <> pg_backend_pid()) AS cut");
            await Task.Delay(TimeSpan.FromMilliseconds(50));
        }
    }

    private async Task RestartPostgresAsync(string mode)
    {
        Say($"Stopping PostgreSQL ({mode}) for 3 s.");
        await site.Postgres.StopAsync(mode);
        await Task.Delay(TimeSpan.FromSeconds(3));
        await site.Postgres.StartAsync();
    }

    /// <summary>Waits until the worker is well into a solve, and no job that has been hit twice could be hit again.</summary>
    private Task AwaitVictimAsync(ServiceNode worker) => Loopback.WaitUntilAsync("a worker has a job to lose", async () =>
    {
        const string Victim = "options::json->>'timeLimit' = '6'";

        // A resumed attempt has an incumbent from its beginning, but its log only once it has renewed its lease.
        const string HasSaved = "id IN (SELECT job_id FROM incumbents) AND id IN "
            + "(SELECT job_id FROM log_lines WHERE message = 'Attempt ' || jobs.attempts || ' started.')";
        if (await site.CountAsync($"jobs WHERE finished_at IS NULL AND {Victim}") < 2)
            await client.SubmitEndlessAsync(seconds: 6);
        return await site.CountAsync($"{RunningOn(worker)} AND {Victim} AND seconds_spent < 4.5 AND {HasSaved}") > 0
            && await site.CountAsync("jobs WHERE finished_at IS NULL AND crashes + lost_attempts >= 2") == 0;
    });
}
