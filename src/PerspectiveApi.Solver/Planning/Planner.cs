using PerspectiveApi.Modeling.Input;
using PerspectiveApi.Modeling.Results;
using PerspectiveApi.Modeling.Rewriting;
using PerspectiveApi.Solving.Detection;
using PerspectiveApi.Solving.Engines;
using PerspectiveApi.Solving.Engines.Assignment;
using PerspectiveApi.Solving.Engines.Dense;
using PerspectiveApi.Solving.Engines.General;
using PerspectiveApi.Solving.Engines.Scip;
using PerspectiveApi.Solving.Engines.Separable;
using PerspectiveApi.Solving.Engines.Sequential;
using PerspectiveApi.Solving.Relaxations;
using PerspectiveApi.Solving.Rewrites;

namespace PerspectiveApi.Solving.Planning;

/// <summary>
/// The only choice of engine. A plan lists the engines that a method allows, fastest first, each with its answer to the model. An engine is
/// asked only when the plan is read that far, and solves nothing to find out.
/// </summary>
/// <param name="model">The run's own model, or one that comes of it.</param>
/// <param name="usesPerspective">False for a model that is to be solved just as it is written.</param>
internal sealed class Planner(SolveRun run, Model model, bool usesPerspective = true) : ISubproblemPlanner
{
    /// <summary>On more variables than this, duals that the dense engine cannot give would take longer than its search.</summary>
    private const int FewVariables = 300;

    /// <summary>For each method: the engines that may take the model as it was sent, and then those for the method's rewrite of it.</summary>
    private static readonly Dictionary<Method, (Family[] AsSent, Family[] Rewritten)> Methods = new()
    {
        [Method.Auto] = ([Family.Assignment, Family.Sequential, Family.Separable, Family.Inlined, Family.Dense, Family.General], []),
        [Method.Cuts] = ([Family.Sequential, Family.General], []),
        [Method.Plain] = ([Family.Sequential], [Family.Dense, Family.General]),
        [Method.P2r] = ([Family.Sequential, Family.Separable, Family.Dense], [Family.General]),
        [Method.Conic] = ([Family.Sequential], [Family.General]),
        [Method.Ap2r] = ([Family.Sequential], [Family.Dense, Family.General]),
        [Method.Ap2rPlus] = ([Family.Sequential], [Family.Dense, Family.General]),
        [Method.Scip] = ([Family.Scip], []),
    };

    private readonly SolveOptions options = run.Options;
    private (RatioForm? Form, bool MayBeConvex)? ratio;

    public Planner(SolveRun run) : this(run, run.Model)
    {
    }

    private enum Family
    {
        Assignment,
        Sequential,
        Separable,
        Inlined,
        Dense,
        General,
        Scip,
    }

    /// <summary>A diagonal is the dense engine's wherever that can choose it, so that every method works with the same one.</summary>
    public LiftedProblem Lifted => field ??= new LiftedProblem(run, model, LiftedProblem.OptionsOf(run, usesPerspective) with
    {
        GivenDiagonal = !usesPerspective || model.Objective.CrossTerms() == 0 ? null
            : ((options.Diagonal == DiagonalChoice.Auto ? DenseStep : ForcedDenseStep).Engine as DenseEngine)?.DiagonalByVariable(),
    });

    public PlanStep ForcedDenseStep => field ??= Dense is null ? DenseFit.AsItStands(run, model, usesPerspective, isForced: true) : DenseStep;

    private bool GivesRelaxationDuals { get; init; } = true;

    private PlanStep DenseStep => field ??= DenseFit.AsItStands(run, model, usesPerspective, isForced: false);

    private DenseEngine? Dense => DenseStep.Engine as DenseEngine;

    private bool IsConvex => Dense is not null || Lifted.Lifted.Formulation.IsConvex;

    /// <summary>Whether the planner may choose among the special engines: no test has chosen, and no earlier search has failed.</summary>
    private bool IsFree => run is { Forced: null, Failed: null };

    private (RatioForm? Form, bool MayBeConvex) Ratio =>
        ratio ??= (RatioDetector.Detect(model, run.Budget, out var mayBeConvex), mayBeConvex);

    /// <summary>The duals of the perspective relaxation: those that the options give, or else its own.</summary>
    private IReadOnlyDictionary<string, double>? Multipliers =>
        field ??= options.Multipliers
            ?? (options.Method != Method.Ap2rPlus && Dense is { } engine ? engine.RelaxationDuals() : Lifted.Relaxation.Duals);

