using PerspectiveApi.Formats.Json;
using PerspectiveApi.Templates.Parts;

namespace PerspectiveApi.Templates.Commitment.Input;

/// <summary>Reads the scenarios, each of which replaces some of the problem's own series.</summary>
internal sealed class ScenarioJson(CommitmentInput input, Intake intake, NameIndex buses, NameIndex renewables)
{
    /// <summary>How far from 1 the probabilities may add up, so that three of 0.333 pass.</summary>
    private const double Rounding = 2e-3;

    private static readonly string[] Fields = ["probability", "demand", "buses", "renewableUnits"];
    private static readonly string[] BusFields = ["demand"];
    private static readonly string[] UnitFields = ["minOutput", "maxOutput"];

    public List<Scenario> Read(JsonInput? field)
    {
        if (field is not { } owner || !owner.Members().Any())
            return [];
        intake.Repeat(owner.MemberCount, owner.Path);
        var scenarios = new NameIndex("scenario").Read(owner, Fields, Read);
        var total = scenarios.Sum(scenario => scenario.Probability);
        return Math.Abs(total - 1) <= Rounding
            ? scenarios.ConvertAll(scenario => scenario with { Probability = scenario.Probability / total })
            : throw owner.Error($"The probabilities of the scenarios add up to {total:g7}, and not to 1.");
    }

    private Scenario Read(string name, JsonFields fields) => name.Contains(',')
        ? throw fields.Owner.Error("The name of a scenario cannot have a comma, since it comes before other names in a variable's.")
        : new Scenario(name, fields.Required("probability").Positive("A probability"), ReadBuses(fields), ReadRenewable(fields));

    private Bus[] ReadBuses(JsonFields fields)
    {
        Bus[] own = [.. input.Buses];
        if (fields.Optional("demand") is { } demand)
        {
            own[0] = own[0].Name is null
                ? new Bus(null, demand.Amounts(intake.Periods))
                : throw demand.Error("The problem has 'buses', so a scenario gives its demand under 'buses' too.");
        }

        _ = new NameIndex("bus").ReadAny(fields.Optional("buses"), BusFields, (name, bus) =>
            own[buses.Find(name, bus.Owner)] = new Bus(name, bus.Required("demand").Amounts(intake.Periods)));
        return own;
    }

    private RenewableUnit[] ReadRenewable(JsonFields fields)
    {
        RenewableUnit[] own = [.. input.Renewable];
        _ = new NameIndex("renewable unit").ReadAny(fields.Optional("renewableUnits"), UnitFields, (name, range) =>
        {
            var position = renewables.Find(name, range.Owner);
            var unit = own[position] with
            {
                MinOutput = range.Optional("minOutput")?.NotNegatives(intake.Periods, "An output") ?? own[position].MinOutput,
                MaxOutput = range.Optional("maxOutput")?.NotNegatives(intake.Periods, "An output") ?? own[position].MaxOutput,
            };
            return own[position] = unit.FindFault(intake.Horizon) is { } fault ? throw range.Error(fault.Field, fault.Cause) : unit;
        });
        return own;
    }
}
