using System.Text;

namespace PerspectiveApi.Solving.Tests.Verdicts;

/// <summary>Counts the outcomes of a run.</summary>
internal sealed class Tally
{
    private readonly List<(string Kind, string Answer, Attempt Attempt)> solves = [];

    public int Models { get; private set; }

    /// <summary>Models with a false verdict from either method.</summary>
    public int False { get; private set; }

    /// <summary>The other models that either method left open.</summary>
    public int Unsettled { get; private set; }

    /// <summary>Draws whose answer the oracle does not vouch for.</summary>
    public int Skipped { get; set; }

    /// <summary>Returns the worst outcome.</summary>
    public Outcome Add(Trial trial, IReadOnlyList<Attempt> attempts)
    {
        var answer = double.IsFinite(trial.Answer.Cost) ? "optimum" : trial.Answer.Cost > 0 ? "infeasible" : "unbounded";
        solves.AddRange(attempts.Select(attempt => (trial.Kind, answer, attempt)));
        Models++;
        if (attempts.Any(attempt => attempt.Outcome == Outcome.False))
        {
            False++;
            return Outcome.False;
        }

        if (attempts.All(attempt => attempt.Outcome == Outcome.Right))
            return Outcome.Right;
        Unsettled++;
        return Outcome.Unsettled;
    }

    public override string ToString()
    {
        var text = new StringBuilder($"{Models} models: {False} false, {Unsettled} unsettled. {Skipped} ill-posed draws were skipped.\n");
        text.Append(Table("kind", solves.ToLookup(solve => solve.Kind, solve => solve.Attempt)));
        text.Append(Table("answer", solves.ToLookup(solve => solve.Answer, solve => solve.Attempt)));
        text.Append(Table("method", solves.ToLookup(solve => Attempt.NameOf(solve.Attempt.Method), solve => solve.Attempt)));
        text.Append(Table("engine", solves.ToLookup(solve => solve.Attempt.Engine, solve => solve.Attempt)));
        return text.ToString();
    }

    private static string Table(string heading, ILookup<string, Attempt> groups)
    {
        static string Line(string name, object solves, object wrong, object open, object seconds) =>
            $"{name,-28}{solves,8}{wrong,8}{open,11}{seconds,9:F1}\n";
        var lines = groups.OrderBy(group => group.Key, StringComparer.Ordinal).Select(group => Line(
            $"  {group.Key}",
            group.Count(),
            group.Count(attempt => attempt.Outcome == Outcome.False),
            group.Count(attempt => attempt.Outcome == Outcome.Unsettled),
            group.Sum(attempt => attempt.Seconds)));
        return Line(heading, "solves", "false", "unsettled", "seconds") + string.Concat(lines);
    }
}
