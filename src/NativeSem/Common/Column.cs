namespace NativeSem;

/// <summary>How to read a column's values. The numbers are part of the C ABI.</summary>
public enum ColumnKind
{
    /// <summary>Real numbers.</summary>
    Number = 0,

    /// <summary>Whole numbers, which a front end may show as integers.</summary>
    Whole = 1,

    /// <summary>Text: each value is a position in the levels, from 1.</summary>
    Text = 2,

    /// <summary>Unordered categories, coded as text is.</summary>
    Factor = 3,

    /// <summary>Ordered categories, coded as text is.</summary>
    Ordered = 4,
}

/// <summary>A named column of doubles, in which NaN is missing. The values may be borrowed from the caller.</summary>
public sealed record Column(string Name, ReadOnlyMemory<double> Values, ColumnKind Kind, IReadOnlyList<string> Levels)
{
    public int Length => Values.Length;

    /// <summary>Whether the values are positions in <see cref="Levels"/>.</summary>
    public bool IsCoded => Kind >= ColumnKind.Text;

    public double this[int row] => Values.Span[row];

    public static Column OfNumbers(string name, ReadOnlyMemory<double> values) =>
        new(name, values, ColumnKind.Number, []);

    public static Column OfWholes(string name, IEnumerable<int> values) =>
        new(name, values.Select(value => (double)value).ToArray(), ColumnKind.Whole, []);

    /// <summary>A text column; null is missing.</summary>
    public static Column OfTexts(string name, IEnumerable<string?> texts)
    {
        var codes = new Dictionary<string, int>();
        var levels = new List<string>();
        var values = new List<double>();
        foreach (string? text in texts)
        {
            if (text is not null && codes.TryAdd(text, levels.Count + 1))
            {
                levels.Add(text);
            }

            values.Add(text is null ? double.NaN : codes[text]);
        }

        return new(name, values.ToArray(), ColumnKind.Text, levels);
    }

    /// <summary>The cell as text, or null if it is missing.</summary>
    public string? Text(int row)
    {
        double value = this[row];
        return double.IsNaN(value) ? null
            : IsCoded ? Levels[(int)value - 1]
            : Wording.Number(value);
    }
}
