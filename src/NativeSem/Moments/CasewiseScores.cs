using NativeSem.Data;
using NativeSem.Numerics;

namespace NativeSem.Moments;

/// <summary>
/// The rows' scores (e, vech(ee′ + C − Σ)), in the natural coordinates of <see cref="MomentInformation"/>. For a row
/// that goes through its observed block, that is (u, vech(uu′ − K_o)) with Σ applied to both sides.
/// </summary>
internal static class CasewiseScores
{
    private const int Chunk = 2048;

    /// <summary>
    /// Their mean cross-product V, or DVD′ for the given directions D, without forming V. Under a design it is their
    /// variance.
    /// </summary>
    public static Matrix Information(Completion completion, Matrix? directions, Work work)
    {
        if (completion.Data.Sample.Design is SamplingDesign design)
        {
            return design.Variance(
                completion.Data.Count,
                directions?.Rows ?? MomentLayout.Count(completion.At.Variables),
                (start, count) => Of(completion, directions, start, count, work),
                work
            );
        }

        (Matrix sigma, int split) = (completion.At.Covariance, completion.Cells.Split);
        Matrix? sparse =
            split == completion.Data.Patterns.Length ? null
            : directions is null ? NormalWeight.Change(sigma).SandwichInPlace(SparseSum(completion, work), work)
            : Sum(completion, NormalWeight.ChangeTransposed(sigma).Apply(directions, work), byObserved: true, work);
        Matrix? dense = split == 0 ? null : Sum(completion, directions, byObserved: false, work);
        return sparse is null ? dense! : dense?.Add(sparse) ?? sparse;
    }

    /// <summary>
    /// The same as the rows R of the clusters, with R′R = DVD′; or null unless groups share clusters.
    /// </summary>
    public static Matrix? Root(Completion completion, Matrix? directions, Work work) =>
        completion.Data.Sample.Design is { IsCrossed: true } design
            ? design.Root(
                completion.Data.Count,
                directions?.Rows ?? MomentLayout.Count(completion.At.Variables),
                (start, count) => Of(completion, directions, start, count, work),
                work
            )
            : null;

    /// <summary>Each row's squared Mahalanobis distance, in its observed variables.</summary>
    public static double[] Distances(Completion completion, Work work)
    {
        (int p, double[] distances) = (completion.At.Variables, new double[completion.Data.Count]);
        work.For((distances.Length + 255) / 256, 4.0 * distances.Length * p * p, chunk =>
        {
            int start = 256 * chunk;
            Matrix rows = Completed(completion, start, Math.Min(256, distances.Length - start)).LeftColumns(p);
            Matrix?[] weighted = new Matrix?[2];
            for (int i = 0; i < rows.Rows; i++)
            {
                Matrix other = completion.IsByObserved(start + i)
                    ? weighted[1] ??= Product.Of(rows, completion.At.Covariance)
                    : weighted[0] ??= Product.Of(rows, completion.At.Precision);
                distances[start + i] = Vectors.Dot(rows.Row(i), other.Row(i));
            }
        });
        return distances;
    }

    /// <summary>For each row of weights, one for each of the sample's rows, the weighted sum of the scores.</summary>
    public static Matrix Combine(Completion completion, Matrix weights, Work work)
    {
        (NormalMoments at, PatternRows data, int p) = (completion.At, completion.Data, completion.At.Variables);
        Matrix[] sums = [new(weights.Rows, MomentLayout.Count(p)), new(weights.Rows, MomentLayout.Count(p))];
        bool[] forms =
            completion.Cells.Split == 0 ? [true]
            : completion.Cells.Split < data.Patterns.Length ? [false, true]
            : [false];
        double[] sigma = new NormalMoments(new double[p], at.Covariance).ToVector();
        for (int start = 0; start < data.Count; start += Chunk)
        {
            Matrix rows = Completed(completion, start, Math.Min(Chunk, data.Count - start));
            work.For(weights.Rows, (double)weights.Rows * rows.Rows * p * p, k =>
            {
                Matrix weighted = new(rows.Rows, p),
                    products = new(p, rows.Columns);
                foreach (bool byObserved in forms)
                {
                    Span<double> sum = sums[byObserved ? 1 : 0].Row(k);
                    double total = 0;
                    for (int i = 0; i < rows.Rows; i++)
                    {
                        int pattern = data.Missingness.OfRow[start + i];
                        double weight = completion.IsByObserved(start + i) == byObserved ? weights[k, start + i] : 0;
                        Vectors.Set(weighted.Row(i), weight, rows.Row(i));
                        Vectors.AddAt(
                            sum,
                            completion.Cells.Moments(pattern),
                            completion.Block(pattern),
                            byObserved ? -weight : weight
                        );
                        total += weight;
                    }

                    Product.SetUpper(products, weighted.T, rows);
                    Vectors.Add(
                        sum,
                        1,
                        new NormalMoments(
                            [.. Enumerable.Range(0, p).Select(j => products[j, p])],
                            products.Corner(p)
                        ).ToVector()
                    );
                    Vectors.Add(sum, byObserved ? 0 : -total, sigma);
                }
            });
        }

        return forms[^1] ? sums[0].Add(NormalWeight.Change(at.Covariance).Apply(sums[1], work)) : sums[0];
    }

