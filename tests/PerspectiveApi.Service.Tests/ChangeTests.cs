namespace PerspectiveApi.Service.Tests;

public sealed class ChangeTests(SharedServices services)
{
    /// <summary>What another owner has is not there, even while this process holds it parsed. It leaves nothing behind.</summary>
    internal static async Task AssertHiddenAsync(Api owner, Api other, string problem, string job)
    {
        var batch = new JsonObject { ["problemId"] = problem, ["items"] = new JsonArray(new JsonObject()) };
        var id = (await owner.PostAsync("/v1/batches?wait=120", batch)).Expect(HttpStatusCode.Accepted).Text("id");

        (await other.PostAsync("/v1/problems", Derived(problem, "{}"))).ExpectError(404, "not-found", "$.baseId");
        (await other.PostAsync("/v1/jobs", Samples.JobOn(problem, """{"changes": {}}"""))).ExpectError(404, "not-found", "$.problemId");
        (await other.PostAsync("/v1/batches", batch)).ExpectError(404, "not-found", "$.problemId");
        (await other.PostAsync("/v1/jobs", Samples.Job(Samples.TwoUnits(), $$"""{"options": {"fix": {"jobId": "{{job}}"} } }""")))
            .ExpectError(404, "not-found", "$.options.fix.jobId");
        Assert.Empty((await other.ReadAsync("/v1/batches")).List("items"));
        foreach (var (method, route) in new[] { ("GET", ""), ("GET", "/results.csv"), ("POST", "/cancel"), ("DELETE", "") })
            (await other.SendAsync(new(HttpMethod.Parse(method), $"/v1/batches/{id}{route}"))).ExpectError(404, "not-found", "id");
        (await owner.DeleteAsync($"/v1/batches/{id}")).Expect(HttpStatusCode.NoContent);
    }

    [Theory, InlineData(StoreKind.Sqlite), InlineData(StoreKind.Postgres)]
    public async Task A_derived_problem_shares_its_base_and_outlives_it(StoreKind kind)
    {
        var (api, store) = (await services.ApiAsync(kind), await services.StoreAsync(kind));
        var whole = Samples.TwoUnits(demand: 50);
        whole["name"] = Samples.Unique();
        var first = await api.StoreProblemAsync(whole);
        var second = await api.StoreProblemAsync(Derived(first, $$"""{"name": "{{Samples.Unique()}}"}"""));
        var third = (await api.PostAsync("/v1/problems/derive", Derived(second, Demand(160)))).Expect(HttpStatusCode.Created);
        var id = third.Text("id");
        var source = await store.QueryAsync($"SELECT source_hash FROM problems WHERE id = '{first}'");
        var renaming = await store.QueryAsync($"SELECT hash FROM changes WHERE problem_id = '{second}'");
        Assert.Equal((second, 3), (third.Text("baseId"), await store.CountAsync($"problems WHERE source_hash = '{source}'")));

        foreach (var gone in (string[])[first, second])
            (await api.DeleteAsync($"/v1/problems/{gone}")).Expect(HttpStatusCode.NoContent);

        Assert.Equal(2580, (await api.SolveAsync(Samples.JobOn(id))).Number("result.objective"), 1e-6);
        Assert.Equal(2, (await api.ReadAsync($"/v1/problems/{id}/analysis?wait=120")).Number("blocks"));
        var text = await api.GetAsync($"/v1/problems/{id}/source");
        Assert.Equal(third.Number("sourceBytes"), text.Bytes.Length);
        Assert.Equal(2580, (await api.SolveAsync(Samples.Job(text.Json))).Number("result.objective"), 1e-6);
        (await api.DeleteAsync($"/v1/problems/{id}?cascade=true")).Expect(HttpStatusCode.NoContent);
        Assert.Equal(0, await store.CountAsync($"blobs WHERE hash IN ('{source}', '{renaming}')"));
    }

    [Fact]
    public async Task A_long_chain_of_changes_keeps_all_of_them()
    {
        var api = await services.ApiAsync();
        var id = await api.StoreProblemAsync(Derived(await api.StoreProblemAsync(Samples.TwoUnits(demand: 50)), Demand(160)));
        for (var link = 1; link <= 34; link++)
            id = await api.StoreProblemAsync(Derived(id, $$"""{"objective": {"constant": {{link}} } }"""));

        Assert.Equal(2580 + 34, (await api.SolveAsync(Samples.JobOn(id))).Number("result.objective"), 1e-6);
        Assert.Equal(2, await (await services.StoreAsync(StoreKind.Sqlite)).CountAsync($"changes WHERE problem_id = '{id}'"));
    }

