using PerspectiveApi.Modeling.Results;
using PerspectiveApi.Solving.Detection;
using PerspectiveApi.Solving.Search;

namespace PerspectiveApi.Solving.Engines.Dense;

/// <summary>The engine for a convex quadratic objective over on/off blocks and few rows.</summary>
/// <param name="usesPerspective">False splits no diagonal off, which leaves the plain continuous relaxation at every node.</param>
internal sealed class DenseEngine(SolveRun run, DenseForm form, bool usesPerspective) : Engine(run)
{
    /// <summary>A polished solution may cost this share more than another engine's, which kept its rows less exactly.</summary>
    private const double PolishAllowance = 1e-7;

    private readonly ActiveSetSolver solver = new(form.Problem, run.Budget);
    private Outcome rootOutcome;
    private bool hasRoot;
    private DensePlaces? places;

    /// <summary>The bound of a <see cref="SubsetSearch"/> or a <see cref="SubsetProof"/>.</summary>
    private double known = double.NegativeInfinity;

    /// <summary>After the root: the bound of its relaxation, and its slope in the right side of each row that the engine has.</summary>
    public (double Bound, Dictionary<string, double> Duals)? Root { get; private set; }

    /// <summary>The user's variables at that relaxation's optimum.</summary>
    public double[]? RootValues => Root is null ? null : form.ToValues(form.ToRootPoint(solver.Iterate));

    /// <summary>False where its relaxation is too unlike that of the model as it was sent.</summary>
    public bool GivesRelaxationDuals => form.Pieces is not SizeModel;

    /// <summary>Whether its tree holds every value of the switches, as a search for the best so many solutions needs.</summary>
    public bool CanRank => form.Pieces is null && !form.Layout.Blocks.Exists(block => block.IsIdle);

    /// <summary>The run that this one serves, if it is not the user's own.</summary>
    public SolveRun? Outer { get; set; }

    private double CostUnit => form.Units.Cost;

    private bool IsAutomatic => Run.Options is { Method: Method.Auto, Diagonal: DiagonalChoice.Auto };

    /// <summary>Whether it may take the steps that no proof or ranking can follow: searching subsets, and giving way to another engine.</summary>
    private bool TakesShortcuts => usesPerspective && IsAutomatic && Run.Proof is null && Run.Incumbent.Ranking is null;

    private DenseProblem SplitProblem => field ??= usesPerspective
        ? new RootSplit(Run, form, solver, SolveRelaxation).Find()
        : form.Problem with { Diagonal = new Diagonal(new double[form.Problem.ColumnCount]) };

    /// <summary>The diagonal in the user's units; null when the objective was not expanded.</summary>
    public double[]? DiagonalByVariable()
    {
        if (form.Problem.Curvature is not DenseCurvature || form.Layout.IsInfeasible)
            return null;
        return Array.ConvertAll(form.Layout.ColumnOf, column =>
            column is null ? 0 : SplitProblem.Diagonal.Values[column.Index] * CostUnit / Math.Pow(form.Units.Variables[column.Index], 2));
    }

    public Dictionary<string, double>? RelaxationDuals() =>
        !form.Layout.IsInfeasible && SolveRelaxation(SplitProblem) == Outcome.Converged ? form.ToDuals(solver, isFixed: false) : null;

    /// <summary>Polishes a solution that another engine found.</summary>
    public Findings PolishForeign(Findings findings, Solution found) =>
        Complete(found.Values, Run.Budget.ForPolishing()) is { } own
            && own.Cost <= found.Cost + PolishAllowance * Math.Max(Math.Abs(own.Cost), CostUnit)
            ? Polish(findings, own)
            : findings;

