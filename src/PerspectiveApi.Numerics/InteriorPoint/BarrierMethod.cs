using System.Runtime.CompilerServices;

namespace PerspectiveApi.Numerics.InteriorPoint;

/// <summary>
/// A primal-dual interior-point method for a <see cref="NonlinearProgram"/> whose data are of order 1. It chooses the barrier weight by
/// Mehrotra's predictor and corrector while that makes progress, and otherwise holds the weight until its problem is solved. A filter of
/// (violation, barrier value) pairs judges the steps.
/// </summary>
internal sealed class BarrierMethod
{
    /// <summary>The error at which it stops, and the largest that still counts as converged when it can get no further.</summary>
    private const double Target = 1e-10;
    private const double Acceptable = 1e-7;

    private readonly NonlinearProgram program;
    private readonly Derivatives derivatives;
    private readonly BarrierIterate iterate;
    private readonly NewtonSystem newton;
    private readonly BarrierStep predictor;
    private readonly BarrierStep step;
    private readonly double[] origin;
    private readonly bool[] isCurved;
    private readonly List<(double Violation, double Barrier)> filter = [];
    private double largestViolation;

    public BarrierMethod(NonlinearProgram program)
    {
        this.program = program;
        (derivatives, iterate) = (new Derivatives(program), new BarrierIterate(program));
        newton = new NewtonSystem(iterate, derivatives);
        origin = new double[iterate.Values.Length];
        (predictor, step) = (new BarrierStep(origin.Length, program.Rows.Count), new BarrierStep(origin.Length, program.Rows.Count));
        isCurved = new bool[program.Rows.Count];
        foreach (var (row, _) in program.Elements.SelectMany(element => element.Uses).Where(use => use.Row != Element.Objective))
            isCurved[row] = true;
    }

    /// <summary>The multiplications in one iteration.</summary>
    public double IterationWork => derivatives.System.Work + 100.0 * (origin.Length + program.Elements.Count);

    public long Bytes => derivatives.System.Bytes;

    /// <param name="margin">How far inside its bounds the start is moved: about 1 when it is only a guess.</param>
    public ProgramSolution Solve(ReadOnlySpan<double> start, double margin, int iterationLimit, Func<bool> isStopped)
    {
        Begin(start, margin);
        var (best, bestError, sinceBest) = ((Point: Array.Empty<double>(), Duals: Array.Empty<double>()), double.PositiveInfinity, 0);
        var (status, iteration, weight, isAdaptive, reference, shortSteps) = (ProgramStatus.Stopped, 0, 1.0, true, double.PositiveInfinity, 0);
        double error;
        for (; ; iteration++, sinceBest++)
        {
            derivatives.WriteSlopes(iterate.Multipliers, newton.Slopes);
            var (primal, dual, gap) = Errors();
            var mean = iterate.PairCount == 0 ? 0 : gap / iterate.PairCount;
            error = Math.Max(Math.Max(primal, 0.1 * dual), 0.1 * gap / Math.Max(1, Math.Abs(derivatives.Cost)));
            if (error < bestError || iteration == 0)
                (best, bestError, sinceBest) = (Snapshot(), error, error < 0.9 * bestError ? 0 : sinceBest);
            if (Vectors.MaxMagnitude(iterate.Values.AsSpan(0, iterate.ColumnCount)) > 1e13)
                status = ProgramStatus.Diverged;
            if (bestError <= Target || (bestError <= Acceptable && sinceBest >= 4) || status == ProgramStatus.Diverged || sinceBest >= 60
                || shortSteps >= 8 || iteration >= iterationLimit || double.IsNaN(error) || isStopped() || !newton.TryFactor())
            {
                break;
            }

            var progress = Math.Max(Math.Max(primal, dual), mean);
            reference = progress < 0.99 * reference ? progress : reference;
            if (isAdaptive && sinceBest >= 8 && progress > reference)
                (isAdaptive, weight) = (false, Math.Max(mean, 1e-3 * Math.Min(progress, 1)));
            else if (!isAdaptive && Math.Max(primal, dual) <= 10 * weight && mean <= 10 * weight)
                (isAdaptive, weight, sinceBest) = (program.IsConvex, Math.Min(0.2 * weight, Math.Pow(weight, 1.5)), 0);
            if (isAdaptive)
                weight = Predict(mean, Math.Max(primal, dual));
            weight = Math.Max(weight, 0.05 * Target * Math.Max(1, Math.Abs(derivatives.Cost)) / Math.Max(iterate.PairCount, 1));
            var length = isAdaptive ? Advance(weight, predictor, backtracks: 2) : 0;
            length = length > 0 ? length : Advance(weight, null, backtracks: 25);
            if (newton.Error > 1e-4 || length == 0)
                newton.Shift = Math.Min(newton.Shift * 10, 1e-6);
            shortSteps = length == 0 ? shortSteps + 3 : length < 1e-3 ? shortSteps + 1 : 0;
        }

        status = bestError <= Acceptable ? ProgramStatus.Converged : status;
        best = status == ProgramStatus.Converged ? best : Snapshot();
        var isExact = error <= 1e-5 && !isStopped() && ActiveSetPolish.TryPolish(iterate, derivatives, newton.Slopes);
        if (isExact)
            (status, best) = (ProgramStatus.Converged, Snapshot());
        var bound = program.IsConvex ? new TangentBound(program, best.Point).Of(best.Duals) : double.NegativeInfinity;
        return new ProgramSolution(status, best.Point, best.Duals, bound, iteration, (iteration + 3) * IterationWork) { IsRough = !isExact };
    }

