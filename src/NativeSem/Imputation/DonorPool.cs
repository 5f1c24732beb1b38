using NativeSem.Numerics;

namespace NativeSem.Imputation;

/// <summary>The observed rows in order of their predictions, for predictive mean matching (Little, 1988).</summary>
internal sealed class DonorPool(int capacity)
{
    private const int SmallBucket = 24;

    // Places run from 1, between two infinite sentinels.
    private readonly double[] sorted = new double[capacity + 2];
    private readonly int[] donors = new int[capacity + 2];
    private readonly int[] resampled = new int[capacity + 2];
    private readonly int[] buckets = new int[capacity];
    private readonly int[] starts = new int[capacity + 1];
    private int count;
    private double least;
    private double density;

    /// <summary>Sorts by spreading the predictions over as many equal buckets, which also serve as an index.</summary>
    public void Fill(ReadOnlySpan<double> predictions)
    {
        (count, least) = (predictions.Length, predictions[0]);
        double most = least;
        foreach (double prediction in predictions)
        {
            (least, most) = (double.MinNative(least, prediction), double.MaxNative(most, prediction));
        }

        density = count / Math.Max(most - least, 1e-100);
        Span<int> ends = starts.AsSpan(0, count + 1);
        ends.Clear();
        for (int i = 0; i < predictions.Length; i++)
        {
            ends[buckets[i] = Bucket(predictions[i])]++;
        }

        int largest = 0;
        for (int bucket = 0, end = 1; bucket < ends.Length; bucket++)
        {
            largest = Math.Max(largest, ends[bucket]);
            ends[bucket] = end += ends[bucket];
        }

        for (int i = 0; i < predictions.Length; i++)
        {
            int place = --ends[buckets[i]];
            (sorted[place], donors[place]) = (predictions[i], i);
        }

        (sorted[0], sorted[count + 1]) = (double.NegativeInfinity, double.PositiveInfinity);
        Array.Fill(resampled, -1, 1, count);
        SortBuckets(largest);
    }

    /// <summary>One of the nearest donors, at random.</summary>
    public int Match(double prediction, int nearest, RandomStream random)
    {
        int bucket = Bucket(prediction),
            above = FirstFrom(prediction, starts[bucket], starts[bucket + 1]);
        int below = above - 1,
            place = 0;
        for (int rank = random.Index(Math.Min(nearest, count)); rank >= 0; rank--)
        {
            int down = prediction - sorted[below] < sorted[above] - prediction ? 1 : 0;
            place = above + (down * (below - above));
            (below, above) = (below - down, above + 1 - down);
        }

        double key = sorted[place];
        if (sorted[place - 1] != key && sorted[place + 1] != key)
        {
            return donors[place];
        }

        // Tied donors are equally near. Among many, the drawn weights seldom change the match, so the uncertainty
        // comes from the approximate Bayesian bootstrap (Rubin and Schenker, 1986).
        int first = FirstFrom(key, 1, place),
            ties = FirstFrom(Math.BitIncrement(key), place, count + 1) - first;
        place = first + random.Index(ties);
        if (resampled[place] < 0)
        {
            resampled[place] = donors[ties > nearest ? first + random.Index(ties) : place];
        }

        return resampled[place];
    }

    private int Bucket(double prediction) =>
        double.ConvertToIntegerNative<int>(
            double.MinNative(double.MaxNative((prediction - least) * density, 0), count - 1)
        );

    // The first place in a range whose prediction is not below the value.
    private int FirstFrom(double value, int low, int high)
    {
        while (low < high)
        {
            int middle = (int)((uint)(low + high) >> 1);
            (low, high) = sorted[middle] < value ? (middle + 1, high) : (low, middle);
        }

        return low;
    }

    private void SortBuckets(int largest)
    {
        for (int bucket = 0; largest > SmallBucket && bucket < count; bucket++)
        {
            if (starts[bucket + 1] - starts[bucket] is int size and > SmallBucket)
            {
                Array.Sort(sorted, donors, starts[bucket], size);
            }
        }

        Span<double> keys = sorted.AsSpan(0, count + 1);
        Span<int> items = donors;
        for (int i = 2; i < keys.Length; i++)
        {
            (double key, int item, int place) = (keys[i], items[i], i);
            for (; keys[place - 1] > key; place--)
            {
                (keys[place], items[place]) = (keys[place - 1], items[place - 1]);
            }

            (keys[place], items[place]) = (key, item);
        }
    }
}
