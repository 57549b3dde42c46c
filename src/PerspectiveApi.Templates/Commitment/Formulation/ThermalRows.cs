using PerspectiveApi.Modeling;
using PerspectiveApi.Templates.Commitment.Input;
using static PerspectiveApi.Templates.Commitment.Formulation.PowerSystem;

namespace PerspectiveApi.Templates.Commitment.Formulation;

/// <summary>
/// A thermal unit's output, reserve and running cost. The output is switched by an indicator, so the solver finds the perspective of its
/// square. Every row is homogeneous in the binaries, with no big M.
/// </summary>
internal sealed class ThermalRows
{
    /// <summary>The periods after a start, or before a stop, that a row follows. More would tighten little, and fill the rows.</summary>
    private const int LongestTrajectory = 8;

    private readonly PowerSystem system;
    private readonly ThermalUnit unit;
    private readonly Switching state;
    private readonly int[] outputs;
    private readonly int?[] reserves;
    private readonly int?[] downReserves;
    private readonly double rampUp;
    private readonly double rampDown;

    /// <summary>The most that it can offer in each period, ramping up from its initial state.</summary>
    private readonly double[] ceilings;

    private ThermalRows(PowerSystem system, ThermalUnit unit, Switching state)
    {
        (this.system, this.unit, this.state) = (system, unit, state);
        (outputs, reserves) = (system.AddOutputs(unit), system.AddReserves(unit, ReserveKind.Up));
        downReserves = system.AddReserves(unit, ReserveKind.Down);
        (rampUp, rampDown) = (unit.RampUp * system.Horizon.Hours, unit.RampDown * system.Horizon.Hours);
        var reach = unit.InitialOn ? unit.InitialOutput ?? double.PositiveInfinity : 0;
        ceilings = system.EachPeriod(t =>
        {
            var staying = (t > 0 ? unit.MayBeOn(t - 1, system.Horizon) : unit.InitialOn) ? reach + rampUp : 0;
            return reach = Math.Min(unit.MaxOutput[t], Math.Max(staying, t >= state.FirstStart ? unit.StartUpLimitAt(t) : 0));
        });
    }

    public static void Add(PowerSystem system, ThermalUnit unit, Switching state)
    {
        var rows = new ThermalRows(system, unit, state);
        for (var t = 0; t < system.Horizon.Periods; t++)
        {
            system.Model.SetIndicator(rows.outputs[t], rows.state.On[t]);
            if (rows.reserves[t] is { } reserve)
                system.Model.SetIndicator(reserve, rows.state.On[t]);
            rows.AddRunningCost(t);
            rows.AddCapacity(t);
            rows.AddFloor(t);
            if (t > 0)
                rows.AddRamps(t);
            else if (unit is { InitialOn: true, InitialOutput: { } initial })
                rows.AddFirstFall(initial);
        }
    }

    /// <summary>How far below the largest output a unit is held 0, 1, ... periods from a start or stop at this limit.</summary>
    private static List<double> Trajectory(double most, double limit, double ramp, int periods)
    {
        List<double> cuts = [];
        for (var reach = limit; reach < most && cuts.Count < Math.Min(periods, LongestTrajectory); reach += ramp)
            cuts.Add(most - reach);
        return cuts;
    }

    /// <summary>The trajectory of the starts in period t and before it. The one in the first period may have a limit of its own.</summary>
    private List<double> SinceStart(int t, int periods)
    {
        var cuts = Trajectory(ceilings[t], unit.StartUpLimit, rampUp, Math.Min(periods, t + 1));
        if (cuts.Count > t)
            cuts[t] = Math.Max(cuts[t] + unit.StartUpLimit - unit.StartUpLimitAt(0), 0);
        return cuts;
    }

    private void AddRunningCost(int t)
    {
        var (hours, on, output, least) = (system.Horizon.Hours, state.On[t], outputs[t], unit.MinOutput[t]);
        system.AddCost(on, hours * unit.NoLoadCost[t]);
        system.AddCost(output, hours * unit.LinearCost[t]);
        system.AddSquaredCost(output, hours * unit.QuadraticCost[t]);
        if (unit.Curve is not { } curve)
            return;
        system.AddCost(on, hours * curve.At(least, t));
        var pieces = curve.Pieces(least, unit.MaxOutput[t], t).ToList();
        if (pieces is [var only])
        {
            system.AddCost(output, hours * only.Slope);
            system.AddCost(on, -hours * only.Slope * least);
        }

        if (pieces.Count <= 1)
            return;

        // The curve is convex, so the pieces fill in order, and those above a start-up or shut-down limit are then empty.
        var total = Sum((output, 1), (on, -least));
        foreach (var (position, (from, to, slope)) in pieces.Index())
        {
            var piece = system.AddVariable(Names.Of("piece", unit.Name, t, position), 0, to - from);
            system.AddCost(piece, hours * slope);
            total.AddLinear(piece, -1);
            var starts = Trajectory(to, Math.Max(unit.StartUpLimitAt(t), from), 0, 1);
            var stops = Trajectory(to, Math.Max(unit.ShutDownLimit, from), 0, Math.Min(1, outputs.Length - 1 - t));
            if (starts.Count + stops.Count == 0)
                system.Model.SetIndicator(piece, on);
            else
                AddCeilings(kind => Names.Of($"{kind}Piece", unit.Name, t, position), () => Sum((piece, 1), (on, from - to)), t, starts, stops);
        }

        system.AddEqual(Names.Of("pieces", unit.Name, t), total, 0);
    }

