using PerspectiveApi.Modeling.Results;
using PerspectiveApi.Solving.Detection;
using PerspectiveApi.Solving.Search;

namespace PerspectiveApi.Solving.Engines.Separable;

/// <summary>The engine for knapsacks, flows and facilities.</summary>
internal sealed class SeparableEngine(SolveRun run, SeparableForm form) : Engine(run)
{
    /// <summary>With no curvature a network's relaxation is weak, and it is better left to a MILP engine and its cuts.</summary>
    private const int MostArcsForOneCurved = 3;

    /// <summary>Binaries that stand in extra rows and switch nothing gain nothing from the perspective, so they must be the exception.</summary>
    private const int MostBlocksForOneBare = 4;

    /// <summary>A small model with extra rows is handed on if it has a gap this wide, or no solution, after this much work.</summary>
    private const double WidestGap = 0.03;
    private const double WorkBeforeCuts = Budget.WorkInASecond / 4;
    private const double WorkWithoutSolution = 2 * Budget.WorkInASecond;
    private const int MostArcsForCuts = 2000;

    private const string WideGap = "The gap is too wide to close without cuts.";
    private const string Inaccurate = "Some subproblem could not be solved accurately.";

    private Node? root;

    public static EngineLabel[] Labels { get; } = [EngineLabel.Knapsack, EngineLabel.Flow, EngineLabel.Facility];

    private SeparableProblem Problem => field ??= Run.Options.Relax ? form.Problem : form.Problem.Tighten(keepsAllSolutions: Run.Proof is not null);

    /// <summary>The first thread's relaxation, which solves the root too.</summary>
    private SeparableRelaxation First => field ??= new SeparableRelaxation(Run, form, Problem);

    public static PlanStep Fit(SolveRun run)
    {
        var source = SeparableModel.Read(run.Model);
        if (source.Obstacle is { } obstacle || NetworkLayout.TryBuild(source, out obstacle) is not { } form)
            return new PlanStep(null, obstacle, Labels);
        if (Drawback(form, run.Options) is { } drawback)
            return new PlanStep(null, drawback, Labels);
        var shape = form.Engine switch
        {
            EngineLabel.Knapsack => "and one row ties the blocks together",
            EngineLabel.Flow => "and the rows are those of a network's nodes",
            _ => "each switch opens many variables, and each variable serves one row",
        };
        var extra = form.Rows.Extra.Count == 0 ? "" : $" Extra rows, which are priced into the costs: {form.Rows.Extra.Count}.";
        return new PlanStep(new SeparableEngine(run, form), $"The cost is separable, {shape}.{extra}", form.Engine);
    }

    public override Analysis Census() => SwitchCensus.Of(form.Source);

    public override Findings? Begin()
    {
        Run.Adopt(form.TypicalCost, []);
        Run.Blocks = form.BlockCount;
        Run.Log($"On/off blocks: {Run.Blocks}. Rows that tie them together: {form.Problem.RowCount}.");
        if (Run.Proof is { } log)
            ProofPremises.Write(log, form.Source.Model, form.Source.Switches, ReferenceEquals(Problem, form.Problem) ? [] : form.Rows.Own);
        Run.Incumbent.Restate(best => best with { Point = form.ToOpenings(best.Values) });
        return null;
    }

    public override bool TryStart(double[] start)
    {
        TryOpenings(form.ToOpenings(start));
        return true;
    }

