using NativeSem.Numerics;
using static NativeSem.Tests.Imputation.Scenario;

namespace NativeSem.Tests.Imputation;

public sealed class ImputeOperationTests
{
    private const int Rows = 200;

    private readonly double[][] values = Incomplete(new RandomStream(1), Rows, 4);

    private Table Numbers => TableOf(values);

    private Table Mixed =>
        new(
            "data",
            [
                Column.OfNumbers("age", values[0]),
                Column.OfNumbers("score", values[1]),
                Column.OfNumbers("count", Cut(values[2], -1, 0, 1)) with
                {
                    Kind = ColumnKind.Whole,
                },
                new("item", Cut(values[3], -0.5, 0.5), ColumnKind.Ordered, ["low", "mid", "high", "unused"]),
                Column.OfTexts(
                    "sex",
                    Enumerable
                        .Range(0, Rows)
                        .Select(row =>
                            row % 7 == 0 ? null
                            : row % 2 == 0 ? "f"
                            : "m"
                        )
                ),
                Column.OfTexts("site", Enumerable.Range(0, Rows).Select(row => $"s{row % 3}")),
                Column.OfTexts("id", Enumerable.Range(0, Rows).Select(row => $"person {row}")),
                Column.OfNumbers("wave", Vectors.Filled(Rows, 1)),
            ]
        );

    [Fact]
    public void Methods_follow_the_columns_and_unusable_ones_are_named()
    {
        TableSet result = Run(Mixed);
        Table methods = result["methods"];
        Assert.Equal(
            ["score norm", "count pmm", "item probit", "sex probit"],
            methods.Texts().Select(name => $"{name} {methods.Text(name)}")
        );
        Assert.Contains("Complete predictors: 'age' and 'site'.", result["summary"].Texts());
        Assert.Contains("Not used: 'id' is text and 'wave' is constant.", result["summary"].Texts());
        Assert.Contains("Nobody chose the level 'unused' of 'item'", Assert.Single(result["warnings"].Texts()));
    }

    [Theory]
    [InlineData("'auto'")]
    [InlineData("'PMM'")]
    [InlineData("'norm'")]
    [InlineData("'joint'")]
    [InlineData("{'count': 'probit', 'item': 'pmm', 'score': ['matching']}")]
    public void Observed_values_and_categories_are_kept(string method)
    {
        IReadOnlyList<Table> imputed = Run(Mixed, $"'method': {method}").All("imputed");
        Assert.Equal(3, imputed.Count);
        foreach (Column after in imputed.SelectMany(table => table.Columns))
        {
            Column before = Mixed[after.Name];
            Assert.Equal(before.Levels, after.Levels);
            Assert.All(before.Values.ToArray().Zip(after.Values.ToArray()), cell =>
                Assert.True(double.IsNaN(cell.First) ? double.IsFinite(cell.Second) : cell.First == cell.Second)
            );
            Assert.True(
                after.Kind == before.Kind || (before.Kind, after.Kind) is (ColumnKind.Whole, ColumnKind.Number)
            );
            Assert.True(
                after.Kind == ColumnKind.Number || !after.Values.ToArray().Except(before.Values.ToArray()).Any()
            );
        }
    }

    [Theory]
    [InlineData("auto")]
    [InlineData("joint")]
    public void A_seed_gives_the_same_draws_on_any_threads(string method)
    {
        Table data = method == "joint" ? Numbers : Mixed;
        double[] Draws(string options) =>
            [
                .. Engine
                    .Run("impute", $"{{'method': '{method}', {options}}}".Replace('\'', '"'), [data])
                    .All("imputed")
                    .Take(3)
                    .SelectMany(table => table.Columns)
                    .SelectMany(column => column.Values.ToArray()),
            ];
        double[] draws = Draws("'seed': 5, 'm': 3, 'threads': 1");
        Assert.Equal(draws, Draws("'seed': 5, 'm': 6, 'threads': 4"));
        Assert.NotEqual(draws, Draws("'seed': 6, 'm': 3"));
    }

    [Theory]
    [InlineData("norm")]
    [InlineData("joint")]
    [InlineData("pmm")]
    public void Imputations_change_only_by_the_units(string method)
    {
        string options = $"'method': '{method}', 'iterations': 3";
        double[][] wild =
        [
            [.. values[0].Select(x => x * 1e-9)],
            [.. values[1].Select(x => x + 1e9)],
            .. values[2..],
        ];
        values[1] = [.. wild[1].Select(x => x - 1e9)];
        Column plain = Run(Numbers, options)["imputed"]["v1"],
            shifted = Run(TableOf(wild), options)["imputed"]["v1"];
        Assert.All(Enumerable.Range(0, Rows), row => Assert.Equal(plain[row], shifted[row] - 1e9, 1e-5));
    }

