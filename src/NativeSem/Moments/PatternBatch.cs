using NativeSem.Data;
using NativeSem.Numerics;

namespace NativeSem.Moments;

/// <summary>
/// Consecutive patterns that miss equally many variables, laid out by lanes. Spare lanes repeat the last.
/// </summary>
internal sealed class PatternBatch
{
    public PatternBatch(PatternRows data, int first, int firstCell)
    {
        int lanes = PatternKernel.Lanes,
            stride = MatrixMemory.Stride(data.Variables);
        (Size, FirstCell, Patterns) = (data.Patterns[first].Missing.Length, firstCell, 1);
        while (
            Patterns < lanes
            && first + Patterns < data.Patterns.Length
            && data.Patterns[first + Patterns].Missing.Length == Size
        )
        {
            Patterns++;
        }

        (Missing, MissingRows) = (new int[Size * lanes], new int[Size * lanes]);
        (FirstRows, LastRows, Counts) = (new int[lanes], new int[lanes], new double[lanes]);
        for (int lane = 0; lane < lanes; lane++)
        {
            int index = first + Math.Min(lane, Patterns - 1);
            (int[] missing, int count) = data.Patterns[index];
            (FirstRows[lane], LastRows[lane]) = (data.FirstRow[index], data.FirstRow[index + 1] - 1);
            Counts[lane] = lane < Patterns ? count : 0;
            MostRows = Math.Max(MostRows, LastRows[lane] - FirstRows[lane] + 1);
            for (int i = 0; i < Size; i++)
            {
                (Missing[(i * lanes) + lane], MissingRows[(i * lanes) + lane]) = (missing[i], missing[i] * stride);
            }
        }
    }

    /// <summary>The number of missing variables.</summary>
    public int Size { get; }

    public int Patterns { get; }

    /// <summary>Where the first pattern's C starts among those of all patterns.</summary>
    public int FirstCell { get; }

    public int MostRows { get; }

    public int[] Missing { get; }

    /// <summary>Where each missing variable's row starts in a p × p matrix.</summary>
    public int[] MissingRows { get; }

    public int[] FirstRows { get; }

    public int[] LastRows { get; }

    public double[] Counts { get; }
}
