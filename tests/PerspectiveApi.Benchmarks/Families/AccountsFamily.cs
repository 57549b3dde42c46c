using System.Diagnostics;
using System.Text.Json;
using System.Text.Json.Nodes;
using PerspectiveApi.Benchmarks.Peers;
using PerspectiveApi.Harness;

namespace PerspectiveApi.Benchmarks.Families;

/// <summary>
/// Accounts with their own holdings and limits on one full covariance: as one batch, and as separate jobs that each send the whole problem.
/// Each way has a new service with one worker on SQLite. The separate jobs stop once they have taken twice as long as the batch.
/// </summary>
internal sealed class AccountsFamily : IFamily
{
    private const double Gap = 0.01;
    private const int LongestRatio = 2;
    private const int Sectors = 10;

    public IEnumerable<Run> Runs(Settings settings) =>
        from size in new[] { (Accounts: 4, Stocks: 200), (Accounts: 4, Stocks: 1500), (Accounts: 200, Stocks: 1500) }
        let name = $"{size.Accounts}x{size.Stocks}"
        select new Run(name, name, () => MeasureAsync(settings, size.Accounts, size.Stocks).Result);

    public string Tabulate(IReadOnlyList<Row> rows) => Table.Markdown(
        ["Size", "All proved", "One problem, MB", "Upload / one", "Storage / one", "Batch, s", "Separate jobs done", "In s", "Times faster"],
        rows.Select(row => (row.Name, Run: row.Measured, Of: row.Measured.Figures)).Select(row => new[]
        {
            row.Name, row.Run.IsProved ? "yes" : "no", $"{row.Of["problemBytes"] / 1e6:0.0}", $"{row.Of["upload"]:0.00}", $"{row.Of["storage"]:0.00}",
            $"{row.Run.Seconds:0.0}", $"{row.Of["separateJobs"]}", $"{row.Of["separateSeconds"]:0.0}", $"{row.Of["ratio"]:0.0}",
        }));

    private static async Task<Measurement> MeasureAsync(Settings settings, int accounts, int stocks)
    {
        var market = Market(stocks);
        var changes = Enumerable.Range(0, accounts).Select(account => Account(account, stocks)).ToList();
        var options = new { gap = Gap, timeLimit = settings.TimeLimit };
        var (items, seconds, upload, storage) = await WithServiceAsync(settings, async (service, data) =>
        {
            var clock = Stopwatch.StartNew();
            var problemId = (string)(await service.PostAsync("v1/problems", new ByteArrayContent(market)))["id"]!;
            var one = BytesIn(data);
            var request = JsonSerializer.Serialize(new { problemId, options, items = changes.Select(own => new { changes = own }) });
            var batch = await service.PostAsync("v1/batches?wait=120", request);
            while ((string?)batch["state"] != "completed")
                batch = await service.GetAsync($"v1/batches/{batch["id"]}?wait=120");
            return (batch["items"]!.AsArray(), clock.Elapsed.TotalSeconds, 1 + (double)request.Length / market.Length, BytesIn(data) / one);
        });
        var (results, separateSeconds) = await WithServiceAsync(settings, async (service, _) =>
        {
            var (clock, done) = (new Stopwatch(), new List<JsonNode>());
            foreach (var own in changes.TakeWhile(_ => clock.Elapsed.TotalSeconds < LongestRatio * seconds))
            {
                var head = JsonSerializer.SerializeToUtf8Bytes(new { options, problem = own });
                using var body = new ByteArrayContent([.. head[..^2], (byte)',', .. market.AsSpan(1), (byte)'}']);
                clock.Start();
                done.Add((await service.PostAsync("v1/jobs?wait=120&view=summary", body))["result"]!);
                clock.Stop();
            }

            return (done, clock.Elapsed.TotalSeconds);
        });

        static bool Contradicts(JsonNode? one, JsonNode? other) => (double?)one!["bound"] > (double?)other!["objective"] * (1 + 1e-7);
        var wrong = items.Zip(results).FirstOrDefault(pair => Contradicts(pair.First, pair.Second) || Contradicts(pair.Second, pair.First));
        var isProved = items.All(item => (string?)item!["status"] == "optimal");
        return new Measurement(isProved, items.Sum(item => (double?)item!["objective"]), Gap, 0, seconds)
        {
            Fault = items.FirstOrDefault(item => item!["objective"] is null)?.ToJsonString() ?? wrong.Second?.ToJsonString(),
            Figures = new()
            {
                ["problemBytes"] = market.Length,
                ["upload"] = upload,
                ["storage"] = storage,
                ["separateJobs"] = results.Count,
                ["separateSeconds"] = separateSeconds,
                ["ratio"] = separateSeconds / results.Count / (seconds / accounts),
            },
        };
    }

    private static async Task<T> WithServiceAsync<T>(Settings settings, Func<ServiceNode, string, Task<T>> measure)
    {
        using var folder = new ScratchFolder();
        var data = folder.PathOf("data");
        using var service =
            new ServiceNode(settings.RequireExecutable(), "serve", ("Perspective__DataDirectory", data), ("Perspective__Workers", "1"));
        await (await service.StartAsync()).PostAsync("v1/jobs?wait=120", $$"""{"problem": {{Workloads.Tiny(90)}} }""");
        return await measure(service, data);
    }

    /// <summary>The pages of the database, with results and logs, wherever SQLite has them at the moment.</summary>
    private static double BytesIn(string data)
    {
        using var connection = new Microsoft.Data.Sqlite.SqliteConnection($"Data Source={Path.Combine(data, "perspective.db")};Pooling=false");
        connection.Open();
        using var command = connection.CreateCommand();
        command.CommandText = "SELECT page_count * page_size FROM pragma_page_count(), pragma_page_size()";
        return (long)command.ExecuteScalar()!;
    }

    /// <summary>A market factor, sectors and specific risk, multiplied out and written with every digit.</summary>
    private static byte[] Market(int stocks)
    {
        var (random, all) = (new Random(1), Enumerable.Range(0, stocks).ToList());
        double[] Draw(double least, double most) => [.. all.Select(_ => least + (most - least) * random.NextDouble())];
        var (market, sector, specific, returns) = (Draw(0.08, 0.24), Draw(0.05, 0.15), Draw(0.15, 0.45), Draw(0.02, 0.12));
        return JsonSerializer.SerializeToUtf8Bytes(new
        {
            type = "portfolio",
            assets = all.Select(stock => $"S{stock}"),
            expectedReturns = returns,
            covariance = all.Select(i => all.Select(
                j => market[i] * market[j] + (i % Sectors == j % Sectors ? sector[i] * sector[j] : 0) + (i == j ? specific[i] * specific[i] : 0))),
        });
    }

    private static object Account(int seed, int stocks)
    {
        var (random, order) = (new Random(seed), Enumerable.Range(0, stocks).ToArray());
        random.Shuffle(order);
        var held = order[..random.Next(10, 21)].ToDictionary(stock => $"S{stock}", _ => 0.5 + random.NextDouble());
        return new
        {
            holdings = held.ToDictionary(holding => holding.Key, holding => holding.Value / held.Values.Sum()),
            maxTurnover = 0.6 + 0.6 * random.NextDouble(),
            maxAssets = random.Next(20, 41),
            buyIn = 0.01 + 0.01 * random.NextDouble(),
            maxWeight = 0.15 + 0.05 * random.NextDouble(),
            minReturn = 0.06 + 0.02 * random.NextDouble(),
        };
    }
}
