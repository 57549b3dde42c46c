namespace PerspectiveApi.Solving.Search;

internal enum RelaxationStatus
{
    /// <summary>There is a valid bound, however weak.</summary>
    Bounded,
    Infeasible,

    /// <summary>The node holds solutions of ever lower cost.</summary>
    Unbounded,
}

/// <summary>A way to split a node: the variable at most <paramref name="Below"/>, or at least <paramref name="Above"/>.</summary>
/// <param name="Key">Names the same decision in every subproblem.</param>
/// <param name="Fraction">Where the relaxation's value lies between the two, from 0 to 1.</param>
internal readonly record struct Candidate(int Variable, int Key, double Below, double Above, double Fraction)
{
    /// <summary>Whether the search takes the lower side first. Switching on decides more than switching off, so usually it does not.</summary>
    public bool StartsBelow { get; init; }

    public BoundChange Side(bool isUp) => isUp ? new(Variable, Above, double.PositiveInfinity) : new(Variable, double.NegativeInfinity, Below);
}

/// <summary>What the tree asks of a relaxation. One thread uses it; every member speaks of the node last solved.</summary>
internal interface IRelaxation
{
    /// <summary>A lower bound on the cost of every solution in the node.</summary>
    double Bound { get; }

    /// <summary>Where the point is fractional. Empty when it is integral.</summary>
    ReadOnlySpan<Candidate> Candidates { get; }

    /// <summary>Effort so far, counted so that it repeats from run to run.</summary>
    long Work { get; }

    /// <summary>Bounds a node. It may stop as soon as the bound reaches the cut-off.</summary>
    RelaxationStatus Solve(Node node, double cutoff);

    /// <summary>
    /// Turns an integral point into a checked solution, and raises <see cref="Bound"/> to its cost if nothing in the node is better.
    /// Null rejects the point.
    /// </summary>
    Solution? Complete();

    /// <summary>Adds the bound changes that cut off only costs above the cut-off, and returns the least such cost.</summary>
    double Tighten(Node node, double cutoff);

    /// <summary>May move the node to a smaller or stronger subproblem, to be solved again. The only step that allocates.</summary>
    bool TryNarrow(Node node, double cutoff);

    void SaveWarmStart(Node node);

    /// <summary>Any way to split a node that has no candidate and is not yet closed; null when nothing is left to split.</summary>
    Candidate? FindAnySplit();
}

/// <summary>Looks for solutions from the node that its relaxation has just solved.</summary>
internal interface IHeuristic
{
    void Visit(Node node);
}

/// <summary>Chooses where to split a node.</summary>
internal interface IBranchingRule
{
    Candidate Choose(ReadOnlySpan<Candidate> candidates);

    /// <summary>Learns how much a branching raised the bound.</summary>
    void Observe(Branch branch, double gain);
}
