using PerspectiveApi.Modeling;
using PerspectiveApi.Templates.Commitment.Input;
using static PerspectiveApi.Templates.Commitment.Formulation.PowerSystem;

namespace PerspectiveApi.Templates.Commitment.Formulation;

/// <summary>The reservoirs: volume − earlier volume + released − arrived = inflow, all as volumes in one period.</summary>
internal static class HydroRows
{
    public static void Add(PowerSystem system, IReadOnlyList<HydroUnit> units)
    {
        var water = units.Select(_ => system.EachPeriod(_ => new FunctionBuilder())).ToList();
        foreach (var (unit, own) in units.Zip(water))
            AddUnit(system, unit, own, unit.Downstream is { } next ? water[next] : []);
        foreach (var (unit, own) in units.Zip(water))
        {
            for (var t = 0; t < own.Length; t++)
                system.AddEqual(Names.Of("water", unit.Name, t), own[t], system.Horizon.Hours * unit.Inflow[t] + (t == 0 ? unit.InitialVolume : 0));
        }
    }

    private static void AddUnit(PowerSystem system, HydroUnit unit, FunctionBuilder[] own, FunctionBuilder[] downstream)
    {
        var (periods, hours) = system.Horizon;
        var (outputs, reserves) = (system.AddOutputs(unit), system.AddReserves(unit, ReserveKind.Up));
        var downReserves = system.AddReserves(unit, ReserveKind.Down);
        var spills = system.EachPeriod(t => system.AddVariable(Names.Of(Names.Spill, unit.Name, t), 0, unit.MaxSpill));
        var volumes = system.EachPeriod(t => system.AddVariable(
            Names.Of(Names.Volume, unit.Name, t), Math.Max(unit.MinVolume, t == periods - 1 ? unit.MinFinalVolume : 0), unit.MaxVolume));

        // A delay that is no whole number of periods shares the water between two.
        var delay = Math.Round(Math.Min(unit.DelayHours / hours, periods), 9);
        (int Lag, double Share)[] arrivals = [((int)delay, 1 - delay % 1), ((int)delay + 1, delay % 1)];
        for (var t = 0; t < periods; t++)
        {
            own[t].AddLinear(volumes[t], 1);
            if (t > 0)
                own[t].AddLinear(volumes[t - 1], -1);
            Release(own[t], t, 1);
            foreach (var (lag, share) in arrivals.Where(arrival => t + arrival.Lag < downstream.Length))
                Release(downstream[t + lag], t, -share);
            if (downReserves[t] is { } down)
                system.AddAtMost(Names.Of("floor", unit.Name, t), Sum((down, 1), (outputs[t], -1)), 0 - unit.MinOutput[t]);
            if (reserves[t] is not { } reserve)
                continue;
            system.AddAtMost(Names.Of("capacity", unit.Name, t), Sum((outputs[t], 1), (reserve, 1)), unit.MaxOutput[t]);
            system.AddAtMost(
                Names.Of("reserveWater", unit.Name, t), Sum((reserve, hours / unit.EnergyPerVolume), (volumes[t], -1)), 0 - unit.MinVolume);
        }

        void Release(FunctionBuilder balance, int t, double share) =>
            balance.AddLinear(outputs[t], share * hours / unit.EnergyPerVolume).AddLinear(spills[t], share * hours);
    }
}
