namespace NativeSem.Tests;

public sealed class CalibrationTests
{
    private const string Model = "f =~ y1 + y2 + y3 + y4";

    [Theory]
    [InlineData(Model, "")]
    [InlineData(Model + "; f ~ z", "'estimator': 'MLR'")]
    [InlineData(Model, "'aux': 'z', 'group': 'sex'")]
    [InlineData(Model, "'missing': 'two.stage', 'aux': 'z'")]
    [InlineData(Model, "'estimator': 'FIGLS'")]
    [InlineData("f =~ s + y3 + y4 + z", "'composites': {'s': ['y1', 'y2']}")]
    [InlineData(Model + "; f ~ z", "'ordered': ['y1', 'y2'], 'missing': 'pairwise'")]
    public void In_a_large_sample_the_draws_have_the_mean_of_a_chi_square_though_the_model_is_wrong(
        string model,
        string options
    )
    {
        Table data = Pupils.Of(250, 1);
        data = data.With("y4", (y, row) => 50 + (10 * y) + (15 * data["y1"][row]) + (5 * data["z"][row]))
            .With("y1", (y, _) => Math.Clamp(Math.Round(y), -1, 1))
            .With("y2", (y, _) => Math.Clamp(Math.Round(y), -1, 1));
        Fitted fit = Calls.Fit(model, options, data);
        Assert.InRange(fit["chisq"], 3 * fit["df"], 1e4);
        TableSet result = fit.Ask("calibrate", "'draws': 300, 'seed': 1");
        double df = result["calibrate"].Number("df");
        Assert.Equal(0, result["calibrate"].Number("failed"));
        Assert.Equal(df, result["statistics"]["chisq"].Values.ToArray().Average(), 4 * Math.Sqrt(2 * df / 300));
        Assert.InRange(result["calibrate"].Number("pvalue"), 1.0 / 301, 0.05);
        Assert.InRange(result["calibrate"].Number("cfi"), 0.5, 0.9999);
    }

    [Fact]
    public void Units_and_threads_change_nothing()
    {
        Table data = Pupils.Of(20, 2);
        Table plain =
                Calls.Fit(Model, "'estimator': 'MLR'", data).Ask("calibrate", "'draws': 99, 'seed': 1, 'threads': 1")[
                    "calibrate"
                ],
            other =
                Calls
                    .Fit(Model, "'estimator': 'MLR'", data.With("y2", (y, _) => 1e4 + (100 * y)))
                    .Ask("calibrate", "'draws': 99, 'seed': 1, 'threads': 2")["calibrate"];
        Assert.All(plain.Texts(), name => Assert.Equal(plain.Number(name), other.Number(name), 1e-4));
    }

    [Fact]
    public void A_calibrated_difference_is_near_the_usual_one_in_a_large_sample()
    {
        Table data = Pupils.Of(200, 3, between: 0);
        Table compared = Calls.Run(
            "compare",
            "'draws': 1000, 'seed': 1",
            [.. Calls.Fit(Model, "", data).Inputs(), .. Calls.Fit("f =~ y4 + y1 + a*y3 + a*y2", "", data).Inputs(2)]
        )["compare"];
        Assert.Equal(compared["pvalue"][1], compared["pvalue.calibrated"][1], 0.05);
    }

    [Fact]
    public void Few_rows_bring_the_suggestion_and_clusters_a_refusal()
    {
        Assert.Contains(
            "calibrate()",
            string.Join(' ', Calls.Fit(Model, "", Pupils.Of(8, 1)).Ask("summary")["summary"].Texts()),
            StringComparison.Ordinal
        );
        Calls.Refused("independent rows", () =>
            Calls.Fit(Model, "'cluster': 'school'", Pupils.Of(30, 1)).Ask("calibrate")
        );
    }

    [Fact]
    public void Structured_information_of_complete_rows_gives_the_errors_of_ML()
    {
        Table data = Pupils.Of(40, 1, missing: 0);
        const string Wrong = "f =~ y1 + y2 + y3 + 0.5*y4";
        Fitted structured = Calls.Fit(
            Wrong,
            "'missing': 'two.stage', 'aux': 'z', 'information': 'expected', 'h1.information': 'structured', 'stage1.information': 'structured'",
            data
        );
        Assert.Equal(1, structured["chisq.scaling.factor"], 1e-8);
        Assert.All(
            Calls.Fit(Wrong, "'information': 'expected'", data).Column("se").Zip(structured.Column("se")),
            pair => Assert.Equal(pair.First, pair.Second, 1e-6)
        );
    }

    [Theory]
    [InlineData(", 't.df': 5", true)]
    [InlineData("", false)]
    public void Heavy_tails_in_few_rows_are_warned_of(string tails, bool warns)
    {
        string items = string.Join(" + ", Enumerable.Range(1, 12).Select(j => $"x{j}"));
        Table data = Calls.Run(
            "simulate",
            $"'population': 'f =~ {items.Replace("x", "0.7*x")}', 'n': 100, 'seed': 1{tails}"
        )["data"];
        TableSet result = Calls
            .Fit($"f =~ {items}", "'estimator': 'MLR'", data)
            .Ask("calibrate", "'draws': 20, 'seed': 1");
        Assert.Equal(warns, result["warnings"].Texts().Any(warning => warning.Contains("heavy tails")));
    }
}
