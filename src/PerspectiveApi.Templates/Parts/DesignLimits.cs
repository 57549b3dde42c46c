using PerspectiveApi.Formats.Json;
using PerspectiveApi.Formats.Text;
using PerspectiveApi.Modeling;
using PerspectiveApi.Modeling.Input;

namespace PerspectiveApi.Templates.Parts;

/// <summary>An item of a design as a limit sees it.</summary>
/// <param name="Switch">Its binary, or null for one that is always on.</param>
/// <param name="Load">What it carries, as variables with their factors.</param>
internal readonly record struct DesignItem(int? Switch, double FixedCost, Func<IEnumerable<(int Variable, double Factor)>> Load);

/// <summary>A count, a budget and a capacity on a set of sensors, arcs or facilities. Each is +∞ where it is not given.</summary>
/// <param name="Group">The group's name, or null for the whole design.</param>
/// <param name="Members">Positions of the items; null for all.</param>
internal sealed record DesignLimit(string? Group, int[]? Members, double Count, double Budget, double Capacity);

/// <summary>The limits that the sensor, network and facility templates share: on the whole design, and on groups of its items.</summary>
/// <param name="CountField">Such as <c>maxArcs</c>.</param>
internal sealed record DesignLimits(string CountField, IReadOnlyList<DesignLimit> Limits)
{
    public static DesignLimits None { get; } = new("", []);

    /// <param name="itemsField">Such as <c>arcs</c>.</param>
    /// <param name="items">The items' names, which have been read.</param>
    public static DesignLimits Read(JsonFields problem, string itemsField, string countField, NameIndex items)
    {
        DesignLimit ReadLimit(string? group, int[]? members, JsonFields fields) => new(
            group,
            members,
            fields.Optional(countField)?.WholeNumber(0, int.MaxValue) ?? double.PositiveInfinity,
            fields.Optional("budget")?.NotNegative("A budget") ?? double.PositiveInfinity,
            (group is null ? null : fields.Optional("capacity"))?.NotNegative("A capacity") ?? double.PositiveInfinity);

        var groups = new NameIndex("group").ReadAny(problem.Optional("groups"), [itemsField, countField, "budget", "capacity"],
            (name, group) => ReadLimit(name, ReadMembers(group.Required(itemsField), items), group));
        return new DesignLimits(countField, [ReadLimit(null, null, problem), .. groups]);
    }

    /// <summary>An item that is always on takes its part of a count and of a budget.</summary>
    public void AddRows(ModelBuilder model, int itemCount, Func<int, DesignItem> itemOf)
    {
        foreach (var limit in Limits)
        {
            void Add(string field, double most, Func<DesignItem, double> weightOf, bool holdsLoads = false)
            {
                if (!double.IsFinite(most))
                    return;
                var body = new FunctionBuilder();
                foreach (var item in (limit.Members ?? Enumerable.Range(0, itemCount)).Select(itemOf))
                {
                    foreach (var (variable, factor) in holdsLoads ? item.Load() : item.Switch is { } on ? [(on, weightOf(item))] : [])
                    {
                        Reading.CountTerms();
                        body.AddLinear(variable, factor);
                    }

                    most -= item.Switch is null ? weightOf(item) : 0;
                }

                model.AddConstraint(limit.Group is null ? field : $"{field}[{limit.Group}]", body.Build(), double.NegativeInfinity, most);
            }

            Add(CountField, limit.Count, _ => 1);
            Add("budget", limit.Budget, item => item.FixedCost);
            Add("groupCapacity", limit.Capacity, _ => 0, holdsLoads: true);
        }
    }

    private static int[] ReadMembers(JsonInput list, NameIndex items)
    {
        HashSet<int> members = [];
        foreach (var member in list.Items())
        {
            if (!members.Add(items.Find(member.Text(), member)))
                throw member.Error($"{Wording.Quote(member.Text())} is listed twice.");
        }

        return members.Count > 0 ? [.. members.Order()] : throw list.Error("A group has at least one member.");
    }
}
