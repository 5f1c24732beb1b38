namespace NativeSem.Tests;

/// <summary>What survey files hold besides answers, in every operation that reads data.</summary>
public sealed class SurveyFileTests
{
    private const string Model = "f =~ x1 + x2 + x3 + x4";
    private const string Labels = "'value.labels': {'x2': {'1': 'Never', '9': 'Refused'}}, ";

    private static readonly string[] Answers = ["Never", "Rarely", "Sometimes", "Often", "Usually", "Always"];

    private static Table Items { get; } =
        Enumerable
            .Range(1, 4)
            .Aggregate(Samples.Correlated(300, 4, 0.05), (data, j) =>
                data.With($"x{j}", (value, _) => Math.Clamp(Math.Round(value + 3.5), 1, 6))
            );

    [Theory]
    [InlineData(0)]
    [InlineData(8)]
    [InlineData(9)]
    [InlineData(-1)]
    [InlineData(-1, -2, -8, -9)]
    [InlineData(7, 8, 9)]
    [InlineData(-99)]
    public void Codes_off_a_scale_make_one_warning(params int[] codes)
    {
        Table data = Items.With("x2", (value, row) => row % 15 == 0 ? codes[row / 15 % codes.Length] : value);
        Assert.All(Warnings(data), said =>
            Assert.Matches(@"^The column 'x2' holds .*missing-value code.*na.values = list\(x2 = ", Assert.Single(said))
        );
        Assert.All(Warnings(data, $"'na.values': {{'x2': [{string.Join(',', codes)}]}}"), Assert.Empty);
    }

    [Fact]
    public void Ordinary_values_make_none()
    {
        Assert.All(Warnings(Items), Assert.Empty);
        Assert.All(Warnings(Items.With("x2", (_, row) => row == 0 ? 9
                    : row == 1 ? 7
                    : Math.Floor(Math.Log2(300.0 / (row + 6))))), Assert.Empty);
        Assert.All(Warnings(Items.With("x2", (value, _) => value - 3)), Assert.Empty);
    }

    [Fact]
    public void A_label_is_named_and_can_be_declared()
    {
        Table data = Items.With("x2", (value, row) => row < 20 ? 9 : value);
        Assert.All(Warnings(data, Labels), said =>
            Assert.Contains("na.values = list(x2 = \"Refused\")", Assert.Single(said))
        );
        Assert.Contains(
            "na_values={'x2': \"Refused\"}",
            Calls.Fit(Model, Labels + "'spelling': 'python'", data).Warnings
        );
        Assert.Equal(
            Calls.Fit(Model, "'na.values': 9", data).Column("est"),
            Calls.Fit(Model, Labels + "'na.values': 'refused'", data).Column("est")
        );
    }

    [Fact]
    public void Codes_apply_to_their_column_alone_and_may_be_text()
    {
        Table clean = Items.With("x1", (value, _) => value + 5),
            text = Replaced(
                clean,
                Column.OfTexts(
                    "x2",
                    Enumerable.Range(0, 300).Select(row => clean["x2"].Text(row) ?? (row % 2 == 0 ? "." : "9"))
                )
            );
        Assert.Equal(
            Calls.Fit(Model, "", clean).Column("est"),
            Calls.Fit(Model, "'na.values': {'x2': ['.', 9]}", text).Column("est")
        );
        Assert.All(Warnings(Items, "'na.values': {'x2': 99}"), said =>
            Assert.Contains("matches 99 in 'x2'", Assert.Single(said))
        );
    }

    [Fact]
    public void A_row_of_totals_is_named()
    {
        Table data = new(
            "data",
            [
                .. Items.Columns.Select(column =>
                    Column.OfNumbers(
                        column.Name,
                        (double[])[.. column.Values.Span, column.Values.ToArray().Where(double.IsFinite).Sum()]
                    )
                ),
            ]
        );
        Assert.All(Warnings(data), said =>
            Assert.Single(said, warning =>
                warning.Contains(
                    "row 301 in 'x1', 'x2', 'x3' and 'x4', which looks like a row of totals",
                    StringComparison.Ordinal
                )
            )
        );
        Assert.Contains(
            "row 8 in 'x3'",
            Calls.Fit(Model, "", Items.With("x3", (value, row) => row == 7 ? 45 : value)).Warnings
        );
    }

    [Fact]
    public void Categories_are_listed_and_their_order_is_checked()
    {
        Fitted Fit(string[] levels) =>
            Calls.Fit(
                Model,
                "'missing': 'pairwise'",
                new Table(
                    "data",
                    [.. Items.Columns.Select(column => column with { Kind = ColumnKind.Ordered, Levels = levels })]
                )
            );
        Assert.Empty(Fit(Answers).Warnings);
        Assert.Contains(
            $"  x1: Never ({Items["x1"].Values.Span.Count(1)}) < Rarely",
            string.Join('\n', Fit(Answers).Ask("summary")["summary"].Texts())
        );
        Assert.Contains("alphabetical order: Always < Never", Fit([.. Answers.Order()]).Warnings);
        Assert.Contains("alphabetical", Fit(["1", "10", "2", "3", "4", "5"]).Warnings);
        Assert.Empty(Fit(["1 low", "2", "3", "4", "5", "6 high"]).Warnings);
        Assert.Contains("Nobody chose the level 'Constantly' of 'x1'", Fit([.. Answers, "Constantly"]).Warnings);
    }