    public override Findings? Begin()
    {
        Run.Adopt(CostUnit, form.Warnings);
        var bounds = SwitchDetector.Detect(form.Model).BoundRows.Count;
        Run.Log($"On/off blocks: {Run.Blocks}. Rows that became bounds: {bounds}. Other rows: {form.Model.Constraints.Count - bounds}.");
        places = Run.Proof is { } log ? new DensePlaces(log, form) : null;
        if (form.Layout.IsInfeasible)
            return Findings.Infeasible;
        if (form.Pieces is null)
            Run.UnitOf = variable => form.Units.Variables[form.Layout.LinearOf(variable).Index];
        Run.Incumbent.Restate(best => best with { Point = ToPoint(best.Values) });
        return null;
    }

    public override bool TryStart(double[] start)
    {
        Run.Incumbent.Offer(Complete(start, Run.Budget));
        return true;
    }

    public override Findings SolveRoot()
    {
        if (usesPerspective && IsAutomatic && Run.Incumbent.Ranking is null && !Run.Options.Relax && form.IsQuadratic)
            known = SubsetSearch.Run(Run, form);
        if (known >= Run.Incumbent.Cutoff)
            return new Findings { Bound = known, RootBound = known, Nodes = 1, SkippedRelaxation = true };

        rootOutcome = SolveRelaxation(SplitProblem);
        hasRoot = true;
        var proof = NewProof();
        proof?.Diagonals.Start(SplitProblem);
        proof?.Solved(solver, rootOutcome);
        var bound = rootOutcome is Outcome.Converged or Outcome.Stalled ? solver.Lagrangian.Bound * CostUnit : double.NegativeInfinity;
        if (rootOutcome == Outcome.Converged)
            Run.Report(bound, 0, $"Solved the {(usesPerspective ? "perspective" : "continuous")} relaxation.");
        if (rootOutcome == Outcome.Converged && usesPerspective)
        {
            Root = (bound, form.ToDuals(solver, isFixed: false));
            if (GivesRelaxationDuals && Rivals.FindConflict(solver.Iterate, countsEmpty: false) is null)
                Run.RelaxationDuals = OfSentRows(Root.Value.Duals, solver.Iterate, isFixed: false);
        }

        return Run.Options.Relax ? ReadRelaxation(rootOutcome) : new Findings { Bound = bound, RootBound = Math.Max(bound, known) };
    }

    public override void Repair(double[] start)
    {
        if (rootOutcome == Outcome.Converged)
            new BlockExchange(form, Run, SplitProblem, Run.Options.Seed).Repair(ToPoint(start), solver.Iterate);
    }

    public override Findings Search(Findings root)
    {
        var node = new Node(SplitProblem) { Bound = root.Bound };
        node.Changes.AddRange(WholeSides(SplitProblem));
        if (rootOutcome is Outcome.Converged or Outcome.Stalled)
            solver.Iterate.SaveWarmStart(node);
        var rule = new PseudoCostBranching(SplitProblem.VariableCount);
        var hasNeighbour = Run.Options.Reuse is { IsSeries: true } && Run.Incumbent.Best is not null;
        var kits = Enumerable.Range(0, Run.Threads).Select(thread =>
        {
            var relaxation = new DenseRelaxation(form, Run.Incumbent, Run.Budget, IsAutomatic) { Proof = NewProof() };
            var heuristics = new DenseHeuristics(form, Run, SplitProblem, relaxation, Run.Options.Seed + thread + 1, hasNeighbour)
            {
                Proof = thread == 0 && TakesShortcuts ? new SubsetProof(form, Run, bound => known = Math.Max(known, bound)) : null,
            };
            return Run.Incumbent.Ranking is { } ranking
                ? new SearchKit(new RankingRelaxation(relaxation, form, ranking.Choices, Run.GapRule), rule, heuristics)
                : new SearchKit(relaxation, rule, heuristics);
        }).ToArray();
        var handOver = TakesShortcuts && Run.Forced is null ? new HandOver(Run, Outer ?? Run) : null;
        var tree = new BranchAndBound(Run)
        {
            Optimum = Run.Witness is { } witness ? ToKnownOptimum(witness) : null,
            Boxes = () => new DenseBoxes(form, Run.Model, ToPoint),
            IsEnough = tree => Run.Incumbent.Cost <= Run.Incumbent.Ceiling || known >= Run.Incumbent.Cutoff || Run.Proof?.IsFull == true
                || handOver?.IsDue(tree, (DenseRelaxation)kits[0].Relaxation) == true,
        };
        var findings = tree.Run(node, kits);
        findings = findings with { Bound = Math.Max(findings.Bound, known), Limit = known >= Run.Incumbent.Cutoff ? null : findings.Limit };
        if (handOver?.Reason is { } reason && findings.Limit == Limit.Nodes && findings.Nodes < Run.NodeLimit)
            return findings with { Limit = null, Withdrawal = reason };
        return SplitProblem.IsPriced && findings is { Unresolved: > 0, Limit: null } && findings.Bound < Run.Incumbent.Cutoff
            ? findings with { Withdrawal = "Some nodes could not be solved accurately." } : findings;
    }

