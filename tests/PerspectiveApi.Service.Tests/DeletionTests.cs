using Npgsql;

namespace PerspectiveApi.Service.Tests;

public sealed class DeletionTests(SharedServices services)
{
    private const string Route = "/v1/comparisons";

    [Theory]
    [InlineData(StoreKind.Sqlite, "job")]
    [InlineData(StoreKind.Sqlite, "problem")]
    [InlineData(StoreKind.Sqlite, "comparison")]
    [InlineData(StoreKind.Postgres, "job")]
    [InlineData(StoreKind.Postgres, "problem")]
    [InlineData(StoreKind.Postgres, "comparison")]
    public async Task A_comparison_that_would_lose_jobs_can_be_found_first_and_keeps_its_figures(StoreKind store, string deleted)
    {
        var api = await services.ApiAsync(store);
        var (problem, first, jobs) = await CompareAsync(api);
        var before = await AssembleAsync(api, jobs);
        var (filter, route) = deleted switch
        {
            "job" => ($"jobId={jobs[0]}", $"/v1/jobs/{jobs[0]}"),
            "problem" => ($"problemId={problem}", $"/v1/problems/{problem}?cascade=true"),
            _ => ($"sharesWith={first}", $"{Route}/{first}"),
        };

        var users = (await api.ReadAsync($"{Route}?{filter}")).List("items").Select(item => item.Text("id"));
        (await api.DeleteAsync(route)).Expect(HttpStatusCode.NoContent);

        Assert.Equal(deleted == "comparison" ? [before.Text("id")] : [before.Text("id"), first], users);
        var after = await api.ReadAsync($"{Route}/{before.Text("id")}");
        Assert.Equal(3, after.Number("summary.auto.solved"));
        Assert.Equal(before.At("summary").ToJsonString(), after.At("summary").ToJsonString());
        var run = after.List("runs")[0];
        Assert.Equal(("deleted", "solved", null), (run.Text("outcome"), run.Text("formerOutcome"), run["jobId"]));
        Assert.Equal(2580, run.Number("objective"), 1e-3);
        Assert.Empty((await api.ReadAsync($"{Route}?{filter}")).List("items"));
    }

    /// <summary>A worker that ends a job writes to its row twice, and then to the job's item in a batch.</summary>
    [Theory]
    [InlineData("batches", """{"problemId": "P", "items": [{"name": "a", "changes": {"name": "a"}}]}""", "items")]
    [InlineData("comparisons", """{"problemIds": ["P"], "variants": {"a": {}}}""", "runs")]
    public async Task A_batch_or_comparison_is_deleted_between_a_workers_writes_with_no_deadlock(string kind, string request, string list)
    {
        var api = await services.ApiAsync(StoreKind.Postgres);
        var problem = await api.StoreProblemAsync(Samples.TwoUnits());
        var group = (await api.PostAsync($"/v1/{kind}?wait=120", request.Replace("P", problem, StringComparison.Ordinal))).Json;
        var job = group.List(list)[0].Text("jobId");
        var write = $"UPDATE jobs SET attempts = attempts WHERE id = '{job}';";

        await DeleteBetweenAsync(write, $"{write} UPDATE batch_items SET refusal = refusal WHERE job_id = '{job}'", $"/v1/{kind}/{group.Text("id")}");
    }

    /// <summary>Both deletions write to the comparison's runs, here in opposite orders.</summary>
    [Fact]
    public async Task A_comparison_and_the_problem_of_its_jobs_are_deleted_at_once_with_no_deadlock()
    {
        var api = await services.ApiAsync(StoreKind.Postgres);
        var (problem, _, jobs) = await CompareAsync(api);
        var id = (await AssembleAsync(api, Enumerable.Reverse(jobs))).Text("id");

        await DeleteBetweenAsync(
            $"SELECT 1 FROM comparison_runs WHERE comparison_id = '{id}' AND position = 3 FOR UPDATE",
            "SELECT 1",
            $"{Route}/{id}",
            $"/v1/problems/{problem}?cascade=true");
    }

    private static async Task<(string Problem, string Comparison, List<string> Jobs)> CompareAsync(Api api)
    {
        var problem = await api.StoreProblemAsync(Samples.TwoUnits());
        var request = $$"""{"problemIds": ["{{problem}}"], "seeds": 3, "variants": {"auto": {}, "plain": {"method": "plain"} } }""";
        var comparison = (await api.PostAsync($"{Route}?wait=120", request)).Expect(HttpStatusCode.Accepted);
        return (problem, comparison.Text("id"), comparison.List("runs").ConvertAll(run => run.Text("jobId")));
    }

    private static async Task<JsonNode> AssembleAsync(Api api, IEnumerable<string> jobs) =>
        (await api.PostAsync(Route, new JsonObject { ["jobIds"] = new JsonArray([.. jobs.Select(id => (JsonNode)id)]) }))
            .Expect(HttpStatusCode.Accepted);

    /// <summary>Runs two statements in one transaction. Between them it starts the deletions, and waits until each has met a lock.</summary>
    private async Task DeleteBetweenAsync(string first, string second, params string[] routes)
    {
        var (api, store) = (await services.ApiAsync(StoreKind.Postgres), await services.StoreAsync(StoreKind.Postgres));
        var stop = TestContext.Current.CancellationToken;
        await using var other = new NpgsqlConnection($"{store.Setting.Value};Pooling=false");
        await other.OpenAsync(stop);
        await using var transaction = await other.BeginTransactionAsync(stop);
        await using var statement = new NpgsqlCommand(first, other);
        await statement.ExecuteNonQueryAsync(stop);

        List<Task<Reply>> deletions = [];
        const string Waiting = "pg_stat_activity WHERE datname = current_database() AND wait_event_type = 'Lock'";
        foreach (var route in routes)
        {
            deletions.Add(api.DeleteAsync(route));
            await Eventually.HoldsAsync(async () => deletions[^1].IsCompleted || await store.CountAsync(Waiting) >= deletions.Count);
        }

        statement.CommandText = second;
        await statement.ExecuteNonQueryAsync(stop);
        await transaction.CommitAsync(stop);
        Assert.All(await Task.WhenAll(deletions), reply => reply.Expect(HttpStatusCode.NoContent));
    }
}
