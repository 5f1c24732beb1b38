using System.Text.RegularExpressions;

namespace NativeSem.Data;

/// <summary>Looks for what survey files hold besides answers. Each kind of finding makes one warning.</summary>
internal static partial class Screening
{
    private const int Listed = 8;

    /// <summary>The columns by which mice, SPSS, SAS and Stata number the imputations in one long table.</summary>
    public static IReadOnlyList<string> StackColumns { get; } = [".imp", "Imputation_", "_Imputation_", "_mi_m", "_mj"];

    /// <param name="data">The whole table.</param>
    /// <param name="columns">The columns that are used, without their declared codes.</param>
    /// <param name="profiles">Their profiles.</param>
    /// <param name="book">The codes and labels.</param>
    /// <param name="group">The grouping column.</param>
    public static IEnumerable<string> Warnings(
        Table data,
        IReadOnlyList<Column> columns,
        IReadOnlyList<ColumnProfile> profiles,
        Codebook book,
        string? group
    )
    {
        Column[] all = [.. columns, .. group is null ? (Column[])[] : [book.Apply(data[group])]];
        (double Value, string Name)[][] labelled =
        [
            .. all.Select(column =>
                book.Names(column)
                    .Where(entry => IsNoAnswer(entry.Name) && column.Values.Span.Contains(entry.Value))
                    .ToArray()
            ),
        ];
        double[][] codes =
        [
            .. SuspectCodes
                .Find(columns, profiles)
                .Select((found, j) => found.Except(labelled[j].Select(entry => entry.Value)).ToArray()),
        ];
        (int Row, int Column)[] lone =
        [
            .. columns
                .Select(
                    (column, j) =>
                        (Row: labelled[j].Length + codes[j].Length == 0 ? LoneRow(column, profiles[j]) : -1, j)
                )
                .Where(found => found.Row >= 0),
        ];
        string?[] warnings =
        [
            Stacked(data, group),
            Labels(all, labelled),
            Codes(columns, codes),
            Rows(columns, profiles, lone),
            Alphabetical(columns),
            book.HasCodes ? book.Unmatched([.. all.Select(column => data[column.Name])]) : null,
            book.Named.Where(name => data.Find(name) is null).ToArray() is { Length: > 0 } absent
                ? $"na.values names {Wording.Names(absent)}, which the data do not have."
                : null,
        ];
        return warnings.OfType<string>();
    }

    /// <summary>A warning of the levels of ordered factors that no version of them holds, or null.</summary>
    /// <param name="versions">For each variable, its column in each imputation or in the one data set.</param>
    /// <param name="book">A level that means missing is no category.</param>
    public static string? EmptyLevels(IEnumerable<IReadOnlyList<Column>> versions, Codebook book)
    {
        string[] Empty(IReadOnlyList<Column> columns) =>
            [
                .. columns[0]
                    .Levels.Where(
                        (level, k) =>
                            !IsNoAnswer(level)
                            && !book.Missing(columns[0]).Contains(k + 1)
                            && !columns.Any(column =>
                                column.Values.Span.Contains(column.Levels.ToList().IndexOf(level) + 1)
                            )
                    ),
            ];
        string[] found =
        [
            .. versions
                .Where(columns => columns[0].Kind == ColumnKind.Ordered)
                .Select(columns => (columns[0].Name, Levels: Empty(columns)))
                .Where(one => one.Levels.Length > 0)
                .Select(one => $"{Wording.Names(one.Levels, "or")} of '{one.Name}'"),
        ];
        return found.Length == 0
            ? null
            : $"Nobody chose the level {Wording.List(found, "or", Listed)}. Such a level is no category, so the "
                + "thresholds t1, t2 and so on lie between those that are left. Take care if you tie them to another "
                + "item's.";
    }

    /// <summary>A warning of groups whose labels differ only by spaces or case, or null.</summary>
    public static string? AlikeGroups(string column, IEnumerable<string> labels) =>
        labels
            .GroupBy(label => string.Concat(label.Where(c => !char.IsWhiteSpace(c))).ToUpperInvariant())
            .Where(same => same.Count() > 1)
            .Select(same => Wording.Names(same))
            .ToArray()
            is { Length: > 0 } alike
            ? $"The labels of '{column}' differ only by spaces or letter case, but are taken as different groups: "
                + $"{string.Join("; ", alike.Take(Listed))}. If they are one group, recode them."
            : null;

    /// <summary>Whether the levels that are used look sorted as text, which is what a factor gets by default.</summary>
    public static bool IsAlphabetical(IReadOnlyList<string> levels)
    {
        string[] stems = [.. levels.Select(level => Number().Replace(level, "#"))];
        double[] numbers = [.. levels.Select(level => Codebook.Parse(Number().Match(level).Value))];
        bool Sorted(StringComparer comparer) => levels.SequenceEqual(levels.Order(comparer));
        bool numbered =
            stems.Distinct().Count() == 1
            || stems.All(stem => stem.TrimStart('(', '[', '<', '>', ' ', '$').StartsWith('#'));
        return levels.Count > 2
            && (Sorted(StringComparer.OrdinalIgnoreCase) || Sorted(StringComparer.Ordinal))
            && (numbered ? !numbers.SequenceEqual(numbers.Order()) : levels.Any(level => !Lettered().IsMatch(level)));
    }

    public static string[] UsedLevels(Column column) =>
        [.. column.Levels.Where((_, k) => column.Values.Span.Contains(k + 1))];

