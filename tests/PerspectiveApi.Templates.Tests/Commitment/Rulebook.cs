using PerspectiveApi.Templates.Commitment.Input;

namespace PerspectiveApi.Templates.Tests.Commitment;

/// <summary>
/// The rules of docs/reference/unit-commitment.md for one given commitment, case by case. It uses only the input's data, and none of the
/// formulation's variables or rows. Every quantity is 0 or more; a flow is the difference of two.
/// </summary>
internal sealed class Rulebook
{
    private const double Instant = 1e-7;

    private readonly CommitmentInput input;
    private readonly int periods;
    private readonly double hours;

    /// <param name="commitment">Whether each thermal unit is on in each period.</param>
    /// <param name="modes">For each storage unit and period: 1 while it may discharge, -1 while it may charge, and 0 while it is idle.</param>
    public Rulebook(CommitmentInput input, IReadOnlyList<bool[]> commitment, IReadOnlyList<int[]> modes)
    {
        (this.input, (periods, hours)) = (input, input.Horizon);
        Dictionary<Unit, bool[]> on = new(ReferenceEqualityComparer.Instance);
        foreach (var (unit, states) in input.Thermal.Zip(commitment))
            AddThermal(unit, on[unit] = states);
        foreach (var unit in input.Hydro)
            AddHydro(unit);
        foreach (var (unit, own) in input.Storage.Zip(modes))
            AddStorage(unit, own);
        for (var t = 0; t < periods; t++)
        {
            foreach (var unit in input.Renewable)
            {
                Between($"range of {unit.Name} in {t + 1}", unit.MinOutput[t], Output(unit, t), unit.MaxOutput[t]);
                Cost += hours * unit.LinearCost[t] * Output(unit, t);
            }

            var running = input.Units.Where(unit => !on.TryGetValue(unit, out var states) || states[t]).ToList();
            AddNeed("reserve", t, input.Reserve[t], Affine.Sum(running.Select(unit => Reserve(unit, t))));
            AddNeed("downReserve", t, input.DownReserve[t], Affine.Sum(running.Select(unit => Down(unit, t))));
            AddBalances(t, running);
            AddVoltageLaw(t);
            foreach (var outage in input.Outages)
                AddOutage(input.Lines[outage.Line], t);
        }
    }

    /// <summary>Each must be 0 or more.</summary>
    public List<(string Rule, Affine Slack)> Rules { get; } = [];

    public Affine Cost { get; private set; } = 0;

    public List<(string Name, double Factor)> Squares { get; } = [];

    /// <summary>Quantities that stand for the largest of some lines: the cost curves.</summary>
    public Dictionary<string, List<Affine>> Maxima { get; } = [];

    /// <summary>The water in each reservoir and the energy in each store, by the name of the reported quantity.</summary>
    public Dictionary<string, Affine> Levels { get; } = [];

    /// <summary>The rule that a unit breaks by being on and off in this way, whatever its output; null if none.</summary>
    public static string? BrokenBy(ThermalUnit unit, bool[] on, double hours)
    {
        var (wasOn, since) = (unit.InitialOn, unit.InitialHours);
        for (var t = 0; t < on.Length; t++)
        {
            if (on[t] ? unit.Available[t] == 0 : unit.MustRun[t] == 1)
                return $"availability or must-run of {unit.Name} in {t + 1}";
            if (on[t] != wasOn && since < (wasOn ? unit.MinUpHours : unit.MinDownHours) - Instant)
                return $"least time of {unit.Name} in {t + 1}";
            (wasOn, since) = (on[t], on[t] == wasOn ? since + hours : hours);
        }

        return null;
    }

    private static Affine Of(string kind, Unit unit, int t) => Affine.Of($"{kind} {unit.Name} {t + 1}");

    private static Affine Output(Unit unit, int t) => unit is StorageUnit ? Of("discharge", unit, t) - Of("charge", unit, t) : Of("output", unit, t);

