using System.Net.Sockets;
using System.Text;

namespace PerspectiveApi.Service.Tests;

public sealed class LimitTests
{
    private const string Alice = "a-long-key-of-alice";
    private const string Bob = "a-long-key-of-bob";

    private static readonly (string, string)[] Keys = [("Perspective__ApiKeys__alice", Alice), ("Perspective__ApiKeys__bob", Bob)];

    [Fact]
    public async Task A_model_or_time_limit_past_a_setting_is_a_422_that_names_the_limit()
    {
        await using var store = new Store(StoreKind.Sqlite);
        await using var service = await ServiceProcess.ServeAsync(
            store,
            workers: 0,
            ("Perspective__MaxVariables", "2"),
            ("Perspective__MaxConstraints", "1"),
            ("Perspective__MaxCoefficients", "4"),
            ("Perspective__MaxNesting", "3"),
            ("Perspective__MaxTimeLimit", "60"));
        var api = service.Api;

        Task<Reply> SubmitAsync(string variables, string objective, string[] rows, string fields = "{}") => api.PostAsync("/v1/jobs", Samples.Job(
            new JsonObject
            {
                ["variables"] = new JsonArray([.. variables.Select(name => new JsonObject { ["name"] = $"{name}" })]),
                ["objective"] = new JsonObject { ["expression"] = objective },
                ["constraints"] = new JsonArray([.. rows.Select(row => new JsonObject { ["expression"] = row })]),
            },
            fields));

        var largest = (await SubmitAsync("xy", "(((x))) + y", ["x + y >= 1"])).Expect(HttpStatusCode.Accepted);
        Assert.Equal((60, 60), (largest.Number("options.timeLimit"), (await api.ReadAsync("/v1/info")).Number("limits.maxTimeLimit")));
        (Reply Reply, string Place, string Limit)[] refusals =
        [
            (await SubmitAsync("xyz", "x", []), "$.problem", "2 variables (Perspective__MaxVariables)"),
            (await SubmitAsync("xy", "x", ["x >= 1", "y >= 1"]), "$.problem", "Perspective__MaxConstraints"),
            (await SubmitAsync("xy", "x^2 + x + y", ["x + y >= 1"]), "$.problem", "Perspective__MaxCoefficients"),
            (await SubmitAsync("xy", "((((x))))", []), "$.problem.objective.expression", "limit of 3 levels"),
            (await SubmitAsync("xy", "x", [], """{"options": {"timeLimit": 61}}"""), "$.options.timeLimit", "Perspective__MaxTimeLimit"),
            (await api.PostAsync("/v1/problems", new string('[', 100_000)), "line 1", "limit of 64 levels"),
            (await api.PostAsync("/v1/problems?format=lp", Samples.TwoUnitsLp), "body", "Perspective__MaxVariables"),
        ];
        Assert.All(refusals, refusal =>
            Assert.Contains(refusal.Limit, refusal.Reply.ExpectError(422, "limit-exceeded", refusal.Place), StringComparison.Ordinal));
        Assert.Equal(1, await store.CountAsync("problems"));
    }

    [Theory, InlineData(StoreKind.Sqlite), InlineData(StoreKind.Postgres)]
    public async Task An_owner_cannot_pass_the_limit_of_queued_jobs_even_in_a_race_and_ended_jobs_expire(StoreKind kind)
    {
        await using var store = new Store(kind);
        await using var service = await ServiceProcess.ServeAsync(
            store, workers: 0, [.. Keys, ("Perspective__MaxQueuedJobs", "3"), ("Perspective__RetentionDays", "1")]);
        using Api alice = service.As(Alice), bob = service.As(Bob);

        var replies = await Task.WhenAll(
            Enumerable.Range(150, 12).Select(demand => alice.PostAsync("/v1/jobs", Samples.Job(Samples.TwoUnits(demand)))));

        var accepted = replies.Where(reply => reply.Status == HttpStatusCode.Accepted).Select(reply => reply.Json.Text("id")).ToList();
        Assert.Equal(3, accepted.Count);
        AssertTooMany(replies.First(reply => reply.Status != HttpStatusCode.Accepted), "too-many-queued-jobs", "Perspective__MaxQueuedJobs");
        await bob.SubmitAsync(Samples.JobOn(await bob.StoreProblemAsync(Samples.TwoUnits())));
        await Task.WhenAll(accepted.Take(2).Select(alice.CancelAsync));
        await alice.SubmitAsync(Samples.Job(Samples.TwoUnits()));

        await store.QueryAsync($"UPDATE jobs SET finished_at = '2020-01-01' WHERE id = '{accepted[0]}'");
        await Eventually.HoldsAsync(async () => (await alice.GetAsync($"/v1/jobs/{accepted[0]}")).Status == HttpStatusCode.NotFound);
        Assert.Equal((4, 4), (await store.CountAsync("jobs"), await store.CountAsync("problems")));
    }

