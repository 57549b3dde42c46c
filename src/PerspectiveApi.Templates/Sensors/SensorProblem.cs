using System.Text.Json.Nodes;
using PerspectiveApi.Formats.Json;
using PerspectiveApi.Formats.Text;
using PerspectiveApi.Modeling;
using PerspectiveApi.Modeling.Input;
using PerspectiveApi.Modeling.Results;
using PerspectiveApi.Templates.Parts;

namespace PerspectiveApi.Templates.Sensors;

/// <summary>The <c>sensor-placement</c> template: the cheapest sensors whose coverages add up to a length.</summary>
internal sealed record SensorProblem(SensorInput Input, IReadOnlyList<Warning> Warnings) : Problem(TypeName, Formulate(Input), Warnings)
{
    public const string TypeName = "sensor-placement";

    public static Problem Read(JsonInput problem)
    {
        var warnings = new WarningList();
        var input = SensorInput.Read(problem, warnings);
        return new SensorProblem(input, warnings.Build());
    }

    private protected override JsonObject? ReportOf(Result result)
    {
        if (result.Relaxed || result.Values is not { } values)
            return null;
        var (names, placed, fixedCost, coverageCost) = (Model.Variables.Names, new JsonArray(), 0.0, 0.0);
        foreach (var (position, (name, costs, _, _)) in Input.Sensors.Index())
        {
            var coverage = values[names[position]];
            if (coverage == 0 && (costs.Fixed == 0 || values[names[Input.Sensors.Count + position]] == 0))
                continue;
            placed.Add(new JsonObject { ["sensor"] = name, ["coverage"] = coverage, ["cost"] = costs.Fixed + costs.VariableAt(coverage) });
            fixedCost += costs.Fixed;
            coverageCost += costs.VariableAt(coverage);
        }

        return new JsonObject { ["sensors"] = placed, ["count"] = placed.Count, ["fixedCost"] = fixedCost, ["coverageCost"] = coverageCost };
    }

    private protected override Warning? ExplainInfeasibility(Func<Model, Result?> solve)
    {
        var reach = Input.Sensors.Sum(sensor => sensor.MinCoverage <= sensor.MaxCoverage ? sensor.MaxCoverage : 0);
        return reach < Input.Length
            ? new Warning(MinimumCut.WarningCode, $"All the sensors together cover at most {reach:g12} of the length {Input.Length:g12}.")
            : null;
    }

    /// <summary>The coverages come first and then their switches, both in the order of the sensors.</summary>
    private static Model Formulate(SensorInput input)
    {
        Reading.RequireVariables(2 * input.Sensors.Count);
        var (model, objective, total) = (new ModelBuilder(input.Name), new FunctionBuilder(), new FunctionBuilder());
        foreach (var sensor in input.Sensors)
        {
            var coverage = model.AddVariable($"coverage[{sensor.Name}]", lower: sensor.MinCoverage, upper: sensor.MaxCoverage);
            sensor.Costs.AddVariablePart(objective, coverage);
            total.AddLinear(coverage, 1);
        }

        foreach (var (coverage, sensor) in input.Sensors.Index())
        {
            var placed = model.AddVariable($"placed[{sensor.Name}]", VariableType.Binary);
            model.SetIndicator(coverage, placed);
            objective.AddLinear(placed, sensor.Costs.Fixed);
        }

        model.SetObjective(Sense.Minimize, objective.Build());
        model.AddConstraint("length", total.Build(), input.Length, input.Length);
        var count = input.Sensors.Count;
        input.Limits.AddRows(model, count, sensor => new DesignItem(count + sensor, input.Sensors[sensor].Costs.Fixed, () => [(sensor, 1)]));
        return model.Build();
    }
}
