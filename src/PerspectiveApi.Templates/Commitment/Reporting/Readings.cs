using PerspectiveApi.Templates.Commitment.Formulation;
using PerspectiveApi.Templates.Commitment.Input;

namespace PerspectiveApi.Templates.Commitment.Reporting;

/// <summary>A result's values or duals, by the names that they would have without scenarios.</summary>
/// <param name="shares">The scenarios whose numbers are added up, each with its weight.</param>
internal sealed class Readings(IReadOnlyDictionary<string, double> numbers, IReadOnlyList<(string? Scenario, double Weight)> shares)
{
    /// <param name="input">One of the cases of a problem.</param>
    public static Readings Values(CommitmentInput input, IReadOnlyDictionary<string, double> values) => new(values, [(input.Scenario?.Name, 1)]);

    /// <summary>Duals as prices, should that case come true. A row is in MW over a period, and its costs count by their probability.</summary>
    public static Readings Prices(CommitmentInput input, IReadOnlyDictionary<string, double> duals) =>
        new(duals, [(input.Scenario?.Name, 1 / (input.Horizon.Hours * input.Probability))]);

    public static Readings Expected(CommitmentInput input, IReadOnlyDictionary<string, double> values) =>
        new(values, [.. input.Cases.Select(each => (each.Scenario?.Name, each.Probability))]);

    /// <summary>It is 0 where the model had no need of the variable or row.</summary>
    public double At(string kind, string? item, int period)
    {
        var name = Names.Of(kind, item, period);
        return shares.Sum(share => share.Weight * numbers.GetValueOrDefault(Names.In(share.Scenario, name))) + 0.0;
    }

    /// <summary>All scenarios share this.</summary>
    public bool IsOn(Unit unit, int period) => numbers.GetValueOrDefault(Names.Of(Names.On, unit.Name, period)) > 0.5;
}
