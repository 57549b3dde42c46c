namespace PerspectiveApi.Templates.Commitment.Input;

/// <summary>A battery or a pumped store. Its power is measured at the bus and its energy in the store. Its largest output is its discharge.</summary>
internal sealed record StorageUnit(string Name) : Unit(Name)
{
    public double Capacity { get; init; }

    public double MinEnergy { get; init; }

    public Series MaxCharge { get; init; }

    /// <summary>The least while it charges at all.</summary>
    public double MinCharge { get; init; }

    /// <summary>The least while it discharges at all.</summary>
    public double MinDischarge { get; init; }

    public double ChargeEfficiency { get; init; } = 1;

    public double DischargeEfficiency { get; init; } = 1;

    /// <summary>The share of its energy that it loses in an hour.</summary>
    public double SelfDischarge { get; init; }

    /// <summary>Null when a cyclic unit may begin at any level.</summary>
    public double? InitialEnergy { get; init; }

    public double MinFinalEnergy { get; init; }

    public double MaxFinalEnergy { get; init; } = double.PositiveInfinity;

    /// <summary>Whether it ends at the level at which it began.</summary>
    public bool Cyclic { get; init; }

    public Series ChargeCost { get; init; }

    public Series DischargeCost { get; init; }

    public override double Room(int period) => MaxOutput[period] + MaxCharge[period];

    public override Unit WithCostsTimes(Series factor) =>
        this with { ChargeCost = ChargeCost.Times(factor), DischargeCost = DischargeCost.Times(factor) };

    /// <summary>The range of its energy at the end of a period.</summary>
    public (double Least, double Most) EnergyRange(int period, Horizon horizon) =>
        period < horizon.Periods - 1 ? (MinEnergy, Capacity)
        : Cyclic && InitialEnergy is { } initial ? (initial, initial)
        : (Math.Max(MinEnergy, MinFinalEnergy), Math.Min(Capacity, MaxFinalEnergy));

    protected override IEnumerable<Fault> Faults(Horizon horizon) => PowerFaults().Concat(LevelFaults());

    private IEnumerable<Fault> PowerFaults()
    {
        if (ChargeEfficiency > 1)
            yield return new("chargeEfficiency", $"has a charge efficiency of {ChargeEfficiency}; it is a share of at most 1, such as 0.9 for 90%");
        if (DischargeEfficiency > 1)
            yield return new("dischargeEfficiency", $"has a discharge efficiency of {DischargeEfficiency}; it is a share of at most 1");
        if (SelfDischarge >= 1)
            yield return new("selfDischarge", $"has a self-discharge of {SelfDischarge}; it is the share that an hour loses, and is below 1");
        if (MinCharge > MaxCharge.Most && MaxCharge.Most > 0)
            yield return new("minCharge", $"has a least charge of {MinCharge}, above its largest charge of {MaxCharge.Most}");
        if (MinDischarge > MaxOutput.Most && MaxOutput.Most > 0)
            yield return new("minDischarge", $"has a least discharge of {MinDischarge}, above its largest discharge of {MaxOutput.Most}");
    }

    private IEnumerable<Fault> LevelFaults()
    {
        if (MinEnergy > Capacity)
            yield return new("minEnergy", $"has a least energy of {MinEnergy}, above its capacity of {Capacity}");
        if (InitialEnergy < MinEnergy || InitialEnergy > Capacity)
            yield return new("initialEnergy", $"has an initial energy of {InitialEnergy}, outside its range of {MinEnergy} to {Capacity}");
        if (MinFinalEnergy > Capacity)
            yield return new("minFinalEnergy", $"has a least final energy of {MinFinalEnergy}, above its capacity of {Capacity}");
        if (MaxFinalEnergy < Math.Max(MinEnergy, MinFinalEnergy))
            yield return new("maxFinalEnergy", $"must end with at most {MaxFinalEnergy} MWh, and at least {Math.Max(MinEnergy, MinFinalEnergy)}");
        if (Cyclic && (InitialEnergy < MinFinalEnergy || InitialEnergy > MaxFinalEnergy))
            yield return new("cyclic", $"must end at its initial energy of {InitialEnergy}, which its limits on the final energy rule out");
    }
}
