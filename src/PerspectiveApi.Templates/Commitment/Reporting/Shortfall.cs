using PerspectiveApi.Formats.Text;
using PerspectiveApi.Modeling;
using PerspectiveApi.Modeling.Results;
using PerspectiveApi.Templates.Commitment.Formulation;
using PerspectiveApi.Templates.Commitment.Input;
using PerspectiveApi.Templates.Parts;

namespace PerspectiveApi.Templates.Commitment.Reporting;

/// <summary>
/// Says why there is no schedule. Ramps, least times, water, storage and lines can each be the cause, so it solves for the schedule that keeps
/// all of those and misses the demand and reserve by the least energy.
/// </summary>
internal static class Shortfall
{
    private const int LongestList = 24;
    private const int MostScenarios = 5;

    /// <summary>A limit that saves less than this share of a missed MW for each MW is not in the way.</summary>
    private const double LeastPrice = 1e-6;

    /// <summary>Below the weight of demand, so that reserve is given up first.</summary>
    private const double ReserveWeight = 0.5;

    /// <param name="solve">Gives null when there is no time for it.</param>
    public static Warning? Explain(CommitmentInput input, Func<Model, Result?> solve)
    {
        var elastic = Elastic(input);
        return solve(PowerSystem.Formulate(elastic)) switch
        {
            { Status: Status.Infeasible } => StuckUnits.Blame(elastic, solve),
            { Status: Status.Optimal, Values: { } values } closest => Closest(input, values, "The closest schedule", closest.Duals?.Fixed),
            { Values: { } values } => ByCapacity(input) ?? Closest(input, values, "The closest schedule that was found in time"),
            _ => ByCapacity(input),
        };
    }

    /// <param name="solve">Adds the problem's own rules to a model, and solves it.</param>
    public static string? UnderOwnRules(CommitmentInput input, Func<Model, Result?> solve) =>
        solve(PowerSystem.Formulate(Elastic(input))) is { Status: Status.Optimal, Values: { } values }
            ? Closest(input, values, "The closest schedule that keeps them")?.Message
            : null;

    /// <summary>Only misses cost anything. What the problem itself allows at a price is no miss.</summary>
    private static CommitmentInput Elastic(CommitmentInput input) => input with
    {
        Thermal = [.. input.Thermal.Select(unit => Free(unit) with { Curve = null })],
        Storage = [.. input.Storage.Select(Free)],
        Renewable = [.. input.Renewable.Select(Free)],
        Scenarios = [.. input.Scenarios.Select(scenario => scenario with { Renewable = [.. scenario.Renewable.Select(Free)] })],
        SheddingCost = input.SheddingCost is null ? 1.0 : 0.0,
        SurplusCost = input.SurplusCost is null ? 1.0 : 0.0,
        ReserveShortfallCost = input.ReserveShortfallCost is null ? ReserveWeight : 0.0,
    };

    private static T Free<T>(T unit)
        where T : Unit => (T)unit.WithCostsTimes(0);

    private static Warning? Closest(
        CommitmentInput input, IReadOnlyDictionary<string, double> values, string subject, IReadOnlyDictionary<string, double>? duals = null) =>
        InEachCase(input, each => Readings.Values(each, values) is var own && Misses(each, own) is { } misses
            ? $"{subject} {misses}.{OutagesInTheWay(each, new LineReport(each, own, duals, null))}"
            : null);

    /// <summary>The emergency limits that the miss would shrink without, as a further sentence.</summary>
    private static string OutagesInTheWay(CommitmentInput input, LineReport lines)
    {
        var limits = (
            from line in input.Lines.Index()
            from t in Periods(input)
            from outage in lines.Binding(line.Index, t)
            where outage.Price > LeastPrice
            select $"{Wording.Quote(line.Item.Name)} after the loss of {Wording.Quote(outage.Lost.Name)}").Distinct().Take(LongestList).ToList();
        return limits.Count == 0 ? "" : $" It is held back by the emergency limit of {string.Join(", and of ", limits)}.";
    }

