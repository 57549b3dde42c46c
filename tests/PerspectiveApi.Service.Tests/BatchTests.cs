using System.Text;

namespace PerspectiveApi.Service.Tests;

public sealed class BatchTests(SharedServices services)
{
    [Theory, InlineData(StoreKind.Sqlite), InlineData(StoreKind.Postgres)]
    public async Task A_bad_item_is_reported_and_the_rest_run(StoreKind kind)
    {
        var api = await services.ApiAsync(kind);
        var (problem, tag) = (await api.StoreProblemAsync(Samples.TwoUnits()), Samples.Unique());
        var request = JsonNode.Parse($$"""
            {"problemId": "{{problem}}", "tags": {"run": "{{tag}}"}, "options": {"gap": 0, "timeLimit": 60}, "items": [
              {"name": "=1+1"},
              {"name": "misspelt", "changes": {"constraints": {"demnd": {"upper": 1} } } },
              {"name": "low", "changes": {{ChangeTests.Demand(90)}}, "options": {"timeLimit": 50} },
              {"changes": {{ChangeTests.Demand(500)}} }]}
            """)!;

        var batch = (await api.PostAsync("/v1/batches?wait=120", request, ("Idempotency-Key", tag))).Expect(HttpStatusCode.Accepted);

        var (id, items) = (batch.Text("id"), batch.List("items"));
        Assert.Equal(("completed", 3, 1), (batch.Text("state"), batch.Number("counts.completed"), batch.Number("counts.failed")));
        Assert.Equal([2580, 1405], new[] { items[0], items[2] }.Select(item => Math.Round(item.Number("objective"), 6)));
        Assert.Equal(("$.items[1].changes.constraints.demnd", null), (items[1].Text("error.path"), items[1]["jobId"]));
        Assert.Equal(("#3", "infeasible"), (items[3].Text("name"), items[3].Text("status")));
        var low = await api.ReadAsync($"/v1/jobs/{items[2].Text("jobId")}");
        Assert.Equal(("low", 0, 50), (low.Text("name"), low.Number("options.gap"), low.Number("options.timeLimit")));
        Assert.Equal(id, (await api.PostAsync("/v1/batches", request, ("Idempotency-Key", tag))).Expect(HttpStatusCode.Accepted).Text("id"));
        Assert.Equal(3, (await api.ReadAsync($"/v1/jobs?tag=run:{tag}")).List("items").Count);
        var listed = (await api.ReadAllPagesAsync("/v1/batches?limit=2")).Single(other => other.Text("id") == id);
        Assert.Equal(batch.At("counts").ToJsonString(), listed.At("counts").ToJsonString());

        var lines = await CsvAsync(api, id, "");
        Assert.Equal("item,jobId,state,status,objective,bound,gap,seconds,brokenRules,error,warnings,relaxed", lines[0]);
        Assert.Equal(["\"'=1+1\"", "\"misspelt\"", "\"low\"", "\"#3\""], lines[1..].Select(line => line.Split(',')[0]));
        Assert.Contains("Did you mean 'demand'?", lines[2]);
        Assert.Equal("completed", (await api.PostAsync($"/v1/batches/{id}/cancel")).Expect(HttpStatusCode.OK).Text("state"));

        (await api.DeleteAsync($"/v1/jobs/{items[0].Text("jobId")}")).Expect(HttpStatusCode.NoContent);
        var left = await api.ReadAsync($"/v1/batches/{id}");
        Assert.Equal("job-deleted", left.List("items")[0].Text("error.code"));
        Assert.Equal((1, 2), (left.Number("counts.deleted"), left.Number("counts.completed")));
        (await api.DeleteAsync($"/v1/batches/{id}")).Expect(HttpStatusCode.NoContent);
        Assert.Empty((await api.ReadAsync($"/v1/jobs?tag=run:{tag}")).List("items"));
        (await api.GetAsync($"/v1/problems/{low.Text("problemId")}")).Expect(HttpStatusCode.NotFound);
    }

    [Fact]
    public async Task An_item_with_a_bad_name_or_form_fails_alone_and_warnings_are_listed()
    {
        var api = await services.ApiAsync();
        var problem = await api.StoreProblemAsync(JsonNode.Parse(File.ReadAllText(Repository.PathOf("examples/portfolio.json")))!);
        var request = Samples.JobOn(problem, """{"items": [{"name": ""}, {"name": 5}, 7, {"changes": {"maxWeight": {"Gold": 0.3}}}]}""");

        var batch = (await api.PostAsync("/v1/batches?wait=120", request)).Expect(HttpStatusCode.Accepted);

        var items = batch.List("items");
        Assert.Equal(["$.items[0].name", "$.items[1].name", "$.items[2]"], items.Take(3).Select(item => item.Text("error.path")));
        Assert.Equal(("optimal", """["replaced-values"]"""), (items[3].Text("status"), items[3].At("warnings").ToJsonString()));
        Assert.Contains("replaced-values", (await CsvAsync(api, batch.Text("id"), ""))[4]);
    }

