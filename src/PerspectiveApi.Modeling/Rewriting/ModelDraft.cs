using PerspectiveApi.Modeling.Results;

namespace PerspectiveApi.Modeling.Rewriting;

internal sealed record DraftVariable(string Name, VariableType Type, double Lower, double Upper, int Indicator = VariableTable.NoIndicator)
{
    public bool IsIntegral => Type is VariableType.Binary or VariableType.Integer or VariableType.Semiinteger;

    public bool IsSemi => Type is VariableType.Semicontinuous or VariableType.Semiinteger;

    public bool IsSwitched => Indicator != VariableTable.NoIndicator;

    /// <summary>Whether it is a binary that may take both values. Other solvers forget the bounds of a binary.</summary>
    public bool IsOpenBinary => this is { Type: VariableType.Binary, Lower: 0, Upper: 1 };

    /// <summary>The smallest range that holds every value, also the 0 of a variable that is off.</summary>
    public (double Lower, double Upper) Hull => IsSemi || IsSwitched ? (Math.Min(Lower, 0), Math.Max(Upper, 0)) : (Lower, Upper);
}

/// <param name="Body">It has no constant.</param>
internal sealed record DraftRow(string Name, Function Body, double Lower, double Upper, Condition? When = null)
{
    public bool HasLower => Lower > double.NegativeInfinity;

    public bool HasUpper => Upper < double.PositiveInfinity;

    public bool IsRange => HasLower && HasUpper && Lower != Upper;
}

/// <summary>
/// A model that is being rewritten for a file format or a solver that lacks some of what a model can hold. Every rewrite keeps the
/// model's own variables in their places, and the values that they may take together.
/// </summary>
internal sealed class ModelDraft
{
    private readonly UniqueNames variableNames;
    private readonly UniqueNames rowNames;
    private readonly List<string> notes = [];

    public ModelDraft(Model model)
    {
        var (variables, rows) = (model.Variables, model.Constraints);
        (Name, Sense, Objective, OrderedSets) = (model.Name, model.Sense, model.Objective, [.. model.OrderedSets]);
        (variableNames, rowNames) = (new UniqueNames(variables.Names), new UniqueNames(rows.Names));
        Variables.AddRange(Enumerable.Range(0, variables.Count).Select(variables.DraftOf));
        Rows.AddRange(Enumerable.Range(0, rows.Count).Select(rows.DraftOf));
    }

    public string? Name { get; }

    public Sense Sense { get; }

    public Function Objective { get; set; }

    public List<DraftVariable> Variables { get; } = [];

    public List<DraftRow> Rows { get; } = [];

    public List<OrderedSet> OrderedSets { get; }

    /// <summary>A sentence for each kind of rewrite that was needed.</summary>
    public IReadOnlyList<string> Notes => notes;

    /// <summary>Where another solver may understand the model otherwise than ours does.</summary>
    public List<Warning> Warnings { get; } = [];

    public void Note(string sentence)
    {
        if (!notes.Contains(sentence))
            notes.Add(sentence);
    }

    /// <summary>Adds a variable under its name or, if that is taken, one like it, and returns its index.</summary>
    public int Add(DraftVariable variable)
    {
        Variables.Add(variable with { Name = variableNames.Take(variable.Name) });
        return Variables.Count - 1;
    }

    /// <summary>Adds a row under its name or, if that is taken, one like it.</summary>
    public void Add(DraftRow row) => Rows.Add(row with { Name = rowNames.Take(row.Name) });

    /// <summary>Puts what a rewrite returns in the place of each row. It does not see the rows that it adds.</summary>
    public void RewriteRows(Func<DraftRow, DraftRow> rewrite)
    {
        for (int row = 0, count = Rows.Count; row < count; row++)
            Rows[row] = rewrite(Rows[row]);
    }

    /// <summary>Puts what a rewrite returns in the place of each variable. It does not see the variables that it adds.</summary>
    public void RewriteVariables(Func<int, DraftVariable, DraftVariable> rewrite)
    {
        for (int variable = 0, count = Variables.Count; variable < count; variable++)
            Variables[variable] = rewrite(variable, Variables[variable]);
    }

    public Model Build()
    {
        var model = new ModelBuilder(Name);
        Variables.ForEach(variable => model.AddVariable(variable.Name, variable.Type, variable.Lower, variable.Upper));
        foreach (var (index, variable) in Variables.Index().Where(entry => entry.Item.IsSwitched))
            model.SetIndicator(index, variable.Indicator);
        model.SetObjective(Sense, Objective);
        Rows.ForEach(row => model.AddConstraint(row.Name, row.Body, row.Lower, row.Upper, row.When));
        OrderedSets.ForEach(set => model.AddOrderedSet(set.Name, set.Type, set.Variables));
        return model.Build();
    }
}
