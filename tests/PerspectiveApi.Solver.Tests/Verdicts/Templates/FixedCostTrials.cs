namespace PerspectiveApi.Solving.Tests.Verdicts;

/// <summary>Sensors, networks and facilities, with quantities and money in any unit, and costs that differ by orders of magnitude.</summary>
internal static class FixedCostTrials
{
    private const double SmallCost = 0.01;

    /// <summary>A network's quantities are whole numbers, so that its supplies balance exactly. This many are 1 in the twin.</summary>
    private const double FlowSteps = 20;

    public static Trial? Sensors(Dice dice)
    {
        var length = dice.Chance(0.3) ? 1 : dice.Magnitude(1e-2, 1e7);
        var money = DrawMoney(dice);
        var builder = new TwinBuilder();
        var sensors = new Dictionary<string, object>();
        var coverages = new List<int>();
        var members = new List<DesignMember>();
        foreach (var name in Names("s", dice.Whole(2, 6)))
        {
            var cost = Cost.Draw(dice);
            var least = dice.Chance(0.3) ? Dice.ToDigits(dice.Uniform(0.02, 0.3), 5) : 0;
            var most = dice.Chance(0.5) ? Dice.ToDigits(dice.Uniform(0.3, 0.9), 5) : 1;
            var placed = builder.Add(Variable.Binary($"placed[{name}]"), cost.Fixed);
            coverages.Add(builder.Add(new Variable($"coverage[{name}]", least, most) { Switch = placed }, cost.Linear, cost.Quadratic));
            members.Add(new DesignMember(name, placed, cost.Fixed, Affine.Of(coverages[^1])));
            var (fixedCost, linearCost, quadraticCost) = cost.In(money, length);
            sensors[name] = new { fixedCost, linearCost, quadraticCost, minCoverage = least * length, maxCoverage = most * length };
        }

        builder.Rows.Add(Row.Exactly(Affine.Total(coverages), 1));
        var problem = new DesignLimitDraw(dice, builder, money, length)
            .AddTo(new { type = "sensor-placement", length, sensors }, "sensors", "maxSensors", members);
        return TemplateTwin.Solve("sensor-placement", OwnRuleDraw.AddTo(problem, dice, builder, length), Build(builder), length, money);
    }

    public static Trial? Network(Dice dice)
    {
        var step = dice.PowerOfTen(0, 8);
        var money = DrawMoney(dice);
        var nodes = Names("n", dice.Whole(3, 4));
        int[] demands = [0, .. nodes.Skip(1).Select(node => node != nodes[^1] && dice.Chance(0.3) ? 0 : dice.Whole(1, 20))];
        demands[0] = -demands.Sum();
        var builder = new TwinBuilder();
        var arcs = new Dictionary<string, object>();
        var members = new List<DesignMember>();
        var inflows = Array.ConvertAll(nodes, _ => Affine.Zero);
        foreach (var (index, name) in Names("a", nodes.Length + dice.Whole(0, 2)).Index())
        {
            // The first arcs reach every node from the source.
            var ends = index < nodes.Length - 1 ? [dice.Whole(0, index), index + 1] : dice.Some(Enumerable.Range(0, nodes.Length), 2);
            var cost = Cost.Draw(dice);
            var least = dice.Chance(0.15) ? dice.Whole(1, 8) : 0;
            int? most = dice.Chance(0.3) ? null : dice.Chance(0.15) ? 1_000_000 : dice.Whole(10, 60);
            var open = builder.Add(Variable.Binary($"open[{name}]"), cost.Fixed);
            var variable = new Variable($"flow[{name}]", least / FlowSteps, most / FlowSteps ?? double.PositiveInfinity) { Switch = open };
            var flow = builder.Add(variable, cost.Linear, cost.Quadratic);
            members.Add(new DesignMember(name, open, cost.Fixed, Affine.Of(flow)));
            inflows[ends[0]] = inflows[ends[0]].Plus(Affine.Of(flow, -1));
            inflows[ends[1]] = inflows[ends[1]].Plus(Affine.Of(flow));
            var (fixedCost, linearCost, quadraticCost) = cost.In(money, FlowSteps * step);
            var (from, to) = (nodes[ends[0]], nodes[ends[1]]);
            arcs[name] = new { from, to, fixedCost, linearCost, quadraticCost, minFlow = least * step, capacity = most * step };
        }

        builder.Rows.AddRange(inflows.Zip(demands, (inflow, demand) => Row.Exactly(inflow, demand / FlowSteps)).Skip(1));
        var supplies = nodes.Zip(demands).ToDictionary(node => node.First, node => new { supply = -node.Second * step });
        var problem = new DesignLimitDraw(dice, builder, money, FlowSteps * step)
            .AddTo(new { type = "network-design", nodes = supplies, arcs }, "arcs", "maxArcs", members);
        problem = OwnRuleDraw.AddTo(problem, dice, builder, FlowSteps * step);
        return TemplateTwin.Solve("network-design", problem, Build(builder), FlowSteps * step, money);
    }