    [Fact]
    public async Task A_job_changes_a_model_file_by_name_and_reports_a_soft_rule()
    {
        var api = await services.ApiAsync();
        var file = (await api.PostAsync("/v1/problems?format=lp", Samples.TwoUnitsLp)).Expect(HttpStatusCode.Created).Text("id");

        var job = await api.SolveAsync(
            Samples.JobOn(file, """{"changes": {"constraints": {"demand": {"lower": 230, "upper": 230, "penalty": 99}}}}"""));

        // Both units at their largest: 1600 and 2028, and 10 short.
        Assert.Equal(1600 + 2028 + 990, job.Number("result.objective"), 1e-6);
        Assert.Equal(220, job.Number("result.activities.demand"), 1e-6);
        Assert.Equal(10, job.List("result.violations").Single().Number("amount"), 1e-6);
        Assert.Null((await api.ReadAsync($"/v1/jobs/{job.Text("id")}?view=summary")).At("result")["activities"]);
        (await api.DeleteAsync($"/v1/jobs/{job.Text("id")}")).Expect(HttpStatusCode.NoContent);
        (await api.GetAsync($"/v1/problems/{job.Text("problemId")}")).Expect(HttpStatusCode.NotFound);
    }

    [Theory]
    [InlineData("""{"changes": {"variables": {"xC": {"upper": 1}}}}""", "$.changes.variables.xC")]
    [InlineData("""{"changes": {"constraints": {"demand": {"expression": "xA + xC == 1"}}}}""", "$.changes.constraints.demand.expression")]
    [InlineData("""{"changes": [1]}""", "$.changes")]
    [InlineData("""{"options": {"fix": {"values": {"xC": 1}}}}""", "$.options.fix.values.xC")]
    [InlineData("""{"options": {"fix": {}}}""", "$.options.fix")]
    [InlineData("""{"options": {"start": {"values": {"xA": 1}, "shift": 1}}}""", "$.options.start.shift")]
    [InlineData("""{"options": {"start": {"values": {"x[2,hot]": 1, "y[2]": 1}, "shift": 1}}}""", "$.options.start.shift")]
    [InlineData("""{"options": {"fix": {"values": {"xA": 50, "z[2]": 1}, "shift": 1}}}""", "$.options.fix.values['z[2]']")]
    [InlineData(
        """{"changes": {"constraints": {"demand": {"penalty": 9}}}, "options": {"fix": {"values": {"under[demand]": 0}}}}""",
        "$.options.fix.values['under[demand]']")]
    public async Task A_name_that_does_not_exist_is_refused_with_its_path(string fields, string place)
    {
        var api = await services.ApiAsync();
        (await api.PostAsync("/v1/jobs", Samples.JobOn(await api.StoreProblemAsync(Samples.TwoUnits()), fields)))
            .ExpectError(400, "invalid-input", place);
    }

    [Theory, InlineData(StoreKind.Sqlite), InlineData(StoreKind.Postgres)]
    public async Task A_new_forecast_is_priced_with_the_commitment_held(StoreKind kind)
    {
        var api = await services.ApiAsync(kind);
        var morning = await api.SolveAsync(Samples.Job(Samples.TwoUnits()));
        var fix = $$"""{"fix": {"jobId": "{{morning.Text("id")}}", "prefix": "y"} }""";
        Task<JsonNode> HeldAsync(int demand) =>
            api.SolveAsync(Samples.JobOn(morning.Text("problemId"), $$"""{"changes": {{Demand(demand)}}, "options": {{fix}} }"""));

        // Alone, A would serve 90 for 1405. With both on, they share it at one price: xA = 40, xB = 50.
        var (held, broken) = (await HeldAsync(90), await HeldAsync(40));

        Assert.Equal(400 + 480 + 650, held.Number("result.objective"), 1e-6);
        Assert.Equal(14, held.Number("result.duals.fixed.demand"), 1e-6);
        Assert.Equal("y", held.Text("options.fix.prefix"));
        Assert.Equal("infeasible", broken.Text("result.status"));
        Assert.Contains("'demand'", broken.List("result.warnings").Single(warning => warning.Text("code") == "fix-conflict").Text("message"));
    }

