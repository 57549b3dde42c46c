using Hangfire;
using PerspectiveApi.Service.Isolation;

namespace PerspectiveApi.Service.Workers;

internal static class WorkerSetup
{
    /// <summary>The queue, and <see cref="ServiceSettings.Slots"/> slots on it. The store has registered Hangfire's storage.</summary>
    public static IServiceCollection AddWorkers(this IServiceCollection services, ServiceSettings settings)
    {
        services
            .AddHangfire(
                hangfire => hangfire.SetDataCompatibilityLevel(CompatibilityLevel.Version_180).UseSimpleAssemblyNameTypeSerializer())
            .AddSingleton<JobQueue>()
            .AddSingleton<SolverPool>()
            .AddSingleton<QuickSlot>()
            .AddScoped<AttemptLedger>()
            .AddScoped<JobRecovery>()
            .AddScoped<StrandedJobs>()
            .AddScoped<JobRunner>()
            .AddScoped<HelperRunner>()
            .AddHostedService<Housekeeping>();
        return settings.Slots == 0 ? services : services.AddHostedService<WorkerServer>();
    }
}
