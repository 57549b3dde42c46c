using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace PerspectiveApi.Numerics.LinearProgramming.Factoring;

/// <summary>One entry of a sparse vector.</summary>
[StructLayout(LayoutKind.Sequential, Pack = 4)]
internal struct Entry(int index, double value)
{
    public double Value = value;
    public int Index = index;
}

/// <summary>One entry of the solutions for two right sides. It is listed where the first is not 0.</summary>
[StructLayout(LayoutKind.Sequential, Pack = 8)]
internal readonly struct PairEntry(int index, Vector128<double> pair)
{
    public readonly Vector128<double> Pair = pair;
    public readonly int Index = index;

    public double Value => Pair.ToScalar();

    public double Second => Pair[1];
}
