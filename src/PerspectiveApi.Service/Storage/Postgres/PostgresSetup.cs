using System.ComponentModel;
using System.Data.Common;
using Hangfire;
using Hangfire.PostgreSql;
using Hangfire.PostgreSql.Factories;
using Npgsql;
using PerspectiveApi.Formats.Text;

namespace PerspectiveApi.Service.Storage.Postgres;

/// <summary>The connections to the shared store, and Hangfire's options on it.</summary>
internal static class PostgresSetup
{
    public static IServiceCollection AddPostgresStore(this IServiceCollection services, ServiceSettings settings)
    {
        var given = Parse(settings.Postgres!, settings.Slots);

        // A plan is kept. One that was made while a table was empty would go on reading all of it, and every query here has an index.
        given.Options = $"-c enable_seqscan=off -c jit=off {given.Options}";

        // Hangfire respells its connection string as this builder does, and EF's must be equal to it for the two to share a transaction.
        // Nothing on these connections leaves state in the session, so they need no reset after each use.
        var forRecords = new NpgsqlConnectionStringBuilder(given.ConnectionString) { NoResetOnClose = true }.ConnectionString;

        // A worker's notes on an entry take several commits. If a crash loses them, the entry is only delivered again.
        var forFetching = new NpgsqlConnectionStringBuilder(given.ConnectionString) { Options = $"{given.Options} -c synchronous_commit=off" };
        return services
            .AddDbContext<Database, PostgresDatabase>(
                options => options.UseNpgsql(forRecords).UseQueryTrackingBehavior(QueryTrackingBehavior.NoTracking),
                optionsLifetime: ServiceLifetime.Singleton)
            .AddSingleton<JobStorage>(_ => Queue(forRecords, settings, announces: true))
            .AddSingleton(_ => new FetchingQueue(Queue(forFetching.ConnectionString, settings, announces: false)))
            .AddKeyedSingleton<JobStorage>(StorageSetup.ForFetching, (provider, _) => provider.GetRequiredService<FetchingQueue>().Storage)
            .AddScoped<IDiskSpace, PostgresDiskSpace>()
            .AddHostedService<AnnouncementListener>();
    }

    /// <param name="announces">Whether each new entry is announced. Nothing may fetch from such a storage: see <see cref="FetchingQueue"/>.</param>
    private static PostgreSqlStorage Queue(string connectionString, ServiceSettings settings, bool announces)
    {
        var options = new PostgreSqlStorageOptions
        {
            PrepareSchemaIfNecessary = false,
            EnableTransactionScopeEnlistment = true,
            EnableLongPolling = announces,
            QueuePollInterval = TimeSpan.FromSeconds(1),
            UseSlidingInvisibilityTimeout = true,
            InvisibilityTimeout = TimeSpan.FromSeconds(settings.LeaseSeconds),
        };
        return new PostgreSqlStorage(new NpgsqlConnectionFactory(connectionString, options), options);
    }

    private static NpgsqlConnectionStringBuilder Parse(string connectionString, int slots)
    {
        try
        {
            var parsed = new NpgsqlConnectionStringBuilder(connectionString);
            if (string.IsNullOrEmpty(parsed.Host) || !parsed.Enlist || !parsed.Pooling)
                throw new StartupException("ConnectionStrings__Postgres must name a Host, and leave Enlist and Pooling on.");

            // The driver would wait 15 s for a server that does not answer, let one process take all of a server's 100 connections,
            // and have every statement planned afresh, which is half of the server's work on a small job.
            var named = new DbConnectionStringBuilder { ConnectionString = parsed.ConnectionString };
            (string Name, int Value)[] defaults =
                [("Timeout", 5), ("Maximum Pool Size", Math.Max(parsed.MinPoolSize, 20 + slots)), ("Max Auto Prepare", 100)];
            foreach (var (name, value) in defaults.Where(setting => !named.ContainsKey(setting.Name)))
                parsed[name] = value;
            return parsed;
        }
        catch (Exception exception) when (exception is ArgumentException or FormatException or KeyNotFoundException)
        {
            // The driver's message may quote the password.
            throw new StartupException(
                $"ConnectionStrings__Postgres is not of the form 'Host=...;Database=...;Username=...;Password=...'.{Misspelling(connectionString)}");
        }
    }

    /// <summary>Names only the driver's own keyword, since what looks like one may be part of a password.</summary>
    private static string Misspelling(string connectionString)
    {
        var driver = new NpgsqlConnectionStringBuilder();
        string[] keywords = [.. TypeDescriptor.GetProperties(driver.GetType()).Cast<PropertyDescriptor>().Select(property => property.DisplayName)];
        var nearest = connectionString.Split(';').Select(part => part.Split('=')[0].Trim()).Where(word => !driver.ContainsKey(word))
            .Select(word => Wording.Nearest(word, keywords))
            .FirstOrDefault(keyword => keyword is not null);
        return nearest is null ? "" : $" One of its keywords is unknown. Did you mean '{nearest}'?";
    }
}
