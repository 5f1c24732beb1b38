using MathNet.Numerics.Distributions;

namespace NativeSem.Tests;

/// <summary>Ordinal items beside a continuous outcome and a covariate.</summary>
public sealed class MixedTests
{
    private const string Model = "f =~ u1 + u2 + u3 + u4; f ~ x; y ~ f";
    private const string Ordered = "'ordered': ['u1', 'u2', 'u3', 'u4'], 'threads': 1, ";

    [Theory]
    [InlineData("moments")]
    [InlineData("estimates")]
    public void Intervals_cover_after_imputation_under_MAR(string pool)
    {
        const int Runs = 200;
        (int Row, double Value)[] truth = [(1, 1), (2, 1), (3, 1), (4, 0.4), (5, 0.6)];
        double coverage = Enumerable
            .Range(0, Runs)
            .AsParallel()
            .Average(seed =>
            {
                Fitted fit = Calls.Fit(
                    Model,
                    $"{Ordered} 'pool': '{pool}', 'test': 'none'",
                    [
                        .. Calls.Run(
                            "impute",
                            $"{Ordered} 'm': 10, 'iterations': 15, 'seed': {seed}",
                            Sample(400, seed, 1)
                        ),
                    ]
                );
                return truth.Average(one =>
                    fit.Column("ci.lower")[one.Row] < one.Value && one.Value < fit.Column("ci.upper")[one.Row] ? 1 : 0
                );
            });
        Assert.InRange(coverage, 0.93, 0.97);
    }

    [Fact]
    public void Units_origins_and_the_parameterisation_change_no_test()
    {
        Table data = Sample(500, 1, 0);
        Fitted plain = Calls.Fit(Model, Ordered, data);
        Fitted[] others =
        [
            Calls.Fit(
                Model,
                Ordered,
                data.With("x", (value, _) => 2000 + (10 * value)).With("y", (value, _) => 1e6 - (1e3 * value))
            ),
            Calls.Fit("y ~ f; f ~ x; f =~ u4 + u2 + u1 + u3", Ordered + "'parameterization': 'theta'", data),
        ];
        foreach (string name in (string[])["chisq", "chisq.scaled", "cfi.scaled", "cfi.robust", "rmsea.robust", "srmr"])
        {
            Assert.All(others, other => Assert.Equal(plain[name], other[name], 1e-5));
        }
    }

    [Fact]
    public void Robust_indices_estimate_those_of_ML_on_the_latent_responses()
    {
        // The misfit does not depend on the scales of the responses.
        const string Wrong = "f =~ u1 + u2 + u3 + u4; f ~ x; y ~ x; y ~~ 0*f";
        double[] ratios =
        [
            .. Enumerable
                .Range(0, 20)
                .Select(seed =>
                    Calls.Fit(Wrong, Ordered + "'parameterization': 'theta'", Sample(3000, seed, 0))["rmsea.robust"]
                    / Calls.Fit(Wrong, "", Sample(3000, seed, 0, cut: false))["rmsea"]
                ),
        ];
        Assert.InRange(ratios.Average(), 0.9, 1.25);
    }

    // Given x, each response has the variance 1. Items and y are missing where the first item or x is high.
    private static Table Sample(int rows, int seed, double missing, bool cut = true)
    {
        var random = new Random(seed);
        double Draw(double sd) => Normal.Sample(random, 0, sd);
        double[][] columns = [.. Enumerable.Range(0, 6).Select(_ => new double[rows])];
        for (int row = 0; row < rows; row++)
        {
            double x = columns[5][row] = Draw(1),
                f = (0.4 * x) + Draw(Math.Sqrt(0.5));
            for (int j = 0; j < 5; j++)
            {
                double response = ((j < 4 ? 1 : 0.6) * f) + Draw(Math.Sqrt(0.5));
                bool gone =
                    j > 0 && random.NextDouble() < missing * ((j % 2 == 0 ? x > 0 : columns[0][row] > 0) ? 0.4 : 0.08);
                columns[j][row] =
                    gone ? double.NaN
                    : j < 4 && cut ? Math.Clamp(Math.Round(response), -1, 1)
                    : response;
            }
        }

        return Samples.Of(["u1", "u2", "u3", "u4", "y", "x"], columns);
    }
}
