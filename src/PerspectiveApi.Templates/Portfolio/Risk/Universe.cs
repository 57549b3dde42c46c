using PerspectiveApi.Formats.Json;
using PerspectiveApi.Formats.Text;
using PerspectiveApi.Templates.Parts;
using PerspectiveApi.Templates.Portfolio.History;
using PerspectiveApi.Templates.Tables;

namespace PerspectiveApi.Templates.Portfolio.Risk;

/// <summary>The assets and their risk.</summary>
/// <param name="Estimate">What was estimated from a table, if the risk comes from one.</param>
internal sealed record Universe(AssetIndex Assets, RiskModel Risk, Estimate? Estimate = null)
{
    private const string Sources = "The risk comes from one of 'covariance', 'factorModel' and a table of prices or returns ('data')";

    private static readonly string[] SourceFields = ["covariance", "factorModel", "data"];

    /// <summary>The mean return of each asset, if the risk comes from a table or from scenarios.</summary>
    public double[]? Means { get; init; }

    /// <summary>Those returns, by period or scenario, unless they are too many for a tail loss.</summary>
    public double[][]? Returns { get; init; }

    /// <param name="file">The table, when it is a file of its own.</param>
    /// <remarks>Problems that were derived from one base, and have changed neither the risk nor the names, share the outcome.</remarks>
    public static Universe Read(JsonFields fields, TableSource? file, WarningList warnings)
    {
        var sources = SourceFields.Select(fields.Optional).OfType<JsonInput>().ToList();
        if (sources.Count == 0 && fields.Optional(Scenarios.Field) is { } scenarios)
            sources.Add(scenarios);
        if (sources is not [var source] || file is not null)
            return ReadAnew(fields, file, warnings);
        var known = source.Remember(Convert.ToBase64String(fields.Optional("assets")?.ToBytes() ?? []), () =>
        {
            var own = new WarningList();
            return new Reading(ReadAnew(fields, file, own), own);
        });
        warnings.AddAll(known.Warnings);
        return known.Universe;
    }

    private static Universe ReadAnew(JsonFields fields, TableSource? file, WarningList warnings)
    {
        var (names, factors, hasTable) =
            (fields.Optional("assets"), fields.Optional("factorModel"), file is not null || fields.Optional("data") is not null);
        if ((hasTable ? fields.Optional("covariance") ?? factors : factors is null ? null : fields.Optional("covariance")) is { } second)
            throw second.Error($"{Sources}, not from two.");
        if (hasTable)
            return ReturnHistory.Read(fields.Optional("data"), file, names, warnings);
        if (factors is { } model)
            return FactorModelJson.Read(model, names, warnings);
        if (fields.Optional("covariance") is null && fields.Optional(Scenarios.Field) is { } scenarios)
            return Scenarios.ReadUniverse(scenarios, names);

        var covariance = fields.Required("covariance");
        var matrix = CovarianceMatrix.Read(covariance);
        var assets = new AssetIndex(Lists.Names(names, covariance.Length, "asset", "row of the covariance"), "row of the covariance");
        new CovarianceRepair(matrix, assets.Names, covariance.Path, warnings).Apply();
        return new Universe(assets, new FullRisk(matrix, assets.Count));
    }

    private sealed record Reading(Universe Universe, WarningList Warnings);
}

/// <param name="Contents">What the table was taken to hold.</param>
/// <param name="Observations">The number of periods whose returns were used.</param>
/// <param name="Shrinkage">The weight of the target in the covariance, from 0 to 1.</param>
/// <param name="Period">The time that the means and the covariance are for, such as a month.</param>
internal sealed record Estimate(TableContents Contents, int Observations, double Shrinkage, string Period)
{
    /// <summary>Whether the table has dates less than a year apart, and the problem does not say how many periods a year has.</summary>
    public bool IsPerPeriod { get; init; }

    /// <summary>What the dates suggest, if anything.</summary>
    public int? PeriodsPerYear { get; init; }
}
