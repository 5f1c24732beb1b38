namespace NativeSem.Native;

/// <summary>
/// A call's use of the managed heap. The collector runs only when we allocate, so without this the garbage of one
/// large fit would stay in the host until the next one.
/// </summary>
internal readonly struct HeapUse : IDisposable
{
    /// <summary>A heap up to this size is kept: taking pages back from the system would slow each small fit.</summary>
    private const long KeptBytes = 256 << 20;

    /// <summary>
    /// Garbage past this is collected between calls, when nothing is alive, so the next call reuses its pages.
    /// </summary>
    private const long GarbageBytes = 8 << 20;

    private static int calls;

    public HeapUse() => Interlocked.Increment(ref calls);

    public void Dispose()
    {
        if (Interlocked.Decrement(ref calls) > 0)
        {
            return;
        }

        long used = GC.GetTotalMemory(false);
        if (Math.Max(used, GC.GetGCMemoryInfo().TotalCommittedBytes) > KeptBytes)
        {
            GC.Collect(GC.MaxGeneration, GCCollectionMode.Aggressive, blocking: true, compacting: true);
        }
        else if (used > GarbageBytes)
        {
            GC.Collect();
        }
    }
}
