using PerspectiveApi.Formats.Text;
using PerspectiveApi.Modeling;
using PerspectiveApi.Modeling.Results;
using PerspectiveApi.Templates.Commitment.Formulation;
using PerspectiveApi.Templates.Commitment.Input;
using PerspectiveApi.Templates.Parts;

namespace PerspectiveApi.Templates.Commitment.Reporting;

/// <summary>Names the units that have no schedule whatever the demand.</summary>
internal static class StuckUnits
{
    private const string UnitCode = "infeasible-unit";

    /// <summary>With demand and reserve out of the way, the cause is one unit, one river, or stores that cannot be filled.</summary>
    public static Warning Blame(CommitmentInput elastic, Func<Model, Result?> solve)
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

        if (elastic.Thermal.FirstOrDefault(unit => IsInfeasible(empty with { Thermal = [unit with { Bus = 0 }] })) is { } stuck)
        {
            return new Warning(
                UnitCode,
                $"Whatever the demand, the unit {Wording.Quote(stuck.Name)} cannot keep to its ramps, limits and least times "
                + "in the periods in which it must be on or off.");
        }

        if (elastic.Storage.FirstOrDefault(unit => IsInfeasible(WithAmpleSupply(unit))) is { } store)
        {
            return new Warning(
                UnitCode,
                $"Whatever the demand, the storage unit {Wording.Quote(store.Name)} cannot keep to its least and final energy "
                + "within its limits on charge and discharge.");
        }

        var needy = elastic.Storage.Where(unit => IsInfeasible(empty with { Storage = [unit with { Bus = 0 }] })).Select(unit => unit.Name).ToList();
        return needy.Count > 0 && solve(PowerSystem.Formulate(elastic with { Storage = [] }))?.Values is not null
            ? new Warning(
                UnitCode,
                $"Even if no demand is met, too little power reaches {NameIndex.List("storage unit", "storage units", needy)} "
                + "for the least and final energy.")
            : new Warning(UnitCode, "Whatever the demand, the rules of some unit contradict each other.");

        CommitmentInput WithAmpleSupply(StorageUnit unit) =>
            empty with { Storage = [unit with { Bus = 0 }], Buses = [new Bus(null, -unit.MaxCharge.Most)] };

        bool IsInfeasible(CommitmentInput part) => solve(PowerSystem.Formulate(part))?.Status == Status.Infeasible;
    }
}
