using System.Text.Json;
using PerspectiveApi.Formats.Algebra;
using PerspectiveApi.Formats.Json;
using PerspectiveApi.Formats.Text;
using PerspectiveApi.Modeling;
using PerspectiveApi.Modeling.Input;
using PerspectiveApi.Modeling.Rewriting;

namespace PerspectiveApi.Formats.Mof;

/// <summary>Reads MathOptFormat, in which every constraint is a function in a set, bounds and types included.</summary>
public sealed class MofReader
{
    private static readonly string[] RootFields =
        ["name", "author", "description", "version", "variables", "objective", "constraints", "has_scalar_nonlinear"];

    private static readonly string[] ConstraintFields = ["name", "function", "set", "primal_start", "dual_start"];

    private readonly FileModel model = new();
    private readonly MofFunctions functions;
    private readonly MofCones cones;

    private MofReader(int expressionDepth)
    {
        var terms = new TreeTerms(expressionDepth);
        (functions, cones) = (new MofFunctions(model.Names, terms), new MofCones(model, terms));
    }

    /// <summary>Whether a JSON document that does not say what it is has this format's version.</summary>
    public static bool Recognises(JsonInput root) =>
        root.Members().Any(member => member is { Key: "version", Value.Kind: JsonValueKind.Object });

    /// <inheritdoc cref="Read(JsonInput, int)"/>
    public static ParsedModel Read(ReadOnlyMemory<byte> bytes, string rootPath = "$", int expressionDepth = InputLimits.ExpressionDepth)
    {
        using var document = JsonSource.Parse(bytes, rootPath);
        return Read(new JsonInput(document.RootElement, rootPath), expressionDepth);
    }

    /// <exception cref="InvalidInputException">Gives the path and cause of the first fault.</exception>
    /// <exception cref="UnsupportedException">Names a function, set or operator that a model cannot hold.</exception>
    public static ParsedModel Read(JsonInput root, int expressionDepth)
    {
        // The schema allows further fields at the root.
        var reader = new MofReader(expressionDepth);
        void Ignore(string key, JsonInput value) =>
            reader.model.Warnings.Add("ignored-field", $"{Wording.Quote(key)} is ignored.{Wording.DidYouMean(key, RootFields)}", value.Path);
        return reader.ReadModel(new JsonFields(root, RootFields, Ignore));
    }

    internal static void RequireSize(List<Function> entries, long size, JsonInput set)
    {
        if (entries.Count != size)
            throw set.Error($"The set has {size} entries, but its function has {entries.Count}.");
    }

    internal static void Copy(Function function, FunctionBuilder sum)
    {
        sum.AddConstant(function.Constant);
        foreach (var (variable, coefficient) in function.LinearTerms())
            sum.AddLinear(variable, coefficient);
        foreach (var quadratic in function.Quadratics)
            sum.AddQuadratic(quadratic);
        foreach (var expression in function.Expressions)
            sum.AddExpression(expression);
    }

    /// <summary>The range of a scalar set that is one; null for any other set.</summary>
    private static (double Lower, double Upper)? RangeOf(JsonInput set) => MofFunctions.TypeOf(set) switch
    {
        "LessThan" => (double.NegativeInfinity, Limit(set.Fields(["type", "upper"]), "upper")),
        "GreaterThan" => (Limit(set.Fields(["type", "lower"]), "lower"), double.PositiveInfinity),
        "EqualTo" when Limit(set.Fields(["type", "value"]), "value") is var value => (value, value),
        "Interval" => Ends(set),
        _ => null,
    };

    private static (double Lower, double Upper) Ends(JsonInput set)
    {
        var ends = set.Fields(["type", "lower", "upper"]);
        return (Limit(ends, "lower"), Limit(ends, "upper"));
    }

    private static double Limit(JsonFields set, string field) => FileModel.AsLimit(set.Required(field).Number());

    private static int? VariableOf(Function entry) => entry is { IsLinear: true, Constant: 0, Coefficients: [1] } ? entry.Variables[0] : null;

    private ParsedModel ReadModel(JsonFields root)
    {
        var major = root.Required("version").Fields(["major", "minor"]).Required("major");
        if (major.WholeNumber(0, int.MaxValue) != 1)
            throw new UnsupportedException(UnsupportedException.Format, "This version reads only version 1 of MathOptFormat.", major.Path);
        model.SetName(root.Title() ?? "", root.Owner.Path);
        Reading.RequireVariables(root.Required("variables").Length);
        foreach (var item in root.Required("variables").Items())
            model.AddVariable(item.Fields(["name", "primal_start"]).Required("name").Name(), item.Path).Lower = double.NegativeInfinity;

        // Types come first, since they decide what a bound means.
        var constraints = root.Required("constraints").Items()
            .Select(item => item.Fields(ConstraintFields)).Where(item => !TryReadType(item)).ToList();
        constraints.RemoveAll(TryReadBound);
        ReadObjective(root.Required("objective").Fields(["sense", "function"]));
        constraints.ForEach(ReadConstraint);
        return model.Build(root.Required("variables").Path);
    }

