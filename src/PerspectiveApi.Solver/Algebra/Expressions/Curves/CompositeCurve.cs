using PerspectiveApi.Modeling.Expressions;

namespace PerspectiveApi.Solving.Algebra;

/// <summary>A subgraph that depends on one affine argument, differentiated forwards by the chain rule.</summary>
/// <param name="tape">Step 0 is the argument. Each later step reads earlier ones.</param>
internal sealed class CompositeCurve(List<(Vertex Vertex, int[] Inputs, Curve[] Powers)> tape)
    : Curve(tape.FindLast(step => step.Vertex.Curve is not null).Vertex?.Curve!.Name ?? "a power")
{
    private const int LargestTape = 200;

    /// <summary>Written out, a step is repeated wherever it is used. It may have this many steps then.</summary>
    private const int LargestTree = 5000;

    /// <summary>How many pieces a range may be cut into, to prove its shape.</summary>
    private const int Pieces = 200;

    private double? rising;
    private double? falling;

    /// <summary>Whether it has no kink or jump.</summary>
    public bool IsSmooth => tape.TrueForAll(step => step.Vertex.Curve is not (AbsCurve or NonzeroCurve));

    /// <summary>The vertex as a function of its core. Null when it has none, or is very long.</summary>
    public static CompositeCurve? Of(Vertex vertex)
    {
        if (vertex.Core is not { } core || vertex.TreeSize > LargestTree)
            return null;
        List<(Vertex, int[], Curve[])> tape = [(core, [], [])];
        var steps = new Dictionary<Vertex, int> { [core] = 0 };
        int Record(Vertex next)
        {
            if (steps.TryGetValue(next, out var step) || steps.Count > LargestTape)
                return step;
            var powers = next.Kind == VertexKind.Product ? Array.ConvertAll(next.Numbers, Curve (exponent) => PowerCurve.Of(exponent)) : [];
            tape.Add((next, Array.ConvertAll(next.Children, Record), powers));
            return steps[next] = tape.Count - 1;
        }

        Record(vertex);
        return steps.Count > LargestTape ? null : new CompositeCurve(tape);
    }

    /// <summary>Whether every inner function stays strictly inside its domain over the range.</summary>
    public bool IsDefinedOn(Interval range)
    {
        var jets = Run(range);
        static bool IsInside(Curve curve, Interval argument) =>
            curve is PowerCurve { Exponent: < 0 } && argument.HasZero ? false : curve.Domain.Lower < 0 || argument.Lower > 0;
        return tape.Skip(1).All(step => step.Vertex.Curve is { } outer
            ? IsInside(outer, jets[step.Inputs[0]].Value)
            : step.Powers.Zip(step.Inputs).All(factor => IsInside(factor.First, jets[factor.Second].Value)));
    }

    public override Instruction[] Write(Instruction[] u) => Postfix.Of(tape[^1].Vertex, vertex => vertex == tape[0].Vertex ? u : null);

    public override Jet At(double u)
    {
        Span<Jet> jets = stackalloc Jet[tape.Count];
        jets[0] = new Jet(u, 1, 0);
        for (var step = 1; step < tape.Count; step++)
        {
            var (vertex, inputs, powers) = tape[step];
            var jet = new Jet(vertex.Kind == VertexKind.Sum ? vertex.Constant : 1, 0, 0);
            for (var k = 0; k < inputs.Length; k++)
            {
                var input = jets[inputs[k]];
                jet = vertex.Kind == VertexKind.Sum ? jet.Plus(vertex.Numbers[k], input)
                    : vertex.Kind == VertexKind.Product ? jet.Times(powers[k].At(input.Value).After(input))
                    : vertex.Curve!.At(input.Value).After(input);
            }

            jets[step] = jet;
        }

        return jets[^1];
    }

    public override Interval Enclose(Interval range) => EncloseJet(range).Value;

    /// <summary>The natural enclosure. Where the slope keeps its sign, the ends give the values exactly.</summary>
    public override JetRange EncloseJet(Interval range)
    {
        var jet = Run(range)[^1];
        if (!range.IsBounded || !(jet.Slope.Lower >= 0 || jet.Slope.Upper <= 0))
            return jet;
        var ends = Run(Interval.At(range.Lower))[^1].Value.Hull(Run(Interval.At(range.Upper))[^1].Value);
        return jet with { Value = ends.Outward() };
    }

    public override double Recession(int direction) => direction > 0 ? rising ??= SlopeTowards(1) : falling ??= SlopeTowards(-1);

    public override Shape ShapeOn(Interval range)
    {
        var (shape, pending) = (Shape.Convex | Shape.Concave, new Queue<Interval>([range]));
        for (var count = 0; shape != Shape.Unknown && pending.TryDequeue(out var piece); count++)
        {
            if (ShapeOf(Run(piece)[^1].Bend) is not Shape.Unknown and var known)
            {
                shape &= known;
                continue;
            }

            var middle = piece.IsBounded ? (piece.Lower + piece.Upper) / 2
                : double.IsFinite(piece.Lower) ? piece.Lower + 1 + 3 * Math.Abs(piece.Lower)
                : double.IsFinite(piece.Upper) ? piece.Upper - 1 - 3 * Math.Abs(piece.Upper)
                : 0;
            shape &= count < Pieces ? ShapeOf(Interval.At(At(middle).Bend)) : Shape.Unknown;
            pending.Enqueue(piece with { Upper = middle });
            pending.Enqueue(piece with { Lower = middle });
        }

        return shape;
    }

    private double SlopeTowards(int direction)
    {
        var far = Expansions.Of(Write([new Instruction(Operation.Variable)]), _ => Expansion.Of(direction, Growth.Linear));
        return far.IsFinite && !(far.Envelope?.Beside(Growth.Linear) >= 0) ? 0
            : far.Leader is not var (growth, coefficient) ? double.NaN
            : growth.Beside(Growth.Linear) == 0 ? coefficient : coefficient * double.PositiveInfinity;
    }

    private JetRange[] Run(Interval range)
    {
        var jets = new JetRange[tape.Count];
        jets[0] = new JetRange(range, Interval.At(1), default);
        for (var step = 1; step < tape.Count; step++)
        {
            var (vertex, inputs, powers) = tape[step];
            var jet = new JetRange(Interval.At(vertex.Kind == VertexKind.Sum ? vertex.Constant : 1), default, default);
            for (var k = 0; k < inputs.Length; k++)
            {
                var input = jets[inputs[k]];
                jet = vertex.Kind == VertexKind.Sum ? jet.Plus(vertex.Numbers[k], input)
                    : vertex.Kind == VertexKind.Product ? jet.Times(powers[k].EncloseJet(input.Value).After(input))
                    : vertex.Curve!.EncloseJet(input.Value).After(input);
            }

            jets[step] = jet;
        }

        return jets;
    }
}
