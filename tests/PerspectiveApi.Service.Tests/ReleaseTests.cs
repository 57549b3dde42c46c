using System.IO.Compression;
using System.Text;

namespace PerspectiveApi.Service.Tests;

/// <summary>Holds this build to what each release stored and promised, as <c>tests/releases/record.py</c> recorded it.</summary>
public sealed class ReleaseTests(SharedServices services)
{
    public static TheoryData<string> Releases => [.. Versions];

    public static MatrixTheoryData<string, StoreKind> Databases => new(Versions, Enum.GetValues<StoreKind>());

    private static IEnumerable<string> Versions =>
        new DirectoryInfo(Repository.PathOf("tests/releases")).GetDirectories("*.*.*").Select(folder => folder.Name);

    [Theory, MemberData(nameof(Databases))]
    public async Task A_release_s_database_opens_whole_and_its_work_goes_on(string release, StoreKind kind)
    {
        var stem = $"tests/releases/{release}/{(kind == StoreKind.Sqlite ? "sqlite" : "postgres")}";
        var (recorded, key) = (JsonNode.Parse(Unpack($"{stem}.json.gz"))!, Samples.Unique());
        await using var store = new Store(kind);
        await store.RestoreAsync(Unpack($"{stem}.backup.gz"));
        await using var service = await ServiceProcess.ServeAsync(store, 1, ($"Perspective__ApiKeys__{recorded.Text("owner")}", key));
        using var api = service.As(key);

        foreach (var (route, answer) in recorded.At("answers").AsObject())
        {
            if (answer is JsonValue table && route.Contains(".csv", StringComparison.Ordinal))
                Assert.Empty(Compatibility.OfTable(table.GetValue<string>(), Encoding.UTF8.GetString((await api.GetAsync(route)).Bytes), route));
            else if (answer is JsonValue text)
                Assert.Equal(text.GetValue<string>(), Encoding.UTF8.GetString((await api.GetAsync(route)).Bytes));
            else
                Assert.Empty(Compatibility.OfAnswer(answer, await api.ReadAsync(route), route));
        }

        foreach (var route in recorded.At("derived").AsArray().GetValues<string>())
            Assert.Equal(HttpStatusCode.OK, (await api.GetAsync(route)).Status);

        var queued = recorded.At("queued");
        var request = new HttpRequestMessage(HttpMethod.Post, "/v1/jobs?wait=120") { Content = new StringContent(queued.Text("request")) };
        var resumed = (await api.SendAsync(request, ("Idempotency-Key", "queued"))).Json;
        Assert.Equal(queued.Text("id"), resumed.Text("id"));
        AssertSameOptimum(queued.Number("objective"), resumed);
        var examples = recorded["answers"]!["/v1/jobs?tag=kind:example"]!.List("items");
        Assert.NotEmpty(examples);
        foreach (var job in examples)
            AssertSameOptimum(job.Number("result.objective"), await api.SolveAsync(Samples.JobOn(job.Text("problemId"))));
    }

    /// <summary>Other encodings, indented comments in MPS, and portfolios that are now read otherwise, from <c>record_awkward.py</c>.</summary>
    [Theory, InlineData(StoreKind.Sqlite), InlineData(StoreKind.Postgres)]
    public async Task A_stored_problem_keeps_its_model_under_stricter_readers(StoreKind kind)
    {
        var stem = $"tests/releases/0.1.0/awkward/{(kind == StoreKind.Sqlite ? "sqlite" : "postgres")}";
        var (recorded, key) = (JsonNode.Parse(Unpack($"{stem}.json.gz"))!, Samples.Unique());
        await using var store = new Store(kind);
        await store.RestoreAsync(Unpack($"{stem}.backup.gz"));
        await using var service = await ServiceProcess.ServeAsync(store, 1, ($"Perspective__ApiKeys__{recorded.Text("owner")}", key));
        using var api = service.As(key);

        AssertSameOptimum(8, await api.ReadAsync($"/v1/jobs/{recorded.Text("queued")}?wait=120"));
        foreach (var (_, id) in recorded.At("jobs").AsObject())
        {
            var earlier = await api.ReadAsync($"/v1/jobs/{id}");
            var changed = new JsonObject { ["problemId"] = earlier.Text("problemId"), ["changes"] = new JsonObject { ["name"] = "again" } };
            foreach (var again in new[] { await api.SolveAsync(Samples.JobOn(earlier.Text("problemId"))), await api.SolveAsync(changed) })
            {
                AssertSameOptimum(earlier.Number("result.objective"), again);
                Assert.Equal(Variables(earlier), Variables(again));
            }

            Assert.Contains("Options", await api.Http.GetStringAsync($"/v1/jobs/{id}/result.sol", TestContext.Current.CancellationToken));
        }

        static IEnumerable<string> Variables(JsonNode job) => job.At("result.values").AsObject().Select(value => value.Key);
    }

    [Theory, MemberData(nameof(Releases))]
    public async Task The_api_keeps_what_a_release_s_document_promised(string release)
    {
        var today = (await (await services.ApiAsync()).ContractAsync()).Document;

        Assert.Empty(Compatibility.OfDocument(ReadDocument(release), today));
    }

    [Theory]
    [InlineData("paths|/v1/info", null, true)]
    [InlineData("paths|/v1/info|get|operationId", "\"describe\"", true)]
    [InlineData("paths|/v1/jobs|get|parameters", "[]", true)]
    [InlineData("components|schemas|JobRequest|properties|name", null, true)]
    [InlineData("components|schemas|JobRequest|properties|name|type", "\"integer\"", true)]
    [InlineData("components|schemas|JobRequest|properties|name|pattern", "\"^a\"", true)]
    [InlineData("components|schemas|JobRequest|required", """["name"]""", true)]
    [InlineData("components|schemas|Job|required", "[]", true)]
    [InlineData("components|schemas|JobState|enum", """["queued", "running", "completed", "cancelled", "failed", "paused"]""", true)]
    [InlineData("components|schemas|JobRequest|properties|colour", """{"type": ["null", "string"]}""", false)]
    [InlineData("components|schemas|PriceData|properties|csv|type", """["null", "integer"]""", true)]
    [InlineData("components|schemas|PriceData|properties|csv|type", """["null", "string"]""", false)]
    [InlineData("components|schemas|Job|properties|id|type", """["null", "string"]""", true)]
    [InlineData("components|schemas|JobRequest|description", "\"Other words.\"", false)]
    public void A_break_is_told_from_an_addition(string path, string? value, bool breaks)
    {
        var (released, changed) = (ReadDocument("0.1.0"), ReadDocument("0.1.0"));
        var steps = path.Split('|');
        var parent = steps[..^1].Aggregate(changed, (node, step) => node[step]!).AsObject();
        parent.Remove(steps[^1]);
        if (value is not null)
            parent[steps[^1]] = JsonNode.Parse(value);

        Assert.Equal(breaks, Compatibility.OfDocument(released, changed).Any());
    }

    private static void AssertSameOptimum(double objective, JsonNode job)
    {
        Assert.Equal("optimal", job.Text("result.status"));
        Assert.Equal(objective, job.Number("result.objective"), 2e-4 * Math.Abs(objective));
    }

    private static JsonNode ReadDocument(string release) =>
        JsonNode.Parse(File.ReadAllBytes(Repository.PathOf($"tests/releases/{release}/openapi.json")))!;

    private static byte[] Unpack(string path)
    {
        using var packed = new GZipStream(File.OpenRead(Repository.PathOf(path)), CompressionMode.Decompress);
        using var plain = new MemoryStream();
        packed.CopyTo(plain);
        return plain.ToArray();
    }
}
