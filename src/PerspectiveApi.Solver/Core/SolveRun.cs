using PerspectiveApi.Modeling.Results;

namespace PerspectiveApi.Solving.Core;

/// <summary>The state of one solve that does not depend on the engine, and its reports of progress.</summary>
internal sealed class SolveRun
{
    private const double ReportInterval = 0.1;
    private const double LogInterval = 5;

    private readonly Action<SolveProgress>? progress;
    private readonly Lock gate = new();
    private Solution? reported;
    private double bestBound = double.NegativeInfinity;
    private long mostNodes;
    private bool isClosed;
    private double lastReport;
    private double lastLog;
    private double loggedCost = double.PositiveInfinity;

    public SolveRun(Model model, SolveOptions options, Budget budget, Action<SolveProgress>? progress)
    {
        (Model, Options, Budget, this.progress) = (model, options, budget, progress);
        NodeLimit = options.NodeLimit ?? long.MaxValue;
        GapRule = new GapRule(model, options);
        Incumbent = new Incumbent(model, GapRule);
    }

    public Model Model { get; }

    public SolveOptions Options { get; }

    public Budget Budget { get; }

    public GapRule GapRule { get; }

    public Incumbent Incumbent { get; }

    public double[]? GivenDiagonal { get; init; }

    /// <summary>A known optimum in the model's variables, which a test has handed in.</summary>
    public Witness? Witness { get; init; }

    /// <summary>Where the engine justifies its steps; null unless a proof is wanted.</summary>
    public ProofLog? Proof { get; set; }

    /// <summary>Only the first search of the user's own model has one.</summary>
    public ITreeKeeper? Keeper { get; init; }

    /// <summary>What the solves that this one continues have proved.</summary>
    public double EarlierBound { get; init; } = double.NegativeInfinity;

    /// <summary>Whether an engine has withdrawn, in this run or in the one whose tree it continues.</summary>
    public bool HasFallenBack { get; set; }

    public KnownSizes? Sizes { get; init; }

    /// <summary>The unit in which the engine measures each variable; null for one that has no units.</summary>
    public Func<int, double>? UnitOf { get; set; }

    /// <summary>Whether the last polish of a solution ended short of exact values.</summary>
    public bool IsPolishRough { get; set; }

    public List<Warning> Warnings { get; } = [];

    /// <summary>The engine that a test has chosen in the planner's place.</summary>
    public EngineLabel? Forced { get; set; }

    /// <summary>The engine of an earlier search that left the answer open. This run then takes the dense engine or our own tree.</summary>
    public EngineLabel? Failed { get; set; }

    /// <summary>Whether the engine is one for a nonconvex model, whose polish is only local.</summary>
    public bool IsNonconvex { get; set; }

    public EngineLabel Engine { get; set; } = EngineLabel.BranchAndCut;

    /// <summary>What the engines that have withdrawn left of the node limit.</summary>
    public long NodeLimit { get; set; }

    public bool IsReportDue => Budget.Seconds >= lastReport + ReportInterval;

    public int Threads => Math.Min(Options.Threads, Environment.ProcessorCount);

    public int Blocks { get; set; }

    public Dictionary<string, double>? RelaxationDuals { get; set; }

    /// <summary>The start in the model's order, with NaN where it says nothing and for the further variables of a reformulation.</summary>
    public double[]? ReadStart(int variableCount)
    {
        if (Options.Start is not { } start || Options.Relax)
            return null;
        double[] values = [.. Model.Variables.Names.Select(name => start.GetValueOrDefault(name, double.NaN))];
        var unknown = start.Keys.Except(Model.Variables.Names).ToList();
        if (unknown.Count > 0 && !Warnings.Exists(warning => warning.Code == "unknown-start"))
            Warnings.Add(new Warning("unknown-start", $"The model lacks {unknown.Count} of the start's variables, such as '{unknown[0]}'.", "start"));
        return [.. values, .. Enumerable.Repeat(double.NaN, variableCount - values.Length)];
    }

