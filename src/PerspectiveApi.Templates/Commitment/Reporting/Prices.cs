using PerspectiveApi.Templates.Commitment.Formulation;
using PerspectiveApi.Templates.Commitment.Input;

namespace PerspectiveApi.Templates.Commitment.Reporting;

/// <summary>One kind of dual, as prices.</summary>
internal sealed class Prices(CommitmentInput input, IReadOnlyDictionary<string, double> duals)
{
    private readonly Readings prices = Readings.Prices(input, duals);

    /// <summary>Where all demand is shed the row's dual may be higher, but one more MWh could be shed as well.</summary>
    public double Energy(int bus, int t)
    {
        var price = prices.At(Names.Demand, input.Buses[bus].Name, t);
        return input.SheddingCost is { } shedding && input.Buses[bus].Demand[t] >= 0 ? Math.Min(price, shedding[t]) : price;
    }

    /// <summary>Likewise, one more MW of reserve could be left short.</summary>
    public double Reserve(ReserveKind kind, int t) =>
        Math.Min(prices.At(kind.Name, null, t), input.ReserveShortfallCost?[t] ?? double.PositiveInfinity);
}
