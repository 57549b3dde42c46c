using System.Text.Json.Nodes;
using PerspectiveApi.Modeling.Results;
using PerspectiveApi.Templates.Commitment.Formulation;
using PerspectiveApi.Templates.Commitment.Input;

namespace PerspectiveApi.Templates.Commitment.Reporting;

/// <summary>A solution as flat tables and totals. Costs come from the schedule and the input, and what is not known is left out.</summary>
internal sealed class CommitmentReport(CommitmentInput input, IReadOnlyDictionary<string, double> values, Duals? duals)
{
    private readonly Prices? whenFixed = duals?.Fixed is { } known ? new Prices(input, known) : null;
    private readonly Prices? relaxation = duals?.Relaxation is { } known ? new Prices(input, known) : null;
    private readonly int[] periods = [.. Enumerable.Range(0, input.Horizon.Periods)];
    private readonly double hours = input.Horizon.Hours;

    public JsonObject Build()
    {
        var runs = input.Units.Select(unit => new Run(unit, [.. Steps(unit)])).ToList();
        var steps = runs.SelectMany(run => run.Steps).ToList();
        var hasNetwork = input.Buses.Count > 1;
        return Known(
            ("periods", Table(periods.Select(t => PeriodRow(t, runs, hasNetwork)))),
            ("units", Table(runs.Select(UnitRow))),
            ("schedule", Table(runs.SelectMany(run => periods.Select(t => ScheduleRow(run.Unit, run.Steps[t], t))))),
            ("buses", hasNetwork ? Table(input.Buses.SelectMany((_, bus) => periods.Select(t => BusRow(bus, t)))) : null),
            ("lines", hasNetwork ? Table(input.Lines.SelectMany(line => periods.Select(t => LineRow(line, t)))) : null),
            ("count", runs.Count(run => run.Steps.Any(step => step.IsOn))),
            ("noLoadCost", steps.Sum(step => step.NoLoadCost)),
            ("productionCost", steps.Sum(step => step.ProductionCost)),
            ("startUpCost", steps.Sum(step => step.StartUpCost)),
            ("sheddingCost", periods.Sum(t => hours * (input.SheddingCost?[t] ?? 0) * AtAllBuses(Names.Shed, t))),
            ("surplusCost", periods.Sum(t => hours * (input.SurplusCost?[t] ?? 0) * AtAllBuses(Names.Surplus, t))),
            ("makeWhole", whenFixed is null ? null : runs.Sum(run => MakeWhole(run, whenFixed))),
            ("relaxationMakeWhole", relaxation is null ? null : runs.Sum(run => MakeWhole(run, relaxation))));
    }

    private static JsonObject Known(params IEnumerable<(string Field, JsonNode? Value)> fields) =>
        [.. fields.Where(field => field.Value is not null).Select(field => KeyValuePair.Create(field.Field, field.Value))];

    private static JsonArray Table(IEnumerable<JsonObject> rows) => [.. rows];

    private IEnumerable<Step> Steps(Unit unit)
    {
        var thermal = unit as ThermalUnit;
        var (wasOn, offBefore, offPeriods) = (thermal?.InitialOn == true, thermal is { InitialOn: false } ? thermal.InitialHours : 0, 0);
        foreach (var t in periods)
        {
            var step = new Step(values.At(Names.Output, unit.Name, t), values.At(Names.Reserve, unit.Name, t));
            var isOn = values.At(Names.On, unit.Name, t) != 0;
            yield return unit switch
            {
                RenewableUnit renewable => step with { ProductionCost = hours * renewable.LinearCost * step.Output + 0.0 },
                ThermalUnit running when isOn => step with
                {
                    IsOn = true,
                    IsStart = !wasOn,
                    NoLoadCost = hours * running.NoLoadCost,
                    ProductionCost = hours * running.ProductionCost(step.Output),
                    StartUpCost = wasOn ? 0 : running.StartUpCostAt(t, offBefore + offPeriods * hours, input.Horizon),
                },
                _ => step,
            };
            (wasOn, offBefore, offPeriods) = isOn ? (true, 0, 0) : (false, offBefore, offPeriods + 1);
        }
    }

