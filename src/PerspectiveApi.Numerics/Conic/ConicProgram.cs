using PerspectiveApi.Numerics.LinearProgramming;

namespace PerspectiveApi.Numerics.Conic;

/// <summary>min Cost'x + ½·x'Px subject to Lower ≤ x ≤ Upper, linear rows and second-order cones.</summary>
/// <param name="Quadratic">The entries of one triangle of P ⪰ 0. Repeats add up.</param>
/// <param name="Cones">Each is the vector (t, v) of affine functions, with ‖v‖ ≤ t.</param>
internal sealed record ConicProgram(
    double[] Cost, double[] Lower, double[] Upper, IReadOnlyList<(int First, int Second, double Value)> Quadratic, IReadOnlyList<LinearRow> Rows,
    IReadOnlyList<ConeEntry[]> Cones)
{
    /// <summary>For the bound alone, where a slope is left on a column with no near end.</summary>
    public ImpliedRange? Implied { get; init; }
}

/// <summary>Constant + Σ Values[k]·x[Columns[k]].</summary>
internal sealed record ConeEntry(int[] Columns, double[] Values, double Constant);
