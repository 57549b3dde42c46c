using PerspectiveApi.Modeling;
using PerspectiveApi.Templates.Commitment.Input;

namespace PerspectiveApi.Templates.Commitment.Formulation;

/// <summary>
/// One case of the model while it is built: the units feed its balances and reserves, and it joins them through the network. In a scenario, it
/// puts that scenario into every name, and weighs every cost by its probability.
/// </summary>
internal sealed class PowerSystem
{
    private readonly CommitmentInput input;
    private readonly FunctionBuilder[][] balances;
    private readonly Dictionary<ReserveKind, FunctionBuilder[]> reserves;
    private readonly FunctionBuilder cost;

    private PowerSystem(CommitmentInput input, ModelBuilder model, FunctionBuilder cost)
    {
        this.input = input;
        this.cost = cost;
        Model = model;
        balances = [.. input.Buses.Select(_ => EachPeriod(_ => new FunctionBuilder()))];
        reserves = ReserveKind.Both.ToDictionary(kind => kind, _ => EachPeriod(_ => new FunctionBuilder()));
    }

    public ModelBuilder Model { get; }

    public Horizon Horizon => input.Horizon;

    public static Model Formulate(CommitmentInput input)
    {
        ModelSize.Require(input);
        var shared = new PowerSystem(input, new ModelBuilder(input.Name), new FunctionBuilder());
        var cases = input.Cases.Select(each => new PowerSystem(each, shared.Model, shared.cost)).ToList();
        foreach (var unit in input.Thermal)
        {
            var state = new Switching(shared, unit);
            cases.ForEach(system => ThermalRows.Add(system, unit, state));
        }

        cases.ForEach(system => system.AddAllButThermal());
        shared.Model.SetObjective(Sense.Minimize, shared.cost.Build());
        return shared.Model.Build();
    }

    public static FunctionBuilder Sum(params ReadOnlySpan<(int Variable, double Coefficient)> terms)
    {
        var sum = new FunctionBuilder();
        foreach (var (variable, coefficient) in terms)
            sum.AddLinear(variable, coefficient);
        return sum;
    }

    public T[] EachPeriod<T>(Func<int, T> make) => [.. Enumerable.Range(0, Horizon.Periods).Select(make)];

    public int AddVariable(string name, double lower, double upper) => Model.AddVariable(Own(name), lower: lower, upper: upper);

    public int AddBinary(string name, bool mustBe = false, bool mayBe = true) =>
        Model.AddVariable(Own(name), VariableType.Binary, mustBe ? 1 : 0, mayBe ? 1 : 0);

    public void AddCost(int variable, double coefficient) => cost.AddLinear(variable, input.Probability * coefficient);

    public void AddSquaredCost(int variable, double coefficient) => cost.AddProduct(variable, variable, input.Probability * coefficient);

    public void AddRow(string name, FunctionBuilder sum, double least, double most) => Model.AddConstraint(Own(name), sum.Build(), least, most);

    public void AddAtMost(string name, FunctionBuilder sum, double most) => AddRow(name, sum, double.NegativeInfinity, most);

    /// <summary>A row that is unlikely to bind.</summary>
    public void AddLazy(string name, FunctionBuilder sum, double least, double most) =>
        Model.SetLazy(Model.AddConstraint(Own(name), sum.Build(), least, most));

    public void AddEqual(string name, FunctionBuilder sum, double value) => AddRow(name, sum, value, value);

    /// <summary>Puts a power into the balance of a bus.</summary>
    public void Feed(int bus, int t, int power, double sign) => balances[bus][t].AddLinear(power, sign);

    public int[] AddOutputs(Unit unit) => EachPeriod(t =>
    {
        var output = AddVariable(Names.Of(Names.Output, unit.Name, t), unit.MinOutput[t], unit.MaxOutput[t]);
        Feed(unit.Bus, t, output, 1);
        return output;
    });

    public int?[] AddReserves(Unit unit, ReserveKind kind) => EachPeriod<int?>(t =>
    {
        var most = kind.MostHeld(input, unit, t);
        if (most == 0)
            return null;
        var reserve = AddVariable(Names.Of(kind.Name, unit.Name, t), 0, most);
        reserves[kind][t].AddLinear(reserve, 1);
        return reserve;
    });

    private string Own(string name) => Names.In(input.Scenario?.Name, name);

    private void AddAllButThermal()
    {
        HydroRows.Add(this, input.Hydro);
        foreach (var unit in input.Renewable)
        {
            foreach (var (t, output) in AddOutputs(unit).Index())
                AddCost(output, Horizon.Hours * unit.LinearCost[t]);
        }

        foreach (var unit in input.Storage)
            StorageRows.Add(this, unit);
        NetworkRows.Add(this, input);
        AddDemands();
        foreach (var kind in ReserveKind.Both)
            AddReserveNeeds(kind);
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

    private void AddReserveNeeds(ReserveKind kind)
    {
        var need = kind.Need(input);
        foreach (var t in Enumerable.Range(0, Horizon.Periods).Where(t => need[t] > 0))
        {
            if (input.ReserveShortfallCost is { } price)
                reserves[kind][t].AddLinear(AddSlack(Names.Of(kind.Shortfall, null, t), need[t], price[t]), 1);
            AddRow(Names.Of(kind.Name, null, t), reserves[kind][t], need[t], double.PositiveInfinity);
        }
    }

    private int AddSlack(string name, double most, double price)
    {
        var slack = AddVariable(name, 0, most);
        AddCost(slack, Horizon.Hours * price);
        return slack;
    }
}
