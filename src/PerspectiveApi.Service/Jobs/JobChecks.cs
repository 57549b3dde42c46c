using System.Diagnostics;
using PerspectiveApi.Formats.Json;
using PerspectiveApi.Modeling;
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
internal sealed class JobChecks(Database database, Bases bases, ServiceSettings settings)
{
    public const string ProblemIdPath = "$.problemId";

    /// <summary>The solver's own look may take a second for each job. After this long it is left to the solves, which then fail.</summary>
    private static readonly TimeSpan LongestLook = TimeSpan.FromSeconds(10);

    private readonly Dictionary<StartJson, (Dictionary<string, double> ByName, byte[] Packed)> resolved = [];
    private readonly Dictionary<string, IReadOnlyDictionary<string, double>> duals = [];
    private readonly Stopwatch looking = new();

    /// <summary>Every check of a submission but that of the queue's length.</summary>
    public async Task<Validation> ValidateAsync(Submission submission)
    {
        var (problem, _) = await CheckAsync(submission);
        return Validation.Of(problem, JobOptions.Of(submission.ToRow(database.Owner, problemId: "")));
    }

    public async Task<NewJob> PrepareAsync(Submission submission)
    {
        var (problem, derived) = await CheckAsync(submission);
        return ToRows(submission.For(problem.Model), derived ?? submission.Source?.ToRows(problem, database.Owner));
    }

    /// <summary>With no check of the problem. Call it once the submission's options have been resolved.</summary>
    /// <param name="rows">Its problem, unless that is stored already.</param>
    public NewJob ToRows(Submission submission, NewProblem? rows = null)
    {
        var job = submission.ToRow(database.Owner, rows?.Record.Id ?? submission.ProblemId!, Activity.Current?.Id);
        object?[] parts =
        [
            submission.Start is { } start ? new StartRecord(job.Id, resolved[start].Packed) : null,
            submission.Fix is { } fix ? new FixRecord(job.Id, resolved[fix].Packed) : null,
            submission.Multipliers is { } given ? new MultipliersRecord(job.Id, PackedValues.Pack(duals[given.JobId])) : null,
        ];
        return new NewJob(job, rows, [.. parts.OfType<object>()]);
    }

    /// <summary>The submission's options, with the values of the jobs that they name.</summary>
    public async Task<SolveOptions> ResolveAsync(Submission submission)
    {
        if (submission.Multipliers is { } given && !duals.ContainsKey(given.JobId))
            duals[given.JobId] = await database.RequireRelaxationDualsAsync(given.JobId, given.Path);
        return submission.Options with
        {
            Start = await ResolveAsync(submission.Start),
            Fix = await ResolveAsync(submission.Fix),
            Multipliers = submission.Multipliers is null ? null : duals[submission.Multipliers.JobId],
        };
    }

    private async Task<(Problem Problem, NewProblem? Derived)> CheckAsync(Submission submission)
    {
        var place = submission.Changes?.Path ?? (submission.Source is null ? ProblemIdPath : "$.problem");
        (Problem Problem, NewProblem? Derived) read = submission.Changes is var (changes, _)
            ? bases.Derive(await bases.OpenAsync(submission.ProblemId!, ProblemIdPath), changes, place, inline: true)
            : (submission.Source?.ReadWithin(settings, place) ?? await bases.ReadAsync(submission.ProblemId!, place), null);
        submission = submission.For(read.Problem.Model);
        var options = await ResolveAsync(submission);
        submission.Fix?.RequireVariables(read.Problem.Model, options.Fix!);
        if (looking.Elapsed < LongestLook)
            EnsureSupported(read.Problem.Model, options, submission.OptionsPath, place);
        return read;
    }

    private async Task<Dictionary<string, double>?> ResolveAsync(StartJson? option)
    {
        if (option is null)
            return null;
        if (!resolved.ContainsKey(option) && option.Resolve(await ValuesOfJobAsync(option)) is var values)
            resolved[option] = (values, PackedValues.Pack(values));
        return resolved[option].ByName;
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

    /// <summary>The solver knows options and rows by name, and nothing of where they stand in a request.</summary>
    private void EnsureSupported(Model model, SolveOptions options, string placeOfOptions, string placeOfModel)
    {
        looking.Start();
        try
        {
            Solver.EnsureSupported(model, options);
        }
        catch (UnsupportedException exception)
        {
            var place = exception.Code == UnsupportedException.Option ? $"{placeOfOptions}.{exception.Place}".TrimEnd('.') : placeOfModel;
            throw new UnsupportedException(exception.Code, exception.Message, place);
        }
        finally
        {
            looking.Stop();
        }
    }
}
