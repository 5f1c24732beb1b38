namespace NativeSem.Tests;

/// <summary>Clusters, strata and sampling weights.</summary>
public sealed class DesignTests
{
    private const string Model = "y1 ~ 1; y2 ~ 1; y3 ~ 1; f =~ y1 + y2 + y3 + y4";
    private const string Plain = "f =~ y1 + y2 + y3 + y4";
    private const string Design =
        "'cluster': 'school', 'strata': 'region', 'sampling.weights': 'weight', 'threads': 1, ";
    private const string Ordinal = "'ordered': ['y1', 'y2', 'y3'], 'missing': 'pairwise', ";

    public static TheoryData<string> Routes =>
        [
            "'estimator': 'MLR'",
            "'missing': 'robust.two.stage', 'aux': 'z'",
            "'estimator': 'MLMV', 'missing': 'listwise'",
            Ordinal,
        ];

    [Theory]
    [InlineData("")]
    [InlineData("'missing': 'two.stage', 'aux': 'z'")]
    [InlineData("'estimator': 'FIGLS'")]
    public void Intervals_cover_under_MAR_with_informative_weights(string route) =>
        Assert.InRange(
            Pupils.Coverage(
                400,
                seed => Calls.Fit(Model, Design + "'test': 'none', " + route, Pupils.Of(200, seed, informative: true)),
                (0, 0),
                (1, 0),
                (2, 0),
                (4, 1),
                (5, 1),
                (6, 1)
            ),
            0.93,
            0.97
        );

    [Fact]
    public void Ordinal_intervals_cover_with_informative_weights() =>
        Assert.InRange(
            Pupils.Coverage(
                300,
                seed =>
                    Calls.Fit(
                        "f =~ y1 + y2 + y3; y1 | t1; y4 ~ 1; f ~~ y4",
                        Design + Ordinal + "'test': 'none'",
                        Cut(Pupils.Of(200, seed, informative: true, missing: 0), 0)
                    ),
                (1, 1),
                (2, 1),
                (3, 0),
                (4, 0)
            ),
            0.93,
            0.97
        );

    [Theory]
    [MemberData(nameof(Routes))]
    public void Equal_weights_and_clusters_of_one_row_change_only_the_small_sample_factor(string route)
    {
        Table data = Cut(Pupils.Of(80, 1));
        (Fitted plain, Fitted weighted, Fitted clustered) = (
            Calls.Fit(Plain, route, data),
            Calls.Fit(Plain, "'sampling.weights': 'weight', " + route, data),
            Calls.Fit(Plain, "'cluster': 'id', " + route, data)
        );
        double factor = Math.Sqrt(plain["ntotal"] / (plain["ntotal"] - 1));
        Assert.Equal(plain["chisq.scaled"], weighted["chisq.scaled"], 1e-5);
        Same(plain.Column("se"), weighted.Column("se"));
        Same([.. plain.Column("se").Select(se => se * factor)], clustered.Column("se"));
    }

    [Theory]
    [MemberData(nameof(Routes))]
    public void Whole_weights_equal_copies_of_the_rows_in_their_clusters(string route)
    {
        Table data = Cut(Pupils.Of(80, 2)).With("weight", (_, row) => 1 + (row % 3));
        Table copies = data.Rows([
            .. Enumerable.Range(0, data.Rows).SelectMany(row => Enumerable.Repeat(row, 1 + (row % 3))),
        ]);
        string model = route == Ordinal ? Plain + "; f ~ z" : Plain;
        (Fitted weighted, Fitted copied) = (
            Calls.Fit(model, Design + route, data),
            Calls.Fit(model, Design + route, copies.With("weight", (_, _) => 7))
        );
        Same(copied.Column("est")[..4], weighted.Column("est")[..4]);

        // Ordinal errors count one row less than there are.
        double Factor(Fitted fit) => route == Ordinal ? Math.Sqrt(1 - (1 / fit["ntotal"])) : 1;
        Same(
            [.. copied.Column("se")[..4].Select(se => se * Factor(copied))],
            [.. weighted.Column("se")[..4].Select(se => se * Factor(weighted))]
        );
    }

