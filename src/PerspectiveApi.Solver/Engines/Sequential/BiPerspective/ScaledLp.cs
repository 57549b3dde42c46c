using System.Runtime.InteropServices;
using PerspectiveApi.Numerics.LinearProgramming;
using PerspectiveApi.Solving.Algebra;

namespace PerspectiveApi.Solving.Engines.Sequential;

/// <summary>The LP of a Charnes-Cooper form, which gains the lazy rows and cuts that its points break and loses those that stay slack.</summary>
internal sealed class ScaledLp : IDisposable
{
    /// <summary>Solves in a row after which a slack row goes.</summary>
    private const int OldAge = 6;

    /// <summary>The rounds over which the bound must rise for the cutting to go on.</summary>
    private const int Window = 8;

    /// <summary>The age of a row that never goes.</summary>
    private const int Lasting = -1;

    /// <summary>A bound that stays put while some cut is broken by this much has stalled, not converged.</summary>
    private const double Gross = 0.1;

    private readonly CharnesCooper scaled;
    private readonly BiPerspectiveCuts separator;
    private readonly Budget budget;
    private readonly Witness? witness;
    private readonly Simplex simplex;
    private readonly List<LinearRow> rows = [];
    private readonly List<int> ages = [];
    private readonly List<LinearRow> added = [];
    private readonly double[] lower;
    private readonly double[] upper;
    private readonly double[] reducedCosts;
    private double[] duals = [];
    private bool isFenced;
    private double purgedAt = double.NegativeInfinity;

    public ScaledLp(CharnesCooper scaled, BiPerspectiveCuts separator, Budget budget, Witness? witness)
    {
        this.witness = witness;
        (this.scaled, this.separator, this.budget) = (scaled, separator, budget);
        (lower, upper) = ((double[])scaled.Program.Lower.Clone(), (double[])scaled.Program.Upper.Clone());
        (Point, reducedCosts) = (new double[lower.Length], new double[lower.Length]);
        simplex = new Simplex(scaled.Program.Cost, lower, upper, () => budget.IsSpent);
        added.AddRange(scaled.Rows.Select(row => row.Row));
        added.AddRange(separator.Fences());
        AddRows(Lasting);
        added.AddRange(separator.FirstCuts());
        AddRows();
    }

    public double[] Point { get; }

    /// <summary>Recomputed from the duals. It is +∞ when the rows are proved inconsistent.</summary>
    public double Bound { get; private set; }

    /// <summary>Whether <see cref="Point"/> is the optimum of the last LP.</summary>
    public bool HasPoint { get; private set; }

    public long Work { get; private set; }

    public void Dispose() => simplex.Dispose();

    /// <param name="rangeOf">The range of each binary of the lifted model.</param>
    public void Restrict(Func<int, Interval> rangeOf)
    {
        foreach (var binary in scaled.Binaries)
            (lower[scaled.ColumnOf(binary)], upper[scaled.ColumnOf(binary)]) = rangeOf(binary);
        simplex.SetBounds(Array.ConvertAll(scaled.Binaries, scaled.ColumnOf), lower.AsSpan(scaled.Scale + 1), upper.AsSpan(scaled.Scale + 1));
        purgedAt = double.NegativeInfinity;
    }

    /// <summary>Solves and cuts until nothing is violated, or the bound tails off or reaches the cut-off, or the caller has had enough.</summary>
    /// <param name="leastRise">The share of the bound below which a window's rise counts as tailing off.</param>
    /// <param name="isEnough">Asked with the number of rounds so far, once the point meets the lazy rows.</param>
    /// <returns>Whether it has converged.</returns>
    public bool Solve(double cutoff, double leastRise, Func<int, bool> isEnough)
    {
        Bound = double.NegativeInfinity;
        var bounds = new List<double>();
        for (var round = 0; round < 2000 && !budget.IsSpent; round++)
        {
            if (!TrySolveOnce() || Bound >= cutoff)
                return false;
            bounds.Add(Bound);
            var hasTailedOff = bounds.Count > Window && Bound - bounds[^(Window + 1)] < leastRise * Math.Abs(Bound);
            if (hasTailedOff && TryFence())
            {
                bounds.Clear();
                continue;
            }

            added.AddRange(scaled.LazyRows.Select(row => row.Row).Where(row => row.Violation(Point) > 5 * Simplex.Tolerance).Except(rows));
            if (added.Count == 0 && isEnough(round))
                return false;
            if (Point[scaled.Scale] > 0 && !hasTailedOff)
                separator.Separate(Point, 1e-7, added);
            if (added.Count == 0)
                return true;
            Purge();
            AddRows();
        }

        return false;
    }