    private void Begin(ReadOnlySpan<double> start, double margin)
    {
        for (var column = 0; column < start.Length; column++)
            iterate.Place(column, start[column], margin);
        derivatives.Evaluate(iterate.Values);
        for (var row = 0; row < program.Rows.Count; row++)
            iterate.Place(start.Length + row, derivatives.Activities[row], margin);
        var size = Math.Clamp(derivatives.Gradient.Sum(Math.Abs) / Math.Max(derivatives.Gradient.Count(slope => slope != 0), 1), 1, 1e3);
        iterate.ResetDuals(size, 10 * size * margin);
        largestViolation = 1e4 * Math.Max(1, Violation());
        filter.Clear();
    }

    /// <summary>The largest relative residuals of the rows and of stationarity, and the sum of the complementary products.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private (double Primal, double Dual, double Gap) Errors()
    {
        var (primal, dual, columns) = (0.0, 0.0, iterate.ColumnCount);
        for (var row = 0; row < program.Rows.Count; row++)
        {
            var slack = iterate.Values[columns + row];
            primal = Math.Max(primal, Math.Abs(derivatives.Activities[row] - slack) / Math.Max(1, Math.Abs(slack)));
        }

        for (var i = 0; i < columns; i++)
            dual = Math.Max(dual, Math.Abs(newton.Slopes[i] - iterate.LowerDuals[i] + iterate.UpperDuals[i]) / Math.Max(1,
                iterate.LowerDuals[i] + iterate.UpperDuals[i]));
        var multipliers = program.Rows.Count == 0 ? 0 : Vectors.MaxMagnitude(iterate.Multipliers);
        return (primal, dual / Math.Max(1, Math.Min(1e-2 * multipliers, Vectors.MaxMagnitude(derivatives.Gradient))),
            iterate.Complementarity(step, 0, 0));
    }

    /// <summary>The weight that the pure Newton step suggests. It stays near the other errors, or the iterate would stick to its bounds.</summary>
    private double Predict(double mean, double residual)
    {
        filter.Clear();
        if (iterate.PairCount == 0)
            return 0;
        newton.Solve(0, null, predictor, 1e-6);
        var (primal, dual) = iterate.StepLengths(predictor, 1);
        var share = Math.Clamp(Math.Pow(iterate.Complementarity(predictor, primal, dual) / iterate.PairCount / mean, 3), 1e-3, 1);
        var reach = Math.Min(primal, dual);
        if (reach < 0.5) // The second-order term of a step that cannot be taken would only mislead.
            Vectors.AddScaled(2 * reach - 1, predictor.Values, predictor.Values);
        return Math.Max(share * mean, Math.Min(0.5 * mean, 1e-3 * residual));
    }

    /// <summary>Takes a step that the filter accepts, and returns its length; 0 when there is none.</summary>
    private double Advance(double weight, BarrierStep? correction, int backtracks)
    {
        var slope = newton.Solve(weight, correction, step, 1e-12);
        var (length, dual) = iterate.StepLengths(step, Math.Clamp(1 - weight, 0.99, 0.9995));
        var (violation, barrier) = (Violation(), derivatives.Cost + weight * iterate.Barrier());
        var noise = 1e-14 * (Math.Abs(barrier) + 1);
        iterate.Values.CopyTo(origin, 0);
        for (var attempt = 0; attempt <= backtracks && length > 0 && dual > 0; attempt++, length /= 2)
        {
            MoveTo(length, attempt == 0 ? 0.3 : 1);
            var (newViolation, newBarrier) = (Violation(), derivatives.Cost + weight * iterate.Barrier());
            var isDescent = slope < 0 && newBarrier <= barrier + 1e-8 * length * slope + noise;
            var isFeasibleEnough = violation < 1e-8 * largestViolation && slope < 0 && length * Math.Pow(-slope, 2.3) > Math.Pow(violation, 1.1);
            var improves = isFeasibleEnough ? isDescent : newViolation <= (1 - 1e-5) * violation || newBarrier <= barrier - 1e-8 * violation + noise;
            if (!improves || !(newViolation <= largestViolation) || !double.IsFinite(newBarrier)
                || filter.Exists(entry => newViolation >= entry.Violation && newBarrier >= entry.Barrier))
            {
                continue;
            }

            if (!isFeasibleEnough)
                filter.Add((Math.Max((1 - 1e-5) * violation, 1e-12), barrier + noise));
            iterate.MoveDuals(step, dual, weight);
            return length;
        }

        origin.CopyTo(iterate.Values, 0);
        derivatives.Evaluate(iterate.Values);
        filter.Clear();
        return 0;
    }

    /// <summary>
    /// Moves along the step. A curved row's slack follows the row itself, where that keeps this share of its distance to its sides.
    /// </summary>
    private void MoveTo(double length, double leastShare)
    {
        iterate.MoveValues(origin, step, length);
        derivatives.Evaluate(iterate.Values);
        for (int row = 0, i = iterate.ColumnCount; row < isCurved.Length; row++, i++)
        {
            var (activity, lower, upper) = (derivatives.Activities[row], iterate.Lower[i], iterate.Upper[i]);
            if (isCurved[row] && lower < upper
                && Math.Min(activity - lower, upper - activity) > leastShare * Math.Min(iterate.Values[i] - lower, upper - iterate.Values[i]))
                iterate.Values[i] = activity;
        }
    }

    private double Violation()
    {
        var sum = 0.0;
        for (var row = 0; row < program.Rows.Count; row++)
            sum += Math.Abs(derivatives.Activities[row] - iterate.Values[iterate.ColumnCount + row]);
        return sum;
    }

    private (double[] Point, double[] Duals) Snapshot() => (iterate.Values[..iterate.ColumnCount], Array.ConvertAll(iterate.Multipliers, y => -y));
}
