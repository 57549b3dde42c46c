using System.Runtime.InteropServices;
using PerspectiveApi.Solving.Algebra;
using PerspectiveApi.Solving.Cutting;
using PerspectiveApi.Solving.Relaxations;
using PerspectiveApi.Solving.Search;

namespace PerspectiveApi.Solving.Engines.General;

/// <summary>
/// One thread's heuristics for a nonconvex problem: dives, parts in which a factor of each product or most of the integers are fixed, and
/// local solves from random points.
/// </summary>
internal sealed class SpatialHeuristics(LinearRelaxation node, int thread)
{
    /// <summary>
    /// A neighbourhood holds at most this share of the integers, and keeps half of the other columns within this share of their ranges.
    /// </summary>
    private const double MostHeld = 0.75;
    private const double Reach = 0.15;

    /// <summary>The root gets so many local solves from random points, while they take less than its LPs or than this work.</summary>
    private const int FirstAttempts = 4;
    private const double FirstWork = 2e7;

    /// <summary>How far inside its bounds a local solve starts, from the LP's point and from a random one.</summary>
    private const double NearMargin = 1e-2;
    private const double FarMargin = 0.1;

    /// <summary>What a turn costs even when it searches nothing.</summary>
    private const long TurnWork = 100_000;

    private static readonly Pause Eager = new(First: 0.3, Step: 0.1, Most: 2);
    private static readonly Pause Usual = new(First: 0.5, Step: 1, Most: 12);

    private readonly SpatialProblem problem = (SpatialProblem)node.Problem;
    private readonly LocalSearch local = ((LocalCompleter)node.Completer).Local;
    private readonly Domain domain = new(node.Problem.Formulation, node.Problem.Incidence);
    private readonly Random random = new(thread);
    private long partWork;

    private LiftedProblem Context => problem.Context;

    private long Work => partWork + Domain.WorkOfStep * domain.Work;

    private double[] Point => node.Lp.Point;

    /// <summary>Local solves from the root's point with its integers rounded, and then from random points while they are cheap.</summary>
    public void Start()
    {
        using var phase = Context.Budget.Profile.TimeWhole("local-search");
        var end = local.Work + Math.Max(node.Work, FirstWork);
        SolveLocally(Point, upwards: 0.5, NearMargin);
        for (var attempt = 0; attempt < FirstAttempts && local.Work < end && node.Bound < Context.Incumbent.Cutoff
            && !Context.Budget.IsSpent; attempt++)
            SolveLocally(Scatter(Point), upwards: attempt % 2 == 0 ? 0.9 : 0.5, FarMargin);
    }

    public HeuristicSchedule Schedule()
    {
        var diving = new LpDiving(node);
        var linked = new LinkedNeighbourhood(node, thread).Turn;
        var neighbourhoods = new NeighbourhoodSearch(problem.Integers, LinearRelaxation.Integrality, SearchNeighbourhood);
        Heuristic Part(string name, Action search) => Turn(name, search) with { Applies = () => node.HasPoint && problem.SearchesParts };
        Heuristic[] onIntegers =
        [
            diving.By(DiveRule.Upwards),
            Part("neighbourhood", () => neighbourhoods.Around(Point, problem.Guide)),
            Part("fixed-factors", () => SearchCover(Point)),
            diving.By(DiveRule.Nearest),
            Part("fixed-factors", () => SearchCover(problem.Guide ?? Scatter(Point))),
            diving.By(DiveRule.Guided),
            linked,
            linked,
        ];
        var scattered = Turn("local-search", () => SolveLocally(Scatter(problem.Guide ?? Point), upwards: 0.5, FarMargin));
        return new(node, Context.Incumbent, Context.Budget, Usual, [.. problem.Integers is [] ? [] : onIntegers, scattered])
        {
            PauseWithoutSolution = Eager,
            FirstTurn = thread,
        };
    }

    private Heuristic Turn(string name, Action search) => new(name, () => node.HasPoint, _ =>
    {
        var (before, localBefore) = (Work, local.Work);
        search();
        domain.Undo(0);
        return Math.Max(Work - before, local.Work - localBefore) + TurnWork;
    });

    private void SolveLocally(double[] point, double upwards, double margin) =>
        local.Run(problem.Presolved.ToLifted(domain.Round(problem.Integers, point, upwards)), margin);

    /// <summary>The point with its continuous columns drawn anew from their ranges.</summary>
    private double[] Scatter(double[] point) => [.. point.Select((value, column) =>
    {
        var range = domain[column].Intersect(new Interval(-10, 10).Shift(domain[column].Clamp(0)));
        return problem.Formulation.IsInteger[column] ? value : range.Lower + random.NextDouble() * range.Width;
    })];

    /// <summary>
    /// Fixes one factor of each product at a point's value. Each choice draws along the factors on the same side of the products that it
    /// shares a column with, so that in a pooling model it is all the flows, or all the qualities.
    /// </summary>
    private void SearchCover(double[] point)
    {
        var products = problem.Terms.Where(atom => atom is { Curve: null, X.IsConstant: false, S.IsConstant: false }).ToList();
        var partners = products.SelectMany(atom => new[] { (atom.X.Column, atom.S.Column), (atom.S.Column, atom.X.Column) })
            .ToLookup(pair => pair.Item1, pair => pair.Item2);
        var (isFixed, pending, takesBusiest) = (new Dictionary<int, bool>(), new Queue<int>(), random.Next(3) > 0);
        foreach (var first in partners.OrderByDescending(group => group.Count() + random.NextDouble()).Select(group => group.Key))
        {
            if (isFixed.TryAdd(first, takesBusiest))
                pending.Enqueue(first);
            while (pending.TryDequeue(out var column))
            {
                foreach (var partner in partners[column].Where(partner => isFixed.TryAdd(partner, !isFixed[column])))
                    pending.Enqueue(partner);
            }
        }

        foreach (var column in isFixed.Where(entry => entry.Value).Select(entry => entry.Key))
            domain.TryHold(column, problem.Formulation.IsInteger[column] ? Math.Round(point[column]) : point[column]);
        if (domain.Mark > 0)
            SearchDomain();
    }

    private long SearchNeighbourhood(List<(int Column, double Value)> held)
    {
        random.Shuffle(CollectionsMarshal.AsSpan(held));
        foreach (var (column, value) in held.Take((int)(MostHeld * problem.Integers.Length)))
            domain.TryHold(column, value);
        var guide = problem.Guide;
        foreach (var column in guide is null ? [] : problem.Branchable.Where(column => domain[column].IsBounded && random.Next(2) == 0))
        {
            var centre = domain[column].Clamp(guide![column]);
            if (centre > domain.Lower[column])
                domain.TryHold(column, new Interval(-Reach, Reach).Times(domain[column].Width).Shift(centre));
        }

        return SearchDomain();
    }

    private long SearchDomain()
    {
        var work = PartSearch.Run(node, problem.Stated.Formulation with { Lower = [.. domain.Lower], Upper = [.. domain.Upper] }).Work;
        partWork += work;
        return work;
    }
}