    /// <summary>Solves once more with everything fixed, for the prices. Blocks that are on for nothing go off, if the rows let them.</summary>
    public override Findings Polish(Findings findings, Solution best)
    {
        var problem = hasRoot ? SplitProblem : form.Problem;
        var fixedSolver = new FixedSolver(form, Run.Incumbent, Run.Budget.ForPolishing());
        var empty = form.Layout.Blocks
            .Where(block => (block.IsFree || block.IsIdle) && block.ModelVariable != BlockLayout.Hidden && best.Point[block.Index] == 1)
            .Where(block => block.Columns.TrueForAll(column => best.Point[column.Index] == 0))
            .ToList();
        foreach (var dropped in new[] { empty, empty.FindAll(block => block.IsIdle), [] }.DistinctBy(blocks => blocks.Count))
        {
            double[] point = [.. best.Point];
            dropped.ForEach(block => point[block.Index] = 0);
            var polished = fixedSolver.Solve(problem, point);
            if (fixedSolver.Outcome != Outcome.Converged || !(polished?.Cost <= best.Cost + 1e-13 * Math.Abs(best.Cost) || dropped.Count == 0))
                continue;
            var duals = OfSentRows(form.ToDuals(fixedSolver.Solver, isFixed: true), fixedSolver.Solver.Iterate, isFixed: true);
            return findings with { Solution = dropped.Count > 0 || polished?.Cost < best.Cost ? polished : best, FixedDuals = duals };
        }

        return findings with { Solution = best };
    }

    /// <summary>Moves the sides of each row that counts in to whole numbers.</summary>
    private static IEnumerable<BoundChange> WholeSides(DenseProblem problem) =>
        from slack in problem.SlackOf
        where slack != DenseProblem.NoColumn && problem.Spacing[slack] > 0
        let sides = new Interval(problem.Lower[slack], problem.Upper[slack])
        let whole = sides.DividedBy(problem.Spacing[slack]).RoundInward().Times(problem.Spacing[slack])
        where whole != sides && !whole.IsEmpty
        select new BoundChange(slack, whole.Lower, whole.Upper);

    private DenseProof? NewProof() => places is null ? null : new DenseProof(Run.Proof!, form, places);

    private Dictionary<string, double>? OfSentRows(Dictionary<string, double> duals, Iterate iterate, bool isFixed) =>
        form.Pieces is { } pieces ? pieces.RestoreDuals(duals, form.ToValues(form.ToRootPoint(iterate)), isFixed) : duals;

    /// <summary>The relaxation whose duals a result gives knows nothing of whole numbers.</summary>
    private Outcome SolveRelaxation(DenseProblem problem)
    {
        solver.Iterate.Reset(problem with { Spacing = new double[problem.ColumnCount] });
        var outcome = form.Factors?.FitIfNeeded(solver.Iterate) is null
            ? solver.Solve(double.PositiveInfinity, ActiveSetSolver.Exact)
            : Outcome.Unfit;
        solver.Iterate.Problem = problem;
        return outcome;
    }

