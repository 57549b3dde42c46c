using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using PerspectiveApi.Numerics.LinearProgramming;
using PerspectiveApi.Solving.Algebra;

namespace PerspectiveApi.Solving.Engines.General;

/// <summary>
/// The relaxation of a convex formulation, as an LP that holds only the inequalities and tangents that its points have broken. Of thousands
/// of scenarios, those in the tail and near it are then the only rows.
/// </summary>
internal sealed class LazyProgram : IDisposable
{
    /// <summary>The LP is kept bounded by a box of so many units.</summary>
    private const double Box = 1e5;

    private const double RowTolerance = 1e-8;
    private const double AtomTolerance = 1e-6;

    /// <summary>Tangents are added until the atoms fall short by less than this share of the cost.</summary>
    private const double Shortfall = 5e-4;

    private const int RowsInARound = 60;
    private const int MostRounds = 100;

    /// <summary>A row is dropped once it has been slack in so many solves in a row, when so many are.</summary>
    private const int IdleSolves = 4;
    private const int IdleRows = 40;

    private const int NoSource = -1;

    private readonly Formulation formulation;
    private readonly Simplex simplex;
    private readonly Tangents tangents;
    private readonly (int[] Rows, double[] Values)[] columns;
    private readonly double[] activities;
    private readonly bool[] isLoaded;
    private readonly List<LinearRow> rows = [];
    private readonly List<(int Source, int Idle)> states = [];
    private double[] duals = [];
    private long work;

    /// <param name="formulation">With no conditional row.</param>
    public LazyProgram(Formulation formulation, Switches switches, Budget budget)
    {
        this.formulation = formulation;
        Point = new double[formulation.ColumnCount];
        activities = new double[formulation.Rows.Length];
        isLoaded = new bool[formulation.Rows.Length];
        columns = Transpose(formulation);
        tangents = new Tangents(formulation, Array.ConvertAll(formulation.Atoms, switches.Of));
        simplex = new Simplex(
            formulation.Cost, Array.ConvertAll(formulation.Lower, Boxed), Array.ConvertAll(formulation.Upper, Boxed), () => budget.IsSpent);
        foreach (var (source, row) in formulation.Rows.Index().Where(entry => entry.Item.IsEquality))
            Load(row, source);
        foreach (var atom in Enumerable.Range(0, formulation.Atoms.Length))
        {
            foreach (var cut in tangents.FirstArguments(atom).Select(argument => tangents.At(atom, argument)).OfType<Cut>())
                Load(cut, NoSource);
        }
    }

    public double[] Point { get; }

    public long Work => work + simplex.Work;

    public void Dispose() => simplex.Dispose();

    public void SetRange(int column, Interval range) => simplex.SetBounds([column], [Boxed(range.Lower)], [Boxed(range.Upper)]);

    /// <summary>The length of a column, over all rows.</summary>
    public double LengthOf(int column) => Math.Sqrt(Numerics.Vectors.Dot(columns[column].Values, columns[column].Values));

    /// <summary>Loads the long rows that are nearest to being broken at a point.</summary>
    public void Seed(double[] point, int leastTerms, int count)
    {
        var sources = Enumerable.Range(0, isLoaded.Length)
            .Where(source => !isLoaded[source] && formulation.Rows[source].Columns.Length >= leastTerms);
        foreach (var source in sources.OrderByDescending(source => formulation.Rows[source].Violation(point)).Take(count).ToList())
            Load(formulation.Rows[source], source);
    }

    /// <summary>The cost at the optimum, or infinity when none was found below the cut-off.</summary>
    public double Solve(double cutoff = double.PositiveInfinity)
    {
        DropIdleRows();
        List<LinearRow> cuts = [];
        for (var round = 0; round < MostRounds && simplex.Solve(cutoff - formulation.Constant) == LpStatus.Optimal; round++)
        {
            var cost = ReadSolution(countsIdle: round == 0);
            if (cost >= cutoff)
                break;
            cuts.Clear();
            var shortfall = tangents.Separate(Point, AtomTolerance, cuts);
            var isClose = cuts.Count == 0 || (shortfall > 0 && shortfall <= Shortfall * Math.Abs(cost));
            if (!LoadBrokenRows() && isClose)
                return cost + shortfall < cutoff ? cost + shortfall : double.PositiveInfinity;
            cuts.ForEach(cut => Load(cut, NoSource));
        }

        return double.PositiveInfinity;
    }

