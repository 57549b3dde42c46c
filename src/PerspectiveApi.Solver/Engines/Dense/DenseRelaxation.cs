using System.Runtime.CompilerServices;
using PerspectiveApi.Solving.Search;

namespace PerspectiveApi.Solving.Engines.Dense;

/// <summary>The perspective relaxation of a <see cref="DenseProblem"/>, as the tree sees it. Costs are in the user's units.</summary>
internal sealed class DenseRelaxation(DenseForm form, Incumbent incumbent, Budget budget, bool splitsAgain) : IRelaxation
{
    /// <summary>A switch this close to 0 or 1, or an integer this close to its lattice, is not worth branching on.</summary>
    private const double Integrality = 1e-7;

    private const long FeasibilityNodes = 1_000_000;

    private readonly ActiveSetSolver solver = new(form.Problem, budget);
    private readonly FixedSolver fixedSolver = new(form, incumbent, budget);
    private readonly RowPropagation propagation = new(form.Problem);
    private readonly Narrowing narrowing = new(budget, splitsAgain);
    private readonly LastPicks picks = new(form.Problem);
    private readonly Candidate[] candidates = new Candidate[form.Problem.VariableCount];
    private readonly double costUnit = form.Units.Cost;
    private int candidateCount;
    private Outcome outcome;

    /// <summary>Set while the node's columns nearly depend on each other, so that the active set's bound does not count.</summary>
    private SquareFit? fit;

    /// <summary>To which a node is solved while its point is fractional.</summary>
    public double Accuracy { get; init; } = ActiveSetSolver.Rough;

    /// <summary>Where it justifies its steps. The last picks are then left out.</summary>
    public DenseProof? Proof { get; init; }

    public double Bound { get; private set; }

    public ReadOnlySpan<Candidate> Candidates => candidates.AsSpan(0, candidateCount);

    public long Work => solver.Work + fixedSolver.Work + narrowing.Work + picks.Work;

    /// <summary>The least bound of a node at which only general integers were fractional.</summary>
    public double BoundAtWholeSwitches { get; private set; } = double.PositiveInfinity;

    public Iterate Iterate => solver.Iterate;

    public Lagrangian Lagrangian => solver.Lagrangian;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public RelaxationStatus Solve(Node node, double cutoff)
    {
        candidateCount = 0;
        Proof?.Enter(node);
        if (!Iterate.TryLoad(node))
        {
            Proof?.Empty();
            return RelaxationStatus.Infeasible;
        }

        if (!propagation.TryPropagate(Iterate, node, Proof) || !Rivals.TryPropagate(Iterate, node))
            return RelaxationStatus.Infeasible;
        if (Proof is null && incumbent.Cost is var cost && picks.Closes(Iterate, node, cost / costUnit))
        {
            Bound = cost;
            return RelaxationStatus.Bounded;
        }

        if ((fit = form.Factors?.FitIfNeeded(Iterate)) is not null)
            return SolveFitted(fit, cutoff);
        outcome = solver.Solve(cutoff / costUnit, Accuracy);
        if (outcome is Outcome.Converged or Outcome.Stalled && FindCandidates() == 0)
        {
            outcome = solver.Solve(cutoff / costUnit, ActiveSetSolver.Exact);
            if (FindCandidates() == 0 && outcome is Outcome.Converged or Outcome.Stalled)
                Lagrangian.Sharpen();
        }

        Proof?.Solved(solver, outcome);
        Bound = outcome == Outcome.DescentRay ? double.NegativeInfinity : Lagrangian.Bound * costUnit;
        if (IsOpenByRounding(cutoff))
            RaiseByFit();
        if (Bound < BoundAtWholeSwitches && outcome == Outcome.Converged && HasOnlyIntegerCandidates())
            BoundAtWholeSwitches = Bound;
        return outcome == Outcome.Infeasible ? RelaxationStatus.Infeasible : outcome == Outcome.DescentRay ? FollowRay() : RelaxationStatus.Bounded;
    }

