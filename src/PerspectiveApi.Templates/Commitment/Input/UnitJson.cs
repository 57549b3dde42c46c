using System.Text.Json;
using PerspectiveApi.Formats.Json;
using PerspectiveApi.Formats.Text;
using PerspectiveApi.Templates.Parts;

namespace PerspectiveApi.Templates.Commitment.Input;

/// <summary>Reads the four kinds of unit from the template's JSON.</summary>
internal sealed class UnitJson(Intake intake, NameIndex buses, int busCount)
{
    private const double None = double.PositiveInfinity;

    private static readonly string[] ThermalFields =
    [
        "bus", "minOutput", "maxOutput", "available", "mustRun", "noLoadCost", "linearCost", "quadraticCost", "costCurve", "startUpCosts",
        "shutDownCost", "minUpHours", "minDownHours", "rampUp", "rampDown", "startUpLimit", "shutDownLimit", "maxReserve", "maxDownReserve",
        "initialOn", "initialHours", "initialOutput", "initialReserve", "initialStartUpLimit", "coldRestarts", "costFactor",
    ];

    private static readonly string[] HydroFields =
    [
        "bus", "minOutput", "maxOutput", "energyPerVolume", "inflow", "minVolume", "maxVolume", "initialVolume", "minFinalVolume", "maxSpill",
        "maxReserve", "maxDownReserve", "downstream", "delayHours", "inTransit",
    ];

    private static readonly string[] RenewableFields = ["bus", "minOutput", "maxOutput", "linearCost", "costFactor"];
    private static readonly string[] PointFields = ["output", "cost"];
    private static readonly string[] StartUpFields = ["hoursOff", "cost"];

    public List<ThermalUnit> ReadThermal(JsonInput? units) => new NameIndex("unit").ReadAny(units, ThermalFields, (name, fields) =>
    {
        var curve = fields.Optional("costCurve") is { } points ? ReadCurve(points) : null;
        var unit = new ThermalUnit(name)
        {
            MinOutput = Power(fields.Optional("minOutput")) ?? curve?.Points[0].Output ?? 0,
            MaxOutput = Power(curve is null ? fields.Required("maxOutput") : fields.Optional("maxOutput")) ?? curve!.Points[^1].Output,
            Available = fields.Optional("available")?.Booleans(intake.Periods) ?? 1,
            MustRun = fields.Optional("mustRun")?.Booleans(intake.Periods) ?? 0,
            NoLoadCost = fields.Optional("noLoadCost")?.Amounts(intake.Periods) ?? 0,
            LinearCost = fields.Optional("linearCost")?.Amounts(intake.Periods) ?? 0,
            QuadraticCost = fields.Optional("quadraticCost")?.Amounts(intake.Periods) ?? 0,
            Curve = curve,
            StartUpCosts = fields.Optional("startUpCosts") is { } costs ? ReadStartUpCosts(costs) : [],
            ShutDownCost = fields.Optional("shutDownCost")?.NotNegatives(intake.Periods, "A shut-down cost") ?? 0,
            ColdRestarts = fields.Optional("coldRestarts")?.Boolean() ?? false,
            MinUpHours = fields.Optional("minUpHours")?.NotNegative("A time") ?? 0,
            MinDownHours = fields.Optional("minDownHours")?.NotNegative("A time") ?? 0,
            RampUp = fields.Optional("rampUp")?.NotNegative("A ramp") ?? None,
            RampDown = fields.Optional("rampDown")?.NotNegative("A ramp") ?? None,
            StartUpLimit = fields.Optional("startUpLimit")?.NotNegative("A limit") ?? None,
            InitialStartUpLimit = fields.Optional("initialStartUpLimit")?.NotNegative("A limit"),
            ShutDownLimit = fields.Optional("shutDownLimit")?.NotNegative("A limit") ?? None,
            InitialOn = fields.Optional("initialOn")?.Boolean() ?? false,
            InitialHours = fields.Optional("initialHours")?.NotNegative("A time, whether on or off,") ?? None,
            InitialOutput = fields.Optional("initialOutput")?.NotNegative("An output"),
            InitialReserve = fields.Optional("initialReserve")?.NotNegative("A reserve") ?? 0,
        };

        // Outages often come with a largest output of 0 as well, which then limits nothing.
        var periods = Enumerable.Range(0, intake.Periods);
        double Largest(int t) => unit.Available[t] == 0 ? Math.Max(unit.MaxOutput[t], unit.MinOutput[t]) : unit.MaxOutput[t];
        return Admit(fields, unit.Available.Least == 0 ? unit with { MaxOutput = new Series([.. periods.Select(Largest)]) } : unit);
    });

