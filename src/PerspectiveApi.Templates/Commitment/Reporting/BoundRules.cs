using System.Text.RegularExpressions;
using PerspectiveApi.Templates.Commitment.Formulation;
using PerspectiveApi.Templates.Commitment.Input;

namespace PerspectiveApi.Templates.Commitment.Reporting;

/// <summary>Names the field behind a bound of the model, since the template states many rules as bounds and not as rows.</summary>
internal static partial class BoundRules
{
    /// <summary>Null when the bound comes from no field, as the 0 below a spill.</summary>
    public static string? Find(CommitmentInput input, string variable, bool isUpper)
    {
        if (Parts().Match(variable) is not { Success: true, Groups: [_, { Value: var kind }, { Value: var item }, var period] })
            return null;
        var t = int.Parse(period.ValueSpan, System.Globalization.CultureInfo.InvariantCulture) - 1;
        if (input.Scenarios.Count > 0 && kind is not (Names.On or "start" or "stop"))
            item = item[(item.IndexOf(',') + 1)..];
        return (kind, isUpper, input.Units.FirstOrDefault(unit => unit.Name == item)) switch
        {
            (Names.On, true, ThermalUnit unit) when !unit.MayBeOn(t, input.Horizon) => unit.Available[t] == 0
                ? "'available'"
                : $"'minDownHours': the unit must stay off for {unit.MinDownHours} hours, and had been off for {unit.InitialHours} at first",
            (Names.On, false, ThermalUnit unit) => KeepingOn(unit, t, input.Horizon),
            ("start" or "stop", true, ThermalUnit unit) when t == 0 && unit.InitialOn == (kind == "start") => "'initialOn'",
            (Names.Output, _, _) => isUpper ? "'maxOutput'" : "'minOutput'",
            ("reserve", true, StorageUnit) => "'maxReserve', or the sum of 'maxCharge' and 'maxDischarge'",
            ("downReserve", true, StorageUnit) => "'maxDownReserve', or the sum of 'maxCharge' and 'maxDischarge'",
            ("reserve", true, _) => "'maxReserve', or the room between 'minOutput' and 'maxOutput'",
            ("downReserve", true, _) => "'maxDownReserve', or the room between 'minOutput' and 'maxOutput'",
            (Names.Charge, _, _) => isUpper ? "'maxCharge'" : "'minCharge'",
            (Names.Discharge, _, _) => isUpper ? "'maxDischarge'" : "'minDischarge'",
            (Names.Energy, _, StorageUnit unit) => LimitingEnergy(unit, t == input.Horizon.Periods - 1, isUpper),
            (Names.Volume, true, _) => "'maxVolume'",
            (Names.Volume, false, HydroUnit unit) =>
                t == input.Horizon.Periods - 1 && unit.MinFinalVolume > unit.MinVolume ? "'minFinalVolume'" : "'minVolume'",
            (Names.Spill, true, _) => "'maxSpill'",
            (Names.Flow, _, _) => "'limit' of the line",
            _ => null,
        };
    }

    private static string LimitingEnergy(StorageUnit unit, bool isLast, bool isUpper) =>
        isLast && unit is { Cyclic: true, InitialEnergy: not null } ? "'cyclic'"
        : isUpper ? (isLast && unit.MaxFinalEnergy < unit.Capacity ? "'maxFinalEnergy'" : "'capacity'")
        : isLast && unit.MinFinalEnergy > unit.MinEnergy ? "'minFinalEnergy'"
        : "'minEnergy'";

    private static string? KeepingOn(ThermalUnit unit, int t, Horizon horizon) =>
        unit.MustRun[t] != 0 ? "'mustRun'"
        : !unit.InitialOn ? null
        : t < horizon.PeriodsOf(unit.MinUpHours - unit.InitialHours)
            ? $"'minUpHours': the unit must stay on for {unit.MinUpHours} hours, and had been on for {unit.InitialHours} at first"
        : double.IsFinite(unit.ShutDownLimit)
            ? $"'shutDownLimit': the unit cannot stop until it has come down from its initial output of {unit.InitialOutput} to {unit.ShutDownLimit}"
        : null;

    [GeneratedRegex(@"^(\w+)\[(.*),([0-9]+)\]\z", RegexOptions.Singleline)]
    private static partial Regex Parts();
}
