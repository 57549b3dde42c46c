using System.Text.Json;
using PerspectiveApi.Solving.Tests.Verdicts;
using PerspectiveApi.Templates;

namespace PerspectiveApi.Solving.Tests.Ratios;

/// <summary>A small OFDMA problem, and its optimum by trying every assignment.</summary>
internal sealed record Station(double[] Bandwidth, double[][] Noise, double MaxPower, double SystemPower, double[] Demands, string Objective)
{
    private const double HighestLevel = 1e4;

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

    /// <summary>Bandwidths from 15 kHz to 20 MHz, powers from a milliwatt to 100 W, and signals from far below the noise to 10¹² times it.</summary>
    public static Station DrawLifelike(int seed)
    {
        var dice = new Dice(seed);
        var subcarriers = dice.Whole(2, 5);
        var users = dice.Whole(1, 3);
        var bandwidth = dice.Magnitude(15e3, 2e7);
        var power = dice.Magnitude(1e-3, 100);
        var level = power / dice.Magnitude(1e-2, 1e12);
        var fading = dice.Magnitude(1, 1e3);
        var typical = bandwidth * subcarriers * Math.Log2(1 + power / subcarriers / level / Math.Sqrt(fading)) / users;
        var systemPower = power * dice.Magnitude(1e-4, 10);
        return new Station(
            [.. Enumerable.Range(0, subcarriers).Select(_ => bandwidth * dice.Whole(2, 3) / 2)],
            [.. Enumerable.Range(0, subcarriers).Select(_ => Enumerable.Range(0, users).Select(_ => level * dice.Magnitude(1, fading)).ToArray())],
            power + systemPower, systemPower, [.. Enumerable.Range(0, users).Select(_ => dice.Chance(0.2) ? 0 : typical * dice.Magnitude(0.05, 1.3))],
            dice.Chance(0.25) ? "max-rate" : "max-efficiency");
    }

    public string Text => JsonSerializer.Serialize(new
    {
        type = "ofdma",
        bandwidth = Bandwidth,
        noise = Noise,
        maxPower = MaxPower,
        systemPower = SystemPower,
        demands = Demands,
        objective = Objective,
    });

    public Problem Read() => ProblemReader.Read(System.Text.Encoding.UTF8.GetBytes(Text));

    /// <summary>The best objective and the model's variables there; null when the demands cannot be met.</summary>
    public (double Objective, double[] Values)? Best() => Enumerable.Range(0, (int)Math.Pow(Demands.Length, Noise.Length))
        .Select(code => Best([.. Noise.Select((_, subcarrier) => code / (int)Math.Pow(Demands.Length, subcarrier) % Demands.Length)]))
        .MaxBy(best => best?.Objective ?? -1);

    /// <summary>Each user has the least water level that meets its demand, or a common level if that is higher.</summary>
    private (double Objective, double[] Values)? Best(int[] userOf)
    {
        double PowerOf(int i, double level) => Math.Max(level * Bandwidth[i] - Noise[i][userOf[i]], 0);
        (double Rate, double Power) Total(Func<int, double> levelOf)
        {
            var (rate, power) = (0.0, SystemPower);
            for (var i = 0; i < userOf.Length; i++)
            {
                var p = PowerOf(i, levelOf(userOf[i]));
                (rate, power) = (rate + Bandwidth[i] * Math.Log2(1 + p / Noise[i][userOf[i]]), power + p);
            }

            return (rate, power);
        }

        double[] floors = [.. Demands.Select((demand, user) => Least(level => Total(other => other == user ? level : 0).Rate >= demand))];
        (double Rate, double Power) At(double level) => Total(user => Math.Max(level, floors[user]));
        if (floors.Max() >= HighestLevel || At(0).Power > MaxPower)
            return null;
        var common = Least(level => At(level) is var (r, p) && (p >= MaxPower || (Objective != "max-rate" && r * level * Math.Log(2) >= p)));
        var values = new double[2 * userOf.Length * Demands.Length];
        foreach (var (i, user) in userOf.Index())
        {
            values[i * Demands.Length + user] = PowerOf(i, Math.Max(common, floors[user]));
            values[(userOf.Length + i) * Demands.Length + user] = 1;
        }

        var (rate, power) = At(common);
        return (Objective == "max-rate" ? rate : rate / power, values);
    }

    private static double Least(Func<double, bool> holds)
    {
        var (low, high) = (1e-30, HighestLevel);
        for (var step = 0; step < 56; step++)
            (low, high) = Math.Sqrt(low * high) is var middle && holds(middle) ? (low, middle) : (middle, high);
        return high;
    }
}
