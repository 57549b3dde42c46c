using PerspectiveApi.Numerics.LinearProgramming.Factoring;

namespace PerspectiveApi.Numerics.LinearProgramming.Pivoting;

/// <summary>
/// Chooses the leaving variable of the dual method: the largest violation² / w, where w is the squared length of the variable's row of B⁻¹.
/// The weights are estimates, and each is measured when it is chosen. Exact steepest edges would need a second solve for each pivot, which
/// is denser than the entering column's and costs more than the pivots that it saves.
/// </summary>
internal sealed class RowPricing(Vertex vertex, PivotRow row)
{
    /// <summary>A smaller weight would let a violation near the tolerance outrank real ones.</summary>
    private const double LeastWeight = 1e-4;

    /// <summary>A choice is made again if its weight turns out to be this many times the estimate.</summary>
    private const double Misjudged = 3;

    /// <summary>Leaves the chosen variable's multipliers in the pivot row, and its weight exact.</summary>
    /// <returns>−1 if no basic variable breaks a bound.</returns>
    public int Choose()
    {
        while (FindBest() is >= 0 and var best)
        {
            ref var variable = ref vertex.Variables[best];
            var estimate = variable.Weight;
            variable.Weight = Math.Max(row.Solve(best), LeastWeight);
            if (!(variable.Weight > Misjudged * estimate) || vertex.Suspects.Count == 1)
                return best;
        }

        return -1;
    }

    /// <summary>
    /// Moves the basic values along the entering column α. Row i of B⁻¹ loses αᵢ/pivot times the leaving one. Taking the two for orthogonal
    /// gives wᵢ += (αᵢ/pivot)²·w.
    /// </summary>
    /// <param name="weight">w, of the leaving variable.</param>
    /// <returns>The weight of the entering variable.</returns>
    public double Step(ReadOnlySpan<Entry> column, double length, double pivot, double weight)
    {
        var all = vertex.Variables;
        var entering = weight / (pivot * pivot);
        foreach (ref readonly var entry in column)
        {
            ref var variable = ref all.At(entry.Index);
            variable.Value -= length * entry.Value;
            variable.Weight += entry.Value * entry.Value * entering;
            vertex.Watch(ref variable, entry.Index);
        }

        vertex.Work += 8 * column.Length;
        return double.MaxNative(entering, LeastWeight);
    }

    /// <summary>It also drops the suspects that are within their bounds.</summary>
    private int FindBest()
    {
        var all = vertex.Variables;
        var suspects = vertex.Suspects.Span;
        var kept = 0;
        var best = -1;
        var bestSquare = 0.0;
        var bestWeight = 1.0;
        foreach (var index in suspects)
        {
            ref var variable = ref all.At(index);
            var violation = variable.Violation;
            if (!(violation > variable.PrimalTolerance) || !variable.IsBasic)
            {
                variable.IsSuspect = false;
                continue;
            }

            suspects[kept++] = index;
            var weight = variable.Weight;
            if (violation * violation * bestWeight > bestSquare * weight || best < 0)
            {
                best = index;
                bestSquare = violation * violation;
                bestWeight = weight;
            }
        }

        vertex.Work += 8 * suspects.Length;
        vertex.Suspects.Count = kept;
        return best;
    }
}
