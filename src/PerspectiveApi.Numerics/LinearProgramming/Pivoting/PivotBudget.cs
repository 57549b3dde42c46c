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

    private int limit;
    private long stepsLeft;
    private uint questions;

    public int Pivots { get; set; }

    public void Start(int pivotLimit, int variableCount)
    {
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
