using System.Runtime.InteropServices;

namespace PerspectiveApi.Numerics.LinearProgramming.Factoring;

/// <summary>One entry of a sparse vector.</summary>
[StructLayout(LayoutKind.Sequential, Pack = 4)]
internal struct Entry(int index, double value)
{
    public double Value = value;
    public int Index = index;
}
