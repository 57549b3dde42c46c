using PerspectiveApi.Solving.Algebra;
using PerspectiveApi.Solving.Cutting;
using PerspectiveApi.Solving.Relaxations;
using PerspectiveApi.Solving.Search;

namespace PerspectiveApi.Solving.Engines.Sequential;

/// <summary>The Charnes-Cooper form of a ratio, as a problem for the branch-and-cut.</summary>
internal sealed class BiPerspectiveProblem : CutProblem
{
    /// <summary>A rounding takes a binary above a tenth to 1, and costs about so much work for each column.</summary>
    private const double Upwards = 0.9;
    private const long RoundingWork = 100_000;

    private static readonly Pause Pause = new(First: 1, Step: 3, Most: 20);

    private readonly BiPerspectiveSearch search;
    private readonly Func<BiPerspectiveCuts> newCuts;

    public BiPerspectiveProblem(BiPerspectiveSearch search, Presolved program, LiftedProblem numerator, RatioCuts families)
        : base(program, new Implications(new Switches(program.Formulation), [], []), numerator)
    {
        this.search = search;
        newCuts = () => new BiPerspectiveCuts(search.Scaled, numerator.Lifted.Formulation, numerator.Switches, families);
        CostUnit = search.CostUnit;
        Permanent = [.. search.Scaled.Rows, .. newCuts().Fences()];
        Lazy = [.. search.Scaled.LazyRows];
        foreach (var row in Permanent.Concat(Lazy))
            program.Witness?.Check(row, "A row of the Charnes-Cooper form");
    }

    /// <summary>A child's bound rises only with new cuts, so trying a branch on the LP as it stands would show little.</summary>
    public override Parts PartsFor(LinearRelaxation node)
    {
        var cuts = newCuts();
        node.Pending.AddRange(cuts.FirstCuts());
        BranchingRule[] rules = [ReliabilityBranching.Of(node, reliability: 0), new(node.FindWholeSplit)];
        return new([new BiPerspectiveSeparator(node, cuts, search.Scaled.Scale)], new RatioCompleter(search, node), rules);
    }

    public override HeuristicSchedule HeuristicsFor(LinearRelaxation node, int thread) =>
        new(node, Context.Incumbent, Context.Budget, Pause, new Heuristic("rounding", () => !node.Candidates.IsEmpty, _ =>
        {
            Context.Incumbent.Offer(search.Complete(node.Domain.Round(Integers, node.Lp.Point, Upwards)).Solution);
            return RoundingWork * Formulation.ColumnCount;
        }));

    /// <summary>Solves the ratio itself with the binaries fixed. That needs no LP once branching has fixed them all.</summary>
    private sealed class RatioCompleter(BiPerspectiveSearch search, LinearRelaxation node) : NodeCompleter
    {
        public override Completed Complete()
        {
            var isLeaf = Array.TrueForAll(node.Problem.Integers, node.Domain.IsFixed);
            if (!isLeaf && !node.HasPoint)
                return new Completed(null);
            var (solution, bound) = search.Complete(isLeaf ? node.Domain.Lower : node.Lp.Point);
            return new Completed(solution, isLeaf ? bound : double.NegativeInfinity);
        }
    }
}
