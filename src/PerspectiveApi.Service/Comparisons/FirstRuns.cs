using PerspectiveApi.Modeling;
using PerspectiveApi.Modeling.Results;

namespace PerspectiveApi.Service.Comparisons;

/// <summary>Keeps compiling out of a comparison's times: a process's first run of a method on an engine is made again, if it is short.</summary>
internal sealed class FirstRuns
{
    /// <summary>A first run of this many seconds stands.</summary>
    public const double LongestRepeat = 2;

    private readonly HashSet<(Method, DiagonalChoice, bool Relax, string Engine)> made = [];

    /// <returns>The result to count. A cancelled repeat leaves the first.</returns>
    public Result Settle(Result first, SolveOptions options, Func<Result> repeat)
    {
        if (!made.Add((options.Method, options.Diagonal, options.Relax, first.Statistics.Engine))
            || first.Statistics.Seconds >= LongestRepeat || first.Limit == Limit.Cancelled)
        {
            return first;
        }

        return repeat() is { Limit: not Limit.Cancelled } second ? second : first;
    }
}
