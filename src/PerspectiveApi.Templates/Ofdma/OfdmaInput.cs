using System.Text.Json;
using PerspectiveApi.Formats;
using PerspectiveApi.Formats.Json;
using PerspectiveApi.Templates.Own;
using PerspectiveApi.Templates.Parts;

namespace PerspectiveApi.Templates.Ofdma;

internal enum OfdmaObjective
{
    MaxEfficiency,
    MaxRate,
}

/// <summary>A base station's problem as the user stated it, checked.</summary>
/// <param name="Noise">By subcarrier and then by user, with the gains divided out.</param>
internal sealed record OfdmaInput(
    string? Name, double[] Bandwidths, double[][] Noise, double MaxPower, double SystemPower, double[] Demands, OfdmaObjective Objective)
{
    /// <summary>Subcarriers times users.</summary>
    public const int MostPairs = 250_000;

    private static readonly string[] Fields = ["type", "name", "bandwidth", "noise", "gains", "maxPower", "systemPower", "demands", "objective"];

    /// <summary>What the subcarriers may use together.</summary>
    public double TransmitPower => MaxPower - SystemPower;

    public static OfdmaInput Read(JsonInput problem)
    {
        var fields = OwnRules.FieldsOf(problem, Fields);
        var (noise, demands) = (fields.Required("noise"), fields.Required("demands"));
        var (subcarriers, users) = (noise.Length, demands.Length);
        if (subcarriers == 0)
            throw noise.Error("The list is empty, but there must be at least one subcarrier.");
        if (users == 0)
            throw demands.Error("The list is empty, but there must be at least one user. A demand may be 0.");
        if ((long)subcarriers * users > MostPairs)
            throw LimitErrors.At(noise.Path, $"There are {subcarriers} subcarriers and {users} users; the limit on their product is {MostPairs}.");

        double[][] noises = [.. noise.Items().Select(item => OneOrEach(item, users, "user", "A noise power"))];
        if (fields.Optional("gains") is { } gains)
        {
            RequireLength(gains, subcarriers, "subcarrier");
            noises = [.. gains.Items().Zip(noises, (row, own) => own.Zip(OneOrEach(row, users, "user", "A gain"), (n, gain) => n / gain).ToArray())];
        }

        var objective = fields.Optional("objective")?.Choice<OfdmaObjective>("objective") ?? OfdmaObjective.MaxEfficiency;
        var input = new OfdmaInput(
            fields.Title(), OneOrEach(fields.Required("bandwidth"), subcarriers, "subcarrier", "A bandwidth"), noises,
            fields.Required("maxPower").Positive("A power"), fields.Required("systemPower").NotNegative("A power"),
            [.. demands.Items().Select(demand => demand.NotNegative("A demand"))], objective);
        if (input.TransmitPower <= 0)
            throw fields.Required("maxPower").Error($"It includes the system power of {input.SystemPower}, so it must be above that.");
        if (input is { SystemPower: < Amounts.Smallest, Objective: OfdmaObjective.MaxEfficiency }
            && !Array.Exists(input.Demands, demand => demand > 0))
        {
            throw fields.Required("systemPower")
                .Error("With no system power and no demand, the efficiency's denominator is 0 when every power is 0. Give one of the two.");
        }

        return input;
    }

    public double Rate(int subcarrier, int user, double power) => Bandwidths[subcarrier] * Math.Log2(1 + power / Noise[subcarrier][user]);

    private static double[] OneOrEach(JsonInput field, int count, string owner, string subject)
    {
        if (field.Kind != JsonValueKind.Array)
            return [.. Enumerable.Repeat(field.Positive(subject), count)];
        RequireLength(field, count, owner);
        return [.. field.Items().Select(item => item.Positive(subject))];
    }

    private static void RequireLength(JsonInput list, int count, string owner)
    {
        if (list.Length != count)
            throw list.Error($"Expected {count} entries, one for each {owner}, but found {list.Length}.");
    }
}
