using PerspectiveApi.Numerics.LinearProgramming.Factoring;

namespace PerspectiveApi.Numerics.LinearProgramming.Pivoting;

/// <summary>The simplex method's state in scaled units, with the changes and the readings of <see cref="Simplex"/> in the caller's.</summary>
internal sealed class ScaledSimplex
{
    /// <summary>A bound of this size stands for none.</summary>
    public const double Infinite = 1e20;

    /// <summary>The caller's tolerance holds in the caller's units too, unless that takes it below this in scaled ones.</summary>
    private const double FinestTolerance = 1e-11;

    private readonly RowMatrix matrix;
    private readonly Vertex vertex;
    private readonly Prices prices;
    private readonly Driver driver;
    private readonly Bookmark bookmark;
    private readonly double[] columnUnits;
    private readonly Buffer<double> rowUnits = new();
    private readonly Buffer<Entry> entries = new();
    private readonly Buffer<Entry> multipliers = new();

    /// <summary>The basic variables by position, or empty until they are asked for again.</summary>
    private readonly Buffer<int> basics = new();
    private double costFactor = 1;

    /// <param name="rows">The first rows, which decide the columns' units. They are not added.</param>
    public ScaledSimplex(ReadOnlySpan<double> lower, ReadOnlySpan<double> upper, ReadOnlySpan<LinearRow> rows, Func<bool> isStopped)
    {
        matrix = new RowMatrix(lower.Length);
        vertex = new Vertex(matrix);
        prices = new Prices(vertex);
        driver = new Driver(vertex, prices, isStopped);
        bookmark = new Bookmark(vertex, prices);
        columnUnits = Scaling.ColumnUnits(lower.Length, rows);
        for (var column = 0; column < lower.Length; column++)
        {
            var variable = NewVariable(lower[column], upper[column], columnUnits[column]);
            variable.Rest(prefersUpper: Math.Abs(variable.Upper) < Math.Abs(variable.Lower));
            vertex.Add(variable);
        }
    }

    public int Pivots => driver.Pivots;

    public long Work => vertex.Work + vertex.Basis.Work;

    public double Objective
    {
        get
        {
            var sum = 0.0;
            var all = vertex.Variables;
            for (var column = 0; column < columnUnits.Length; column++)
                sum += prices.Cost[column] * all[column].Value;
            return sum / costFactor;
        }
    }

    public LpStatus Solve(double cutoff, int pivotLimit, bool keepsPoint)
    {
        basics.Clear();
        return driver.Solve(cutoff * costFactor, pivotLimit, keepsPoint);
    }

    /// <param name="factor">The method works with this multiple of the cost.</param>
    public void SetCost(ReadOnlySpan<double> cost, double factor)
    {
        costFactor = factor;
        for (var column = 0; column < cost.Length; column++)
            prices.Cost[column] = cost[column] * factor * columnUnits[column];
        prices.IsShifted = true;
        bookmark.Forget();
    }

    public void SetBounds(int column, double lower, double upper)
    {
        ref var variable = ref vertex.Variables[column];
        var wasAtUpper = variable.Direction == 0 ? variable.ReducedCost < 0 : variable.Direction < 0;
        Bound(ref variable, lower, upper, columnUnits[column]);
        if (variable.IsBasic)
        {
            vertex.Watch(ref variable, column);
            return;
        }

        vertex.Rest(column, wasAtUpper);
        prices.Changed.Add(column);
    }

    public void AddRow(LinearRow row)
    {
        var unit = Scaling.RowUnit(row, columnUnits);
        entries.Clear();
        for (var k = 0; k < row.Columns.Length; k++)
        {
            if (row.Values[k] != 0)
                entries.Add(new Entry(row.Columns[k], row.Values[k] * columnUnits[row.Columns[k]] / unit));
        }

        var activity = NewVariable(row.Lower, row.Upper, unit);
        activity.MakeBasic(Variable.UnknownWeight);
        matrix.AddRow(entries.Span);
        rowUnits.Add(unit);
        vertex.Add(activity);
        vertex.Work += 150 + 30 * entries.Count;
        basics.Clear();
    }

    /// <param name="mask">0 for each row to keep.</param>
    public void DeleteRows(ReadOnlySpan<int> mask)
    {
        var kept = 0;
        for (var row = 0; row < matrix.RowCount; row++)
        {
            if (mask[row] == 0)
                rowUnits[kept++] = rowUnits[row];
        }

        rowUnits.Count = kept;
        driver.DeleteRows(mask);
        bookmark.Forget();
        basics.Clear();
    }

