using System.Text.Json;
using System.Text.Json.Nodes;

namespace PerspectiveApi.Solving.Tests.Verdicts;

/// <summary>A sensor, arc or facility in its twin's units.</summary>
internal sealed record DesignMember(string Name, int Switch, double FixedCost, Affine Load);

/// <summary>Counts, budgets and shared capacities, on a whole design and on a group.</summary>
/// <param name="load">In the template's units, a load of 1 in the twin.</param>
internal sealed class DesignLimitDraw(Dice dice, TwinBuilder builder, double money, double load)
{
    /// <summary>The problem, with limits in half of the draws. The twin gets their rows.</summary>
    public JsonObject AddTo(object template, string itemsField, string countField, List<DesignMember> members)
    {
        var problem = JsonSerializer.SerializeToNode(template)!.AsObject();
        if (dice.Chance(0.5))
            return problem;
        AddSwitchLimits(problem, countField, members);
        if (dice.Chance(0.5))
            return problem;
        var some = dice.Some(members, dice.Whole(1, members.Count - 1));
        var group = new JsonObject { [itemsField] = new JsonArray([.. some.Select(member => (JsonNode)member.Name)]) };
        AddSwitchLimits(group, countField, some);
        if (dice.Chance(0.7))
        {
            var capacity = Dice.ToDigits(dice.Uniform(0.1, 1.2), 5);
            builder.Rows.Add(Row.AtMost(some.Aggregate(Affine.Zero, (sum, member) => sum.Plus(member.Load)).Times(1 / capacity), 1));
            group["capacity"] = capacity * load;
        }

        problem["groups"] = new JsonObject { ["g"] = group };
        return problem;
    }

    private void AddSwitchLimits(JsonObject owner, string countField, IReadOnlyList<DesignMember> members)
    {
        if (dice.Chance(0.5))
        {
            var count = dice.Whole((members.Count + 1) / 2, Math.Max(members.Count - 1, 1));
            builder.Rows.Add(Row.AtMost(Affine.Total(members.Select(member => member.Switch)), count));
            owner[countField] = count;
        }

        if (dice.Chance(0.4))
        {
            var budget = Dice.ToDigits(dice.Uniform(1, 1.3) * dice.Some(members, dice.Whole(1, members.Count)).Sum(member => member.FixedCost), 5);
            builder.Rows.Add(Row.AtMost(new Affine([.. members.Select(member => (member.Switch, member.FixedCost / budget))]), 1));
            owner["budget"] = budget * money;
        }
    }
}
