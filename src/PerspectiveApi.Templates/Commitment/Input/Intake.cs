using PerspectiveApi.Formats;
using PerspectiveApi.Formats.Json;
using PerspectiveApi.Formats.Text;

namespace PerspectiveApi.Templates.Commitment.Input;

/// <summary>
/// What every reader passes its items through. It checks the units, and refuses a problem that is too large before its model is built:
/// a few bytes can ask for thousands of periods.
/// </summary>
/// <param name="place">Where the input gives the number of periods.</param>
internal sealed class Intake(Horizon horizon, string place)
{
    private const long MostCoefficients = 20_000_000;

    private readonly HashSet<string> unitNames = [];
    private long coefficients;

    public Horizon Horizon => horizon;

    public int Periods => horizon.Periods;

    /// <summary>Counts a bus or a line, and gives its name back.</summary>
    public string Count(string name)
    {
        Add(20 + name.Length / 2);
        return name;
    }

    /// <param name="fieldOf">The input's own name for a field of the template.</param>
    public T Admit<T>(T unit, JsonFields fields, Func<string, string> fieldOf)
        where T : Unit =>
        Admit(unit, fault => fault.Field == "name" ? fields.Owner.Error(fault.Cause) : fields.Error(fieldOf(fault.Field), fault.Cause));

    public T Admit<T>(T unit, Func<Fault, Exception> refuse)
        where T : Unit
    {
        if (!unitNames.Add(Count(unit.Name)))
            throw refuse(new Fault("name", $"There is another unit named {Wording.Quote(unit.Name)}. Names are unique over all kinds of unit."));
        if (unit is ThermalUnit thermal)
        {
            var cooling = thermal.StartUpCosts is [_, .., var coldest] ? horizon.PeriodsOf(coldest.HoursOff) : 0;
            var parts = (long)thermal.StartUpCosts.Count + (thermal.Curve?.Points.Count ?? 0);
            Add(20 + (6 + unit.Name.Length / 8) * parts + horizon.PeriodsOf(thermal.MinUpHours) + horizon.PeriodsOf(thermal.MinDownHours) + cooling);
        }

        if (unit is StorageUnit)
            Add(20);
        return unit.FindFault(horizon) is { } fault ? throw refuse(fault) : unit;
    }

    /// <summary>Counts all that has passed once for each scenario.</summary>
    public void Repeat(int scenarios, string field)
    {
        if ((coefficients *= scenarios) > MostCoefficients)
            throw LimitErrors.At(field, $"With {scenarios} scenarios, the model would pass the limit of about {MostCoefficients:N0} coefficients.");
    }

    private void Add(long inEachPeriod)
    {
        if ((coefficients += inEachPeriod * Periods) > MostCoefficients)
            throw LimitErrors.At(place, $"Over {Periods} periods, the model would pass the limit of about {MostCoefficients:N0} coefficients.");
    }
}
