using PerspectiveApi.Modeling;
using PerspectiveApi.Modeling.Results;
using PerspectiveApi.Service.Storage;
using PerspectiveApi.Service.Storage.Records;
using PerspectiveApi.Service.Workers;
using PerspectiveApi.Solving;

namespace PerspectiveApi.Service.Results;

/// <summary>Makes a result from what a job has saved, when no solver is left to make one.</summary>
internal static class Salvage
{
    /// <summary>Call it in the transaction that ends the job.</summary>
    public static async Task SalvageAsync(this Database database, string jobId, Interruption interruption)
    {
        var saved = await (
            from job in database.AllJobs
            join problem in database.AllProblems on job.ProblemId equals problem.Id
            where job.Id == jobId
            select new { job.Options, job.Progress, problem.Warnings }).SingleAsync();
        var incumbents = database.Incumbents.Where(incumbent => incumbent.JobId == jobId);
        var best = await incumbents.SingleOrDefaultAsync();
        var options = ServiceJson.Read<SolveOptions>(saved.Options);
        var progress = saved.Progress is null ? null : ServiceJson.Read<SolveProgress>(saved.Progress);

        var status = best is null ? Status.NoSolution : Status.Feasible;
        var gap = best is not null && best.Objective == progress?.Objective ? progress.Gap : null;
        var warning = new Warning(
            "solver-interrupted", $"{interruption.Cause} This result is what it had reported, and has no duals or activities.");
        var summary = new JobResult(
            status,
            interruption.Limit is { } limit ? PublicNames.Of(limit) : null,
            options.Relax ? true : null,
            best?.Objective,
            progress?.Bound,
            gap,
            Report: null,
            Violations: null,
            Values: null,
            Activities: null,
            Duals: null,
            ReducedCosts: null,
            Alternatives: null,
            best is null ? null : new Check(best.MaxViolation),
            Conflict: null,
            new JobStatistics(options.Method, Engine: null, Blocks: null, RootBound: null, progress?.Nodes ?? 0, progress?.Seconds ?? 0),
            [.. ServiceJson.Read<Warning[]>(saved.Warnings), warning],
            Solver.Version);
        var result = new ResultRecord
        {
            JobId = jobId,
            Status = PublicNames.Of(status),
            Objective = summary.Objective,
            Bound = summary.Bound,
            Gap = gap,
            Summary = ServiceJson.Write(summary),
            Report = best?.Report,
            Solution = best?.Solution,
        };
        await database.InsertAsync([result]);
        await incumbents.ExecuteDeleteAsync();
    }
}
