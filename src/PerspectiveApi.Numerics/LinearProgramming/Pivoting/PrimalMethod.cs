using PerspectiveApi.Numerics.LinearProgramming.Factoring;

namespace PerspectiveApi.Numerics.LinearProgramming.Pivoting;

/// <summary>
/// The primal simplex method at the true costs, with Devex pricing and Harris's ratio test. From basic values within their bounds, each
/// pivot moves a variable along which the cost falls. It mends what shifted costs leave, and follows a change of the cost.
/// </summary>
internal sealed class PrimalMethod(Vertex vertex, Prices prices, PivotRow row, PivotBudget budget)
{
    /// <summary>Devex weights only grow. Past this they say little, and start again from 1.</summary>
    private const double LargestWeight = 1e8;

    private readonly Buffer<Entry> column = new();

    /// <summary>Every variable along which the cost falls is here, among others.</summary>
    private readonly Buffer<int> candidates = new();
    private bool[] isCandidate = [];
    private double[] weights = [];

    /// <returns><see cref="LpStatus.Optimal"/> when it has no more to do, which the caller must check.</returns>
    public LpStatus Run()
    {
        Start();
        while (ChooseEntering() is >= 0 and var entering)
        {
            if (budget.Ending() is { } ending)
                return ending;
            vertex.Basis.SolveColumn(entering, column);
            ref var variable = ref vertex.Variables[entering];
            var direction = variable.ReducedCost < 0 ? 1 : -1;
            if (!Descends(variable, direction))
            {
                variable.ReducedCost = 0;
                continue;
            }

            var range = variable.Upper - variable.Lower;
            var position = ChooseLeaving(direction, range, PivotRules.Least);
            if (position < 0 && double.IsInfinity(range))
                position = ChooseLeaving(direction, range, PivotRules.LastResort);
            if (position < 0 && double.IsInfinity(range) && vertex.Basis.Updates == 0)
                return LpStatus.Unbounded;
            var hasMoved = position >= 0 ? TryExchange(entering, direction, column[position]) : TryFlip(entering, direction);
            budget.Pivots += hasMoved ? 1 : 0;
            if (hasMoved && !vertex.Basis.IsWorn)
                continue;
            var isKept = vertex.Factorise();
            vertex.Update();
            prices.Compute();
            if (!isKept)
                break;
            ListCandidates();
        }

        return LpStatus.Optimal;
    }

    /// <summary>
    /// Takes the bounds off the activities of rows that are about to go, and pivots the nonbasic ones into the basis. The point moves
    /// little, where a repair of the factors would send columns to their bounds blindly.
    /// </summary>
    /// <param name="mask">0 for each row that stays.</param>
    public void Release(ReadOnlySpan<int> mask)
    {
        var columnCount = vertex.Matrix.ColumnCount;
        var activities = vertex.All[columnCount..];
        for (var index = 0; index < activities.Length; index++)
        {
            if (mask[index] == 0)
                continue;
            activities[index].Lower = double.NegativeInfinity;
            activities[index].Upper = double.PositiveInfinity;
        }

        Start();
        for (var index = 0; index < activities.Length; index++)
        {
            if (mask[index] == 0 || activities[index].IsBasic)
                continue;
            if (vertex.Basis.IsWorn && !vertex.Factorise())
                return;
            Admit(columnCount + index);
        }
    }

    /// <summary>A free variable enters in the direction in which the cost falls, or in the other if only that one is blocked.</summary>
    private void Admit(int entering)
    {
        vertex.Basis.SolveColumn(entering, column);
        var downhill = vertex.Variables[entering].ReducedCost < 0 ? 1 : -1;
        foreach (var direction in (ReadOnlySpan<int>)[downhill, -downhill])
        {
            var position = ChooseLeaving(direction, double.PositiveInfinity, PivotRules.Safe);
            if (position >= 0 && TryExchange(entering, direction, column[position]))
                return;
        }
    }

    private void Start()
    {
        var count = vertex.All.Length;
        Arrays.Reserve(ref weights, count);
        Arrays.Reserve(ref isCandidate, count);
        weights.AsSpan(0, count).Fill(1);
        ListCandidates();
    }

    private void ListCandidates()
    {
        candidates.Clear();
        Array.Clear(isCandidate);
        for (var index = 0; index < vertex.All.Length; index++)
            Watch(index);
        vertex.Work += 5 * vertex.All.Length;
    }

    private void Watch(int index)
    {
        ref var variable = ref vertex.Variables.At(index);
        if (variable.Descent > variable.DualTolerance && !isCandidate[index])
        {
            isCandidate[index] = true;
            candidates.Add(index);
        }
    }

