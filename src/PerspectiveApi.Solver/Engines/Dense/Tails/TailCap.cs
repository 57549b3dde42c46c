using PerspectiveApi.Modeling.Rewriting;

namespace PerspectiveApi.Solving.Engines.Dense;

/// <summary>A row that says Unit·Excess ≥ Loss − level.</summary>
/// <param name="Loss">Affine, and without those two variables.</param>
/// <param name="Share">Its probability over that of the tail.</param>
/// <param name="Scale">What the row was divided by.</param>
/// <param name="Unit">The coefficient of the excess after that.</param>
internal sealed record Scenario(int Row, int Excess, Function Loss, double Share, double Scale, double Unit);

/// <summary>
/// A row that caps a tail loss, with the rows of its scenarios. The level and the excesses stand nowhere else, so together they say
/// <code>  Rest(x) + Σ θₛ·Lossₛ(x) ≤ 0   for all weights θ that sum to 1, with 0 ≤ θₛ ≤ Shareₛ.  </code>
/// </summary>
internal sealed record TailCap(int Row, int Level, Function Rest, List<Scenario> Scenarios)
{
    /// <summary>Fewer scenarios can stay as rows.</summary>
    private const int LeastScenarios = 50;

    /// <summary>The first such cap of a model; null when it has none.</summary>
    public static TailCap? Find(Model model)
    {
        var rows = model.Constraints;
        if (rows.Count <= LeastScenarios)
            return null;
        var uses = new int[model.Variables.Count];
        foreach (var variable in rows.Linear.Variables)
            uses[variable]++;
        foreach (var variable in model.CurvedVariables().Concat(model.Objective.Variables))
            uses[variable] = 0;
        bool IsOpen(int variable, double lower) =>
            model.Variables.IsPlain(variable) && model.Variables.RangeOf(variable) == new Interval(lower, double.PositiveInfinity);
        foreach (var level in Enumerable.Range(0, uses.Length).Where(level => uses[level] > LeastScenarios && IsOpen(level, double.NegativeInfinity)))
        {
            var own = Enumerable.Range(0, rows.Count).Where(row => rows.Linear.VariablesOf(row).Contains(level)).ToList();
            var excesses = own.ConvertAll(
                row => rows.Linear.VariablesOf(row).ToArray().Where(other => uses[other] == 2 && IsOpen(other, 0)).ToList());
            if (own.TrueForAll(row => rows.IsPlain(row) && double.IsFinite(rows.Lower[row]) != double.IsFinite(rows.Upper[row]))
                && TryRead(model, level, own, excesses) is { } cap)
            {
                return cap;
            }
        }

        return null;
    }

    /// <summary>The cap for these weights, as a function that may not pass 0.</summary>
    public Function Cut(double[] weights, int variableCount)
    {
        var (sum, constant) = (new double[variableCount], 0.0);
        foreach (var (function, weight) in Scenarios.Select(scenario => scenario.Loss).Zip(weights).Append((Rest, 1)).Where(term => term.Item2 > 0))
        {
            constant += weight * function.Constant;
            for (var term = 0; term < function.Variables.Length; term++)
                sum[function.Variables[term]] += weight * function.Coefficients[term];
        }

        int[] variables = [.. Enumerable.Range(0, variableCount).Where(variable => sum[variable] != 0)];
        return new Function(constant, [.. variables], [.. variables.Select(variable => sum[variable])], [], []);
    }

    /// <summary>The weights of the worst scenarios at a point. It also gives the level and the excesses their best values there.</summary>
    public double[] WorstAt(double[] values)
    {
        var losses = Scenarios.ConvertAll(scenario => scenario.Loss.Evaluate(values).Value);
        var weights = new double[losses.Count];
        values[Level] = losses[Fill(weights, Enumerable.Range(0, losses.Count).OrderByDescending(index => losses[index]))];
        foreach (var (scenario, loss) in Scenarios.Zip(losses))
            values[scenario.Excess] = Math.Max(loss - values[Level], 0) / scenario.Unit;
        return weights;
    }

    /// <summary>The weights in which the duals of an optimum combine the scenarios; null when the cap has no price there.</summary>
    public double[]? WeightsOf(Func<int, double> dualOf)
    {
        double[] prices = [.. Scenarios.Select(scenario => Math.Abs(dualOf(scenario.Row) * scenario.Scale))];
        if (dualOf(Row) == 0 || prices.Sum() is not (> 0 and var total))
            return null;
        double[] weights = [.. Scenarios.Zip(prices, (scenario, price) => Math.Min(price / total, scenario.Share))];
        Fill(weights, Enumerable.Range(0, weights.Length).OrderByDescending(index => prices[index]));
        return weights;
    }

    /// <param name="own">The rows that hold the level.</param>
    /// <param name="excesses">For each, its variables that could be an excess.</param>
    private static TailCap? TryRead(Model model, int level, List<int> own, List<List<int>> excesses)
    {
        var rows = model.Constraints;
        var position = excesses.FindIndex(candidates => candidates.Count >= own.Count - 1);
        if (position < 0)
            return null;

        // A row as a function that may not pass 0, over the size of the level's coefficient.
        (Function Others, Dictionary<int, double> Taken, double Scale) Read(int row, ICollection<int> taken)
        {
            var size = Math.Abs(rows.Linear.TermsOf(row).First(term => term.Variable == level).Coefficient);
            var (scale, side) = double.IsFinite(rows.Upper[row]) ? (size, rows.Upper[row]) : (-size, rows.Lower[row]);
            var (rest, coefficients) = (new FunctionBuilder().AddConstant(-side / scale), new Dictionary<int, double>());
            foreach (var (variable, coefficient) in rows.Linear.TermsOf(row))
            {
                if (variable == level || taken.Contains(variable))
                    coefficients[variable] = coefficient / scale;
                else
                    rest.AddLinear(variable, coefficient / scale);
            }

            return (rest.Build(), coefficients, scale);
        }

        var cap = Read(own[position], excesses[position].ToHashSet());
        List<Scenario> scenarios = [];
        foreach (var (row, candidates) in own.Zip(excesses).Where(entry => entry.First != own[position]))
        {
            if (candidates.FindAll(cap.Taken.ContainsKey) is not [var excess])
                return null;
            var (loss, taken, scale) = Read(row, [excess]);
            if (!(taken[level] < 0 && taken[excess] < 0 && cap.Taken[excess] > 0))
                return null;
            scenarios.Add(new Scenario(row, excess, loss, cap.Taken[excess] / -taken[excess], scale, -taken[excess]));
        }

        return cap.Taken[level] > 0 && cap.Taken.Count == scenarios.Count + 1 && scenarios.Sum(scenario => scenario.Share) > 1
            ? new TailCap(own[position], level, cap.Others, scenarios) : null;
    }

    /// <summary>Raises weights to their shares, in this order, until they sum to 1. Returns the last that it came to.</summary>
    private int Fill(double[] weights, IEnumerable<int> order)
    {
        var (left, last) = (1 - weights.Sum(), 0);
        foreach (var index in order.TakeWhile(_ => left > 0))
        {
            var added = Math.Min(Scenarios[index].Share - weights[index], left);
            weights[last = index] += added;
            left -= added;
        }

        return last;
    }
}
