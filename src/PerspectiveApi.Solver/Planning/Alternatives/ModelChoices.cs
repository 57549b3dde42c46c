using System.Globalization;
using PerspectiveApi.Modeling.Rewriting;
using PerspectiveApi.Solving.Detection;
using PerspectiveApi.Solving.Rewrites;

namespace PerspectiveApi.Solving.Planning;

/// <summary>A model with a binary for every on/off state, and the choices that its solutions make.</summary>
internal sealed class ModelChoices : IChoices
{
    /// <summary>A quantity is 0 within this share of its range, or of the solution's largest value if that is less.</summary>
    private const double Noise = 1e-7;

    private readonly OnOffStructure structure;
    private readonly ILookup<int, int> quantities;
    private readonly HashSet<int> idle;

    /// <param name="sent">Its variables keep their places.</param>
    public ModelChoices(Model sent)
    {
        Model = WithBinaries(sent);
        structure = SwitchDetector.Detect(Model);
        var variables = Enumerable.Range(0, Model.Variables.Count).ToList();
        quantities = variables.Where(IsQuantity).ToLookup(variable => structure.Switches[variable]);
        Binaries = [.. variables.Where(Model.Variables.IsBinary)];
        Integers = [.. variables.Where(Model.Variables.IsIntegral).Except(Binaries)];
        idle = [.. quantities.Where(block => block.All(variable => structure.Ranges[variable].HasZero)).Select(block => block.Key).Except(Busy())];
    }

    public Model Model { get; }

    public int[] Binaries { get; }

    /// <summary>Those that are not binaries.</summary>
    public int[] Integers { get; }

    public bool HasIdleSwitches => idle.Count > 0;

    public string KeyOf(double[] values)
    {
        var largest = values.Max(Math.Abs);
        double ChoiceOf(int variable) => quantities.Contains(variable) ? 0
            : Model.Variables.IsIntegral(variable) ? values[variable]
            : IsQuantity(variable) && !IsZero(variable, values[variable], largest) ? 1 : 0;
        return string.Concat(Enumerable.Range(0, values.Length).Where(variable => ChoiceOf(variable) != 0)
            .Select(variable => string.Create(CultureInfo.InvariantCulture, $"{variable}={ChoiceOf(variable)} ")));
    }

    public bool IsSpare(int binary, double[] values) => idle.Contains(binary)
        && quantities[binary].All(variable => values[variable] == 0 || IsZero(variable, values[variable], values.Max(Math.Abs)));

    /// <summary>Where a variable lies, whether it is on or off.</summary>
    public Interval HullOf(int variable) => IsQuantity(variable) ? structure.Ranges[variable].WithZero() : structure.Ranges[variable];

    private static Model WithBinaries(Model sent)
    {
        var draft = new ModelDraft(OrderedSets.WriteOut(sent));
        draft.RewriteVariables((_, variable) =>
        {
            if (!variable.IsSemi)
                return variable;
            var binary = draft.Add(new DraftVariable($"on[{variable.Name}]", VariableType.Binary, 0, 1, variable.Indicator));
            return variable with { Type = variable.IsIntegral ? VariableType.Integer : VariableType.Continuous, Indicator = binary };
        });
        return draft.Build() with { LazyRows = sent.LazyRows };
    }

    private bool IsQuantity(int variable) => structure.Switches[variable] >= 0 && !Model.Variables.IsBinary(variable);

    private bool IsZero(int variable, double value, double largest) =>
        value == 0 || (structure.Ranges[variable] is { HasZero: true } range && Math.Abs(value) <= Noise * Math.Min(range.Magnitude, largest));

    /// <summary>The variables that stand in the cost, or in a row with a continuous variable that is more than a link.</summary>
    private IEnumerable<int> Busy()
    {
        var rows = Model.Constraints;
        IEnumerable<int> VariablesOf(int row) => rows.BodyOf(row).Variables.Concat(rows.Conditions[row] is { } when ? [when.Variable] : []);
        var mixed = Enumerable.Range(0, rows.Count).Except(structure.BoundRows.Select(link => link.Row))
            .Where(row => rows.NonlinearParts.ContainsKey(row) || !VariablesOf(row).All(Model.Variables.IsIntegral));
        return mixed.SelectMany(VariablesOf)
            .Concat(Model.Objective.Variables)
            .Concat(Model.CurvedVariables())
            .Concat(structure.Implications.SelectMany(link => new[] { link.Binary, structure.Switches[link.Variable] }));
    }
}
