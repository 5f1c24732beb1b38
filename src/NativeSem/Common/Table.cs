namespace NativeSem;

/// <summary>What a front end makes of a table. The numbers are part of the C ABI.</summary>
public enum TableShape
{
    /// <summary>A data frame.</summary>
    Frame = 0,

    /// <summary>A matrix: the first column holds the row names, the others hold numbers.</summary>
    Matrix = 1,

    /// <summary>A named vector: the columns are "name" and "value".</summary>
    Values = 2,

    /// <summary>Strings: the one column is "text".</summary>
    Texts = 3,
}

/// <summary>Named columns of one length: the form of every input and every result.</summary>
public sealed record Table(string Name, IReadOnlyList<Column> Columns, TableShape Shape = TableShape.Frame)
{
    public int Rows => Columns.Count == 0 ? 0 : Columns[0].Length;

    public Column this[string column] =>
        Find(column) ?? throw new SemException($"The table '{Name}' has no column '{column}'.");

    public static Table OfValues(string name, IReadOnlyCollection<KeyValuePair<string, double>> values) =>
        OfPairs(
            name,
            values.Select(pair => pair.Key),
            Column.OfNumbers("value", values.Select(pair => pair.Value).ToArray())
        );

    public static Table OfValues(string name, IReadOnlyCollection<KeyValuePair<string, string>> values) =>
        OfPairs(name, values.Select(pair => pair.Key), Column.OfTexts("value", values.Select(pair => pair.Value)));

    public static Table OfTexts(string name, IEnumerable<string> texts) =>
        new(name, [Column.OfTexts("text", texts)], TableShape.Texts);

    public static Table OfMatrix(
        string name,
        IReadOnlyList<string> rowNames,
        IReadOnlyList<string> columnNames,
        Func<int, int, double> cell
    )
    {
        var columns = new List<Column> { Column.OfTexts("", rowNames) };
        for (int j = 0; j < columnNames.Count; j++)
        {
            double[] values = new double[rowNames.Count];
            for (int i = 0; i < values.Length; i++)
            {
                values[i] = cell(i, j);
            }

            columns.Add(Column.OfNumbers(columnNames[j], values));
        }

        return new(name, columns, TableShape.Matrix);
    }

    public Column? Find(string column) => Columns.FirstOrDefault(candidate => candidate.Name == column);

    /// <summary>The number of that name in a table of values, or NaN if there is none.</summary>
    public double Number(string name) => RowOf(name) is int row ? this["value"][row] : double.NaN;

    /// <summary>The text of that name in a table of values, or null if there is none.</summary>
    public string? Text(string name) => RowOf(name) is int row ? this["value"].Text(row) : null;

    /// <summary>The cells of the first column: the strings of a table of texts, or the names of the rows.</summary>
    public string[] Texts() => [.. Enumerable.Range(0, Rows).Select(row => Columns[0].Text(row) ?? "")];

    private static Table OfPairs(string name, IEnumerable<string> keys, Column values) =>
        new(name, [Column.OfTexts("name", keys), values], TableShape.Values);

    private int? RowOf(string name)
    {
        Column names = this["name"];
        for (int row = 0; row < Rows; row++)
        {
            if (names.Text(row) == name)
            {
                return row;
            }
        }

        return null;
    }
}
