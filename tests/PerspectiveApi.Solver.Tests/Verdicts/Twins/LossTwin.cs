namespace PerspectiveApi.Solving.Tests.Verdicts;

/// <summary>A choice of a few features under logistic or Poisson losses, with or without a ridge, an intercept and a further row.</summary>
internal static class LossTwin
{
    public static Twin Draw(Dice dice)
    {
        var builder = new TwinBuilder();
        var (ridge, penalty, isPoisson) = (dice.Pick(0, 0.01, 0.3, 2), dice.Pick(0, 0, 0.5), dice.Chance(0.25));
        int[] chosen = [.. Enumerable.Range(0, dice.Whole(3, 5)).Select(feature => builder.Add(Variable.Binary($"y{feature}"), penalty))];
        Variable Coefficient(int binary) => ridge > 0 && dice.Chance(0.3) ? new Variable($"x{binary}") { Switch = binary }
            : new Variable($"x{binary}", dice.Pick(-3, -3, -0.5, 0.2), dice.Pick(0.6, 3)) { Switch = binary };
        int[] coefficients = [.. chosen.Select(binary => builder.Add(Coefficient(binary), square: ridge))];
        var intercept = dice.Chance(0.5) ? Affine.Of(builder.Add(new Variable("intercept"))) : Affine.Zero;
        builder.Rows.Add(Row.AtMost(Affine.Total(chosen), dice.Whole(1, 3)));
        if (dice.Chance(0.3))
            builder.Rows.Add(Row.AtLeast(Affine.Total(coefficients), dice.Number(-1, 2)));

        for (var observation = dice.Whole(20, 26); observation > 0; observation--)
        {
            var score = new Affine([.. coefficients.Select(coefficient => (coefficient, dice.Signed(0.05, 1)))]).Plus(intercept);
            var label = score.Entries[0].Weight + dice.Noise() > 0 ? 1 : -1;
            builder.AddCost(isPoisson ? new Term(1, Shape.Exp, score) : new Term(1, Shape.LogSumExp, score.Times(-label), Affine.Zero));
            builder.AddCost(score.Times(isPoisson ? -1 - label / 2.0 : 0));
        }

        return builder.Build();
    }
}
