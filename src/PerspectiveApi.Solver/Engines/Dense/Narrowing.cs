using PerspectiveApi.Solving.Detection;

namespace PerspectiveApi.Solving.Engines.Dense;

/// <summary>
/// Decides when a subtree gets a problem of its own. Once blocks are off, Q − D need only be semidefinite on the others, so
/// the diagonal can grow. That often closes the whole gap and sometimes next to none, so it gets a share of the work that
/// follows the gain observed.
/// </summary>
internal sealed class Narrowing(Budget budget, bool splitsAgain)
{
    /// <summary>On so few blocks a node costs too little for either step to pay.</summary>
    private const int FewBlocks = 20;

    /// <summary>The share of the blocks left alive at which to compact: early for a new diagonal, later just to save work.</summary>
    private const double ShareForSplit = 0.8;
    private const double ShareForSpeed = 0.5;

    /// <summary>Splits get this much work for each unit of the search's, and more with the square of the share of the gap that they close.</summary>
    private const double LeastEffort = 0.05;
    private const double EffortForGain = 20;

    /// <summary>Where Q is singular, a split comes so late that what it closes would soon have closed anyway.</summary>
    private const double EffortIfSingular = 1;

    private readonly DiagonalRaiser splitter = new(budget);
    private bool hasNarrowed;
    private double closedShare = 0.5;
    private long splitWork;

    public long Work => splitter.Work;

    /// <summary>May move the solver, which holds a solved node, to a smaller problem or a better diagonal.</summary>
    public bool TryNarrow(ActiveSetSolver solver, bool isRoot, double cutoff)
    {
        var iterate = solver.Iterate;
        var blocks = iterate.Problem.BlockCount;
        var live = blocks - iterate.Upper.AsSpan(iterate.Problem.ColumnCount, blocks).Count(0.0);
        var before = solver.Work + splitter.Work;
        var effort = splitter.SingularOrder < int.MaxValue ? EffortIfSingular : EffortForGain;
        var splits = splitsAgain && live > FewBlocks && live < 0.9 * splitter.SingularOrder
            && (isRoot || splitWork <= (before - splitWork) * (LeastEffort + effort * closedShare * closedShare));
        var shrinks = blocks > FewBlocks + 4 && live <= (splits ? ShareForSplit : ShareForSpeed) * blocks;
        if (!shrinks && !(splits && isRoot && !hasNarrowed))
            return false;

        hasNarrowed = true;
        iterate.Compact();
        if (splits && iterate.Problem.Curvature is DenseCurvature)
        {
            var closed = isRoot
                ? splitter.RaiseBound(solver, cutoff, steps: 20, reduction: 20)
                : splitter.RaiseBound(solver, cutoff, steps: 12, reduction: 8);
            closedShare += 0.1 * (closed - closedShare);
            splitWork += isRoot ? 0 : solver.Work + splitter.Work - before;
        }

        return true;
    }
}
