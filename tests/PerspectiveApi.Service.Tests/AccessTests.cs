using System.Text;

namespace PerspectiveApi.Service.Tests;

public sealed class AccessTests(SharedServices services)
{
    private const string Alice = "alice-0123456789abcdef";
    private const string AliceNew = "alice-fedcba9876543210";
    private const string Bob = "bob-0123456789abcdef";
    private const string Desk = "https://desk.example";

    private static readonly (string, string)[] Keys =
        [("Perspective__ApiKeys__Alice", $"{Alice}, {AliceNew}"), ("Perspective__ApiKeys__bob", Bob), ("Perspective__Admins", "alice")];

    [Theory, InlineData(StoreKind.Sqlite), InlineData(StoreKind.Postgres)]
    public async Task Every_route_needs_a_key_and_hides_what_another_owner_has(StoreKind kind)
    {
        await using var store = new Store(kind);
        await using var service = await ServiceProcess.ServeAsync(store, workers: 1, [.. Keys, ("Logging__LogLevel__Microsoft.AspNetCore", "Trace")]);
        using Api alice = service.As(Alice), rotated = service.As(AliceNew), bob = service.As(Bob), guesser = service.As(Alice[..^1]);
        var body = Samples.Job(Samples.TwoUnits(), """{"tags": {"a": "b"}}""");
        var job = (await alice.PostAsync("/v1/jobs?wait=120", body, ("Idempotency-Key", "1"))).Expect(HttpStatusCode.Accepted);
        var (id, problem) = (job.Text("id"), job.Text("problemId"));

        var operations = (await alice.ContractAsync()).Operations;
        await Task.WhenAll(operations.Where(entry => entry.Path.StartsWith("/v1", StringComparison.Ordinal)).Select(async operation =>
        {
            var (path, method, _) = operation;
            var route = path.Replace("{id}", path.Contains("problems", StringComparison.Ordinal) ? problem : id).Replace("{otherId}", id);
            foreach (var stranger in (Api[])[service.Api, guesser])
                (await stranger.SendAsync(new(HttpMethod.Parse(method), route))).ExpectError(401, "unauthorized", "Authorization");
            if (route != path)
                (await bob.SendAsync(new(HttpMethod.Parse(method), route))).ExpectError(404, "not-found", "id");
        }));

        foreach (var list in (string[])["problems", "jobs", "jobs?tag=a:b", "jobs?state=completed", $"jobs?problemId={problem}"])
        {
            Assert.Empty((await bob.ReadAsync($"/v1/{list}")).List("items"));
            Assert.Single((await rotated.ReadAsync($"/v1/{list}")).List("items"));
        }

        // Bob's job has the same source and idempotency key as Alice's, and touches neither.
        var own = (await bob.PostAsync("/v1/jobs?wait=120", body, ("Idempotency-Key", "1"))).Expect(HttpStatusCode.Accepted).Text("id");
        (await bob.GetAsync($"/v1/jobs/{own}/diff/{id}")).ExpectError(404, "not-found", "otherId");
        (await bob.PostAsync("/v1/jobs", Samples.JobOn(problem))).ExpectError(404, "not-found", "$.problemId");
        await ChangeTests.AssertHiddenAsync(alice, bob, problem, id);
        (await bob.PostAsync("/v1/jobs", Samples.Job(Samples.TwoUnits(), $$"""{"options": {"start": {"jobId": "{{id}}"} } }""")))
            .ExpectError(404, "not-found", "$.options.start.jobId");
        var priced = $$"""{"options": {"method": "ap2r-plus", "multipliers": {"jobId": "{{id}}"} } }""";
        (await bob.PostAsync("/v1/jobs", Samples.Job(Samples.TwoUnits(), priced))).ExpectError(404, "not-found", "$.options.multipliers.jobId");
        var bobs = await bob.StoreProblemAsync(Samples.TwoUnits());
        (await bob.GetAsync($"/v1/problems/{bobs}/export?jobId={id}")).ExpectError(404, "not-found", "jobId");
        (await bob.DeleteAsync($"/v1/jobs/{own}")).Expect(HttpStatusCode.NoContent);
        Assert.Equal(2580, (await alice.SolveAsync(Samples.JobOn(problem))).Number("result.objective"), 1e-6);

        (await service.Api.GetAsync("/V1/JOBS")).ExpectError(401, "unauthorized", "Authorization");
        Assert.Equal("ready", (await service.Api.ReadAsync("/health/ready")).Text("status"));
        await AssertDashboardIsForAdminsAsync(service);
        await service.ShutDownAsync();
        Assert.Contains("Request starting", service.Output, StringComparison.Ordinal);
        Assert.DoesNotContain("0123456789abcde", service.Output, StringComparison.Ordinal);
    }

