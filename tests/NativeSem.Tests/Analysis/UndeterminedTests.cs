namespace NativeSem.Tests;

/// <summary>Designs that leave some saturated moments undetermined.</summary>
public sealed class UndeterminedTests
{
    private const string Covariate = Samples.TwoFactors + "; f + g ~ group";

    private static readonly Table Complete = Samples.Survey(400, missing: 0);

    /// <summary>Only the first group is asked x6.</summary>
    private static readonly Table Skipped = Skip(Complete);

    [Theory]
    [InlineData("")]
    [InlineData("'estimator': 'MLR'")]
    public void Skip_logic_takes_a_degree_of_freedom_and_the_corrected_indices(string options)
    {
        Fitted fit = Calls.Fit(Covariate, options, Skipped);
        Assert.Equal([Calls.Fit(Covariate, "", Complete)["df"] - 1, double.NaN], [fit["df"], fit["rmsea.corrected"]]);
        Assert.Contains("'group' is constant among the rows that observe 'x6'", fit.Warnings);
        Assert.All(fit.Column("se"), se => Assert.InRange(se, 0, 1));
        Assert.True(double.IsNaN(fit.Result["sample.mean"].Number("x6")));
    }

    [Fact]
    public void The_statistic_of_a_true_model_has_the_mean_of_its_degrees_of_freedom()
    {
        Fitted[] fits =
        [
            .. Enumerable
                .Range(1, 300)
                .Select(seed =>
                    Calls.Fit(
                        "f =~ x4 + x5 + x6; f ~ group",
                        "'estimator': 'MLR'",
                        Skip(Samples.Survey(600, seed, missing: 0, misfit: 0))
                    )
                ),
        ];
        Assert.All(fits, fit => Assert.Equal(1, fit["df"]));
        Assert.InRange(fits.Average(fit => fit["chisq"]), 0.8, 1.2);
        Assert.InRange(fits.Average(fit => fit["chisq.scaled"]), 0.8, 1.25);
    }

    [Fact]
    public void Collinear_columns_are_found_where_none_is_constant()
    {
        Table data = Skipped.With("z2", (z, row) => Complete["group"][row] == 1 ? (3 * Complete["z1"][row]) + 1 : z);
        Assert.Contains(
            "'z1' and 'z2' are collinear among the rows that observe 'x6'",
            Calls.Fit(Samples.TwoFactors + "; g ~ z1 + z2", "", data).Warnings
        );
    }

    [Theory]
    [InlineData("'missing': 'two.stage'")]
    [InlineData("'estimator': 'FIGLS'")]
    public void Two_stages_refuse_it(string options) =>
        Calls.Refused("'group' is constant among the rows that observe 'x6'", () =>
            Calls.Fit(Covariate, options, Skipped)
        );

    [Theory]
    [InlineData("")]
    [InlineData("'information': 'expected'")]
    [InlineData("'estimator': 'MLR'")]
    [InlineData("'bootstrap': 50, 'seed': 1")]
    public void What_is_not_identified_has_no_error_and_the_rest_is_the_regression(string options)
    {
        Fitted fit = Calls.Fit("x6 ~ a*group + b*x4; twice := 2*a; half := b/2", options, Skipped);
        Assert.Matches("not identified by these data in x6 ~ group and x6 ~1", fit.Warnings);
        Assert.Equal(
            [true, false, true, false],
            Array.ConvertAll([0, 1, ^2, ^1], (Index row) => double.IsNaN(fit.Column("se")[row]))
        );

        int[] rows = [.. Enumerable.Range(0, Skipped.Rows).Where(row => !double.IsNaN(Skipped["x6"][row]))];
        (_, double slope) = MathNet.Numerics.Fit.Line(
            [.. rows.Select(row => Skipped["x4"][row])],
            [.. rows.Select(row => Skipped["x6"][row])]
        );
        Assert.Equal(slope, fit.Column("est")[1], 1e-6);
        Assert.True(double.IsNaN(fit.Ask("standardized")["standardized"]["se"][0]));
        Assert.True(double.IsNaN(fit.Ask("intervals", "'draws': 50")["intervals"]["ci.lower"][0]));
        Calls.Refused("do not identify", () => fit.Ask("wald", "'constraints': 'a == 0'"));
    }

