using PerspectiveApi.Solving.Search;

namespace PerspectiveApi.Solving.Engines.Separable;

/// <summary>The nodes of a knapsack, flow or facility tree as boxes on the switches. A block that a subproblem lacks is off.</summary>
internal sealed class SeparableBoxes(SeparableForm form, Model users) : BoxMap(DecisionsOf(form, users), form.ToOpenings)
{
    public override IEnumerable<BoundChange> DecidedIn(ISubproblem subproblem)
    {
        var problem = (SeparableProblem)subproblem;
        for (var (origin, block) = (0, 0); origin < form.Problem.BlockCount; origin++)
        {
            var state = block < problem.BlockCount && problem.Origins[block] == origin ? problem.States[block++] : BlockState.Off;
            yield return new BoundChange(origin, state == BlockState.On ? 1 : 0, state == BlockState.Off ? 0 : 1);
        }
    }

    public override int OriginOf(ISubproblem subproblem, int variable) => ((SeparableProblem)subproblem).Origins[variable];

    public override bool TryRestrict(Node node, BoundChange change)
    {
        var problem = (SeparableProblem)node.Subproblem;
        var block = Array.BinarySearch(problem.Origins, change.Variable);
        var state = block < 0 ? BlockState.Off : problem.States[block];
        return state == BlockState.Free ? base.TryRestrict(node, change with { Variable = block }) : state == BlockState.On == change.Lower > 0;
    }

    private static IEnumerable<Decision?> DecisionsOf(SeparableForm form, Model users)
    {
        var (problem, model) = (form.Problem, form.Source.Model);
        var valueOf = Decision.ValuesOf(model, users);
        var hidden = Decision.HiddenIn("separable", [.. problem.FixedCosts, .. form.Variables]);
        string? NameOf(int block) =>
            form.Binaries[block] >= 0 ? valueOf(form.Binaries[block]) : Decision.StateOf(model, users, form.Variables[problem.Starts[block]]);
        return problem.States.Select((state, block) =>
            state == BlockState.Free ? new Decision(NameOf(block) ?? hidden(block), new Interval(0, 1)) : null);
    }
}