    public override Findings SolveRoot()
    {
        var pricer = First.Pricer;
        var isSolved = pricer.Solve(First.Ceiling, Pricer.Exact);
        First.Proof?.Solved(pricer, First.Ceiling);
        if (pricer.Bound >= First.Ceiling && (Run.Options.Relax || Run.Incumbent.Best is null))
            return Findings.Infeasible;
        var isLost = !isSolved && Problem.ExtraRows.Length > 0 && !Run.Options.Relax && !Run.Budget.IsSpent
            && !pricer.Solve(First.Ceiling, First.ToleranceBelow(pricer.Bound));
        if (!isSolved)
            First.Proof?.Solved(pricer, First.Ceiling);
        root = new Node(Problem) { Bound = pricer.Bound, SharedStart = pricer.Save() };
        Run.Report(root.Bound, 0, $"{(isSolved ? "Solved" : "Could not solve")} the perspective relaxation.");
        Run.RelaxationDuals = isSolved ? RelaxationDuals(pricer) : null;
        var findings = new Findings { Bound = root.Bound, RootBound = root.Bound };
        if (!Run.Options.Relax)
            return isLost && !Run.Budget.IsSpent ? findings with { Withdrawal = Inaccurate } : findings;
        return isSolved ? findings with { Solution = new Solution(pricer.Bound, form.ToValues(pricer.Openings, pricer.Flows), pricer.Openings) }
            : findings with { Limit = Run.Budget.Reached, Withdrawal = Run.Budget.IsSpent ? null : Inaccurate };
    }

    /// <summary>What the relaxation uses is opened besides.</summary>
    public override void Repair(double[] start) =>
        TryOpenings([.. form.ToOpenings(start).Zip(First.Pricer.Openings, (given, relaxed) => relaxed > 0 ? 1 : given)]);

    public override Findings Search(Findings relaxed)
    {
        var rule = new PseudoCostBranching(Problem.BlockCount);
        var junctions = form.Engine == EngineLabel.Flow && Run.Proof is null && JunctionDual.Fits(Problem)
            ? new JunctionSearch(Run, form, First, root!) : null;
        SearchKit KitOf(int thread)
        {
            var relaxation = thread == 0 ? First : new SeparableRelaxation(Run, form, Problem);
            return new SearchKit(relaxation, rule, thread == 0 && junctions is not null ? junctions : relaxation.Rounding.Schedule());
        }

        var tree = new BranchAndBound(Run)
        {
            Patience = BranchAndBound.UsualPatience,
            Optimum = Run.Witness is { } witness ? ToKnownOptimum(witness) : null,
            Boxes = () => new SeparableBoxes(form, Run.Model),
            IsEnough = tree => junctions?.HasClosedGap == true || (Run.Proof?.IsFull ?? NeedsCuts(tree, junctions)),
        };
        var findings = tree.Run(root!.Copy(), [.. Enumerable.Range(0, Run.Threads).Select(KitOf)]);
        if (junctions?.Bound > findings.Bound)
            findings = findings with { Bound = junctions.Bound, RootBound = Math.Max(findings.RootBound, junctions.Bound) };
        return findings switch
        {
            _ when junctions?.HasClosedGap == true => findings with { Limit = null, Unresolved = 0 },
            { Limit: Limit.Nodes } when findings.Nodes < Run.NodeLimit && Run.Proof is null => findings with { Limit = null, Withdrawal = WideGap },
            { Limit: null, Unresolved: > 0 } => findings with { Withdrawal = Inaccurate },
            _ => findings,
        };
    }

    public override Findings Polish(Findings findings, Solution best)
    {
        var pricer = form.NewPricer(form.Problem, Run.Budget.ForPolishing());
        pricer.Load((PriceStart)root!.SharedStart!);
        for (var block = 0; block < best.Point.Length; block++)
            pricer.States[block] = best.Point[block] == 1 ? BlockState.On : BlockState.Off;
        return findings with { FixedDuals = pricer.Solve(form.Problem.Ceiling(), Pricer.Exact) ? form.ToDuals(pricer, isFixed: true) : null };
    }

