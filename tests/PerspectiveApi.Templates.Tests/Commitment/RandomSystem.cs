using System.Text.Json.Nodes;

namespace PerspectiveApi.Templates.Tests.Commitment;

/// <summary>Small problems in which every field is sometimes given, and often binds.</summary>
internal sealed class RandomSystem(int seed, int periods)
{
    private readonly Random random = new(seed);

    /// <summary>The first problem from this seed that the reader takes.</summary>
    public JsonObject Draw(int units, bool hasGrid, Extras extras = Extras.None)
    {
        while (true)
        {
            var problem = Problem(units, hasGrid);
            if (extras.HasFlag(Extras.Outages))
                AddOutages(problem);
            if (extras.HasFlag(Extras.Storage))
                problem["storageUnits"] = Named("s", 1, _ => Storage(hasGrid));
            if (extras.HasFlag(Extras.Market))
                AddMarket(problem);
            if (extras.HasFlag(Extras.Scenarios))
                problem["scenarios"] = Named("x", 2, scenario => Scenario(scenario == 0 ? 0.3 : 0.7, units, hasGrid));
            if (Record.Exception(() => Schedule.Read(problem.ToJsonString())) is not Modeling.Input.InvalidInputException)
                return problem;
        }
    }

    private JsonObject Problem(int units, bool hasGrid)
    {
        var minutes = new[] { 60, 60, 20, 120 }[random.Next(4)];
        var problem = new JsonObject
        {
            ["type"] = "unit-commitment",
            ["periods"] = periods,
            ["periodMinutes"] = minutes,
            ["reserve"] = Maybe(0.5, Series(() => random.Next(2) * Real(1, units == 1 ? 8 : 20))),
            ["sheddingCost"] = Maybe(0.85, Series(() => Real(25, 90))),
            ["surplusCost"] = Maybe(0.7, Series(() => Real(0, 40))),
            ["thermalUnits"] = Named("g", units, _ => Thermal(minutes / 60.0, hasGrid)),
        };
        if (!hasGrid)
        {
            problem["demand"] = Series(() => random.Next(4) == 0 ? Real(0, 10) : units * Real(30, 100));
            return problem;
        }

        problem["buses"] = Named("b", 3, _ => new JsonObject { ["demand"] = Series(() => Real(-5, 60)) });
        problem["lines"] = Named("l", random.Next(1, 4), line => new JsonObject
        {
            ["from"] = $"b{(line + 1) % 3}",
            ["to"] = $"b{(line + 2) % 3}",
            ["reactance"] = Real(0.5, 2),
            ["limit"] = Maybe(0.7, Series(() => Real(5, 40))),
        });
        problem["hydroUnits"] = Named("h", 2, unit => Hydro(unit == 0 ? "h1" : null, minutes / 60.0));
        problem["renewableUnits"] = Named("w", 1, _ => new JsonObject
        {
            ["bus"] = Bus(),
            ["minOutput"] = Maybe(0.5, Real(0, 5)),
            ["maxOutput"] = Series(() => Real(5, 30)),
            ["linearCost"] = Real(-5, 5),
        });
        return problem;
    }

