using PerspectiveApi.Formats.Json;
using PerspectiveApi.Formats.Json.General;
using PerspectiveApi.Modeling;
using PerspectiveApi.Modeling.Expressions;
using PerspectiveApi.Modeling.Results;
using PerspectiveApi.Modeling.Rewriting;

namespace PerspectiveApi.Templates.Own;

/// <summary>The variables and constraints that a problem adds to its template. They refer to the template's variables by name.</summary>
internal sealed class OwnRules
{
    public const string VariablesField = "variables";
    public const string ConstraintsField = "constraints";

    /// <summary>The name of each variable that the rows and indicators may refer to: the template's, and then the problem's own.</summary>
    private readonly IReadOnlyList<string> names;

    private OwnRules(Model template, Model whole, IReadOnlyList<Warning> warnings, string path)
    {
        var (variables, rows) = (whole.Variables, whole.Constraints);
        var (first, count) = (RowReadings.OwnVariables(template), RowReadings.OwnVariables(whole));
        var penalties = whole.SoftRows.ToDictionary(soft => soft.Row, soft => (double?)soft.Penalty);
        (names, Warnings, Path) = (variables.Names, warnings, path);
        Variables = [.. Enumerable.Range(first, count - first).Select(variables.DraftOf)];
        Rows =
        [
            .. Enumerable.Range(0, rows.Count).Skip(template.Constraints.Count).Select(rows.DraftOf).Select((row, position) =>
                (row with { Body = row.Body.Before(count) }, penalties.GetValueOrDefault(template.Constraints.Count + position))),
        ];
        var used = Rows.SelectMany(own => own.Row.Body.Variables.Concat(own.Row.Body.CurvedVariables()))
            .Concat(Rows.Select(own => own.Row.When?.Variable).OfType<int>())
            .Concat(Variables.Where(variable => variable.IsSwitched).Select(variable => variable.Indicator));
        Used = used.Where(variable => variable < first).Select(NameOf).ToHashSet();
    }

    public static string[] Fields { get; } = [VariablesField, ConstraintsField];

    public IReadOnlyList<DraftVariable> Variables { get; }

    /// <summary>A row that must hold has no penalty.</summary>
    public IReadOnlyList<(DraftRow Row, double? Penalty)> Rows { get; }

    /// <summary>The template's variables that the rules refer to.</summary>
    public IReadOnlySet<string> Used { get; }

    public IReadOnlyList<Warning> Warnings { get; }

    /// <summary>Where the problem stands in the input.</summary>
    public string Path { get; }

    /// <summary>The fields of a problem: those of its template, and those that every template takes.</summary>
    public static JsonFields FieldsOf(JsonInput problem, string[] ofTemplate) => problem.Fields([.. ofTemplate, .. Fields]);

    /// <summary>The template's problem, with the variables and constraints that its document adds.</summary>
    public static Problem Extend(Problem template, JsonInput document, int expressionDepth)
    {
        JsonInput? List(string field) => document.Members()
            .Where(member => member.Key == field && member.Value.Kind != System.Text.Json.JsonValueKind.Null && member.Value.Length > 0)
            .Select(member => (JsonInput?)member.Value)
            .FirstOrDefault();
        var (variables, constraints) = (List(VariablesField), List(ConstraintsField));
        if (variables is null && constraints is null)
            return template;
        var whole = GeneralJson.Extend(template.Model, variables, constraints, expressionDepth);
        return template.With(new OwnRules(template.Model, whole.Model, whole.Warnings, document.Path), whole.Model);
    }

    /// <summary>The name of a variable in a row's body.</summary>
    public string NameOf(int variable) => names[variable];

    /// <summary>The model with these rules; null if it lacks a variable that they use, or has one of their names.</summary>
    /// <param name="withSoftRows">Whether to add the rows that have a penalty too.</param>
    public Model? AddTo(Model template, bool withSoftRows = true)
    {
        var (model, rowNames) = (ModelBuilder.From(template), template.Constraints.Names.ToHashSet());
        if (!Used.All(name => model.TryFindVariable(name, out _))
            || Variables.Any(variable => model.TryFindVariable(variable.Name, out _))
            || Rows.Any(own => rowNames.Contains(own.Row.Name)))
        {
            return null;
        }

        int Find(int variable) => model.TryFindVariable(names[variable], out var found) ? found : throw new KeyNotFoundException(names[variable]);
        var added = Variables.Select(variable => model.AddVariable(variable.Name, variable.Type, variable.Lower, variable.Upper)).ToList();
        foreach (var (index, variable) in added.Zip(Variables).Where(pair => pair.Second.IsSwitched))
            model.SetIndicator(index, Find(variable.Indicator));
        foreach (var (row, penalty) in Rows.Where(own => withSoftRows || own.Penalty is null))
        {
            Condition? condition = row.When is { } when ? when with { Variable = Find(when.Variable) } : null;
            var index = model.AddConstraint(row.Name, Renumber(row.Body, Find), row.Lower, row.Upper, condition);
            if (penalty is { } cost)
                model.SetPenalty(index, cost);
        }

        return model.Build();
    }

    private static Function Renumber(Function function, Func<int, int> find)
    {
        var sum = new FunctionBuilder().AddConstant(function.Constant);
        foreach (var (variable, coefficient) in function.LinearTerms())
            sum.AddLinear(find(variable), coefficient);
        foreach (var (first, second, coefficient) in function.Products())
            sum.AddProduct(find(first), find(second), coefficient);
        foreach (var (affine, weight) in function.Squares())
            sum.AddSquare(Renumber(affine, find), weight);
        foreach (var expression in function.Expressions)
        {
            sum.AddExpression(new Expression(
                [.. expression.Program.Select(step => step.Operation == Operation.Variable ? step with { Variable = find(step.Variable) } : step)]));
        }

        return sum.Build();
    }
}
