using System.Runtime.InteropServices;
using PerspectiveApi.Numerics.LinearProgramming.Factoring;
using PerspectiveApi.Numerics.LinearProgramming.Pivoting;

namespace PerspectiveApi.Numerics.LinearProgramming;

internal enum BasisStatus
{
    AtLower,
    Basic,
    AtUpper,
    AtZero,
}

/// <summary>
/// The simplex method for min cost'x over rows and bounds, which keeps its basis and its factors through changes of bounds, rows and cost.
/// An LP that it cannot settle goes to HiGHS.
/// </summary>
internal sealed class Simplex : IDisposable
{
    public const double Tolerance = 1e-8;

    /// <summary>Steps of iterative refinement that take multipliers as far as they can go.</summary>
    public const int Refinements = 2;

    /// <summary>Rows that miss each other by less than this may do so only because cuts and derived bounds were rounded.</summary>
    public const double LeastInfeasibility = 1e-11;

    /// <summary>A basic column's reduced cost above this share of the multipliers is no error of theirs: a ray has one such column.</summary>
    private const double LargestError = 1e-9;

    /// <summary>The error of a correction to the multipliers, as a share of the largest.</summary>
    private const double CorrectionError = 1e-9;

    /// <summary>Beyond this size of a cost, its rounding dwarfs the tolerance.</summary>
    private const double LargestCost = 1e15;

    /// <summary>A larger entry of a row is taken for a fault in the data.</summary>
    private const double LargestEntry = 1e30;

    /// <summary>The factor by which one call of <see cref="TrySharpen"/> narrows the tolerance. A power of two is exact.</summary>
    private const double Sharpening = 1024;

    private readonly Func<bool> isStopped;
    private readonly double[] cost;
    private readonly (double[] Lower, double[] Upper) bounds;
    private readonly List<LinearRow> rows = [];
    private readonly Buffer<Entry> residuals = new();
    private double[] corrections = [];
    private ScaledSimplex? scaled;

    /// <summary>What HiGHS found, until the next solve.</summary>
    private ColdSolution? cold;
    private double costFactor = 1;
    private bool keepsPoint;
    private bool hasRay;

    /// <summary>The work that <see cref="scaled"/> has not counted.</summary>
    private long pastWork;

    /// <summary>The columns and rows whose numbers the method cannot start from.</summary>
    private int irregular;

    /// <param name="isStopped">Asked every few pivots.</param>
    public Simplex(ReadOnlySpan<double> cost, ReadOnlySpan<double> lower, ReadOnlySpan<double> upper, Func<bool> isStopped)
    {
        this.isStopped = isStopped;
        this.cost = [.. cost];
        bounds = ([.. lower], [.. upper]);
        for (var column = 0; column < cost.Length; column++)
            irregular += IsIrregular(lower[column], upper[column]) ? 1 : 0;
    }

    /// <summary>The pivots of the last solve.</summary>
    public int Pivots { get; private set; }

    /// <summary>Whether the last solve was HiGHS's.</summary>
    public bool IsFromHighs => cold is not null;

    public double Objective => cold?.Objective ?? Scaled.Objective;

    /// <summary>What all calls so far have cost, counted so that a second is about 3e9.</summary>
    public long Work => pastWork + (scaled?.Work ?? 0);

    /// <summary>It is made at its first use, when the rows that decide the scaling are there.</summary>
    private ScaledSimplex Scaled => scaled ??= Load();

    /// <summary>It may end as soon as the duals show that the cost cannot get below the cut-off.</summary>
    public LpStatus Solve(double cutoff = double.PositiveInfinity, int pivotLimit = int.MaxValue)
    {
        if (irregular > 0)
            return SolveCold();
        cold = null;
        var status = Scaled.Solve(cutoff, pivotLimit, keepsPoint);
        hasRay = status == LpStatus.Infeasible;
        Pivots = Scaled.Pivots;
        return status == LpStatus.Failed && pivotLimit == int.MaxValue ? SolveCold() : status;
    }

    /// <summary>For an LP whose cost changes between solves, so that its basis stays feasible.</summary>
    public void UsePrimalMethod() => keepsPoint = true;

    /// <summary>Has HiGHS solve the LP from scratch, with its presolve. The next solve starts from the basis that it finds.</summary>
    public LpStatus SolveCold()
    {
        cold = HighsSimplex.Solve(cost, costFactor, bounds, CollectionsMarshal.AsSpan(rows), isStopped);
        Pivots = cold.Pivots;
        pastWork += cold.Work;
        if (cold.Basis is var (columns, statuses))
            Scaled.SetBasis(columns, statuses);
        return cold.Status;
    }

    public void AddRows<TRow>(ReadOnlySpan<TRow> added)
        where TRow : LinearRow
    {
        foreach (var row in added)
        {
            rows.Add(row);
            irregular += IsIrregular(row) ? 1 : 0;
            scaled?.AddRow(row);
        }
    }

    /// <param name="mask">1 for each row to delete, 0 for each to keep.</param>
    public void DeleteRows(Span<int> mask)
    {
        scaled?.DeleteRows(mask);
        var kept = 0;
        for (var row = 0; row < rows.Count; row++)
        {
            if (mask[row] == 0)
                rows[kept++] = rows[row];
            else
                irregular -= IsIrregular(rows[row]) ? 1 : 0;
        }

        CollectionsMarshal.SetCount(rows, kept);
    }

