namespace NativeSem.Numerics;

/// <summary>Two sparse vectors with the same places, which rise.</summary>
internal readonly record struct SparsePair(int[] Places, double[] X, double[] Y);

/// <summary>Sums of outer products of sparse vectors.</summary>
internal static unsafe class SparseProducts
{
    private const int Chunk = 2048;

    /// <summary>The cells of a band of the sum, which stays in the cache while the pairs pass.</summary>
    private const int BandCells = 100_000;

    /// <summary>Fills the upper triangle of T, such that T + T′ is the sum of xy′ + yx′ over the pairs.</summary>
    public static Matrix Half(int size, int count, Func<int, SparsePair> pair, Work work)
    {
        var sum = new Matrix(size, size, work);
        List<int> starts = [0];
        while (starts[^1] < size)
        {
            starts.Add(Math.Min(size, starts[^1] + Math.Max(8, BandCells / (size - starts[^1]))));
        }

        for (int first = 0; first < count; first += Chunk)
        {
            SparsePair[] pairs = work.Map(Math.Min(Chunk, count - first), 20.0 * Chunk * size, i => pair(first + i));
            work.For(starts.Count - 1, 20 * pairs.Sum(one => Math.Pow(one.Places.Length, 2)), band =>
            {
                foreach (SparsePair one in pairs)
                {
                    Add(sum, one, starts[band], starts[band + 1]);
                }
            });
        }

        return sum;
    }

    private static void Add(Matrix sum, SparsePair pair, int firstRow, int endRow)
    {
        int count = pair.Places.Length,
            found = pair.Places.AsSpan().BinarySearch(firstRow);
        fixed (int* places = pair.Places)
        fixed (
            double* x = pair.X,
                y = pair.Y,
                cells = sum.Row(0)
        )
        {
            int i = found < 0 ? ~found : found;

            // Two rows share each load.
            for (; i + 1 < count && places[i + 1] < endRow; i += 2)
            {
                double* upper = cells + ((nint)places[i] * sum.Stride),
                    lower = cells + ((nint)places[i + 1] * sum.Stride);
                (double xi, double yi, double xk, double yk) = (x[i], y[i], x[i + 1], y[i + 1]);
                upper[places[i]] += xi * yi;
                upper[places[i + 1]] += (xi * yk) + (yi * xk);
                lower[places[i + 1]] += xk * yk;
                for (nint j = i + 2; j < count; j++)
                {
                    (nint place, double xj, double yj) = (places[j], x[j], y[j]);
                    upper[place] = double.MultiplyAddEstimate(xi, yj, double.MultiplyAddEstimate(yi, xj, upper[place]));
                    lower[place] = double.MultiplyAddEstimate(xk, yj, double.MultiplyAddEstimate(yk, xj, lower[place]));
                }
            }

            if (i < count && places[i] < endRow)
            {
                double* row = cells + ((nint)places[i] * sum.Stride);
                (double xi, double yi) = (x[i], y[i]);
                row[places[i]] += xi * yi;
                for (nint j = i + 1; j < count; j++)
                {
                    row[places[j]] += (xi * y[j]) + (yi * x[j]);
                }
            }
        }
    }
}
