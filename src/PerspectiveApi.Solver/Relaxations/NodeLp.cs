using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using PerspectiveApi.Numerics;
using PerspectiveApi.Numerics.LinearProgramming;
using PerspectiveApi.Solving.Algebra;
using PerspectiveApi.Solving.Search;

namespace PerspectiveApi.Solving.Relaxations;

/// <summary>A basis that outlives changes to the LP: the columns' statuses, and the rows that are tight.</summary>
internal sealed record SavedBasis(byte[] Columns, LinearRow[] TightRows, byte[] RowStatuses) : ISubproblem
{
    public long Bytes => 100 + Columns.Length + 12L * TightRows.Length;
}

/// <summary>
/// One thread's LP over a formulation's columns and a changing set of rows. No answer is taken on trust: a bound is recomputed from the
/// duals, and infeasibility from a ray. An LP that gives neither is solved again from scratch, and then by GLOP.
/// </summary>
internal sealed class NodeLp : IDisposable
{
    /// <summary>A bound may fall short of the LP's value by this share, unless that keeps it below the cut-off.</summary>
    private const double Shortfall = 1e-6;

    /// <summary>The box of an LP that has been unbounded, what each widening multiplies it by, and where that ends.</summary>
    private const double FirstBox = 1e4;
    private const double BoxGrowth = 100;
    private const double WidestBox = 1e8;

    private readonly Formulation formulation;
    private readonly Budget budget;
    private readonly List<LinearRow> rows = [];
    private readonly List<int> ages = [];
    private readonly Dictionary<LinearRow, int> positions = new(ReferenceEqualityComparer.Instance);
    private readonly (double[] Lower, double[] Upper) bounds;
    private readonly (double[] Lower, double[] Upper) loaded;
    private readonly (int[] Columns, double[] Lower, double[] Upper) changes;
    private readonly BasisStatus[] columnStatuses;
    private readonly int permanentRows;
    private BasisStatus[] rowStatuses = [];
    private double[] duals = [];
    private int[] mask = [];
    private long entries;

    /// <summary>What the solves have cost outside the simplex method: their bounds, and the search for broken rows that follows each.</summary>
    private long checkingWork;

    /// <summary>Whether the last bound fell short only through reduced costs that the simplex method takes for 0.</summary>
    private bool isBlunt;

    /// <param name="permanent">The rows that never leave.</param>
    public NodeLp(Formulation formulation, ReadOnlySpan<LinearRow> permanent, Budget budget)
    {
        (this.formulation, this.budget, permanentRows) = (formulation, budget, permanent.Length);
        var count = formulation.ColumnCount;
        (bounds, loaded) = (([.. formulation.Lower], [.. formulation.Upper]), ([.. formulation.Lower], [.. formulation.Upper]));
        (changes, columnStatuses, Point, ReducedCosts) =
            ((new int[count], new double[count], new double[count]), new BasisStatus[count], new double[count], new double[count]);
        Simplex = new Simplex(formulation.Cost, formulation.Lower, formulation.Upper, () => budget.IsSpent);
        Add(permanent);
    }

    public Simplex Simplex { get; }

    public IReadOnlyList<LinearRow> Rows => rows;

    public double[] Point { get; }

    public double[] ReducedCosts { get; }

    /// <summary>By row. The permanent rows come first.</summary>
    public ReadOnlySpan<double> Duals => duals.AsSpan(0, rows.Count);

    public double[] Activities { get; private set; } = [];

    /// <summary>A valid bound from the last solve, with the formulation's constant; +∞ when it is infeasible.</summary>
    public double Bound { get; private set; }

    /// <summary>What the simplex method found, which is above <see cref="Bound"/> by rounding, or because the box is in the way.</summary>
    public double Objective { get; private set; }

    /// <summary>Columns with no bound are kept this close to 0, once the LP has been unbounded. It never enters <see cref="Bound"/>.</summary>
    public double Box { get; private set; } = double.PositiveInfinity;

    public long Work => Simplex.Work + checkingWork;

    public long Pivots { get; private set; }

    public long Solves { get; private set; }

    /// <summary>How often the first attempt at an LP was not good enough.</summary>
    public int Retries { get; private set; }

    /// <summary>The formulation's constant, less what adding it may round away.</summary>
    private double Constant => formulation.Constant - ResidualSlope.Roundoff * Math.Abs(formulation.Constant);

    public bool Contains(LinearRow row) => positions.ContainsKey(row);

    public void Add(ReadOnlySpan<LinearRow> added)
    {
        var first = rows.Count;
        foreach (var row in added)
        {
            if (!positions.TryAdd(row, rows.Count))
                continue;
            rows.Add(row);
            ages.Add(0);
            entries += row.Columns.Length;
        }

        Simplex.AddRows<LinearRow>(CollectionsMarshal.AsSpan(rows)[first..]);
        if (rows.Count > duals.Length)
            (duals, Activities, rowStatuses, mask) =
                (new double[2 * rows.Count], new double[2 * rows.Count], new BasisStatus[2 * rows.Count], new int[2 * rows.Count]);
    }

