using System.Runtime.CompilerServices;

namespace PerspectiveApi.Solving.Engines.Dense;

internal enum Outcome
{
    /// <summary>Solved to the accuracy that was asked for.</summary>
    Converged,

    /// <summary>The bound reached the cut-off.</summary>
    CutOff,
    Infeasible,

    /// <summary>The cost falls without end along <see cref="Certificates.Ray"/>, if any point is feasible.</summary>
    DescentRay,

    /// <summary>Out of steps or of time. The bound is valid, but may be weak.</summary>
    Stalled,

    /// <summary>Not tried, because the columns nearly depend on each other.</summary>
    Unfit,
}

/// <summary>
/// Solves the perspective relaxation of a node,
/// <code>
///   min  x'Rx + Σ d·x²/y + Linear'(x, y)   s.t.  Rows·(x, y) = RightSides,   l·y ≤ x ≤ u·y,   Lower ≤ y ≤ Upper,
/// </code>
/// by an active set over the support only, from the point and multipliers that <see cref="Iterate"/> holds.
/// </summary>
internal sealed class ActiveSetSolver
{
    /// <summary>The accuracy that asks for every slope and residual to be at the level of rounding.</summary>
    public const double Exact = 0;

    /// <summary>The accuracy that is enough to branch on.</summary>
    public const double Rough = 0.03;

    private const double FirstOmega = 1e-10;
    private const int MaxRounds = 12;
    private const int MaxIdleSteps = 60;

    private readonly Budget budget;
    private readonly WorkingSet set;
    private readonly NewtonStep step;
    private readonly EnteringRule enteringRule;
    private readonly bool[] wasInSet;
    private readonly PriceSolver? prices;
    private long work;

    public ActiveSetSolver(DenseProblem root, Budget budget)
    {
        this.budget = budget;
        Iterate = new Iterate(root);
        Lagrangian = new Lagrangian(Iterate);
        Certificates = new Certificates(Iterate);
        wasInSet = new bool[root.VariableCount];
        set = new WorkingSet(Iterate);
        step = new NewtonStep(Iterate, set);
        enteringRule = new EnteringRule(Iterate, set, Lagrangian);
        prices = root.IsPriced ? new PriceSolver(Iterate, Lagrangian, budget) : null;
    }

    public Iterate Iterate { get; }

    public Lagrangian Lagrangian { get; }

    public Certificates Certificates { get; }

    /// <summary>Multiplications so far, roughly: the clock for decisions that must repeat from run to run.</summary>
    public long Work => work + set.Work + (prices?.Work ?? 0);

    /// <summary>The choices of the node last solved, where the relaxation knows of rivals.</summary>
    public ChoiceSets? Choices => prices?.Choices;

    /// <summary>The x̄ of the last bound, or its F'x̄ where the nodes are solved in the factors.</summary>
    public ReadOnlySpan<double> Tangent => prices is null ? Iterate.Point : prices.Tangent;

    /// <summary>After a solve that found the node infeasible: the weights of the rows that show it.</summary>
    public ReadOnlySpan<double> InfeasibleRay => prices is null ? step.Change : Lagrangian.Multipliers;

