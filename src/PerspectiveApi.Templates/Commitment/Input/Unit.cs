using PerspectiveApi.Formats.Text;

namespace PerspectiveApi.Templates.Commitment.Input;

/// <summary>Something that feeds a bus.</summary>
internal abstract record Unit(string Name)
{
    public int Bus { get; init; }

    public Series MinOutput { get; init; }

    public Series MaxOutput { get; init; }

    public Series MaxReserve { get; init; } = double.PositiveInfinity;

    public Series MaxDownReserve { get; init; } = double.PositiveInfinity;

    /// <summary>How far its output can move while it runs.</summary>
    public virtual double Room(int period) => MaxOutput[period] - MinOutput[period];

    /// <summary>The same unit with each of its costs multiplied, period by period.</summary>
    public virtual Unit WithCostsTimes(Series factor) => this;

    /// <summary>The first way in which the unit's fields contradict each other. Every reader asks, and names the place in its own terms.</summary>
    public Fault? FindFault(Horizon horizon) =>
        Faults(horizon).FirstOrDefault() is { } fault ? fault with { Cause = $"The unit {Wording.Quote(Name)} {fault.Cause}." } : null;

    /// <summary>Each cause goes on from the unit's name.</summary>
    protected virtual IEnumerable<Fault> Faults(Horizon horizon) =>
        from t in Enumerable.Range(0, horizon.Periods)
        where MinOutput[t] > MaxOutput[t]
        select new Fault("minOutput", $"has a least output of {MinOutput[t]} in period {t + 1}, above its largest output of {MaxOutput[t]}");
}

/// <param name="Field">Its name in the template.</param>
internal sealed record Fault(string Field, string Cause);

internal sealed record RenewableUnit(string Name) : Unit(Name)
{
    public Series LinearCost { get; init; }

    public override Unit WithCostsTimes(Series factor) => this with { LinearCost = LinearCost.Times(factor) };
}

/// <summary>A reservoir and its turbine. Volumes are in any one unit, and flows in that unit for each hour.</summary>
internal sealed record HydroUnit(string Name) : Unit(Name)
{
    public double EnergyPerVolume { get; init; } = 1;

    public Series Inflow { get; init; }

    public double MinVolume { get; init; }

    public double MaxVolume { get; init; } = double.PositiveInfinity;

    public double InitialVolume { get; init; }

    public double MinFinalVolume { get; init; }

    public double MaxSpill { get; init; } = double.PositiveInfinity;

    /// <summary>The position of the hydro unit that its water flows to.</summary>
    public int? Downstream { get; init; }

    public double DelayHours { get; init; }

    /// <summary>What it released before the horizon, by the period of arrival. The reader has added it to the inflow downstream.</summary>
    public IReadOnlyList<double> InTransit { get; init; } = [];

    protected override IEnumerable<Fault> Faults(Horizon horizon)
    {
        foreach (var fault in base.Faults(horizon))
            yield return fault;
        if (MinVolume > MaxVolume)
            yield return new("minVolume", $"has a least volume of {MinVolume}, above its largest volume of {MaxVolume}");
        if (InitialVolume < MinVolume || InitialVolume > MaxVolume)
            yield return new("initialVolume", $"has an initial volume of {InitialVolume}, outside its range of {MinVolume} to {MaxVolume}");
        if (MinFinalVolume > MaxVolume)
            yield return new("minFinalVolume", $"has a least final volume of {MinFinalVolume}, above its largest volume of {MaxVolume}");
    }
}
