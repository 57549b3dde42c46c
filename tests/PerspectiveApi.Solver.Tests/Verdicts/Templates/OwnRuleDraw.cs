using System.Text.Json;
using System.Text.Json.Nodes;

namespace PerspectiveApi.Solving.Tests.Verdicts;

/// <summary>A problem's own constraints: one ties two switches, and one weighs a switched quantity against another.</summary>
internal static class OwnRuleDraw
{
    /// <summary>The problem, with such constraints in some of the draws. The twin gets their rows.</summary>
    /// <param name="quantityUnit">Of the template's continuous variables, what is 1 in the twin.</param>
    public static JsonObject AddTo(object template, Dice dice, TwinBuilder builder, double quantityUnit)
    {
        var problem = JsonSerializer.SerializeToNode(template)!.AsObject();
        int[] quantities = [.. Enumerable.Range(0, builder.Variables.Count).Where(variable => builder.Variables[variable].Switch is not null)];
        int[] switches = [.. quantities.Select(variable => builder.Variables[variable].Switch!.Value).Distinct()];
        JsonArray constraints = [];
        if (dice.Chance(0.25))
        {
            var (first, second, most) = dice.Pick((1, -1, 0), (1, 1, 1), (-1, -1, -1));
            Add(switches, first, second, most, unit: 1);
        }

        if (dice.Chance(0.25))
            Add(quantities, 1, Dice.ToDigits(dice.Uniform(-2, 2), 3), Dice.ToDigits(dice.Uniform(0.05, 0.8), 4), quantityUnit);
        problem["constraints"] = constraints;
        return problem;

        void Add(int[] among, double first, double second, double most, double unit)
        {
            var pair = dice.Some(among, 2);
            builder.Rows.Add(Row.AtMost(Affine.Of(pair[0], first).Plus(Affine.Of(pair[1], second)), most));
            var linear = new JsonObject { [builder.Variables[pair[0]].Name] = first, [builder.Variables[pair[1]].Name] = second };
            constraints.Add(new JsonObject { ["linear"] = linear, ["upper"] = most * unit });
        }
    }
}
