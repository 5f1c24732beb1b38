namespace NativeSem.Moments;

/// <summary>
/// The categories of an ordinal item, rising. The values are as they stand in its column: codes, if it is coded.
/// </summary>
internal sealed record OrdinalScale(string Name, double[] Values, string[] Labels)
{
    public const int MostCategories = 100;

    /// <summary>Whether the categories are levels, which a coded column is matched to by label.</summary>
    public bool IsCoded { get; init; }

    public int Count => Values.Length;

    /// <summary>The categories seen in any of these versions of one variable, such as its imputations.</summary>
    public static OrdinalScale Of(IReadOnlyList<Column> columns)
    {
        string name = columns[0].Name;
        if (columns.Any(column => column.IsCoded != columns[0].IsCoded))
        {
            throw new SemException(
                $"The item '{name}' is a factor in some imputations and numeric in others. Give it one type in all."
            );
        }

        if (columns[0].IsCoded)
        {
            return OfLevels(columns);
        }

        double[] values = [.. columns.SelectMany(column => Seen(column) ?? throw TooMany(name)).Distinct().Order()];
        return values.Length > MostCategories
            ? throw TooMany(name)
            : new(name, values, [.. values.Select(value => Wording.Number(value))]);
    }

    /// <summary>The column's distinct values, rising, or null if there are more than the given number.</summary>
    public static double[]? Seen(Column column, int most = MostCategories)
    {
        const int Small = 128;
        Span<bool> met = stackalloc bool[Small];
        HashSet<double> seen = [];
        foreach (double value in column.Values.Span)
        {
            int whole = double.ConvertToIntegerNative<int>(value);
            if ((uint)whole < Small && whole == value)
            {
                if (met[whole])
                {
                    continue;
                }

                met[whole] = true;
            }

            if (!double.IsNaN(value) && seen.Add(value + 0.0) && seen.Count > most)
            {
                return null;
            }
        }

        return [.. seen.Order()];
    }

    /// <summary>The category of each of a column's values, from 0; <see cref="Count"/> where it is missing.</summary>
    public byte[] Categories(Column column, ReadOnlySpan<double> values)
    {
        const byte Unknown = byte.MaxValue;
        double[] keys =
            IsCoded && column.IsCoded
                ? [.. Labels.Select(label => column.Levels.ToList().IndexOf(label) + 1.0)]
                : Values;
        Span<byte> ofWhole = stackalloc byte[128];
        for (int whole = 0; whole < ofWhole.Length; whole++)
        {
            ofWhole[whole] = (byte)Array.IndexOf(keys, whole);
        }

        byte[] categories = new byte[values.Length];
        for (int row = 0; row < values.Length; row++)
        {
            double value = values[row];
            int whole = double.ConvertToIntegerNative<int>(value);
            categories[row] =
                (uint)whole < ofWhole.Length && whole == value ? ofWhole[whole]
                : double.IsNaN(value) ? (byte)Count
                : (byte)Array.IndexOf(keys, value);
        }

        int stray = Array.IndexOf(categories, Unknown);
        return stray < 0
            ? categories
            : throw new SemException(
                $"The item '{Name}' holds '{(column with { Values = new[] { values[stray] } }).Text(0)}', which is not "
                    + $"among its categories, {Wording.Names(Labels)}."
            );
    }

    private static OrdinalScale OfLevels(IReadOnlyList<Column> columns)
    {
        string name = columns[0].Name;
        HashSet<string> seen =
        [
            .. columns.SelectMany(column =>
                (Seen(column) ?? throw TooMany(name)).Select(code => column.Levels[(int)code - 1])
            ),
        ];
        if (seen.Count > MostCategories)
        {
            throw TooMany(name);
        }

        // Merges the versions' orders: the next label is the one that no version puts after another that is left.
        List<string>[] orders = [.. columns.Select(column => column.Levels.Where(seen.Contains).Distinct().ToList())];
        List<string> labels = [];
        while (labels.Count < seen.Count)
        {
            string[] next =
            [
                .. orders
                    .SelectMany(order => order.Take(1))
                    .Distinct()
                    .Where(label => orders.All(order => order.IndexOf(label) <= 0)),
            ];
            labels.Add(
                next.Length == 1
                    ? next[0]
                    : throw new SemException(
                        $"The imputations do not agree on the order of the categories of '{name}'. Give it the "
                            + "same levels in all."
                    )
            );
            Array.ForEach(orders, order => order.Remove(next[0]));
        }

        List<string> first = [.. columns[0].Levels];
        double[] codes = labels.All(first.Contains)
            ? [.. labels.Select(label => first.IndexOf(label) + 1.0)]
            : [.. labels.Select((_, i) => i + 1.0)];
        return new(name, codes, [.. labels]) { IsCoded = true };
    }

    private static SemException TooMany(string name) =>
        new(
            $"The item '{name}' has more than {MostCategories} categories, the limit for an ordinal item. Treat it as "
                + "continuous, or merge categories."
        );
}