    /// <summary>Why a model that has the right shape is still left to another engine; null when it is not.</summary>
    private static string? Drawback(SeparableForm form, SolveOptions options)
    {
        var (model, structure) = (form.Source.Model, form.Source.Structure);
        var curved = form.Problem.Arcs.Count(arc => arc.Square > 0);
        bool IsOpenAndStraight(Arc arc) =>
            arc.Square == 0 && arc.Tail != form.Problem.RowCount && Math.Max(-arc.Lower, arc.Upper) == form.MadeUpBound;
        if (options.Relax && form.HasMadeUpBounds)
            return "Some switched variable has no bound, which its relaxation would need.";
        if (options.Proof && form.Engine == EngineLabel.Flow && Array.Exists(form.Problem.Arcs, IsOpenAndStraight))
            return "Some switched arc has neither a capacity nor a quadratic cost, and a proof needs one of the two.";
        if (options.Method == Method.P2r)
        {
            var isProjectable = form.Engine != EngineLabel.Facility && form.Source.SwitchRows.Count == 0
                && !structure.BoundRows.Any(row => model.Variables.IsBinary(row.Variable));
            return isProjectable ? null : "Some switch does more than open one variable, so it cannot be projected away.";
        }

        var isMostlyLinear = MostArcsForOneCurved * curved < form.Problem.Arcs.Length;
        if (isMostlyLinear && form.Engine == EngineLabel.Flow)
            return $"Only {curved} of the network's {form.Problem.Arcs.Length} arcs have a quadratic cost, so cuts give a better bound.";
        if (isMostlyLinear && form.Problem.ExtraRows.FirstOrDefault(row => form.Engine == EngineLabel.Knapsack || !row.IsOfSwitches) is { } extra)
            return $"{form.Source.NameOf(extra.ModelRow)} is an extra row, and few costs are quadratic, so cuts give a better bound.";
        if (form.Rows.Extra.Count > 0 && MostBlocksForOneBare * form.BareSwitches >= form.BlockCount)
            return $"{form.Source.NameOf(form.Rows.Extra[0])} is an extra row, and too few variables have a switch of their own.";
        return curved == 0 && form.BlockCount == 0 ? "The model has no switch and no quadratic cost." : null;
    }

    private bool NeedsCuts(BranchAndBound tree, JunctionSearch? junctions)
    {
        var work = First.Work + (junctions?.Work ?? First.Rounding.Work);
        if (Problem.ExtraRows.Length == 0 || Problem.Arcs.Length > MostArcsForCuts || work < WorkBeforeCuts)
            return false;
        return Run.Incumbent.Best is { } best
            ? Run.GapRule.Gap(best, Math.Max(tree.Bound, junctions?.Bound ?? tree.Bound)) > WidestGap
            : work > WorkWithoutSolution;
    }

    /// <summary>A block that a subproblem lacks is off.</summary>
    private KnownOptimum ToKnownOptimum(Witness witness)
    {
        var openings = form.ToOpenings(witness.Point);
        bool IsHeld(int origin, BlockState state) =>
            state == form.Problem.States[origin] || (state == BlockState.On) == (openings[origin] == 1);
        return new KnownOptimum(witness, node => node.Subproblem is SeparableProblem problem
            && KnownOptimum.Allows(node, block => openings[problem.Origins[block]])
            && problem.Origins.Zip(problem.States, IsHeld).All(isHeld => isHeld)
            && form.Problem.Origins.Except(problem.Origins).All(dropped => IsHeld(dropped, BlockState.Off)));
    }

    private void TryOpenings(double[] openings)
    {
        openings.CopyTo(First.Pricer.Openings, 0);
        Run.Incumbent.Offer(First.Rounding.RoundAt(First.Pricer, 0.5));
    }

    /// <summary>Bounds that the rows only imply would take a share of the duals, so those come from the problem as it was stated.</summary>
    private Dictionary<string, double>? RelaxationDuals(Pricer solved)
    {
        var pricer = solved;
        if (!ReferenceEquals(solved.Problem, form.Problem))
        {
            (pricer = form.NewPricer(form.Problem, Run.Budget)).Load(solved.Save());
            if (!pricer.Solve(form.Problem.Ceiling(), Pricer.Exact))
                return null;
        }

        return form.IsOwnRelaxation(pricer) ? form.ToDuals(pricer, isFixed: false) : null;
    }
}
