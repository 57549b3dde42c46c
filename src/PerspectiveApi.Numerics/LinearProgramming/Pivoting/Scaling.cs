namespace PerspectiveApi.Numerics.LinearProgramming.Pivoting;

/// <summary>Powers of two that bring a matrix's entries near 1. They change no digit.</summary>
internal static class Scaling
{
    /// <summary>A column's unit stays within this factor of 1, since the caller's tolerances are in the caller's units.</summary>
    private const double WidestUnit = 1024;

    /// <summary>More passes save no pivots.</summary>
    private const int Passes = 2;

    /// <summary>An entry below this share of its row's largest says nothing about units.</summary>
    private const double Speck = 1e-8;

    /// <summary>Divides each row, and then each column, by the geometric mean of its smallest and largest entries.</summary>
    public static double[] ColumnUnits(int columnCount, ReadOnlySpan<LinearRow> rows)
    {
        var units = new double[columnCount];
        var smallest = new double[columnCount];
        var largest = new double[columnCount];
        Array.Fill(units, 1);
        for (var pass = 0; pass < Passes; pass++)
        {
            Array.Fill(smallest, double.PositiveInfinity);
            Array.Clear(largest);
            foreach (var row in rows)
                Measure(row, units, smallest, largest);
            for (var column = 0; column < columnCount; column++)
            {
                if (largest[column] > 0)
                    units[column] = PowerOfTwo(Math.Clamp(1 / Math.Sqrt(smallest[column] * largest[column]), 1 / WidestUnit, WidestUnit));
            }
        }

        return units;
    }

    /// <summary>The unit of a row's activity, in which its largest entry is near 1.</summary>
    public static double RowUnit(LinearRow row, double[] columnUnits) => LargestEntry(row, columnUnits) is > 0 and var most ? PowerOfTwo(most) : 1;

    private static double LargestEntry(LinearRow row, double[] units)
    {
        var most = 0.0;
        for (var k = 0; k < row.Columns.Length; k++)
            most = double.MaxNative(most, Math.Abs(row.Values[k]) * units[row.Columns[k]]);
        return most;
    }

    /// <summary>Widens each column's range of sizes by its entry in the scaled row.</summary>
    private static void Measure(LinearRow row, double[] units, double[] smallest, double[] largest)
    {
        var most = LargestEntry(row, units);
        var least = most;
        for (var k = 0; k < row.Columns.Length; k++)
        {
            var size = Math.Abs(row.Values[k]) * units[row.Columns[k]];
            least = size > Speck * most ? Math.Min(least, size) : least;
        }

        var mean = Math.Sqrt(least) * Math.Sqrt(most);
        for (var k = 0; k < row.Columns.Length; k++)
        {
            var column = row.Columns[k];
            var size = Math.Abs(row.Values[k]);
            if (!(size * units[column] > Speck * most))
                continue;
            smallest[column] = Math.Min(smallest[column], size / mean);
            largest[column] = Math.Max(largest[column], size / mean);
        }
    }

    private static double PowerOfTwo(double value) => Math.ScaleB(1, Math.Clamp(Math.ILogB(value * Math.Sqrt(2)), -200, 200));
}
