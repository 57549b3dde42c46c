using System.Diagnostics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using PerspectiveApi.Numerics.LinearProgramming;
using PerspectiveApi.Solving.Algebra;
using PerspectiveApi.Solving.Relaxations;
using PerspectiveApi.Solving.Search;

namespace PerspectiveApi.Solving.Cutting;

/// <summary>
/// One thread of the branch-and-cut, as the tree sees it: a node's LP, solved again while some separator changes it. The tree's costs are in
/// the user's units.
/// </summary>
internal sealed class LinearRelaxation : IRelaxation, IBranchingRule, IDisposable
{
    public const double Integrality = 1e-6;

    /// <summary>A row of the model is broken by more than this.</summary>
    private const double Broken = 10 * Simplex.Tolerance;

    /// <summary>Cuts leave after this many solves without a dual, once they are this share of the rows.</summary>
    private const int OldAge = 10;
    private const double OldShare = 0.15;

    private readonly NodeBounds bounds;
    private readonly Parts parts;
    private readonly List<Candidate> candidates = [];

    /// <summary>By separator: its turns, and the LP's value at the last.</summary>
    private readonly (int Count, double Objective)[] turns;

    private LinearRelaxation? diver;
    private SavedBasis? current;
    private double bound;

    /// <summary>In the LP's units: the least cost of what the proofs have cut off the node last solved.</summary>
    private double discarded;

    private bool solvesAgain;
    private bool isUnbounded;

    public LinearRelaxation(CutProblem problem)
    {
        Problem = problem;
        bounds = new NodeBounds(problem.Formulation, problem.Incidence);
        Lp = new NodeLp(problem.Formulation, problem.Permanent, problem.Context.Budget);
        Tangents = new Tangents(problem.Formulation, problem.Switches);
        Proofs = new DualProofs(this);
        parts = problem.PartsFor(this);
        turns = new (int, double)[parts.Separators.Length];
    }

    public CutProblem Problem { get; }

    public NodeLp Lp { get; }

    public Tangents Tangents { get; }

    public DualProofs Proofs { get; }

    public Domain Domain => bounds.Domain;

    /// <summary>The rows that join the LP before it is next solved.</summary>
    public List<LinearRow> Pending { get; } = [];

    public CutStage Stage { get; set; } = CutStage.Tree;

    /// <summary>The most rounds of cuts for integrality. Only the root has any.</summary>
    public int IntegerRounds { get; set; }

    /// <summary>The relaxation in which this one's heuristics dive.</summary>
    public LinearRelaxation Diver => diver ??= new LinearRelaxation(Problem) { Stage = CutStage.Dive };

    /// <summary>The depth of the node last solved.</summary>
    public int Depth { get; private set; }

    /// <summary>Whether that node is solved for the second time, after its point was completed.</summary>
    public bool IsRepeat { get; private set; }

    /// <summary>Whether the last solve ended on an optimum of its LP.</summary>
    public bool HasPoint { get; private set; }

    /// <summary>The nodes that were solved and still had no finite bound.</summary>
    public int Boundless { get; private set; }

    /// <summary>The nodes that stayed open with nothing left to split.</summary>
    public int Stuck { get; private set; }

    public double Bound => Math.Min(bound, discarded * Problem.CostUnit);

    public ReadOnlySpan<Candidate> Candidates => CollectionsMarshal.AsSpan(candidates);

    public long Work => Lp.Work + Proofs.Work + Domain.WorkOfStep * Domain.Work + parts.Separators.Sum(separator => separator.Work);

    public NodeCompleter Completer => parts.Completer;

    private Budget Budget => Problem.Context.Budget;

    public RelaxationStatus Solve(Node node, double cutoff)
    {
        if (isUnbounded)
            return RelaxationStatus.Unbounded;
        var witness = Problem.Presolved.Witness is { } known && node.Changes.TrueForAll(change => change.Holds(known)) ? known : null;
        if (!SolveNode(node, cutoff / Problem.CostUnit))
            bound = double.PositiveInfinity;
        if (Math.Max(Bound, node.Bound) == double.NegativeInfinity)
            Boundless++;
        Witness.Require(witness?.IsBelow(Bound / Problem.CostUnit) != true, "A node's bound");
        return Bound == double.PositiveInfinity ? RelaxationStatus.Infeasible : RelaxationStatus.Bounded;
    }

