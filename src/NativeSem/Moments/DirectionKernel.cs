using System.Numerics;
using System.Runtime.CompilerServices;
using NativeSem.Numerics;

namespace NativeSem.Moments;

/// <summary>
/// Applies some patterns' part in the information to changes (a, A): with y = C(wa + Ae), the result is the mean of
/// (wy, vech(ye′ + ey′ + 2hCAC)). Each lane of a vector holds another change.
/// </summary>
[SkipLocalsInit]
internal sealed unsafe class DirectionKernel
{
    /// <summary>The cells of the rows that are taken together, which stay in the cache.</summary>
    private const int RunCells = 1 << 17;

    private const int Rows = 8;

    private readonly PatternBlocks blocks;
    private readonly int p;
    private readonly Run[] runs;

    public DirectionKernel(PatternBlocks blocks)
    {
        (this.blocks, p) = (blocks, blocks.Data.Variables);
        int[] firstRows = blocks.Data.FirstRow;
        List<Run> all = [];
        for (int first = blocks.First, end = first + 1; end <= blocks.End; end++)
        {
            if (end == blocks.End || (firstRows[end] - firstRows[first]) * p >= RunCells)
            {
                all.Add(Index(first, end));
                first = end;
            }
        }

        runs = [.. all];
    }

    public static int Width => Vector<double>.Count;

    /// <summary>About its operations for one change, as those of a matrix product.</summary>
    public static double Cost(PatternBlocks blocks) => blocks.Cost(m => 8 * m * (blocks.Data.Variables + (m * m)));

    /// <summary>Adds the results for at most <see cref="Width"/> changes.</summary>
    /// <param name="diagonal">What turns a change's packed diagonal into that of A.</param>
    public void Add(Matrix target, Matrix changes, double diagonal, Work work)
    {
        int size = p + 1,
            most = Math.Max(blocks.Set(blocks.First).Length, blocks.Set(blocks.End - 1).Length);
        Matrix memory = new((2 * p * size) + runs.Max(run => run.Cells + 1) + (3 * most * (most + 1)), Width, work);
        fixed (
            double* first = memory.Row(0),
                e = blocks.Rows.Row(0)
        )
        {
            Vector<double>* input = (Vector<double>*)first,
                output = input + (p * size),
                scratch = output + (p * size),
                y = scratch + (3 * most * (most + 1));
            Unpack(changes, diagonal, input);
            foreach (Run run in runs)
            {
                work.Poll();
                Pass(run, input, e, y, forward: true);

                Vector<double>* cells = y;
                for (int pattern = run.First; pattern < run.End; pattern++)
                {
                    cells = Within(pattern, input, output, cells, scratch);
                }

                y[run.Cells] = default;
                Pass(run, output, e, y, forward: false);
            }

            Pack(output, target);
        }

        memory.Release(work);
    }

    // Each variable's rows are padded to whole groups with a spare cell.
    private Run Index(int first, int end)
    {
        List<Entry>[] lists = [.. Enumerable.Range(0, p).Select(_ => new List<Entry>())];
        int cell = 0;
        for (int pattern = first; pattern < end; pattern++)
        {
            for (int row = blocks.Data.FirstRow[pattern]; row < blocks.Data.FirstRow[pattern + 1]; row++)
            {
                foreach (int v in blocks.Set(pattern))
                {
                    lists[v].Add(new Entry(row * blocks.Rows.Stride, cell++));
                }
            }
        }

        return new Run(
            first,
            end,
            cell,
            [
                .. lists.Select(list =>
                    (Entry[])[.. list, .. Enumerable.Repeat(new Entry(0, cell), -list.Count & (Rows - 1))]
                ),
            ]
        );
    }

    // Row v of the square holds row v of A, then a_v.
    private void Unpack(Matrix changes, double diagonal, Vector<double>* square)
    {
        fixed (double* first = changes.Row(0))
        {
            for (int a = 0, at = p; a < p; a++)
            {
                Gather(square + (a * (p + 1)) + p, first + a, changes);
                for (int b = a; b < p; b++, at++)
                {
                    Gather(square + (a * (p + 1)) + b, first + at, changes);
                }

                square[a * (p + 2)] *= diagonal;
                for (int b = 0; b < a; b++)
                {
                    square[(a * (p + 1)) + b] = square[(b * (p + 1)) + a];
                }
            }
        }

        static void Gather(Vector<double>* target, double* source, Matrix rows)
        {
            for (int lane = 0, count = rows.Rows, stride = rows.Stride; lane < count; lane++, source += stride)
            {
                ((double*)target)[lane] = *source;
            }
        }
    }

