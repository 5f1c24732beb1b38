using NativeSem.Data;

namespace NativeSem.Moments;

/// <summary>
/// The block of variables through which each pattern is handled: those that it misses or, from <see cref="Split"/> on,
/// those that it observes. Its cells are the pairs of them, as a lower triangle by rows.
/// </summary>
internal sealed class PatternCells
{
    private readonly Lazy<int[]> moments;
    private readonly Lazy<(int Pattern, int Cell)[][]> byMoment;

    /// <param name="patterns">In the order of how many variables they miss.</param>
    /// <param name="p">The number of variables.</param>
    /// <param name="byObserved">Whether a pattern that misses most variables may go through its observed ones.</param>
    public PatternCells(MissingPattern[] patterns, int p, bool byObserved)
    {
        // The second form adds a few p × p products to each pass, which the smaller blocks have to pay for.
        int dense = patterns.Count(pattern => 2 * pattern.Missing.Length <= p);
        double saved = patterns[dense..]
            .Sum(pattern => Math.Pow(pattern.Missing.Length, 3) - Math.Pow(p - pattern.Missing.Length, 3));
        Split = byObserved && saved > 16 * Math.Pow(p, 3) ? dense : patterns.Length;
        Sets = [.. patterns.Select((pattern, i) => i < Split ? pattern.Missing : Others(pattern.Missing, p))];
        First = new long[patterns.Length + 1];
        for (int i = 0; i < Sets.Length; i++)
        {
            First[i + 1] = First[i] + (Sets[i].Length * (Sets[i].Length + 1L) / 2);
        }

        (moments, byMoment) = (new(() => Places(p)), new(() => Invert(MomentLayout.Count(p))));
    }

    public int Split { get; }

    public int[][] Sets { get; }

    /// <summary>Where each pattern's cells start, and where the last one's end.</summary>
    public long[] First { get; }

    /// <summary>An array with an element for each cell.</summary>
    public T[] Allocate<T>() =>
        First[^1] <= Array.MaxLength
            ? new T[First[^1]]
            : throw new SemException("The missing-data patterns are too many and too large to hold in memory.");

    public Range Of(int pattern) => (int)First[pattern]..(int)First[pattern + 1];

    /// <summary>The place of each of a pattern's cells in the vector of moments.</summary>
    public ReadOnlySpan<int> Moments(int pattern) => moments.Value.AsSpan(Of(pattern));

    /// <summary>The patterns before the split that miss both variables of a moment, each with its cell.</summary>
    public (int Pattern, int Cell)[] Missing(int moment) => byMoment.Value[moment];

    private static int[] Others(int[] set, int p)
    {
        int[] others = new int[p - set.Length];
        for (int j = 0, taken = 0; j < p; j++)
        {
            if (taken < set.Length && set[taken] == j)
            {
                taken++;
            }
            else
            {
                others[j - taken] = j;
            }
        }

        return others;
    }

    private int[] Places(int p)
    {
        (int[] places, int cell) = (Allocate<int>(), 0);
        foreach (int[] set in Sets)
        {
            for (int i = 0; i < set.Length; i++)
            {
                for (int j = 0; j <= i; j++)
                {
                    places[cell++] = MomentLayout.Index(p, set[j], set[i]);
                }
            }
        }

        return places;
    }

    private (int, int)[][] Invert(int size)
    {
        int[] counts = new int[size];
        foreach (int moment in moments.Value.AsSpan(0, (int)First[Split]))
        {
            counts[moment]++;
        }

        (int, int)[][] lists = Array.ConvertAll(counts, count => new (int, int)[count]);
        for (int pattern = Split - 1; pattern >= 0; pattern--)
        {
            ReadOnlySpan<int> places = Moments(pattern);
            for (int cell = 0; cell < places.Length; cell++)
            {
                lists[places[cell]][--counts[places[cell]]] = (pattern, cell);
            }
        }

        return lists;
    }
}