    /// <summary>Solves with the switches and integers as the start has them.</summary>
    private Solution? Complete(double[] start, Budget budget) => new FixedSolver(form, Run.Incumbent, budget).Solve(form.Problem, ToPoint(start));

    /// <summary>A start in the variables of the root. A switch that it leaves out follows its block's variables.</summary>
    private double[] ToPoint(double[] start)
    {
        var (problem, point) = (form.Problem, new double[form.Problem.VariableCount]);
        start = [.. start, .. Enumerable.Repeat(double.NaN, Math.Max(form.Sent.Variables.Count - start.Length, 0))];
        start = form.Pieces?.Project(start) ?? start;
        double ValueOf(BlockLayout.Variable variable) =>
            variable.ModelVariable >= 0 && variable.ModelVariable < start.Length ? start[variable.ModelVariable] : double.NaN;
        foreach (var column in form.Layout.Columns.Where(column => double.IsFinite(ValueOf(column))))
            point[column.Index] = ValueOf(column) / form.Units.Variables[column.Index];
        foreach (var block in form.Layout.Blocks)
        {
            var isOn = double.IsFinite(ValueOf(block)) ? ValueOf(block) > 0.5 : block.Columns.Exists(column => Math.Abs(ValueOf(column)) > 0);
            point[block.Index] = Math.Min(Math.Max(isOn ? 1 : 0, problem.Lower[block.Index]), problem.Upper[block.Index]);
        }

        foreach (var (block, complement) in form.Layout.Complements)
            point[complement.Index] = 1 - point[block.Index];
        return point;
    }

    private KnownOptimum ToKnownOptimum(Witness witness)
    {
        var root = form.Problem;
        var point = ToPoint(witness.Point);
        foreach (var (row, slack) in root.SlackOf.Index().Where(pair => pair.Item != DenseProblem.NoColumn))
            point[slack] = root.Matrix.Times(row, point);

        // Only switches and integers are ever restricted, and a block that a subproblem lacks is off.
        bool IsHeld(DenseProblem problem, int variable) =>
            (problem.Lower[variable], problem.Upper[variable]) == (root.Lower[problem.Origin[variable]], root.Upper[problem.Origin[variable]])
            || Witness.IsWithin(point[problem.Origin[variable]], problem.Lower[variable], problem.Upper[variable]);
        return new KnownOptimum(witness, node => node.Subproblem is DenseProblem problem
            && KnownOptimum.Allows(node, variable => point[problem.Origin[variable]])
            && Enumerable.Range(0, problem.VariableCount).All(variable => IsHeld(problem, variable))
            && Enumerable.Range(root.ColumnCount, root.BlockCount).Except(problem.Origin).All(dropped => point[dropped] == 0));
    }

    private Findings ReadRelaxation(Outcome outcome)
    {
        if (outcome == Outcome.DescentRay)
        {
            solver.Iterate.Reset(form.Problem.WithoutObjective());
            outcome = solver.Solve(double.PositiveInfinity, ActiveSetSolver.Exact);
            if (outcome != Outcome.Infeasible)
                return new Findings { IsUnbounded = outcome == Outcome.Converged, Limit = Run.Budget.Reached };
        }

        var bound = outcome == Outcome.Infeasible ? double.PositiveInfinity
            : outcome == Outcome.Unfit ? form.Factors!.Fit(solver.Iterate).Bound * CostUnit
            : solver.Lagrangian.Bound * CostUnit;
        if (outcome != Outcome.Converged || double.IsInfinity(bound))
            return new Findings { Bound = bound, Limit = Run.Budget.Reached };
        var (cost, point) = (bound + solver.Lagrangian.Rounding * CostUnit, form.ToRootPoint(solver.Iterate));
        var proved = cost - bound <= GapRule.Exact * Math.Abs(cost) ? cost : bound;
        return new Findings { Solution = new Solution(cost, form.ToValues(point), point), Bound = proved, RootBound = proved };
    }
}
