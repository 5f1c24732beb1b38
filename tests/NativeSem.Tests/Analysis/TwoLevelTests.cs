using MathNet.Numerics.LinearAlgebra;

namespace NativeSem.Tests;

public sealed class TwoLevelTests
{
    private const string Model = "level: 1; fw =~ y1 + y2 + y3 + y4; level: 2; fb =~ y1 + y2 + y3 + y4; z ~ fb";
    private const string Schools = "'cluster': 'school', 'threads': 1, ";

    [Fact]
    public void The_likelihood_is_that_of_each_cluster_written_out()
    {
        Table data = Pupils.Of(60, 1);
        data = data.With("z", (z, row) => data["school"][row] % 7 == 0 ? double.NaN : z);
        Fitted fit = Calls.Fit(
            "level: 1; fw =~ y1 + y2 + y3 + y4; level: 2; fb =~ y1 + y2 + y3; z ~ fb",
            Schools,
            data
        );
        double Cell(string table, int level, string first, string second) =>
            fit.Result.All(table)[level] is Table found && Array.IndexOf(found.Texts(), first) is int row and >= 0
                ? found.Find(second)?[row] ?? 0
                : 0;
        double OfCluster(IEnumerable<int> rows)
        {
            (int Row, string Name)[] cells =
            [
                .. rows.SelectMany(row => Enumerable.Range(1, 4).Select(j => (Row: row, Name: $"y{j}")))
                    .Append((Row: rows.First(), Name: "z"))
                    .Where(cell => !double.IsNaN(data[cell.Name][cell.Row])),
            ];
            var residuals = Vector<double>.Build.Dense([
                .. cells.Select(cell =>
                    data[cell.Name][cell.Row]
                    - Cell("implied.mean", 0, cell.Name, "value")
                    - Cell("implied.mean", 1, cell.Name, "value")
                ),
            ]);
            var factor = Matrix<double>
                .Build.Dense(cells.Length, cells.Length, (a, b) =>
                    Cell("implied.cov", 1, cells[a].Name, cells[b].Name)
                    + (cells[a].Row == cells[b].Row ? Cell("implied.cov", 0, cells[a].Name, cells[b].Name) : 0)
                )
                .Cholesky();
            return -(
                    (cells.Length * Math.Log(2 * Math.PI))
                    + factor.DeterminantLn
                    + (residuals * factor.Solve(residuals))
                ) / 2;
        }

        Assert.Equal(
            Enumerable.Range(0, data.Rows).GroupBy(row => data["school"][row]).Sum(OfCluster),
            fit["logl"],
            1e-6
        );
    }

    [Theory]
    [InlineData("ML")]
    [InlineData("MLR")]
    public void Intervals_cover_under_MAR(string estimator) =>
        Assert.InRange(
            Pupils.Coverage(
                150,
                seed =>
                    Calls.Fit(
                        "level: 1; fw =~ y1 + a*y2 + b*y3 + c*y4; level: 2; fb =~ y1 + a*y2 + b*y3 + c*y4; y2 ~ 1; z ~ fb",
                        Schools + $"'estimator': '{estimator}', 'test': 'none'",
                        Pupils.Of(150, seed)
                    ),
                (1, 1),
                (2, 1),
                (3, 1),
                (18, 0),
                (19, 1)
            ),
            0.93,
            0.97
        );

    [Fact]
    public void Units_origins_and_the_order_of_rows_and_levels_change_no_test()
    {
        const string Within = "level: 1\nfw =~ y1 + y2 + y3 + y4; fw ~ sex\n",
            Between = "level: 2\nfb =~ y1 + y2 + y3 + y4; fb ~ z\n",
            Options = Schools + "'estimator': 'MLR'";
        Table data = Pupils.Of(120, 2);
        Fitted plain = Calls.Fit(Within + Between, Options, data);
        Fitted[] others =
        [
            Calls.Fit(
                Between + Within,
                Options + ", 'std.lv': true",
                data.Rows([.. Enumerable.Range(0, data.Rows).OrderBy(row => row % 7)])
            ),
            Calls.Fit(
                Within + Between,
                Options,
                data.With("y1", (y, _) => 1e5 - (1e3 * y))
                    .With("sex", (sex, _) => 2000 + sex)
                    .With("z", (z, _) => 5 + (z / 1e3))
            ),
        ];
        foreach (string name in (string[])["chisq", "chisq.scaled", "baseline.chisq", "srmr"])
        {
            Assert.All(others, other => Assert.Equal(plain[name], other[name], 1e-3));
        }
    }

    [Fact]
    public void Clusters_that_do_not_differ_bring_a_warning_and_still_a_saturated_model()
    {
        Fitted fit = Calls.Fit(
            "level: 1; fw =~ y1 + y2 + y3 + y4; level: 2; y1 ~~ 0*y1; y2 ~~ 0*y2; y3 ~~ 0*y3; y4 ~~ 0*y4",
            Schools,
            Pupils.Of(80, 1, between: 0)
        );
        Assert.Contains("between clusters is singular", fit.Warnings, StringComparison.Ordinal);
        Assert.Equal(Calls.Fit("f =~ y1 + y2 + y3 + y4", "", Pupils.Of(80, 1, between: 0))["logl"], fit["logl"], 1e-5);
        Assert.InRange(fit["chisq"], 0, 30);
    }

    [Theory]
    [InlineData(Model, "", "the option cluster")]
    [InlineData(Model + "; level: 3; y1 ~~ y1", Schools, "Only two")]
    [InlineData("level: 1; y1 ~ rv('s')*y2; level: 2; y1 ~~ s", Schools, "rv")]
    [InlineData("level: 1; y1 ~ y2; level: 2; y1 ~ y3", Schools, "'y3' is named at level 2 only")]
    [InlineData("level: 1; y1 ~ z; level: 2; y1 ~ z", Schools, "'z' does not vary within")]
    [InlineData(Model, Schools + "'sampling.weights': 'weight'", "no strata or sampling weights")]
    [InlineData(Model, Schools + "'se': 'bootstrap'", "two-level")]
    public void What_it_cannot_fit_is_refused(string model, string options, string message) =>
        Calls.Refused(message, () => Calls.Fit(model, options, Pupils.Of(40, 1)));
}
