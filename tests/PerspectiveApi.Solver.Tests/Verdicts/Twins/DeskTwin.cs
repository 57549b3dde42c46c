namespace PerspectiveApi.Solving.Tests.Verdicts;

/// <summary>
/// A choice of a few holdings under a factor model, with the rules of a trading desk as a modelling language writes them: absolute values as two
/// rows, bands as pairs of rows, caps on the risk, costs of single variables, whole lots, and many limits of which few bind.
/// </summary>
internal sealed class DeskTwin
{
    /// <summary>More than the active set is given.</summary>
    private const int ManyLimits = 45;

    private readonly Dice dice;
    private readonly TwinBuilder builder = new();
    private readonly int[] held;
    private readonly int[] amounts;
    private readonly double budget;

    private DeskTwin(Dice dice)
    {
        this.dice = dice;
        var hasLots = dice.Chance(0.15);
        var count = hasLots ? 3 : dice.Whole(3, 5);
        var isLongShort = !hasLots && dice.Chance(0.3);
        held = [.. Enumerable.Range(0, count).Select(asset => builder.Add(Variable.Binary($"y{asset}"), dice.Chance(0.3) ? dice.Number(0, 0.4) : 0))];
        amounts = [.. held.Select((binary, asset) => builder.Add(DrawAmount($"x{asset}", binary, hasLots, isLongShort), dice.Number(-2, 0.5)))];
        budget = dice.Number(2, 4);
        builder.Rows.Add(Row.AtMost(Affine.Total(held), dice.Whole(2, 3)));
        if (hasLots || dice.Chance(0.4))
            AddPair(Affine.Total(amounts), budget - (hasLots ? 1.1 : dice.Pick(0, 0.3)), budget);
        else
            builder.Rows.Add(Row.Exactly(Affine.Total(amounts), budget));

        AddRisk();
        for (var kinks = dice.Pick(0, 0, 1, 1, count == 3 ? 2 : 1); kinks > 0; kinks--)
            AddTurnover();
        if (dice.Chance(0.35))
            AddBand();
        if (dice.Chance(0.45))
            AddOwnCosts();
        for (var limits = dice.Chance(0.4) ? ManyLimits : 0; limits > 0; limits--)
            builder.Rows.Add(Row.AtMost(DrawForm(), budget * dice.Number(dice.Chance(0.05) ? 0.2 : 0.8, 2)));
    }

    public static Twin Draw(Dice dice) => new DeskTwin(dice).builder.Build();

    private Variable DrawAmount(string name, int binary, bool isWhole, bool mayBeShort) => isWhole
        ? new Variable(name, dice.Whole(0, 1), 3) { IsInteger = true, Switch = binary }
        : new Variable(name, mayBeShort ? -dice.Number(0.5, 2) : dice.Pick(0, dice.Number(0.1, 0.8)), dice.Number(2, 4))
        {
            Switch = dice.Chance(0.9) ? binary : null,
        };

    private Affine DrawForm() => new([.. dice.Some(amounts, dice.Whole(2, amounts.Length)).Select(amount => (amount, dice.Signed(0.1, 1)))]);

    private void AddPair(Affine form, double lower, double upper) =>
        builder.Rows.AddRange(Row.AtMost(form, upper), Row.AtMost(form.Times(-1), -lower));

    /// <summary>The risk is in the cost, or under a cap, or both, each time about a centre of its own.</summary>
    private void AddRisk()
    {
        Affine[] risks =
        [
            .. Enumerable.Range(0, dice.Whole(1, 2)).Select(_ => new Affine([.. amounts.Select(amount => (amount, dice.Number(-0.3, 0.8)))])),
            .. amounts.Where(_ => dice.Chance(0.9)).Select(amount => Affine.Of(amount, dice.Number(0.2, 0.9))),
        ];
        Term[] About(double weight)
        {
            var centre = new double[builder.Variables.Count];
            foreach (var amount in dice.Chance(0.6) ? amounts : [])
                centre[amount] = dice.Number(0, 1);
            return Array.ConvertAll(risks, risk => new Term(weight, Shape.Square, risk with { Constant = -risk.At(centre) }));
        }

        var caps = dice.Pick(0, 0, 1, 1, 2);
        if (caps == 0 || dice.Chance(0.7))
            Array.ForEach(About(dice.Magnitude(0.03, 2)), builder.AddCost);
        for (; caps > 0; caps--)
            builder.Rows.Add(new Row(new Sum(Affine.Zero, About(1)), Upper: Math.Round(budget * budget * dice.Magnitude(0.12, 0.6), 2)));
    }

    /// <summary>A variable that is at least the size of a form, or that size itself.</summary>
    private Sum SizeOf(Affine form, bool isWrittenOut, double most = double.PositiveInfinity)
    {
        if (!isWrittenOut)
            return new Sum(Affine.Zero, new Term(1, Shape.Abs, form));
        var size = builder.Add(new Variable($"t{builder.Variables.Count}", dice.Pick(0, double.NegativeInfinity), most));
        builder.Rows.AddRange(Row.AtMost(form.Plus(Affine.Of(size, -1)), 0), Row.AtLeast(form.Plus(Affine.Of(size)), 0));
        return new Sum(Affine.Of(size));
    }

    private void AddTurnover()
    {
        var (isWrittenOut, isFromZero) = (dice.Chance(0.7), dice.Chance(0.3));
        var sizes = amounts.Select(amount => SizeOf(
            Affine.Of(amount, 1, isFromZero || dice.Chance(0.3) ? 0 : -dice.Number(-0.3, 1.8)), isWrittenOut,
            dice.Chance(0.2) ? dice.Number(0.8, 2.5) : double.PositiveInfinity)).ToList();
        var total = new Sum(sizes.Aggregate(Affine.Zero, (sum, size) => sum.Plus(size.Linear)), [.. sizes.SelectMany(size => size.Terms)]);
        if (dice.Chance(0.7))
            builder.Rows.Add(new Row(total, Upper: Math.Round(budget * dice.Uniform(0.7, 1.6), 2)));
        var price = dice.Pick(0, dice.Number(0.05, 1));
        builder.AddCost(total.Linear.Times(price));
        foreach (var term in price > 0 ? total.Terms : [])
            builder.AddCost(term with { Weight = price });
    }

    private void AddBand()
    {
        var (form, width) = (DrawForm() with { Constant = dice.Number(-0.5, 0.5) }, dice.Number(0.2, 1.5));
        if (dice.Chance(0.3))
            AddPair(form, -width, width);
        else if (dice.Chance(0.6))
            builder.Rows.Add(new Row(SizeOf(form, isWrittenOut: true), Upper: width));
        else
            builder.AddCost(SizeOf(form, isWrittenOut: true).Linear.Times(width));
    }

    /// <summary>The costs are in the objective, or under a cap, or both.</summary>
    private void AddOwnCosts()
    {
        Term[] costs = [.. amounts.Select(amount => dice.Chance(0.75)
            ? new Term(dice.Number(0.05, 1), Shape.Impact, Affine.Of(amount, 1, dice.Chance(0.4) ? 0 : -dice.Number(0, 1.8)))
            : new Term(dice.Number(0.05, 0.4), Shape.Exp, Affine.Of(amount, dice.Signed(0.2, 0.8))))];
        var isCapped = dice.Chance(0.3);
        if (isCapped)
            builder.Rows.Add(new Row(new Sum(Affine.Zero, costs), Upper: dice.Number(1, 3)));
        if (!isCapped || dice.Chance(0.6))
            Array.ForEach(costs, builder.AddCost);
    }
}