    [Fact]
    public async Task An_owner_past_the_request_rate_is_told_when_to_return_and_holds_up_nobody_else()
    {
        await using var store = new Store(StoreKind.Sqlite);
        await using var service = await ServiceProcess.ServeAsync(store, workers: 0, [.. Keys, ("Perspective__MaxRequestsPerSecond", "2")]);
        using Api alice = service.As(Alice), bob = service.As(Bob);

        var replies = await Task.WhenAll(Enumerable.Range(0, 60).Select(_ => alice.GetAsync("/v1/info")));

        AssertTooMany(replies.First(reply => reply.Status != HttpStatusCode.OK), "too-many-requests", "Perspective__MaxRequestsPerSecond");
        await bob.ReadAsync("/v1/info");
        await alice.ReadAsync("/health/ready");
        await Eventually.HoldsAsync(async () => (await alice.GetAsync("/v1/info")).Status == HttpStatusCode.OK);
    }

    [Fact]
    public async Task Large_problems_take_turns_and_small_ones_pass_them()
    {
        await using var store = new Store(StoreKind.Sqlite);
        await using var service = await ServiceProcess.ServeAsync(store, workers: 0, ("Perspective__MaxLargeRequests", "1"));
        var (api, cancellation) = (service.Api, TestContext.Current.CancellationToken);
        var large = Samples.Gzip(Encoding.UTF8.GetBytes(Samples.TwoUnits().ToJsonString().PadRight(9 << 20)));

        using (var slow = new TcpClient())
        {
            // The service says "100 Continue" when it begins to read, which is when this upload has its turn.
            await slow.ConnectAsync(IPAddress.Loopback, api.Http.BaseAddress!.Port, cancellation);
            var stream = slow.GetStream();
            await stream.WriteAsync(
                "POST /v1/problems HTTP/1.1\r\nHost: localhost\r\nExpect: 100-continue\r\nContent-Length: 9000000\r\n\r\n"u8.ToArray(), cancellation);
            await stream.ReadExactlyAsync(new byte[12], cancellation);
            await stream.WriteAsync(new byte[1_000_000], cancellation);

            await api.StoreProblemAsync(Samples.TwoUnits());
            AssertTooMany(await api.PostAsync("/v1/problems", large), "too-many-large-requests", "Perspective__MaxLargeRequests");
        }

        var id = (await api.PostAsync("/v1/problems", large)).Expect(HttpStatusCode.Created).Text("id");
        await api.SubmitAsync(Samples.JobOn(id));
    }

    [Fact]
    public async Task Small_bodies_that_expand_are_refused_one_after_another_within_a_heap_of_1_GB()
    {
        await using var store = new Store(StoreKind.Sqlite);
        await using var service = await ServiceProcess.ServeAsync(store, workers: 0, ("DOTNET_GCHeapHardLimit", "0x40000000"));
        (string Head, string Part, int Times, string Tail, string Place)[] bodies =
        [
            ("\"sos\": [{\"type\": 1, \"variables\": [", "\"x\",", 4_000_000, "\"x\"]}]", "body"),
            ("\"objective\": {\"expression\": \"", "x+", 32_000_000, "x\"}", "body"),
            ("\"constraints\": [", "0,", 130_000_000, "0]", "line 1"),
        ];

        foreach (var (head, part, times, tail, place) in bodies)
        {
            // A gzip file may have many members, so the test need not hold the whole text.
            const int PartsInMember = 1_000_000;
            var member = Pack(new StringBuilder().Insert(0, part, PartsInMember).ToString());
            var middle = Enumerable.Repeat(member, times / PartsInMember).SelectMany(bytes => bytes);
            byte[] body = [.. Pack($$"""{"variables": [{"name": "x"}], {{head}}"""), .. middle, .. Pack($"{tail}}}")];

            (await service.Api.PostAsync("/v1/problems", body)).ExpectError(422, "limit-exceeded", place);
        }

        var sparse = Enumerable.Range(0, 14_000).Select(row => $"{DateOnly.FromDayNumber(720_000 + (row + 1) / 2):O},T{row / 2},10\n");
        (string Text, string Cause)[] tables =
        [
            ($"date,ticker,price\n{string.Concat(sparse)}", "7,001 dates by 7,000 tickers"),
            (new StringBuilder().Insert(0, "1,A,1\n", 9_000_000).ToString(), "9,000,000 lines"),
            ($"Date{new string(',', 3_000_000)}A\n", "2,000,000 columns"),
        ];
        foreach (var (text, cause) in tables)
        {
            var reply = await service.Api.PostAsync("/v1/problems?format=csv", Pack(text));
            Assert.Contains(cause, reply.ExpectError(422, "limit-exceeded", "line 1"), StringComparison.Ordinal);
        }

        await service.Api.StoreProblemAsync(Samples.TwoUnits());

        static byte[] Pack(string text) => Samples.Gzip(Encoding.UTF8.GetBytes(text));
    }

    private static void AssertTooMany(Reply reply, string code, string setting)
    {
        Assert.Contains(setting, reply.ExpectError(429, code, "request"), StringComparison.Ordinal);
        Assert.True(reply.Headers.RetryAfter?.Delta >= TimeSpan.FromSeconds(1));
    }
}
