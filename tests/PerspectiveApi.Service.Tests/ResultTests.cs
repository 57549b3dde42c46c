using System.Buffers;
using System.Text;
using System.Text.Json;
using PerspectiveApi.Formats.Json;
using PerspectiveApi.Modeling;
using PerspectiveApi.Solving;
using PerspectiveApi.Templates;

namespace PerspectiveApi.Service.Tests;

public sealed class ResultTests(SharedServices services)
{
    private const string RoundedCovariance =
        """{"type": "portfolio", "covariance": [[1, 0.5000000001], [0.5, 2]], "expectedReturns": [1, 2]}""";

    public static MatrixTheoryData<StoreKind, string> Problems =>
        new([StoreKind.Sqlite, StoreKind.Postgres],
            ["two-units", "buy-in", "semicontinuous-empty-range", "infeasible", "relaxed", "rounded"]);

    [Theory, MemberData(nameof(Problems))]
    public async Task The_stored_result_is_exactly_what_the_library_gives(StoreKind kind, string name)
    {
        var api = await services.ApiAsync(kind);
        var source = name switch
        {
            "infeasible" => Samples.TwoUnits(demand: 500),
            "relaxed" => Samples.TwoUnits(),
            "rounded" => JsonNode.Parse(RoundedCovariance)!,
            _ => Samples.Case(name),
        };
        var expected = SolveInProcess(source, new SolveOptions { Relax = name == "relaxed", TimeLimit = 600 });

        var job = await api.SolveAsync(Samples.Job(source, name == "relaxed" ? """{"options": {"relax": true}}""" : "{}"));

        var result = await api.ReadAsync($"/v1/jobs/{job.Text("id")}/result");
        expected.At("statistics")["seconds"] = result.Number("statistics.seconds");
        foreach (var (phase, stored) in expected.At("statistics.phases").AsArray().Zip(result.At("statistics.phases").AsArray()))
            phase!["seconds"] = stored!.Number("seconds");
        Assert.Equal(expected.ToJsonString(), result.ToJsonString());
        Assert.Equal(expected.ToJsonString(), job.At("result").ToJsonString());
    }

    [Theory, InlineData("[]"), InlineData("""["type1","multiple-choice"]""")]
    public async Task A_job_keeps_its_families_of_ratio_cuts(string families)
    {
        var api = await services.ApiAsync();
        var station = JsonNode.Parse("""{"type": "ofdma", "bandwidth": 1, "noise": [1, 2], "maxPower": 9, "systemPower": 2, "demands": [0, 0]}""")!;

        var job = await api.SolveAsync(Samples.Job(station, $$"""{"options": {"relax": true, "ratioCuts": {{families}} } }"""));

        Assert.Equal((families, "bi-perspective"), (job.At("options.ratioCuts").ToJsonString(), job.Text("result.statistics.engine")));
    }

    [Theory, InlineData(StoreKind.Sqlite), InlineData(StoreKind.Postgres)]
    public async Task Both_kinds_of_dual_are_rows_in_the_database(StoreKind kind)
    {
        var (api, store) = (await services.ApiAsync(kind), await services.StoreAsync(kind));
        var id = (await api.SolveAsync(Samples.Job(Samples.TwoUnits()))).Text("id");

        async Task<double> DualAsync(string of) =>
            (double)(await store.QueryAsync($"SELECT value FROM duals WHERE job_id = '{id}' AND kind = '{of}' AND name = 'demand'"))!;

        Assert.Equal(16, await DualAsync("fixed"), 1e-6);
        Assert.Equal(16.9, await DualAsync("relaxation"), 1e-6);
    }

    [Theory, InlineData(StoreKind.Sqlite), InlineData(StoreKind.Postgres)]
    public async Task Values_and_duals_are_paged_and_filtered_by_exact_prefix(StoreKind kind)
    {
        var api = await services.ApiAsync(kind);
        string[] names = ["a_1", "A_2", "ab3", "a%4", "😀é5"];
        var problem = new JsonObject
        {
            ["variables"] = new JsonArray([.. names.Select(name => new JsonObject { ["name"] = name, ["lower"] = -9, ["upper"] = 9 })]),
            ["objective"] = new JsonObject { ["quadratic"] = new JsonArray([.. names.Select(name => new JsonArray(name, name, 1))]) },
            ["constraints"] = new JsonArray(
                [.. names.Select((name, index) =>
                    new JsonObject { ["name"] = name, ["linear"] = new JsonObject { [name] = 1 }, ["lower"] = index == 0 ? -1 : index })]),
        };
        var route = $"/v1/jobs/{(await api.SolveAsync(Samples.Job(problem))).Text("id")}";

        foreach (var rows in (string[])["values?limit=2", "duals?limit=2&kind=fixed", "duals?limit=2&kind=relaxation"])
        {
            async Task<IEnumerable<string>> NamesAsync(string filter) =>
                (await api.ReadAllPagesAsync($"{route}/{rows}{filter}")).Select(row => row.Text("name"));

            Assert.Equal(names, await NamesAsync(""));
            Assert.Equal(names[1..], await NamesAsync("&nonzero=true"));
            Assert.Equal(["a_1", "ab3", "a%4"], await NamesAsync("&prefix=a"));
            Assert.Equal(["a_1"], await NamesAsync("&prefix=a_"));
            Assert.Equal(["a%4"], await NamesAsync("&prefix=a%25"));
            Assert.Equal(["😀é5"], await NamesAsync("&prefix=😀é"));
        }

        var duals = await api.ReadAllPagesAsync($"{route}/duals?limit=3");
        Assert.Equal([0, 2, 4, 6, 8, 0, 2, 4, 6, 8], duals.Select(dual => Math.Round(dual.Number("value"), 6)));
    }

