using PerspectiveApi.Modeling.Results;
using PerspectiveApi.Solving.Detection;
using PerspectiveApi.Solving.Engines;
using PerspectiveApi.Solving.Rewrites;

namespace PerspectiveApi.Solving.Planning;

/// <summary>Runs another engine on the run's <see cref="InlinedModel"/>, and takes what that finds and reports back to the run's own model.</summary>
internal sealed class InlinedEngine : Engine
{
    /// <summary>Keeps a bound below what a root and two products may round it to.</summary>
    private const double RoundedDown = 1 - 1e-15;

    private readonly InlinedModel inlined;
    private readonly SolveRun inner;
    private PlanStep step = null!;

    private InlinedEngine(SolveRun run, InlinedModel inlined)
        : base(run)
    {
        this.inlined = inlined;
        var options = run.Options with { Start = run.Options.Start is { } start ? inlined.RestateStart(start) : null };
        if (inlined.NormWeight is not null)
            options = options with { Gap = 1 - Math.Pow(1 - Math.Min(options.Gap, 1), 2), AbsoluteGap = 0 };
        inner = new SolveRun(inlined.Model, options, run.Budget, Report)
        {
            Keeper = inlined.KeepsMeanings ? run.Keeper : null,
            EarlierBound = inlined.KeepsMeanings ? run.EarlierBound : double.NegativeInfinity,
        };
    }

    /// <summary>Null when the run's model has nothing to inline, or none of the engines takes what is left.</summary>
    /// <param name="plan">The engines that may take the inlined model, given <see cref="InlinedModel.HadTowers"/>.</param>
    public static PlanStep? Fit(SolveRun run, Func<SolveRun, bool, IEnumerable<PlanStep>> plan)
    {
        InlinedModel? inlined;
        using (run.Budget.Profile.Time("rewriting"))
            inlined = InlinedModel.Find(run.Model);
        if (inlined is null)
            return null;
        var engine = new InlinedEngine(run, inlined);
        if (plan(engine.inner, inlined.HadTowers).FirstOrDefault(step => step.Engine is not null) is not { } first)
            return null;
        engine.step = first;
        return new PlanStep(engine, $"Variables that only name a term are replaced by it. {first.Reason}", first.Labels);
    }

    /// <summary>The other engine does all its steps here.</summary>
    public override Findings? Begin()
    {
        inner.NodeLimit = Run.NodeLimit;
        inner.Engine = Run.Engine;
        inner.HasFallenBack = Run.HasFallenBack;
        inner.Blocks = SwitchDetector.Detect(inner.Model).BlockCount;
        var findings = step.Finish(Runner.Run(step.Engine!));
        findings = findings.Withdrawal is null ? Challenge.Make(inner, findings) : findings;
        Run.Blocks = inner.Blocks;
        Run.Adopt(ToCost(inner.GapRule.TypicalCost), inner.Warnings);
        Offer(inner.Incumbent.Best);

        var solution = findings.Solution is { } found
            ? Run.Incumbent.Check(inlined.RestoreValues(found.Values), [], SolutionChecker.Tolerance) : null;
        var duals = solution is not null && findings.FixedDuals is { } own ? inlined.RestoreDuals(own, solution.Values) : null;
        var isContinuous = Enumerable.Range(0, Run.Model.Variables.Count).All(Run.Model.Variables.IsPlain);
        return findings with
        {
            Solution = solution,
            Bound = ToCost(findings.Bound),
            RootBound = ToCost(findings.RootBound),
            Guess = null,
            FixedDuals = duals,
            RelaxationDuals = isContinuous ? duals : null,
        };
    }

    public override Findings SolveRoot() => throw new InvalidOperationException("The first step settles the model.");

    public override Findings Search(Findings root) => SolveRoot();

    /// <summary>A cost or a bound of the inlined model as one of the run's.</summary>
    private double ToCost(double cost) => inlined.NormWeight is { } weight ? RoundedDown * weight * Math.Sqrt(Math.Max(cost, 0)) : cost;

    private void Offer(Solution? solution)
    {
        if (solution is not null)
            Run.Incumbent.Offer(Run.Incumbent.Check(inlined.RestoreValues(solution.Values), []));
    }

    private void Report(SolveProgress value)
    {
        if (value.Values is not null)
            Offer(inner.Incumbent.Best);
        Run.Report(ToCost(inner.Model.Sign * value.Bound ?? double.NegativeInfinity), value.Nodes, value.Message);
    }
}
