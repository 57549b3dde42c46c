using PerspectiveApi.Solving.Relaxations;
using PerspectiveApi.Solving.Search;

namespace PerspectiveApi.Solving.Engines.General;

/// <summary>Which states a search near a solution leaves free.</summary>
internal enum Neighbourhood
{
    /// <summary>Those in which the solution and the mixture differ.</summary>
    Differences,

    /// <summary>All in some stages in a row, around one such difference.</summary>
    Window,

    /// <summary>All of some chains, first those that have differences.</summary>
    Chains,
}

/// <summary>Looks for a better solution by a short search in which most states are held as a guide has them.</summary>
/// <param name="relaxation">Its own.</param>
internal sealed class ScheduleNeighbourhoods(LiftedProblem problem, Decomposition parts, ScheduleRelaxation relaxation, PseudoCosts costs, int seed)
{

    private const int Nodes = 40;
    private const int Lookahead = 1;

    /// <summary>A solution is worth finding if it gains this share of the gap that is open.</summary>
    private const double LeastGain = 0.03;

    /// <summary>A neighbourhood has so many stages or chains at first. It grows when its search ends, and else shrinks.</summary>
    private const double FirstReach = 8;
    private const double Growth = 1.25;
    private const double Shrinking = 0.85;

    private readonly Random random = new(seed);
    private readonly Dictionary<Neighbourhood, double> reaches = Enum.GetValues<Neighbourhood>().ToDictionary(kind => kind, _ => FirstReach);

    /// <param name="source">Has just solved a node.</param>
    /// <param name="rootBound">The search ends when its solution is within the allowed gap of this.</param>
    /// <returns>The work that it took.</returns>
    public long Search(Neighbourhood kind, ScheduleRelaxation source, double rootBound)
    {
        var (before, best) = (relaxation.Work, problem.Incumbent.Best!);
        var differing = source.StatesUnlike(best.Point);
        if (differing.Length == 0)
            return 0;
        random.Shuffle(differing);
        var node = source.Holding(best.Point, FreeIn(kind, differing));
        var rule = new GapRule(problem.Run.Model, new SolveOptions { Gap = 0, AbsoluteGap = LeastGain * Math.Max(best.Cost - rootBound, 0) });
        var own = new Incumbent(problem.Run.Model, rule);
        own.Offer(best);
        var tree = new BranchAndBound(own, problem.Budget)
        {
            NodeLimit = Nodes,
            Patience = 1,
            IsEnough = _ => problem.GapRule.Cutoff(own.Cost) <= rootBound,
        };
        relaxation.CutRounds = 0;
        var found = tree.Run(node, new SearchKit(relaxation, new EstimatedBranching(relaxation, costs, own, problem.Budget, Lookahead)));
        reaches[kind] *= found.Limit is null ? Growth : Shrinking;
        problem.Incumbent.Offer(own.Best);
        return relaxation.Work - before;
    }

    private Predicate<int> FreeIn(Neighbourhood kind, int[] differing)
    {
        var places = parts.Layout.Places;
        if (kind == Neighbourhood.Differences)
            return differing.ToHashSet().Contains;
        if (kind == Neighbourhood.Window)
        {
            var centre = places[differing[0]].Stage + random.NextDouble() - 0.5;
            return state => Math.Abs(places[state].Stage - centre) <= reaches[kind] / 2;
        }

        int[] all = [.. Enumerable.Range(0, parts.Chains.Count)];
        random.Shuffle(all);
        var chains = differing.Select(state => places[state].Chain).Concat(all).Distinct().Take((int)reaches[kind]).ToHashSet();
        return state => chains.Contains(places[state].Chain);
    }
}