    [Theory, InlineData(StoreKind.Sqlite), InlineData(StoreKind.Postgres)]
    public async Task A_diff_shows_the_objective_switches_values_and_duals_that_changed(StoreKind kind)
    {
        var api = await services.ApiAsync(kind);
        var high = (await api.SolveAsync(Samples.Job(Samples.TwoUnits()))).Text("id");
        var low = (await api.SolveAsync(Samples.Job(Samples.TwoUnits(demand: 50)))).Text("id");

        var diff = await api.ReadAsync($"/v1/jobs/{high}/diff/{low}");

        Assert.Equal(725 - 2580, diff.Number("objective.change"), 1e-6);
        Assert.Equal("""[{"name":"yB","on":true,"otherOn":false}]""", diff.At("switches").ToJsonString());
        Assert.Equal([("xB", -100), ("xA", -10), ("yB", -1)],
            diff.List("values").Select(value => (value.Text("name"), Math.Round(value.Number("change"), 6))));
        Assert.Equal(15 - 16, diff.List("duals").Single(dual => dual.Text("kind") == "fixed").Number("change"), 1e-6);

        var cutShort = await api.ReadAsync($"/v1/jobs/{high}/diff/{low}?limit=1&tolerance=0.5");
        Assert.Equal(("xB", 2), (Assert.Single(cutShort.List("values")).Text("name"), cutShort.Number("counts.values")));
        Assert.Equal(
            """{"switches":0,"values":0,"duals":0}""", (await api.ReadAsync($"/v1/jobs/{high}/diff/{high}")).At("counts").ToJsonString());
        (await api.GetAsync($"/v1/jobs/{high}/diff/none")).ExpectError(404, "not-found", "otherId");
    }

    [Fact]
    public async Task A_diff_with_an_infeasible_job_leaves_out_what_is_not_known()
    {
        var api = await services.ApiAsync();
        var solved = (await api.SolveAsync(Samples.Job(Samples.TwoUnits()))).Text("id");
        var infeasible = (await api.SolveAsync(Samples.Job(Samples.TwoUnits(demand: 500)))).Text("id");

        var diff = await api.ReadAsync($"/v1/jobs/{solved}/diff/{infeasible}");

        Assert.Equal("infeasible", diff.Text("otherStatus"));
        Assert.Equal(["value"], diff.At("objective").Keys());
        Assert.Equal(["name", "value"], diff.List("values")[0].Keys());
        Assert.Empty((await api.ReadAsync($"/v1/jobs/{infeasible}/values")).List("items"));
    }

    [Theory, InlineData(StoreKind.Sqlite), InlineData(StoreKind.Postgres)]
    public async Task A_public_LP_file_of_400_assets_is_proved_through_the_API(StoreKind kind)
    {
        var file = await File.ReadAllBytesAsync(
            Repository.PublicData("mean-variance/lp-k10/pard400_a_MIQP.lp.gz"), TestContext.Current.CancellationToken);
        var api = await services.ApiAsync(kind);

        var id = (await api.PostAsync("/v1/problems?format=lp", file, "application/gzip")).Expect(HttpStatusCode.Created).Text("id");
        var job = await api.SolveAsync(Samples.JobOn(id));

        Assert.Equal(("optimal", 400), (job.Text("result.status"), job.Number("result.statistics.blocks")));
        Assert.InRange((await api.ReadAllPagesAsync($"/v1/jobs/{job.Text("id")}/values?prefix=u&nonzero=true")).Count, 1, 10);
        var rows = (await api.ReadAsync($"/v1/problems/{id}")).Number("constraints");
        Assert.Equal(rows, (await api.ReadAllPagesAsync($"/v1/jobs/{job.Text("id")}/duals?kind=relaxation&limit=500")).Count);
    }

    private static JsonNode SolveInProcess(JsonNode source, SolveOptions options)
    {
        var problem = ProblemReader.Read(Encoding.UTF8.GetBytes(source.ToJsonString()), "json", "$.problem");
        var result = Solver.Solve(problem.Model, options);
        var buffer = new ArrayBufferWriter<byte>();
        using (var writer = new Utf8JsonWriter(buffer))
            ResultJson.Write(writer, result with { Warnings = [.. problem.Warnings, .. result.Warnings] }, problem.Report(result));
        return JsonNode.Parse(buffer.WrittenSpan)!;
    }
}
