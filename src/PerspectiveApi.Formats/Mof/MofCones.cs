using PerspectiveApi.Formats.Algebra;
using PerspectiveApi.Formats.Json;
using PerspectiveApi.Modeling;
using PerspectiveApi.Modeling.Expressions;
using PerspectiveApi.Modeling.Input;
using PerspectiveApi.Modeling.Rewriting;

namespace PerspectiveApi.Formats.Mof;

/// <summary>Writes a cone as one nonlinear row, and requires the signs that the row does not imply.</summary>
internal sealed class MofCones(FileModel model, TreeTerms terms)
{
    public static bool IsCone(string type) => type is "SecondOrderCone" or "RotatedSecondOrderCone" or "ExponentialCone" or "PowerCone";

    public void Add(string? name, List<Function> entries, JsonInput set, string place)
    {
        var type = MofFunctions.TypeOf(set);
        if (!entries.TrueForAll(entry => entry.IsLinear))
            throw new UnsupportedException(UnsupportedException.Model, $"This version takes only linear functions in a '{type}'.", place);
        var fields = set.Fields(type switch { "ExponentialCone" => ["type"], "PowerCone" => ["type", "exponent"], _ => ["type", "dimension"] });
        var size = type is "ExponentialCone" or "PowerCone" ? 3
            : fields.Required("dimension").WholeNumber(type == "SecondOrderCone" ? 1 : 2, int.MaxValue);
        MofReader.RequireSize(entries, size, set);
        var row = model.AddRow(name, place);
        row.Upper = 0;
        void Add(Func<Operand> push) => terms.AddTo(row.Body, push, () => place);
        Operand Entry(int index) => Push(entries[index]);
        switch (type)
        {
            case "SecondOrderCone": // ‖x‖ ≤ t
                Add(() => terms.Stack.Apply(Operation.Sqrt, Squares(entries.Skip(1)), 0));
                Add(() => terms.Times(-1, Entry(0)));
                break;
            case "RotatedSecondOrderCone": // ‖x‖² ≤ 2tu
                Add(() => Squares(entries.Skip(2)));
                var (t, u) = (Nonnegative(row, entries, 0), Nonnegative(row, entries, 1));
                Add(() => terms.Times(-2, terms.Combine(Operation.Multiply, Push(t), Push(u))));
                break;
            case "ExponentialCone" when entries[1] is { Variables: [], Constant: 0 }: // x ≤ 0 and z ≥ 0
                Nonnegative(row, entries, 2);
                Add(() => Entry(0));
                break;
            case "ExponentialCone": // y·exp(x/y) ≤ z
                var y = Nonnegative(row, entries, 1);
                Add(() => terms.Combine(
                    Operation.Multiply, Push(y), terms.Stack.Apply(Operation.Exp, terms.Combine(Operation.Divide, Entry(0), Push(y)), 0)));
                Add(() => terms.Times(-1, Entry(2)));
                break;
            default: // |z| ≤ x^a·y^(1 − a)
                var exponent = fields.Required("exponent").Number() is > 0 and < 1 and var a
                    ? a
                    : throw set.Error("The exponent is between 0 and 1.");
                var (first, second) = (Nonnegative(row, entries, 0), Nonnegative(row, entries, 1));
                Add(() => terms.Stack.Apply(Operation.Abs, Entry(2), 0));
                Add(() => terms.Times(
                    -1, terms.Combine(Operation.Multiply, terms.Power(Push(first), exponent), terms.Power(Push(second), 1 - exponent))));
                break;
        }
    }

    /// <summary>An entry that must not be negative: a number, a variable that gets that bound, or else a new variable that equals it.</summary>
    private Function Nonnegative(FileRow cone, List<Function> entries, int index)
    {
        var entry = entries[index];
        if (entry is { Variables: [], Constant: >= 0 })
            return entry;
        if (entry is { Constant: 0, Coefficients: [> 0] } && model.Variables[entry.Variables[0]] is { IsSemi: false, Upper: >= 0 } variable)
        {
            variable.Lower = Math.Max(variable.Lower, 0);
            return entry;
        }

        var name = $"{cone.Name}[{index + 1}]";
        model.AddVariable(name, cone.Place);
        var definition = model.AddRow(name, cone.Place);
        (definition.Lower, definition.Upper) = (0, 0);
        MofReader.Copy(entry, definition.Body.AddLinear(model.Variables.Count - 1, -1));
        return Function.Zero.Plus(model.Variables.Count - 1, 1);
    }

    private Operand Squares(IEnumerable<Function> entries) => terms.Apply(Operation.Add, "+", entries.Select(entry => terms.Power(Push(entry), 2)));

    private Operand Push(Function affine)
    {
        var linear = affine.LinearTerms().Select(term => terms.Times(term.Coefficient, terms.Stack.Variable(term.Variable)));
        var sum = terms.Apply(Operation.Add, "+", linear);
        return affine.Constant == 0 ? sum : terms.Combine(Operation.Add, sum, terms.Stack.Number(affine.Constant));
    }
}
