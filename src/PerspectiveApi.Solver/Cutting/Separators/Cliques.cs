using PerspectiveApi.Solving.Algebra;

namespace PerspectiveApi.Solving.Cutting;

/// <summary>Of literals that conflict in pairs, at most one is true.</summary>
internal static class Cliques
{
    /// <summary>Grows a clique greedily from each fractional literal, and returns those that the point breaks.</summary>
    public static IEnumerable<Cut> Separate(List<Literal>?[] conflicts, Formulation formulation, double[] point)
    {
        var seeds = formulation.Integers.Where(column => point[column] is > 0.02 and < 0.98)
            .SelectMany(column => new[] { new Literal(column, IsOn: true), new Literal(column, IsOn: false) });
        foreach (var seed in seeds.Where(seed => conflicts[seed.Index]?.Sum(other => other.ValueAt(point)) + seed.ValueAt(point) > 1.02))
        {
            List<Literal> clique = [seed];
            foreach (var other in conflicts[seed.Index]!.OrderByDescending(other => other.ValueAt(point)))
            {
                if (clique.Skip(1).All(member => conflicts[member.Index]?.Contains(other) == true))
                    clique.Add(other);
            }

            var excess = clique.Aggregate(new AffineBuilder().Add(-1), (sum, member) => sum.Add(1, member.AsOperand)).Build();
            if (excess.ValueAt(point) > 0.02 && Cut.From(excess, 1, formulation) is { } cut)
                yield return cut;
        }
    }
}
