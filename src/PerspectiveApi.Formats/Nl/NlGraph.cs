using PerspectiveApi.Formats.Algebra;
using PerspectiveApi.Modeling.Expressions;
using PerspectiveApi.Modeling.Input;

namespace PerspectiveApi.Formats.Nl;

/// <summary>The expressions of a file as numbered nodes. A defined variable is one node with many parents. Constants are folded.</summary>
internal sealed class NlGraph(NlScanner scanner)
{
    private readonly List<NlNode> nodes = [];

    public int Count => nodes.Count;

    public NlNode this[int node] => nodes[node];

    public int Number(double number) => double.IsFinite(number)
        ? Add(new NlNode(Operation.Number, Shape.Constant, Size: 1, Number: number))
        : throw scanner.Error($"The operation on constants that ends here {(double.IsNaN(number) ? "has no real value" : "is not finite")}.");

    public int Variable(int variable) => Add(new NlNode(Operation.Variable, Shape.Affine, Size: 1, Left: variable));

    public int Apply(Operation operation, int argument)
    {
        var inner = nodes[argument];
        return inner.Shape == Shape.Constant
            ? Number(operation.Apply(inner.Number))
            : Add(new NlNode(operation, operation == Operation.Negate ? inner.Shape : Shape.Other, SizeAbove(inner.Size), argument));
    }

    public int Apply(Operation operation, int left, int right)
    {
        var (first, second) = (nodes[left], nodes[right]);
        if (second.Shape == Shape.Constant)
        {
            if (operation == Operation.Divide && second.Number == 0)
                throw scanner.Error("This is a division by zero.");
            if (first.Shape == Shape.Constant)
                return Number(operation.Apply(first.Number, second.Number));
            if (operation == Operation.Power && second.Number is 0 or 1)
                return second.Number == 0 ? Number(1) : left;
        }

        var shape = operation switch
        {
            Operation.Add or Operation.Subtract => first.Shape > second.Shape ? first.Shape : second.Shape,
            Operation.Multiply or Operation.Divide when second.Shape == Shape.Constant => first.Shape,
            Operation.Multiply when first.Shape == Shape.Constant => second.Shape,
            _ => Shape.Other,
        };
        return Add(new NlNode(operation, shape, SizeAbove((long)first.Size + second.Size), left, right));
    }

    public int Scale(double factor, int node) => factor == 1 ? node : Apply(Operation.Multiply, Number(factor), node);

    public int Sum(ReadOnlySpan<int> terms)
    {
        if (terms.IsEmpty)
            return Number(0);
        var sum = terms[0];
        foreach (var term in terms[1..])
            sum = Apply(Operation.Add, sum, term);
        return sum;
    }

    private static int SizeAbove(long operands) => (int)Math.Min(operands + 1, int.MaxValue);

    private int Add(NlNode node)
    {
        Reading.RequireSteps(nodes.Count + 1);
        nodes.Add(node);
        return nodes.Count - 1;
    }
}

/// <param name="Size">Its nodes when it is written out as a tree, up to <see cref="int.MaxValue"/>.</param>
/// <param name="Left">The first operand, or the variable of a leaf.</param>
internal readonly record struct NlNode(Operation Operation, Shape Shape, int Size, int Left = 0, int Right = 0, double Number = 0);
