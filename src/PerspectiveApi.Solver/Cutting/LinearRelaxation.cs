using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using PerspectiveApi.Numerics.LinearProgramming;
using PerspectiveApi.Solving.Algebra;
using PerspectiveApi.Solving.Relaxations;
using PerspectiveApi.Solving.Search;

namespace PerspectiveApi.Solving.Cutting;

/// <summary>A node's LP with its atoms replaced by cuts, as the tree sees it. The tree's costs are in the user's units.</summary>
internal sealed class LinearRelaxation : IRelaxation, IDisposable
{
    public const double Integrality = 1e-6;

    /// <summary>Rounds of cuts at an integral point before it is worth completing, and after that before the node is split instead.</summary>
    private const int RoundsBeforeCompleting = 2;
    private const int MostRounds = 100;

    private readonly CutProblem problem;
    private readonly NodeBounds bounds;
    private readonly List<Candidate> candidates = [];
    private readonly List<LinearRow> pending = [];
    private SavedBasis? current;
    private bool hasPoint;
    private bool isCompleted;
    private bool isRepeat;
    private bool isUnbounded;

    public LinearRelaxation(CutProblem problem)
    {
        this.problem = problem;
        bounds = new NodeBounds(problem.Formulation, problem.Incidence);
        Lp = new NodeLp(problem.Formulation, problem.Permanent, problem.Context.Budget);
        Tangents = new Tangents(problem.Formulation, problem.Switches);
    }

    public NodeLp Lp { get; }

    public Tangents Tangents { get; }

    public Domain Domain => bounds.Domain;

    /// <summary>The most rounds of cuts at a fractional point.</summary>
    public int Rounds { get; set; } = 3;

    /// <summary>Whether the last solve ended on an optimum of its LP.</summary>
    public bool HasPoint => hasPoint;

    public double Bound { get; private set; }

    public ReadOnlySpan<Candidate> Candidates => CollectionsMarshal.AsSpan(candidates);

    public long Work => Lp.Work + 10 * Domain.Work;

    private LiftedProblem Context => problem.Context;

    public RelaxationStatus Solve(Node node, double cutoff)
    {
        var status = SolveNode(node, cutoff / Context.CostUnit);
        if (problem.Presolved.Witness is { } witness && Holds(node, witness))
            Witness.Require(status != RelaxationStatus.Infeasible && !witness.IsBelow(Bound / Context.CostUnit), "A node's bound");
        return status;
    }

    public Solution? Complete()
    {
        if (!hasPoint)
            return null;
        var lifted = problem.Presolved.ToLifted(Lp.Point);
        var direct = Context.Completer.Check(lifted);
        if (direct is not null && direct.Cost - Bound <= 0.1 * (direct.Cost - Context.GapRule.Cutoff(direct.Cost)))
            return direct;
        var (completion, isNew) = Context.Completer.Complete(lifted);
        if (Array.TrueForAll(problem.Integers, Domain.IsFixed))
            Bound = Math.Max(Bound, completion.Bound);
        for (var index = 0; isNew && completion.Arguments.Length > 0 && index < problem.Formulation.Atoms.Length; index++)
        {
            if (completion.Arguments[problem.Formulation.Atoms[index].Origin] is var argument
                && double.IsFinite(argument) && Tangents.At(index, argument) is { } cut)
                pending.Add(cut);
        }

        isCompleted = isNew || !isRepeat;
        var best = direct is null || completion.Solution?.Cost <= direct.Cost ? completion.Solution : direct;
        isUnbounded |= Bound == double.NegativeInfinity && Recession.ProvesUnbounded(Context.Lifted, Context.Run, lifted, best);
        return best;
    }

    /// <summary>Moving an integer off its bound raises the bound by its reduced cost for each step.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double Tighten(Node node, double cutoff)
    {
        var (room, least, first) = (cutoff / Context.CostUnit - Lp.Bound, double.PositiveInfinity, node.Changes.Count);
        if (!hasPoint || !double.IsFinite(room))
            return least;
        foreach (var column in problem.Integers)
        {
            var (slope, lower, upper) = (Lp.ReducedCosts[column], Domain.Lower[column], Domain.Upper[column]);
            var steps = Math.Max(Math.Ceiling(room / Math.Abs(slope)), 1);
            if (!(steps <= upper - lower) || Math.Abs(slope) < 1e-6 || double.IsInfinity(slope > 0 ? lower : upper) || steps > 1e6)
                continue;
            node.Changes.Add(slope > 0 ? new BoundChange(column, lower, lower + steps - 1) : new BoundChange(column, upper - steps + 1, upper));
            least = Math.Min(least, (Lp.Bound + steps * Math.Abs(slope)) * Context.CostUnit);
        }

        if (problem.Presolved.Witness is { } witness && witness.IsBelow(least / Context.CostUnit) && witness.IsWithin(Domain.Lower, Domain.Upper))
            Witness.Require(node.Changes.Skip(first).All(change => Holds(change, witness)), "A fixing by reduced cost");
        return least;
    }

    /// <summary>
    /// An integral point that was completed is solved again, with the tangents at its completion. A fractional root with no bound is
    /// tried for a ray first, since branching far out may never reach a whole point.
    /// </summary>
    public bool TryNarrow(Node node, double cutoff)
    {
        isUnbounded |= node.Depth == 0 && hasPoint && candidates.Count > 0 && Bound == double.NegativeInfinity
            && Recession.ProvesUnbounded(Context.Lifted, Context.Run, problem.Presolved.ToLifted(Lp.Point), Context.Incumbent.Best);
        return isCompleted || isUnbounded;
    }

