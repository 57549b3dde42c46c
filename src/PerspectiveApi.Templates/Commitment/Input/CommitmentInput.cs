namespace PerspectiveApi.Templates.Commitment.Input;

/// <summary>A unit commitment problem as the user stated it, checked. Power is in MW, time in hours, and a price is for one MWh.</summary>
/// <param name="Buses">A problem without a network has one, with no name.</param>
internal sealed record CommitmentInput(string? Name, Horizon Horizon, IReadOnlyList<Bus> Buses)
{
    public IReadOnlyList<ThermalUnit> Thermal { get; init; } = [];

    public IReadOnlyList<HydroUnit> Hydro { get; init; } = [];

    public IReadOnlyList<RenewableUnit> Renewable { get; init; } = [];

    public IReadOnlyList<StorageUnit> Storage { get; init; } = [];

    public IReadOnlyList<Line> Lines { get; init; } = [];

    public IReadOnlyList<Outage> Outages { get; init; } = [];

    public Series Reserve { get; init; }

    public Series DownReserve { get; init; }

    /// <summary>Null when all demand must be met.</summary>
    public Series? SheddingCost { get; init; }

    /// <summary>Null when no more than the demand may be produced.</summary>
    public Series? SurplusCost { get; init; }

    /// <summary>For a MW that is missing for an hour, in either direction. Null when all reserve must be held.</summary>
    public Series? ReserveShortfallCost { get; init; }

    /// <summary>The futures that share one commitment. None when there is only the problem's own.</summary>
    public IReadOnlyList<Scenario> Scenarios { get; init; } = [];

    /// <summary>In one of the <see cref="Cases"/>, the scenario that it stands for.</summary>
    public Scenario? Scenario { get; private init; }

    public double Probability => Scenario?.Probability ?? 1;

    /// <summary>The system as it is in each scenario; without scenarios, itself alone.</summary>
    public IEnumerable<CommitmentInput> Cases => Scenarios.Count == 0
        ? [this]
        : Scenarios.Select(scenario => this with { Buses = scenario.Buses, Renewable = scenario.Renewable, Scenarios = [], Scenario = scenario });

    public IEnumerable<Unit> Units => [.. Thermal, .. Hydro, .. Renewable, .. Storage];
}

/// <param name="Buses">All of them, with this scenario's demands.</param>
/// <param name="Renewable">All of them, with this scenario's ranges.</param>
internal sealed record Scenario(string Name, double Probability, IReadOnlyList<Bus> Buses, IReadOnlyList<RenewableUnit> Renewable);

internal sealed record Bus(string? Name, Series Demand);

/// <param name="Limit">In either direction; infinite for none.</param>
/// <param name="EmergencyLimit">The same after the loss of another line.</param>
internal sealed record Line(string Name, int From, int To, double Reactance, Series Limit, Series EmergencyLimit);
