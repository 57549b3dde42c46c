using System.Runtime.CompilerServices;
using PerspectiveApi.Solving.Search;

namespace PerspectiveApi.Solving.Cutting;

/// <summary>A column that lies t from its bound raises the LP's bound by t times its reduced cost. Below the cut-off, that limits t.</summary>
internal static class ReducedCostFixing
{
    /// <summary>A smaller reduced cost may be noise, and a longer reach is of no use.</summary>
    private const double LeastSlope = 1e-6;
    private const double MostSteps = 1e6;
    private const double Farthest = 1e8;

    /// <summary>A continuous column's reach is widened by this, and must cut off this share of its range to be worth solving again.</summary>
    private const double Margin = 1e-7;
    private const double Progress = 0.2;

    /// <summary>Adds the bound changes to the node, and returns the least cost of what they cut off.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static double Apply(LinearRelaxation relaxation, Node node, double cutoff)
    {
        var (problem, lp, domain) = (relaxation.Problem, relaxation.Lp, relaxation.Domain);
        var room = cutoff / problem.CostUnit - lp.Bound;
        var least = double.PositiveInfinity;
        if (!double.IsFinite(room))
            return least;
        bool IsPriced(int column) => Math.Abs(lp.ReducedCosts[column]) >= LeastSlope
            && double.IsFinite(lp.ReducedCosts[column] > 0 ? domain.Lower[column] : domain.Upper[column]);
        void Keep(int column, double reach) => node.Changes.Add(lp.ReducedCosts[column] > 0
            ? new BoundChange(column, double.NegativeInfinity, domain.Lower[column] + reach)
            : new BoundChange(column, domain.Upper[column] - reach, double.PositiveInfinity));

        var first = node.Changes.Count;
        foreach (var column in problem.Integers)
        {
            var slope = Math.Abs(lp.ReducedCosts[column]);
            var steps = Math.Max(Math.Ceiling(room / slope), 1);
            if (!(steps <= Math.Min(domain[column].Width, MostSteps)) || !IsPriced(column))
                continue;
            Keep(column, steps - 1);
            least = Math.Min(least, (lp.Bound + steps * slope) * problem.CostUnit);
        }

        if (problem.Presolved.Witness is { } witness && witness.IsBelow(least / problem.CostUnit) && witness.IsWithin(domain.Lower, domain.Upper))
            Witness.Require(node.Changes.Skip(first).All(change => change.Holds(witness)), "A fixing by reduced cost");

        foreach (var column in room > 0 ? problem.Branchable : [])
        {
            var reach = room / Math.Abs(lp.ReducedCosts[column]) + Margin;
            if (problem.Formulation.IsInteger[column] || !IsPriced(column) || !(reach < (1 - Progress) * domain[column].Width) || reach > Farthest)
                continue;
            Keep(column, reach);
            least = Math.Min(least, cutoff);
        }

        return least;
    }
}
