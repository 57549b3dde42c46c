using System.Text.Json.Nodes;
using PerspectiveApi.Modeling.Results;
using PerspectiveApi.Templates.Commitment.Formulation;
using PerspectiveApi.Templates.Commitment.Input;

namespace PerspectiveApi.Templates.Commitment.Reporting;

/// <summary>One case as flat tables and totals. Costs come from the schedule and the input, and what is not known is left out.</summary>
internal sealed class CommitmentReport(CommitmentInput input, Readings values, Duals? duals, LineReport lines)
{
    private readonly Prices? whenFixed = duals?.Fixed is { } known ? new Prices(input, known) : null;
    private readonly Prices? relaxation = duals?.Relaxation is { } known ? new Prices(input, known) : null;
    private readonly int[] periods = [.. Enumerable.Range(0, input.Horizon.Periods)];
    private readonly double hours = input.Horizon.Hours;
    private readonly bool hasDownReserve = input.DownReserve.Most > 0;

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
            ("lines", hasNetwork ? Table(lines.Rows()) : null),
            ("count", runs.Count(run => run.Steps.Any(step => step.IsOn))),
            ("noLoadCost", steps.Sum(step => step.NoLoadCost)),
            ("productionCost", steps.Sum(step => step.ProductionCost)),
            ("startUpCost", steps.Sum(step => step.StartUpCost)),
            ("shutDownCost", steps.Sum(step => step.ShutDownCost)),
            ("sheddingCost", periods.Sum(t => hours * (input.SheddingCost?[t] ?? 0) * AtAllBuses(Names.Shed, t))),
            ("surplusCost", periods.Sum(t => hours * (input.SurplusCost?[t] ?? 0) * AtAllBuses(Names.Surplus, t))),
            ("reserveShortfallCost", periods.Sum(t => hours * (input.ReserveShortfallCost?[t] ?? 0) * ReserveKind.Both.Sum(kind => Short(kind, t)))),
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
            var step = new Step(values.At(Names.Output, unit.Name, t), Held(ReserveKind.Up, unit, t), Held(ReserveKind.Down, unit, t));
            var isOn = values.IsOn(unit, t);
            yield return unit switch
            {
                RenewableUnit renewable => step with { ProductionCost = hours * renewable.LinearCost[t] * step.Output + 0.0 },
                StorageUnit store => StepOf(store, step, t),
                ThermalUnit running when isOn => step with
                {
                    IsOn = true,
                    IsStart = !wasOn,
                    NoLoadCost = hours * running.NoLoadCost[t],
                    ProductionCost = hours * running.ProductionCost(step.Output, t),
                    StartUpCost = wasOn ? 0 : running.StartUpCostAt(t, offBefore + offPeriods * hours, input.Horizon),
                },
                ThermalUnit stopping when wasOn => step with { ShutDownCost = stopping.ShutDownCost[t] },
                _ => step,
            };
            (wasOn, offBefore, offPeriods) = isOn ? (true, 0, 0) : (false, offBefore, offPeriods + 1);
        }
    }

    /// <summary>The output of a store is what it gives less what it takes.</summary>
    private Step StepOf(StorageUnit unit, Step reserves, int t)
    {
        var charge = values.At(Names.Charge, unit.Name, t);
        var discharge = values.At(Names.Discharge, unit.Name, t);
        var cost = hours * (unit.ChargeCost[t] * charge + unit.DischargeCost[t] * discharge);
        return reserves with { Output = discharge - charge, ProductionCost = cost + 0.0 };
    }

    private JsonObject PeriodRow(int t, List<Run> runs, bool hasNetwork) => Known(
        ("period", t + 1),
        ("demand", input.Buses.Sum(bus => bus.Demand[t])),
        ("thermal", runs.Where(run => run.Unit is ThermalUnit).Sum(run => run.Steps[t].Output)),
        ("hydro", runs.Where(run => run.Unit is HydroUnit).Sum(run => run.Steps[t].Output)),
        ("renewable", runs.Where(run => run.Unit is RenewableUnit).Sum(run => run.Steps[t].Output)),
        ("storage", input.Storage.Count > 0 ? runs.Where(run => run.Unit is StorageUnit).Sum(run => run.Steps[t].Output) : null),
        ("shed", AtAllBuses(Names.Shed, t)),
        ("surplus", AtAllBuses(Names.Surplus, t)),
        ("reserve", runs.Sum(run => run.Steps[t].Reserve)),
        ("downReserve", hasDownReserve ? runs.Sum(run => run.Steps[t].DownReserve) : null),
        ("reserveShortfall", input.ReserveShortfallCost is null ? null : Short(ReserveKind.Up, t)),
        ("downReserveShortfall", input.ReserveShortfallCost is null || !hasDownReserve ? null : Short(ReserveKind.Down, t)),
        ("unitsOn", runs.Count(run => run.Steps[t].IsOn)),
        ("price", hasNetwork ? null : whenFixed?.Energy(0, t)),
        ("relaxationPrice", hasNetwork ? null : relaxation?.Energy(0, t)),
        ("reservePrice", whenFixed?.Reserve(ReserveKind.Up, t)),
        ("relaxationReservePrice", relaxation?.Reserve(ReserveKind.Up, t)),
        ("downReservePrice", hasDownReserve ? whenFixed?.Reserve(ReserveKind.Down, t) : null),
        ("relaxationDownReservePrice", hasDownReserve ? relaxation?.Reserve(ReserveKind.Down, t) : null));

    private JsonObject UnitRow(Run run) => Known(
        ("unit", run.Unit.Name),
        ("kind", run.Unit switch { ThermalUnit => "thermal", HydroUnit => "hydro", StorageUnit => "storage", _ => "renewable" }),
        ("energy", hours * run.Steps.Sum(step => step.Output)),
        ("charged", run.Unit is StorageUnit ? hours * periods.Sum(t => values.At(Names.Charge, run.Unit.Name, t)) : null),
        ("discharged", run.Unit is StorageUnit ? hours * periods.Sum(t => values.At(Names.Discharge, run.Unit.Name, t)) : null),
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
        ("downReserve", hasDownReserve ? step.DownReserve : null),
        ("cost", step.Cost),
        ("volume", unit is HydroUnit ? values.At(Names.Volume, unit.Name, t) : null),
        ("spill", unit is HydroUnit ? values.At(Names.Spill, unit.Name, t) : null),
        ("charge", unit is StorageUnit ? values.At(Names.Charge, unit.Name, t) : null),
        ("discharge", unit is StorageUnit ? values.At(Names.Discharge, unit.Name, t) : null),
        ("energy", unit is StorageUnit ? values.At(Names.Energy, unit.Name, t) : null));

    private JsonObject BusRow(int bus, int t) => Known(
        ("bus", input.Buses[bus].Name),
        ("period", t + 1),
        ("demand", input.Buses[bus].Demand[t]),
        ("shed", values.At(Names.Shed, input.Buses[bus].Name, t)),
        ("surplus", values.At(Names.Surplus, input.Buses[bus].Name, t)),
        ("price", whenFixed?.Energy(bus, t)),
        ("relaxationPrice", relaxation?.Energy(bus, t)));

    private double Held(ReserveKind kind, Unit unit, int t) => values.At(kind.Name, unit.Name, t);

    private double Short(ReserveKind kind, int t) => values.At(kind.Shortfall, null, t);

    private double AtAllBuses(string kind, int t) => input.Buses.Sum(bus => values.At(kind, bus.Name, t));

    private double? Revenue(Run run, Prices? prices) => prices is null
        ? null
        : hours * periods.Sum(t => prices.Energy(run.Unit.Bus, t) * run.Steps[t].Output
            + prices.Reserve(ReserveKind.Up, t) * run.Steps[t].Reserve
            + prices.Reserve(ReserveKind.Down, t) * run.Steps[t].DownReserve);

    private double? MakeWhole(Run run, Prices? prices) => Revenue(run, prices) is { } revenue ? Math.Max(run.Cost - revenue, 0) : null;

    /// <summary>One unit over the horizon.</summary>
    private sealed record Run(Unit Unit, Step[] Steps)
    {
        public double Cost => Steps.Sum(step => step.Cost);
    }

    /// <summary>One unit in one period.</summary>
    private readonly record struct Step(
        double Output, double Reserve, double DownReserve, bool IsOn = false, bool IsStart = false, double NoLoadCost = 0,
        double ProductionCost = 0, double StartUpCost = 0, double ShutDownCost = 0)
    {
        public double Cost => NoLoadCost + ProductionCost + StartUpCost + ShutDownCost;
    }
}