    public void SetBounds(ReadOnlySpan<int> columns, ReadOnlySpan<double> lower, ReadOnlySpan<double> upper)
    {
        for (var k = 0; k < columns.Length; k++)
        {
            var column = columns[k];
            irregular -= IsIrregular(bounds.Lower[column], bounds.Upper[column]) ? 1 : 0;
            bounds.Lower[column] = lower[k];
            bounds.Upper[column] = upper[k];
            if (IsIrregular(lower[k], upper[k]))
                irregular++;
            else
                scaled?.SetBounds(column, lower[k], upper[k]);
        }
    }

    public void SetCost(ReadOnlySpan<double> next)
    {
        next.CopyTo(cost);
        scaled?.SetCost(cost, costFactor);
    }

    /// <summary>From now on, pivots on reduced costs that were within the tolerance. That is absolute, so the costs grow instead.</summary>
    public bool TrySharpen()
    {
        if (Math.Max(Vectors.MaxMagnitude(cost), 1) * costFactor * Sharpening > LargestCost)
            return false;
        costFactor *= Sharpening;
        SetCost(cost);
        return true;
    }

    /// <summary>Takes back every <see cref="TrySharpen"/>, whose large costs can make the method fail. False when there was none.</summary>
    public bool TryBlunt()
    {
        if (costFactor == 1)
            return false;
        costFactor = 1;
        SetCost(cost);
        return true;
    }

    /// <summary>
    /// Solves B'δ = r for what the multipliers leave of the basic columns' reduced costs, and adds δ. A multiplier that this mostly takes
    /// away was noise, and becomes 0. One that was 0 stays so unless its δ is more than the rounding of the others.
    /// </summary>
    public bool TryRefine(Span<double> multipliers, ReadOnlySpan<double> reducedCosts)
    {
        if (irregular > 0)
            return false;
        var largest = LargestError * Vectors.MaxMagnitude(multipliers);
        residuals.Clear();
        foreach (var variable in Scaled.BasicVariables())
        {
            var residual = variable < cost.Length ? reducedCosts[variable] : multipliers[variable - cost.Length];
            if (residual != 0 && Math.Abs(residual) <= largest)
                residuals.Add(new Entry(variable, residual));
        }

        if (residuals.Count == 0)
            return false;
        Arrays.Reserve(ref corrections, rows.Count);
        var support = Scaled.SolveTransposed(residuals.Span, corrections);
        var noise = CorrectionError * Vectors.MaxMagnitude(corrections.AsSpan(0, rows.Count));
        foreach (var entry in support)
        {
            var multiplier = multipliers[entry.Index];
            var refined = multiplier + corrections[entry.Index];
            multipliers[entry.Index] = Math.Abs(refined) < (multiplier == 0 ? noise : 0.5 * Math.Abs(multiplier)) ? 0 : refined;
        }

        return true;
    }

    /// <param name="duals">The multipliers y in the reduced costs c − A'y: positive at a row's lower side.</param>
    public void ReadSolution(Span<double> values, Span<double> activities, Span<double> duals)
    {
        if (cold is null)
        {
            Scaled.ReadSolution(values, activities, duals);
            return;
        }

        cold.Values.CopyTo(values);
        cold.Activities.CopyTo(activities);
        cold.Duals.CopyTo(duals);
    }

    /// <summary>The basis that was read last is the cheapest to set again.</summary>
    public void ReadBasis(Span<BasisStatus> columns, Span<BasisStatus> rows) => Scaled.ReadBasis(columns, rows);

    /// <summary>Statuses that are no basis are repaired.</summary>
    public void SetBasis(ReadOnlySpan<BasisStatus> columns, ReadOnlySpan<BasisStatus> rows) => Scaled.SetBasis(columns, rows);

    /// <summary>For each position of the basis, its column, or −1 − row for a slack.</summary>
    public bool TryReadBasicVariables(Span<int> variables)
    {
        if (irregular > 0)
            return false;
        var basics = Scaled.BasicVariables();
        for (var position = 0; position < basics.Length; position++)
            variables[position] = basics[position] < cost.Length ? basics[position] : -1 - (basics[position] - cost.Length);
        return true;
    }

    /// <summary>The multipliers that combine the rows into one row of the tableau, and where they are not 0.</summary>
    public Span<int> ReadTableauRow(int position, Span<double> multipliers, Span<int> rows)
    {
        var variable = Scaled.BasicVariables()[position];
        var support = Scaled.SolveTransposed([new Entry(variable, variable < cost.Length ? 1 : -1)], multipliers);
        for (var k = 0; k < support.Length; k++)
            rows[k] = support[k].Index;
        return rows[..support.Length];
    }

    /// <summary>Multipliers that are meant to prove the rows inconsistent. They are positive at a row's lower side.</summary>
    public bool TryReadDualRay(Span<double> ray)
    {
        if (cold is not null)
            return cold.Ray is { } known && known.AsSpan().TryCopyTo(ray);
        if (hasRay)
            Scaled.ReadRay(ray);
        return hasRay;
    }

    /// <summary>Lets go of the factors and the basis.</summary>
    public void Dispose()
    {
        pastWork = Work;
        scaled = null;
    }

    /// <summary>Bounds that cross, or are no numbers, or hold only at infinity.</summary>
    private static bool IsIrregular(double lower, double upper) =>
        !(lower <= upper + Tolerance && lower < ScaledSimplex.Infinite && upper > -ScaledSimplex.Infinite);

    private static bool IsIrregular(LinearRow row) => IsIrregular(row.Lower, row.Upper) || !(Vectors.MaxMagnitude(row.Values) < LargestEntry);

    private ScaledSimplex Load()
    {
        var loaded = new ScaledSimplex(bounds.Lower, bounds.Upper, CollectionsMarshal.AsSpan(rows), isStopped);
        loaded.SetCost(cost, costFactor);
        rows.ForEach(loaded.AddRow);
        return loaded;
    }
}
