using MathNet.Numerics.Distributions;

namespace NativeSem.Tests;

/// <summary>
/// Four items with a factor at each level, loadings of 1 and means of 0, and a variable z of the schools.
/// </summary>
internal static class Pupils
{
    /// <summary>
    /// Items are missing more often where y1 is high. If informative, such pupils are also drawn less often.
    /// </summary>
    public static Table Of(int schools, int seed, bool informative = false, double missing = 1, double between = 0.5)
    {
        var random = new Random(seed);
        double Draw(double sd) => Normal.Sample(random, 0, sd);
        List<double[]> rows = [];
        for (int school = 0; school < schools; school++)
        {
            double shared = Draw(between),
                z = shared + Draw(1);
            double[] effects = [.. Enumerable.Range(0, 4).Select(_ => shared + Draw(0.7 * between))];
            for (int pupil = school % 12; pupil >= 0; pupil--)
            {
                double own = Draw(1);
                double[] y = Array.ConvertAll(effects, effect => effect + own + Draw(0.8));
                double chance = informative && y[0] + y[1] > 0 ? 0.4 : 1;
                IEnumerable<double> seen = y.Select(
                    (value, j) => j > 0 && random.NextDouble() < missing * (y[0] > 0 ? 0.3 : 0.05) ? double.NaN : value
                );
                if (random.NextDouble() < chance)
                {
                    rows.Add([.. seen, z, school, school % 5, 1 / chance, pupil % 2, rows.Count]);
                }
            }
        }

        string[] names = ["y1", "y2", "y3", "y4", "z", "school", "region", "weight", "sex", "id"];
        return Samples.Of(names, [.. names.Select((_, j) => rows.Select(row => row[j]).ToArray())]);
    }

    public static Table Rows(this Table data, IEnumerable<int> rows) =>
        Samples.Of(
            [.. data.Columns.Select(column => column.Name)],
            [.. data.Columns.Select(column => rows.Select(row => column[row]).ToArray())]
        );

    /// <summary>The share of 95% intervals that hold the truth.</summary>
    public static double Coverage(int runs, Func<int, Fitted> fit, params (int Row, double Value)[] truth) =>
        Enumerable
            .Range(0, runs)
            .AsParallel()
            .Select(fit)
            .Average(one =>
                truth.Average(cell =>
                    one.Column("ci.lower")[cell.Row] < cell.Value && cell.Value < one.Column("ci.upper")[cell.Row]
                        ? 1
                        : 0
                )
            );
}
