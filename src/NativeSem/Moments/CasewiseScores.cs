using NativeSem.Numerics;

namespace NativeSem.Moments;

/// <summary>The first-order information: the mean cross-product of the rows' scores (e, vech(ee′ + C − Σ)).</summary>
internal static class CasewiseScores
{
    /// <summary>
    /// V in the natural coordinates of <see cref="MomentInformation"/>, or DVD′ for the given directions D, without
    /// forming V.
    /// </summary>
    public static Matrix Information(Completion completion, Matrix? directions, Work work)
    {
        int size = directions?.Rows ?? MomentLayout.Count(completion.At.Variables);

        // Threads share the rows if the sum is small, and each product if it is large.
        (int Start, int End)[] slices = completion.Data.Sample.Slices(size <= 400 ? 8 : 1);
        var sums = new Matrix[slices.Length];
        work.For(slices.Length, (double)completion.Data.Count * size * size, i =>
            sums[i] = Sum(completion, directions, slices[i], size, slices.Length > 1 ? work.Serial : work)
        );
        foreach (Matrix sum in sums.AsSpan(1))
        {
            sums[0].Add(sum);
        }

        return sums[0].Mirror(work);
    }

    private static Matrix Sum(
        Completion completion,
        Matrix? directions,
        (int Start, int End) slice,
        int size,
        Work work
    )
    {
        const int Run = 64;
        int p = completion.At.Variables,
            moments = MomentLayout.Count(p),
            width = Vectors.Padded(moments + PatternKernel.Lanes);
        int chunk = Math.Min(
            moments < 100 ? 64
                : moments < 1000 ? 256
                : moments < 20000 ? 768
                : 16,
            slice.End - slice.Start
        );
        double[] expected = new double[width];
        MomentLayout.Pack(completion.At.Covariance, expected);
        Matrix sum = new(size, Vectors.Padded(size), work),
            buffer = new(chunk, width, work);
        Matrix residuals = completion.Buffer(chunk),
            scratch = completion.Buffer(chunk);
        Matrix? projected = directions is null ? null : new Matrix(chunk, sum.Columns);
        for (int start = slice.Start; start < slice.End; start += chunk)
        {
            work.Poll();
            int count = Math.Min(chunk, slice.End - start);
            completion.CompleteRows(start, residuals.TopRows(count), scratch);
            work.For((count + Run - 1) / Run, 40.0 * count * moments, run =>
            {
                for (int row = run * Run; row < Math.Min(count, (run + 1) * Run); row++)
                {
                    Span<double> score = buffer.Row(row);
                    MomentLayout.Products(residuals, row, p, expected, score);
                    int pattern = completion.Data.Missingness.OfRow[start + row];
                    PatternKernel.Scatter(
                        score,
                        1,
                        completion.Conditional(pattern),
                        completion.Cells.Moments.AsSpan(completion.Cells.First[pattern])
                    );
                }
            });

            if (projected is not null)
            {
                Product.Set(
                    projected.Block(0, 0, count, size),
                    buffer.Block(0, 0, count, moments),
                    directions!.T,
                    work
                );
            }

            Matrix scores = projected ?? buffer;
            Product.AddUpper(
                sum,
                1.0 / completion.Data.Count,
                scores.Block(0, 0, count, size).T,
                scores.Block(0, 0, count, sum.Columns),
                work
            );
        }

        return sum.Corner(size);
    }
}
