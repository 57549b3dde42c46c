using PerspectiveApi.Solving.Search;

namespace PerspectiveApi.Solving.Cutting;

/// <summary>
/// Frees the integers that share a row with some random columns, holds the others as the incumbent has them, and searches that part. The
/// share that it frees grows while the parts are searched to their end, and shrinks while they are not.
/// </summary>
internal sealed class LinkedNeighbourhood(LinearRelaxation node, int seed)
{
    private const double FirstShare = 0.35;
    private const double LeastShare = 0.02;
    private const double MostShare = 0.8;
    private const double Growth = 1.15;

    private readonly CutProblem problem = node.Problem;
    private readonly Random random = new(seed);
    private double share = FirstShare;

    public Heuristic Turn => new("neighbourhood", Applies, _ => Run());

    private bool Applies() => problem.SearchesParts && node.HasPoint && problem.Context.Incumbent.Best is not null;

    private long Run()
    {
        var guide = problem.Guide!;
        var held = problem.Integers.Except(ChooseFree()).Select(column => (column, Math.Round(guide[column])));
        var (work, isFinished) = PartSearch.Run(node, problem.Stated.Formulation.Holding(held));
        share = Math.Clamp(isFinished ? share * Growth : share / Growth, LeastShare, MostShare);
        return work;
    }

    /// <summary>A row with more integers than are wanted is passed over.</summary>
    private HashSet<int> ChooseFree()
    {
        var formulation = problem.Formulation;
        var wanted = share * problem.Integers.Length;
        var free = new HashSet<int>();
        var isSeen = new bool[formulation.Rows.Length];
        for (var draw = 0; free.Count < wanted && draw < formulation.ColumnCount; draw++)
        {
            foreach (var constraint in problem.Incidence[random.Next(formulation.ColumnCount)])
            {
                if (constraint >= isSeen.Length || isSeen[constraint])
                    continue;

                isSeen[constraint] = true;
                var integers = Array.FindAll(formulation.Rows[constraint].Columns, column => formulation.IsInteger[column]);
                free.UnionWith(integers.Length <= wanted ? integers : []);
            }
        }

        return free;
    }
}
