namespace PerspectiveApi.Solving.Tests.Verdicts;

/// <summary>Twins in the shapes that have engines of their own, and a choice between regions.</summary>
internal static class StructuredTwins
{
    /// <summary>Separable costs under one row.</summary>
    public static Twin Knapsack(Dice dice)
    {
        var builder = new TwinBuilder();
        var items = Enumerable.Range(0, dice.Whole(2, 5)).Select(item => (AddBlock(builder, dice, item), dice.Number(0.5, 2))).ToArray();
        var total = new Affine(items);
        var side = dice.Number(1, 2.5 * items.Length);
        builder.Rows.Add(dice.Pick(Row.Exactly(total, side), Row.Exactly(total, side), Row.AtLeast(total, side), Row.AtMost(total, side)));
        return WithExtraRows(builder, dice);
    }

    /// <summary>A path from the source with a few more arcs. The source has no row, which would only repeat the others.</summary>
    public static Twin Flow(Dice dice)
    {
        var builder = new TwinBuilder();
        var nodes = dice.Whole(3, 4);
        var inflows = Enumerable.Repeat(Affine.Zero, nodes).ToArray();
        var arcs = nodes + dice.Whole(0, 2);
        for (var arc = 0; arc < arcs; arc++)
        {
            var ends = arc < nodes - 1 ? [arc, arc + 1] : dice.Some(Enumerable.Range(0, nodes), 2);
            var flow = AddBlock(builder, dice, arc);
            inflows[ends[0]] = inflows[ends[0]].Plus(Affine.Of(flow, -1));
            inflows[ends[1]] = inflows[ends[1]].Plus(Affine.Of(flow));
        }

        builder.Rows.AddRange(inflows.Skip(1).Select(inflow => Row.Exactly(inflow, dice.Number(0.3, 1.5))));
        return WithExtraRows(builder, dice);
    }

    /// <summary>Each switch opens a variable in every row.</summary>
    public static Twin Facility(Dice dice)
    {
        var builder = new TwinBuilder();
        var sites = Enumerable.Range(0, dice.Whole(2, 3)).Select(site => builder.Add(Variable.Binary($"y{site}"), dice.Number(0.5, 6))).ToList();
        for (var customer = dice.Whole(2, 5 - sites.Count + 1); customer > 0; customer--)
        {
            var shares = sites.ConvertAll(site => builder.Add(
                new Variable($"x{site}_{customer}", 0, dice.Number(1.5, 4)) { Switch = site },
                linear: dice.Number(0.1, 4),
                square: dice.Number(0.3, 3)));
            builder.Rows.Add(Row.Exactly(Affine.Total(shares), dice.Number(0.5, 2.5)));
        }

        return WithExtraRows(builder, dice);
    }

    /// <summary>The point lies in one of a few balls or slabs.</summary>
    public static Twin Disjunction(Dice dice)
    {
        var builder = new TwinBuilder();
        var choices = Enumerable.Range(0, dice.Whole(2, 3)).Select(choice => builder.Add(Variable.Binary($"y{choice}"), dice.Number(0, 2))).ToList();
        var isQuadratic = dice.Chance(0.3);
        var axes = Enumerable.Range(0, dice.Whole(2, 6))
            .Select(axis => builder.Add(new Variable($"x{axis}", 0, 10), dice.Signed(0.3, 2), isQuadratic ? dice.Number(0.05, 0.3) : 0))
            .ToList();
        builder.Rows.Add(Row.Exactly(Affine.Total(choices), 1));
        var isRound = dice.Chance(0.7);
        foreach (var choice in choices)
        {
            var radius = dice.Magnitude(0.1, 2);
            var offsets = axes.ConvertAll(axis => Affine.Of(axis, 1, -dice.Number(1, 9)));
            var ball = new Sum(Affine.Zero, [.. offsets.Select(offset => new Term(1, Shape.Square, offset))]);
            var slabs = offsets.Zip(offsets.Skip(1), (first, second) => first.Plus(second.Times(dice.Signed(0.3, 2))))
                .Select(across => new Row(new Sum(across), -radius, radius));
            builder.Rows.AddRange((isRound ? [new Row(ball, Upper: radius * radius)] : slabs).Select(row => row with { When = (choice, 1) }));
        }

        return builder.Build();
    }

    /// <summary>Some twins get a count or a budget of their switches, and some a capacity that their quantities share.</summary>
    private static Twin WithExtraRows(TwinBuilder builder, Dice dice)
    {
        var isSwitch = builder.Variables.Index().ToLookup(variable => variable.Item.IsInteger, variable => variable.Index);
        int[] switches = [.. isSwitch[true]];
        if (switches.Length > 1 && dice.Chance(0.35))
        {
            var (count, total) = (dice.Whole(1, switches.Length - 1), Affine.Total(switches));
            var spent = new Affine([.. switches.Select(binary => (binary, dice.Number(0.5, 1.5)))]);
            builder.Rows.Add(dice.Pick(Row.AtMost(total, count), Row.AtLeast(total, count), Row.AtMost(spent, count + 0.505)));
        }

        if (dice.Chance(0.2))
            builder.Rows.Add(Row.AtMost(new Affine([.. dice.Some(isSwitch[false], 3).Select(x => (x, dice.Number(0.5, 2)))]), dice.Number(1, 5)));
        return builder.Build();
    }

    private static int AddBlock(TwinBuilder builder, Dice dice, int number)
    {
        int? binary = dice.Chance(0.75) ? builder.Add(Variable.Binary($"y{number}"), dice.Number(0.2, 6)) : null;
        var square = dice.Chance(0.85) ? dice.Number(0.2, 3) : 0;
        var lower = dice.Chance(0.6) ? 0 : dice.Number(-1, 1);
        var upper = square > 0 && dice.Chance(0.25) ? double.PositiveInfinity : dice.Number(2.5, 7);
        var isSemi = binary is null && lower > 0;
        var isFree = binary is null && !isSemi && double.IsInfinity(upper);
        var variable = new Variable($"x{number}", isFree ? double.NegativeInfinity : lower, upper) { Switch = binary, IsSemi = isSemi };
        return builder.Add(variable, dice.Number(-3, 4), square);
    }
}
