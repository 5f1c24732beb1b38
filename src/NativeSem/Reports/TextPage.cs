namespace NativeSem.Reports;

/// <summary>Lines of fixed-width text, laid out as lavaan's summaries are.</summary>
internal sealed class TextPage
{
    private const int Width = 78;
    private const int FirstColumnEnd = 54;
    private const int ColumnWidth = 12;

    public List<string> Lines { get; } = [];

    /// <summary>Three decimals, or three digits where decimals would hide the number. NaN is "NA".</summary>
    public static string Decimal(double value, bool tiny = false) =>
        double.IsNaN(value) ? "NA"
        : double.IsInfinity(value) ? (value > 0 ? "Inf" : "-Inf")
        : Math.Abs(value) >= 1e12 || (tiny && value != 0) ? Wording.Number(value, "0.00e+00")
        : Wording.Number(Math.Abs(value) < 5e-4 ? 0 : value, "F3");

    public static string Whole(double value) => double.IsInteger(value) ? Wording.Number(value) : Decimal(value);

    public void Heading(string text) => Lines.AddRange("", text, "");

    /// <summary>A label with cells that are aligned to the right.</summary>
    public void Row(string label, params IEnumerable<string> cells)
    {
        string line = "  " + label;
        foreach ((int i, string cell) in cells.Index())
        {
            line = line.PadRight(Math.Max(line.Length + 1, FirstColumnEnd + (i * ColumnWidth) - cell.Length)) + cell;
        }

        Lines.Add(line.TrimEnd());
    }

    /// <summary>Wrapped text, with a mark before its first line.</summary>
    public void Paragraph(string text, string mark = "  ")
    {
        string line = mark;
        foreach (string word in text.Split(' '))
        {
            if (line.Length > mark.Length && line.Length + word.Length > Width)
            {
                Lines.Add(line.TrimEnd());
                line = new string(' ', mark.Length);
            }

            line += word + " ";
        }

        Lines.Add(line.TrimEnd());
    }

    /// <summary>A titled list, or nothing if it is empty.</summary>
    public void List(string title, IReadOnlyList<string> items)
    {
        if (items.Count > 0)
        {
            Heading(title);
        }

        foreach (string item in items)
        {
            Paragraph(item, "  - ");
        }
    }

    /// <summary>
    /// Rows whose first cell is aligned to the left and the others to the right, each column as wide as it needs.
    /// </summary>
    public void Grid(IReadOnlyList<string[]> rows)
    {
        int[] widths =
        [
            .. Enumerable
                .Range(0, rows.Max(row => row.Length))
                .Select(j =>
                    Math.Max(
                        j == 0 ? 17 : 8,
                        rows.Where(row => row.Length > Math.Max(j, 1)).Max(row => (int?)row[j].Length) ?? 0
                    )
                ),
        ];
        Lines.AddRange(
            rows.Select(row =>
                string.Join(' ', row.Select((cell, j) => j == 0 ? cell.PadRight(widths[0]) : cell.PadLeft(widths[j])))
                    .TrimEnd()
            )
        );
    }
}
