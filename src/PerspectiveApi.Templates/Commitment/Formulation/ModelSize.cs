using PerspectiveApi.Modeling.Input;
using PerspectiveApi.Templates.Commitment.Input;

namespace PerspectiveApi.Templates.Commitment.Formulation;

/// <summary>Counts the variables and rows that a model is sure to have, before any is made. The rest are counted as they come.</summary>
internal static class ModelSize
{
    /// <summary>Whether it is on, starts and stops. Scenarios share these, and each has an output of its own.</summary>
    private const int SwitchVariables = 3;

    /// <summary>Its switching, and its least up and down times.</summary>
    private const int SwitchRows = 3;

    /// <summary>Its output, spill and volume.</summary>
    private const int HydroVariables = 3;

    /// <summary>Its charge, discharge and energy, and its two modes.</summary>
    private const int StorageVariables = 5;

    /// <summary>Its level and its choice of mode.</summary>
    private const int StorageRows = 2;

    public static void Require(CommitmentInput input)
    {
        var cases = input.Cases.Select(OfDispatch).ToList();
        var switches = (long)input.Thermal.Count * input.Horizon.Periods;
        Reading.RequireVariables((SwitchVariables * switches) + cases.Sum(size => size.Variables));
        Reading.RequireConstraints((SwitchRows * switches) + cases.Sum(size => size.Rows));
    }

    private static (long Variables, long Rows) OfDispatch(CommitmentInput input)
    {
        var periods = Enumerable.Range(0, input.Horizon.Periods);
        long Reserves(IEnumerable<Unit> units, ReserveKind kind) => units.Sum(unit => (long)periods.Count(t => kind.MostHeld(input, unit, t) != 0));
        var reserves = ReserveKind.Both.Sum(kind => Reserves([.. input.Thermal, .. input.Hydro, .. input.Storage], kind));
        var reserveRows = 2 * Reserves([.. input.Hydro, .. input.Storage], ReserveKind.Up);
        var sheddings = input.SheddingCost is null ? 0 : input.Buses.Sum(bus => (long)periods.Count(t => bus.Demand[t] > 0));
        var surpluses = input.SurplusCost is null ? 0 : input.Buses.Count;

        long variables = input.Thermal.Count + (HydroVariables * input.Hydro.Count) + input.Renewable.Count + input.Lines.Count;
        long rows = input.Hydro.Count + input.Buses.Count + input.Lines.Count;
        variables += StorageVariables * input.Storage.Count;
        rows += StorageRows * input.Storage.Count;
        return (((variables + surpluses) * input.Horizon.Periods) + reserves + sheddings, (rows * input.Horizon.Periods) + reserveRows);
    }
}
