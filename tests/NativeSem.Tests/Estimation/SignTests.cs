namespace NativeSem.Tests;

/// <summary>A first item that hardly loads must not mirror draws, imputations or replications.</summary>
public sealed class SignTests
{
    private const string WeakFirst = "f =~ z2 + x1 + x2 + x3; x4 ~ f";
    private const string WeakLast = "f =~ x1 + x2 + x3 + z2; x4 ~ f";
    private const int Path = 4;

    private static readonly Table Data = Samples.Survey(200, missing: 0).With("z2", (_, row) => Math.Sin(7.0 * row));

    private static readonly Table[] Imputations =
    [
        .. Enumerable
            .Range(1, 12)
            .Select(m => Data.With("z2", (z, row) => row % 5 != 0 ? Math.Sin((double)m * row * row) : z)),
    ];

    [Theory]
    [InlineData("'std.lv': true, 'bootstrap': 100, 'seed': 1", false)]
    [InlineData("'std.lv': true, 'bootstrap': 100, 'seed': 1, 'group': 'group', 'group.equal': 'regressions'", false)]
    [InlineData("'std.lv': true", true)]
    public void The_order_of_the_items_changes_no_estimate_or_error(string options, bool imputed)
    {
        double[] Found(string model)
        {
            Fitted fit = Calls.Fit(model, options, imputed ? Imputations : [Data]);
            Table standard = fit.Ask("standardized")["standardized"];
            return
            [
                Math.Abs(fit.Column("est")[Path]),
                fit.Column("se")[Path],
                Math.Abs(standard["est.std"][Path]),
                standard["se"][Path],
            ];
        }

        Literal.Near(Found(WeakLast), Found(WeakFirst), 1e-3);
    }

    [Fact]
    public void A_weak_marker_is_warned_of_and_its_standardised_estimates_are_still_pooled_rightly()
    {
        Fitted weak = Calls.Fit(WeakFirst, "", Imputations);
        Assert.Contains("marker of 'f' is so weak", weak.Warnings);
        Assert.Equal(
            Calls.Fit(WeakLast, "", Imputations).Ask("standardized")["standardized"]["est.std"][Path],
            Math.Abs(weak.Ask("standardized")["standardized"]["est.std"][Path]),
            0.005
        );
    }

    [Fact]
    public void Higher_factors_are_turned_with_their_lower_ones()
    {
        Table data = Calls.Run(
            "simulate",
            "'n': 400, 'seed': 1, 'standardized': true, 'population': 'f =~ 0.01*w + 0.8*x1 + 0.8*x2; g =~ 0.8*x3 + 0.8*x4; h =~ 0.8*x5 + 0.8*x6; top =~ 0.6*f + 0.6*g + 0.6*h'"
        )[0] with
        {
            Name = "data",
        };
        double[] Errors(string first) =>
            Calls
                .Fit(
                    $"f =~ {first}; g =~ x3 + x4; h =~ x5 + x6; top =~ f + g + h",
                    "'std.lv': true, 'bootstrap': 60, 'seed': 1",
                    data
                )
                .Ask("standardized")["standardized"]["se"]
                .Values[7..10]
                .ToArray();
        Literal.Near(Errors("x1 + x2 + w"), Errors("w + x1 + x2"), 1e-3);
    }

    [Theory]
    [InlineData("")]
    [InlineData(", 'impute': {'m': 3}")]
    public void A_studys_replications_point_as_the_population_does(string analysis)
    {
        Table study = Calls.Run(
            "study",
            $$"""
            'replications': 40, 'seed': 1, 'conditions': {
              'population': 'f =~ 0.02*x1 + 0.7*x2 + 0.7*x3 + 0.7*x4', 'standardized': true, 'n': 200,
              'model': 'f =~ x1 + x2 + x3 + x4', 'ampute': {'variables': 'x1', 'rate': 0.3}, 'measures': [],
              'analyses': {'one': {'std.lv': true {{analysis}} } } }
            """
        )["study"];
        Assert.All(Calls.Run("study.summary", "", study)["summary"]["bias"].Values[..4].ToArray(), bias =>
            Assert.InRange(bias, -0.05, 0.05)
        );
    }
}
