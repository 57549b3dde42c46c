using PerspectiveApi.Solving.Relaxations;
using PerspectiveApi.Solving.Search;

namespace PerspectiveApi.Solving.Cutting;

/// <summary>
/// Gives dives and neighbourhood searches, in turn, a share of one thread's work. A neighbourhood fixes the integers on which the
/// relaxation agrees with the incumbent, or is whole, and searches the rest as a small problem of its own.
/// </summary>
internal sealed class LpHeuristics(CutProblem problem, LinearRelaxation searcher, bool usesNeighbourhoods) : IHeuristic, IDisposable
{
    private LinearRelaxation? diver;
    private long nextVisit;
    private long neighbourhoodWork;
    private int turn;
    private int failures;

    private LiftedProblem Context => problem.Context;

    public long Work => (diver?.Work ?? 0) + neighbourhoodWork;

    public void Visit(Node node)
    {
        if (searcher.Work < nextVisit || searcher.Candidates.IsEmpty)
            return;
        var (cost, work) = (Context.Incumbent.Cost, Work);
        if (usesNeighbourhoods && Context.Incumbent.Best is not null && turn % 2 == 1)
            SearchNeighbourhood();
        else
            Dive(node, (DiveRule)((usesNeighbourhoods && Context.Incumbent.Best is not null ? turn / 2 : turn) % 3));
        (turn, failures) = (turn + 1, Context.Incumbent.Cost < cost ? 0 : failures + 1);
        nextVisit = searcher.Work + (Work - work) * (Context.Incumbent.Best is null ? 1 : Math.Min(2 + 3 * failures, 20));
    }

    public void Dive(Node node, DiveRule rule)
    {
        diver ??= new LinearRelaxation(problem) { Rounds = 1 };
        searcher.SaveWarmStart(node);
        var work = Math.Max(searcher.Work / 2, (long)3e8);
        new LpDiving(problem, diver).Run(node, rule, work);
    }

    public void SearchNeighbourhood()
    {
        var (formulation, point) = (problem.Formulation, searcher.Lp.Point);
        var guide = Context.Incumbent.Best is { } best ? problem.Presolved.FromLifted(best.Point) : null;
        var (lower, upper, count) = ((double[])formulation.Lower.Clone(), (double[])formulation.Upper.Clone(), 0);
        foreach (var column in problem.Integers)
        {
            var value = Math.Round(guide?[column] ?? point[column]);
            if (Math.Abs(point[column] - value) > LinearRelaxation.Integrality)
                continue;
            lower[column] = upper[column] = value;
            count++;
        }

        if (count >= 0.4 * problem.Integers.Length && count < problem.Integers.Length)
            neighbourhoodWork += BranchAndCut.SearchPart(problem, formulation with { Lower = lower, Upper = upper }, searcher);
    }

    public void Dispose() => diver?.Dispose();
}
