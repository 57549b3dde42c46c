namespace PerspectiveApi.Solving.Tests.Oracle;

/// <summary>Solves a small model by trying every value of its switches and integers.</summary>
internal static class Enumeration
{
    /// <summary>The least cost: +∞ when infeasible, −∞ when unbounded.</summary>
    public static double Solve(RandomModel model) => Optima(model).Select(optimum => optimum.Cost).Append(double.PositiveInfinity).Min();

    /// <summary>The least cost and its point, for each value of the switches and integers.</summary>
    public static List<(double Cost, double[] Point)> Optima(RandomModel model)
    {
        var (count, quadratic, optima) = (model.Quantities.Length, Quadratic(model), new List<(double, double[])>());
        var (lower, upper) = (new double[model.Size], new double[model.Size]);
        void Visit(int j)
        {
            if (j == count)
            {
                optima.Add((Minimise(model, quadratic, lower, upper, out var point), point));
                return;
            }

            var quantity = model.Quantities[j];
            var isOn = quantity.Switch < 0 || lower[count + quantity.Switch] == 1;
            var choices = isOn && quantity.IsInteger ? (int)(quantity.Upper - quantity.Lower) + 1 : 1;
            for (var choice = 0; choice < choices; choice++)
            {
                (lower[j], upper[j]) = !isOn ? (0, 0) : quantity.IsInteger
                    ? (quantity.Lower + choice, quantity.Lower + choice) : (quantity.Lower, quantity.Upper);
                Visit(j + 1);
            }
        }

        for (var pattern = 0; pattern < 1 << model.Styles.Length; pattern++)
        {
            for (var block = 0; block < model.Styles.Length; block++)
                lower[count + block] = upper[count + block] = (pattern >> block) & 1;
            Visit(0);
        }

        return optima;
    }

    public static double[,] Quadratic(RandomModel model)
    {
        var quadratic = new double[model.Size, model.Size];
        for (var i = 0; i < model.Size; i++)
        {
            for (var j = 0; j < model.Size; j++)
                quadratic[i, j] = model.Factors.Sum(factor => factor[i] * factor[j]) + (i == j ? model.Squares[i] : 0);
        }

        return quadratic;
    }

    /// <summary>The least cost within a box whose switches are fixed, written as v = origin + Σ ±z with z ≥ 0.</summary>
    public static double Minimise(RandomModel model, double[,] quadratic, double[] lower, double[] upper) =>
        Minimise(model, quadratic, lower, upper, out _);

    private static double Minimise(RandomModel model, double[,] quadratic, double[] lower, double[] upper, out double[] point)
    {
        var origin = point = lower.Zip(upper, (low, high) => double.IsFinite(low) ? low : double.IsFinite(high) ? high : 0).ToArray();
        var moves = new List<(int Variable, int Sign)>();
        for (var j = 0; j < model.Size; j++)
        {
            if (origin[j] < upper[j])
                moves.Add((j, 1));
            if (origin[j] > lower[j])
                moves.Add((j, -1));
        }

        var rows = new List<(double[] Coefficients, double Least)>();
        foreach (var rule in model.Rules.Where(rule => rule.When is not var (block, value) || lower[model.Quantities.Length + block] == value))
        {
            var activity = rule.Coefficients.Zip(origin, (a, v) => a * v).Sum();
            foreach (var (sign, side) in new[] { (1, rule.Lower), (-1, rule.Upper) }.Where(pair => double.IsFinite(pair.Item2)))
                rows.Add(([.. moves.Select(move => sign * move.Sign * rule.Coefficients[move.Variable])], sign * (side - activity) - 1e-11));
        }

        foreach (var (k, (j, _)) in moves.Index().Where(pair => double.IsFinite(upper[pair.Item.Variable] - lower[pair.Item.Variable])))
            rows.Add(([.. moves.Select((_, other) => other == k ? -1.0 : 0)], lower[j] - upper[j]));

        double Product(int i, double[] values) => Enumerable.Range(0, model.Size).Sum(j => quadratic[i, j] * values[j]);
        var slopes = moves.Select(move => move.Sign * (model.Linear[move.Variable] + 2 * Product(move.Variable, origin))).ToArray();
        double Hessian(int a, int b) => 2 * moves[a].Sign * moves[b].Sign * quadratic[moves[a].Variable, moves[b].Variable];
        if (Lemke.Minimise(Hessian, slopes, rows) is not { } steps)
            return Lemke.Minimise((a, b) => a == b ? 1 : 0, new double[slopes.Length], rows) is null
                ? double.PositiveInfinity : double.NegativeInfinity;
        foreach (var (move, step) in moves.Zip(steps))
            origin[move.Variable] += move.Sign * step;
        return Enumerable.Range(0, model.Size).Sum(i => origin[i] * (model.Linear[i] + Product(i, origin)));
    }
}
