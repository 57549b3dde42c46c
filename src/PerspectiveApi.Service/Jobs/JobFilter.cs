using System.ComponentModel;
using System.ComponentModel.DataAnnotations;
using System.Diagnostics.CodeAnalysis;
using System.Globalization;
using Microsoft.AspNetCore.Mvc;
using PerspectiveApi.Modeling.Input;
using PerspectiveApi.Service.Storage;
using PerspectiveApi.Service.Storage.Records;

namespace PerspectiveApi.Service.Jobs;

/// <summary>The filters of the job list. A job must pass all that are given.</summary>
internal sealed class JobFilter
{
    [FromQuery(Name = "state"), AllowedValues("queued", "running", "completed", "cancelled", "failed")]
    [Description("Only jobs in this state. To allow several, repeat it or separate them with commas.")]
    public string[]? States { get; init; }

    [FromQuery(Name = "status")]
    [AllowedValues("optimal", "feasible", "no-solution", "infeasible", "unbounded", "infeasible-or-unbounded", "numerical-error")]
    [Description("Only jobs whose result has this status. To allow several, repeat it or separate them with commas.")]
    public string[]? Statuses { get; init; }

    [FromQuery(Name = "name")]
    [Description("Only jobs whose name holds this text anywhere. The case of the letters A to Z does not matter.")]
    public string? Name { get; init; }

    [FromQuery(Name = "createdAfter")]
    [Description("Only jobs that were accepted at this time or later, such as `2027-01-31` or `2027-01-31T09:30:00Z`. UTC by default.")]
    public string? CreatedAfter { get; init; }

    [FromQuery(Name = "createdBefore")]
    [Description("Only jobs that were accepted before this time.")]
    public string? CreatedBefore { get; init; }

    [FromQuery(Name = "problemId")]
    [Description("Only jobs of this problem, and those that were sent with `changes` to it.")]
    public string? ProblemId { get; init; }

    [FromQuery(Name = "tag")]
    [Description("Only jobs with this tag, as `key:value`. Repeat it to ask for several.")]
    public string[]? Tags { get; init; }

    /// <summary>The ids of the caller's jobs that pass. A tag leads the query, so that a rare one is not searched for among all jobs.</summary>
    public IQueryable<string> Ids(Database database)
    {
        var jobs = Passing(database);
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

    private static string[] Listed(string[]? values) => [.. (values ?? []).SelectMany(value => value.Split(','))];

    private static DateTime? TimeOf(string? text, string place)
    {
        string[] formats = ["yyyy-MM-dd", "yyyy-MM-dd'T'HH:mmK", "yyyy-MM-dd'T'HH:mm:ss.FFFFFFFK"];
        const DateTimeStyles InUtc = DateTimeStyles.AssumeUniversal | DateTimeStyles.AdjustToUniversal;

        // The plus sign of an offset arrives as a space unless it was escaped.
        return text is null ? null
            : DateTime.TryParseExact(text.Replace(' ', '+'), formats, CultureInfo.InvariantCulture, InUtc, out var time) ? time
            : throw new InvalidInputException(place, "Expected a time such as 2027-01-31 or 2027-01-31T09:30:00Z.");
    }

    /// <summary>By every filter but the tags.</summary>
    [SuppressMessage("Globalization", "CA1304", Justification = "The store changes the case.")]
    [SuppressMessage("Globalization", "CA1311", Justification = "The store changes the case.")]
    [SuppressMessage("Performance", "CA1862", Justification = "The store compares the names.")]
    private IQueryable<JobRecord> Passing(Database database)
    {
        IQueryable<JobRecord> jobs = database.Jobs;
        var states = Array.ConvertAll(Listed(States), name => Enum.Parse<JobState>(name, ignoreCase: true));
        if (states is [var only])
            jobs = jobs.Where(job => job.State == only);
        else if (states.Length > 0)
            jobs = jobs.Where(job => states.Contains(job.State));
        if (Listed(Statuses) is [_, ..] statuses)
            jobs = jobs.Where(job => database.Results.Any(result => result.JobId == job.Id && statuses.Contains(result.Status)));
        if (TimeOf(CreatedAfter, "createdAfter") is { } earliest)
            jobs = jobs.Where(job => job.CreatedAt >= earliest);
        if (TimeOf(CreatedBefore, "createdBefore") is { } end)
            jobs = jobs.Where(job => job.CreatedAt < end);
        if (Name is { Length: > 0 })
        {
            // Both stores lower only the letters of ASCII.
            var part = string.Concat(Name.Select(letter => char.IsAsciiLetterUpper(letter) ? char.ToLowerInvariant(letter) : letter));
            jobs = jobs.Where(job => job.Name!.ToLower().Contains(part));
        }

        if (ProblemId is not { } id)
            return jobs;
        var family = database.Problems.Where(problem => problem.Id == id || (problem.BaseId == id && problem.Inline)).Select(problem => problem.Id);
        return jobs.Where(job => family.Contains(job.ProblemId));
    }

    private static (string Key, string Value) Split(string? filter) =>
        filter?.Split(':', 2) is [{ Length: > 0 } key, var value] ? (key, value) : throw new InvalidInputException("tag", "Expected key:value.");
}
