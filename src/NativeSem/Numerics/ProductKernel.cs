using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics.X86;

namespace NativeSem.Numerics;

/// <summary>
/// The blocked matrix product. A tile of 6 rows by 2 vectors stays in registers at every vector width, 6 rows of A
/// stay in the first cache, and a block of B in the second. Threads take columns of C, so each cell is summed in one
/// order whatever their number.
/// </summary>
[SkipLocalsInit]
internal static unsafe class ProductKernel
{
    private const int TileRows = 6;
    private const int BlockDepth = 256;
    private const int BlockColumns = 192;

    /// <summary>Rows this short lie close enough to be read in place.</summary>
    private const int NearStride = 104;

    [ThreadStatic]
    private static double[]? packed;

    private interface ITileWidth
    {
        static abstract bool Double { get; }
    }

    private static int Width => Vector<double>.Count;

    private static int TileColumns => 2 * Width;

    public static void Run(Matrix c, double factor, Operand a, Operand b, bool add, bool upper, Work? work)
    {
        if (a.Rows != c.Rows || b.Columns != c.Columns || a.Columns != b.Rows)
        {
            throw new ArgumentException("The sizes of the matrices do not match.");
        }

        if (a.Columns == 0 && !add)
        {
            c.Clear();
        }

        if (c.Columns <= BlockColumns && (work is null || (double)c.Rows * c.Columns * a.Columns < 1e7))
        {
            Block(c, factor, a, b, add, upper, 0, c.Rows, 0, c.Columns);
        }
        else
        {
            Blocks(c, factor, a, b, add, upper, work ?? Work.Quiet);
        }
    }

    private static void Blocks(Matrix c, double factor, Operand a, Operand b, bool add, bool upper, Work work)
    {
        // An even number of equal blocks keeps two threads equally busy. A narrow product is cut by rows instead.
        int blocks = (c.Columns + BlockColumns - 1) / BlockColumns;
        blocks += blocks > 1 ? blocks % 2 : 0;
        int width = RoundUp((c.Columns + blocks - 1) / blocks, TileColumns);
        int bands = blocks == 1 ? 4 : 1;
        int height = RoundUp((c.Rows + bands - 1) / bands, TileRows);
        work.For(blocks * bands, (upper ? 1.0 : 2.0) * c.Rows * c.Columns * a.Columns, item =>
        {
            int column = (blocks - 1 - (item / bands)) * width,
                row = item % bands * height;
            Block(
                c,
                factor,
                a,
                b,
                add,
                upper,
                row,
                Math.Min(row + height, c.Rows),
                column,
                Math.Min(column + width, c.Columns)
            );
        });
    }

    private static int RoundUp(int value, int multiple) => (value + multiple - 1) / multiple * multiple;

    private static void Block(
        Matrix c,
        double factor,
        Operand a,
        Operand b,
        bool add,
        bool upper,
        int top,
        int bottom,
        int left,
        int right
    )
    {
        bottom = upper ? Math.Min(bottom, right) : bottom;
        if (bottom <= top || right <= left || a.Columns == 0)
        {
            return;
        }

        bool packB = b.Transposed || (b.Matrix.Stride > NearStride && bottom - top > 2 * TileRows);
        bool packA = a.Transposed && a.Matrix.Stride > NearStride && right - left > TileColumns;
        int slabs = (a.Columns + BlockDepth - 1) / BlockDepth,
            step = (a.Columns + slabs - 1) / slabs;
        double[]? buffer =
            packA || packB
                ? packed ??= GC.AllocateUninitializedArray<double>((BlockDepth * (BlockColumns + 8)) + 8)
                : null;
        fixed (
            double* storeA = a.Matrix.Store,
                storeB = b.Matrix.Store,
                storeC = c.Store,
                scratch = buffer
        )
        {
            double* panelA = (double*)(((nuint)scratch + 63) & ~(nuint)63),
                panelB = panelA + (BlockDepth * 8);
            Unsafe.SkipInit(out Tile tile);
            (tile.Factor, tile.StrideC) = (factor, c.Stride);
            for (int k = 0; k < a.Columns; k += step)
            {
                tile.Depth = Math.Min(step, a.Columns - k);
                tile.Add = add || k > 0;
                double* blockB = storeB + b.Matrix.Offset + ((nint)k * b.RowStep) + ((nint)left * b.ColumnStep);
                if (packB)
                {
                    PackColumns(panelB, blockB, b.RowStep, b.ColumnStep, tile.Depth, right - left);
                }

                tile.StepB = packB ? TileColumns : b.RowStep;
                for (int i = top; i < bottom; i += TileRows)
                {
                    tile.Rows = Math.Min(TileRows, bottom - i);
                    tile.A = storeA + a.Matrix.Offset + ((nint)i * a.RowStep) + ((nint)k * a.ColumnStep);
                    (tile.RowStepA, tile.StepA) = (a.RowStep, a.ColumnStep);
                    if (packA)
                    {
                        PackRows(panelA, tile.A, tile.StepA, tile.Depth);
                        tile.A = panelA;
                        tile.StepA = 8;
                    }

                    int first = upper && i > left ? left + ((i - left) / TileColumns * TileColumns) : left;
                    for (int j = first; j < right; j += TileColumns)
                    {
                        tile.Columns = Math.Min(TileColumns, right - j);
                        tile.B = packB ? panelB + ((j - left) * tile.Depth) : blockB + (j - left);
                        tile.C = storeC + c.Offset + ((nint)i * c.Stride) + j;
                        if (tile.Columns > Width)
                        {
                            Multiply<Two>(&tile);
                        }
                        else
                        {
                            Multiply<One>(&tile);
                        }
                    }
                }
            }
        }
    }

