using PerspectiveApi.Formats;
using PerspectiveApi.Formats.Json;
using PerspectiveApi.Formats.Text;
using PerspectiveApi.Modeling.Input;
using PerspectiveApi.Templates.Parts;
using PerspectiveApi.Templates.Portfolio.History;

namespace PerspectiveApi.Templates.Portfolio.Risk;

/// <summary>Reads the field <c>scenarios</c>: a row of the assets' returns for each of some equally likely outcomes.</summary>
internal static class Scenarios
{
    public const string Field = "scenarios";

    public static double[][] Read(JsonInput rows, int assets)
    {
        if (rows.Length < 2)
            throw rows.Error($"There must be at least 2 scenarios, but there are {rows.Length}.");
        RequireFew(rows.Length, assets, rows.Path);
        return [.. rows.Items().Select(row => Lists.Amounts(row, assets, "asset"))];
    }

    /// <summary>The assets of a problem that has no other source of risk, with the scenarios' means and sample covariance.</summary>
    public static Universe ReadUniverse(JsonInput rows, JsonInput? names)
    {
        const string Each = "return in a scenario";
        var count = rows.Length > 0 ? rows.Item(0).Length : 0;
        if (count == 0)
            throw rows.Error("The scenarios need a row for each, with a return for each asset, and at least one asset.");
        if (count > InputLimits.Assets && !SampleCovariance.KeepsFactors(rows.Length, count))
            throw LimitErrors.At(rows.Path, $"There are {count} assets; with so many scenarios, the limit is {InputLimits.Assets}.");
        var assets = new AssetIndex(Lists.Names(names, count, "asset", Each), Each);
        var returns = Read(rows, count);
        var means = Lists.ColumnMeans(returns);
        var (risk, _) = SampleCovariance.Estimate(SampleCovariance.Centre(returns, means), Shrinkage.None, 1);
        return new Universe(assets, risk) { Means = means, Returns = returns };
    }

    /// <summary>Judges the units as those of a table of returns are judged.</summary>
    public static void CheckUnits(JsonInput rows, double[][] returns, WarningList warnings)
    {
        const string Advice = $"Write a gain of 2% as 0.02, or set '{PercentLimits.Switch}' to false if the returns are meant as they are.";
        foreach (var (scenario, row) in returns.Index())
        {
            if (Array.FindIndex(row, value => value < -1) is >= 0 and var asset)
                throw rows.Item(scenario).Item(asset).Error($"{row[asset]} is a loss of more than everything, so it may be a percentage. {Advice}");
        }

        var values = returns.SelectMany(row => row);
        if (ContentsRules.AreNearOne(values) || ContentsRules.AreHugeGains(values))
            throw rows.Error($"Most returns are huge gains, so they may be gross returns, such as 1.02. {Advice}");
        if (ContentsRules.AreLarge(returns))
            warnings.Add("large-returns", $"Most returns in the scenarios are gains or losses of over 10%. {Advice}", rows.Path);
    }

    public static bool AreFew(int scenarios, int assets) => (long)scenarios * assets <= InputLimits.ScenarioReturns;

    public static void RequireFew(int scenarios, int assets, string place)
    {
        if (!AreFew(scenarios, assets))
        {
            throw LimitErrors.At(
                place, $"{scenarios:N0} scenarios of {assets:N0} assets make more than the limit of {InputLimits.ScenarioReturns:N0} returns.");
        }
    }
}
