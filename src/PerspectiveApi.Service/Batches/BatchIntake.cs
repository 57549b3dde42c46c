using System.Diagnostics;
using PerspectiveApi.Formats.Json;
using PerspectiveApi.Formats.Json.Changes;
using PerspectiveApi.Modeling;
using PerspectiveApi.Service.Jobs;
using PerspectiveApi.Service.Problems;
using PerspectiveApi.Service.Storage;
using PerspectiveApi.Service.Storage.Records;

namespace PerspectiveApi.Service.Batches;

/// <summary>
/// Accepts a batch. A fault in what its items share refuses all of it; a fault in an item is recorded, and the others run.
/// The workers check each item with an <see cref="ItemCheck"/>. Those of a small batch are checked here too, so that its faults show at once.
/// </summary>
internal sealed class BatchIntake(
    Database database, Bases bases, JobChecks checks, JobIntake intake, RequestReader reader, ServiceSettings settings)
{
    /// <summary>The base's variables and constraints, times the items.</summary>
    private const long LargestCheckedAtOnce = 100_000;

    /// <summary>Changes can make a small base large.</summary>
    private static readonly TimeSpan LongestCheck = TimeSpan.FromSeconds(2);

    private static readonly string[] Fields = ["problemId", "options", "priority", "name", "tags", "items"];

    private Model? baseModel;

    /// <summary>The batch's id.</summary>
    public async Task<string> AcceptAsync(ReadOnlyMemory<byte> body, IdempotencyRecord? key, CancellationToken hangUp)
    {
        using var document = reader.Hold("body", () => JsonSource.Parse(body));
        var fields = new JsonInput(document.RootElement, "$").Fields(Fields);
        var shared = Submission.ReadShared(fields, settings) with { ProblemId = fields.Required("problemId").Name() };
        var items = BatchItemJson.ReadAll(fields.Required("items"));
        await intake.RequireRoomAsync(items.Count);
        var basis = await bases.OpenAsync(shared.ProblemId, JobChecks.ProblemIdPath);
        await checks.ResolveAsync(shared);

        var batch = new BatchRecord(Identifier.Next(), database.Owner, shared.ProblemId, shared.Name, Database.Now());
        List<NewJob> jobs = [];
        List<object> rows = key is null ? [batch] : [batch, key with { BatchId = batch.Id }];
        var isSmall = ((long)basis.Record.Variables + basis.Record.Constraints) * items.Count <= LargestCheckedAtOnce;
        var clock = Stopwatch.StartNew();
        foreach (var (position, item) in items.Index())
        {
            hangUp.ThrowIfCancellationRequested();
            checks.RequireFewValues();
            try
            {
                var (changes, options) = item.Read();
                var submission = shared.WithOptions(options, settings) with { Name = item.Name, Changes = (changes, item.ChangesPath) };
                jobs.Add(isSmall && clock.Elapsed < LongestCheck
                    ? await checks.PrepareAsync(submission, asksSolver: false)
                    : await PrepareUncheckedAsync(submission, basis, changes));
                rows.Add(new BatchItemRecord(batch.Id, position, item.Name, jobs[^1].Job.Id, Refusal: null));
            }
            catch (Exception exception) when (BatchItemError.Of(exception) is { } refusal)
            {
                rows.Add(new BatchItemRecord(batch.Id, position, item.Name, JobId: null, ServiceJson.Write(refusal)));
            }
        }

        await intake.CommitAsync(jobs, rows);
        return batch.Id;
    }

    /// <summary>Only a shift needs a model, to find the period in a name. The base's will do.</summary>
    private async Task<NewJob> PrepareUncheckedAsync(Submission submission, Base basis, byte[] changes)
    {
        if (submission.Start?.Shift > 0 || submission.Fix?.Shift > 0)
            submission = submission.For(baseModel ??= (await bases.ReadAsync(basis.Record.Id, JobChecks.ProblemIdPath)).Model);
        await checks.ResolveAsync(submission);
        return checks.ToRows(submission, bases.DeriveUnchecked(basis, changes));
    }
}
