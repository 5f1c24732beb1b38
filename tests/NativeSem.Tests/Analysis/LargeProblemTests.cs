namespace NativeSem.Tests;

/// <summary>The methods for large problems, held on small ones to the exact and dense methods.</summary>
public sealed class LargeProblemTests
{
    private const string Probed = "'traces': 'probed', ";
    private const string Equal = "'group': 'site', 'group.equal': ['loadings', 'intercepts'], ";

    public static TheoryData<string, double> Cases =>
        new()
        {
            { "", 0.2 },
            { "", 0.6 },
            { "", 0 },
            { "'estimator': 'MLR'", 0.2 },
            { "'estimator': 'MLR', 'information': 'expected'", 0.2 },
            { "'aux': ['x19', 'x20']", 0.2 },
            { Equal + "'estimator': 'MLR'", 0.2 },
        };

    // Six items each of three factors, without the one cross-loading.
    private static string Model =>
        string.Join(
            "; ",
            Enumerable
                .Range(0, 3)
                .Select(f => $"f{f} =~ " + string.Join(" + ", Enumerable.Range((6 * f) + 1, 6).Select(j => $"x{j}")))
        );

    [Theory]
    [MemberData(nameof(Cases))]
    public void Probed_traces_are_within_their_errors_of_the_exact_ones(string options, double missing)
    {
        Table data = Items(1500, missing, 1);
        (Fitted exact, Fitted probed) = (Calls.Fit(Model, options, data), Calls.Fit(Model, Probed + options, data));
        Assert.Equal(exact.Warnings, probed.Warnings);
        Assert.Equal(exact.Column("se"), probed.Column("se"));
        Assert.True(double.IsNaN(exact["probes"]));
        Assert.Contains(
            $"{probed["probes"]} random probes",
            string.Join(' ', probed.Ask("summary")["summary"].Texts().Select(line => line.Trim()))
        );
        string[] names =
        [
            .. probed
                .Result["measures"]
                .Texts()
                .Where(name => name.EndsWith(".mcse", StringComparison.Ordinal))
                .Select(name => name[..^5]),
        ];
        Assert.Contains("rmsea.corrected", names);
        Assert.All(names, name =>
        {
            Assert.InRange(probed[name + ".mcse"], 0, name == "chisq.scaled" ? 0.1 * Math.Sqrt(2 * exact["df"]) : 3e-4);
            Assert.Equal(exact[name], probed[name], (4 * probed[name + ".mcse"]) + 1e-8);
        });
    }

    [Fact]
    public void The_Monte_Carlo_error_is_that_of_the_probes()
    {
        double[] ratios =
        [
            .. Enumerable
                .Range(0, 40)
                .AsParallel()
                .Select(seed =>
                {
                    Table data = Items(1500, 0.2, seed);
                    Fitted probed = Calls.Fit(Model, Probed, data);
                    return (probed["rmsea.corrected"] - Calls.Fit(Model, "", data)["rmsea.corrected"])
                        / probed["rmsea.corrected.mcse"];
                }),
        ];
        Assert.InRange(ratios.Average(), -0.5, 0.5);
        Assert.InRange(Math.Sqrt(ratios.Average(ratio => ratio * ratio)), 0.6, 1.35);
    }

    [Fact]
    public void Probes_do_not_depend_on_threads_or_on_the_order_of_rows_and_lines()
    {
        Table data = Items(1500, 0.2, 2),
            reversed =
                new(
                    "data",
                    [
                        .. data.Columns.Select(column =>
                            Column.OfNumbers(column.Name, column.Values.ToArray().Reverse().ToArray())
                        ),
                    ]
                );
        double[] Measures(string model, Table rows, int threads) =>
            Calls
                .Fit(model, $"{Probed}{Equal} 'group.label': [0, 1], 'threads': {threads}", rows)
                .Result["measures"]["value"]
                .Values.ToArray();
        double[] plain = Measures(Model, data, 1);
        Assert.Equal(plain, Measures(Model, data, 3));
        Literal.Near(plain, Measures(string.Join(';', Model.Split(';').Reverse()), reversed, 1), 1e-6);
    }

