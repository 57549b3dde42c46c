using System.Diagnostics;
using PerspectiveApi.Modeling;
using PerspectiveApi.Modeling.Input;
using PerspectiveApi.Modeling.Results;
using PerspectiveApi.Solving;
using PerspectiveApi.Verifying;

namespace PerspectiveApi.Benchmarks;

/// <summary>A run's first solve, made again with a proof, which is then verified.</summary>
/// <param name="IsVerified">Whether the proof establishes the status to the run's gap.</param>
/// <param name="Seconds">Of the solve without a proof.</param>
internal sealed record ProofCheck(bool IsVerified, double Seconds, double SecondsWithProof, double SecondsToVerify, int Bytes, string? Fault)
{
    /// <summary>A solve shorter than this is timed several times, and the least time counts.</summary>
    private const double ShortSolve = 0.2;
    private const int Repeats = 3;

    /// <summary>The solve with a proof is stopped at this many times the time without, but gets at least the second.</summary>
    private const double Patience = 100;
    private const double LeastSeconds = 2;

    /// <summary>The share of a cost by which rows that are met to a tolerance may lower it.</summary>
    private const double Explained = 1e-6;

    /// <summary>Null where no proof covers the solve, or the solve did not end.</summary>
    public static ProofCheck? Of(Model model, SolveOptions options, Result plain)
    {
        if (plain is not { Status: Status.Optimal or Status.Infeasible, Statistics.Engine: "dense" or "knapsack" or "flow" or "facility" })
            return null;
        try
        {
            var isShort = plain.Statistics.Seconds < ShortSolve;
            var checks = Enumerable.Range(0, isShort ? Repeats : 1)
                .Select(round => Measure(model, options, round == 0 ? plain : Solve(model, options)))
                .ToList();
            return checks[0] with
            {
                Seconds = checks.Min(check => check.Seconds),
                SecondsWithProof = checks.Min(check => check.SecondsWithProof),
                SecondsToVerify = checks.Min(check => check.SecondsToVerify),
            };
        }
        catch (UnsupportedException)
        {
            return null;
        }
    }

    /// <summary>Ratios of the sums over each group, and the worst on one run. Empty when no run had a proof.</summary>
    public static string Tabulate(IReadOnlyList<Row> rows) => rows.All(row => row.Measured.Proof is null) ? "" : Table.Markdown(
        ["Proofs", "Verified", "Solve with ÷ without", "Worst", "Over 2", "Verifying ÷ solve without", "Worst", "Mean kB", "Most kB"],
        Table.GroupsAndTotal([.. rows.Where(row => row.Measured.Proof is not null)]).Select(group =>
        {
            var checks = group.Runs.ConvertAll(run => run.Proof!);
            string[] Ratios(Func<ProofCheck, double> seconds) =>
                [$"{checks.Sum(seconds) / checks.Sum(check => check.Seconds):0.00}", $"{checks.Max(check => seconds(check) / check.Seconds):0.00}"];
            return (string[])
            [
                group.Name, $"{checks.Count(check => check.IsVerified)} of {checks.Count}", .. Ratios(check => check.SecondsWithProof),
                $"{checks.Count(check => check.SecondsWithProof > 2 * check.Seconds)}", .. Ratios(check => check.SecondsToVerify),
                $"{checks.Average(check => check.Bytes) / 1e3:N1}", $"{checks.Max(check => check.Bytes) / 1e3:N1}",
            ];
        }));

    private static Result Solve(Model model, SolveOptions options, CancellationToken stop = default)
    {
        GC.Collect();
        return Solver.Solve(model, options, null, stop);
    }

    private static ProofCheck Measure(Model model, SolveOptions options, Result plain)
    {
        var limit = Math.Min(options.TimeLimit!.Value, Math.Max(Patience * plain.Statistics.Seconds, LeastSeconds));
        using var stop = new CancellationTokenSource(TimeSpan.FromSeconds(limit));
        var proved = Solve(model, options with { Proof = true }, stop.Token);
        var clock = Stopwatch.StartNew();
        var bound = Verifier.Bound(model, proved.Proof!);
        var seconds = clock.Elapsed.TotalSeconds;

        var (cost, least) = (model.Sign * plain.Objective ?? double.PositiveInfinity, model.Sign * bound);
        var best = model.Sign * proved.Objective ?? double.PositiveInfinity;
        var isVerified = least == double.PositiveInfinity || best - least <= Math.Max(options.Gap * Math.Abs(best), options.AbsoluteGap);
        var fault = least - cost > Explained * Math.Abs(cost) ? $"The proof's bound {bound} cuts off the solution." : null;
        return new ProofCheck(isVerified && fault is null, plain.Statistics.Seconds, proved.Statistics.Seconds, seconds, proved.Proof!.Length, fault);
    }
}
