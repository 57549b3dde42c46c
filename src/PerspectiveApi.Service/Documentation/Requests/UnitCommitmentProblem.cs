using System.ComponentModel;

namespace PerspectiveApi.Service.Documentation.Requests;

[Description("The `unit-commitment` template: which units to run in each period, at what output, and at what prices. Power is in MW and time "
    + "in hours. A series has a value for each period; one value stands for all. There is at least one unit, and no two share a name.")]
internal sealed record UnitCommitmentProblem(
    [property: Description("The number of periods, from 1 to 20,000.")] int Periods,
    [property: Description("The length of a period, in minutes. Default 60.")] double? PeriodMinutes,
    [property: Description("A series of the demand. Required without `buses`, and refused with them.")] double[]? Demand,
    [property: Description("A series of the spinning reserve that the whole system needs. Default 0.")] double[]? Reserve,
    [property: Description("A series of the downward reserve that the whole system needs. Default 0.")] double[]? DownReserve,
    [property: Description("A series of the cost of each MW of either reserve that is missing for an hour. Default: all must be held.")]
    double[]? ReserveShortfallCost,
    [property: Description("A series of the cost of each MWh of demand that is not met. Default: all must be met.")] double[]? SheddingCost,
    [property: Description("A series of the cost of each MWh beyond the demand. Default: there may be none.")] double[]? SurplusCost,
    [property: Description("The units that are switched on and off, by name.")] IReadOnlyDictionary<string, ThermalUnit>? ThermalUnits,
    [property: Description("The reservoirs with their turbines, by name.")] IReadOnlyDictionary<string, HydroUnit>? HydroUnits,
    [property: Description("Wind, sun and other output within given limits, by name.")] IReadOnlyDictionary<string, RenewableUnit>? RenewableUnits,
    [property: Description("Batteries and pumped hydro, by name.")] IReadOnlyDictionary<string, StorageUnit>? StorageUnits,
    [property: Description("The buses of a DC network, by name. Default: one bus.")] IReadOnlyDictionary<string, PowerBus>? Buses,
    [property: Description("Whether the dispatch must withstand the loss of any one line that does not split the network. Default false.")]
    bool? LineOutages,
    [property: Description("Futures of the demand and the renewable output, by name. They share one commitment, and each has its own dispatch.")]
    IReadOnlyDictionary<string, PowerScenario>? Scenarios,
    [property: Description("The lines between the buses, by name.")] IReadOnlyDictionary<string, PowerLine>? Lines) : TemplateProblem;

[Description("A unit that costs noLoadCost + linearCost·p + quadraticCost·p² + costCurve(p) for each hour that it is on at the output p. "
    + "A series is accepted in place of any one cost.")]