    [Theory]
    [InlineData("norm")]
    [InlineData("joint")]
    [InlineData("pmm")]
    public void Wholly_empty_rows_are_drawn_from_the_margin(string method)
    {
        double[][] full = Normal(new RandomStream(2), 2000, 2, 0.6);
        Array.ForEach(full, column => Array.Fill(column, double.NaN, 0, 1000));
        Table imputed = Run(TableOf(full), $"'method': '{method}'")["imputed"];
        Assert.Equal(
            0.6,
            Covariance(imputed["v0"].Values[..1000].ToArray(), imputed["v1"].Values[..1000].ToArray()),
            0.15
        );
    }

    [Fact]
    public void Groups_keep_their_own_slopes()
    {
        var random = new RandomStream(3);
        double[] x = random.Normals(1000),
            group = [.. x.Select((_, row) => row % 2 == 0 ? 1.0 : -1)];
        double[] y =
        [
            .. x.Select((value, row) => row < 500 ? double.NaN : (group[row] * value) + (0.1 * random.Normal())),
        ];
        Column imputed = Run(TableOf(x, y, group), "'group': 'v2'")["imputed"]["v1"];
        Assert.All(Enumerable.Range(0, 500), row => Assert.Equal(group[row] * x[row], imputed[row], 0.5));
    }

    [Fact]
    public void Only_the_variables_and_auxiliaries_take_part()
    {
        values[0] = [.. values[1].Select((y, row) => double.IsNaN(y) ? 7 : y + (0.01 * values[0][row]))];
        double Mean(string options) => Run(Numbers, options)["imputed"]["v1"].Values.ToArray().Average();
        Assert.InRange(Mean("'variables': 'v1'"), -0.5, 0.5);
        Assert.InRange(Mean("'variables': 'v1', 'aux': 'v0'"), 2, 3);
        Assert.Equal(["v1", "v2"], Run(Numbers, "'variables': 'v1', 'aux': 'v2'")["methods"].Texts());
    }

    [Fact]
    public void Declared_codes_are_imputed_and_others_are_warned_of()
    {
        double[] expected = Run(Numbers)["imputed"]["v1"].Values.ToArray();
        values[1] = [.. values[1].Select(value => double.IsNaN(value) ? -99 : value)];
        Assert.Equal(expected, Run(Numbers, "'na_values': -99")["imputed"]["v1"].Values.ToArray());
        AssertWarns(Numbers, "", "looks like a missing-value code");
    }

    [Fact]
    public void A_collinear_complete_predictor_changes_nothing()
    {
        TableSet result = Run(TableOf([.. values, [.. values[0].Select(x => 3 - (2 * x))]]));
        Assert.Equal(Run(Numbers)["imputed"]["v1"].Values.ToArray(), result["imputed"]["v1"].Values.ToArray());
        Assert.Contains("Not used: 'v4' is collinear with other predictors.", result["summary"].Texts());
    }

    [Theory]
    [InlineData("norm")]
    [InlineData("pmm")]
    [InlineData("joint")]
    public void A_total_beside_its_incomplete_items_is_refused(string method) =>
        AssertRefused(
            TableOf([.. values, [.. values[1].Zip(values[2], (a, b) => a + b)]]),
            $"'method': '{method}'",
            "'v1', 'v2' and 'v4' are exactly collinear"
        );

    [Theory]
    [InlineData("")]
    [InlineData("'ordered': 'v1'")]
    public void Perfect_prediction_is_carried_into_the_imputations(string options)
    {
        double[] truth = Cut(values[0], 0),
            item = [.. truth.Select((value, row) => row % 3 == 0 ? double.NaN : value)];
        foreach (double[] predictor in new[] { values[0], truth })
        {
            IReadOnlyList<Table> imputed = Run(TableOf(predictor, item), options).All("imputed");
            Assert.InRange(
                imputed.Average(table => truth.Where((value, row) => table["v1"][row] != value).Count()),
                0,
                6
            );
        }
    }

    [Fact]
    public void The_trace_ends_at_the_imputed_values()
    {
        TableSet result = Run(Numbers, "'iterations': 7");
        Table trace = result["trace"];
        double[] drawn =
        [
            .. result.All("imputed")[2]["v3"].Values.ToArray().Where((_, row) => double.IsNaN(values[3][row])),
        ];
        int last = (3 * 3 * 7) - 1;
        Assert.Equal(
            (last + 1, "v3", 3, 7),
            (trace.Rows, trace["variable"].Text(last), trace["imputation"][last], trace["iteration"][last])
        );
        Assert.Equal(drawn.Average(), trace["mean"][last], 1e-12);
        Assert.Equal(Math.Sqrt(Covariance(drawn, drawn)), trace["sd"][last], 1e-12);
    }