    /// <summary>A cost as the user's objective; null when it is not finite.</summary>
    public double? ToObjective(double cost) => double.IsFinite(cost) ? (Model.Sense == Sense.Maximize ? -cost : cost) + 0.0 : null;

    /// <summary>A run that only asks what kind of model another one is.</summary>
    public SolveRun Aside(Model other) => new(other, new SolveOptions(), Budget, null);

    /// <summary>Takes on the size of a cost as an engine sees it, and that engine's warnings.</summary>
    public void Adopt(double typicalCost, IEnumerable<Warning> warnings)
    {
        GapRule.TypicalCost = typicalCost;
        AddNew(warnings);
    }

    /// <summary>Takes on what a run of the same model in another frame says of itself.</summary>
    public void TakeOver(SolveRun other)
    {
        Engine = other.Engine;
        IsNonconvex = other.IsNonconvex;
        Blocks = other.Blocks;
        UnitOf = other.UnitOf;
        IsPolishRough = other.IsPolishRough;
        GapRule.TypicalCost = other.GapRule.TypicalCost;
        RelaxationDuals = other.RelaxationDuals ?? RelaxationDuals;
        AddNew(other.Warnings);
    }

    public void DropBound(string reason)
    {
        lock (gate)
            bestBound = double.NegativeInfinity;
        Log(reason);
    }

    public void Log(string message) => Report(double.NegativeInfinity, 0, message);

    /// <summary>Records a bound, and reports the best one so far.</summary>
    public void Report(double bound, long nodes, string? message)
    {
        lock (gate)
        {
            if (isClosed)
                return;
            (bestBound, mostNodes) = (bound > bestBound ? bound : bestBound, Math.Max(nodes, mostNodes));
            var best = Options.Relax ? null : Incumbent.Best;
            var cost = best?.Cost ?? double.PositiveInfinity;
            bound = Math.Min(bestBound, cost);
            double? gap = double.IsFinite(cost) && double.IsFinite(bound) ? GapRule.Gap(best!, bound) : null;
            var values = progress is null || best is null || ReferenceEquals(best, reported)
                ? null : Model.Variables.Names.Zip(best.Values).ToDictionary();
            reported = best;
            progress?.Invoke(new SolveProgress(ToObjective(cost), ToObjective(bound), gap, mostNodes, Budget.Seconds, message) { Values = values });
        }
    }

    /// <summary>Records a bound, and reports it if that is due.</summary>
    public void Watch(double bound, long nodes)
    {
        lock (gate)
        {
            bestBound = bound > bestBound ? bound : bestBound;
            if (!IsReportDue)
                return;
            lastReport = Budget.Seconds;
            var message = Incumbent.Cost < loggedCost ? "Found a better solution."
                : lastReport >= lastLog + Math.Max(LogInterval, lastLog / 10) ? "Searching."
                : null;
            if (message is not null)
                (lastLog, loggedCost) = (lastReport, Incumbent.Cost);
            Report(bound, nodes, message);
        }
    }

    /// <summary>What is known of a solve that the budget ended in the middle of a step.</summary>
    public Findings Abandon()
    {
        lock (gate)
        {
            return new Findings
            {
                Solution = Options.Relax ? null : Incumbent.Best,
                Bound = Incumbent.Best is { } best && GapRule.Contradicts(best, bestBound) ? double.NegativeInfinity : bestBound,
                Nodes = mostNodes,
                Limit = Budget.Reached,
                RelaxationDuals = RelaxationDuals,
            };
        }
    }

    /// <summary>Makes the last report. A thread that was left behind makes none after it.</summary>
    public void End(double bound, long nodes)
    {
        lock (gate)
        {
            bestBound = bound;
            Report(bound, nodes, "The search has ended.");
            isClosed = true;
        }
    }

    public void AddNew(IEnumerable<Warning> warnings) =>
        Warnings.AddRange(warnings.ExceptBy([.. Warnings.Select(warning => warning.Code)], warning => warning.Code));
}
