using PerspectiveApi.Formats.Algebra;
using PerspectiveApi.Modeling.Expressions;

namespace PerspectiveApi.Formats.Nl;

/// <summary>What each operator code means, written with the operations that a model has.</summary>
internal sealed class NlOperators(NlScanner scanner, NlGraph graph)
{
    private static readonly Dictionary<Code, Operation> Direct = new()
    {
        [Code.Plus] = Operation.Add,
        [Code.Minus] = Operation.Subtract,
        [Code.Times] = Operation.Multiply,
        [Code.Divide] = Operation.Divide,
        [Code.Power] = Operation.Power,
        [Code.ConstantExponent] = Operation.Power,
        [Code.ConstantBase] = Operation.Power,
        [Code.Abs] = Operation.Abs,
        [Code.Negate] = Operation.Negate,
        [Code.Sqrt] = Operation.Sqrt,
        [Code.Sin] = Operation.Sin,
        [Code.Log10] = Operation.Log10,
        [Code.Log] = Operation.Log,
        [Code.Exp] = Operation.Exp,
        [Code.Cos] = Operation.Cos,
        [Code.Asinh] = Operation.Asinh,
    };

    private static readonly Dictionary<Operation, Code> Written =
        Direct.GroupBy(entry => entry.Value, entry => entry.Key).ToDictionary(codes => codes.Key, codes => codes.Min());

    /// <summary>The operators that have no such form, as runs of consecutive codes.</summary>
    private static readonly (int First, string[] Names)[] Refused =
    [
        (4, ["mod"]), (13, ["floor", "ceil"]), (20, ["or", "and", "<", "<=", "=="]), (28, [">=", ">", "!="]), (34, ["not", "if"]),
        (48, ["atan2", "atan"]), (51, ["asin"]), (53, ["acos"]),
        (55, ["div", "precision", "round", "trunc", "count", "numberof", "symbolic numberof", "atleast", "atmost"]),
        (65, ["symbolic if", "exactly", "!atleast", "!atmost", "!exactly", "forall", "exists", "==>", "<==>", "alldiff", "!alldiff"]),
    ];

    private readonly Compounds<int> compounds =
        new(graph.Number, (operation, x) => graph.Apply(operation, x), (operation, x, y) => graph.Apply(operation, x, y), graph.Scale);

    public enum Code
    {
        Plus = 0,
        Minus = 1,
        Times = 2,
        Divide = 3,
        Power = 5,
        Less = 6,
        Min = 11,
        Max = 12,
        Abs = 15,
        Negate = 16,
        Tanh = 37,
        Tan = 38,
        Sqrt = 39,
        Sinh = 40,
        Sin = 41,
        Log10 = 42,
        Log = 43,
        Exp = 44,
        Cosh = 45,
        Cos = 46,
        Atanh = 47,
        Asinh = 50,
        Acosh = 52,
        Sum = 54,
        PiecewiseLinear = 64,
        ConstantExponent = 76,
        Square = 77,
        ConstantBase = 78,
    }

    /// <summary>The code that is written for an operation.</summary>
    public static Code CodeOf(Operation operation) => Written[operation];

    /// <summary>Reads what follows the key <c>o</c>, and says how many operands come next.</summary>
    public (Code Code, long Operands) Read()
    {
        var number = scanner.ReadCount("an operator's code");
        var code = (Code)number;
        if (!Enum.IsDefined(code))
            throw Refusal(number);
        scanner.EndRecord();
        if (code is not (Code.Sum or Code.Min or Code.Max or Code.PiecewiseLinear))
            return (code, code == Code.Less || (Direct.TryGetValue(code, out var operation) && operation.IsBinary()) ? 2 : 1);

        var count = scanner.ReadCount("the length of a list");
        if (count == 0 && code != Code.Sum)
            throw scanner.Error("This list cannot be empty.");
        scanner.EndRecord();
        return (code, code == Code.PiecewiseLinear ? 2L * count : count);
    }

    public int Apply(Code code, ReadOnlySpan<int> operands)
    {
        if (Direct.TryGetValue(code, out var operation))
            return operation.IsBinary() ? graph.Apply(operation, operands[0], operands[1]) : graph.Apply(operation, operands[0]);
        return code switch
        {
            Code.Sum => graph.Sum(operands),
            Code.Min => compounds.Min(operands),
            Code.Max => compounds.Max(operands),
            Code.Less => PositivePart(Minus(operands[0], operands[1])),
            Code.PiecewiseLinear => PiecewiseLinear(operands[..^1], operands[^1]),
            _ => Function(code, operands[0]),
        };
    }

    private Exception Refusal(int code)
    {
        foreach (var (first, names) in Refused)
        {
            if (code >= first && code - first < names.Length)
                return scanner.Unsupported($"the operator '{names[code - first]}' (o{code})");
        }

        return scanner.Error($"Unknown operator o{code}.");
    }

    private int Function(Code code, int x) => code switch
    {
        Code.Square => compounds.Square(x),
        Code.Tan => compounds.Tan(x),
        Code.Sinh => compounds.Sinh(x),
        Code.Cosh => compounds.Cosh(x),
        Code.Tanh => compounds.Tanh(x),
        Code.Atanh => compounds.Atanh(x),
        _ => compounds.Acosh(x),
    };

    private int PositivePart(int x) => graph.Scale(0.5, Plus(x, Abs(x)));

    /// <summary>
    /// The function that is 0 at 0: x·(first slope + last slope)/2, plus (|x − b| − |b|)·(change of slope)/2 for each breakpoint b.
    /// </summary>
    /// <param name="pieces">Slopes and breakpoints in turn.</param>
    private int PiecewiseLinear(ReadOnlySpan<int> pieces, int x)
    {
        var sum = graph.Scale((Constant(pieces[0]) + Constant(pieces[^1])) / 2, x);
        for (var piece = 1; piece < pieces.Length; piece += 2)
        {
            var kink = Minus(Abs(Minus(x, pieces[piece])), graph.Number(Math.Abs(Constant(pieces[piece]))));
            sum = Plus(sum, graph.Scale((Constant(pieces[piece + 1]) - Constant(pieces[piece - 1])) / 2, kink));
        }

        return sum;
    }

    private double Constant(int node) => graph[node].Shape == Shape.Constant
        ? graph[node].Number
        : throw scanner.Error("The slopes and breakpoints of the piecewise-linear term that ends here must be numbers.");

    private int Plus(int left, int right) => graph.Apply(Operation.Add, left, right);

    private int Minus(int left, int right) => graph.Apply(Operation.Subtract, left, right);

    private int Abs(int x) => graph.Apply(Operation.Abs, x);
}
