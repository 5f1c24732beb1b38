using System.Numerics;
using System.Runtime.CompilerServices;
using NativeSem.Model;
using NativeSem.Numerics;

namespace NativeSem.Moments;

/// <summary>
/// The patterns' part in Δ′WΔ, without Δ. Each change in the moments is a sum of terms uv′ + vu′ over a few vectors B.
/// With Ĉ = BCB′ and t = Be, two terms give Ĉ_uk·G_vl + Ĉ_ul·G_vk + Ĉ_vk·G_ul + Ĉ_vl·G_uk, where G = tt′ + hĈ. Each
/// lane of a vector holds another row.
/// </summary>
[SkipLocalsInit]
internal sealed unsafe class TermKernel
{
    private readonly PatternBlocks blocks;

    /// <summary>B′, with the vectors that many terms use first. The very first is the constant.</summary>
    private readonly Matrix columns;

    /// <summary>With V ≤ U, in the order of U.</summary>
    private readonly RankTwo[] terms;
    private readonly int[] lows;
    private readonly int[] ends;

    /// <summary>The vectors below this are the V of a term whose U is another.</summary>
    private readonly int hubs;

    /// <param name="blocks">The patterns.</param>
    /// <param name="vectors">B, in the coordinates that the patterns want.</param>
    /// <param name="changes">The terms, in which the index after B's last stands for the constant.</param>
    public TermKernel(PatternBlocks blocks, Matrix vectors, RankTwo[] changes)
    {
        int count = vectors.Rows + 1,
            p = vectors.Columns;
        int[] uses = new int[count],
            place = new int[count];
        foreach (RankTwo term in changes.Where(term => term.U != term.V))
        {
            (uses[term.U], uses[term.V]) = (uses[term.U] + 1, uses[term.V] + 1);
        }

        int[] order = [count - 1, .. Enumerable.Range(0, count - 1).OrderByDescending(i => uses[i])];
        foreach ((int i, int vector) in order.Index())
        {
            place[vector] = i;
        }

        this.blocks = blocks;
        columns = Matrix.Of(p + 1, count, (j, k) => j < p && k > 0 ? vectors[order[k], j]
            : j == p && k == 0 ? 1
            : 0);
        terms =
        [
            .. changes
                .Select(term =>
                    term with
                    {
                        U = Math.Max(place[term.U], place[term.V]),
                        V = Math.Min(place[term.U], place[term.V]),
                    }
                )
                .OrderBy(term => term.U),
        ];
        (lows, ends) = (Array.ConvertAll(terms, term => term.V), new int[count]);
        foreach ((int i, RankTwo term) in terms.Index())
        {
            Array.Fill(ends, i + 1, term.U, count - term.U);
        }

        hubs = 1 + terms.Select(term => term.V == term.U ? 0 : term.V).DefaultIfEmpty().Max();
    }

    /// <summary>About its operations, as those of a matrix product.</summary>
    public double Cost =>
        blocks.Cost(m =>
            (12.0 * terms.Length * terms.Length) + (2 * columns.Columns * m * (columns.Columns + (2 * m)))
        );

    private static int Width => Vector<double>.Count;

    /// <summary>Adds it to an information about the terms' coordinates.</summary>
    public void AddTo(Matrix information, double weight, Work work)
    {
        int first = blocks.Data.FirstRow[blocks.First],
            batches = (blocks.Data.FirstRow[blocks.End] - first + Width - 1) / Width;
        int jobs =
            Cost < 1e7
                ? 1
                : Math.Min(
                    batches,
                    terms.Length > 2000 ? 2
                        : terms.Length > 500 ? 4
                        : 8
                );
        double[][] sums = work.Map(jobs, Cost, job =>
            Sum(
                Enumerable
                    .Range(0, batches)
                    .Where(batch => batch % jobs == job)
                    .Select(batch => first + (batch * Width)),
                work
            )
        );
        Array.ForEach(sums[1..], sum => Vectors.Add(sums[0], 1, sum));
        for (int a = 0, cell = 0; a < terms.Length; a++)
        {
            for (int b = 0; b <= a; b++, cell++)
            {
                double value = weight * blocks.Factor * terms[a].Factor * terms[b].Factor * sums[0][cell];
                information[terms[a].Coordinate, terms[b].Coordinate] += value;
                information[terms[b].Coordinate, terms[a].Coordinate] += a == b ? 0 : value;
            }
        }
    }

    private static Vector<double> Dot(Vector<double>* x, Vector<double>* y, int m)
    {
        Vector<double> sum = default;
        for (int i = 0; i < m; i++)
        {
            sum = Vector.MultiplyAddEstimate(x[i], y[i], sum);
        }

        return sum;
    }

    // The products of x with the first rows of a matrix whose rows have m cells.
    private static void Times(Vector<double>* matrix, int rows, int m, Vector<double>* x, Vector<double>* target)
    {
        int row = 0;
        for (; row + 4 <= rows; row += 4, matrix += 4 * m)
        {
            Vector<double> a = default,
                b = default,
                c = default,
                d = default;
            Vector<double>* second = matrix + m,
                third = second + m,
                fourth = third + m;
            for (nint i = 0; i < m; i++)
            {
                Vector<double> factor = x[i];
                a = Vector.MultiplyAddEstimate(matrix[i], factor, a);
                b = Vector.MultiplyAddEstimate(second[i], factor, b);
                c = Vector.MultiplyAddEstimate(third[i], factor, c);
                d = Vector.MultiplyAddEstimate(fourth[i], factor, d);
            }

            target[row] = a;
            target[row + 1] = b;
            target[row + 2] = c;
            target[row + 3] = d;
        }

        for (; row < rows; row++, matrix += m)
        {
            target[row] = Dot(matrix, x, m);
        }
    }