    [Fact]
    public void Slow_chains_are_reported()
    {
        double[][] slow = Normal(new RandomStream(5), 3000, 2, 0.5);
        Array.Fill(slow[1], double.NaN, 0, 2900);
        AssertWarns(TableOf(slow), "'method': 'joint', 'iterations': 10", "have not mixed for 'v1'");
        AssertWarns(TableOf(slow), "", "Few rows observe 'v1' (100 of 3000)");
    }

    [Fact]
    public void What_the_data_cannot_tell_is_warned_of()
    {
        double[] flag = [.. values[1].Select((y, row) => double.IsNaN(y) && row % 2 == 0 ? 1.0 : 0)];
        AssertWarns(TableOf([.. values, flag]), "", "'v4' could not predict every column");
        AssertWarns(
            TableOf([.. values, Vectors.Filled(Rows, double.NaN)]),
            "",
            "'v4' is wholly missing, so it is not imputed"
        );
        AssertWarns(TableOf(values[0]), "", "No values were imputed");
        AssertWarns(Mixed, "'method': 'joint'", "between the categories of 'item' and 'sex'");
        double[] group = Cut(values[0], 0);
        double[] item = [.. Cut(values[1], -0.5, 0.5).Zip(group, (y, g) => Math.Min(y, g + 1))];
        AssertWarns(TableOf(values[0], item, group), "'group': 'v2', 'ordered': 'v1'", "category '3' in group '1'");
        Array.Fill(values[1], double.NaN, 0, Rows / 2);
        Array.Fill(values[2], double.NaN, Rows / 2, Rows / 2);
        AssertWarns(Numbers, "", "No row observes 'v1' with 'v2'");
    }

    [Theory]
    [InlineData("'method': 'rf'", "'rf' is not supported")]
    [InlineData("'method': ['pmm', 'norm']", "a map from columns")]
    [InlineData("'method': {'scor': 'pmm'}", "Did you mean 'score'?")]
    [InlineData("'method': {'item': 'norm'}", "between the categories of 'item'")]
    [InlineData("'method': {'score': 'joint'}", "imputes all columns at once")]
    [InlineData("'method': 'probit'", "'score' has more than 100 categories")]
    [InlineData("'ordered': 'age'", "'age' has more than 100 categories")]
    [InlineData("'variables': 'score', 'ordered': 'count'", "not among the variables")]
    [InlineData("'aux': 'id'", "holds text")]
    [InlineData("'aux': 'wave'", "is constant")]
    [InlineData("'variables': 'id'", "No column can be imputed")]
    [InlineData("'group': 'sex'", "is missing in 29 rows")]
    [InlineData("'group': 'id'", "in group 'person 0'")]
    [InlineData("'donors': 0", "'donors' must be")]
    [InlineData("'maxit': 5", "'maxit' is unknown")]
    public void Bad_requests_are_refused(string options, string message) => AssertRefused(Mixed, options, message);

    [Fact]
    public void Bad_columns_are_refused()
    {
        Column region = new("region", Cut(values[1], -1, 1), ColumnKind.Factor, ["a", "b", "c"]);
        var nominal = new Table("data", [.. Numbers.Columns, region]);
        AssertRefused(nominal, "'method': {'region': 'pmm'}", "'polyreg' is for unordered categories");
        AssertRefused(
            nominal with
            {
                Columns = [.. Numbers.Columns, region with { Levels = ["high", "low", "middle"] }],
            },
            "'ordered': 'region'",
            "unordered factor with 3 levels"
        );
        AssertRefused(TableOf([.. values.Select(column => column[..7])]), "", "too few observed values");
        AssertRefused(new("data", [Numbers["v1"], Numbers["v1"]]), "", "duplicate columns");
        values[2][4] = double.PositiveInfinity;
        AssertRefused(Numbers, "", "infinite value in row 5");
    }

    [Fact]
    public void A_long_chain_can_be_cancelled()
    {
        int calls = 0;
        Assert.Throws<OperationCanceledException>(() =>
            Engine.Run("impute", """{"m": 1, "iterations": 1000000}""", [Numbers], (_, _, _) => ++calls < 2)
        );
    }

    private static TableSet Run(Table data, string options = "") =>
        Engine.Run(
            "impute",
            $"{{'seed': 1, 'm': 3{(options.Length > 0 ? ", " : "")}{options}}}".Replace('\'', '"'),
            [data]
        );

    private static void AssertWarns(Table data, string options, string message) =>
        Assert.Contains(message, string.Join('\n', Run(data, options)["warnings"].Texts()));

    private static void AssertRefused(Table data, string options, string message) =>
        Assert.Contains(message, Assert.Throws<SemException>(() => Run(data, options)).Message);
}
