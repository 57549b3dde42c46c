namespace PerspectiveApi.Numerics.InteriorPoint;

/// <summary>
/// A line-search interior-point method for a <see cref="NonlinearProgram"/> that need not be convex, after Wächter and Biegler. It holds each
/// barrier weight until its problem is solved. The Newton matrix is given the inertia of a minimum, a filter of (violation, barrier value)
/// pairs judges each step, and a step that the rows' curvature spoils is corrected to second order before it is shortened.
/// </summary>
internal sealed class FilterMethod
{
    private const double Target = 1e-10;
    private const double Acceptable = 1e-7;
    private const int Corrections = 3;
    private const int Backtracks = 14;

    private readonly Derivatives derivatives;
    private readonly BarrierIterate iterate;
    private readonly NewtonSystem newton;
    private readonly BarrierStep step;
    private readonly BarrierStep corrected;
    private readonly double[] origin;
    private readonly double[] residuals;
    private readonly List<(double Violation, double Barrier)> filter = [];
    private double firstViolation;

    public FilterMethod(NonlinearProgram program)
    {
        (derivatives, iterate) = (new Derivatives(program), new BarrierIterate(program));
        newton = new NewtonSystem(iterate, derivatives) { Shift = 1e-8 };
        (origin, residuals) = (new double[iterate.Values.Length], new double[program.Rows.Count]);
        (step, corrected) = (new BarrierStep(origin.Length, residuals.Length), new BarrierStep(origin.Length, residuals.Length));
    }

    /// <summary>The multiplications in one iteration.</summary>
    public double IterationWork => derivatives.System.Work + 150.0 * origin.Length;

    public long Bytes => derivatives.System.Bytes;

    /// <summary>It gives up after this many iterations that do not reduce the violation.</summary>
    public int Patience { get; init; } = 30;

    /// <summary>The largest residual of a row at the point last returned.</summary>
    public double Infeasibility { get; private set; }

    /// <param name="margin">How far inside its bounds the start is moved. It is the first barrier weight too.</param>
    /// <returns>When it does not converge, the cheapest feasible point that it met, or else its last.</returns>
    public ProgramSolution Solve(ReadOnlySpan<double> start, double margin, int iterationLimit, Func<bool> isStopped)
    {
        var weight = Begin(start, margin);
        var (status, iteration, stalls, acceptable, error) = (ProgramStatus.Stopped, 0, 0, 0, double.PositiveInfinity);
        var (feasible, least, sinceLeast) = ((Point: (double[]?)null, Cost: double.PositiveInfinity), double.PositiveInfinity, 0);
        for (; ; iteration++)
        {
            derivatives.WriteSlopes(iterate.Multipliers, newton.Slopes);
            var (primal, dual) = Errors();
            var floor = 0.1 * Target * Math.Max(1, Math.Abs(derivatives.Cost)) / Math.Max(iterate.PairCount, 1);
            (Infeasibility, error) = (primal, Math.Max(Math.Max(primal, 0.1 * dual), Target * iterate.Complementarity(step, 0, 0)
                / Math.Max(iterate.PairCount, 1) / (10 * floor)));
            if (primal <= 10 * Target && derivatives.Cost < feasible.Cost)
                feasible = (iterate.Values[..start.Length], derivatives.Cost);
            (least, sinceLeast) = primal < 0.8 * least || primal < 1e-6 ? (primal, 0) : (least, sinceLeast + 1);
            acceptable = error <= Acceptable && primal <= 10 * Target ? acceptable + 1 : 0;
            status = error <= Target || acceptable >= 4 ? ProgramStatus.Converged
                : Vectors.MaxMagnitude(iterate.Values.AsSpan(0, start.Length)) > 1e13 ? ProgramStatus.Diverged : status;
            if (status != ProgramStatus.Stopped || stalls >= 5 || sinceLeast > Patience || iteration >= iterationLimit
                || double.IsNaN(error) || isStopped())
                break;
            if (weight > floor && Math.Max(primal, dual) <= 10 * weight && iterate.Complementarity(step, 0, 0) <= 10 * weight * iterate.PairCount)
            {
                (weight, least) = (Math.Max(floor, Math.Min(0.2 * weight, Math.Pow(weight, 1.5))), double.PositiveInfinity);
                filter.Clear();
            }

            if (!newton.TryFactor())
                break;
            var (length, halvings) = Advance(weight);
            newton.Damping = halvings >= 3 ? Math.Max(30 * newton.Damping, 1e-4) : halvings > 0 ? newton.Damping
                : newton.Damping > 1e-9 ? newton.Damping / 5 : 0;
            stalls = length == 0 ? stalls + 2 : length < 1e-4 ? stalls + 1 : 0;
        }

        var (point, duals) = (iterate.Values[..start.Length], Array.ConvertAll(iterate.Multipliers, y => -y));
        if (error <= 1e-4 && !isStopped() && ActiveSetPolish.TryPolish(iterate, derivatives, newton.Slopes))
            (status, point, duals, Infeasibility) =
                (ProgramStatus.Converged, iterate.Values[..start.Length], Array.ConvertAll(iterate.Multipliers, y => -y), 0);
        else if (status != ProgramStatus.Converged && feasible.Point is not null)
            (point, Infeasibility) = (feasible.Point, 0);
        return new ProgramSolution(status, point, duals, double.NegativeInfinity, iteration, (iteration + 3) * IterationWork);
    }

