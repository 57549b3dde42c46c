using System.Diagnostics;
using PerspectiveApi.Formats;
using PerspectiveApi.Formats.Json;
using PerspectiveApi.Modeling.Input;
using PerspectiveApi.Service.Http;
using PerspectiveApi.Service.Problems;
using PerspectiveApi.Service.Results;
using PerspectiveApi.Service.Storage;
using PerspectiveApi.Service.Storage.Records;
using PerspectiveApi.Solving;
using PerspectiveApi.Templates;

namespace PerspectiveApi.Service.Jobs;

/// <summary>A job that has passed every check, and is yet to be stored.</summary>
/// <param name="Problem">Its problem, unless that is stored already.</param>
/// <param name="Parts">The rows of its options' values.</param>
internal sealed record NewJob(JobRecord Job, NewProblem? Problem, IReadOnlyList<object> Parts);

/// <summary>Refuses what cannot be solved, and makes the rows of the rest. The jobs of one request share what it has looked up.</summary>
internal sealed class JobChecks(Database database, Bases bases, RequestReader reader, MethodChecks methods, SourceCache cache)
{
    public const string ProblemIdPath = "$.problemId";

    /// <summary>Each job stores its own copy of the values that its options name, so one request may ask for thousands.</summary>
    private const long MostValueBytes = InputLimits.Bytes;

    private readonly Dictionary<StartJson, byte[]> resolved = [];
    private readonly Dictionary<string, byte[]> duals = [];
    private long valueBytes;

    /// <summary>Every check of a submission but that of the queue's length.</summary>
    public async Task<Validation> ValidateAsync(Submission submission)
    {
        var (problem, _) = await CheckAsync(submission, asksSolver: true);
        return Validation.Of(problem, JobOptions.Of(submission.ToRow(database.Owner, problemId: "")));
    }

    /// <param name="asksSolver">Whether a solver process may be asked if the method applies.</param>
    public async Task<NewJob> PrepareAsync(Submission submission, bool asksSolver)
    {
        var (problem, derived) = await CheckAsync(submission, asksSolver);
        return ToRows(submission.For(problem.Model), derived ?? submission.Source?.ToRows(problem, database.Owner));
    }

    /// <summary>With no check of the problem. Call it once the submission's options have been resolved.</summary>
    /// <param name="rows">Its problem, unless that is stored already.</param>
    public NewJob ToRows(Submission submission, NewProblem? rows = null)
    {
        var job = submission.ToRow(database.Owner, rows?.Record.Id ?? submission.ProblemId!, Activity.Current?.Id);
        object?[] parts =
        [
            submission.Start is { } start ? new StartRecord(job.Id, Counted(resolved[start])) : null,
            submission.Fix is { } fix ? new FixRecord(job.Id, Counted(resolved[fix])) : null,
            submission.Multipliers is { } given ? new MultipliersRecord(job.Id, Counted(duals[given.JobId])) : null,
        ];
        return new NewJob(job, rows, [.. parts.OfType<object>()]);
    }

    /// <exception cref="UnsupportedException">The jobs that this request has made so far hold too many values.</exception>
    public void RequireFewValues()
    {
        if (valueBytes > MostValueBytes)
        {
            throw LimitErrors.At(
                "$",
                $"The values of 'start', 'fix' and 'multipliers' in these jobs are past the limit of {MostValueBytes >> 20} MB. "
                + "Choose fewer with a 'prefix', or send fewer jobs at a time.");
        }
    }

    /// <summary>Looks up the values of the jobs that the submission's options name.</summary>
    public async Task ResolveAsync(Submission submission)
    {
        if (submission.Multipliers is { } given && !duals.ContainsKey(given.JobId))
            duals[given.JobId] = PackedValues.Pack(await database.RequireRelaxationDualsAsync(given.JobId, given.Path));
        foreach (var option in new[] { submission.Start, submission.Fix }.OfType<StartJson>().Where(option => !resolved.ContainsKey(option)))
            resolved[option] = PackedValues.Pack(option.Resolve(await ValuesOfJobAsync(option)));
    }

    private byte[] Counted(byte[] values)
    {
        valueBytes += values.Length;
        return values;
    }

    private async Task<(Problem Problem, NewProblem? Derived)> CheckAsync(Submission submission, bool asksSolver)
    {
        var place = submission.Changes?.Path ?? (submission.Source is null ? ProblemIdPath : "$.problem");
        (Problem Problem, NewProblem? Derived) read = submission.Changes is var (changes, _)
            ? bases.Derive(await bases.OpenAsync(submission.ProblemId!, ProblemIdPath), changes, place, inline: true)
            : (submission.Source is { } source ? reader.Read(place, source.Read) : await bases.ReadAsync(submission.ProblemId!, place), null);
        var model = read.Problem.Model;
        submission = submission.For(model);
        await ResolveAsync(submission);
        var fix = submission.Fix is null ? null : resolved[submission.Fix];
        submission.Fix?.RequireVariables(model, PackedValues.UnpackByName(fix!));
        try
        {
            var multipliers = submission.Multipliers is { } given ? PackedValues.UnpackByName(duals[given.JobId]) : null;
            Solver.EnsureValid(model, submission.Options with { Multipliers = multipliers });
            if (asksSolver && MethodChecks.IsWorthAsking(model, submission.Options) && await PackAsync(submission, read.Derived) is { } packed)
                await methods.EnsureAppliesAsync(new MethodRequest(submission.Options, fix), packed, reader.HangUp);
        }
        catch (UnsupportedException exception)
        {
            // The solver knows options and rows by name, and nothing of where they stand in a request.
            var isOption = exception.Code == UnsupportedException.Option;
            throw new UnsupportedException(
                exception.Code, exception.Message, isOption ? $"{submission.OptionsPath}.{exception.Place}".TrimEnd('.') : place);
        }

        return read;
    }

    /// <summary>The submission's problem as a solver process takes it. Null if it is large, or has been deleted meanwhile.</summary>
    private async Task<PackedSource?> PackAsync(Submission submission, NewProblem? derived)
    {
        var bytes = submission.Source?.Bytes.Length
            ?? (derived?.Record ?? await database.RequireProblemAsync(submission.ProblemId!, ProblemIdPath)).SourceBytes;
        if (bytes > LargeRequest.LargestWithoutTurn)
            return null;
        if (submission.Source is { } source)
            return new PackedSource(BlobRecord.Of(source.Bytes.Span), source.Format, source.Inline, Changes: []);
        if (derived is { Changes: [] })
            return new PackedSource(derived.Source, ProblemSource.Json, Inline: false, Changes: []);
        var stored = await database.LoadSourceAsync(submission.ProblemId!, cache);
        return stored is null || derived is null ? stored : stored with { Changes = [.. stored.Changes, derived.Source] };
    }

    /// <summary>The solution of the job that an option names or, while that has no result, its incumbent.</summary>
    private async Task<Dictionary<string, double>> ValuesOfJobAsync(StartJson option)
    {
        if (option.JobId is not { } id)
            return [];
        var place = $"{option.Path}.jobId";
        await database.RequireJobAsync(id, place);

        // In this order, since a result replaces the incumbent.
        var solution = await database.Incumbents.Where(best => best.JobId == id).Select(best => best.Solution).SingleOrDefaultAsync()
            ?? await database.Results.Where(result => result.JobId == id).Select(result => result.Solution).SingleOrDefaultAsync()
            ?? throw new ApiException(StatusCodes.Status409Conflict, "no-result", "This job has no solution to take values from.", place);
        return PackedValues.UnpackByName(solution);
    }
}
