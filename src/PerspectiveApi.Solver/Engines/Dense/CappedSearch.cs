using PerspectiveApi.Modeling;
using PerspectiveApi.Modeling.Results;
using PerspectiveApi.Solving.Detection;
using PerspectiveApi.Solving.Planning;
using PerspectiveApi.Solving.Search;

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
internal sealed class CappedSearch(Preparation sent, Model swapped) : IProgress<SolveProgress>
{
    private const long ProbeNodes = 50;

    /// <summary>On more variables than this, the relaxation's duals would take longer than the search.</summary>
    private const int FewVariables = 300;

    private readonly SolveRun run = sent.Run;
    private readonly Preparation polisher = new(sent.Run, sent.Model, usesPerspective: false);
    private readonly int row = sent.Model.Constraints.NonlinearParts.Keys.Single();
    private readonly RecentCache<double[]> diagonals = sent.Run.Options.Reuse ?? new(1 << 20);
    private double bound = LeastCost(sent.Model, sent.Structure);
    private long nodes;
    private Findings best = new();

    private double Cap => sent.Model.Constraints.Upper[row];

    /// <summary>The model with its objective and its quadratic row exchanged, and no side on that row; null when it is not of this kind.</summary>
    public static Model? Swap(Model model, OnOffStructure structure)
    {
        var rows = model.Constraints;
        if (!model.Objective.IsLinear || model.Objective.Variables.Length < 3 || rows.NonlinearParts.Count != 1 || structure.BlockCount == 0)
            return null;
        var (row, quadratic) = rows.NonlinearParts.Single();
        var risk = quadratic with { Variables = [.. rows.Linear.VariablesOf(row)], Coefficients = [.. rows.Linear.CoefficientsOf(row)] };
        if (!risk.Expressions.IsEmpty || rows.Conditions[row] is not null || double.IsFinite(rows.Lower[row]) || !double.IsFinite(rows.Upper[row])
            || !double.IsFinite(LeastCost(model, structure)) || risk.Variables.Except(NonlinearVariables.Of(quadratic)).Any())
        {
            return null;
        }

        var (linear, sign) = (new SparseRowsBuilder(), model.Sense == Sense.Maximize ? -1 : 1);
        for (var other = 0; other < rows.Count; other++)
        {
            linear.Add(other == row
                ? model.Objective with { Coefficients = [.. model.Objective.Coefficients.Select(coefficient => sign * coefficient)] }
                : Function.Zero with { Variables = [.. rows.Linear.VariablesOf(other)], Coefficients = [.. rows.Linear.CoefficientsOf(other)] });
        }

        rows = rows with
        {
            Linear = linear.Build(),
            Upper =
            rows.Upper.SetItem(row, double.PositiveInfinity),
            NonlinearParts = rows.NonlinearParts.Clear()
        };
        var swapped = new Model(model.Name, model.Variables, Sense.Minimize, risk, rows);
        return EngineChoice.HasCrossTerms(swapped) ? swapped : null;
    }

    /// <summary>Null when the dense engine does not take the swapped model.</summary>
    public Findings? Solve()
    {
        var (isProbe, isStuck, rootBound) = (false, false, double.NegativeInfinity);
        for (var round = 0; bound < run.Incumbent.Cutoff && !isStuck && (round == 0 || !IsOver); round++)
        {
            var (cost, cutoff) = (run.Incumbent.Cost, run.Incumbent.Cutoff);
            var level = isProbe ? (bound + cutoff) / 2 : cutoff;
            if (!TrySearch(level, isProbe, isFirst: round == 0))
                return round == 0 ? null : best with { Bound = bound, Nodes = nodes, Unresolved = 1 };
            var hasImproved = run.Incumbent.Cost < cost;
            isStuck = !isProbe && !hasImproved && bound < level;
            isProbe = hasImproved && run.Incumbent.Cutoff - bound > 10 * (run.Incumbent.Cost - run.Incumbent.Cutoff);
            rootBound = round == 0 ? bound : rootBound;
            run.Report(bound, nodes, hasImproved ? "Found a better solution." : null);
        }

        var isOpen = bound < run.Incumbent.Cutoff;
        var limit = !isOpen ? null : run.Budget.Reached ?? (IsOver ? Limit.Nodes : null);
        return best with
        {
            Bound = bound,
            RootBound = rootBound,
            Nodes = nodes,
            Limit = limit,
            Unresolved = isOpen && limit is null ? 1 : 0,
            RelaxationDuals =
                best.Solution is not null && limit is null && sent.Model.Variables.Count <= FewVariables ? Dispatch.DualsOf(sent) : null,
        };
    }

