using System.Text.Json;
using PerspectiveApi.Modeling;

namespace PerspectiveApi.Solving.Tests.Oracle;

/// <summary>Five thermal units over three hours: the least system that is solved by its prices. Each hour is dispatched alone.</summary>
internal sealed class SmallFleet
{
    private const int Units = 5;
    private const int Hours = 3;
    private const int Patterns = 1 << Units;

    private readonly Unit[] units;
    private readonly double[] demand;

    public SmallFleet(int seed)
    {
        var random = new Random(seed);
        double Draw(double least, double most) => least + (most - least) * random.NextDouble();
        Unit DrawUnit() => new(Draw(20, 40), Draw(70, 110), Draw(200, 600), Draw(18, 30), Draw(0.02, 0.08), Draw(100, 500));
        units = [.. Enumerable.Range(0, Units).Select(_ => DrawUnit())];
        demand = [.. Enumerable.Range(0, Hours).Select(_ => Draw(110, 300))];
    }

    public Model Model => Problems.Json(JsonSerializer.Serialize(new
    {
        type = "unit-commitment",
        periods = Hours,
        demand,
        thermalUnits = units.Index().ToDictionary(entry => $"g{entry.Index}", entry => new
        {
            minOutput = entry.Item.Least,
            maxOutput = entry.Item.Most,
            noLoadCost = entry.Item.Fixed,
            linearCost = entry.Item.Linear,
            quadraticCost = entry.Item.Square,
            startUpCosts = entry.Item.Start,
            minUpHours = 2,
            initialOn = false,
            initialHours = 9,
        }),
    }));

    /// <summary>The cost of every schedule that meets the demand, and in which no unit stops after one hour.</summary>
    public IEnumerable<double> Costs()
    {
        var dispatch = Array.ConvertAll(demand, load => Enumerable.Range(0, Patterns).Select(pattern => Dispatch(pattern, load)).ToArray());
        for (var schedule = 0; schedule < 1 << (Units * Hours); schedule++)
        {
            var (cost, before, started) = (0.0, 0, 0);
            for (var hour = 0; hour < Hours; hour++)
            {
                var on = (schedule >> (Units * hour)) % Patterns;
                cost += (started & ~on) == 0 ? dispatch[hour][on] : double.PositiveInfinity;
                (before, started) = (on, on & ~before);
                cost += In(started).Sum(unit => unit.Start);
            }

            if (double.IsFinite(cost))
                yield return cost;
        }
    }

    private IEnumerable<Unit> In(int pattern) => units.Where((_, unit) => (pattern >> unit & 1) == 1);

    /// <summary>Finds the price at which the outputs meet the load, by bisection.</summary>
    private double Dispatch(int pattern, double load)
    {
        var on = In(pattern).ToList();
        if (load < on.Sum(unit => unit.Least) || load > on.Sum(unit => unit.Most))
            return double.PositiveInfinity;
        var (low, high) = (0.0, 100.0);
        while (high - low > 1e-11)
        {
            var price = (low + high) / 2;
            (low, high) = on.Sum(unit => unit.OutputAt(price)) < load ? (price, high) : (low, price);
        }

        return on.Sum(unit => unit.CostOf(unit.OutputAt(low)));
    }

    private sealed record Unit(double Least, double Most, double Fixed, double Linear, double Square, double Start)
    {
        public double OutputAt(double price) => Math.Clamp((price - Linear) / (2 * Square), Least, Most);

        public double CostOf(double output) => Fixed + (Linear + Square * output) * output;
    }
}
