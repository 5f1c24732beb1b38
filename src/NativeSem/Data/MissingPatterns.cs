using System.Numerics;
using System.Runtime.InteropServices;
using NativeSem.Numerics;

namespace NativeSem.Data;

/// <summary>The variables that some rows miss, in rising order, and the number of those rows.</summary>
internal readonly record struct MissingPattern(int[] Missing, int Count)
{
    /// <summary>The sum of their sampling weights.</summary>
    public double Weight { get; init; } = Count;
}

/// <summary>
/// The missing-data patterns of a sample, ordered by how many variables they miss, then by their count.
/// </summary>
internal sealed class MissingPatterns
{
    private const int Chunk = 1024;

    private Matrix? together;

    public MissingPatterns(Sample sample, Work work)
    {
        Variables = sample.Columns.Count;
        OfRow = new int[sample.Count];
        (int Start, int End)[] slices = sample.Slices();
        var found = new MaskSet[slices.Length];
        work.For(slices.Length, 20.0 * sample.Count * Variables, i => found[i] = Find(sample, slices[i]));

        MaskSet all = found[0];
        int[][] merged = [.. found.Select(set => set == all ? [] : all.Merge(set))];
        long[] keys = new long[all.Count];
        int[] order = new int[all.Count],
            place = new int[all.Count];
        for (int id = 0; id < order.Length; id++)
        {
            (keys[id], order[id]) = (((long)all.Size(id) << 32) + all.Counts[id], id);
        }

        Array.Sort(keys, order);
        Patterns = new MissingPattern[order.Length];
        for (int i = 0; i < order.Length; i++)
        {
            place[order[i]] = i;
            Patterns[i] = new MissingPattern(all.Members(order[i]), all.Counts[order[i]]);
        }

        for (int i = 0; i < slices.Length; i++)
        {
            int[] renumbered = i == 0 ? place : [.. merged[i].Select(id => place[id])];
            foreach (ref int id in OfRow.AsSpan(slices[i].Start..slices[i].End))
            {
                id = renumbered[id];
            }
        }

        if (sample.Design?.Weights is double[] weights)
        {
            double[] sums = new double[Patterns.Length];
            Vectors.AddAt(sums, OfRow, weights);
            Patterns = [.. Patterns.Zip(sums, (pattern, sum) => pattern with { Weight = sum })];
        }
    }

    public int Variables { get; }

    public MissingPattern[] Patterns { get; }

    /// <summary>Each row's place in <see cref="Patterns"/>.</summary>
    public int[] OfRow { get; }

    public bool IsComplete => Patterns[^1].Missing.Length == 0;

    /// <summary>For each pair of variables, the number of rows that observe both.</summary>
    public Matrix Together => together ??= CountPairs();

    /// <summary>The pairs of variables that no row observes together.</summary>
    public List<(int First, int Second)> UnobservedPairs()
    {
        List<(int, int)> pairs = [];
        for (int i = 0; i < Variables; i++)
        {
            for (int j = i + 1; j < Variables; j++)
            {
                if (Together[i, j] == 0)
                {
                    pairs.Add((i, j));
                }
            }
        }

        return pairs;
    }

    /// <summary>The number of rows that observe all of the variables.</summary>
    public int RowsObserving(IReadOnlyCollection<int> variables) =>
        Patterns.Where(pattern => !pattern.Missing.Any(variables.Contains)).Sum(pattern => pattern.Count);

    private MaskSet Find(Sample sample, (int Start, int End) slice)
    {
        int words = (Variables + 63) / 64,
            length = Vectors.Padded(Math.Min(Chunk, slice.End - slice.Start));
        var set = new MaskSet(words);
        double[] values = new double[length];
        ulong[] masks = new ulong[words * length],
            mask = new ulong[words];
        for (int start = slice.Start; start < slice.End; start += Chunk)
        {
            int count = Math.Min(Chunk, slice.End - start);
            Array.Clear(masks);
            for (int j = 0; j < Variables; j++)
            {
                sample.Read(j, start, values.AsSpan(0, count));
                Span<Vector<double>> read = MemoryMarshal.Cast<double, Vector<double>>(values.AsSpan());
                Span<Vector<ulong>> bits = MemoryMarshal.Cast<ulong, Vector<ulong>>(
                    masks.AsSpan(j / 64 * length, length)
                );
                var bit = new Vector<ulong>(1UL << (j % 64));
                for (int i = 0; i < read.Length; i++)
                {
                    bits[i] |= bit & Vector.AsVectorUInt64(Vector.IsNaN(read[i]));
                }
            }

            for (int i = 0; i < count; i++)
            {
                for (int word = 0; word < mask.Length; word++)
                {
                    mask[word] = masks[(word * length) + i];
                }

                OfRow[start + i] = set.Add(mask, 1);
            }
        }

        return set;
    }

    private Matrix CountPairs()
    {
        var absent = new Matrix(Variables, Variables);
        foreach ((int[] missing, int count) in Patterns)
        {
            for (int i = 0; i < missing.Length; i++)
            {
                Span<double> row = absent.Row(missing[i]);
                foreach (int j in missing.AsSpan(i))
                {
                    row[j] += count;
                }
            }
        }

        absent.Mirror();
        return Matrix.Of(Variables, Variables, (i, j) => OfRow.Length - absent[i, i] - absent[j, j] + absent[i, j]);
    }
}
