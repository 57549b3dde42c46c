using PerspectiveApi.Solving.Search;

namespace PerspectiveApi.Solving.Engines.Dense;

/// <summary>The dense tree's nodes as boxes: on the switches, the integers and the counts. A block that a subproblem lacks is off.</summary>
internal sealed class DenseBoxes(DenseForm form, Model users, Func<double[], double[]> toPoint) : BoxMap(DecisionsOf(form, users), toPoint)
{
    public override IEnumerable<BoundChange> DecidedIn(ISubproblem subproblem)
    {
        var problem = (DenseProblem)subproblem;
        for (var (origin, variable) = (0, 0); origin < form.Problem.VariableCount; origin++)
        {
            if (variable < problem.VariableCount && problem.Origin[variable] == origin)
                yield return new BoundChange(origin, problem.Lower[variable], problem.Upper[variable++]);
            else if (origin >= form.Problem.ColumnCount)
                yield return new BoundChange(origin, 0, 0);
        }
    }

    public override int OriginOf(ISubproblem subproblem, int variable) => ((DenseProblem)subproblem).Origin[variable];

    public override bool TryRestrict(Node node, BoundChange change) =>
        Array.BinarySearch(((DenseProblem)node.Subproblem).Origin, change.Variable) is >= 0 and var variable
            ? base.TryRestrict(node, change with { Variable = variable })
            : change.Variable < form.Problem.ColumnCount || change.Lower <= 0;

    /// <summary>A column's bounds hold only while it is on, so they are those of the user's integer only if it is never off.</summary>
    private static IEnumerable<Decision?> DecisionsOf(DenseForm form, Model users)
    {
        var (problem, units) = (form.Problem, form.Units.Variables);
        var valueOf = Decision.ValuesOf(form.Model, users);
        var hidden = Decision.HiddenIn("dense", [.. problem.Lower, .. problem.Upper, .. problem.Linear, .. problem.RightSides, .. units]);
        Decision Named(int variable, string? name) => new(
            name ?? hidden(variable), new Interval(problem.Lower[variable], problem.Upper[variable]), name is null ? 1 : units[variable]);
        foreach (var column in form.Layout.Columns)
        {
            var isUsers = column.IsInteger && column.Block.Range.Lower == 1;
            yield return problem.Spacing[column.Index] > 0 ? Named(column.Index, isUsers ? valueOf(column.ModelVariable) : null) : null;
        }

        foreach (var block in form.Layout.Blocks)
        {
            yield return Named(block.Index, block.ModelVariable == BlockLayout.Hidden
                ? Decision.StateOf(form.Model, users, block.Columns[0].ModelVariable)
                : valueOf(block.ModelVariable));
        }
    }
}
