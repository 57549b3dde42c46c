using PerspectiveApi.Solving.Algebra;
using PerspectiveApi.Solving.Cutting;

namespace PerspectiveApi.Solving.Engines.General;

/// <summary>
/// Splits a formulation into blocks and the rows that link them. In unit commitment a block is a unit, a linking row is one hour's demand,
/// and the columns near that row are a window of hours.
/// </summary>
internal sealed class LinkedBlocks
{
    /// <summary>Rows join blocks from the shortest up. One that would join more than this many links them instead.</summary>
    private const int MostJoined = 6;

    private readonly CutProblem problem;
    private readonly int[] parents;
    private readonly bool[] isLinking;

    public LinkedBlocks(CutProblem problem)
    {
        this.problem = problem;
        var rows = problem.Formulation.Rows;
        (parents, isLinking) = ([.. Enumerable.Range(0, problem.Formulation.ColumnCount)], new bool[rows.Length]);
        foreach (var index in Enumerable.Range(0, rows.Length).OrderBy(index => rows[index].Columns.Length))
        {
            var columns = rows[index].Columns;
            isLinking[index] = columns.Length > MostJoined && columns.Select(BlockOf).Distinct().Skip(MostJoined).Any();
            for (var k = 1; k < columns.Length && !isLinking[index]; k++)
                parents[BlockOf(columns[k])] = BlockOf(columns[0]);
        }

        LinkingRows = [.. rows.Where((_, index) => isLinking[index])];
    }

    public Row[] LinkingRows { get; }

    /// <summary>A column that stands for the whole block.</summary>
    public int BlockOf(int column)
    {
        while (parents[column] != column)
            column = parents[column] = parents[parents[column]];
        return column;
    }

    /// <summary>The columns that can be reached from these within their blocks, nearest first. A step through a long row is a long one.</summary>
    public IEnumerable<int> Near(IEnumerable<int> sources)
    {
        var rows = problem.Formulation.Rows;
        var (isReached, isUsed) = (new bool[parents.Length], (bool[])isLinking.Clone());
        var queue = new PriorityQueue<int, (int Distance, int Column)>(sources.Select(column => (column, (0, column))));
        while (queue.TryDequeue(out var column, out var place))
        {
            if (isReached[column])
                continue;
            isReached[column] = true;
            yield return column;
            foreach (var index in problem.Incidence[column].ToArray().Where(index => index < rows.Length && !isUsed[index]))
            {
                isUsed[index] = true;
                foreach (var next in rows[index].Columns.Where(next => !isReached[next]))
                    queue.Enqueue(next, (place.Distance + (rows[index].Columns.Length - 1) * (rows[index].Columns.Length - 1), next));
            }
        }
    }
}
