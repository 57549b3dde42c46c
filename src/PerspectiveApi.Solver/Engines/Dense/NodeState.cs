using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using PerspectiveApi.Solving.Search;

namespace PerspectiveApi.Solving.Engines.Dense;

/// <summary>Moves bounds and warm starts between a node and an iterate.</summary>
internal static class NodeState
{
    /// <summary>False when the node's bounds contradict each other.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static bool TryLoad(Node node, Iterate iterate)
    {
        iterate.Reset((DenseProblem)node.Subproblem);
        var (lower, upper) = (iterate.Lower, iterate.Upper);
        foreach (var (variable, newLower, newUpper) in CollectionsMarshal.AsSpan(node.Changes))
        {
            lower[variable] = double.MaxNative(lower[variable], newLower);
            upper[variable] = double.MinNative(upper[variable], newUpper);
            if (lower[variable] > upper[variable])
                return false;
        }

        var saved = CollectionsMarshal.AsSpan(node.WarmStart);
        if (saved.IsEmpty)
            return true;
        saved[..iterate.Multipliers.Length].CopyTo(iterate.Multipliers);
        for (var entry = iterate.Multipliers.Length; entry < saved.Length; entry += 2)
            iterate.Point[(int)saved[entry]] = saved[entry + 1];
        return true;
    }

    /// <summary>The multipliers, then the number and value of each variable that is not 0.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void SaveWarmStart(Iterate iterate, Node node)
    {
        var saved = node.WarmStart;
        saved.Clear();
        saved.AddRange(iterate.Multipliers.AsSpan());
        var point = iterate.Point.AsSpan(0, iterate.Problem.VariableCount);
        for (var variable = 0; variable < point.Length; variable++)
        {
            if (point[variable] == 0)
                continue;
            saved.Add(variable);
            saved.Add(point[variable]);
        }
    }
}
