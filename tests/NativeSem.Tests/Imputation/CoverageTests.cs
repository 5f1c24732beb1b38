using NativeSem.Data;
using NativeSem.Imputation;
using NativeSem.Moments;
using NativeSem.Numerics;
using static NativeSem.Tests.Imputation.Scenario;

namespace NativeSem.Tests.Imputation;

/// <summary>Imputations are proper: pooled estimates find the truth, and Rubin's intervals cover it.</summary>
public sealed class CoverageTests
{
    [Theory]
    [InlineData("norm")]
    [InlineData("pmm")]
    [InlineData("joint")]
    public void Intervals_cover_means_and_slopes_under_MAR(string method) =>
        AssertNominal(
            Study(
                600,
                random => TableOf(Incomplete(random, 200, 3)),
                Settings(method) with
                {
                    Iterations = 10,
                },
                data => [Mean(data["v1"]), Slope(data["v1"], data["v0"]), Slope(data["v1"], data["v2"])],
                [0, 0.5, 0.5]
            )
        );

    [Theory]
    [InlineData(0.3)]
    [InlineData(-1.2, -0.4, 0.4, 1.2)]
    public void Intervals_cover_thresholds_and_polychorics_under_MAR(params double[] thresholds) =>
        AssertNominal(
            Study(
                400,
                random => Items(random, 400, 3, 0.5, thresholds),
                Settings("probit") with
                {
                    Iterations = 25,
                },
                data => [.. Polychoric(data["v1"], data["v0"]), Polychoric(data["v1"], data["v2"])[1]],
                [thresholds[0], 0.5, 0.5]
            )
        );

    /// <summary>
    /// With 75% missing and no useful predictor, most of the variance comes from the parameters' uncertainty.
    /// </summary>
    [Theory]
    [InlineData("norm")]
    [InlineData("pmm")]
    [InlineData("probit")]
    public void Intervals_cover_when_all_predictions_are_tied(string method) =>
        AssertNominal(
            Study(
                600,
                random =>
                    TableOf(
                        Cut(random.Normals(300), 0),
                        Cut([.. random.Normals(75), .. Vectors.Filled(225, double.NaN)], -1, 0, 1)
                    ),
                Settings(method) with
                {
                    Iterations = 15,
                    Count = 10,
                },
                data => [Mean(data["v1"])],
                [2.5]
            )
        );

    /// <summary>High correlations are where conditioning on latent responses matters most.</summary>
    [Fact]
    public void Polychorics_of_strongly_related_items_are_unbiased()
    {
        (double Bias, double)[] results = Study(
            4,
            random => Items(random, 10_000, 4, 0.85, [0.3, 1.2]),
            Settings("probit") with
            {
                Count = 2,
            },
            data => [Polychoric(data["v1"], data["v0"])[1], Polychoric(data["v1"], data["v2"])[1]],
            [0.85, 0.85]
        );
        Assert.All(results, result => Assert.InRange(result.Bias, -0.008, 0.008));
    }

    [Fact]
    public void A_binary_treatment_keeps_its_large_effect()
    {
        var random = new RandomStream(3);
        double[] treatment = Cut(random.Normals(10_000), 0),
            covariate = random.Normals(10_000);
        double[] outcome = [.. treatment.Zip(covariate, (x, z) => (3 * x) + (0.5 * z) + random.Normal())];
        double complete = Slope(Column.OfNumbers("y", outcome), Column.OfNumbers("x", treatment)).Value;
        Remove(random, treatment, covariate);
        Remove(random, outcome, covariate);
        Table[] imputed = Impute(TableOf(outcome, treatment, covariate), Settings("auto"));
        Assert.Equal(complete, imputed.Average(data => Slope(data["v0"], data["v1"]).Value), 0.05);
    }

    [Theory]
    [InlineData("norm")]
    [InlineData("joint")]
    public void Many_imputations_agree_with_EM(string method)
    {
        Table data = TableOf(Incomplete(new RandomStream(4), 1500, 4));
        NormalMoments em = SaturatedMoments.Of(new Sample(data.Columns, units: Units.None(4)), Work.Quiet).Moments;
        double[][][] imputed =
        [
            .. Impute(data, Settings(method) with { Count = 200, Iterations = 10 })
                .Select(table => table.Columns.Select(column => column.Values.ToArray()).ToArray()),
        ];
        for (int i = 0; i < 4; i++)
        {
            Assert.Equal(em.Mean[i], imputed.Average(values => values[i].Average()), 0.005);
            for (int j = 0; j <= i; j++)
            {
                Assert.Equal(em.Covariance[i, j], imputed.Average(values => Covariance(values[i], values[j])), 0.012);
            }
        }
    }

    private static ImputationSettings Settings(string method) =>
        new(1) { Method = ImputationSettings.MethodOf(method), Count = 5 };

    private static Table Items(RandomStream random, int rows, int items, double correlation, double[] thresholds)
    {
        double[][] values = [.. Normal(random, rows, items, correlation).Select(latent => Cut(latent, thresholds))];
        Array.ForEach(values[1..], item => Remove(random, item, values[0], values[0].Average()));
        return TableOf(values);
    }

    // Three standard errors of a rate from 400 replications are 0.033.
    private static void AssertNominal((double Bias, double Coverage)[] results) => Assert.All(results, result =>
        {
            Assert.InRange(result.Coverage, 0.917, 0.983);
            Assert.InRange(result.Bias, -0.03, 0.03);
        });
}