    private bool TryReadType(JsonFields constraint)
    {
        var (function, set) = (constraint.Required("function"), constraint.Required("set"));
        var type = MofFunctions.TypeOf(set);
        if (type is not ("ZeroOne" or "Integer" or "Semicontinuous" or "Semiinteger" or "Parameter") || MofFunctions.TypeOf(function) != "Variable")
            return false;
        var index = functions.Single(function);
        var variable = model.Variables[index];
        if (type != "Integer" && (variable.IsSemi || double.IsFinite(variable.Lower)))
            throw set.Error($"{Wording.Quote(variable.Name)} is already binary, semicontinuous or a parameter.");
        variable.Place = constraint.Owner.Path;
        variable.IsInteger |= type is "Integer" or "Semiinteger";
        if (type is "ZeroOne" or "Integer")
            set.Fields(["type"]);
        else if (type == "Parameter")
            variable.Lower = variable.Upper = functions.Parameters[index] = set.Fields(["type", "value"]).Required("value").Number();
        else
            (variable.IsSemi, (variable.Lower, variable.Upper)) = (true, Ends(set));
        if (type == "ZeroOne")
            variable.MakeBinary();
        return true;
    }

    /// <summary>A bound on a semicontinuous variable holds while it is off too, and so stays a row, as does one that contradicts another.</summary>
    private bool TryReadBound(JsonFields constraint)
    {
        var function = constraint.Required("function");
        if (MofFunctions.TypeOf(function) != "Variable" || RangeOf(constraint.Required("set")) is not var (lower, upper)
            || model.Variables[functions.Single(function)] is not { IsSemi: false } variable || lower > variable.Upper || upper < variable.Lower)
        {
            return false;
        }

        (variable.Lower, variable.Upper, variable.Place) = (Math.Max(variable.Lower, lower), Math.Min(variable.Upper, upper), constraint.Owner.Path);
        return true;
    }

    private void ReadObjective(JsonFields objective)
    {
        var sense = objective.Required("sense");
        if (sense.Text() is not ("min" or "max" or "feasibility"))
            throw sense.Error(Wording.NotOneOf("sense", sense.Text(), ["min", "max", "feasibility"]));
        (model.Sense, model.Objective.Place) = (sense.Text() == "max" ? Sense.Maximize : Sense.Minimize, objective.Owner.Path);
        if (sense.Text() != "feasibility")
            functions.AddScalar(model.Objective.Body, objective.Required("function"));
        else if (objective.Optional("function") is { } unused)
            model.Warnings.Add("ignored-objective", "The function is ignored, since the sense is 'feasibility'.", unused.Path);
    }

    private void ReadConstraint(JsonFields constraint)
    {
        var (name, place) = (constraint.Title(), constraint.Owner.Path);
        var (function, set) = (constraint.Required("function"), constraint.Required("set"));
        if (RangeOf(set) is { } range)
        {
            functions.AddScalar(AddRow(name, range, place).Body, function);
            return;
        }

        switch (MofFunctions.TypeOf(set))
        {
            case "Indicator":
                ReadIndicator(name, functions.Vector(function), set, place);
                break;
            case "SOS1" or "SOS2":
                ReadSet(name, functions.Vector(function), set, place);
                break;
            case "Zeros" or "Nonnegatives" or "Nonpositives" or "Reals":
                ReadOrthant(name, functions.Vector(function), set, place);
                break;
            case var type when MofCones.IsCone(type):
                cones.Add(name, functions.Vector(function), set, place);
                break;
            default:
                throw MofFunctions.Unsupported(set, "set");
        }
    }

    /// <summary>With <c>activate_on: one</c>, the row holds while the binary is 1. That is JuMP's meaning, though not the schema's.</summary>
    private void ReadIndicator(string? name, List<Function> entries, JsonInput set, string place)
    {
        var fields = set.Fields(["type", "set", "activate_on"]);
        var (inner, activation) = (fields.Required("set"), fields.Required("activate_on"));
        if (activation.Text() is not ("one" or "zero"))
            throw activation.Error(Wording.NotOneOf("value", activation.Text(), ["one", "zero"]));
        RequireSize(entries, 2, set);
        var row = AddRow(name, RangeOf(inner) ?? throw MofFunctions.Unsupported(inner, "set"), place);
        var binary = VariableOf(entries[0]) ?? throw new InvalidInputException(place, "The first entry of an indicator is a binary, alone.");
        row.When = new Condition(binary, activation.Text() == "one");
        Copy(entries[1], row.Body);
    }

    private void ReadSet(string? name, List<Function> entries, JsonInput set, string place)
    {
        var weights = set.Fields(["type", "weights"]).Required("weights");
        RequireSize(entries, weights.Length, set);
        model.Sets.Open(name, MofFunctions.TypeOf(set) == "SOS1" ? 1 : 2, place);
        foreach (var (entry, weight) in entries.Zip(weights.Items()))
        {
            var member = VariableOf(entry) ?? throw new UnsupportedException(UnsupportedException.Model, "A set's members must be variables.", place);
            model.Sets.Add(member, weight.Number(), place);
        }
    }

    private void ReadOrthant(string? name, List<Function> entries, JsonInput set, string place)
    {
        RequireSize(entries, set.Fields(["type", "dimension"]).Required("dimension").WholeNumber(0, int.MaxValue), set);
        var type = MofFunctions.TypeOf(set);
        var lower = type is "Zeros" or "Nonnegatives" ? 0 : double.NegativeInfinity;
        var upper = type is "Zeros" or "Nonpositives" ? 0 : double.PositiveInfinity;
        foreach (var (index, entry) in entries.Index())
            Copy(entry, AddRow(name is null ? null : $"{name}[{index + 1}]", (lower, upper), place).Body);
    }

    private FileRow AddRow(string? name, (double Lower, double Upper) range, string place)
    {
        var row = model.AddRow(name, place);
        (row.Lower, row.Upper) = range;
        return row;
    }
}
