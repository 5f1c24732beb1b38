using NativeSem.Data;
using NativeSem.Moments;

namespace NativeSem.Analysis;

/// <summary>
/// One set of categories for all groups and imputations. A category that some sample lacks would put a threshold at
/// infinity or on top of another, so it is merged with its neighbour in all of them.
/// </summary>
internal sealed class OrdinalCoding(int[] items)
{
    private readonly OrdinalScale[] seen = new OrdinalScale[items.Length];

    /// <summary>For each item, the merged category of each one seen; null where nothing is merged.</summary>
    private readonly int[]?[] merged = new int[]?[items.Length];

    public OrdinalScale[] Scales { get; } = new OrdinalScale[items.Length];

    public static OrdinalCoding Of(
        IReadOnlyList<Sample> samples,
        IReadOnlyList<string> places,
        IReadOnlyList<string> names,
        List<string> warnings
    )
    {
        int[] items = [.. samples[0].Names.Index().Where(name => names.Contains(name.Item)).Select(name => name.Index)];
        var coding = new OrdinalCoding(items);
        for (int j = 0; j < coding.Scales.Length; j++)
        {
            warnings.AddRange(coding.Settle(j, [.. samples.Select(sample => Used(sample, items[j]))], places));
        }

        return coding;
    }

    private string[] Settle(int j, Column[] used, IReadOnlyList<string> places)
    {
        Scales[j] = seen[j] = OrdinalScale.Of(used);
        bool[][] present = used.Length == 1 ? [] : [.. used.Select(column => Present(seen[j], column))];
        if (Array.FindIndex(present, categories => categories.Contains(false)) is not (int lacking and >= 0))
        {
            return [];
        }

        Merge(j, present);
        string empty = Wording.Names(seen[j].Labels.Where((_, k) => !present[lacking][k])),
            fault = $"The item '{seen[j].Name}' has no rows in the category {empty}{places[lacking]}";
        string merging =
            $"{fault}. So that one set of categories serves throughout, neighbours were merged everywhere: they are "
            + $"now {Wording.Names(Scales[j].Labels)}.";
        int smallest = used.Index().MinBy(column => column.Item.Length).Index;
        string? small =
            used[smallest].Length <= 2 * Dataset.FewRows && used.Any(column => column.Length > 2 * Dataset.FewRows)
                ? Dataset.TooSmall(used[smallest].Length, places[smallest])
                : null;
        return Scales[j].Count > 1
            ? [merging, .. small is null ? (string[])[] : [small]]
            : throw new SemException(
                small ?? $"{fault}, and no two categories are left that every sample has. Leave the item out."
            );
    }

    public Sample Apply(Sample sample) =>
        merged.All(map => map is null)
            ? sample
            : new Sample(
                [
                    .. sample.Columns.Select(
                        (column, j) =>
                            Array.IndexOf(items, j) is int item and >= 0 && merged[item] is int[] map
                                ? Recoded(sample, j, seen[item], map)
                                : column
                    ),
                ],
                sample.Rows
            );

    private static Column Used(Sample sample, int variable)
    {
        if (sample.Rows is null)
        {
            return sample.Columns[variable];
        }

        double[] values = new double[sample.Count];
        sample.Read(variable, 0, values);
        return sample.Columns[variable] with { Values = values };
    }

    private static bool[] Present(OrdinalScale scale, Column column)
    {
        bool[] present = new bool[scale.Count + 1];
        Array.ForEach(scale.Categories(column, column.Values.Span), category => present[category] = true);
        return present[..^1];
    }

    // Categories join upwards until every sample has one of them; those left at the top join the last that was whole.
    private void Merge(int item, bool[][] present)
    {
        int[] map = new int[seen[item].Count];
        int whole = 0;
        for (int k = 0, first = 0; k < map.Length; k++)
        {
            map[k] = whole;
            if (present.All(sample => sample.AsSpan(first..(k + 1)).Contains(true)))
            {
                (whole, first) = (whole + 1, k + 1);
            }
        }

        merged[item] = map = Array.ConvertAll(map, category => Math.Min(category, whole - 1));
        string[] labels =
        [
            .. seen[item]
                .Labels.Index()
                .GroupBy(label => map[label.Index], label => label.Item)
                .Select(same => string.Join('+', same)),
        ];
        Scales[item] = new OrdinalScale(seen[item].Name, [.. labels.Select((_, k) => (double)k)], labels);
    }

    private static Column Recoded(Sample sample, int variable, OrdinalScale scale, int[] map)
    {
        Column used = Used(sample, variable);
        double[] values = Numerics.Vectors.Filled(sample.Columns[variable].Length, double.NaN);
        foreach ((int i, byte category) in scale.Categories(used, used.Values.Span).Index())
        {
            values[sample.SourceRow(i)] = category < map.Length ? map[category] : double.NaN;
        }

        return Column.OfNumbers(used.Name, values);
    }
}
