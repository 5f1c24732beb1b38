using MathNet.Numerics.Integration;
using NativeSem.Data;
using NativeSem.Moments;
using NativeSem.Numerics;
using static NativeSem.Tests.Imputation.Scenario;

namespace NativeSem.Tests.Ordinal;

public sealed class PolychoricTests
{
    [Theory]
    [InlineData(-0.999)]
    [InlineData(-0.6)]
    [InlineData(0.29)]
    [InlineData(0.7)]
    [InlineData(0.97)]
    public void The_bivariate_normal_equals_its_integral(double rho)
    {
        double[] h = [-2.5, 0, 0.31],
            k = [-1, 0.3, 3];
        var normal = new BivariateNormal(h, k);
        normal.Evaluate(rho);
        for (int point = 0; point < 9; point++)
        {
            (double a, double b) = (h[point / 3], k[point % 3]);
            double cdf = GaussLegendreRule.Integrate(
                x =>
                    Distributions.NormalDensity(x)
                    * Distributions.NormalCdf((b - (rho * x)) / Math.Sqrt(1 - (rho * rho))),
                -9,
                a,
                1024
            );
            Assert.Equal(cdf - (Distributions.NormalCdf(a) * Distributions.NormalCdf(b)), normal.Excess[point], 1e-12);
        }
    }

    /// <summary>The expected values are wls.obs and the last row of gamma in lavaan 0.7-2.</summary>
    [Theory]
    [InlineData(
        "20 8 3 0, 6 25 9 0, 0 7 22 0, 0 0 0 0",
        new[] { -0.4958503, 0.5533847, -0.6433454, 0.4124631, 0.7720569 },
        new[] { 0.1558290, -0.1446677, 0.1688138, -0.1411022, 0.2961302 }
    )]
    [InlineData(
        "4 11 30 6, 19 14 5 9, 3 8 2 0",
        new[] { 0.0511780, -0.6102946, 0.2912850, -0.7216884 },
        new[] { -0.0278274, -0.2029721, 0.1273031, 0.8097453 }
    )]
    [InlineData(
        "30 0 2, 10 20 1, 0 2 0",
        new[] { 0.0198952, 0.3722894, 0.9399482 },
        new[] { -0.0146191, 0.0099112, 0.2884885 }
    )]
    [InlineData(
        "0 25 0, 10 20 0, 0 0 0",
        new[] { -0.1141853, -0.9084579, -0.7484667 },
        new[] { -0.3023390, -0.4040004, 1.8894275 }
    )]
    public void Moments_equal_those_of_lavaan(string table, double[] vector, double[] gamma)
    {
        OrdinalMoments moments = Estimate(Rows(table));
        Assert.Equal(vector, moments.Vector, (a, b) => Math.Abs(a - b) < 1e-6);
        Assert.Equal(gamma, moments.Gamma.Row(vector.Length - 1).ToArray(), (a, b) => Math.Abs(a - b) < 1e-6);
    }

    [Fact]
    public void Gamma_is_the_covariance_over_samples_with_missing_values()
    {
        const int Samples = 3000,
            Size = 600;
        var random = new RandomStream(1);
        OrdinalMoments[] moments = [.. Enumerable.Range(0, Samples).Select(_ => Estimate(Items(random, Size, 3)))];
        double[][] draws =
        [
            .. Enumerable.Range(0, 9).Select(i => moments.Select(sample => sample.Vector[i]).ToArray()),
        ];
        Assert.Equal([-0.5, 0.8, -0.5, 0.8, -0.5, 0.8, 0.6, 0.6, 0.6], draws.Select(d => d.Average()), (a, b) =>
            Math.Abs(a - b) < 0.005
        );
        for (int i = 0; i < 9; i++)
        {
            for (int j = 0; j <= i; j++)
            {
                double unit = Size * Math.Sqrt(Covariance(draws[i], draws[i]) * Covariance(draws[j], draws[j]));
                Assert.Equal(
                    Size * Covariance(draws[i], draws[j]),
                    moments.Average(sample => sample.Gamma[i, j]),
                    0.08 * unit
                );
            }
        }
    }

    [Fact]
    public void Threads_change_no_bit()
    {
        double[][] items = Items(new RandomStream(2), 3000, 30);
        OrdinalMoments one = Estimate(items),
            many = Estimate(items, threads: 4);
        Assert.Equal(one.Vector, many.Vector);
        Assert.All(Enumerable.Range(0, one.Gamma.Rows), i =>
            Assert.True(one.Gamma.Row(i).SequenceEqual(many.Gamma.Row(i)))
        );
    }

