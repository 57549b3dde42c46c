using PerspectiveApi.Solving.Algebra;

namespace PerspectiveApi.Solving.Relaxations;

/// <summary>Where a continuous problem's columns lie in the points that cost at most a limit. It propagates only when it is asked.</summary>
internal sealed class ImpliedRanges(Formulation formulation, double[] lower, double[] upper)
{
    private readonly Dictionary<double, Domain> domains = [];

    /// <param name="costLimit">With the formulation's constant.</param>
    public Interval Of(int column, double costLimit)
    {
        if (!domains.TryGetValue(costLimit, out var domain))
            domains[costLimit] = domain = Propagate(costLimit);
        return domain[column];
    }

    private Domain Propagate(double costLimit)
    {
        var cost = new AffineBuilder().Add(1, [.. Enumerable.Range(0, lower.Length)], formulation.Cost).Add(formulation.Constant).Build();
        var domain = new Domain(formulation with
        {
            Lower = lower,
            Upper = upper,
            IsInteger = new bool[lower.Length],
            Rows = [.. formulation.Rows, cost.AtMost(costLimit)],
        });
        if (!domain.TryPropagateAll())
            domain.Undo(0);
        return domain;
    }
}
