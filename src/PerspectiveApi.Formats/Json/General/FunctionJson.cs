using System.Text.Json;
using PerspectiveApi.Formats.Algebra;
using PerspectiveApi.Formats.Text;
using PerspectiveApi.Modeling;
using PerspectiveApi.Modeling.Input;

namespace PerspectiveApi.Formats.Json.General;

/// <summary>Reads the parts that an objective or a constraint is the sum of.</summary>
internal sealed class FunctionJson(VariableNames variables, int expressionDepth)
{
    public static readonly string[] Fields = ["constant", "linear", "quadratic", "squares", "expression"];

    private static readonly string[] ProductFields = ["first", "second", "coefficient"];
    private static readonly string[] SquareFields = ["linear", "constant", "weight"];

    private readonly ExpressionParser parser = new(variables, deepest: expressionDepth);

    /// <summary>The number of the last <c>linear</c> object that named each variable, which shows a repeated key.</summary>
    private readonly int[] lastMentions = new int[variables.All.Count];
    private int linearObjects;
    private int squares;

    /// <summary>The sum of the parts, and the comparison in the expression, if it has one.</summary>
    public (Function Function, Relation? Relation) Read(JsonFields fields, bool allowComparison)
    {
        var function = ReadAffine(fields);
        foreach (var product in fields.Optional("quadratic")?.Items() ?? [])
            AddProduct(product, function);
        foreach (var square in fields.Optional("squares")?.Items() ?? [])
        {
            Reading.RequireItems(++squares);
            var parts = square.Fields(SquareFields);
            function.AddSquare(ReadAffine(parts).Build(), parts.Optional("weight")?.Number() ?? 1);
        }

        var relation = fields.Optional("expression") is { } expression ? AddExpression(expression, function, allowComparison) : null;
        return (function.Build(), relation);
    }

    private FunctionBuilder ReadAffine(JsonFields fields)
    {
        var function = new FunctionBuilder().AddConstant(fields.Optional("constant")?.Number() ?? 0);
        linearObjects++;
        foreach (var (name, coefficient) in fields.Optional("linear")?.Members() ?? [])
        {
            var variable = Find(name, coefficient);
            if (lastMentions[variable] == linearObjects)
                throw coefficient.Error($"The key {Wording.Quote(name)} is given twice.");
            lastMentions[variable] = linearObjects;
            function.AddLinear(variable, coefficient.Number());
        }

        return function;
    }

    private void AddProduct(JsonInput product, FunctionBuilder function)
    {
        JsonInput first, second, coefficient;
        if (product.Kind == JsonValueKind.Object)
        {
            var fields = product.Fields(ProductFields);
            (first, second, coefficient) = (fields.Required("first"), fields.Required("second"), fields.Required("coefficient"));
        }
        else if (product is { Kind: JsonValueKind.Array, Length: 3 })
        {
            (first, second, coefficient) = (product.Item(0), product.Item(1), product.Item(2));
        }
        else
        {
            throw product.Error("A quadratic term is [first, second, coefficient], or an object with those three fields.");
        }

        function.AddProduct(Find(first.Text(), first), Find(second.Text(), second), coefficient.Number());
    }

    private Relation? AddExpression(JsonInput expression, FunctionBuilder function, bool allowComparison)
    {
        if (expression.Raw.Length > InputLimits.ExpressionBytes)
            throw TextLimits.TooLong(expression.Path, "expression", InputLimits.ExpressionBytes);
        try
        {
            return parser.Parse(expression.Text(), function, allowComparison);
        }
        catch (ExpressionException error)
        {
            throw error.IsPastLimit ? LimitErrors.At(expression.Path, error.Message) : expression.Error(error.Message);
        }
    }

    private int Find(string name, JsonInput place) =>
        variables.TryFind(name, out var variable) ? variable : throw place.Error(variables.Unknown(name));
}
