namespace PerspectiveApi.Solving.Core;

/// <summary>What the result's <c>statistics.engine</c> calls an engine. Some have several labels, one for each way of working.</summary>
internal enum EngineLabel
{
    Dense,
    BranchAndCut,
    OuterApproximation,
    InteriorPoint,
    Simplex,
    Conic,
    Projected,
    Scip,
    Knapsack,
    Flow,
    Assignment,
    Dinkelbach,
    Frontier,
    BiPerspective,
    Facility,
    Spatial,
    BranchAndPrice,
}
