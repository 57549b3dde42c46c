using Hangfire;
using Microsoft.AspNetCore.Server.Kestrel.Transport.Sockets;
using PerspectiveApi.Service.Http;

namespace PerspectiveApi.Service.Access;

internal static partial class AccessSetup
{
    public const string DashboardPath = "/hangfire";

    public static IServiceCollection AddAccess(this IServiceCollection services, AccessSettings access)
    {
        if (access.IsLocal)
            services.Configure<SocketTransportOptions>(transport => transport.CreateBoundListenSocket = LocalOnly.Bind);
        return services.AddSingleton<RequestRate>().AddSingleton<WrongKeys>().AddSingleton<Credentials>().AddCors();
    }

    public static void UseAccess(this WebApplication app, AccessSettings access)
    {
        if (access.IsLocal)
            app.UseMiddleware<LocalOnly>();

        // Before the keys, since a browser's preflight carries none.
        if (access.CorsOrigins.Length > 0)
        {
            app.UseCors(policy => policy
                .SetIsOriginAllowed(origin => access.CorsOrigins.Any(allowed => allowed == AccessSettings.AnyOrigin || allowed == origin))
                .AllowAnyMethod()
                .AllowAnyHeader()
                .WithExposedHeaders("Location", "Retry-After", Idempotency.ReplayHeader)
                .SetPreflightMaxAge(TimeSpan.FromMinutes(10)));
        }

        app.UseMiddleware<KeyCheck>();

        // The tables are the record, so deleting or repeating an entry here would only mislead.
        app.UseHangfireDashboard(DashboardPath, new DashboardOptions
        {
            Authorization = [],
            IsReadOnlyFunc = _ => true,
            IgnoreAntiforgeryToken = true,
            DisplayStorageConnectionString = false,
            DashboardTitle = "PerspectiveApi queue",
        });

        if (access.OpenToAnyone)
            LogOpen(app.Logger);
    }

    [LoggerMessage(LogLevel.Warning, "Perspective__OpenToAnyone is true: whoever reaches this service can read, submit and delete everything.")]
    private static partial void LogOpen(ILogger logger);
}
