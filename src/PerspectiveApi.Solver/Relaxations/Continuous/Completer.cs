using System.Collections.Concurrent;
using PerspectiveApi.Numerics;
using PerspectiveApi.Numerics.InteriorPoint;
using PerspectiveApi.Solving.Algebra;
using PerspectiveApi.Solving.Detection;

namespace PerspectiveApi.Solving.Relaxations;

/// <summary>The best that one choice of the integers allows.</summary>
/// <param name="Bound">No solution with these integers costs less.</param>
/// <param name="Arguments">Each atom's argument at the optimum, or NaN. Empty when there is none, or the choice has been seen before.</param>
internal sealed record Completion(Solution? Solution, double Bound, double[] Arguments);

/// <summary>Turns points of the lifted model into checked solutions, by solving the continuous problem that their integers leave.</summary>
internal sealed class Completer(LiftedModel lifted, SolveRun run)
{
    private readonly int[] integers = [.. lifted.Formulation.Integers];
    private readonly ConcurrentDictionary<(ulong, ulong), double> boundOfChoice = new();
    private readonly Lazy<DefinedCosts> definedCosts = new(() => new DefinedCosts(run.Model));
    private (Solution Solution, ProgramSolution Optimum)? best;
    private int rejections;

    /// <summary>The choices of the integers whose optimum has failed the check on the run's own model.</summary>
    public int Rejections => rejections;

    /// <summary>The arguments of a formulation's atoms at a point; NaN where S is 0, since they then mean nothing.</summary>
    public static double[] ArgumentsAt(Formulation formulation, double[] point) => Array.ConvertAll(formulation.Atoms, atom =>
        atom.Curve is not null && atom.S.ValueAt(point) is var s && s > 0 ? atom.Argument(atom.X.ValueAt(point), s) : double.NaN);

    /// <summary>The point as a solution, with its integers rounded and what is within rounding of a bound or of 0 put there.</summary>
    public Solution? Check(double[] point)
    {
        var (formulation, variables) = (lifted.Formulation, lifted.Model.Variables);
        var clean = new double[point.Length];
        for (var column = 0; column < clean.Length; column++)
        {
            var (value, range) = (point[column], formulation.RangeOf(column));
            clean[column] = range.Clamp(formulation.IsInteger[column] ? Math.Round(value) : Math.Abs(value) < 1e-13 ? 0 : value);
        }

        var values = lifted.ToValues(clean);
        for (var variable = 0; variable < values.Length; variable++)
        {
            var declared = variables.RangeOf(variable);
            values[variable] = variables.IsOffAt(variable, values) || declared.IsEmpty ? 0
                : variables.IsIntegral(variable) ? values[variable] : declared.Clamp(values[variable]);
        }

        foreach (var link in lifted.StatedLinks.Where(link => link.OffValue == 0 && link.On.ValueAt(clean) == 0))
            values[link.Column] = 0;
        var solution = run.Incumbent.Check(values, clean)
            ?? (DomainEdges.TryStepInside(lifted, run.Model, values) ? run.Incumbent.Check(values, clean) : null);
        return solution is not null && definedCosts.Value.Corrected(solution.Values, solution.Cost) is { } corrected
            ? run.Incumbent.Check(corrected, clean) ?? solution : solution;
    }

    /// <summary>Solves with the integers as the point has them, unless that has been done before.</summary>
    public (Completion Completion, bool IsNew) Complete(double[] point)
    {
        using var phase = run.Budget.Profile.TimeWhole("completion");
        var key = (14695981039346656037UL, 0UL);
        foreach (var bits in integers.Select(column => (ulong)(long)Math.Round(point[column])))
            key = ((key.Item1 ^ bits) * 1099511628211, ulong.RotateLeft(key.Item2 + bits + 1, 23) * 0x9E3779B97F4A7C15);
        if (boundOfChoice.TryGetValue(key, out var known))
            return (new Completion(null, known, []), false);
        var (solution, optimum) = Solve(point, run.Budget);
        var bound = boundOfChoice[key] = solution is null && BreaksWholeRow(point) ? double.PositiveInfinity
            : Math.Min(optimum.Bound * lifted.CostUnit, solution?.Cost ?? double.PositiveInfinity);
        if (solution is null && double.IsFinite(bound))
            Interlocked.Increment(ref rejections);
        return (new Completion(solution, bound, solution is null ? [] : ArgumentsAt(lifted.Formulation, optimum.Point)), true);
    }

    /// <summary>The exact optimum for a solution's integers where that is no worse, and the duals there.</summary>
    public (Solution Solution, Dictionary<string, double>? Duals) Polish(Solution found, Budget budget)
    {
        var (solution, optimum) = best is { } last && ReferenceEquals(last.Solution, found) ? last : Solve(found.Point, budget);
        run.IsPolishRough = optimum.IsRough;
        var isSameOptimum = optimum.Status == ProgramStatus.Converged
            && lifted.Formulation.CostAt(optimum.Point) * lifted.CostUnit <= found.Cost + 1e-6 * Math.Max(Math.Abs(found.Cost), lifted.CostUnit);
        return (
            solution?.Cost <= found.Cost + 1e-4 * (found.Cost - run.GapRule.Cutoff(found.Cost)) ? solution : found,
            isSameOptimum ? lifted.ToDuals(optimum.Point, optimum.Duals, isFixed: true) : null);
    }

    /// <summary>Whether a row of integers alone is missed by more than rounding. With large weights, a solver's tolerance lets that pass.</summary>
    private bool BreaksWholeRow(double[] point)
    {
        var (formulation, whole) = (lifted.Formulation, Array.ConvertAll(point, value => Math.Round(value)));
        return formulation.Rows.Any(row => row.When is null && Array.TrueForAll(row.Columns, column => formulation.IsInteger[column])
            && row.Violation(whole) > ResidualSlope.Roundoff * row.Columns.Select((column, k) => Math.Abs(row.Values[k] * whole[column])).Sum());
    }

    private (Solution? Solution, ProgramSolution Optimum) Solve(double[] point, Budget budget)
    {
        var formulation = lifted.Formulation;
        var held = formulation.Holding(integers.Select(column => (column, Math.Round(point[column]))));
        var optimum = ContinuousSolver.Solve(held, point, new NonlinearLimits(budget.Work, () => budget.IsSpent, Restores: integers.Length == 0));
        var solution = optimum.Point.Length == formulation.ColumnCount && optimum.Status != ProgramStatus.Diverged ? Check(optimum.Point) : null;
        lock (boundOfChoice)
            best = solution is not null && solution.Cost < (best?.Solution.Cost ?? double.PositiveInfinity) ? (solution, optimum) : best;
        return (solution, optimum);
    }
}