    private JsonObject Thermal(double hours, bool hasGrid)
    {
        var isOn = random.Next(2) == 0;
        var (warm, cold) = (random.Next(1, 4), random.Next(1, 3));
        return new JsonObject
        {
            ["bus"] = hasGrid ? Bus() : null,
            ["minOutput"] = Maybe(0.3, Series(() => Real(10, 30))) ?? Real(10, 30),
            ["maxOutput"] = Maybe(0.3, Series(() => Real(40, 100))) ?? Real(60, 100),
            ["available"] = Maybe(0.2, Series(() => random.Next(5) > 0)),
            ["mustRun"] = Maybe(0.2, Series(() => random.Next(5) == 0)),
            ["noLoadCost"] = Real(0, 300),
            ["linearCost"] = Real(2, 15),
            ["quadraticCost"] = Maybe(0.7, Real(0.01, 0.1)),
            ["costCurve"] = Maybe(0.4, Curve()),
            ["startUpCosts"] = Maybe(
                0.8, new JsonArray(Tier(hours, 0, 50), Tier(warm * hours + 0.01, 50, 300), Tier((warm + cold) * hours, 300, 700))),
            ["minUpHours"] = Maybe(0.7, random.Next(1, 10) * hours / 2),
            ["minDownHours"] = Maybe(0.5, random.Next(1, 6) * hours / 2),
            ["rampUp"] = Maybe(0.8, Real(8, 35) / hours),
            ["rampDown"] = Maybe(0.8, Real(8, 35) / hours),
            ["startUpLimit"] = Maybe(0.8, Real(20, 60)),
            ["shutDownLimit"] = Maybe(0.8, Real(20, 60)),
            ["maxReserve"] = Maybe(0.3, Real(5, 20)),
            ["initialOn"] = isOn,
            ["initialHours"] = Maybe(0.8, random.Next(1, 8) * hours / 2),
            ["initialOutput"] = isOn ? Maybe(0.8, Real(20, 80)) : null,
            ["initialStartUpLimit"] = Maybe(0.4, Real(20, 90)),
            ["coldRestarts"] = Maybe(0.4, true),
        };

        JsonObject Tier(double off, double least, double most) => new() { ["hoursOff"] = off, ["cost"] = Real(least, most) };
    }

    private JsonArray Curve()
    {
        var (curve, cost, slope) = (new JsonArray(), Real(0, 100), 0.0);
        double[] outputs = random.Next(4) == 0 ? [0, 100] : [0, Real(15, 40), Real(45, 70), 100];
        foreach (var (position, output) in outputs.Index())
        {
            cost += (slope += Real(0, 6)) * (position == 0 ? 0 : output - outputs[position - 1]);
            curve.Add(new JsonObject { ["output"] = output, ["cost"] = cost });
        }

        return curve;
    }

    private JsonObject Hydro(string? downstream, double hours) => new()
    {
        ["bus"] = Bus(),
        ["minOutput"] = Maybe(0.3, Real(0, 3)),
        ["maxOutput"] = Series(() => Real(10, 30)),
        ["energyPerVolume"] = Real(0.5, 2),
        ["inflow"] = Series(() => Real(0, 15)),
        ["minVolume"] = Maybe(0.5, Real(0, 5)),
        ["maxVolume"] = Maybe(0.7, Real(15, 25)),
        ["initialVolume"] = Real(5, 15),
        ["minFinalVolume"] = Maybe(0.5, Real(0, 10)),
        ["maxSpill"] = Maybe(0.5, Real(0, 10)),
        ["maxReserve"] = Maybe(0.5, Real(0, 5)),
        ["downstream"] = downstream,
        ["delayHours"] = downstream is null ? 0 : random.Next(6) * hours / 4,
    };

    private JsonObject Storage(bool hasGrid) => new()
    {
        ["bus"] = hasGrid ? Bus() : null,
        ["capacity"] = Real(15, 60),
        ["maxCharge"] = Maybe(0.3, Series(() => Real(0, 30))) ?? Real(10, 30),
        ["maxDischarge"] = Maybe(0.3, Series(() => Real(0, 30))) ?? Real(10, 30),
        ["minCharge"] = Maybe(0.4, Real(3, 15)),
        ["minDischarge"] = Maybe(0.4, Real(3, 15)),
        ["chargeEfficiency"] = Maybe(0.8, Real(0.6, 1)),
        ["dischargeEfficiency"] = Maybe(0.8, Real(0.6, 1)),
        ["selfDischarge"] = Maybe(0.4, Real(0, 0.1)),
        ["minEnergy"] = Maybe(0.4, Real(0, 8)),
        ["initialEnergy"] = Maybe(0.6, Real(5, 30)),
        ["minFinalEnergy"] = Maybe(0.4, Real(0, 30)),
        ["maxFinalEnergy"] = Maybe(0.3, Real(10, 30)),
        ["cyclic"] = Maybe(0.4, true),
        ["chargeCost"] = Maybe(0.3, Series(() => Real(-3, 3))),
        ["dischargeCost"] = Maybe(0.3, Series(() => Real(0, 5))),
        ["maxReserve"] = Maybe(0.3, Real(0, 10)),
    };

