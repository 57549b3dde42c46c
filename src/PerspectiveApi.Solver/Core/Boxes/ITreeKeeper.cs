namespace PerspectiveApi.Solving.Core;

/// <summary>
/// Keeps the open nodes of a solve outside it, so that the search can go on in another process, or in several. An engine whose search is not
/// one tree never calls it. What is kept of that search is the whole box with its bound, which the reports of progress give.
/// </summary>
internal interface ITreeKeeper
{
    /// <summary>The engine whose tree is to be continued, if that took over from another.</summary>
    string? FallBack { get; }

    /// <summary>Whether the next tree has been begun by another search, whose heuristics have had their first turns.</summary>
    bool GoesOn => false;

    /// <summary>Whether it wants a <see cref="Visit"/>. Every thread asks this often.</summary>
    bool IsDue { get; }

    /// <summary>Before a tree's search. True if the keeper provides the open nodes, and false if the tree is to start from its root.</summary>
    bool TryResume(IOpenNodes nodes);

    /// <summary>Between two nodes, while every thread stands still.</summary>
    void Visit(IOpenNodes nodes);

    /// <summary>The tree has no open node. This waits a moment for some, and says whether more may come.</summary>
    bool TryWait(IOpenNodes nodes);

    /// <summary>The tree's search has ended, for whatever reason.</summary>
    void End(IOpenNodes nodes);
}

/// <summary>A tree that stands still, as its keeper sees it.</summary>
internal interface IOpenNodes
{
    int Count { get; }

    /// <summary>A copy of them. It leaves the search as it is.</summary>
    OpenTree Read();

    /// <summary>Takes every second node out, in the order of their bounds.</summary>
    OpenTree Split();

    /// <summary>Whether this engine knows each of the hidden decisions that the boxes restrict. If not, it would search more than them.</summary>
    bool Understands(OpenTree tree);

    void Add(OpenTree tree);

    /// <summary>Offers a solution that another search has found. A variable that it lacks is 0.</summary>
    void Offer(IReadOnlyDictionary<string, double> values);

    /// <summary>Sets the least bound of all the boxes that are not here.</summary>
    void SetBoundElsewhere(double bound);

    /// <summary>Adds nodes that were solved elsewhere to the count.</summary>
    void CountElsewhere(long solved);
}
