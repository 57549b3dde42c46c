using PerspectiveApi.Numerics.LinearProgramming.Factoring;

namespace PerspectiveApi.Numerics.LinearProgramming.Pivoting;

/// <summary>
/// The dual simplex method at the working costs. From reduced costs of the right signs, each pivot sends a basic variable to the bound that
/// it breaks, and the objective never falls.
/// </summary>
internal sealed class DualMethod
{
    /// <summary>A violation below this share of the terms of its row may be their rounding, and proves nothing.</summary>
    private const double Rounding = 1e-14;

    /// <summary>A violation that proves nothing is let pass up to this multiple of the tolerance and the rounding.</summary>
    private const double WidestTolerance = 100;

    /// <summary>The costs are perturbed after so many pivots in a row without progress. Doing so sooner saves no pivots.</summary>
    private const int MostStalls = 50;

    /// <summary>A reduced cost below this is rounding, and needs no shift to become 0.</summary>
    private const double Speck = 1e-13;

    private readonly Vertex vertex;
    private readonly Prices prices;
    private readonly PivotRow row;
    private readonly PivotBudget budget;
    private readonly RowPricing pricing;
    private readonly DualRatioTest ratioTest;
    private readonly Buffer<Entry> column = new();

    /// <summary>The variables whose violation was taken for rounding, with the tolerances that they had.</summary>
    private readonly Buffer<Entry> widened = new();

    /// <summary>Pivots in a row that have left the objective where it was.</summary>
    private int stalls;

    /// <summary>Whether the factors and the values have been recomputed since the last pivot.</summary>
    private bool isRefreshed;

    public DualMethod(Vertex vertex, Prices prices, PivotRow row, PivotBudget budget)
    {
        this.vertex = vertex;
        this.prices = prices;
        this.row = row;
        this.budget = budget;
        pricing = new RowPricing(vertex, row);
        ratioTest = new DualRatioTest(vertex);
    }

    private enum Outcome
    {
        Moved,

        /// <summary>Fresh factors must decide.</summary>
        Doubtful,

        /// <summary>The row proves that the LP is infeasible.</summary>
        Blocked,

        /// <summary>Fresh factors give neither a pivot nor a proof.</summary>
        Lost,
    }

    /// <summary>After <see cref="LpStatus.Infeasible"/>, multipliers that prove it, by row and positive at a lower side.</summary>
    public Buffer<Entry> Ray { get; } = new();

    /// <summary>Pivots until the basic values are within their bounds, or the working objective passes the cut-off.</summary>
    public LpStatus Run(double cutoff)
    {
        stalls = 0;
        vertex.Objective = prices.WorkingObjective();
        isRefreshed = false;
        while (!(vertex.Objective > cutoff))
        {
            var leaving = pricing.Choose();
            if (leaving < 0)
                return LpStatus.Optimal;
            if (budget.Ending() is { } ending)
                return ending;
            row.Expand();
            var outcome = Pivot(leaving);
            if (outcome is Outcome.Blocked or Outcome.Lost)
                return outcome == Outcome.Blocked ? LpStatus.Infeasible : LpStatus.Failed;
            if (outcome == Outcome.Doubtful || vertex.Basis.IsWorn)
                Refresh();
            if (stalls > MostStalls)
            {
                prices.Perturb();
                stalls = 0;
            }
        }

        return LpStatus.CutOff;
    }

    public void RestoreTolerances()
    {
        while (widened.Count > 0)
        {
            var entry = widened[--widened.Count];
            ref var variable = ref vertex.Variables[entry.Index];
            variable.PrimalTolerance = (float)entry.Value;
            vertex.Watch(ref variable, entry.Index);
        }
    }

    /// <summary>A pivot that fresh factors do not confirm is struck from the row, and the ratio test runs again.</summary>
    private Outcome Pivot(int leaving)
    {
        ref var variable = ref vertex.Variables[leaving];
        var sign = variable.Value > variable.Upper ? 1 : -1;
        var isFresh = vertex.Basis.Updates == 0;
        while (true)
        {
            var slope = variable.Violation - variable.PrimalTolerance;
            var position = ratioTest.Choose(row.Entries.Span, sign, slope, PivotRules.Least);
            if (position < 0)
                position = ratioTest.Choose(row.Entries.Span, sign, slope, PivotRules.LastResort);
            if (position < 0)
                return Block(leaving, sign);
            var entering = row.Entries[position];
            if (!isFresh && Math.Abs(entering.Value) < PivotRules.Safe)
                return Outcome.Doubtful;
            vertex.Basis.SolveColumn(entering.Index, column);
            var pivot = EntryOf(column.Span, leaving);
            if (Math.Abs(pivot - entering.Value) <= (isFresh ? PivotRules.Disagreement : PivotRules.Agreement) * Math.Abs(pivot))
            {
                Exchange(leaving, sign, entering, pivot);
                return Outcome.Moved;
            }

            if (!isFresh)
                return Outcome.Doubtful;
            row.Entries[position].Value = 0;
        }
    }

