using PerspectiveApi.Modeling;
using PerspectiveApi.Templates.Commitment.Input;

namespace PerspectiveApi.Templates.Commitment.Formulation;

/// <summary>The model while it is built: the units feed its balances and reserves, and it joins them through the network.</summary>
internal sealed class PowerSystem
{
    private readonly CommitmentInput input;
    private readonly FunctionBuilder[][] balances;
    private readonly FunctionBuilder[] reserves;

    private PowerSystem(CommitmentInput input)
    {
        (this.input, Model) = (input, new ModelBuilder(input.Name));
        balances = [.. input.Buses.Select(_ => EachPeriod(_ => new FunctionBuilder()))];
        reserves = EachPeriod(_ => new FunctionBuilder());
    }

    public ModelBuilder Model { get; }

    public FunctionBuilder Cost { get; } = new();

    public Horizon Horizon => input.Horizon;

    public static Model Formulate(CommitmentInput input)
    {
        ModelSize.Require(input);
        var system = new PowerSystem(input);
        foreach (var unit in input.Thermal)
            ThermalRows.Add(system, unit);
        HydroRows.Add(system, input.Hydro);
        foreach (var unit in input.Renewable)
        {
            foreach (var output in system.AddOutputs(unit))
                system.Cost.AddLinear(output, input.Horizon.Hours * unit.LinearCost);
        }

        system.AddNetwork();
        system.AddDemands();
        system.AddReserveNeeds();
        system.Model.SetObjective(Sense.Minimize, system.Cost.Build());
        return system.Model.Build();
    }

    /// <summary>A unit has no reserve in a period that needs none, or in which it can give none.</summary>
    public static double MostReserve(CommitmentInput input, Unit unit, Series maxReserve, int t) =>
        input.Reserve[t] == 0 ? 0 : Math.Min(maxReserve[t], unit.MaxOutput[t] - unit.MinOutput[t]);

    public static FunctionBuilder Sum(params ReadOnlySpan<(int Variable, double Coefficient)> terms)
    {
        var sum = new FunctionBuilder();
        foreach (var (variable, coefficient) in terms)
            sum.AddLinear(variable, coefficient);
        return sum;
    }

    public T[] EachPeriod<T>(Func<int, T> make) => [.. Enumerable.Range(0, Horizon.Periods).Select(make)];

    public int AddVariable(string name, double lower, double upper) => Model.AddVariable(name, lower: lower, upper: upper);

    public void AddAtMost(string name, FunctionBuilder sum, double most) => Model.AddConstraint(name, sum.Build(), double.NegativeInfinity, most);

    public void AddEqual(string name, FunctionBuilder sum, double value) => Model.AddConstraint(name, sum.Build(), value, value);

    public int[] AddOutputs(Unit unit) => EachPeriod(t =>
    {
        var output = AddVariable(Names.Of(Names.Output, unit.Name, t), unit.MinOutput[t], unit.MaxOutput[t]);
        balances[unit.Bus][t].AddLinear(output, 1);
        return output;
    });

    public int?[] AddReserves(Unit unit, Series maxReserve) => EachPeriod<int?>(t =>
    {
        var most = MostReserve(input, unit, maxReserve, t);
        if (most == 0)
            return null;
        var reserve = AddVariable(Names.Of(Names.Reserve, unit.Name, t), 0, most);
        reserves[t].AddLinear(reserve, 1);
        return reserve;
    });

    /// <summary>reactance·flow = angle(from) − angle(to). The first bus of each island has the angle 0, and so no variable.</summary>
    private void AddNetwork()
    {
        int[] island = [.. Enumerable.Range(0, input.Buses.Count)];
        foreach (var line in input.Lines)
        {
            var (one, other) = (FirstOfIsland(line.From), FirstOfIsland(line.To));
            island[Math.Max(one, other)] = Math.Min(one, other);
        }

        var angles = input.Buses
            .Select((bus, position) => island[position] == position ? null : EachPeriod(t => Model.AddVariable(Names.Of("angle", bus.Name, t))))
            .ToList();
        foreach (var line in input.Lines)
        {
            for (var t = 0; t < Horizon.Periods; t++)
            {
                var flow = AddVariable(Names.Of(Names.Flow, line.Name, t), 0 - line.Limit[t], line.Limit[t]);
                balances[line.From][t].AddLinear(flow, -1);
                balances[line.To][t].AddLinear(flow, 1);
                var law = Sum((flow, line.Reactance));
                if (angles[line.From] is { } from)
                    law.AddLinear(from[t], -1);
                if (angles[line.To] is { } to)
                    law.AddLinear(to[t], 1);
                AddEqual(Names.Of("line", line.Name, t), law, 0);
            }
        }

        int FirstOfIsland(int bus)
        {
            while (island[bus] != bus)
                bus = island[bus] = island[island[bus]];
            return bus;
        }
    }

    private void AddDemands()
    {
        foreach (var (bus, balance) in input.Buses.Zip(balances))
        {
            for (var t = 0; t < Horizon.Periods; t++)
            {
                if (input.SheddingCost is { } shedding && bus.Demand[t] > 0)
                    balance[t].AddLinear(AddSlack(Names.Of(Names.Shed, bus.Name, t), bus.Demand[t], shedding[t]), 1);
                if (input.SurplusCost is { } surplus)
                    balance[t].AddLinear(AddSlack(Names.Of(Names.Surplus, bus.Name, t), double.PositiveInfinity, surplus[t]), -1);
                AddEqual(Names.Of(Names.Demand, bus.Name, t), balance[t], bus.Demand[t]);
            }
        }
    }

    private void AddReserveNeeds()
    {
        foreach (var t in Enumerable.Range(0, Horizon.Periods).Where(t => input.Reserve[t] > 0))
        {
            if (input.MissingReserveCost is { } cost)
                reserves[t].AddLinear(AddSlack(Names.Of(Names.MissingReserve, null, t), input.Reserve[t], cost), 1);
            Model.AddConstraint(Names.Of(Names.Reserve, null, t), reserves[t].Build(), input.Reserve[t], double.PositiveInfinity);
        }
    }

    private int AddSlack(string name, double most, double price)
    {
        var slack = AddVariable(name, 0, most);
        Cost.AddLinear(slack, Horizon.Hours * price);
        return slack;
    }
}
