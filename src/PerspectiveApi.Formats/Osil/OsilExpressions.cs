using PerspectiveApi.Formats.Algebra;
using PerspectiveApi.Modeling.Expressions;

namespace PerspectiveApi.Formats.Osil;

/// <summary>Reads the tree inside an <c>nl</c> element.</summary>
internal sealed class OsilExpressions(XmlCursor xml, FileModel model, int deepest)
{
    private static readonly Dictionary<string, Operation> Operators = new()
    {
        ["plus"] = Operation.Add,
        ["sum"] = Operation.Add,
        ["minus"] = Operation.Subtract,
        ["times"] = Operation.Multiply,
        ["product"] = Operation.Multiply,
        ["divide"] = Operation.Divide,
        ["power"] = Operation.Power,
        ["negate"] = Operation.Negate,
        ["exp"] = Operation.Exp,
        ["ln"] = Operation.Log,
        ["log10"] = Operation.Log10,
        ["sqrt"] = Operation.Sqrt,
        ["squareRoot"] = Operation.Sqrt,
        ["abs"] = Operation.Abs,
        ["sin"] = Operation.Sin,
        ["cos"] = Operation.Cos,
    };

    private readonly TreeTerms terms = new(deepest);

    public void AddTo(FileRow row) => terms.AddTo(row.Body, () => terms.Apply(Operation.Add, "nl", Operands()), () => xml.Place);

    private IEnumerable<Operand> Operands() => xml.Children().Select(Push);

    private Operand Push(string element)
    {
        if (Operators.TryGetValue(element, out var operation))
            return terms.Apply(operation, element, Operands());
        if (element == "square")
        {
            var only = Operands().Select((operand, index) => index == 0 ? operand : throw xml.Error("'square' takes one operand."));
            return terms.Power(terms.Apply(Operation.Add, element, only), 2);
        }

        var leaf = element switch
        {
            "number" => Number(),
            "variable" => Variable(),
            "PI" => terms.Stack.Number(Math.PI),
            "E" => terms.Stack.Number(Math.E),
            _ => throw xml.Unsupported(),
        };
        xml.Leave();
        return leaf;
    }

    private Operand Number()
    {
        xml.Allow("value", "type", "id");
        return xml.Attribute("type") is null or "real" ? terms.Stack.Number(xml.Number("value")) : throw xml.Error("A number's type must be 'real'.");
    }

    private Operand Variable()
    {
        xml.Allow("idx", "coef");
        return terms.Times(xml.Number("coef", 1), terms.Stack.Variable(xml.WholeNumber("idx", 0, model.Variables.Count - 1)));
    }
}
