using Npgsql;

namespace PerspectiveApi.Service.Tests;

public sealed class SubmissionTests(SharedServices services)
{
    [Theory]
    [InlineData(StoreKind.Sqlite, "/v1/jobs")]
    [InlineData(StoreKind.Postgres, "/v1/jobs")]
    [InlineData(StoreKind.Sqlite, "/v1/problems")]
    [InlineData(StoreKind.Postgres, "/v1/problems")]
    public async Task Requests_with_one_idempotency_key_create_one_thing_and_another_body_is_refused(StoreKind kind, string route)
    {
        var (api, store, key) = (await services.ApiAsync(kind), await services.StoreAsync(kind), Samples.Unique());

        Task<Reply> SendAsync(double demand)
        {
            var problem = Samples.TwoUnits(demand);
            problem["name"] = key;
            return api.PostAsync(route, route == "/v1/jobs" ? Samples.Job(problem) : problem, ("Idempotency-Key", key));
        }

        var replies = await Task.WhenAll(Enumerable.Range(0, 8).Select(_ => SendAsync(160)));

        var status = route == "/v1/jobs" ? HttpStatusCode.Accepted : HttpStatusCode.Created;
        var id = Assert.Single(replies.Select(reply => reply.Expect(status).Text("id")).Distinct());
        Assert.Equal(7, replies.Count(reply => reply.Headers.Contains("Idempotency-Replayed")));
        (await SendAsync(150)).ExpectError(422, "idempotency-key-reused", "Idempotency-Key");
        Assert.Equal(1, await store.CountAsync($"problems WHERE name = '{key}'"));

        (await api.DeleteAsync($"/v1/problems/{replies[0].Json["problemId"] ?? id}?cascade=true")).Expect(HttpStatusCode.NoContent);
        Assert.NotEqual(id, (await SendAsync(150)).Expect(status).Text("id"));
    }

    /// <summary>A worker that ends a job writes to its row twice, and the second write takes a lock on the problem.</summary>
    [Fact]
    public async Task A_problem_is_deleted_between_two_writes_to_its_job_with_no_deadlock()
    {
        var (api, store) = (await services.ApiAsync(StoreKind.Postgres), await services.StoreAsync(StoreKind.Postgres));
        var problem = Samples.TwoUnits();
        problem["name"] = Samples.Unique();
        var job = await api.AwaitEndAsync(await api.SubmitAsync(Samples.Job(problem)));
        var stop = TestContext.Current.CancellationToken;
        await using var worker = new NpgsqlConnection($"{store.Setting.Value};Pooling=false");
        await worker.OpenAsync(stop);
        await using var transaction = await worker.BeginTransactionAsync(stop);
        await using var write = new NpgsqlCommand($"UPDATE jobs SET attempts = attempts WHERE id = '{job.Text("id")}'", worker);
        await write.ExecuteNonQueryAsync(stop);

        var deleted = api.DeleteAsync($"/v1/problems/{job.Text("problemId")}?cascade=true");
        while (!deleted.IsCompleted && await store.CountAsync($"pg_stat_activity WHERE {worker.ProcessID} = ANY(pg_blocking_pids(pid))") == 0)
            await Task.Delay(10, stop);
        await write.ExecuteNonQueryAsync(stop);
        await transaction.CommitAsync(stop);

        (await deleted).Expect(HttpStatusCode.NoContent);
    }

    [Fact]
    public async Task A_refused_request_does_not_use_up_its_key_and_a_key_has_a_limit()
    {
        var (api, key) = (await services.ApiAsync(), ("Idempotency-Key", Samples.Unique()));

        (await api.PostAsync("/v1/problems", new JsonObject(), key)).Expect(HttpStatusCode.BadRequest);
        (await api.PostAsync("/v1/problems", Samples.TwoUnits(), key)).Expect(HttpStatusCode.Created);
        (await api.PostAsync("/v1/problems", Samples.TwoUnits(), (key.Item1, new string('k', 256)))).ExpectError(400, "invalid-input", key.Item1);
    }

    [Theory, InlineData(StoreKind.Sqlite), InlineData(StoreKind.Postgres)]
    public async Task A_start_comes_from_a_job_or_from_values_and_outlives_that_job(StoreKind kind)
    {
        var api = await services.ApiAsync(kind);
        var problem = await api.StoreProblemAsync(Samples.EndlessPortfolio());
        Task<JsonNode> RootAsync(JsonNode? start) =>
            api.SolveAsync(new JsonObject { ["problemId"] = problem, ["options"] = new JsonObject { ["nodeLimit"] = 0, ["start"] = start } });
        var good = await api.SolveAsync(Samples.JobOn(problem, """{"options": {"nodeLimit": 3000}}"""));

        var cold = await RootAsync(null);
        var fromJob = await RootAsync(new JsonObject { ["jobId"] = good.Text("id"), ["prefix"] = "held[" });
        var fromValues = await RootAsync(new JsonObject { ["values"] = good.At("result.values").DeepClone() });
        var misspelt = await RootAsync(new JsonObject { ["values"] = new JsonObject { ["hled[1]"] = 1 } });

        var target = good.Number("result.objective") * (1 + 1e-6);
        Assert.False(cold["result"]!["objective"]?.GetValue<double>() <= target);
        Assert.All([fromJob, fromValues], job => Assert.InRange(job.Number("result.objective"), 0, target));
        Assert.Equal($$"""{"jobId":"{{good.Text("id")}}","prefix":"held["}""", fromJob.At("options.start").ToJsonString());
        Assert.Contains(misspelt.List("result.warnings"), warning => warning.Text("code") == "unknown-start");
        (await api.DeleteAsync($"/v1/jobs/{good.Text("id")}")).Expect(HttpStatusCode.NoContent);
        Assert.Equal(1, await (await services.StoreAsync(kind)).CountAsync($"starts WHERE job_id = '{fromJob.Text("id")}'"));
    }

