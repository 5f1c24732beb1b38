namespace NativeSem.Tests;

/// <summary>
/// Data and models that give a result with a warning, or a refusal, and never a number that only looks right.
/// </summary>
public sealed class TroubleTests
{
    private static readonly Table Data = Samples.Survey();

    [Fact]
    public void A_pair_that_is_never_observed_together_leaves_the_degrees_of_freedom()
    {
        Table apart = Data.With("x1", (x, row) => row < 150 ? double.NaN : x)
            .With("x4", (x, row) => row < 150 ? x : double.NaN);
        Fitted fit = Calls.Fit(Samples.TwoFactors, "'estimator': 'MLR'", apart);
        Assert.Equal([7, 14, double.NaN], [fit["df"], fit["baseline.df"], fit["rmsea.corrected"]]);
        Assert.InRange(fit["chisq.scaling.factor"], 0.7, 1.3);
        Assert.Matches("no corrected indices.*'x1' and 'x4'", fit.Warnings);
        Assert.Matches("not identified.*x1 ~~ x4", Calls.Fit(Samples.TwoFactors + "; x1 ~~ x4", "", apart).Warnings);
    }

    [Fact]
    public void A_variable_that_few_rows_observe_is_fitted_and_named()
    {
        Fitted fit = Calls.Fit(
            Samples.TwoFactors,
            "",
            Samples.Survey(3000).With("x2", (x, row) => row % 30 == 0 ? x : double.NaN)
        );
        Assert.Matches(@"Coverage is low.*'x2' \(2\.\d%\)", fit.Warnings);
        Assert.True(fit["rmsea.corrected"] >= 0);
    }

    [Fact]
    public void Too_few_rows_for_the_saturated_model_leave_estimates_but_no_test()
    {
        string model = "f =~ " + string.Join(" + ", Enumerable.Range(1, 30).Select(j => $"x{j}"));
        Fitted fit = Calls.Fit(model, "", Samples.Correlated(28, 30, 0.03));
        Assert.Equal([1, double.NaN, double.NaN], [fit.Result["fit"].Number("converged"), fit["chisq"], fit["rmsea"]]);
        Assert.Contains("too few rows", fit.Warnings);
        Calls.Refused("too few rows", () =>
            Calls.Fit(model, "'missing': 'two.stage'", Samples.Correlated(28, 30, 0.03))
        );
    }

    [Theory]
    [InlineData("'aux': ['z1', 'z2']")]
    [InlineData("'aux': ['z1', 'z2'], 'missing': 'two.stage'")]
    public void Collinear_auxiliaries_are_named(string options) =>
        Calls.Refused("'z1' and 'z2' are exactly collinear", () =>
            Calls.Fit(
                Samples.TwoFactors,
                options,
                Data.With("z2", (_, row) => row % 3 == 0 ? double.NaN : 2 * Data["z1"][row])
            )
        );

    [Theory]
    [InlineData("f =~ x1 + 0.3*x2 + 0.3*x3; x2 ~~ 0*x3; x1 ~~ x1", "variance x1 ~~ x1 is negative")]
    [InlineData("f =~ x1 + x4; g =~ x2 + x5", "correlation f ~~ g is above 1")]
    public void Improper_estimates_are_flagged_by_name(string model, string warning)
    {
        Fitted fit = Calls.Fit(model, "", Data);
        Assert.Equal(0, fit.Result["fit"].Number("admissible"));
        Assert.Contains(warning, fit.Warnings);
    }

    [Theory]
    [InlineData("")]
    [InlineData("'missing': 'listwise'")]
    [InlineData("'missing': 'listwise', 'std.lv': true")]
    [InlineData("'missing': 'two.stage'")]
    public void A_factor_of_unrelated_items_is_said_to_be_unidentified(string options) =>
        Assert.Matches(
            "not (be )?identified",
            Calls.Fit("f =~ x1 + x2 + x3", options, Samples.Uncorrelated(300)).Warnings
        );

