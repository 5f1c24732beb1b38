namespace NativeSem.Numerics;

/// <summary>What a cell and its mirror image get: the upper one's value, their sum, or each other's.</summary>
internal enum Reflect
{
    Copy,
    Add,
    Swap,
}

/// <summary>Changes the cells of a square matrix along with their mirror images, a tile at a time.</summary>
internal static unsafe class Reflection
{
    private const int Tile = 32;

    /// <summary>Threads take bands this wide, so that one does not prefetch the lines that another writes.</summary>
    private const int Band = 8 * Tile;

    public static Matrix Apply(Matrix a, Reflect how, Work? work)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(a.Columns, a.Rows);
        if (a.Rows <= Band)
        {
            Columns(a, how, 0, a.Rows);
        }
        else
        {
            Bands(a, how, work ?? Work.Quiet);
        }

        return a;
    }

    private static void Bands(Matrix a, Reflect how, Work work)
    {
        int bands = (a.Rows + Band - 1) / Band;
        work.For(bands, 20.0 * a.Rows * a.Rows, item =>
            Columns(a, how, (bands - 1 - item) * Band, Math.Min(a.Rows, (bands - item) * Band))
        );
    }

    private static void Columns(Matrix a, Reflect how, int first, int end)
    {
        fixed (double* store = a.Store)
        {
            double* cells = store + a.Offset;
            nint stride = a.Stride;
            for (int left = first; left < end; left += Tile)
            {
                int right = Math.Min(end, left + Tile);
                for (int j = 0; j < right; j++)
                {
                    int i = Math.Max(left, j);
                    double* upper = cells + (j * stride),
                        lower = cells + (i * stride) + j;
                    if (how == Reflect.Copy)
                    {
                        for (; i < right; i++, lower += stride)
                        {
                            *lower = upper[i];
                        }
                    }
                    else if (how == Reflect.Add)
                    {
                        for (; i < right; i++, lower += stride)
                        {
                            *lower = upper[i] += *lower;
                        }
                    }
                    else
                    {
                        for (; i < right; i++, lower += stride)
                        {
                            (upper[i], *lower) = (*lower, upper[i]);
                        }
                    }
                }
            }
        }
    }
}
