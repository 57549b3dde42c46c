using PerspectiveApi.Modeling.Results;
using PerspectiveApi.Modeling.Rewriting;
using PerspectiveApi.Solving.Detection;
using PerspectiveApi.Solving.Relaxations;
using PerspectiveApi.Solving.Rewrites;

namespace PerspectiveApi.Solving.Engines.Dense;

/// <summary>
/// The dense engine under a <see cref="TailCap"/>, by outer approximation. A few cuts stand in for the cap and its scenarios, so every bound
/// under them is valid. Each round seeks a solution under the cuts that beats the incumbent, and solves the whole model on its integers.
/// The duals of that give the cut which keeps those integers from coming again.
/// </summary>
internal sealed class TailEngine : Engine
{
    /// <summary>Past so many cuts, those that the last root had no price for are dropped, oldest first.</summary>
    private const int MostCuts = 100;

    private const int MostRounds = 3000;

    /// <summary>The rounds of cuts at the root alone, before the first search.</summary>
    private const int RootRounds = 30;

    /// <summary>A cut must be broken by this share of its largest term.</summary>
    private const double LeastViolation = 1e-9;

    private const int KeptBytes = 1 << 20;

    private readonly TailCap cap;
    private readonly int[] kept;
    private readonly Model uncapped;
    private readonly List<DraftRow> cuts = [];
    private readonly RecentCache<double[]> diagonals;
    private double bound = double.NegativeInfinity;
    private int cutCount;
    private long nodes;
    private Findings best = new();

    private TailEngine(SolveRun run, TailCap cap) : base(run)
    {
        this.cap = cap;
        var model = run.Model;
        kept = [.. Enumerable.Range(0, model.Variables.Count).Except(cap.Scenarios.Select(scenario => scenario.Excess).Append(cap.Level))];
        var rows = Enumerable.Range(0, model.Constraints.Count).Except(cap.Scenarios.Select(scenario => scenario.Row).Append(cap.Row));
        uncapped = Permutation.Select(model, kept, rows, model.Variables.RangeOf);
        diagonals = run.Options.Reuse ?? new(KeptBytes);
    }

    private LiftedProblem Whole => field ??= new LiftedProblem(Run);

    /// <summary>Null when the run's model has no such cap, or does not suit the dense engine without it.</summary>
    public static PlanStep? Fit(SolveRun run) =>
        run.Model.Objective.CrossTerms() > 0 && SwitchDetector.Detect(run.Model).BlockCount > 0 && TailCap.Find(run.Model) is { } cap
            && new TailEngine(run, cap) is var engine && engine.Plan() is not null
            ? new PlanStep(engine, "The objective is a convex quadratic, and cuts can stand in for the cap on the tail loss.", EngineLabel.Dense)
            : null;

    public override Findings? Begin()
    {
        Run.Adopt(Whole.CostUnit, []);
        return null;
    }

    public override bool TryStart(double[] start)
    {
        Complete(Array.ConvertAll(start, value => double.IsFinite(value) ? value : 0));
        return true;
    }

    public override Findings SolveRoot()
    {
        for (var round = 0; round < RootRounds && !Run.Budget.IsSpent && Plan() is { } engine; round++)
        {
            bound = Math.Max(bound, (engine.Begin() ?? engine.SolveRoot()).Bound);
            if (!TryCutRoot(engine))
                break;
        }

        Run.Report(bound, 0, $"Cut the tail loss {cutCount} times at the root.");
        return best with { Bound = bound, RootBound = bound };
    }

    public override Findings Search(Findings root)
    {
        for (var round = 0; bound < Run.Incumbent.Cutoff && !Run.Budget.IsSpent && nodes < Run.NodeLimit; round++)
        {
            if (round == MostRounds || Plan() is not { } engine || !TrySearch(engine))
                break;
        }

        var isOpen = bound < Run.Incumbent.Cutoff;
        var limit = !isOpen ? null : Run.Budget.Reached ?? (nodes >= Run.NodeLimit ? Limit.Nodes : null);
        var withdrawal = isOpen && limit is null ? "Cuts on the tail loss did not settle the answer." : null;
        return best with { Bound = Math.Min(bound, Run.Incumbent.Cost), Nodes = nodes, Limit = limit, Withdrawal = withdrawal };
    }

