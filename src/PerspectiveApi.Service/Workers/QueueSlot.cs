using Hangfire;
using Hangfire.Server;
using PerspectiveApi.Modeling;
using PerspectiveApi.Service.Storage;
using PerspectiveApi.Service.Storage.Records;

namespace PerspectiveApi.Service.Workers;

/// <summary>One of Hangfire's workers, which fetches only when the <see cref="CoreBudget"/> lets it.</summary>
/// <remarks>
/// Queue entries name this class, <see cref="Deliver"/> and <see cref="Help"/>, so renaming one holds up what is queued during an upgrade.
/// </remarks>
internal sealed partial class QueueSlot : JobActivator, IBackgroundProcess
{
    private static readonly TimeSpan LookAgain = TimeSpan.FromSeconds(1);

    private readonly CoreBudget budget;
    private readonly IServiceScopeFactory scopes;
    private readonly ILogger logger;
    private readonly CancellationToken shutdown;
    private readonly Worker worker;
    private CoreBudget.Share? share;

    public QueueSlot(CoreBudget budget, IServiceScopeFactory scopes, ILogger logger, CancellationToken shutdown)
    {
        (this.budget, this.scopes, this.logger, this.shutdown) = (budget, scopes, logger, shutdown);
        worker = new Worker(JobQueue.Names, new BackgroundJobPerformer(JobQueue.NoFilters, this), new EntryStates());
    }

    public void Execute(BackgroundProcessContext context)
    {
        using (share = budget.TakeTurn(context.StoppingToken))
            worker.Execute(context);
    }

    public override object ActivateJob(Type jobType) => this;

    /// <summary>What Hangfire calls, inside <see cref="Execute"/>.</summary>
    public void Deliver(string jobId) => Perform(jobId, helper: null);

    /// <summary>The same for a helper of a job that is running.</summary>
    public void Help(string jobId, int number) => Perform(jobId, number);

    private void Perform(string jobId, int? helper)
    {
        try
        {
            PerformAsync(jobId, helper).GetAwaiter().GetResult();
        }
        catch (Exception exception) when (!shutdown.IsCancellationRequested)
        {
            // Hangfire would note it on the entry alone.
            LogFailure(logger, exception, jobId);
            throw;
        }
    }

    private async Task PerformAsync(string jobId, int? helper)
    {
        await using var scope = scopes.CreateAsyncScope();
        var services = scope.ServiceProvider;
        var (database, runner) = (services.GetRequiredService<Database>(), services.GetRequiredService<JobRunner>());
        var state = helper is null ? JobState.Queued : JobState.Running;
        var wanting = database.AllJobs.Where(job => job.Id == jobId && job.State == state && job.Revision <= JobRecord.CurrentRevision);

        // While it waits for cores, the job may be cancelled, or be taken by a worker that has them.
        while (await runner.ThroughOutagesAsync(jobId, () => wanting.SingleOrDefaultAsync()) is { } job)
        {
            var threads = Math.Min(ServiceJson.Read<SolveOptions>(job.Options).Threads, budget.Cores);
            if (shutdown.IsCancellationRequested)
            {
                var queue = services.GetRequiredService<JobQueue>();
                if (helper is null)
                    queue.Enqueue(job, isResumed: true);
                else
                    queue.EnqueueHelper(job, helper.Value);
                return;
            }

            // A helper takes the cores that are free, since waiting for more would hold up the queue.
            if (helper is { } number)
            {
                await services.GetRequiredService<HelperRunner>().RunAsync(job, number, await share!.GrowAtOnceAsync(threads));
                return;
            }

            if (await share!.TryGrowAsync(threads, LookAgain) && !shutdown.IsCancellationRequested)
            {
                await runner.RunAsync(job, threads);
                return;
            }
        }
    }

    [LoggerMessage(LogLevel.Error, "The worker failed on job {JobId}, which will be found lost and be run again.")]
    private static partial void LogFailure(ILogger logger, Exception exception, string jobId);
}
