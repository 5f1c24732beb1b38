using NativeSem.Data;

namespace NativeSem.Moments;

/// <summary>The pairs of variables that each pattern misses: the cells of its C, as a lower triangle by rows.</summary>
internal sealed class PatternCells
{
    private readonly Lazy<(int Pattern, int Cell)[][]> byMoment;

    public PatternCells(MissingPattern[] patterns, int p)
    {
        long count = patterns.Sum(pattern => pattern.Missing.Length * (pattern.Missing.Length + 1L) / 2);
        Moments =
            count <= Array.MaxLength
                ? new int[count]
                : throw new SemException("The missing-data patterns are too many and too large to hold in memory.");
        First = new int[patterns.Length + 1];
        for (int pattern = 0, cell = 0; pattern < patterns.Length; First[++pattern] = cell)
        {
            int[] missing = patterns[pattern].Missing;
            for (int i = 0; i < missing.Length; i++)
            {
                for (int j = 0; j <= i; j++)
                {
                    Moments[cell++] = MomentLayout.Index(p, missing[j], missing[i]);
                }
            }
        }

        byMoment = new(() => Invert(MomentLayout.Count(p)));
    }

    /// <summary>Where each pattern's cells start, and where the last one's end.</summary>
    public int[] First { get; }

    /// <summary>Each cell's place in the vector of moments.</summary>
    public int[] Moments { get; }

    /// <summary>The patterns that miss both variables of a moment, each with its cell.</summary>
    public (int Pattern, int Cell)[] Missing(int moment) => byMoment.Value[moment];

    private (int, int)[][] Invert(int size)
    {
        int[] counts = new int[size];
        foreach (int moment in Moments)
        {
            counts[moment]++;
        }

        (int, int)[][] lists = Array.ConvertAll(counts, count => new (int, int)[count]);
        for (int pattern = First.Length - 2; pattern >= 0; pattern--)
        {
            for (int cell = First[pattern]; cell < First[pattern + 1]; cell++)
            {
                lists[Moments[cell]][--counts[Moments[cell]]] = (pattern, cell - First[pattern]);
            }
        }

        return lists;
    }
}
