using MathNet.Numerics.Distributions;

namespace NativeSem.Tests.Imputation;

public sealed class NominalTests
{
    private static readonly string[] Regions = ["north", "east", "south", "west"];
    private static readonly double[] Means = [0, 1, -0.5, 0.4];

    [Fact]
    public void Pooled_intervals_for_a_category_s_share_and_mean_cover_under_MAR()
    {
        const int Runs = 400,
            M = 10;
        bool[][] covered =
        [
            .. Enumerable
                .Range(0, Runs)
                .AsParallel()
                .Select(seed =>
                {
                    Table data = Sample(seed);
                    Column[] regions =
                    [
                        .. Calls
                            .Run("impute", $"'m': {M}, 'iterations': 3, 'seed': {seed}, 'threads': 1", data)
                            .All("imputed")
                            .Select(table => table["region"]),
                    ];
                    bool Covers(double truth, Func<Column, double[]> values)
                    {
                        (double Mean, double Variance)[] each =
                        [
                            .. regions
                                .Select(values)
                                .Select(some => (some.Average(), Scenario.Covariance(some, some) / some.Length)),
                        ];
                        double[] means = [.. each.Select(one => one.Mean)];
                        double between = (1 + (1.0 / M)) * Scenario.Covariance(means, means),
                            total = between + each.Average(one => one.Variance);
                        return Math.Abs(means.Average() - truth)
                            < StudentT.InvCDF(0, 1, Math.Min(1e4, (M - 1) * Math.Pow(total / between, 2)), 0.975)
                                * Math.Sqrt(total);
                    }

                    return new[]
                    {
                        Covers(0.25, region => [.. region.Values.ToArray().Select(code => code == 2 ? 1.0 : 0)]),
                        Covers(Means[1], region => [.. data["y"].Values.ToArray().Where((_, row) => region[row] == 2)]),
                    };
                }),
        ];
        Assert.All((int[])[0, 1], k => Assert.InRange(covered.Count(run => run[k]) / (double)Runs, 0.92, 0.98));
    }

    [Fact]
    public void A_group_gets_only_the_categories_that_it_has()
    {
        Table plain = Sample(1),
            data =
                plain with
                {
                    Columns =
                    [
                        .. plain.Columns,
                        Column.OfWholes(
                            "g",
                            Enumerable.Range(0, plain.Rows).Select(row => plain["region"][row] == 1 ? 0 : row % 2)
                        ),
                    ],
                };
        Column region = Calls.Run("impute", "'m': 1, 'seed': 1, 'group': 'g'", data)["imputed"]["region"];
        Assert.All(Enumerable.Range(0, data.Rows), row => Assert.InRange(region[row], data["g"][row] + 1, 4));
    }

    // The region is missing far more often where y is high.
    private static Table Sample(int seed)
    {
        var random = new Random(seed);
        int[] codes = [.. Enumerable.Range(0, 400).Select(_ => random.Next(4))];
        double[] y = [.. codes.Select(code => Normal.Sample(random, Means[code], 1))];
        double[] seen =
        [
            .. codes.Select((code, row) => random.NextDouble() < (y[row] > 0.5 ? 0.55 : 0.1) ? double.NaN : code + 1),
        ];
        return new Table("data", [Column.OfNumbers("y", y), new Column("region", seen, ColumnKind.Factor, Regions)]);
    }
}