    [Fact]
    public void Groups_go_by_their_labels_and_a_small_one_is_blamed()
    {
        Table Grouped(Func<int, double> group) =>
            Replaced(Items, Column.OfNumbers("g", Enumerable.Range(0, 300).Select(group).ToArray()));
        const string Named = "'group': 'g', 'value.labels': {'g': {'0': 'North', '1': 'north '}}, ";
        Fitted fit = Calls.Fit(Model, Named + "'group.label': [1, 'North']", Grouped(row => row % 2));
        Assert.Equal(["north ", "North"], fit.Result["groups"].Texts());
        Assert.Contains("differ only by spaces or letter case", fit.Warnings);
        Calls.Refused("1 row in group '1', that group is too small", () =>
            Calls.Fit(Model, "'group': 'g'", Grouped(row => row == 5 ? 1 : 0))
        );
    }

    [Theory]
    [InlineData(".imp")]
    [InlineData("_mi_m")]
    public void Stacked_imputations_are_no_silent_sample(string name) =>
        Assert.All(
            Warnings(Replaced(Items, Column.OfWholes(name, Enumerable.Range(0, 300).Select(row => row / 60)))),
            said =>
                Assert.Contains(said, warning =>
                    warning.Contains($"'{name}' numbers several imputations", StringComparison.Ordinal)
                )
        );

    [Fact]
    public void Text_of_two_values_is_a_factor_and_other_text_is_explained()
    {
        Fitted Fit(Func<int, string> cell) =>
            Calls.Fit("x1 ~ z", "", Replaced(Items, Column.OfTexts("z", Enumerable.Range(0, 300).Select(cell))));
        Fitted fit = Fit(row => row % 3 == 0 ? "male" : "female");
        Assert.Equal(
            Calls
                .Fit(
                    "x1 ~ z",
                    "",
                    Replaced(Items, Column.OfWholes("z", Enumerable.Range(0, 300).Select(row => row % 3 == 0 ? 2 : 1)))
                )
                .Column("est"),
            fit.Column("est")
        );
        Assert.Contains("reference level 'female'", fit.Result["notes"].Texts()[0]);
        Calls.Refused("thousands separator", () => Fit(row => $"{row + 1},220.7"));
        Calls.Refused("decimal comma", () => Fit(row => $"3,{row + 220}"[..(row % 2 == 0 ? 5 : 3)]));
    }

    [Fact]
    public void No_control_character_is_printed()
    {
        Table data = Replaced(
            Items,
            Column.OfTexts("g", Enumerable.Range(0, 300).Select(row => row % 2 == 0 ? "a\u001b[2J" : "b\r"))
        );
        Fitted fit = Calls.Fit(Model, "'group': 'g'", data);
        Assert.DoesNotContain(
            string.Concat([.. fit.Ask("summary")["summary"].Texts(), .. fit.Ask("diagram")["diagram"].Texts()]),
            char.IsControl
        );
        Calls.Refused(@"a\\u001b\[2J", () =>
            Calls.Fit(
                "x1 ~ g",
                "",
                Replaced(Items, Column.OfTexts("g", Enumerable.Range(0, 300).Select(row => $"a\u001b[2J{row}")))
            )
        );
    }

    [Fact]
    public void The_result_of_an_imputation_is_the_data_of_a_fit()
    {
        Table data = Replaced(Items, Column.OfWholes("age", Enumerable.Range(0, 300).Select(row => 20 + (row % 40))));
        TableSet imputed = Calls.Run(
            "impute",
            "'m': 3, 'seed': 1, 'ordered': true, 'variables': ['x1', 'x2', 'x3', 'x4']",
            data
        );
        Fitted fit = Calls.Fit(Model + "; f ~ age", "", [.. imputed]);
        Assert.Equal(
            Calls
                .Fit(
                    Model + "; f ~ age",
                    "",
                    [.. imputed.All("imputed").Select(one => new Table("data", [.. one.Columns, data["age"]]))]
                )
                .Column("se"),
            fit.Column("se")
        );
        Assert.Contains("The imputation left out 'age'", fit.Warnings);
        Assert.Contains("imputed as ordinal items, but are taken as continuous", fit.Result["notes"].Texts()[0]);
        Assert.Equal(
            3,
            Calls
                .Run("corrections", "", [.. fit.Result.Prefixed("fit1/"), .. imputed.Prefixed("fit1/")])["corrections"]
                .Rows
        );
    }

    private static Table Replaced(Table data, Column column) =>
        data with
        {
            Columns = [.. data.Columns.Where(other => other.Name != column.Name), column],
        };

    private static string[][] Warnings(Table data, string options = "") =>
        [
            Calls.Fit(Model, options, data).Result["warnings"].Texts(),
            .. new[] { ("saturated", ""), ("missingness", ""), ("impute", "'m': 2, 'seed': 1, ") }.Select(call =>
                Calls.Run(call.Item1, call.Item2 + options, data)["warnings"].Texts()
            ),
        ];
}
