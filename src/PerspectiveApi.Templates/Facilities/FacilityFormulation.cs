using PerspectiveApi.Modeling;
using PerspectiveApi.Templates.Parts;

namespace PerspectiveApi.Templates.Facilities;

/// <summary>
/// Minimise Σ f·y + Σ (c·x + q·x²), where each customer's shares x sum to 1, a share is 0 unless its facility's y is 1,
/// and a facility serves no more demand than its capacity.
/// </summary>
internal static class FacilityFormulation
{
    /// <summary>The switches come first, in the order of the facilities, and then the shares, customer by customer.</summary>
    public static Model Build(FacilityInput input)
    {
        var (model, objective) = (new ModelBuilder(input.Name), new FunctionBuilder());
        foreach (var facility in input.Facilities)
            objective.AddLinear(model.AddVariable($"open[{facility.Name}]", VariableType.Binary), facility.FixedCost);

        var loads = LoadsThatMayBind(input);
        foreach (var customer in input.Customers)
        {
            var shares = new FunctionBuilder();
            foreach (var (facility, costs) in customer.Links)
            {
                var share = model.AddVariable(FacilityInput.ShareName(input.Facilities[facility].Name, customer.Name), lower: 0, upper: 1);
                model.SetIndicator(share, facility);
                costs.AddVariablePart(objective, share);
                shares.AddLinear(share, 1);
                loads[facility]?.AddLinear(share, customer.Demand);
            }

            model.AddConstraint($"demand[{customer.Name}]", shares.Build(), 1, 1);
        }

        foreach (var (open, facility) in input.Facilities.Index())
        {
            if (loads[open] is { } load)
                model.AddConstraint($"capacity[{facility.Name}]", load.AddLinear(open, -facility.Capacity).Build(), double.NegativeInfinity, 0);
        }

        var shareLoads = new Lazy<ILookup<int, (int, double)>>(() => ShareLoads(input));
        input.Limits.AddRows(model, input.Facilities.Count,
            facility => new DesignItem(facility, input.Facilities[facility].FixedCost, () => shareLoads.Value[facility]));
        model.SetObjective(Sense.Minimize, objective.Build());
        return model.Build();
    }

    /// <summary>By facility: the variable of each share that it may serve, with that customer's demand.</summary>
    private static ILookup<int, (int, double)> ShareLoads(FacilityInput input) => input.Customers
        .SelectMany(customer => customer.Links.Select(link => (link.Facility, customer.Demand)))
        .Index()
        .ToLookup(share => share.Item.Facility, share => (input.Facilities.Count + share.Index, share.Item.Demand));

    /// <summary>A facility that could serve all of its customers gets no row, which would only hide the uncapacitated structure.</summary>
    private static FunctionBuilder?[] LoadsThatMayBind(FacilityInput input)
    {
        var demands = new double[input.Facilities.Count];
        foreach (var customer in input.Customers)
        {
            foreach (var link in customer.Links)
                demands[link.Facility] += customer.Demand;
        }

        return [.. input.Facilities.Select((facility, position) => facility.Capacity < demands[position] ? new FunctionBuilder() : null)];
    }
}
