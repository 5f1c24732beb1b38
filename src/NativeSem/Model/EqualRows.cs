namespace NativeSem.Model;

/// <summary>Classes of rows that are equal. The first row of a class stands for it.</summary>
internal sealed class EqualRows
{
    private readonly int[] parent;

    /// <summary>The classes that shared labels and the given ties form among the rows that are included.</summary>
    public EqualRows(Parameter[] rows, IReadOnlyList<(int First, int Second)> ties, Func<Parameter, bool> included)
    {
        parent = new int[rows.Length];
        var firstOfLabel = new Dictionary<string, int>();
        for (int i = 0; i < rows.Length; i++)
        {
            string label = rows[i].Label;
            parent[i] =
                label.Length == 0 || !included(rows[i]) || firstOfLabel.TryAdd(label, i) ? i : firstOfLabel[label];
        }

        foreach ((int first, int second) in ties)
        {
            if (included(rows[first]) && included(rows[second]))
            {
                Join(first, second);
            }
        }
    }

    /// <summary>Fixes each row that is equal to a fixed one, as lavaan does.</summary>
    public static void SpreadFixedValues(Parameter[] rows, IReadOnlyList<(int First, int Second)> ties)
    {
        if (ties.Count == 0 && Array.TrueForAll(rows, row => row.Free || row.Label.Length == 0))
        {
            return;
        }

        var classes = new EqualRows(rows, ties, _ => true);
        var fixedRows = new Parameter?[rows.Length];
        for (int i = 0; i < rows.Length; i++)
        {
            if (!rows[i].Free)
            {
                fixedRows[classes.First(i)] ??= rows[i];
            }
        }

        for (int i = 0; i < rows.Length; i++)
        {
            if (fixedRows[classes.First(i)] is not Parameter source || ReferenceEquals(source, rows[i]))
            {
                continue;
            }

            if (source.Exogenous || (!rows[i].Free && rows[i].Value != source.Value))
            {
                throw new SemException(
                    $"'{source.PlainName}' and '{rows[i].PlainName}' are made equal, by a label or "
                        + "by group.equal, but are fixed to different values. Free one with NA*, or label them apart."
                );
            }

            rows[i] = rows[i] with { Free = false, Value = source.Value };
        }
    }

    public int First(int row)
    {
        while (parent[row] != row)
        {
            row = parent[row] = parent[parent[row]];
        }

        return row;
    }

    public void Join(int a, int b)
    {
        (a, b) = (First(a), First(b));
        parent[Math.Max(a, b)] = Math.Min(a, b);
    }
}
