namespace PerspectiveApi.Solving.Tests.Verdicts;

/// <summary>A random expression in one or two variables, sometimes under a random row. The best point of a grid is a solution to beat.</summary>
internal static class ExpressionTrials
{
    /// <summary>Values that differ by less than this share are level, and a side between them would be met only by a hair.</summary>
    private const double LeastSpread = 1e-4;

    private const double LeastFloor = 0.1;

    public static Trial? Draw(Dice dice)
    {
        Variable[] variables = dice.Chance(0.5) ? [DrawVariable(dice, "x")] : [DrawVariable(dice, "x"), DrawVariable(dice, "w")];
        var trees = new RandomTrees(dice, variables);
        var grid = new Grid(variables);
        var objective = trees.Draw(dice.Whole(1, 3));
        if (dice.Chance(0.4))
            objective += dice.Signed(0.1, 2) * trees.Draw(dice.Whole(0, 2));
        var hasRow = dice.Chance(0.35);
        var rule = hasRow ? DrawRule(dice, trees.Draw(dice.Whole(1, 2)), grid) : null;
        var sizes = SortedValues(grid, point => Math.Abs(objective.Value(point)));
        if (sizes.Count == 0 || (hasRow && rule is null))
            return null;
        var sign = dice.Sign();
        double Cost(double[] point) => sign * objective.Value(point);
        var best = rule is { IsEquality: true }
            ? grid.Roots(rule.Excess).Select(Cost).Where(double.IsFinite).Append(double.PositiveInfinity).Min()
            : grid.Minimise(point => rule is null || rule.Excess(point) <= 0 ? Cost(point) : double.NaN);
        Reading Read(IReadOnlyDictionary<string, double> values)
        {
            double[] point = [.. variables.Select(variable => values[variable.Name])];
            var outside = variables.Select((variable, index) => variable.ViolationAt(point[index], point)).Max();
            return new Reading(Cost(point), Math.Max(outside, rule?.ViolationAt(point) ?? 0)) { IsWholeCost = true };
        }

        var answer = new Answer(best) { IsProved = false, Scale = sign, Floor = Math.Max(sizes[sizes.Count / 4], LeastFloor), Read = Read };
        var problem = new
        {
            variables = variables.Select(Write),
            objective = new { sense = sign > 0 ? "minimize" : "maximize", expression = objective.Text },
            constraints = rule is null ? null : new[] { new { expression = rule.Text } },
        };
        var kind = (variables.Length == 1 ? "one variable" : "two variables") + (rule is null ? "" : rule.IsEquality ? ", equality" : ", inequality");
        return new Trial(kind, Trial.ToJson(problem), answer);
    }

    private static Variable DrawVariable(Dice dice, string name)
    {
        if (dice.Chance(0.1))
        {
            var least = dice.Whole(-6, 3);
            return new Variable(name, least, least + dice.Whole(2, 20)) { IsInteger = true };
        }

        var unit = dice.Pick(0.1, 1, 1, 1, 10, 100);
        var lower = dice.Chance(0.2) ? 0 : dice.Number(-4, 3);
        var upper = lower + dice.Number(0.5, 6);
        return new Variable(name, Math.Round(unit * lower, 3), Math.Round(unit * upper, 3)) { IsSemi = lower > 0 && dice.Chance(0.25) };
    }

    private static object Write(Variable variable) => new
    {
        name = variable.Name,
        type = variable.IsInteger ? "integer" : variable.IsSemi ? "semicontinuous" : null,
        lower = variable.Lower,
        upper = variable.Upper,
    };

    /// <summary>The side lies among the body's values, or now and then beyond them all.</summary>
    private static Rule? DrawRule(Dice dice, Tree body, Grid grid)
    {
        var sign = dice.Sign();
        var values = SortedValues(grid, point => sign * body.Value(point));
        if (values.Count == 0)
            return null;
        var share = dice.Uniform(0.02, 0.8);
        var low = values[(int)(share * values.Count)];
        var high = values[(int)((share + 0.1) * values.Count)];
        var size = Math.Max(1, Math.Max(Math.Abs(low), Math.Abs(high)));
        if (high - low < LeastSpread * size)
            return null;
        var side = dice.Chance(0.9) ? low + dice.Uniform(0.2, 0.8) * (high - low) : values[0] - dice.Uniform(0.1, 1) * (high - values[0]);
        return new Rule(body, sign, Dice.ToDigits(sign * side, 7), IsEquality: dice.Chance(0.2), Math.Max(size, Math.Abs(side)));
    }

    private static List<double> SortedValues(Grid grid, Func<double[], double> function) =>
        [.. grid.Points.Select(function).Where(double.IsFinite).Order()];

    /// <param name="Sign">1 when the body is at most the side, and −1 when it is at least that.</param>
    private sealed record Rule(Tree Body, int Sign, double Side, bool IsEquality, double Size)
    {
        public string Text => $"{Body.Text} {(IsEquality ? "==" : Sign > 0 ? "<=" : ">=")} {Side}";

        public double Excess(double[] point) => Sign * (Body.Value(point) - Side);

        public double ViolationAt(double[] point) => (IsEquality ? Math.Abs(Excess(point)) : Excess(point)) / Size;
    }
}
