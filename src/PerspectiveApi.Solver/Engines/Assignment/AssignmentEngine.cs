using PerspectiveApi.Modeling.Results;
using PerspectiveApi.Solving.Search;

namespace PerspectiveApi.Solving.Engines.Assignment;

/// <summary>The engine for an <see cref="AssignmentForm"/>: relax, search, polish.</summary>
internal sealed class AssignmentEngine(SolveRun run, AssignmentForm form)
{
    public Findings Solve()
    {
        if (Enumerable.Range(0, form.GroupCount).Any(group => !form.ChoicesOf(group).Any(choice => form.IsAllowed[choice]))
            || Array.Exists(form.Sides, sides => sides.IsEmpty))
        {
            Witness.Require(run.Witness is null, "Reading the groups");
            return new Findings { Bound = double.PositiveInfinity };
        }

        run.Log($"Groups: {form.GroupCount}. Rows that tie them together: {form.ModelRows.Length}. Counts to branch on: {form.ClassCount}.");
        var root = new DualAscent(form, run.Budget);
        root.Lagrangian.Level = form.Extremes(AssignmentForm.Numerator).Lower / form.Extremes(AssignmentForm.Denominator).Upper;
        var isSolved = root.Solve(double.PositiveInfinity, 1e-8, isFixed: false);
        Witness.Require(run.Witness?.IsBelow(root.Bound) != true, "The relaxation's bound");
        if (root.Bound == double.PositiveInfinity)
            return new Findings { Bound = root.Bound };
        run.GapRule.TypicalCost = root.CostSize / root.Lagrangian.Activities[AssignmentForm.Denominator] / form.GroupCount;
        run.RelaxationDuals = isSolved ? AssignmentResults.Duals(form, root.Lagrangian, isFixed: false) : null;
        run.Report(root.Bound, 0, $"{(isSolved ? "Solved" : "Could not solve")} the perspective relaxation.");
        var findings = !run.Options.Relax ? Search(root) : new Findings
        {
            Solution = isSolved ? RelaxedSolution(root) : null,
            Bound = root.Bound,
            Limit = run.Budget.Reached,
        };
        return findings with { RootBound = root.Bound, RelaxationDuals = run.RelaxationDuals };
    }

    /// <summary>The shares cost what the Lagrangian does, and their slackness more. Its prices make up for the rows that they just miss.</summary>
    private Solution RelaxedSolution(DualAscent root)
    {
        var lagrangian = root.Lagrangian;
        var excess = (lagrangian.Exact + lagrangian.Error + lagrangian.Slackness) / lagrangian.Activities[AssignmentForm.Denominator];
        var cost = Math.Max(root.Bound, lagrangian.Level + excess);
        return new Solution(cost, AssignmentResults.Values(form, lagrangian, isFixed: false), []);
    }

    /// <summary>A node's variables are the choices, and then the counts.</summary>
    private KnownOptimum ToKnownOptimum(Witness witness, GroupLagrangian relaxed)
    {
        var values = new double[form.Choices.Length + form.ClassCount + 1];
        foreach (var choice in ChoicesAt(witness.Point, relaxed))
        {
            values[choice] = 1;
            values[form.Choices.Length + form.Choices[choice].Class]++;
        }

        return new KnownOptimum(witness, node => KnownOptimum.Allows(node, variable => values[variable]));
    }

    private Findings Search(DualAscent root)
    {
        var multipliers = root.Lagrangian.Multipliers;
        if (run.ReadStart(form.Model.Variables.Count) is { } start)
        {
            new SwapSearch(form, run.Incumbent, run.Budget).TryComplete(ChoicesAt(start, root.Lagrangian), multipliers);
            run.Log(run.Incumbent.Best is null ? "The start led to no solution." : "The start gave a solution.");
        }

        var relaxations = Enumerable.Range(0, run.Threads).Select(_ => new AssignmentRelaxation(form, run.Incumbent, run.Budget)).ToList();
        var node = new Node(relaxations[0]) { Bound = root.Bound };
        node.WarmStart.AddRange(multipliers);
        var tree = new BranchAndBound(run.Incumbent, new PseudoCostBranching(1), run.Budget)
        {
            NodeLimit = run.Options.NodeLimit ?? long.MaxValue,
            Patience = 0.5,
            Watcher = run.Watch,
            Optimum = run.Witness is { } witness ? ToKnownOptimum(witness, root.Lagrangian) : null,
        };
        var findings = Findings.Of(tree.Run(node, [.. relaxations.Select(relaxation => new SearchKit(relaxation, relaxation))]));
        if (run.Incumbent.Best is not { } best)
            return findings;
        var polish = new SwapSearch(form, run.Incumbent, run.Budget.ForPolishing());
        var isExact = polish.TryComplete(Array.ConvertAll(best.Point, choice => (int)choice), multipliers);
        return findings with
        {
            Solution = run.Incumbent.Best,
            FixedDuals = isExact ? AssignmentResults.Duals(form, polish.Fixed.Lagrangian, isFixed: true) : null,
        };
    }

    /// <summary>Each group's choice in a start. Where the start says nothing of a group, the relaxation decides.</summary>
    private int[] ChoicesAt(double[] start, GroupLagrangian relaxed)
    {
        double Support(int index) => form.Choices[index] switch
        {
            { Binary: < 0 } => double.NaN,
            var choice when double.IsFinite(start[choice.Binary]) || choice.Variable < 0 => start[choice.Binary],
            var choice => double.IsFinite(start[choice.Variable]) ? Math.Abs(Math.Sign(start[choice.Variable])) : double.NaN,
        };
        return [.. Enumerable.Range(0, form.GroupCount).Select(group => form.ChoicesOf(group).Where(choice => form.IsAllowed[choice])
            .MaxBy(choice => Support(choice) is var value && double.IsFinite(value) ? 4 * value - 2 : relaxed.Shares[choice]))];
    }
}
