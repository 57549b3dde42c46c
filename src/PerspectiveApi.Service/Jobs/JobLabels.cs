using System.ComponentModel;
using System.Text.Json;
using Microsoft.AspNetCore.Http.HttpResults;
using PerspectiveApi.Formats.Json;
using PerspectiveApi.Service.Documentation.Requests;
using PerspectiveApi.Service.Http;
using PerspectiveApi.Service.Storage;
using PerspectiveApi.Service.Storage.Records;

namespace PerspectiveApi.Service.Jobs;

/// <summary>Changes the two things about a job that may change: its name and its tags.</summary>
internal static class JobLabels
{
    public static void MapLabels(this RouteGroupBuilder jobs) => jobs.MapPatch("/{id}", PatchAsync).Reading<JobPatch>().Described(
        "updateJob", "Name and tag a job", "A JSON Merge Patch, in any state. It answers with the job, without values, duals and report.", 404);

    private static async Task<Ok<Job>> PatchAsync(
        [Description(JobRoutes.IdDescription)] string id, HttpRequest request, RequestBody body, Database database, JobLookup lookup)
    {
        await database.RequireJobAsync(id);
        using var document = JsonSource.Parse(await body.ReadAsync(request));
        var root = new JsonInput(document.RootElement, "$");
        var fields = root.Fields(["name", "tags"]);
        var given = root.Members().Select(member => member.Key).ToList();
        var name = fields.Optional("name") is { } text ? Submission.ShortText(text) : null;
        var renames = given.Contains("name");

        await using (var transaction = await database.Database.BeginTransactionAsync())
        {
            // The update locks the row, so that two patches of the tags take turns.
            var row = database.Jobs.Where(job => job.Id == id);
            if (await row.ExecuteUpdateAsync(set => set.SetProperty(job => job.Name, job => renames ? name : job.Name)) == 0)
                throw ApiException.NoSuchJob();
            if (given.Contains("tags"))
                await MergeTagsAsync(database, id, fields.Optional("tags"));
            await transaction.CommitAsync();
        }

        return TypedResults.Ok(await lookup.ReadAsync(id, summary: true, waitSeconds: null, request.HttpContext.RequestAborted));
    }

    /// <param name="patch">Null removes every tag.</param>
    private static async Task MergeTagsAsync(Database database, string id, JsonInput? patch)
    {
        var stored = database.Tags.Where(tag => tag.JobId == id);
        var tags = patch is { } changes ? Merge(await stored.ToDictionaryAsync(tag => tag.Key, tag => tag.Value), changes) : [];
        await stored.ExecuteDeleteAsync();
        await database.InsertAsync(tags.Select(tag => new TagRecord { JobId = id, Key = tag.Key, Value = tag.Value }));
    }

    private static Dictionary<string, string> Merge(Dictionary<string, string> tags, JsonInput patch)
    {
        if (patch.MemberCount > 2 * Submission.MostTags)
            throw Submission.TooManyTags(patch);
        HashSet<string> seen = [];
        foreach (var (key, value) in patch.Members())
        {
            Submission.CheckTagKey(key, value, seen);
            if (value.Kind == JsonValueKind.Null)
                tags.Remove(key);
            else
                tags[key] = Submission.ShortText(value);
        }

        return tags.Count <= Submission.MostTags ? tags : throw Submission.TooManyTags(patch);
    }
}
