using Microsoft.Data.Sqlite;

namespace PerspectiveApi.Service.Storage.Sqlite;

/// <summary>The pages of deleted rows stay in the database for new rows, until they are many or the disk is full. Then they go back to it.</summary>
internal sealed class SqliteDiskSpace(Database database, DataDirectory directory, DiskReserve reserve) : IDiskSpace
{
    /// <summary>SQLite's default, which every database here has.</summary>
    public const int PageBytes = 4096;

    /// <summary>The pages that a step of shrinking moves pass through the log, so a step takes only one part in this many of the reserve.</summary>
    private const int PartsOfReserve = 4;

    public async Task<bool> IsFullAsync(CancellationToken cancellation)
    {
        if (reserve.IsDiskAmple)
            return false;
        var usedPages = await database.Database
            .SqlQuery<long>($"SELECT page_count - freelist_count AS Value FROM pragma_page_count, pragma_freelist_count").SingleAsync(cancellation);

        // It is negative while new pages are in the log alone.
        var roomInFile = directory.DatabaseBytes - (usedPages * PageBytes);
        return reserve.Shortfall > roomInFile;
    }

    public Task<bool> IsKnownFullAsync(CancellationToken cancellation) => IsFullAsync(cancellation);

    public async Task MakeRoomForAsync(Func<Task> write)
    {
        var isTight = reserve.Shortfall > 0 || await IsFullAsync(CancellationToken.None);
        if (!isTight && await TryAsync(write))
            return;
        await reserve.LendAsync(async () =>
        {
            try
            {
                await write();
            }
            finally
            {
                await TryAsync(ShrinkAsync);
            }
        });
    }

    public async Task TidyAsync()
    {
        var isTight = reserve.Shortfall > 0;
        if (await CountUnusedPagesAsync() * PageBytes > (isTight ? 0 : reserve.Bytes))
            await reserve.LendAsync(ShrinkAsync);
        else if (!isTight && !reserve.IsWhole)
            await reserve.LendAsync(() => Task.CompletedTask);
    }

    /// <summary>False if there was no room for it. SQLite reports a quota, or an index of its log that cannot grow, as a failed write.</summary>
    public static async Task<bool> TryAsync(Func<Task> write)
    {
        try
        {
            await write();
            return true;
        }
        catch (Exception exception) when (StorageSetup.FindDatabaseFailure(exception)
            is SqliteException { SqliteErrorCode: SQLitePCL.raw.SQLITE_FULL or SQLitePCL.raw.SQLITE_IOERR })
        {
            return false;
        }
    }

    private async Task ShrinkAsync()
    {
        var step = $"PRAGMA incremental_vacuum({reserve.Bytes / PartsOfReserve / PageBytes})";
        var before = long.MaxValue;
        await TryAsync(EmptyLogAsync);
        while (await CountUnusedPagesAsync() is > 0 and var unused && unused < before)
        {
            before = unused;
            await database.Database.ExecuteSqlRawAsync(step);
            await TryAsync(EmptyLogAsync);
        }
    }

    private Task EmptyLogAsync() => database.Database.ExecuteSqlRawAsync(SqliteDatabase.EmptyLog);

    private Task<long> CountUnusedPagesAsync() =>
        database.Database.SqlQuery<long>($"SELECT freelist_count AS Value FROM pragma_freelist_count").SingleAsync();
}
