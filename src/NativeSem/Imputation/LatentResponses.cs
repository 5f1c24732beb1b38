using System.Numerics;
using NativeSem.Numerics;

namespace NativeSem.Imputation;

/// <summary>
/// The normal responses behind an item's observed categories, and the thresholds between them (Albert and Chib, 1993).
/// Their origin and unit are not identified: the regression draws both, and the responses are standardised after each
/// step, which speeds the chain (parameter expansion; Liu and Wu, 1999).
/// </summary>
internal sealed class LatentResponses
{
    private readonly double[] categories;

    // Category k holds the rows from starts[k], and lies between bounds[k] and bounds[k + 1].
    private readonly int[] starts;
    private readonly double[] bounds;
    private readonly double[] responses;

    /// <param name="values">The observed values, rising.</param>
    /// <param name="random">The chain's stream.</param>
    public LatentResponses(double[] values, RandomStream random)
    {
        int n = values.Length;
        starts = [.. Enumerable.Range(0, n + 1).Where(i => i == 0 || i == n || values[i] != values[i - 1])];
        categories = [.. starts.SkipLast(1).Select(start => values[start])];
        bounds = [.. starts.Select(start => Distributions.NormalQuantile((double)start / n))];
        responses = new double[n + Vector<double>.Count];
        Draw(new double[responses.Length], 1, random);
    }

    public int Categories => categories.Length;

    public Span<double> Responses => responses.AsSpan(0, starts[^1]);

    /// <summary>The category of a response, as a raw value.</summary>
    public double ValueOf(double response)
    {
        int category = 0;
        for (int k = 1; k < categories.Length; k++)
        {
            category += response > bounds[k] ? 1 : 0;
        }

        return categories[category];
    }

    /// <summary>
    /// Draws the thresholds and then the responses, given their means, which must run on for one vector past the last
    /// row. Returns the map from the old units to the new.
    /// </summary>
    public (double Centre, double Scale) Update(double[] means, double spread, RandomStream random)
    {
        if (Categories > 2)
        {
            MoveThresholds(means, spread, random);
        }

        Draw(means, spread, random);
        double sum = 0;
        foreach (double response in Responses)
        {
            sum += response;
        }

        double centre = sum / Responses.Length;
        double scale = 1 / Math.Sqrt((Vectors.Dot(Responses, Responses) / Responses.Length) - (centre * centre));
        foreach (double[] values in (ReadOnlySpan<double[]>)[responses, bounds])
        {
            foreach (ref double value in values.AsSpan())
            {
                value = (value - centre) * scale;
            }
        }

        return (centre, scale);
    }

    // Metropolis steps with the responses integrated out, which would otherwise pin the thresholds (Cowles, 1996).
    private void MoveThresholds(double[] means, double spread, RandomStream random)
    {
        // A threshold's likelihood involves the categories on its two sides alone, so alternate ones move at once.
        for (int k = 1 + random.Index(2); k < Categories; k += 2)
        {
            double information = Information(k - 1, k, spread) + Information(k, k, spread);
            double proposal = bounds[k] + (2.4 * random.Normal() / Math.Sqrt(information));
            if (
                proposal > bounds[k - 1]
                && proposal < bounds[k + 1]
                && Math.Log(random.Uniform())
                    < LogLikelihood(k, proposal, means, spread) - LogLikelihood(k, bounds[k], means, spread)
            )
            {
                bounds[k] = proposal;
            }
        }
    }

    // Roughly, and without the threshold's own value, so that the proposal is symmetric.
    private double Information(int category, int threshold, double spread)
    {
        double rows = starts[category + 1] - starts[category],
            both = starts[threshold + 1] - starts[threshold - 1];
        double width = Math.Min(bounds[threshold + 1] - bounds[threshold - 1], 4) * rows / both;
        bool bounded = category > 0 && category < Categories - 1;
        return rows * ((0.3 / spread) + (bounded ? 1 / (width * width) : 0));
    }

    private double LogLikelihood(int k, double threshold, double[] means, double spread) =>
        LogMass(k - 1, bounds[k - 1], threshold, means, spread) + LogMass(k, threshold, bounds[k + 1], means, spread);

    private double LogMass(int category, double low, double high, double[] means, double spread)
    {
        Vector<double> sum = default,
            unit = new(1 / spread),
            from = new(low),
            to = new(high);
        for (int i = starts[category], end = starts[category + 1]; i < end; i += Vector<double>.Count)
        {
            var mean = new Vector<double>(means, i);
            Vector<double> terms = TruncatedNormal.LogMass((from - mean) * unit, (to - mean) * unit);
            sum += terms & Vector.AsVectorDouble(Vector.LessThan(Vector<long>.Indices, new Vector<long>(end - i)));
        }

        return Vector.Sum(sum);
    }

    // Lanes past a category's end are overwritten by the next category.
    private void Draw(double[] means, double spread, RandomStream random)
    {
        Span<double> uniforms = stackalloc double[Vector<double>.Count];
        var unit = new Vector<double>(1 / spread);
        for (int k = 0; k < Categories; k++)
        {
            Vector<double> low = new(bounds[k]),
                high = new(bounds[k + 1]);
            for (int i = starts[k], end = starts[k + 1]; i < end; i += uniforms.Length)
            {
                for (int lane = 0; lane < Math.Min(uniforms.Length, end - i); lane++)
                {
                    uniforms[lane] = random.Uniform();
                }

                var mean = new Vector<double>(means, i);
                Vector<double> z = TruncatedNormal.Draw(
                    (low - mean) * unit,
                    (high - mean) * unit,
                    new Vector<double>(uniforms)
                );
                (mean + (z * spread)).CopyTo(responses, i);
            }
        }
    }
}