    [Theory, InlineData(StoreKind.Sqlite), InlineData(StoreKind.Postgres)]
    public async Task The_items_of_a_large_batch_are_checked_by_the_workers(StoreKind kind)
    {
        var api = await services.ApiAsync(kind);
        var problem = await api.StoreProblemAsync(JsonNode.Parse("""
            {"type": "unit-commitment", "periods": 10000, "demand": 1, "renewableUnits": {"wind": {"maxOutput": 2, "linearCost": 1}}}
            """)!);
        var request = Samples.JobOn(problem, """
            {"options": {"timeLimit": 60}, "items": [
              {"changes": {"periods": 3, "renewableUnits": {"sun": {"maxOutput": 0.5, "linearCost": 0}}}},
              {"changes": {"demand": "much"}},
              {"changes": {"periods": 3, "renewableUnits": {"wnd": {"maxOutput": 3}}}},
              {"changes": {"periods": 3}, "options": {"fix": {"values": {"output[wind,1]": 1, "output[wind,4]": 1}}}},
              {"changes": 7},
              {"options": {"gap": 2}}]}
            """);

        var batch = (await api.PostAsync("/v1/batches?wait=120", request)).Expect(HttpStatusCode.Accepted);

        var items = batch.List("items");
        Assert.Equal(("completed", 1, 5), (batch.Text("state"), batch.Number("counts.completed"), batch.Number("counts.failed")));
        Assert.Equal(1.5, items[0].Number("objective"), 1e-9);
        Assert.Equal(
            ["$.items[1].changes.demand", "$.items[2].changes.renewableUnits.wnd", "$.items[3]", "$.items[4].changes", "$.items[5].options.gap"],
            items[1..].Select(item => item.Text("error.path")));
        Assert.Equal([true, true, true, true, true, false], items.Select(item => item["jobId"] is not null));
        Assert.Equal("invalid-input", (await api.ReadAsync($"/v1/jobs/{items[1].Text("jobId")}")).Text("error.code"));
        var derived = await api.ReadAsync($"/v1/problems/{(await api.ReadAsync($"/v1/jobs/{items[0].Text("jobId")}")).Text("problemId")}");
        Assert.Equal((6, 3, "added-item"), (derived.Number("variables"), derived.Number("constraints"), derived.List("warnings")[0].Text("code")));
    }

    [Theory]
    [InlineData("""{"items": []}""", 400, "invalid-input", "$.items")]
    [InlineData("""{"items": [{"name": "a"}, {"name": "a"}]}""", 400, "invalid-input", "$.items[1]")]
    [InlineData("""{"items": [{}], "options": {"gap": 2}}""", 400, "invalid-input", "$.options.gap")]
    [InlineData("""{"items": [{}], "options": {"start": {"jobId": "gone"}}}""", 404, "not-found", "$.options.start.jobId")]
    public async Task A_fault_in_what_the_items_share_refuses_the_batch(string fields, int status, string code, string place)
    {
        var api = await services.ApiAsync();
        (await api.PostAsync("/v1/batches", Samples.JobOn(await api.StoreProblemAsync(Samples.TwoUnits()), fields))).ExpectError(status, code, place);
    }

    [Theory, InlineData(StoreKind.Sqlite), InlineData(StoreKind.Postgres)]
    public async Task A_batch_survives_a_kill_and_the_loss_of_its_base_and_a_cancelled_one_stays_so(StoreKind kind)
    {
        await using var store = new Store(kind);
        await using var before = await ServiceProcess.ServeAsync(store, workers: 0, ("Perspective__MaxQueuedJobs", "5"));
        var problem = await before.Api.StoreProblemAsync(
            JsonNode.Parse("""{"type": "portfolio", "assets": ["A", "B", "C"], "covariance": [[1, 0, 0], [0, 2, 0], [0, 0, 4]]}""")!);
        var request = Samples.JobOn(problem, """{"items": [{"changes": {"maxAssets": 1}}, {"changes": {"maxAssets": 2}}, {}]}""");
        var cancelled = (await before.Api.PostAsync("/v1/batches", request)).Expect(HttpStatusCode.Accepted).Text("id");
        (await before.Api.PostAsync("/v1/batches", request)).ExpectError(429, "too-many-queued-jobs", "request");
        (await before.Api.DeleteAsync($"/v1/batches/{cancelled}")).ExpectError(409, "job-not-finished", "id");
        Assert.Equal(3, (await before.Api.PostAsync($"/v1/batches/{cancelled}/cancel")).Expect(HttpStatusCode.OK).Number("counts.cancelled"));
        var batch = (await before.Api.PostAsync("/v1/batches", request)).Expect(HttpStatusCode.Accepted);
        Assert.Equal(("queued", 3), (batch.Text("state"), batch.Number("counts.queued")));
        (await before.Api.DeleteAsync($"/v1/problems/{problem}")).Expect(HttpStatusCode.NoContent);

        await before.KillAsync();
        await using var after = await ServiceProcess.ServeAsync(store, workers: 1);

        // The least variance of independent assets is 1 / Σ(1 / variance).
        var items = (await after.Api.ReadAsync($"/v1/batches/{batch.Text("id")}?wait=120")).List("items");
        Assert.Equal([1, 1 / 1.5, 1 / 1.75], items.Select(item => item.Number("objective")), (one, other) => Math.Abs(one - other) < 1e-6);
        Assert.Equal("cancelled", (await after.Api.ReadAsync($"/v1/batches/{cancelled}")).Text("state"));
        var holdings = await CsvAsync(after.Api, batch.Text("id"), "?table=holdings");
        Assert.Equal(1 + 1 + 2 + 3, holdings.Length);
        Assert.StartsWith("\"#0\",\"A\",1", holdings[1], StringComparison.Ordinal);
        (await after.Api.GetAsync($"/v1/batches/{batch.Text("id")}/results.csv?table=holding")).ExpectError(400, "invalid-input", "table");
    }

    private static async Task<string[]> CsvAsync(Api api, string id, string query) =>
        Encoding.UTF8.GetString((await api.GetAsync($"/v1/batches/{id}/results.csv{query}")).Bytes).TrimStart('\uFEFF').TrimEnd().Split("\r\n");
}
