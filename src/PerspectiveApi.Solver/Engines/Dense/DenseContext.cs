using PerspectiveApi.Solving.Search;

namespace PerspectiveApi.Solving.Engines.Dense;

/// <summary>What every part of one run of the dense engine shares.</summary>
internal sealed record DenseContext(DenseForm Form, Incumbent Incumbent, Budget Budget)
{
    private const long FeasibilityNodes = 1_000_000;

    public DenseProblem Root => Form.Problem;

    /// <summary>Whether a column of the root is one of the user's integers, and not a count that follows from the switches.</summary>
    public bool IsInteger(int rootColumn) => Form.Layout.Columns[rootColumn].IsInteger;

    /// <summary>Searches a subproblem for any solution. Null when that stays undecided.</summary>
    public bool? HasSolution(DenseProblem problem)
    {
        var model = Form.Sent with { Objective = Function.Zero };
        var found = new Incumbent(model, new GapRule(model, new SolveOptions()));
        var tree = new BranchAndBound(found, Budget) { NodeLimit = FeasibilityNodes };
        var relaxation = new DenseRelaxation(this with { Incumbent = found }, splitsAgain: false);
        var outcome = tree.Run(new Node(problem.WithoutObjective()), new SearchKit(relaxation, new PseudoCostBranching(Root.VariableCount)));
        return found.Best is not null ? true : outcome.Bound == double.PositiveInfinity ? false : null;
    }
}
