using System.Data.Common;

namespace PerspectiveApi.Service.Storage.Postgres;

/// <summary>
/// PostgreSQL does not tell how much room it has, so this tries whether it can write. Deleted rows keep their room until a vacuum, which needs
/// some room itself. The table <c>disk_reserve</c> holds that.
/// </summary>
internal sealed partial class PostgresDiskSpace(Database database, ILogger<PostgresDiskSpace> logger) : IDiskSpace
{
    private const int LeastFreeKilobytes = 1000;
    private const int ReserveKilobytes = 8000;

    public async Task<bool> IsFullAsync(CancellationToken cancellation) => !await HasRoomAsync(LeastFreeKilobytes, cancellation);

    public Task<bool> IsKnownFullAsync(CancellationToken cancellation) => Task.FromResult(false);

    public async Task MakeRoomForAsync(Func<Task> write)
    {
        await write();
        try
        {
            if (await IsFullAsync(CancellationToken.None))
                await RunAsync("DROP TABLE IF EXISTS disk_reserve");
            else if (await HoldsReserveAsync())
                return;

            if (await HasRoomAsync(2 * ReserveKilobytes, CancellationToken.None))
                await RunAsync($"DROP TABLE IF EXISTS disk_reserve; CREATE UNLOGGED TABLE disk_reserve AS SELECT * FROM {Filler(ReserveKilobytes)}");
            else
                await RunAsync($"VACUUM (SKIP_LOCKED) {string.Join(", ", database.Model.GetEntityTypes().Select(table => table.GetTableName()))}");
        }
        catch (DbException exception)
        {
            // The write stands. The role may lack the right, or another process may be doing the same.
            LogLeft(exception.Message);
        }
    }

    public Task TidyAsync() => Task.CompletedTask;

    private static string Filler(int kilobytes) => $"unnest(array_fill(repeat('x', 1000), ARRAY[{kilobytes}])) AS filler";

    /// <summary>Rows that do not fit in the least working memory go to a temporary file. No table is touched.</summary>
    private async Task<bool> HasRoomAsync(int kilobytes, CancellationToken cancellation)
    {
        try
        {
            await RunAsync($"SELECT set_config('work_mem', '64kB', true); SELECT count(*) FROM {Filler(kilobytes)}", cancellation);
            return true;
        }
        catch (Exception exception) when (StorageSetup.IsFull(exception))
        {
            return false;
        }
    }

    /// <summary>A crash of the server empties it.</summary>
    private Task<bool> HoldsReserveAsync() =>
        database.Database.SqlQuery<bool>($"SELECT coalesce(pg_relation_size(to_regclass('disk_reserve')), 0) > 0 AS \"Value\"").SingleAsync();

    private Task<int> RunAsync(string sql, CancellationToken cancellation = default) => database.Database.ExecuteSqlRawAsync(sql, cancellation);

    [LoggerMessage(LogLevel.Information, "The reserve on the database's disk was left as it is: {Cause}")]
    private partial void LogLeft(string cause);
}
