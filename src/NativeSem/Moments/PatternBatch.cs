using NativeSem.Data;
using NativeSem.Numerics;

namespace NativeSem.Moments;

/// <summary>
/// Consecutive patterns that miss equally many variables, laid out by lanes. Spare lanes repeat the last.
/// </summary>
internal sealed class PatternBatch
{
    public PatternBatch(PatternRows data, PatternCells cells, int first)
    {
        int lanes = PatternKernel.Lanes,
            stride = MatrixMemory.Stride(data.Variables);
        (Size, FirstCell, Patterns) = (cells.Sets[first].Length, cells.First[first], 1);
        while (
            Patterns < lanes
            && first + Patterns < data.Patterns.Length
            && data.Patterns[first + Patterns].Missing.Length == data.Patterns[first].Missing.Length
        )
        {
            Patterns++;
        }

        (Variables, VariableRows) = (new int[Size * lanes], new int[Size * lanes]);
        (FirstRows, LastRows, Counts) = (new int[lanes], new int[lanes], new double[lanes]);
        for (int lane = 0; lane < lanes; lane++)
        {
            int index = first + Math.Min(lane, Patterns - 1);
            (int[] set, double count) = (cells.Sets[index], data.Patterns[index].Weight);
            (FirstRows[lane], LastRows[lane]) = (data.FirstRow[index], data.FirstRow[index + 1] - 1);
            Counts[lane] = lane < Patterns ? count : 0;
            MostRows = Math.Max(MostRows, LastRows[lane] - FirstRows[lane] + 1);
            for (int i = 0; i < Size; i++)
            {
                (Variables[(i * lanes) + lane], VariableRows[(i * lanes) + lane]) = (set[i], set[i] * stride);
            }
        }
    }

    /// <summary>The number of variables in each pattern's block.</summary>
    public int Size { get; }

    public int Patterns { get; }

    /// <summary>Where the first pattern's C starts among those of all patterns.</summary>
    public long FirstCell { get; }

    public int MostRows { get; }

    public int[] Variables { get; }

    /// <summary>Where each such variable's row starts in a p × p matrix.</summary>
    public int[] VariableRows { get; }

    public int[] FirstRows { get; }

    public int[] LastRows { get; }

    public double[] Counts { get; }
}