    // Under a design no row goes through its observed block.
    private static Matrix Of(Completion completion, Matrix? directions, int start, int count, Work work)
    {
        int p = completion.At.Variables,
            moments = MomentLayout.Count(p),
            width = Vectors.Padded(moments + PatternKernel.Lanes);
        (Matrix residuals, Matrix scores, double[] expected) = (
            Completed(completion, start, count),
            new(count, width),
            new double[width]
        );
        MomentLayout.Pack(completion.At.Covariance, expected);
        for (int i = 0; i < count; i++)
        {
            int pattern = completion.Data.Missingness.OfRow[start + i];
            MomentLayout.Products(residuals, i, p, expected, scores.Row(i));
            Vectors.AddAt(scores.Row(i), completion.Cells.Moments(pattern), completion.Block(pattern), 1);
        }

        return directions is null
            ? scores.LeftColumns(moments)
            : Product.Of(scores.LeftColumns(moments), directions.T, work);
    }

    private static Matrix Completed(Completion completion, int start, int count)
    {
        Matrix rows = completion.Buffer(count);
        completion.CompleteRows(start, rows, completion.Buffer(count));
        return rows;
    }

    private static Matrix SparseSum(Completion completion, Work work)
    {
        PatternRows data = completion.Data;
        int[] rows = [.. Enumerable.Range(0, data.Count).Where(completion.IsByObserved)];
        Matrix[] chunks = work.Map(
            (data.Count + Chunk - 1) / Chunk,
            10.0 * data.Count * data.Variables * data.Variables,
            chunk => Completed(completion, chunk * Chunk, Math.Min(Chunk, data.Count - (chunk * Chunk)))
        );
        SparsePair Score(int row)
        {
            SparsePair pair = completion.Sparse(
                data.Missingness.OfRow[row],
                chunks[row / Chunk].Block(row % Chunk, 0, 1, data.Rows.Columns)
            );
            Vectors.Add(pair.Y, -1, pair.X);
            Vectors.Set(pair.X, 0.5 / data.Count, pair.Y);
            return pair;
        }

        int size = MomentLayout.Count(data.Variables);
        return SparseProducts.Half(size + 1, rows.Length, i => Score(rows[i]), work).AddTranspose(work).Corner(size);
    }

    private static Matrix Sum(Completion completion, Matrix? directions, bool byObserved, Work work)
    {
        int size = directions?.Rows ?? MomentLayout.Count(completion.At.Variables);

        // Threads share the rows if the sum is small, and each product if it is large.
        (int Start, int End)[] slices = completion.Data.Sample.Slices(
            size <= 400 && completion.At.Variables < 100 ? 8 : 1
        );
        Matrix[] sums = work.Map(slices.Length, (double)completion.Data.Count * size * size, i =>
            Sum(completion, directions, byObserved, slices[i], slices.Length > 1 ? work.Serial : work)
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
        bool byObserved,
        (int Start, int End) slice,
        Work work
    )
    {
        const int Run = 64;
        int p = completion.At.Variables,
            moments = MomentLayout.Count(p),
            width = Vectors.Padded(moments + PatternKernel.Lanes),
            size = directions?.Rows ?? moments;
        int chunk = Math.Min(
            moments < 100 ? 64
                : moments < 1000 ? 256
                : Math.Clamp(10_000_000 / moments, 16, 768),
            slice.End - slice.Start
        );
        (double[] expected, int[] all) = (new double[width], Vectors.Places(chunk));
        MomentLayout.Pack(byObserved ? new Matrix(p, p) : completion.At.Covariance, expected);
        Matrix sum = new(size, Vectors.Padded(size), work),
            buffer = new(chunk, width, work),
            residuals = completion.Buffer(chunk),
            scratch = completion.Buffer(chunk);
        Matrix? projected = directions is null ? null : new Matrix(chunk, sum.Columns);
        for (int start = slice.Start; start < slice.End; start += chunk)
        {
            work.Poll();
            completion.CompleteRows(start, residuals.TopRows(Math.Min(chunk, slice.End - start)), scratch);
            int[] rows = chunk <= slice.End - start ? all : all[..(slice.End - start)];
            rows =
                completion.Cells.Split == completion.Data.Patterns.Length
                    ? rows
                    : Array.FindAll(rows, row => completion.IsByObserved(start + row) == byObserved);
            int count = rows.Length;
            work.For((count + Run - 1) / Run, 40.0 * count * moments, run =>
            {
                for (int i = run * Run; i < Math.Min(count, (run + 1) * Run); i++)
                {
                    int pattern = completion.Data.Missingness.OfRow[start + rows[i]];
                    MomentLayout.Products(residuals, rows[i], p, expected, buffer.Row(i));
                    Vectors.AddAt(
                        buffer.Row(i),
                        completion.Cells.Moments(pattern),
                        completion.Block(pattern),
                        byObserved ? -1 : 1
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

        buffer.Release(work);
        return sum.Corner(size);
    }
}