    public Solution? Complete()
    {
        var completed = parts.Completer.Complete();
        bound = Math.Max(bound, completed.Bound);
        solvesAgain = completed.SolvesAgain;
        isUnbounded |= completed.IsUnbounded;
        return completed.Solution;
    }

    public double Tighten(Node node, double cutoff) =>
        Math.Min(discarded * Problem.CostUnit, HasPoint ? ReducedCostFixing.Apply(this, node, cutoff) : double.PositiveInfinity);

    /// <summary>A fractional root with no bound is tried for a ray first, since branching far out may never reach a whole point.</summary>
    public bool TryNarrow(Node node, double cutoff)
    {
        isUnbounded |= node.Depth == 0 && HasPoint && candidates.Count > 0 && Bound == double.NegativeInfinity && parts.Completer.FindsRay();
        return solvesAgain || isUnbounded;
    }

    public void SaveWarmStart(Node node) => node.SharedStart = current ??= HasPoint ? Lp.Save() : null;

    public Candidate Choose(ReadOnlySpan<Candidate> fractional) => FindAnySplit()!.Value;

    public Candidate? FindAnySplit()
    {
        using var phase = Budget.Profile.TimeWhole("branching");
        var split = parts.Branching.Select(rule => rule.Find()).FirstOrDefault(found => found is not null);
        Stuck += split is null ? 1 : 0;
        return split;
    }

    public void Observe(Branch branch, double gain)
    {
        foreach (var rule in parts.Branching)
            rule.Observe?.Invoke(branch, gain);
    }

    /// <inheritdoc cref="NodeBounds.FindAnySplit"/>
    public Candidate? FindWholeSplit() => bounds.FindAnySplit(Problem.Integers, Lp.Point, Problem.Conditional);

    /// <summary>Whether propagation alone finds nothing against a node.</summary>
    public bool IsConsistent(Node node) => bounds.TryLoad(node.Changes);

    /// <summary>The basis of the node last solved, for a caller that is about to move the LP away from it.</summary>
    public SavedBasis Pin() => current ??= Lp.Save();

    /// <summary>Adds to <see cref="Pending"/> the rows that the LP lacks and its point breaks.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void FindBrokenRows(ReadOnlySpan<LinearRow> rows, double tolerance = Broken)
    {
        var point = Lp.Point;
        foreach (var row in rows)
        {
            if (row.Violation(point) > tolerance && !Lp.Contains(row))
                Pending.Add(row);
        }
    }

    /// <summary>Moves <see cref="Pending"/> into the LP.</summary>
    public void Flush()
    {
        if (Problem.Presolved.Witness is { } witness)
        {
            var isInNode = witness.IsWithin(Domain.Lower, Domain.Upper);
            Pending.FindAll(row => row is Cut || isInNode).ForEach(row => witness.Check(row, "A cut"));
        }

        Lp.Add(CollectionsMarshal.AsSpan(Pending));
        Pending.Clear();
    }

    public void Dispose()
    {
        Lp.Dispose();
        diver?.Dispose();
    }