    private static Affine Flow(Line line, int t) => Affine.Of($"forward {line.Name} {t + 1}") - Affine.Of($"back {line.Name} {t + 1}");

    private static Affine Release(HydroUnit unit, int t) => 1 / unit.EnergyPerVolume * Output(unit, t) + Affine.Of($"spill {unit.Name} {t + 1}");

    private Affine Reserve(Unit unit, int t) => unit is RenewableUnit || input.Reserve[t] == 0 ? 0 : Affine.Of($"reserve {unit.Name} {t + 1}");

    private Affine Down(Unit unit, int t) => unit is RenewableUnit || input.DownReserve[t] == 0 ? 0 : Of("downReserve", unit, t);

    private void AddNeed(string kind, int t, double need, Affine held)
    {
        if (need > 0 && input.ReserveShortfallCost is { } price)
        {
            var missing = Affine.Of($"{kind}Shortfall {t + 1}");
            held += missing;
            Cost += hours * price[t] * missing;
        }

        AtMost($"{kind} in {t + 1}", need, held);
    }

    private void AddThermal(ThermalUnit unit, bool[] on)
    {
        var (wasOn, timeOff) = (unit.InitialOn, unit.InitialHours);
        (Affine? before, Affine reserveBefore) = (unit.InitialOutput is { } initial ? (Affine)initial : null, 0);
        for (var t = 0; t < periods; t++)
        {
            var (place, output, reserve) = ($"{unit.Name} in {t + 1}", Output(unit, t), Reserve(unit, t));
            if (on[t])
            {
                AtMost($"least output of {place}", unit.MinOutput[t], output - Down(unit, t));
                AtMost($"largest downward reserve of {place}", Down(unit, t), unit.MaxDownReserve[t]);
                AtMost($"largest output of {place}", output + reserve, unit.MaxOutput[t]);
                AtMost($"largest reserve of {place}", reserve, unit.MaxReserve[t]);
                AddRunningCost(unit, t);
            }

            if (!on[t] && wasOn)
                Cost += unit.ShutDownCost[t];
            if (on[t] && !wasOn)
            {
                AtMost($"start-up limit of {place}", output + reserve, (t == 0 ? unit.InitialStartUpLimit : null) ?? unit.StartUpLimit);
                Cost += unit.StartUpCosts.Where((tier, k) => k == 0 || !IsWarmer(unit, tier, t, timeOff)).LastOrDefault().Cost[t];
            }
            else if (on[t] && before is not null)
            {
                AtMost($"ramp up of {place}", output + reserve - before, hours * unit.RampUp);
                AtMost($"ramp down of {place}", before - output + Down(unit, t), hours * unit.RampDown);
            }
            else if (!on[t] && wasOn && before is not null)
                AtMost($"shut-down limit of {place}", before + reserveBefore, unit.ShutDownLimit);
            (timeOff, wasOn, before, reserveBefore) = (wasOn ? hours : timeOff + hours, on[t], output, reserve);
        }
    }

    /// <summary>Whether a start escapes a tier. Before the hour of its lag, pglib-uc asks only how long ago the unit first went off.</summary>
    private bool IsWarmer(ThermalUnit unit, StartUpCost tier, int t, double timeOff)
    {
        var isEarly = unit is { ColdRestarts: true, InitialOn: false } && (t + 1) * hours + Instant < tier.HoursOff;
        return (isEarly ? unit.InitialHours + t * hours : timeOff) + Instant < tier.HoursOff;
    }

