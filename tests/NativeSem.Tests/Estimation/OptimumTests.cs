namespace NativeSem.Tests;

public sealed class OptimumTests
{
    private const string OneFactor = "f =~ x1 + x2 + x3 + x4 + x5 + x6";

    [Theory]
    [InlineData("")]
    [InlineData("'missing': 'two.stage', 'estimator': 'GLS'")]
    public void One_factor_for_two_clusters_ends_at_the_better_cluster(string options)
    {
        foreach (int seed in Enumerable.Range(1, 12))
        {
            Table data = Clusters(seed);
            double best = Enumerable
                .Range(0, 2)
                .Min(cluster =>
                    Calls.Fit(
                        "f =~ "
                            + string.Join(
                                " + ",
                                Enumerable
                                    .Range(0, 6)
                                    .Select(j => $"start({(j / 3 == cluster ? "0.9" : "0.05")})*x{j + 1}")
                            ),
                        "'std.lv': true, 'iter.max': 49," + options,
                        data
                    )["chisq"]
                );
            Assert.InRange(Calls.Fit(OneFactor, options, data)["chisq"], 0, best + 1e-4);
        }
    }

    [Fact]
    public void Other_optima_are_noted_and_random_starts_are_the_same_in_every_run()
    {
        Fitted fit = Calls.Fit(OneFactor, "'rstarts': 40", Clusters(1));
        Assert.Contains("optima, and these estimates are the best", string.Concat(fit.Result["notes"].Texts()));
        Assert.Equal(fit.Column("est"), Calls.Fit(OneFactor, "'rstarts': 40", Clusters(1)).Column("est"));
    }

    [Theory]
    [InlineData(0.001)]
    [InlineData(0.2)]
    [InlineData(300)]
    public void A_factor_that_a_constraint_standardises_is_found_in_any_units(double scale)
    {
        Table data = Enumerable
            .Range(1, 6)
            .Aggregate(Samples.Survey(), (scaled, j) => scaled.With($"x{j}", (x, _) => scale * x));
        Fitted fit = Calls.Fit(
            "f =~ NA*x1 + x2 + x3; g =~ NA*x4 + x5 + x6; f ~~ 1*f; g ~ b*f; g ~~ e*g; e == 1 - b^2",
            "",
            data
        );
        Assert.Equal(Calls.Fit(Samples.TwoFactors, "", data)["chisq"], fit["chisq"], 1e-5);
    }

    [Fact]
    public void A_ridge_is_not_called_converged()
    {
        // No real loadings give a negative product of the three covariances.
        Table data = Samples.Survey(missing: 0);
        data = data.With("x2", (_, row) => data["z1"][row] + data["z2"][row])
            .With("x3", (_, row) => data["z1"][row] - (1.6 * data["z2"][row]));
        Fitted fit = Calls.Fit("f =~ x1 + x2 + x3", "'std.lv': true", data);
        Assert.Equal(0, fit.Result["fit"].Number("converged"));
        Assert.Contains("along a ridge, so more iterations cannot help", fit.Warnings);
    }

    // Two sets of three items, with unlike loadings and little in common.
    private static Table Clusters(int seed)
    {
        (Table first, Table second) = (
            Samples.Correlated(200, 3, 0.1, seed),
            Samples.Correlated(200, 6, 0.1, 100 + seed)
        );
        return first with { Columns = [.. first.Columns, .. second.Columns.Skip(3)] };
    }
}
