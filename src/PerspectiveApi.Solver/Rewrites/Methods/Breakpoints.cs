using PerspectiveApi.Solving.Algebra;
using PerspectiveApi.Solving.Detection;
using PerspectiveApi.Solving.Relaxations;

namespace PerspectiveApi.Solving.Rewrites;

/// <summary>One side of a block's range, and where the projection of its cost turns from a line into the curve.</summary>
internal readonly record struct ProjectedPiece(Interval Range, double Breakpoint);

/// <summary>
/// Projects a block's switch away. With F the priced cost of the column and h that of switching on, min over y of y·F(x/y) + h·y is linear
/// up to the x̌ that minimises (F(x̌) − F(0) + h)/|x̌|, and F + h after it.
/// </summary>
internal sealed class Breakpoints
{
    private readonly LiftedModel lifted;
    private readonly Incidence incidence;
    private readonly double[] prices;
    private readonly bool[] isPriceable;

    /// <param name="multipliers">Relaxation duals by row name; null to price no row.</param>
    public Breakpoints(LiftedModel lifted, List<LinkedColumn> blocks, IReadOnlyDictionary<string, double>? multipliers)
    {
        var formulation = lifted.Formulation;
        (this.lifted, incidence, prices, isPriceable) =
            (lifted, new Incidence(formulation), [.. formulation.Cost], new bool[formulation.Rows.Length]);
        var links = blocks.SelectMany(block => block.Rows).ToHashSet();
        foreach (var source in lifted.DualSources
            .Where(source => source.Scale == Operand.One && source.Denominator == Operand.One && !links.Contains(source.Row)))
        {
            var dual = lifted.Model.Sign * source.Sign * (multipliers?.GetValueOrDefault(lifted.Model.Constraints.Names[source.ModelRow]) ?? 0)
                * lifted.UnitOfRow(source.Row) / lifted.CostUnit;
            isPriceable[source.Row] = true;
            formulation.Rows[source.Row].Price(dual, prices);
        }
    }

    /// <summary>The ordinary convex atoms whose argument is the block's column.</summary>
    public List<int> AtomsOf(LinkedColumn block)
    {
        var (rows, atoms) = (lifted.Formulation.Rows.Length, lifted.Formulation.Atoms);
        return [.. incidence[block.Column].ToArray().Where(index => index >= rows).Select(index => index - rows)
            .Where(index => atoms[index] is { IsConvex: true, S.IsConstant: true, Sides: not Sides.Both } atom && atom.X.Column == block.Column)];
    }

    /// <summary>Whether only the model's own rows tie the block's switch and atoms to the rest, so that multipliers price it in full.</summary>
    public bool IsPricedInFull(LinkedColumn block)
    {
        bool IsPriced(int index) => block.Rows.Contains(index) || (index < isPriceable.Length && isPriceable[index]);
        return incidence[block.On.Column].ToArray().All(IsPriced) && AtomsOf(block).TrueForAll(atom =>
            incidence[lifted.Formulation.Atoms[atom].W.Column].ToArray().All(index => index == isPriceable.Length + atom || IsPriced(index)));
    }

    /// <summary>One piece, or one on each side of the off-value when the range spans it and being on has a cost.</summary>
    /// <param name="share">The part of the switch's cost that falls on this column.</param>
    public ProjectedPiece[] PiecesOf(LinkedColumn block, double share)
    {
        var atoms = AtomsOf(block).ConvertAll(index => lifted.Formulation.Atoms[index]);
        var cost = share * prices[block.On.Column] * (block.On.IsOn ? 1 : -1);

        // The derivative in y of the perspective at y = 1. It falls as x moves away from the off-value.
        double Slope(double distance) => cost + atoms.Sum(atom =>
        {
            var off = atom.X.Scale * block.OffValue + atom.X.Offset + atom.Shift;
            var (weight, step) = (prices[atom.W.Column] / atom.W.Scale, atom.X.Scale * distance);
            var jet = atom.Curve!.At(atom.Curve.Domain.Clamp(off + step));
            return weight * atom.Sides.Sign() <= 0 || step == 0 ? 0
                : weight * (jet.Value - step * jet.Slope - atom.Curve.At(atom.Curve.Domain.Clamp(off)).Value);
        });
        ProjectedPiece On(Interval range)
        {
            var (sign, near, far) = range.Upper > 0 ? (1, range.Lower, range.Upper) : (-1, -range.Upper, -range.Lower);
            if (Slope(sign * near) <= 0)
                return new ProjectedPiece(range, sign * near);
            var reach = Math.Min(far, Math.Max(2 * near, 1));
            while (reach < far && reach < 1e12 && Slope(sign * reach) > 0)
                reach = Math.Min(far, 4 * reach);
            return new ProjectedPiece(
                range, sign * (Slope(sign * reach) > 0 ? far : Bisection.Root(distance => -Slope(sign * distance), new Interval(near, reach))));
        }

        return block.Range is not { Lower: < 0, Upper: > 0 } ? [On(block.Range)]
            : cost <= 0 ? [new ProjectedPiece(block.Range, 0)]
            : [On(block.Range with { Lower = 0 }), On(block.Range with { Upper = 0 })];
    }
}