    private static double EntryOf(ReadOnlySpan<Entry> entries, int variable)
    {
        foreach (ref readonly var entry in entries)
        {
            if (entry.Index == variable)
                return entry.Value;
        }

        return 0;
    }

    private void Exchange(int leavingIndex, int sign, Entry enteringEntry, double pivot)
    {
        ref var leaving = ref vertex.Variables[leavingIndex];
        ref var entering = ref vertex.Variables[enteringEntry.Index];
        vertex.Basis.Exchange(leavingIndex, enteringEntry.Index, pivot);

        // A reduced cost on the wrong side of 0, within the tolerance, would turn the step backwards.
        if (Math.Abs(entering.ReducedCost) < Speck)
            entering.ReducedCost = 0;
        else if (sign * entering.ReducedCost * pivot < 0)
            prices.Shift(ref entering, 0);
        var dualStep = entering.ReducedCost / enteringEntry.Value;
        var primalStep = (leaving.Value - (sign > 0 ? leaving.Upper : leaving.Lower)) / pivot;
        stalls = Math.Abs(entering.ReducedCost) > entering.DualTolerance ? 0 : stalls + 1;
        vertex.Objective += entering.ReducedCost * primalStep;
        row.UpdateReducedCosts(dualStep);
        entering.Value += primalStep;
        entering.MakeBasic(pricing.Step(column.Span, primalStep, pivot, leaving.Weight));
        leaving.Rest(prefersUpper: sign > 0);
        leaving.Value = leaving.RestingValue;
        leaving.ReducedCost = -dualStep;

        // The flips come last, in the new basis, where they carry the entering variable back towards its bounds.
        foreach (var index in ratioTest.Flips.Span)
            vertex.Rest(index, prefersUpper: vertex.Variables[index].Direction > 0);
        vertex.ApplyMoves();
        vertex.Watch(ref entering, enteringEntry.Index);
        prices.AreFresh = false;
        isRefreshed = false;
        budget.Pivots++;
        vertex.Work += PivotBudget.PivotWork;
    }

    /// <summary>Nothing can bring the leaving variable within its bounds. Its row is the proof, if it holds when summed afresh.</summary>
    private Outcome Block(int index, int sign)
    {
        ref var leaving = ref vertex.Variables[index];
        var value = 0.0;
        var terms = 0.0;
        var help = 0.0;
        foreach (var entry in row.Entries.Span)
        {
            ref var variable = ref vertex.Variables[entry.Index];
            value -= entry.Value * variable.Value;
            terms += Math.Abs(entry.Value * variable.Value);
            if (sign * variable.Direction * entry.Value > PivotRules.LastResort)
                help += Math.Abs(entry.Value) * (variable.Upper - variable.Lower);
        }

        var violation = (sign > 0 ? value - leaving.Upper : leaving.Lower - value) - help;
        if (violation > PivotRules.Leeway * leaving.PrimalTolerance + Rounding * terms)
        {
            Ray.Clear();
            foreach (var multiplier in row.Multipliers.Span)
                Ray.Add(new Entry(multiplier.Index, sign * multiplier.Value));
            return Outcome.Blocked;
        }

        if (!isRefreshed)
            return Outcome.Doubtful;
        var excess = leaving.Violation - help;
        if (!(excess <= WidestTolerance * (leaving.PrimalTolerance + Rounding * terms)))
            return Outcome.Lost;
        widened.Add(new Entry(index, leaving.PrimalTolerance));
        leaving.PrimalTolerance = (float)(2 * excess);
        return Outcome.Moved;
    }

    /// <summary>Recomputes the factors, the values and the reduced costs.</summary>
    private void Refresh()
    {
        vertex.Factorise();
        if (vertex.HasValues)
            vertex.Correct();
        else
            vertex.Update();
        prices.Compute();
        prices.MakeFeasible(mayFlip: true);
        vertex.Objective = prices.WorkingObjective();
        isRefreshed = true;
    }
}
