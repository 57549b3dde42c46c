using PerspectiveApi.Modeling.Input;
using PerspectiveApi.Templates.Commitment;

namespace PerspectiveApi.Templates.Tests.Commitment;

/// <summary>Each bad case is an example with one piece of its text replaced.</summary>
public sealed class InputTests
{
    private const string Day = "unit-commitment.json", Grid = "three-buses.json", Mod = "four-hours.mod";
    private const string Pglib = "pglib-layout.json", Julia = "julia-layout.json", Stores = "storage.json", Winds = "wind-scenarios.json";

    [Theory]
    [InlineData(Day, "[0, 0, 0, 15", "[0, 0, 15", "$.renewableUnits.solar.maxOutput", "each of the 12 periods, but this list has 11")]
    [InlineData(Day, "\"minOutput\": 60", "\"minOutput\": 190", "$.thermalUnits.gas.minOutput", "'gas' has a least output of 190 in period 1")]
    [InlineData(Day, "0.04", "-0.04", "$.thermalUnits.gas.quadraticCost", "'gas' has a concave cost")]
    [InlineData(Day, "5650", "4400", "$.thermalUnits.diesel.costCurve", "at the output 45, the slope of its curve falls from 70 to 40")]
    [InlineData(Day, "\"output\": 70", "\"output\": 45", "$.thermalUnits.diesel.costCurve", "do not rise")]
    [InlineData(Day, "\"startUpCosts\": 150", "\"maxOutput\": 80", "$.thermalUnits.diesel.costCurve", "does not cover its range of 15 to 80")]
    [InlineData(Day, "2600", "1000", "$.thermalUnits.gas.startUpCosts", "falls with the time off")]
    [InlineData(Day, "\"startUpLimit\": 110", "\"startUpLimit\": 50", "$.thermalUnits.gas.startUpLimit", "could never start")]
    [InlineData(Day, "\"initialOn\": true", "\"initialOn\": false", "$.thermalUnits.coal.initialOutput", "'coal' is off at first")]
    [InlineData(Day, "190", "190, \"initialReserve\": 500", "$.thermalUnits.coal.initialReserve", "above its largest output")]
    [InlineData(Day, "190", "90", "$.thermalUnits.coal.initialOutput", "outside its range of 100 to 250")]
    [InlineData(Day, "\"initialHours\": 2", "\"initialHours\": 0", "$.thermalUnits.gas.initialHours", "above 0")]
    [InlineData(Day, "\"initialHours\": 2", "\"initialHours\": 2, \"mustRun\": true", "$.thermalUnits.gas.mustRun", "keep it off")]
    [InlineData(Day, "\"initialHours\": 30", "\"available\": false", "$.thermalUnits.coal.available", "keeps it on")]
    [InlineData(Day, "\"startUpCosts\": 150", "\"mustRun\": true", "$.thermalUnits.diesel.mustRun", "period 4, when it is not available")]
    [InlineData(Day, "\"initialVolume\": 600", "\"initialVolume\": 901", "$.hydroUnits['high lake'].initialVolume", "outside its range")]
    [InlineData(Day, "\"inflow\": 4", "\"downstream\": \"high lake\"", "$.hydroUnits['high lake'].downstream", "flows back")]
    [InlineData(Day, "\"inflow\": 4", "\"delayHours\": 4", "$.hydroUnits['mill pond'].delayHours", "no 'downstream'")]
    [InlineData(Day, "\"solar\"", "\"gas\"", "$.renewableUnits.gas", "another unit named 'gas'")]
    [InlineData(Day, "\"periodMinutes\": 120", "\"periodMinutes\": 0", "$.periodMinutes", "from 0.01")]
    [InlineData(Day, "\"type\": \"unit-commitment\",", "", "$.periods", "add \"type\": \"unit-commitment\"")]
    [InlineData(Day, "0.04", "[0.04, 0.05]", "$.thermalUnits.gas.quadraticCost", "each of the 12 periods")]
    [InlineData(Day, "5650", "[5650, 4400, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1]", "$.thermalUnits.diesel.costCurve", "from 70 to 40, in period 2")]
    [InlineData(Stores, "\"shutDownCost\": 200", "\"shutDownCost\": -1", "$.thermalUnits.gas.shutDownCost", "0 or more")]
    [InlineData(Stores, "0.95", "95", "$.storageUnits.battery.chargeEfficiency", "'battery' has a charge efficiency of 95")]
    [InlineData(Stores, "0.95", "0", "$.storageUnits.battery.chargeEfficiency", "An efficiency is at least")]
    [InlineData(Stores, "\"capacity\": 120, ", "", "$.storageUnits.battery.capacity", "required")]
    [InlineData(Stores, "\"cyclic\": true", "\"initialEnergy\": 121", "$.storageUnits.battery.initialEnergy", "outside its range of 0 to 120")]
    [InlineData(Stores, "\"cyclic\": true", "\"minEnergy\": 5", "$.storageUnits.battery.initialEnergy", "an initial energy of 0, outside")]
    [InlineData(Stores, "\"minCharge\": 50", "\"minCharge\": 70", "$.storageUnits.pumped.minCharge", "above its largest charge of 60")]
    [InlineData(Stores, "\"minFinalEnergy\": 200", "\"minFinalEnergy\": 900", "$.storageUnits.pumped.minFinalEnergy", "above its capacity")]
    [InlineData(Stores, "\"battery\"", "\"gas\"", "$.storageUnits.gas", "another unit named 'gas'")]
    [InlineData(Winds, "0.6}", "0.5}", "$.scenarios", "add up to 0.9")]
    [InlineData(Winds, "\"gale\"", "\"a,b\"", "$.scenarios['a,b']", "cannot have a comma")]
    [InlineData(Winds, "\"wind\": {\"maxOutput\": 150", "\"wnd\": {\"maxOutput\": 150", "$.scenarios.gale.renewableUnits.wnd", "Did you mean 'wind'")]
    [InlineData(Winds, "\"maxOutput\": 150", "\"minOutput\": 150", "$.scenarios.gale.renewableUnits.wind.minOutput", "'wind' has a least output")]
    [InlineData(Winds, "[250, 315, 360, 270]", "[250]", "$.scenarios.calm.demand", "each of the 4 periods")]
    [InlineData(Grid, "\"bus\": \"coast\", ", "", "$.thermalUnits.cheap.bus", "required")]
    [InlineData(Grid, "\"bus\": \"coast\"", "\"bus\": \"caost\"", "$.thermalUnits.cheap.bus", "Did you mean 'coast'")]
    [InlineData(Grid, "\"to\": \"valley\"", "\"to\": \"coast\"", "$.lines['coast-valley'].to", "two different buses")]
    [InlineData(Grid, "\"periods\": 2", "\"periods\": 2, \"demand\": 1", "$.demand", "at each bus")]
    [InlineData(Mod, "ProblemNum 1", "var x;", "line 1", "AMPL")]
    [InlineData(Mod, "0.05 45 200 20", "0.05 45 200 120", "line 17", "'g1' has a least output of 120")]
    [InlineData(Mod, "120 120 0", "120 120", "line 18", "P0 of the unit 'g1', but found 'RampConstraints'")]
    [InlineData(Mod, "NumThermal 2", "NumThermal 1", "line 17", "NumThermal is 1")]
    [InlineData(Mod, "Loads 1 4", "Loads 1 3", "line 10", "HorizonLen is 4")]
    [InlineData(Pglib, "\"power_output_t0\": 0", "\"power_output_t0\": 5", "$.thermal_generators.gas.power_output_t0", "off at first")]
    [InlineData(Pglib, "\"time_up_t0\": 0", "\"time_up_t0\": 5", "$.thermal_generators.gas.time_up_t0", "must be 0")]
    [InlineData(Pglib, "\"reserves\"", "\"storage\"", "$.storage", "Unknown field")]
    [InlineData(Julia, "4000, 7000", "4000, 5000", "$.Generators.coal['Production cost curve ($)']", "concave")]
    [InlineData(Julia, "[100, 300]", "[100]", "$.Generators.gas['Startup costs ($)']", "They need as many")]
    public void A_fault_is_named_with_its_place(string example, string before, string after, string place, string cause)
    {
        var error = Assert.Throws<InvalidInputException>(() => Read(example, before, after)).Errors[0];

        Assert.Equal(place, error.Place);
        Assert.Contains(cause, error.Cause);
    }

