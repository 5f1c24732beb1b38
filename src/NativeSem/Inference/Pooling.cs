using NativeSem.Numerics;

namespace NativeSem.Inference;

/// <summary>
/// A pooled test: F on Df and Df2 degrees of freedom, with the relative increase in variance that it allows for.
/// </summary>
internal readonly record struct PooledTest(double F, double Df, double Df2, double Increase)
{
    /// <summary>A negative F has no p: it is a failure of the approximation, not a perfect fit.</summary>
    public double PValue => F < 0 ? double.NaN : Distributions.FTail(F, Df, Df2);

    public double ChiSquare => F < 0 ? double.NaN : F * Df;
}

/// <summary>Combines the results of M imputations.</summary>
internal static class Pooling
{
    /// <summary>Differences between imputations below this share are rounding.</summary>
    private const double Negligible = 1e-12;

    /// <summary>Rubin's (1987) rules for one number.</summary>
    public static Estimate Rubin(IReadOnlyList<Estimate> estimates)
    {
        int m = estimates.Count;
        double mean = Mean([.. estimates.Select(estimate => estimate.Value)]),
            within = estimates.Average(estimate => estimate.Se * estimate.Se);
        if (within == 0)
        {
            return new Estimate(mean, 0, double.NaN);
        }

        double between =
            (1 + (1.0 / m)) * estimates.Sum(estimate => (estimate.Value - mean) * (estimate.Value - mean)) / (m - 1);
        (double df, double fmi) = Fraction(between / within, m);
        return new Estimate(mean, Math.Sqrt(within + between), df, fmi);
    }

    /// <summary>
    /// The degrees of freedom and the fraction of missing information for a relative increase in variance.
    /// </summary>
    public static (double Df, double Fmi) Fraction(double increase, int m)
    {
        double r = increase < Negligible ? 0 : increase,
            df = (m - 1) * Square(1 + (1 / r));
        return (df, (r + (2 / (df + 3))) / (r + 1));
    }

    /// <summary>About the first, so that equal values have exactly their own mean.</summary>
    public static double Mean(double[] values) => values[0] + values.Average(value => value - values[0]);

    public static double[] Mean(IReadOnlyList<double[]> vectors) =>
        [.. vectors[0].Select((_, i) => Mean([.. vectors.Select(vector => vector[i])]))];

    public static Matrix Mean(IReadOnlyList<Matrix> matrices) =>
        matrices.Aggregate(new Matrix(matrices[0].Rows, matrices[0].Columns), (sum, matrix) =>
            sum.Add(matrix, 1.0 / matrices.Count)
        );

    /// <summary>The covariance of vectors, over M − 1.</summary>
    public static Matrix Covariance(IReadOnlyList<double[]> vectors)
    {
        double[] mean = Mean(vectors);
        Matrix deviations = Matrix.Of(vectors.Count, mean.Length, (m, i) => vectors[m][i] - mean[i]);
        return Product.Symmetric(deviations.T, deviations).Scale(1.0 / (vectors.Count - 1));
    }

    /// <summary>(1 + 1/M)B.</summary>
    public static Matrix Between(IReadOnlyList<double[]> vectors) =>
        Covariance(vectors).Scale(1 + (1.0 / vectors.Count));

    /// <summary>
    /// The Wald test of Li, Raghunathan and Rubin (1991), from the contrasts and the inverse of their mean covariance.
    /// </summary>
    public static PooledTest D1(IReadOnlyList<double[]> contrasts, Matrix withinInverse)
    {
        double[] mean = Mean(contrasts);
        double k = mean.Length,
            r = Between(contrasts).Inner(withinInverse) / k;
        return new PooledTest(
            Vectors.Dot(mean, withinInverse.Times(mean)) / (k * (1 + r)),
            k,
            WaldDf(k, contrasts.Count, r),
            r
        );
    }

    /// <summary>The test of Li, Meng, Raghunathan and Rubin (1991), from chi-square statistics.</summary>
    public static PooledTest D2(IReadOnlyList<double> statistics, double k)
    {
        int m = statistics.Count;
        double r = Between([.. statistics.Select(statistic => new[] { Math.Sqrt(Math.Max(statistic, 0)) })])[0, 0];
        return new PooledTest(
            ((statistics.Average() / k) - ((m + 1.0) / (m - 1) * r)) / (1 + r),
            k,
            Math.Pow(k, -3.0 / m) * Fraction(r, m).Df,
            r
        );
    }

    /// <summary>
    /// Meng and Rubin's (1992) test, from the mean likelihood ratio and the mean one at the pooled estimates.
    /// </summary>
    public static PooledTest D3(double mean, double atPooled, double k, int m)
    {
        double r = Increase(mean, atPooled, k, m);
        return new PooledTest(atPooled / (k * (1 + r)), k, WaldDf(k, m, r), r);
    }

    /// <summary>
    /// Chan and Meng's (2022) test, from the mean likelihood ratio and that of the stacked data over M.
    /// </summary>
    public static PooledTest D4(double mean, double stacked, double k, int m)
    {
        double r = Math.Max(0, Increase(mean, stacked, k, m));
        return new PooledTest(stacked / (k * (1 + r)), k, k * Fraction(r, m).Df, r);
    }

    private static double Increase(double mean, double pooled, double k, int m) =>
        Math.Abs(mean - pooled) < 1e-8 * (1 + Math.Abs(mean)) ? 0 : (m + 1) * (mean - pooled) / (k * (m - 1));

    private static double WaldDf(double k, int m, double r) =>
        Math.Abs(r) < Negligible ? double.PositiveInfinity
        : k * (m - 1) is double t and > 4 ? 4 + ((t - 4) * Square(1 + ((1 - (2 / t)) / r)))
        : k * (m - 1) * (1 + (1 / k)) * Square(1 + (1 / r)) / 2;

    private static double Square(double x) => x * x;
}
