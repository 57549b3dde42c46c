using PerspectiveApi.Modeling.Results;
using PerspectiveApi.Modeling.Rewriting;
using PerspectiveApi.Solving.Detection;
using PerspectiveApi.Solving.Relaxations;

namespace PerspectiveApi.Solving.Engines.Dense;

/// <summary>
/// Solves min cost(x) s.t. risk(x) ≤ cap, where the cost is linear and the risk is the one quadratic row, by letting the two change places:
/// <code>
///   least(level) = min risk(x)  s.t.  cost(x) ≤ level
/// </code>
/// A solution of that within the cap is a better incumbent, which is then polished on its own integers. A proof that least(level) is above
/// the cap makes the level a bound. Short searches halfway to the bound alternate with full ones just below the incumbent.
/// </summary>
/// <param name="swapped">From <see cref="Swap"/>.</param>
internal sealed class CappedEngine(SolveRun run, Model swapped) : Engine(run)
{
    private const long ProbeNodes = 50;

    /// <summary>A probe follows a better solution while the gap is this many times the one that is allowed.</summary>
    private const double WideGap = 10;

    /// <summary>The shares by which a risk may pass the cap, and a polished solution cost more than the one that it came from.</summary>
    private const double CapAllowance = 1e-11;
    private const double PolishAllowance = 1e-7;

    /// <summary>Far more than a few diagonals need.</summary>
    private const int KeptBytes = 1 << 20;

    private readonly int row = run.Model.Constraints.NonlinearParts.Keys.Single();
    private readonly RecentCache<double[]> diagonals = run.Options.Reuse ?? new(KeptBytes);
    private double bound = LeastCost(run.Model);
    private long nodes;
    private string? withdrawal;
    private Findings best = new();

    private LiftedProblem Polisher => field ??= new LiftedProblem(Run);

    private double Cap => Run.Model.Constraints.Upper[row];

    private bool IsOver => Run.Budget.IsSpent || nodes >= Run.NodeLimit;

    /// <summary>Null when the run's model has no such cap.</summary>
    public static PlanStep? Fit(SolveRun run)
    {
        if (Swap(run.Model) is not { } swapped)
            return null;
        var engine = new CappedEngine(run, swapped);
        var step = engine.PlanAt(double.PositiveInfinity, 0);
        return step.Engine is null ? step
            : step with { Engine = engine, Reason = "The one quadratic row is convex, and can change places with the objective." };
    }

    public override Findings? Begin()
    {
        Run.Adopt(Polisher.CostUnit, []);
        return null;
    }

    /// <summary>The first search looks for any solution within the cap.</summary>
    public override Findings SolveRoot()
    {
        SearchAt(Run.Incumbent.Cutoff, Run.NodeLimit);
        return best with { Bound = bound, RootBound = bound, Nodes = nodes, Withdrawal = withdrawal };
    }

    public override Findings Search(Findings root)
    {
        var incumbent = Run.Incumbent;
        var isStuck = incumbent.Best is null;
        for (var hasImproved = true; bound < incumbent.Cutoff && !isStuck && !IsOver && withdrawal is null;)
        {
            var isProbe = hasImproved && incumbent.Cutoff - bound > WideGap * (incumbent.Cost - incumbent.Cutoff);
            var level = isProbe ? (bound + incumbent.Cutoff) / 2 : incumbent.Cutoff;
            hasImproved = SearchAt(level, Math.Min(Run.Options.NodeLimit - nodes ?? long.MaxValue, isProbe ? ProbeNodes : long.MaxValue));
            isStuck = !isProbe && !hasImproved && bound < level;
        }

        var isOpen = bound < incumbent.Cutoff;
        var limit = !isOpen ? null : Run.Budget.Reached ?? (IsOver ? Limit.Nodes : null);
        if (isOpen && limit is null && withdrawal is not null)
            return best with { Bound = bound, Nodes = nodes, Withdrawal = withdrawal };
        return best with { Bound = bound, Nodes = nodes, Limit = limit, Unresolved = isOpen && limit is null ? 1 : 0 };
    }