    [Fact]
    public async Task Every_way_to_guess_a_key_is_slowed_and_logged_and_locks_no_right_key_out()
    {
        const string Guess = "guess-0123456789abcdef";
        await using var store = new Store(StoreKind.Sqlite);
        await using var service = await ServiceProcess.ServeAsync(store, workers: 0, Keys);
        using Api bob = service.As(Bob), guesser = service.As(Guess);
        var forged = ("Cookie", $"{Access.SessionCookie.Name}={Access.SessionCookie.Issue(Guess, DateTimeOffset.UtcNow)}");
        Task<HttpStatusCode> SignInAsync(Api caller) => SendAsync(caller, HttpMethod.Post, "/pages/session", ("X-Requested-With", "pages"));
        Task<HttpStatusCode[]> GuessAsync() => Task.WhenAll(
            SendAsync(guesser, HttpMethod.Get, "/v1/jobs"),
            SendAsync(guesser, HttpMethod.Get, "/hangfire"),
            SignInAsync(guesser),
            SendAsync(service.Api, HttpMethod.Get, "/v1/jobs", forged),
            SendAsync(service.Api, HttpMethod.Get, "/pages/session", forged));

        await Task.WhenAll(GuessAsync(), GuessAsync());
        var clock = System.Diagnostics.Stopwatch.StartNew();
        var (guessing, right) = (GuessAsync(), Task.WhenAll(SendAsync(bob, HttpMethod.Get, "/v1/jobs"), SignInAsync(bob)));

        Assert.Equal([HttpStatusCode.OK, HttpStatusCode.OK], await right);
        Assert.Equal([401, 401, 401, 401, 200], (await guessing).Select(status => (int)status));
        Assert.True(clock.Elapsed > TimeSpan.FromSeconds(1.5), "A slow machine only makes this longer.");
        var metrics = await service.Api.Http.GetStringAsync("/metrics", TestContext.Current.CancellationToken);
        Assert.Matches(@"perspective_keys_wrong_total\S* 15\b", metrics);
        await service.ShutDownAsync();
        Assert.Equal(6, service.Output.Split("Refused a wrong key from 127.0.0.1.").Length - 1);
        Assert.Equal(4, service.Output.Split("Refused a wrong cookie from 127.0.0.1.").Length - 1);
        Assert.DoesNotContain("0123456789abcde", service.Output, StringComparison.Ordinal);
    }

    [Fact]
    public async Task Without_keys_a_foreign_host_or_page_is_refused_and_there_is_no_dashboard()
    {
        var api = await services.ApiAsync();
        var own = api.Http.BaseAddress!.GetLeftPart(UriPartial.Authority);

        (await api.GetAsync("/v1/jobs", ("Host", "rebound.example"))).ExpectError(403, "forbidden-host", "Host");
        (await api.GetAsync("/v1/jobs", ("Host", "localhost.rebound.example"))).ExpectError(403, "forbidden-host", "Host");
        foreach (var origin in (string[])[Desk, "null", "http://localhost:1"])
            (await api.PostAsync("/v1/problems", Samples.TwoUnits(), ("Origin", origin))).ExpectError(403, "forbidden-origin", "Origin");
        (await api.GetAsync("/hangfire")).ExpectError(403, "admin-only", "Authorization");

        (await api.PostAsync("/v1/problems", Samples.TwoUnits(), ("Origin", own))).Expect(HttpStatusCode.Created);
        (await api.GetAsync("/v1/info", ("Host", "LOCALHOST:5080"))).Expect(HttpStatusCode.OK);
        (await api.GetAsync("/v1/info", ("Host", "[::1]:5080"))).Expect(HttpStatusCode.OK);
    }