    /// <summary>False when the node is infeasible.</summary>
    private bool SolveNode(Node node, double cutoff)
    {
        IsRepeat = solvesAgain && node.Origin is null;
        solvesAgain = false;
        HasPoint = false;
        bound = double.NegativeInfinity;
        discarded = double.PositiveInfinity;
        Depth = node.Depth;
        candidates.Clear();
        if (!bounds.TryLoad(node.Changes))
            return false;
        var changes = node.Changes.Count;
        bound = Problem.CostUnit * Proofs.Apply(node, cutoff, ref discarded);
        if (bound > double.NegativeInfinity)
            return true;
        if (node.Changes.Count > changes && !bounds.TryLoad(node.Changes))
            return false;

        Debug.Assert(!(discarded < cutoff - Simplex.Tolerance * (1 + Math.Abs(cutoff))), "Proofs cut off only what is dearer than the cut-off.");
        Enter(node);
        var isFeasible = CutAndSolve(cutoff);
        if (Depth > 0 && Lp.Bound >= cutoff && (double.IsFinite(Lp.Bound) || !isFeasible) && Lp.Rows.Count > 0)
            Proofs.Learn(isRay: !isFeasible);
        if (Depth == 0 && Stage == CutStage.Tree && HasPoint && double.IsFinite(Lp.Bound))
            Proofs.Learn(isRay: false, isLasting: true);
        return isFeasible;
    }

    /// <summary>Moves the LP to the node whose bounds are loaded.</summary>
    private void Enter(Node node)
    {
        foreach (var separator in parts.Separators)
            separator.Enter(node);
        if (node.SharedStart is SavedBasis saved && !ReferenceEquals(saved, current))
            Lp.Restore(saved);
        current = null;
        node.SharedStart = null;
        if (Problem.Conditional.Length > 0)
            Lp.RemoveWhere((row, _) => row is Row { When: { } when } && !Domain.IsTrue(when));
        Lp.RemoveAged(OldAge, OldShare);
        Lp.SetBounds(Domain.Lower, Domain.Upper);
    }

    /// <summary>The one loop of LPs and cuts. False when the LP is infeasible.</summary>
    private bool CutAndSolve(double cutoff)
    {
        Array.Fill(turns, (0, double.NegativeInfinity));
        while (true)
        {
            Flush();
            var status = Lp.Solve(cutoff);
            HasPoint = status == LpStatus.Optimal;
            bound = Math.Max(bound, Lp.Bound * Problem.CostUnit);
            candidates.Clear();
            if (!HasPoint || Lp.Bound >= cutoff)
                return status != LpStatus.Infeasible;
            FindCandidates();
            FindBrokenRows(Problem.Lazy);
            FindBrokenConditions();
            if ((Pending.Count == 0 && Budget.IsSpent) || !Separate(cutoff))
                return true;
        }
    }

    /// <summary>Asks the separators in order, until one changes the LP. Those before it then begin their rounds anew.</summary>
    private bool Separate(double cutoff)
    {
        Debug.Assert(HasPoint, "A separator needs a point.");
        foreach (var (index, separator) in parts.Separators.Index())
        {
            using var phase = Budget.Profile.Time(separator.Name);
            var round = new CutRound(turns[index].Count, Lp.Objective - turns[index].Objective, cutoff - Lp.Objective);
            turns[index] = (round.Number + 1, Lp.Objective);
            if (!separator.Separate(round) && Pending.Count == 0)
                continue;
            Array.Fill(turns, (0, double.NegativeInfinity), 0, index);
            if (index > 0)
                Lp.RemoveAged(OldAge, OldShare);
            return true;
        }

        return false;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void FindCandidates()
    {
        foreach (var column in Problem.Integers)
        {
            var value = Math.Clamp(Lp.Point[column], Domain.Lower[column], Domain.Upper[column]);
            if (value - Math.Floor(value) is > Integrality and < 1 - Integrality and var fraction)
                candidates.Add(new Candidate(column, column, Math.Floor(value), Math.Floor(value) + 1, fraction));
        }
    }

    /// <summary>
    /// A broken conditional row joins the LP if its literal is fixed true. If it only happens to be true, it is a reason to branch.
    /// </summary>
    private void FindBrokenConditions()
    {
        foreach (var row in Problem.Conditional)
        {
            var when = row.When!.Value;
            if (when.ValueAt(Lp.Point) < 1 - Integrality || row.Violation(Lp.Point) <= Broken || Lp.Contains(row))
                continue;
            if (Domain.IsTrue(when))
                Pending.Add(row);
            else
                candidates.Add(new Candidate(when.Column, when.Column, 0, 1, 0.5));
        }
    }
}