    public List<HydroUnit> ReadHydro(JsonInput? units)
    {
        var index = new NameIndex("hydro unit");
        var read = index.ReadAny(units, HydroFields, (name, fields) => (Unit: ReadHydro(name, fields), Next: fields.Optional("downstream")));
        var river = read.ConvertAll(item => item.Next is { } next ? item.Unit with { Downstream = index.Find(next.Text(), next) } : item.Unit);

        // Each walk downstream ends at the sea, on an earlier walk, or on itself.
        var walks = new int?[river.Count];
        for (var source = 0; source < river.Count; source++)
        {
            int? at = source;
            for (; at is { } unit && walks[unit] is null; at = river[unit].Downstream)
                walks[unit] = source;
            if (at is { } met && walks[met] == source)
                throw read[met].Next!.Value.Error($"The water of the unit {Wording.Quote(river[met].Name)} flows back into its own reservoir.");
        }

        foreach (var upstream in river.FindAll(unit => unit.InTransit.Count > 0))
        {
            var below = river[upstream.Downstream!.Value];
            var inflow = Enumerable.Range(0, intake.Periods)
                .Select(t => below.Inflow[t] + upstream.InTransit.ElementAtOrDefault(t) / intake.Horizon.Hours);
            river[upstream.Downstream.Value] = below with { Inflow = new Series([.. inflow]) };
        }

        return river;
    }

    public List<RenewableUnit> ReadRenewable(JsonInput? units, NameIndex index) => index.ReadAny(units, RenewableFields, (name, fields) =>
        Admit(fields, new RenewableUnit(name)
        {
            MinOutput = Power(fields.Optional("minOutput")) ?? 0,
            MaxOutput = Power(fields.Required("maxOutput"))!.Value,
            LinearCost = fields.Optional("linearCost")?.Amounts(intake.Periods) ?? 0,
        }));

    public List<StorageUnit> ReadStorage(JsonInput? units) =>
        new NameIndex("unit").ReadAny(units, StorageJson.Fields, (name, fields) => Admit(fields, StorageJson.Read(name, fields, intake.Periods)));

    private CostCurve ReadCurve(JsonInput points) => points.Length == 0
        ? throw points.Error("A cost curve has at least one point.")
        : new CostCurve([.. points.Items().Select(item => item.Fields(PointFields))
            .Select(point => (point.Required("output").NotNegative("An output"), point.Required("cost").Amounts(intake.Periods)))]);

    /// <summary>A series in place of the tiers holds for any time off.</summary>
    private List<StartUpCost> ReadStartUpCosts(JsonInput costs)
    {
        if (costs.Kind == JsonValueKind.Number || (costs.Length > 0 && costs.Item(0).Kind == JsonValueKind.Number))
            return [new StartUpCost(0, Cost(costs))];
        return [.. costs.Items().Select(item => item.Fields(StartUpFields))
            .Select(tier => new StartUpCost(tier.Optional("hoursOff")?.NotNegative("A time") ?? 0, Cost(tier.Required("cost"))))];

        Series Cost(JsonInput field) => field.NotNegatives(intake.Periods, "A start-up cost");
    }

    private HydroUnit ReadHydro(string name, JsonFields fields)
    {
        if (fields.Optional("downstream") is null && fields.Optional("delayHours") is { } delay && delay.Number() > 0)
            throw delay.Error($"The unit {Wording.Quote(name)} has a delay, but no 'downstream' for its water to reach.");
        if (fields.Optional("downstream") is null && fields.Optional("inTransit") is { Length: > 0 } water)
            throw water.Error($"The unit {Wording.Quote(name)} has water in transit, but no 'downstream' for it to reach.");
        return Admit(fields, new HydroUnit(name)
        {
            MinOutput = Power(fields.Optional("minOutput")) ?? 0,
            MaxOutput = Power(fields.Required("maxOutput"))!.Value,
            EnergyPerVolume = fields.Optional("energyPerVolume")?.Positive("The energy in a unit of volume") ?? 1,
            Inflow = fields.Optional("inflow")?.Amounts(intake.Periods) ?? 0,
            MinVolume = fields.Optional("minVolume")?.NotNegative("A volume") ?? 0,
            MaxVolume = fields.Optional("maxVolume")?.NotNegative("A volume") ?? None,
            InitialVolume = fields.Required("initialVolume").NotNegative("A volume"),
            MinFinalVolume = fields.Optional("minFinalVolume")?.NotNegative("A volume") ?? 0,
            MaxSpill = fields.Optional("maxSpill")?.NotNegative("A spill") ?? None,
            DelayHours = fields.Optional("delayHours")?.NotNegative("A time") ?? 0,
            InTransit = [.. fields.Optional("inTransit")?.Items().Select(volume => volume.NotNegative("A volume")) ?? []],
        });
    }

    /// <summary>Adds the fields that the kinds share, and checks the whole.</summary>
    private T Admit<T>(JsonFields fields, T unit)
        where T : Unit
    {
        var holdsReserve = unit is not RenewableUnit;
        var whole = (Unit)unit with
        {
            Bus = ReadBus(fields),
            MaxReserve = holdsReserve ? Power(fields.Optional("maxReserve")) ?? None : 0,
            MaxDownReserve = holdsReserve ? Power(fields.Optional("maxDownReserve")) ?? None : 0,
        };
        var admitted = intake.Admit((T)whole, fields, field => field);
        return unit is ThermalUnit or RenewableUnit && fields.Optional("costFactor") is { } factor
            ? (T)admitted.WithCostsTimes(factor.NotNegatives(intake.Periods, "A factor"))
            : admitted;
    }

    private int ReadBus(JsonFields fields) =>
        (busCount > 1 ? fields.Required("bus") : fields.Optional("bus")) is { } bus ? buses.Find(bus.Text(), bus) : 0;

    private Series? Power(JsonInput? field) => field?.NotNegatives(intake.Periods, "An output or reserve");
}
