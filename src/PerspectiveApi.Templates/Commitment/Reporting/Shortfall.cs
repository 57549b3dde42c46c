using PerspectiveApi.Formats.Text;
using PerspectiveApi.Modeling;
using PerspectiveApi.Modeling.Results;
using PerspectiveApi.Templates.Commitment.Formulation;
using PerspectiveApi.Templates.Commitment.Input;
using PerspectiveApi.Templates.Parts;

namespace PerspectiveApi.Templates.Commitment.Reporting;

/// <summary>
/// Says why there is no schedule. Ramps, least times, water and lines can each be the cause, so it solves for the schedule that keeps all
/// of those and misses the demand and reserve by the least energy.
/// </summary>
internal static class Shortfall
{
    private const string UnitCode = "infeasible-unit";
    private const int LongestList = 24;

    /// <summary>Below the weight of demand, so that reserve is given up first.</summary>
    private const double ReserveWeight = 0.5;

    /// <param name="solve">Gives null when there is no time for it.</param>
    public static Warning? Explain(CommitmentInput input, Func<Model, Result?> solve)
    {
        var elastic = Elastic(input);
        return solve(PowerSystem.Formulate(elastic)) switch
        {
            { Status: Status.Infeasible } => BlameUnits(elastic, solve),
            { Status: Status.Optimal, Values: { } values } => Closest(input, values, "The closest schedule"),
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
        Thermal = [.. input.Thermal.Select(unit => unit with { NoLoadCost = 0, LinearCost = 0, QuadraticCost = 0, Curve = null, StartUpCosts = [] })],
        Renewable = [.. input.Renewable.Select(unit => unit with { LinearCost = 0 })],
        SheddingCost = input.SheddingCost is null ? 1.0 : 0.0,
        SurplusCost = input.SurplusCost is null ? 1.0 : 0.0,
        MissingReserveCost = ReserveWeight,
    };

    private static Warning? Closest(CommitmentInput input, IReadOnlyDictionary<string, double> values, string subject)
    {
        var misses = new[]
        {
            input.SheddingCost is null ? List(input, "falls short of the demand", AtBuses(Names.Shed)) : null,
            input.SurplusCost is null ? List(input, "exceeds the demand", AtBuses(Names.Surplus)) : null,
            List(input, "falls short of the reserve", Periods(input).Select(t => new Miss(t, null, values.At(Names.MissingReserve, null, t)))),
        }.OfType<string>().ToList();
        return misses.Count == 0 ? null : new Warning(MinimumCut.WarningCode, $"{subject} {string.Join(". It also ", misses)}.");

        IEnumerable<Miss> AtBuses(string kind) =>
            from t in Periods(input)
            from bus in input.Buses
            select new Miss(t, input.Buses.Count > 1 ? bus.Name : null, values.At(kind, bus.Name, t));
    }

    /// <summary>What can be said without a solve.</summary>
    private static Warning? ByCapacity(CommitmentInput input)
    {
        var units = input.Units.ToList();
        var misses = Periods(input).Select(t => new Miss(t, null, input.Reserve[t]
            + input.Buses.Sum(bus => input.SheddingCost is null ? bus.Demand[t] : Math.Min(bus.Demand[t], 0))
            - units.Where(unit => unit is not ThermalUnit thermal || thermal.MayBeOn(t, input.Horizon)).Sum(unit => unit.MaxOutput[t])));
        return List(input, "falls short of the demand and reserve", misses) is { } text
            ? new Warning(MinimumCut.WarningCode, $"The capacity of all available units {text}.")
            : null;
    }

    /// <summary>With demand and reserve out of the way, only a thermal unit by itself or the reservoirs can be infeasible.</summary>
    private static Warning BlameUnits(CommitmentInput elastic, Func<Model, Result?> solve)
    {
        var empty = new CommitmentInput(null, elastic.Horizon, [new Bus(null, 0)]) { SurplusCost = 0.0 };
        foreach (var mouth in Enumerable.Range(0, elastic.Hydro.Count).Where(unit => elastic.Hydro[unit].Downstream is null))
        {
            List<int> river = [mouth];
            for (var reached = 0; reached < river.Count; reached++)
                river.AddRange(Enumerable.Range(0, elastic.Hydro.Count).Where(other => elastic.Hydro[other].Downstream == river[reached]).ToList());
            var alone = river.ConvertAll(member => elastic.Hydro[member]).ConvertAll(
                member => member with { Bus = 0, Downstream = member.Downstream is { } next ? river.IndexOf(next) : null });
            if (IsInfeasible(empty with { Hydro = alone }))
            {
                var names = NameIndex.List("hydro unit", "hydro units", alone.ConvertAll(member => member.Name));
                return new Warning(UnitCode, $"Whatever the demand, the inflows do not fit the limits on volume, output and spill of {names}.");
            }
        }

        return elastic.Thermal.FirstOrDefault(unit => IsInfeasible(empty with { Thermal = [unit with { Bus = 0 }] })) is { } stuck
            ? new Warning(
                UnitCode,
                $"Whatever the demand, the unit {Wording.Quote(stuck.Name)} cannot keep to its ramps, limits and least times "
                + "in the periods in which it must be on or off.")
            : new Warning(UnitCode, "Whatever the demand, the rules of some unit contradict each other.");

        bool IsInfeasible(CommitmentInput part) => solve(PowerSystem.Formulate(part))?.Status == Status.Infeasible;
    }

    private static string? List(CommitmentInput input, string verb, IEnumerable<Miss> candidates)
    {
        var noise = 1e-9 * input.Buses.Select(bus => Math.Max(bus.Demand.Most, -bus.Demand.Least)).Append(input.Reserve.Most).Max();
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
