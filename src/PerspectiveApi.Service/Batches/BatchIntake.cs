using PerspectiveApi.Formats.Json;
using PerspectiveApi.Formats.Json.Changes;
using PerspectiveApi.Modeling.Input;
using PerspectiveApi.Service.Http;
using PerspectiveApi.Service.Jobs;
using PerspectiveApi.Service.Problems;
using PerspectiveApi.Service.Storage;
using PerspectiveApi.Service.Storage.Records;

namespace PerspectiveApi.Service.Batches;

/// <summary>Accepts a batch. A fault in what its items share refuses all of it; a fault in an item is recorded, and the others run.</summary>
internal sealed class BatchIntake(Database database, Bases bases, JobChecks checks, JobIntake intake, ServiceSettings settings)
{
    private static readonly string[] Fields = ["problemId", "options", "priority", "name", "tags", "items"];

    /// <summary>The batch's id.</summary>
    public async Task<string> AcceptAsync(ReadOnlyMemory<byte> body, IdempotencyRecord? key, CancellationToken hangUp)
    {
        using var document = JsonSource.Parse(body);
        var fields = new JsonInput(document.RootElement, "$").Fields(Fields);
        var shared = Submission.ReadShared(fields, settings) with { ProblemId = fields.Required("problemId").Name() };
        var items = BatchItemJson.ReadAll(fields.Required("items"));
        await intake.RequireRoomAsync(items.Count);
        await bases.OpenAsync(shared.ProblemId, JobChecks.ProblemIdPath);
        await checks.ResolveAsync(shared);

        var batch = new BatchRecord(Identifier.Next(), database.Owner, shared.ProblemId, shared.Name, Database.Now());
        List<NewJob> jobs = [];
        List<object> rows = key is null ? [batch] : [batch, key with { BatchId = batch.Id }];
        foreach (var (position, item) in items.Index())
        {
            hangUp.ThrowIfCancellationRequested();
            try
            {
                var (changes, options) = item.Read();
                var submission = shared.WithOptions(options, settings) with { Name = item.Name, Changes = (changes, item.ChangesPath) };
                jobs.Add(await checks.PrepareAsync(submission));
                rows.Add(new BatchItemRecord(batch.Id, position, item.Name, jobs[^1].Job.Id, Refusal: null));
            }
            catch (Exception exception) when (AsRefusal(exception) is { } refusal)
            {
                rows.Add(new BatchItemRecord(batch.Id, position, item.Name, JobId: null, ServiceJson.Write(refusal)));
            }
        }

        await intake.CommitAsync(jobs, rows);
        return batch.Id;
    }

    private static BatchItemError? AsRefusal(Exception exception) => exception switch
    {
        InvalidInputException { Errors: [var first, ..] } => new("invalid-input", first.Cause, first.Place),
        UnsupportedException unsupported => new(unsupported.Code, unsupported.Message, unsupported.Place),
        ApiException refusal => new(refusal.Code, refusal.Message, refusal.Place),
        _ => null,
    };
}
