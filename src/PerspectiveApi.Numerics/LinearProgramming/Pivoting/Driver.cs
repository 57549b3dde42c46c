namespace PerspectiveApi.Numerics.LinearProgramming.Pivoting;

/// <summary>
/// Takes a vertex to the optimum. Shifted costs make it dual feasible, which is the first phase. The dual method then makes it primal
/// feasible, the true costs come back, and the primal method mends what they change. An optimum is checked on recomputed numbers.
/// </summary>
internal sealed class Driver
{
    /// <summary>Each round's recomputed numbers may show new violations. So many rounds mean that those are rounding.</summary>
    private const int MostRounds = 12;

    /// <summary>After these rounds, a reduced cost that is rounding beside the largest multiplier may have either sign.</summary>
    private const int StrictRounds = 1;

    /// <summary>How often shifted costs may pass the cut-off where the true ones do not, before the solve goes on to the optimum.</summary>
    private const int MostFalseCutoffs = 2;

    private readonly Vertex vertex;
    private readonly Prices prices;
    private readonly PivotBudget budget;
    private readonly PrimalMethod primal;

    /// <summary>The loss of tight rows spoils the duals and not the point, as a new cost does.</summary>
    private bool hasLostTightRows;

    public Driver(Vertex vertex, Prices prices, Func<bool> isStopped)
    {
        this.vertex = vertex;
        this.prices = prices;
        budget = new PivotBudget(isStopped);
        var row = new PivotRow(vertex);
        Dual = new DualMethod(vertex, prices, row, budget);
        primal = new PrimalMethod(vertex, prices, row, budget);
    }

    public DualMethod Dual { get; }

    public int Pivots => budget.Pivots;

    /// <summary>Brings the factors and the values up to date with the changes since the last solve.</summary>
    public void Prepare()
    {
        if (!vertex.IsFactorised || vertex.Basis.IsWorn)
            prices.AreKnown &= vertex.Factorise();
        vertex.Update();
    }

    /// <param name="mask">0 for each row to keep.</param>
    public void DeleteRows(ReadOnlySpan<int> mask)
    {
        if (LosesTightRow(mask))
        {
            Prepare();
            prices.Restore();
            primal.Release(mask);
            vertex.Invalidate();
            prices.AreKnown = false;
            hasLostTightRows = true;
        }

        vertex.DeleteRows(mask);
    }

    /// <param name="keepsPoint">Whether to start without flips, which would spoil a feasible point.</param>
    public LpStatus Solve(double cutoff, int pivotLimit, bool keepsPoint)
    {
        budget.Start(pivotLimit, vertex.Matrix.VariableCount);
        Prepare();
        if (prices.IsShifted || !prices.AreKnown)
            prices.Restore();
        var status = RunRounds(cutoff, keepsPoint || hasLostTightRows);
        hasLostTightRows = false;
        Dual.RestoreTolerances();
        return status;
    }

    private bool LosesTightRow(ReadOnlySpan<int> mask)
    {
        var activities = vertex.All[vertex.Matrix.ColumnCount..];
        for (var row = 0; row < activities.Length; row++)
        {
            if (mask[row] != 0 && !activities[row].IsBasic)
                return true;
        }

        return false;
    }

    private LpStatus RunRounds(double cutoff, bool keepsPoint)
    {
        for (var round = 0; round < MostRounds; round++)
        {
            var mayFlip = round == 0 && !keepsPoint;
            if (mayFlip || !vertex.IsFeasible())
            {
                if (RunDual(cutoff, mayFlip) is not LpStatus.Optimal and var ending)
                    return ending;
                prices.Restore();
            }

            var isLenient = round >= StrictRounds;
            var status = prices.AreFeasible(isLenient) ? LpStatus.Optimal : RunPrimal();
            if (status is LpStatus.Stopped or LpStatus.Failed)
                return status;
            vertex.Correct();
            if (vertex.IsFeasible() && (status == LpStatus.Unbounded || !prices.MayAllDescend || prices.AreFeasible(isLenient)))
                return double.IsFinite(prices.WorkingObjective()) ? status : LpStatus.Failed;
        }

        return LpStatus.Failed;
    }

    /// <summary>The objective is a bound only at the true costs, so a cut-off that shifted ones reach is checked.</summary>
    private LpStatus RunDual(double cutoff, bool mayFlip)
    {
        prices.MakeFeasible(mayFlip);
        for (var attempt = 1; ; attempt++)
        {
            var status = Dual.Run(attempt > MostFalseCutoffs ? double.PositiveInfinity : cutoff);
            if (status != LpStatus.CutOff || !prices.IsShifted)
                return status;
            prices.Restore();
            prices.MakeFeasible(mayFlip: true);
        }
    }

    private LpStatus RunPrimal()
    {
        var status = primal.Run();
        prices.MayAllDescend = true;
        if (status == LpStatus.Optimal)
            prices.Restore();
        return status;
    }
}
