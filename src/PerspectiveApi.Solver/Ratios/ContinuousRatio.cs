using PerspectiveApi.Modeling;

namespace PerspectiveApi.Solving.Ratios;

/// <param name="Values">Empty when there is no optimum to give.</param>
/// <param name="Cost">With the ratio's offset, as is <paramref name="Bound"/>.</param>
/// <param name="Level">The λ of the last subproblem.</param>
/// <param name="Duals">Of the user's objective and rows.</param>
internal sealed record ContinuousOptimum(
    double[] Values, double Cost, double Bound, double Level = 0, double Denominator = 0, Dictionary<string, double>? Duals = null);

/// <summary>
/// The exact optimum of a ratio where no integer is free: over the perspective relaxation, or with the integers fixed. At the optimum
/// the subproblem has the ratio's gradient times a positive number, so its duals are the ratio's times that number.
/// </summary>
/// <param name="isRelaxed">If not, every integer of the form must be fixed.</param>
internal sealed class ContinuousRatio(RatioForm form, Subproblems solves, Budget budget, bool isRelaxed)
{
    private const int MostSteps = 40;
    private const double Precision = 1e-7;

    /// <summary>Told each λ of a root's subproblems, with their bound.</summary>
    public Action<double, double>? Observer { get; init; }

    /// <param name="start">A solution, if one is known.</param>
    /// <returns>Null when a subproblem failed, or the ratio has no optimum.</returns>
    public ContinuousOptimum? Solve(Search.Solution? start) => form.IsRoot ? SolveRoot(start!.Values) : SolveQuotient(start?.Cost - form.Offset ?? 0);

    private Findings Minimise(Model model, double size) => isRelaxed ? solves.Relax(model, budget) : solves.Complete(model, Precision * size, budget);

    /// <summary>Newton's method on min F − λ·D = 0.</summary>
    private ContinuousOptimum? SolveQuotient(double level)
    {
        // The perspective of a curved denominator can be read only from a variable that stands for it.
        var used = isRelaxed && !form.Denominator.IsLinear ? form.WithVariableDenominator() : form;
        var (bound, denominator) = (double.NegativeInfinity, form.Range.Lower);
        for (var step = 0; step < MostSteps; step++)
        {
            level = form.Levels.Clamp(level);
            var found = Minimise(used.Minimising(1, -level), Math.Abs(level) * denominator);
            if (found.Bound == double.PositiveInfinity)
                return new ContinuousOptimum([], found.Bound, found.Bound);
            if (found.Solution is not { } point || !((denominator = used.Denominator.Evaluate(point.Values).Value) > 0))
                return null;
            bound = Math.Max(bound, form.Offset + level + Math.Min(found.Bound, 0) / form.Range.Lower);
            var next = level + point.Cost / denominator;
            if (Math.Abs(point.Cost) <= Precision * Math.Max(Math.Abs(level) * denominator, 1e-3 * used.Numerator.Evaluate(point.Values).LargestTerm))
                return new ContinuousOptimum(point.Values, form.Offset + next, bound, level, denominator, DualsOf(found, 1 / denominator));
            if (form.Levels.Clamp(next) == level || (step > 0 && next >= level && found.Unresolved > 0))
                return new ContinuousOptimum([], double.PositiveInfinity, bound);
            level = next;
        }

        return null;
    }

    /// <summary>The secant method on λ·r − 2v = 0, where r and v minimise v − λ·r. It is linear in λ while the same bounds are active.</summary>
    private ContinuousOptimum? SolveRoot(double[] start)
    {
        var variance = form.Denominator.Evaluate(start).Value;
        var slope = -2 * variance / form.Numerator.Evaluate(start).Value;
        var (bracket, previous) = (Interval.Nonnegative, (Slope: double.NaN, Excess: double.NaN));
        for (var step = 0; step < MostSteps; step++)
        {
            var found = Minimise(form.Minimising(slope, 1), variance);
            if (found.Solution is not { } point)
                return null;
            Observer?.Invoke(slope, found.Bound);
            var gain = -form.Numerator.Evaluate(point.Values).Value;
            variance = point.Cost + slope * gain;
            var excess = slope * gain - 2 * variance;
            if (variance > 0 && Math.Abs(excess) <= Precision * variance)
            {
                var (cost, factor) = (form.Offset - gain / Math.Sqrt(variance), gain / (2 * Math.Pow(variance, 1.5)));
                var duals = DualsOf(found, factor);
                if (form.Defined is { } defined)
                    duals?.Add(defined.Row, Sign * factor / defined.Coefficient);

                // The ratio is pseudoconcave, so this stationary point is its optimum, up to the subproblem's own error.
                return new ContinuousOptimum(point.Values, cost, cost - factor * Math.Max(point.Cost - found.Bound, 0), slope, variance, duals);
            }

            bracket = excess < 0 ? bracket with { Lower = slope } : bracket with { Upper = slope };
            var secant = slope - excess * (slope - previous.Slope) / (excess - previous.Excess);
            previous = (slope, excess);
            slope = new[] { secant, 2 * variance / gain, bracket.IsBounded ? (bracket.Lower + bracket.Upper) / 2 : 4 * slope }
                .FirstOrDefault(next => next > bracket.Lower && next < bracket.Upper, slope);
        }

        return null;
    }

    private int Sign => solves.Run.Model.Sense == Sense.Maximize ? -1 : 1;

    private Dictionary<string, double>? DualsOf(Findings found, double factor) =>
        (isRelaxed ? found.RelaxationDuals : found.FixedDuals)?.ToDictionary(dual => dual.Key, dual => Sign * factor * dual.Value + 0.0);
}
