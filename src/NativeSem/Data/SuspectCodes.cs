namespace NativeSem.Data;

/// <summary>Finds values that look like undeclared missing-value codes, from where they lie among the others.</summary>
internal static class SuspectCodes
{
    /// <summary>The widest range of a rating scale, as from 0 to 10.</summary>
    private const int WidestScale = 10;

    private const int MostValues = 32;

    /// <summary>
    /// A gap is no accident if its neighbours suggest so many rows in it: the chance is below 1 in 1,000.
    /// </summary>
    private const double Unlikely = 7;

    /// <summary>For each column, its suspect values in rising order.</summary>
    public static double[][] Find(IReadOnlyList<Column> columns, IReadOnlyList<ColumnProfile> profiles)
    {
        SortedDictionary<double, int>?[] tallies = [.. columns.Select((column, j) => Tally(column, profiles[j]))];
        double[][] found =
        [
            .. columns.Select(
                (column, j) =>
                    column.IsCoded
                        ? []
                        : Far(column, profiles[j]).Union(tallies[j] is { } tally ? BeyondGaps(tally) : []).ToArray()
            ),
        ];
        (double Least, double Most)?[] ranges = [.. tallies.Select((tally, j) => Range(tally, found[j]))];
        if (
            ranges
                .OfType<(double Least, double Most)>()
                .CountBy(range => range)
                .OrderByDescending(same => same.Value)
                .ThenBy(same => same.Key.Most - same.Key.Least)
                .FirstOrDefault()
                is { Value: >= 2, Key: (double least, double most) } usual
            && most - least >= 3
        )
        {
            SortedDictionary<double, int>[] siblings = [.. tallies.Where((_, j) => ranges[j] == usual.Key)!];
            for (int j = 0; j < found.Length; j++)
            {
                found[j] =
                [
                    .. found[j]
                        .Union(
                            tallies[j] is { } tally
                            && usual.Value > ranges.Count(range => range == ranges[j] && range != usual.Key)
                                ? BeyondSiblings(tally, least, most, siblings)
                                : []
                        ),
                ];
            }
        }

        return Array.ConvertAll(found, codes => codes.Order().ToArray());
    }

    // The counts of a column of a few whole numbers.
    private static SortedDictionary<double, int>? Tally(Column column, ColumnProfile profile)
    {
        if (column.IsCoded || !double.IsInteger(profile.Least) || !double.IsInteger(profile.Most))
        {
            return null;
        }

        Span<int> small = stackalloc int[MostValues];
        SortedDictionary<double, int> counts = [];
        foreach (double value in column.Values.Span)
        {
            int whole = double.ConvertToIntegerNative<int>(value);
            if ((uint)whole < MostValues && whole == value)
            {
                small[whole]++;
            }
            else if (
                !double.IsNaN(value)
                && (
                    !double.IsInteger(value)
                    || ((counts[value] = counts.GetValueOrDefault(value) + 1) == 1 && counts.Count > MostValues)
                )
            )
            {
                return null;
            }
        }

        for (int value = 0; value < MostValues; value++)
        {
            if (small[value] > 0)
            {
                counts[value] = small[value];
            }
        }

        return counts;
    }

    private static (double, double)? Range(SortedDictionary<double, int>? tally, double[] suspects) =>
        tally?.Keys.Except(suspects).ToArray() is [double least and (0 or 1), .., double most]
        && most - least <= WidestScale
            ? (least, most)
            : null;

