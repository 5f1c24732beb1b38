namespace NativeSem.Tests;

public sealed class ScoreTests
{
    private const string Scalar = "'group': 'group', 'group.equal': ['loadings', 'intercepts'],";

    // The groups of Samples.Survey share one population, so each equality is true.
    [Theory]
    [InlineData("'aux': ['z1']", 0)]
    [InlineData("'missing': 'two.stage', 'aux': ['z1']", 0)]
    [InlineData("'estimator': 'MLR'", 0)]
    [InlineData("", 10)]
    [InlineData("'pool': 'moments'", 10)]
    public void TrueEqualitiesAreRejectedAtTheNominalRateUnderMar(string options, int imputations)
    {
        double[] p =
        [
            .. Enumerable
                .Range(1, 100)
                .SelectMany(seed =>
                    Calls
                        .Fit(
                            Samples.TwoFactors,
                            Scalar + "'threads': 1," + options,
                            Data(Samples.Survey(600, seed, misfit: 0), imputations, seed)
                        )
                        .Ask("score")["score"]["pvalue"]
                        .Values.ToArray()
                ),
        ];
        Assert.InRange(p.Count(one => one < 0.05) / (double)p.Length, 0.03, 0.075);
    }

    [Theory]
    [InlineData("", 0)]
    [InlineData("'missing': 'two.stage'", 0)]
    [InlineData("", 20)]
    [InlineData("'pool': 'moments'", 20)]
    public void TheLargestTestFindsTheShiftedInterceptAndItsSize(string options, int imputations)
    {
        Table data = Samples.Survey(1500, misfit: 0).With("x5", (value, row) => row % 3 == 0 ? value + 0.4 : value);
        Table[] tables = Data(data, imputations, 1);
        Table score = Calls.Fit(Samples.TwoFactors, Scalar + options, tables).Ask("score")["score"];
        int worst = Enumerable.Range(0, score.Rows).MaxBy(row => score["chisq"][row]);
        Assert.Equal(("x5 ~ 1 [1]", "x5 ~ 1 [2]"), (score["lhs"].Text(worst), score["rhs"].Text(worst)));

        Table freed = Calls.Fit(Samples.TwoFactors + "; x5 ~ c(a, b)*1; d := a - b", Scalar + options, tables).Result[
            "estimates"
        ];
        Assert.Equal(1, score["difference"][worst] / freed["est"][freed.Rows - 1], 0.1);
        Assert.Equal(1, Math.Sqrt(score["chisq"][worst]) / freed["z"][freed.Rows - 1], 0.1);
    }

    [Fact]
    public void UnitsAndOriginsChangeNoTestAndNoStep()
    {
        Table data = Samples.Survey(),
            moved = data.With("x2", (value, _) => 2000 + (1000 * value)).With("x4", (value, _) => value / 1000);
        double[] Scores(Table rows) =>
            Calls.Fit(Samples.TwoFactors, Scalar, rows).Ask("score")["score"]["chisq"].Values.ToArray();
        double[] Steps(Table rows) => Invariance(Samples.TwoFactors, "", rows)["invariance"]["chisq"].Values.ToArray();
        Assert.All(Scores(data).Zip(Scores(moved)).Concat(Steps(data).Zip(Steps(moved))), pair =>
            Assert.Equal(pair.First, pair.Second, 1e-4)
        );
    }

    [Fact]
    public void AnEqualityThatIdentifiesTheModelOrFollowsFromOthersHasNoTest()
    {
        TableSet found = Calls
            .Fit(
                "f =~ NA*x1 + l*x1 + a*x2 + b*x3; g =~ x4 + c*x5 + d*x6; l + a + b == 3; c - d == 0; 2*c == 2*d",
                "",
                Samples.Survey()
            )
            .Ask("score");
        Assert.All(found["score"]["pvalue"].Values.ToArray(), p => Assert.True(double.IsNaN(p)));
        Assert.Contains("would not be identified", found["warnings"].Texts()[0]);
    }

    [Fact]
    public void AFactorOfFactorsStaysIdentifiedWhenInterceptsAreEqual()
    {
        const string Three = "f =~ x1 + x2 + x3; g =~ x4 + x5 + x6; h =~ x7 + x8 + x9";
        Table nine = Samples.Correlated(400, 9, 0.1),
            data =
                nine with
                {
                    Columns =
                    [
                        .. nine.Columns,
                        Column.OfWholes("group", Enumerable.Range(0, 400).Select(row => row % 2)),
                    ],
                };
        Table table = Invariance(Three + "; top =~ f + g + h", "", data)["invariance"];
        Assert.Equal([8, 6, 9], table["df.diff"].Values[1..].ToArray());
        Assert.All(table["pvalue"].Values[1..].ToArray(), p => Assert.InRange(p, 0, 1));
    }

    [Theory]
    [InlineData("'group.equal': 'loadings'", "sets group.equal")]
    [InlineData("'group.partial': 'f =~ x1'", "std.lv")]
    [InlineData("'group.partial': 'f =~ x9'", "not a parameter")]
    [InlineData("'grup': 1", "unknown")]
    public void ASequenceThatWouldMisleadIsRefused(string options, string message) =>
        Calls.Refused(message, () => Invariance(Samples.TwoFactors, options, Samples.Survey()));

    [Fact]
    public void PooledReliabilitiesAreNearThoseOfTheCompleteData()
    {
        foreach (string options in (string[])["", "'ordered': true"])
        {
            Table Drawn(double missing) =>
                options.Length == 0
                    ? Samples.Survey(4000, missing: missing)
                    : Samples.Survey(4000, missing: missing).Ordinal();
            Table whole = Calls.Fit(Samples.TwoFactors, options, Drawn(0)).Ask("reliability")["reliability"];
            Table[] imputed =
            [
                .. Calls
                    .Run(
                        "impute",
                        "'m': 10, 'seed': 1," + options,
                        Drawn(0.25).Only("x1", "x2", "x3", "x4", "x5", "x6")
                    )
                    .WithCompletedData()
                    .All("data"),
            ];
            foreach (string pool in (string[])["estimates", "moments"])
            {
                Table pooled = Calls
                    .Fit(Samples.TwoFactors, $"'pool': '{pool}'," + options, imputed)
                    .Ask("reliability")["reliability"];
                Assert.All((string[])["alpha", "omega", "ave"], name =>
                    Assert.Equal(whole[name][1], pooled[name][1], 0.015)
                );
            }
        }
    }

    private static TableSet Invariance(string model, string options, Table data) =>
        Calls.Run("invariance", $"'model': {Calls.Quoted(model)}, 'group': 'group'," + options, data);

    private static Table[] Data(Table data, int imputations, int seed) =>
        imputations == 0
            ? [data]
            :
            [
                .. Calls
                    .Run("impute", $"'m': {imputations}, 'seed': {seed}, 'group': 'group', 'threads': 1", data)
                    .WithCompletedData()
                    .All("data"),
            ];
}
