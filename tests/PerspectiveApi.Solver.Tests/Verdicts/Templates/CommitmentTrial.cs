namespace PerspectiveApi.Solving.Tests.Verdicts;

/// <summary>
/// A few thermal units over a few hours, from a microgrid to a country, with the rules of docs/reference/unit-commitment.md written afresh.
/// </summary>
internal sealed class CommitmentTrial
{
    private readonly Dice dice;
    private readonly TwinBuilder builder = new();
    private readonly int periods;

    /// <summary>The MW that are 1 in the twin.</summary>
    private readonly double power;

    /// <summary>The price of a MWh that is 1 in the twin, in any currency.</summary>
    private readonly double price;

    /// <summary>By period, what is produced, and how much more, and less, the units that are on could produce.</summary>
    private readonly Affine[] supply;
    private readonly Affine[] headroom;
    private readonly Affine[] footroom;

    private double capacity;

    private CommitmentTrial(Dice dice, int periods)
    {
        this.dice = dice;
        this.periods = periods;
        power = dice.Pick(0.01, 1, 100, 100, 1000);
        price = dice.Pick(10, 10, 1e3, 1e5);
        supply = [.. Enumerable.Repeat(Affine.Zero, periods)];
        headroom = [.. supply];
        footroom = [.. supply];
    }

    private double Money => power * price;

    public static Trial? Draw(Dice dice)
    {
        var (units, periods) = dice.Pick((2, 2), (2, 3), (3, 2), (3, 1), (5, 1));
        return new CommitmentTrial(dice, periods).Solve(units);
    }

    private Trial? Solve(int units)
    {
        // Ramps also limit the reserve, which would take variables of its own, so a system has one or the other.
        var hasReserve = dice.Chance(0.3);
        var thermalUnits = Enumerable.Range(1, units).Select(unit => $"g{unit}").ToDictionary(name => name, name => AddUnit(name, !hasReserve));
        var storageUnits = units * periods == 4 && !hasReserve && dice.Chance(0.7) ? new { s = AddStore("s") } : null;
        double[] demands = [.. supply.Select(_ => Dice.ToDigits(capacity * dice.Uniform(0.25, 0.9), 6))];
        var reserve = hasReserve ? Dice.ToDigits(capacity * dice.Uniform(0.02, 0.15), 6) : 0;
        var downReserve = hasReserve && dice.Chance(0.5) ? Dice.ToDigits(capacity * dice.Uniform(0.02, 0.2), 6) : 0;
        double? shortfall = hasReserve && dice.Chance(0.5) ? dice.Magnitude(0.1, 100) : null;
        double? shedding = dice.Chance(0.4) ? dice.PowerOfTen(2, 5) : null;
        foreach (var (period, demand) in demands.Index())
        {
            if (shedding is { } cost)
                supply[period] = supply[period].Plus(Affine.Of(builder.Add(new Variable($"shed[{period + 1}]", 0, demand), cost)));
            builder.Rows.Add(Row.Exactly(supply[period], demand));
            AddReserve(headroom[period], reserve, $"reserveShortfall[{period + 1}]", shortfall);
            AddReserve(footroom[period], downReserve, $"downReserveShortfall[{period + 1}]", shortfall);
        }

        var problem = new
        {
            type = "unit-commitment",
            periods,
            demand = demands.Select(demand => demand * power),
            reserve = reserve * power,
            downReserve = downReserve * power,
            reserveShortfallCost = shortfall * price,
            sheddingCost = shedding * price,
            thermalUnits,
            storageUnits,
        };
        return TemplateTwin.Solve("unit-commitment", OwnRuleDraw.AddTo(problem, dice, builder, power), builder.Build(), power, Money);
    }

    private void AddReserve(Affine room, double need, string shortfall, double? shortfallCost)
    {
        if (need == 0)
            return;
        if (shortfallCost is { } cost)
            room = room.Plus(Affine.Of(builder.Add(new Variable(shortfall, 0, need), cost)));
        builder.Rows.Add(Row.AtLeast(room, need));
    }