    [Fact]
    public async Task A_start_from_a_job_that_is_absent_or_has_no_solution_is_refused()
    {
        var api = await services.ApiAsync();
        var infeasible = (await api.SolveAsync(Samples.Job(Samples.TwoUnits(1000)))).Text("id");
        Task<Reply> StartFromAsync(string id) =>
            api.PostAsync("/v1/jobs", Samples.Job(Samples.TwoUnits(), $$"""{"options": {"start": {"jobId": "{{id}}"} } }"""));

        (await StartFromAsync("absent")).ExpectError(404, "not-found", "$.options.start.jobId");
        (await StartFromAsync(infeasible)).ExpectError(409, "no-result", "$.options.start.jobId");
    }

    [Fact]
    public async Task Validation_makes_the_checks_of_a_submission_and_stores_nothing()
    {
        var (api, store, name) = (await services.ApiAsync(), await services.StoreAsync(StoreKind.Sqlite), Samples.Unique());
        var problem = Samples.Case("semicontinuous-empty-range");
        problem["name"] = name;

        var ofProblem = (await api.PostAsync("/v1/problems/validate", problem)).Expect(HttpStatusCode.OK);
        var ofJob = (await api.PostAsync("/v1/jobs/validate", Samples.Job(problem, """{"options": {"gap": 0.5}}"""))).Expect(HttpStatusCode.OK);
        var ofFile = (await api.PostAsync("/v1/problems/validate?format=lp", Samples.TwoUnitsLp)).Expect(HttpStatusCode.OK);

        Assert.All([ofProblem, ofJob], validation => Assert.Single(validation.List("warnings")));
        Assert.Equal((0.5, 600), (ofJob.Number("options.gap"), ofJob.Number("options.timeLimit")));
        Assert.Equal((4, 2, 5), (ofFile.Number("variables"), ofFile.Number("integers"), ofFile.Number("constraints")));
        Assert.Equal(0, await store.CountAsync($"problems WHERE name = '{name}'"));
        (await api.PostAsync("/v1/jobs/validate", $$"""{"options": {"method": "conic"}, "problem": {{Samples.Nonconvex()}} }"""))
            .ExpectError(422, "unsupported-option", "$.options.method");
        (await api.PostAsync("/v1/problems/validate", "{}")).ExpectError(400, "invalid-input", "$.variables");
    }

    [Theory, InlineData("o44\n"), InlineData("o15\n"), InlineData("o2\nv1\n"), InlineData("o0\nv1\no16\n")]
    public async Task An_nl_expression_of_any_depth_is_checked_without_overflowing_the_stack(string level)
    {
        var api = await services.ApiAsync();
        var file = MutationSeeds.ConvexNl.Replace("O0 0\n", $"O0 0\n{string.Concat(Enumerable.Repeat(level, 100_000))}");
        var id = (await api.PostAsync("/v1/problems?format=nl", file)).Expect(HttpStatusCode.Created).Text("id");

        Assert.Contains((int)(await api.PostAsync("/v1/jobs/validate", Samples.JobOn(id))).Status, (int[])[200, 422]);
    }

    [Theory, MemberData(nameof(MutationSeeds.Names), MemberType = typeof(MutationSeeds))]
    public async Task A_damaged_problem_or_job_is_stored_or_refused_and_never_a_500(string name)
    {
        var api = await services.ApiAsync(Store.HasServer ? StoreKind.Postgres : StoreKind.Sqlite);
        var (format, original) = MutationSeeds.Of(name);
        var envelope = """
            {"problemId": "ID", "name": "n", "priority": "low", "tags": {"a": "b"},
             "options": {"gap": 0.1, "timeLimit": 1, "nodeLimit": 5, "seed": 2, "start": {"values": {"x": 1}, "prefix": "x"}}}
            """;

        // These seeds are not those of the readers' own tests.
        var stored = 0;
        for (var seed = -1; seed > -80; seed--)
        {
            var reply = await api.PostAsync($"/v1/problems?format={format}", MutationSeeds.Mutant(name, original, seed * 100_003));
            Assert.Contains((int)reply.Status, (int[])[201, 400, 422]);
            if (reply.Status != HttpStatusCode.Created)
                continue;
            var job = System.Text.Encoding.UTF8.GetBytes(envelope.Replace("ID", reply.Json.Text("id")));
            var answer = await api.PostAsync("/v1/jobs?wait=120", stored++ % 2 == 0 ? job : new Mutator(seed).Mutate(job));
            Assert.Contains((int)answer.Status, (int[])[202, 400, 404, 422]);
            Assert.NotEqual("solver-crashed", answer.Json["error"]?.Text("code"));
        }

        Assert.NotEqual(0, stored);
    }
}
