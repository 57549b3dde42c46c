namespace PerspectiveApi.Numerics.LinearProgramming.Pivoting;

/// <summary>Counts the pivots of one solve, and says when it must end.</summary>
internal sealed class PivotBudget(Func<bool> isStopped)
{
    /// <summary>The work of a pivot outside its loops.</summary>
    public const int PivotWork = 500;

    /// <summary>Steps between two questions to the caller, whose answer may cost as much as a small pivot.</summary>
    private const int Interval = 16;

    /// <summary>An LP takes a few steps for each variable. So many mean that it is cycling.</summary>
    private const long StepsForEach = 20;
    private const long FreeSteps = 1000;

    /// <summary>The weight of the latest solve in the running mean of pivots.</summary>
    private const double Recency = 0.1;

    /// <summary>From about this many pivots a solve, exact steepest edges save more pivots than they cost.</summary>
    private const int LongSolve = 100;

    private double usualPivots = double.NaN;
    private int limit;
    private long stepsLeft;
    private uint questions;

    public int Pivots { get; set; }

    /// <summary>Whether this solve has taken many pivots, or the last ones suggest that it will.</summary>
    public bool IsLong => usualPivots > LongSolve || Pivots > 4 * LongSolve;

    public void Start(int pivotLimit, int variableCount)
    {
        usualPivots = double.IsNaN(usualPivots) ? variableCount : usualPivots + Recency * (Pivots - usualPivots);
        Pivots = 0;
        limit = pivotLimit;
        stepsLeft = FreeSteps + StepsForEach * variableCount;
    }

    /// <summary>Asked before each attempt at a pivot. Null to go on.</summary>
    public LpStatus? Ending() =>
        Pivots >= limit || (++questions % Interval == 0 && isStopped()) ? LpStatus.Stopped
        : --stepsLeft < 0 ? LpStatus.Failed
        : null;
}
