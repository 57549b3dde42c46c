using Microsoft.Data.Sqlite;
using Microsoft.EntityFrameworkCore.Design;
using Microsoft.EntityFrameworkCore.Storage.ValueConversion;
using PerspectiveApi.Service.Storage.Records;

namespace PerspectiveApi.Service.Storage.Sqlite;

/// <summary>The embedded store. One process owns it, and its queue lives in that process's memory.</summary>
internal sealed class SqliteDatabase(DbContextOptions<SqliteDatabase> options) : Database(options)
{
    /// <summary>Copies the write-ahead log into the database, and cuts both files to size.</summary>
    public const string EmptyLog = "PRAGMA wal_checkpoint(TRUNCATE)";

    public override async Task MigrateAsync(CancellationToken cancellation)
    {
        await Database.ExecuteSqlRawAsync("PRAGMA journal_mode = WAL", cancellation);
        await MakeShrinkableAsync(cancellation);
        if (!(await Database.GetPendingMigrationsAsync(cancellation)).Any())
            return;

        // A process killed while migrating leaves EF's lock behind, and the next would wait for it for ever.
        await Database.ExecuteSqlRawAsync("DROP TABLE IF EXISTS __EFMigrationsLock", cancellation);
        await Database.MigrateAsync(cancellation);
    }

    public override async Task InsertDualsAsync(IEnumerable<DualRecord> duals)
    {
        await using var insert = ((SqliteConnection)Database.GetDbConnection()).CreateCommand();
        insert.CommandText = "INSERT INTO duals (job_id, position, kind, name, value) VALUES ($job, $position, $kind, $name, $value)";
        var job = insert.Parameters.Add("$job", SqliteType.Text);
        var position = insert.Parameters.Add("$position", SqliteType.Integer);
        var kind = insert.Parameters.Add("$kind", SqliteType.Text);
        var name = insert.Parameters.Add("$name", SqliteType.Text);
        var value = insert.Parameters.Add("$value", SqliteType.Real);
        foreach (var dual in duals)
        {
            (job.Value, position.Value, kind.Value, name.Value, value.Value) = (dual.JobId, dual.Position, dual.Kind, dual.Name,
                dual.Value);
            await insert.ExecuteNonQueryAsync();
        }
    }

    // A crash between the commit and the enqueue is harmless: the queue is rebuilt from the table at every start.
    public override async Task<bool> WriteAndEnqueueAsync(Func<Task<bool>> write, Action enqueue)
    {
        var written = await InTransactionAsync(write);
        if (written)
            enqueue();
        return written;
    }

    public override Task AnnounceAsync(string jobId) => Task.CompletedTask;

    // A transaction holds the one write lock from its beginning.
    public override Task LockOwnerAsync() => Task.CompletedTask;

    // The queue ends with the only process that fetches from it.
    public override Task RestoreAbandonedEntriesAsync(TimeSpan silence) => Task.CompletedTask;

    protected override void ConfigureConventions(ModelConfigurationBuilder configurationBuilder)
    {
        base.ConfigureConventions(configurationBuilder);
        configurationBuilder.Properties<DateTime>().HaveConversion<UtcTime>();
    }

    /// <summary>This rewrites the file once. With no room for that it waits for another start, and deleted pages are only reused.</summary>
    private async Task MakeShrinkableAsync(CancellationToken cancellation)
    {
        if (await Database.SqlQuery<bool>($"SELECT auto_vacuum > 0 AS Value FROM pragma_auto_vacuum").SingleAsync(cancellation))
            return;
        await SqliteDiskSpace.TryAsync(() => Database.ExecuteSqlRawAsync("PRAGMA auto_vacuum = INCREMENTAL; VACUUM", cancellation));
        await Database.ExecuteSqlRawAsync(EmptyLog, cancellation);
    }

    /// <summary>SQLite keeps no time zone.</summary>
    private sealed class UtcTime() : ValueConverter<DateTime, DateTime>(time => time, time => DateTime.SpecifyKind(time, DateTimeKind.Utc));

    /// <summary>Lets <c>dotnet ef</c> build the model without starting the service.</summary>
    internal sealed class DesignTime : IDesignTimeDbContextFactory<SqliteDatabase>
    {
        public SqliteDatabase CreateDbContext(string[] args) => new(new DbContextOptionsBuilder<SqliteDatabase>().UseSqlite().Options);
    }
}
