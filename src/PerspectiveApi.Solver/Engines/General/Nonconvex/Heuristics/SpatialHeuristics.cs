using PerspectiveApi.Solving.Algebra;
using PerspectiveApi.Solving.Relaxations;
using PerspectiveApi.Solving.Search;

namespace PerspectiveApi.Solving.Engines.General;

/// <summary>
/// Gives a share of one thread's work, in turn, to the linearised problem as a whole, to parts of it in which a factor of each product or
/// most of the integers are fixed, and to local solves from random points.
/// </summary>
internal sealed class SpatialHeuristics(SpatialProblem problem, SpatialRelaxation relaxation, int thread) : IHeuristic
{
    private readonly Domain domain = new(problem.Formulation, problem.Linear.Incidence);
    private readonly Random random = new(thread);
    private long masterNodes = thread == 0 ? 300 : 0;
    private long? nextVisit;
    private int turn;
    private int failures;

    public LinearisedSearch Linearised { get; } = new(problem, relaxation.Local);

    /// <summary>A bound on the whole problem, from its linearisation.</summary>
    public double Bound { get; private set; } = double.NegativeInfinity;

    private LiftedProblem Context => problem.Context;

    private long Work => Linearised.Work + 10 * domain.Work;

    private double[]? Guide => Context.Incumbent.Best is { } best ? problem.Linear.Presolved.FromLifted(best.Point) : null;

    /// <summary>Local solves from the root's point with its integers rounded, and then from random points while they are cheap.</summary>
    public void Start()
    {
        var (local, point) = (relaxation.Local, relaxation.Linear.Lp.Point);
        var end = local.Work + Math.Max(relaxation.Work, 2e7);
        SolveLocally(point, 0.5, 1e-2);
        for (var attempt = 0; attempt < 4 && local.Work < end && relaxation.Bound < Context.Incumbent.Cutoff && !Context.Budget.IsSpent; attempt++)
            SolveLocally(Scatter(point), attempt % 2 == 0 ? 0.9 : 0.5, 0.1);
    }

    public void Visit(Node node)
    {
        nextVisit ??= relaxation.Work + Linearised.RootWork / 4;
        if (relaxation.Work < nextVisit || !relaxation.Linear.HasPoint)
            return;
        var (cost, work, point) = (Context.Incumbent.Cutoff, Work, relaxation.Linear.Lp.Point);
        var (localWork, hasIntegers) = (relaxation.Local.Work, problem.Linear.Integers.Length > 0);
        switch (hasIntegers ? turn++ % 5 : 4)
        {
            case 0 when masterNodes > 0:
                var (bound, isOpen) = Linearised.Run(domain, masterNodes, 0.5);
                (Bound, masterNodes) = (Math.Max(Bound, bound), isOpen ? 8 * masterNodes : 0);
                break;
            case 0 or 1:
                SearchCover(point);
                break;
            case 2:
                SearchCover(Guide ?? Scatter(point));
                break;
            case 3:
                SearchNeighbourhood(point);
                break;
            default:
                SolveLocally(Scatter(Guide ?? point), 0.5, 0.1);
                break;
        }

        domain.Undo(0);
        failures = Context.Incumbent.Cost < cost ? 0 : failures + 1;
        var spent = Math.Max(Work - work, relaxation.Local.Work - localWork) + 100_000;
        nextVisit = relaxation.Work
            + (long)(spent * (Context.Incumbent.Best is null ? Math.Min(0.3 + 0.1 * failures, 2) : Math.Min(0.5 + failures, 12)));
    }

    /// <summary>Fixes a column and propagates, unless that is contradictory.</summary>
    private bool TryFix(int column, double value)
    {
        var mark = domain.Mark;
        value = domain[column].Clamp(problem.Formulation.IsInteger[column] ? Math.Round(value) : value);
        if (domain.TryRestrict(column, value, value) && domain.TryPropagate(2000))
            return true;
        domain.Undo(mark);
        return false;
    }

    /// <summary>Rounds the integers with propagation, the largest first, and solves for the rest.</summary>
    private void SolveLocally(double[] point, double upwards, double margin)
    {
        var rounded = (double[])point.Clone();
        foreach (var column in problem.Linear.Integers.OrderByDescending(column => point[column]))
        {
            var value = Math.Floor(point[column] + upwards);
            if (!TryFix(column, value) && !TryFix(column, value > point[column] || value >= domain.Upper[column] ? value - 1 : value + 1))
                break;
            rounded[column] = domain.Lower[column];
        }

        domain.Undo(0);
        relaxation.Local.Run(problem.Linear.Presolved.ToLifted(rounded), margin);
    }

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
            TryFix(column, point[column]);
        if (domain.Mark > 0)
            Linearised.Run(domain, 200, 0.15);
    }

    /// <summary>Fixes the integers on which a point agrees with the incumbent, or is whole.</summary>
    private void SearchNeighbourhood(double[] point)
    {
        var (guide, integers) = (Guide, problem.Linear.Integers);
        var agreed = Array.FindAll(integers, column => Math.Abs(point[column] - Math.Round(guide?[column] ?? point[column])) < 1e-6);
        random.Shuffle(agreed);
        foreach (var column in agreed.Take((int)(0.75 * integers.Length)))
            TryFix(column, point[column]);
        foreach (var column in guide is null ? [] : problem.Branchable.Where(column => domain[column].IsBounded && random.Next(2) == 0))
        {
            var (mark, reach, centre) = (domain.Mark, 0.15 * domain[column].Width, domain[column].Clamp(guide![column]));
            if (centre > domain.Lower[column] && !(domain.TryRestrict(column, centre - reach, centre + reach) && domain.TryPropagate(2000)))
                domain.Undo(mark);
        }

        Linearised.Run(domain, 200, 0.15);
    }
}
