using PerspectiveApi.Solving.Algebra;
using PerspectiveApi.Solving.Relaxations;

namespace PerspectiveApi.Solving.Rewrites;

/// <summary>
/// Rewrites a block's atoms around its breakpoints. With x = x̌·y + x″, the term f(x) becomes f(x̌ + x″) − f(x̌)·(1 − y) + f⁰·(1 − y), which
/// is the same at y = 0 and y = 1. A block with two pieces is first split into two blocks, of which at most one is on.
/// </summary>
internal sealed class Projection(Draft draft)
{
    /// <summary>Whether each atom has a value while the block is off and at each breakpoint, which may lie at the pole of a logarithm.</summary>
    public bool HasValues(LinkedColumn block, ProjectedPiece[] pieces, List<int> atoms) => atoms.TrueForAll(index =>
        pieces.Select(piece => piece.Breakpoint).Append(0).All(distance => double.IsFinite(ValueAt(draft.Atoms[index], block, distance))));

    /// <summary>AP²R: x″ is whatever is left of x, and the block's rows stay.</summary>
    /// <param name="inRows">Whether the new form serves the rows too, or only the objective.</param>
    public void LiftBack(LinkedColumn block, ProjectedPiece[] pieces, List<int> atoms, bool inRows)
    {
        var parts = Split(block, pieces, isLinked: true);
        var arguments = parts.ConvertAll(part =>
            new AffineBuilder().Add(1, part.Distance).Add(part.Piece.Breakpoint, part.On.Negated.AsOperand).Build());
        Rewrite(block, parts, arguments, atoms, inRows);
    }

    /// <summary>P²R: x″ has only bounds, and x̌·y is the variable x′ of the linear piece. The block's rows go.</summary>
    /// <param name="branches">Keeps what it takes to fix the block on or off: x″ may then be negative, and is 0 once y is fixed at 0.</param>
    public void Project(LinkedColumn block, ProjectedPiece[] pieces, List<int> atoms, bool branches)
    {
        block.Rows.ForEach(row => draft.Rows[row] = new Row([], [], double.NegativeInfinity, double.PositiveInfinity));
        var (parts, arguments) = (Split(block, pieces, isLinked: false), new List<Affine>());
        foreach (var (distance, on, (range, breakpoint)) in parts)
        {
            var beyond = branches || breakpoint == 0 ? range
                : range.Intersect(breakpoint > 0 ? range with { Lower = breakpoint } : range with { Upper = breakpoint });
            var rest = Affine.Of(new Operand(draft.AddColumn(beyond.Shift(-breakpoint))));
            var tie = new AffineBuilder().Add(1, distance).Add(-breakpoint, on.AsOperand).Add(-1, rest).Build().Within(0, 0);
            draft.AddTie(tie, rest.Columns[0], block.Column);
            if (branches)
                draft.Rows.Add(rest.Within(0, 0, on.Negated));
            arguments.Add(rest with { Constant = breakpoint });
        }

        Rewrite(block, parts, arguments, atoms, inRows: false);
    }

    /// <summary>AP²R for one atom by itself, around the argument that it has in the perspective relaxation.</summary>
    public void LiftBack(int index, AtomSwitch found, double argument)
    {
        var (atom, off) = (draft.Atoms[index], found.On.Negated.AsOperand);
        var size = atom.S.Scale * found.On.TrueValue + atom.S.Offset;
        var x = size * (atom.Range.Clamp(argument) - atom.Shift);
        if (!double.IsFinite(atom.Function(x, size)))
            return;
        var moved = Copy(atom with { S = Operand.Constant(size) }, new AffineBuilder().Add(1, atom.X).Add(x - found.OffX, off).Build(), atom.Range);
        Replace(index, new AffineBuilder().Add(1, moved).Add(found.OffValue - atom.Function(x, size), off).Build(), inRows: true);
    }

    private static double ValueAt(Atom atom, LinkedColumn block, double distance) =>
        atom.Function(atom.X.Scale * block.OffValue + atom.X.Offset + atom.X.Scale * distance, atom.S.Offset);

    private List<Part> Split(LinkedColumn block, ProjectedPiece[] pieces, bool isLinked)
    {
        var distance = Affine.Of(new Operand(block.Column, 1, -block.OffValue));
        if (pieces is [var only])
            return [new Part(distance, block.On, only)];
        var parts = pieces.Select(piece =>
            new Part(
                Affine.Of(new Operand(draft.AddColumn(piece.Range))),
                new Literal(draft.AddColumn(new Interval(0, 1), integer: true), IsOn: true),
                piece)).ToList();
        draft.Rows.Add(parts.Aggregate(new AffineBuilder().Add(1, distance), (sum, part) => sum.Add(-1, part.Distance)).Build().Within(0, 0));
        draft.Rows.Add(
            parts.Aggregate(new AffineBuilder().Add(1, block.On.AsOperand), (sum, part) => sum.Add(-1, part.On.AsOperand)).Build().Within(0, 0));
        draft.Rows.AddRange(parts.Where(_ => isLinked).SelectMany(part => Conditions.Switched(part.Distance, part.On, part.Piece.Range)));
        return parts;
    }

    /// <param name="distances">For each part, the column's distance from its off-value while on, and the breakpoint while off.</param>
    private void Rewrite(LinkedColumn block, List<Part> parts, List<Affine> distances, List<int> atoms, bool inRows)
    {
        foreach (var index in atoms)
        {
            var atom = draft.Atoms[index];
            var off = atom.X.Scale * block.OffValue + atom.X.Offset;
            var sum = new AffineBuilder().Add(ValueAt(atom, block, 0), block.On.Negated.AsOperand);
            foreach (var (part, distance) in parts.Zip(distances))
            {
                var arguments = part.Piece.Range.Times(atom.X.Scale).Shift(off + atom.Shift);
                sum.Add(1, Copy(atom, new AffineBuilder().Add(off).Add(atom.X.Scale, distance).Build(), arguments));
                sum.Add(-ValueAt(atom, block, part.Piece.Breakpoint), part.On.Negated.AsOperand);
            }

            Replace(index, sum.Build(), inRows);
        }
    }

    /// <summary>The atom on another X. Any curve but the square gets a column with bounds, by which its convexity can be seen.</summary>
    private Operand Copy(Atom atom, Affine x, Interval arguments)
    {
        var unit = Math.Abs(atom.X.Scale);
        var operand = atom.Curve == PowerCurve.Square || x.Columns.Length < 2 ? draft.ToOperand(x, unit)
            : draft.Define(new Operand(draft.AddColumn(arguments.Intersect(atom.Range).Shift(-atom.Shift).Times(atom.S.Offset / unit)), unit), x);
        draft.Atoms.Add(atom with { W = new Operand(draft.AddColumn(Interval.All), atom.Unit), X = operand });
        return draft.Atoms[^1].W;
    }

    private void Replace(int index, Affine sum, bool inRows)
    {
        var value = draft.Atoms[index].W;
        if (inRows)
        {
            draft.Define(value, sum);
            draft.Atoms[index] = draft.Atoms[index] with { W = new Operand(draft.AddColumn(Interval.All)) }; // Nothing uses it any more.
            return;
        }

        draft.AddCost(draft.Cost[value.Column] / value.Scale, sum);
        draft.Cost[value.Column] = 0;
    }

    private readonly record struct Part(Affine Distance, Literal On, ProjectedPiece Piece);
}
