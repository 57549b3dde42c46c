using System.Text.Json.Nodes;
using PerspectiveApi.Modeling.Results;

namespace PerspectiveApi.Templates.Tests.Commitment;

public sealed class EnumerationTests
{
    [Theory]
    [InlineData(1, 7, false, 40), InlineData(2, 4, false, 15), InlineData(1, 3, true, 12)]
    [InlineData(1, 3, false, 40, Extras.Storage), InlineData(1, 5, false, 30, Extras.Market), InlineData(2, 3, false, 15, Extras.Market)]
    [InlineData(1, 3, false, 25, Extras.Storage | Extras.Market), InlineData(1, 2, true, 10, Extras.Storage | Extras.Market)]
    [InlineData(2, 3, false, 12, Extras.Scenarios), InlineData(1, 2, true, 8, Extras.Scenarios | Extras.Storage | Extras.Market)]
    [InlineData(2, 2, true, 20, Extras.Outages), InlineData(1, 2, true, 8, Extras.Outages | Extras.Scenarios | Extras.Storage)]
    public void Small_systems_agree_with_enumeration(int units, int periods, bool hasGrid, int count, Extras extras = Extras.None)
    {
        var feasible = 0;
        for (var seed = 0; seed < count; seed++)
        {
            var text = new RandomSystem(seed, periods).Draw(units, hasGrid, extras).ToJsonString();
            var schedule = Schedule.Of(text);
            var least = Enumeration.LeastCost(schedule.Input);

            Assert.True(schedule.Result.Status == (least is null ? Status.Infeasible : Status.Optimal), $"{schedule.Result.Status}, {least}: {text}");
            if (least is null)
                Assert.True(schedule.Result.Warnings is [.., { Code: "insufficient-capacity" or "infeasible-unit" }], text);
            else
                Assert.True(Math.Abs(schedule.Objective - least.Value) <= 1e-3, $"{schedule.Objective}, and not {least}: {text}");
            feasible += least is null ? 0 : 1;
        }

        Assert.InRange(feasible, count / 2, count);
    }

    /// <summary>The cost is convex in a demand, so a price lies between the slopes on the two sides. Those differ only at a kink.</summary>
    [Theory]
    [InlineData(2, 4, false, 6), InlineData(2, 2, true, 4)]
    [InlineData(2, 3, false, 12, Extras.Storage | Extras.Market)]
    [InlineData(2, 2, true, 8, Extras.Outages)]
    public void Prices_agree_with_finite_differences(int units, int periods, bool hasGrid, int count, Extras extras = Extras.None)
    {
        const double Step = 0.02;
        var (smooth, all) = (0, 0);
        for (var seed = 0; seed < count; seed++)
        {
            var problem = new RandomSystem(seed, periods).Draw(units, hasGrid, extras);
            if (Schedule.Of(problem.ToJsonString()) is not { Report: not null } schedule)
                continue;
            var commitment = schedule.Rows("units").Take(units)
                .Select(unit => ((string)unit["commitment"]!).Select(on => on == '#').ToArray()).ToList();
            var modes = schedule.Input.Storage.Select(unit => Enumerable.Range(1, periods).Select(period => ModeOf(unit.Name, period)).ToArray())
                .ToList();
            var (t, bus) = (seed % periods, seed % 3);
            var prices = hasGrid ? schedule.Rows("buses").ElementAt(bus * periods + t) : schedule.Rows("periods").ElementAt(t);
            Check(prices["price"], prices["relaxationPrice"], copy => (hasGrid ? copy["buses"]![$"b{bus}"]! : copy)["demand"]!);
            var row = schedule.Rows("periods").ElementAt(t);
            if ((double?)problem["downReserve"]?[t] > 0)
                Check(row["downReservePrice"], row["relaxationDownReservePrice"], copy => copy["downReserve"]!);
            if ((double?)problem["reserve"]?[t] > 0)
                Check(row["reservePrice"], row["relaxationReservePrice"], copy => copy["reserve"]!);

            int ModeOf(string unit, int period) =>
                (int)(schedule.Result.Values![$"discharging[{unit},{period}]"] - schedule.Result.Values[$"charging[{unit},{period}]"]);

            void Check(JsonNode? whenFixed, JsonNode? relaxation, Func<JsonNode, JsonNode> series)
            {
                var problems = new[] { -Step, 0, Step }.Select(change =>
                {
                    var copy = problem.DeepClone();
                    series(copy)[t] = (double)series(copy)[t]! + change;
                    return Schedule.Read(copy.ToJsonString());
                }).ToList();
                AssertSlope(whenFixed, problems.ConvertAll(changed => Enumeration.Dispatch(changed.Input, commitment, modes)));
                AssertSlope(relaxation, problems.ConvertAll(changed => Schedule.Of(changed, relax: true).Result.Objective));
            }

            void AssertSlope(JsonNode? price, List<double?> costs)
            {
                var energy = Step * schedule.Input.Horizon.Hours;
                var (below, above) = ((costs[1] - costs[0]) / energy ?? -1e9, (costs[2] - costs[1]) / energy ?? 1e9);
                Assert.True((double?)price >= below - 0.02 && (double?)price <= above + 0.02, $"{below}, {price}, {above}: {problem.ToJsonString()}");
                (smooth, all) = (smooth + (above - below < 0.05 ? 1 : 0), all + 1);
            }
        }

        Assert.InRange(smooth, Math.Max(count, all / 2), all);
    }
}
