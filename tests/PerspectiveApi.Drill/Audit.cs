namespace PerspectiveApi.Drill;

/// <summary>Judges what is left when every job has ended: results through the API, and counts from the tables.</summary>
internal sealed class Audit(Site site, Client client, Faults faults, Burst burst, Plan plan)
{
    private readonly List<(bool Holds, string Finding)> verdicts = [];

    public async Task<bool> ReportAsync(string longJob)
    {
        var accepted = client.Accepted.Count;
        List<string> wrong = [];
        foreach (var (index, (id, check)) in client.Accepted.Index())
        {
            var job = await site.Apis[index % 2].GetAsync($"v1/jobs/{id}");
            if (((string?)job["state"] == "completed" ? check(job) : job.ToJsonString()) is { } fault)
                wrong.Add($"Job {id}: {fault}");
        }

        var longAttempts = await site.QueryAsync<TimeSpan>($"SELECT ended_at - attempts.started_at FROM attempts WHERE job_id = '{longJob}'");
        var (stored, once) = (await site.CountAsync("jobs WHERE NOT cancel_requested"), await site.CountAsync(
            "jobs JOIN results ON job_id = id WHERE (SELECT count(*) FROM attempts WHERE job_id = id AND outcome = 'completed') = 1"));
        var (crashed, lost) = (await site.CountAsync("attempts WHERE outcome = 'crashed'"), await site.CountAsync("attempts WHERE outcome = 'lost'"));
        var mostHits = (await site.QueryAsync<int>("SELECT max(attempts) - 1 FROM jobs"))[0];
        var resumed = await site.CountAsync("log_lines WHERE message LIKE 'Starting from the saved solution%'");
        var slowest = faults.Resumptions.DefaultIfEmpty(TimeSpan.MaxValue).Max().TotalSeconds;

        Judge(stored == accepted && accepted > plan.Jobs,
            $"{accepted} jobs were accepted and {stored} stored; {client.Repeats} requests were repeated.");
        Judge(once == accepted, $"{once} have one result from one completed attempt.");
        Judge(wrong.Count == 0, $"{accepted - wrong.Count} results are correct.");
        Judge(client.BadAnswers.IsEmpty, $"{client.BadAnswers.Count} submissions got an answer other than 202 or 503.");
        Judge(crashed >= plan.Rounds && lost >= plan.Rounds && mostHits <= 2,
            $"{crashed} attempts crashed and {lost} were lost, at most {mostHits} of one job.");
        Judge(resumed >= 2 * plan.Rounds, $"{resumed} attempts began from a saved solution.");
        Judge(slowest <= 30, $"A killed worker's jobs resumed within {slowest:0.0} s, with a lease of {plan.LeaseSeconds} s.");
        Judge(
            longAttempts is [var only] && only.TotalSeconds > 3 * plan.LeaseSeconds,
            $"The long job ran {longAttempts.Count} time(s), for {longAttempts.Sum(attempt => attempt.TotalSeconds):0} s.");
        var shared = $"job_id IN ('{string.Join("', '", faults.SharedSolves)}')";
        var left = await site.CountAsync($"parts WHERE {shared}") + await site.CountAsync($"helpers WHERE {shared}");
        Judge(left == 0, $"{faults.SharedSolves.Count} shared solves each lost a worker, and left {left} parts or helpers behind.");
        Judge(burst.Stalls == 0, burst.Finding);

        var hasPassed = verdicts.TrueForAll(verdict => verdict.Holds);
        var details = wrong.Take(10).Concat(client.BadAnswers.Take(10)).Concat(site.Nodes.SelectMany(node => node.Complaints));
        if (!hasPassed)
            Console.WriteLine(string.Join('\n', details));
        verdicts.ForEach(verdict => Console.WriteLine($"{(verdict.Holds ? "ok    " : "FAILED")} {verdict.Finding}"));
        return hasPassed;
    }

    private void Judge(bool holds, string finding) => verdicts.Add((holds, finding));
}