    [Theory]
    [InlineData("ASPNETCORE_URLS", "http://*:0")]
    [InlineData("Kestrel__Endpoints__Web__Url", "http://0.0.0.0:0")]
    public async Task Without_keys_it_does_not_listen_beyond_loopback(string setting, string value)
    {
        await using var store = new Store(StoreKind.Sqlite);
        await using var service = new ServiceProcess(["serve"], store.Setting, (setting, value));

        Assert.Equal(2, await service.ExitCodeAsync());
        Assert.Contains("listens on loopback only", service.Output, StringComparison.Ordinal);
    }

    [Fact]
    public async Task The_operator_may_open_it_by_name()
    {
        await using var store = new Store(StoreKind.Sqlite);
        await using var service = await ServiceProcess.ServeAsync(store, workers: 0, ("Perspective__OpenToAnyone", "true"));

        (await service.Api.GetAsync("/v1/jobs", ("Host", "solver.example"), ("Origin", Desk))).Expect(HttpStatusCode.OK);
        Assert.Contains("whoever reaches this service", service.Output, StringComparison.Ordinal);
    }

    [Theory, InlineData(true), InlineData(false)]
    public async Task Only_the_listed_origins_pass_CORS_and_they_can_read_errors_too(bool withKeys)
    {
        await using var store = new Store(StoreKind.Sqlite);
        await using var service = await ServiceProcess.ServeAsync(
            store, workers: 0, [("Perspective__CorsOrigins", $"{Desk}/"), .. withKeys ? Keys : []]);

        async Task<string?> AllowedAsync(string origin)
        {
            using var preflight = new HttpRequestMessage(HttpMethod.Options, "/v1/jobs") { Headers = { { "Origin", origin } } };
            preflight.Headers.Add("Access-Control-Request-Method", "POST");
            preflight.Headers.Add("Access-Control-Request-Headers", "authorization");
            using var response = await service.Api.Http.SendAsync(preflight, TestContext.Current.CancellationToken);
            return response.Headers.TryGetValues("Access-Control-Allow-Origin", out var allowed) ? allowed.Single() : null;
        }

        Assert.Equal((Desk, null), (await AllowedAsync(Desk), await AllowedAsync("https://other.example")));
        var error = await service.Api.GetAsync("/v1/jobs/absent", ("Origin", Desk));
        Assert.Equal(withKeys ? HttpStatusCode.Unauthorized : HttpStatusCode.NotFound, error.Status);
        Assert.Contains("Retry-After", error.Headers.GetValues("Access-Control-Expose-Headers").Single(), StringComparison.Ordinal);
    }

    /// <summary>For routes that the OpenAPI document does not have, too.</summary>
    private static async Task<HttpStatusCode> SendAsync(Api caller, HttpMethod method, string route, params (string Name, string Value)[] headers)
    {
        using var request = new HttpRequestMessage(method, route);
        foreach (var (name, value) in headers)
            request.Headers.Add(name, value);
        using var response = await caller.Http.SendAsync(request);
        return response.StatusCode;
    }

    private static async Task AssertDashboardIsForAdminsAsync(ServiceProcess service)
    {
        static (string, string) Password(string key) => ("Authorization", $"Basic {Convert.ToBase64String(Encoding.UTF8.GetBytes($"anyone:{key}"))}");

        var challenge = await service.Api.GetAsync("/hangfire");
        Assert.Equal((HttpStatusCode.Unauthorized, "Basic"), (challenge.Status, challenge.Headers.WwwAuthenticate.Single().Scheme));
        (await service.Api.GetAsync("/hangfire/jobs/enqueued", Password(Bob))).ExpectError(403, "admin-only", "Authorization");
        (await service.Api.GetAsync("/v1/jobs", Password(Alice))).ExpectError(401, "unauthorized", "Authorization");
        foreach (var (name, value) in ((string, string)[])[Password(Alice), ("Authorization", $"Bearer {Alice}")])
        {
            using var request = new HttpRequestMessage(HttpMethod.Get, "/hangfire/servers") { Headers = { { name, value } } };
            using var page = await service.Api.Http.SendAsync(request);
            Assert.Contains($"2-normal-r{Storage.Records.JobRecord.CurrentRevision}",
                await page.EnsureSuccessStatusCode().Content.ReadAsStringAsync(), StringComparison.Ordinal);
        }
    }
}
