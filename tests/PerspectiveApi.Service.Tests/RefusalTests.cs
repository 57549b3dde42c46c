using System.Text;

namespace PerspectiveApi.Service.Tests;

public sealed class RefusalTests(SharedServices services)
{
    private const string Small = """{"type": "portfolio", "covariance": [[1]]}""";
    private const string Unknown = "00000000000000000000000000";

    [Theory]
    [InlineData("", "line 1")]
    [InlineData("{\n\"problem\": }", "line 2")]
    [InlineData("[]", "$")]
    [InlineData("{}", "$.problem")]
    [InlineData("""{"problem": 3}""", "$.problem")]
    [InlineData("""{"problem": SMALL, "problemId": "a"}""", "$.problemId")]
    [InlineData("""{"problemId": "a\u0000"}""", "$.problemId")]
    [InlineData("""{"problem": SMALL, "option": {}}""", "$.option")]
    [InlineData("""{"problem": SMALL, "options": {"timelimit": 1}}""", "$.options.timelimit")]
    [InlineData("""{"problem": SMALL, "options": {"gap": -1}}""", "$.options.gap")]
    [InlineData("""{"problem": SMALL, "name": "a\u0000"}""", "$.name")]
    [InlineData("""{"problem": SMALL, "name": "\ud800"}""", "$.name")]
    [InlineData("""{"problem": SMALL, "name": "LONG"}""", "$.name")]
    [InlineData("""{"problem": SMALL, "priority": "urgent"}""", "$.priority")]
    [InlineData("""{"problem": SMALL, "options": {"start": {}}}""", "$.options.start")]
    [InlineData("""{"problem": SMALL, "tags": []}""", "$.tags")]
    [InlineData("""{"problem": SMALL, "tags": {"a": 1}}""", "$.tags.a")]
    [InlineData("""{"problem": SMALL, "tags": {"a": "LONG"}}""", "$.tags.a")]
    [InlineData("""{"problem": SMALL, "tags": {"a": "\u0000"}}""", "$.tags.a")]
    [InlineData("""{"problem": SMALL, "tags": {"a": "1", "a": "2"}}""", "$.tags.a")]
    [InlineData("""{"problem": SMALL, "tags": {"a:b": "1"}}""", "$.tags['a:b']")]
    [InlineData("""{"problem": SMALL, "tags": {"\u0000": "1"}}""", @"$.tags['\u0000']")]
    [InlineData("""{"problem": SMALL, "tags": {"\udc00": "1"}}""", "$.tags")]
    [InlineData("""{"problem": {"type": "portfolio", "covariance": [[1, 0], [0]]}}""", "$.problem.covariance[1]")]
    [InlineData("""{"problem": {"type": "portfolio", "covariance": [[1, NaN], [0, 1]]}}""", "$.problem.covariance[0][1]")]
    [InlineData("""{"problem": {"type": "portfolio", "covariance": [[1e999]]}}""", "$.problem.covariance[0][0]")]
    [InlineData("""{"problem": {"type": "portfolio", "covariance": [[1]], "assets": ["\u0000"]}}""", "$.problem.assets[0]")]
    [InlineData("""{"problem": {"name": "\u0000", "variables": [{"name": "x"}]}}""", "$.problem.name")]
    [InlineData("""{"problem": {"variables": [{"name": "LONG"}]}}""", "$.problem.variables[0].name")]
    [InlineData("""{"problem": {"variables": [{"name": "x"}], "objective": {"linear": {"y": 1}}}}""", "$.problem.objective.linear.y")]
    [InlineData("""{"problem": {"variables": [{"name": "x"}], "constraints": [{"name": "\u0000", "expression": "x <= 1"}]}}""",
        "$.problem.constraints[0].name")]
    public async Task A_malformed_job_is_a_400_at_its_place(string body, string place)
    {
        var reply = await (await services.ApiAsync())
            .PostAsync("/v1/jobs", body.Replace("SMALL", Small).Replace("LONG", new string('n', 100_000)));

        Assert.NotEmpty(reply.ExpectError(400, "invalid-input", place));
        Assert.InRange(reply.Bytes.Length, 1, 10_000);
    }

