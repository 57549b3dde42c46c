using System.Globalization;
using System.Text;
using PerspectiveApi.Modeling;

namespace PerspectiveApi.Formats.Sol;

/// <summary>
/// The duals of the continuous variables' bounds, as suffixes of a .sol file. JuMP reads them under Ipopt's names, and Pyomo and AMPL as
/// <c>rc</c>. Each is the change in the objective for a unit added to the bound.
/// </summary>
internal static class BoundDuals
{
    /// <summary>The kind of a suffix that has a real number for each variable.</summary>
    private const int RealOnVariables = 4;

    /// <summary>A value is at a bound within this share of its size, or of its range if that is less than 1.</summary>
    private const double Active = 1e-7;

    public static string Write(Model model, IReadOnlyDictionary<string, double> fixedDuals, double[] values)
    {
        var (variables, reducedCosts) = (model.Variables, model.ReducedCosts(fixedDuals, values));
        var sign = model.Sense == Sense.Maximize ? -1 : 1;
        bool IsAt(int variable, double bound) => Math.Abs(values[variable] - bound)
            <= Active * Math.Max(Math.Abs(values[variable]), Math.Min(1, variables.Upper[variable] - variables.Lower[variable]));
        var priced = Enumerable.Range(0, variables.Count)
            .Where(variable => !variables.IsIntegral(variable) && double.IsFinite(reducedCosts[variable]));
        var atLower = priced.Where(variable => sign * reducedCosts[variable] > 0 && IsAt(variable, variables.Lower[variable])).ToList();
        var atUpper = priced.Where(variable => sign * reducedCosts[variable] < 0 && IsAt(variable, variables.Upper[variable])).ToList();
        return Suffix("ipopt_zL_out", atLower, reducedCosts) + Suffix("ipopt_zU_out", atUpper, reducedCosts)
            + Suffix("rc", [.. atLower.Concat(atUpper).Order()], reducedCosts);
    }

    /// <summary>The heading gives the kind, the count, the name's length with its end, and an empty table of labels.</summary>
    private static string Suffix(string name, List<int> variables, double[] numbers)
    {
        if (variables.Count == 0)
            return "";
        var text = new StringBuilder();
        text.Append(CultureInfo.InvariantCulture, $"suffix {RealOnVariables} {variables.Count} {name.Length + 1} 0 0\n{name}\n");
        variables.ForEach(variable => text.Append(CultureInfo.InvariantCulture, $"{variable} {numbers[variable]:R}\n"));
        return text.ToString();
    }
}