    /// <exception cref="UnsupportedException">The method does not apply. This is thrown as the plan is read.</exception>
    public IEnumerable<PlanStep> Plan()
    {
        if (options.Proof)
        {
            yield return Proving.Choose(run);
            yield break;
        }

        var (asSent, rewritten) = Methods[options.Method];
        var label = options.Method == Method.Cuts ? EngineLabel.BranchAndCut : run.Forced;
        foreach (var step in asSent.SelectMany(family => Ask(family, label)))
            yield return step;
        foreach (var step in rewritten is [] ? [] : PlanRewritten(rewritten))
            yield return step;
    }

    /// <summary>The refusals that take no more than reading the model.</summary>
    /// <exception cref="UnsupportedException">Names the row or term in the way.</exception>
    public void EnsureWrittenForMethod()
    {
        if (options.Method == Method.Scip)
            ScipForm.EnsureFits(model);
        if (options.Method == Method.P2r && SeparableEngine.Fit(run).Engine is null)
            Applicability.EnsureProjectable(model);
    }

    /// <summary>Refuses what the plan would refuse, and solves no relaxation for a rewrite.</summary>
    /// <exception cref="UnsupportedException">Names the option, row or term in the way.</exception>
    public void EnsureApplies()
    {
        if (options.Proof)
            Proving.Choose(run);
        else if (Methods[options.Method].AsSent.SelectMany(family => Ask(family, null)).FirstOrDefault(step => step.Engine is not null) is { } first)
            first.Engine!.EnsureDefined();
        else if (IsRewritable() && options.Method == Method.P2r)
            Rewrite(isForExport: false);
    }

    /// <summary>Another solver may take a nonconvex model, but the methods that solve its relaxation first cannot write one.</summary>
    public Reformulated Export()
    {
        if (options.Method == Method.Scip)
            throw Applicability.Refusal("The method 'scip' is a solver, and has no formulation of its own to export.", "plain");
        if (options.Method == Method.P2r)
            Applicability.EnsureProjectable(model);
        if (options.Method is Method.Cuts or Method.Ap2rPlus && Dense is null)
            Applicability.EnsureConvex(Lifted.Lifted, options.Method, "plain");
        return Rewrite(isForExport: true);
    }

    string? ISubproblemPlanner.DescribeNonconvexity(Model other) =>
        new Planner(run.Aside(other), other, usesPerspective: false) is { IsConvex: false } bent ? bent.Lifted.Lifted.DescribeNonconvexity() : null;

    double[]? ISubproblemPlanner.DiagonalOf(Model other) => new Planner(run, other).Dense?.DiagonalByVariable();

    LiftedProblem ISubproblemPlanner.Lift(Model other) => new Planner(run, other).Lifted;

    Findings ISubproblemPlanner.Solve(SolveRun inner) => Verdict.Reach(inner);

    /// <summary>An engine that the options, a test or an earlier failure rule out gives no step.</summary>
    /// <param name="label">The general engine's way of working, where that is not its own choice.</param>
    private IEnumerable<PlanStep> Ask(Family family, EngineLabel? label) => family switch
    {
        Family.Assignment when !SequentialEngine.WantsCuts(run) && run.Forced is null or EngineLabel.Assignment =>
            [AssignmentEngine.Fit(run, Ratio.Form)],
        Family.Sequential => [SequentialEngine.Fit(run, Ratio.Form, Ratio.MayBeConvex && options.RatioCuts is null && IsConvex, this)],
        Family.Separable when IsFree => [SeparableEngine.Fit(run) with { Finish = WithDuals }],
        Family.Inlined when IsFree && !options.Relax && run.GivenDiagonal is null && InlinedEngine.Fit(run, PlanInlined) is { } inlined =>
            [model.Variables.Count <= FewVariables ? inlined with { Finish = WithDuals } : inlined],
        Family.Dense when label == EngineLabel.Dense => [ForcedDenseStep],
        Family.Dense when label is null && run.Failed != EngineLabel.Dense && options is not { Method: Method.P2r, Relax: true } => [AskDense()],
        Family.General => GeneralEngine.Fit(Lifted, label == EngineLabel.Dense ? null : label),
        Family.Scip => [ScipEngine.Fit(run) with { Finish = findings => Polish(findings with { IsOnTrust = true }) }],
        _ => [],
    };

