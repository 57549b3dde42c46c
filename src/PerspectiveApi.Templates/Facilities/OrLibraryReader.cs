using PerspectiveApi.Formats.Text;
using PerspectiveApi.Modeling.Input;
using PerspectiveApi.Templates.Parts;

namespace PerspectiveApi.Templates.Facilities;

/// <summary>Reads a warehouse location file of Beasley's OR-Library. Facilities and customers are named by their numbers, from 1.</summary>
internal static class OrLibraryReader
{
    public const string Format = "orlib-facility";

    public static Problem Read(ReadOnlyMemory<byte> bytes)
    {
        var words = new WordScanner(bytes, isByLine: false);
        var facilityCount = words.WholeNumber("a number of facilities", 1, int.MaxValue);
        var customerCount = words.WholeNumber("a number of customers", 1, int.MaxValue);
        List<Facility> facilities = [];
        while (facilities.Count < facilityCount)
        {
            Reading.RequireVariables(facilities.Count + 1);
            var name = $"{facilities.Count + 1}";
            var capacity = words.TryTake("capacity") ? double.PositiveInfinity : words.Number($"a capacity for facility {name}", 0, Amounts.Largest);
            facilities.Add(new Facility(name, words.Number($"a fixed cost for facility {name}", 0, Amounts.Largest), capacity));
        }

        List<Customer> customers = [];
        while (customers.Count < customerCount)
        {
            Reading.RequireVariables(facilityCount * (customers.Count + 2L));
            var name = $"{customers.Count + 1}";
            var (demand, cost) = (words.Number($"a demand for customer {name}", 0, Amounts.Largest), $"a cost for customer {name}");
            var links = new Link[facilityCount];
            for (var facility = 0; facility < facilityCount; facility++)
                links[facility] = new Link(facility, new Costs(0, words.Number(cost, -Amounts.Largest, Amounts.Largest), 0));
            customers.Add(new Customer(name, demand, links));
        }

        words.End($"the {facilityCount} costs of customer {customerCount}, who is the last");
        return new FacilityProblem(new FacilityInput(null, facilities, customers));
    }
}
