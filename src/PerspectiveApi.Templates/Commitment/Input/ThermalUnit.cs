namespace PerspectiveApi.Templates.Commitment.Input;

/// <summary>A unit that is on or off in each period. Running costs and ramps are for one hour.</summary>
internal sealed record ThermalUnit(string Name) : Unit(Name)
{
    public Series Available { get; init; } = 1;

    public Series MustRun { get; init; }

    public Series NoLoadCost { get; init; }

    public Series LinearCost { get; init; }

    public Series QuadraticCost { get; init; }

    public CostCurve? Curve { get; init; }

    /// <summary>From hot to cold.</summary>
    public IReadOnlyList<StartUpCost> StartUpCosts { get; init; } = [];

    /// <summary>Whether, as in pglib-uc, a unit that was off at first gets a warmer cost only from the hour at which the next tier begins.</summary>
    public bool ColdRestarts { get; init; }

    /// <summary>Paid in the first period after a run.</summary>
    public Series ShutDownCost { get; init; }

    public double MinUpHours { get; init; }

    public double MinDownHours { get; init; }

    public double RampUp { get; init; } = double.PositiveInfinity;

    public double RampDown { get; init; } = double.PositiveInfinity;

    public double StartUpLimit { get; init; } = double.PositiveInfinity;

    /// <summary>Takes the place of <see cref="StartUpLimit"/> for a start in the first period.</summary>
    public double? InitialStartUpLimit { get; init; }

    public double ShutDownLimit { get; init; } = double.PositiveInfinity;

    public bool InitialOn { get; init; }

    /// <summary>How long it has been on, or off, when the horizon begins.</summary>
    public double InitialHours { get; init; } = double.PositiveInfinity;

    public double? InitialOutput { get; init; }

    /// <summary>The reserve that it held in the period before the horizon, which counts against its shut-down limit.</summary>
    public double InitialReserve { get; init; }

    /// <summary>The periods for which it must stay as it was before the horizon.</summary>
    public int HeldPeriods(Horizon horizon) => Math.Max(
        horizon.PeriodsOf((InitialOn ? MinUpHours : MinDownHours) - InitialHours),
        InitialOn && InitialOutput + InitialReserve > ShutDownLimit * (1 + Horizon.Rounding) ? 1 : 0);

    public bool MustBeOn(int period, Horizon horizon) => MustRun[period] != 0 || (InitialOn && period < HeldPeriods(horizon));

    public bool MayBeOn(int period, Horizon horizon) => Available[period] != 0 && (InitialOn || period >= HeldPeriods(horizon));

    /// <summary>The cost of an hour at this output, less the no-load cost.</summary>
    public double ProductionCost(double output, int period) =>
        (LinearCost[period] + QuadraticCost[period] * output) * output + (Curve?.At(output, period) ?? 0);

    /// <summary>The position of the start-up cost that applies after so long off.</summary>
    public int TierAfter(double hoursOff)
    {
        var (first, last) = (0, StartUpCosts.Count - 1);
        while (first < last)
        {
            var middle = (first + last + 1) / 2;
            (first, last) = StartUpCosts[middle].HoursOff <= hoursOff * (1 + Horizon.Rounding) ? (middle, last) : (first, middle - 1);
        }

        return first;
    }

    /// <summary>The cost of a start in a period, if the unit has never run since the horizon began.</summary>
    public double ColdestStartAt(int period, Horizon horizon) => StartUpCostAfter(period * horizon.Hours + (InitialOn ? 0 : InitialHours), period);

    public double StartUpCostAt(int period, double hoursOff, Horizon horizon) =>
        ColdRestarts && !InitialOn && TierAfter((period + 1) * horizon.Hours) <= TierAfter(hoursOff)
            ? ColdestStartAt(period, horizon) : StartUpCostAfter(hoursOff, period);

    public double StartUpLimitAt(int period) => period == 0 ? InitialStartUpLimit ?? StartUpLimit : StartUpLimit;

