using PerspectiveApi.Modeling;
using PerspectiveApi.Modeling.Results;
using PerspectiveApi.Numerics;
using PerspectiveApi.Solving.Detection;
using PerspectiveApi.Solving.Search;

namespace PerspectiveApi.Solving.Engines.Dense;

/// <summary>The engine for a convex quadratic objective over on/off blocks and few rows: split, relax, search, polish.</summary>
internal sealed class DenseEngine
{
    private readonly SolveRun run;
    private readonly DenseForm form;
    private readonly DenseContext context;
    private readonly ActiveSetSolver solver;
    private readonly DiagonalSplitter splitter;
    private readonly bool usesPerspective;

    /// <param name="usesPerspective">False splits no diagonal off, which leaves the plain continuous relaxation at every node.</param>
    public DenseEngine(SolveRun run, DenseForm form, bool usesPerspective)
    {
        (this.run, this.form, this.usesPerspective) = (run, form, usesPerspective);
        context = new DenseContext(form, run.Incumbent, run.Budget);
        solver = new ActiveSetSolver(form.Problem, run.Budget);
        splitter = new DiagonalSplitter(run.Budget);
    }

    public double CostUnit => form.Units.Cost;

    public IReadOnlyList<Warning> Warnings => form.Warnings;

    /// <summary>
    /// After <see cref="Solve"/>: the bound of the root's relaxation, and its slope in the right side of each row that the engine has.
    /// </summary>
    public (double Bound, Dictionary<string, double> Duals)? Root { get; private set; }

    private DenseProblem SplitProblem => field ??= Split(form.Problem);

    /// <summary>The diagonal in the user's units; null when the objective was not expanded.</summary>
    public double[]? DiagonalByVariable()
    {
        if (form.Problem.Curvature is not DenseCurvature || form.Layout.IsInfeasible)
            return null;
        return Array.ConvertAll(form.Layout.ColumnOf, column =>
            column is null ? 0 : SplitProblem.Diagonal.Values[column.Index] * CostUnit / Math.Pow(form.Units.Variables[column.Index], 2));
    }

    public Dictionary<string, double>? RelaxationDuals() =>
        !form.Layout.IsInfeasible && SolveRoot(SplitProblem) == Outcome.Converged
            ? new DualMap(form, solver).Read(isFixed: false) : null;

    /// <summary>Polishes a solution that another engine found.</summary>
    public Findings Polish(Findings findings, double[] values) =>
        Complete(values, run.Budget.ForPolishing()) is { } own && own.Cost <= findings.Solution!.Cost + 1e-7 * Math.Max(Math.Abs(own.Cost), CostUnit)
            ? Polish(findings, form.Problem, own) : findings;

    public Findings Solve()
    {
        if (form.Layout.IsInfeasible)
            return new Findings { Bound = double.PositiveInfinity };
        if (form.Pieces is null)
            run.UnitOf = variable => form.Units.Variables[form.Layout.LinearOf(variable).Index];
        run.Incumbent.Restate(best => best with { Point = ToPoint(best.Values) });
        var start = run.ReadStart(form.Sent.Variables.Count);
        if (start is not null)
        {
            if (Complete(start, run.Budget) is { } solution)
                run.Incumbent.Offer(solution);
            run.Log(run.Incumbent.Best is null ? "The start led to no solution." : "The start gave a solution.");
        }

        var known = usesPerspective && run.Options is { Method: Method.Auto, Diagonal: DiagonalChoice.Auto, Relax: false }
            ? SubsetSearch.Run(run, context) : double.NegativeInfinity;
        if (run.Incumbent.Best is { } proved && known >= run.Incumbent.Cutoff)
            return Polish(new Findings { Bound = known, RootBound = known, Nodes = 1, SkippedRelaxation = true }, form.Problem, proved);

        var outcome = SolveRoot(SplitProblem);
        if (outcome == Outcome.Converged)
            run.Report(solver.Lagrangian.Bound * CostUnit, 0, $"Solved the {(usesPerspective ? "perspective" : "continuous")} relaxation.");
        if (usesPerspective && outcome == Outcome.Converged)
        {
            Root = (solver.Lagrangian.Bound * CostUnit, new DualMap(form, solver).Read(isFixed: false));
            if (Rivals.FindConflict(solver.Iterate, countsEmpty: false) is null)
                run.RelaxationDuals = OfSentRows(Root.Value.Duals, solver.Iterate, isFixed: false);
        }

        if (start is not null && run.Incumbent.Best is null && outcome == Outcome.Converged)
        {
            StartRepair.Run(context, ToPoint(start), solver.Iterate);
            run.LogRepair();
        }

        return (run.Options.Relax ? ReadRelaxation(outcome) : Search(outcome, known)) with { RelaxationDuals = run.RelaxationDuals };
    }

    private Dictionary<string, double> OfSentRows(Dictionary<string, double> duals, Iterate iterate, bool isFixed) =>
        form.Pieces?.RestoreDuals(duals, form.ToValues(form.ToRootPoint(iterate)), isFixed) ?? duals;

