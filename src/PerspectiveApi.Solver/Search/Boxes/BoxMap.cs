namespace PerspectiveApi.Solving.Search;

/// <summary>
/// How an engine's nodes are stated as boxes, and back. A reduction that drops solutions must leave, for each solution, one as good with the
/// same values of these decisions. So a variable that the root has fixed is no decision: it may be fixed only because that does no harm.
/// </summary>
/// <param name="decisions">By variable of the root; null for one that no box restricts.</param>
/// <param name="toPoint">The engine's own point for a solution in the user's variables.</param>
internal class BoxMap(IEnumerable<Decision?> decisions, Func<double[], double[]> toPoint)
{
    public Decision?[] Decisions { get; } = [.. decisions.Select(decision => decision is { Range.Width: > 0 } ? decision : null)];

    public double[] ToPoint(double[] values) => toPoint(values);

    /// <summary>What a subproblem has decided, in the variables of the root.</summary>
    public virtual IEnumerable<BoundChange> DecidedIn(ISubproblem subproblem) => [];

    /// <summary>The number at the root of a subproblem's variable.</summary>
    public virtual int OriginOf(ISubproblem subproblem, int variable) => variable;

    /// <summary>Restricts a node by a change in the variables of the root. False if its subproblem rules that out.</summary>
    public virtual bool TryRestrict(Node node, BoundChange change)
    {
        node.Changes.Add(change);
        return true;
    }
}