    private void Pack(Vector<double>* square, Matrix target)
    {
        (int count, int stride, double factor) = (target.Rows, target.Stride, blocks.Factor);
        fixed (double* first = target.Row(0))
        {
            for (int a = 0, at = p; a < p; at += p - a++)
            {
                for (int b = a; b <= p; b++)
                {
                    Vector<double> cell =
                        (square[(a * (p + 1)) + b] + (b < p ? square[(b * (p + 1)) + a] : default)) * factor;
                    double* to = first + (b < p ? at + b - a : a);
                    for (int lane = 0; lane < count; lane++, to += stride)
                    {
                        *to += ((double*)&cell)[lane];
                    }
                }
            }
        }
    }

    // Forward, y = wa + Ae in each row's set. Backward, the square gains y(e, w)′.
    private void Pass(Run run, Vector<double>* square, double* e, Vector<double>* y, bool forward)
    {
        int first = blocks.HasResiduals ? 0 : p;
        for (int v = 0; v < p; v++, square += p + 1)
        {
            fixed (Entry* entries = run.ByVariable[v])
            {
                for (int i = 0; i < run.ByVariable[v].Length; i += Rows)
                {
                    if (forward)
                    {
                        Forward(square + first, e + first, p + 1 - first, entries + i, y);
                    }
                    else
                    {
                        Backward(square + first, e + first, p + 1 - first, entries + i, y);
                    }
                }
            }
        }
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static void Forward(Vector<double>* row, double* e, nint length, Entry* entries, Vector<double>* y)
    {
        double* e0 = e + entries[0].Row,
            e1 = e + entries[1].Row,
            e2 = e + entries[2].Row,
            e3 = e + entries[3].Row,
            e4 = e + entries[4].Row,
            e5 = e + entries[5].Row,
            e6 = e + entries[6].Row,
            e7 = e + entries[7].Row;
        Vector<double> y0 = default,
            y1 = default,
            y2 = default,
            y3 = default,
            y4 = default,
            y5 = default,
            y6 = default,
            y7 = default;
        for (nint j = 0; j < length; j++)
        {
            Vector<double> cell = row[j];
            y0 = Vector.MultiplyAddEstimate(cell, new Vector<double>(e0[j]), y0);
            y1 = Vector.MultiplyAddEstimate(cell, new Vector<double>(e1[j]), y1);
            y2 = Vector.MultiplyAddEstimate(cell, new Vector<double>(e2[j]), y2);
            y3 = Vector.MultiplyAddEstimate(cell, new Vector<double>(e3[j]), y3);
            y4 = Vector.MultiplyAddEstimate(cell, new Vector<double>(e4[j]), y4);
            y5 = Vector.MultiplyAddEstimate(cell, new Vector<double>(e5[j]), y5);
            y6 = Vector.MultiplyAddEstimate(cell, new Vector<double>(e6[j]), y6);
            y7 = Vector.MultiplyAddEstimate(cell, new Vector<double>(e7[j]), y7);
        }

        y[entries[0].Cell] = y0;
        y[entries[1].Cell] = y1;
        y[entries[2].Cell] = y2;
        y[entries[3].Cell] = y3;
        y[entries[4].Cell] = y4;
        y[entries[5].Cell] = y5;
        y[entries[6].Cell] = y6;
        y[entries[7].Cell] = y7;
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static void Backward(Vector<double>* row, double* e, nint length, Entry* entries, Vector<double>* y)
    {
        double* e0 = e + entries[0].Row,
            e1 = e + entries[1].Row,
            e2 = e + entries[2].Row,
            e3 = e + entries[3].Row,
            e4 = e + entries[4].Row,
            e5 = e + entries[5].Row,
            e6 = e + entries[6].Row,
            e7 = e + entries[7].Row;
        Vector<double> y0 = y[entries[0].Cell],
            y1 = y[entries[1].Cell],
            y2 = y[entries[2].Cell],
            y3 = y[entries[3].Cell],
            y4 = y[entries[4].Cell],
            y5 = y[entries[5].Cell],
            y6 = y[entries[6].Cell],
            y7 = y[entries[7].Cell];
        for (nint j = 0; j < length; j++)
        {
            Vector<double> cell = row[j],
                other = y7 * e7[j];
            cell = Vector.MultiplyAddEstimate(y0, new Vector<double>(e0[j]), cell);
            other = Vector.MultiplyAddEstimate(y1, new Vector<double>(e1[j]), other);
            cell = Vector.MultiplyAddEstimate(y2, new Vector<double>(e2[j]), cell);
            other = Vector.MultiplyAddEstimate(y3, new Vector<double>(e3[j]), other);
            cell = Vector.MultiplyAddEstimate(y4, new Vector<double>(e4[j]), cell);
            other = Vector.MultiplyAddEstimate(y5, new Vector<double>(e5[j]), other);
            cell = Vector.MultiplyAddEstimate(y6, new Vector<double>(e6[j]), cell);
            row[j] = cell + other;
        }
    }

    // Multiplies the cells of a pattern's rows by C and adds hCAC, whose transpose the packing adds.
    private Vector<double>* Within(
        int pattern,
        Vector<double>* input,
        Vector<double>* output,
        Vector<double>* cells,
        Vector<double>* scratch
    )
    {
        int[] set = blocks.Set(pattern);
        int m = set.Length,
            size = p + 1;
        ReadOnlySpan<double> packed = blocks.Source.Block(pattern);
        Vector<double>* x = scratch,
            block = x + m,
            half = block + (m * m);
        double* c = (double*)(half + (m * m));
        for (int i = 0, cell = 0; i < m; i++)
        {
            for (int j = 0; j <= i; j++, cell++)
            {
                c[(i * m) + j] = c[(j * m) + i] = packed[cell];
            }
        }

        for (int row = blocks.Data.FirstRow[pattern]; row < blocks.Data.FirstRow[pattern + 1]; row++, cells += m)
        {
            new Span<Vector<double>>(cells, m).CopyTo(new Span<Vector<double>>(x, m));
            Times(c, m, m, x, cells, 1);
        }

        // The loads and stores of the squares miss the cache, and overlap best in loops of their own.
        for (int i = 0; i < m; i++)
        {
            Vector<double>* row = input + (set[i] * size);
            for (int j = 0; j <= i; j++)
            {
                block[(i * m) + j] = block[(j * m) + i] = row[set[j]];
            }
        }

        for (int i = 0; i < m; i++)
        {
            Times(c, m, m, block + (i * m), half + i, m);
        }

        double weight = 2 * blocks.Half * blocks.Data.Patterns[pattern].Weight;
        for (int i = 0; i < m; i++)
        {
            Times(c, i + 1, m, half + (i * m), block + (i * m), 1);
            block[i * (m + 1)] *= 0.5;
        }

        for (int i = 0; i < m; i++)
        {
            Vector<double>* row = output + (set[i] * size);
            for (int j = 0; j <= i; j++)
            {
                row[set[j]] += block[(i * m) + j] * weight;
            }
        }

        return cells;
    }

    // The products of x with the first rows of C.
    [MethodImpl(MethodImplOptions.NoInlining)]
    private static void Times(double* c, int rows, int m, Vector<double>* x, Vector<double>* target, int step)
    {
        for (int row = 0, last = rows - 1; row < rows; row += 4)
        {
            // Rows past the end repeat the last one.
            int r1 = Math.Min(row + 1, last),
                r2 = Math.Min(row + 2, last),
                r3 = Math.Min(row + 3, last);
            double* c0 = c + (row * m),
                c1 = c + (r1 * m),
                c2 = c + (r2 * m),
                c3 = c + (r3 * m);
            Vector<double> s0 = default,
                s1 = default,
                s2 = default,
                s3 = default;
            for (nint j = 0; j < m; j++)
            {
                Vector<double> cell = x[j];
                s0 = Vector.MultiplyAddEstimate(cell, new Vector<double>(c0[j]), s0);
                s1 = Vector.MultiplyAddEstimate(cell, new Vector<double>(c1[j]), s1);
                s2 = Vector.MultiplyAddEstimate(cell, new Vector<double>(c2[j]), s2);
                s3 = Vector.MultiplyAddEstimate(cell, new Vector<double>(c3[j]), s3);
            }

            target[row * step] = s0;
            target[r1 * step] = s1;
            target[r2 * step] = s2;
            target[r3 * step] = s3;
        }
    }

    /// <summary>A variable in a row's set: where the row starts, and the cell of y.</summary>
    private readonly record struct Entry(int Row, int Cell);

    private sealed record Run(int First, int End, int Cells, Entry[][] ByVariable);
}
