using System.Globalization;
using System.Text;
using PerspectiveApi.Modeling;
using PerspectiveApi.Modeling.Results;

namespace PerspectiveApi.Formats.Sol;

/// <summary>
/// The duals of the continuous variables' bounds, as suffixes of a .sol file. JuMP reads them under Ipopt's names, and Pyomo and AMPL as
/// <c>rc</c>. Each is the change in the objective for a unit added to the bound.
/// </summary>
internal static class BoundDuals
{
    /// <summary>The kind of a suffix that has a real number for each variable.</summary>
    private const int RealOnVariables = 4;

    public static string Write(Model model, IReadOnlyDictionary<string, double> fixedDuals, double[] values)
    {
        var prices = BoundPrices.Of(model, fixedDuals, values).Where(bound => bound.Price != 0).ToList();
        return Suffix("ipopt_zL_out", prices.FindAll(bound => model.Sign * bound.Price > 0))
            + Suffix("ipopt_zU_out", prices.FindAll(bound => model.Sign * bound.Price < 0))
            + Suffix("rc", prices);
    }

    /// <summary>The heading gives the kind, the count, the name's length with its end, and an empty table of labels.</summary>
    private static string Suffix(string name, List<(int Variable, double Price)> prices)
    {
        if (prices.Count == 0)
            return "";
        var text = new StringBuilder();
        text.Append(CultureInfo.InvariantCulture, $"suffix {RealOnVariables} {prices.Count} {name.Length + 1} 0 0\n{name}\n");
        prices.ForEach(bound => text.Append(CultureInfo.InvariantCulture, $"{bound.Variable} {bound.Price:R}\n"));
        return text.ToString();
    }
}
