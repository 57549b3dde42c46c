using System.ComponentModel;
using System.ComponentModel.DataAnnotations;
using Microsoft.AspNetCore.Http.HttpResults;
using Microsoft.AspNetCore.Mvc;
using PerspectiveApi.Formats;
using PerspectiveApi.Modeling.Input;
using PerspectiveApi.Service.Http;
using PerspectiveApi.Service.Jobs;
using PerspectiveApi.Service.Results;
using PerspectiveApi.Service.Storage;
using PerspectiveApi.Service.Storage.Records;

namespace PerspectiveApi.Service.History;

/// <summary>One named value or dual, across the results of the jobs that have a tag.</summary>
internal static class HistoryRoutes
{
    public const int MostRowsInCsv = 100_000;

    public static void MapHistory(this RouteGroupBuilder api)
    {
        api.MapGet("/history", GetPageAsync).WithTags("Results").Described(
            "getHistory", "Follow one value or dual across jobs", "A point for each job that has the tags and a result, newest first.");
        api.MapGet("/history.csv", GetCsvAsync).WithTags("Results").Produces<Stream>(200, CsvTable.MediaType).Described(
            "getHistoryCsv", "Read a history as CSV", "Every point, oldest first. Names stay text in a spreadsheet.", 422);
    }

    private static async Task<Ok<Page<HistoryPoint>>> GetPageAsync(
        [AsParameters] Subject subject, [AsParameters] ListPaging paging, Database database, CancellationToken hangUp)
    {
        var ids = subject.JobIds(database);
        if (paging.Before() is { } before)
            ids = ids.Where(id => id.CompareTo(before) < 0);
        var page = Page.Of(await ids.OrderByDescending(id => id).Take(paging.Size + 1).ToListAsync(hangUp), paging.Size, id => id, id => id);
        return TypedResults.Ok(new Page<HistoryPoint>(await LoadAsync(database, subject, [.. page.Items], hangUp), page.Next));
    }

    private static async Task<IResult> GetCsvAsync([AsParameters] Subject subject, Database database, CancellationToken hangUp)
    {
        var ids = await subject.JobIds(database).OrderByDescending(id => id).Take(MostRowsInCsv + 1).ToListAsync(hangUp);
        if (ids.Count > MostRowsInCsv)
            throw LimitErrors.At("tag", $"More than {MostRowsInCsv:N0} results have these tags. Add a tag, or page through /v1/history.");
        List<HistoryPoint> points = [];
        foreach (var chunk in ids.Chunk(ListPaging.MostItems))
            points.AddRange(await LoadAsync(database, subject, [.. chunk], hangUp));
        points.Reverse();
        return CsvTable.Download(CsvTable.Write(points), "history");
    }

    /// <summary>Newest first. A solution is one blob, so they are read one at a time.</summary>
    private static async Task<List<HistoryPoint>> LoadAsync(Database database, Subject subject, List<string> ids, CancellationToken hangUp)
    {
        var (name, kind) = (subject.Dual, subject.Kind ?? DualRecord.Fixed);
        var duals = name is null ? null : await database.Duals
            .Where(dual => ids.Contains(dual.JobId) && dual.Kind == kind && dual.Name == name)
            .ToDictionaryAsync(dual => dual.JobId, dual => (double?)dual.Value, hangUp);

        List<HistoryPoint> points = [];
        foreach (var job in await database.LoadSummariesAsync(ids))
        {
            hangUp.ThrowIfCancellationRequested();
            if (job.Result is not { } result)
                continue;
            var number = duals is not null
                ? duals.GetValueOrDefault(job.Id)
                : (await database.LoadValuesAsync(job.Id))
                    .Where(value => value.Name == subject.Value).Select(value => (double?)value.Value).FirstOrDefault();
            var label = subject.Label is { } key ? job.Tags.GetValueOrDefault(key) : null;
            points.Add(new HistoryPoint(job.Id, job.Name, job.CreatedAt, label, result.Status, result.Objective, number, result.Relaxed == true));
        }

        return points;
    }

    private sealed class Subject
    {
        [FromQuery(Name = "tag")]
        [Description("The jobs' tag, as `key:value`. Give at least one; repeat it to ask for several.")]
        public string[]? Tags { get; init; }

        [FromQuery(Name = "value")]
        [Description("The exact name of a variable. Give this or `dual`.")]
        public string? Value { get; init; }

        [FromQuery(Name = "dual")]
        [Description("The exact name of a constraint. Give this or `value`.")]
        public string? Dual { get; init; }

        [FromQuery(Name = "kind"), AllowedValues(DualRecord.Fixed, DualRecord.Relaxation)]
        [Description("The kind of the dual. Default `fixed`.")]
        public string? Kind { get; init; }

        [FromQuery(Name = "label")]
        [Description("The key of a tag, such as `day`, whose value labels each point.")]
        public string? Label { get; init; }

        public IQueryable<string> JobIds(Database database)
        {
            if (Tags is null or [])
                throw new InvalidInputException("tag", "Give the tag of the jobs to follow, as key:value.");
            if ((Value is null) == (Dual is null))
                throw new InvalidInputException("value", "Give either 'value', a variable's name, or 'dual', a constraint's.");
            if (Kind is not null && Dual is null)
                throw new InvalidInputException("kind", "Only a dual has a kind.");
            return new JobFilter { Tags = Tags }.Ids(database).Where(id => database.Results.Any(result => result.JobId == id));
        }
    }
}
