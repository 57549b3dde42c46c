using System.Diagnostics;
using PerspectiveApi.Modeling.Results;

namespace PerspectiveApi.Solving.Core;

/// <summary>The clock of one solve, and what ends it early.</summary>
internal sealed class Budget(double? timeLimit, CancellationToken cancellation)
{
    private readonly long start = Stopwatch.GetTimestamp();

    public double Seconds => (double)(Stopwatch.GetTimestamp() - start) / Stopwatch.Frequency;

    public Limit? Reached => cancellation.IsCancellationRequested ? Limit.Cancelled : timeLimit is { } limit && Seconds >= limit ? Limit.Time : null;

    public double SecondsLeft => (timeLimit ?? double.PositiveInfinity) - Seconds;

    public bool IsSpent => Reached is not null;

    /// <summary>For the polish and the duals, which still run after a limit: this budget, and half a second more.</summary>
    public Budget ForPolishing() => IsSpent ? new(0.5, CancellationToken.None) : new(timeLimit - Seconds + 0.5, cancellation);

    /// <summary>Ends a phase that has no partial result to give.</summary>
    public void ThrowIfSpent()
    {
        if (IsSpent)
            throw new OperationCanceledException();
    }

    /// <summary>The work that an ordinary core does within the time limit.</summary>
    public double Work => 3e9 * (timeLimit ?? double.PositiveInfinity);
}