    private JsonObject PeriodRow(int t, List<Run> runs, bool hasNetwork) => Known(
        ("period", t + 1),
        ("demand", input.Buses.Sum(bus => bus.Demand[t])),
        ("thermal", runs.Where(run => run.Unit is ThermalUnit).Sum(run => run.Steps[t].Output)),
        ("hydro", runs.Where(run => run.Unit is HydroUnit).Sum(run => run.Steps[t].Output)),
        ("renewable", runs.Where(run => run.Unit is RenewableUnit).Sum(run => run.Steps[t].Output)),
        ("shed", AtAllBuses(Names.Shed, t)),
        ("surplus", AtAllBuses(Names.Surplus, t)),
        ("reserve", runs.Sum(run => run.Steps[t].Reserve)),
        ("unitsOn", runs.Count(run => run.Steps[t].IsOn)),
        ("price", hasNetwork ? null : whenFixed?.Energy(0, t)),
        ("relaxationPrice", hasNetwork ? null : relaxation?.Energy(0, t)),
        ("reservePrice", whenFixed?.Reserve(t)),
        ("relaxationReservePrice", relaxation?.Reserve(t)));

    private JsonObject UnitRow(Run run) => Known(
        ("unit", run.Unit.Name),
        ("kind", run.Unit switch { ThermalUnit => "thermal", HydroUnit => "hydro", _ => "renewable" }),
        ("energy", hours * run.Steps.Sum(step => step.Output)),
        ("cost", run.Cost),
        ("revenue", Revenue(run, whenFixed)),
        ("makeWhole", MakeWhole(run, whenFixed)),
        ("relaxationRevenue", Revenue(run, relaxation)),
        ("relaxationMakeWhole", MakeWhole(run, relaxation)),
        ("starts", run.Unit is ThermalUnit ? run.Steps.Count(step => step.IsStart) : null),
        ("commitment", run.Unit is ThermalUnit ? string.Concat(run.Steps.Select(step => step.IsOn ? '#' : '.')) : null));

    private JsonObject ScheduleRow(Unit unit, Step step, int t) => Known(
        ("unit", unit.Name),
        ("period", t + 1),
        ("on", unit is ThermalUnit ? step.IsOn : null),
        ("output", step.Output),
        ("reserve", step.Reserve),
        ("cost", step.Cost),
        ("volume", unit is HydroUnit ? values.At(Names.Volume, unit.Name, t) : null),
        ("spill", unit is HydroUnit ? values.At(Names.Spill, unit.Name, t) : null));

    private JsonObject BusRow(int bus, int t) => Known(
        ("bus", input.Buses[bus].Name),
        ("period", t + 1),
        ("demand", input.Buses[bus].Demand[t]),
        ("shed", values.At(Names.Shed, input.Buses[bus].Name, t)),
        ("surplus", values.At(Names.Surplus, input.Buses[bus].Name, t)),
        ("price", whenFixed?.Energy(bus, t)),
        ("relaxationPrice", relaxation?.Energy(bus, t)));

    private JsonObject LineRow(Line line, int t) => Known(("line", line.Name), ("period", t + 1), ("flow", values.At(Names.Flow, line.Name, t)));

    private double AtAllBuses(string kind, int t) => input.Buses.Sum(bus => values.At(kind, bus.Name, t));

    private double? Revenue(Run run, Prices? prices) => prices is null
        ? null
        : hours * periods.Sum(t => prices.Energy(run.Unit.Bus, t) * run.Steps[t].Output + prices.Reserve(t) * run.Steps[t].Reserve);

    private double? MakeWhole(Run run, Prices? prices) => Revenue(run, prices) is { } revenue ? Math.Max(run.Cost - revenue, 0) : null;

    /// <summary>One unit over the horizon.</summary>
    private sealed record Run(Unit Unit, Step[] Steps)
    {
        public double Cost => Steps.Sum(step => step.Cost);
    }

    /// <summary>One unit in one period.</summary>
    private readonly record struct Step(
        double Output, double Reserve, bool IsOn = false, bool IsStart = false, double NoLoadCost = 0, double ProductionCost = 0,
        double StartUpCost = 0)
    {
        public double Cost => NoLoadCost + ProductionCost + StartUpCost;
    }
}
