using PerspectiveApi.Modeling.Input;
using PerspectiveApi.Modeling.Results;

namespace PerspectiveApi.Solving.Planning;

/// <summary>
/// Finds a small set of rows, sets and bounds that has no solution. It leaves out a group of parts whenever a solve proves the rest still
/// infeasible, and otherwise halves the group. So what remains is a conflict at every moment, and a minimal one at the end.
/// </summary>
internal sealed class ConflictSearch(ModelParts parts, Budget budget, Func<Model, SolveOptions, Budget, Result> solve)
{
    /// <summary>A longer list explains nothing.</summary>
    private const int MostParts = 2000;

    /// <summary>The most work, as the seconds that it takes an ordinary core.</summary>
    private const double MostSeconds = 10;

    /// <summary>About what a solve costs, and each of its nodes: in itself, and for each variable, row and coefficient.</summary>
    private const double SolveWork = 1e6;
    private const double SolveWorkOfEntry = 15_000;
    private const double NodeWork = 150_000;
    private const double NodeWorkOfEntry = 300;

    /// <summary>The nodes of one solve may take this share of the work that is left.</summary>
    private const double ShareOfOneSolve = 1.0 / 3;

    /// <summary>With its bounds gone, an integer programme may never end.</summary>
    private const int NodesOfOneSolve = 20_000;

    private readonly HashSet<Part> kept = [.. parts.All];
    private double work;
    private bool isProved;
    private bool isMinimal = true;

    private bool IsOver => budget.IsSpent || work >= budget.Work;

    /// <summary>Adds a conflict to an infeasible result, or a warning. It leaves half of the remaining time to the caller.</summary>
    public static Result Explain(
        Model model, Result result, double? timeLimit, Func<Model, SolveOptions, Budget, Result> solve, CancellationToken cancellation)
    {
        var statistics = result.Statistics;
        var budget = new Budget((timeLimit - statistics.Seconds) / 2, cancellation)
        {
            Work = Budget.WorkInASecond * Math.Min(MostSeconds, timeLimit / 2 ?? MostSeconds),
        };
        var search = new ConflictSearch(new ModelParts(model), budget, solve);
        var conflict = search.IsOver ? null : SolverThread.Run(budget, () => search.Run(model)!);
        var why = search.IsOver ? "in its share of the time" : $"among the rows and bounds, with at most {MostParts:N0} parts";
        var phase = new Phase("conflict", 1, budget.Seconds);
        return result with
        {
            Conflict = conflict,
            Warnings = conflict is null ? [.. result.Warnings, new Warning("no-conflict", $"No small conflict was found {why}.")] : result.Warnings,
            Statistics = statistics with { Seconds = statistics.Seconds + phase.Seconds, Phases = [.. statistics.Phases, phase] },
        };
    }

    private Conflict? Run(Model model)
    {
        var total = kept.Count;
        if (FarkasSupport.Find(model, () => budget.IsSpent) is { } isSuspect)
            TryWithout([.. parts.All.Where(part => !isSuspect(part))]);
        Reduce(Remaining(part => !part.IsBound));
        var used = parts.VariablesOf(kept.Where(part => !part.IsBound));
        Reduce(Remaining(part => part.IsBound && !used.Contains(part.Index)));
        Reduce(Remaining(part => part.Kind == PartKind.Lower && used.Contains(part.Index)));
        Reduce(Remaining(part => part.Kind == PartKind.Upper && used.Contains(part.Index)));

        // The whole model may owe its infeasibility to the domain of its objective.
        var isConflict = isProved || TryWithout([]) == Status.Infeasible;
        return isConflict && kept.Count <= MostParts && (isMinimal || kept.Count < total) ? parts.Name(kept, isMinimal) : null;
    }

    private Part[] Remaining(Func<Part, bool> isChosen) => [.. parts.All.Where(kept.Contains).Where(isChosen)];

    /// <param name="isNeeded">Whether the rest is known to have a solution without the group.</param>
    /// <returns>Whether the whole group was left out.</returns>
    private bool Reduce(Part[] group, bool isNeeded = false)
    {
        var status = group.Length == 0 ? Status.Infeasible : isNeeded ? Status.Optimal : TryWithout(group);
        if (status == Status.Infeasible)
            return true;
        var hasSolution = status is Status.Optimal or Status.Feasible;
        if (group.Length == 1 || IsOver)
        {
            isMinimal &= hasSolution && group.Length == 1;
            return false;
        }

        var isHalfGone = Reduce(group[(group.Length / 2)..]);
        Reduce(group[..(group.Length / 2)], isNeeded: isHalfGone && hasSolution);
        return false;
    }

    /// <summary>Solves without a group, and leaves it out for good if the rest is infeasible.</summary>
    private Status TryWithout(Part[] group)
    {
        if (IsOver)
            return Status.NoSolution;
        kept.ExceptWith(group);
        var status = kept.Count == 0 ? Status.Optimal : StatusOf(parts.Select(kept));
        if (status == Status.Infeasible)
            isProved = true;
        else
            kept.UnionWith(group);
        return status;
    }

    private Status StatusOf(Model selection)
    {
        var rows = selection.Constraints;
        if (selection.Variables.Count == 0)
            return rows.Lower.Zip(rows.Upper).All(row => row is { First: <= 0, Second: >= 0 }) ? Status.Optimal : Status.Infeasible;
        try
        {
            var size = selection.Variables.Count + rows.Count + rows.Linear.Variables.Length;
            var nodeWork = NodeWork + NodeWorkOfEntry * size;
            var nodeLimit = (long)Math.Clamp(ShareOfOneSolve * (budget.Work - work) / nodeWork, 1, NodesOfOneSolve);
            work += SolveWork + SolveWorkOfEntry * size;
            var result = solve(selection, new SolveOptions { NodeLimit = nodeLimit }, budget);
            work += nodeWork * result.Statistics.Nodes;
            return result.Status;
        }
        catch (UnsupportedException)
        {
            return Status.NoSolution; // A term may be convex, or bounded, only within the bounds that were left out.
        }
    }
}
