using NativeSem.Numerics;

namespace NativeSem.Data;

/// <summary>Which columns and rows of a table to analyse.</summary>
internal sealed record Selection(IReadOnlyList<string> Variables)
{
    public string? Group { get; init; }

    /// <summary>The groups to use and their order; by default all, in order of appearance.</summary>
    public IReadOnlyList<string>? GroupLabels { get; init; }

    public Codebook Codebook { get; init; } = Codebook.None;

    public DesignColumns Design { get; init; } = DesignColumns.None;

    /// <summary>Whether to look for stray codes and rows. Imputations after the first need not.</summary>
    public bool Screens { get; init; } = true;

    /// <summary>
    /// The variables that a row must observe in order to be kept: all of them, for listwise deletion.
    /// </summary>
    public IReadOnlyList<string> Required { get; init; } = [];
}

/// <summary>The checked columns of an analysis, as one sample for each group.</summary>
internal sealed class Dataset
{
    /// <summary>In a group of no more rows, an item that fails is not to blame.</summary>
    public const int FewRows = 10;

    private int unweighted;

    public Dataset(Table data, Selection selection, Work work)
    {
        Column[] columns =
        [
            .. NumericColumns
                .Find(data, selection.Variables)
                .Select(column => NumericColumns.Clean(selection.Codebook.Apply(column))),
        ];
        var profiles = new ColumnProfile[columns.Length];
        work.For(columns.Length, 20.0 * data.Rows * columns.Length, j =>
            profiles[j] = ColumnProfile.Of(columns[j].Values.Span)
        );
        for (int j = 0; j < columns.Length; j++)
        {
            NumericColumns.RequireFinite(columns[j], profiles[j]);
            NumericColumns.RequireVariation(columns[j], profiles[j]);

            Fingerprint = RandomStream.Mix(Fingerprint + profiles[j].Checksum);
        }

        (Columns, TotalRows) = (columns, data.Rows);
        (Labels, int[]? groupOf) = selection.Group is null ? ([""], null) : GroupRows(data, selection);
        Warnings.AddRange(
            selection.Screens ? Screening.Warnings(data, columns, profiles, selection.Codebook, selection.Group) : []
        );
        Warnings.AddRange(
            selection.Group is not null && Screening.AlikeGroups(selection.Group, Labels) is string alike ? [alike] : []
        );
        Column[] required =
        [
            .. columns.Where((c, j) => profiles[j].Count < c.Length && selection.Required.Contains(c.Name)),
        ];
        bool mayBeEmpty = profiles.All(profile => profile.Count < data.Rows);
        Column? weights = selection.Design.WeightColumn(data, selection.Codebook);
        Groups =
            groupOf is null && required.Length == 0 && !mayBeEmpty && weights is null
                ? [new Sample(columns, profiles: profiles)]
                : Split(groupOf, required, profiles, weights);
        if (selection.Design.IsGiven)
        {
            (Groups, DesignCounts counts) = selection.Design.Attach(data, selection.Codebook, Groups, Labels);
            Design = counts with { Unweighted = unweighted };
            foreach (Column column in NumericColumns.Find(data, [.. selection.Design.Names]))
            {
                Fingerprint = RandomStream.Mix(Fingerprint + ColumnProfile.Of(column.Values.Span).Checksum);
            }
        }
    }

    public IReadOnlyList<Column> Columns { get; }

    public IReadOnlyList<Sample> Groups { get; }

    /// <summary>The groups' labels; one empty label if there are no groups.</summary>
    public IReadOnlyList<string> Labels { get; }

    public DesignCounts? Design { get; }

    public int TotalRows { get; }

    /// <summary>Rows that observe none of the variables.</summary>
    public int EmptyRows { get; private set; }

    /// <summary>Other rows that are not used: deleted listwise, or in no group.</summary>
    public int DroppedRows { get; private set; }

    /// <summary>Tells these data from others.</summary>
    public ulong Fingerprint { get; private set; }

    public List<string> Warnings { get; } = [];

    /// <summary>" in group 'x'", or nothing if there are no groups.</summary>
    public static string Where(string label) => label.Length == 0 ? "" : $" in group '{label}'";

    public static string TooSmall(int rows, string where) =>
        $"With only {Wording.Count(rows, "row")}{where}, that group is too small to fit. Merge it with another, or "
        + "leave it out with group.label.";

    /// <summary>For the summary: how each factor of two levels is coded.</summary>
    public string? Coding(IReadOnlyCollection<string> ordinal) =>
        Columns
            .Where(column =>
                column.Kind == ColumnKind.Factor && column.Levels.Count == 2 && !ordinal.Contains(column.Name)
            )
            .Select(column =>
                $"'{column.Name}' is 1 for the reference level '{column.Levels[0]}' and 2 for '{column.Levels[1]}'"
            )
            .ToArray()
            is { Length: > 0 } coded
            ? $"{string.Join("; ", coded)}."
            : null;

