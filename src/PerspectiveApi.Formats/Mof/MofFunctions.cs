using System.Text.Json;
using PerspectiveApi.Formats.Algebra;
using PerspectiveApi.Formats.Json;
using PerspectiveApi.Formats.Text;
using PerspectiveApi.Modeling;
using PerspectiveApi.Modeling.Expressions;
using PerspectiveApi.Modeling.Input;

namespace PerspectiveApi.Formats.Mof;

/// <summary>Reads the functions of MathOptFormat. A quadratic term c is c/2·x² on the diagonal, and c·x·y off it.</summary>
internal sealed class MofFunctions(VariableNames variables, TreeTerms terms)
{
    /// <summary>Nodes that the functions of one problem may visit beyond those listed, since a node may have many parents.</summary>
    private const int RepeatedNodes = 1_000_000;

    private static readonly Dictionary<string, Operation> Operators = new()
    {
        ["+"] = Operation.Add,
        ["-"] = Operation.Subtract,
        ["*"] = Operation.Multiply,
        ["/"] = Operation.Divide,
        ["^"] = Operation.Power,
        ["exp"] = Operation.Exp,
        ["log"] = Operation.Log,
        ["log2"] = Operation.Log2,
        ["log10"] = Operation.Log10,
        ["sqrt"] = Operation.Sqrt,
        ["abs"] = Operation.Abs,
        ["sin"] = Operation.Sin,
        ["cos"] = Operation.Cos,
        ["asinh"] = Operation.Asinh,
    };

    /// <summary>Each call pushes the expression again.</summary>
    private readonly Compounds<Func<Operand>> compounds = new(
        value => () => terms.Stack.Number(value),
        (operation, x) => () => terms.Apply(operation, "", new[] { x }.Select(push => push())),
        (operation, x, y) => () => terms.Apply(operation, "", new[] { x, y }.Select(push => push())),
        (factor, x) => () => terms.Times(factor, x()));

    private List<JsonInput> nodes = [];
    private bool[] isVisited = [];
    private int repeats;
    private long repeated;

    /// <summary>The variables that stand for a number, which takes their place in a product.</summary>
    public Dictionary<int, double> Parameters { get; } = [];

    public static string TypeOf(JsonInput item) => item.Members().FirstOrDefault(member => member.Key == "type") is (not null, var type)
        ? type.Text()
        : throw item.Error("The field 'type' is required.");

    public static UnsupportedException Unsupported(JsonInput item, string kind) =>
        new(UnsupportedException.Model, $"This version does not support the {kind} {Wording.Quote(TypeOf(item))} here.", item.Path);

    public int Variable(JsonInput name) =>
        variables.TryFind(name.Text(), out var variable) ? variable : throw name.Error(variables.Unknown(name.Text()));

    /// <summary>The variable that a function of the type <c>Variable</c> is.</summary>
    public int Single(JsonInput function) => Variable(function.Fields(["type", "name"]).Required("name"));

    public void AddScalar(FunctionBuilder sum, JsonInput function)
    {
        switch (TypeOf(function))
        {
            case "Variable":
                sum.AddLinear(Single(function), 1);
                break;
            case "ScalarAffineFunction":
                var affine = function.Fields(["type", "terms", "constant"]);
                AddTerms(affine, "terms", null, term => (sum, term));
                sum.AddConstant(affine.Required("constant").Number());
                break;
            case "ScalarQuadraticFunction":
                var quadratic = function.Fields(["type", "affine_terms", "quadratic_terms", "constant"]);
                AddTerms(quadratic, "affine_terms", "quadratic_terms", term => (sum, term));
                sum.AddConstant(quadratic.Required("constant").Number());
                break;
            case "ScalarNonlinearFunction":
                var nonlinear = function.Fields(["type", "root", "node_list"]);
                ReadNodes(nonlinear);
                AddTree(sum, nonlinear.Required("root"));
                break;
            default:
                throw Unsupported(function, "function");
        }
    }

    public List<Function> Vector(JsonInput function)
    {
        var type = TypeOf(function);
        var fields = function.Fields(type switch
        {
            "VectorOfVariables" => ["type", "variables"],
            "VectorAffineFunction" => ["type", "constants", "terms"],
            "VectorQuadraticFunction" => ["type", "constants", "affine_terms", "quadratic_terms"],
            "VectorNonlinearFunction" => ["type", "rows", "node_list"],
            _ => throw Unsupported(function, "function"),
        });
        Reading.RequireItems(
            fields.Required(type switch { "VectorOfVariables" => "variables", "VectorNonlinearFunction" => "rows", _ => "constants" }).Length);
        if (type == "VectorOfVariables")
            return [.. fields.Required("variables").Items().Select(name => new FunctionBuilder().AddLinear(Variable(name), 1).Build())];
        if (type == "VectorNonlinearFunction")
        {
            ReadNodes(fields);
            return [.. fields.Required("rows").Items().Select(root => AddTree(new FunctionBuilder(), root).Build())];
        }

        var sums = fields.Required("constants").Items().Select(constant => new FunctionBuilder().AddConstant(constant.Number())).ToList();
        var isAffine = type == "VectorAffineFunction";
        AddTerms(fields, isAffine ? "terms" : "affine_terms", isAffine ? null : "quadratic_terms", item =>
        {
            var term = item.Fields(["output_index", "scalar_term"]);
            return (sums[(int)term.Required("output_index").WholeNumber(1, sums.Count) - 1], term.Required("scalar_term"));
        });
        return sums.ConvertAll(sum => sum.Build());
    }

