using System.Runtime.ExceptionServices;

namespace PerspectiveApi.Solving.Core;

/// <summary>Runs a solve on a thread of its own, so that a step which cannot be interrupted can be left behind.</summary>
internal static class SolverThread
{
    /// <summary>Seconds that the thread gets to finish after the budget is spent.</summary>
    private const double Patience = 0.75;

    /// <summary>Lifting recurses once for each level of an expression.</summary>
    private const int StackBytes = 64 << 20;

    private static volatile bool hasAbandoned;

    /// <summary>Whether this process has ever left a thread behind.</summary>
    public static bool HasAbandoned => hasAbandoned;

    /// <returns>Null when the budget ran out before there was a result. The thread may then live on, until its next look at the budget.</returns>
    public static T? Run<T>(Budget budget, Func<T> work)
        where T : class?
    {
        (T? result, ExceptionDispatchInfo? failure) = (null, null);
        void Work()
        {
            try
            {
                result = work();
            }
            catch (OperationCanceledException) when (budget.IsSpent)
            {
                result = null;
            }
            catch (Exception exception)
            {
                failure = ExceptionDispatchInfo.Capture(exception);
            }
        }

        var thread = new Thread(Work, StackBytes) { IsBackground = true, Name = "Solver" };
        thread.Start();
        for (var deadline = double.PositiveInfinity; !thread.Join(20);)
        {
            if (budget.IsSpent)
                deadline = Math.Min(deadline, budget.Seconds + Patience);
            if (budget.Seconds > deadline)
            {
                hasAbandoned = true;
                return null;
            }
        }

        failure?.Throw();
        return result;
    }
}
