using NativeSem.Analysis;

namespace NativeSem.Tests;

/// <summary>Analyses that must agree with one another, on seeded random data.</summary>
public sealed class EquivalenceTests
{
    private static readonly string[] Indices = ["df", "chisq", "cfi", "srmr", "rmsea.corrected", "cfi.corrected"];

    public static TheoryData<int> Seeds { get; } = [.. Enumerable.Range(1, 6)];

    [Theory]
    [MemberData(nameof(Seeds))]
    public void On_complete_data_two_stage_equals_ML(int seed)
    {
        Table data = Samples.Survey(seed: seed, missing: 0);
        Fitted ml = Calls.Fit(Samples.TwoFactors, "'information': 'expected'", data),
            stages = Calls.Fit(Samples.TwoFactors, "'missing': 'two.stage'", data);
        Literal.Near(ml.Column("est"), stages.Column("est"), 1e-6);
        Literal.Near(
            [.. Indices.Select(name => ml[name]), ml["chisq"]],
            [.. Indices.Select(name => stages[name]), stages["chisq.scaled"]],
            1e-6
        );
    }

    [Theory]
    [MemberData(nameof(Seeds))]
    public void On_complete_data_composites_equal_ML_on_the_summed_columns(int seed)
    {
        const string Model = "b ~ a; x6 ~ b";
        Table data = Samples.Survey(seed: seed, missing: 0),
            sums = data.With("x1", (x, row) => x + data["x2"][row] + data["x3"][row])
                .With("x4", (x, row) => (0.5 * x) - data["x5"][row]);
        Fitted composed = Calls.Fit(Model, "'composites': {'a': ['x1', 'x2', 'x3'], 'b': {'x4': 0.5, 'x5': -1}}", data);
        Fitted summed = Calls.Fit(Model.Replace("a", "x1").Replace("b", "x4"), "'fixed.x': false", sums);
        Literal.Near(
            [.. summed.Column("est"), .. Indices.Select(name => summed[name])],
            [.. composed.Column("est"), .. Indices.Select(name => composed[name])],
            1e-6
        );
    }

    [Theory]
    [InlineData("'missing': 'two.stage'")]
    [InlineData("'missing': 'robust.two.stage', 'estimator': 'ULS', 'aux': 'z1'")]
    [InlineData("'estimator': 'FIGLS'")]
    public void One_item_composites_change_nothing(string options) =>
        Same(
            Calls.Fit(Samples.TwoFactors, options, Samples.Survey()),
            Calls.Fit(
                Samples.TwoFactors.Replace("x2", "c"),
                options + ", 'composites': {'c': 'x2', 'x4': ['x4']}",
                Samples.Survey()
            ),
            1e-9
        );

    [Theory]
    [InlineData("")]
    [InlineData("'missing': 'two.stage'")]
    [InlineData("'estimator': 'FIGLS'")]
    public void Auxiliaries_leave_the_degrees_of_freedom_and_the_rows_shown_unchanged(string options)
    {
        Table data = Samples
            .Survey()
            .With("z2", (z, row) => row % 7 == 0 ? double.NaN
                : z > 0 ? 1
                : 0);
        Fitted plain = Calls.Fit(Samples.TwoFactors, options, data),
            helped = Calls.Fit(Samples.TwoFactors, "'aux': ['z1', 'z2'], " + options, data);
        Assert.Equal(
            [plain["df"], plain["baseline.df"], plain.Column("est").Length],
            [helped["df"], helped["baseline.df"], helped.Column("est").Length]
        );
        Assert.True(helped["rmsea.corrected"] >= 0);
        Assert.Empty(helped.Warnings);
    }

