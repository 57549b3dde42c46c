using System.ComponentModel;

namespace PerspectiveApi.Service.Documentation;

// The rows of the lists that the unit-commitment template puts in a Report.

[Description("One future of a power system, under the commitment that all share.")]
internal sealed record ScenarioCost(
    [property: Description("Its name.")] string Scenario,
    [property: Description("Its probability.")] double Probability,
    [property: Description("The whole cost if it comes true.")] double Cost);

[Description("A power system in one period. A price is absent when the result has no duals of its kind.")]
internal sealed record SystemPeriod(
    [property: Description("With `scenarios`: the one that this row is for.")] string? Scenario,
    [property: Description("Its number, from 1.")] int Period,
    [property: Description("The demand at all buses, in MW.")] double Demand,
    [property: Description("The output of the thermal units, in MW.")] double Thermal,
    [property: Description("The output of the hydro units, in MW.")] double Hydro,
    [property: Description("The output of the renewable units, in MW.")] double Renewable,
    [property: Description("With storage units: what they give less what they take, in MW.")] double? Storage,
    [property: Description("The demand that is not met, in MW.")] double Shed,
    [property: Description("The output beyond the demand, in MW.")] double Surplus,
    [property: Description("The reserve that the units hold, in MW.")] double Reserve,
    [property: Description("With `downReserve`: the downward reserve that the units hold, in MW.")] double? DownReserve,
    [property: Description("With `reserveShortfallCost`: the reserve that is missing, in MW.")] double? ReserveShortfall,
    [property: Description("With both of those fields: the downward reserve that is missing, in MW.")] double? DownReserveShortfall,
    [property: Description("The number of thermal units that are on.")] int UnitsOn,
    [property: Description("The price of a MWh with the commitment fixed. With several buses, it is in `buses` instead.")] double? Price,
    [property: Description("The price of a MWh in the perspective relaxation. With several buses, it is in `buses` instead.")]
    double? RelaxationPrice,
    [property: Description("The price of a MW of reserve for an hour, with the commitment fixed.")] double? ReservePrice,
    [property: Description("The price of a MW of reserve for an hour, in the perspective relaxation.")] double? RelaxationReservePrice,
    [property: Description("With `downReserve`: the price of a MW of it for an hour, with the commitment fixed.")] double? DownReservePrice,
    [property: Description("With `downReserve`: the same in the perspective relaxation.")] double? RelaxationDownReservePrice);

[Description("What a unit produces, spends and earns over the horizon. Earnings are absent without the prices of their kind.")]
internal sealed record UnitAccount(
    [property: Description("Its name.")] string Unit,
    [property: Description("`thermal`, `hydro`, `renewable` or `storage`.")] string Kind,
    [property: Description("Its output, in MWh. For storage, what it gives less what it takes.")] double Energy,
    [property: Description("Storage: the MWh that it takes.")] double? Charged,
    [property: Description("Storage: the MWh that it gives.")] double? Discharged,
    [property: Description("Its no-load, production, start-up and shut-down costs.")] double Cost,
    [property: Description("What its output and reserve earn at the prices with the commitment fixed.")] double? Revenue,
    [property: Description("Its cost less that revenue, or 0 if that is less.")] double? MakeWhole,
    [property: Description("What the same output and reserve earn at the relaxation's prices.")] double? RelaxationRevenue,
    [property: Description("Its cost less the relaxation's revenue, or 0 if that is less.")] double? RelaxationMakeWhole,
    [property: Description("Thermal: the number of its starts.")] int? Starts,
    [property: Description("Thermal: a character for each period, `#` for on and `.` for off.")] string? Commitment);

[Description("A unit in one period.")]
internal sealed record UnitPeriod(
    [property: Description("With `scenarios`: the one that this row is for.")] string? Scenario,
    [property: Description("Its name.")] string Unit,
    [property: Description("The period, from 1.")] int Period,
    [property: Description("Thermal: whether it is on.")] bool? On,
    [property: Description("Its output, in MW. It is negative while a store charges.")] double Output,
    [property: Description("The reserve that it holds, in MW.")] double Reserve,
    [property: Description("With `downReserve`: the downward reserve that it holds, in MW.")] double? DownReserve,
    [property: Description("Its cost in the period, with that of a start or a stop.")] double Cost,
    [property: Description("Hydro: the volume in its reservoir at the end of the period.")] double? Volume,
    [property: Description("Hydro: the volume that passes its turbine by, for each hour.")] double? Spill,
    [property: Description("Storage: the power that it takes, in MW.")] double? Charge,
    [property: Description("Storage: the power that it gives, in MW.")] double? Discharge,
    [property: Description("Storage: the MWh that it holds at the end of the period.")] double? Energy);

[Description("A bus in one period. A price is absent when the result has no duals of its kind.")]
internal sealed record BusPeriod(
    [property: Description("With `scenarios`: the one that this row is for.")] string? Scenario,
    [property: Description("Its name.")] string Bus,
    [property: Description("The period, from 1.")] int Period,
    [property: Description("Its demand, in MW.")] double Demand,
    [property: Description("The demand that is not met, in MW.")] double Shed,
    [property: Description("The power that is discarded there, in MW.")] double Surplus,
    [property: Description("The price of a MWh there, with the commitment fixed.")] double? Price,
    [property: Description("The price of a MWh there, in the perspective relaxation.")] double? RelaxationPrice);

[Description("A line in one period. A price is absent when the result has no fixed duals.")]
internal sealed record LinePeriod(
    [property: Description("With `scenarios`: the one that this row is for.")] string? Scenario,
    [property: Description("Its name.")] string Line,
    [property: Description("The period, from 1.")] int Period,
    [property: Description("Its flow in MW, positive from `from` to `to`.")] double Flow,
    [property: Description("What one more MW of its `limit` saves in an hour, with the commitment fixed.")] double? CongestionPrice,
    [property: Description("With outages: the other line whose loss loads it most.")] string? WorstOutage,
    [property: Description("With outages: its flow after that loss.")] double? OutageFlow,
    [property: Description("With outages: what one more MW of its `emergencyLimit` saves in an hour, with the commitment fixed.")]
    double? OutagePrice);
