using PerspectiveApi.Formats.Json;
using PerspectiveApi.Formats.Text;
using PerspectiveApi.Templates.Own;
using PerspectiveApi.Templates.Parts;

namespace PerspectiveApi.Templates.Sensors;

/// <summary>A sensor placement problem as the user stated it, checked.</summary>
/// <param name="Length">What the sensors must cover together.</param>
internal sealed record SensorInput(string? Name, double Length, List<Sensor> Sensors, DesignLimits Limits)
{
    private static readonly string[] Fields = ["type", "name", "length", "sensors", "maxSensors", "budget", "groups"];
    private static readonly string[] SensorFields = ["fixedCost", "linearCost", "quadraticCost", "minCoverage", "maxCoverage"];

    public static SensorInput Read(JsonInput problem, WarningList warnings)
    {
        var fields = OwnRules.FieldsOf(problem, Fields);
        var length = fields.Optional("length")?.Amount() ?? 1;
        if (length <= 0)
            throw fields.Required("length").Error($"The length must be above 0, but is {length}.");
        var index = new NameIndex("sensor");
        var sensors = index.Read(fields.Required("sensors"), SensorFields, ReadSensor);
        return new SensorInput(fields.Title(), length, sensors, DesignLimits.Read(fields, "sensors", "maxSensors", index));

        Sensor ReadSensor(string name, JsonFields sensor)
        {
            var least = sensor.Optional("minCoverage")?.NotNegative("A coverage") ?? 0;
            var most = sensor.Optional("maxCoverage")?.NotNegative("A coverage") ?? length;
            if (least > most)
                warnings.AddForcedOff(name, least, most, sensor.Required("minCoverage").Path);
            return new Sensor(name, Costs.Read(sensor), least, most);
        }
    }
}

internal readonly record struct Sensor(string Name, Costs Costs, double MinCoverage, double MaxCoverage);