    /// <summary>Writes the reduced costs at the last optimum.</summary>
    public void Price(double[] reducedCosts) => BoundFromDuals(double.NegativeInfinity, reducedCosts);

    /// <summary>
    /// A bound on the formulation from the multipliers of the last optimum, whatever ranges that had. Where a reduced cost within the
    /// tolerance keeps it from the one that is wanted, the LP is solved more sharply.
    /// </summary>
    public double FindBound(double wanted)
    {
        var reducedCosts = new double[Point.Length];
        var bound = BoundFromDuals(wanted, reducedCosts);
        if (bound < wanted && simplex.TrySharpen() && simplex.Solve() == LpStatus.Optimal)
        {
            ReadSolution(countsIdle: false);
            bound = Math.Max(bound, BoundFromDuals(wanted, reducedCosts));
        }

        simplex.TryBlunt();
        return bound;
    }

    private static double Boxed(double end) => double.IsFinite(end) ? end : Math.CopySign(Box, end);

    private static (int[] Rows, double[] Values)[] Transpose(Formulation formulation)
    {
        var counts = new int[formulation.ColumnCount];
        foreach (var row in formulation.Rows)
            Array.ForEach(row.Columns, column => counts[column]++);
        var columns = Array.ConvertAll(counts, count => (Rows: new int[count], Values: new double[count]));
        for (var index = formulation.Rows.Length - 1; index >= 0; index--)
        {
            var row = formulation.Rows[index];
            for (var k = 0; k < row.Columns.Length; k++)
            {
                var position = --counts[row.Columns[k]];
                columns[row.Columns[k]].Rows[position] = index;
                columns[row.Columns[k]].Values[position] = row.Values[k];
            }
        }

        return columns;
    }

    private double BoundFromDuals(double wanted, double[] reducedCosts) => formulation.Constant + DualBound.Refined(
        simplex, wanted - formulation.Constant, formulation.Cost, (formulation.Lower, formulation.Upper), CollectionsMarshal.AsSpan(rows), duals,
        Point, reducedCosts);

    private double ReadSolution(bool countsIdle)
    {
        var loaded = new double[rows.Count];
        duals = new double[rows.Count];
        simplex.ReadSolution(Point, loaded, duals);
        for (var row = 0; row < rows.Count; row++)
        {
            var isSlack = Math.Min(loaded[row] - rows[row].Lower, rows[row].Upper - loaded[row]) > RowTolerance;
            states[row] = states[row] with { Idle = !isSlack ? 0 : states[row].Idle + (countsIdle ? 1 : 0) };
        }

        return formulation.CostAt(Point);
    }

    /// <summary>Loads those that are broken most, and says whether there were any.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool LoadBrokenRows()
    {
        Array.Clear(activities);
        for (var column = 0; column < Point.Length; column++)
        {
            if (Point[column] is not 0 and var value)
            {
                var (indices, values) = columns[column];
                for (var k = 0; k < indices.Length; k++)
                    activities[indices[k]] += value * values[k];
                work += 2 * indices.Length;
            }
        }

        List<(double Excess, int Source)> broken = [];
        for (var source = 0; source < activities.Length; source++)
        {
            var row = formulation.Rows[source];
            var excess = double.MaxNative(row.Lower - activities[source], activities[source] - row.Upper);
            if (excess > RowTolerance && !isLoaded[source])
                broken.Add((excess, source));
        }

        work += 10 * (Point.Length + activities.Length) + 100 * formulation.Atoms.Length;
        foreach (var (_, source) in broken.OrderDescending().Take(RowsInARound))
            Load(formulation.Rows[source], source);
        return broken.Count > 0;
    }

    private void Load(LinearRow row, int source)
    {
        simplex.AddRows([row]);
        rows.Add(row);
        states.Add((source, 0));
        if (source != NoSource)
            isLoaded[source] = true;
    }

    private void DropIdleRows()
    {
        if (states.Count(state => state.Idle >= IdleSolves) < IdleRows)
            return;
        int[] mask = [.. states.Select(state => state.Idle >= IdleSolves ? 1 : 0)];
        for (var row = mask.Length - 1; row >= 0; row--)
        {
            if (mask[row] == 0)
                continue;
            if (states[row].Source != NoSource)
                isLoaded[states[row].Source] = false;
            rows.RemoveAt(row);
            states.RemoveAt(row);
        }

        simplex.DeleteRows(mask);
    }
}