    // The lower triangle by rows, over the batches that start at the given rows.
    private double[] Sum(IEnumerable<int> starts, Work work)
    {
        int count = columns.Columns,
            most = Math.Max(blocks.Set(blocks.First).Length, blocks.Set(blocks.End - 1).Length);
        double[] sum = new double[terms.Length * (terms.Length + 1L) / 2];
        Matrix memory = new((count * (most + hubs + 3)) + (most * (most + 1)), Width),
            dots = new(Width, count);
        fixed (
            double* first = memory.Row(0),
                total = sum
        )
        {
            Vector<double>* t = (Vector<double>*)first,
                row = t + count,
                x = row + count,
                gram = x + count,
                picked = gram + (hubs * count),
                block = picked + (count * most),
                half = block + (most * most);
            foreach (int start in starts)
            {
                work.Poll();
                (int m, Vector<double> twice) = Load(start, dots, (double*)t, (double*)picked, (double*)block);
                for (int u = 0, a = 0; u < count; u++)
                {
                    Times(block, m, m, picked + (u * m), half);
                    Times(picked, u + 1, m, half, row);
                    for (int k = 0; k < Math.Min(u + 1, hubs); k++)
                    {
                        gram[(k * count) + u] = row[k];
                    }

                    new Span<Vector<double>>(row, u < hubs ? u : 0).CopyTo(
                        new Span<Vector<double>>(gram + (u * count), count)
                    );
                    for (; a < ends[u]; a++)
                    {
                        Pair(
                            a,
                            row,
                            lows[a] == u ? row : gram + (lows[a] * count),
                            t,
                            x,
                            twice,
                            total + (a * (a + 1L) / 2)
                        );
                    }
                }
            }
        }

        return sum;
    }

    // Puts t, B's columns in each row's set and C into lanes. Smaller sets and spare lanes are filled with zeros.
    private (int Size, Vector<double> Twice) Load(int start, Matrix dots, double* t, double* picked, double* block)
    {
        int[] firstRows = blocks.Data.FirstRow;
        int rows = Math.Min(Width, firstRows[blocks.End] - start),
            count = columns.Columns;
        int Pattern(int row) => Array.BinarySearch(firstRows, row) is int found && found >= 0 ? found : ~found - 1;
        int m = Math.Max(blocks.Set(Pattern(start)).Length, blocks.Set(Pattern(start + rows - 1)).Length);
        Product.Set(dots.TopRows(rows), blocks.Rows.Block(start, 0, rows, columns.Rows), columns);
        new Span<double>(block, m * m * Width).Clear();
        Span<double> twice = stackalloc double[Width];
        twice.Clear();
        for (int lane = 0; lane < rows; lane++)
        {
            int pattern = Pattern(start + lane);
            int[] set = blocks.Set(pattern);
            ReadOnlySpan<double> c = blocks.Source.Block(pattern);
            twice[lane] =
                start + lane == firstRows[pattern] ? 2 * blocks.Half * blocks.Data.Patterns[pattern].Weight : 0;
            for (int i = 0, cell = 0; i < set.Length; i++)
            {
                Spread(columns.Row(set[i]), picked + (i * Width) + lane, m * Width);
                for (int j = 0; j <= i; j++, cell++)
                {
                    block[(((i * m) + j) * Width) + lane] = block[(((j * m) + i) * Width) + lane] = c[cell];
                }
            }

            Spread(dots.Row(lane), t + lane, Width);
        }

        return (m, new Vector<double>(twice));
    }

    private static void Spread(ReadOnlySpan<double> values, double* target, int step)
    {
        foreach (double value in values)
        {
            *target = value;
            target += step;
        }
    }

    // A term with itself and the earlier ones.
    [MethodImpl(MethodImplOptions.NoInlining)]
    private void Pair(
        int a,
        Vector<double>* cu,
        Vector<double>* cv,
        Vector<double>* t,
        Vector<double>* x,
        Vector<double> twice,
        double* sum
    )
    {
        int u = terms[a].U;
        (Vector<double> tu, Vector<double> tv) = (t[u], t[lows[a]]);
        fixed (
            int* low = lows,
                last = ends
        )
        {
            for (nint k = 0, b = 0; k <= u; k++)
            {
                Vector<double> tk = t[k],
                    xk = Vector.MultiplyAddEstimate(cu[k], tv, cv[k] * tu),
                    uk = cu[k] * twice,
                    vk = cv[k] * twice;
                x[k] = xk;
                for (nint end = k == u ? a + 1 : last[k]; b < end; b++)
                {
                    nint l = low[b];
                    sum[b] += Lanes.Sum(
                        Vector.MultiplyAddEstimate(
                            xk,
                            t[l],
                            Vector.MultiplyAddEstimate(tk, x[l], Vector.MultiplyAddEstimate(uk, cv[l], vk * cu[l]))
                        )
                    );
                }
            }
        }
    }
}