    private Outcome SolveRoot(DenseProblem problem)
    {
        solver.Iterate.Reset(problem);
        return form.Factors?.FitIfNeeded(solver.Iterate) is null
            ? solver.Solve(double.PositiveInfinity, ActiveSetSolver.Exact)
            : Outcome.Unfit;
    }

    /// <summary>Solves with the switches and integers as the start has them.</summary>
    private Solution? Complete(double[] start, Budget budget)
    {
        var fixedSolver = new FixedSolver(context with { Budget = budget });
        var iterate = fixedSolver.Solver.Iterate;
        iterate.Reset(form.Problem);
        ToPoint(start).CopyTo(iterate.Point, 0);
        return fixedSolver.Solve(iterate, double.PositiveInfinity);
    }

    /// <summary>A start in the variables of the root. A switch that it leaves out follows its block's variables.</summary>
    private double[] ToPoint(double[] start)
    {
        var (problem, point) = (form.Problem, new double[form.Problem.VariableCount]);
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
        foreach (var (row, entries) in form.Layout.Rows.Zip(root.Rows).Where(pair => pair.First.Slack is not null))
            point[row.Slack!.Index] = Vectors.Dot(entries, point);

        // Only switches and integers are ever restricted, and a block that a subproblem lacks is off.
        bool IsHeld(DenseProblem problem, int variable) =>
            (problem.Lower[variable], problem.Upper[variable]) == (root.Lower[problem.Origin[variable]], root.Upper[problem.Origin[variable]])
            || Witness.IsWithin(point[problem.Origin[variable]], problem.Lower[variable], problem.Upper[variable]);
        return new KnownOptimum(witness, node => node.Subproblem is DenseProblem problem
            && KnownOptimum.Allows(node, variable => point[problem.Origin[variable]])
            && Enumerable.Range(0, problem.VariableCount).All(variable => IsHeld(problem, variable))
            && Enumerable.Range(root.ColumnCount, root.BlockCount).Except(problem.Origin).All(dropped => point[dropped] == 0));
    }

    private DenseProblem Split(DenseProblem problem)
    {
        if (!usesPerspective)
            return problem with { Diagonal = new Diagonal(new double[problem.ColumnCount]) };
        if (problem.Curvature is not DenseCurvature)
        {
            if (run.Options.Diagonal != DiagonalChoice.Auto && !problem.Diagonal.Values.SequenceEqual(problem.Curvature.Squares))
                run.Warnings.Add(new Warning("diagonal-not-applied", "The objective was too large to expand, so its own squares are the diagonal."));
            return problem;
        }

        var (units, typical, columns) = (form.Units.Variables, form.Units.Typical, form.Layout.Columns);
        double[] PerColumn(Func<int, double> entry) => [.. columns.Select(column => entry(column.Index))];
        if ((form.Pieces is { } pieces ? pieces.Diagonal : run.GivenDiagonal) is { } given)
        {
            double Scaled(int column) => given.ElementAtOrDefault(columns[column].ModelVariable) * units[column] * units[column] / CostUnit;
            return problem with { Diagonal = new Diagonal(PerColumn(Scaled)) };
        }

        if (run.Options is { Diagonal: DiagonalChoice.Auto, Reuse: { } kept }
            && new SharedDiagonal(form, kept, run.Budget).Find(splitter, accuracy: 0.02, run.Log) is { } shared)
        {
            return problem with { Diagonal = shared };
        }

        double IfSwitched(int column, double weight) => columns[column].Block.IsFree ? weight : 0;
        var diagonal = run.Options.Diagonal switch
        {
            DiagonalChoice.Eigenvalue => splitter.ByEigenvalue(problem.Curvature, PerColumn(column => units[column] * units[column])),
            not DiagonalChoice.Auto =>
                splitter.BySmallSdp(problem.Curvature, PerColumn(column => IfSwitched(column, Math.Pow(units[column], -2))), 1e-4),
            _ => splitter.BySmallSdp(problem.Curvature, PerColumn(column => IfSwitched(column, Math.Pow(typical[column] / units[column], 2))), 0.02),
        };
        problem = problem with { Diagonal = diagonal };
        if (run.Options.Diagonal is not (DiagonalChoice.LargeSdp or DiagonalChoice.Blend) || SolveRoot(problem) != Outcome.Converged)
            return problem;
        var bound = solver.Lagrangian.Bound;
        var large = LargeSdp.Solve(solver.Iterate, bound, run.Budget);
        if (SolveRoot(problem with { Diagonal = large }) != Outcome.Converged
            || solver.Lagrangian.Bound < bound - 1e-4 * Math.Max(Math.Abs(bound), 1e-3))
        {
            if (!run.Budget.IsSpent)
                run.Warnings.Add(
                    new Warning("diagonal-not-applied", "The large SDP could not be solved accurately, so the diagonal is the small SDP's."));
            return problem;
        }

        return problem with
        {
            Diagonal = run.Options.Diagonal == DiagonalChoice.LargeSdp
                ? large : new Diagonal([.. large.Values.Zip(diagonal.Values, (a, b) => (a + b) / 2)]),
        };
    }