    /// <summary>The multipliers of the lifted model's rows, as the cost's change for each unit of their right sides.</summary>
    public double[] LiftedDuals(int rowCount)
    {
        var sources = scaled.Rows.Concat(scaled.LazyRows).Where(row => row.Source >= 0).ToDictionary(LinearRow (row) => row.Row);
        var lifted = new double[rowCount];
        foreach (var (row, dual) in rows.Zip(duals))
        {
            if (sources.TryGetValue(row, out var known))
                lifted[known.Source] += known.IsScaled ? dual * Point[scaled.Scale] : dual;
        }

        return lifted;
    }

    private bool TryFence()
    {
        if (isFenced || !(Point[scaled.Scale] > 0))
            return false;
        separator.Separate(Point, 1e-7, added);
        isFenced = added.Exists(cut => cut.Violation(Point) > Gross);
        added.Clear();
        if (!isFenced)
            return false;
        added.AddRange(separator.AtomFences());
        AddRows(Lasting);
        return true;
    }

    private bool TrySolveOnce()
    {
        var status = simplex.Solve();
        Work += 200_000 + 100L * simplex.Pivots * rows.Count;
        duals = new double[rows.Count];
        bool IsInfeasible() => status == LpStatus.Infeasible
            && DualBound.ProvesInfeasible(simplex, (lower, upper), CollectionsMarshal.AsSpan(rows), duals, reducedCosts);
        if (status != LpStatus.Optimal && !budget.IsSpent && !IsInfeasible())
            status = simplex.SolveCold();
        if (!(HasPoint = status == LpStatus.Optimal))
        {
            Bound = IsInfeasible() ? double.PositiveInfinity : Bound;
            return false;
        }

        var activities = new double[rows.Count];
        simplex.ReadSolution(Point, activities, duals);
        Bound = Math.Max(Bound, DualBound.Refined(simplex, simplex.Objective - Simplex.Tolerance,
            scaled.Program.Cost, (lower, upper), CollectionsMarshal.AsSpan(rows), duals, Point, reducedCosts));
        foreach (var row in Enumerable.Range(0, rows.Count).Where(row => ages[row] != Lasting))
            ages[row] = duals[row] == 0 && Math.Min(activities[row] - rows[row].Lower, rows[row].Upper - activities[row]) > 1e-7 ? ages[row] + 1 : 0;
        return true;
    }

    /// <summary>Rows go only after the bound has risen, so that the loop cannot cycle.</summary>
    private void Purge()
    {
        if (Bound <= purgedAt + 1e-7 * Math.Abs(Bound) || ages.Count(age => age >= OldAge) < 50 + rows.Count / 5)
            return;
        purgedAt = Bound;
        simplex.DeleteRows([.. ages.Select(age => age >= OldAge ? 1 : 0)]);
        List<LinearRow> kept = [.. rows.Where((_, row) => ages[row] < OldAge)];
        rows.Clear();
        rows.AddRange(kept);
        ages.RemoveAll(age => age >= OldAge);
    }

    private void AddRows(int age = 0)
    {
        added.ForEach(row => witness?.Check(row, "A row or cut of the Charnes-Cooper form"));
        simplex.AddRows<LinearRow>(CollectionsMarshal.AsSpan(added));
        rows.AddRange(added);
        ages.AddRange(added.Select(_ => age));
        added.Clear();
    }
}
