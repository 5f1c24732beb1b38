namespace NativeSem.Numerics;

/// <summary>Makes a square matrix symmetric in place, a tile at a time.</summary>
internal static unsafe class Reflection
{
    private const int Tile = 32;

    /// <summary>Threads take bands this wide, so that one does not prefetch the lines that another writes.</summary>
    private const int Band = 8 * Tile;

    /// <summary>Gives each cell and its mirror image the value of the upper one, or their sum.</summary>
    public static Matrix Apply(Matrix a, bool add, Work? work)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(a.Columns, a.Rows);
        if (a.Rows <= Band)
        {
            Columns(a, add, 0, a.Rows);
        }
        else
        {
            Bands(a, add, work ?? Work.Quiet);
        }

        return a;
    }

    private static void Bands(Matrix a, bool add, Work work)
    {
        int bands = (a.Rows + Band - 1) / Band;
        work.For(bands, 20.0 * a.Rows * a.Rows, item =>
            Columns(a, add, (bands - 1 - item) * Band, Math.Min(a.Rows, (bands - item) * Band))
        );
    }

    private static void Columns(Matrix a, bool add, int first, int end)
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
                    for (; i < right; i++, lower += stride)
                    {
                        *lower = add ? upper[i] += *lower : upper[i];
                    }
                }
            }
        }
    }
}
