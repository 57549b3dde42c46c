using PerspectiveApi.Solving.Algebra;

namespace PerspectiveApi.Solving.Relaxations;

/// <summary>
/// The argument X/S of a perspective atom is 0/0 where its switch is off. The duals still say where it would lie: at the r that minimises
/// Σ wₖ·φₖ(r) + g·r over the range while on, with g and wₖ the prices that the rows put on X and on each W.
/// </summary>
internal static class DualArguments
{
    /// <summary>Below this value of S, the ratio of an interior point's X and S is mostly noise.</summary>
    private const double NearlyOff = 1e-3;

    /// <param name="duals">With 0 for the blocks' own rows, whose work the ranges do.</param>
    public static void Replace(double[] arguments, Formulation formulation, double[] point, double[] duals, List<LinkedColumn> blocks)
    {
        var prices = formulation.ReducedCosts(duals);

        var ranges = blocks.Where(block => block.OffValue == 0).ToDictionary(block => block.Column, block => block.Range);
        var values = formulation.Atoms.Select(atom => atom.W.Column).ToHashSet();
        var byColumn = formulation.Atoms.Index().ToLookup(entry => entry.Item.X.Column);
        bool IsPriced(Atom atom) =>
            atom is { IsConvex: true, S.IsConstant: false, X.Offset: 0, W.IsConstant: false } && formulation.IsBinary(atom.S.Column)
            && atom.S.ValueAt(point) < NearlyOff * Math.Abs(atom.S.Scale) && !byColumn.Contains(atom.W.Column);
        foreach (var group in byColumn.Where(group => group.Key >= 0 && !values.Contains(group.Key) && group.All(entry => IsPriced(entry.Item))))
        {
            static double Rate(Atom atom) => atom.X.Scale / Math.Abs(atom.S.Scale);
            var range = group.Aggregate(
                ranges.GetValueOrDefault(group.Key, Interval.All),
                (all, entry) => all.Intersect(entry.Item.Range.Shift(-entry.Item.Shift).DividedBy(Rate(entry.Item))));
            double Slope(double r) => prices[group.Key] + group.Select(entry => entry.Item).Sum(atom =>
                prices[atom.W.Column] / atom.W.Scale * atom.X.Scale * atom.Curve!.At(atom.Range.Clamp(Rate(atom) * r + atom.Shift)).Slope);
            var best = Bisection.Root(Slope, range.Intersect(new Interval(-1e6, 1e6)));
            foreach (var (index, atom) in range.IsEmpty || Math.Abs(best) >= 1e6 - 1 ? [] : group.ToList())
                arguments[index] = atom.Range.Clamp(Rate(atom) * best + atom.Shift);
        }
    }
}