    void IProgress<SolveProgress>.Report(SolveProgress value) => run.Watch(bound, nodes + value.Nodes);

    private bool IsOver => run.Budget.IsSpent || nodes >= run.Options.NodeLimit;

    /// <summary>What the bounds of the variables alone allow.</summary>
    private static double LeastCost(Model model, OnOffStructure structure)
    {
        var sign = model.Sense == Sense.Maximize ? -1 : 1;
        return sign * model.Objective.Constant + model.Objective.Variables.Zip(model.Objective.Coefficients)
            .Where(term => !structure.Ranges[term.First].IsEmpty)
            .Sum(term => structure.Ranges[term.First].WithZero().Times(sign * term.Second).Lower);
    }

    private bool TrySearch(double level, bool isProbe, bool isFirst)
    {
        var side = level - (sent.Model.Sense == Sense.Maximize ? -1 : 1) * sent.Model.Objective.Constant;
        var model = swapped with { Constraints = swapped.Constraints with { Upper = swapped.Constraints.Upper.SetItem(row, side) } };
        var nodesLeft = run.Options.NodeLimit - nodes;
        var options = run.Options with
        {
            AbsoluteGap = 0,
            Reuse = diagonals,
            NodeLimit = isProbe ? Math.Min(ProbeNodes, nodesLeft ?? ProbeNodes) : nodesLeft,
            Start = best.Solution is { } incumbent ? model.Variables.Names.Zip(incumbent.Values).ToDictionary() : run.Options.Start,
        };
        var inner = new SolveRun(model, options, run.Budget, this);
        var ceiling = Cap + 1e-11 * Math.Abs(Cap);
        inner.Incumbent.SeekBelow(ceiling);
        if (DenseForms.EngineFor(inner) is not { } engine)
            return false;
        if (isFirst)
        {
            var choice = EngineChoice.Dense with { Reason = "The one quadratic row is convex, and can change places with the objective." };
            run.Begin(choice, polisher.Lifted.CostUnit, engine.Warnings);
            run.Warnings.AddRange(inner.ReadStart(model.Variables.Count) is null ? [] : inner.Warnings);
        }

        var findings = engine.Solve();
        nodes += findings.Nodes;

        // The root's bound on the risk is linear in the level, and so says where the cap is certainly passed.
        if (engine.Root is var (least, duals) && duals[model.Constraints.Names[row]] is < 0 and var slope)
            bound = Math.Max(bound, level + (ceiling - least) / slope);
        if (findings.Solution is { } found && found.Cost <= ceiling && run.Incumbent.Check(found.Values, []) is { } solution)
            Offer(solution);
        else if (findings.Bound >= ceiling && !findings.IsUnbounded)
            bound = Math.Max(bound, level);
        return true;
    }

    private void Offer(Solution solution)
    {
        var polished = polisher.Polish(new Findings(), solution);
        if (!(polished.Solution?.Cost <= solution.Cost + 1e-7 * Math.Abs(solution.Cost)))
            polished = new Findings { Solution = solution };
        if (polished.Solution!.Cost < run.Incumbent.Cost)
            run.Incumbent.Offer((best = polished).Solution!);
    }
}
