using NativeSem.Data;
using NativeSem.Numerics;

namespace NativeSem.Imputation;

/// <summary>The mean and standard deviation of one variable's imputed values, by chain (rows) and iteration.</summary>
internal sealed record ChainTrace(string Variable, Matrix Means, Matrix Spreads)
{
    public void Record(int chain, int iteration, ReadOnlySpan<double> values)
    {
        ColumnProfile profile = ColumnProfile.Of(values);
        Means[chain, iteration] = profile.Mean;
        Spreads[chain, iteration] = Math.Sqrt(profile.Variance * profile.Count / (profile.Count - 1));
    }
}

/// <summary>
/// The rank-normalised R-hat of Vehtari et al. (2021) on the last four fifths of the chains; NaN if they are too short
/// or constant. Only a lone chain is split, since halves of such short chains differ even when all is well.
/// </summary>
/// <param name="Value">R-hat.</param>
/// <param name="Chance">Roughly, how often chains that mix well would differ as much.</param>
internal readonly record struct Rhat(double Value, double Chance)
{
    /// <summary>The R-hat above which chains have not mixed.</summary>
    public const double Limit = 1.2;

    private const int LeastLength = 4;

    /// <summary>By how much autocorrelation may inflate the variance of a healthy chain's mean.</summary>
    private const double Inflation = 2;

    public static Rhat Of(Matrix trace)
    {
        int kept = trace.Columns - (trace.Columns / 5),
            chains = Math.Max(2, trace.Rows);
        int length = trace.Rows == 1 ? kept / 2 : kept;
        double[] values =
        [
            .. Enumerable
                .Range(0, trace.Rows)
                .SelectMany(i => trace.Row(i)[^(length * chains / trace.Rows)..].ToArray()),
        ];
        if (length < LeastLength || values.Any(double.IsNaN) || values.Min() == values.Max())
        {
            return new(double.NaN, double.NaN);
        }

        ColumnProfile[] profiles = [.. NormalScores(values).Chunk(length).Select(chain => ColumnProfile.Of(chain))];
        double within = profiles.Average(profile => profile.Variance) * length / (length - 1);
        double between =
            ColumnProfile.Of([.. profiles.Select(profile => profile.Mean)]).Variance * chains / (chains - 1);
        return new(
            Math.Sqrt(((length - 1.0) / length) + (between / within)),
            Distributions.FTail(length * between / within / Inflation, chains - 1, chains * (length - 1.0))
        );
    }

    private static double[] NormalScores(double[] values)
    {
        int[] order = [.. Enumerable.Range(0, values.Length)];
        double[] sorted = [.. values],
            scores = new double[values.Length];
        Array.Sort(sorted, order);
        for (int first = 0, end = 0; first < sorted.Length; first = end)
        {
            while (end < sorted.Length && sorted[end] == sorted[first])
            {
                end++;
            }

            double score = Distributions.NormalQuantile((((first + end + 1) / 2.0) - 0.375) / (sorted.Length + 0.25));
            foreach (int index in order.AsSpan(first..end))
            {
                scores[index] = score;
            }
        }

        return scores;
    }
}