    /// <summary>Those of the node last solved, which must be of the root's problem.</summary>
    public Dictionary<string, double> Duals(bool isFixed) => form.ToDuals(solver, isFixed);

    public Solution? Complete()
    {
        if (outcome == Outcome.DescentRay || fixedSolver.Solve(Iterate, double.PositiveInfinity) is not { } solution)
            return null;
        if (solution.Cost - Bound <= Math.Min(3 * Lagrangian.Rounding * costUnit, GapRule.Exact * Math.Abs(solution.Cost)))
            Bound = Math.Max(Bound, solution.Cost);
        else if (fit is null && Bound < incumbent.CutoffOf(solution))
            RaiseByFit();
        return solution;
    }

    /// <summary>Forcing a free block against the sign of its worth δ raises the bound by |δ|.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double Tighten(Node node, double cutoff)
    {
        var (problem, worth, least) = (Iterate.Problem, Lagrangian.Worth, double.PositiveInfinity);
        if (outcome == Outcome.DescentRay || fit is not null)
            return least;
        var (lower, upper, bound) = (Iterate.Lower, Iterate.Upper, Lagrangian.Bound * costUnit);
        var changes = node.Changes.Count;
        for (var block = 0; block < problem.BlockCount; block++)
        {
            var (owner, forced) = (problem.ColumnCount + block, bound + Math.Abs(worth[block]) * costUnit);
            if (!(forced >= cutoff) || lower[owner] == upper[owner] || !double.IsFinite(forced))
                continue;
            var value = lower[owner] = upper[owner] = worth[block] < 0 ? 1 : 0;
            node.Changes.Add(new BoundChange(owner, value, value));
            least = double.MinNative(least, forced);
        }

        Proof?.Fixed(node, changes..);

        // A candidate that was just fixed stays one: only the child that agrees survives, and it is solved again.
        return least;
    }

    public bool TryNarrow(Node node, double cutoff)
    {
        if (!double.IsFinite(Bound) || fit is not null || !narrowing.TryNarrow(solver, isRoot: node.Depth == 0, cutoff / costUnit))
            return false;
        Proof?.Diagonals.Narrowed((DenseProblem)node.Subproblem, Iterate.Problem);
        node.Subproblem = Iterate.Problem;
        node.Changes.Clear();
        SaveWarmStart(node);
        return true;
    }

    public void SaveWarmStart(Node node) => Iterate.SaveWarmStart(node);

    public Candidate? FindAnySplit()
    {
        if (Rivals.FindConflict(Iterate, countsEmpty: true) is { } contested)
            return OnSwitch(contested, 0);
        var problem = Iterate.Problem;
        var (best, bestScore) = (-1, double.NegativeInfinity);
        for (var block = 0; block < problem.BlockCount; block++)
        {
            var y = Iterate.Point[problem.ColumnCount + block];
            var score = y is > 0 and < 1 ? y * (1 - y) : -Math.Abs(Lagrangian.Worth[block]);
            if (Iterate.IsFree(block) && (best < 0 || score > bestScore))
                (best, bestScore) = (block, score);
        }

        return best >= 0 ? OnSwitch(best, 0) : FindIntegerSplit();
    }

    /// <summary>Splits any of the user's integers that the node leaves several values.</summary>
    public Candidate? FindIntegerSplit()
    {
        var problem = Iterate.Problem;
        for (var column = 0; column < problem.ColumnCount; column++)
        {
            var (spacing, lower, upper) = (problem.Spacing[column], Iterate.Lower[column], Iterate.Upper[column]);
            if (form.IsInteger(problem.Origin[column]) && lower < upper && Iterate.Upper[problem.ColumnCount + problem.BlockOf[column]] > 0)
            {
                var below = Math.Min(Math.Round(Iterate.Point[column] / spacing) * spacing, upper - spacing);
                return new Candidate(column, problem.Origin[column], below, below + spacing, 0);
            }
        }

        return null;
    }