    [Fact]
    public void A_factor_without_variance_may_still_shape_the_means() =>
        Assert.Empty(
            Calls
                .Fit(
                    "i =~ 1*x1 + 1*x2 + 1*x3; s =~ 0*x1 + 1*x2 + x3; s ~~ 0*s + 0*i; i + s ~ 1; x1 + x2 + x3 ~ 0*1",
                    "",
                    Data
                )
                .Warnings
        );

    [Theory]
    [InlineData("")]
    [InlineData("'estimator': 'MLR'")]
    [InlineData("'missing': 'two.stage'")]
    public void With_no_degrees_of_freedom_there_are_errors_and_a_statistic_of_zero(string options)
    {
        Fitted fit = Calls.Fit("x2 ~ a*x1; x3 ~ b*x2 + x1; ab := a*b", options, Data);
        Assert.Equal([0, 0, 0, 1], [fit["df"], fit["chisq"], fit["rmsea.corrected"], fit["cfi.corrected"]]);
        Assert.True(fit.Column("se")[^1] > 0 && !(fit["chisq.scaled"] > 0));
        Assert.Empty(fit.Warnings);
    }

    [Fact]
    public void Past_the_memory_budget_FIML_keeps_its_errors_and_says_what_it_left_out()
    {
        Fitted whole = Calls.Fit(Samples.TwoFactors, "", Data),
            lean = Calls.Fit(Samples.TwoFactors, "'memory.mb': 0.001", Data);
        Literal.Near(
            [whole["chisq"], double.NaN, .. whole.Column("se")],
            [lean["chisq"], lean["rmsea.corrected"], .. lean.Column("se")],
            1e-7
        );
        Assert.Contains("memory.mb", lean.Warnings);
    }

    [Fact]
    public void A_very_poor_fit_points_to_two_stage() =>
        Assert.Contains(
            "two-stage",
            string.Concat(Calls.Fit("f =~ x1 + x2 + x3 + x4 + x5 + x6", "", Data).Result["notes"].Texts())
        );

    [Fact]
    public void The_unscaled_two_stage_statistic_has_no_p_value()
    {
        Fitted fit = Calls.Fit(Samples.TwoFactors, "'missing': 'two.stage'", Data);
        Assert.Equal([double.NaN, double.NaN], [fit["pvalue"], fit["baseline.pvalue"]]);
        Assert.InRange(fit["pvalue.residual"], 0, 1);
    }

    [Fact]
    public void An_auxiliary_leaves_every_corrected_statistic_of_complete_variables_as_it_was()
    {
        Table data = Samples.Survey(missing: 0).With("z1", (z, row) => row % 4 == 0 ? double.NaN : z);
        Table Versions(string options) =>
            Calls.Fit(Samples.TwoFactors, options, data).Ask("corrections")["corrections"];
        (Table with, Table without) = (Versions("'aux': 'z1'"), Versions(""));
        foreach (string column in (string[])["chisq", "baseline.chisq", "k", "k.baseline"])
        {
            Literal.Near([without[column][3], without[column][6]], [with[column][3], with[column][6]], 1e-5);
        }
    }

    [Fact]
    public void A_fixed_covariate_has_no_bootstrap_error() =>
        Assert.Equal(
            [0, 0],
            Calls.Fit("x1 ~ z1", "'bootstrap': 20", Data).Column("se").Where((_, row) => row is 2 or 4)
        );

    [Fact]
    public void Lost_draws_come_with_their_cause()
    {
        Table data = Samples.Survey(missing: 0).Ordinal().With("x1", (x, row) => row == 0 ? 4 : x);
        Assert.Matches(
            @"draws failed.*too small\. In \d+: The category '4' of the item 'x1' is empty",
            Calls.Fit(Samples.TwoFactors, "'ordered': true, 'bootstrap': 30, 'seed': 1", data).Warnings
        );
    }

