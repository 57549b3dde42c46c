using System.Diagnostics;
using System.Text.Json;
using PerspectiveApi.Modeling;
using PerspectiveApi.Modeling.Input;

namespace PerspectiveApi.Solving.Tests.Verdicts;

internal enum Outcome
{
    Right,
    False,
    Unsettled,
}

/// <summary>One solve of a trial by one method, judged.</summary>
/// <param name="Account">The method and its result, in a sentence.</param>
internal sealed record Attempt(Method Method, string Engine, Outcome Outcome, string Account, double Seconds)
{
    private const string NoEngine = "none";

    /// <summary>Null when the method does not apply.</summary>
    public static Attempt? Make(Trial trial, Method method, double timeLimit)
    {
        var clock = Stopwatch.StartNew();
        Modeling.Results.Result result;
        try
        {
            result = Problems.Json(trial.Problem).Solve(new SolveOptions { Method = method, TimeLimit = timeLimit });
        }
        catch (UnsupportedException) when (method != Method.Auto)
        {
            return null;
        }
        catch (Exception crash) when (!TestContext.Current.CancellationToken.IsCancellationRequested)
        {
            var place = crash.StackTrace?.Split('\n')[0].Trim();
            var story = $"{NameOf(method)} throws {crash.GetType().Name}: {crash.Message} {place}";
            return new Attempt(method, NoEngine, Outcome.False, story, clock.Elapsed.TotalSeconds);
        }

        var fault = Judge.FindFault(result, trial.Answer);
        var outcome = fault is not null ? Outcome.False : Judge.IsSettled(result) ? Outcome.Right : Outcome.Unsettled;
        string?[] parts =
        [
            $"{NameOf(method)} ({result.Statistics.Engine}) says {NameOf(result.Status)}",
            result.Objective is { } objective ? $"objective {objective}" : null,
            result.Bound is { } bound ? $"bound {bound}" : null,
            result.Limit is { } limit ? $"limit {NameOf(limit)}" : null,
            fault is null ? null : $"but {fault}",
        ];
        return new Attempt(method, result.Statistics.Engine, outcome, $"{string.Join(", ", parts.OfType<string>())}.", clock.Elapsed.TotalSeconds);
    }

    public static string NameOf(Enum value) => JsonNamingPolicy.KebabCaseLower.ConvertName(value.ToString());
}
