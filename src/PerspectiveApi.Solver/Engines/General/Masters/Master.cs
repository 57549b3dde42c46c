using PerspectiveApi.Numerics.LinearProgramming;
using PerspectiveApi.Solving.Algebra;
using PerspectiveApi.Solving.Cutting;
using PerspectiveApi.Solving.Relaxations;

namespace PerspectiveApi.Solving.Engines.General;

/// <summary>
/// The MILP in which perspective cuts stand for the atoms. It is a relaxation, and exact for a linear model. Each solution that it finds
/// is offered to the incumbent, and teaches it the tangents that the solution lacked.
/// </summary>
internal sealed class Master : IMipListener
{
    private const int PartNodes = 50;

    /// <summary>The master's share of the gap that the options allow. The rest is for the tangents' error.</summary>
    private const double OwnShare = 0.3;

    /// <summary>A part is solved to this share of the gap that is open, or of <see cref="FirstGap"/> while there is no incumbent.</summary>
    private const double PartGap = 0.1;
    private const double FirstGap = 0.005;

    /// <summary>So many of the whole master's last solutions are cut off, where they miss an atom by more than the tolerance.</summary>
    private const int SeparatedPoints = 3;
    private const double SeparationTolerance = 1e-7;

    private readonly CutProblem problem;
    private readonly Tangents tangents;
    private readonly List<LinearRow> rows;
    private readonly TangentGrid grid;
    private readonly List<double[]> found = [];

    /// <summary>Null while only a part is being solved, whose bound means nothing.</summary>
    private MipTrust? trust;
    private double partWork;

    /// <param name="arguments">The atoms' arguments in the perspective relaxation, by their origins; NaN or absent where unknown.</param>
    /// <param name="bound">What is proved already, in the user's units.</param>
    /// <param name="partWork">The work that all its parts may take together.</param>
    public Master(CutProblem problem, double[] arguments, double bound, double partWork)
    {
        this.partWork = partWork;
        (this.problem, Bound) = (problem, bound);
        (tangents, rows) = (new Tangents(problem.Formulation, problem.Switches), [.. problem.Formulation.Rows]);
        grid = new TangentGrid(problem.Formulation, tangents, rows);
        grid.Learn(arguments, OwnGap);
        grid.Cover(OwnGap);
    }

    /// <summary>In the user's units.</summary>
    public double Bound { get; private set; }

    public long Nodes { get; private set; }

    public bool SearchesParts => partWork > 0;

    public bool IsDone => Bound >= Context.Incumbent.Cutoff || Context.Budget.IsSpent;

    /// <summary>In the formulation's units.</summary>
    private double OwnGap => (Context.Incumbent.Best?.Cost ?? Bound) is var cost && double.IsFinite(cost)
        ? OwnShare * (cost - Context.GapRule.Cutoff(cost)) / Context.CostUnit : 0;

    private LiftedProblem Context => problem.Context;

    /// <summary>Whether a MILP can hold the problem at all.</summary>
    public static bool Applies(CutProblem problem) => problem is { Conditional: [], Integers: not [] } && problem.Formulation.IsConvex;

    /// <summary>Takes over the bound of a root LP, and the cuts for integrality that are tight in it.</summary>
    public void Adopt(BranchAndCut search)
    {
        Bound = Math.Max(Bound, search.Root.Bound);
        rows.AddRange(search.Relaxation.HasPoint ? search.Relaxation.Lp.TightRows().Intersect(search.Problem.Pool).Select(MipTrust.WithRoom) : []);
    }

    /// <summary>Outer approximation: solves the whole master, until the gap is met, a limit is reached, or it has nothing more to give.</summary>
    public void Prove(long nodeLimit, bool isLarge)
    {
        using var phase = Context.Budget.Profile.Time("master");
        for (var known = -1; known < rows.Count && !IsDone && Nodes < nodeLimit;)
        {
            known = rows.Count;
            trust = new MipTrust(problem.Formulation.Cost, (problem.Formulation.Lower, problem.Formulation.Upper), rows);
            var limits = new MipLimits(OwnGap, Nodes: nodeLimit - Nodes) { Searches = isLarge };
            var outcome = Solve(problem.Formulation, limits);
            Nodes += Math.Max(outcome.Nodes, 1);
            CompleteLast();
            foreach (var point in found.TakeLast(SeparatedPoints))
                tangents.Separate(point, SeparationTolerance, rows);

            OnBound(outcome.Bound);
            if (!Counts(outcome.Bound))
                return;
        }
    }

    /// <summary>Looks briefly for a better solution with some columns held, and returns the work that it took.</summary>
    public long SolvePart(List<(int Column, double Value)> held)
    {
        if (IsDone || !SearchesParts)
            return 0;
        using var phase = Context.Budget.Profile.TimeWhole("neighbourhood");
        trust = null;
        var open = (Context.Incumbent.Best is { } best ? best.Cost - Bound : FirstGap * Math.Abs(Bound)) / Context.CostUnit;
        var limits = new MipLimits(Math.Max(OwnGap, PartGap * open), Nodes: PartNodes) { Probes = false, Work = partWork };
        var work = Solve(problem.Formulation.Holding(held), limits).Work;
        partWork -= work;
        CompleteLast();
        return work;
    }

    public bool OnSolution(double[] point, double cost)
    {
        found.Add(point);
        if (Context.Completer.Check(problem.Presolved.ToLifted(point)) is { } solution)
            Context.Incumbent.Offer(solution);
        if (!IsDone && Context.GapRule.Cutoff((cost + problem.Formulation.Constant) * Context.CostUnit) <= Bound)
            Complete(point);
        return OnBound(double.NegativeInfinity);
    }

    public bool OnBound(double bound)
    {
        bound = (Proved(bound) + problem.Formulation.Constant) * Context.CostUnit;
        if (problem.Presolved.Witness is { } witness)
            Witness.Require(!witness.IsBelow(bound / Context.CostUnit), "The master's bound");
        Bound = bound > Bound ? bound : Bound;
        Context.Run.Watch(Bound, Nodes);
        return !IsDone;
    }

    private double Proved(double bound) => trust?.Proved(bound, OwnGap / OwnShare) ?? double.NegativeInfinity;

    private bool Counts(double bound) => Proved(bound) > double.NegativeInfinity;

    private MipOutcome Solve(Formulation formulation, MipLimits limits)
    {
        found.Clear();
        var bounds = MipTrust.WithoutFarBounds((formulation.Lower, formulation.Upper));
        using var program = new MixedIntegerProgram(formulation.Cost, bounds, formulation.IsInteger, rows);
        return program.Solve(limits with { Seconds = Context.Budget.SecondsLeft }, problem.Guide, this);
    }

    /// <summary>A choice of integers that has been completed cannot come back below its true cost.</summary>
    private void CompleteLast()
    {
        if (found is [.., var last] && !IsDone)
            Complete(last);
    }

    private void Complete(double[] point)
    {
        var lifted = problem.Presolved.ToLifted(point);
        if (problem.Formulation.Atoms.Length == 0 && Context.Completer.Check(lifted) is not null)
            return;
        var (completion, _) = Context.Completer.Complete(lifted);
        if (completion.Solution is { } solution)
            Context.Incumbent.Offer(solution);
        grid.Learn(completion.Arguments, OwnGap);
    }
}
