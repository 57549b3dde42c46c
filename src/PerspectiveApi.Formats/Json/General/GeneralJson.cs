using PerspectiveApi.Formats.Text;
using PerspectiveApi.Modeling;
using PerspectiveApi.Modeling.Input;
using PerspectiveApi.Modeling.Results;
using PerspectiveApi.Modeling.Rewriting;

namespace PerspectiveApi.Formats.Json.General;

/// <summary>Reads a general problem: variables, an objective and constraints.</summary>
public sealed class GeneralJson
{
    private static readonly string[] ProblemFields = ["type", "name", "description", "variables", "objective", "constraints", "sos"];
    private static readonly string[] VariableFields = ["name", "type", "lower", "upper", "indicator"];
    private static readonly string[] ObjectiveFields = ["sense", .. FunctionJson.Fields];
    private static readonly string[] ConstraintFields = ["name", "lower", "upper", "when", "penalty", .. FunctionJson.Fields];
    private static readonly string[] SetFields = ["name", "type", "variables", "weights"];

    private readonly ModelBuilder model;
    private readonly VariableNames variables = new();
    private readonly List<VariableType> types = [];
    private readonly HashSet<string> rowNames = [];
    private readonly WarningList warnings = new();

    /// <summary>The model of the template that is added to; null for a general problem.</summary>
    private readonly Model? template;

    private GeneralJson(string? name) => model = new ModelBuilder(name);

    private GeneralJson(Model template)
    {
        (this.template, model) = (template, ModelBuilder.From(template));
        foreach (var variable in Enumerable.Range(0, RowReadings.OwnVariables(template)))
        {
            variables.TryAdd(template.Variables.Names[variable]);
            types.Add(template.Variables.Types[variable]);
        }

        rowNames.UnionWith(template.Constraints.Names);
    }

