using PerspectiveApi.Templates;
using PerspectiveApi.Verifying;

namespace PerspectiveApi.Service.Tests;

public sealed class ProofTests(SharedServices services, Browser browser)
{
    private static readonly string Example = Repository.PathOf("examples/portfolio.json");

    [Theory]
    [InlineData(StoreKind.Sqlite)]
    [InlineData(StoreKind.Postgres)]
    public async Task A_job_keeps_a_proof_that_establishes_its_bound_until_it_is_deleted(StoreKind kind)
    {
        var api = await services.ApiAsync(kind);
        var job = await api.SolveAsync(Request(File.ReadAllText(Example), proof: true));
        var proof = await api.Http.GetByteArrayAsync($"/v1/jobs/{job.Text("id")}/proof", TestContext.Current.CancellationToken);
        var bound = (double)job["result"]!["bound"]!;

        Assert.True((bool)job["options"]!["proof"]!);
        Assert.Equal(bound, Verifier.Bound(ProblemReader.ReadFile(Example).Model, proof), 1e-6 * Math.Abs(bound));

        var store = await services.StoreAsync(kind);
        var stored = $"proofs WHERE job_id = '{job.Text("id")}'";
        Assert.Equal(1, await store.CountAsync(stored));
        using var deleted = await api.Http.DeleteAsync($"/v1/jobs/{job.Text("id")}", TestContext.Current.CancellationToken);
        Assert.Equal(0, await store.CountAsync(stored));
    }

    [Fact]
    public async Task The_job_page_offers_the_proof()
    {
        var api = await services.ApiAsync();
        var job = await api.SolveAsync(Request(File.ReadAllText(Example), proof: true));
        await using var tab = await browser.OpenAsync(api, $"#/jobs/{job.Text("id")}");

        var download = await tab.Page.RunAndWaitForDownloadAsync(() => tab.Page.GetByText("Proof of the bound").ClickAsync());

        Assert.StartsWith("perspective-proof 1 ", File.ReadAllText(await download.PathAsync()));
        Assert.Empty(tab.Faults);
    }

    [Fact]
    public async Task A_job_without_the_option_has_no_proof()
    {
        var api = await services.ApiAsync();
        var job = await api.SolveAsync(Request(File.ReadAllText(Example), proof: false));
        var reply = await api.GetAsync($"/v1/jobs/{job.Text("id")}/proof");

        Assert.Equal((HttpStatusCode.Conflict, "no-proof"), (reply.Status, reply.Json.Text("code")));
    }

    [Theory]
    [InlineData("exp(x) + y^2", "neither linear nor quadratic")]
    [InlineData("x*y", "not convex")]
    public async Task A_model_that_no_proof_covers_is_refused_when_it_is_sent(string objective, string reason)
    {
        var api = await services.ApiAsync();
        var problem = $$$"""
            {"variables": [{"name": "x", "lower": 0, "upper": 2}, {"name": "y", "lower": 0, "upper": 2}],
             "objective": {"expression": "{{{objective}}}"}}
            """;
        var reply = await api.PostAsync("/v1/jobs", Request(problem, proof: true));

        Assert.Equal(HttpStatusCode.UnprocessableEntity, reply.Status);
        Assert.Contains(reason, reply.Json.ToJsonString());
    }

    private static JsonObject Request(string problem, bool proof) =>
        new() { ["problem"] = JsonNode.Parse(problem), ["options"] = new JsonObject { ["proof"] = proof } };
}
