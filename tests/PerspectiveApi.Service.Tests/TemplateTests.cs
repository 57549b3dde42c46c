using System.Text;

namespace PerspectiveApi.Service.Tests;

public sealed class TemplateTests(SharedServices services)
{
    [Theory]
    [InlineData("shipping.dmx", "dimacs", "arcs", 6)]
    [InlineData("warehouses.cap", "orlib-facility", "facilities", 2)]
    [InlineData("four-hours.mod", "mod", "periods", 4)]
    [InlineData("pglib-layout.json", "json", "units", 3)]
    [InlineData("julia-layout.json", "json", "schedule", 6)]
    [InlineData("storage.json", "json", "schedule", 40)]
    [InlineData("wind-scenarios.json", "json", "scenarios", 3)]
    [InlineData("three-buses.json", "json", "buses", 6)]
    public async Task An_imported_file_is_reported_in_its_templates_terms(string example, string format, string list, int count)
    {
        var api = await services.ApiAsync();
        var file = Samples.Gzip(File.ReadAllBytes(Repository.PathOf($"examples/{example}")));
        var id = (await api.PostAsync($"/v1/problems?format={format}", file)).Expect(HttpStatusCode.Created).Text("id");

        Assert.Equal(count, (await api.SolveAsync(Samples.JobOn(id))).List($"result.report.{list}").Count);
    }

    [Fact]
    public async Task A_report_is_also_csv_and_a_shortfall_has_its_cause_instead()
    {
        var api = await services.ApiAsync();
        var grid = JsonNode.Parse(File.ReadAllText(Repository.PathOf("examples/three-buses.json")))!;
        var route = $"/v1/jobs/{(await api.SolveAsync(Samples.Job(grid.DeepClone()))).Text("id")}/report.csv";
        var lines = await api.GetAsync($"{route}?table=lines");

        Assert.Equal("text/csv", lines.MediaType);
        Assert.StartsWith(
            "\uFEFFline,period,flow,congestionPrice\r\n\"coast-city\",1,", Encoding.UTF8.GetString(lines.Bytes), StringComparison.Ordinal);
        Assert.Contains("period,demand,", Encoding.UTF8.GetString((await api.GetAsync(route)).Bytes));
        Assert.Contains("Did you mean 'units'", (await api.GetAsync($"{route}?table=unit")).ExpectError(400, "invalid-input", "table"));

        grid.At("buses.city")["demand"] = new JsonArray(90, 240);
        var job = await api.SolveAsync(Samples.Job(grid));

        Assert.Contains("15 MW in hour 2 at the bus 'city'", Assert.Single(job.List("result.warnings")).Text("message"));
        (await api.GetAsync($"/v1/jobs/{job.Text("id")}/report.csv")).ExpectError(409, "no-report", "id");
    }

    [Fact]
    public async Task A_result_is_also_csv_and_an_infeasible_one_names_its_conflict()
    {
        var api = await services.ApiAsync();
        async Task<string> TableAsync(JsonNode job, string query) =>
            Encoding.UTF8.GetString((await api.GetAsync($"/v1/jobs/{job.Text("id")}/result.csv{query}")).Bytes);
        var problem = JsonNode.Parse("""
            {"variables": [{"name": "=x", "upper": 2}, {"name": "y", "upper": 3}], "objective": {"linear": {"=x": 1, "y": 2}},
             "constraints": [{"name": "need", "linear": {"=x": 1, "y": 1}, "lower": 3}],
             "sos": [{"name": "one", "type": 1, "variables": ["=x", "y"]}]}
            """)!;
        var solved = await api.SolveAsync(Samples.Job(problem.DeepClone()));
        problem["constraints"]![0]!["lower"] = 4;
        var infeasible = await api.SolveAsync(Samples.Job(problem));

        Assert.Equal("\uFEFFvariable,value\r\n\"'=x\",0\r\n\"y\",3\r\n", await TableAsync(solved, ""));
        Assert.Contains("\r\noptimal,,false,6,", await TableAsync(solved, "?table=summary"));
        Assert.Equal("y", infeasible.List("result.conflict.bounds").Last().Text("variable"));
        Assert.Equal(
            "\uFEFFkind,name,lower,upper\r\nconstraint,\"need\",,\r\nsos,\"one\",,\r\nbound,\"'=x\",,2\r\nbound,\"y\",,3\r\n",
            await TableAsync(infeasible, "?table=conflict"));
        (await api.GetAsync($"/v1/jobs/{solved.Text("id")}/result.csv?table=value")).ExpectError(400, "invalid-input", "table");
    }

