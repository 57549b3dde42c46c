using PerspectiveApi.Numerics;

namespace PerspectiveApi.Solving.Engines.Separable;

/// <summary>
/// Maximises the Lagrangian over multipliers μ ≥ 0 by cutting planes, within a box around the best μ so far. The mixture of the points that
/// keeps the rows is a solution of the relaxation, so its cost says how far the bound can still rise. Where the points move linearly with μ,
/// the same mixture of their multipliers is the optimum: that secant step is taken for as long as it does well. Planes are slow in
/// many dimensions, so where several rows bind, quasi-Newton steps come first.
/// </summary>
/// <param name="costSize">The sum of the sizes of the cost's terms. A row that is passed by 1% is first priced at about 1% of that.</param>
/// <param name="tolerance">How far the bound may stay below the relaxation's value.</param>
internal sealed class MultiplierSearch(InnerOptimum first, double costSize, double tolerance)
{
    /// <summary>The least share of its size by which a row is taken to be missed, for the first radius.</summary>
    private const double LeastMiss = 1e-3;

    private const double Growth = 3;
    private const double Shrinkage = 0.7;
    private const int MostWidenings = 60;

    /// <summary>A secant step does well when it leaves no more than this share of the gap.</summary>
    private const double GoodShare = 0.3;

    /// <summary>Two bounds that differ by less than this share of the cost are the same.</summary>
    private const double Noise = 1e-13;

    /// <summary>With so many rows that bind, quasi-Newton steps are taken.</summary>
    private const int SeveralRows = 3;

    /// <summary>After so many steps in a row that gain nothing, planes take over. Twice as many end a search that has a tolerance.</summary>
    private const int MostFailures = 4;

    /// <summary>Quasi-Newton steps meet a tolerance once they promise less than this share of it, after so many steps.</summary>
    private const double PromisedShare = 0.1;
    private const int LeastSteps = 2;

    private readonly RowCurvature curvature = new(first.Multipliers.Length);
    private readonly List<InnerOptimum> points = [first];
    private readonly double[] radii = new double[first.Multipliers.Length];
    private double[] weights = [1];
    private bool wasSecant;
    private int failures;
    private long ownWork;

    public InnerOptimum Best { get; private set; } = first;

    /// <summary>The cost of the mixture less the best bound; infinite while no mixture keeps the rows.</summary>
    public double Gap { get; private set; } = double.PositiveInfinity;

    public IEnumerable<(InnerOptimum Point, double Weight)> Mixed => points.Zip(weights).Where(pair => pair.Second > 0);

    /// <summary>Whether the bound is taken to be within the tolerance, although the mixture may pass some rows by a little.</summary>
    public bool IsNear { get; private set; }

    public long Work => ownWork + curvature.Work;

    private int RowCount => radii.Length;

    public void Add(InnerOptimum point)
    {
        var isBetter = point.Bound >= Best.Bound - Noise * costSize;
        for (var row = 0; row < RowCount; row++)
        {
            var step = point.Multipliers[row] - Best.Multipliers[row];
            var hasOvershot = step * point.Excesses[row] < 0;
            if (isBetter && Math.Abs(step) > Shrinkage * radii[row])
                radii[row] *= hasOvershot ? 1 / Shrinkage : Growth;
            else if (hasOvershot && !isBetter)
                radii[row] *= Shrinkage;
        }

        curvature.Learn(
            [.. point.Multipliers.Zip(Best.Multipliers, (to, from) => to - from)], [.. Best.Excesses.Zip(point.Excesses, (from, to) => from - to)]);
        var hasGained = point.Bound > Best.Bound + Math.Max(Noise * costSize, PromisedShare * tolerance);
        failures = hasGained || (isBetter && point.Miss < Best.Miss / 2) ? 0 : failures + 1;
        Best = isBetter ? point : Best;
        if (points.Count > 4 + 4 * Best.Multipliers.Count(multiplier => multiplier > 0)
            && Enumerable.Range(0, points.Count).FirstOrDefault(old => weights[old] == 0 && points[old] != Best, -1) is >= 0 and var unused)
        {
            points.RemoveAt(unused);
            weights = [.. weights[..unused], .. weights[(unused + 1)..]];
        }

        points.Add(point);
        weights = [.. weights, 0];
    }

