namespace PerspectiveApi.Solving.Planning;

/// <summary>The user's model at a solution, with its integers and on/off states fixed there.</summary>
internal sealed class FixedProblem(Model model, double[] values)
{
    private readonly HashSet<int> heldBySets = [.. model.OrderedSets.SelectMany(set => set.Variables).Where(member => values[member] == 0)];

    public Model Model => model;

    public double[] Values => values;

    public ConstraintTable Rows => model.Constraints;

    /// <summary>1 for a minimum, and −1 for a maximum.</summary>
    public int Sign => model.Sense == Sense.Maximize ? -1 : 1;

    public bool IsFixed(int variable) => model.Variables.IsIntegral(variable) || heldBySets.Contains(variable)
        || (model.Variables.Indicators[variable] is >= 0 and var indicator && values[indicator] == 0)
        || (model.Variables.IsSemi(variable) && values[variable] == 0
            && (model.Variables.Lower[variable] > 0 || model.Variables.Upper[variable] < 0));

    /// <param name="direction">Above 0 for the upper bound, and otherwise the lower.</param>
    public double DistanceToBound(int variable, double direction) =>
        Math.Abs(values[variable] - (direction > 0 ? model.Variables.Upper : model.Variables.Lower)[variable]);

    public bool IsEnforced(int row) => Rows.Conditions[row] is not { } when || values[when.Variable] == (when.IsOn ? 1 : 0);
}
