namespace NativeSem.Tests;

public sealed class PoolingTests
{
    private const string Labelled = "f =~ x1 + a*x2 + b*x3; g =~ x4 + x5 + x6; ratio := a / b";
    private const string Population = "f =~ 0.7*x1 + 0.6*x2 + 0.8*x3 + 0.7*x4";

    private static readonly Table Items = Samples.Survey(600, misfit: 0.45).Only("x1", "x2", "x3", "x4", "x5", "x6");

    [Theory]
    [InlineData("estimates")]
    [InlineData("moments")]
    public void Many_imputations_of_normal_data_agree_with_two_stage(string pool)
    {
        Fitted stages = Calls.Fit(Labelled, "'missing': 'two.stage'", Items);
        Fitted pooled = Calls.Fit(
            Labelled,
            $"'meanstructure': true, 'pool': '{pool}'",
            Imputed(Items, "'m': 400, 'method': 'joint'")
        );
        foreach ((int i, double se) in stages.Column("se").Index().Where(row => row.Item > 0))
        {
            Assert.InRange((pooled.Column("est")[i] - stages.Column("est")[i]) / se, -0.2, 0.2);
            Assert.InRange(pooled.Column("se")[i] / se, 0.9, 1.1);
        }

        Assert.Equal(stages["rmsea.corrected"], pooled["rmsea.corrected"], 0.003);
        Assert.Equal(stages["cfi.corrected"], pooled["cfi.corrected"], 0.002);
    }

    [Theory]
    [InlineData("", "'impute': {'m': 10}")]
    [InlineData("'categories': 3,", "'impute': {'m': 10, 'ordered': true, 'iterations': 20}, 'ordered': true")]
    [InlineData(
        "'categories': 3,",
        "'impute': {'m': 10, 'ordered': true, 'iterations': 20}, 'ordered': true, 'pool': 'moments'"
    )]
    public void Pooled_intervals_cover_at_the_nominal_rate_under_MAR(string cut, string analysis)
    {
        Table study = Calls.Run(
            "study",
            $$"""
            'replications': 300, 'seed': 1, 'conditions': { {{cut}}
              'population': '{{Population}}', 'standardized': true, 'n': 400, 'model': 'f =~ x1 + x2 + x3 + x4',
              'ampute': {'variables': ['x1', 'x2'], 'rate': 0.3,
                  'mechanism': 'linear', 'on': ['x3', 'x4']}, 'measures': [],
              'truth': {'f=~x1': 0.7, 'f=~x2': 0.6, 'f=~x3': 0.8, 'f=~x4': 0.7},
                  'analyses': {'mi': {'std.lv': true, {{analysis}} } } }
            """
        )["study"];
        Table summary = Calls.Run("study.summary", "", study)["summary"];
        Assert.InRange(summary["coverage"].Values[..4].ToArray().Average(), 0.93, 0.97);
        Assert.All(summary["bias"].Values[..4].ToArray(), bias => Assert.InRange(bias, -0.015, 0.015));
    }

    [Fact]
    public void Defined_and_standardised_parameters_follow_Rubins_rules()
    {
        Table[] imputed = Imputed(Items, "'m': 5");
        Table[] each =
        [
            .. imputed.Select(one =>
                Calls.Fit(Labelled, "'missing': 'listwise'", one).Ask("standardized")["standardized"]
            ),
        ];
        Table pooled = Calls.Fit(Labelled, "", imputed).Ask("standardized")["standardized"];
        foreach (int row in (int[])[1, pooled.Rows - 1])
        {
            double mean = each.Average(one => one["est.std"][row]),
                within = each.Average(one => Math.Pow(one["se"][row], 2));
            double between = 1.2 * each.Sum(one => Math.Pow(one["est.std"][row] - mean, 2)) / 4;
            Literal.Near(
                [mean, Math.Sqrt(within + between), 4 * Math.Pow(1 + (within / between), 2)],
                [pooled["est.std"][row], pooled["se"][row], pooled["df"][row]],
                1e-6
            );
        }
    }

    [Theory]
    [InlineData("D2")]
    [InlineData("D3")]
    [InlineData("D4")]
    public void Imputations_that_are_all_alike_give_the_complete_data_tests(string test)
    {
        Table data = Samples.Survey(missing: 0);
        Fitted single = Calls.Fit(Labelled, "'missing': 'listwise'", data),
            pooled = Calls.Fit(Labelled, $"'pool.test': '{test}'", data, data, data);
        Literal.Near(
            [single["chisq"], single["pvalue"], .. single.Column("se")],
            [pooled["chisq"], pooled["pvalue.F"], .. pooled.Column("se")],
            1e-7
        );
        Assert.Equal(
            single.Ask("wald", "'constraints': 'a == b'")["wald"].Number("pvalue"),
            pooled.Ask("wald", "'constraints': 'a == b'")["wald"].Number("pvalue"),
            1e-7
        );
        Assert.Contains("all alike", pooled.Warnings);
    }

    [Fact]
    public void A_negative_statistic_has_no_p_and_is_no_perfect_fit()
    {
        NativeSem.Inference.PooledTest test = NativeSem.Inference.Pooling.D3(mean: 4, atPooled: -1, k: 2, m: 5);
        Assert.True(test.F < 0 && double.IsNaN(test.PValue) && double.IsNaN(test.ChiSquare));
    }

    [Fact]
    public void Imputations_without_a_solution_are_named_and_left_out()
    {
        Table good = Samples.Survey(missing: 0);
        Table other = Samples.Survey(seed: 2, missing: 0);

        // No finite loadings make x1 and x2 unrelated while both are related to x3.
        Table flat = Samples.Uncorrelated(300),
            unsolvable = flat.With("x3", (x, row) => x + flat["x1"][row] + flat["x2"][row]);
        Fitted pooled = Calls.Fit("f =~ x1 + x2 + x3", "", good, unsolvable, other);
        Assert.Equal(2, pooled.Result["fit"].Number("imputations"));
        Assert.Matches(@"in 1 of 3 imputations \(2\)", pooled.Warnings);
    }

    [Fact]
    public void A_category_that_one_imputation_lacks_is_merged_in_all_and_named()
    {
        Table data = Samples.Survey(missing: 0).Ordinal(),
            rare = data.With("x2", (x, row) => row == 0 ? 4 : x);
        Fitted pooled = Calls.Fit(
            Samples.TwoFactors,
            "'ordered': true",
            rare,
            data.With("x2", (x, row) => row == 0 ? 3 : x)
        );
        Assert.Matches("'x2' has no rows in the category '4' in imputation 2", pooled.Warnings);
        Literal.Near(
            Calls
                .Fit(Samples.TwoFactors, "'ordered': true", data.With("x2", (x, row) => row == 0 ? 3 : x))
                .Column("est"),
            pooled.Column("est"),
            1e-9
        );
    }

    [Fact]
    public void An_imputation_that_is_incomplete_or_of_another_shape_is_refused_by_number()
    {
        Table complete = Samples.Survey(missing: 0);
        Calls.Refused("Imputation 2.*still holds missing", () => Calls.Fit(Labelled, "", complete, Samples.Survey()));
        Calls.Refused("Imputation 3.*rows", () =>
            Calls.Fit(Labelled, "", complete, complete, Samples.Survey(299, missing: 0))
        );
    }

    internal static Table[] Imputed(Table data, string options) =>
        [
            .. Calls
                .Run("impute", "'seed': 1, " + options, data)
                .All("imputed")
                .Select(filled =>
                    data with
                    {
                        Columns = [.. data.Columns.Select(column => filled.Find(column.Name) ?? column)],
                    }
                ),
        ];
}
