namespace PerspectiveApi.Service.Http;

/// <summary>
/// Gives the memory of earlier requests back before another is read. The collector keeps what it has freed in small pieces, which count
/// against a heap's limit, and would refuse a large array for want of room although little is in use.
/// </summary>
internal static class HeapRoom
{
    /// <summary>The share of the heap's limit that may be allocated between two such collections.</summary>
    private const double ShareBetween = 0.25;

    private static readonly long BytesBetween = (long)(ShareBetween * GC.GetGCMemoryInfo().TotalAvailableMemoryBytes);

    private static long allocatedAtLast;

    public static void Make()
    {
        var (allocated, last) = (GC.GetTotalAllocatedBytes(), Volatile.Read(ref allocatedAtLast));
        if (allocated - last > BytesBetween && Interlocked.CompareExchange(ref allocatedAtLast, allocated, last) == last)
            GC.Collect(GC.MaxGeneration, GCCollectionMode.Aggressive, blocking: true, compacting: true);
    }
}
