using NativeSem.Numerics;

namespace NativeSem.Data;

/// <summary>
/// How one group's rows were sampled. It turns their scores into a variance for every route: weighted scores are summed
/// within clusters and centred within strata, and a stratum of n clusters counts n/(n − 1) times.
/// </summary>
/// <param name="Weights">Each row's weight, with mean 1; null if all are equal.</param>
/// <param name="Clusters">Each row's cluster, from 0; null if the rows are independent and have no strata.</param>
/// <param name="Strata">Each cluster's stratum, from 0.</param>
internal sealed record SamplingDesign(double[]? Weights, int[]? Clusters, int[] Strata)
{
    private const int Chunk = 256;

    public bool IsStratified { get; init; }

    /// <summary>
    /// Whether groups share clusters or strata. They then number them alike, and their moments covary.
    /// </summary>
    public bool IsCrossed { get; init; }

    public static double[]? Normalized(double[]? weights)
    {
        double most = weights?.Max() ?? 1,
            mean = weights?.Average(weight => weight / most) ?? 1;
        return weights is null ? null : Array.ConvertAll(weights, weight => weight / most / mean);
    }

    /// <summary>
    /// A bootstrap sample of each group: of rows, or of n − 1 of each stratum's n clusters (Rao and Wu, 1988).
    /// </summary>
    public static Sample[] Resample(IReadOnlyList<Sample> groups, RandomStream random)
    {
        int[]? shared = groups[0].Design is { IsCrossed: true } crossed ? crossed.DrawClusters(random) : null;
        return
        [
            .. groups.Select(sample =>
                sample.Design is { Clusters: not null } design
                    ? design.Drawn(sample, shared ?? design.DrawClusters(random))
                    : sample.Resample(random)
            ),
        ];
    }

    public double Weight(int row) => Weights?[row] ?? 1;

    /// <summary>The variance of √N times the weighted mean of the rows' scores.</summary>
    /// <param name="rows">N.</param>
    /// <param name="size">The length of a score.</param>
    /// <param name="scores">Gives the scores of so many rows from a start on, which may then be changed.</param>
    /// <param name="work">The call.</param>
    public Matrix Variance(int rows, int size, Func<int, int, Matrix> scores, Work work)
    {
        if (Clusters is not null)
        {
            Matrix root = Root(rows, size, scores, work);
            return Product.Symmetric(root.T, root, work);
        }

        var sum = new Matrix(size, size);
        for (int start = 0; start < rows; start += Chunk)
        {
            work.Poll();
            Matrix chunk = scores(start, Math.Min(Chunk, rows - start));
            for (int i = 0; i < chunk.Rows; i++)
            {
                Vectors.Scale(chunk.Row(i), Weight(start + i));
            }

            Product.AddUpper(sum, 1.0 / rows, chunk.T, chunk, work);
        }

        return sum.Mirror(work);
    }

    /// <summary>
    /// A row for each cluster, such that R′R is that variance, and R′S the covariance with another group's S.
    /// </summary>
    public Matrix Root(int rows, int size, Func<int, int, Matrix> scores, Work work)
    {
        int[] sizes = StratumSizes();
        (Matrix totals, Matrix means) = (new(Strata.Length, size), new(sizes.Length, size));
        for (int start = 0; start < rows; start += Chunk)
        {
            work.Poll();
            Matrix chunk = scores(start, Math.Min(Chunk, rows - start));
            for (int i = 0; i < chunk.Rows; i++)
            {
                Vectors.Add(totals.Row(Clusters![start + i]), Weight(start + i), chunk.Row(i));
            }
        }

        // Without strata the scores of all groups sum to zero already.
        for (int cluster = 0; IsStratified && cluster < Strata.Length; cluster++)
        {
            Vectors.Add(means.Row(Strata[cluster]), 1.0 / sizes[Strata[cluster]], totals.Row(cluster));
        }

        foreach ((int cluster, int stratum) in Strata.Index())
        {
            Vectors.Add(totals.Row(cluster), -1, means.Row(stratum));
            Vectors.Scale(totals.Row(cluster), Math.Sqrt(sizes[stratum] / (sizes[stratum] - 1.0) / rows));
        }

        return totals;
    }

    private int[] StratumSizes()
    {
        int[] sizes = new int[Strata.Max() + 1];
        Array.ForEach(Strata, stratum => sizes[stratum]++);
        return sizes;
    }

    private int[] DrawClusters(RandomStream random) =>
        [
            .. Enumerable
                .Range(0, Strata.Length)
                .GroupBy(cluster => Strata[cluster], (_, members) => members.ToArray())
                .SelectMany(members => members.Skip(1).Select(_ => members[random.Index(members.Length)])),
        ];

    // A cluster that is drawn twice counts as two. The draw has no strata, since one of them may hold a single cluster.
    private Sample Drawn(Sample sample, int[] drawn)
    {
        (ILookup<int, int> members, int[] sizes) = (
            Enumerable.Range(0, sample.Count).ToLookup(row => Clusters![row]),
            StratumSizes()
        );
        (int Row, int Cluster)[] rows = [.. drawn.SelectMany((cluster, i) => members[cluster].Select(row => (row, i)))];
        double Rescaled(int row) => Weight(row) / (1 - (1.0 / sizes[Strata[Clusters![row]]]));
        return rows.Length == 0
            ? throw new SemException("No cluster of one group was drawn.")
            : new Sample(sample.Columns, [.. rows.Select(one => sample.SourceRow(one.Row))], sample.Units)
            {
                Design = new(
                    Normalized([.. rows.Select(one => Rescaled(one.Row))]),
                    [.. rows.Select(one => one.Cluster)],
                    new int[drawn.Length]
                ),
            };
    }
}
