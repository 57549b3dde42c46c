using System.Text.Json;
using PerspectiveApi.Templates;

namespace PerspectiveApi.Solving.Tests.Ratios;

/// <summary>A small OFDMA problem, and its optimum by trying every assignment.</summary>
internal sealed record Station(double[] Bandwidth, double[][] Noise, double MaxPower, double SystemPower, double[] Demands, string Objective)
{
    public static Station Draw(int seed, int subcarriers, int users)
    {
        var random = new Random(seed);
        double[] Some(int count, double least, double most) =>
            [.. Enumerable.Range(0, count).Select(_ => least + (most - least) * random.NextDouble())];
        var level = seed % 3 == 0 ? 1e-6 : seed % 3 == 1 ? 1e-2 : 1;
        double[][] noise = [.. Some(subcarriers, level, 10 * level).Select(own => Some(users, own, seed % 2 == 0 ? own : 5 * own))];
        var typical = subcarriers * Math.Log2(1 + 26.0 / subcarriers / (5 * level)) / users;
        return new Station(Some(subcarriers, 1, seed % 4 == 0 ? 1 : 1.5), noise, 36, 10, Some(users, 0.1 * typical, 1.3 * typical),
            seed % 5 == 0 ? "max-rate" : "max-efficiency");
    }

    public Problem Read() => ProblemReader.Read(JsonSerializer.SerializeToUtf8Bytes(new
    {
        type = "ofdma",
        bandwidth = Bandwidth,
        noise = Noise,
        maxPower = MaxPower,
        systemPower = SystemPower,
        demands = Demands,
        objective = Objective,
    }));

    public double? Optimum() => Enumerable.Range(0, (int)Math.Pow(Demands.Length, Noise.Length))
        .Max(code => Best([.. Noise.Select((_, subcarrier) => code / (int)Math.Pow(Demands.Length, subcarrier) % Demands.Length)]));

    /// <summary>Each user has the least water level that meets its demand, or a common level if that is higher.</summary>
    private double? Best(int[] userOf)
    {
        (double Rate, double Power) Total(Func<int, double> levelOf)
        {
            var (rate, power) = (0.0, SystemPower);
            for (var i = 0; i < userOf.Length; i++)
            {
                var p = Math.Max(levelOf(userOf[i]) * Bandwidth[i] - Noise[i][userOf[i]], 0);
                (rate, power) = (rate + Bandwidth[i] * Math.Log2(1 + p / Noise[i][userOf[i]]), power + p);
            }

            return (rate, power);
        }

        double[] floors = [.. Demands.Select((demand, user) => Least(level => Total(other => other == user ? level : 0).Rate >= demand))];
        (double Rate, double Power) At(double level) => Total(user => Math.Max(level, floors[user]));
        if (floors.Max() > 1e3 || At(0).Power > MaxPower)
            return null;
        var (rate, power) =
            At(Least(level => At(level) is var (r, p) && (p >= MaxPower || (Objective != "max-rate" && r * level * Math.Log(2) >= p))));
        return Objective == "max-rate" ? rate : rate / power;
    }

    private static double Least(Func<double, bool> holds)
    {
        var (low, high) = (1e-9, 1e4);
        for (var step = 0; step < 42; step++)
            (low, high) = Math.Sqrt(low * high) is var middle && holds(middle) ? (low, middle) : (middle, high);
        return high;
    }
}
