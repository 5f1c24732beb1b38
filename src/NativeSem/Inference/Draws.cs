using NativeSem.Model;
using NativeSem.Numerics;

namespace NativeSem.Inference;

/// <summary>The standard deviation and percentile interval of draws, and how many of them were not finite.</summary>
internal readonly record struct DrawSummary(double Sd, double Lower, double Upper, int Undefined);

/// <summary>
/// Bootstrap or Monte Carlo draws of the values of a table's rows. Those that failed are counted, not kept.
/// </summary>
internal sealed record Draws(IReadOnlyList<double[]> Rows, int Requested, long Seed)
{
    public const int DefaultCount = 1000;

    public int Failed => Requested - Rows.Count;

    /// <summary>Draws that were kept although they hold a negative variance or the like.</summary>
    public int Inadmissible { get; init; }

    /// <summary>Why each failed draw did.</summary>
    public IReadOnlyList<string> Causes { get; init; } = [];

    /// <summary>A warning about the factors' directions, or null.</summary>
    public string? Caution { get; init; }

    public Matrix? Covariance => Rows.Count < 2 ? null : Pooling.Covariance(Rows);

    public IEnumerable<string> Warnings
    {
        get
        {
            if (Failed > 0)
            {
                IEnumerable<string> causes = Causes
                    .CountBy(cause => cause)
                    .OrderByDescending(cause => cause.Value)
                    .Take(3)
                    .Select(cause => $" In {cause.Value}: {cause.Key}");
                yield return $"{Failed} of {Requested} draws failed or did not converge, and were left out"
                    + (Failed > 0.05 * Requested ? ", so errors and intervals are likely to be too small." : ".")
                    + string.Concat(causes);
            }

            if (Caution is not null)
            {
                yield return Caution;
            }

            if (Inadmissible > 0)
            {
                yield return $"{Inadmissible} of {Requested} draws gave inadmissible estimates, "
                    + "such as a negative variance, and were kept.";
            }
        }
    }

    /// <summary>Draws from the normal distribution of the estimates (Preacher and Selig, 2012).</summary>
    public static Draws MonteCarlo(ParameterEstimates estimates, int count, long seed, Work work)
    {
        const int Batch = 256;
        Matrix root = estimates.Root();
        double[][] rows = new double[count][];
        work.Step("Monte Carlo", (count + Batch - 1) / Batch, batch =>
        {
            for (int draw = batch * Batch; draw < Math.Min(count, (batch + 1) * Batch); draw++)
            {
                rows[draw] = estimates.Blanked(
                    Vectors.Sum(estimates.Values, 1, root.Combine(new RandomStream(seed, draw).Normals(root.Rows)))
                );
            }
        });
        return new Draws(rows, count, seed);
    }

    /// <summary>The estimates, with the standard deviations of the draws as their errors.</summary>
    public Estimate[] Estimates(ParameterEstimates estimates) =>
        [
            .. ParameterEstimates
                .WithDefined(estimates.Table, estimates.Values)
                .Zip(Columns(estimates.Table), (value, draws) => new Estimate(value, Sd(draws))),
        ];

    /// <summary>A summary of each row and defined parameter, or of a function that gives as many numbers.</summary>
    public DrawSummary[] Summaries(ParameterTable table, double level, Func<double[], double[]>? function = null) =>
        [.. Columns(table, function).Select(values => Summarize(values, level))];

    /// <summary>The same with another kind of interval around the estimates: lavaan's boot.ci.type.</summary>
    public DrawSummary[] Summaries(
        ParameterTable table,
        double level,
        double[] estimates,
        string type,
        Func<double[], double[]>? function = null
    ) =>
        [
            .. Columns(table, function)
                .Zip(estimates, (values, estimate) =>
                {
                    DrawSummary plain = Summarize(values, level);
                    if (type == "perc" || !(plain.Sd > 0))
                    {
                        return plain;
                    }

                    double z = Distributions.Critical(level),
                        bias = Distributions.NormalQuantile(
                            (double)values.Count(value => value < estimate) / values.Length
                        );
                    double Corrected(double side) =>
                        double.IsFinite(bias)
                            ? Quantile(values, Distributions.NormalCdf((2 * bias) + (side * z)))
                            : double.NaN;
                    (double lower, double upper) = type switch
                    {
                        "basic" => ((2 * estimate) - plain.Upper, (2 * estimate) - plain.Lower),
                        "norm" => (
                            (2 * estimate) - values.Average() - (z * plain.Sd),
                            (2 * estimate) - values.Average() + (z * plain.Sd)
                        ),
                        _ => (Corrected(-1), Corrected(1)),
                    };
                    return plain with { Lower = lower, Upper = upper };
                }),
        ];

    private static double Sd(double[] values)
    {
        if (values.Length < 2)
        {
            return double.NaN;
        }

        double[] deviations = Vectors.Difference(values, Vectors.Filled(values.Length, Pooling.Mean(values)));
        return Math.Sqrt(Vectors.Dot(deviations, deviations) / (values.Length - 1));
    }

    // The finite draws of each number.
    private IEnumerable<double[]> Columns(ParameterTable table, Func<double[], double[]>? function = null)
    {
        double[][] values = [.. Rows.Select(function ?? (rows => ParameterEstimates.WithDefined(table, rows)))];
        return Enumerable
            .Range(0, table.Parameters.Count + table.Definitions.Count)
            .Select(i => Array.FindAll(Array.ConvertAll(values, draw => draw[i]), double.IsFinite));
    }

    private DrawSummary Summarize(double[] values, double level)
    {
        double sd = Sd(values);
        Array.Sort(values);
        return values.Length < 2
            ? new(sd, double.NaN, double.NaN, Rows.Count - values.Length)
            : new(sd, Quantile(values, (1 - level) / 2), Quantile(values, (1 + level) / 2), Rows.Count - values.Length);
    }

    // The (R + 1)p-th order statistic (Davison and Hinkley, 1997), interpolated.
    private static double Quantile(double[] sorted, double probability)
    {
        double place = Math.Clamp(((sorted.Length + 1) * probability) - 1, 0, sorted.Length - 1);
        int below = Math.Min((int)place, sorted.Length - 2);
        return sorted[below] + ((place - below) * (sorted[below + 1] - sorted[below]));
    }
}
