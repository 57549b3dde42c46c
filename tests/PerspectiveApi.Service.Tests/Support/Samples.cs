using System.IO.Compression;

namespace PerspectiveApi.Service.Tests.Support;

internal static class Samples
{
    public const string TwoUnitsLp = """
        Minimize
         cost: 100 yA + 10 xA + 300 yB + 12 xB + [ 0.1 xA ^ 2 + 0.04 xB ^ 2 ] / 2
        Subject To
         demand: xA + xB = 160
         leastA: xA - 20 yA >= 0
         mostA: xA - 100 yA <= 0
         leastB: xB - 30 yB >= 0
         mostB: xB - 120 yB <= 0
        Binaries
         yA yB
        End
        """;

    /// <summary>Minimise 2·v0 + 3·v1 with v0 + v1 ≥ 10 and v0 ≤ 6: they are 6 and 4, and the row's dual is 3.</summary>
    public const string BlendNl = "g3 1 1 0\n2 1 1 0 0\n0 0\n0 0\n0 0 0\n0 0 0 1\n0 0 0 0 0\n2 2\n0 0\n0 0 0 0 0\n"
        + "C0\nn0\nO0 0\nn0\nr\n2 10\nb\n0 0 6\n2 0\nk1\n1\nJ0 2\n0 1\n1 1\nG0 2\n0 2\n1 3\n";

    /// <summary>At a demand of 160: xA = 60 and xB = 100 cost 2580, and the price is 16 when fixed and 16.9 in the relaxation.</summary>
    public static JsonObject TwoUnits(double demand = 160)
    {
        var problem = Case("two-units");
        problem["constraints"]![0]!["expression"] = $"xA + xB == {demand}";
        return problem;
    }

    public static JsonNode Nonconvex() => JsonNode.Parse("""{"variables": [{"name": "x"}], "objective": {"expression": "sin(x)"}}""")!;

    public static JsonObject Case(string name) =>
        JsonNode.Parse(File.ReadAllText(Repository.PathOf($"tests/cases/{name}.json")))!["problem"]!.DeepClone().AsObject();

    /// <summary>
    /// 300 assets seen 60 times, at most 15 held. Its covariance is singular, so the bound stays weak and the search goes on.
    /// </summary>
    public static JsonObject EndlessPortfolio()
    {
        const int Assets = 300;
        const int Observations = 60;
        var random = new Random(7);
        var returns = Enumerable.Range(0, Assets).Select(_ => Enumerable.Range(0, Observations).Select(_ => random.Next(-50, 51)).ToArray())
            .ToArray();
        var rows = returns.Select(
            row => new JsonArray([.. returns.Select(column => (JsonNode)row.Zip(column, (left, right) => left * right).Sum())]));
        return new JsonObject { ["type"] = "portfolio", ["covariance"] = new JsonArray([.. rows]), ["buyIn"] = 0.01, ["maxAssets"] = 15 };
    }

    /// <summary>The variance of the best of <see cref="LongPortfolio"/>: the 10 least risky assets, each weighted against its variance.</summary>
    public static double LongOptimum => 1 / Enumerable.Range(0, 10).Sum(asset => 1 / (1 + 0.01 * asset));

    /// <summary>Ten of 26 independent assets that are nearly alike. The method `plain` needs over a million nodes, and `auto` a few.</summary>
    public static JsonObject LongPortfolio()
    {
        var assets = Enumerable.Range(0, 26).ToList();
        var rows = assets.Select(row => new JsonArray([.. assets.Select(column => (JsonNode)(row == column ? 1 + 0.01 * row : 0))]));
        return new JsonObject { ["type"] = "portfolio", ["covariance"] = new JsonArray([.. rows]), ["maxAssets"] = 10 };
    }

    /// <summary>A job with the problem inside it, and the other fields of <paramref name="fields"/>.</summary>
    public static JsonObject Job(JsonNode problem, string fields = "{}") => With(fields, "problem", problem);

    public static JsonObject JobOn(string problemId, string fields = "{}") => With(fields, "problemId", problemId);

    /// <summary>A text that no other test has.</summary>
    public static string Unique() => Guid.NewGuid().ToString("N");

    public static byte[] Gzip(byte[] bytes)
    {
        using var packed = new MemoryStream();
        using (var gzip = new GZipStream(packed, CompressionLevel.Fastest))
            gzip.Write(bytes);
        return packed.ToArray();
    }

    private static JsonObject With(string fields, string name, JsonNode value)
    {
        var job = JsonNode.Parse(fields)!.AsObject();
        job[name] = value;
        return job;
    }
}
