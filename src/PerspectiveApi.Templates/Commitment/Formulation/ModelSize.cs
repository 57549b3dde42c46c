using PerspectiveApi.Modeling.Input;
using PerspectiveApi.Templates.Commitment.Input;

namespace PerspectiveApi.Templates.Commitment.Formulation;

/// <summary>Counts the variables and rows that a model is sure to have, before any is made. The rest are counted as they come.</summary>
internal static class ModelSize
{
    /// <summary>Whether it is on, starts and stops, and its output.</summary>
    private const int ThermalVariables = 4;

    /// <summary>Its switching, and its least up and down times.</summary>
    private const int ThermalRows = 3;

    /// <summary>Its output, spill and volume.</summary>
    private const int HydroVariables = 3;

    public static void Require(CommitmentInput input)
    {
        var periods = Enumerable.Range(0, input.Horizon.Periods);
        long Reserves(Unit unit, Series most) => periods.Count(t => PowerSystem.MostReserve(input, unit, most, t) != 0);
        var thermalReserves = input.Thermal.Sum(unit => Reserves(unit, unit.MaxReserve));
        var hydroReserves = input.Hydro.Sum(unit => Reserves(unit, unit.MaxReserve));
        var sheddings = input.SheddingCost is null ? 0 : input.Buses.Sum(bus => (long)periods.Count(t => bus.Demand[t] > 0));
        var surpluses = input.SurplusCost is null ? 0 : input.Buses.Count;

        long variables = (ThermalVariables * input.Thermal.Count) + (HydroVariables * input.Hydro.Count) + input.Renewable.Count + input.Lines.Count;
        long rows = (ThermalRows * input.Thermal.Count) + input.Hydro.Count + input.Buses.Count + input.Lines.Count;
        Reading.RequireVariables(((variables + surpluses) * input.Horizon.Periods) + thermalReserves + hydroReserves + sheddings);
        Reading.RequireConstraints((rows * input.Horizon.Periods) + (2 * hydroReserves));
    }
}