    [Fact]
    public async Task The_conflict_of_a_portfolio_lists_its_rules_as_csv()
    {
        var api = await services.ApiAsync();
        var job = await api.SolveAsync(Samples.Job(JsonNode.Parse("""
            {"type": "portfolio", "covariance": [[1, 0], [0, 1]], "constraints": [{"name": "most", "expression": "weight[1] >= 1.5"}]}
            """)!));

        var table = Encoding.UTF8.GetString((await api.GetAsync($"/v1/jobs/{job.Text("id")}/result.csv?table=conflict")).Bytes).Split("\r\n");

        Assert.Equal("\uFEFFkind,name,lower,upper,limit,needed,suffices", table[0]);
        Assert.Equal("rule,\"constraints.most\",,,1.5,1,true", table[1]);
        Assert.Contains("constraint,\"most\",,,,,", table);
    }

    [Fact]
    public async Task Own_rules_go_through_changes_batches_reports_states_and_exports()
    {
        var api = await services.ApiAsync();
        var id = (await api.PostAsync("/v1/problems", JsonNode.Parse("""
            {"type": "unit-commitment", "periods": 2, "demand": 100,
             "thermalUnits": {"A": {"maxOutput": 100, "linearCost": 10}, "B": {"maxOutput": 100, "linearCost": 30}},
             "variables": [{"name": "fuel", "upper": 150}],
             "constraints": [{"name": "burn", "expression": "output[A,1] + output[A,2] - fuel == 0"}]}
            """)!)).Expect(HttpStatusCode.Created).Text("id");

        var job = await api.SolveAsync(Samples.JobOn(id));
        var state = (await api.GetAsync($"/v1/jobs/{job.Text("id")}/state?after=1")).Expect(HttpStatusCode.OK);
        var batch = (await api.PostAsync("/v1/batches?wait=60", $$"""
            {"problemId": "{{id}}", "items": [
              {"name": "less", "changes": {"variables": {"fuel": {"upper": 50} } } },
              {"name": "next", "changes": {{state.ToJsonString()}},
               "options": {"start": {"jobId": "{{job.Text("id")}}", "shift": 1} } }]}
            """)).Expect(HttpStatusCode.Accepted);
        var joined = await api.GetAsync($"/v1/batches/{batch.Text("id")}/results.csv?table=ownVariables");
        var export = await api.GetAsync($"/v1/problems/{id}/export?method=plain&format=lp");
        for (; export.Status == HttpStatusCode.Accepted; await Task.Delay(50, TestContext.Current.CancellationToken))
            export = await api.GetAsync($"/v1/problems/{id}/export?method=plain&format=lp");

        Assert.Equal(-20, (double)job.List("result.report.ownConstraints")[0]!["dual"]!, 6);
        Assert.Equal([5000, 3000], batch.List("items").Select(item => Math.Round((double)item!["objective"]!, 4)));
        Assert.Contains("\"fuel\",50", Encoding.UTF8.GetString(joined.Bytes));
        Assert.Contains("burn:", Encoding.UTF8.GetString(export.Bytes));
    }

    [Fact]
    public async Task An_infeasible_network_names_the_nodes_that_are_cut_off()
    {
        var network = JsonNode.Parse(File.ReadAllText(Repository.PathOf("examples/network-design.json")))!;
        network.At("arcs.north spur")["capacity"] = 0.5;
        var job = await (await services.ApiAsync()).SolveAsync(Samples.Job(network));

        Assert.Equal("infeasible", job.Text("result.status"));
        Assert.Contains("cuts off the node 'north'", Assert.Single(job.List("result.warnings")).Text("message"));
    }
}