    public void SaveWarmStart(Node node) => node.SharedStart = current ??= hasPoint ? Lp.Save() : null;

    public Candidate? FindAnySplit() => bounds.FindAnySplit(problem.Integers, Lp.Point, problem.Conditional);

    /// <summary>Whether propagation alone finds nothing against a node.</summary>
    public bool IsConsistent(Node node) => bounds.TryLoad(node.Changes);

    /// <summary>The basis of the node last solved, for a caller that is about to move the LP away from it.</summary>
    public SavedBasis Pin() => current ??= Lp.Save();

    public void AddRows(List<LinearRow> rows)
    {
        foreach (var row in problem.Presolved.Witness is null ? [] : rows.OfType<Cut>())
            problem.Presolved.Witness!.Check(row, "A cut");
        Lp.Add(CollectionsMarshal.AsSpan(rows));
        rows.Clear();
    }

    public void Dispose() => Lp.Dispose();

    private static bool Holds(BoundChange change, Witness witness) =>
        witness.Point[change.Variable] >= change.Lower - 1e-6 && witness.Point[change.Variable] <= change.Upper + 1e-6;

    private static bool Holds(Node node, Witness witness) => node.Changes.TrueForAll(change => Holds(change, witness));

    private RelaxationStatus SolveNode(Node node, double cutoff)
    {
        isRepeat = isCompleted && node.Origin is null;
        (hasPoint, isCompleted, Bound) = (false, false, double.NegativeInfinity);
        candidates.Clear();
        if (isUnbounded || !bounds.TryLoad(node.Changes))
            return isUnbounded ? RelaxationStatus.Unbounded : RelaxationStatus.Infeasible;
        if (node.SharedStart is SavedBasis saved && !ReferenceEquals(saved, current))
            Lp.Restore(saved);
        (current, node.SharedStart) = (null, null);
        if (problem.Conditional.Length > 0)
            Lp.RemoveWhere((row, _) => row is Row { When: { } when } && !Domain.IsTrue(when));
        Lp.RemoveAged(10, 0.15);
        Lp.SetBounds(Domain.Lower, Domain.Upper);
        return CutAndSolve(cutoff) ? RelaxationStatus.Bounded : RelaxationStatus.Infeasible;
    }

    /// <summary>False when the LP is infeasible.</summary>
    private bool CutAndSolve(double cutoff)
    {
        var previous = double.NegativeInfinity;
        for (var round = 0; ;)
        {
            AddRows(pending);
            var status = Lp.Solve(cutoff);
            (hasPoint, Bound) = (status == LpStatus.Optimal, Math.Max(Bound, Lp.Bound * Context.CostUnit));
            candidates.Clear();
            if (!hasPoint || Lp.Bound >= cutoff)
                return status != LpStatus.Infeasible;
            FindCandidates();
            var isBoxed = Lp.Bound == double.NegativeInfinity;
            var gap = Math.Min(cutoff - Lp.Objective, (Rounds > 10 ? 0.002 : 0.1) * (Math.Abs(Lp.Objective) + 1));
            var isExact = candidates.Count == 0 || isBoxed;
            FindBrokenRows(problem.Lazy, 10 * Simplex.Tolerance);
            FindBrokenConditions();
            var isNeeded = pending.Count > 0;
            if (round < (!isExact ? Rounds : isRepeat || isBoxed ? MostRounds : RoundsBeforeCompleting))
            {
                var needed = pending.Count;
                var shortfall = Tangents.Separate(Lp.Point, isExact ? 1e-9 : Rounds > 10 ? 1e-5 : 1e-3, pending);
                if (!isExact)
                    FindBrokenRows(CollectionsMarshal.AsSpan(problem.Pool), 1e-2);
                if (!isExact && Lp.Objective - previous < 0.05 * gap && shortfall < 0.2 * gap)
                    pending.RemoveRange(needed, pending.Count - needed);
                (round, previous) = (round + 1, Lp.Objective);
            }

            if (pending.Count == 0 && isBoxed && Lp.Box < 1e8)
                Lp.SetBox(100 * Lp.Box);
            else if (pending.Count == 0 || (!isNeeded && Context.Budget.IsSpent))
                return true;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void FindCandidates()
    {
        foreach (var column in problem.Integers)
        {
            var value = Math.Clamp(Lp.Point[column], Domain.Lower[column], Domain.Upper[column]);
            if (value - Math.Floor(value) is > Integrality and < 1 - Integrality and var fraction)
                candidates.Add(new Candidate(column, column, Math.Floor(value), Math.Floor(value) + 1, fraction));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void FindBrokenRows(ReadOnlySpan<LinearRow> rows, double tolerance)
    {
        var point = Lp.Point;
        foreach (var row in rows)
        {
            if (row.Violation(point) > tolerance && !Lp.Contains(row))
                pending.Add(row);
        }
    }

    /// <summary>
    /// A broken conditional row joins the LP if its literal is fixed true. If it only happens to be true, it is a reason to branch.
    /// </summary>
    private void FindBrokenConditions()
    {
        foreach (var row in problem.Conditional)
        {
            var when = row.When!.Value;
            if (when.ValueAt(Lp.Point) < 1 - Integrality || row.Violation(Lp.Point) <= 10 * Simplex.Tolerance || Lp.Contains(row))
                continue;
            if (Domain.IsTrue(when))
                pending.Add(row);
            else
                candidates.Add(new Candidate(when.Column, when.Column, 0, 1, 0.5));
        }
    }
}