internal sealed record ThermalUnit(
    [property: Description("Its bus. Required when there are several.")] string? Bus,
    [property: Description("A series of its least output while on. Default: the first output of `costCurve`, or 0.")] double[]? MinOutput,
    [property: Description("A series of its largest output. Default: the last output of `costCurve`; required without one.")] double[]? MaxOutput,
    [property: Description("A series of whether it may be on. Default true.")] bool[]? Available,
    [property: Description("A series of whether it must be on. Default false.")] bool[]? MustRun,
    [property: Description("The cost of each hour on. Default 0.")] double? NoLoadCost,
    [property: Description("The cost of each MWh. Default 0.")] double? LinearCost,
    [property: Description("The factor on the squared output, for each hour; 0 or more. Default 0.")] double? QuadraticCost,
    [property: Description("The corners of a convex piecewise-linear cost, by rising output. They span all of its outputs.")] CostPoint[]? CostCurve,
    [property: Description("The cost of a start, by rising time off; it never falls. A series stands for any time off. Default 0.")]
    StartUpTier[]? StartUpCosts,
    [property: Description("A series of the cost of a stop, paid in the first period off; 0 or more. Default 0.")] double[]? ShutDownCost,
    [property: Description("A series that multiplies all of its costs, as a fuel price does; 0 or more. Default 1.")] double[]? CostFactor,
    [property: Description("The least time on after a start. Default: one period.")] double? MinUpHours,
    [property: Description("The least time off after a stop. Default: one period.")] double? MinDownHours,
    [property: Description("The MW an hour by which output plus reserve may rise while it stays on. Default: no limit.")] double? RampUp,
    [property: Description("The MW an hour by which output may fall while it stays on. Default: no limit.")] double? RampDown,
    [property: Description("The most output plus reserve in the first period of a run. Default: no limit.")] double? StartUpLimit,
    [property: Description("The most output plus reserve in the last period before a stop. Default: no limit.")] double? ShutDownLimit,
    [property: Description("A series of the most reserve that it may hold. Default: no limit.")] double[]? MaxReserve,
    [property: Description("A series of the most downward reserve that it may hold. Default: no limit.")] double[]? MaxDownReserve,
    [property: Description("Whether it is on before the first period. Default false.")] bool? InitialOn,
    [property: Description("How long it has been on, or off, by then; above 0. Default: very long.")] double? InitialHours,
    [property: Description("Its output before the first period. Default: unknown, so that no ramp holds in that period.")] double? InitialOutput,
    [property: Description("The reserve that it held then, which counts against its shut-down limit. Default 0.")] double? InitialReserve,
    [property: Description("Takes the place of `startUpLimit` for a start in period 1.")] double? InitialStartUpLimit,
    [property: Description("Price an early restart of a unit that was off at first as pglib-uc does. Default false.")] bool? ColdRestarts);

[Description("A corner of a cost curve.")]
internal sealed record CostPoint(
    [property: Description("The output, in MW.")] double Output,
    [property: Description("The cost of an hour at that output.")] double Cost);

[Description("The cost of a start after some time off. The first also holds for any shorter time.")]
internal sealed record StartUpTier(
    [property: Description("The time off from which it holds. Default 0.")] double? HoursOff,
    [property: Description("The cost of the start; 0 or more.")] double Cost);

[Description("A reservoir and its turbine. Volumes are in any one unit, and water costs nothing.")]
internal sealed record HydroUnit(
    [property: Description("Its bus. Required when there are several.")] string? Bus,
    [property: Description("A series of its least output. Default 0.")] double[]? MinOutput,
    [property: Description("A series of its largest output.")] double[] MaxOutput,
    [property: Description("The MWh that one unit of volume gives. Default 1.")] double? EnergyPerVolume,
    [property: Description("A series of the volume that flows in by itself, for each hour. Default 0.")] double[]? Inflow,
    [property: Description("The least volume. Default 0.")] double? MinVolume,
    [property: Description("The largest volume. Default: no limit.")] double? MaxVolume,
    [property: Description("The volume before the first period.")] double InitialVolume,
    [property: Description("The least volume after the last period. Default: `minVolume`.")] double? MinFinalVolume,
    [property: Description("The most volume that may pass the turbine by, for each hour. Default: no limit.")] double? MaxSpill,
    [property: Description("A series of the most reserve that it may hold. Default: no limit.")] double[]? MaxReserve,
    [property: Description("A series of the most downward reserve that it may hold. Default: no limit.")] double[]? MaxDownReserve,
    [property: Description("The hydro unit that its used and spilt water flows to.")] string? Downstream,
    [property: Description("How long that water takes to arrive. Default 0.")] double? DelayHours,
    [property: Description("Water that it released earlier: the volume that arrives downstream in each of the first periods.")] double[]? InTransit);

[Description("A unit with no switch, whose output may be curtailed down to its least. It holds no reserve.")]
internal sealed record RenewableUnit(
    [property: Description("Its bus. Required when there are several.")] string? Bus,
    [property: Description("A series of its least output. Default 0.")] double[]? MinOutput,
    [property: Description("A series of its largest output.")] double[] MaxOutput,
    [property: Description("The cost of each MWh, which a subsidy makes negative. Default 0.")] double? LinearCost,
    [property: Description("A series that multiplies that cost; 0 or more. Default 1.")] double[]? CostFactor);

