using System.Data.Common;
using Hangfire;
using Hangfire.InMemory;
using Microsoft.Data.Sqlite;
using Npgsql;
using PerspectiveApi.Service.Storage.Postgres;
using PerspectiveApi.Service.Storage.Sqlite;
using PerspectiveApi.Service.Storage.Upgrades;

namespace PerspectiveApi.Service.Storage;

/// <summary>Chooses the tables and the queue: PostgreSQL for both, or SQLite and memory.</summary>
internal static partial class StorageSetup
{
    /// <summary>The key of the <see cref="JobStorage"/> that workers fetch from. The one without a key is for enqueueing.</summary>
    public const string ForFetching = "fetching";

    public static IServiceCollection AddStorage(this IServiceCollection services, ServiceSettings settings)
    {
        services.AddSingleton<JobSignals>();
        return settings.Postgres is null ? services.AddEmbeddedStore() : services.AddPostgresStore(settings);
    }

    /// <exception cref="StartupException">The store cannot be reached or migrated.</exception>
    public static async Task MigrateStorageAsync(this IServiceProvider services, CancellationToken cancellation)
    {
        await using var scope = services.CreateAsyncScope();
        var database = scope.ServiceProvider.GetRequiredService<Database>();
        var logger = services.GetRequiredService<ILogger<Database>>();
        var connection = database.Database.GetDbConnection();
        var place = database is SqliteDatabase ? $"SQLite at {connection.DataSource}" : $"the PostgreSQL database '{connection.Database}'";
        try
        {
            await scope.ServiceProvider.GetRequiredService<IDiskSpace>().MakeRoomForAsync(async () =>
            {
                await database.MigrateAsync(cancellation);
                await new ProblemUpgrade(database, logger).RunAsync(cancellation);
            });
        }
        catch (Exception exception) when (FindDatabaseFailure(exception) is { } failure)
        {
            throw new StartupException($"Cannot use {place}: {failure.Message}", exception);
        }

        LogStore(logger, place);
    }

    /// <summary>The driver's own exception, which EF and Hangfire wrap in theirs.</summary>
    public static DbException? FindDatabaseFailure(Exception? exception) =>
        exception is null ? null : exception as DbException ?? FindDatabaseFailure(exception.InnerException);

    /// <summary>
    /// Whether the same request may succeed later: the server is away, is a standby or cannot begin a session (as on a full disk),
    /// or SQLite is busy (5, 6), failing to write (10) or full (13).
    /// </summary>
    public static bool IsOutage(Exception exception) => FindDatabaseFailure(exception)
        is { IsTransient: true }
        or (NpgsqlException and not PostgresException)
        or PostgresException { SqlState: PostgresErrorCodes.ReadOnlySqlTransaction }
        or PostgresException { SqlState: PostgresErrorCodes.InternalError, InvariantSeverity: "FATAL" }
        or SqliteException { SqliteErrorCode: 5 or 6 or 10 or 13 };

    /// <summary>Whether the outage is a full disk.</summary>
    public static bool IsFull(Exception exception) => FindDatabaseFailure(exception)
        is PostgresException { SqlState: PostgresErrorCodes.DiskFull } or SqliteException { SqliteErrorCode: 13 };

    /// <summary>Whether a row broke a key, or refers to a row that has been deleted.</summary>
    public static bool IsConflict(Exception exception) => FindDatabaseFailure(exception)
        is PostgresException { SqlState: PostgresErrorCodes.UniqueViolation or PostgresErrorCodes.ForeignKeyViolation }
        or SqliteException { SqliteErrorCode: 19 };

    private static IServiceCollection AddEmbeddedStore(this IServiceCollection services) => services
        .AddSingleton<DataDirectory>()
        .AddSingleton<DiskReserve>()
        .AddSingleton<GrowthLimit>()
        .AddScoped<IDiskSpace, SqliteDiskSpace>()
        .AddDbContext<Database, SqliteDatabase>(
            (provider, options) => options
                .UseSqlite(provider.GetRequiredService<DataDirectory>().ConnectionString)
                .AddInterceptors(new BusyTimeout(), provider.GetRequiredService<GrowthLimit>())
                .UseQueryTrackingBehavior(QueryTrackingBehavior.NoTracking),
            optionsLifetime: ServiceLifetime.Singleton)
        .AddSingleton<JobStorage>(_ => new InMemoryStorage(new InMemoryStorageOptions { MaxExpirationTime = TimeSpan.FromSeconds(10) }))
        .AddKeyedSingleton(ForFetching, (provider, _) => provider.GetRequiredService<JobStorage>());

    [LoggerMessage(LogLevel.Information, "Problems and results are kept in {Place}.")]
    private static partial void LogStore(ILogger logger, string place);
}
