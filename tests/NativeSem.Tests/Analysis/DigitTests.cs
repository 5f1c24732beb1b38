namespace NativeSem.Tests;

/// <summary>A model that is written awkwardly gives what the same model gives when it is written well.</summary>
public sealed class DigitTests
{
    private const string Quadratic = Samples.TwoFactors + "; f + g ~ z1 + square";

    private static readonly Table Survey = Samples.Survey(500);

    [Theory]
    [InlineData("'estimator': 'MLR'")]
    [InlineData("'estimator': 'MLR', 'aux': 'z2', 'group': 'group', 'group.equal': ['loadings', 'intercepts']")]
    [InlineData("'missing': 'robust.two.stage'")]
    [InlineData("'estimator': 'FIGLS'")]
    [InlineData("'missing': 'listwise', 'estimator': 'MLMVS'")]
    [InlineData("'se': 'bootstrap', 'bootstrap': 20, 'seed': 1")]
    [InlineData("'memory.mb': 0.001")]
    [InlineData("'memory.mb': 0.001, 'group': 'group', 'group.equal': ['loadings', 'intercepts']")]
    [InlineData("'bootstrap': 20, 'seed': 1, 'group': 'group', 'group.equal': ['loadings', 'intercepts']")]
    public void A_year_and_its_square_need_no_centring(string options)
    {
        Fitted centred = Calls.Fit(Quadratic, options, Years(0)),
            raw = Calls.Fit(Quadratic, options, Years(2000));
        SameMeasures(centred, raw);
        int[] loadings = [1, 2, 4, 5];
        Literal.Near(
            [.. loadings.Select(row => centred.Column("se")[row])],
            [.. loadings.Select(row => raw.Column("se")[row])],
            1e-4
        );
    }

    [Theory]
    [InlineData("corrections", "", "corrections", "k")]
    [InlineData("predict", "", "scores", "f")]
    [InlineData("residuals", "'type': 'standardized'", "cov", "x1")]
    [InlineData("estimates", "'fmi': true", "estimates", "fmi")]
    [InlineData("modindices", "", "modindices", "mi")]
    public void Follow_ups_need_no_centring_either(string operation, string options, string table, string column)
    {
        // A factor's mean moves with the origin, so scores are taken from another row's.
        double[] Found(double origin)
        {
            Column found = Calls.Fit(Quadratic, "", Years(origin)).Ask(operation, options)[table][column];
            return [.. Enumerable.Range(0, 6).Select(row => found[row] - (operation == "predict" ? found[6] : 0))];
        }
        Literal.Near(Found(0), Found(2000), 1e-4);
    }

    [Theory]
    [InlineData("estimates")]
    [InlineData("moments")]
    public void Imputations_need_no_centring(string pool)
    {
        Fitted Pooled(double origin) =>
            Calls.Fit(
                Quadratic,
                $"'pool': '{pool}'",
                [
                    .. Enumerable
                        .Range(1, 4)
                        .Select(m =>
                            Enumerable
                                .Range(0, 6)
                                .Aggregate(Years(origin), (data, j) =>
                                    data.With($"x{j + 1}", (x, row) => double.IsNaN(x) ? j + Math.Sin(m * row) : x)
                                )
                        ),
                ]
            );
        (Fitted centred, Fitted raw) = (Pooled(0), Pooled(2000));
        string[] names = ["chisq", "rmsea.corrected", "cfi.corrected"];
        Literal.Near([.. names.Select(name => centred[name])], [.. names.Select(name => raw[name])], 1e-5);
    }

    [Fact]
    public void Saturated_moments_and_their_errors_are_reported_in_the_variables_own_units()
    {
        TableSet found = Calls.Run("saturated", "'acov': true", Years(2000).Only("z1", "square"));
        double[] years = Years(2000)["z1"].Values.ToArray();
        double mean = years.Average(),
            variance = years.Average(year => (year - mean) * (year - mean));
        Literal.Near(
            [mean, variance, variance, 2 * variance * variance],
            [found["mean"]["value"][0], found["cov"]["z1"][0], found["acov"]["z1~1"][0], found["acov"]["z1~~z1"][2]],
            1e-7
        );
    }

    [Theory]
    [InlineData(14, "'estimator': 'MLR'")]
    [InlineData(18, "'missing': 'two.stage'")]
    [InlineData(70, "")]
    public void Growth_by_age_is_growth_by_wave(int age, string options)
    {
        Fitted waves = Samples.Growth(0, options),
            ages = Samples.Growth(age, options);
        Assert.Empty(ages.Warnings);
        SameMeasures(waves, ages);

        // The variance of the first wave's level, and each residual's share of its wave, are the same quantities.
        Assert.Equal(waves.Column("se")[^1], ages.Column("se")[^1], 1e-5);
        double[] Residuals(Fitted fit) => fit.Ask("standardized")["standardized"]["se"].Values[21..26].ToArray();
        Literal.Near(Residuals(waves), Residuals(ages), 1e-3);
    }

    [Fact]
    public void Where_the_digits_run_out_the_result_says_so()
    {
        Fitted years = Samples.Growth(20_000, "");
        Assert.True(double.IsNaN(years["rmsea.corrected"]));
        Assert.Contains("centre", years.Warnings);

        // Holes of their own keep the two columns from being sheared.
        Table holed = Years(2000)
            .With("z1", (x, row) => row % 9 == 0 ? double.NaN : x)
            .With("square", (x, row) => row % 7 == 0 ? double.NaN : x);
        Fitted fit = Calls.Fit(Quadratic, "", holed);
        Assert.True(double.IsNaN(fit["rmsea.corrected"]));
        Assert.Matches("'z1' and 'square' are so nearly collinear", fit.Warnings);
    }

    private static Table Years(double origin)
    {
        Table data = Survey.With("z1", (z, _) => origin + (2 * z));
        return data with
        {
            Columns =
            [
                .. data.Columns,
                Column.OfNumbers("square", data["z1"].Values.ToArray().Select(z => z * z).ToArray()),
            ],
        };
    }

    private static void SameMeasures(Fitted expected, Fitted actual)
    {
        foreach (
            string name in expected
                .Result["measures"]
                .Texts()
                .Where(name => !name.Contains("rmr") && !name.Contains("gfi"))
        )
        {
            Assert.True(
                expected[name].Equals(actual[name])
                    || Math.Abs(expected[name] - actual[name]) < 1e-4 * (1 + Math.Abs(expected[name])),
                $"{name}: {expected[name]} and {actual[name]}"
            );
        }
    }
}
