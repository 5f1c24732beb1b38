using System.Numerics;
using NativeSem.Imputation;
using NativeSem.Numerics;

namespace NativeSem.Tests.Imputation;

public sealed class SamplerTests
{
    [Theory]
    [InlineData(double.NegativeInfinity, double.PositiveInfinity)]
    [InlineData(double.NegativeInfinity, -7)]
    [InlineData(-0.3, 2.5)]
    [InlineData(1, 1.01)]
    [InlineData(9, double.PositiveInfinity)]
    public void Truncated_draws_invert_the_normal_distribution(double low, double high)
    {
        static double Mass(double from, double to) =>
            from > 0
                ? Distributions.NormalCdf(-from) - Distributions.NormalCdf(-to)
                : Distributions.NormalCdf(to) - Distributions.NormalCdf(from);
        Assert.Equal(Math.Log(Mass(low, high)), TruncatedNormal.LogMass(new(low), new(high))[0], 1e-6);
        foreach (double uniform in new[] { 0.001, 0.02, 0.3, 0.5, 0.99 })
        {
            double z = TruncatedNormal.Draw(new(low), new(high), new Vector<double>(uniform))[0];
            double share = Mass(low, z) / Mass(low, high);
            Assert.Equal(uniform, low > -high ? 1 - share : share, 1e-6);
        }
    }

    [Fact]
    public void A_draw_far_in_a_tail_stays_in_its_interval() =>
        Assert.InRange(TruncatedNormal.Draw(new(60), new(double.PositiveInfinity), new(0.5))[0], 60, 61);

    [Theory]
    [InlineData(1, 1)]
    [InlineData(5, 1)]
    [InlineData(5, 1e6)]
    public void Matches_are_the_nearest_donors(int nearest, double outlier)
    {
        var random = new RandomStream(1);
        double[] predictions = [.. random.Normals(300), outlier];
        var pool = new DonorPool(400);
        pool.Fill(predictions);
        foreach (double wanted in random.Normals(50).Select(z => 2 * z).Append(1e300).Append(-1e300))
        {
            double near = Math.Clamp(wanted, -1e7, 1e7);
            Assert.Equal(
                Enumerable
                    .Range(0, predictions.Length)
                    .OrderBy(i => Math.Abs(predictions[i] - near))
                    .Take(nearest)
                    .Order(),
                Enumerable.Range(0, 100).Select(_ => pool.Match(wanted, nearest, random)).Distinct().Order()
            );
        }
    }

    /// <summary>
    /// Chains of independent draws with equal spread have R-hat near √(1 + the variance of their means).
    /// </summary>
    [Theory]
    [InlineData(0, 1)]
    [InlineData(1, 1.414)]
    public void Rhat_measures_the_spread_between_chains(double spread, double expected)
    {
        var random = new RandomStream(2);
        Matrix trace = Matrix.Of(100, 500, (i, _) =>
            (spread * Distributions.NormalQuantile((i + 0.5) / 100)) + random.Normal()
        );
        Assert.Equal(expected, Rhat.Of(trace).Value, 0.015);
    }

    [Fact]
    public void A_lone_chain_is_compared_with_itself()
    {
        Assert.True(Rhat.Of(Matrix.Of(1, 41, (_, j) => j)).Value > 1.5);
        Assert.True(double.IsNaN(Rhat.Of(Matrix.Of(5, 2, (i, j) => i + j)).Value));
    }
}