    /// <summary>
    /// The general engine would only put the variables back. But it gains from a power in the place of a tower of cones, whose corners
    /// keep it from completing its points.
    /// </summary>
    private static IEnumerable<PlanStep> PlanInlined(SolveRun inner, bool hadTowers)
    {
        var planner = new Planner(inner) { GivesRelaxationDuals = false };
        Family[] families = [Family.Separable, Family.Dense, Family.General];
        return families.Where(family => family != Family.General || (hadTowers && planner.IsConvex)).SelectMany(family => planner.Ask(family, null));
    }

    private PlanStep AskDense()
    {
        EnsureWrittenForMethod();
        if (!IsFree || options is not { Method: Method.Auto, Diagonal: DiagonalChoice.Auto, Relax: false })
            return DenseStep;
        if (LossEngine.Fit(run) is { } smooth)
            return smooth;
        if (TailEngine.Fit(run) is { } cut)
            return model.Variables.Count <= FewVariables ? cut with { Finish = WithDuals } : cut;
        var restated = DenseFit.RestatedOr(run, () => DenseStep);
        var step = restated.Engine is null ? CappedEngine.Fit(run) ?? restated : restated;
        return step.Engine is DenseEngine { GivesRelaxationDuals: true } || model.Variables.Count > FewVariables ? step
            : step with { Finish = WithDuals };
    }

    /// <summary>A rewrite's rows are not the user's, so the duals and the polish come from the model as it was sent.</summary>
    private IEnumerable<PlanStep> PlanRewritten(Family[] families)
    {
        if (!IsRewritable())
            return (Lifted.Lifted.IsInfeasible ? this : new Planner(run, model, usesPerspective: false)).Ask(Family.General, null);
        var rewrite = Rewrite(isForExport: false);
        run.Warnings.AddRange(rewrite.Warnings);
        if (options.Multipliers is null) // Given ones may be another model's.
            run.RelaxationDuals = Multipliers?.ToDictionary();
        var (variables, rows) = (rewrite.Model.Variables.Count, rewrite.Model.Constraints.Count);
        run.Log($"Method: {PublicNames.Of(options.Method)}, on {variables} variables and {rows} rows.");
        var label = options switch
        {
            { Method: Method.Conic } => EngineLabel.Conic,
            { Method: Method.P2r } => EngineLabel.Projected,
            { Relax: true } => EngineLabel.InteriorPoint,
            _ => run.Forced,
        };
        var planner = new Planner(run, rewrite.Model, usesPerspective: false);
        return families.SelectMany(family => planner.Ask(family, label))
            .Select(step => step with { Finish = findings => Polish(step.Finish(findings) with { RelaxationDuals = run.RelaxationDuals }) });
    }

    /// <summary>False for a nonconvex model that is searched as it is: under the method 'plain', or because it plainly has no solution.</summary>
    /// <exception cref="UnsupportedException">The method does not apply.</exception>
    private bool IsRewritable()
    {
        EnsureWrittenForMethod();
        if (options.Method == Method.Conic && !(model.Objective.Expressions.IsEmpty && model.Constraints.NonlinearParts.IsEmpty))
        {
            Applicability.EnsureConvex(new LiftedProblem(run.Aside(model)).Lifted, Method.Conic);
            Applicability.EnsureConic(Lifted.Lifted);
        }

        if (!IsConvex && options.Method != Method.Plain)
            Applicability.EnsureConvex(Lifted.Lifted, options.Method);
        return IsConvex;
    }

    private Reformulated Rewrite(bool isForExport) =>
        options.Method == Method.Plain ? Reformulator.AsWritten(model) : Reformulator.Apply(Lifted, options.Method, isForExport, () => Multipliers);

    /// <summary>The exact optimum for the integers of a solution that was found on another model, and the duals there.</summary>
    private Findings Polish(Findings findings)
    {
        if (findings is not { Solution: { } found, IsUnbounded: false } || options.Relax)
            return findings;
        using var phase = run.Budget.Profile.TimeWhole("polish");
        return Dense is { } engine ? engine.PolishForeign(findings, found) : Lifted.Polish(findings, found);
    }

    /// <summary>Adds the relaxation's duals where the engine could give none, unless the budget ends first.</summary>
    private Findings WithDuals(Findings findings)
    {
        using var phase = run.Budget.Profile.TimeWhole("relaxation");
        if (!GivesRelaxationDuals || findings is not { RelaxationDuals: null, Solution: not null, Limit: null, Withdrawal: null })
            return findings;
        try
        {
            return findings with { RelaxationDuals = Multipliers?.ToDictionary() };
        }
        catch (OperationCanceledException)
        {
            return findings;
        }
    }
}