    /// <summary>The dense engine for the model under the cuts so far.</summary>
    private DenseEngine? Plan()
    {
        var draft = new ModelDraft(uncapped);
        cuts.ForEach(draft.Add);
        var (model, options) = (draft.Build(), Run.Options with { Reuse = diagonals, Start = null });
        var inner = new SolveRun(model, options, Run.Budget, progress => Run.Watch(bound, nodes + progress.Nodes))
        {
            NodeLimit = Run.NodeLimit - nodes,
        };
        return DenseFit.RestatedOr(inner, () => DenseFit.AsItStands(inner, model, usesPerspective: true, isForced: true)).Engine as DenseEngine;
    }

    /// <summary>False when it withdrew, or gave neither a cut nor a better solution.</summary>
    private bool TrySearch(DenseEngine engine)
    {
        var (cost, before) = (Run.Incumbent.Cost, cutCount);
        engine.Run.Incumbent.SeekBelow(Math.Min(Run.Incumbent.Cutoff, double.MaxValue));
        engine.Outer = Run;
        var findings = Runner.Run(engine);
        nodes += Math.Max(findings.Nodes, 1);
        Run.AddNew(engine.Run.Warnings);
        bound = findings.IsUnbounded ? bound : Math.Max(bound, findings.Bound);
        TryCutRoot(engine);
        if ((findings.Solution ?? engine.Run.Incumbent.Best) is { } found && found.Cost <= Run.Incumbent.Cutoff)
        {
            var values = Widen(found.Values);
            TryCut(cap.WorstAt(values), values);
            Complete(values);
        }

        Run.Watch(bound, nodes);
        return findings.Withdrawal is null && (cutCount > before || Run.Incumbent.Cost < cost);
    }

    private bool TryCutRoot(DenseEngine engine)
    {
        if (engine.Root is not var (_, duals) || engine.RootValues is not { } relaxed)
            return false;
        foreach (var idle in cuts.FindAll(cut => duals.GetValueOrDefault(cut.Name) == 0).Take(cuts.Count - MostCuts))
            cuts.Remove(idle);
        var values = Widen(relaxed);
        return TryCut(cap.WorstAt(values), values);
    }

    /// <summary>Solves the whole model on these integers.</summary>
    private void Complete(double[] values)
    {
        var whole = Whole.Completer.Complete(Whole.Lifted.ToPoint(values)).Completion.Solution ?? Run.Incumbent.Check(values, []);
        if (whole is null)
            return;
        var polished = Whole.Polish(new Findings(), whole);
        best = polished.Solution!.Cost < Run.Incumbent.Cost ? polished : best;
        Run.Incumbent.Offer(polished.Solution);
        if (polished.FixedDuals is { } duals && cap.WeightsOf(row => duals.GetValueOrDefault(Run.Model.Constraints.Names[row])) is { } weights)
            TryCut(weights, values);
    }

    /// <summary>Adds the cut of these weights, if the point breaks it.</summary>
    private bool TryCut(double[] weights, double[] values)
    {
        var cut = cap.Cut(weights, values.Length);
        if (cut.Evaluate(values) is var excess && excess.Value <= LeastViolation * excess.LargestTerm)
            return false;
        var body = cut with { Constant = 0, Variables = [.. cut.Variables.Select(variable => Array.BinarySearch(kept, variable))] };
        cuts.Add(new DraftRow($"{Run.Model.Constraints.Names[cap.Row]}#{++cutCount}", body, double.NegativeInfinity, -cut.Constant));
        return true;
    }

    private double[] Widen(double[] inner)
    {
        var values = new double[Run.Model.Variables.Count];
        foreach (var (position, variable) in kept.Index())
            values[variable] = inner[position];
        return values;
    }
}
