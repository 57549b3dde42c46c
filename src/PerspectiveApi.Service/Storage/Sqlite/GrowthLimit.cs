using System.Data.Common;
using Microsoft.EntityFrameworkCore.Diagnostics;

namespace PerspectiveApi.Service.Storage.Sqlite;

/// <summary>
/// Lets the database grow only by what fits on the disk twice, in the write-ahead log and then in the database. A log that cannot be copied
/// there never empties.
/// </summary>
internal sealed class GrowthLimit(DataDirectory directory, DiskReserve reserve) : DbConnectionInterceptor
{
    /// <summary>A log that one large write has stretched is cut back to this, which is twice what it holds otherwise.</summary>
    private const int KeptLogBytes = 8 << 20;

    /// <summary>A pooled connection keeps its limit, so once one has been set, each must be renewed.</summary>
    private volatile bool isInUse;

    public override async Task ConnectionOpenedAsync(
        DbConnection connection, ConnectionEndEventData eventData, CancellationToken cancellationToken = default)
    {
        if (!isInUse && reserve.IsDiskAmple)
            return;
        isInUse = true;
        var free = reserve.FreeBytes;
        var growth = Math.Min(free, (free + directory.LogBytes) / 2);
        var mostPages = (directory.DatabaseBytes + growth) / SqliteDiskSpace.PageBytes;
        await using var limit = connection.CreateCommand();
        limit.CommandText = $"PRAGMA max_page_count = {mostPages}; PRAGMA journal_size_limit = {KeptLogBytes}";
        await limit.ExecuteNonQueryAsync(cancellationToken);
    }
}
