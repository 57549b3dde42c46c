using System.ComponentModel;
using Microsoft.AspNetCore.Mvc;
using PerspectiveApi.Service.Storage;
using PerspectiveApi.Service.Storage.Records;

namespace PerspectiveApi.Service.Comparisons;

/// <summary>The filters of the list of comparisons. Each finds those that a deletion would take jobs from.</summary>
internal sealed class ComparisonFilter
{
    [FromQuery(Name = "jobId")]
    [Description("Only comparisons that have this job.")]
    public string? JobId { get; init; }

    [FromQuery(Name = "problemId")]
    [Description("Only comparisons that have a job of this very problem.")]
    public string? ProblemId { get; init; }

    [FromQuery(Name = "sharesWith")]
    [Description("Only the other comparisons that have a job of the comparison with this id.")]
    public string? SharesWith { get; init; }

    public IQueryable<ComparisonRecord> Apply(Database database)
    {
        IQueryable<ComparisonRecord> comparisons = database.Comparisons;
        void Require(IQueryable<ComparisonRunRecord> runs) =>
            comparisons = comparisons.Where(comparison => runs.Select(run => run.ComparisonId).Contains(comparison.Id));

        var all = database.ComparisonRuns;
        if (JobId is { } jobId)
            Require(all.Where(run => run.JobId == jobId));
        if (ProblemId is { } problemId)
            Require(from run in all join job in database.Jobs on run.JobId equals job.Id where job.ProblemId == problemId select run);
        if (SharesWith is { } id)
            Require(from own in all join run in all on own.JobId equals run.JobId where own.ComparisonId == id && run.ComparisonId != id select run);
        return comparisons;
    }
}