    private (string[] Labels, int[] GroupOf) GroupRows(Table data, Selection selection)
    {
        if (selection.Variables.Contains(selection.Group))
        {
            throw new SemException($"The grouping variable '{selection.Group}' cannot also be analysed.");
        }

        Column column = selection.Codebook.Apply(NumericColumns.Find(data, [selection.Group!])[0]);
        List<string> labels = [.. selection.GroupLabels ?? []];
        var numbers = new Dictionary<double, int>();
        int[] groupOf = new int[column.Length];
        for (int row = 0; row < groupOf.Length; row++)
        {
            if (!numbers.TryGetValue(column[row], out int group))
            {
                // A group may be asked for by its value.
                string value = column.Text(row) ?? "",
                    label = selection.Codebook.Group(column, column[row]);
                group =
                    selection.GroupLabels is null || labels.Contains(label)
                        ? labels.IndexOf(label)
                        : labels.IndexOf(value);
                if (group >= 0)
                {
                    labels[group] = label;
                }
                if (group < 0 && label.Length > 0 && selection.GroupLabels is null)
                {
                    group =
                        labels.Count < NumericColumns.MostVariables
                            ? labels.Count
                            : throw new SemException(
                                $"The grouping variable '{column.Name}' has more than "
                                    + $"{NumericColumns.MostVariables} values."
                            );
                    labels.Add(label);
                }

                numbers[column[row]] = group;
            }

            groupOf[row] = group;
            Fingerprint = (Fingerprint * 0x100000001B3) + (ulong)(group + 1);
        }

        if (labels.Where((_, group) => !numbers.ContainsValue(group)).FirstOrDefault() is string unused)
        {
            throw new SemException($"The grouping variable '{column.Name}' has no rows for the label '{unused}'.");
        }

        return labels.Count > 0
            ? ([.. labels], groupOf)
            : throw new SemException($"The grouping variable '{column.Name}' is wholly missing.");
    }

    private Sample[] Split(int[]? groupOf, Column[] required, ColumnProfile[] profiles, Column? weights)
    {
        bool[] seen = new bool[TotalRows],
            lacking = new bool[TotalRows];
        foreach (Column column in Columns)
        {
            ReadOnlySpan<double> values = column.Values.Span;
            bool needed = Array.Exists(required, other => ReferenceEquals(other, column));
            for (int row = 0; row < values.Length; row++)
            {
                seen[row] |= !double.IsNaN(values[row]);
                lacking[row] |= needed & double.IsNaN(values[row]);
            }
        }

        List<int>[] rows = [.. Labels.Select(_ => new List<int>())];
        int ungrouped = 0;
        for (int row = 0; row < TotalRows; row++)
        {
            int group = groupOf?[row] ?? 0;
            if (!seen[row])
            {
                EmptyRows++;
            }
            else if (weights?[row] == 0)
            {
                unweighted++;
            }
            else if (group < 0 || lacking[row])
            {
                DroppedRows++;
                ungrouped += group < 0 ? 1 : 0;
            }
            else
            {
                rows[group].Add(row);
            }
        }

        if (ungrouped > 0)
        {
            Warnings.Add($"{Wording.Count(ungrouped, "row")} in none of the groups had to be left out.");
        }

        return rows[0].Count == TotalRows
            ? [new Sample(Columns, profiles: profiles)]
            :
            [
                .. rows.Select(
                    (kept, group) => Checked([.. kept], Where(Labels[group]), required.Length > 0, profiles)
                ),
            ];
    }

    private Sample Checked(int[] rows, string where, bool deleted, ColumnProfile[] overall)
    {
        if (rows.Length == 0)
        {
            throw new SemException(
                deleted
                    ? $"No rows are complete{where}, so listwise deletion leaves nothing. Use missing = 'fiml'."
                    : $"No rows have an observed value{(unweighted > 0 ? " and a weight above 0" : "")}{where}."
            );
        }

        ColumnProfile[] profiles = [.. Columns.Select(column => ColumnProfile.Of(column.Values.Span, rows))];
        for (int j = 0; j < Columns.Count; j++)
        {
            if (profiles[j].Count == 0 && Labels.Count > 1)
            {
                // Other groups may identify a model for it, and they lend it their units.
                profiles[j] = overall[j] with { Count = 0 };
                continue;
            }

            if (Labels.Count > 1 && !(profiles[j].Variance > 0) && rows.Length <= Math.Max(Columns.Count, FewRows))
            {
                throw new SemException(TooSmall(rows.Length, where));
            }

            NumericColumns.RequireVariation(
                Columns[j],
                profiles[j],
                where + (deleted ? " among the complete rows" : "")
            );
        }

        return new Sample(Columns, rows, profiles: profiles);
    }
}
