using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using PerspectiveApi.Numerics;

namespace PerspectiveApi.Solving.Engines.Dense;

/// <summary>
/// Newton's step for the prices: the point x̄ at which x'Rx is replaced by its tangent, and the multipliers λ. With C the directions, it solves
/// <code>
///   x⁺ = x − C·C'·(2θ·R·(x⁺ − x̄) + A'·Δλ),     A·(x⁺ − x) + residuals = damping·Δλ
/// </code>
/// over the rows A that bind, and no multiplier may pass 0. Then x̄ moves towards x⁺. A subclass holds x̄, and removes x⁺ from the system.
/// </summary>
internal abstract class PriceStep(Iterate iterate, BindingRows binding, Directions directions, PriceMove move)
{
    /// <summary>The share by which the diagonal is raised against rounding, and its growth when that was not enough.</summary>
    private const double FirstPadding = 1e-14;
    private const double PaddingGrowth = 1e3;

    /// <summary>After so many multipliers have been stopped at 0, the step ends at the next.</summary>
    private const int MostStops = 64;

    /// <summary>More multipliers than this are stopped all at once, by solving afresh, and that so many times at most.</summary>
    private const int ManyStops = 12;
    private const int MostSweeps = 6;

    /// <summary>The entry of the diagonal that holds an unknown in place.</summary>
    private const double Pin = 1e60;

    private readonly List<int> pinned = [];
    private readonly List<(int Place, double[] Response)> stops = [];
    private readonly List<double[]> buffers = [];
    private double[] gradient = [];
    private double[] target = [];
    private double[] reached = [];

    /// <summary>x̄'Rx̄.</summary>
    public double Curved { get; protected set; }

    /// <summary>(x − x̄)'R(x − x̄), at the point last measured.</summary>
    public double Mismatch { get; protected set; }

    /// <summary>With s = x⁺ − x̄: x̄'Rs and s'Rs.</summary>
    public (double Cross, double Square) Shift { get; protected set; }

    /// <summary>Multiplications so far, roughly.</summary>
    public long Work { get; protected set; }

    protected Iterate Iterate => iterate;

    protected BindingRows Binding => binding;

    protected Directions Directions => directions;

    protected ArrowSystem System { get; } = new();

    /// <summary>By row: its place among the unknowns, or −1. The rows that bind come first.</summary>
    protected int[] Places { get; } = [.. iterate.Multipliers.Select(_ => -1)];

    /// <summary>R·s.</summary>
    protected double[] RemainderMove { get; } = new double[iterate.Remainder.Length];

    /// <summary>The unknowns beside the rows.</summary>
    protected abstract int OwnUnknowns { get; }

    /// <summary>How many directions a rough Hessian has at most.</summary>
    protected virtual int RoughDirections => int.MaxValue;

    /// <summary>Takes x̄ from the iterate.</summary>
    public abstract void Start();

    /// <summary>Computes Rx̄ and <see cref="Curved"/> afresh.</summary>
    public abstract void Refresh();

    /// <summary>The tangent point at the last <see cref="Refresh"/>, in the columns or in the factors.</summary>
    public abstract ReadOnlySpan<double> Tangent { get; }

    /// <summary>Compares x̄ with the iterate's point, whose columns that are not 0 are listed.</summary>
    public abstract void Measure(ReadOnlySpan<int> support);

    /// <summary>Writes the step into the move. False when the system cannot be solved.</summary>
    /// <param name="isFar">Whether the prices are so far from their optimum that a rough Hessian does as well.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool TryPlan(double damping, bool isFar)
    {
        directions.Find();
        directions.Thin(isFar ? RoughDirections : int.MaxValue);
        binding.ThinShortRows(directions);
        var rows = binding.Rows;
        var order = rows.Length + OwnUnknowns;
        if (target.Length < order)
        {
            (gradient, target, reached) = (new double[2 * order], new double[2 * order], new double[2 * order]);
            buffers.Clear();
        }

        for (var place = 0; place < rows.Length; place++)
            Places[rows[place]] = place;
        var isSolved = TryFind(order, damping, MostSweeps) || (pinned.Count > 0 && TryFind(order, damping, sweeps: 0));
        if (isSolved)
            WriteMove(order);
        foreach (var row in rows)
            Places[row] = -1;
        return isSolved;
    }

    /// <summary>Moves x̄ by a share of s.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Take(double share)
    {
        Vectors.AddScaled(share, RemainderMove.AsSpan(0, iterate.Problem.ColumnCount), iterate.Remainder);
        Curved += share * (2 * Shift.Cross + share * Shift.Square);
        MoveTangentPoint(share);
    }

    /// <summary>Fills the system, and completes its right side, which holds the rows' residuals.</summary>
    protected abstract bool TryAssemble(Span<double> rightSide);

    /// <summary>Finds s, R·s and <see cref="Shift"/> from the solution.</summary>
    protected abstract void FindShift(ReadOnlySpan<double> solution);

