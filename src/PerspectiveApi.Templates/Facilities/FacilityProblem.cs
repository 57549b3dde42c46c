using System.Text.Json.Nodes;
using PerspectiveApi.Formats.Json;
using PerspectiveApi.Modeling;
using PerspectiveApi.Modeling.Results;
using PerspectiveApi.Templates.Parts;

namespace PerspectiveApi.Templates.Facilities;

/// <summary>The <c>facility-location</c> template: which facilities to open, and how to share each customer among them.</summary>
internal sealed record FacilityProblem(FacilityInput Input) : Problem(TypeName, FacilityFormulation.Build(Input), [])
{
    public const string TypeName = "facility-location";

    public static Problem Read(JsonInput problem) => new FacilityProblem(FacilityInput.Read(problem));

    private protected override JsonObject? ReportOf(Result result)
    {
        if (result.Relaxed || result.Values is not { } values)
            return null;
        var (names, count) = (Model.Variables.Names, Input.Facilities.Count);
        var (assignments, servingCost, variable) = (new JsonArray(), 0.0, count);
        var (loads, served) = (new double[count], new int[count]);
        foreach (var customer in Input.Customers)
        {
            foreach (var (facility, costs) in customer.Links)
            {
                var share = values[names[variable++]];
                if (share == 0)
                    continue;
                assignments.Add(new JsonObject
                {
                    ["customer"] = customer.Name,
                    ["facility"] = Input.Facilities[facility].Name,
                    ["share"] = share,
                    ["cost"] = costs.VariableAt(share),
                });
                servingCost += costs.VariableAt(share);
                loads[facility] += customer.Demand * share;
                served[facility]++;
            }
        }

        var open = Input.Facilities.Index().Where(site => served[site.Index] > 0 || site.Item.FixedCost * values[names[site.Index]] > 0).ToList();
        return new JsonObject
        {
            ["facilities"] = new JsonArray([.. open.Select(
                site => new JsonObject { ["facility"] = site.Item.Name, ["customers"] = served[site.Index], ["load"] = loads[site.Index] })]),
            ["assignments"] = assignments,
            ["count"] = open.Count,
            ["fixedCost"] = open.Sum(site => site.Item.FixedCost),
            ["servingCost"] = servingCost,
        };
    }

    private protected override Warning? ExplainInfeasibility(Func<Model, Result?> solve)
    {
        var (facilities, customers) = (Input.Facilities, Input.Customers);
        if (customers.Where(customer => customer.Links.Length == 0).ToList() is [_, ..] unlinked)
            return new Warning(MinimumCut.WarningCode, $"No facility can serve {List(unlinked)}: a facility serves only where it has a cost.");

        var isCutOff = MinimumCut.CutOff(
            [.. facilities.Select(facility => facility.Capacity), .. customers.Select(customer => -customer.Demand)],
            customers.SelectMany((customer, at) => customer.Links.Select(link => (link.Facility, facilities.Count + at, double.PositiveInfinity))));
        var full = facilities.Where((_, at) => isCutOff[at]).ToList();
        var cutOff = customers.Where((_, at) => isCutOff[facilities.Count + at]).OrderByDescending(customer => customer.Demand).ToList();
        var (need, capacity) = (cutOff.Sum(customer => customer.Demand), full.Sum(facility => facility.Capacity));
        return need <= capacity ? null : new Warning(
            MinimumCut.WarningCode,
            $"Too little capacity cuts off {List(cutOff)}: the demand there is {need:g12}, and "
            + $"{NameIndex.List("facility", "facilities", full.ConvertAll(facility => facility.Name))} can serve at most {capacity:g12}.");

        static string List(List<Customer> some) => NameIndex.List("customer", "customers", some.ConvertAll(customer => customer.Name));
    }
}
