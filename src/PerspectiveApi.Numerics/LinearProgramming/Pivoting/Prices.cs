using PerspectiveApi.Numerics.LinearProgramming.Factoring;

namespace PerspectiveApi.Numerics.LinearProgramming.Pivoting;

/// <summary>
/// The reduced costs d = c − A'y of a vertex, where B'y is the basic variables' cost. The dual method needs them all of the right sign.
/// Where one is not, and its variable cannot flip to another bound, the cost is shifted until the true costs are brought back.
/// </summary>
internal sealed class Prices(Vertex vertex)
{
    /// <summary>A flip over a longer range would drown the basic values in rounding.</summary>
    private const double LongestFlip = 1e7;

    /// <summary>A reduced cost below this share of the terms that it sums is rounding, whatever the tolerance.</summary>
    private const double Rounding = 2e-15;

    /// <summary>The error of a multiplier, as a share of the largest.</summary>
    private const double SolveRounding = 1e-13;

    /// <summary>The size of a shift, as a share of 1 + |cost|. It is well above the tolerance, and seldom changes the optimal basis.</summary>
    private const double ShiftShare = 5e-7;

    private readonly Buffer<Entry> basicCosts = new();
    private readonly Buffer<Entry> multipliers = new();
    private ulong randomState;

    /// <summary>The columns' true costs.</summary>
    public double[] Cost { get; } = new double[vertex.Matrix.ColumnCount];

    /// <summary>Whether some working cost may differ from the true one.</summary>
    public bool IsShifted { get; set; }

    /// <summary>False once the costs or the basis have changed behind the reduced costs.</summary>
    public bool AreKnown { get; set; }

    /// <summary>Whether no pivot has updated the reduced costs since they were computed.</summary>
    public bool AreFresh { get; set; }

    /// <summary>Nonbasic variables whose bounds have changed. Unless <see cref="MayAllDescend"/>, only they can have the wrong sign.</summary>
    public Buffer<int> Changed { get; } = new();

    /// <summary>Whether the signs have not been checked since all reduced costs were replaced.</summary>
    public bool MayAllDescend { get; set; }

    /// <summary>Computes the reduced costs for the true costs, unless they are there already.</summary>
    public void Restore()
    {
        if (IsShifted)
        {
            var all = vertex.All;
            for (var index = 0; index < all.Length; index++)
                all[index].Cost = index < Cost.Length ? Cost[index] : 0;
        }

        if (IsShifted || !AreKnown || !AreFresh)
            Compute();
        IsShifted = false;
    }

    /// <summary>Computes the reduced costs for the working costs.</summary>
    public void Compute()
    {
        var all = vertex.Variables;
        var matrix = vertex.Matrix;
        var variableCount = matrix.VariableCount;
        var costs = basicCosts.Reserve(variableCount + 1);
        var count = 0;
        for (var index = 0; index < variableCount; index++)
        {
            ref var variable = ref all.At(index);
            variable.ReducedCost = variable.Cost;
            costs.At(count) = new Entry(index, variable.Cost);
            count += (variable.IsBasic ? 1 : 0) & (variable.Cost != 0 ? 1 : 0);
        }

        vertex.Basis.SolveTransposed(costs.AsSpan(0, count), multipliers);
        var work = 4L * variableCount;
        foreach (var multiplier in multipliers.Span)
        {
            all.At(matrix.ColumnCount + multiplier.Index).ReducedCost += multiplier.Value;
            foreach (ref var entry in matrix.Rows[multiplier.Index])
                all.At(entry.Index).ReducedCost -= multiplier.Value * entry.Value;
            work += 10 + 2 * matrix.Rows.LengthOf(multiplier.Index);
        }

        vertex.Work += work;
        AreKnown = true;
        AreFresh = true;
        MayAllDescend = true;
    }