    /// <summary>Removes rows, other than the permanent ones.</summary>
    public void RemoveWhere(Func<LinearRow, int, bool> leaves)
    {
        var count = permanentRows;
        Array.Clear(mask);
        for (var index = permanentRows; index < rows.Count; index++)
        {
            if (leaves(rows[index], index))
            {
                (mask[index], entries) = (1, entries - rows[index].Columns.Length);
                positions.Remove(rows[index]);
                continue;
            }

            (positions[rows[index]], rows[count], ages[count]) = (count, rows[index], ages[index]);
            count++;
        }

        if (count < rows.Count)
            Simplex.DeleteRows(mask.AsSpan(0, rows.Count));
        CollectionsMarshal.SetCount(rows, count);
        CollectionsMarshal.SetCount(ages, count);
    }

    /// <summary>Removes the rows that have been slack in this many solves, if there are enough to be worth a new factorisation.</summary>
    public void RemoveAged(int age, double leastShare)
    {
        var aged = 0;
        foreach (var count in CollectionsMarshal.AsSpan(ages)[permanentRows..])
            aged += count >= age ? 1 : 0;
        if (aged == 0 || aged < leastShare * rows.Count)
            return;
        Simplex.ReadBasis(columnStatuses, rowStatuses);
        RemoveWhere((_, index) => ages[index] >= age && rowStatuses[index] == BasisStatus.Basic);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void SetBounds(double[] lower, double[] upper)
    {
        var count = 0;
        for (var column = 0; column < lower.Length; column++)
        {
            var (low, high) = (bounds.Lower[column], bounds.Upper[column]) = (lower[column], upper[column]);
            (low, high) = (double.IsFinite(low) ? low : Math.Min(high, 0) - Box, double.IsFinite(high) ? high : Math.Max(low, 0) + Box);
            if (low != loaded.Lower[column] || high != loaded.Upper[column])
                (changes.Columns[count], changes.Lower[count], changes.Upper[count++]) =
                    (column, loaded.Lower[column] = low, loaded.Upper[column] = high);
        }

        Simplex.SetBounds(changes.Columns.AsSpan(0, count), changes.Lower, changes.Upper);
    }

    /// <summary>False when the box is as wide as the LP's accuracy allows.</summary>
    public bool TryWidenBox()
    {
        if (Box >= WidestBox)
            return false;
        SetBox(BoxGrowth * Box);
        return true;
    }

    public SavedBasis Save()
    {
        Simplex.ReadBasis(columnStatuses, rowStatuses);
        var (columns, count) = (new byte[columnStatuses.Length], 0);
        for (var column = 0; column < columns.Length; column++)
            columns[column] = (byte)columnStatuses[column];
        for (var index = 0; index < rows.Count; index++)
        {
            if (rowStatuses[index] != BasisStatus.Basic)
                mask[count++] = index;
        }

        var saved = new SavedBasis(columns, new LinearRow[count], new byte[count]);
        for (var k = 0; k < count; k++)
            (saved.TightRows[k], saved.RowStatuses[k]) = (rows[mask[k]], (byte)rowStatuses[mask[k]]);
        return saved;
    }

    public LinearRow[] TightRows() => Save().TightRows;

    public void Restore(SavedBasis saved)
    {
        Add(saved.TightRows);
        Array.Fill(rowStatuses, BasisStatus.Basic);
        for (var k = 0; k < saved.TightRows.Length; k++)
        {
            var index = positions[saved.TightRows[k]];
            (rowStatuses[index], ages[index]) = ((BasisStatus)saved.RowStatuses[k], 0);
        }

        for (var column = 0; column < columnStatuses.Length; column++)
            columnStatuses[column] = (BasisStatus)saved.Columns[column];
        Simplex.SetBasis(columnStatuses, rowStatuses);
    }

    /// <summary>Only <see cref="LpStatus.Optimal"/> comes with a point. <see cref="Bound"/> is valid after any status.</summary>
    public LpStatus Solve(double cutoff)
    {
        using var phase = budget.Profile.Time("lp");
        if (formulation.ColumnCount == 0)
            return (Bound = Objective = rows.Exists(row => row.Violation([]) > Domain.Tolerance)
                ? double.PositiveInfinity : formulation.Constant) < double.PositiveInfinity ? LpStatus.Optimal : LpStatus.Infeasible;
        var status = Verify(Count(Simplex.Solve(cutoff - formulation.Constant + 1e-9 * Math.Abs(cutoff))), cutoff);
        if (status == LpStatus.CutOff && Bound < cutoff)
            status = Verify(Count(Simplex.Solve()), cutoff);
        while (status is LpStatus.Optimal or LpStatus.Failed && isBlunt && Simplex.TrySharpen())
            status = Verify(Count(Simplex.Solve()), cutoff);
        if (status == LpStatus.Failed && Simplex.TryBlunt())
            status = Verify(Count(Simplex.Solve()), cutoff);
        if (status == LpStatus.Unbounded && double.IsInfinity(Box))
        {
            SetBox(FirstBox);
            return Solve(cutoff);
        }

        if (status == LpStatus.Failed && Box < 1e10 && !budget.IsSpent && Count(Simplex.Solve()) == LpStatus.Infeasible)
        {
            SetBox(1e3 * Box); // The box itself may be what leaves no point.
            return Solve(cutoff);
        }

        if (status is not (LpStatus.Failed or LpStatus.Unbounded) || budget.IsSpent)
            return status;
        Retries++;
        return Verify(Count(Simplex.SolveCold()), cutoff) is not (LpStatus.Failed or LpStatus.Unbounded) and var second ? second : AskGlop();
    }

    /// <summary>Estimates the LP's value with one column's bounds changed, and leaves the basis where that ends.</summary>
    public double Probe(int column, double lower, double upper, double cutoff, int pivotLimit)
    {
        Simplex.SetBounds([column], [Math.Max(lower, loaded.Lower[column])], [Math.Min(upper, loaded.Upper[column])]);
        var status = Count(Simplex.Solve(cutoff - formulation.Constant, pivotLimit));
        var value = status is LpStatus.Infeasible or LpStatus.CutOff ? double.PositiveInfinity
            : status is LpStatus.Optimal or LpStatus.Stopped ? Simplex.Objective + formulation.Constant
            : double.NegativeInfinity;
        Simplex.SetBounds([column], [loaded.Lower[column]], [loaded.Upper[column]]);
        return value;
    }

    public void Dispose() => Simplex.Dispose();

    private void SetBox(double box)
    {
        Box = box;
        SetBounds(bounds.Lower, bounds.Upper);
    }

    private LpStatus Count(LpStatus status)
    {
        Pivots += Simplex.Pivots;
        Solves++;
        checkingWork += 10_000 + 60L * (rows.Count + formulation.ColumnCount) + 10 * entries;
        return status;
    }

    private LpStatus Verify(LpStatus status, double cutoff)
    {
        Bound = double.NegativeInfinity;
        isBlunt = false;
        if (status == LpStatus.Infeasible)
        {
            var isProved = DualBound.ProvesInfeasible(Simplex, bounds, CollectionsMarshal.AsSpan(rows), duals, ReducedCosts);
            Bound = isProved ? double.PositiveInfinity : Bound;
            return isProved ? status : LpStatus.Failed;
        }

        if (status is LpStatus.Failed or LpStatus.Unbounded)
            return status;
        Simplex.ReadSolution(Point, Activities, duals);
        Objective = formulation.CostAt(Point);
        var wanted = Objective >= cutoff ? cutoff : Objective - Shortfall * Math.Max(1, Math.Abs(Objective));
        Bound = Constant
            + DualBound.Refined(Simplex, wanted - Constant, formulation.Cost, bounds, CollectionsMarshal.AsSpan(rows), duals, Point, ReducedCosts);
        if (status != LpStatus.Optimal)
            return Bound >= cutoff ? LpStatus.CutOff : status;
        for (var index = permanentRows; index < rows.Count; index++)
            ages[index] = duals[index] == 0 ? ages[index] + 1 : 0;
        isBlunt = Bound < wanted && Bound < Objective - Simplex.Tolerance * Shortfall && !IsHeldByBox();
        return Bound >= Objective - 1e-5 * Math.Max(1, Math.Abs(Objective)) || Bound >= cutoff || double.IsFinite(Box) ? status : LpStatus.Failed;
    }

    /// <summary>Whether some column would gain by going past the box.</summary>
    private bool IsHeldByBox() => double.IsFinite(Box) && Enumerable.Range(0, Point.Length).Any(column =>
        Math.Abs(ReducedCosts[column]) > Simplex.Tolerance && double.IsInfinity((ReducedCosts[column] > 0 ? bounds.Lower : bounds.Upper)[column]));

    /// <summary>GLOP gives no ray, so only an optimum of its is of use.</summary>
    private LpStatus AskGlop()
    {
        Bound = double.NegativeInfinity;
        if (Glop.Solve(formulation.Cost, loaded, rows, budget.SecondsLeft, (Point, duals)) != LpStatus.Optimal)
            return LpStatus.Failed;
        for (var index = 0; index < rows.Count; index++)
            Activities[index] = rows[index].Activity(Point);
        Objective = formulation.CostAt(Point);
        Bound = Constant + DualBound.Of(formulation.Cost, bounds, CollectionsMarshal.AsSpan(rows), duals, Point, ReducedCosts);
        return LpStatus.Optimal;
    }
}