    [Theory]
    [InlineData("/v1/jobs", """{"problem": {"variables": [{"name": "x"}], "objective": {"expression": "sin(x)"}}, "options": {"method": "conic"}}""",
        "unsupported-option", "$.options.method")]
    [InlineData("/v1/problems?format=gms", "Variables x;", "unsupported-format", "format")]
    public async Task What_this_version_lacks_is_a_422_at_its_place(string route, string body, string code, string place) =>
        Assert.NotEmpty((await (await services.ApiAsync()).PostAsync(route, body.Replace("SMALL", Small))).ExpectError(422, code, place));

    [Theory, InlineData(StoreKind.Sqlite), InlineData(StoreKind.Postgres)]
    public async Task A_model_that_proves_nonconvex_for_its_method_fails_its_job_and_says_so(StoreKind kind)
    {
        var api = await services.ApiAsync(kind);
        var problem = """{"variables": [{"name": "x", "lower": -1, "upper": 2}, {"name": "y", "lower": -1, "upper": 2}], "objective": {"expression": "x^2 + 3*x*y + y^2"}}""";

        var job = await api.AwaitEndAsync(await api.SubmitAsync(JsonNode.Parse($$"""{"options": {"method": "ap2r"}, "problem": {{problem}} }""")!));

        Assert.Equal(("failed", "unsupported-option", 1), (job.Text("state"), job.Text("error.code"), job.Number("attempts")));
        Assert.Contains("convex", job.Text("error.message"), StringComparison.Ordinal);
        (await api.GetAsync($"/v1/jobs/{job.Text("id")}/result")).ExpectError(409, "no-result", "id");
    }

    [Theory]
    [InlineData("/v1/jobs?status=queued", "status")]
    [InlineData("/v1/jobs?state=done", "state")]
    [InlineData("/v1/jobs?state=queued,done", "state")]
    [InlineData("/v1/jobs?name=a&name=b", "name")]
    [InlineData("/v1/jobs?status=best", "status")]
    [InlineData("/v1/jobs?createdAfter=1/2/2027", "createdAfter")]
    [InlineData("/v1/jobs?tag=desk", "tag")]
    [InlineData("/v1/jobs?tag=", "tag")]
    [InlineData("/v1/jobs?tag=a:%00", "tag")]
    [InlineData("/v1/jobs?problemId=%00", "problemId")]
    [InlineData("/v1/jobs?limit=0", "limit")]
    [InlineData("/v1/jobs?limit=1001", "limit")]
    [InlineData("/v1/jobs?limit=1.5", "limit")]
    [InlineData("/v1/jobs?cursor=r3", "cursor")]
    [InlineData("/v1/problems?cursor=", "cursor")]
    [InlineData("/v1/jobs/a?wait=-1", "wait")]
    [InlineData("/v1/jobs/a?wait=NaN", "wait")]
    [InlineData("/v1/jobs/a?view=short", "view")]
    [InlineData("/v1/jobs/a/log?offset=99999999999", "offset")]
    [InlineData("/v1/jobs/a/values?nonzero=yes", "nonzero")]
    [InlineData("/v1/jobs/a/values?kind=fixed", "kind")]
    [InlineData("/v1/jobs/a/values?cursor=r-1", "cursor")]
    [InlineData("/v1/jobs/a/duals?kind=both", "kind")]
    [InlineData("/v1/info?verbose", "verbose")]
    public async Task A_bad_query_is_a_400_that_names_the_parameter(string route, string parameter) =>
        Assert.NotEmpty((await (await services.ApiAsync()).GetAsync(route)).ExpectError(400, "invalid-input", parameter));

    [Theory, InlineData(StoreKind.Sqlite), InlineData(StoreKind.Postgres)]
    public async Task Every_route_with_an_unknown_id_is_a_404(StoreKind kind)
    {
        var api = await services.ApiAsync(kind);
        var operations = (await api.ContractAsync())
            .Operations.Where(operation => operation.Path.Contains("{id}", StringComparison.Ordinal)).ToList();

        Assert.NotEmpty(operations);
        foreach (var id in (string[])[Unknown, "%FF%27" + new string('x', 3000)])
        {
            foreach (var (path, method, _) in operations)
            {
                using var request = new HttpRequestMessage(HttpMethod.Parse(method), path.Replace("{id}", id).Replace("{otherId}", id));
                (await api.SendAsync(request)).ExpectError(404, "not-found", "id");
            }
        }

        (await api.PostAsync("/v1/jobs", Samples.JobOn(Unknown))).ExpectError(404, "not-found", "$.problemId");
    }