    private double Begin(ReadOnlySpan<double> start, double margin)
    {
        for (var column = 0; column < start.Length; column++)
            iterate.Place(column, start[column], margin);
        derivatives.Evaluate(iterate.Values);
        for (var row = 0; row < residuals.Length; row++)
            iterate.Place(start.Length + row, derivatives.Activities[row], margin);
        iterate.ResetDuals(1e4, margin);
        (firstViolation, newton.Damping) = (Math.Max(1, Violation()), 1e-4);
        return margin;
    }

    /// <summary>The largest relative residuals of the rows and of stationarity.</summary>
    private (double Primal, double Dual) Errors()
    {
        var (primal, dual, columns) = (0.0, 0.0, iterate.ColumnCount);
        for (var row = 0; row < residuals.Length; row++)
            primal = Math.Max(primal, Math.Abs(Residual(row)) / Math.Max(1, Math.Abs(iterate.Values[columns + row])));
        for (var i = 0; i < columns; i++)
        {
            var (below, above) = (iterate.LowerDuals[i], iterate.UpperDuals[i]);
            dual = Math.Max(dual, Math.Abs(newton.Slopes[i] - below + above) / Math.Max(1, below + above));
        }

        return (primal, dual / Math.Max(1, residuals.Length == 0 ? 0 : 1e-2 * Vectors.MaxMagnitude(iterate.Multipliers)));
    }

    /// <summary>Takes a step that the filter accepts. Its length is 0 when there is none.</summary>
    private (double Length, int Halvings) Advance(double weight)
    {
        var (slope, share) = (newton.Solve(weight, null, step, 1e-11), Math.Clamp(1 - weight, 0.99, 0.9999));
        var ((length, dual), correctedDual) = (iterate.StepLengths(step, share), 0.0);
        var (violation, barrier) = (Violation(), derivatives.Cost + weight * iterate.Barrier());
        iterate.Values.CopyTo(origin, 0);
        for (var row = 0; row < residuals.Length; row++)
            residuals[row] = Residual(row);
        bool IsAccepted(BarrierStep along, double distance)
        {
            iterate.MoveValues(origin, along, distance);
            derivatives.Evaluate(iterate.Values);
            var (newViolation, newBarrier, noise) = (Violation(), derivatives.Cost + weight * iterate.Barrier(), 1e-13 * (Math.Abs(barrier) + 1));
            var needsDescent = violation < 1e-4 * firstViolation && slope < 0 && length * Math.Pow(-slope, 2.3) > Math.Pow(violation, 1.1);
            var improves = needsDescent ? newBarrier <= barrier + 1e-8 * length * slope + noise
                : newViolation <= (1 - 1e-5) * violation || newBarrier <= barrier - 1e-8 * violation + noise;
            if (!improves || !(newViolation <= 100 * firstViolation) || !double.IsFinite(newBarrier)
                || filter.Exists(entry => newViolation >= entry.Violation && newBarrier >= entry.Barrier))
            {
                return false;
            }

            if (!needsDescent)
                filter.Add((Math.Max((1 - 1e-5) * violation, 1e-12), barrier + noise));
            iterate.MoveDuals(along, along == step ? dual : correctedDual, weight, distance);
            return true;
        }

        for (var halvings = 0; halvings <= Backtracks && length > 0; halvings++, length /= 2)
        {
            if (IsAccepted(step, length))
                return (length, halvings);

            // Solves again for the rows' residuals as they turned out, while that keeps reducing them.
            for (var (count, distance, before) = (0, length, double.PositiveInfinity); halvings == 0 && count < Corrections; count++)
            {
                if (Violation() is var reached && !(reached < 0.99 * before && reached >= violation))
                    break;
                for (var row = 0; row < residuals.Length; row++)
                    residuals[row] = distance * residuals[row] + Residual(row);
                origin.CopyTo(iterate.Values, 0);
                newton.Solve(weight, null, corrected, 1e-11, residuals);
                ((distance, correctedDual), before) = (iterate.StepLengths(corrected, share), reached);
                if (IsAccepted(corrected, distance))
                    return (distance, 0);
            }
        }

        origin.CopyTo(iterate.Values, 0);
        derivatives.Evaluate(iterate.Values);
        filter.Clear();
        return (0, Backtracks);
    }

    private double Residual(int row) => derivatives.Activities[row] - iterate.Values[iterate.ColumnCount + row];

    private double Violation()
    {
        var sum = 0.0;
        for (var row = 0; row < residuals.Length; row++)
            sum += Math.Abs(Residual(row));
        return sum;
    }
}
