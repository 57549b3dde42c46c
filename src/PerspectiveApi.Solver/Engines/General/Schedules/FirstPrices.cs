using PerspectiveApi.Solving.Algebra;
using PerspectiveApi.Solving.Relaxations;

namespace PerspectiveApi.Solving.Engines.General;

/// <summary>The prices that the long rows begin with: those that came with a start, matched by name, and otherwise 0.</summary>
internal static class FirstPrices
{
    /// <summary>A row whose name is new, as at the end of a horizon that has rolled on, takes the price of the row before it.</summary>
    public static double[] Of(LiftedProblem problem, Decomposition parts)
    {
        var (lifted, prices) = (problem.Lifted, new double[parts.LongRows.Length]);
        if (problem.Run.Options.StartPrices is not { } known)
            return prices;
        var places = parts.LongRows.Index().ToDictionary(entry => parts.Form.Lifted.Rows[entry.Item], entry => entry.Index);
        var price = 0.0;
        foreach (var source in lifted.DualSources.Where(source => source.Scale == Operand.One))
        {
            if (!places.TryGetValue(lifted.Formulation.Rows[source.Row], out var place))
                continue;
            price = known.GetValueOrDefault(lifted.Model.Constraints.Names[source.ModelRow], price);
            prices[place] = lifted.Model.Sign * source.Sign * price * lifted.UnitOfRow(source.Row);
        }

        return prices;
    }
}