    private bool HasOnlyIntegerCandidates()
    {
        var problem = Iterate.Problem;
        foreach (var (variable, origin, _, _, _) in Candidates)
        {
            if (variable >= problem.ColumnCount || !form.IsInteger(origin))
                return false;
        }

        return candidateCount > 0;
    }

    private bool IsOpenByRounding(double cutoff) => Bound < cutoff && cutoff - Bound <= 10 * Lagrangian.Rounding * costUnit;

    /// <summary>A fit that is nearly perfect is the difference of large terms in Q, but not in its factors.</summary>
    private void RaiseByFit() => Bound = Math.Max(Bound, form.Factors?.Fit(Iterate).Bound * costUnit ?? Bound);

    /// <summary>The active set only shows whether the rows can be met, and gives the heuristics a point.</summary>
    private RelaxationStatus SolveFitted(SquareFit fitted, double cutoff)
    {
        Bound = fitted.Bound * costUnit;
        outcome = Outcome.Stalled;
        if (Bound < cutoff && solver.Solve(double.PositiveInfinity, ActiveSetSolver.Rough) == Outcome.Infeasible)
        {
            Proof?.Solved(solver, Outcome.Infeasible);
            return RelaxationStatus.Infeasible;
        }

        if (fitted.Block is { } block)
            candidates[candidateCount++] = OnSwitch(block, 0.5);
        else
            FindCandidates();
        return RelaxationStatus.Bounded;
    }

    private Candidate OnSwitch(int block, double fraction) =>
        new(Iterate.Problem.ColumnCount + block, Iterate.Problem.Origin[Iterate.Problem.ColumnCount + block], 0, 1, fraction);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int FindCandidates()
    {
        var (problem, point, count) = (Iterate.Problem, Iterate.Point, 0);
        for (var column = 0; column < problem.ColumnCount; column++)
        {
            var block = problem.BlockOf[column];
            var y = point[problem.ColumnCount + block];
            if (y < 1 - Integrality)
            {
                if (y > Integrality ? column == block : Math.Abs(point[column]) > Integrality)
                    candidates[count++] = OnSwitch(block, y);
            }
            else if (problem.Spacing[column] is > 0 and var spacing)
            {
                var position = point[column] / y / spacing;
                var (below, fraction) = (Math.Floor(position), position - Math.Floor(position));
                if (fraction > 1e-6 && fraction < 1 - 1e-6)
                    candidates[count++] = new Candidate(column, problem.Origin[column], below * spacing, (below + 1) * spacing, fraction);
            }
        }

        if (count == 0 && Rivals.FindConflict(Iterate, countsEmpty: false) is { } contested)
            candidates[count++] = OnSwitch(contested, 0.5);
        return candidateCount = count;
    }

    /// <summary>A ray that needs a free block is a reason to branch on it. Any other ray makes the node unbounded, if it has a solution.</summary>
    private RelaxationStatus FollowRay()
    {
        var problem = Iterate.Problem;
        candidateCount = 0;
        for (var column = 0; column < problem.ColumnCount; column++)
        {
            if (solver.Certificates.Ray[column] != 0 && Iterate.IsFree(problem.BlockOf[column]))
            {
                candidates[candidateCount++] = OnSwitch(problem.BlockOf[column], 0);
                return RelaxationStatus.Bounded;
            }
        }

        var model = form.Sent with { Objective = Function.Zero };
        var found = new Incumbent(model, new GapRule(model, new SolveOptions()));
        var node = new Node(problem.Restrict(Iterate.Lower, Iterate.Upper, out _).WithoutObjective());
        var kit = new SearchKit(new DenseRelaxation(form, found, budget, splitsAgain: false), new PseudoCostBranching(form.Problem.VariableCount));
        var searched = new BranchAndBound(found, budget) { NodeLimit = FeasibilityNodes }.Run(node, kit);
        return found.Best is not null ? RelaxationStatus.Unbounded
            : searched.Bound == double.PositiveInfinity ? RelaxationStatus.Infeasible
            : RelaxationStatus.Bounded;
    }
}
