using Hangfire;
using Microsoft.AspNetCore.Hosting;
using Microsoft.Extensions.Configuration;
using PerspectiveApi.Service.Access;
using PerspectiveApi.Service.Batches;
using PerspectiveApi.Service.Comparisons;
using PerspectiveApi.Service.Documentation;
using PerspectiveApi.Service.History;
using PerspectiveApi.Service.Http;
using PerspectiveApi.Service.Information;
using PerspectiveApi.Service.Jobs;
using PerspectiveApi.Service.Pages;
using PerspectiveApi.Service.Problems;
using PerspectiveApi.Service.Results;
using PerspectiveApi.Service.Storage;
using PerspectiveApi.Service.Telemetry;
using PerspectiveApi.Service.Workers;

namespace PerspectiveApi.Service;

/// <summary>Runs the service until the process is told to stop.</summary>
public static class ServiceHost
{
    public const string DefaultUrl = "http://localhost:5080";

    /// <summary>The API and its workers.</summary>
    /// <param name="urls">Addresses to listen on, separated by semicolons; null leaves it to the configuration.</param>
    /// <param name="started">Is called once the service answers.</param>
    /// <exception cref="StartupException">A setting, the store or the address cannot be used.</exception>
    public static async Task ServeAsync(string? urls, Action<WebApplication>? started = null)
    {
        var builder = WebBuilder();
        var settings = AddCore(builder);
        if (urls is not null || !NamesAnAddress(builder.Configuration))
            builder.WebHost.UseUrls(urls ?? DefaultUrl);
        builder.Services.AddAccess(settings.Access).AddDocumentation();

        await using var app = builder.Build();
        app.UseMiddleware<ErrorResponses>();
        app.UseAccess(settings.Access);
        app.UseMiddleware<RequestRules>();
        app.UseMiddleware<FullDisk>();
        var api = app.MapGroup("/v1").Refusing(400, 401, 403, 429, 503);
        api.MapJobs();
        api.MapFollowing();
        api.MapResults();
        api.MapHistory();
        api.MapProblems();
        api.MapBatches();
        api.MapComparisons();
        api.MapInformation();
        app.MapPages();
        app.MapHealth();
        app.MapDocumentation();
        app.Lifetime.ApplicationStarted.Register(() => started?.Invoke(app));
        await RunAsync(app, settings);
    }

    /// <summary>Workers alone, on the shared PostgreSQL.</summary>
    /// <param name="urls">Addresses for the health checks and metrics, separated by semicolons; null for none.</param>
    /// <exception cref="StartupException">A setting, the store or the address cannot be used.</exception>
    public static async Task WorkAsync(string? urls = null)
    {
        IHostApplicationBuilder builder = urls is null ? PlainBuilder() : WebBuilder();
        var settings = AddCore(builder);
        if (settings.Postgres is null)
            throw new StartupException(
                "A separate worker needs the shared store. Set ConnectionStrings__Postgres, or run 'perspective serve'.");
        if (settings.Workers == 0)
            throw new StartupException("Perspective__Workers is 0, so this worker would do nothing.");

        using var host = builder is WebApplicationBuilder web ? BuildMonitored(web, urls!) : ((HostApplicationBuilder)builder).Build();
        await RunAsync(host, settings);
    }

    /// <summary>Brings the store's schema up to date, and returns.</summary>
    /// <exception cref="StartupException">A setting or the store cannot be used.</exception>
    public static async Task MigrateAsync()
    {
        var builder = PlainBuilder();
        AddCore(builder);
        using var host = builder.Build();
        await host.Services.MigrateStorageAsync(CancellationToken.None);
    }

    private static HostApplicationBuilder PlainBuilder() =>
        Host.CreateApplicationBuilder(new HostApplicationBuilderSettings { ContentRootPath = AppContext.BaseDirectory });

    private static WebApplicationBuilder WebBuilder()
    {
        var builder = WebApplication.CreateBuilder(new WebApplicationOptions { ContentRootPath = AppContext.BaseDirectory });
        builder.Services.ConfigureHttpJsonOptions(json => ServiceJson.Configure(json.SerializerOptions));
        return builder;
    }

    private static WebApplication BuildMonitored(WebApplicationBuilder builder, string urls)
    {
        builder.WebHost.UseUrls(urls);
        var app = builder.Build();
        app.UseMiddleware<ErrorResponses>();
        app.MapHealth();
        return app;
    }

    private static ServiceSettings AddCore(IHostApplicationBuilder builder)
    {
        var settings = new ServiceSettings(builder.Configuration);
        builder.AddQuietLogging();
        builder.AddTelemetry();
        builder.Services.AddSingleton(settings);
        builder.Services.AddStorage(settings);
        builder.Services.AddProblems();
        builder.Services.AddJobs();
        builder.Services.AddBatches();
        builder.Services.AddComparisons();
        builder.Services.AddWorkers(settings);
        builder.Services.AddHostedService<WarmUp>();
        return settings;
    }

    private static bool NamesAnAddress(ConfigurationManager configuration) =>
        new[] { WebHostDefaults.ServerUrlsKey, WebHostDefaults.HttpPortsKey, WebHostDefaults.HttpsPortsKey }
            .Any(key => !string.IsNullOrEmpty(configuration[key]));

    private static async Task RunAsync(IHost host, ServiceSettings settings)
    {
        // Hangfire applies its configuration, which decides how an entry is written, when this is first asked for.
        host.Services.GetRequiredService<IGlobalConfiguration>();
        await host.Services.MigrateStorageAsync(CancellationToken.None);
        if (settings.Postgres is null)
        {
            await using var scope = host.Services.CreateAsyncScope();
            var recovery = scope.ServiceProvider.GetRequiredService<JobRecovery>();
            await scope.ServiceProvider.GetRequiredService<IDiskSpace>().MakeRoomForAsync(recovery.RebuildQueueAsync);
        }

        try
        {
            await host.StartAsync();
        }
        catch (Exception exception) when (exception is IOException or FormatException or InvalidOperationException or ArgumentException
            or System.Net.Sockets.SocketException or StartupException)
        {
            await host.StopAsync();
            throw new StartupException($"Cannot start: {exception.Message}", exception);
        }

        await host.WaitForShutdownAsync();
    }
}
