using System.Globalization;

namespace NativeSem.Data;

/// <summary>Finds columns by name, and checks that they can be analysed as numbers.</summary>
internal static class NumericColumns
{
    public const int MostVariables = 1000;

    /// <summary>Refuses names that are not among the available ones exactly once.</summary>
    public static void Require(IEnumerable<string> names, IReadOnlyList<string> available)
    {
        var counts = new Dictionary<string, int>(available.Count);
        foreach (string name in available)
        {
            counts[name] = counts.GetValueOrDefault(name) + 1;
        }

        List<string> absent = [];
        foreach (string name in names)
        {
            switch (counts.GetValueOrDefault(name))
            {
                case 0:
                    absent.Add(name);
                    break;
                case > 1:
                    throw new SemException($"The data have duplicate columns named '{name}'. Give each its own name.");
            }
        }

        if (absent.Count > 0)
        {
            // A column that is already in use is no suggestion. A list shows a file that was split at the wrong sign.
            string hint = Wording.Suggestion(absent[0], available.Except(names));
            if ((hint.Length == 0 || absent.Count > 2) && available.Count > 0)
            {
                hint += $" The data have {Wording.Count(available.Count, "column")}: {Wording.Names(available)}.";
            }

            throw new SemException(
                (absent.Count == 1 ? $"The variable '{absent[0]}' is" : $"The variables {Wording.Names(absent)} are")
                    + $" not in the data.{hint}"
            );
        }
    }

    public static Column[] Find(Table data, IReadOnlyList<string> names)
    {
        if (names.Count > MostVariables)
        {
            throw new SemException($"The analysis has {names.Count} variables; the limit is {MostVariables}.");
        }

        Require(names, [.. data.Columns.Select(column => column.Name)]);
        return data.Rows == 0
            ? throw new SemException("The data have no rows.")
            : [.. names.Select(name => data[name])];
    }

    /// <summary>
    /// The column with the declared missing-value codes as NaN. Text and nominal factors are refused.
    /// </summary>
    public static Column Clean(Column column, IReadOnlyList<double> missingCodes)
    {
        column = WithoutCodes(column, missingCodes);
        if (column.Kind == ColumnKind.Text)
        {
            RefuseText(column);
        }

        if (column.Kind == ColumnKind.Factor && column.Levels.Count > 2)
        {
            double[] used = [.. column.Values.ToArray().Where(code => !double.IsNaN(code)).Distinct().Order()];
            return used.Length > 2
                ? throw new SemException(
                    $"The column '{column.Name}' is an unordered factor with {used.Length} levels. Make dummy "
                        + "variables of it, make it ordered, or use it as the group."
                )
                : Recoded(column, code => Array.IndexOf(used, code) + 1) with
                {
                    Levels = [.. used.Select(code => column.Levels[(int)code - 1])],
                };
        }

        return column;
    }

    /// <summary>The column with the declared missing-value codes as NaN. In a coded column they match levels.</summary>
    public static Column WithoutCodes(Column column, IReadOnlyList<double> missingCodes)
    {
        if (missingCodes.Count == 0)
        {
            return column;
        }

        double[] values = column.IsCoded
            ?
            [
                .. column
                    .Levels.Index()
                    .Where(level => missingCodes.Contains(Parse(level.Item)))
                    .Select(level => level.Index + 1.0),
            ]
            : [.. missingCodes];
        return column.Values.Span.IndexOfAny(values) < 0
            ? column
            : Recoded(column, value => Array.IndexOf(values, value) < 0 ? value : double.NaN);
    }

