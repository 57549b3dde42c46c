using PerspectiveApi.Solving.Search;

namespace PerspectiveApi.Solving.Cutting;

/// <summary>How hard the separators try at a node.</summary>
internal enum CutStage
{
    Dive,
    Tree,
    Root,

    /// <summary>The relaxation is the answer, so they go on until nothing is broken.</summary>
    Exhaustive,
}

/// <summary>What a separator is told when its turn comes. The LP has a point, and its bound is below the cut-off.</summary>
/// <param name="Number">Its turns since the node began, or since a later separator changed the LP.</param>
/// <param name="Gain">The rise in the LP's value since its turn before; +∞ at the first.</param>
/// <param name="Room">From the LP's value up to the cut-off.</param>
internal readonly record struct CutRound(int Number, double Gain, double Room);

/// <summary>A source of cuts. It is asked only when those before it in the list have nothing more to add.</summary>
/// <param name="name">Its phase in the statistics.</param>
internal abstract class Separator(string name)
{
    public string Name => name;

    public virtual long Work => 0;

    /// <summary>Called when the relaxation has taken on a node's bounds, before its first LP.</summary>
    public virtual void Enter(Node node)
    {
    }

    /// <summary>Adds to <see cref="LinearRelaxation.Pending"/>, and says whether the LP is to be solved again.</summary>
    public abstract bool Separate(CutRound round);
}

/// <summary>What came of a point whose integers are whole.</summary>
/// <param name="Bound">No solution in the node costs less.</param>
/// <param name="SolvesAgain">Whether it has added cuts that may close the node.</param>
internal readonly record struct Completed(
    Solution? Solution, double Bound = double.NegativeInfinity, bool SolvesAgain = false, bool IsUnbounded = false);

/// <summary>Turns the LP's points into solutions of the user's model.</summary>
internal abstract class NodeCompleter
{
    public abstract Completed Complete();

    /// <summary>Whether a fractional point of an LP with no bound shows that the model has none.</summary>
    public virtual bool FindsRay() => false;
}

/// <summary>A way to split the node last solved. It is asked only when those before it in the list have found none.</summary>
/// <param name="Observe">Learns what each branching gained, whichever rule chose it.</param>
internal sealed record BranchingRule(Func<Candidate?> Find, Action<Branch, double>? Observe = null);

/// <summary>All that tells one kind of branch-and-cut from another, for one thread.</summary>
internal sealed record Parts(Separator[] Separators, NodeCompleter Completer, BranchingRule[] Branching);