    /// <summary>The model with its objective and its quadratic row exchanged, and no side on that row; null when it is not of this kind.</summary>
    private static Model? Swap(Model model)
    {
        var rows = model.Constraints;
        if (!model.Objective.IsLinear || model.Objective.Variables.Length < 3 || rows.NonlinearParts.Count != 1
            || SwitchDetector.Detect(model).BlockCount == 0)
            return null;
        var (row, quadratic) = rows.NonlinearParts.Single();
        var risk = rows.BodyOf(row);
        if (!risk.Expressions.IsEmpty || rows.Conditions[row] is not null || double.IsFinite(rows.Lower[row]) || !double.IsFinite(rows.Upper[row])
            || !double.IsFinite(LeastCost(model)) || risk.Variables.Except(quadratic.CurvedVariables()).Any())
        {
            return null;
        }

        var cost = FunctionSums.Combine((model.Sign, model.Objective));
        var linear = new SparseRowsBuilder();
        for (var other = 0; other < rows.Count; other++)
            linear.Add(other == row ? cost : rows.BodyOf(other));
        var upper = rows.Upper.SetItem(row, double.PositiveInfinity);
        rows = rows with { Linear = linear.Build(), Upper = upper, NonlinearParts = rows.NonlinearParts.Clear() };
        var swapped = new Model(model.Name, model.Variables, Sense.Minimize, risk, rows);
        return swapped.Objective.CrossTerms() > 0 ? swapped : null;
    }

    /// <summary>What the bounds of the variables alone allow.</summary>
    private static double LeastCost(Model model)
    {
        var ranges = SwitchDetector.Detect(model).Ranges;
        return model.Sign * model.Objective.Constant + model.Objective.LinearTerms()
            .Sum(term => ranges[term.Variable].WithZero().Times(model.Sign * term.Coefficient).Lower);
    }

    /// <summary>The dense engine's answer to the problem least(level).</summary>
    private PlanStep PlanAt(double level, long nodeLimit)
    {
        var side = level - Run.Model.Sign * Run.Model.Objective.Constant;
        var model = swapped with { Constraints = swapped.Constraints with { Upper = swapped.Constraints.Upper.SetItem(row, side) } };
        var start = best.Solution is { } incumbent ? model.Variables.Names.Zip(incumbent.Values).ToDictionary() : Run.Options.Start;
        var options = Run.Options with { AbsoluteGap = 0, Reuse = diagonals, Start = start };
        var inner = new SolveRun(model, options, Run.Budget, progress => Run.Watch(bound, nodes + progress.Nodes)) { NodeLimit = nodeLimit };
        return DenseFit.RestatedOr(inner, () => DenseFit.AsItStands(inner, model, usesPerspective: true, isForced: false));
    }

    /// <summary>Whether it found a better solution.</summary>
    private bool SearchAt(double level, long nodeLimit)
    {
        if (PlanAt(level, nodeLimit).Engine is not DenseEngine engine)
            return false;
        var cost = Run.Incumbent.Cost;
        var ceiling = Cap + CapAllowance * Math.Abs(Cap);
        engine.Run.Incumbent.SeekBelow(ceiling);
        engine.Outer = Run;
        var findings = Runner.Run(engine);
        withdrawal = findings.Withdrawal;
        nodes += findings.Nodes;
        Run.AddNew(engine.Run.Warnings);

        // The root's bound on the risk is linear in the level, and so says where the cap is certainly passed.
        if (engine.Root is var (least, duals) && duals[swapped.Constraints.Names[row]] is < 0 and var slope)
            bound = Math.Max(bound, level + (ceiling - least) / slope);
        if (findings.Solution is { } found && found.Cost <= ceiling && Run.Incumbent.Check(found.Values, []) is { } solution)
            Offer(solution);
        else if (findings.Bound >= ceiling && !findings.IsUnbounded)
            bound = Math.Max(bound, level);
        Run.Report(bound, nodes, Run.Incumbent.Cost < cost ? "Found a better solution." : null);
        return Run.Incumbent.Cost < cost;
    }

    private void Offer(Solution solution)
    {
        var polished = Polisher.Polish(new Findings(), solution);
        if (!(polished.Solution?.Cost <= solution.Cost + PolishAllowance * Math.Abs(solution.Cost)))
            polished = new Findings { Solution = solution };
        if (!(polished.Solution!.Cost < Run.Incumbent.Cost))
            return;
        best = polished;
        Run.Incumbent.Offer(polished.Solution);
    }
}
