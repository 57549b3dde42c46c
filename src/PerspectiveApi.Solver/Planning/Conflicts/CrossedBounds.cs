namespace PerspectiveApi.Solving.Planning;

/// <summary>A file may give a variable or a row a lower bound above its upper one. No engine needs to see such a model.</summary>
internal static class CrossedBounds
{
    public static bool Exist(Model model)
    {
        var (variables, rows) = (model.Variables, model.Constraints);
        return Enumerable.Range(0, variables.Count).Any(variable => variables.Lower[variable] > variables.Upper[variable]
                && !variables.IsSemi(variable) && variables.Indicators[variable] == VariableTable.NoIndicator)
            || Enumerable.Range(0, rows.Count).Any(row => rows.Lower[row] > rows.Upper[row] && rows.Conditions[row] is null);
    }
}
