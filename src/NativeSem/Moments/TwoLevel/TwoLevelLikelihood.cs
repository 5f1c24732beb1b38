using NativeSem.Numerics;

namespace NativeSem.Moments;

/// <summary>The total mean and each level's covariance; or the derivatives of a function in them.</summary>
internal sealed record LevelMoments(double[] Mean, Matrix Within, Matrix Between);

/// <summary>Minus a log-likelihood without its constant, and its differential g′dμ + tr(G₁dΣ₁) + tr(G₂dΣ₂).</summary>
internal sealed record LevelPass(double Value, LevelMoments Gradient);

/// <summary>
/// The normal likelihood of random intercepts. With K a row's precision at level 1 and A the sum of those, a cluster's
/// rows come down to their generalised mean d = A⁻¹ΣKe, whose covariance is Ω = Σ₂ + A⁻¹. So a cluster costs two small
/// inverses whatever its size, and Σ₂ need not be positive definite.
/// </summary>
internal sealed class TwoLevelLikelihood
{
    private readonly ClusteredRows data;
    private readonly LevelMoments at;
    private readonly int p;
    private readonly LevelMoments gradient;

    // By pattern, p × p in rows: K, and the sum of the expected cross-products of the rows' own deviations.
    private readonly double[][] precisions;
    private readonly double[][] scatters;
    private readonly double[][] deviations;
    private readonly double[] summed;
    private readonly double[] pull;
    private readonly double[] small;
    private readonly double[] inverse;
    private readonly double[] posterior;
    private readonly double[] mean;
    private readonly double[] effect;
    private readonly double[] residual;
    private double twice;

    private TwoLevelLikelihood(ClusteredRows data, LevelMoments at)
    {
        (this.data, this.at, p) = (data, at, data.Variables);
        gradient = new(new double[p], new Matrix(p, p), new Matrix(p, p));
        double[][] Each(int size) => [.. data.Patterns.Select(_ => new double[size])];
        (precisions, scatters, deviations) = (Each(p * p), Each(p * p), Each(p));
        (summed, small, inverse, posterior) = (
            new double[p * p],
            new double[p * p],
            new double[p * p],
            new double[p * p]
        );
        (pull, mean, effect, residual) = (new double[p], new double[p], new double[p], new double[p]);
    }

    /// <summary>Null where the data have no positive definite covariance.</summary>
    public static LevelPass? Of(ClusteredRows data, LevelMoments at)
    {
        var pass = new TwoLevelLikelihood(data, at);
        if (!pass.OpenPatterns() || !Array.TrueForAll(data.Clusters, pass.Add))
        {
            return null;
        }

        pass.ClosePatterns();
        return new(pass.twice / 2, pass.gradient);
    }

    // In place, by sweeps. It gives the determinant's logarithm, or NaN unless the matrix is positive definite.
    private static double Invert(double[] a, int n)
    {
        (double log, double product) = (0, 1);
        for (int k = 0; k < n; k++)
        {
            Span<double> pivotRow = a.AsSpan(k * n, n);
            double pivot = pivotRow[k];
            if (!(pivot > 1e-14))
            {
                return double.NaN;
            }

            product *= pivot;
            (log, product) = product is < 1e-200 or > 1e200 ? (log + Math.Log(product), 1) : (log, product);
            pivotRow[k] = 1;
            Vectors.Scale(pivotRow, 1 / pivot);
            for (int i = 0; i < n; i++)
            {
                if (i != k)
                {
                    double factor = a[(i * n) + k];
                    a[(i * n) + k] = 0;
                    Vectors.Add(a.AsSpan(i * n, n), -factor, pivotRow);
                }
            }
        }

        return log + Math.Log(product);
    }

    private bool OpenPatterns()
    {
        foreach ((int index, RowPattern pattern) in data.Patterns.Index())
        {
            (int[] set, int n) = (pattern.Observed, pattern.Observed.Length);
            for (int cell = 0; cell < n * n; cell++)
            {
                small[cell] = at.Within[set[cell / n], set[cell % n]];
            }

            twice += pattern.Count * Invert(small, n);
            for (int a = 0; a < n; a++)
            {
                int i = set[a];
                deviations[index][i] = pattern.Sum[i] - (pattern.Count * at.Mean[i]);
                for (int b = 0; b < n; b++)
                {
                    int j = set[b];
                    double products =
                        pattern.Products[i, j] - (at.Mean[i] * pattern.Sum[j]) - (deviations[index][i] * at.Mean[j]);
                    (precisions[index][(i * p) + j], scatters[index][(i * p) + j]) = (small[(a * n) + b], products);
                    twice += small[(a * n) + b] * products;
                }
            }
        }

        return !double.IsNaN(twice);
    }

