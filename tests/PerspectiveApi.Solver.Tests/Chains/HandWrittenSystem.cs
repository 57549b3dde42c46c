using System.Globalization;
using System.Text.Json.Nodes;
using PerspectiveApi.Solving.Tests.Verdicts;

namespace PerspectiveApi.Solving.Tests.Chains;

/// <summary>A seeded power system as a general problem, in one of the many ways in which people write its rows.</summary>
internal sealed partial class HandWrittenSystem
{
    private readonly Dice dice;
    private readonly JsonArray variables = [];
    private readonly JsonArray rows = [];
    private readonly List<string> costs = [];
    private readonly int units;
    private readonly int periods;
    private readonly int buses;

    /// <summary>What a MW and a unit of money are in the model's units.</summary>
    private readonly double power;
    private readonly double money;

    /// <summary>By bus and period, the terms of the balance.</summary>
    private readonly List<string>[,] supply;

    /// <summary>By reserve product and period, what the units hold.</summary>
    private readonly List<string>[,] held;

    /// <summary>What an account of fuel or of expenses may add up, each with a usual size of 1.</summary>
    private readonly List<string> expenses = [];

    private double capacity;

    public HandWrittenSystem(int seed)
    {
        dice = new Dice(seed);
        (units, periods) = (dice.Whole(5, 8), dice.Whole(3, 6));
        buses = dice.Pick(1, 1, 1, 3);
        (power, money) = (dice.Pick(1, 1, 1000, 0.01), dice.Pick(1, 1, 1e-3, 100));
        supply = Table(buses);
        held = Table(dice.Pick(0, 0, 1, 2, 3));
        var style = DrawStyle();
        var isMixed = dice.Chance(0.25);
        for (var unit = 0; unit < units; unit++)
            AddUnit(unit, isMixed ? DrawStyle() : style);
        costs.AddRange(steam.Select(name => $"{Price(5)}*{Variable(name, 0, 10 * power)}"));
        AddNetwork();
        AddStore();
        AddMarket();
        for (var count = dice.Pick(0, 0, 1, 2, 3); count > 0; count--)
            AddOddRule(count);
        var (sense, sign) = dice.Chance(0.25) ? ("maximize", -1) : ("minimize", 1);
        costs.Add(N(dice.Pick(0, 0, 5000, -20_000)));
        var objective = new JsonObject { ["sense"] = sense, ["expression"] = $"{N(sign * money)}*{Sum(costs)}" };
        if (dice.Chance(0.2))
            Shuffle(variables);
        if (dice.Chance(0.2))
            Shuffle(rows);
        Text = new JsonObject { ["variables"] = variables, ["objective"] = objective, ["constraints"] = rows }.ToJsonString();
    }

    public string Text { get; }

    private IEnumerable<int> Periods => Enumerable.Range(0, periods);

    private static string N(double value) => $"({value.ToString("G12", CultureInfo.InvariantCulture)})";

    private static string Sum(IEnumerable<string> terms) => $"({string.Join(" + ", terms.DefaultIfEmpty("0"))})";

    /// <summary>So many MW, and a price for each of them.</summary>
    private string Power(double megawatts) => N(megawatts * power);

    private string Price(double price) => N(price / power);

    private List<string>[,] Table(int count)
    {
        var table = new List<string>[count, periods];
        for (var k = 0; k < table.Length; k++)
            table[k / periods, k % periods] = [];
        return table;
    }

    private void Shuffle(JsonArray list)
    {
        var items = dice.Shuffled(list);
        list.Clear();
        Array.ForEach(items, list.Add);
    }

    private string Variable(string name, double? lower, double? upper, string type = "continuous")
    {
        variables.Add(new JsonObject { ["name"] = name, ["type"] = type, ["lower"] = lower, ["upper"] = upper });
        return name;
    }

    private string Binary(string name) => Variable(name, 0, 1, "binary");

    private void Row(string expression) => rows.Add(new JsonObject { ["expression"] = expression });

    /// <summary>A ring of three buses: links with no physics, links with losses, or lines with angles.</summary>
    private void AddNetwork()
    {
        var kind = dice.Whole(0, 3);
        foreach (var t in buses > 1 ? Periods : [])
        {
            string[] angles = kind < 2 ? [] : [.. Enumerable.Range(0, buses).Select(bus =>
                bus == 0 && kind == 2 ? Variable($"angle[0,{t}]", 0, 0) : Variable($"angle[{bus},{t}]", null, null))];
            for (var from = 0; from < buses; from++)
            {
                var (to, limit) = ((from + 1) % buses, Math.Round(capacity * dice.Pick(0.1, 0.2, 0.5)) * power);
                var flow = Variable($"flow[{from},{t}]", kind == 1 ? 0 : -limit, limit);
                supply[from, t].Add($"-1*{flow}");
                supply[to, t].Add(kind == 1 ? $"0.97*{flow}" : flow);
                if (kind >= 2)
                    Row($"{flow} == {Power(100 + 70 * from)}*({angles[from]} - {angles[to]})");
            }
        }
    }