    [Theory]
    [InlineData(Mod, "NumCascade 0", "NumCascade 1", "line 5"), InlineData(Mod, "0 0 0 0", "0 9 0 0", "line 13")]
    [InlineData(Mod, "2 1 0 0", "2 1 0 7", "line 17")]
    [InlineData(Julia, "\"Reserves\"", "\"Price-sensitive loads\"", "$['Price-sensitive loads']")]
    [InlineData(
        Julia, "\"Reserves\"", """ "Contingencies": {"c": {"Affected lines": ["a", "b"]}}, "Reserves" """, "$.Contingencies.c['Affected lines']")]
    [InlineData(Julia, "\"Time (h)\"", "\"Version\"", "$.Parameters.Version")]
    [InlineData(Julia, "[50, 120", "[[50, 50, 50], 120", "$.Generators.coal['Production cost curve (MW)'][0]")]
    public void What_cannot_be_modelled_is_refused(string example, string before, string after, string place) =>
        Assert.Equal(place, Assert.Throws<UnsupportedException>(() => Read(example, before, after)).Place);

    [Theory]
    [InlineData(Mod, "HydroCascadeSection", "HydroCascadeSection 2 1", "unused-data", "after HydroCascadeSection (2)")]
    [InlineData(Pglib, "\"name\": \"gas\"", "\"name\": \"oil\"", "unused-data", "its key 'gas'")]
    [InlineData(Pglib, "\"lag\": 1, \"cost\": 100", "\"lag\": 2, \"cost\": 100", "rule-differs", "fewer than 2 hours off")]
    [InlineData(Pglib, "\"ramp_down_limit\": 80", "\"ramp_down_limit\": 10", "rule-differs", "held to 30 MW")]
    public void What_is_left_out_or_changed_is_said(string example, string before, string after, string code, string text) =>
        Assert.Contains(Read(example, before, after).Warnings, warning => warning.Code == code && warning.Message.Contains(text));

