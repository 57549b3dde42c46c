using System.Diagnostics;

namespace PerspectiveApi.Solving.Search;

/// <summary>One way of looking for solutions from the node that a relaxation has just solved.</summary>
/// <param name="Name">Its phase in the statistics.</param>
/// <param name="Applies">Whether it can run now. If not, its turn goes to the next.</param>
/// <param name="Run">Offers what it finds, and returns the work that it took.</param>
internal sealed record Heuristic(string Name, Func<bool> Applies, Func<Node, long> Run);

/// <summary>The work that the search does between two heuristics, for each unit that the last one took.</summary>
/// <param name="First">After a success.</param>
/// <param name="Step">What each failure in a row adds.</param>
internal readonly record struct Pause(double First, double Step, double Most)
{
    public double After(int failures) => Math.Min(First + Step * failures, Most);
}

/// <summary>Gives a list of heuristics, in turn, a share of one thread's work.</summary>
internal sealed class HeuristicSchedule(IRelaxation relaxation, Incumbent incumbent, Budget budget, Pause pause, params Heuristic[] turns)
    : IHeuristic
{
    private int turn;
    private int failures;

    /// <summary>The pause while there is no solution, if that is another.</summary>
    public Pause? PauseWithoutSolution { get; init; }

    /// <summary>Where in the list it begins, so that threads do not all try the same.</summary>
    public int FirstTurn { get; init; }

    /// <summary>The relaxation's work at which the next heuristic is due.</summary>
    public long NextVisit { get; set; }

    public long Work { get; private set; }

    /// <summary>Takes the longest pauses, until a heuristic succeeds.</summary>
    public void Slacken() => failures = (int)Math.Ceiling(pause.Most / pause.Step);

    public void Visit(Node node)
    {
        if (relaxation.Work < NextVisit || TakeTurn() is not { } heuristic)
            return;
        using var phase = budget.Profile.TimeWhole(heuristic.Name);
        var cutoff = incumbent.Cutoff;
        var spent = heuristic.Run(node);
        Debug.Assert(spent >= 0, "Work is counted upwards.");
        Work += spent;
        failures = incumbent.Cost < cutoff ? 0 : failures + 1;
        NextVisit = relaxation.Work + (long)(spent * (incumbent.Best is null ? PauseWithoutSolution ?? pause : pause).After(failures));
    }

    private Heuristic? TakeTurn()
    {
        for (var tried = 0; tried < turns.Length; tried++)
        {
            var heuristic = turns[(FirstTurn + turn) % turns.Length];
            turn = (turn + 1) % turns.Length;
            if (heuristic.Applies())
                return heuristic;
        }

        return null;
    }
}
