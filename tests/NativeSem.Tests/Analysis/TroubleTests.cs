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