    [Theory]
    [InlineData("'missing': 'two.stage'", 0.2)]
    [InlineData("'missing': 'robust.two.stage', 'group': 'site', 'aux': 'x20'", 0.2)]
    [InlineData("'missing': 'two.stage', 'information': 'expected'", 0.6)]
    [InlineData("'estimator': 'FIGLS'", 0.6)]
    public void Composites_by_conjugate_gradients_equal_those_by_the_matrix(string options, double missing)
    {
        string parts = string.Join(
            ", ",
            Enumerable.Range(0, 6).Select(k => $"'s{k}': ['x{(3 * k) + 1}', 'x{(3 * k) + 2}', 'x{(3 * k) + 3}']")
        );
        Fitted Fit(string traces) =>
            Calls.Fit(
                "g =~ s0 + s1 + s2 + s3 + s4 + s5",
                $"{traces} 'composites': {{{parts}}}, {options}",
                Items(1500, missing, 3)
            );
        (Fitted exact, Fitted solved) = (Fit(""), Fit(Probed));
        Assert.All(exact.Column("se").Zip(solved.Column("se")), pair =>
            Assert.Equal(pair.First, pair.Second, 1e-4 * pair.First)
        );
        Assert.All((string[])["chisq.residual", "rmsea.corrected", "cfi.corrected"], name =>
            Assert.Equal(exact[name], solved[name], double.IsNaN(exact[name]) ? 0 : 1e-4 * exact[name])
        );
        Assert.True(double.IsNaN(solved["probes"]));
    }

    [Fact]
    public void Probes_notice_a_moment_that_the_data_barely_determine()
    {
        Table data = Items(1500, 0, 4)
            .With("x1", (value, row) => row < 750 ? value : double.NaN)
            .With("x7", (value, row) => row >= 748 ? value : double.NaN);
        string exact = Calls.Fit(Model, "", data).Warnings,
            probed = Calls.Fit(Model, Probed, data).Warnings;
        Assert.Contains("barely determine", exact);
        Assert.All(exact.Split('\n'), warning => Assert.Contains(warning[..40], probed));
    }

    [Theory]
    [InlineData(Equal)]
    [InlineData(Equal + "'missing': 'robust.two.stage'")]
    [InlineData("'group': 'site', 'estimator': 'MLR'")]
    [InlineData("'group': 'site', 'se': 'none'")]
    public void A_compact_covariance_opens_as_the_whole_one(string options)
    {
        Table data = Items(6000, 0.1, 5, sites: 20);
        (Fitted whole, Fitted compact) = (
            Calls.Fit(Model, options, data),
            Calls.Fit(Model, "'vcov.compact': true, " + options, data)
        );
        Assert.Equal((1, 2), (whole.Result["fit"].Number("format"), compact.Result["fit"].Number("format")));
        Assert.Null(compact.Result.Find("vcov"));
        Assert.InRange(compact.Result["vcov.compact"].Columns.Count, 2, 200);
        Table opened = compact.Ask("vcov")["vcov"];
        Assert.Equal(whole.Result["vcov"].Texts(), opened.Texts());
        Assert.All(whole.Result["vcov"].Columns.Zip(opened.Columns).Skip(1), pair =>
            Assert.True(
                pair.First.Values.ToArray()
                    .Zip(pair.Second.Values.ToArray())
                    .All(cells => cells.First.Equals(cells.Second) || Math.Abs(cells.First - cells.Second) < 1e-12)
            )
        );
        Assert.Equal(whole.Ask("summary")["summary"].Texts(), compact.Ask("summary")["summary"].Texts());
    }

    [Fact]
    public void Groups_that_share_nothing_have_the_results_of_separate_fits()
    {
        Table data = Items(3000, 0.1, 6, sites: 10);
        Fitted all = Calls.Fit(Model, "'group': 'site'", data);
        Fitted[] each =
        [
            .. Enumerable
                .Range(0, 10)
                .Select(site => Calls.Fit(Model, $"'group': 'site', 'group.label': [{site}]", data)),
        ];
        Literal.Near([.. each.SelectMany(fit => fit.Column("se"))], all.Column("se"), 1e-6);
        Assert.Equal(
            each.Sum(fit => fit.Ask("corrections")["corrections"]["k"][3]),
            all.Ask("corrections")["corrections"]["k"][3],
            1e-3
        );
    }

    private static Table Items(int rows, double missing, int seed, int sites = 2)
    {
        var random = new Random(seed);
        double Draw() => MathNet.Numerics.Distributions.Normal.Sample(random, 0, 1);
        double[][] columns = [.. Enumerable.Range(0, 21).Select(_ => new double[rows])];
        for (int row = 0; row < rows; row++)
        {
            (double general, double tail) = (Draw(), Math.Exp(0.25 * Draw()));
            double[] factors = [general + Draw(), general + Draw(), general + Draw(), general];
            for (int j = 0; j < 20; j++)
            {
                double value = tail * (factors[j / 6] + (j == 5 ? 0.6 * factors[1] : 0) + Draw());
                columns[j][row] =
                    j > 0 && random.NextDouble() < missing * (columns[0][row] > 0 ? 1.2 : 0.8) ? double.NaN : value;
            }

            columns[20][row] = row % sites;
        }

        return Samples.Of([.. Enumerable.Range(1, 20).Select(j => $"x{j}"), "site"], columns);
    }
}
