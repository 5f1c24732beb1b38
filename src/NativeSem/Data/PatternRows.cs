using NativeSem.Numerics;

namespace NativeSem.Data;

/// <summary>
/// All that the normal likelihood needs of a sample: rows (z, w) in standard units, grouped by pattern, whose
/// cross-products equal those of the sample's weighted rows (z, 1). A pattern with few rows keeps them. One with many
/// is replaced by its mean and the Cholesky factor of its centred cross-products, so one algorithm serves both.
/// </summary>
internal sealed class PatternRows
{
    private const int Chunk = 2048;

    public PatternRows(Sample sample, Work work)
    {
        Sample = sample;
        Missingness = new MissingPatterns(sample, work);
        int p = Variables;
        FirstRow = new int[Patterns.Length + 1];
        int[] sumOf = new int[Patterns.Length];
        int summed = 0;
        for (int i = 0; i < Patterns.Length; i++)
        {
            int condensed = p - Patterns[i].Missing.Length + 1;
            sumOf[i] = Patterns[i].Count > condensed + 2 ? summed++ : -1;
            FirstRow[i + 1] = FirstRow[i] + (sumOf[i] < 0 ? Patterns[i].Count : condensed);
        }

        Rows = new Matrix(FirstRow[^1], Vectors.Padded(p + 1));
        long sumSize = Math.Max(1L, summed) * (p + 1) * Rows.Columns;
        (int Start, int End)[] slices = sample.Slices((int)Math.Clamp(sample.Count * (long)p / (8 * sumSize), 1, 8));
        int[][] nextRows = NextRows(slices, sumOf);
        var sums = new Matrix[slices.Length];
        work.For(slices.Length, 10.0 * sample.Count * p * p, i =>
            sums[i] = Collect(slices[i], sumOf, summed, nextRows[i], work)
        );
        foreach (Matrix sum in sums.AsSpan(1))
        {
            sums[0].Add(sum);
        }

        for (int i = 0; i < Patterns.Length; i++)
        {
            if (sumOf[i] >= 0)
            {
                Condense(sums[0].Block(sumOf[i] * (p + 1), 0, p + 1, p + 1), Patterns[i], FirstRow[i]);
            }
        }
    }

    public Sample Sample { get; }

    public MissingPatterns Missingness { get; }

    public MissingPattern[] Patterns => Missingness.Patterns;

    public int Variables => Missingness.Variables;

    public int Count => Sample.Count;

    /// <summary>The rows (z, w), NaN where missing, padded with zeros to whole vectors.</summary>
    public Matrix Rows { get; }

    /// <summary>Where each pattern's rows start, and where the last one's end.</summary>
    public int[] FirstRow { get; }

    // Where each slice puts the next row of each pattern that keeps its rows.
    private int[][] NextRows((int Start, int End)[] slices, int[] sumOf)
    {
        int[][] next = new int[slices.Length][];
        next[0] = [.. FirstRow];
        for (int i = 1; i < slices.Length; i++)
        {
            next[i] = [.. next[i - 1]];
            foreach (int pattern in Missingness.OfRow.AsSpan(slices[i - 1].Start..slices[i - 1].End))
            {
                next[i][pattern] += sumOf[pattern] < 0 ? 1 : 0;
            }
        }

        return next;
    }

    // Sorts each chunk by pattern, so that a pattern's cross-products grow by one matrix product.
    private Matrix Collect((int Start, int End) slice, int[] sumOf, int summed, int[] nextRow, Work work)
    {
        int size = Variables + 1,
            length = Math.Min(Chunk, slice.End - slice.Start);
        Matrix sums = new(summed * size, Rows.Columns),
            buffer = new(length, Rows.Columns);
        int[] places = new int[length],
            ends = new int[summed + 2];
        for (int start = slice.Start; start < slice.End; start += Chunk)
        {
            work.Poll();
            ReadOnlySpan<int> patterns = Missingness.OfRow.AsSpan(start, Math.Min(Chunk, slice.End - start));
            Array.Clear(ends);
            foreach (int pattern in patterns)
            {
                ends[sumOf[pattern] + 1]++;
            }

            for (int run = 0, total = 0; run < ends.Length; run++)
            {
                (ends[run], total) = (total, total + ends[run]);
            }

            for (int i = 0; i < patterns.Length; i++)
            {
                places[i] = ends[sumOf[patterns[i]] + 1]++;
            }

            Sample.ReadRows(start, patterns.Length, buffer, places);
            for (int i = 0; Sample.Design?.Weights is double[] weights && i < patterns.Length; i++)
            {
                Vectors.Scale(buffer.Row(places[i]), Math.Sqrt(weights[start + i]));
            }
            for (int i = 0; i < patterns.Length && ends[0] > 0; i++)
            {
                if (sumOf[patterns[i]] < 0)
                {
                    buffer.Row(places[i]).CopyTo(Rows.Row(nextRow[patterns[i]]++));
                }
            }

            for (int run = 0; run < summed; run++)
            {
                Matrix rows = buffer.Block(ends[run], 0, ends[run + 1] - ends[run], buffer.Columns);
                Product.AddUpper(
                    sums.Block(run * size, 0, size, sums.Columns),
                    1,
                    rows.Block(0, 0, rows.Rows, size).T,
                    rows
                );
            }
        }

        return sums;
    }

    // The cells of missing variables hold NaN, and touch no others.
    private void Condense(Matrix sums, MissingPattern pattern, int first)
    {
        int p = Variables,
            row = first;
        Span<double> mean = Rows.Row(first);
        for (int j = 0; j <= p; j++)
        {
            mean[j] = sums[j, p] / Math.Sqrt(pattern.Weight);
        }

        for (int j = 0; j < p; j++)
        {
            if (!double.IsNaN(mean[j]))
            {
                Span<double> factor = Rows.Row(++row)[j..p];
                sums.Row(j)[j..p].CopyTo(factor);
                for (int earlier = first; earlier < row; earlier++)
                {
                    Vectors.Add(factor, -Rows[earlier, j], Rows.Row(earlier)[j..p]);
                }

                // Within a pattern a variable may be constant, or follow from the others.
                Vectors.Scale(factor, factor[0] > 1e-14 * sums[j, j] ? 1 / Math.Sqrt(factor[0]) : 0);
                foreach (int missing in pattern.Missing)
                {
                    Rows[row, missing] = double.NaN;
                }
            }
        }
    }
}
