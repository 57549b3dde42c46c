using System.ComponentModel;
using System.ComponentModel.DataAnnotations;
using Microsoft.AspNetCore.Mvc;
using PerspectiveApi.Modeling.Input;
using PerspectiveApi.Service.Storage;
using PerspectiveApi.Service.Storage.Records;

namespace PerspectiveApi.Service.Jobs;

/// <summary>The filters of the job list. A job must pass all that are given.</summary>
internal sealed class JobFilter
{
    [FromQuery(Name = "state"), AllowedValues("queued", "running", "completed", "cancelled", "failed")]
    [Description("Only jobs in this state.")]
    public string? State { get; init; }

    [FromQuery(Name = "problemId")]
    [Description("Only jobs of this very problem. A job that was sent with `changes` has a problem of its own.")]
    public string? ProblemId { get; init; }

    [FromQuery(Name = "tag")]
    [Description("Only jobs with this tag, as `key:value`. Repeat it to ask for several.")]
    public string[]? Tags { get; init; }

    /// <summary>The ids of the caller's jobs that pass. A tag leads the query, so that a rare one is not searched for among all jobs.</summary>
    public IQueryable<string> Ids(Database database)
    {
        IQueryable<JobRecord> jobs = database.Jobs;
        if (Enum.TryParse<JobState>(State, ignoreCase: true, out var state))
            jobs = jobs.Where(job => job.State == state);
        if (ProblemId is { } problemId)
            jobs = jobs.Where(job => job.ProblemId == problemId);
        if (Tags?.Length > Submission.MostTags)
            throw new InvalidInputException("tag", $"A job has at most {Submission.MostTags} tags.");
        if (Tags?.Select(Split).ToList() is not [var first, .. var others])
            return jobs.Select(job => job.Id);

        foreach (var (key, value) in others)
            jobs = jobs.Where(job => job.Tags.Any(tag => tag.Key == key && tag.Value == value));
        return from tag in database.Tags
               join job in jobs on tag.JobId equals job.Id
               where tag.Key == first.Key && tag.Value == first.Value
               select tag.JobId;
    }

    private static (string Key, string Value) Split(string? filter) =>
        filter?.Split(':', 2) is [{ Length: > 0 } key, var value] ? (key, value) : throw new InvalidInputException("tag", "Expected key:value.");
}
