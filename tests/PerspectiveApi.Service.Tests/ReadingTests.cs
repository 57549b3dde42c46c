using System.Text;

namespace PerspectiveApi.Service.Tests;

/// <summary>What the API shows of how it read a problem.</summary>
public sealed class ReadingTests(SharedServices services)
{
    [Theory]
    [InlineData("unicode-text.txt", "csv")]
    [InlineData("workbook.xlsx", "xlsx")]
    public async Task A_table_shows_its_first_cells_and_what_is_made_of_them(string name, string format)
    {
        var api = await services.ApiAsync();
        var file = File.ReadAllBytes(Repository.PathOf($"tests/files/tables/{name}"));

        var preview = (await api.PostAsync($"/v1/problems/preview?format={format}", file, "application/octet-stream")).Expect(HttpStatusCode.OK);
        var data = new JsonObject { ["csv"] = (string?)preview["csv"], ["workbook"] = format == "xlsx" ? Convert.ToBase64String(file) : null };
        var read = (await api.PostAsync("/v1/problems/validate", new JsonObject { ["type"] = "portfolio", ["data"] = data })).Json.At("table");

        Assert.Equal(6, preview.List("rows").Count);
        Assert.Equal(preview.List("rows")[0].AsArray().Skip(1).Select(cell => $"{cell}"), read.List("names").Select(asset => $"{asset}"));
        Assert.Equal(("prices", preview.Number("rowCount") - 2), (read.Text("contents"), read.Number("observations")));
    }

    [Theory]
    [InlineData("null", "month")]
    [InlineData("1", "month")]
    [InlineData("12", "year")]
    [InlineData("3", "3 months")]
    public async Task A_report_says_which_period_its_risk_is_for(string periodsPerYear, string period)
    {
        var api = await services.ApiAsync();
        var id = (await api.PostAsync("/v1/problems?format=csv", File.ReadAllBytes(Repository.PathOf("examples/prices.csv")))).Json.Text("id");

        var job = await api.SolveAsync(Samples.JobOn(id, $$"""{"changes": {"data": {"periodsPerYear": {{periodsPerYear}} } } }"""));

        Assert.Equal(period, job.Text("result.report.period"));
    }

    [Fact]
    public async Task A_file_is_stored_under_a_name_and_shows_the_fields_that_changes_address()
    {
        var api = await services.ApiAsync();
        var stored = (await api.PostAsync("/v1/problems?format=lp&name=units.lp", Samples.TwoUnitsLp)).Expect(HttpStatusCode.Created);
        var layout = (await api.PostAsync("/v1/problems", File.ReadAllText(Repository.PathOf("examples/pglib-layout.json")))).Json;

        Assert.Equal("units.lp", stored.Text("name"));
        Assert.Equal(160, (await api.ReadAsync($"/v1/problems/{stored.Text("id")}/source?fields=true")).List("constraints")[0].Number("upper"));
        Assert.NotEmpty((await api.ReadAsync($"/v1/problems/{layout.Text("id")}/source?fields=true")).At("thermalUnits").Keys());
        (await api.PostAsync($"/v1/problems?format=lp&name={new string('n', 501)}", Samples.TwoUnitsLp)).ExpectError(400, "invalid-input", "name");
    }

    [Fact]
    public async Task An_nl_file_takes_the_names_of_its_two_other_files()
    {
        var api = await services.ApiAsync();
        static string Packed(string text) => Convert.ToBase64String(Samples.Gzip(Encoding.UTF8.GetBytes(text)));
        Task<Reply> StoreAsync(string columns) => api.PostAsync(
            "/v1/problems/nl", new JsonObject { ["nl"] = Packed(Samples.BlendNl), ["col"] = Packed(columns), ["row"] = Packed("demand\ncost\n") });

        var job = await api.SolveAsync(Samples.JobOn((await StoreAsync("coal\ngas\n")).Expect(HttpStatusCode.Created).Text("id")));

        Assert.Equal((6, 4, 3), (job.Number("result.values.coal"), job.Number("result.values.gas"), job.Number("result.duals.fixed.demand")));
        (await StoreAsync("coal\n")).ExpectError(400, "invalid-input", "$.col");
    }

    [Fact]
    public async Task A_constraint_is_written_out()
    {
        var api = await services.ApiAsync();
        var id = await api.StoreProblemAsync(JsonNode.Parse("""
            {"variables": [{"name": "x"}, {"name": "z"}, {"name": "y", "type": "binary"}],
             "constraints": [{"expression": "x - 2.5*z + 1 >= 4"}, {"expression": "x^2 - x*z + exp(z) <= 9", "when": "!y"},
                             {"linear": {"x": -1}, "lower": 0, "upper": 1}, {"expression": "x == 0"}]}
            """)!);

        var rows = (await api.ReadAsync($"/v1/problems/{id}/constraints?name=%231&name=%230&name=%232&name=%233")).List("items");

        Assert.Equal(
            ["x^2 - x*z + exp(z) <= 9, when y is 0", "x - 2.5*z >= 3", "0 <= -x <= 1", "x == 0"], rows.Select(row => row.Text("expression")));
        (await api.GetAsync($"/v1/problems/{id}/constraints?name=%234")).ExpectError(400, "invalid-input", "name");
    }

    [Fact]
    public async Task Rounding_noise_is_no_difference_between_two_results()
    {
        var api = await services.ApiAsync();
        async Task<string> SolveAsync(string noise, string small) => (await api.SolveAsync(Samples.Job(JsonNode.Parse($$"""
            {"variables": [{"name": "one", "lower": 1, "upper": 1}, {"name": "noise", "lower": {{noise}}, "upper": {{noise}} },
                           {"name": "small", "lower": {{small}}, "upper": {{small}} }]}
            """)!))).Text("id");
        var route = $"/v1/jobs/{await SolveAsync("0", "1e-8")}/diff/{await SolveAsync("1e-13", "2e-8")}";

        Assert.Equal(["small"], (await api.ReadAsync(route)).List("values").Select(value => value.Text("name")));
        Assert.Equal(2, (await api.ReadAsync($"{route}?tolerance=0")).Number("counts.values"));
    }
}