    /// <summary>A sentence for each scenario that has something to say.</summary>
    private static Warning? InEachCase(CommitmentInput input, Func<CommitmentInput, string?> describe)
    {
        var sentences = (
            from each in input.Cases
            let sentence = describe(each)
            where sentence is not null
            select each.Scenario is null ? sentence : $"Scenario {Wording.Quote(each.Scenario.Name)}: {sentence}").ToList();
        var rest = sentences.Count > MostScenarios ? $" So it is in {sentences.Count - MostScenarios} more scenarios." : "";
        return sentences.Count == 0 ? null : new Warning(MinimumCut.WarningCode, string.Join(' ', sentences.Take(MostScenarios)) + rest);
    }

    private static string? Misses(CommitmentInput input, Readings values)
    {
        var misses = new[]
        {
            input.SheddingCost is null ? List(input, "falls short of the demand", AtBuses(Names.Shed)) : null,
            input.SurplusCost is null ? List(input, "exceeds the demand", AtBuses(Names.Surplus)) : null,
            ShortOf(ReserveKind.Up),
            ShortOf(ReserveKind.Down),
        }.OfType<string>().ToList();
        return misses.Count == 0 ? null : string.Join(". It also ", misses);

        string? ShortOf(ReserveKind kind) => input.ReserveShortfallCost is null
            ? List(input, $"falls short of the {kind.Words}", Periods(input).Select(t => new Miss(t, null, values.At(kind.Shortfall, null, t))))
            : null;

        IEnumerable<Miss> AtBuses(string kind) =>
            from t in Periods(input)
            from bus in input.Buses
            select new Miss(t, input.Buses.Count > 1 ? bus.Name : null, values.At(kind, bus.Name, t));
    }

    /// <summary>What can be said without a solve.</summary>
    private static Warning? ByCapacity(CommitmentInput input) => InEachCase(input, LackOfCapacity);

    private static string? LackOfCapacity(CommitmentInput input)
    {
        var units = input.Units.ToList();
        var misses = Periods(input).Select(t => new Miss(t, null, (input.ReserveShortfallCost is null ? input.Reserve[t] : 0)
            + input.Buses.Sum(bus => input.SheddingCost is null ? bus.Demand[t] : Math.Min(bus.Demand[t], 0))
            - units.Where(unit => unit is not ThermalUnit thermal || thermal.MayBeOn(t, input.Horizon)).Sum(unit => unit.MaxOutput[t])));
        return List(input, "falls short of the demand and reserve", misses) is { } text ? $"The capacity of all available units {text}." : null;
    }

    private static string? List(CommitmentInput input, string verb, IEnumerable<Miss> candidates)
    {
        var noise = 1e-9 * input.Buses.Select(bus => Math.Max(bus.Demand.Most, -bus.Demand.Least))
            .Concat(ReserveKind.Both.Select(kind => kind.Need(input).Most)).Max();
        var misses = candidates.Where(miss => miss.Power > noise).ToList();
        if (misses.Count == 0)
            return null;
        var period = input.Horizon.Hours == 1 ? "hour" : "period";
        var listed = misses.Take(LongestList).Select(
            miss => $"{miss.Power:g7} MW in {period} {miss.Period + 1}{(miss.Bus is null ? "" : $" at the bus {Wording.Quote(miss.Bus)}")}");
        var rest = misses.Count > LongestList ? $" and {misses.Count - LongestList} more" : "";
        return $"{verb} by {input.Horizon.Hours * misses.Sum(miss => miss.Power):g7} MWh: {string.Join(", ", listed)}{rest}";
    }

    private static IEnumerable<int> Periods(CommitmentInput input) => Enumerable.Range(0, input.Horizon.Periods);

    private readonly record struct Miss(int Period, string? Bus, double Power);
}