    /// <param name="cutoff">Stops as soon as the bound reaches this.</param>
    /// <param name="accuracy">The duality gap to reach, as a share of the distance from the bound to the cut-off.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Outcome Solve(double cutoff, double accuracy)
    {
        if (prices is not null)
            return prices.Solve(cutoff, accuracy);
        var problem = Iterate.Problem;
        Iterate.Multipliers.CopyTo(step.Centre, 0);
        Project(problem);
        set.Clear();
        Rebuild(problem);
        Evaluate(problem);
        var (omega, rounds, idleSteps) = (FirstOmega, 0, 0);
        var maxSteps = 300 + (accuracy == Exact ? 40 : 10) * problem.VariableCount;
        for (var steps = 1; steps < maxSteps && (steps % 16 != 0 || !budget.IsSpent); steps++)
        {
            step.Plan(omega);
            if (step.IsStale)
            {
                Rebuild(problem);
                step.Plan(omega);
            }

            if (step.Reach > 10 && Certificates.IsDescentRay(set, step.Moves))
                return Outcome.DescentRay;
            var isStationary = step.Take();
            Evaluate(problem);
            if (!isStationary)
                continue;

            Lagrangian.Evaluate();
            if (Lagrangian.Bound >= cutoff)
                return Outcome.CutOff;
            enteringRule.Evaluate();
            work += 400 + problem.VariableCount * (problem.Rows.Length + 8);
            var isClose = enteringRule.Gap <= AllowedGap(Lagrangian.Bound, cutoff, accuracy);
            if (!isClose && enteringRule.Entering != EnteringRule.None && enteringRule.EnteringGap > 0.3 * enteringRule.InsideGap)
            {
                Enter(problem, enteringRule.Entering);
                idleSteps = 0;
            }
            else if (!isClose && ++idleSteps < MaxIdleSteps)
            {
                Rebuild(problem);
            }
            else if (accuracy == Exact ? rounds > 0 && Iterate.SatisfiesRows(1e-13) : Iterate.SatisfiesRows(1e-8))
            {
                return isClose || enteringRule.Gap <= Lagrangian.Rounding ? Outcome.Converged : Outcome.Stalled;
            }
            else if (!Iterate.SatisfiesRows(1e-13) && Certificates.ProvesInfeasible(step.Change))
            {
                return Outcome.Infeasible;
            }
            else if (++rounds < MaxRounds)
            {
                // The method of multipliers: a new centre removes the residual that the proximal term allowed.
                Iterate.Multipliers.CopyTo(step.Centre, 0);
                omega = rounds < 3 ? omega : Math.Max(omega / 10, 1e-15);
            }
            else
            {
                break;
            }
        }

        Lagrangian.Evaluate();
        return Certificates.ProvesInfeasible(step.Change) ? Outcome.Infeasible : Outcome.Stalled;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double AllowedGap(double bound, double cutoff, double accuracy) =>
        accuracy == Exact || bound == double.NegativeInfinity ? 0 : accuracy * Math.Min(cutoff - bound, 0.05 * Math.Abs(bound));

    private void Evaluate(DenseProblem problem)
    {
        Iterate.Evaluate();
        work += problem.ColumnCount * (Iterate.SupportSize + 2 * problem.Rows.Length + 4) + 100 * set.Count;
    }

    /// <summary>Moves the point into the node's bounds, changing x as little as it can.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Project(DenseProblem problem)
    {
        var (point, lower, upper) = (Iterate.Point, Iterate.Lower, Iterate.Upper);
        for (var owner = problem.ColumnCount; owner < problem.VariableCount; owner++)
            point[owner] = double.ClampNative(point[owner], lower[owner], upper[owner]);
        for (var column = 0; column < problem.ColumnCount; column++)
        {
            if (point[column] != 0 || point[problem.ColumnCount + problem.BlockOf[column]] != 0)
                Iterate.Place(column, point[column]);
        }
    }

    /// <summary>
    /// Factors the Hessian afresh, over every direction that is at no bound. Directions that are in the set though at a bound
    /// stay in it: at a degenerate point they are what determines the multipliers.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Rebuild(DenseProblem problem)
    {
        var point = Iterate.Point;
        Array.Copy(set.Contains, wasInSet, problem.VariableCount);
        set.Clear();
        for (var block = 0; block < problem.BlockCount; block++)
        {
            var owner = problem.ColumnCount + block;
            var y = point[owner];
            for (var column = block; column != DenseProblem.NoColumn; column = problem.NextColumn[column])
            {
                var x = point[column];
                if (y == 0 && x == 0 && !(wasInSet[column] && Iterate.IsLoose(column)))
                    continue;
                var (lower, upper) = Iterate.RangeAt(column, y);
                if (wasInSet[column] || (x > lower && x < upper))
                    set.Add(column);
                set.Ratios[column] = RayRatio(column, x <= lower ? Iterate.Lower[column] : x >= upper ? Iterate.Upper[column] : x / y);
            }

            if (y is > 0 and < 1 || wasInSet[owner])
                set.Add(owner);
        }
    }

    /// <summary>A ray follows the present ratio. For a free column with no curvature any ratio will do, and a small one is the most stable.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double RayRatio(int column, double ratio) =>
        set.Contains[column] && Iterate.Problem.Diagonal.Values[column] == 0
            ? double.ClampNative(0, Iterate.Lower[column], Iterate.Upper[column]) : ratio;

    private void Enter(DenseProblem problem, int variable)
    {
        var block = variable - problem.ColumnCount;
        if (block >= 0 && Iterate.Point[variable] == 0)
        {
            if (set.Contains[variable])
                set.Remove(variable);
            enteringRule.ChooseRay(block);
        }
        else if (block >= 0)
        {
            for (var column = block; column != DenseProblem.NoColumn; column = problem.NextColumn[column])
                set.Ratios[column] = RayRatio(column, Iterate.Point[column]);
        }

        set.Add(variable);
        if (block < 0 && Math.Abs(set.Ratios[variable]) > DenseProblem.Far && set.Contains[problem.ColumnCount + problem.BlockOf[variable]])
            Rebuild(problem); // So long a ray is all but parallel to the column.
    }
}