    private void AddRunningCost(ThermalUnit unit, int t)
    {
        var output = Output(unit, t);
        Cost += hours * (unit.NoLoadCost[t] + unit.LinearCost[t] * output);
        Squares.Add((output.Terms[0].Name, hours * unit.QuadraticCost[t]));
        if (unit.Curve?.Points is [var only])
            Cost += hours * only.Cost[t];
        else if (unit.Curve?.Points is { } points)
        {
            var name = $"curve {unit.Name} {t + 1}";
            Maxima[name] = [.. points.Zip(points.Skip(1),
                (a, b) => a.Cost[t] + (b.Cost[t] - a.Cost[t]) / (b.Output - a.Output) * (output - a.Output))];
            Cost += hours * Affine.Of(name);
        }
    }

    private void AddHydro(HydroUnit unit)
    {
        Affine volume = unit.InitialVolume;
        var upstream = input.Hydro.Where(other => other.Downstream is { } next && input.Hydro[next].Name == unit.Name).ToList();
        for (var t = 0; t < periods; t++)
        {
            volume += hours * (unit.Inflow[t] - Release(unit, t));
            foreach (var other in upstream)
            {
                for (var sent = 0; sent <= t; sent++)
                {
                    var overlap = hours - Math.Abs(sent * hours + other.DelayHours - t * hours);
                    volume += Math.Max(overlap, 0) * Release(other, sent);
                }
            }

            var (place, reserve) = ($"{unit.Name} in {t + 1}", Reserve(unit, t));
            Levels[$"volume {unit.Name} {t + 1}"] = volume;
            AtMost($"least output of {place}", unit.MinOutput[t], Output(unit, t) - Down(unit, t));
            AtMost($"largest downward reserve of {place}", Down(unit, t), unit.MaxDownReserve[t]);
            AtMost($"largest output of {place}", Output(unit, t) + reserve, unit.MaxOutput[t]);
            AtMost($"largest reserve of {place}", reserve, unit.MaxReserve[t]);
            AtMost($"spill of {place}", Affine.Of($"spill {unit.Name} {t + 1}"), unit.MaxSpill);
            AtMost($"least volume of {place}", unit.MinVolume + hours / unit.EnergyPerVolume * reserve, volume);
            AtMost($"largest volume of {place}", volume, unit.MaxVolume);
        }

        AtMost($"final volume of {unit.Name}", unit.MinFinalVolume, volume);
    }

    private void AddStorage(StorageUnit unit, int[] modes)
    {
        var first = unit.InitialEnergy is { } initial ? initial : Of("energy", unit, periods - 1);
        var energy = first;
        for (var t = 0; t < periods; t++)
        {
            var (place, charge, discharge) = ($"{unit.Name} in {t + 1}", Of("charge", unit, t), Of("discharge", unit, t));
            energy = Math.Exp(hours * Math.Log(1 - unit.SelfDischarge)) * energy
                + hours * (unit.ChargeEfficiency * charge - 1 / unit.DischargeEfficiency * discharge);
            Levels[$"energy {unit.Name} {t + 1}"] = energy;
            Cost += hours * (unit.ChargeCost[t] * charge + unit.DischargeCost[t] * discharge);
            Between($"charge of {place}", modes[t] < 0 ? unit.MinCharge : 0, charge, modes[t] < 0 ? unit.MaxCharge[t] : 0);
            Between($"discharge of {place}", modes[t] > 0 ? unit.MinDischarge : 0, discharge, modes[t] > 0 ? unit.MaxOutput[t] : 0);
            AtMost($"largest reserve of {place}", Reserve(unit, t), unit.MaxReserve[t]);
            AtMost($"largest downward reserve of {place}", Down(unit, t), unit.MaxDownReserve[t]);
            AtMost($"power for the reserve of {place}", Output(unit, t) + Reserve(unit, t), unit.MaxOutput[t]);
            AtMost($"power for the downward reserve of {place}", -unit.MaxCharge[t], Output(unit, t) - Down(unit, t));
            AtMost($"least energy of {place}", unit.MinEnergy, energy - hours / unit.DischargeEfficiency * Reserve(unit, t));
            AtMost($"capacity of {place}", energy + hours * unit.ChargeEfficiency * Down(unit, t), unit.Capacity);
        }

        Between($"final energy of {unit.Name}", unit.MinFinalEnergy, energy, unit.MaxFinalEnergy);
        if (unit.Cyclic)
            Between($"cycle of {unit.Name}", 0, energy - first, 0);
    }