    /// <summary>Gives every reduced cost the right sign, by a flip where that is allowed and otherwise by a shift.</summary>
    public void MakeFeasible(bool mayFlip)
    {
        var all = vertex.All;
        if (MayAllDescend)
        {
            for (var index = 0; index < all.Length; index++)
            {
                if (all[index].Descent > all[index].DualTolerance)
                    Mend(index, mayFlip);
            }

            vertex.Work += 3 * all.Length;
        }
        else
        {
            foreach (var index in Changed.Span)
            {
                if (all[index].Descent > all[index].DualTolerance)
                    Mend(index, mayFlip);
            }
        }

        Changed.Clear();
        MayAllDescend = false;
        vertex.ApplyMoves();
    }

    /// <summary>Whether the fresh reduced costs all have the right sign.</summary>
    /// <param name="isLenient">Whether to let pass what may be rounding in the solve for the multipliers.</param>
    public bool AreFeasible(bool isLenient)
    {
        var all = vertex.All;
        var noise = isLenient ? SolveRounding * LargestMultiplier() : 0;
        vertex.Work += 3 * all.Length;
        for (var index = 0; index < all.Length; index++)
        {
            if (all[index].Descent > all[index].DualTolerance + noise && !TryRoundOff(index))
                return false;
        }

        Changed.Clear();
        MayAllDescend = false;
        return true;
    }

    /// <summary>Moves each nonbasic variable's reduced cost away from 0 by its own small amount, which ends the ties in the ratio test.</summary>
    public void Perturb()
    {
        foreach (ref var variable in vertex.All)
        {
            if (variable.Direction != 0)
                Shift(ref variable, variable.ReducedCost + variable.Direction * Perturbation(variable));
        }

        vertex.Work += 10 * vertex.All.Length;
    }

    /// <summary>Changes a nonbasic variable's cost so that it has the given reduced cost.</summary>
    public void Shift(ref Variable variable, double reducedCost)
    {
        var shift = reducedCost - variable.ReducedCost;
        variable.Cost += shift;
        variable.ReducedCost = reducedCost;
        vertex.Objective += shift * variable.Value;
        IsShifted = true;
    }

    /// <summary>The cost of the vertex at the working costs.</summary>
    public double WorkingObjective()
    {
        var sum = 0.0;
        foreach (ref var variable in IsShifted ? vertex.All : vertex.All[..Cost.Length])
            sum += variable.Cost * variable.Value;
        vertex.Work += 2 * Cost.Length;
        return sum;
    }

    private double LargestMultiplier()
    {
        var largest = 0.0;
        foreach (ref var activity in vertex.All[Cost.Length..])
            largest = Math.Max(largest, Math.Abs(activity.ReducedCost));
        return largest;
    }

    private void Mend(int index, bool mayFlip)
    {
        ref var variable = ref vertex.Variables[index];
        if (AreFresh && TryRoundOff(index))
            return;
        if (mayFlip && variable.Upper - variable.Lower <= LongestFlip)
            vertex.Rest(index, prefersUpper: variable.ReducedCost < 0);
        else
            Shift(ref variable, variable.Direction * Perturbation(variable));
    }

    /// <summary>Sets a column's reduced cost to 0 if it is only the rounding of its sum.</summary>
    private bool TryRoundOff(int index)
    {
        if (index >= Cost.Length)
            return false;
        var all = vertex.Variables;
        var terms = Math.Abs(all[index].Cost);
        foreach (ref var entry in vertex.Matrix.Columns[index])
            terms += Math.Abs(entry.Value * all[Cost.Length + entry.Index].ReducedCost);
        if (Math.Abs(all[index].ReducedCost) > Rounding * terms)
            return false;
        all[index].ReducedCost = 0;
        return true;
    }

    /// <summary>The random factor between 1 and 2 comes from a linear congruential sequence, so a run repeats exactly.</summary>
    private double Perturbation(in Variable variable)
    {
        randomState = randomState * 6364136223846793005 + 1442695040888963407;
        return ShiftShare * (1 + Math.Abs(variable.Cost)) * (1 + (long)(randomState >> 11) / (double)(1L << 53));
    }
}