    /// <summary>The largest descent² / weight, or −1. It also drops the candidates that no longer descend.</summary>
    private int ChooseEntering()
    {
        var all = vertex.Variables;
        var listed = candidates.Span;
        var kept = 0;
        var best = -1;
        var bestScore = 0.0;
        foreach (var index in listed)
        {
            var descent = all.At(index).Descent;
            if (!(descent > all.At(index).DualTolerance))
            {
                isCandidate[index] = false;
                continue;
            }

            listed[kept++] = index;
            if (descent * descent > bestScore * weights[index])
            {
                best = index;
                bestScore = descent * descent / weights[index];
            }
        }

        candidates.Count = kept;
        vertex.Work += 8 * listed.Length;
        return best;
    }

    /// <summary>Whether the column confirms the reduced cost, which may be no more than rounding.</summary>
    private bool Descends(in Variable entering, int direction)
    {
        var all = vertex.Variables;
        var slope = entering.Cost;
        var terms = Math.Abs(slope);
        foreach (ref var entry in column.Span)
        {
            var term = all.At(entry.Index).Cost * entry.Value;
            slope -= term;
            terms += Math.Abs(term);
        }

        return -direction * slope > PivotRules.Leeway * entering.DualTolerance + ResidualSlope.Roundoff * terms;
    }

    /// <summary>The position of the largest entry that blocks within the tolerances, or −1 if the entering variable's range ends first.</summary>
    private int ChooseLeaving(int direction, double range, double leastPivot)
    {
        var all = vertex.Variables;
        var entries = column.Span;
        var reach = double.PositiveInfinity;
        foreach (ref var entry in entries)
        {
            ref var variable = ref all.At(entry.Index);
            var size = Math.Abs(entry.Value);
            var room = double.MaxNative(Room(variable, direction * entry.Value) + PivotRules.Leeway * variable.PrimalTolerance, 0);
            if (room < reach * size && size > leastPivot)
                reach = room / size;
        }

        vertex.Work += 20 * entries.Length;
        if (range <= reach)
            return -1;
        var best = -1;
        var largest = leastPivot;
        for (var position = 0; position < entries.Length; position++)
        {
            var size = Math.Abs(entries[position].Value);
            if (size > largest && Room(all.At(entries[position].Index), direction * entries[position].Value) / size <= reach)
            {
                best = position;
                largest = size;
            }
        }

        return best;
    }

    private static double Room(in Variable variable, double fall) => fall > 0 ? variable.Value - variable.Lower : variable.Upper - variable.Value;

    private bool TryFlip(int entering, int direction)
    {
        ref var variable = ref vertex.Variables[entering];
        if (double.IsInfinity(variable.Upper - variable.Lower))
            return false;
        variable.Rest(prefersUpper: direction > 0);
        vertex.Step(column.Span, variable.RestingValue - variable.Value);
        variable.Value = variable.RestingValue;
        return true;
    }

    private bool TryExchange(int enteringIndex, int direction, Entry pivot)
    {
        var weight = row.Solve(pivot.Index);
        row.Expand();
        if (vertex.Basis.Updates > 0 && !IsSafe(enteringIndex, pivot.Value))
            return false;
        ref var entering = ref vertex.Variables[enteringIndex];
        ref var leaving = ref vertex.Variables[pivot.Index];
        vertex.Basis.Exchange(pivot.Index, enteringIndex, pivot.Value);

        // A variable that is just past its bound stays there, or the step would turn backwards.
        var step = direction * Math.Max(Room(leaving, direction * pivot.Value), 0) / Math.Abs(pivot.Value);
        var dualStep = entering.ReducedCost / pivot.Value;
        vertex.Step(column.Span, step);
        row.UpdateReducedCosts(dualStep);
        entering.Value += step;
        entering.MakeBasic(weight / (pivot.Value * pivot.Value));
        leaving.Rest(prefersUpper: direction * pivot.Value < 0);
        leaving.Value = leaving.RestingValue;
        leaving.ReducedCost = -dualStep;
        UpdateWeights(pivot.Index, weights[enteringIndex] / (pivot.Value * pivot.Value));
        prices.AreFresh = false;
        return true;
    }

    private bool IsSafe(int entering, double pivot)
    {
        foreach (ref var entry in row.Entries.Span)
        {
            if (entry.Index == entering)
                return Math.Abs(pivot) >= PivotRules.Safe && Math.Abs(entry.Value - pivot) <= PivotRules.Agreement * Math.Abs(pivot);
        }

        return false;
    }

    /// <summary>wⱼ = max(wⱼ, αⱼ²·w), where w is the leaving variable's new weight.</summary>
    private void UpdateWeights(int leaving, double weight)
    {
        foreach (ref var entry in row.Entries.Span)
        {
            weights[entry.Index] = double.MaxNative(weights[entry.Index], entry.Value * entry.Value * weight);
            Watch(entry.Index);
        }

        weights[leaving] = Math.Max(weight, 1);
        if (weight > LargestWeight)
            weights.AsSpan(0, vertex.All.Length).Fill(1);
        vertex.Work += PivotBudget.PivotWork + 10 * row.Entries.Count;
    }
}