    protected abstract void MoveTangentPoint(double share);

    /// <summary>False when the system cannot be solved, or when stopping many multipliers at once has left no ascent.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool TryFind(int order, double damping, int sweeps)
    {
        var rows = binding.Rows;
        pinned.Clear();
        for (var sweep = 0; ; sweep++)
        {
            if (!TrySolve(order, damping))
                return false;
            var before = pinned.Count;
            for (var place = 0; sweep < sweeps && place < rows.Length; place++)
            {
                if (binding.Signs[rows[place]] * (target[place] - binding.Stops[rows[place]]) < 0)
                    pinned.Add(place);
            }

            if (pinned.Count - before > ManyStops)
                continue;
            CollectionsMarshal.SetCount(pinned, before);
            KeepSigns(order);
            var rise = Vectors.Dot(gradient.AsSpan(0, order), reached);
            return double.IsFinite(rise) && (pinned.Count == 0 || rise > 0);
        }
    }

    /// <summary>Solves into the target, with the pinned multipliers going to 0.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool TrySolve(int order, double damping)
    {
        var rows = binding.Rows;
        for (var padding = FirstPadding; padding < 1; padding *= PaddingGrowth)
        {
            for (var place = 0; place < rows.Length; place++)
                gradient[place] = binding.Activities[rows[place]] - binding.Sides[rows[place]];
            if (!TryAssemble(gradient.AsSpan(0, order)))
                return false;
            Array.Copy(gradient, target, order);
            System.Diagonal[..rows.Length].Fill(damping);
            foreach (var place in pinned)
                (System.Diagonal[place], target[place]) = (Pin, Pin * binding.Stops[rows[place]]);
            if (!System.TryFactor(padding))
                continue;
            System.Solve(target);
            foreach (var place in pinned)
                target[place] = binding.Stops[rows[place]];
            return true;
        }

        return false;
    }

    /// <summary>
    /// Walks from 0 towards the solution. Where a multiplier reaches 0 it is held there, the solution is corrected for that, and the walk goes
    /// on. The quadratic model rises all the way.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void KeepSigns(int order)
    {
        var rows = binding.Rows;
        reached.AsSpan(0, order).Clear();
        stops.Clear();
        while (true)
        {
            var (length, blocker, deepest) = (1.0, -1, 0.0);
            for (var place = 0; place < rows.Length; place++)
            {
                var (sign, stop) = (binding.Signs[rows[place]], binding.Stops[rows[place]]);
                var beyond = sign * (stop - target[place]);
                var room = double.MaxNative(sign * (reached[place] - stop), 0);
                if (beyond > 0 && room / (room + beyond) is var ratio && (ratio < length || (ratio == length && beyond > deepest)))
                    (length, blocker, deepest) = (ratio, place, beyond);
            }

            for (var place = 0; place < order; place++)
                reached[place] = blocker < 0 ? target[place] : reached[place] + length * (target[place] - reached[place]);
            if (blocker < 0)
                return;
            reached[blocker] = binding.Stops[rows[blocker]];
            if ((stops.Count >= MostStops && length > 0) || !TryStop(blocker, order))
                return;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool TryStop(int place, int order)
    {
        if (buffers.Count == stops.Count)
            buffers.Add(new double[target.Length]);
        var response = buffers[stops.Count];
        response.AsSpan(0, order).Clear();
        response[place] = 1;
        System.Solve(response);
        foreach (var (other, known) in stops)
            Vectors.AddScaled(-response[other] / known[other], known.AsSpan(0, order), response);
        Work += order * (2 * stops.Count + 3 * (order - binding.SparseCount) + 40);
        if (!(response[place] > 0))
            return false;
        Vectors.AddScaled((reached[place] - target[place]) / response[place], response.AsSpan(0, order), target);
        stops.Add((place, response));
        foreach (var (held, _) in stops)
            target[held] = reached[held];
        foreach (var held in pinned)
            target[held] = binding.Stops[binding.Rows[held]];
        return true;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void WriteMove(int order)
    {
        var problem = iterate.Problem;
        var rows = binding.Rows;
        Array.Clear(move.Multipliers);
        for (var place = 0; place < rows.Length; place++)
            move.Multipliers[rows[place]] = reached[place];
        (move.SquareWeight, move.CostWeight) = problem.Shared.WeightsOf(move.Multipliers);
        FindShift(reached.AsSpan(0, order));
        Array.Clear(move.Slopes, 0, problem.VariableCount);
        Vectors.AddScaled(2 * iterate.SquareWeight, RemainderMove.AsSpan(0, problem.ColumnCount), move.Slopes);
        if (move.SquareWeight != 0)
            Vectors.AddScaled(2 * move.SquareWeight, iterate.Remainder.AsSpan(0, problem.ColumnCount), move.Slopes);
        problem.Matrix.AddRows(move.Multipliers, move.Slopes);
        Work += problem.VariableCount * (rows.Length - binding.SparseCount + 8);
    }
}