    [Theory]
    [InlineData("'estimator': 'MLR'")]
    [InlineData("'missing': 'two.stage', 'aux': 'z2'")]
    [InlineData("'estimator': 'FIGLS'")]
    [InlineData("'missing': 'listwise', 'group': 'group'")]
    public void Units_and_origins_change_no_measure_of_fit(string options)
    {
        const string Model = Samples.TwoFactors + "; g ~ f + z1; f ~ z1";
        Table data = Samples.Survey(),
            wild = data.With("z1", (z, _) => z + 1e9)
                .With("x1", (x, _) => x * 1e-5)
                .With("x2", (x, _) => x * 1e7)
                .With("x4", (x, _) => x - 1e9)
                .With("z2", (z, _) => (z * 1e8) + 1e12);
        (Fitted plain, Fitted moved) = (Calls.Fit(Model, options, data), Calls.Fit(Model, options, wild));
        Literal.Near([.. Indices.Select(name => plain[name])], [.. Indices.Select(name => moved[name])], 1e-5);
        Literal.Near(plain.Column("z")[..9], moved.Column("z")[..9], 1e-5);
        Assert.Empty(moved.Warnings);
    }

    [Fact]
    public void A_growth_model_bears_a_mean_of_a_billion()
    {
        const string Model = "i =~ 1*x1 + 1*x2 + 1*x3 + 1*x4; s =~ 0*x1 + 1*x2 + 2*x3 + 3*x4";
        Table data = Samples.Survey(),
            moved = Enumerable.Range(1, 4).Aggregate(data, (all, j) => all.With($"x{j}", (x, _) => x + 1e9));
        Literal.Near(
            Calls.Fit(Model, "'type': 'growth'", data).Column("se"),
            Calls.Fit(Model, "'type': 'growth'", moved).Column("se"),
            1e-5
        );
    }

    [Theory]
    [InlineData("'se': 'bootstrap', 'bootstrap': 40, 'seed': 3", 300)]
    [InlineData("'estimator': 'MLR'", 70000)]
    public void Threads_do_not_change_a_bit(string options, int rows) =>
        Same(
            Calls.Fit(Samples.TwoFactors, "'threads': 1, " + options, Samples.Survey(rows)),
            Calls.Fit(Samples.TwoFactors, "'threads': 3, " + options, Samples.Survey(rows)),
            0
        );

    // With 34 variables the information is large enough to be reused, which a quiet call never does.
    [Theory]
    [InlineData("'estimator': 'MLR'")]
    [InlineData("'missing': 'robust.two.stage'")]
    public void Reusing_memory_does_not_change_a_bit(string options)
    {
        string model = "f =~ " + string.Join(" + ", Enumerable.Range(1, 34).Select(j => $"x{j}"));
        Table data = Samples.Correlated(800, 34, 0.1);
        Findings fresh = Problems.Of(model, options, data).Findings();
        Fitted reusing = Calls.Fit(model, "'threads': 2, " + options, data);
        Assert.InRange(reusing["rmsea.corrected"], 0, 0.02);
        Assert.Equal(fresh.Measures.Values, fresh.Measures.Keys.Select(name => reusing[name]));
        Assert.Equal(fresh.Estimates.Select(estimate => estimate.Se), reusing.Column("se"));
    }

    [Theory]
    [InlineData("")]
    [InlineData("'missing': 'two.stage', 'aux': 'z1'")]
    public void Bootstrap_errors_estimate_the_usual_ones_for_normal_data(string options)
    {
        Table data = Samples.Survey(1500, misfit: 0);
        double[] usual = Calls.Fit(Samples.TwoFactors, options, data).Column("se");
        double[] drawn = Calls.Fit(Samples.TwoFactors, "'bootstrap': 400, 'seed': 1, " + options, data).Column("se");
        Assert.InRange(
            usual.Zip(drawn).Where(pair => pair.First > 0).Average(pair => pair.Second / pair.First),
            0.95,
            1.05
        );
    }

    private static void Same(Fitted expected, Fitted actual, double tolerance) =>
        Literal.Near(
            [.. expected.Column("est"), .. expected.Column("se"), .. expected.Result["measures"]["value"].Values.Span],
            [.. actual.Column("est"), .. actual.Column("se"), .. actual.Result["measures"]["value"].Values.Span],
            tolerance
        );
}
