using PerspectiveApi.Numerics.LinearProgramming.Factoring;

namespace PerspectiveApi.Numerics.LinearProgramming.Pivoting;

/// <summary>What both methods ask of a pivot. The sizes are in scaled units, where each row's largest entry is near 1.</summary>
internal static class PivotRules
{
    /// <summary>A ratio test passes over smaller entries.</summary>
    public const double Least = 1e-9;

    /// <summary>If it then finds nothing, it looks again down to this, below which the basis would count as singular.</summary>
    public const double LastResort = Markowitz.LeastPivot;

    /// <summary>A smaller pivot is taken only from fresh factors.</summary>
    public const double Safe = 1e-6;

    /// <summary>The pivot from the row and that from the column may differ by this share before updated factors are in doubt.</summary>
    public const double Agreement = 1e-8;

    /// <summary>From fresh factors, a pivot whose two values differ by this share is rounding.</summary>
    public const double Disagreement = 1e-3;

    /// <summary>The share of a tolerance that a step may use up to reach a larger pivot, so that the optimum's own check passes.</summary>
    public const double Leeway = 0.5;
}
