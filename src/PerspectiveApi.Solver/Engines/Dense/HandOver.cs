using PerspectiveApi.Solving.Search;

namespace PerspectiveApi.Solving.Engines.Dense;

/// <summary>
/// Says when a dense tree should give way to branch-and-cut, whose cuts see what whole numbers imply across rows. It looks each time that
/// the tree's work has doubled.
/// </summary>
/// <param name="outer">The run that the tree's own run serves, or else that run itself.</param>
internal sealed class HandOver(SolveRun run, SolveRun outer)
{
    /// <summary>The work before the first look. It grows with the square of the number of variables, as the cost of an LP does.</summary>
    private const double LeastWork = 0.2 * Budget.WorkInASecond;
    private const double WorkOfPair = 1e3;

    /// <summary>The work that a tree may do with no solution, and the most that this may be of the whole.</summary>
    private const double WorkWithoutSolution = 2 * Budget.WorkInASecond;
    private const double ShareWithoutSolution = 0.1;

    /// <summary>A gap has stalled when it is wider than this, and twice the work has left more than this share of it.</summary>
    private const double WideGap = 1e-3;
    private const double StalledShare = 0.8;

    /// <summary>
    /// With a solution, only a model of at most so many variables is handed over, and only if this share of its gap is due to general integers.
    /// A gap that is due to the switches closes sooner here.
    /// </summary>
    private const int FewVariables = 1000;
    private const double IntegerShare = 0.5;

    private readonly Lock gate = new();
    private readonly double patience = Math.Min(WorkWithoutSolution, ShareWithoutSolution * run.Budget.Work);
    private double nextLook = LeastWork + WorkOfPair * Math.Pow(run.Model.Variables.Count, 2);
    private double lastGap = double.PositiveInfinity;

    /// <summary>Why the tree gives way; null while it does not.</summary>
    public string? Reason { get; private set; }

    public bool IsDue(BranchAndBound tree, DenseRelaxation searcher)
    {
        var work = searcher.Work;
        if (work >= nextLook)
        {
            lock (gate)
                Reason ??= work >= nextLook ? Look(tree.Bound, searcher) : null;
        }

        return Reason is not null;
    }

    private string? Look(double bound, DenseRelaxation searcher)
    {
        var (work, isUnsolved) = (searcher.Work, (run.Incumbent.Best ?? outer.Incumbent.Best) is null);
        nextLook = 2.0 * work;
        if (isUnsolved && work < patience)
        {
            nextLook = Math.Min(nextLook, patience);
            return null;
        }

        var sought = Math.Min(run.Incumbent.Cost, run.Incumbent.Ceiling ?? double.PositiveInfinity);
        if (sought >= double.MaxValue)
            return "The tree has found no solution.";
        var gap = sought - bound;
        var hasStalled = gap > WideGap * Math.Abs(sought) && gap > StalledShare * lastGap;
        lastGap = gap;
        var suitsCuts = run.Model.Variables.Count <= FewVariables && sought - searcher.BoundAtWholeSwitches > IntegerShare * gap;
        return hasStalled && (isUnsolved || suitsCuts) ? "The gap stays wide, and cuts may close it." : null;
    }
}