[Description("A battery or pumped hydro. It never charges and discharges at once. Power is measured at its bus, and energy in the store.")]
internal sealed record StorageUnit(
    [property: Description("Its bus. Required when there are several.")] string? Bus,
    [property: Description("The most energy that it holds, in MWh.")] double Capacity,
    [property: Description("A series of the most power that it takes.")] double[] MaxCharge,
    [property: Description("A series of the most power that it gives.")] double[] MaxDischarge,
    [property: Description("The least power that it takes while it charges, as for a pump. Default 0.")] double? MinCharge,
    [property: Description("The least power that it gives while it discharges. Default 0.")] double? MinDischarge,
    [property: Description("The share of the power taken that is stored; above 0 and up to 1. Default 1.")] double? ChargeEfficiency,
    [property: Description("The share of the energy drawn that reaches the bus; above 0 and up to 1. Default 1.")] double? DischargeEfficiency,
    [property: Description("The share of its energy that it loses in an hour; below 1. Default 0.")] double? SelfDischarge,
    [property: Description("The least energy that it holds. Default 0.")] double? MinEnergy,
    [property: Description("Its energy before the first period. Default 0, or with `cyclic` the best level.")] double? InitialEnergy,
    [property: Description("The least energy after the last period. Default: `minEnergy`.")] double? MinFinalEnergy,
    [property: Description("The most energy after the last period. Default: `capacity`.")] double? MaxFinalEnergy,
    [property: Description("Whether it ends with the energy that it began with. Default false.")] bool? Cyclic,
    [property: Description("A series of the cost of each MWh that it takes. Default 0.")] double[]? ChargeCost,
    [property: Description("A series of the cost of each MWh that it gives. Default 0.")] double[]? DischargeCost,
    [property: Description("A series of the most reserve that it may hold. Default: no limit.")] double[]? MaxReserve,
    [property: Description("A series of the most downward reserve that it may hold. Default: no limit.")] double[]? MaxDownReserve);

[Description("One future of a power system. What it does not give is as in the problem. Its name has no comma.")]
internal sealed record PowerScenario(
    [property: Description("Above 0. Those of all scenarios add up to 1.")] double Probability,
    [property: Description("A series of the demand, in a problem without `buses`.")] double[]? Demand,
    [property: Description("The buses whose demand differs, by name.")] IReadOnlyDictionary<string, ScenarioBus>? Buses,
    [property: Description("The renewable units whose range differs, by name.")] IReadOnlyDictionary<string, ScenarioOutput>? RenewableUnits);

[Description("A bus in one scenario.")]
internal sealed record ScenarioBus([property: Description("A series of its demand.")] double[] Demand);

[Description("A renewable unit in one scenario.")]
internal sealed record ScenarioOutput(
    [property: Description("A series of its least output. Default: the unit's own.")] double[]? MinOutput,
    [property: Description("A series of its largest output. Default: the unit's own.")] double[]? MaxOutput);

[Description("A bus of a power network.")]
internal sealed record PowerBus([property: Description("A series of its demand. Default 0.")] double[]? Demand);

[Description("A lossless line, whose flow is the difference of the angles at its ends divided by its reactance.")]
internal sealed record PowerLine(
    [property: Description("The bus that a positive flow leaves.")] string From,
    [property: Description("The bus that a positive flow enters, which is another.")] string To,
    [property: Description("Its reactance, which is negative for a series capacitor and never 0, in the same unit for all lines.")] double Reactance,
    [property: Description("A series of its largest flow in either direction. Default: no limit.")] double[]? Limit,
    [property: Description("A series of its largest flow after the loss of another line; 1e30 for none. Default: `limit`.")] double[]? EmergencyLimit,
    [property: Description("Whether the dispatch must withstand its loss. Default: as `lineOutages` says.")] bool? Outage);
