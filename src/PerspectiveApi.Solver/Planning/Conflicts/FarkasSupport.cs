using PerspectiveApi.Numerics.LinearProgramming;

namespace PerspectiveApi.Solving.Planning;

/// <summary>
/// When the linear rows and bounds have no continuous solution, multipliers y combine the rows into one that the bounds cannot meet.
/// The rows with y ≠ 0, and the bounds of the variables with (A'y) ≠ 0, are then a conflict, and at a vertex nearly a minimal one.
/// </summary>
internal static class FarkasSupport
{
    private const double Negligible = 1e-9;

    /// <summary>
    /// Makes a last attempt at a search that ended with neither a solution nor a proof. Propagation can push open bounds so far out that the
    /// engine's own LP fails, where the rows as they were written are plainly inconsistent.
    /// </summary>
    public static Findings Settle(SolveRun run, Findings findings) =>
        findings is { Solution: null, Limit: null, IsUnbounded: false, Bound: < double.PositiveInfinity }
        && Solve(run.Model, () => run.Budget.IsSpent) is { IsProof: true }
            ? findings with { Bound = double.PositiveInfinity }
            : findings;

    /// <summary>A guess, for the caller to prove. Null when the simplex method finds no such multipliers.</summary>
    public static Predicate<Part>? Find(Model model, Func<bool> isStopped) => Solve(model, isStopped)?.Support;

    private static (Predicate<Part> Support, bool IsProof)? Solve(Model model, Func<bool> isStopped)
    {
        var (variables, table) = (model.Variables, model.Constraints);
        double[] lower = [.. Enumerable.Range(0, variables.Count).Select(variable => variables.HullOf(variable).Lower)];
        double[] upper = [.. Enumerable.Range(0, variables.Count).Select(variable => variables.HullOf(variable).Upper)];
        int[] sources = [.. Enumerable.Range(0, table.Count).Where(table.IsPlain)];
        var rows = Array.ConvertAll(sources, row =>
            new LinearRow([.. table.Linear.VariablesOf(row)], [.. table.Linear.CoefficientsOf(row)], table.Lower[row], table.Upper[row]));
        using var simplex = new Simplex(new double[variables.Count], lower, upper, isStopped);
        simplex.AddRows<LinearRow>(rows);
        var ray = new double[rows.Length];
        if (rows.Length == 0 || simplex.Solve() != LpStatus.Infeasible)
            return null;
        var isProof = DualBound.ProvesInfeasible(simplex, (lower, upper), rows, ray, new double[variables.Count]);
        if (!ray.AsSpan().ContainsAnyExcept(0.0))
            return null;

        var (sums, sizes, used) = (new double[variables.Count], new double[variables.Count], new HashSet<int>());
        foreach (var (index, row) in rows.Index().Where(entry => ray[entry.Index] != 0))
        {
            used.Add(sources[index]);
            foreach (var (column, value) in row.Columns.Zip(row.Values))
                (sums[column], sizes[column]) = (sums[column] + ray[index] * value, sizes[column] + Math.Abs(ray[index] * value));
        }

        // HiGHS's y is positive at a row's lower side, which the combined row then misses even with x as high as (A'y) > 0 lets it go.
        bool IsInSupport(Part part) => part.Kind switch
        {
            PartKind.Row => used.Contains(part.Index),
            PartKind.Upper => sums[part.Index] > Negligible * sizes[part.Index],
            PartKind.Lower => sums[part.Index] < -Negligible * sizes[part.Index],
            _ => false,
        };
        return (IsInSupport, isProof);
    }
}
