namespace NativeSem.Numerics;

/// <summary>The arrays behind matrices.</summary>
internal static unsafe class MatrixMemory
{
    private const int LineBytes = 64;
    private const int SharedLength = 1 << 18;
    private const int SpareLength = 1 << 15;

    /// <summary>Room to align the first row, and for kernels to load two whole vectors past the last.</summary>
    private const int Slack = 8 + 16;

    /// <summary>
    /// Rows are whole vectors apart, so that each load stays within a cache line, but not a multiple of 4 KB apart,
    /// which would put a column in one cache set.
    /// </summary>
    public static int Stride(int columns) =>
        Vectors.Padded(columns) is int stride && stride % 512 == 0 && stride > 0 ? stride + 8 : Vectors.Padded(columns);

    /// <summary>
    /// Zeros, and the first place that is on a cache line. If the collector moves them, only speed is lost.
    /// </summary>
    public static (double[] Store, int Offset) Allocate(int rows, int columns, Work? work)
    {
        long length = ((long)rows * Stride(columns)) + Slack;
        if (length > Array.MaxLength)
        {
            throw new SemException($"The analysis needs a {rows} × {columns} matrix, which is too large.");
        }

        double[] store = length > SpareLength && work is not null ? ClearedOn(work, (int)length) : new double[length];
        fixed (double* first = store)
        {
            return (store, (int)(-(nint)first & (LineBytes - 1)) / sizeof(double));
        }
    }

    public static void Release(double[] store, Work? work)
    {
        if (store.Length > SpareLength)
        {
            work?.Spares?.Add(store);
        }
    }

    // The first touch of new pages is slow, so the threads share it.
    private static double[] ClearedOn(Work work, int length)
    {
        double[] store = work.Spares?.Take(length) ?? GC.AllocateUninitializedArray<double>(length);
        int parts = (length / SharedLength) + 1;
        work.For(parts, parts > 1 ? double.PositiveInfinity : 0, part =>
            store.AsSpan((int)((long)length * part / parts)..(int)((long)length * (part + 1) / parts)).Clear()
        );
        return store;
    }
}
