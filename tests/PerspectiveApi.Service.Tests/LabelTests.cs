namespace PerspectiveApi.Service.Tests;

public sealed class LabelTests(SharedServices services)
{
    [Theory]
    [InlineData(StoreKind.Sqlite)]
    [InlineData(StoreKind.Postgres)]
    public async Task A_patch_changes_what_it_names_and_null_removes(StoreKind store)
    {
        var api = await services.ApiAsync(store);
        var id = (await api.SolveAsync(Samples.Job(Samples.TwoUnits(), """{"name": "first", "tags": {"a": "1", "b": "2"}}"""))).Text("id");
        var desk = Samples.Unique();
        async Task<string> PatchAsync(string patch)
        {
            var job = (await api.PatchAsync($"/v1/jobs/{id}", patch)).Expect(HttpStatusCode.OK);
            return $"{job["name"]} {job.At("tags").ToJsonString()}";
        }

        Assert.Equal("""first {"a":"1","b":"2"}""", await PatchAsync("{}"));
        Assert.Equal("""second {"a":"1","b":"2"}""", await PatchAsync("""{"name": "second"}"""));
        Assert.Equal($$"""second {"b":"2","desk":"{{desk}}"}""", await PatchAsync($$"""{"tags": {"a": null, "z": null, "desk": "{{desk}}"} }"""));
        Assert.Equal(id, Assert.Single((await api.ReadAsync($"/v1/history?tag=desk:{desk}&dual=demand")).List("items")).Text("jobId"));
        await Task.WhenAll(Enumerable.Range(0, 8).Select(index => PatchAsync($$"""{"tags": {"k{{index}}": ""} }""")));
        Assert.Equal(10, (await api.ReadAsync($"/v1/jobs/{id}")).At("tags").Keys().Count);
        Assert.Equal(" {}", await PatchAsync("""{"name": null, "tags": null}"""));
    }

    [Fact]
    public async Task A_bad_patch_changes_nothing()
    {
        var api = await services.ApiAsync();
        var route = $"/v1/jobs/{await api.SubmitAsync(Samples.Job(Samples.TwoUnits(), """{"name": "first", "tags": {"a": "1"}}"""))}";
        var fifty = string.Join(',', Enumerable.Range(0, 50).Select(index => $"\"k{index}\": \"\""));

        (await api.PatchAsync(route, $$"""{"name": "second", "tags": { {{fifty}} } }""")).ExpectError(400, "invalid-input", "$.tags");
        (await api.PatchAsync(route, """{"tags": {"a": 1}}""")).ExpectError(400, "invalid-input", "$.tags.a");
        (await api.PatchAsync(route, """{"options": {}}""")).ExpectError(400, "invalid-input", "$.options");
        (await api.PatchAsync("/v1/jobs/gone", "{}")).ExpectError(404, "not-found", "id");

        var job = await api.ReadAsync(route);
        Assert.Equal(("first", """{"a":"1"}"""), (job.Text("name"), job.At("tags").ToJsonString()));
    }
}