    [Fact]
    public void No_modification_index_is_given_for_what_could_not_be_identified()
    {
        Table found = Calls.Fit("x6 ~ x4 + 0*group; x4 ~ 0*group", "", Skipped).Ask("modindices")["modindices"];
        string[] paths =
        [
            .. Enumerable
                .Range(0, found.Rows)
                .Select(row => found["lhs"].Text(row) + found["op"].Text(row) + found["rhs"].Text(row)),
        ];
        Assert.Contains("x4~group", paths);
        Assert.DoesNotContain("x6~group", paths);
    }

    [Theory]
    [InlineData("")]
    [InlineData("'missing': 'two.stage'")]
    public void Auxiliaries_that_are_never_seen_together_cost_nothing(string options)
    {
        Table data = Complete
            .With("z1", (z, row) => row % 2 == 0 ? z : double.NaN)
            .With("z2", (z, row) => row % 2 == 1 ? z : double.NaN);
        Fitted with = Calls.Fit(Samples.TwoFactors, "'aux': ['z1', 'z2']," + options, data),
            without = Calls.Fit(Samples.TwoFactors, options, data);
        string[] names = ["df", "chisq", "rmsea.corrected", "cfi.corrected"];
        Literal.Near([.. names.Select(name => without[name])], [.. names.Select(name => with[name])], 1e-5);
    }

    [Fact]
    public void A_variable_that_one_group_lacks_is_identified_by_equalities()
    {
        string equal =
            "'group': 'group', 'group.equal': ['loadings', 'intercepts', 'means', 'residuals', 'lv.variances', 'lv.covariances']";
        Fitted one = Calls.Fit(Samples.TwoFactors, "", Skipped),
            two = Calls.Fit(Samples.TwoFactors, equal, Skipped),
            free = Calls.Fit(Samples.TwoFactors, "'group': 'group'", Skipped);
        Assert.Equal(one["logl"], two["logl"], 1e-6);
        Assert.Contains("'x6' is wholly missing in group '2'", two.Warnings);

        // The second group has five items, and so 4 degrees of freedom to the first one's 8.
        Assert.Equal([27 + 20 - 19, 8 + 4], [two["df"], free["df"]]);
        Assert.Equal(3, free.Column("se").Count(double.IsNaN));
    }

    [Fact]
    public void Saturated_moments_and_imputations_name_the_cause()
    {
        Table data = Skipped.Only("x4", "x6", "group");
        TableSet saturated = Calls.Run("saturated", "", data);
        Assert.Equal([false, true, false], saturated["mean"]["value"].Values.ToArray().Select(double.IsNaN));
        Assert.All([saturated, Calls.Run("impute", "'m': 2, 'seed': 1", data)], result =>
            Assert.Contains(
                "'group' is constant among the rows that observe 'x6'",
                string.Concat(result["warnings"].Texts())
            )
        );
    }

    [Fact]
    public void A_flag_that_all_but_decides_who_answers_brings_a_warning()
    {
        Table data = Skipped.With("x6", (x, row) => row == 1 ? Complete["x6"][1] : x);
        Assert.Matches("barely determine.*'x6'", Calls.Fit(Covariate, "", data).Warnings);
        Assert.Matches("barely determine.*'x6'", Calls.Fit(Covariate, "'missing': 'two.stage'", data).Warnings);
    }

    [Fact]
    public void A_likelihood_without_a_maximum_is_not_blamed_on_iterations()
    {
        Table data = Complete
            .With("x1", (x, row) => row <= 200 ? x : double.NaN)
            .With("x4", (x, row) => row >= 200 ? x : double.NaN);
        string warnings = Calls.Fit(Samples.TwoFactors, "", data).Warnings;
        Assert.Matches("no maximum.*'x1'.*'x4'", warnings);
        Assert.DoesNotContain("iter", warnings);
    }

    [Fact]
    public void In_small_samples_a_wild_corrected_RMSEA_comes_with_a_warning()
    {
        Fitted[] fits =
        [
            .. Enumerable
                .Range(1, 150)
                .Select(seed =>
                    Calls.Fit("f =~ x1 + x2 + x3 + x4 + x5 + x6", "", Samples.Correlated(30, 6, 0.3, seed))
                ),
        ];
        Fitted[] wild = [.. fits.Where(fit => fit["rmsea.corrected"] > 0.35)];
        Assert.NotEmpty(wild);
        Assert.All(wild, fit => Assert.Matches("nearly singular|barely determine", fit.Warnings));
    }

    private static Table Skip(Table data) => data.With("x6", (x, row) => data["group"][row] == 1 ? x : double.NaN);
}
