using PerspectiveApi.Modeling.Expressions;

namespace PerspectiveApi.Solving.Algebra;

/// <summary>Runs postfix programs, and writes a vertex as one, in time that is linear in the program's length.</summary>
internal sealed class Postfix(Func<Vertex, Instruction[]?> given)
{
    /// <summary>Marks where a curve's program takes its argument.</summary>
    private static readonly Instruction Argument = new(Operation.Variable, -1);

    private readonly List<Instruction> program = [];

    /// <param name="given">The program of a vertex that has one already, or null. Any other leaf is the variable of its column.</param>
    public static Instruction[] Of(Vertex vertex, Func<Vertex, Instruction[]?>? given = null)
    {
        var postfix = new Postfix(given ?? (_ => null));
        postfix.Write(vertex);
        return [.. postfix.program];
    }

    public static Instruction Number(double value) => new(Operation.Number, Number: value);

    /// <summary>The expression weight × program.</summary>
    public static Expression Times(ReadOnlySpan<Instruction> program, double weight) => new([.. program, Number(weight), new(Operation.Multiply)]);

    /// <summary>Runs a program on values of any kind.</summary>
    public static T Run<T>(
        IEnumerable<Instruction> program, Func<double, T> ofNumber, Func<int, T> ofVariable, Func<Operation, T, T> apply,
        Func<Operation, T, T, T> combine)
    {
        var stack = new Stack<T>();
        foreach (var (operation, variable, number) in program)
        {
            stack.Push(operation switch
            {
                Operation.Number => ofNumber(number),
                Operation.Variable => ofVariable(variable),
                _ when operation.IsBinary() => combine(operation, arg3: stack.Pop(), arg2: stack.Pop()),
                _ => apply(operation, stack.Pop()),
            });
        }

        return stack.Pop();
    }

    private void Write(Vertex vertex)
    {
        if (given(vertex) is { } known)
            program.AddRange(known);
        else if (vertex.Kind == VertexKind.Leaf)
            program.Add(new Instruction(Operation.Variable, vertex.Column));
        else if (vertex.Kind == VertexKind.Sum)
            WriteSum(vertex);
        else if (vertex.Kind == VertexKind.Product)
            WriteProduct(vertex);
        else
            Write(vertex.Curve!, vertex.Children[0]);
    }

    private void WriteSum(Vertex sum)
    {
        program.Add(Number(sum.Constant));
        foreach (var (weight, term) in sum.Terms)
        {
            Write(term);
            program.AddRange(Number(weight), new(Operation.Multiply), new(Operation.Add));
        }
    }

    /// <summary>Divisors come last, so that 0/0 is met as such.</summary>
    private void WriteProduct(Vertex product)
    {
        program.Add(Number(1));
        foreach (var (factor, exponent) in product.Factors.OrderByDescending(factor => factor.Exponent))
        {
            Write(PowerCurve.Of(Math.Abs(exponent)), factor);
            program.Add(new Instruction(exponent > 0 ? Operation.Multiply : Operation.Divide));
        }
    }

    private void Write(Curve curve, Vertex argument)
    {
        foreach (var step in curve.Write([Argument]))
        {
            if (step == Argument)
                Write(argument);
            else
                program.Add(step);
        }
    }
}
