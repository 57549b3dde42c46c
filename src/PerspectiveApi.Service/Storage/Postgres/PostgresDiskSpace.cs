namespace PerspectiveApi.Service.Storage.Postgres;

/// <summary>PostgreSQL does not tell how much room it has, so this tries whether it can write.</summary>
internal sealed class PostgresDiskSpace(Database database) : IDiskSpace
{
    /// <summary>Rows that do not fit in the least working memory go to a temporary file, here of 1 MB. No table is touched.</summary>
    private const string Trial =
        "SELECT set_config('work_mem', '64kB', true); SELECT count(*) FROM unnest(array_fill(repeat('x', 1000), ARRAY[1000]))";

    public async Task<bool> IsFullAsync(CancellationToken cancellation)
    {
        try
        {
            await database.Database.ExecuteSqlRawAsync(Trial, cancellation);
            return false;
        }
        catch (Exception exception) when (StorageSetup.IsFull(exception))
        {
            return true;
        }
    }

    public Task<bool> IsKnownFullAsync(CancellationToken cancellation) => Task.FromResult(false);

    public async Task MakeRoomForAsync(Func<Task> write)
    {
        await write();
        try
        {
            // Deleted rows keep their room until a vacuum, and the server's own may be minutes away.
            if (await IsFullAsync(CancellationToken.None))
                await database.Database.ExecuteSqlRawAsync("VACUUM (SKIP_LOCKED)");
        }
        catch (Exception exception) when (StorageSetup.IsOutage(exception))
        {
            // The write stands.
        }
    }

    public Task TidyAsync() => Task.CompletedTask;
}
