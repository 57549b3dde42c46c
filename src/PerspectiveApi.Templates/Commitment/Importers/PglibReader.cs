using PerspectiveApi.Formats.Json;
using PerspectiveApi.Formats.Text;
using PerspectiveApi.Templates.Commitment.Input;
using PerspectiveApi.Templates.Parts;

namespace PerspectiveApi.Templates.Commitment.Importers;

/// <summary>Reads the JSON of pglib-uc. Its ramps act on the output above the least, and so also bound a start and a stop.</summary>
internal sealed class PglibReader(Intake intake, bool hasReserve, WarningList warnings)
{
    private static readonly string[] Fields = ["time_periods", "demand", "reserves", "thermal_generators", "renewable_generators"];

    private static readonly string[] ThermalFields =
    [
        "name", "must_run", "power_output_minimum", "power_output_maximum", "ramp_up_limit", "ramp_down_limit", "ramp_startup_limit",
        "ramp_shutdown_limit", "time_up_minimum", "time_down_minimum", "power_output_t0", "unit_on_t0", "time_up_t0", "time_down_t0",
        "startup", "piecewise_production",
    ];

    private static readonly string[] RenewableFields = ["name", "power_output_minimum", "power_output_maximum"];
    private static readonly string[] StartUpFields = ["lag", "cost"];
    private static readonly string[] PointFields = ["mw", "cost"];

    /// <summary>Whether a field at the top of a document shows it to have this layout.</summary>
    public static bool IsMark(string field) => field is "time_periods" or "thermal_generators";

    public static Problem Read(JsonInput document)
    {
        var (fields, warnings) = (document.Fields(Fields), new WarningList());
        var periods = (int)fields.Required("time_periods").WholeNumber(1, Horizon.MostPeriods);
        var intake = new Intake(new Horizon(periods, 1), fields.Required("time_periods").Path);
        var reserve = fields.Optional("reserves")?.NotNegatives(periods, "A reserve") ?? 0;
        var reader = new PglibReader(intake, reserve.Most > 0, warnings);
        var input = new CommitmentInput(null, intake.Horizon, [new Bus(null, fields.Required("demand").Amounts(periods))])
        {
            Reserve = reserve,
            Thermal = new NameIndex("unit").Read(fields.Required("thermal_generators"), ThermalFields, reader.ReadThermal),
            Renewable = new NameIndex("unit").ReadAny(fields.Optional("renewable_generators"), RenewableFields, reader.ReadRenewable),
        };
        return new CommitmentProblem(input, warnings.Build());
    }

    private static string FieldOf(string field, bool isOn) => field switch
    {
        "minOutput" => "power_output_minimum",
        "costCurve" => "piecewise_production",
        "startUpCosts" => "startup",
        "startUpLimit" => "ramp_startup_limit",
        "shutDownLimit" => "ramp_shutdown_limit",
        "initialOutput" => "power_output_t0",
        "initialHours" => isOn ? "time_up_t0" : "time_down_t0",
        _ => "must_run",
    };

    private ThermalUnit ReadThermal(string name, JsonFields fields)
    {
        CheckName(name, fields);
        var (isOn, points) = (fields.Required("unit_on_t0").WholeNumber(0, 1) == 1, fields.Required("piecewise_production"));
        if (fields.Optional(FieldOf("initialHours", !isOn)) is { } other && other.Number() != 0)
            throw other.Error($"The unit {Wording.Quote(name)} is {(isOn ? "on" : "off")} at first, so this must be 0, but is {other.Number()}.");
        if (points.Length == 0)
            throw points.Error("A cost curve has at least one point.");
        var (least, rampUp, rampDown) = (Size("power_output_minimum"), Size("ramp_up_limit"), Size("ramp_down_limit"));
        var unit = new ThermalUnit(name)
        {
            MinOutput = least,
            MaxOutput = Size("power_output_maximum"),
            MustRun = (double)fields.Required("must_run").WholeNumber(0, 1),
            Curve = new CostCurve([.. points.Items().Select(item => item.Fields(PointFields))
                .Select(point => (point.Required("mw").NotNegative("An output"), (Series)point.Required("cost").Amount()))]),
            StartUpCosts = [.. fields.Required("startup").Items().Select(item => item.Fields(StartUpFields))
                .Select(tier => new StartUpCost(tier.Required("lag").NotNegative("A time"), tier.Required("cost").NotNegative("A start-up cost")))],
            ColdRestarts = true,
            MinUpHours = Size("time_up_minimum"),
            MinDownHours = Size("time_down_minimum"),
            RampUp = rampUp,
            RampDown = rampDown,
            StartUpLimit = Math.Min(Size("ramp_startup_limit"), least + rampUp),
            ShutDownLimit = Math.Min(Size("ramp_shutdown_limit"), least + rampDown),
            InitialOn = isOn,
            InitialHours = Size(FieldOf("initialHours", isOn)),
            InitialOutput = Size("power_output_t0"),
        };
        unit = UnreachableLimits.AsLeastTimes(unit);
        warnings.CheckFirstTier(unit, fields.Required("startup").Path);
        if (hasReserve && unit.ShutDownLimit < Math.Min(Size("ramp_shutdown_limit"), unit.MaxOutput[0]))
            warnings.AddStricterStop(unit, fields.Required("ramp_down_limit").Path);
        return intake.Admit(unit, fields, field => FieldOf(field, isOn));

        double Size(string field) => fields.Required(field).NotNegative("An output, ramp or time");
    }

    private RenewableUnit ReadRenewable(string name, JsonFields fields)
    {
        CheckName(name, fields);
        var unit = new RenewableUnit(name)
        {
            MinOutput = fields.Required("power_output_minimum").NotNegatives(intake.Periods, "An output"),
            MaxOutput = fields.Required("power_output_maximum").NotNegatives(intake.Periods, "An output"),
        };
        return intake.Admit(unit, fields, _ => "power_output_minimum");
    }

    private void CheckName(string key, JsonFields fields)
    {
        if (fields.Optional("name") is { } name && name.Text() != key)
            warnings.Add(ImportWarnings.Unused, $"The unit goes by its key {Wording.Quote(key)}, and not by this name.", name.Path);
    }
}
