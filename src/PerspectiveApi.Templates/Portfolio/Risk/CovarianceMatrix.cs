using PerspectiveApi.Formats;
using PerspectiveApi.Formats.Json;
using PerspectiveApi.Modeling.Input;

namespace PerspectiveApi.Templates.Portfolio.Risk;

/// <summary>Reads a square matrix of finite numbers.</summary>
internal static class CovarianceMatrix
{
    /// <summary>The quadratic's coefficients are twice the entries, and must stay finite.</summary>
    private const double LargestEntry = double.MaxValue / 4;

    /// <summary>The entries, whole, by rows.</summary>
    public static double[] Read(JsonInput rows)
    {
        var order = rows.Length;
        if (order == 0)
            throw rows.Error("The covariance has no rows: a portfolio needs at least one asset.");
        foreach (var row in rows.Items())
        {
            if (row.Length != order)
            {
                throw row.Error(
                    $"The covariance must be square and full: it has {order} rows, but the length of this row is {row.Length}.");
            }
        }

        if (order > InputLimits.Assets)
            throw LimitErrors.At(rows.Path, $"The covariance has {order} rows; the limit is {InputLimits.Assets}.");

        var matrix = new double[order * order];
        var start = 0;
        foreach (var row in rows.Items())
        {
            row.CopyNumbersTo(matrix.AsSpan(start, order));
            for (var column = 0; column < order; column++)
            {
                if (Math.Abs(matrix[start + column]) > LargestEntry)
                    throw row.Item(column).Error("The entry is too large to compute with. Use smaller units.");
            }

            start += order;
        }

        return matrix;
    }
}