    private Findings ReadRelaxation(Outcome outcome)
    {
        if (outcome == Outcome.DescentRay)
        {
            solver.Iterate.Reset(form.Problem.WithoutObjective());
            outcome = solver.Solve(double.PositiveInfinity, ActiveSetSolver.Exact);
            if (outcome != Outcome.Infeasible)
                return new Findings { IsUnbounded = outcome == Outcome.Converged, Limit = run.Budget.Reached };
        }

        var bound = outcome == Outcome.Infeasible ? double.PositiveInfinity
            : outcome == Outcome.Unfit ? form.Factors!.Fit(solver.Iterate).Bound * CostUnit
            : solver.Lagrangian.Bound * CostUnit;
        if (outcome != Outcome.Converged || double.IsInfinity(bound))
            return new Findings { Bound = bound, Limit = run.Budget.Reached };
        var (cost, point) = (bound + solver.Lagrangian.Rounding * CostUnit, form.ToRootPoint(solver.Iterate));
        var proved = cost - bound <= GapRule.Exact * Math.Abs(cost) ? cost : bound;
        return new Findings { Solution = new Solution(cost, form.ToValues(point), point), Bound = proved, RootBound = proved };
    }

    /// <param name="known">A bound from elsewhere.</param>
    private Findings Search(Outcome rootOutcome, double known)
    {
        var problem = solver.Iterate.Problem;
        var root = new Node(problem);
        if (rootOutcome is Outcome.Converged or Outcome.Stalled)
        {
            root.Bound = solver.Lagrangian.Bound * CostUnit;
            NodeState.SaveWarmStart(solver.Iterate, root);
        }

        var rootBound = root.Bound;
        var hasNeighbour = run.Options.Reuse is { IsSeries: true } && run.Incumbent.Best is not null;
        var kits = Enumerable.Range(0, run.Threads).Select(thread =>
        {
            var relaxation = new DenseRelaxation(context, run.Options is { Diagonal: DiagonalChoice.Auto, Method: Method.Auto });
            return new SearchKit(relaxation, new HeuristicSchedule(context, problem, relaxation, run.Options.Seed + thread + 1, hasNeighbour));
        });
        var tree = new BranchAndBound(run.Incumbent, new PseudoCostBranching(problem.VariableCount), run.Budget)
        {
            NodeLimit = run.Options.NodeLimit ?? long.MaxValue,
            Watcher = run.Watch,
            Optimum = run.Witness is { } witness ? ToKnownOptimum(witness) : null,
            IsEnough = () => run.Incumbent.Cost <= run.Incumbent.Ceiling || known >= run.Incumbent.Cutoff,
        };
        var outcome = tree.Run(root, [.. kits]);
        var findings = Findings.Of(outcome with { Bound = Math.Max(outcome.Bound, known) }) with
        {
            RootBound = Math.Max(Math.Max(rootBound, outcome.RootBound), known),
            Limit = known >= run.Incumbent.Cutoff ? null : outcome.Limit,
        };
        return run.Incumbent.Best is { } best && !outcome.IsUnbounded ? Polish(findings, problem, best) : findings;
    }

    /// <summary>Solves once more with everything fixed, for the prices. Blocks that are on for nothing go off, if the rows let them.</summary>
    private Findings Polish(Findings findings, DenseProblem problem, Solution best)
    {
        var fixedSolver = new FixedSolver(context with { Budget = run.Budget.ForPolishing() });
        var iterate = fixedSolver.Solver.Iterate;
        var empty = form.Layout.Blocks
            .Where(block => (block.IsFree || block.IsIdle) && block.ModelVariable != BlockLayout.Hidden && best.Point[block.Index] == 1)
            .Where(block => block.Columns.TrueForAll(column => best.Point[column.Index] == 0))
            .ToList();
        foreach (var dropped in new[] { empty, empty.FindAll(block => block.IsIdle), [] }.DistinctBy(blocks => blocks.Count))
        {
            iterate.Reset(problem);
            best.Point.CopyTo(iterate.Point, 0);
            dropped.ForEach(block => iterate.Point[block.Index] = 0);
            var polished = fixedSolver.Solve(iterate, double.PositiveInfinity);
            if (fixedSolver.Outcome != Outcome.Converged || !(polished?.Cost <= best.Cost + 1e-13 * Math.Abs(best.Cost) || dropped.Count == 0))
                continue;
            var duals = OfSentRows(new DualMap(form, fixedSolver.Solver).Read(isFixed: true), iterate, isFixed: true);
            return findings with { Solution = dropped.Count > 0 || polished?.Cost < best.Cost ? polished : best, FixedDuals = duals };
        }

        return findings with { Solution = best };
    }
}