    /// <summary>
    /// output + reserve ≤ most·on, less what a recent start or a coming stop takes away. A start i periods back and a stop j + 1 periods
    /// ahead exclude each other while i + j + 2 ≤ the least up time, and so may share a row. Only the nearest stop limits the reserve.
    /// </summary>
    private void AddCapacity(int t)
    {
        if (!unit.MayBeOn(t, system.Horizon))
            return;
        var (most, minUp) = (ceilings[t], state.MinUp);
        var starts = SinceStart(t, Math.Max(minUp - 1, 1));
        var stops = Trajectory(most, unit.ShutDownLimit, rampDown, Math.Min(minUp, outputs.Length - 1 - t));
        if (stops.Count > 1)
        {
            var row = Sum((outputs[t], 1), (state.On[t], -most));
            AddCeiling(Names.Of("windDown", unit.Name, t), row, t, starts.Take(minUp - stops.Count), stops);
        }

        if (minUp > 1 && SinceStart(t, minUp) is var whole && whole.Count > starts.Count)
            AddCeiling(Names.Of("windUp", unit.Name, t), Offered(t).AddLinear(state.On[t], -most), t, whole, []);
        var isImplied = reserves[t] is null
            && (stops.Count > 1 ? starts.Count + stops.Count <= minUp : starts.Count + stops.Count == 0 && most == unit.MaxOutput[t]);
        if (!isImplied)
            AddCeilings(kind => Names.Of(kind, unit.Name, t), () => Offered(t).AddLinear(state.On[t], -most), t, starts, [.. stops.Take(1)]);
    }

    /// <summary>output − downward reserve ≥ least·on.</summary>
    private void AddFloor(int t)
    {
        if (downReserves[t] is not { } reserve)
            return;
        system.Model.SetIndicator(reserve, state.On[t]);
        system.AddAtMost(Names.Of("floor", unit.Name, t), LessLowest(t).AddLinear(state.On[t], unit.MinOutput[t]), 0);
    }

    /// <summary>A run of one period both starts and stops, and takes the larger cut and not the sum. That needs two rows.</summary>
    private void AddCeilings(Func<string, string> name, Func<FunctionBuilder> row, int t, List<double> starts, List<double> stops)
    {
        if (state.MinUp == 1 && starts is [var start] && stops is [var stop])
        {
            AddCeiling(name("capacity"), row(), t, [start], [Math.Max(stop - start, 0)]);
            AddCeiling(name("lastCapacity"), row(), t, [Math.Max(start - stop, 0)], [stop]);
        }
        else
            AddCeiling(name("capacity"), row(), t, starts, stops);
    }

    private void AddCeiling(string name, FunctionBuilder row, int t, IEnumerable<double> starts, IEnumerable<double> stops)
    {
        foreach (var (back, cut) in starts.Index())
            row.AddLinear(state.Start[t - back], cut);
        foreach (var (ahead, cut) in stops.Index())
            row.AddLinear(state.Stop[t + 1 + ahead], cut);
        system.AddAtMost(name, row, 0);
    }

    /// <summary>
    /// Each change is held to its own limit in each of three cases: staying on (on − start = 1), starting, and stopping. A unit that stays
    /// on rises less when it is about to stop, and falls less when it has just started.
    /// </summary>
    private void AddRamps(int t)
    {
        var (on, start, stop) = (state.On[t], state.Start[t], state.Stop[t]);
        if (rampUp < ceilings[t] - unit.MinOutput[t - 1])
        {
            var rise = Offered(t).AddLinear(outputs[t - 1], -1).AddLinear(on, -rampUp)
                .AddLinear(start, rampUp - Math.Min(unit.StartUpLimit, unit.MaxOutput[t])).AddLinear(stop, unit.MinOutput[t - 1]);
            if (state.MinUp > 1 && t + 1 < outputs.Length && rampUp > unit.ShutDownLimit - unit.MinOutput[t - 1])
                rise.AddLinear(state.Stop[t + 1], rampUp - unit.ShutDownLimit + unit.MinOutput[t - 1]);
            system.AddAtMost(Names.Of("rampUp", unit.Name, t), rise, 0);
        }

        if (rampDown < ceilings[t - 1] - unit.MinOutput[t])
        {
            var fall = LessLowest(t).AddLinear(outputs[t - 1], 1).AddLinear(on, -rampDown)
                .AddLinear(start, rampDown + unit.MinOutput[t]).AddLinear(stop, -Math.Min(unit.ShutDownLimit, unit.MaxOutput[t - 1]));
            if (state.MinUp > 1 && rampDown > unit.StartUpLimitAt(t - 1) - unit.MinOutput[t])
                fall.AddLinear(state.Start[t - 1], rampDown - unit.StartUpLimitAt(t - 1) + unit.MinOutput[t]);
            system.AddAtMost(Names.Of("rampDown", unit.Name, t), fall, 0);
        }
    }

    private void AddFirstFall(double initial)
    {
        if (initial - rampDown > unit.MinOutput[0])
            system.AddAtMost(Names.Of("rampDown", unit.Name, 0), LessLowest(0).AddLinear(state.On[0], initial - rampDown), 0);
    }

    /// <summary>Minus the lowest output that it stands ready for.</summary>
    private FunctionBuilder LessLowest(int t) => downReserves[t] is { } reserve ? Sum((outputs[t], -1), (reserve, 1)) : Sum((outputs[t], -1));

    private FunctionBuilder Offered(int t) => reserves[t] is { } reserve ? Sum((outputs[t], 1), (reserve, 1)) : Sum((outputs[t], 1));
}
