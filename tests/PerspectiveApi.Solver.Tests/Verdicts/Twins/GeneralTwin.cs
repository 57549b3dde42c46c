namespace PerspectiveApi.Solving.Tests.Verdicts;

internal enum Curvature
{
    Linear,

    /// <summary>Squares in the cost, under linear rows.</summary>
    QuadraticCost,
    Quadratic,
    Convex,
    Nonconvex,
}

/// <summary>Draws a twin with a few variables of every type. Most rows hold at a point drawn beforehand, so that most twins are feasible.</summary>
internal sealed class GeneralTwin
{
    /// <summary>Added to numbers of two decimals, so that sums of the others do not meet them exactly.</summary>
    private const double OffTheGrid = 0.003;

    private static readonly Shape[] DefinedEverywhere = [Shape.Square, Shape.Exp, Shape.Abs, Shape.Norm, Shape.LogSumExp];
    private static readonly Shape[] ConvexShapes = [.. DefinedEverywhere, Shape.MinusLog, Shape.MinusRoot, Shape.Entropy];

    private readonly Dice dice;
    private readonly Curvature curvature;
    private readonly TwinBuilder builder = new();
    private readonly List<double> planted = [];
    private readonly List<int> binaries = [];
    private readonly List<int> integers = [];
    private readonly List<int> quantities = [];

    private GeneralTwin(Dice dice, Curvature curvature)
    {
        this.dice = dice;
        this.curvature = curvature;
    }

    private bool IsNonconvex => curvature == Curvature.Nonconvex;

    /// <param name="conditionalShare">Of the rows, those that a binary switches.</param>
    public static Twin Draw(Dice dice, Curvature curvature, bool hasIntegers, double conditionalShare)
    {
        var draw = new GeneralTwin(dice, curvature);
        if (hasIntegers)
            draw.AddIntegers();
        for (var count = dice.Whole(1, draw.IsNonconvex ? 3 : 5); count > 0; count--)
            draw.AddQuantity();
        draw.AddCost();
        for (var count = curvature == Curvature.Linear ? dice.Whole(2, 5) : dice.Whole(0, 3); count > 0; count--)
            draw.AddRow(isConditional: hasIntegers && dice.Chance(conditionalShare));
        if (draw.binaries.Count > 1 && dice.Chance(0.3))
            draw.AddCount();
        return draw.builder.Build() with { Pivot = draw.IsNonconvex ? draw.quantities[0] : null };
    }

    private int Add(Variable variable, double value)
    {
        planted.Add(value);
        return builder.Add(variable);
    }

    private void AddIntegers()
    {
        for (var count = dice.Whole(1, IsNonconvex ? 2 : 3); count > 0; count--)
            binaries.Add(Add(Variable.Binary($"y{binaries.Count}"), dice.Whole(0, 1)));
        integers.AddRange(binaries);
        if (IsNonconvex || dice.Chance(0.7))
            return;
        var lower = dice.Whole(-2, 2);
        var upper = lower + dice.Whole(2, 3);
        integers.Add(Add(new Variable("n", lower, upper) { IsInteger = true, IsSemi = lower > 1 }, dice.Whole(lower, upper)));
    }

    private void AddQuantity()
    {
        var hasSwitch = binaries.Count > 0 && dice.Chance(0.4);
        var isSemi = binaries.Count > 0 && !hasSwitch && dice.Chance(0.15);
        var lower = isSemi ? dice.Number(0.3, 2) : dice.Chance(0.35) ? 0 : dice.Number(-3, 2);
        var upper = Math.Round(lower + dice.Number(1, 6), 2);
        var value = dice.Number(lower + 0.2, upper - 0.2);
        var variable = new Variable($"x{quantities.Count}", lower, upper) { IsSemi = isSemi, Switch = hasSwitch ? dice.Pick(binaries) : null };
        var isPivot = IsNonconvex && quantities.Count == 0;
        if (!isPivot && dice.Chance(curvature == Curvature.Linear || hasSwitch ? 0.35 : 0.65))
        {
            var open = isSemi ? 0 : dice.Whole(0, 5);
            variable = variable with
            {
                Lower = open <= 1 ? lower : double.NegativeInfinity,
                Upper = open == 2 && upper != 0 ? upper : double.PositiveInfinity,
            };
        }

        quantities.Add(Add(variable, variable.Switch is { } binary && planted[binary] == 0 ? 0 : value));
    }

    private void AddCost()
    {
        // A sum of squares alone often has the optimum 0. Any other cost has a slope in every variable, so that its least value is reached.
        var isSquaresAlone = curvature is Curvature.QuadraticCost or Curvature.Quadratic && dice.Chance(0.15);
        builder.AddCost(Weigh(integers));
        if (!isSquaresAlone)
            builder.AddCost(Weigh(quantities) with { Constant = dice.Chance(0.2) ? dice.Signed(1, 5) : 0 });
        if (curvature == Curvature.Linear)
            return;
        for (var count = dice.Whole(1, 3); count > 0; count--)
            builder.AddCost(IsNonconvex ? NonconvexTerm() : ConvexTerm(ConvexShapes));
        foreach (var quantity in quantities)
        {
            // A nonconvex twin must be bounded, since its oracle could not tell.
            var chance = builder.Variables[quantity].IsBoxed ? 0.4 : IsNonconvex ? 1 : curvature == Curvature.Convex ? 0.55 : 0.8;
            if (dice.Chance(chance))
                builder.AddCost(new Term(dice.Number(0.25, 3), Shape.Square, Affine.Of(quantity, 1, dice.Chance(0.5) ? 0 : dice.Signed(0.5, 4))));
        }
    }

