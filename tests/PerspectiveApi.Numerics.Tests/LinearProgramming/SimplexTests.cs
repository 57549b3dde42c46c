using PerspectiveApi.Numerics.LinearProgramming;

namespace PerspectiveApi.Numerics.Tests.LinearProgramming;

public sealed class SimplexTests
{
    private const double Infinity = double.PositiveInfinity;

    [Theory]
    [InlineData(LpKind.Plain, LpStatus.Optimal)]
    [InlineData(LpKind.Degenerate, LpStatus.Optimal)]
    [InlineData(LpKind.BadlyScaled, LpStatus.Optimal)]
    [InlineData(LpKind.Clashing, LpStatus.Infeasible)]
    [InlineData(LpKind.Open, LpStatus.Unbounded)]
    internal void Agrees_with_HiGHS_from_scratch(LpKind kind, LpStatus usual)
    {
        var statuses = new List<LpStatus>();
        for (var seed = 0; seed < 240; seed++)
        {
            using var lp = new RandomLp(kind, seed, mostColumns: seed % 30 == 0 ? 300 : 30);
            statuses.Add(SolveAndCheck(lp));
        }

        Assert.True(statuses.Count(status => status == usual) > statuses.Count / 3);
    }

    [Theory]
    [InlineData(LpKind.Plain)]
    [InlineData(LpKind.Degenerate)]
    [InlineData(LpKind.BadlyScaled)]
    [InlineData(LpKind.Clashing)]
    [InlineData(LpKind.Open)]
    public void Agrees_with_HiGHS_through_any_changes(LpKind kind)
    {
        for (var seed = 0; seed < 20; seed++)
        {
            using var lp = new RandomLp(kind, seed, mostColumns: 40);
            if (seed % 3 == 0)
                lp.Simplex.UsePrimalMethod();
            var bases = new List<(BasisStatus[] Columns, BasisStatus[] Rows)> { lp.ReadBasis() };
            for (var step = 0; step < 40; step++)
            {
                for (var changes = lp.Random.Next(1, 5); changes > 0; changes--)
                    Change(lp, bases);
                SolveAndCheck(lp);
            }
        }
    }

    [Fact]
    public void A_cut_off_comes_with_duals_that_prove_it()
    {
        var cutOff = 0;
        for (var seed = 0; seed < 60; seed++)
        {
            using var lp = new RandomLp(seed % 2 == 0 ? LpKind.Plain : LpKind.Degenerate, seed, mostColumns: 60);
            if (lp.SolveWithHighs() is not { Status: LpStatus.Optimal, Objective: var optimum })
                continue;
            var status = lp.Simplex.Solve(cutoff: optimum - 0.5);
            cutOff += status == LpStatus.CutOff ? 1 : 0;
            Assert.InRange(ReadBound(lp, optimum - 0.5), optimum - 0.5 - 1e-7, optimum + 1e-7);
            Assert.Equal(LpStatus.Optimal, lp.Simplex.Solve(cutoff: optimum + 1e-4));
        }

        Assert.True(cutOff > 30);
    }

    [Fact]
    public void A_probe_stays_within_its_pivots_and_leaves_no_trace()
    {
        var stopped = 0;
        for (var seed = 0; seed < 30; seed++)
        {
            using var lp = new RandomLp(LpKind.Plain, seed, mostColumns: 80);
            if (lp.Simplex.Solve() != LpStatus.Optimal)
                continue;
            var optimum = lp.Simplex.Objective;
            var point = ReadPoint(lp);
            var basis = lp.ReadBasis();
            foreach (var column in Enumerable.Range(0, point.Length).Where(column => point[column] > lp.Lower[column] + 1))
            {
                var upper = lp.Upper[column];
                lp.SetBounds(column, lp.Lower[column], point[column] - 1);
                stopped += lp.Simplex.Solve(pivotLimit: 3) == LpStatus.Stopped ? 1 : 0;
                Assert.InRange(lp.Simplex.Pivots, 0, 3);
                Assert.True(lp.Simplex.Objective >= optimum - 1e-7);
                lp.SetBounds(column, lp.Lower[column], upper);
                lp.Simplex.SetBasis(basis.Columns, basis.Rows);
                Assert.Equal(LpStatus.Optimal, lp.Simplex.Solve());
                Assert.Equal(0, lp.Simplex.Pivots);
                Assert.Equal(optimum, lp.Simplex.Objective, 1e-9);
            }
        }

        Assert.True(stopped > 20);
    }

