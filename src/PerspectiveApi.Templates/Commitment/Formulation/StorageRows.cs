using PerspectiveApi.Templates.Commitment.Input;
using static PerspectiveApi.Templates.Commitment.Formulation.PowerSystem;

namespace PerspectiveApi.Templates.Commitment.Formulation;

/// <summary>A store: energy − what is kept of the earlier energy − what charging adds + what discharging takes = 0, in MWh.</summary>
internal sealed class StorageRows
{
    private readonly PowerSystem system;
    private readonly StorageUnit unit;
    private readonly int[] charges;
    private readonly int[] discharges;
    private readonly int[] energies;
    private readonly int?[] reserves;
    private readonly int?[] downReserves;

    /// <summary>The MWh that a MW of charge adds in one period.</summary>
    private readonly double gain;

    /// <summary>The MWh that a MW of discharge takes in one period.</summary>
    private readonly double drain;

    private StorageRows(PowerSystem system, StorageUnit unit)
    {
        this.system = system;
        this.unit = unit;
        gain = system.Horizon.Hours * unit.ChargeEfficiency;
        drain = system.Horizon.Hours / unit.DischargeEfficiency;
        charges = system.EachPeriod(t => AddPower(Names.Charge, t, unit.MinCharge, unit.MaxCharge[t], unit.ChargeCost[t]));
        discharges = system.EachPeriod(t => AddPower(Names.Discharge, t, unit.MinDischarge, unit.MaxOutput[t], unit.DischargeCost[t]));
        energies = system.EachPeriod(t =>
        {
            var (least, most) = unit.EnergyRange(t, system.Horizon);
            return system.AddVariable(Names.Of(Names.Energy, unit.Name, t), least, most);
        });
        reserves = system.AddReserves(unit, ReserveKind.Up);
        downReserves = system.AddReserves(unit, ReserveKind.Down);
    }

    public static void Add(PowerSystem system, StorageUnit unit)
    {
        var rows = new StorageRows(system, unit);
        for (var t = 0; t < system.Horizon.Periods; t++)
        {
            system.Feed(unit.Bus, t, rows.discharges[t], 1);
            system.Feed(unit.Bus, t, rows.charges[t], -1);
            rows.AddModes(t);
            rows.AddLevel(t);
            rows.AddReserveLimits(t);
        }
    }

    private int AddPower(string kind, int t, double least, double most, double price)
    {
        var power = system.AddVariable(Names.Of(kind, unit.Name, t), Math.Min(least, most), most);
        system.AddCost(power, system.Horizon.Hours * price);
        return power;
    }

    /// <summary>A mode with no least power covers standing idle too, so that a unit which has one is always in exactly one mode.</summary>
    private void AddModes(int t)
    {
        var charging = system.AddBinary(Names.Of("charging", unit.Name, t), mayBe: unit.MinCharge <= unit.MaxCharge[t]);
        var discharging = system.AddBinary(Names.Of("discharging", unit.Name, t), mayBe: unit.MinDischarge <= unit.MaxOutput[t]);
        system.Model.SetIndicator(charges[t], charging);
        system.Model.SetIndicator(discharges[t], discharging);
        var fewest = unit.MinCharge > 0 && unit.MinDischarge > 0 ? double.NegativeInfinity : 1;
        system.AddRow(Names.Of("mode", unit.Name, t), Sum((charging, 1), (discharging, 1)), fewest, 1);
    }

    /// <summary>Without an initial energy, the last period comes before the first.</summary>
    private void AddLevel(int t)
    {
        var kept = Math.Pow(1 - unit.SelfDischarge, system.Horizon.Hours);
        var level = Sum((energies[t], 1), (charges[t], -gain), (discharges[t], drain));
        var initial = t == 0 ? unit.InitialEnergy : null;
        if (initial is null)
            level.AddLinear(t == 0 ? energies[^1] : energies[t - 1], -kept);
        system.AddEqual(Names.Of("storage", unit.Name, t), level, kept * initial ?? 0);
    }

    /// <summary>Reserve needs the power to move the net output that far, and the energy or the room to keep it there for a period.</summary>
    private void AddReserveLimits(int t)
    {
        if (reserves[t] is { } up)
        {
            system.AddAtMost(Names.Of("capacity", unit.Name, t), Sum((up, 1), (discharges[t], 1), (charges[t], -1)), unit.MaxOutput[t]);
            system.AddAtMost(Names.Of("reserveEnergy", unit.Name, t), Sum((up, drain), (energies[t], -1)), 0 - unit.MinEnergy);
        }

        if (downReserves[t] is { } down)
        {
            system.AddAtMost(Names.Of("floor", unit.Name, t), Sum((down, 1), (discharges[t], -1), (charges[t], 1)), unit.MaxCharge[t]);
            system.AddAtMost(Names.Of("reserveRoom", unit.Name, t), Sum((down, gain), (energies[t], 1)), unit.Capacity);
        }
    }
}
