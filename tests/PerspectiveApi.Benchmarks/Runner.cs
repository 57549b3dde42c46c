using System.Text.Json;
using System.Text.RegularExpressions;
using PerspectiveApi.Benchmarks.Families;
using PerspectiveApi.Modeling;
using PerspectiveApi.Solving;
using PerspectiveApi.Templates;

namespace PerspectiveApi.Benchmarks;

/// <summary>Measures the runs that are not yet saved, saves each as it ends, and prints the table.</summary>
internal static class Runner
{
    // A Debug build only checks the answers.
#if DEBUG
    private const int WarmUpRounds = 2;
#else
    private const int WarmUpRounds = 40;
#endif

    /// <returns>1 when any answer was wrong.</returns>
    public static int Run(IFamily family, Settings settings, string filter, string savePath)
    {
        Directory.CreateDirectory(Path.GetDirectoryName(Path.GetFullPath(savePath))!);
        var saved = (File.Exists(savePath) ? File.ReadLines(savePath) : []).Select(line => JsonSerializer.Deserialize<Row>(line)!)
            .ToDictionary(row => row.Name);
        var rows = new List<Row>();
        var isWarm = false;
        foreach (var run in family.Runs(settings).Where(run => Regex.IsMatch(run.Name, filter)))
        {
            if (!saved.TryGetValue(run.Name, out var row))
            {
                if (!isWarm)
                    WarmUp();
                isWarm = true;
                row = new Row(run.Name, run.Group, Measure(run, settings));
                File.AppendAllLines(savePath, [JsonSerializer.Serialize(row)]);
                Console.Error.WriteLine($"{row.Name}: {row.Measured.Objective:g8} in {row.Measured.Seconds:0.000} s {row.Measured.Fault}");
            }

            rows.Add(row);
        }

        Console.WriteLine(family.Tabulate(rows));
        Console.Write(ProofCheck.Tabulate(rows));
        var wrong = rows.Where(row => row.Measured.Fault is not null).ToList();
        wrong.ForEach(row => Console.WriteLine($"WRONG {row.Name}: {row.Measured.Fault}"));
        return wrong.Count == 0 ? 0 : 1;
    }

    private static Measurement Measure(Run run, Settings settings)
    {
        settings.FirstSolve = null;
        var measured = run.Measure();
        var proof = settings.FirstSolve is var (model, options, result) ? ProofCheck.Of(model, options, result) : null;
        return measured with { Proof = proof, Fault = measured.Fault ?? proof?.Fault };
    }

    /// <summary>Solves a made-up model for each engine until the runtime has compiled the solver for good.</summary>
    private static void WarmUp()
    {
        const int Count = 120;
        double[] Vector(Func<int, double> entry) => [.. Enumerable.Range(0, Count).Select(entry)];
        double[][] covariance = [.. Enumerable.Range(0, Count).Select(i => Vector(j => i == j ? 150 + i * 37 % 101 : 1 + (i + 3) * (j + 3) % 11))];
        var model = new PortfolioData(covariance, Vector(i => i * 13 % 17), 9, Vector(_ => 0.08), Vector(_ => 0.4), MaxAssets: 8).ToModel();
        var blocks = Enumerable.Range(0, 12).ToList();
        var sparse = ProblemReader.Read(JsonSerializer.SerializeToUtf8Bytes(new
        {
            variables = blocks.Select(i => new { name = $"x{i}", type = "semicontinuous", lower = 2 + i % 3, upper = 5 + i % 4 }),
            objective = new { expression = string.Join(" + ", blocks.Select(i => i % 2 == 0 ? $"{1 + i}*(x{i} - 1)^2" : $"exp(x{i}/{2 + i})")) },
            constraints = blocks.Chunk(4).Select(group => new { expression = $"{string.Join(" + ", group.Select(i => $"x{i}"))} == 8.5" }),
        })).Model;
        var concave = ProblemReader.Read(JsonSerializer.SerializeToUtf8Bytes(new
        {
            variables = blocks.Select(i => new { name = $"x{i}", type = "semicontinuous", lower = 2 + i % 3, upper = 5 + i % 4 }),
            objective = new { expression = string.Join(" + ", blocks.Select(i => $"{1 + i}*sqrt(x{i}) + x{i}*x{(i + 5) % 12}")) },
            constraints = new[] { new { expression = $"{string.Join(" + ", blocks.Select(i => $"x{i}"))} == 40.5" } },
        })).Model;
        Model[] structured =
        [
            Generated.Read("sensor", new() { Size = 500 }), Generated.Read("network", new() { Size = 200, Class = "h-l" }),
            Generated.Read("facility", new() { Size = 10, Customers = 30 }), DeskMarket.Read(new DeskMarket(100, seed: 1).Rebalance(20)),
        ];
        for (var round = 0; round < WarmUpRounds; round++)
        {
            foreach (var one in structured.Append(model).Append(sparse).Append(concave))
                Solver.Solve(one, new SolveOptions { TimeLimit = 0.05 });
            foreach (var one in structured[..3].Append(model))
                Solver.Solve(one, new SolveOptions { TimeLimit = 0.05, Proof = true });
            Thread.Sleep(15);
        }
    }
}
