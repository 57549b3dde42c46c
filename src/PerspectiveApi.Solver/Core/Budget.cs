using System.Diagnostics;
using PerspectiveApi.Modeling.Results;

namespace PerspectiveApi.Solving.Core;

/// <summary>The clock of one solve, and what ends it early.</summary>
internal sealed class Budget(double? timeLimit, CancellationToken cancellation)
{
    /// <summary>What an ordinary core does in a second, in the units in which all work is counted.</summary>
    public const double WorkInASecond = 3e9;

    /// <summary>The seconds that the polish and the duals get beyond a limit.</summary>
    private const double Grace = 0.5;

    private readonly long start = Stopwatch.GetTimestamp();

    public double Seconds => (double)(Stopwatch.GetTimestamp() - start) / Stopwatch.Frequency;

    public Limit? Reached => cancellation.IsCancellationRequested || Outer?.IsSpent == true ? Limit.Cancelled
        : timeLimit is { } limit && Seconds >= limit ? Limit.Time : null;

    public double SecondsLeft => (timeLimit ?? double.PositiveInfinity) - Seconds;

    public bool IsSpent => Reached is not null;

    /// <summary>
    /// The work that an ordinary core does within the time limit. Effort is shared out by this, and the clock only ends a solve. So a busy
    /// machine takes longer over the same search.
    /// </summary>
    public double Work { get; init; } = WorkInASecond * (timeLimit ?? double.PositiveInfinity);

    public Profile Profile { get; init; } = new();

    private Budget? Outer { get; init; }

    /// <summary>This budget, for work that may be called off sooner.</summary>
    public Budget Until(CancellationToken calledOff) => new(timeLimit - Seconds, calledOff) { Profile = Profile, Work = Work, Outer = this };

    /// <summary>For the polish and the duals, which still run after a limit: this budget, and a little more.</summary>
    public Budget ForPolishing() => IsSpent
        ? new(Grace, CancellationToken.None) { Profile = Profile }
        : new(timeLimit - Seconds + Grace, cancellation) { Profile = Profile, Work = Work + WorkInASecond * Grace };

    /// <summary>Ends a phase that has no partial result to give.</summary>
    public void ThrowIfSpent()
    {
        if (IsSpent)
            throw new OperationCanceledException();
    }
}