    private bool Add(Cluster cluster)
    {
        (int[] seen, int s, int n) = (cluster.Seen, cluster.Shared.Length, cluster.Seen.Length);
        Array.Clear(summed);
        Array.Clear(pull);
        foreach ((int pattern, int count, double[] sum) in cluster.Cells)
        {
            Vectors.Add(summed, count, precisions[pattern]);
            foreach (int j in data.Patterns[pattern].Observed)
            {
                Vectors.Add(pull, sum[j] - (count * at.Mean[j]), precisions[pattern].AsSpan(j * p, p));
            }
        }

        for (int a = 0; a < s; a++)
        {
            residual[a] = pull[seen[a]];
            for (int b = 0; b < s; b++)
            {
                small[(a * s) + b] = summed[(seen[a] * p) + seen[b]];
            }
        }

        twice += Invert(small, s);
        for (int a = 0; a < n; a++)
        {
            mean[a] =
                a < s
                    ? Vectors.Dot(small.AsSpan(a * s, s), residual.AsSpan(0, s))
                    : cluster.Values[a - s] - at.Mean[seen[a]];
            twice -= a < s ? mean[a] * residual[a] : 0;
            Span<double> between = at.Between.Row(seen[a]);
            for (int b = 0; b < n; b++)
            {
                inverse[(a * n) + b] = between[seen[b]] + (a < s && b < s ? small[(a * s) + b] : 0);
            }
        }

        twice += Invert(inverse, n);
        for (int a = 0; a < n; a++)
        {
            pull[a] = Vectors.Dot(inverse.AsSpan(a * n, n), mean.AsSpan(0, n));
            twice += pull[a] * mean[a];
            gradient.Mean[seen[a]] -= a < s ? 0 : pull[a];
        }

        for (int a = 0; a < n; a++)
        {
            Span<double> row = gradient.Between.Row(seen[a]);
            for (int b = 0; b < n; b++)
            {
                row[seen[b]] += (inverse[(a * n) + b] - (pull[a] * pull[b])) / 2;
            }
        }

        Complete(cluster);
        return !double.IsNaN(twice);
    }

    // Given the cluster, its effect has the mean b = d − A⁻¹Ω⁻¹d and the covariance A⁻¹ − A⁻¹Ω⁻¹A⁻¹.
    private void Complete(Cluster cluster)
    {
        (int[] shared, int s, int n) = (cluster.Shared, cluster.Shared.Length, cluster.Seen.Length);
        Array.Clear(effect);
        Array.Clear(posterior);
        for (int a = 0; a < s; a++)
        {
            effect[shared[a]] = mean[a] - Vectors.Dot(small.AsSpan(a * s, s), pull.AsSpan(0, s));
        }

        for (int a = 0; a < s; a++)
        {
            Span<double> half = residual.AsSpan(0, s),
                whole = summed.AsSpan(0, s);
            half.Clear();
            small.AsSpan(a * s, s).CopyTo(whole);
            for (int b = 0; b < s; b++)
            {
                Vectors.Add(half, small[(a * s) + b], inverse.AsSpan(b * n, s));
            }

            for (int b = 0; b < s; b++)
            {
                Vectors.Add(whole, -half[b], small.AsSpan(b * s, s));
            }

            for (int b = 0; b < s; b++)
            {
                posterior[(shared[a] * p) + shared[b]] = whole[b] + (effect[shared[a]] * effect[shared[b]]);
            }
        }

        // Only the symmetric part of a scatter is used, and only its observed cells.
        foreach ((int pattern, int count, double[] sum) in cluster.Cells)
        {
            sum.CopyTo(residual, 0);
            Vectors.Add(residual, -count, at.Mean);
            Vectors.Add(scatters[pattern], count, posterior);
            Vectors.Add(deviations[pattern], -count, effect);
            foreach (int j in shared)
            {
                Vectors.Add(scatters[pattern].AsSpan(j * p, p), -2 * effect[j], residual);
            }
        }
    }

    // The derivative in Σ₁ is ½(nK − KQK).
    private void ClosePatterns()
    {
        foreach ((int index, RowPattern pattern) in data.Patterns.Index())
        {
            (double[] k, int[] set) = (precisions[index], pattern.Observed);
            foreach (int i in set)
            {
                Span<double> row = gradient.Within.Row(i);
                gradient.Mean[i] -= Vectors.Dot(k.AsSpan(i * p, p), deviations[index]);
                Vectors.Add(row, pattern.Count / 4.0, k.AsSpan(i * p, p));
                Array.Clear(residual);
                foreach (int j in set)
                {
                    Vectors.Add(residual, k[(i * p) + j], scatters[index].AsSpan(j * p, p));
                }

                foreach (int j in set)
                {
                    Vectors.Add(row, -residual[j] / 4, k.AsSpan(j * p, p));
                }
            }
        }

        gradient.Within.AddTranspose();
    }
}
