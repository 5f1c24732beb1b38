using System.Globalization;

namespace NativeSem;

/// <summary>Pieces of messages: numbers, lists of names and suggestions.</summary>
internal static class Wording
{
    public static string Version { get; } = typeof(Wording).Assembly.GetName().Version!.ToString(3);

    public static string Number(double value, string format = "G15") =>
        value.ToString(format, CultureInfo.InvariantCulture);

    /// <summary>"1 row", "2 rows".</summary>
    public static string Count(long count, string noun) => count == 1 ? $"1 {noun}" : $"{count} {noun}s";

    /// <summary>"a, b and c", cut short after <paramref name="most"/> items.</summary>
    public static string List(IEnumerable<string> items, string conjunction = "and", int most = 12)
    {
        List<string> all = [.. items];
        if (all.Count > most)
        {
            return $"{string.Join(", ", all.Take(most))} {conjunction} {all.Count - most} more";
        }

        return all.Count < 2 ? string.Concat(all) : $"{string.Join(", ", all.SkipLast(1))} {conjunction} {all[^1]}";
    }

    /// <summary>Clauses that each start with a quoted name. After the first few, only the names are given.</summary>
    public static string Clauses(IReadOnlyList<string> clauses, int most = 6) =>
        string.Join("; ", clauses.Take(most))
        + (
            clauses.Count > most
                ? "; and likewise "
                    + $"{List(clauses.Skip(most).Select(clause => clause[..(clause.IndexOf('\'', 1) + 1)]), most: 30)}"
                : ""
        );

    /// <summary>"'a', 'b' and 'c'".</summary>
    public static string Names(IEnumerable<string> names, string conjunction = "and") =>
        List(names.Select(name => $"'{name}'"), conjunction);

    /// <summary>The names at the places in some sets, each once and in order.</summary>
    public static string Named(this IEnumerable<int[]> sets, IReadOnlyList<string> names) =>
        Names(sets.SelectMany(set => set).Distinct().Order().Select(j => names[j]));

    /// <summary>" Did you mean 'x'?" for the nearest candidate, or nothing if none is near.</summary>
    public static string Suggestion(string name, IEnumerable<string> candidates)
    {
        const int LongestCompared = 200;
        string? best = null;
        int bestDistance = Math.Max(2, name.Length / 2) + 1;
        foreach (string candidate in name.Length > LongestCompared ? [] : candidates)
        {
            if (
                Math.Abs(candidate.Length - name.Length) < bestDistance
                && EditDistance(name.ToUpperInvariant(), candidate.ToUpperInvariant()) is int distance
                && distance < bestDistance
            )
            {
                (best, bestDistance) = (candidate, distance);
            }
        }

        return best is null ? "" : $" Did you mean '{best}'?";
    }

    private static int EditDistance(string a, string b)
    {
        int[] row = [.. Enumerable.Range(0, b.Length + 1)];
        for (int i = 1; i <= a.Length; i++)
        {
            int diagonal = row[0];
            row[0] = i;
            for (int j = 1; j <= b.Length; j++)
            {
                int replaced = diagonal + (a[i - 1] == b[j - 1] ? 0 : 1);
                diagonal = row[j];
                row[j] = Math.Min(replaced, Math.Min(row[j], row[j - 1]) + 1);
            }
        }

        return row[^1];
    }
}
