using PerspectiveApi.Solving.Detection;
using PerspectiveApi.Solving.Search;

namespace PerspectiveApi.Solving.Relaxations;

/// <summary>What every part of one run on a lifted model shares.</summary>
/// <param name="UsesPerspective">False leaves switches out of the cuts for atoms.</param>
internal sealed record LiftedProblem(LiftedModel Lifted, SolveRun Run, bool UsesPerspective = true)
{
    public Completer Completer { get; } = new(Lifted, Run);

    public Incumbent Incumbent => Run.Incumbent;

    public GapRule GapRule => Run.GapRule;

    public Budget Budget => Run.Budget;

    public double CostUnit => Lifted.CostUnit;

    public bool IsUnboundedFrom(Solution solution) => Recession.ProvesUnbounded(Lifted, Run, solution.Point, solution);
}