    private static void PackRows(double* target, double* source, nint step, int depth)
    {
        for (int k = 0; k < depth; k++, target += 8, source += step)
        {
            for (int i = 0; i < TileRows; i += Width)
            {
                Vector.Load(source + i).Store(target + i);
            }
        }
    }

    private static void PackColumns(double* target, double* source, nint rowStep, nint columnStep, int depth, int count)
    {
        if (columnStep == 1)
        {
            for (int k = 0; k < depth; k++, source += rowStep, target += TileColumns)
            {
                for (int j = 0; j < count; j += TileColumns)
                {
                    Vector.Load(source + j).Store(target + (j * depth));
                    Vector.Load(source + j + Width).Store(target + (j * depth) + Width);
                }
            }

            return;
        }

        for (int j = 0; j < RoundUp(count, Math.Max(Width, 4)); j += 4)
        {
            // Columns past the edge repeat the last one: their products are dropped.
            double* c0 = source + (Math.Min(j, count - 1) * columnStep);
            double* c1 = source + (Math.Min(j + 1, count - 1) * columnStep);
            double* c2 = source + (Math.Min(j + 2, count - 1) * columnStep);
            double* c3 = source + (Math.Min(j + 3, count - 1) * columnStep);
            double* cell = target + (j / TileColumns * TileColumns * depth) + (j % TileColumns);
            for (nint k = 0; k < depth; k++, cell += TileColumns)
            {
                (cell[0], cell[1], cell[2], cell[3]) = (c0[k], c1[k], c2[k], c3[k]);
            }
        }
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static void Multiply<TWidth>(Tile* tile)
        where TWidth : struct, ITileWidth
    {
        // Rows past the edge repeat the last one: their products are dropped.
        int rows = tile->Rows;
        double* a0 = tile->A;
        double* a1 = rows > 1 ? a0 + tile->RowStepA : a0;
        double* a2 = rows > 2 ? a1 + tile->RowStepA : a1;
        double* a3 = rows > 3 ? a2 + tile->RowStepA : a2;
        double* a4 = rows > 4 ? a3 + tile->RowStepA : a3;
        double* a5 = rows > 5 ? a4 + tile->RowStepA : a4;
        double* b = tile->B;
        nint stepA = tile->StepA,
            stepB = tile->StepB,
            end = stepA * tile->Depth;
        if (Sse.IsSupported && tile->Depth > 64)
        {
            // The tile of C is needed only at the end, and may lie in memory or in another core's cache.
            for (double* c = tile->C, last = c + (rows * tile->StrideC); c < last; c += tile->StrideC)
            {
                Sse.Prefetch0(c);
                Sse.Prefetch0(c + TileColumns - 1);
            }
        }

        Vector<double> l0 = default,
            l1 = default,
            l2 = default,
            l3 = default,
            l4 = default,
            l5 = default;
        Vector<double> r0 = default,
            r1 = default,
            r2 = default,
            r3 = default,
            r4 = default,
            r5 = default;
        for (nint k = 0; k != end; k += stepA, b += stepB)
        {
            Vector<double> left = Vector.Load(b),
                right = TWidth.Double ? Vector.Load(b + Width) : default;
            Accumulate<TWidth>(a0[k], left, right, ref l0, ref r0);
            Accumulate<TWidth>(a1[k], left, right, ref l1, ref r1);
            Accumulate<TWidth>(a2[k], left, right, ref l2, ref r2);
            Accumulate<TWidth>(a3[k], left, right, ref l3, ref r3);
            Accumulate<TWidth>(a4[k], left, right, ref l4, ref r4);
            Accumulate<TWidth>(a5[k], left, right, ref l5, ref r5);
        }

        if (rows == TileRows && tile->Columns == (TWidth.Double ? TileColumns : Width))
        {
            (double factor, nint stride, bool add) = (tile->Factor, tile->StrideC, tile->Add);
            double* c = tile->C;
            Finish<TWidth>(c, l0, r0, factor, add);
            Finish<TWidth>(c += stride, l1, r1, factor, add);
            Finish<TWidth>(c += stride, l2, r2, factor, add);
            Finish<TWidth>(c += stride, l3, r3, factor, add);
            Finish<TWidth>(c += stride, l4, r4, factor, add);
            Finish<TWidth>(c + stride, l5, r5, factor, add);
            return;
        }

        Vector<double>* sums = &tile->Sums.First;
        (sums[0], sums[2], sums[4], sums[6], sums[8], sums[10]) = (l0, l1, l2, l3, l4, l5);
        if (TWidth.Double)
        {
            (sums[1], sums[3], sums[5], sums[7], sums[9], sums[11]) = (r0, r1, r2, r3, r4, r5);
        }

        Store(tile, sums);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Accumulate<TWidth>(
        double a,
        Vector<double> left,
        Vector<double> right,
        ref Vector<double> sumLeft,
        ref Vector<double> sumRight
    )
        where TWidth : struct, ITileWidth
    {
        var broadcast = new Vector<double>(a);
        sumLeft = Vector.MultiplyAddEstimate(broadcast, left, sumLeft);
        if (TWidth.Double)
        {
            sumRight = Vector.MultiplyAddEstimate(broadcast, right, sumRight);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Finish<TWidth>(double* c, Vector<double> left, Vector<double> right, double factor, bool add)
        where TWidth : struct, ITileWidth
    {
        (add ? (left * factor) + Vector.Load(c) : left * factor).Store(c);
        if (TWidth.Double)
        {
            (add ? (right * factor) + Vector.Load(c + Width) : right * factor).Store(c + Width);
        }
    }

    // The same for a tile at an edge.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Store(Tile* tile, Vector<double>* sums)
    {
        double factor = tile->Factor;
        int columns = tile->Columns;
        bool add = tile->Add;
        double* c = tile->C;
        for (int i = tile->Rows; i > 0; i--, c += tile->StrideC, sums += 2)
        {
            int j = 0;
            for (; j <= columns - Width; j += Width)
            {
                Vector<double> term = Vector.Load((double*)sums + j) * factor;
                (add ? term + Vector.Load(c + j) : term).Store(c + j);
            }

            if (j < columns)
            {
                Vector<double> term = Vector.Load((double*)sums + j) * factor;
                Lanes.Store(c + j, add ? term + Lanes.Load(c + j, columns - j) : term, columns - j);
            }
        }
    }

    private struct Tile
    {
        public TileSums Sums;
        public double* A;
        public double* B;
        public double* C;
        public nint RowStepA;
        public nint StepA;
        public nint StepB;
        public nint StrideC;
        public double Factor;
        public int Depth;
        public int Rows;
        public int Columns;
        public bool Add;
    }

    [InlineArray(2 * TileRows)]
    private struct TileSums
    {
        public Vector<double> First;
    }

    private struct One : ITileWidth
    {
        public static bool Double => false;
    }

    private struct Two : ITileWidth
    {
        public static bool Double => true;
    }
}