    public void ReadSolution(Span<double> values, Span<double> activities, Span<double> duals)
    {
        if (!vertex.IsFactorised || vertex.HasQueuedMoves || !vertex.HasValues)
        {
            basics.Clear();
            driver.Prepare();
        }

        prices.Restore();
        var all = vertex.All;
        for (var column = 0; column < columnUnits.Length; column++)
            values[column] = all[column].Value * columnUnits[column];
        for (var row = 0; row < matrix.RowCount; row++)
        {
            ref var activity = ref all[columnUnits.Length + row];
            activities[row] = activity.Value * rowUnits[row];
            duals[row] = activity.ReducedCost / (rowUnits[row] * costFactor);
        }

        vertex.Work += 3 * all.Length;
    }

    public void ReadRay(Span<double> ray) => Unscale(driver.Dual.Ray.Span, 1, ray);

    public void ReadBasis(Span<BasisStatus> columns, Span<BasisStatus> rows)
    {
        var all = vertex.All;
        for (var column = 0; column < columnUnits.Length; column++)
            columns[column] = all[column].Status;
        for (var row = 0; row < matrix.RowCount; row++)
            rows[row] = all[columnUnits.Length + row].Status;
        bookmark.Set();
    }

    public void SetBasis(ReadOnlySpan<BasisStatus> columns, ReadOnlySpan<BasisStatus> rows)
    {
        basics.Clear();
        if (bookmark.TryReturn(columns[..columnUnits.Length], rows[..matrix.RowCount]))
            return;
        var all = vertex.All;
        for (var index = 0; index < all.Length; index++)
        {
            ref var variable = ref all[index];
            var status = index < columnUnits.Length ? columns[index] : rows[index - columnUnits.Length];
            if (status != BasisStatus.Basic)
                variable.Rest(prefersUpper: status == BasisStatus.AtUpper);
            else if (!variable.IsBasic)
                variable.MakeBasic(Variable.UnknownWeight);
        }

        vertex.Invalidate();
        prices.AreKnown = false;
        vertex.Work += 10 * all.Length;
    }

    /// <summary>The basic variables in ascending order, which gives each its position.</summary>
    public ReadOnlySpan<int> BasicVariables()
    {
        if (basics.Count > 0)
            return basics.Span;
        if (!vertex.IsFactorised)
            driver.Prepare();
        var all = vertex.All;
        for (var index = 0; index < all.Length; index++)
        {
            if (all[index].IsBasic)
                basics.Add(index);
        }

        return basics.Span;
    }

    /// <summary>Solves B'y = c, where a row's activity has the column −eᵢ.</summary>
    /// <param name="side">By basic variable.</param>
    /// <returns>The rows where y is not 0.</returns>
    public ReadOnlySpan<Entry> SolveTransposed(ReadOnlySpan<Entry> side, Span<double> solution)
    {
        entries.Clear();
        var size = 0.0;
        foreach (var entry in side)
        {
            var unit = entry.Index < columnUnits.Length ? columnUnits[entry.Index] : rowUnits[entry.Index - columnUnits.Length];
            entries.Add(new Entry(entry.Index, entry.Value * unit));
            size = Math.Max(size, Math.Abs(entry.Value * unit));
        }

        // The solve drops entries below an absolute threshold.
        foreach (ref var entry in entries.Span)
            entry.Value /= size;
        vertex.Basis.SolveTransposed(entries.Span, multipliers);
        Unscale(multipliers.Span, size, solution);
        return multipliers.Span;
    }

    private static Variable NewVariable(double lower, double upper, double unit)
    {
        var variable = new Variable { DualTolerance = (float)Math.Clamp(Simplex.Tolerance * unit, FinestTolerance, Simplex.Tolerance) };
        Bound(ref variable, lower, upper, unit);
        return variable;
    }

    private static void Bound(ref Variable variable, double lower, double upper, double unit)
    {
        variable.Lower = lower <= -Infinite ? double.NegativeInfinity : lower / unit;
        variable.Upper = upper >= Infinite ? double.PositiveInfinity : Math.Max(lower, upper) / unit;
        variable.PrimalTolerance = (float)Math.Clamp(Simplex.Tolerance / unit, FinestTolerance, Simplex.Tolerance);
    }

    private void Unscale(ReadOnlySpan<Entry> scaled, double factor, Span<double> byRow)
    {
        byRow[..matrix.RowCount].Clear();
        foreach (var entry in scaled)
            byRow[entry.Index] = entry.Value * factor / rowUnits[entry.Index];
    }
}
