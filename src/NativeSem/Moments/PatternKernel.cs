using System.Numerics;
using System.Runtime.CompilerServices;
using NativeSem.Numerics;

namespace NativeSem.Moments;

/// <summary>
/// The vector code of the E-step. With K = Σ⁻¹, a pattern that misses the set m needs only C = (K_mm)⁻¹, and its
/// residuals are completed by e_m = −C K_mo e_o. Each lane of a vector holds another pattern of the same size. Given Σ
/// for K, the observed set for m and the residuals for U, the same code finds K_o = (Σ_oo)⁻¹ and −K_o e_o.
/// </summary>
[SkipLocalsInit]
internal static unsafe class PatternKernel
{
    public static int Lanes => Vector<double>.Count;

    /// <summary>
    /// The doubles of scratch memory that <see cref="Complete"/> needs for patterns that miss m variables.
    /// </summary>
    public static int ScratchSize(int m) => (Lanes * ((m * (m + 1) / 2) + (2 * m))) + 8;

    /// <summary>Writes z − wμ for each row (z, w), and 0 where z is missing. Rows are whole vectors.</summary>
    public static void Residuals(Matrix rows, double[] mean, Matrix target)
    {
        int p = rows.Columns,
            weight = mean.Length;
        double* mu = stackalloc double[p];
        new Span<double>(mu, p).Clear();
        mean.CopyTo(new Span<double>(mu, p));
        fixed (
            double* source = rows.Store,
                to = target.Store
        )
        {
            double* z = source + rows.Offset,
                e = to + target.Offset;
            for (int row = 0; row < rows.Rows; row++, z += rows.Stride, e += target.Stride)
            {
                var w = new Vector<double>(-z[weight]);
                for (int j = 0; j < p; j += Lanes)
                {
                    Vector<double> residual = Vector.MultiplyAddEstimate(w, Vector.Load(mu + j), Vector.Load(z + j));
                    (residual & Vector.AsVectorDouble(Vector.Equals(residual, residual))).Store(e + j);
                }
            }
        }
    }

    /// <summary>
    /// Completes the residuals of a batch's rows from U = EK, adds each row's C to the upper triangle of a sum, and
    /// gives the rows' sum of log|K_mm|. If asked, keeps each pattern's C as its lower triangle by rows.
    /// </summary>
    public static double Complete(
        PatternBatch batch,
        Matrix precision,
        Matrix weighted,
        Matrix residuals,
        int firstRow,
        Matrix sum,
        double[] scratch,
        double[]? kept
    )
    {
        int m = batch.Size,
            cells = m * (m + 1) / 2;
        fixed (
            double* k = precision.Row(0),
                u = weighted.Row(0),
                e = residuals.Row(0),
                total = sum.Row(0)
        )
        fixed (
            double* memory = scratch,
                counts = batch.Counts
        )
        fixed (
            int* missing = batch.Variables,
                rowStarts = batch.VariableRows
        )
        {
            double* block = (double*)(((nuint)memory + 63) & ~(nuint)63),
                cell = block;
            for (int i = 0; i < m; i++)
            {
                for (int j = 0; j <= i; j++, cell += Lanes)
                {
                    Gather(cell, k, rowStarts + (j * Lanes), missing + (i * Lanes));
                }
            }

            Vector<double>* c = (Vector<double>*)block,
                x = c + cells,
                y = x + m;
            Vector<double> count = Vector.Load(counts),
                log = Sweep(c, x, m);
            int* offsets = stackalloc int[Lanes];
            for (int row = 0; row < batch.MostRows; row++)
            {
                for (int lane = 0; lane < Vector<double>.Count; lane++)
                {
                    // A lane that has run out of rows repeats its last one.
                    offsets[lane] =
                        (Math.Min(batch.FirstRows[lane] + row, batch.LastRows[lane]) - firstRow) * residuals.Stride;
                }

                for (int i = 0; i < m; i++)
                {
                    Gather((double*)(x + i), u, offsets, missing + (i * Lanes));
                }

                Multiply(c, x, y, m);
                for (int i = 0; i < m; i++)
                {
                    for (int lane = 0; lane < Vector<double>.Count; lane++)
                    {
                        e[offsets[lane] + missing[(i * Lanes) + lane]] = ((double*)(y + i))[lane];
                    }
                }
            }

            for (int lane = 0; kept is not null && lane < batch.Patterns; lane++)
            {
                Span<double> target = kept.AsSpan((int)batch.FirstCell + (lane * cells), cells);
                for (int t = 0; t < target.Length; t++)
                {
                    target[t] = -block[(t * Lanes) + lane];
                }
            }

            for (int t = 0; t < cells; t++)
            {
                c[t] *= count;
            }

            cell = block;
            for (int i = 0; i < m; i++)
            {
                for (int j = 0; j <= i; j++, cell += Lanes)
                {
                    int* row = rowStarts + (j * Lanes),
                        column = missing + (i * Lanes);
                    for (int lane = 0; lane < Vector<double>.Count; lane++)
                    {
                        total[(uint)(row[lane] + column[lane])] -= cell[lane];
                    }
                }
            }

            return Vector.Dot(count, log);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Gather(double* target, double* source, int* rows, int* columns)
    {
        for (int lane = 0; lane < Vector<double>.Count; lane++)
        {
            target[lane] = source[(uint)(rows[lane] + columns[lane])];
        }
    }

    // Turns a packed symmetric A into −A⁻¹ by the sweep operator, and gives log|A|.
    private static Vector<double> Sweep(Vector<double>* a, Vector<double>* column, int m)
    {
        Vector<double> log = default,
            product = Vector<double>.One;
        for (int k = 0; k < m; k++)
        {
            Vector<double>* pivotRow = a + (k * (k + 1) / 2),
                cell = pivotRow + k;
            for (int i = 0; i < k; i++)
            {
                column[i] = pivotRow[i];
            }

            for (int i = k; i < m; cell += ++i)
            {
                column[i] = *cell;
            }

            Vector<double> reciprocal = Vector<double>.One / column[k];
            product *= column[k];
            if (k % 16 == 15 || k == m - 1)
            {
                (log, product) = (log + Vector.Log(product), Vector<double>.One);
            }

            cell = a;
            for (int i = 0; i < m; cell += ++i)
            {
                if (i == k)
                {
                    for (int j = 0; j < k; j++)
                    {
                        cell[j] = column[j] * reciprocal;
                    }

                    cell[k] = -reciprocal;
                    continue;
                }

                Vector<double> factor = column[i] * reciprocal,
                    negative = -factor;
                for (int j = 0; j <= i; j++)
                {
                    cell[j] = Vector.MultiplyAddEstimate(negative, column[j], cell[j]);
                }

                if (i > k)
                {
                    cell[k] = factor;
                }
            }
        }

        return log;
    }

    // y = Ax for a packed symmetric A.
    private static void Multiply(Vector<double>* a, Vector<double>* x, Vector<double>* y, int m)
    {
        for (int i = 0; i < m; a += ++i)
        {
            Vector<double> xi = x[i],
                sum = a[i] * xi;
            for (int j = 0; j < i; j++)
            {
                sum = Vector.MultiplyAddEstimate(a[j], x[j], sum);
                y[j] = Vector.MultiplyAddEstimate(a[j], xi, y[j]);
            }

            y[i] = sum;
        }
    }
}