    [Theory]
    [MemberData(nameof(Routes))]
    public void Two_copies_of_a_sample_as_groups_in_the_same_clusters_say_no_more_than_one(string route)
    {
        Table data = Cut(Pupils.Of(80, 3, informative: true));
        Table twice = data.Rows([.. Enumerable.Range(0, 2 * data.Rows).Select(row => row % data.Rows)])
            .With("sex", (_, row) => row / data.Rows);
        const string Equal = "f =~ y1 + c(a, a)*y2 + c(b, b)*y3 + c(c, c)*y4";
        (Fitted one, Fitted both) = (
            Calls.Fit(Plain, Design + route, data),
            Calls.Fit(Equal, Design + "'group': 'sex', " + route, twice)
        );
        Same(one.Column("se")[..4], both.Column("se")[..4]);

        // T doubles, and so does its expectation.
        double Trace(Fitted fit) => fit["chisq.scaling.factor"] * fit["df"];
        double shifted =
            route == Ordinal || route.Contains("MLMV", StringComparison.Ordinal)
                ? Math.Sqrt(both["df"] / one["df"])
                : 1;
        Assert.Equal(2 * Trace(one) * shifted, Trace(both), 1e-4);
        if (one.Result["measures"].Text("rmsea.corrected") is not null)
        {
            int version = route.Contains("MLR", StringComparison.Ordinal) ? 3 : 2;
            Assert.Equal(
                2 * one.Ask("corrections")["corrections"]["k"][version],
                both.Ask("corrections")["corrections"]["k"][version],
                1e-4
            );
        }
    }

    [Fact]
    public void The_order_of_rows_the_size_of_weights_and_labels_that_repeat_across_strata_change_nothing()
    {
        Table data = Pupils.Of(80, 4, informative: true);
        Table other = data.Rows([.. Enumerable.Range(0, data.Rows + 3).Reverse().Select(row => row % data.Rows)])
            .With("weight", (weight, row) => row < 3 ? 0 : 1e9 * weight)
            .With("school", (school, _) => Math.Floor(school / 5));
        (Fitted plain, Fitted changed) = (Calls.Fit(Plain, Design, data), Calls.Fit(Plain, Design, other));
        Same(plain.Column("se"), changed.Column("se"));
        Assert.Equal(plain["chisq.scaled"], changed["chisq.scaled"], 1e-6);
        Assert.Equal(3, changed.Result["design"].Number("rows.zero.weight"));
        Assert.Matches(
            "(?s)clusters.*strata.* 5.*Effective",
            string.Join('\n', changed.Ask("summary")["summary"].Texts())
        );
        Assert.Contains("mi.scaled", changed.Ask("modindices")["modindices"].Columns.Select(column => column.Name));
    }

    [Theory]
    [InlineData("weight", double.NaN, "missing in row 1")]
    [InlineData("weight", -1, "negative in row 1")]
    [InlineData("weight", double.PositiveInfinity, "infinite in row 1")]
    [InlineData("school", double.NaN, "Row 1 has no cluster")]
    [InlineData("region", 77, "'77' has only one cluster")]
    public void A_faulty_design_is_refused(string column, double value, string message) =>
        Calls.Refused(message, () =>
            Calls.Fit(Plain, Design, Pupils.Of(40, 1).With(column, (old, row) => row == 0 ? value : old))
        );

    [Fact]
    public void Few_clusters_bring_a_warning() =>
        Assert.Contains(
            "only 11 clusters",
            Calls.Fit(Plain, "'cluster': 'school'", Pupils.Of(11, 1)).Warnings,
            StringComparison.Ordinal
        );

    private static Table Cut(Table data, int least = -1) =>
        data.Only("y1", "y2", "y3")
            .Columns.Aggregate(data, (all, item) =>
                all.With(item.Name, (value, _) => Math.Clamp(Math.Ceiling(value), least, 1))
            );

    private static void Same(double[] expected, double[] actual) =>
        Assert.All(expected.Zip(actual), pair => Assert.Equal(pair.First, pair.Second, 1e-5));
}