    [Fact]
    public void A_tableau_row_has_its_own_basic_variable_and_no_other()
    {
        for (var seed = 0; seed < 20; seed++)
        {
            using var lp = new RandomLp(LpKind.BadlyScaled, seed, mostColumns: 25);
            lp.Simplex.Solve();
            lp.AddRows(2);
            var basics = new int[lp.Rows.Count];
            var multipliers = new double[lp.Rows.Count];
            Assert.True(lp.Simplex.TryReadBasicVariables(basics));
            for (var position = 0; position < basics.Length; position++)
            {
                var sums = new double[lp.Cost.Length];
                foreach (var row in lp.Simplex.ReadTableauRow(position, multipliers, new int[basics.Length]))
                {
                    foreach (var (column, value) in lp.Rows[row].Columns.Zip(lp.Rows[row].Values))
                        sums[column] += multipliers[row] * value;
                }

                foreach (var (other, basic) in basics.Index())
                    Assert.Equal(other == position ? 1 : 0, basic >= 0 ? sums[basic] : multipliers[-1 - basic], 1e-7);
            }
        }
    }

    /// <summary>Beale's example, on which the textbook method cycles. Its optimum is −0.05, at (0.04, 0, 1, 0).</summary>
    [Fact]
    public void Does_not_cycle_on_Beales_example()
    {
        using var simplex = new Simplex([-0.75, 150, -0.02, 6], [0, 0, 0, 0], [Infinity, Infinity, Infinity, Infinity], () => false);
        simplex.AddRows<LinearRow>(
        [
            new([0, 1, 2, 3], [0.25, -60, -0.04, 9], -Infinity, 0), new([0, 1, 2, 3], [0.5, -90, -0.02, 3], -Infinity, 0),
            new([2], [1], -Infinity, 1),
        ]);
        Assert.Equal(LpStatus.Optimal, simplex.Solve());
        Assert.False(simplex.IsFromHighs);
        Assert.Equal(-0.05, simplex.Objective, 1e-12);
    }

    [Fact]
    public void Sharpening_finds_a_slope_below_the_tolerance()
    {
        using var simplex = new Simplex([1, -1e-10], [0, 0], [Infinity, Infinity], () => false);
        simplex.AddRows<LinearRow>([new([0, 1], [1, 1], -Infinity, 1e7)]);
        simplex.Solve();
        Assert.Equal(0, simplex.Objective);
        Assert.True(simplex.TrySharpen());
        Assert.Equal(LpStatus.Optimal, simplex.Solve());
        Assert.Equal(-1e-3, simplex.Objective, 1e-15);
    }

    [Fact]
    public void Bounds_that_cross_are_infeasible_until_they_are_mended()
    {
        using var simplex = new Simplex([1, 2], [0, 0], [5, 5], () => false);
        simplex.AddRows<LinearRow>([new([0, 1], [1, 1], 4, Infinity)]);
        Assert.Equal(LpStatus.Optimal, simplex.Solve());
        simplex.SetBounds([0], [3], [2]);
        Assert.Equal(LpStatus.Infeasible, simplex.Solve());
        simplex.SetBounds([0], [1], [2]);
        Assert.Equal(LpStatus.Optimal, simplex.Solve());
        Assert.Equal(6, simplex.Objective, 1e-12);
    }

    [Fact]
    public void Goes_on_from_the_basis_of_a_cold_solve()
    {
        using var lp = new RandomLp(LpKind.Plain, seed: 1, mostColumns: 100);
        Assert.Equal(LpStatus.Optimal, lp.Simplex.SolveCold());
        Assert.True(lp.Simplex.IsFromHighs);
        Assert.Equal(LpStatus.Optimal, SolveAndCheck(lp));
        Assert.Equal(0, lp.Simplex.Pivots);
    }

    [Fact]
    public void Stops_when_it_is_told_to_and_goes_on_later()
    {
        using var lp = new RandomLp(LpKind.Plain, seed: 1, mostColumns: 400);
        var isStopped = true;
        using var simplex = new Simplex(lp.Cost, lp.Lower, lp.Upper, () => isStopped);
        simplex.AddRows<LinearRow>([.. lp.Rows]);
        Assert.Equal(LpStatus.Stopped, simplex.Solve());
        Assert.InRange(simplex.Pivots, 0, 16);
        isStopped = false;
        Assert.Equal(LpStatus.Optimal, simplex.Solve());
        Assert.Equal(lp.SolveWithHighs().Objective, simplex.Objective, 1e-6);
    }

