namespace PerspectiveApi.Service.Storage.Sqlite;

/// <summary>A file that only holds room on the disk. SQLite must write its log before a delete can free anything, and then gets this room.</summary>
internal sealed class DiskReserve : IDisposable
{
    private const long MostBytes = 32 << 20;

    /// <summary>A small disk gives up only one part in this many.</summary>
    private const int PartsOfDisk = 8;

    /// <summary>Many times the largest write.</summary>
    private const long AmpleBytes = 4L << 30;

    private readonly SemaphoreSlim turn = new(1);
    private readonly DriveInfo disk;
    private readonly string file;

    public DiskReserve(DataDirectory directory)
    {
        disk = new DriveInfo(directory.Folder);
        file = Path.Combine(directory.Folder, "perspective.reserve");
        Bytes = Math.Min(MostBytes, disk.TotalSize / PartsOfDisk);
    }

    /// <summary>Its size when it is whole.</summary>
    public long Bytes { get; }

    public long FreeBytes => disk.AvailableFreeSpace;

    /// <summary>Whether so much is free that no request need spend a query on the room that is left.</summary>
    public bool IsDiskAmple => FreeBytes > AmpleBytes;

    public bool IsWhole => HeldBytes >= Bytes;

    /// <summary>What the disk lacks of a whole reserve and as much again, in which running jobs can store their results.</summary>
    public long Shortfall => (2 * Bytes) - HeldBytes - FreeBytes;

    private long HeldBytes => DataDirectory.LengthOf(file);

    /// <summary>Gives the room up for this work, and then takes as much of it as there is.</summary>
    public async Task LendAsync(Func<Task> work)
    {
        await turn.WaitAsync();
        try
        {
            File.Delete(file);
            await work();
        }
        finally
        {
            Take(Math.Min(Bytes, FreeBytes));
            turn.Release();
        }
    }

    public void Dispose() => turn.Dispose();

    private void Take(long bytes)
    {
        try
        {
            using var stream = PrivateFiles.Open(file, FileMode.Create, preallocatedBytes: bytes);
            stream.SetLength(bytes);
        }
        catch (IOException)
        {
            // Something else has taken the room. Housekeeping tries again.
        }
    }
}
