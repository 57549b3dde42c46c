using PerspectiveApi.Modeling;
using PerspectiveApi.Templates.Commitment.Input;
using static PerspectiveApi.Templates.Commitment.Formulation.PowerSystem;

namespace PerspectiveApi.Templates.Commitment.Formulation;

/// <summary>When a thermal unit is on, starts and stops: three binaries in each period, their rows, and the cost of each change.</summary>
internal sealed class Switching
{
    private readonly PowerSystem system;
    private readonly ThermalUnit unit;
    private readonly int minDown;

    public Switching(PowerSystem system, ThermalUnit unit)
    {
        var horizon = system.Horizon;
        (this.system, this.unit) = (system, unit);
        (MinUp, minDown) = (Math.Max(1, horizon.PeriodsOf(unit.MinUpHours)), Math.Max(1, horizon.PeriodsOf(unit.MinDownHours)));
        On = system.EachPeriod(t => Binary(Names.On, t, MustBeOn(t) && unit.MayBeOn(t, horizon), unit.MayBeOn(t, horizon)));
        FirstStart = Enumerable.Range(0, horizon.Periods).TakeWhile(t => unit.InitialOn ? MustBeOn(t) : !unit.MayBeOn(t, horizon)).Count()
            + (unit.InitialOn ? minDown : 0);
        Start = system.EachPeriod(t => Binary("start", t, mustBe: false, mayBe: t > 0 || !unit.InitialOn));
        Stop = system.EachPeriod(t => Binary("stop", t, mustBe: false, mayBe: t > 0 || unit.InitialOn));
        for (var t = 0; t < horizon.Periods; t++)
        {
            AddLogic(t);
            system.AddCost(Stop[t], unit.ShutDownCost[t]);
            if (unit.StartUpCosts.Count > 0)
                AddStartUpCost(t);
        }

        // It cannot stop until it has ramped down from its initial output to its shut-down limit.
        bool MustBeOn(int t) => unit.MustBeOn(t, horizon)
            || (unit.InitialOn && unit.InitialOutput - t * horizon.Hours * unit.RampDown > unit.ShutDownLimit * (1 + Horizon.Rounding));

        int Binary(string kind, int t, bool mustBe, bool mayBe) => system.AddBinary(Names.Of(kind, unit.Name, t), mustBe, mayBe);
    }

    /// <summary>The fewest periods of a run.</summary>
    public int MinUp { get; }

    /// <summary>No run begins before this period.</summary>
    public int FirstStart { get; }

    public int[] On { get; }

    /// <summary>1 in the first period of a run.</summary>
    public int[] Start { get; }

    /// <summary>1 in the first period after a run.</summary>
    public int[] Stop { get; }

    private static FunctionBuilder Latest(int[] variables, int t, int count)
    {
        var sum = new FunctionBuilder();
        for (var period = Math.Max(0, t - count + 1); period <= t; period++)
            sum.AddLinear(variables[period], 1);
        return sum;
    }

    /// <summary>These rows are the convex hull of the least up and down times.</summary>
    private void AddLogic(int t)
    {
        var change = Sum((On[t], 1), (Start[t], -1), (Stop[t], 1));
        system.AddEqual(Names.Of("switch", unit.Name, t), t == 0 ? change : change.AddLinear(On[t - 1], -1), t == 0 && unit.InitialOn ? 1 : 0);
        system.AddAtMost(Names.Of("minUp", unit.Name, t), Latest(Start, t, MinUp).AddLinear(On[t], -1), 0);
        system.AddAtMost(Names.Of("minDown", unit.Name, t), Latest(Stop, t, minDown).AddLinear(On[t], 1), 1);
    }

    /// <summary>
    /// A start pays for the longest time off that is possible, less the saving of one warmer tier, which needs a stop at that tier's
    /// distance. Costs rise with the time off, so the latest stop gives the largest saving.
    /// </summary>
    private void AddStartUpCost(int t)
    {
        var (hours, tiers) = (system.Horizon.Hours, unit.StartUpCosts);
        var coldest = unit.ColdestStartAt(t, system.Horizon);
        system.AddCost(Start[t], coldest);
        var warmer = Enumerable.Range(minDown, Math.Max(0, t - minDown + 1))
            .TakeWhile(off => unit.StartUpCostAt(t, off * hours, system.Horizon) < coldest)
            .GroupBy(off => unit.TierAfter(off * hours))
            .ToList();
        if (warmer.Count == 0)
            return;
        var chosen = Sum((Start[t], -1));
        foreach (var tier in warmer)
        {
            var warm = system.AddVariable(Names.Of("warmStart", unit.Name, t, tier.Key), 0, 1);
            system.AddCost(warm, tiers[tier.Key].Cost[t] - coldest);
            system.AddAtMost(Names.Of("timeOff", unit.Name, t, tier.Key), Sum([(warm, 1), .. tier.Select(off => (Stop[t - off], -1.0))]), 0);
            chosen.AddLinear(warm, 1);
        }

        system.AddAtMost(Names.Of("oneStart", unit.Name, t), chosen, 0);
    }
}
