using PerspectiveApi.Modeling.Input;
using PerspectiveApi.Modeling.Results;

namespace PerspectiveApi.Solving.Rewrites;

/// <summary>Matches the option <c>multipliers</c> to a model's rows. Any prices give an exact reformulation, so a part of them will do.</summary>
internal static class GivenMultipliers
{
    private const string Place = "multipliers";

    /// <summary>Warnings about the names that only one side has.</summary>
    /// <exception cref="UnsupportedException">There are multipliers, and none is for a row of this model.</exception>
    public static List<Warning> Match(Model model, IReadOnlyDictionary<string, double>? multipliers)
    {
        if (multipliers is null)
            return [];
        var rows = model.Constraints.Names;
        var (strays, unpriced) = (multipliers.Keys.Except(rows).ToList(), rows.Where(row => !multipliers.ContainsKey(row)).ToList());
        if (strays.Count > 0 && strays.Count == multipliers.Count)
        {
            throw new UnsupportedException(
                UnsupportedException.Option, $"The multipliers are for another model: this one has no row {Some(strays)}.", Place);
        }

        List<Warning> warnings = [];
        if (strays.Count > 0)
            warnings.Add(new Warning("unknown-multipliers", $"A multiplier is not used: the model has no row {Some(strays)}.", Place));
        if (unpriced.Count > 0)
            warnings.Add(new Warning("missing-multipliers", $"A row is not priced: there is no multiplier for {Some(unpriced)}.", Place));
        return warnings;
    }

    private static string Some(List<string> names) => $"'{names[0]}'{(names.Count > 1 ? $" (and {names.Count - 1:N0} more)" : "")}";
}
