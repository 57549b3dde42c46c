namespace PerspectiveApi.Solving.Planning;

/// <summary>The user's model at a solution, with its integers and on/off states fixed there.</summary>
internal sealed class FixedProblem(Model model, double[] values)
{
    private readonly HashSet<int> heldBySets = [.. model.OrderedSets.SelectMany(set => set.Variables).Where(member => values[member] == 0)];

    public Model Model => model;

    public double[] Values => values;

    public ConstraintTable Rows => model.Constraints;

    public bool IsFixed(int variable) => model.Variables.IsIntegral(variable) || heldBySets.Contains(variable)
        || (model.Variables.Indicators[variable] is >= 0 and var indicator && values[indicator] == 0)
        || (model.Variables.IsSemi(variable) && values[variable] == 0 && !model.Variables.RangeOf(variable).HasZero);

    /// <param name="direction">Above 0 for the upper bound, and otherwise the lower.</param>
    public double DistanceToBound(int variable, double direction) =>
        Math.Abs(values[variable] - (direction > 0 ? model.Variables.Upper : model.Variables.Lower)[variable]);
}