    public override Unit WithCostsTimes(Series factor) => this with
    {
        NoLoadCost = NoLoadCost.Times(factor),
        LinearCost = LinearCost.Times(factor),
        QuadraticCost = QuadraticCost.Times(factor),
        Curve = Curve is null ? null : new CostCurve([.. Curve.Points.Select(point => (point.Output, point.Cost.Times(factor)))]),
        StartUpCosts = [.. StartUpCosts.Select(tier => tier with { Cost = tier.Cost.Times(factor) })],
        ShutDownCost = ShutDownCost.Times(factor),
    };

    protected override IEnumerable<Fault> Faults(Horizon horizon) =>
        CurveFaults().Concat(base.Faults(horizon)).Concat(CostFaults()).Concat(LimitFaults(horizon)).Concat(StateFaults(horizon));

    private double StartUpCostAfter(double hoursOff, int period) => StartUpCosts.Count == 0 ? 0 : StartUpCosts[TierAfter(hoursOff)].Cost[period];

    private IEnumerable<Fault> CurveFaults()
    {
        if (Curve?.FindFault(MinOutput.Least, MaxOutput.Most) is { } cause)
            yield return new("costCurve", cause);
    }

    private IEnumerable<Fault> CostFaults()
    {
        if (QuadraticCost.Least < 0)
            yield return new("quadraticCost", $"has a concave cost: its quadratic cost is {QuadraticCost.Least}, and must be 0 or more");
        foreach (var (hot, cold) in StartUpCosts.Zip(StartUpCosts.Skip(1)))
        {
            if (cold.HoursOff <= hot.HoursOff)
                yield return new("startUpCosts", $"has a start-up cost for {cold.HoursOff} hours off after one for {hot.HoursOff}; they must rise");
            var periods = Math.Max(hot.Cost.Length, cold.Cost.Length);
            foreach (var t in Enumerable.Range(0, periods).Where(t => cold.Cost[t] < hot.Cost[t]))
            {
                var when = periods > 1 ? $" in period {t + 1}" : "";
                yield return new("startUpCosts", $"has a start-up cost that falls with the time off{when}, from {hot.Cost[t]} to {cold.Cost[t]}");
            }
        }
    }

    private IEnumerable<Fault> LimitFaults(Horizon horizon)
    {
        var (least, most) = (MinOutput.Least, MaxOutput.Most);
        if (StartUpLimit < least)
            yield return new("startUpLimit", $"could never start: its start-up limit of {StartUpLimit} is below its least output of {least}");
        if (ShutDownLimit < least)
            yield return new("shutDownLimit", $"could never stop: its shut-down limit of {ShutDownLimit} is below its least output of {least}");
        if (!InitialOn && InitialOutput > 0)
            yield return new("initialOutput", $"is off at first, but has an initial output of {InitialOutput}");
        if (InitialReserve > 0 && !(InitialOn && InitialOutput is not null))
            yield return new("initialReserve", $"has an initial reserve of {InitialReserve}, but is not on at first with an initial output");
        if (InitialReserve > most)
            yield return new("initialReserve", $"has an initial reserve of {InitialReserve}, above its largest output of {most}");
        var derating = double.IsFinite(RampDown) ? RampDown * horizon.Hours : 0; // Its limit may have fallen as the horizon began.
        if (InitialOn && (InitialOutput < least || InitialOutput > most + derating))
            yield return new("initialOutput", $"is on at first with an initial output of {InitialOutput}, outside its range of {least} to {most}");
    }

    private IEnumerable<Fault> StateFaults(Horizon horizon)
    {
        if (InitialHours <= 0)
            yield return new("initialHours", $"has been {(InitialOn ? "on" : "off")} for 0 hours at first; that time must be above 0");
        foreach (var t in Enumerable.Range(0, horizon.Periods).Where(t => MustBeOn(t, horizon) && !MayBeOn(t, horizon)))
        {
            yield return (MustRun[t] != 0, Available[t] != 0) switch
            {
                (true, false) => new("mustRun", $"must run in period {t + 1}, when it is not available"),
                (true, true) => new("mustRun", $"must run in period {t + 1}, but its initial state and least down time keep it off until later"),
                _ => new("available", $"is not available in period {t + 1}, but its least up time or shut-down limit keeps it on from the start"),
            };
        }
    }
}

/// <summary>What a start costs after at least so long off.</summary>
internal readonly record struct StartUpCost(double HoursOff, Series Cost);
