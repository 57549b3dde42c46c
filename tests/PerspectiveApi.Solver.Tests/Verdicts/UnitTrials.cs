namespace PerspectiveApi.Solving.Tests.Verdicts;

/// <summary>A plain twin in other units, with offsets, scaled rows, huge bounds for absent ones, and a cost that an equality defines.</summary>
internal static class UnitTrials
{
    /// <summary>Units and scales lie between 10 to the minus this and 10 to this.</summary>
    private const int Orders = 6;

    /// <summary>Offsets are in the variable's own units. The data then keeps ten digits of the answer or more.</summary>
    private const double UsualOffset = 1e4;
    private const double LargestOffset = 1e6;

    /// <summary>A product of two sums is multiplied out, which squares the offset.</summary>
    private const double LargestOffsetInProduct = 1e3;

    public static Trial? Draw(Dice dice) => Disguised(dice, DrawTwin(dice), definedShare: 0.25);

    public static Trial? DrawDesk(Dice dice) => Disguised(dice, SolvedTwin.Of("desk", DeskTwin.Draw(dice)), definedShare: 0);

    public static Trial? DrawLosses(Dice dice) => Disguised(dice, SolvedTwin.Of("losses", LossTwin.Draw(dice)), definedShare: 0);

    public static Trial? DrawTools(Dice dice) => Disguised(
        dice, SolvedTwin.Of("tools", dice.Chance(0.8) ? DeskTwin.Draw(dice) : LossTwin.Draw(dice)), definedShare: 0, isFromTool: true);

    private static Trial? Disguised(Dice dice, SolvedTwin? solved, double definedShare, bool isFromTool = false)
    {
        if (solved is not var (kind, twin, optimum))
            return null;
        var sent = isFromTool ? new ToolForm(twin, dice).Build() : twin;
        sent = dice.Chance(0.3) ? BigMs.Link(sent, drawM: null, addsUp: false) : sent;
        if (dice.Chance(definedShare))
            sent = DefineCost(sent);
        var disguise = DrawDisguise(dice, twin, sent) with { AbsentBound = DrawAbsentBound(dice, optimum) };
        var answer = optimum.ToAnswer(twin, disguise.CostScale, values => disguise.Recover(twin, values));
        return new Trial(kind, new TwinWriter(sent, disguise, dice).Write(), answer with { HasHugeBounds = double.IsFinite(disguise.AbsentBound) });
    }

    private static SolvedTwin? DrawTwin(Dice dice) => dice.Uniform(0, 1) switch
    {
        < 0.8 => SolvedTwin.General(dice, hasIntegers: dice.Chance(0.6), conditionalShare: 0.25),
        < 0.96 => SolvedTwin.Separable(dice),
        _ => SolvedTwin.Covering(dice, isLarge: true, hasTopUps: true),
    };

    /// <summary>Minimises a free variable that a row sets to the cost.</summary>
    private static Twin DefineCost(Twin twin)
    {
        var cost = twin.Variables.Count;
        var definition = new Row(twin.Cost.Plus(Affine.Of(cost, -1)), 0, 0);
        return new Twin([.. twin.Variables, new Variable("z")], new Sum(Affine.Of(cost)), [.. twin.Rows, definition]);
    }

    private static Disguise DrawDisguise(Dice dice, Twin twin, Twin sent)
    {
        double Scale() => dice.Chance(0.5) ? dice.PowerOfTen(-Orders, Orders) : dice.Magnitude(Math.Pow(10, -Orders), Math.Pow(10, Orders));
        double[] units = [.. sent.Variables.Select(variable => variable.IsInteger || dice.Chance(0.15) ? 1 : Scale())];
        var scalesRows = dice.Chance(0.7);
        double[] rowScales = [.. sent.Rows.Select(_ => (dice.Chance(0.25) ? -1 : 1) * (scalesRows ? Scale() : 1))];
        var costScale = dice.Chance(0.7) ? Scale() : 1;

        // A variable that stands for the cost is most often in the cost's own units.
        if (sent.Variables.Count > twin.Variables.Count && dice.Chance(0.7))
        {
            units[^1] = costScale;
            rowScales[^1] = -costScale;
        }

        var offsets = new double[sent.Variables.Count];
        if (dice.Chance(0.45))
            DrawOffsets(dice, twin).CopyTo(offsets, 0);
        return new Disguise(units, offsets, rowScales, dice.Chance(0.25) ? -costScale : costScale);
    }

    private static double[] DrawOffsets(Dice dice, Twin twin)
    {
        var inProducts = twin.Terms.Where(term => term.Shape == Shape.Product)
            .SelectMany(term => term.Arguments.SelectMany(argument => argument.Entries.Select(entry => entry.Variable)))
            .ToHashSet();
        double Offset(Variable variable, int index)
        {
            if (variable is not { IsInteger: false, IsSemi: false, Switch: null } || dice.Chance(0.3))
                return 0;
            var size = dice.Chance(0.07) ? LargestOffset : dice.Magnitude(1, UsualOffset);
            return dice.Sign() * (inProducts.Contains(index) ? Math.Min(size, LargestOffsetInProduct) : size);
        }

        return [.. twin.Variables.Select(Offset)];
    }

    private static double DrawAbsentBound(Dice dice, Optimum optimum) => dice.Uniform(0, 1) switch
    {
        < 0.25 => dice.Pick(1e20, 1e30),
        < 0.35 when optimum.Cost > double.NegativeInfinity => dice.PowerOfTen(9, 15),
        _ => double.PositiveInfinity,
    };
}