    private static bool IsNoAnswer(string label) =>
        label.Length < 80 && NoAnswer().IsMatch(label.Replace('\u2019', '\''));

    private static string? Stacked(Table data, string? group) =>
        data.Columns.FirstOrDefault(column =>
            column.Name != group
            && StackColumns.Contains(column.Name)
            && ColumnProfile.Of(column.Values.Span).Variance > 0
        )
            is Column stack
            ? $"The column '{stack.Name}' numbers several imputations, but their rows are taken as one sample, so "
                + $"errors are far too small. Split the data by '{stack.Name}', leave out number 0, and give the list "
                + "of frames to pool them."
            : null;

    private static string? Labels(Column[] columns, (double Value, string Name)[][] found)
    {
        static string Quoted((double, string Name) entry) => $"\"{entry.Name}\"";
        int[] some = [.. Enumerable.Range(0, columns.Length).Where(j => found[j].Length > 0)];
        return some.Length == 0
            ? null
            : $"Values labelled {Wording.Names(found.SelectMany(one => one).Select(entry => entry.Name).Distinct())} "
                + $"are taken as answers in {Wording.Names(some.Select(j => columns[j].Name))}. If they mean missing, "
                + $"declare them, as in {Spelling.Declare(columns[some[0]].Name, [.. found[some[0]].Select(Quoted)])}.";
    }

    private static string? Codes(IReadOnlyList<Column> columns, double[][] codes)
    {
        int[] some = [.. Enumerable.Range(0, columns.Count).Where(j => codes[j].Length > 0)];
        string[] Written(int j) => [.. codes[j].Select(code => Wording.Number(code))];
        string Found(int j)
        {
            double[] others =
            [
                .. columns[j].Values.ToArray().Where(value => !double.IsNaN(value) && !codes[j].Contains(value)),
            ];
            return $"'{columns[j].Name}' holds {Wording.List(Written(j))}, outside its other values "
                + $"({Wording.Number(others.Min(), "G4")} to {Wording.Number(others.Max(), "G4")})";
        }

        return some.Length == 0
            ? null
            : $"The column {Wording.Clauses([.. some.Select(Found)])}. That looks like a missing-value code: if it "
                + $"is, declare it, as in {Spelling.Declare(columns[some[0]].Name, Written(some[0]))}.";
    }

    // The row that holds a third of a column's sum of squares, far beyond the next; or −1.
    private static int LoneRow(Column column, ColumnProfile profile)
    {
        double value = profile.Most - profile.Mean > profile.Mean - profile.Least ? profile.Most : profile.Least,
            share = Math.Pow(value - profile.Mean, 2) / ((profile.Count - 1) * profile.Variance);
        if (
            column.IsCoded
            || profile.Count < 8
            || !(share > 1 / 3.0)
            || (profile.Count - 2) * share < 100 * (1 - share)
        )
        {
            return -1;
        }

        int row = column.Values.Span.IndexOf(value);
        var rest = ColumnProfile.Of(
            column.Values.Span,
            [.. Enumerable.Range(0, column.Length).Where(other => other != row)]
        );
        return
            rest.Variance > 0
            && Math.Abs(value - rest.Mean) > 3 * Math.Max(rest.Most - rest.Mean, rest.Mean - rest.Least)
            ? row
            : -1;
    }

    private static string? Rows(
        IReadOnlyList<Column> columns,
        IReadOnlyList<ColumnProfile> profiles,
        (int Row, int Column)[] lone
    )
    {
        string Found(IGrouping<int, int> row) =>
            $"row {row.Key + 1} in {Wording.Names(row.Select(j => columns[j].Name))}"
            + (
                row.Any(j => Math.Abs((2 * columns[j][row.Key] / (profiles[j].Count * profiles[j].Mean)) - 1) < 0.002)
                    ? ", which looks like a row of totals"
                    : ""
            );
        return lone.Length == 0
            ? null
            : "A single row lies so far from the rest that it moves the means and variances: "
                + $"{string.Join("; ", lone.GroupBy(one => one.Row, one => one.Column).Take(Listed).Select(Found))}. "
                + "Check that it is a real case.";
    }

    private static string? Alphabetical(IReadOnlyList<Column> columns) =>
        columns.Where(column => column.Kind == ColumnKind.Ordered && IsAlphabetical(UsedLevels(column))).ToArray()
            is [Column first, ..] sorted
            ? $"The categories of {Wording.Names(sorted.Select(column => column.Name))} are in alphabetical order: "
                + $"{string.Join(" < ", UsedLevels(first).Take(12))}. If that is not their real order, list the "
                + "levels from low to high."
            : null;

    [GeneratedRegex(
        @"^[\W\d]*(i )?(do ?n'?o?t know|dk|d/k|refus(ed|al|e to)|no (answer|response|reply)|"
            + @"not (applicable|asked|answered|stated|ascertained|available|reported)|inapplicable|iap|n/?a\s*$|"
            + @"missing|skipped|prefer not|rather not say|decline[ds]? to|can'?t (say|choose)|cannot (say|choose)|"
            + @"does not apply|wei(ß|ss) nicht|keine angabe|ne sait pas|no sabe|no contesta|weet niet)(?![\p{L}])",
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant
    )]
    private static partial Regex NoAnswer();

    [GeneratedRegex(@"-?\d+(\.\d+)?")]
    private static partial Regex Number();

    [GeneratedRegex(@"^(\(?\p{L}([.):+-].*)?|[IVX]+)$")]
    private static partial Regex Lettered();
}
