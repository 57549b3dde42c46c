using System.Text.Json;
using PerspectiveApi.Modeling;
using PerspectiveApi.Modeling.Results;
using PerspectiveApi.Solving.Engines.General;
using PerspectiveApi.Solving.Planning;

namespace PerspectiveApi.Solving.Tests;

/// <summary>The MILP master and its neighbourhoods, on a system of two kinds of identical units whose optimum can be counted out.</summary>
public sealed class MasterTests
{
    private const int Copies = 4;
    private const double Start = 400;

    private static readonly double[] Demand = [.. Enumerable.Range(0, 18).Select(hour => 430 + 250 * Math.Sin(hour / 2.5))];

    private static readonly (double Most, double NoLoad, double Linear, double Quadratic)[] Kinds = [(120, 500, 10, 0.05), (80, 260, 13, 0.09)];

    [Theory]
    [InlineData(true, 1)]
    [InlineData(false, 1)]
    [InlineData(true, 0)]
    public void It_finds_the_optimum_of_a_dynamic_programme_over_the_numbers_of_units(bool masterProves, double curvature)
    {
        var overrides = new Overrides(masterProves ? EngineLabel.OuterApproximation : EngineLabel.BranchAndCut);
        var (result, optimum) = (System(curvature).Solve(new SolveOptions { Gap = 1e-3 }, overrides), CountOut(curvature));

        Assert.Equal(Status.Optimal, result.Status);
        Assert.InRange(optimum, result.Bound!.Value - 1e-3, result.Objective!.Value + 1e-3);
    }

    [Fact]
    public void Identical_units_are_twins_in_each_hour()
    {
        var model = System(curvature: 1);
        var run = new SolveRun(model, new SolveOptions(), new Budget(null, TestContext.Current.CancellationToken), null);

        var groups = Twins.OfAtoms(new Planner(run).Lifted.Lifted.Formulation).ToList();

        Assert.Equal(Enumerable.Repeat(Copies, Kinds.Length * Demand.Length), groups.Select(group => group.Length));
    }

    private static Model System(double curvature) => Problems.Json(JsonSerializer.Serialize(new
    {
        type = "unit-commitment",
        periods = Demand.Length,
        demand = Demand,
        thermalUnits = Enumerable.Range(0, Copies * Kinds.Length).ToDictionary(unit => $"u{unit}", unit => Kinds[unit / Copies] is var kind ? new
        {
            maxOutput = kind.Most,
            noLoadCost = kind.NoLoad,
            linearCost = kind.Linear,
            quadraticCost = curvature * kind.Quadratic,
            startUpCosts = Start,
            initialOn = false,
        } : null),
    }));

    /// <summary>The least cost up to each hour, for each count of units on.</summary>
    private static double CountOut(double curvature)
    {
        var counts = Enumerable.Range(0, Copies + 1).SelectMany(first => Enumerable.Range(0, Copies + 1).Select(second => (first, second))).ToList();
        var least = counts.ConvertAll(count => count == (0, 0) ? 0 : double.PositiveInfinity);
        foreach (var demand in Demand)
        {
            least = counts.ConvertAll(now => Dispatch([now.first, now.second], demand, curvature) + counts.Zip(least, (before, cost) =>
                cost + Start * (Math.Max(now.first - before.first, 0) + Math.Max(now.second - before.second, 0))).Min());
        }

        return least.Min();
    }

    /// <summary>One hour's cost, as the greatest value of its dual over the price, by ternary search.</summary>
    private static double Dispatch(int[] counts, double demand, double curvature)
    {
        if (counts.Zip(Kinds, (count, kind) => count * kind.Most).Sum() < demand)
            return double.PositiveInfinity;
        double Dual(double price) => price * demand + counts.Zip(Kinds, (count, kind) =>
        {
            var output = Math.Clamp((price - kind.Linear) / (2 * curvature * kind.Quadratic + 1e-30), 0, kind.Most);
            return count * (kind.NoLoad + (kind.Linear - price + curvature * kind.Quadratic * output) * output);
        }).Sum();
        var (low, high) = (0.0, 100.0);
        while (high - low > 1e-9)
        {
            var (left, right) = ((2 * low + high) / 3, (low + 2 * high) / 3);
            (low, high) = Dual(left) < Dual(right) ? (left, high) : (low, right);
        }

        return Dual(low);
    }
}
