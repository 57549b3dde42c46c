using PerspectiveApi.Modeling;
using PerspectiveApi.Modeling.Input;
using PerspectiveApi.Modeling.Results;

namespace PerspectiveApi.Solving.Planning;

/// <summary>
/// Finds a small set of rows, sets and bounds that has no solution. It leaves out a group of parts whenever a solve proves the rest still
/// infeasible, and otherwise halves the group. So what remains is a conflict at every moment, and a minimal one at the end.
/// </summary>
internal sealed class ConflictSearch
{
    /// <summary>A longer list explains nothing.</summary>
    private const int MostParts = 2000;

    private const double MostSeconds = 10;

    /// <summary>With its bounds gone, an integer programme may never end.</summary>
    private const int NodesOfOneSolve = 20_000;

    private readonly ModelParts parts;
    private readonly HashSet<Part> kept;
    private readonly Budget budget;
    private readonly Func<Model, SolveOptions, Result> solve;
    private bool isProved;
    private bool isMinimal = true;

    private ConflictSearch(Model model, Budget budget, Func<Model, SolveOptions, Result> solve)
    {
        this.budget = budget;
        this.solve = solve;
        parts = new ModelParts(model);
        kept = [.. parts.All];
    }

    /// <summary>Adds a conflict to an infeasible result, or a warning. It leaves half of the remaining time to the caller.</summary>
    public static Result Explain(Model model, Result result, double? timeLimit, Func<Model, SolveOptions, Result> solve, CancellationToken cancellation)
    {
        var budget = new Budget(Math.Min(MostSeconds, (timeLimit - result.Statistics.Seconds) / 2 ?? MostSeconds), cancellation);
        var conflict = budget.IsSpent ? null : SolverThread.Run(budget, () => new ConflictSearch(model, budget, solve).Run(model)!);
        var why = budget.IsSpent ? "in its share of the time" : $"among the rows and bounds, with at most {MostParts:N0} parts";
        return result with
        {
            Conflict = conflict,
            Warnings = conflict is null ? [.. result.Warnings, new Warning("no-conflict", $"No small conflict was found {why}.")] : result.Warnings,
            Statistics = result.Statistics with { Seconds = result.Statistics.Seconds + budget.Seconds },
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
        if (group.Length == 1 || budget.IsSpent)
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
        if (budget.IsSpent)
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
            var options = new SolveOptions { TimeLimit = Math.Max(budget.SecondsLeft / 3, 0), NodeLimit = NodesOfOneSolve };
            return solve(selection, options).Status;
        }
        catch (UnsupportedException)
        {
            return Status.NoSolution; // A term may be convex, or bounded, only within the bounds that were left out.
        }
    }
}