    // Codes that an empty stretch parts from a scale that starts at 0 or 1.
    private static IEnumerable<double> BeyondGaps(SortedDictionary<double, int> tally)
    {
        double least = tally.ContainsKey(0) ? 0 : 1,
            most = least;
        while (tally.ContainsKey(most + 1))
        {
            most++;
        }

        while (tally.ContainsKey(least - 1))
        {
            least--;
        }

        (double[] below, double[] above) = (
            [.. tally.Keys.Where(value => value < least)],
            [.. tally.Keys.Where(value => value > most)]
        );
        if (
            !tally.ContainsKey(1)
            || most == least
            || most - least > WidestScale + 2
            || !below.Concat(above).All(IsCode)
            || 2 * below.Concat(above).Sum(value => tally[value]) > tally.Values.Sum()
        )
        {
            return [];
        }

        bool Parted(double edge, double[] codes, double nearest) =>
            (Math.Abs(nearest - edge) - 1) * Math.Sqrt((double)tally[edge] * codes.Sum(code => tally[code]))
            >= Unlikely;
        return
        [
            .. below.Length > 0 && Parted(least, below, below[^1]) ? below : [],
            .. above.Length > 0 && Parted(most, above, above[0]) ? above : [],
        ];
    }

    // Codes next to a scale, which several other items keep to although they use its ends.
    private static double[] BeyondSiblings(
        SortedDictionary<double, int> tally,
        double least,
        double most,
        SortedDictionary<double, int>[] siblings
    )
    {
        double[] outside = [.. tally.Keys.Where(value => value < least || value > most)];
        bool Avoided(double value) =>
            siblings.Sum(other => other[value < least ? least : most])
                * (double)tally[value]
                / (tally[value] + tally.GetValueOrDefault(value < least ? least : most))
            >= 2 * Unlikely;
        return
            outside is not [7]
            && outside.All(value => value == 0 || IsCode(value))
            && 3 * outside.Sum(value => tally[value]) < tally.Values.Sum()
            && tally.Count - outside.Length >= most - least
            && outside.Any(Avoided)
            ? outside
            : [];
    }

    private static bool IsCode(double value) => value is (>= 7 and <= 9) or (>= -9 and <= -1) || LooksLikeCode(value);

    // Codes such as -99 far from the other values, and negative ones in a column that is otherwise positive.
    private static IEnumerable<double> Far(Column column, ColumnProfile profile)
    {
        static bool MayBe(double value) => LooksLikeCode(value) || (value is >= -9 and < 0 && double.IsInteger(value));
        if (!MayBe(profile.Least) && !MayBe(profile.Most))
        {
            return [];
        }

        (double least, double most, SortedDictionary<double, int> counts) = (
            double.PositiveInfinity,
            double.NegativeInfinity,
            []
        );
        foreach (double value in column.Values.Span)
        {
            if (MayBe(value))
            {
                counts[value] = counts.GetValueOrDefault(value) + 1;
            }
            else if (!double.IsNaN(value))
            {
                (least, most) = (Math.Min(least, value), Math.Max(most, value));
            }
        }

        // A lone 9 is more often the tail of a count than a code, and small negative numbers may be a scale's own.
        double span = most - least,
            nearest = counts.Keys.LastOrDefault(value => value < 0);
        bool parted =
            least >= 0
            && span > WidestScale
            && least - nearest > 2
            && profile.Count >= 30
            && 2 * counts.Where(pair => pair.Key < 0).Sum(pair => pair.Value) < profile.Count;
        return counts.Keys.Where(value =>
            span > 0
            && value switch
            {
                9 => counts[9] > 2 && value >= most + span && !double.IsInteger(most),
                > -9 and < 0 => parted
                    && (counts.Where(pair => pair.Key < 0).Sum(pair => pair.Value) > 2 || least > span / 10),
                _ => value >= most + span
                    || (value <= least - span && (value < -9 || (least >= 0 && nearest < -3)))
                    || (value < 0 && least >= 0 && (value < -9 || parted)),
            }
        );
    }

    // -9, 9, and runs such as 77, -88, 999 or 9998.
    private static bool LooksLikeCode(double value)
    {
        double size = Math.Abs(value);
        if (!(size is >= 9 and < 1e10 && double.IsInteger(size)))
        {
            return false;
        }

        long digits = (long)size,
            last = digits % 10,
            lead = digits / 10 % 10;
        for (long rest = digits / 10; rest > 0; rest /= 10)
        {
            if (rest % 10 != lead)
            {
                return false;
            }
        }

        return digits == 9 || (lead == 9 && last >= 6) || (lead >= 6 && last == lead);
    }
}