    private void AddRow(bool isConditional)
    {
        var isLinear = curvature <= Curvature.QuadraticCost || dice.Chance(0.4);
        var linear = Weigh(dice.Some(quantities, dice.Whole(isLinear ? 1 : 0, 4)).Concat(dice.Some(integers, dice.Chance(0.3) ? 1 : 0)));

        // Whether the domain of a term binds while its row is off is left open, so such a row has no term with a domain.
        var shapes = isConditional ? DefinedEverywhere : ConvexShapes;
        var terms = Enumerable.Range(0, isLinear ? 0 : dice.Whole(1, 2))
            .Select(_ => IsNonconvex && dice.Chance(0.6) ? NonconvexTerm() : ConvexTerm(shapes));
        var body = new Sum(linear, [.. terms]);
        var level = Math.Round(body.At([.. planted]), 2) + OffTheGrid;
        var margin = dice.Chance(0.92) ? dice.Number(0.1, 2) : dice.Number(-8, -1);
        var mayBeEquality = body.Terms.All(term => term.Shape >= Shape.Product) && linear.Entries.Length > 1 && quantities.Count > 1;
        var row = dice.Whole(0, 9) switch
        {
            <= 1 when mayBeEquality => new Row(body, level, level),
            2 when isLinear => new Row(body, level - dice.Number(0.1, 2), level + Math.Abs(margin)),
            <= 5 when isLinear => new Row(body, Lower: level - margin),
            _ => new Row(body, Upper: level + margin),
        };
        builder.Rows.Add(isConditional ? row with { When = (dice.Pick(binaries), dice.Chance(0.7) ? 1 : 0) } : row);
    }

    private void AddCount()
    {
        var count = binaries.Sum(binary => planted[binary]);
        var total = Affine.Total(binaries);
        builder.Rows.Add(dice.Pick(Row.AtMost(total, Math.Max(count, 1)), Row.AtLeast(total, count), Row.Exactly(total, count)));
    }

    private Affine Weigh(IEnumerable<int> variables) => new([.. variables.Select(variable => (variable, dice.Signed(0.3, 3)))]);

    private Affine Argument() =>
        Weigh(dice.Some(quantities, dice.Whole(1, 3)).Concat(dice.Some(integers, dice.Chance(0.1) ? 1 : 0))) with { Constant = dice.Number(-4, 4) };

    /// <summary>An argument with about this value at the planted point.</summary>
    private Affine ArgumentNear(double value, double steepness)
    {
        var slopes = Argument().Times(steepness) with { Constant = 0 };
        return slopes with { Constant = Math.Round(value - slopes.At([.. planted]), 2) + OffTheGrid };
    }

    private Term ConvexTerm(Shape[] shapes)
    {
        var shape = curvature == Curvature.Convex ? dice.Pick(shapes) : Shape.Square;
        var quantity = dice.Pick(quantities);
        Affine[] arguments = shape switch
        {
            Shape.Square or Shape.Abs => [Argument()],
            Shape.Exp => [ArgumentNear(dice.Number(-1, 1.5), 0.5)],
            Shape.Norm => [Argument(), dice.Chance(0.5) ? Argument() : new Affine([], dice.Number(0.3, 2))],
            Shape.LogSumExp => [ArgumentNear(dice.Number(-1, 2), 0.5), ArgumentNear(dice.Number(-1, 2), 0.5)],
            Shape.Entropy or Shape.MinusRoot when builder.Variables[quantity].Lower >= 0 && dice.Chance(0.5) => [Affine.Of(quantity)],
            _ => [ArgumentNear(dice.Number(0.5, 4), 1)],
        };
        return new Term(dice.Number(0.25, 3), shape, arguments);
    }

    /// <summary>With the first quantity fixed, it is constant or linear.</summary>
    private Term NonconvexTerm()
    {
        var pivot = Affine.Of(quantities[0], dice.Signed(0.5, 1.5), dice.Chance(0.4) ? 0 : dice.Number(-2, 2));
        var other = Affine.Of(dice.Pick(quantities), 1, dice.Chance(0.5) ? 0 : dice.Number(-2, 2));
        return dice.Whole(0, 4) switch
        {
            0 => new Term(-dice.Number(0.25, 2), Shape.Square, pivot),
            1 => new Term(dice.Signed(1, 3), Shape.Sine, pivot.Times(2)),
            2 => new Term(dice.Signed(0.05, 0.4), Shape.Cube, pivot),
            _ => new Term(dice.Signed(0.25, 1.5), Shape.Product, pivot, other),
        };
    }
}