    /// <param name="problem">An object whose <c>type</c> the caller has found absent or <c>general</c>.</param>
    /// <param name="expressionDepth">The levels that an expression may nest, up to <see cref="LimitErrors.DeepestExpression"/>.</param>
    /// <exception cref="InvalidInputException">Gives the path and cause of the first fault.</exception>
    /// <exception cref="UnsupportedException">An expression is past a limit.</exception>
    public static ParsedModel Read(JsonInput problem, int expressionDepth = InputLimits.ExpressionDepth)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThan(expressionDepth, LimitErrors.DeepestExpression);
        var fields = problem.Fields(ProblemFields);
        _ = fields.Optional("description")?.Text(); // It is for people, and stays in the source.
        Reading.RequireVariables(fields.Required("variables").Length);
        Reading.RequireConstraints(fields.Optional("constraints")?.Length ?? 0);
        var reader = new GeneralJson(fields.Title());
        if (fields.Required("variables").Length == 0)
            throw fields.Required("variables").Error("A problem needs at least one variable.");
        reader.ReadVariables(fields.Required("variables").Items());
        var functions = new FunctionJson(reader.variables, expressionDepth);
        if (fields.Optional("objective") is { } objective)
            reader.ReadObjective(objective.Fields(ObjectiveFields), functions);
        reader.ReadConstraints(fields.Optional("constraints")?.Items() ?? [], functions);
        reader.ReadSets(fields.Optional("sos")?.Items() ?? []);
        return new ParsedModel(reader.model.Build(), reader.warnings.Build());
    }

    /// <summary>A template's model, with more variables and constraints after its own. They may use its variables.</summary>
    /// <inheritdoc cref="Read" path="/exception"/>
    public static ParsedModel Extend(Model template, JsonInput? variables, JsonInput? constraints, int expressionDepth)
    {
        Reading.RequireVariables(template.Variables.Count + (variables?.Length ?? 0));
        Reading.RequireConstraints(template.Constraints.Count + (constraints?.Length ?? 0));
        var reader = new GeneralJson(template);
        reader.ReadVariables(variables?.Items() ?? []);
        reader.ReadConstraints(constraints?.Items() ?? [], new FunctionJson(reader.variables, expressionDepth));
        return new ParsedModel(reader.model.Build(), reader.warnings.Build());
    }

    private void ReadVariables(IEnumerable<JsonInput> items)
    {
        List<(int Variable, JsonInput Indicator)> switched = [];
        foreach (var item in items)
        {
            var fields = item.Fields(VariableFields);
            var variable = ReadVariable(fields);
            if (fields.Optional("indicator") is { } indicator)
                switched.Add((variable, indicator));
        }

        foreach (var (variable, indicator) in switched)
        {
            var binary = FindBinary(indicator.Text(), indicator);
            model.SetIndicator(variable, binary != variable ? binary : throw indicator.Error("A variable cannot be its own indicator."));
        }
    }

    private int ReadVariable(JsonFields fields)
    {
        var name = fields.Required("name").Name();
        if (!variables.TryAdd(name))
        {
            throw fields.Required("name").Error(template?.Variables.Names.Contains(name) == true
                ? $"{Taken("variable", name, variables.All)} To limit the template's variable, write a constraint."
                : $"The variable {Wording.Quote(name)} is declared twice.");
        }

        var type = fields.Optional("type")?.Choice<VariableType>("variable type") ?? VariableType.Continuous;
        var (lower, upper) = ReadBounds(fields);
        if (type == VariableType.Binary)
            (lower, upper) = (Math.Max(lower, 0), Math.Min(upper, 1));
        if (lower > upper)
        {
            if (type is not (VariableType.Semicontinuous or VariableType.Semiinteger) && fields.Optional("indicator") is null)
                throw EmptyRange(fields, name, lower, upper);
            warnings.AddForcedOff(name, lower, upper, fields.Owner.Path);
        }

        types.Add(type);
        return model.AddVariable(name, type, lower, upper);
    }

    private void ReadObjective(JsonFields fields, FunctionJson functions)
    {
        var (objective, _) = functions.Read(fields, allowComparison: false);
        if (Overflow.Find(objective, variables.All) is { } cause)
            throw fields.Owner.Error(cause);
        model.SetObjective(fields.Optional("sense")?.Choice<Sense>("sense") ?? Sense.Minimize, objective);
    }

    private void ReadConstraints(IEnumerable<JsonInput> items, FunctionJson functions)
    {
        foreach (var (position, item) in items.Index())
            ReadConstraint(item.Fields(ConstraintFields), position, functions);
    }

    private void ReadConstraint(JsonFields fields, int position, FunctionJson functions)
    {
        var name = fields.Optional("name")?.Name() ?? $"#{position}";
        if (!rowNames.Add(name))
        {
            throw (fields.Optional("name") ?? fields.Owner).Error(template?.Constraints.Names.Contains(name) == true
                ? Taken("constraint", name, rowNames)
                : $"Two constraints have the name {Wording.Quote(name)}.");
        }

        if (Array.TrueForAll(FunctionJson.Fields, part => fields.Optional(part) is null))
            throw fields.Owner.Error($"A constraint needs at least one of: {string.Join(", ", FunctionJson.Fields)}.");

        var (body, relation) = functions.Read(fields, allowComparison: true);
        var bound = fields.Optional("lower") ?? fields.Optional("upper");
        if (relation is not null && bound is { } extra)
            throw extra.Error("A constraint has bounds or a comparison in its expression, never both.");
        if (relation is null && bound is null)
            throw fields.Owner.Error("A constraint needs 'lower' or 'upper', or one of <=, >= and == in its expression.");
        var (lower, upper) = relation?.Range(0) ?? ReadBounds(fields);
        if (lower > upper)
            throw EmptyRange(fields, name, lower, upper);
        if (Overflow.Find(body, variables.All, lower, upper) is { } cause)
            throw fields.Owner.Error(cause);
        var row = model.AddConstraint(name, body, lower, upper, fields.Optional("when") is { } when ? ReadCondition(when) : null);
        if (fields.Optional("penalty") is { } penalty)
            model.SetPenalty(row, penalty.Penalty());
    }

    private void ReadSets(IEnumerable<JsonInput> items)
    {
        var sets = new FileSets();
        foreach (var fields in items.Select(item => item.Fields(SetFields)))
        {
            sets.Open(fields.Optional("name")?.Name(), (int)fields.Required("type").WholeNumber(1, 2), fields.Owner.Path);
            var (members, weights) = (fields.Required("variables"), fields.Optional("weights")?.Items().Select(weight => weight.Number()).ToList());
            if (weights is not null && weights.Count != members.Length)
                throw fields.Required("weights").Error($"The set has {members.Length} variables, but {weights.Count} weights.");
            foreach (var (position, member) in members.Items().Index())
            {
                var variable = variables.TryFind(member.Text(), out var known) ? known : throw member.Error(variables.Unknown(member.Text()));
                sets.Add(variable, weights?[position], member.Path);
            }
        }

        sets.AddTo(model, variables.All);
    }

    private Condition ReadCondition(JsonInput when)
    {
        var text = when.Text();
        if (text is not ['!', .. var negated])
            return new Condition(FindBinary(text, when), IsOn: true);
        if (!variables.TryFind(text, out _))
            return new Condition(FindBinary(negated, when), IsOn: false);
        return variables.TryFind(negated, out _)
            ? throw when.Error($"This is ambiguous: both {Wording.Quote(text)} and {Wording.Quote(negated)} are variables. Rename one.")
            : new Condition(FindBinary(text, when), IsOn: true);
    }

    private int FindBinary(string name, JsonInput place)
    {
        if (!variables.TryFind(name, out var variable))
            throw place.Error(variables.Unknown(name));
        return types[variable] == VariableType.Binary
            ? variable
            : throw place.Error($"A switch must be binary, but {Wording.Quote(name)} is {PublicNames.Of(types[variable])}.");
    }

    private static string Taken(string kind, string name, IEnumerable<string> names) =>
        $"The template has a {kind} {Wording.Quote(name)} already. Choose another name, such as "
        + $"{Wording.Quote(new UniqueNames([.. names]).Take($"own_{name}"))}.";

    private static (double Lower, double Upper) ReadBounds(JsonFields fields) =>
        (fields.Optional("lower")?.Number() ?? double.NegativeInfinity, fields.Optional("upper")?.Number() ?? double.PositiveInfinity);

    private static InvalidInputException EmptyRange(JsonFields fields, string name, double lower, double upper) =>
        (fields.Optional("lower") ?? fields.Required("upper")).Error(
            $"The lower bound {lower} of {Wording.Quote(name)} is above its upper bound {upper}.");
}
