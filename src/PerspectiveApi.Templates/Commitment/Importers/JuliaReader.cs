using System.Text.Json;
using PerspectiveApi.Formats.Json;
using PerspectiveApi.Formats.Text;
using PerspectiveApi.Modeling.Input;
using PerspectiveApi.Templates.Commitment.Input;
using PerspectiveApi.Templates.Parts;

namespace PerspectiveApi.Templates.Commitment.Importers;

/// <summary>Reads the 2020 layout of UnitCommitment.jl. Its ramps act on the output above the least, and so also bound a start and a stop.</summary>
internal sealed class JuliaReader(Intake intake, NameIndex buses, bool hasReserve, WarningList warnings)
{
    private const double DefaultPenalty = 1000;
    private const double None = double.PositiveInfinity;

    private const string Time = "Time (h)", Penalty = "Power balance penalty ($/MW)", Load = "Load (MW)", Spinning = "Spinning (MW)";
    private const string Outputs = "Production cost curve (MW)", Costs = "Production cost curve ($)";
    private const string Delays = "Startup delays (h)", StartUpCosts = "Startup costs ($)";
    private const string MinUp = "Minimum uptime (h)", MinDown = "Minimum downtime (h)";
    private const string RampUp = "Ramp up limit (MW)", RampDown = "Ramp down limit (MW)";
    private const string StartUpLimit = "Startup limit (MW)", ShutDownLimit = "Shutdown limit (MW)";
    private const string InitialStatus = "Initial status (h)", InitialPower = "Initial power (MW)";
    private const string MustRun = "Must run?", GivesReserve = "Provides spinning reserves?";
    private const string Source = "Source bus", Target = "Target bus", Susceptance = "Susceptance (S)", FlowLimit = "Normal flow limit (MW)";
    private const string EmergencyLimit = "Emergency flow limit (MW)", Lines = "Transmission lines";
    private const string Contingencies = "Contingencies", LostLines = "Affected lines", LostUnits = "Affected generators";

    private static readonly string[] UnsupportedSections = ["Price-sensitive loads"];
    private static readonly string[] Fields =
        ["LICENSE", "SOURCE", "Parameters", "Buses", "Generators", "Reserves", Lines, Contingencies, .. UnsupportedSections];

    private static readonly string[] UnitFields =
    [
        "Bus", Outputs, Costs, Delays, StartUpCosts, MinUp, MinDown, RampUp, RampDown, StartUpLimit, ShutDownLimit, InitialStatus, InitialPower,
        MustRun, GivesReserve,
    ];

    private static readonly string[] UnusedLineFields = ["Reactance (ohms)", "Flow limit penalty ($/MW)"];
    private static readonly string[] LineFields = [Source, Target, Susceptance, FlowLimit, EmergencyLimit, .. UnusedLineFields];

    /// <summary>Whether a field at the top of a document shows it to have this layout.</summary>
    public static bool IsMark(string field) => field is "Parameters" or "Generators";

    public static Problem Read(JsonInput document)
    {
        var (fields, warnings) = (document.Fields(Fields), new WarningList());
        foreach (var section in UnsupportedSections)
        {
            if (fields.Optional(section) is { } given && given.Members().Any())
                throw Unsupported(given, $"the section '{section}'");
        }

        foreach (var (key, value) in fields.Required("Parameters").Members())
        {
            if (key is "Version" or "Time horizon (h)" or "Time step (min)")
                throw Unsupported(value, $"the later layouts of UnitCommitment.jl, which have '{key}'");
        }

        var parameters = fields.Required("Parameters").Fields([Time, Penalty]);
        var periods = (int)parameters.Required(Time).WholeNumber(1, Horizon.MostPeriods);
        var (intake, index) = (new Intake(new Horizon(periods, 1), parameters.Required(Time).Path), new NameIndex("bus"));
        var buses = index.Read(fields.Required("Buses"), [Load], (name, bus) => new Bus(intake.Count(name), bus.Required(Load).Amounts(periods)));
        var reserve = fields.Optional("Reserves")?.Fields([Spinning]).Optional(Spinning)?.NotNegatives(periods, "A reserve") ?? 0;
        var reader = new JuliaReader(intake, index, reserve.Most > 0, warnings);
        var lines = new NameIndex("line");
        var input = new CommitmentInput(null, intake.Horizon, buses)
        {
            Reserve = reserve,
            SheddingCost = parameters.Optional(Penalty)?.NotNegatives(periods, "A penalty") ?? DefaultPenalty,
            Thermal = new NameIndex("unit").Read(fields.Required("Generators"), UnitFields, reader.ReadUnit),
            Lines = lines.ReadAny(fields.Optional(Lines), LineFields, reader.ReadLine),
        };
        if (input.Lines.Count > 0)
        {
            var message = $"Lines keep strictly to their limits. These fields are not used: {string.Join(", ", UnusedLineFields)}.";
            warnings.Add(ImportWarnings.Differs, message, fields.Required(Lines).Path);
        }

        var outages = Outages.Of(input, ReadLostLines(fields.Optional(Contingencies), lines), [], fields.Optional(Lines) ?? document);
        return new CommitmentProblem(input with { Outages = outages }, warnings.Build());
    }

