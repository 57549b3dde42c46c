using PerspectiveApi.Formats.Json;
using PerspectiveApi.Formats.Text;
using PerspectiveApi.Templates.Own;
using PerspectiveApi.Templates.Parts;

namespace PerspectiveApi.Templates.Commitment.Input;

/// <summary>Reads the template's JSON.</summary>
internal static class CommitmentJson
{
    private static readonly string[] Fields =
    [
        "type", "name", "periods", "periodMinutes", "demand", "reserve", "downReserve", "sheddingCost", "surplusCost", "reserveShortfallCost",
        "thermalUnits", "hydroUnits", "renewableUnits", "storageUnits", "buses", "lines", "lineOutages", "scenarios",
    ];

    private static readonly string[] BusFields = ["demand"];
    private static readonly string[] LineFields = ["from", "to", "reactance", "limit", "emergencyLimit", "outage"];

    /// <summary>Whether the template has such a field at its top.</summary>
    public static bool IsField(string name) => Fields.Contains(name) || OwnRules.Fields.Contains(name);

    public static CommitmentInput Read(JsonInput problem)
    {
        var fields = OwnRules.FieldsOf(problem, Fields);
        var periods = (int)fields.Required("periods").WholeNumber(1, Horizon.MostPeriods);
        var intake = new Intake(new Horizon(periods, ReadMinutes(fields.Optional("periodMinutes")) / 60), fields.Required("periods").Path);
        var index = new NameIndex("bus");
        var buses = index.ReadAny(
            fields.Optional("buses"), BusFields, (name, bus) => new Bus(intake.Count(name), bus.Optional("demand")?.Amounts(periods) ?? 0));
        if (buses.Count == 0)
            buses.Add(new Bus(null, fields.Required("demand").Amounts(periods)));
        else if (fields.Optional("demand") is { } demand)
            throw demand.Error("A problem with 'buses' has its demand at each bus, and none of its own.");

        var units = new UnitJson(intake, index, buses.Count);
        var renewables = new NameIndex("renewable unit");
        List<JsonInput?> outages = [];
        var input = new CommitmentInput(fields.Title(), intake.Horizon, buses)
        {
            Reserve = fields.Optional("reserve")?.NotNegatives(periods, "A reserve") ?? 0,
            DownReserve = fields.Optional("downReserve")?.NotNegatives(periods, "A reserve") ?? 0,
            ReserveShortfallCost = fields.Optional("reserveShortfallCost")?.NotNegatives(periods, "A shortfall cost"),
            SheddingCost = fields.Optional("sheddingCost")?.NotNegatives(periods, "A shedding cost"),
            SurplusCost = fields.Optional("surplusCost")?.NotNegatives(periods, "A surplus cost"),
            Thermal = units.ReadThermal(fields.Optional("thermalUnits")),
            Hydro = units.ReadHydro(fields.Optional("hydroUnits")),
            Renewable = units.ReadRenewable(fields.Optional("renewableUnits"), renewables),
            Storage = units.ReadStorage(fields.Optional("storageUnits")),
            Lines = new NameIndex("line").ReadAny(fields.Optional("lines"), LineFields, (name, line) =>
            {
                var (from, to) = ReadEnds(line.Required("from"), line.Required("to"), index);
                var limit = line.Optional("limit")?.NotNegatives(periods, "A limit") ?? double.PositiveInfinity;
                var emergency = line.Optional("emergencyLimit") is { } given ? Series.Read(given, periods, ReadEmergencyLimit) : limit;
                outages.Add(line.Optional("outage"));
                return new Line(intake.Count(name), from, to, line.Required("reactance").NotZero("A reactance"), limit, emergency);
            }),
        };
        if (!input.Units.Any())
            throw problem.Error("There must be at least one unit, in thermalUnits, hydroUnits, renewableUnits or storageUnits.");
        input = input with { Scenarios = new ScenarioJson(input, intake, index, renewables).Read(fields.Optional("scenarios")) };
        return input with { Outages = ReadOutages(input, fields, outages) };
    }

    public static (int From, int To) ReadEnds(JsonInput from, JsonInput to, NameIndex buses) =>
        (buses.Find(from.Text(), from), buses.Find(to.Text(), to)) is var ends && ends.Item1 != ends.Item2
            ? ends
            : throw to.Error($"A line joins two different buses, but this starts and ends at {Wording.Quote(to.Text())}.");

    /// <param name="flags">Each line's own field.</param>
    private static List<Outage> ReadOutages(CommitmentInput input, JsonFields fields, List<JsonInput?> flags)
    {
        var byDefault = fields.Optional("lineOutages")?.Boolean() ?? false;
        var lines = Enumerable.Range(0, flags.Count);
        var asked = lines.Where(line => flags[line]?.Boolean() == true).ToDictionary(line => line, line => flags[line]!.Value);
        return Outages.Of(input, asked, lines.Where(line => byDefault && flags[line] is null), fields.Optional("lines") ?? fields.Owner);
    }

    /// <summary>Its default is the ordinary limit, so the largest number stands for none.</summary>
    private static double ReadEmergencyLimit(JsonInput field) =>
        field.NotNegative("A limit") is var limit && limit < Amounts.Largest ? limit : double.PositiveInfinity;

    private static double ReadMinutes(JsonInput? field) => field?.Number() switch
    {
        null => 60,
        double minutes and >= 0.01 and <= 1e6 => minutes,
        var minutes => throw field!.Value.Error($"A period lasts from 0.01 to 1,000,000 minutes, but this is {minutes}."),
    };
}
