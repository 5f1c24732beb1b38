using System.Globalization;

namespace NativeSem.Model;

/// <summary>lavaan's plabels: ".p1.", ".p2." and so on by position, unless a table brought its own.</summary>
internal sealed class RowLabels
{
    public static readonly RowLabels ByPosition = new([]);

    private readonly IReadOnlyList<string> given;
    private readonly Dictionary<string, int> rowOfGiven = [];

    /// <summary>Rows without a label of their own are numbered from here, clear of those that were given.</summary>
    private readonly long offset;

    /// <param name="given">A label for each of the first rows, or "" where there is none.</param>
    public RowLabels(IReadOnlyList<string> given)
    {
        this.given = given;
        bool inPlace = true;
        for (int row = 0; row < given.Count; row++)
        {
            if (given[row].Length > 0 && !rowOfGiven.TryAdd(given[row], row))
            {
                throw new SemException(
                    $"The parameter table has the plabel '{given[row]}' twice. "
                        + "Give each row its own, or leave it empty."
                );
            }

            inPlace &= given[row].Length == 0 || NumberOf(given[row]) == row + 1;
            offset = Math.Max(offset, NumberOf(given[row]));
        }

        offset = inPlace ? 0 : offset;
    }

    public string this[int row] => IsGiven(row) ? given[row] : $".p{offset + row + 1}.";

    /// <summary>The row of that label among so many rows, or -1.</summary>
    public int Find(string label, int rowCount)
    {
        long row = NumberOf(label) - offset - 1;
        return rowOfGiven.GetValueOrDefault(label, row >= 0 && row < rowCount && !IsGiven((int)row) ? (int)row : -1);
    }

    private static int NumberOf(string label) =>
        label is ['.', 'p', not '0', .., '.']
        && int.TryParse(label.AsSpan()[2..^1], NumberStyles.None, CultureInfo.InvariantCulture, out int number)
            ? number
            : 0;

    private bool IsGiven(int row) => row < given.Count && given[row].Length > 0;
}