    public static Trial? Facilities(Dice dice)
    {
        var load = dice.PowerOfTen(-1, 8);
        var money = DrawMoney(dice);
        var sites = Names("f", dice.Whole(2, 3));
        var builder = new TwinBuilder();
        var fixedCosts = Array.ConvertAll(sites, _ => Cost.Draw(dice).Fixed);
        int[] open = [.. sites.Select((site, index) => builder.Add(Variable.Binary($"open[{site}]"), fixedCosts[index]))];
        var loads = Array.ConvertAll(sites, _ => Affine.Zero);
        var customers = new Dictionary<string, object>();
        foreach (var name in Names("c", dice.Whole(2, 6 - sites.Length)))
        {
            var demand = dice.Magnitude(0.01, 1);
            var linearCosts = new Dictionary<string, double>();
            var quadraticCosts = new Dictionary<string, double>();
            var shares = new List<int>();
            foreach (var site in dice.Some(Enumerable.Range(0, sites.Length), dice.Whole(2, 3)))
            {
                var cost = Cost.Draw(dice);
                shares.Add(builder.Add(new Variable($"share[{sites[site]},{name}]", 0, 1) { Switch = open[site] }, cost.Linear, cost.Quadratic));
                loads[site] = loads[site].Plus(Affine.Of(shares[^1], demand));
                (_, linearCosts[sites[site]], quadraticCosts[sites[site]]) = cost.In(money, 1);
            }

            builder.Rows.Add(Row.Exactly(Affine.Total(shares), 1));
            customers[name] = new { demand = demand * load, linearCosts, quadraticCosts };
        }

        var facilities = new Dictionary<string, object>();
        var isCapacitated = dice.Chance(0.5);
        foreach (var (site, name) in sites.Index())
        {
            double? capacity = isCapacitated ? Dice.ToDigits(dice.Uniform(0.1, 1), 7) : null;
            if (capacity is { } most)
                builder.Rows.Add(Row.AtMost(loads[site].Times(1 / most), 1));
            facilities[name] = new { fixedCost = fixedCosts[site] * money, capacity = capacity * load };
        }

        List<DesignMember> members = [.. sites.Select((name, site) => new DesignMember(name, open[site], fixedCosts[site], loads[site]))];
        var problem = new DesignLimitDraw(dice, builder, money, load)
            .AddTo(new { type = "facility-location", facilities, customers }, "facilities", "maxFacilities", members);
        return TemplateTwin.Solve("facility-location", OwnRuleDraw.AddTo(problem, dice, builder, 1), Build(builder), 1, money);
    }

    private static string[] Names(string prefix, int count) => [.. Enumerable.Range(1, count).Select(number => $"{prefix}{number}")];

    private static double DrawMoney(Dice dice) => dice.PowerOfTen(-2, 9);

    private static Twin Build(TwinBuilder builder) => builder.Build() with { Floor = SmallCost };

    private sealed record Cost(double Fixed, double Linear, double Quadratic)
    {
        /// <summary>One in ten is a last resort, at a price that is meant to keep it unused.</summary>
        public static Cost Draw(Dice dice) => new(
            dice.Magnitude(SmallCost, 10) * (dice.Chance(0.1) ? dice.PowerOfTen(3, 6) : 1),
            dice.Magnitude(SmallCost, 10),
            dice.Chance(0.2) ? 0 : dice.Magnitude(SmallCost, 100));

        public Cost In(double money, double quantity) => new(Fixed * money, Linear * money / quantity, Quadratic * money / (quantity * quantity));
    }
}
