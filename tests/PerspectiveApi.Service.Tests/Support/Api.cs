using System.Diagnostics;
using System.Net.Http.Headers;
using System.Text;

namespace PerspectiveApi.Service.Tests.Support;

/// <summary>A client of one service. It holds every response that any test gets to the service's own OpenAPI document.</summary>
internal sealed class Api(Uri address, Func<string> serviceLog) : IDisposable
{
    private static OpenApiContract? contract;

    public HttpClient Http { get; } = new() { BaseAddress = address, Timeout = ServiceProcess.Patience * 2 };

    public async Task<OpenApiContract> ContractAsync() =>
        contract ??= new OpenApiContract(JsonNode.Parse(await Http.GetStringAsync("/openapi/v1.json"))!);

    public Task<Reply> GetAsync(string route, params (string, string)[] headers) => SendAsync(new HttpRequestMessage(HttpMethod.Get, route), headers);

    public Task<Reply> DeleteAsync(string route) => SendAsync(new HttpRequestMessage(HttpMethod.Delete, route));

    public Task<Reply> PatchAsync(string route, string body) => SendAsync(
        new HttpRequestMessage(HttpMethod.Patch, route) { Content = new StringContent(body, Encoding.UTF8, "application/merge-patch+json") });

    public Task<Reply> PostAsync(string route, JsonNode body, params (string, string)[] headers) => SendAsync(
        new HttpRequestMessage(HttpMethod.Post, route) { Content = new StringContent(body.ToJsonString(), Encoding.UTF8, "application/json") },
        headers);

    public Task<Reply> PostAsync(string route, string body = "") => PostAsync(route, Encoding.UTF8.GetBytes(body));

    public Task<Reply> PostAsync(string route, byte[] body, string? contentType = "application/json", string? encoding = null)
    {
        var content = new ByteArrayContent(body);
        content.Headers.ContentType = contentType is null ? null : MediaTypeHeaderValue.Parse(contentType);
        if (encoding is not null)
            content.Headers.ContentEncoding.Add(encoding);
        return SendAsync(new HttpRequestMessage(HttpMethod.Post, route) { Content = content });
    }

    public async Task<Reply> SendAsync(HttpRequestMessage request, params (string Name, string Value)[] headers)
    {
        foreach (var (name, value) in headers)
            request.Headers.Add(name, value);
        using var response = await Http.SendAsync(request);
        var reply = new Reply(response.StatusCode, response.Content.Headers.ContentType?.MediaType, response.Headers,
            await response.Content.ReadAsByteArrayAsync());
        Assert.True(reply.Status != HttpStatusCode.InternalServerError, serviceLog());
        (await ContractAsync()).AssertDescribes(request, reply);
        return reply;
    }

    public async Task<JsonNode> ReadAsync(string route) => (await GetAsync(route)).Expect(HttpStatusCode.OK);

    public async Task<string> StoreProblemAsync(JsonNode problem) =>
        (await PostAsync("/v1/problems", problem)).Expect(HttpStatusCode.Created).Text("id");

    public async Task<string> SubmitAsync(JsonNode job) => (await PostAsync("/v1/jobs", job)).Expect(HttpStatusCode.Accepted).Text("id");

    /// <summary>Submits a job and gives it as it is once it has completed.</summary>
    public async Task<JsonNode> SolveAsync(JsonNode job)
    {
        var ended = (await PostAsync("/v1/jobs?wait=120", job)).Expect(HttpStatusCode.Accepted);
        Assert.True(ended.Text("state") == "completed", $"{ended}\n{serviceLog()}");
        return ended;
    }

    public Task<JsonNode> AwaitEndAsync(string id) => ReadAsync($"/v1/jobs/{id}?wait=120");

    /// <summary>Polls until the job reports a solution and a bound.</summary>
    public Task<JsonNode> AwaitIncumbentAsync(string id) =>
        PollAsync(id, job => job["progress"]?["objective"] is not null && job["progress"]!["bound"] is not null);

    /// <summary>Polls until the solver of a later attempt has reported. Before that, the progress is the earlier attempt's.</summary>
    public async Task AwaitSolvingAsync(string id, int attempt)
    {
        var stale = (await PollAsync(id, job => job.Number("attempts") >= attempt)).Number("progress.seconds");
        await PollAsync(id, job => job.Number("progress.seconds") != stale);
    }

    public async Task<List<string>> ReadLogAsync(string id) =>
        [.. (await ReadAllPagesAsync($"/v1/jobs/{id}/log?")).Select(line => line.Text("message"))];

    public async Task<List<string>> ReadOutcomesAsync(string id) =>
        [.. (await ReadAllPagesAsync($"/v1/jobs/{id}/attempts?limit=2")).Select(attempt => attempt.Text("outcome"))];

    public async Task<JsonNode> PollAsync(string id, Func<JsonNode, bool> reached)
    {
        for (var clock = Stopwatch.StartNew(); ; await Task.Delay(50))
        {
            var job = await ReadAsync($"/v1/jobs/{id}?view=summary");
            if (reached(job))
                return job;
            Assert.True(job["finishedAt"] is null && clock.Elapsed < ServiceProcess.Patience, $"{job}\n{serviceLog()}");
        }
    }

    public async Task<JsonNode> CancelAsync(string id)
    {
        (await PostAsync($"/v1/jobs/{id}/cancel")).Expect(HttpStatusCode.OK);
        return await AwaitEndAsync(id);
    }

    /// <summary>Follows the cursors of a route that already has a query.</summary>
    public async Task<List<JsonNode>> ReadAllPagesAsync(string route)
    {
        List<JsonNode> items = [];
        for (var cursor = ""; ;)
        {
            var page = await ReadAsync(route + cursor);
            items.AddRange(page.List("items"));
            if (page["next"] is not { } next)
                return items;
            cursor = $"&cursor={next}";
        }
    }

    public void Dispose() => Http.Dispose();
}

internal sealed record Reply(HttpStatusCode Status, string? MediaType, HttpResponseHeaders Headers, byte[] Bytes)
{
    public JsonNode Json => Bytes.Length == 0 ? new JsonObject() : JsonNode.Parse(Bytes)!;

    public JsonNode Expect(HttpStatusCode status)
    {
        Assert.True(Status == status, $"Expected {status}, but got {Status}: {Encoding.UTF8.GetString(Bytes)}");
        return Json;
    }

    /// <summary>Asserts an RFC 9457 error, and gives its cause at <paramref name="place"/>.</summary>
    public string ExpectError(int status, string code, string place)
    {
        var error = Expect((HttpStatusCode)status);
        Assert.Equal(("application/problem+json", status, code), (MediaType, (int)error.Number("status"), error.Text("code")));
        Assert.Contains(place, error["errors"]!.AsObject().Select(entry => entry.Key));
        return error["errors"]![place]![0]!.GetValue<string>();
    }
}

/// <summary>Reads fields by a dotted path.</summary>
internal static class JsonPaths
{
    public static JsonNode At(this JsonNode node, string path) =>
        path.Split('.').Aggregate(node, (parent, field) => parent[field] ?? throw new KeyNotFoundException($"No {path} in {node}"));

    public static string Text(this JsonNode node, string path) => node.At(path).GetValue<string>();

    public static double Number(this JsonNode node, string path) => node.At(path).GetValue<double>();

    public static List<JsonNode> List(this JsonNode node, string path) => [.. node.At(path).AsArray().Select(item => item!)];

    public static List<string> Keys(this JsonNode node) => [.. node.AsObject().Select(member => member.Key)];
}
