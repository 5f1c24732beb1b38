using System.Globalization;
using System.Text.Json;

namespace NativeSem.Data;

/// <summary>What the options say of the values in columns: which mean missing, and what they are called.</summary>
internal sealed class Codebook
{
    /// <summary>Codes as text. Those for all columns have an empty name.</summary>
    private readonly List<(string Column, string Code)> missing = [];
    private readonly Dictionary<string, Dictionary<string, string>> labels = [];

    public static Codebook None { get; } = new();

    public bool HasCodes => missing.Count > 0;

    /// <summary>The columns that have codes of their own.</summary>
    public IEnumerable<string> Named => missing.Select(entry => entry.Column).Where(name => name.Length > 0).Distinct();

    public static Codebook Read(Options options)
    {
        var book = new Codebook();
        JsonElement? codes = options.Raw(
            new("na.values", "[Codes that mean missing](surveys.md#missing-value-codes): numbers, texts or labels"),
            "codes, or a map of columns to codes"
        );
        foreach (
            (string column, JsonElement some) in codes is not JsonElement given ? []
            : given.ValueKind == JsonValueKind.Object
                ? given.EnumerateObject().Select(entry => (entry.Name, entry.Value))
            : [("", given)]
        )
        {
            book.missing.AddRange(
                Options
                    .Items(some)
                    .Select(code =>
                        (
                            column,
                            code.ValueKind == JsonValueKind.String
                                ? Plain(code.GetString()!)
                                : Wording.Number(Options.AsNumber("na.values", code), "R")
                        )
                    )
            );
        }

        options.Raw(
            new("value.labels", "What each column's values are called; R takes them from haven's columns"),
            "a map of columns to maps of values to labels"
        );
        foreach ((string column, JsonElement map) in options.Entries("value.labels"))
        {
            book.labels[column] =
                map.ValueKind == JsonValueKind.Object
                && map.EnumerateObject().All(entry => entry.Value.ValueKind == JsonValueKind.String)
                    ? map.EnumerateObject()
                        .DistinctBy(entry => Plain(entry.Name))
                        .ToDictionary(entry => Plain(entry.Name), entry => entry.Value.GetString()!)
                    : throw Options.Invalid("value.labels", "a map of columns to maps of values to labels", map);
        }

        return book;
    }

    public static double Parse(string text) =>
        double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double value) ? value : double.NaN;

    /// <summary>The values of a column that have a label or are levels, each with that name.</summary>
    public IEnumerable<(double Value, string Name)> Names(Column column) =>
        column.IsCoded
            ? column.Levels.Select(
                (level, k) => (k + 1.0, labels.GetValueOrDefault(column.Name)?.GetValueOrDefault(Plain(level)) ?? level)
            )
            : labels
                .GetValueOrDefault(column.Name)
                ?.Select(entry => (Parse(entry.Key), entry.Value))
                .Where(entry => !double.IsNaN(entry.Item1))
                ?? [];

    /// <summary>What a value is called: its label, its level or else the number.</summary>
    public string Name(Column column, double value) =>
        Names(column).FirstOrDefault(entry => entry.Value == value).Name ?? Wording.Number(value);

    /// <summary>The label of a group: that name, with the value if another shares it. Empty if it is missing.</summary>
    public string Group(Column column, double value) =>
        double.IsNaN(value) ? ""
        : Name(column, value) is string name && !column.IsCoded && Names(column).Count(entry => entry.Name == name) > 1
            ? $"{name} ({Wording.Number(value)})"
        : Name(column, value);

    /// <summary>The values of a column that mean missing.</summary>
    public double[] Missing(Column column) => [.. Codes(column).SelectMany(code => Values(column, code))];

    /// <summary>
    /// The column with those values as NaN. Text that has a code such as "." and otherwise numbers becomes numbers.
    /// </summary>
    public Column Apply(Column column)
    {
        double[] gone = HasCodes ? Missing(column) : [];
        if (column.Kind == ColumnKind.Text && Codes(column).Any(code => double.IsNaN(Parse(code))))
        {
            double[] numbers =
            [
                .. column.Levels.Select((level, k) => gone.Contains(k + 1) ? double.NaN : Parse(level)),
            ];
            if (numbers.Index().All(level => !double.IsNaN(level.Item) || gone.Contains(level.Index + 1)))
            {
                return NumericColumns.Recoded(column, code => numbers[(int)code - 1]) with
                {
                    Kind = ColumnKind.Number,
                    Levels = [],
                };
            }
        }

        return column.Values.Span.IndexOfAny(gone) < 0
            ? column
            : NumericColumns.Recoded(column, value => Array.IndexOf(gone, value) < 0 ? value : double.NaN);
    }

    /// <summary>A warning of the codes that occur in none of the columns to which they apply, or null.</summary>
    public string? Unmatched(IReadOnlyList<Column> columns)
    {
        string[] idle =
        [
            .. missing
                .Distinct()
                .Where(entry =>
                    columns.Where(column => entry.Column.Length == 0 || column.Name == entry.Column).ToArray()
                        is { Length: > 0 } some
                    && some.All(column => column.Values.Span.IndexOfAny([.. Values(column, entry.Code)]) < 0)
                )
                .Select(entry =>
                    (double.IsNaN(Parse(entry.Code)) ? $"'{entry.Code}'" : entry.Code)
                    + (entry.Column.Length == 0 ? "" : $" in '{entry.Column}'")
                ),
        ];
        return idle.Length == 0
            ? null
            : $"No value of the columns that are used matches {Wording.List(idle, "or")} of na.values."
                + (
                    columns.Any(column => column.IsCoded)
                        ? " Categories are matched by their labels, not by the codes of the file."
                        : ""
                );
    }

    // One spelling for each number, and no stray spaces or curly apostrophes.
    private static string Plain(string text) =>
        Parse(text) is double value && double.IsFinite(value)
            ? Wording.Number(value + 0.0, "R")
            : text.Trim().Replace('\u2019', '\'');

    private static bool Same(string text, string code) => Plain(text).Equals(code, StringComparison.OrdinalIgnoreCase);

    private IEnumerable<string> Codes(Column column) =>
        missing.Where(entry => entry.Column.Length == 0 || entry.Column == column.Name).Select(entry => entry.Code);

    private IEnumerable<double> Values(Column column, string code) =>
        Names(column)
            .Where(entry =>
                (column.IsCoded && Same(column.Levels[(int)entry.Value - 1], code))
                || (double.IsNaN(Parse(code)) && Same(entry.Name, code))
            )
            .Select(entry => entry.Value)
            .Concat(column.IsCoded || double.IsNaN(Parse(code)) ? [] : [Parse(code)]);
}