    private void AddBalances(int t, List<Unit> running)
    {
        foreach (var (position, bus) in input.Buses.Index())
        {
            var supply = Affine.Sum(running.Where(unit => unit.Bus == position).Select(unit => Output(unit, t)))
                + Affine.Sum(input.Lines.Where(line => line.To == position).Select(line => Flow(line, t)))
                - Affine.Sum(input.Lines.Where(line => line.From == position).Select(line => Flow(line, t)));
            var (shed, surplus) = (Affine.Of($"shed {position} {t + 1}"), Affine.Of($"surplus {position} {t + 1}"));
            if (input.SheddingCost is { } shedding)
            {
                AtMost($"shedding at {bus.Name} in {t + 1}", shed, Math.Max(bus.Demand[t], 0));
                (supply, Cost) = (supply + shed, Cost + hours * shedding[t] * shed);
            }

            if (input.SurplusCost is { } dumping)
                (supply, Cost) = (supply - surplus, Cost + hours * dumping[t] * surplus);
            Between($"demand at {bus.Name} in {t + 1}", bus.Demand[t], supply, bus.Demand[t]);
        }
    }

    /// <summary>The flows on a spanning forest give the angles, and every other line must agree with those.</summary>
    private void AddVoltageLaw(int t)
    {
        var (angles, waiting) = (new Affine?[input.Buses.Count], input.Lines.ToList());
        while (waiting.Count > 0)
        {
            var line = waiting.Find(line => (angles[line.From] ?? angles[line.To]) is not null) ?? waiting[0];
            var (place, drop) = ($"{line.Name} in {t + 1}", line.Reactance * Flow(line, t));
            waiting.Remove(line);
            Between($"limit of {place}", -line.Limit[t], Flow(line, t), line.Limit[t]);
            if (angles[line.From] is { } from && angles[line.To] is { } to)
                Between($"voltage law of {place}", 0, from - to - drop, 0);
            else if (angles[line.To] is { } known)
                angles[line.From] = known + drop;
            else
                angles[line.To] = (angles[line.From] ??= 0) - drop;
        }
    }

    /// <summary>The lost flow goes round by the other lines. Kirchhoff's laws on those give its shares, by Gauss-Seidel on the angles.</summary>
    private void AddOutage(Line lost, int t)
    {
        const int Sweeps = 300;
        var others = input.Lines.Where(line => line.Name != lost.Name).ToList();
        var angles = new double[input.Buses.Count];
        for (var step = 0; step < Sweeps * angles.Length; step++)
        {
            var bus = step % angles.Length;
            var touching = others.FindAll(line => line.From == bus || line.To == bus);
            if (bus != lost.To && touching.Count > 0)
            {
                var pull = touching.Sum(line => angles[line.From + line.To - bus] / line.Reactance);
                angles[bus] = ((bus == lost.From ? 1 : 0) + pull) / touching.Sum(line => 1 / line.Reactance);
            }
        }

        foreach (var line in others)
        {
            var after = Flow(line, t) + (angles[line.From] - angles[line.To]) / line.Reactance * Flow(lost, t);
            Between($"{line.Name} without {lost.Name} in {t + 1}", -line.EmergencyLimit[t], after, line.EmergencyLimit[t]);
        }
    }

    private void Between(string rule, double least, Affine quantity, double most)
    {
        AtMost(rule, least, quantity);
        AtMost(rule, quantity, most);
    }

    private void AtMost(string rule, Affine smaller, Affine larger)
    {
        if (larger - smaller is { Constant: not double.PositiveInfinity } slack)
            Rules.Add((rule, slack));
    }
}
