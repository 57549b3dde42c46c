using PerspectiveApi.Formats;
using PerspectiveApi.Formats.Json;
using PerspectiveApi.Formats.Text;
using PerspectiveApi.Modeling.Input;
using PerspectiveApi.Numerics;
using PerspectiveApi.Templates.Parts;

namespace PerspectiveApi.Templates.Portfolio.Risk;

/// <summary>Reads Q = B·F·B' + Diag(specific variances), and keeps it as the factors B·L, where F = LL'.</summary>
internal static class FactorModelJson
{
    /// <summary>What is left of a factor's variance, as a share, when the others explain it but for rounding.</summary>
    private const double Explained = 1e-12;

    private static readonly string[] Fields = ["exposures", "covariance", "specificVariance"];

    public static Universe Read(JsonInput field, JsonInput? names, WarningList warnings)
    {
        var fields = field.Fields(Fields);
        var rows = fields.Required("exposures");
        var rank = rows.Length > 0 ? rows.Item(0).Length : 0;
        if (rank == 0)
            throw rows.Error("The exposures need a row for each asset, with a number for each factor, and at least one of each.");
        if (rank > InputLimits.Factors)
            throw LimitErrors.At(rows.Path, $"There are {rank} factors; the limit is {InputLimits.Factors}.");
        var assets = new AssetIndex(Lists.Names(names, rows.Length, "asset", "row of the exposures"), "row of the exposures");
        double[][] exposures = [.. rows.Items().Select(row => Lists.Amounts(row, rank, "factor, as in the first row"))];
        var specific = assets.ReadNumbers(fields.Required("specificVariance"), null, value => value.NotNegative("A variance"));
        double[][] factors = fields.Optional("covariance") is { } covariance
            ? [.. Root(covariance, rank, warnings).Select(column => Array.ConvertAll(exposures, row => Vectors.Dot(row, column)))]
            : [.. Enumerable.Range(0, rank).Select(factor => Array.ConvertAll(exposures, row => row[factor]))];
        return new Universe(assets, new FactorRisk(factors, specific));
    }

    /// <summary>The columns of L, by Cholesky's method with the largest remaining share as the pivot, so that F may be singular.</summary>
    private static List<double[]> Root(JsonInput covariance, int rank, WarningList warnings)
    {
        Lists.RequireLength(covariance, rank, "factor");
        foreach (var row in covariance.Items())
            Lists.Amounts(row, rank, "factor");
        var matrix = CovarianceMatrix.Read(covariance);
        new CovarianceRepair(matrix, [.. Enumerable.Range(1, rank).Select(number => $"factor {number}")], covariance.Path, warnings).Apply();
        double[] variances = [.. Enumerable.Range(0, rank).Select(factor => matrix[factor * rank + factor])];
        double Share(int factor) => variances[factor] > 0 ? matrix[factor * rank + factor] / variances[factor] : 0;
        List<double[]> columns = [];
        while (Enumerable.Range(0, rank).MaxBy(Share) is var pivot && Share(pivot) > Explained)
        {
            var deviation = Math.Sqrt(matrix[pivot * rank + pivot]);
            var column = Array.ConvertAll(matrix[(pivot * rank)..((pivot + 1) * rank)], entry => entry / deviation);
            for (var factor = 0; factor < rank; factor++)
                Vectors.AddScaled(-column[factor], column, matrix.AsSpan(factor * rank, rank));
            columns.Add(column);
        }

        return columns;
    }
}