    [Fact]
    public void A_few_bytes_cannot_ask_for_a_huge_model()
    {
        const string Text = """
            {"type": "unit-commitment", "periods": 20000, "demand": 1, "thermalUnits": {"a": {"maxOutput": 1, "minUpHours": 20000}}}
            """;

        Assert.Equal("limit-exceeded", Assert.Throws<UnsupportedException>(() => Schedule.Read(Text)).Code);
    }

    /// <summary>
    /// Coal gives 140, 180 and 200 MW, for 4,750 + 6,250 + 7,000. That is short in the last hour, so gas starts cold for 300, and gives
    /// 30 MW for 1,700.
    /// </summary>
    [Theory, InlineData(Pglib), InlineData(Julia)]
    public void Both_json_layouts_state_the_same_system(string example)
    {
        var schedule = Schedule.Of(Schedule.Example(example));

        Assert.Equal(4750 + 6250 + 7000 + 300 + 1700, schedule.Objective, tolerance: 1e-4);
        Assert.Empty(schedule.Result.Warnings);
    }

    [Fact]
    public void A_julia_line_has_the_inverse_of_its_susceptance()
    {
        var problem = Schedule.Read(Schedule.Example(Julia).Replace("\"Buses\": {", """
            "Transmission lines": {"l": {"Source bus": "b0", "Target bus": "b1", "Susceptance (S)": 4, "Normal flow limit (MW)": 7}},
            "Buses": {"b0": {"Load (MW)": 9},
            """, StringComparison.Ordinal));

        Assert.Equal((0.25, 7.0, "rule-differs"), (problem.Input.Lines[0].Reactance, problem.Input.Lines[0].Limit[2], problem.Warnings[0].Code));
    }

    private static CommitmentProblem Read(string example, string before, string after)
    {
        Assert.Contains(before, Schedule.Example(example));
        return Schedule.Read(Schedule.Example(example).Replace(before, after, StringComparison.Ordinal), Path.GetExtension(example)[1..]);
    }
}
