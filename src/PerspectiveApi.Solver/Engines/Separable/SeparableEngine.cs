using PerspectiveApi.Modeling.Results;
using PerspectiveApi.Solving.Search;

namespace PerspectiveApi.Solving.Engines.Separable;

/// <summary>The engine for knapsacks, flows and facilities: relax, search, polish.</summary>
internal sealed class SeparableEngine(SolveRun run, SeparableForm form)
{
    private readonly SeparableContext stated = new(run, form, form.Problem);

    public Findings Solve()
    {
        var context = run.Options.Relax ? stated : new SeparableContext(run, form, ImpliedBounds.Tighten(form.Problem));
        var relaxations = Enumerable.Range(0, run.Options.Relax ? 1 : run.Threads).Select(_ => new SeparableRelaxation(context)).ToList();
        var pricer = relaxations[0].Pricer;
        run.Incumbent.Restate(best => best with { Point = form.ToOpenings(best.Values) });
        var start = run.ReadStart(run.Model.Variables.Count) is { } values ? form.ToOpenings(values) : null;
        if (start is not null)
        {
            TryOpenings(start, pricer, relaxations[0].Rounding);
            run.Log(run.Incumbent.Best is null ? "The start led to no solution." : "The start gave a solution.");
        }

        var isSolved = pricer.Solve(context.Ceiling, Pricer.Exact);
        if (pricer.Bound >= context.Ceiling && (run.Options.Relax || run.Incumbent.Best is null))
            return new Findings { Bound = double.PositiveInfinity };
        var prices = pricer.Save();
        var root = new Node(context.Root) { Bound = pricer.Bound, SharedStart = prices };
        run.Report(root.Bound, 0, $"{(isSolved ? "Solved" : "Could not solve")} the perspective relaxation.");
        run.RelaxationDuals = isSolved ? RelaxationDuals(pricer) : null;
        if (run.Options.Relax)
            return isSolved ? ReadRelaxation(pricer) : new Findings { Bound = root.Bound, Limit = run.Budget.Reached };
        if (start is not null && run.Incumbent.Best is null && isSolved)
        {
            // What the relaxation uses is opened besides.
            TryOpenings([.. start.Zip(pricer.Openings, (given, relaxed) => relaxed > 0 ? 1 : given)], pricer, relaxations[0].Rounding);
            run.LogRepair();
        }

        var tree = new BranchAndBound(run.Incumbent, new PseudoCostBranching(context.Root.BlockCount), run.Budget)
        {
            NodeLimit = run.Options.NodeLimit ?? long.MaxValue,
            Patience = 0.4,
            Watcher = run.Watch,
            Optimum = run.Witness is { } witness ? ToKnownOptimum(witness) : null,
        };
        var rootBound = root.Bound;
        var outcome = tree.Run(root, [.. relaxations.Select(relaxation => new SearchKit(relaxation, relaxation.Rounding))]);
        var findings = Findings.Of(outcome) with { RootBound = Math.Max(rootBound, outcome.RootBound), RelaxationDuals = run.RelaxationDuals };
        return run.Incumbent.Best is { } best ? findings with { Solution = best, FixedDuals = FixedDuals(best, prices) } : findings;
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

    private void TryOpenings(double[] openings, Pricer pricer, Rounding rounding)
    {
        openings.CopyTo(pricer.Openings, 0);
        if (rounding.RoundAt(pricer, 0.5) is { } solution)
            run.Incumbent.Offer(solution);
    }

    /// <summary>Bounds that the rows only imply would take a share of the duals, so those come from the problem as it was stated.</summary>
    private Dictionary<string, double>? RelaxationDuals(Pricer solved)
    {
        var pricer = solved;
        if (!ReferenceEquals(solved.Problem, form.Problem))
        {
            (pricer = stated.NewPricer(form.Problem)).Load(solved.Save());
            if (!pricer.Solve(stated.Ceiling, Pricer.Exact))
                return null;
        }

        return form.IsOwnRelaxation(pricer) ? form.ToDuals(pricer, isFixed: false) : null;
    }

    private Dictionary<string, double>? FixedDuals(Solution best, PriceStart near)
    {
        var polishing = new SolveRun(run.Model, run.Options, run.Budget.ForPolishing(), null);
        var pricer = (stated with { Run = polishing }).NewPricer(form.Problem);
        pricer.Load(near);
        for (var block = 0; block < best.Point.Length; block++)
            pricer.States[block] = best.Point[block] == 1 ? BlockState.On : BlockState.Off;
        return pricer.Solve(stated.Ceiling, Pricer.Exact) ? form.ToDuals(pricer, isFixed: true) : null;
    }

    private Findings ReadRelaxation(Pricer solved) => new()
    {
        Solution = new Solution(solved.Bound, form.ToValues(solved.Openings, solved.Flows), solved.Openings),
        Bound = solved.Bound,
        RootBound = solved.Bound,
        RelaxationDuals = run.RelaxationDuals,
    };
}