    [Fact]
    public async Task An_unknown_route_or_method_gets_problem_details_too()
    {
        var api = await services.ApiAsync();

        (await api.GetAsync("/v1/job")).ExpectError(404, "not-found", "request");
        var reply = await api.DeleteAsync("/v1/jobs");

        Assert.Contains("GET, POST", reply.ExpectError(405, "method-not-allowed", "request"), StringComparison.Ordinal);
    }

    [Fact]
    public async Task Bad_gzip_is_refused()
    {
        var api = await services.ApiAsync();
        var plain = Encoding.UTF8.GetBytes(Small);
        var packed = Samples.Gzip(plain);

        foreach (var damaged in (byte[][])[packed[..^5], [0x1f, 0x8b, 1, 2, 3], Samples.Gzip(packed)])
            (await api.PostAsync("/v1/problems", damaged)).ExpectError(400, "invalid-input", "body");
        (await api.PostAsync("/v1/problems", plain, encoding: "gzip")).ExpectError(400, "invalid-input", "body");
        (await api.PostAsync("/v1/problems", plain, encoding: "br")).ExpectError(415, "unsupported-encoding", "Content-Encoding");
    }

    [Fact]
    public async Task A_body_past_the_limit_is_a_413_whether_declared_chunked_or_packed()
    {
        await using var store = new Store(StoreKind.Sqlite);
        await using var service = await ServiceProcess.ServeAsync(store, workers: 0, ("Perspective__MaxBodyBytes", "4096"));
        var (largest, tooLarge) = (Encoding.UTF8.GetBytes(Small.PadRight(4096)), Encoding.UTF8.GetBytes(Small.PadRight(4097)));
        using var chunked = new HttpRequestMessage(HttpMethod.Post, "/v1/jobs") { Content = new ByteArrayContent(tooLarge) };
        chunked.Headers.TransferEncodingChunked = true;

        (await service.Api.PostAsync("/v1/problems", largest)).Expect(HttpStatusCode.Created);
        (await service.Api.PostAsync("/v1/problems", Samples.Gzip(largest))).Expect(HttpStatusCode.Created);
        (await service.Api.PostAsync("/v1/problems", tooLarge)).ExpectError(413, "body-too-large", "body");
        (await service.Api.PostAsync("/v1/problems", Samples.Gzip(tooLarge))).ExpectError(413, "body-too-large", "body");
        (await service.Api.SendAsync(chunked)).ExpectError(413, "body-too-large", "body");
    }

    [Theory, InlineData(StoreKind.Sqlite), InlineData(StoreKind.Postgres)]
    public async Task The_longest_names_and_tags_are_stored_and_found(StoreKind kind)
    {
        var api = await services.ApiAsync(kind);
        var random = new Random(1);
        string Wide(int length) => string.Concat(Enumerable.Range(0, length).Select(_ => (char)random.Next(0x4e00, 0x9fff)));
        var (key, value) = (Wide(100), Wide(500));
        var request = Samples.Job(JsonNode.Parse(Small)!);
        (request["name"], request["tags"]) = (value, new JsonObject { [key] = value });

        var job = await api.AwaitEndAsync(await api.SubmitAsync(request));

        Assert.Equal(value, job.Text("name"));
        Assert.Equal(job.Text("id"), Assert.Single((await api.ReadAsync($"/v1/jobs?tag={key}:{value}")).List("items")).Text("id"));
    }

    [Theory]
    [InlineData("Minimize\n x\nSubject To\n a\0b: x >= 1\nEnd")]
    [InlineData("\\ Problem name: a\0b\nMinimize\n x\nSubject To\n c: x\0y >= 1\nEnd")]
    public async Task A_NUL_in_an_LP_file_is_a_400_at_its_line(string file)
    {
        var error = (await (await services.ApiAsync()).PostAsync("/v1/problems?format=lp", file)).Expect(HttpStatusCode.BadRequest);

        Assert.StartsWith("line ", error.At("errors").Keys()[0], StringComparison.Ordinal);
    }
}