    private void AddStore()
    {
        var (level, hasModes) = (Power(20), dice.Chance(0.5));
        foreach (var t in dice.Chance(0.25) ? Periods : [])
        {
            var (charge, discharge) = (Variable($"charge[{t}]", 0, 25 * power), Variable($"discharge[{t}]", 0, 25 * power));
            Row($"{Variable($"energy[{t}]", 0, 60 * power)} == {level} + 0.9*{charge} - {discharge}");
            level = $"energy[{t}]";
            supply[0, t].Add($"{discharge} - {charge}");
            if (!hasModes)
                continue;
            Row($"{charge} <= {Power(25)}*{Binary($"charging[{t}]")}");
            Row($"{discharge} <= {Power(25)}*(1 - charging[{t}])");
        }
    }

    /// <summary>The demands and reserves, with wind, shedding, and sales at a price that may be negative.</summary>
    private void AddMarket()
    {
        var (hasWind, hasShedding, hasSales, relation) = (dice.Chance(0.4), dice.Chance(0.5), dice.Chance(0.25), dice.Pick("==", "==", ">="));
        foreach (var t in Periods)
        {
            var demand = Math.Round(capacity * dice.Uniform(0.3, 0.7) / buses);
            if (hasWind)
                Buy(Variable($"wind[{t}]", 0, dice.Whole(0, 60) * power), 0, t, dice.Pick(0, -15));
            if (hasSales)
                Buy(Variable($"import[{t}]", -80 * power, dice.Pick(0, 30) * power), 0, t, dice.Whole(-10, 45));
            for (var bus = 0; bus < buses; bus++)
            {
                if (hasShedding)
                    Buy(Variable($"shed[{bus},{t}]", 0, relation == "==" ? null : demand * power), bus, t, 300);
                Row($"{Sum(supply[bus, t])} {relation} {Power(demand)}");
            }

            for (var product = 0; product < held.GetLength(0); product++)
                Row($"{Sum(held[product, t])} >= {Power(Math.Round(capacity * dice.Uniform(0, 0.06)))}");
        }
    }

    private void Buy(string amount, int bus, int t, double price)
    {
        supply[bus, t].Add(amount);
        costs.Add($"{Price(price)}*{amount}");
    }

    private void AddOddRule(int index)
    {
        var (g, t) = (dice.Whole(0, units - 1), dice.Whole(1, periods - 1));
        var other = (g + dice.Whole(1, units - 1)) % units;
        string Total(Func<int, string> term) => Sum(Periods.Select(term));
        switch (dice.Whole(0, 12))
        {
            case 0:
                Row($"{Total(at => outputs[g][at])} {dice.Pick("<=", ">=", "==")} {Power(25 * periods)}");
                break;
            case 1:
                Row($"u[{g},{t}] {dice.Pick("<=", "==", "<= 1 -")} u[{other},{dice.Whole(0, periods - 1)}]");
                break;
            case 2:
                Row($"{Total(at => $"u[{g},{at}]")} {dice.Pick("<=", ">=")} {periods / 2}");
                break;
            case 3:
                Row($"{Sum(Enumerable.Range(0, units).Select(unit => $"u[{unit},{t}]"))} {dice.Pick("<=", ">=")} {units - 2}");
                break;
            case 4:
                costs.Add($"{N(dice.Whole(-100, 300))}*{Variable($"crews[{index}]", 0, 3, "integer")}");
                Row($"{dice.Pick(2, 1)}*crews[{index}] {dice.Pick("<=", ">=")} u[{g},{t}] + 2*u[{dice.Pick(g, other)},{t - 1}]");
                break;
            case 5:
                Row($"u[{g},{t}] == {dice.Whole(0, 1)}");
                break;
            case 6:
                Row($"{outputs[g][t]} {dice.Pick("<=", ">=", "==")} {Power(35)}");
                break;
            case 7:
                costs.Add($"{Price(8)}*{Variable($"peak[{index}]", 0, 500 * power)}");
                Periods.ToList().ForEach(at => Row($"peak[{index}] >= {outputs[g][at]}"));
                break;
            case 8:
                Row($"u[{g},0] == u[{g},{periods - 1}]");
                break;
            case 9:
                Row($"{Total(at => $"({outputs[g][at]})^2")} <= {N(2500 * periods * power * power)}");
                break;
            default:
                AddAccount($"account[{index}]");
                break;
        }
    }

    /// <summary>A variable of either sign that adds up some expenses, and has a floor or a ceiling.</summary>
    private void AddAccount(string name)
    {
        var terms = expenses.FindAll(_ => dice.Chance(0.3));
        var (lower, upper) = dice.Pick<(double?, double?)>((null, 0), (-0.1, null), (-0.1, 0.1));
        Row($"{Variable(name, lower, upper)} == {Sum(terms)} - {N(Math.Round(0.25 * terms.Count))}");
    }
}
