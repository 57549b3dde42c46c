using System.Text.Json;
using System.Text.Json.Nodes;
using PerspectiveApi.Formats.Json;
using PerspectiveApi.Formats.Json.Changes;
using PerspectiveApi.Templates.Commitment.Input;
using PerspectiveApi.Templates.Parts;

namespace PerspectiveApi.Templates.Commitment.Importers;

/// <summary>Writes an imported problem as the template's JSON, for changes to name its fields. It knows the fields that importers set.</summary>
internal sealed class TemplateForm(CommitmentInput input)
{
    public static SourceLayer Of(CommitmentProblem problem) =>
        new(JsonSerializer.SerializeToUtf8Bytes(new TemplateForm(problem.Input).Build())) { Warnings = problem.Warnings };

    /// <summary>Whether the base has an imported JSON layout, and the changes name a field that only the template has.</summary>
    public static bool IsNeeded(JsonInput basis, JsonInput changes)
    {
        var own = basis.Members().Select(field => field.Key).ToList();
        return own.Exists(field => PglibReader.IsMark(field) || JuliaReader.IsMark(field))
            && changes.Members().Any(field => CommitmentJson.IsField(field.Key) && !own.Contains(field.Key));
    }

    /// <summary>What is null has its default, and is left out.</summary>
    private static JsonObject Fields(params (string Key, JsonNode? Value)[] fields) =>
        new(fields.Where(field => field.Value is not null).Select(field => KeyValuePair.Create(field.Key, field.Value)));

    private static JsonObject? ByName<T>(IEnumerable<T> items, Func<T, string> name, Func<T, JsonObject> write) =>
        Fields([.. items.Select(item => (name(item), (JsonNode?)write(item)))]) is { Count: > 0 } map ? map : null;

    private static JsonValue? Limit(double limit) => double.IsFinite(limit) ? JsonValue.Create(limit) : null;

    private static JsonValue? Size(double size) => size == 0 ? null : JsonValue.Create(size);

    private static JsonArray? ListOf(IEnumerable<JsonNode?> items) => new JsonArray([.. items]) is { Count: > 0 } list ? list : null;

    private JsonObject Build() => Fields(
        ("type", CommitmentProblem.TypeName),
        ("name", input.Name),
        ("periods", input.Horizon.Periods),
        ("demand", input.Buses is [{ Name: null } only] ? Numbers(only.Demand) : null),
        ("reserve", input.Reserve.Most > 0 ? Numbers(input.Reserve) : null),
        ("sheddingCost", input.SheddingCost is { } shedding ? Numbers(shedding) : null),
        ("surplusCost", input.SurplusCost is { } surplus ? Numbers(surplus) : null),
        ("buses", ByName(input.Buses.Where(bus => bus.Name is not null), bus => bus.Name!, bus => Fields(("demand", Numbers(bus.Demand))))),
        ("lines", ByName(input.Lines, line => line.Name, Write)),
        ("thermalUnits", ByName(input.Thermal, unit => unit.Name, Write)),
        ("hydroUnits", ByName(input.Hydro, unit => unit.Name, Write)),
        ("renewableUnits", ByName(input.Renewable, unit => unit.Name, unit => Fields(Range(unit)))));

    private JsonObject Write(Line line) => Fields(
        ("from", input.Buses[line.From].Name),
        ("to", input.Buses[line.To].Name),
        ("reactance", line.Reactance),
        ("limit", double.IsFinite(line.Limit.Most) ? Numbers(line.Limit) : null),
        ("emergencyLimit", input.Outages.Count > 0 ? Each(line.EmergencyLimit, t => Math.Min(line.EmergencyLimit[t], Amounts.Largest)) : null),
        ("outage", input.Outages.Any(outage => input.Lines[outage.Line].Name == line.Name) ? true : null));

    private JsonObject Write(ThermalUnit unit) => Fields(
    [
        .. Range(unit),
        ("mustRun", unit.MustRun.Most > 0 ? Each(unit.MustRun, t => unit.MustRun[t] != 0) : null),
        ("noLoadCost", Costs(unit.NoLoadCost)),
        ("linearCost", Costs(unit.LinearCost)),
        ("quadraticCost", Costs(unit.QuadraticCost)),
        ("costCurve", ListOf(unit.Curve?.Points.Select(point => Fields(("output", point.Output), ("cost", Numbers(point.Cost)))) ?? [])),
        ("startUpCosts", ListOf(unit.StartUpCosts.Select(tier => Fields(("hoursOff", tier.HoursOff), ("cost", Numbers(tier.Cost)))))),
        ("coldRestarts", unit.ColdRestarts ? true : null),
        ("minUpHours", Size(unit.MinUpHours)),
        ("minDownHours", Size(unit.MinDownHours)),
        ("rampUp", Limit(unit.RampUp)),
        ("rampDown", Limit(unit.RampDown)),
        ("startUpLimit", Limit(unit.StartUpLimit)),
        ("initialStartUpLimit", unit.InitialStartUpLimit),
        ("shutDownLimit", Limit(unit.ShutDownLimit)),
        ("maxReserve", double.IsFinite(unit.MaxReserve.Least) ? Each(unit.MaxReserve, t => Math.Min(unit.MaxReserve[t], unit.MaxOutput[t])) : null),
        ("initialOn", unit.InitialOn),
        ("initialHours", Limit(unit.InitialHours)),
        ("initialOutput", unit.InitialOutput),
    ]);

    private JsonObject Write(HydroUnit unit) => Fields(
    [
        .. Range(unit),
        ("energyPerVolume", unit.EnergyPerVolume),
        ("inflow", Numbers(unit.Inflow)),
        ("minVolume", Size(unit.MinVolume)),
        ("maxVolume", Limit(unit.MaxVolume)),
        ("initialVolume", unit.InitialVolume),
        ("maxSpill", Limit(unit.MaxSpill)),
    ]);

    private (string Key, JsonNode? Value)[] Range(Unit unit) =>
    [
        ("bus", input.Buses[unit.Bus].Name),
        ("minOutput", Numbers(unit.MinOutput)),
        ("maxOutput", Numbers(unit.MaxOutput)),
    ];

    private JsonNode? Costs(Series series) => series is { Least: 0, Most: 0 } ? null : Numbers(series);

    private JsonNode Numbers(Series series) => Each(series, t => series[t]);

    /// <summary>One value if the series never changes, so that it fits a horizon of any length.</summary>
    private JsonNode Each(Series series, Func<int, JsonNode> value) =>
        series.Least == series.Most ? value(0) : new JsonArray([.. Enumerable.Range(0, input.Horizon.Periods).Select(value)]);
}