    /// <summary>
    /// Its cell's probability is far below rounding. The expected value is from R's integrate and optimize.
    /// </summary>
    [Fact]
    public void One_remote_row_lowers_a_high_correlation()
    {
        OrdinalMoments moments = Estimate(Rows("200 5 0 0 0, 5 300 5 0 0, 0 5 300 5 0, 1 0 5 200 0, 0 0 0 0 0"));
        Assert.Equal(0.986974, moments.Vector[^1], 1e-5);
    }

    [Theory]
    [InlineData("30 0 0, 0 20 0, 0 0 0", 1, "near ±1 here for 'v0' with 'v1'")]
    [InlineData("0 30 0, 20 0 0, 0 0 0", -1, "near ±1")]
    [InlineData("10 0 0 0, 0 20 0 0, 0 0 30 0, 0 0 0 0", 0.999, "near ±1")]
    [InlineData("30 0 0, 10 20 0, 0 0 0", 0.9337143, "empty cell")]
    [InlineData("1 1 9, 1 1 9, 9 9 0", 0, "Fewer than 10 rows")]
    public void Doubtful_correlations_are_warned_of(string table, double correlation, string message)
    {
        OrdinalMoments moments = Estimate(Rows(table));
        Assert.Equal(correlation, moments.Vector[^1], 1e-6);
        Assert.Contains(message, Assert.Single(moments.Warnings));
    }

    [Theory]
    [InlineData("0 0 9, 0 0 9, 9 9 0", "'v0' and 'v1' are never observed together here")]
    [InlineData("5 5 0, 0 0 9, 0 0 0", "'v0' is constant in the 10 rows here")]
    [InlineData("5 5 0, 0 0 0", "'v0' is constant here")]
    public void Undetermined_moments_are_refused(string table, string message) =>
        Assert.Contains(message, Assert.Throws<SemException>(() => Estimate(Rows(table))).Message);

    [Fact]
    public void A_category_that_one_imputation_lacks_is_named()
    {
        Column first = Coded("low high", 1, 2, 2),
            second = Coded("none low mid high", 2, 3, 4);
        OrdinalScale scale = OrdinalScale.Of([first, second]);
        Assert.Equal(["low", "mid", "high"], scale.Labels);
        Assert.Equal([0, 1, 2], scale.Categories(second, second.Values.Span));
        Assert.Contains(
            "category 'mid' of the item 'u' is empty in imputation 1",
            Assert
                .Throws<SemException>(() =>
                    OrdinalStage.Estimate(new Sample([first]), [scale], " in imputation 1", Work.Quiet)
                )
                .Message
        );
    }

    [Fact]
    public void Scales_need_one_order_and_few_categories()
    {
        Assert.Equal(
            [-1, 0.5, 300],
            OrdinalScale.Of([Column.OfNumbers("u", new[] { 300, double.NaN, -1, 0.5, 300 })]).Values
        );
        Assert.Throws<SemException>(() => OrdinalScale.Of([Coded("a b", 1, 2), Coded("b a", 1, 2)]));
        Assert.Equal(100, OrdinalScale.Of([Column.OfWholes("u", Enumerable.Range(0, 100))]).Count);
        Assert.Throws<SemException>(() => OrdinalScale.Of([Column.OfWholes("u", Enumerable.Range(0, 101))]));
    }

    private static Column Coded(string levels, params double[] codes) =>
        new("u", codes, ColumnKind.Ordered, levels.Split(' '));

    private static double[][] Items(RandomStream random, int rows, int count) =>
        [
            .. Normal(random, rows, count, 0.6)
                .Select(latent =>
                    Cut([.. latent.Select(value => random.Uniform() < 0.2 ? double.NaN : value)], -0.5, 0.8)
                ),
        ];

    // From a table of counts, whose last row and column are the missing responses.
    private static double[][] Rows(string table)
    {
        int[][] counts = [.. table.Split(", ").Select(row => Array.ConvertAll(row.Split(' '), int.Parse))];
        (int A, int B)[] cells =
        [
            .. counts.SelectMany((row, a) => row.SelectMany((count, b) => Enumerable.Repeat((a, b), count))),
        ];
        return
        [
            [.. cells.Select(cell => cell.A == counts.Length - 1 ? double.NaN : cell.A)],
            [.. cells.Select(cell => cell.B == counts[0].Length - 1 ? double.NaN : cell.B)],
        ];
    }

    private static OrdinalMoments Estimate(double[][] items, int threads = 1)
    {
        IReadOnlyList<Column> columns = TableOf(items).Columns;
        return OrdinalStage.Estimate(
            new Sample(columns),
            [.. columns.Select(column => OrdinalScale.Of([column]))],
            " here",
            new Work(threads)
        );
    }
}
