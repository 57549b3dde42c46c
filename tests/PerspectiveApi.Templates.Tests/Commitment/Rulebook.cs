using PerspectiveApi.Templates.Commitment.Input;

namespace PerspectiveApi.Templates.Tests.Commitment;

/// <summary>
/// The rules of docs/unit-commitment.md for one given commitment, case by case. It uses only the input's data, and none of the
/// formulation's variables or rows. Every quantity is 0 or more; a flow is the difference of two.
/// </summary>
internal sealed class Rulebook
{
    private const double Instant = 1e-7;

    private readonly CommitmentInput input;
    private readonly int periods;
    private readonly double hours;

    /// <param name="commitment">Whether each thermal unit is on in each period.</param>
    public Rulebook(CommitmentInput input, IReadOnlyList<bool[]> commitment)
    {
        (this.input, (periods, hours)) = (input, input.Horizon);
        Dictionary<Unit, bool[]> on = new(ReferenceEqualityComparer.Instance);
        foreach (var (unit, states) in input.Thermal.Zip(commitment))
            AddThermal(unit, on[unit] = states);
        foreach (var unit in input.Hydro)
            AddHydro(unit);
        for (var t = 0; t < periods; t++)
        {
            foreach (var unit in input.Renewable)
            {
                Between($"range of {unit.Name} in {t + 1}", unit.MinOutput[t], Output(unit, t), unit.MaxOutput[t]);
                Cost += hours * unit.LinearCost * Output(unit, t);
            }

            var running = input.Units.Where(unit => !on.TryGetValue(unit, out var states) || states[t]).ToList();
            AtMost($"reserve in {t + 1}", input.Reserve[t], Affine.Sum(running.Select(unit => Reserve(unit, t))));
            AddBalances(t, running);
            AddVoltageLaw(t);
        }
    }

    /// <summary>Each must be 0 or more.</summary>
    public List<(string Rule, Affine Slack)> Rules { get; } = [];

    public Affine Cost { get; private set; } = 0;

    public List<(string Name, double Factor)> Squares { get; } = [];

    /// <summary>Quantities that stand for the largest of some lines: the cost curves.</summary>
    public Dictionary<string, List<Affine>> Maxima { get; } = [];

    public Dictionary<(string Unit, int Period), Affine> Volumes { get; } = [];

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

    private static Affine Output(Unit unit, int t) => Affine.Of($"output {unit.Name} {t + 1}");

    private static Affine Flow(Line line, int t) => Affine.Of($"forward {line.Name} {t + 1}") - Affine.Of($"back {line.Name} {t + 1}");

    private static Affine Release(HydroUnit unit, int t) => 1 / unit.EnergyPerVolume * Output(unit, t) + Affine.Of($"spill {unit.Name} {t + 1}");

    private Affine Reserve(Unit unit, int t) => unit is RenewableUnit || input.Reserve[t] == 0 ? 0 : Affine.Of($"reserve {unit.Name} {t + 1}");

    private void AddThermal(ThermalUnit unit, bool[] on)
    {
        var (wasOn, timeOff) = (unit.InitialOn, unit.InitialHours);
        (Affine? before, Affine reserveBefore) = (unit.InitialOutput is { } initial ? (Affine)initial : null, 0);
        for (var t = 0; t < periods; t++)
        {
            var (place, output, reserve) = ($"{unit.Name} in {t + 1}", Output(unit, t), Reserve(unit, t));
            if (on[t])
            {
                AtMost($"least output of {place}", unit.MinOutput[t], output);
                AtMost($"largest output of {place}", output + reserve, unit.MaxOutput[t]);
                AtMost($"largest reserve of {place}", reserve, unit.MaxReserve[t]);
                AddRunningCost(unit, t);
            }

            if (on[t] && !wasOn)
            {
                AtMost($"start-up limit of {place}", output + reserve, (t == 0 ? unit.InitialStartUpLimit : null) ?? unit.StartUpLimit);
                Cost += unit.StartUpCosts.Where((tier, k) => k == 0 || !IsWarmer(unit, tier, t, timeOff)).LastOrDefault().Cost;
            }
            else if (on[t] && before is not null)
            {
                AtMost($"ramp up of {place}", output + reserve - before, hours * unit.RampUp);
                AtMost($"ramp down of {place}", before - output, hours * unit.RampDown);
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
        Cost += hours * (unit.NoLoadCost + unit.LinearCost * output);
        Squares.Add((output.Terms[0].Name, hours * unit.QuadraticCost));
        if (unit.Curve?.Points is [var only])
            Cost += hours * only.Cost;
        else if (unit.Curve?.Points is { } points)
        {
            var name = $"curve {unit.Name} {t + 1}";
            Maxima[name] = [.. points.Zip(points.Skip(1), (a, b) => a.Cost + (b.Cost - a.Cost) / (b.Output - a.Output) * (output - a.Output))];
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
            Volumes[(unit.Name, t + 1)] = volume;
            AtMost($"least output of {place}", unit.MinOutput[t], Output(unit, t));
            AtMost($"largest output of {place}", Output(unit, t) + reserve, unit.MaxOutput[t]);
            AtMost($"largest reserve of {place}", reserve, unit.MaxReserve[t]);
            AtMost($"spill of {place}", Affine.Of($"spill {unit.Name} {t + 1}"), unit.MaxSpill);
            AtMost($"least volume of {place}", unit.MinVolume + hours / unit.EnergyPerVolume * reserve, volume);
            AtMost($"largest volume of {place}", volume, unit.MaxVolume);
        }

        AtMost($"final volume of {unit.Name}", unit.MinFinalVolume, volume);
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
