using PerspectiveApi.Formats.Json;
using PerspectiveApi.Formats.Text;
using PerspectiveApi.Modeling.Input;
using PerspectiveApi.Templates.Own;
using PerspectiveApi.Templates.Parts;

namespace PerspectiveApi.Templates.Facilities;

/// <summary>A facility location problem as the user stated it, checked.</summary>
internal sealed record FacilityInput(string? Name, IReadOnlyList<Facility> Facilities, IReadOnlyList<Customer> Customers)
{
    private static readonly string[] Fields = ["type", "name", "facilities", "customers", "maxFacilities", "budget", "groups"];
    private static readonly string[] FacilityFields = ["fixedCost", "capacity"];
    private static readonly string[] CustomerFields = ["demand", "linearCosts", "quadraticCosts"];

    public DesignLimits Limits { get; init; } = DesignLimits.None;

    public static FacilityInput Read(JsonInput problem)
    {
        var fields = OwnRules.FieldsOf(problem, Fields);
        var index = new NameIndex("facility");
        var facilities = index.Read(fields.Required("facilities"), FacilityFields, (name, facility) => new Facility(
            name,
            facility.Optional("fixedCost")?.NotNegative("A fixed cost") ?? 0,
            facility.Optional("capacity")?.NotNegative("A capacity") ?? double.PositiveInfinity));

        // Only a comma in a facility's name can give two pairs the same variable name.
        var pairs = facilities.Exists(facility => facility.Name.Contains(',')) ? new HashSet<string>() : null;
        var (variables, namesLength) = ((long)facilities.Count, 0L);
        return new FacilityInput(fields.Title(), facilities, new NameIndex("customer").Read(fields.Required("customers"), CustomerFields, Read))
        {
            Limits = DesignLimits.Read(fields, "facilities", "maxFacilities", index),
        };

        Customer Read(string name, JsonFields customer)
        {
            var links = ReadLinks(customer, index);
            Reading.RequireVariables(variables += links.Length);
            foreach (var link in links)
            {
                Reading.RequireNames(namesLength += facilities[link.Facility].Name.Length + name.Length);
                if (pairs is not null && ShareName(facilities[link.Facility].Name, name) is var share && !pairs.Add(share))
                    throw customer.Owner.Error($"Two pairs of a facility and a customer would be called {Wording.Quote(share)}. Rename one.");
            }

            return new Customer(name, customer.Optional("demand")?.NotNegative("A demand") ?? 1, links);
        }
    }

    public static string ShareName(string facility, string customer) => $"share[{facility},{customer}]";

    private static Link[] ReadLinks(JsonFields customer, NameIndex facilities)
    {
        var linear = ReadCosts(customer.Optional("linearCosts"), facilities, cost => cost.Amount());
        var quadratic = ReadCosts(customer.Optional("quadraticCosts"), facilities, cost => cost.NotNegative("A quadratic cost"));
        return [.. linear.Keys.Union(quadratic.Keys).Order()
            .Select(facility => new Link(facility, new Costs(0, linear.GetValueOrDefault(facility), quadratic.GetValueOrDefault(facility))))];
    }

    private static Dictionary<int, double> ReadCosts(JsonInput? field, NameIndex facilities, Func<JsonInput, double> read)
    {
        Dictionary<int, double> costs = [];
        foreach (var (name, cost) in field?.Members() ?? [])
        {
            if (!costs.TryAdd(facilities.Find(name, cost), read(cost)))
                throw cost.Error($"The facility {Wording.Quote(name)} is given twice.");
        }

        return costs;
    }
}

/// <param name="Capacity">The most demand that it can serve, or +∞.</param>
internal readonly record struct Facility(string Name, double FixedCost, double Capacity);

/// <param name="Links">The facilities that may serve it, in their order.</param>
internal readonly record struct Customer(string Name, double Demand, Link[] Links);

/// <param name="Costs">For the share of the customer's demand that the facility serves.</param>
internal readonly record struct Link(int Facility, Costs Costs);
