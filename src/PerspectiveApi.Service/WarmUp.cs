using System.Text;
using PerspectiveApi.Modeling;
using PerspectiveApi.Modeling.Input;
using PerspectiveApi.Modeling.Results;
using PerspectiveApi.Service.Comparisons;
using PerspectiveApi.Service.Isolation;
using PerspectiveApi.Service.Jobs;
using PerspectiveApi.Service.Problems;
using PerspectiveApi.Service.Results;
using PerspectiveApi.Service.Storage;
using PerspectiveApi.Service.Storage.Records;
using PerspectiveApi.Service.Workers;
using PerspectiveApi.Solving;

namespace PerspectiveApi.Service;

/// <summary>
/// Walks a tiny job along the path of a real one just after start-up, in a transaction that is never committed. Otherwise the first job
/// would wait about a second for the JIT and for EF to compile its queries.
/// </summary>
internal sealed partial class WarmUp(IServiceScopeFactory scopes, ServiceSettings settings, ILogger<WarmUp> logger) : BackgroundService
{
    private const string Problem = """{"type": "portfolio", "covariance": [[2, 1, 0], [1, 3, 1], [0, 1, 9]], "buyIn": 0.2, "maxAssets": 2}""";

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        try
        {
            await using var scope = scopes.CreateAsyncScope();
            await RehearseAsync(scope.ServiceProvider, stoppingToken);
        }
        catch (Exception exception)
        {
            LogFailure(exception);
        }
    }

    /// <summary>The solver process's part of the path.</summary>
    public static void Solve(Action<Message> report)
    {
        var source = new PackedSource(BlobRecord.Of(Encoding.UTF8.GetBytes(Problem)), ProblemSource.Json, Inline: true, Changes: []);
        var request = (SolverRequest)ServiceJson.Read<Message>(ServiceJson.WriteBytes<Message>(new SolveRequest("", new SolveOptions(), null)));
        report(request.Answer(source.Unpack().Read(InputLimits.ExpressionDepth), report, CancellationToken.None));
    }

    private async Task RehearseAsync(IServiceProvider services, CancellationToken stopping)
    {
        var submission = Submission.Read(Encoding.UTF8.GetBytes($$"""{"problem": {{Problem}} }"""), settings);
        var problem = services.GetRequiredService<RequestReader>().Read("$", submission.Source!.Read);
        Solver.EnsureValid(problem.Model, submission.Options);

        // A source of its own, so that it holds no lock on a blob that someone else wants.
        var database = services.GetRequiredService<Database>();
        var rows = (submission.Source! with { Bytes = Guid.NewGuid().ToByteArray() }).ToRows(problem, database.Owner);
        var job = submission.ToRow(database.Owner, rows.Record.Id);
        var attempt = new Attempt(job, threads: 1, saved: null);
        attempt.Begin(start: null, multipliers: null, parts: []).Head();
        var statistics = new Statistics(Method.Auto, "", 0, null, 0, 0);
        var solved = ResultPacking.Pack(job.Id, problem, new Result { Status = Status.NoSolution, Statistics = statistics, SolverVersion = "" });

        await using var neverCommitted = await database.Database.BeginTransactionAsync(stopping);
        await database.InsertProblemAsync(rows);
        await database.InsertAsync([job]);
        await database.LoadSourceAsync(job.ProblemId, services.GetRequiredService<SourceCache>());
        await database.IsComparedAsync(job.Id);
        var ledger = services.GetRequiredService<AttemptLedger>();
        await ledger.WriteClaimAsync(attempt);
        await ledger.WriteOutcomeAsync(attempt, Outcome.Of(solved));
        ServiceJson.Write(await services.GetRequiredService<JobLookup>().ReadAsync(job.Id, summary: false, waitSeconds: 1, stopping));
    }

    [LoggerMessage(LogLevel.Debug, "The warm-up was cut short.")]
    private partial void LogFailure(Exception exception);
}
