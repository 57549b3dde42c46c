using static PerspectiveApi.Solving.Engines.Dense.BlockLayout;

namespace PerspectiveApi.Solving.Engines.Dense;

/// <summary>
/// Chooses sets of blocks whose number the tree may branch on. Each gets a row that holds nothing back. Among blocks that can stand in for each
/// other, switching one off only brings in the next, but "at most one purchase in this sector, or at least two" moves the bound on both sides.
/// </summary>
internal static class CountedBlocks
{
    /// <summary>So few blocks are as well decided one by one: in the whole model, and in a group.</summary>
    private const int FewBlocks = 12;
    private const int FewMembers = 5;

    private const int MostGroups = 64;

    public static List<List<Block>> Of(BlockLayout layout)
    {
        var free = layout.Blocks.FindAll(block => block.IsFree && block.Columns.Count > 0);
        if (free.Count <= FewBlocks)
            return [];
        var isCounted = layout.Rows.Exists(row => row.Terms.Count(term => term.Variable is Block) >= free.Count / 2);
        return [.. isCounted ? [] : new[] { free }, .. layout.IsPriced ? Groups(layout, free.Count) : []];
    }

    /// <summary>For each limit on the sum of a group: the blocks that raise that sum, and those that lower it. The largest come first.</summary>
    private static IEnumerable<List<Block>> Groups(BlockLayout layout, int freeCount) => layout.Rows
        .Where(row => row.Terms.Count > FewMembers && IsSum(row))
        .SelectMany(row => new[] { Members(row, 1), Members(row, -1) })
        .Where(blocks => blocks.Count > FewMembers && 2 * blocks.Count <= freeCount)
        .OrderByDescending(blocks => blocks.Count)
        .Take(MostGroups);

    /// <summary>A switch in such a row stands for a holding that is sold whole, so it has a coefficient of its own.</summary>
    private static bool IsSum(Row row) => row.Terms.Find(term => term.Variable is Column) is { Variable: not null, Coefficient: var first }
        && row.Terms.TrueForAll(term => term.Variable is Block || Math.Abs(term.Coefficient) == Math.Abs(first));

    private static List<Block> Members(Row row, int sign) => [.. row.Terms.Where(term => sign * term.Coefficient > 0)
        .Select(term => term.Variable as Block ?? ((Column)term.Variable).Block).Where(block => block.IsFree).Distinct()];
}