    private object AddUnit(string name, bool mayRamp)
    {
        var most = dice.Magnitude(0.3, 6);
        var least = Dice.ToDigits(most * dice.Uniform(0.1, 0.45), 3);
        var noLoad = Dice.ToDigits(most * dice.Uniform(0.05, 1), 3);
        var linear = dice.Number(0.5, 9);
        var quadratic = dice.Chance(0.15) ? 0 : dice.Magnitude(1e-3, 1);
        var startUp = dice.Chance(0.3) ? 0 : dice.Magnitude(0.1, 30);
        var shutDown = dice.Chance(0.7) ? 0 : dice.Magnitude(0.1, 10);
        double[] fuel = [.. supply.Select(_ => dice.Pick(1, 1, 0.5, 2))];
        double? ramp = mayRamp && dice.Chance(0.5) ? Dice.ToDigits(most * dice.Uniform(0.15, 0.6), 3) : null;
        var initialOn = dice.Chance(0.5);
        var minUpHours = dice.Whole(1, 3);
        var minDownHours = dice.Whole(1, 3);
        var states = new List<Affine> { new([], initialOn ? 1 : 0) };
        var outputs = new List<Affine>();
        for (var period = 0; period < periods; period++)
        {
            var on = builder.Add(Variable.Binary($"on[{name},{period + 1}]"), fuel[period] * noLoad);
            var switched = new Variable($"output[{name},{period + 1}]", least, most) { Switch = on };
            var output = builder.Add(switched, fuel[period] * linear, fuel[period] * quadratic);
            builder.AddCost(new Term(fuel[period] * startUp, Shape.Product, Affine.Of(on), Not(states[^1])));
            builder.AddCost(new Term(fuel[period] * shutDown, Shape.Product, Not(Affine.Of(on)), states[^1]));
            states.Add(Affine.Of(on));
            outputs.Add(Affine.Of(output));
            supply[period] = supply[period].Plus(outputs[^1]);
            headroom[period] = headroom[period].Plus(new Affine([(on, most), (output, -1)]));
            footroom[period] = footroom[period].Plus(new Affine([(on, -least), (output, 1)]));
        }

        AddLeastTime(states, minUpHours);
        AddLeastTime(states.ConvertAll(Not), minDownHours);
        for (var period = 1; ramp is { } step && period < periods; period++)
        {
            // A start or a stop is free of the ramps.
            var rise = outputs[period].Plus(outputs[period - 1].Times(-1));
            builder.Rows.Add(Row.AtMost(rise.Plus(Not(states[period]).Times(-most)), step));
            builder.Rows.Add(Row.AtLeast(rise.Plus(Not(states[period + 1]).Times(most)), -step));
        }

        capacity += most;
        return new
        {
            minOutput = least * power,
            maxOutput = most * power,
            noLoadCost = noLoad * Money,
            linearCost = linear * price,
            quadraticCost = quadratic * price / power,
            startUpCosts = startUp * Money,
            shutDownCost = shutDown * Money,
            costFactor = fuel,
            rampUp = ramp * power,
            rampDown = ramp * power,
            initialOn,
            minUpHours,
            minDownHours,
        };
    }

    private object AddStore(string name)
    {
        var most = Dice.ToDigits(capacity * dice.Uniform(0.05, 0.4), 3);
        var size = Dice.ToDigits(most * dice.Uniform(0.5, 2), 3);
        var initial = Dice.ToDigits(size * dice.Uniform(0, 0.9), 3);
        var efficiency = dice.Number(0.6, 0.95);
        var energy = new Affine([], initial);
        for (var period = 0; period < periods; period++)
        {
            var charging = builder.Add(Variable.Binary($"charging[{name},{period + 1}]"), 0);
            var charge = Affine.Of(builder.Add(new Variable($"charge[{name},{period + 1}]", 0, most) { Switch = charging }, 0));
            var discharge = Affine.Of(builder.Add(new Variable($"discharge[{name},{period + 1}]", 0, most), 0));
            energy = energy.Plus(charge.Times(efficiency)).Plus(discharge.Times(-1));
            builder.Rows.Add(Row.AtMost(discharge.Plus(Affine.Of(charging).Times(most)), most));
            builder.Rows.Add(Row.AtMost(energy, size));
            builder.Rows.Add(Row.AtLeast(energy, 0));
            supply[period] = supply[period].Plus(discharge).Plus(charge.Times(-1));
        }

        return new
        {
            capacity = size * power,
            maxCharge = most * power,
            maxDischarge = most * power,
            chargeEfficiency = efficiency,
            initialEnergy = initial * power,
        };
    }

    private static Affine Not(Affine state) => state.Times(-1).Plus(new Affine([], 1));

    /// <summary>A state that turns to 1 stays so for this many hours, or to the end.</summary>
    /// <param name="states">Before the first period, and in each.</param>
    private void AddLeastTime(List<Affine> states, int hours)
    {
        for (var turn = 1; turn < states.Count; turn++)
        {
            foreach (var later in states.Skip(turn + 1).Take(hours - 1))
                builder.Rows.Add(Row.AtLeast(later.Plus(states[turn - 1]).Plus(states[turn].Times(-1)), 0));
        }
    }
}
