using NativeSem.Data;
using NativeSem.Imputation;
using NativeSem.Moments;
using NativeSem.Numerics;

namespace NativeSem.Tests.Imputation;

/// <summary>Simulated data that are missing at random, and Rubin's rules written out.</summary>
internal static class Scenario
{
    /// <summary>Standard normal columns v0, v1, ... with one correlation.</summary>
    public static double[][] Normal(RandomStream random, int rows, int columns, double correlation)
    {
        double[] factor = random.Normals(rows);
        return
        [
            .. Enumerable
                .Range(0, columns)
                .Select(_ =>
                    Array.ConvertAll(factor, score =>
                        (Math.Sqrt(correlation) * score) + (Math.Sqrt(1 - correlation) * random.Normal())
                    )
                ),
        ];
    }

    public static double[] Cut(double[] values, params double[] thresholds) =>
        Array.ConvertAll(values, value => double.IsNaN(value) ? value : 1.0 + thresholds.Count(cut => value > cut));

    /// <summary>Removes values: more than half where the cause is above the split, and a few elsewhere.</summary>
    public static void Remove(RandomStream random, double[] values, double[] cause, double split = 0)
    {
        for (int row = 0; row < values.Length; row++)
        {
            values[row] = random.Uniform() < (cause[row] > split ? 0.55 : 0.15) ? double.NaN : values[row];
        }
    }

    /// <summary>Normal columns, of which all but v0 are missing according to v0.</summary>
    public static double[][] Incomplete(RandomStream random, int rows, int columns, double correlation = 0.5)
    {
        double[][] values = Normal(random, rows, columns, correlation);
        Array.ForEach(values[1..], column => Remove(random, column, values[0]));
        return values;
    }

    public static Table TableOf(params double[][] columns) =>
        new("data", [.. columns.Select((values, j) => Column.OfNumbers($"v{j}", values))]);

    public static Table[] Impute(Table data, ImputationSettings settings) =>
        Imputer.Run(data, settings, Work.Quiet).Completed(data);

    public static (double Value, double Variance) Mean(Column column)
    {
        double[] y = column.Values.ToArray();
        return (y.Average(), Covariance(y, y) / y.Length);
    }

    public static (double Value, double Variance) Slope(Column outcome, Column predictor)
    {
        double[] y = outcome.Values.ToArray(),
            x = predictor.Values.ToArray();
        double slope = Covariance(x, y) / Covariance(x, x);
        return (slope, ((Covariance(y, y) / Covariance(x, x)) - (slope * slope)) / (y.Length - 2));
    }

    /// <summary>The first threshold of the first item, and the polychoric correlation.</summary>
    public static (double Value, double Variance)[] Polychoric(Column first, Column second)
    {
        OrdinalMoments moments = OrdinalStage.Estimate(
            new Sample([first, second]),
            [OrdinalScale.Of([first]), OrdinalScale.Of([second])],
            "",
            Work.Quiet
        );
        return
        [
            .. new[] { 0, moments.Vector.Length - 1 }.Select(i =>
                (moments.Vector[i], moments.Gamma[i, i] / first.Length)
            ),
        ];
    }

    public static double Covariance(double[] x, double[] y)
    {
        double meanX = x.Average(),
            meanY = y.Average();
        return x.Zip(y, (a, b) => (a - meanX) * (b - meanY)).Sum() / (x.Length - 1);
    }

    /// <summary>
    /// For each quantity, the bias of its pooled estimate and how often its 95% interval covers the truth.
    /// </summary>
    public static (double Bias, double Coverage)[] Study(
        int replications,
        Func<RandomStream, Table> draw,
        ImputationSettings settings,
        Func<Table, (double Value, double Variance)[]> analyse,
        double[] truth
    )
    {
        var sums = new (double Bias, double Coverage)[truth.Length];
        for (int replication = 0; replication < replications; replication++)
        {
            Table data = draw(new RandomStream(settings.Seed, -1, replication));
            (double Value, double Variance)[][] fits =
            [
                .. Impute(data, settings with { Seed = settings.Seed + replication }).Select(analyse),
            ];
            for (int k = 0; k < truth.Length; k++)
            {
                double[] values = [.. fits.Select(fit => fit[k].Value)];
                double within = fits.Average(fit => fit[k].Variance),
                    error = values.Average() - truth[k];
                double between = (1 + (1.0 / fits.Length)) * Covariance(values, values);
                double df = (fits.Length - 1) * Math.Pow(1 + (within / between), 2);
                bool covered = Math.Abs(error) <= Distributions.Critical(0.95, df) * Math.Sqrt(within + between);
                sums[k] = (sums[k].Bias + error, sums[k].Coverage + (covered ? 1 : 0));
            }
        }

        return [.. sums.Select(sum => (sum.Bias / replications, sum.Coverage / replications))];
    }
}