    [Fact]
    public void Repeats_itself_exactly_and_allocates_nothing_once_it_is_warm()
    {
        static (long Work, double Objective, long Bytes) Run()
        {
            using var lp = new RandomLp(LpKind.Plain, seed: 1, mostColumns: 400);
            var basis = lp.ReadBasis();
            var bytes = 0L;
            for (var round = 0; round < 4; round++)
            {
                var before = GC.GetAllocatedBytesForCurrentThread();
                lp.Simplex.SetBasis(basis.Columns, basis.Rows);
                lp.Simplex.Solve();
                bytes = GC.GetAllocatedBytesForCurrentThread() - before;
            }

            Assert.True(lp.Simplex.Pivots > 20);
            return (lp.Simplex.Work, lp.Simplex.Objective, bytes);
        }

        var first = Run();
        Assert.Equal(first, Run());
        Assert.Equal(0, first.Bytes);
    }

    private static void Change(RandomLp lp, List<(BasisStatus[] Columns, BasisStatus[] Rows)> bases)
    {
        switch (lp.Random.Next(12))
        {
            case 0:
                lp.AddRows(lp.Random.Next(1, 6));
                break;
            case 1:
                lp.DeleteRows();
                break;
            case 2:
                lp.ChangeCost();
                break;
            case 3 or 4:
                bases.Add(lp.ReadBasis());
                break;
            case 5 or 6:
                // After a deletion these are the statuses of other rows, and no basis.
                var (columns, rows) = bases[lp.Random.Next(2) == 0 ? ^1 : lp.Random.Next(bases.Count)];
                lp.Simplex.SetBasis(columns, [.. lp.Rows.Select((_, row) => row < rows.Length ? rows[row] : BasisStatus.Basic)]);
                break;
            case 7:
                lp.Simplex.Solve(pivotLimit: 2);
                break;
            default:
                lp.ChangeBounds();
                break;
        }
    }

    /// <summary>The answer must be the method's own, agree with HiGHS, and come with its proof.</summary>
    private static LpStatus SolveAndCheck(RandomLp lp)
    {
        var status = lp.Simplex.Solve();
        var expected = lp.SolveWithHighs();
        Assert.False(lp.Simplex.IsFromHighs);

        // HiGHS's presolve calls some unbounded LPs infeasible, so the rows alone decide between the two.
        Assert.Equal(expected.Status == LpStatus.Optimal ? LpStatus.Optimal : lp.IsFeasible() ? LpStatus.Unbounded : LpStatus.Infeasible, status);
        var ray = new double[lp.Rows.Count];
        if (status == LpStatus.Infeasible)
            Assert.True(DualBound.ProvesInfeasible(lp.Simplex, (lp.Lower, lp.Upper), [.. lp.Rows], ray, new double[lp.Cost.Length]));
        if (status != LpStatus.Optimal)
            return status;
        var tolerance = 1e-6 * (1 + Math.Abs(expected.Objective));
        var point = ReadPoint(lp);
        Assert.Equal(expected.Objective, lp.Simplex.Objective, tolerance);
        Assert.Equal(expected.Objective, Vectors.Dot(lp.Cost, point), tolerance);
        Assert.Equal(expected.Objective, ReadBound(lp, expected.Objective - tolerance), tolerance);
        Assert.All(lp.Rows, row => Assert.True(row.Violation(point) <= 2 * Simplex.Tolerance));
        Assert.All(point, (value, column) => Assert.InRange(value, lp.Lower[column] - Simplex.Tolerance, lp.Upper[column] + Simplex.Tolerance));
        return status;
    }

    private static double[] ReadPoint(RandomLp lp)
    {
        var point = new double[lp.Cost.Length];
        lp.Simplex.ReadSolution(point, new double[lp.Rows.Count], new double[lp.Rows.Count]);
        return point;
    }

    private static double ReadBound(RandomLp lp, double wanted)
    {
        var point = new double[lp.Cost.Length];
        var duals = new double[lp.Rows.Count];
        lp.Simplex.ReadSolution(point, new double[lp.Rows.Count], duals);
        return DualBound.Refined(lp.Simplex, wanted, lp.Cost, (lp.Lower, lp.Upper), [.. lp.Rows], duals, point, new double[point.Length]);
    }
}
