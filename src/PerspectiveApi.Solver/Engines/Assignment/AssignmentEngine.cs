using PerspectiveApi.Solving.Detection;
using PerspectiveApi.Solving.Search;

namespace PerspectiveApi.Solving.Engines.Assignment;

/// <summary>The engine for an <see cref="AssignmentForm"/>.</summary>
internal sealed class AssignmentEngine(SolveRun run, AssignmentForm form) : Engine(run)
{
    private const double RootTolerance = 1e-8;
    private const double Patience = 0.5;

    private bool hasRoot;

    private DualAscent Root => field ??= new DualAscent(form, Run.Budget);

    /// <param name="ratio">The objective as a ratio, if it is one.</param>
    public static PlanStep Fit(SolveRun run, RatioForm? ratio) => AssignmentReader.TryRead(run.Model, ratio, out var obstacle) is { } form
        ? new(new AssignmentEngine(run, form),
            "Blocks with logarithmic terms are chosen one from each group, and few rows tie the groups together.", EngineLabel.Assignment)
        : new(null, obstacle, EngineLabel.Assignment);

    public override Findings? Begin()
    {
        Run.Adopt(typicalCost: 1, []);
        Run.Log($"Groups: {form.GroupCount}. Rows that tie them together: {form.ModelRows.Length}. Counts to branch on: {form.ClassCount}.");
        var hasChoices = Enumerable.Range(0, form.GroupCount).All(group => form.ChoicesOf(group).Any(choice => form.IsAllowed[choice]));
        if (hasChoices && !Array.Exists(form.Sides, sides => sides.IsEmpty))
            return null;
        Witness.Require(Run.Witness is null, "Reading the groups");
        return Findings.Infeasible;
    }

    /// <summary>Completing a start needs the root's multipliers.</summary>
    public override bool TryStart(double[] start)
    {
        if (hasRoot)
            new SwapSearch(form, Run.Incumbent, Run.Budget).TryComplete(ChoicesAt(start), Root.Lagrangian.Multipliers);
        return hasRoot;
    }

    public override Findings SolveRoot()
    {
        Root.Lagrangian.Level = form.Extremes(AssignmentForm.Numerator).Lower / form.Extremes(AssignmentForm.Denominator).Upper;
        var isSolved = Root.Solve(double.PositiveInfinity, RootTolerance, isFixed: false);
        Witness.Require(Run.Witness?.IsBelow(Root.Bound) != true, "The relaxation's bound");
        if (Root.Bound == double.PositiveInfinity)
            return Findings.Infeasible;
        hasRoot = true;
        Run.GapRule.TypicalCost = Root.CostSize / Root.Lagrangian.Activities[AssignmentForm.Denominator] / form.GroupCount;
        Run.RelaxationDuals = isSolved ? form.ToDuals(Root.Lagrangian, isFixed: false) : null;
        Run.Report(Root.Bound, 0, $"{(isSolved ? "Solved" : "Could not solve")} the perspective relaxation.");
        var findings = new Findings { Bound = Root.Bound, RootBound = Root.Bound };
        return Run.Options.Relax ? findings with { Solution = isSolved ? RelaxedSolution() : null, Limit = Run.Budget.Reached } : findings;
    }

    public override Findings Search(Findings root)
    {
        var rule = new PseudoCostBranching(1);
        var relaxations = Enumerable.Range(0, Run.Threads).Select(_ => new AssignmentRelaxation(form, Run.Incumbent, Run.Budget)).ToList();
        var node = new Node(relaxations[0]) { Bound = root.Bound };
        node.WarmStart.AddRange(Root.Lagrangian.Multipliers);
        var tree = new BranchAndBound(Run)
        {
            Patience = Patience,
            Optimum = Run.Witness is { } witness ? ToKnownOptimum(witness) : null,
            Boxes = ToBoxes,
        };
        return tree.Run(node, [.. relaxations.Select(relaxation => new SearchKit(relaxation, rule, relaxation))]) with { RootBound = root.Bound };
    }

    public override Findings Polish(Findings findings, Solution best)
    {
        var polish = new SwapSearch(form, Run.Incumbent, Run.Budget.ForPolishing());
        var chosen = best.Point is [] ? ChoicesAt(best.Values) : Array.ConvertAll(best.Point, choice => (int)choice);
        var isExact = polish.TryComplete(chosen, Root.Lagrangian.Multipliers);
        var duals = isExact ? form.ToDuals(polish.Fixed.Lagrangian, isFixed: true) : null;
        return findings with { Solution = Run.Incumbent.Best, FixedDuals = duals };
    }

    /// <summary>The shares cost what the Lagrangian does, and their slackness more. Its prices make up for the rows that they just miss.</summary>
    private Solution RelaxedSolution()
    {
        var lagrangian = Root.Lagrangian;
        var excess = (lagrangian.Exact + lagrangian.Error + lagrangian.Slackness) / lagrangian.Activities[AssignmentForm.Denominator];
        var cost = Math.Max(Root.Bound, lagrangian.Level + excess);
        return new Solution(cost, form.ToValues(lagrangian, isFixed: false), []);
    }

    /// <summary>The choices and the counts are this engine's own, so only it can continue its tree.</summary>
    private BoxMap ToBoxes()
    {
        var numbers = form.Choices.SelectMany(choice => new double[] { choice.Binary, choice.Variable, choice.Class });
        var hidden = Decision.HiddenIn("assignment", numbers);
        var variables = Enumerable.Range(0, form.Choices.Length + form.ClassCount + 1);
        return new BoxMap(variables.Select(variable => new Decision(hidden(variable), Interval.All)), _ => []);
    }

    /// <summary>A node's variables are the choices, and then the counts.</summary>
    private KnownOptimum ToKnownOptimum(Witness witness)
    {
        var values = new double[form.Choices.Length + form.ClassCount + 1];
        foreach (var choice in ChoicesAt(witness.Point))
        {
            values[choice] = 1;
            values[form.Choices.Length + form.Choices[choice].Class]++;
        }

        return new KnownOptimum(witness, node => KnownOptimum.Allows(node, variable => values[variable]));
    }

    /// <summary>Each group's choice in a start. Where the start says nothing of a group, the relaxation decides.</summary>
    private int[] ChoicesAt(double[] start)
    {
        double Support(int index) => form.Choices[index] switch
        {
            { Binary: < 0 } => double.NaN,
            var choice when double.IsFinite(start[choice.Binary]) || choice.Variable < 0 => start[choice.Binary],
            var choice => double.IsFinite(start[choice.Variable]) ? Math.Abs(Math.Sign(start[choice.Variable])) : double.NaN,
        };
        return [.. Enumerable.Range(0, form.GroupCount).Select(group => form.ChoicesOf(group).Where(choice => form.IsAllowed[choice])
            .MaxBy(choice => Support(choice) is var value && double.IsFinite(value) ? 4 * value - 2 : Root.Lagrangian.Shares[choice]))];
    }
}
