using PerspectiveApi.Modeling.Expressions;
using PerspectiveApi.Solving.Expressions.Curves;

namespace PerspectiveApi.Solving.Expressions;

/// <summary>Writes a node as a postfix program, in time that is linear in the program's length.</summary>
internal sealed class Postfix
{
    /// <summary>Marks where a curve's program takes its argument.</summary>
    private static readonly Instruction Argument = new(Operation.Variable, -1);

    private readonly List<Instruction> program = [];
    private readonly Func<Node, Instruction[]?> given;

    private Postfix(Func<Node, Instruction[]?> given) => this.given = given;

    /// <param name="given">The program of a node that has one already, or null. Any other leaf is the variable of its column.</param>
    public static Instruction[] Of(Node node, Func<Node, Instruction[]?>? given = null)
    {
        var postfix = new Postfix(given ?? (_ => null));
        postfix.Write(node);
        return [.. postfix.program];
    }

    private static Instruction Number(double value) => new(Operation.Number, Number: value);

    private void Write(Node node)
    {
        if (given(node) is { } known)
            program.AddRange(known);
        else if (node.Kind == NodeKind.Leaf)
            program.Add(new Instruction(Operation.Variable, node.Column));
        else if (node.Kind == NodeKind.Sum)
            WriteSum(node);
        else if (node.Kind == NodeKind.Product)
            WriteProduct(node);
        else
            Write(node.Curve!, node.Children[0]);
    }

    private void WriteSum(Node sum)
    {
        program.Add(Number(sum.Constant));
        foreach (var (weight, term) in sum.Terms)
        {
            Write(term);
            program.AddRange(Number(weight), new(Operation.Multiply), new(Operation.Add));
        }
    }

    /// <summary>Divisors come last, so that 0/0 is met as such.</summary>
    private void WriteProduct(Node product)
    {
        program.Add(Number(1));
        foreach (var (factor, exponent) in product.Factors.OrderByDescending(factor => factor.Exponent))
        {
            Write(PowerCurve.Of(Math.Abs(exponent)), factor);
            program.Add(new Instruction(exponent > 0 ? Operation.Multiply : Operation.Divide));
        }
    }

    private void Write(Curve curve, Node argument)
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