    [Fact]
    public void A_D3_test_that_cannot_be_had_comes_with_its_cause()
    {
        // Large loadings with a small variance, and the reverse, average to no covariance matrix at all.
        Table data = Samples.Survey(missing: 0);
        Table[] imputations =
        [
            .. new[] { 0.1, 10 }.Select(scale => data.With("x1", (x, _) => scale * x).With("x2", (x, _) => x / scale)),
        ];
        Fitted fit = Calls.Fit("f =~ x1 + x2 + x3 + x4; f ~~ x5; x5 ~~ x5", "'pool.test': 'D3'", imputations);
        Assert.True(double.IsNaN(fit["chisq"]));
        Assert.Contains("D3", fit.Warnings);
    }

    [Fact]
    public void A_rare_item_whose_endorsers_all_choose_one_category_is_fitted_with_a_warning()
    {
        Table data = Samples.Survey(missing: 0).Ordinal();
        data = data.With("x1", (_, row) => data["x2"][row] == 3 && row % 5 == 0 ? 2 : 1);
        Fitted fit = Calls.Fit(Samples.TwoFactors, "'ordered': true", data);
        Assert.Matches("empty cell for 'x1' with 'x2'", fit.Warnings);
        Assert.All(fit.Column("se"), se => Assert.InRange(se, 0, 1));
    }

    [Fact]
    public void A_stored_fit_keeps_its_own_table_when_a_default_has_changed()
    {
        // The text asks for another model than the table holds, as it does in a fit from before the change.
        const string Model = "t1 =~ 1*x1; t2 =~ 1*x2; t3 =~ 1*x3; t2 ~ 1*t1; t3 ~ 1*t2; d =~ 1*t3; d ~~ 0*d + 0*t1";
        const string Residuals = "; x1 ~~ e*x1; x2 ~~ e*x2; x3 ~~ e*x3";
        Fitted old = Calls.Fit(Model + Residuals, "'auto.fix.single': false", Data),
            today = Calls.Fit(Model + Residuals, "", Data);
        Assert.Equal(old["df"] + 1, today["df"]);
        Fitted stored = old with
        {
            Result = [.. old.Result.Select(table => table.Name == "request" ? today.Result["request"] : table)],
        };
        Assert.Equal(old["rmsea.corrected"], stored.Ask("corrections")["corrections"]["rmsea"][3], 1e-7);
    }

    [Fact]
    public void A_follow_up_refuses_data_that_have_changed()
    {
        Fitted fit = Calls.Fit(Samples.TwoFactors, "", Data);
        Calls.Refused("data have changed", () =>
            (fit with { Given = [Data.With("x3", (x, row) => row == 9 ? x + 1e-9 : x)] }).Ask("corrections")
        );
    }

    [Theory]
    [InlineData("f =~ x1 + x2 + x3", "", 1, "different variables")]
    [InlineData(Samples.TwoFactors, "", 2, "different data")]
    [InlineData(Samples.TwoFactors, "'missing': 'listwise'", 1, "different rows")]
    [InlineData(Samples.TwoFactors, "'estimator': 'MLR'", 1, "differ in estimator")]
    public void Models_that_are_not_comparable_are_refused(string model, string options, int seed, string reason) =>
        Calls.Refused(reason, () =>
            Calls.Run(
                "compare",
                "",
                [
                    .. Calls.Fit(Samples.TwoFactors, "", Data).Inputs(),
                    .. Calls.Fit(model, options, Samples.Survey(seed: seed)).Inputs(2),
                ]
            )
        );

    [Theory]
    [InlineData("fit", "'model': 'f =~ x1 + x2 + x3', 'bootstrap': 9000000")]
    [InlineData("impute", "'m': 4, 'iterations': 900000")]
    [InlineData(
        "study",
        "'replications': 9000000, 'conditions': {'population': 'y ~ 0.3*x', 'model': 'y ~ x', 'n': 99}"
    )]
    public void Long_steps_can_be_cancelled(string operation, string options) =>
        Assert.Throws<OperationCanceledException>(() =>
            Engine.Run(operation, Calls.Json(options), [Data], (step, done, total) =>
                done == 0 && total < 1000 && step.Length > 0
            )
        );
}
