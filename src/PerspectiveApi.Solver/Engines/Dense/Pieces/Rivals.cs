using PerspectiveApi.Solving.Search;

namespace PerspectiveApi.Solving.Engines.Dense;

/// <summary>Keeps blocks that exclude each other apart. The relaxation does not know of them, so its bounds hold with or without this.</summary>
internal static class Rivals
{
    private const double Tolerance = 1e-7;

    /// <summary>Switches off the rivals of each block that is fixed on. False when two rivals are.</summary>
    public static bool TryPropagate(Iterate iterate, Node? node)
    {
        var (next, columns) = (iterate.Problem.NextRival, iterate.Problem.ColumnCount);
        for (var block = 0; block < next.Length; block++)
        {
            for (var rival = next[block]; rival != block && iterate.Lower[columns + block] > 0; rival = next[rival])
            {
                if (iterate.Lower[columns + rival] > 0)
                    return false;
                if (iterate.Upper[columns + rival] > 0)
                    node?.Changes.Add(new BoundChange(columns + rival, 0, 0));
                iterate.Upper[columns + rival] = 0;
            }
        }

        return true;
    }

    /// <summary>A block that, with its rivals, is more than on; null when there is none.</summary>
    /// <param name="countsEmpty">Whether a block counts though all its columns are 0, so that it could most likely be off at no cost.</param>
    public static int? FindConflict(Iterate iterate, bool countsEmpty)
    {
        var next = iterate.Problem.NextRival;
        double Share(int block) =>
            iterate.Point[iterate.Problem.ColumnCount + block] is > 0 and var y && (countsEmpty || !IsEmpty(iterate, block)) ? y : 0;
        for (var block = 0; block < next.Length; block++)
        {
            if (next[block] == block || Share(block) is not (> 0 and var total) || !iterate.IsFree(block))
                continue;
            for (var rival = next[block]; rival != block; rival = next[rival])
                total += Share(rival);
            if (total > 1 + Tolerance)
                return block;
        }

        return null;
    }

    /// <summary>Moves the switch of an empty block to 0 where a rival is on.</summary>
    public static void DropEmpty(Iterate iterate)
    {
        var (next, columns) = (iterate.Problem.NextRival, iterate.Problem.ColumnCount);
        for (var block = 0; block < next.Length; block++)
        {
            for (var rival = next[block]; rival != block && iterate.Point[columns + block] > 0; rival = next[rival])
            {
                if (iterate.Point[columns + rival] >= 0.5 && iterate.IsFree(block) && IsEmpty(iterate, block))
                    iterate.Point[columns + block] = 0;
            }
        }
    }

    private static bool IsEmpty(Iterate iterate, int block)
    {
        for (var column = block; column != DenseProblem.NoColumn; column = iterate.Problem.NextColumn[column])
        {
            if (Math.Abs(iterate.Point[column]) > Tolerance)
                return false;
        }

        return true;
    }
}
