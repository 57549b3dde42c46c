using PerspectiveApi.Solving.Algebra;
using PerspectiveApi.Solving.Relaxations;
using PerspectiveApi.Solving.Search;

namespace PerspectiveApi.Solving.Cutting;

/// <summary>Looks for solutions in a restriction of a relaxation's problem, by a short branch-and-cut of its own.</summary>
internal static class PartSearch
{
    /// <summary>A part gets these rounds of cuts and these nodes, and half of the search's work so far or this much if that is more.</summary>
    private const int Rounds = 3;
    private const int Nodes = 200;
    private const double LeastWork = 3e7;

    /// <summary>What presolve costs for each entry and column.</summary>
    private const long PresolveWork = 3000;

    public static NeighbourhoodSearch NeighbourhoodsOf(LinearRelaxation from) =>
        new(from.Problem.Integers, LinearRelaxation.Integrality, held => Run(from, from.Problem.Stated.Formulation.Holding(held)).Work);

    /// <summary>Offers what it finds, and returns the work that it took and whether it searched the whole part.</summary>
    public static (long Work, bool IsFinished) Run(LinearRelaxation from, Formulation part) =>
        Run(from, part, Nodes, work => work > Math.Max(from.Work / 2.0, LeastWork));

    /// <summary>Looks for any solution, with no cost to steer it, for as long as the search has run so far.</summary>
    public static long FindAny(LinearRelaxation from)
    {
        var formulation = from.Problem.Stated.Formulation;
        return Run(from, formulation with { Cost = new double[formulation.ColumnCount] }, long.MaxValue,
            work => work > from.Work || from.Problem.Context.Incumbent.Best is not null).Work;
    }

    private static (long Work, bool IsFinished) Run(LinearRelaxation from, Formulation part, long nodeLimit, Predicate<long> isEnough)
    {
        var (whole, context) = (from.Problem.Stated, from.Problem.Context);
        var work = PresolveWork * (part.Entries + part.ColumnCount);
        try
        {
            var restricted = whole with { Formulation = part, Witness = null };
            if (Presolver.Run(restricted, Presolver.Brief, context.Budget) is not var (presolved, implications))
                return (work, true);

            var point = whole.ToLifted(from.Lp.Point);
            using var search = new BranchAndCut(from.Problem.PartOn(presolved, implications, context));
            search.Seed(Completer.ArgumentsAt(context.Lifted.Formulation, point), point).Cut(Rounds);
            var findings = search.Search(nodeLimit, _ => isEnough(search.Work));
            return (work + search.Work, findings.Limit is null);
        }
        catch (OperationCanceledException)
        {
            return (work, false);
        }
    }
}