    /// <param name="open">Gives the sum that an item of a list belongs to, and its scalar term.</param>
    private void AddTerms(JsonFields function, string linear, string? quadratic, Func<JsonInput, (FunctionBuilder, JsonInput)> open)
    {
        foreach (var (sum, item) in function.Required(linear).Items().Select(open))
        {
            var term = item.Fields(["coefficient", "variable"]);
            sum.AddLinear(Variable(term.Required("variable")), term.Required("coefficient").Number());
        }

        foreach (var (sum, item) in quadratic is null ? [] : function.Required(quadratic).Items().Select(open))
        {
            var term = item.Fields(["coefficient", "variable_1", "variable_2"]);
            var (first, second) = (Variable(term.Required("variable_1")), Variable(term.Required("variable_2")));
            var coefficient = term.Required("coefficient").Number() / (first == second ? 2 : 1);
            _ = Parameters.TryGetValue(first, out var value) ? sum.AddLinear(second, coefficient * value)
                : Parameters.TryGetValue(second, out value) ? sum.AddLinear(first, coefficient * value)
                : sum.AddProduct(first, second, coefficient);
        }
    }

    private void ReadNodes(JsonFields function)
    {
        nodes = [.. function.Required("node_list").Items()];
        isVisited = new bool[nodes.Count];
    }

    private FunctionBuilder AddTree(FunctionBuilder sum, JsonInput root)
    {
        terms.AddTo(sum, () => Push(root), () => root.Path);
        return sum;
    }

    private Operand Push(JsonInput node)
    {
        if (repeats > 0 && ++repeated > RepeatedNodes)
            throw LimitErrors.At(node.Path, $"Writing out shared nodes repeats more than {RepeatedNodes:N0}. Give each large one a variable.");
        if (node.Kind == JsonValueKind.Number)
            return terms.Stack.Number(node.Number());
        var type = node.Kind == JsonValueKind.String ? "variable" : TypeOf(node);
        switch (type)
        {
            case "real":
                return terms.Stack.Number(node.Fields(["type", "value"]).Required("value").Number());
            case "variable":
                var variable = node.Kind == JsonValueKind.String ? Variable(node) : Single(node);
                return Parameters.TryGetValue(variable, out var value) ? terms.Stack.Number(value) : terms.Stack.Variable(variable);
            case "node":
                return PushListed((int)node.Fields(["type", "index"]).Required("index").WholeNumber(1, nodes.Count) - 1);
        }

        if (!Operators.TryGetValue(type, out var operation))
            return PushCompound(node, type);
        var operands = node.Fields(["type", "args"]).Required("args");
        var isSign = operation == Operation.Subtract && operands.Length == 1;
        return terms.Apply(isSign ? Operation.Negate : operation, type, operands.Items().Select(operand => Push(operand)));
    }

    private Operand PushCompound(JsonInput node, string type)
    {
        Func<Func<Operand>, Func<Operand>>? function = type switch
        {
            "tan" => compounds.Tan,
            "sinh" => compounds.Sinh,
            "cosh" => compounds.Cosh,
            "tanh" => compounds.Tanh,
            "acosh" => compounds.Acosh,
            "atanh" => compounds.Atanh,
            "max" or "min" => null,
            _ => throw Unsupported(node, "operator"),
        };
        var list = node.Fields(["type", "args"]).Required("args");
        if (list.Length == 0 || (function is not null && list.Length > 1))
            throw list.Error($"'{type}' takes {(function is null ? "at least " : "")}one operand, but has {list.Length}.");
        if ((long)list.Length * list.Length > RepeatedNodes)
            throw LimitErrors.At(list.Path, $"Writing out '{type}' repeats more than {RepeatedNodes:N0} nodes. Bound a variable by each operand.");
        Func<Operand>[] operands = [.. list.Items().Select(Shared)];
        return (function?.Invoke(operands[0]) ?? (type == "max" ? compounds.Max(operands) : compounds.Min(operands)))();
    }

    /// <summary>Pushes a node, and counts it among the repeats from the second time on.</summary>
    private Func<Operand> Shared(JsonInput node)
    {
        var uses = 0;
        return () => Push(node, isRepeat: uses++ > 0);
    }

    private Operand PushListed(int index)
    {
        if (nodes[index].Kind == JsonValueKind.Object && TypeOf(nodes[index]) == "node")
            throw nodes[index].Error("An item of 'node_list' cannot be a bare reference to another.");
        var isRepeat = isVisited[index];
        isVisited[index] = true;
        return Push(nodes[index], isRepeat);
    }

    private Operand Push(JsonInput node, bool isRepeat)
    {
        var repeat = isRepeat ? 1 : 0;
        repeats += repeat;
        var operand = Push(node);
        repeats -= repeat;
        return operand;
    }
}