    private void AddOutages(JsonObject problem)
    {
        problem["lineOutages"] = true;
        problem["hydroUnits"] = null;
        problem["lines"] = Named("l", random.Next(3, 5), line => new JsonObject
        {
            ["from"] = $"b{line % 3}",
            ["to"] = $"b{(line + 1) % 3}",
            ["reactance"] = Real(0.5, 2),
            ["limit"] = Maybe(0.8, Series(() => Real(10, 35))),
            ["emergencyLimit"] = Maybe(0.6, Series(() => Real(15, 50))),
            ["outage"] = Maybe(0.2, false),
        });
    }

    private JsonObject Scenario(double probability, int units, bool hasGrid) => new()
    {
        ["probability"] = probability,
        ["demand"] = hasGrid ? null : Series(() => units * Real(10, 100)),
        ["buses"] = hasGrid ? Named("b", 2, _ => new JsonObject { ["demand"] = Series(() => Real(-5, 60)) }) : null,
        ["renewableUnits"] = hasGrid ? Named("w", 1, _ => new JsonObject { ["maxOutput"] = Series(() => Real(5, 60)) }) : null,
    };

    private void AddMarket(JsonObject problem)
    {
        problem["reserve"] = Series(() => random.Next(2) * Real(1, 40));
        problem["downReserve"] = Series(() => random.Next(3) == 0 ? 0 : Real(1, 20));
        problem["reserveShortfallCost"] = Maybe(0.7, Series(() => Real(2, 60)));
        foreach (var unit in Units("thermalUnits"))
        {
            unit["noLoadCost"] = Series(() => Real(0, 300));
            unit["linearCost"] = Series(() => Real(2, 30));
            unit["quadraticCost"] = Maybe(0.7, Series(() => Real(0.01, 0.1)));
            unit["shutDownCost"] = Maybe(0.8, Series(() => Real(0, 300)));
            var fuel = Series(() => Real(0.5, 2));
            foreach (var part in (unit["costCurve"]?.AsArray() ?? []).Concat(unit["startUpCosts"]?.AsArray() ?? []))
                part!["cost"] = new JsonArray([.. fuel.Select(price => (JsonNode)((double)price! * (double)part["cost"]!))]);
        }

        foreach (var unit in Units("renewableUnits"))
            unit["linearCost"] = Series(() => Real(-5, 15));
        foreach (var unit in Units("thermalUnits").Concat(Units("hydroUnits")).Concat(Units("storageUnits")))
            unit["maxDownReserve"] = Maybe(0.3, Real(0, 15));

        IEnumerable<JsonNode> Units(string kind) => problem[kind]?.AsObject().Select(unit => unit.Value!) ?? [];
    }

    private static JsonObject Named(string prefix, int count, Func<int, JsonNode> item) =>
        [.. Enumerable.Range(0, count).Select(position => KeyValuePair.Create($"{prefix}{position}", (JsonNode?)item(position)))];

    private string Bus() => $"b{random.Next(3)}";

    private double Real(double least, double most) => Math.Round(least + (most - least) * random.NextDouble(), 3);

    private JsonNode? Maybe(double chance, JsonNode value) => random.NextDouble() < chance ? value : null;

    private JsonArray Series(Func<JsonNode> value) => [.. Enumerable.Range(0, periods).Select(_ => value())];
}