    private static Dictionary<int, JsonInput> ReadLostLines(JsonInput? contingencies, NameIndex lines)
    {
        var lost = new NameIndex("contingency").ReadAny(contingencies, [LostLines, LostUnits], (_, fields) =>
            fields.Optional(LostUnits) is { Length: > 0 } units ? throw Unsupported(units, "the loss of a generator")
            : fields.Optional(LostLines) is { Length: > 1 } several ? throw Unsupported(several, "the loss of several lines at once")
            : fields.Optional(LostLines)?.Items().ToList() ?? []);
        return lost.SelectMany(names => names).Select(name => (lines.Find(name.Text(), name), name)).DistinctBy(line => line.Item1).ToDictionary();
    }

    private static UnsupportedException Unsupported(JsonInput place, string feature) =>
        new(UnsupportedException.Model, $"This version does not read {feature}.", place.Path);

    private static string FieldOf(string field) => field switch
    {
        "minOutput" => Outputs,
        "costCurve" => Costs,
        "startUpCosts" => StartUpCosts,
        "startUpLimit" => StartUpLimit,
        "shutDownLimit" => ShutDownLimit,
        "initialOutput" => InitialPower,
        "initialHours" => InitialStatus,
        _ => MustRun,
    };

    /// <summary>Two lists of one length, side by side. The first holds sizes.</summary>
    private static List<(double, Series)> ReadPairs(JsonInput first, JsonInput second, Func<JsonInput, Series> readSecond)
    {
        if (first.Length == 0 || first.Length != second.Length)
            throw second.Error($"This list has {second.Length} numbers and {first.Path} has {first.Length}. They need as many, and at least one.");
        return [.. first.Items().Zip(second.Items(), (one, other) => one.Kind == JsonValueKind.Array
            ? throw Unsupported(one, "outputs or delays that change with time")
            : (one.NotNegative("An output or time"), readSecond(other)))];
    }

    private static List<StartUpCost> ReadStartUpCosts(JsonFields fields) => (fields.Optional(Delays), fields.Optional(StartUpCosts)) switch
    {
        (null, null) => [],
        (null, { Length: 1 } only) => [new StartUpCost(1, only.Item(0).NotNegative("A start-up cost"))],
        _ => ReadPairs(fields.Required(Delays), fields.Required(StartUpCosts), cost => cost.NotNegative("A start-up cost"))
            .ConvertAll(tier => new StartUpCost(tier.Item1, tier.Item2)),
    };

    private ThermalUnit ReadUnit(string name, JsonFields fields)
    {
        var curve = new CostCurve(ReadPairs(fields.Required(Outputs), fields.Required(Costs), cost => cost.Amounts(intake.Periods)));
        var (least, status, bus) = (curve.Points[0].Output, fields.Required(InitialStatus).Amount(), fields.Required("Bus"));
        var unit = new ThermalUnit(name)
        {
            Bus = buses.Find(bus.Text(), bus),
            MinOutput = least,
            MaxOutput = curve.Points[^1].Output,
            MustRun = fields.Optional(MustRun)?.Booleans(intake.Periods) ?? 0,
            Curve = curve,
            StartUpCosts = ReadStartUpCosts(fields),
            MinUpHours = Size(MinUp) ?? 1,
            MinDownHours = Size(MinDown) ?? 1,
            RampUp = Size(RampUp) ?? None,
            RampDown = Size(RampDown) ?? None,
            StartUpLimit = Math.Min(Size(StartUpLimit) ?? None, least + Size(RampUp) ?? None),
            ShutDownLimit = Math.Min(Size(ShutDownLimit) ?? None, least + Size(RampDown) ?? None),
            MaxReserve = fields.Optional(GivesReserve) is { } gives ? Series.Read(gives, intake.Periods, item => item.Boolean() ? None : 0) : None,
            InitialOn = status > 0,
            InitialHours = Math.Abs(status),
            InitialOutput = fields.Required(InitialPower).NotNegative("An output"),
        };

        // A start in the first hour is free of the ramp.
        var firstLimit = Math.Min(Size(StartUpLimit) ?? None, unit.MaxOutput[0]);
        unit = UnreachableLimits.AsLeastTimes(firstLimit > unit.StartUpLimit ? unit with { InitialStartUpLimit = firstLimit } : unit);
        warnings.CheckFirstTier(unit, fields.Owner.Path);
        if (hasReserve && unit.MaxReserve.Most > 0 && unit.ShutDownLimit < unit.MaxOutput[0])
            warnings.AddStricterStop(unit, fields.Owner.Path);
        return intake.Admit(unit, fields, FieldOf);

        double? Size(string field) => fields.Optional(field)?.NotNegative("A limit or time");
    }

    private Line ReadLine(string name, JsonFields fields)
    {
        var (from, to) = CommitmentJson.ReadEnds(fields.Required(Source), fields.Required(Target), buses);
        var limit = fields.Optional(FlowLimit)?.NotNegatives(intake.Periods, "A limit") ?? None;
        var emergency = fields.Optional(EmergencyLimit)?.NotNegatives(intake.Periods, "A limit") ?? None;
        return new Line(intake.Count(name), from, to, 1 / fields.Required(Susceptance).NotZero("A susceptance"), limit, emergency);
    }
}
