using System.Collections.Concurrent;
using System.Net;
using System.Net.Http.Json;
using System.Text.Json.Nodes;

namespace PerspectiveApi.Drill;

/// <summary>Submits as a careful program would: with an idempotency key, and again at the other API after a 503 or a broken connection.</summary>
internal sealed class Client(Site site, string endlessProblem)
{
    private int requests;
    private int repeats;

    /// <summary>Each job's check, by its id.</summary>
    public ConcurrentDictionary<string, Func<JsonNode, string?>> Accepted { get; } = new();

    /// <summary>Answers that were neither 202 nor 503.</summary>
    public ConcurrentQueue<string> BadAnswers { get; } = new();

    public int Repeats => repeats;

    public static async Task<Client> ConnectAsync(Site site) =>
        new(site, (string)(await site.Apis[0].PostAsync("v1/problems", Workloads.Endless))["id"]!);

    /// <summary>On a busy machine, one second may rightly end before the first solution.</summary>
    public Task<string> SubmitEndlessAsync(double seconds) => SubmitAsync(
        $$"""{"problemId": "{{endlessProblem}}", "options": {"timeLimit": {{seconds}} } }""",
        job => (seconds, (string?)job["result"]?["status"], (string?)job["result"]?["limit"]) is (1, "no-solution", "time")
            ? null
            : Workloads.FaultOfEndless(job));

    /// <summary>A tree of some seconds, for every slot of both workers.</summary>
    public Task<string> SubmitSharedAsync() => SubmitAsync(
        $$"""{"problem": {{Workloads.Independent(assets: 27)}}, "options": {"method": "plain", "workers": 4} }""", Workloads.FaultOfIndependent);

    /// <summary>Tiny jobs in one request. It is not repeated, so the API must be up.</summary>
    public async Task SubmitBatchAsync(int jobs)
    {
        var problemId = (string?)(await site.Apis[0].PostAsync("v1/problems", Workloads.Tiny(Demand(0, jobs))))["id"];
        var items = Enumerable.Range(0, jobs).Select(job => new
        {
            name = $"{job}",
            changes = new { constraints = new { demand = new { expression = $"a + b == {Demand(job, jobs)}" } } },
        });
        var batch = await site.Apis[0].PostAsync("v1/batches", JsonContent.Create(new { problemId, items }));
        foreach (var (job, item) in batch["items"]!.AsArray().Index())
            Accepted[(string)item!["jobId"]!] = ended => Workloads.FaultOfTiny(ended, Demand(job, jobs));
    }

    /// <summary>A job that runs until it is cancelled, and is not among <see cref="Accepted"/>.</summary>
    public async Task<string> SubmitToCancelAsync() =>
        (string)(await site.Apis[0].PostAsync("v1/jobs", $$"""{"problemId": "{{endlessProblem}}"}"""))["id"]!;

    /// <summary>Spreads the jobs over the time that the faults take. Every twentieth runs for a second.</summary>
    public async Task SubmitSteadilyAsync(Plan plan)
    {
        var pause = TimeSpan.FromSeconds(plan.Rounds * (plan.LeaseSeconds + 10.0) / plan.Jobs);
        List<Task> submissions = [];
        for (var job = 0; job < plan.Jobs; job++)
        {
            var demand = Demand(job, plan.Jobs);
            submissions.Add(job % 20 == 19
                ? SubmitEndlessAsync(seconds: 1)
                : SubmitAsync($$"""{"problem": {{Workloads.Tiny(demand)}} }""", ended => Workloads.FaultOfTiny(ended, demand)));
            await Task.Delay(pause);
        }

        await Task.WhenAll(submissions);
    }

    /// <summary>Spreads the jobs over all that the generators can meet.</summary>
    private static double Demand(int job, int jobs) => 30 + (190.0 * job / jobs);

    private async Task<string> SubmitAsync(string body, Func<JsonNode, string?> check)
    {
        var (key, id) = (Guid.NewGuid().ToString(), (string?)null);
        await Loopback.WaitUntilAsync("a job is accepted", async () => (id = await TrySubmitAsync(body, key)) is not null);
        Accepted[id!] = check;
        return id!;
    }

    private async Task<string?> TrySubmitAsync(string body, string key)
    {
        using var request = new HttpRequestMessage(HttpMethod.Post, "v1/jobs") { Content = new StringContent(body) };
        request.Headers.Add("Idempotency-Key", key);
        try
        {
            using var response = await site.Apis[Interlocked.Increment(ref requests) % 2].Http.SendAsync(request);
            if (response.StatusCode == HttpStatusCode.Accepted)
                return (string?)(await response.Content.ReadFromJsonAsync<JsonNode>())!["id"];
            if (response.StatusCode != HttpStatusCode.ServiceUnavailable)
                BadAnswers.Enqueue(await response.Content.ReadAsStringAsync());
        }
        catch (Exception exception) when (exception is HttpRequestException or System.Net.Sockets.SocketException)
        {
            // That API process is dead, and may or may not have committed the job.
        }

        Interlocked.Increment(ref repeats);
        await Task.Delay(TimeSpan.FromMilliseconds(Random.Shared.Next(200, 600)));
        return null;
    }
}