    [Fact]
    public async Task A_schedule_rolls_on_through_its_state_and_a_shifted_start()
    {
        var api = await services.ApiAsync();
        var day = JsonNode.Parse(File.ReadAllText(Repository.PathOf("examples/unit-commitment.json")))!;
        var today = await api.SolveAsync(Samples.Job(day));
        var (id, state) = (today.Text("id"), await api.ReadAsync($"/v1/jobs/{today.Text("id")}/state?after=6"));
        var next = await api.StoreProblemAsync(Derived(today.Text("problemId"), state.ToJsonString()));

        var tomorrow = await api.SolveAsync(Samples.JobOn(next, $$"""{"options": {"start": {"jobId": "{{id}}", "shift": 6} } }"""));

        Assert.Equal((true, 30 + 12), ((bool)state.At("thermalUnits.coal.initialOn"), state.Number("thermalUnits.coal.initialHours")));
        Assert.Equal(today.At("result.values")["output[coal,6]"]!.GetValue<double>(), state.Number("thermalUnits.coal.initialOutput"), 1e-6);
        Assert.Equal(("optimal", 6), (tomorrow.Text("result.status"), tomorrow.Number("options.start.shift")));
        (await api.GetAsync($"/v1/jobs/{id}/state?after=13")).ExpectError(400, "invalid-input", "after");
        (await api.GetAsync($"/v1/jobs/{(await api.SolveAsync(Samples.Job(Samples.TwoUnits()))).Text("id")}/state"))
            .ExpectError(409, "no-state", "id");
    }

    [Theory]
    [InlineData(500, false, "ended with no solution"), InlineData(5, true, "under the option 'relax'")]
    public async Task A_job_with_no_state_says_why(int demand, bool relax, string cause)
    {
        var api = await services.ApiAsync();
        var problem = new { type = "unit-commitment", periods = 1, demand, thermalUnits = new { g = new { maxOutput = 9 } } };
        var job = await api.SolveAsync(System.Text.Json.JsonSerializer.SerializeToNode(new { problem, options = new { relax } })!.AsObject());

        Assert.Contains(cause, (await api.GetAsync($"/v1/jobs/{job.Text("id")}/state")).Expect(System.Net.HttpStatusCode.Conflict).Text("detail"));
    }

    [Fact]
    public async Task A_shifted_commitment_is_held_for_units_with_numbers_in_their_names()
    {
        var api = await services.ApiAsync();
        var today = await api.SolveAsync(Samples.Job(JsonNode.Parse("""
            {"type": "unit-commitment", "periods": 3, "demand": 50, "sheddingCost": 100, "thermalUnits": {
              "G,1": {"minOutput": 10, "maxOutput": 60, "linearCost": 1},
              "G,2": {"minOutput": 10, "maxOutput": 60, "linearCost": 5, "noLoadCost": 5}}}
            """)!));
        async Task<double> HeldAsync(string values) => (await api.SolveAsync(Samples.JobOn(today.Text("problemId"), $$"""
            {"options": {"fix": {"jobId": "{{today.Text("id")}}", "shift": 1, "prefix": "on[", "values": {{values}} } } }
            """))).Number("result.objective");

        Assert.Equal(150, await HeldAsync("{}"), 1e-6);
        Assert.Equal(140 + 10 * 100, await HeldAsync("""{"output[G,1,2]": 40}"""), 1e-6);
    }

    [Fact]
    public async Task An_imported_layout_rolls_on_through_its_state()
    {
        var api = await services.ApiAsync();
        var today = await api.SolveAsync(Samples.Job(JsonNode.Parse(File.ReadAllText(Repository.PathOf("examples/pglib-layout.json")))!));
        var state = await api.ReadAsync($"/v1/jobs/{today.Text("id")}/state?after=1");

        var next = await api.StoreProblemAsync(Derived(today.Text("problemId"), state.ToJsonString()));

        Assert.Equal("optimal", (await api.SolveAsync(Samples.JobOn(next))).Text("result.status"));
        Assert.Equal(10, (await api.ReadAsync($"/v1/problems/{next}/source")).Number("thermalUnits.coal.initialHours"));
    }

    internal static string Demand(int demand) => $$"""{"constraints": {"demand": {"expression": "xA + xB == {{demand}}"} } }""";

    private static JsonObject Derived(string baseId, string changes) => new() { ["baseId"] = baseId, ["changes"] = JsonNode.Parse(changes) };
}
