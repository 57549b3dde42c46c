using System.Transactions;
using Hangfire.PostgreSql;
using Microsoft.EntityFrameworkCore.Design;
using Microsoft.EntityFrameworkCore.Infrastructure;
using Microsoft.EntityFrameworkCore.Storage;
using Npgsql;
using NpgsqlTypes;
using PerspectiveApi.Service.Storage.Records;

namespace PerspectiveApi.Service.Storage.Postgres;

/// <summary>The shared store. Hangfire keeps its queue in the same database, in a schema of its own.</summary>
internal sealed class PostgresDatabase(DbContextOptions<PostgresDatabase> options) : Database(options)
{
    public const string Channel = "perspective_jobs";

    private const long MigrationLock = 0x7065_7273_7065_6374;
    private const int OwnerLocks = 0x6f77_6e72;

    private NpgsqlConnection Connection => (NpgsqlConnection)Database.GetDbConnection();

    public override async Task MigrateAsync(CancellationToken cancellation)
    {
        await CreateIfAbsentAsync(cancellation);

        // An unpooled connection gives up the lock, and the search path that Hangfire's scripts set, when it closes.
        var unpooled = new NpgsqlConnectionStringBuilder(Database.GetConnectionString()) { Pooling = false, CommandTimeout = 0 };
        await using var guard = new NpgsqlConnection(unpooled.ConnectionString);
        await guard.OpenAsync(cancellation);
        RequireUtf8(guard);
        await using (var takeLock = new NpgsqlCommand($"SELECT pg_advisory_lock({MigrationLock})", guard))
            await takeLock.ExecuteNonQueryAsync(cancellation);

        // With nothing to do, a role that may not change the schema can start too.
        if ((await Database.GetPendingMigrationsAsync(cancellation)).Any())
        {
            Database.SetCommandTimeout(0);
            await Database.MigrateAsync(cancellation);
        }

        PostgreSqlObjectsInstaller.Install(guard);
    }

    public override async Task InsertDualsAsync(IEnumerable<DualRecord> duals)
    {
        await using var copy = await Connection.BeginBinaryImportAsync(
            "COPY duals (job_id, position, kind, name, value) FROM STDIN (FORMAT BINARY)");
        foreach (var dual in duals)
        {
            await copy.StartRowAsync();
            await copy.WriteAsync(dual.JobId, NpgsqlDbType.Text);
            await copy.WriteAsync(dual.Position, NpgsqlDbType.Integer);
            await copy.WriteAsync(dual.Kind, NpgsqlDbType.Text);
            await copy.WriteAsync(dual.Name, NpgsqlDbType.Text);
            await copy.WriteAsync(dual.Value, NpgsqlDbType.Double);
        }

        await copy.CompleteAsync();
    }

    // Npgsql hands Hangfire the connection that EF enlisted, as long as EF has closed it and the connection strings are equal.
    public override async Task<bool> WriteAndEnqueueAsync(Func<Task<bool>> write, Action enqueue)
    {
        var readCommitted =
            new TransactionOptions { IsolationLevel = IsolationLevel.ReadCommitted, Timeout = TransactionManager.MaximumTimeout };
        using var scope = new TransactionScope(TransactionScopeOption.Required, readCommitted, TransactionScopeAsyncFlowOption.Enabled);
        var written = await write();
        if (written)
            enqueue();
        scope.Complete();
        return written;
    }

    public override Task AnnounceAsync(string jobId) => Database.ExecuteSqlAsync($"SELECT pg_notify({Channel}, {jobId})");

    public override Task LockOwnerAsync() => Database.ExecuteSqlAsync($"SELECT pg_advisory_xact_lock({OwnerLocks}, hashtext({Owner}))");

    // Hangfire would hand such an entry out again only when no other is waiting, which on a busy service is never.
    public override Task RestoreAbandonedEntriesAsync(TimeSpan silence) =>
        Database.ExecuteSqlAsync($"UPDATE hangfire.jobqueue SET fetchedat = NULL WHERE fetchedat < now() - {silence}");

    protected override void ConfigureConventions(ModelConfigurationBuilder configurationBuilder)
    {
        base.ConfigureConventions(configurationBuilder);

        // Ids sort by their bytes, whatever the database's locale.
        configurationBuilder.Properties<string>().UseCollation("C");
    }

    /// <summary>In any other encoding, a name that the database cannot hold would keep a result from ever being stored.</summary>
    private static void RequireUtf8(NpgsqlConnection connection)
    {
        if (connection.PostgresParameters["server_encoding"] is not "UTF8" and var encoding)
        {
            throw new StartupException(
                $"The PostgreSQL database '{connection.Database}' has the encoding {encoding}, and must have UTF8. Make another with "
                + "'createdb --encoding UTF8 --locale C --template template0 NAME', and move any data to it with pg_dump and pg_restore.");
        }
    }

    private async Task CreateIfAbsentAsync(CancellationToken cancellation)
    {
        if (await this.GetService<IRelationalDatabaseCreator>().ExistsAsync(cancellation))
            return;

        // EF would take the server's default encoding. Only the locale C goes with UTF8 on every server.
        var name = new NpgsqlCommandBuilder().QuoteIdentifier(Connection.Database);
        var server = new NpgsqlConnectionStringBuilder(Database.GetConnectionString()) { Database = "postgres", Pooling = false };
        await using var connection = new NpgsqlConnection(server.ConnectionString);
        await using var create = connection.CreateCommand();
        create.CommandText = $"CREATE DATABASE {name} TEMPLATE template0 ENCODING 'UTF8' LC_COLLATE 'C' LC_CTYPE 'C'";
        await connection.OpenAsync(cancellation);
        try
        {
            await create.ExecuteNonQueryAsync(cancellation);
        }
        catch (PostgresException exception) when (exception.SqlState is PostgresErrorCodes.DuplicateDatabase or PostgresErrorCodes.UniqueViolation)
        {
            // Another process that started at the same moment has created it.
        }
    }

    /// <summary>Lets <c>dotnet ef</c> build the model without starting the service.</summary>
    internal sealed class DesignTime : IDesignTimeDbContextFactory<PostgresDatabase>
    {
        public PostgresDatabase CreateDbContext(string[] args) => new(new DbContextOptionsBuilder<PostgresDatabase>().UseNpgsql().Options);
    }
}