    /// <summary>The multipliers to try next; null once the gap is within the tolerance, or nothing is left to try.</summary>
    public double[]? Next()
    {
        var (lastGap, least) = (Gap, Math.Max(tolerance, Noise * costSize));
        var rows = RowsInPlay([Best]);
        IsNear = tolerance != Pricer.Exact && rows.Length >= SeveralRows && failures >= 2 * MostFailures;
        if (failures < MostFailures && rows.Length >= SeveralRows)
        {
            var (lower, upper) = (Array.ConvertAll(rows, row => -Descent(row)), Array.ConvertAll(rows, row => radii[row]));
            var (steps, gain) = curvature.FindStep(rows, Best.Excesses, lower, upper);
            var isHeldBack = Array.Exists(rows, row => Math.Abs(steps[row]) == radii[row]);
            if (gain > 0 && (gain > PromisedShare * tolerance || isHeldBack || curvature.Updates < LeastSteps))
                return Moved(steps);
            IsNear = tolerance != Pricer.Exact;
        }

        for (var widening = 0; widening < MostWidenings; widening++)
        {
            var (steps, gain, excesses) = Mix();
            if (Gap <= least || IsNear)
                return tolerance == Pricer.Exact && !wasSecant && Mixed.Count() > 1 ? Secant(excesses) : null;
            if (double.IsFinite(Gap) && gain >= Gap / 2 && (!wasSecant || Gap <= GoodShare * lastGap))
                return Secant(excesses);
            if (gain > least)
                return Moved(steps);

            // The box holds no better multipliers, so the sides that the step has reached move out.
            for (var row = 0; row < RowCount; row++)
                radii[row] *= Math.Abs(steps[row]) == radii[row] ? Growth : 1;
        }

        return null;
    }

    /// <summary>Brings the mixture and its gap up to date, for a search that ends early.</summary>
    public void Stop() => Mix();

    /// <summary>The rows that have a price, or that one of these points passes. Each gets its first radius and curvature.</summary>
    private int[] RowsInPlay(List<InnerOptimum> some)
    {
        int[] rows = [.. Enumerable.Range(0, RowCount).Where(row => Best.Multipliers[row] > 0 || some.Exists(point => point.Excesses[row] > 0))];
        foreach (var row in rows.Where(row => radii[row] == 0))
        {
            var size = some.Max(point => point.Sizes[row]) is > 0 and var largest ? largest / 2 : 1;
            radii[row] = costSize / size * Math.Max(Math.Abs(some[^1].Excesses[row]) / size, LeastMiss);
            curvature.Include(row, size * size / costSize);
        }

        return rows;
    }

    /// <summary>How far a multiplier may fall in one step.</summary>
    private double Descent(int row) => Math.Min(radii[row], Best.Multipliers[row]);

    private double[] Moved(double[] steps)
    {
        wasSecant = false;
        return [.. Best.Multipliers.Zip(steps, (multiplier, step) => Math.Max(multiplier + step, 0))];
    }

    /// <summary>Writes the weights and the gap. Returns the best step within the box, what it can gain, and the mixture's excesses.</summary>
    private (double[] Steps, double Gain, double[] Excesses) Mix()
    {
        var centre = Best.Multipliers;
        var rows = RowsInPlay(points);
        double[] costs = [.. points.Select(point => point.PlaneAt(centre) - Best.Bound)];
        var mixture = new Mixture(costs, [.. points.Select(point => Array.ConvertAll(rows, row => point.Excesses[row]))],
            Array.ConvertAll(rows, Descent), Array.ConvertAll(rows, row => radii[row]));
        weights = mixture.Weights;
        ownWork += mixture.Work + 100L * points.Count * (rows.Length + 10);

        var (steps, excesses) = (new double[RowCount], new double[RowCount]);
        var gain = Gap = Vectors.Dot(weights, costs);
        foreach (var (place, row) in rows.Index())
        {
            var (excess, size) = (0.0, 0.0);
            for (var point = 0; point < weights.Length; point++)
            {
                excess += weights[point] * points[point].Excesses[row];
                size += weights[point] * points[point].Sizes[row];
            }

            steps[row] = mixture.Steps[place];
            excesses[row] = Math.Abs(excess) <= ExtraRow.Tolerance * size ? 0 : excess;
            gain += steps[row] * excesses[row];
            Gap += excesses[row] > 0 ? double.PositiveInfinity : -centre[row] * excesses[row];
        }

        return (steps, gain, excesses);
    }

    /// <summary>A row in which the mixture leaves room has no price.</summary>
    private double[] Secant(double[] excesses)
    {
        wasSecant = true;
        return [.. excesses.Select((excess, row) => excess < 0 ? 0 : Mixed.Sum(mixed => mixed.Weight * mixed.Point.Multipliers[row]))];
    }
}
