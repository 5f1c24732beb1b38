namespace NativeSem.Tests;

/// <summary>The typed calls give what the operations beneath them give.</summary>
public sealed class TypedApiTests
{
    private static readonly Table Data = Samples.Survey() with { Name = "any name" };

    [Theory]
    [InlineData(null, "")]
    [InlineData(MissingMethod.Fiml, "'missing': 'fiml'")]
    [InlineData(MissingMethod.TwoStage, "'missing': 'two.stage'")]
    [InlineData(MissingMethod.RobustTwoStage, "'missing': 'robust.two.stage'")]
    [InlineData(MissingMethod.Listwise, "'missing': 'listwise'")]
    public void A_fit_has_the_operations_estimates_and_measures(MissingMethod? missing, string options)
    {
        Fitted expected = Calls.Fit(
            Samples.TwoFactors,
            "'std.lv': true, 'group': 'group', 'group.equal': 'loadings', 'orthogonal': true," + options,
            Samples.Survey()
        );
        FittedModel fit = Sem.Fit(
            Samples.TwoFactors,
            Data,
            new()
            {
                Kind = ModelKind.Cfa,
                Missing = missing,
                StandardizedFactors = true,
                Group = "group",
                GroupEqual = ["loadings"],
                Other = new() { ["orthogonal"] = true },
            }
        );
        Assert.True(fit.Converged && fit.Admissible);
        Assert.Equal(expected.Column("est"), fit.Estimates.Select(row => row.Value));
        Assert.Equal(expected.Column("ci.lower"), fit.Estimates.Select(row => row.Lower));
        Assert.Equal(
            expected.Ask("standardized")["standardized"]["se"].Values.ToArray(),
            fit.Standardized().Select(row => row.Se)
        );
        Assert.Equal(
            ("f", "=~", "x1", 1),
            (fit.Estimates[0].Lhs, fit.Estimates[0].Op, fit.Estimates[0].Rhs, fit.Estimates[0].Group)
        );
        Assert.All(fit.Measures, measure => Assert.Equal(expected[measure.Key], measure.Value));
        Assert.Equal(string.Join('\n', expected.Ask("summary")["summary"].Texts()), fit.Summary());
        Assert.Equal(3, fit.Ask("modindices", new() { ["maximum.number"] = 3 })["modindices"].Rows);
    }

    [Fact]
    public void Saturated_moments_of_a_complete_column_are_its_own()
    {
        double[] x = [.. Data["x3"].Values.ToArray().Where((_, row) => Data["group"][row] == 2)];
        SaturatedEstimates found = Sem.Saturated(
            Data,
            new()
            {
                Variables = ["x1", "x3"],
                Auxiliaries = ["z1"],
                Group = "group",
            }
        );
        Assert.Equal(["x1", "x3", "1", "2"], [.. found.Variables, .. found.Groups]);
        Assert.Equal(x.Average(), found.Mean("x3", 1), 1e-9);
        Assert.Equal(
            x.Average(value => value * value) - Math.Pow(x.Average(), 2),
            found.Covariance("x3", "x3", 1),
            1e-9
        );
        Calls.Refused("no variable 'z1'", () => found.Mean("z1"));
    }

    [Fact]
    public void Imputations_keep_the_other_columns_and_go_straight_to_a_fit()
    {
        Imputations imputed = Sem.Impute(
            Data,
            new()
            {
                Count = 4,
                Seed = 1,
                Method = "norm",
                Group = "group",
            }
        );
        Assert.All(imputed.Completed, table => Assert.DoesNotContain(double.NaN, table["x1"].Values.ToArray()));
        Assert.Equal(
            Calls.Fit(
                Samples.TwoFactors,
                "'group': 'group'",
                [.. imputed.Completed.Select(table => table with { Name = "data" })]
            )["chisq"],
            Sem.Fit(Samples.TwoFactors, imputed, new() { Group = "group" }).Measures["chisq"]
        );
    }

    [Fact]
    public void Bad_input_is_refused_and_a_long_call_can_be_cancelled()
    {
        Calls.Refused("not in the data", () => Sem.Fit("y ~ x1", Data));
        Calls.Refused("given twice", () => Sem.Fit(
                "x2 ~ x1",
                Data,
                new()
                {
                    Seed = 1,
                    Other = new() { ["seed"] = 2 },
                }
            ));
        using var soon = new CancellationTokenSource(50);
        Assert.Throws<OperationCanceledException>(() =>
            Sem.Fit(Samples.TwoFactors, Data, new() { BootstrapDraws = 9_000_000 }, soon.Token)
        );
    }
}
