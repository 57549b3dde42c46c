namespace PerspectiveApi.Solving.Tests.Verdicts;

/// <summary>A plain twin with soft rows that its optimum keeps, and with big Ms for its switches and conditions.</summary>
internal static class PenaltyTrials
{
    /// <summary>Penalties and big Ms are powers of ten up to this one.</summary>
    private const int LargestOrder = 9;

    /// <summary>No sum of the twin's variables reaches 10 to this at the optimum.</summary>
    private const int SmallestOrder = 3;

    public static Trial? Draw(Dice dice)
    {
        // A big M would bound an unbounded twin, and a penalty might.
        if (DrawTwin(dice) is not (var kind, var twin, { Cost: > double.NegativeInfinity } optimum))
            return null;
        var hasSwitches = twin.Variables.Any(variable => variable.Switch is not null) || twin.Rows.Any(row => row.When is not null);
        var hasBigMs = hasSwitches && dice.Chance(0.7);
        var sent = twin;
        if (hasBigMs)
        {
            var drawM = DrawLargeNumbers(dice);
            sent = BigMs.Lift(BigMs.Link(twin, drawM, addsUp: dice.Chance(0.5)), optimum, drawM);
        }

        if (!hasBigMs || dice.Chance(0.35))
            sent = sent with { Rows = [.. sent.Rows, .. DrawSoftRows(dice, twin, optimum)] };
        var disguise = Disguise.None(sent) with { CostScale = dice.Chance(0.25) ? -1 : 1 };
        var answer = optimum.ToAnswer(twin, disguise.CostScale, values => disguise.Recover(twin, values));
        return new Trial(kind, new TwinWriter(sent, disguise, dice).Write(), answer);
    }

    private static SolvedTwin? DrawTwin(Dice dice) => dice.Uniform(0, 1) switch
    {
        < 0.55 => SolvedTwin.General(dice, hasIntegers: dice.Chance(0.85), conditionalShare: 0.6),
        < 0.7 => SolvedTwin.Of("disjunction", StructuredTwins.Disjunction(dice)),
        < 0.82 => SolvedTwin.Separable(dice),
        < 0.9 => SolvedTwin.Covering(dice, isLarge: false, hasTopUps: dice.Chance(0.4)),
        _ => SolvedTwin.Covering(dice, isLarge: true, hasTopUps: dice.Chance(0.4)),
    };

    /// <summary>Most models use one number throughout, and the others a new one each time.</summary>
    private static Func<double> DrawLargeNumbers(Dice dice)
    {
        double Next() => dice.PowerOfTen(dice.Chance(0.3) ? LargestOrder : SmallestOrder, LargestOrder);
        var common = Next();
        return dice.Chance(0.7) ? () => common : Next;
    }

    private static List<Row> DrawSoftRows(Dice dice, Twin twin, Optimum optimum)
    {
        var drawPenalty = DrawLargeNumbers(dice);
        var point = double.IsFinite(optimum.Cost) ? optimum.Point : new double[twin.Variables.Count];
        var outnumbersCosts = dice.Chance(0.5);
        var count = outnumbersCosts ? twin.Variables.Count + twin.Cost.Terms.Length + dice.Whole(1, 8) : dice.Whole(1, 3);
        var repeatable = twin.Rows.Where(row => row is { When: null, Body.Terms: [] }).ToList();
        Row Next() => repeatable.Count > 0 && dice.Chance(0.1) ? dice.Pick(repeatable) : DrawKeptRow(dice, twin, point);
        return [.. Enumerable.Range(0, count).Select(_ => Next() with { Penalty = drawPenalty() })];
    }

    /// <summary>A row that holds at the point. It may be tight only where the point is exact.</summary>
    private static Row DrawKeptRow(Dice dice, Twin twin, double[] point)
    {
        var variables = dice.Some(Enumerable.Range(0, point.Length), dice.Whole(1, 3));
        if (variables.All(variable => twin.Variables[variable].IsInteger || point[variable] == 0))
        {
            var total = Affine.Total(variables);
            var count = total.At(point);
            return dice.Pick(Row.AtMost(total, count), Row.AtMost(total, count + 1), Row.AtLeast(total, count), Row.Exactly(total, count));
        }

        var linear = new Affine([.. variables.Select(variable => (variable, dice.Signed(0.3, 3)))]);
        var isQuadratic = twin.Terms.Any() && dice.Chance(0.1);
        var body = isQuadratic ? new Sum(Affine.Zero, new Term(1, Shape.Square, linear)) : new Sum(linear);
        var level = body.At(point);
        var lower = Math.Round(level - dice.Number(0.05, 2), 2);
        var upper = Math.Round(level + dice.Number(0.05, 2), 2);
        var capped = new Row(body, Upper: upper);
        return isQuadratic ? capped : dice.Pick(capped, new Row(body, Lower: lower), new Row(body, lower, upper));
    }
}
