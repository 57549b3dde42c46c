namespace PerspectiveApi.Solving.Tests.Verdicts;

/// <summary>A best-subset regression whose columns have their own units, nearly coincide, or are years and timestamps.</summary>
internal sealed class RegressionTrial
{
    /// <summary>The share of its terms' sizes that a residual loses when it is summed in doubles.</summary>
    private const double ResidualRounding = 4e-16;

    /// <summary>A fit whose cost doubles cannot evaluate to this share is ill-posed.</summary>
    private const double LargestDoubt = 5e-5;

    private readonly Dice dice;
    private readonly int observations;
    private readonly List<double[]> columns = [];

    /// <summary>What the target may depend on, each with a spread near 1. For a near copy, that is how it differs from its original.</summary>
    private readonly List<double[]> signals = [];

    private readonly double[] targets;
    private readonly int features;
    private bool hasNearCopy;
    private bool hasOffset;

    private RegressionTrial(Dice dice)
    {
        this.dice = dice;
        features = dice.Whole(2, 7);
        observations = features + dice.Whole(4, 25);
        while (columns.Count < features)
            AddColumn();
        var causes = dice.Some(signals, dice.Whole(1, 3)).Select(signal => (Signal: signal, Effect: dice.Signed(0.2, 2))).ToList();
        var unit = dice.Magnitude(1e-3, 1e6);
        var level = dice.Pick(0, 3, 3, 100);
        var noise = dice.Magnitude(0.02, 1);
        double Target(int row) => level + causes.Sum(cause => cause.Effect * cause.Signal[row]) + noise * dice.Noise();
        targets = [.. Enumerable.Range(0, observations).Select(row => Dice.ToDigits(unit * Target(row), 7))];
    }

    private string Kind => hasNearCopy ? "regression, near copies" : hasOffset ? "regression, offsets" : "regression";

    public static Trial? Draw(Dice dice) => new RegressionTrial(dice).Solve();

    private static double SquaresAboutMean(double[] column)
    {
        var mean = column.Average();
        return column.Sum(value => (value - mean) * (value - mean));
    }

    private void AddColumn()
    {
        double[] signal = [.. Enumerable.Range(0, observations).Select(_ => dice.Noise())];
        signals.Add(signal);
        if (columns.Count > 0 && dice.Chance(0.25))
        {
            hasNearCopy = true;
            var factor = dice.Pick(1, 1, 1.609344, 0.3048, 1000);
            var difference = dice.PowerOfTen(-9, -3);
            columns.Add([.. dice.Pick(columns).Zip(signal, (value, wobble) => Dice.ToDigits(factor * value * (1 + difference * wobble), 13))]);
        }
        else if (dice.Chance(0.25))
        {
            // Years, a spreadsheet's days, seconds since 1970 over months or hours, and milliseconds.
            hasOffset = true;
            var (middle, spread) = dice.Pick((2010, 5), (45_000, 300), (1.7e9, 1e7), (1.7e9, 1e4), (1.7e12, 1e8));
            columns.Add([.. signal.Select(value => Math.Round(middle + spread * value))]);
        }
        else
        {
            var unit = dice.Magnitude(1e-4, 1e6);
            var mean = dice.Pick(0, 3, 10);
            columns.Add([.. signal.Select(value => Dice.ToDigits(unit * (mean + value), 5))]);
        }
    }

    private Trial? Solve()
    {
        var hasIntercept = dice.Chance(0.85);
        var variation = SquaresAboutMean(targets);
        int? maxFeatures = dice.Chance(0.8) ? dice.Whole(1, Math.Min(features, 4)) : null;
        double? penalty = maxFeatures is null || dice.Chance(0.1) ? Dice.ToDigits(variation * dice.Magnitude(1e-3, 0.1), 3) : null;
        var ridge = dice.Chance(0.25) ? dice.PowerOfTen(-6, 0) : 0;
        var standardize = ridge > 0 && dice.Chance(0.5);
        var x = Enumerable.Range(0, observations).Select(row => columns.ConvertAll(column => column[row])).ToList();
        var problem = new { type = "sparse-regression", x, y = targets, maxFeatures, penalty, ridge, standardize, intercept = hasIntercept };

        double SquaredLength(double[] column) => hasIntercept ? SquaresAboutMean(column) : column.Sum(value => value * value);
        double[] ridges = [.. columns.Select(column => ridge * (standardize ? SquaredLength(column) : 1))];
        columns.Add([.. targets.Select(_ => 1.0)]);
        var squares = new ExactLeastSquares(columns, targets, ridges);
        var (cost, coefficients) = Supports(maxFeatures ?? features)
            .Select(support => (support.Length, Fit: squares.Fit(hasIntercept ? [.. support, features] : support)))
            .Where(tried => tried.Fit is not null)
            .Select(tried => (Cost: tried.Fit!.Value.Cost + tried.Length * (penalty ?? 0), tried.Fit.Value.Coefficients))
            .MinBy(tried => tried.Cost);
        var doubt = RoundingAt(coefficients, cost);
        if (doubt > LargestDoubt * cost)
            return null;
        Reading Read(IReadOnlyDictionary<string, double> values)
        {
            double[] slopes = [.. Enumerable.Range(1, features).Select(feature => values[$"coefficient[{feature}]"])];
            double[] point = [.. slopes, hasIntercept ? values["intercept"] : 0];
            var count = slopes.Count(slope => slope != 0);
            var paid = squares.CostOf(point) + count * (penalty ?? 0);
            return new Reading(paid, Violation: count - (maxFeatures ?? features)) { Rounding = RoundingAt(point, cost) };
        }

        return new Trial(Kind, Trial.ToJson(problem), new Answer(cost) { Floor = cost, Doubt = doubt, Read = Read });
    }

    private IEnumerable<int[]> Supports(int largest) => Enumerable.Range(0, 1 << features)
        .Where(bits => int.PopCount(bits) <= largest)
        .Select(bits => Enumerable.Range(0, features).Where(feature => ((bits >> feature) & 1) == 1).ToArray());

    /// <summary>An error e in residuals r moves |r|² by about 2·|r|·|e|.</summary>
    private double RoundingAt(double[] coefficients, double cost)
    {
        double SizeOfFit(int row) => columns.Zip(coefficients, (column, coefficient) => Math.Abs(coefficient * column[row])).Sum();
        var sizes = targets.Select((target, row) => Math.Abs(target) + SizeOfFit(row));
        return 2 * Math.Sqrt(cost) * ResidualRounding * Math.Sqrt(sizes.Sum(size => size * size));
    }
}
