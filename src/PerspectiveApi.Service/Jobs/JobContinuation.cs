using System.Diagnostics;
using PerspectiveApi.Formats.Json;
using PerspectiveApi.Formats.Text;
using PerspectiveApi.Modeling;
using PerspectiveApi.Modeling.Input;
using PerspectiveApi.Service.Http;
using PerspectiveApi.Service.Problems;
using PerspectiveApi.Service.Results;
using PerspectiveApi.Service.Storage;
using PerspectiveApi.Service.Storage.Records;
using PerspectiveApi.Solving;

namespace PerspectiveApi.Service.Jobs;

/// <summary>Makes a new job that goes on where one has ended: with copies of its solution, its bound, its open nodes and its held values.</summary>
internal sealed class JobContinuation(Database database, Bases bases, JobIntake intake, ServiceSettings settings)
{
    private static readonly string[] Fields = ["options", "priority", "name", "tags"];

    /// <summary>The others would make it another search.</summary>
    private static readonly string[] Options = ["timeLimit", "nodeLimit", "gap", "absoluteGap", "threads", "workers", "solutions"];

    public async Task<JobRecord> AcceptAsync(string id, ReadOnlyMemory<byte> body, IdempotencyRecord? key)
    {
        var earlier = await database.Jobs.Include(job => job.Tags).SingleOrDefaultAsync(job => job.Id == id) ?? throw ApiException.NoSuchJob();
        var before = ServiceJson.Read<SolveOptions>(earlier.Options);
        var submission = Read(body.IsEmpty ? "{}"u8.ToArray() : body, earlier, before);
        if (!earlier.State.IsFinal())
            throw ApiException.Conflict("job-not-finished", "The job has not ended. Cancel it first.");
        if (before.Relax)
            throw new UnsupportedException(UnsupportedException.Option, "A relaxation has no search to continue.", nameof(id));

        var model = (await bases.ReadAsync(earlier.ProblemId, nameof(id))).Model;
        RequireValid(model, submission);
        var result = await database.LoadResultAsync(id, summary: true);
        var reached = result is not null ? new JobProgress(result.Objective, result.Bound, result.Gap, 0, 0)
            : earlier.Progress is { } last ? ServiceJson.Read<JobProgress>(last) with { Nodes = 0, Seconds = 0 }
            : new JobProgress(null, null, null, 0, 0);
        var job = (submission with { Continued = (earlier, reached) }).ToRow(database.Owner, earlier.ProblemId, Activity.Current?.Id);

        // The nodes were closed against the earlier gap, and say too little for a smaller one.
        var keepsNodes = submission.Options.Gap >= before.Gap && submission.Options.AbsoluteGap >= before.AbsoluteGap;
        var parts = keepsNodes ? await database.Parts.Where(part => part.JobId == id).ToListAsync() : [];
        object?[] rows =
        [
            .. parts.Select(part => part with { JobId = job.Id, Holder = null }),
            await BestAsync(id, result, model.Sign) is { } best ? best with { JobId = job.Id } : null,
            await database.Starts.SingleOrDefaultAsync(row => row.JobId == id) is { } start ? start with { JobId = job.Id } : null,
            await database.Fixes.SingleOrDefaultAsync(row => row.JobId == id) is { } fix ? fix with { JobId = job.Id } : null,
            await database.Multipliers.SingleOrDefaultAsync(row => row.JobId == id) is { } given ? given with { JobId = job.Id } : null,
        ];

        // Had it been deleted meanwhile, some of those would be missing.
        await database.RequireJobAsync(id);
        await intake.CommitAsync([new NewJob(job, Problem: null, [.. rows.OfType<object>()])], key is null ? [] : [key with { JobId = job.Id }]);
        return job;
    }

    private static void RequireValid(Model model, Submission submission)
    {
        try
        {
            Solver.EnsureValid(model, submission.Options);
        }
        catch (UnsupportedException refusal)
        {
            throw new UnsupportedException(refusal.Code, refusal.Message, $"{submission.OptionsPath}.{refusal.Place}");
        }
    }

    private Submission Read(ReadOnlyMemory<byte> body, JobRecord earlier, SolveOptions before)
    {
        using var document = JsonSource.Parse(Utf8Text.From(body));
        var fields = new JsonInput(document.RootElement, "$").Fields(Fields);
        fields.Optional("options")?.Fields(Options);
        var given = Submission.ReadShared(fields, settings);
        var kept = given with
        {
            Options = before,
            Priority = fields.Optional("priority") is null ? earlier.Priority : given.Priority,
            Name = given.Name ?? earlier.Name,
            Tags = fields.Optional("tags") is null ? earlier.Tags : given.Tags,
        };
        return kept.WithOptions(fields.Optional("options"), settings);
    }

    /// <param name="sign">The objective times this is a cost.</param>
    private async Task<IncumbentRecord?> BestAsync(string id, JobResult? result, int sign) =>
        result is { Objective: { } objective, Check.MaxViolation: var violation }
            ? await database.Results.Where(row => row.JobId == id)
                .Select(row => new IncumbentRecord(id, objective, sign * objective, violation, row.Solution!, row.Report)).SingleOrDefaultAsync()
            : await database.Incumbents.SingleOrDefaultAsync(row => row.JobId == id);
}
