using System.Text.Json.Nodes;
using PerspectiveApi.Modeling.Results;
using PerspectiveApi.Templates.Commitment.Formulation;
using PerspectiveApi.Templates.Commitment.Input;

namespace PerspectiveApi.Templates.Commitment.Reporting;

/// <summary>Where a schedule stands after some periods, as the changes that make a problem begin there.</summary>
/// <param name="done">The periods that have passed: at least one.</param>
internal sealed class CarriedState(CommitmentInput input, Readings values, int done)
{
    private readonly int last = done - 1;
    private readonly double hours = input.Horizon.Hours;

    /// <summary>Every field is given, so that none stays over from an earlier state. Null is a time for ever, or no water.</summary>
    public JsonObject Build()
    {
        JsonObject state = [];
        if (input.Thermal.Count > 0)
            state["thermalUnits"] = new JsonObject(input.Thermal.Select(unit => KeyValuePair.Create(unit.Name, (JsonNode?)Of(unit))));
        if (input.Hydro.Count > 0)
            state["hydroUnits"] = new JsonObject(input.Hydro.Select(unit => KeyValuePair.Create(unit.Name, (JsonNode?)Of(unit))));
        if (input.Storage.Count > 0)
            state["storageUnits"] = new JsonObject(input.Storage.Select(unit => KeyValuePair.Create(unit.Name, (JsonNode?)Of(unit))));
        return state;
    }

    private JsonObject Of(ThermalUnit unit)
    {
        var isOn = values.IsOn(unit, last);
        var periods = Enumerable.Range(0, done).TakeWhile(back => values.IsOn(unit, last - back) == isOn).Count();
        var time = periods * hours + (periods == done && unit.InitialOn == isOn ? unit.InitialHours : 0);
        var output = isOn ? Math.Clamp(values.At(Names.Output, unit.Name, last), unit.MinOutput[last], unit.MaxOutput[last]) : 0;
        var reserve = isOn ? Math.Max(values.At(ReserveKind.Up.Name, unit.Name, last), 0) : 0;

        // Rounding must not keep on a unit that the schedule has brought down to its shut-down limit.
        if (output + reserve > unit.ShutDownLimit && output + reserve <= unit.ShutDownLimit * (1 + SolutionChecker.Tolerance))
            reserve = unit.ShutDownLimit - (output = Math.Min(output, unit.ShutDownLimit));
        return new JsonObject
        {
            ["initialOn"] = isOn,
            ["initialHours"] = double.IsFinite(time) ? time : null,
            ["initialOutput"] = output,
            ["initialReserve"] = reserve,
        };
    }

    private JsonObject Of(HydroUnit unit) => new()
    {
        ["initialVolume"] = Math.Clamp(values.At(Names.Volume, unit.Name, last), unit.MinVolume, unit.MaxVolume),
        ["inTransit"] = unit.Downstream is not null && InTransit(unit) is [_, ..] volumes
            ? new JsonArray([.. volumes.Select(volume => (JsonNode)volume)]) : null,
    };

    private JsonObject Of(StorageUnit unit) =>
        new() { ["initialEnergy"] = Math.Clamp(values.At(Names.Energy, unit.Name, last), unit.MinEnergy, unit.Capacity) };

    /// <summary>What has left the unit and has yet to arrive, by the period of its arrival.</summary>
    private List<double> InTransit(HydroUnit unit)
    {
        var delay = Math.Round(Math.Min(unit.DelayHours / hours, 2 * Horizon.MostPeriods), 9);
        List<double> volumes = [.. unit.InTransit.Skip(done)];
        for (var t = 0; t < done; t++)
        {
            var released = hours * (values.At(Names.Output, unit.Name, t) / unit.EnergyPerVolume + values.At(Names.Spill, unit.Name, t));
            Arrive(t + (int)delay - done, released * (1 - delay % 1));
            Arrive(t + (int)delay + 1 - done, released * (delay % 1));
        }

        return volumes;

        void Arrive(int period, double volume)
        {
            if (period is < 0 or >= Horizon.MostPeriods || volume <= 0)
                return;
            volumes.AddRange(new double[Math.Max(0, period + 1 - volumes.Count)]);
            volumes[period] += volume;
        }
    }
}