    /// <summary>
    /// Refuses a column that holds an infinite value, or numbers whose squares leave the range of doubles.
    /// </summary>
    public static void RequireFinite(Column column, ColumnProfile profile)
    {
        if (profile.Count > 0 && !double.IsFinite(profile.Least + profile.Most))
        {
            int row = column.Values.Span.IndexOfAny(double.PositiveInfinity, double.NegativeInfinity);
            if (row >= 0)
            {
                throw new SemException(
                    $"The column '{column.Name}' has an infinite value in row {row + 1}. Correct "
                        + "it, or make it missing."
                );
            }
        }

        if (profile.Most - profile.Least is > 1e60 or (> 0 and < 1e-60))
        {
            throw new SemException(
                $"The values of the column '{column.Name}' span {Wording.Number(profile.Most - profile.Least, "G3")}, "
                    + "which is too extreme to compute with. Rescale the column."
            );
        }
    }

    /// <summary>Refuses a column that is wholly missing or constant. <paramref name="where"/> names the rows.</summary>
    public static void RequireVariation(Column column, ColumnProfile profile, string where = "")
    {
        if (profile.Count == 0)
        {
            throw new SemException(
                $"The column '{column.Name}' is wholly missing{where}: it has no observed values. Leave it out."
            );
        }

        // Values that differ in their last bits only, as 0.1 + 0.2 does from 0.3, are one value.
        if (profile.Most - profile.Least <= 1e-15 * Math.Abs(profile.Most))
        {
            throw new SemException(
                $"The column '{column.Name}' is constant{where}: it has no variance in its "
                    + $"{Wording.Count(profile.Count, "observed value")}. Leave it out."
            );
        }
    }

    /// <summary>A warning if the column holds values such as -99 or 999 far from its others.</summary>
    public static string? CodeWarning(Column column, ColumnProfile profile)
    {
        if (column.IsCoded || !(LooksLikeCode(profile.Least) || LooksLikeCode(profile.Most)))
        {
            return null;
        }

        double least = double.PositiveInfinity,
            most = double.NegativeInfinity;
        var counts = new SortedDictionary<double, int>();
        foreach (double value in column.Values.Span)
        {
            if (LooksLikeCode(value))
            {
                counts[value] = counts.GetValueOrDefault(value) + 1;
            }
            else if (!double.IsNaN(value))
            {
                (least, most) = (Math.Min(least, value), Math.Max(most, value));
            }
        }

        // A lone 9 is more often the tail of a count than a code.
        double span = most - least;
        double[] codes =
        [
            .. counts
                .Where(pair =>
                    span > 0
                    && (pair.Key != 9 || pair.Value > 2)
                    && (pair.Key >= most + span || pair.Key <= least - span || (pair.Key < -9 && least >= 0))
                )
                .Select(pair => pair.Key),
        ];
        return codes.Length == 0
            ? null
            : $"The column '{column.Name}' holds {Wording.List(codes.Select(code => Wording.Number(code)))}, far "
                + $"outside its other values ({Wording.Number(least, "G4")} to {Wording.Number(most, "G4")}). That "
                + "looks like a missing-value code: if it is, declare it with na_values.";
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

    private static Column Recoded(Column column, Func<double, double> recode) =>
        column with
        {
            Values = Array.ConvertAll(column.Values.ToArray(), value => double.IsNaN(value) ? value : recode(value)),
        };

    private static double Parse(string text) =>
        double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double value) ? value : double.NaN;

    private static void RefuseText(Column column)
    {
        int[] rows = [.. Enumerable.Range(0, column.Length).Where(row => column.Text(row) is not null)];
        if (rows.Length == 0)
        {
            return;
        }

        int shown = rows.FirstOrDefault(row => double.IsNaN(Parse(column.Text(row)!)), rows[0]);
        string cell = column.Text(shown)!;
        string advice =
            !double.IsNaN(Parse(cell)) ? "Convert the column to numbers."
            : cell.Contains(',') && !double.IsNaN(Parse(cell.Replace(".", "").Replace(',', '.')))
                ? "That looks like a decimal comma: read the file with ',' as the decimal mark."
            : "Make such cells numbers or missing, or make the column a factor.";
        throw new SemException(
            $"The column '{column.Name}' holds text, not numbers: row {shown + 1} is "
                + $"'{(cell.Length > 40 ? cell[..40] + "..." : cell)}'. {advice}"
        );
    }
}
