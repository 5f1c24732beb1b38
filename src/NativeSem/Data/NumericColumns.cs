using System.Text.RegularExpressions;

namespace NativeSem.Data;

/// <summary>Finds columns by name, and checks that they can be analysed as numbers.</summary>
internal static partial class NumericColumns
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
    /// A column as numbers. Text of two values is a factor in alphabetical order, as in R. Other text and nominal
    /// factors are refused.
    /// </summary>
    public static Column Clean(Column column)
    {
        if (column.Kind == ColumnKind.Text)
        {
            string[] used =
            [
                .. column
                    .Values.ToArray()
                    .Where(code => !double.IsNaN(code))
                    .Distinct()
                    .Select(code => column.Levels[(int)code - 1])
                    .Order(StringComparer.OrdinalIgnoreCase)
                    .ThenBy(level => level, StringComparer.Ordinal),
            ];
            if (used.Length == 2 && used.All(level => level.Any(char.IsLetter) && double.IsNaN(Codebook.Parse(level))))
            {
                return Recoded(column, code => column.Levels[(int)code - 1] == used[0] ? 1 : 2) with
                {
                    Kind = ColumnKind.Factor,
                    Levels = used,
                };
            }

            RefuseText(column);
        }

        if (column.Kind == ColumnKind.Factor && column.Levels.Count > 2)
        {
            double[] used = [.. column.Values.ToArray().Where(code => !double.IsNaN(code)).Distinct().Order()];
            return used.Length > 2
                ? throw new SemException(
                    $"The column '{column.Name}' is an unordered factor with {used.Length} levels. Make dummy "
                        + "variables of it, or use it as the group. If it is a scale, make it ordered and list its "
                        + "levels from low to high."
                )
                : Recoded(column, code => Array.IndexOf(used, code) + 1) with
                {
                    Levels = [.. used.Select(code => column.Levels[(int)code - 1])],
                };
        }

        return column;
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

    public static Column Recoded(Column column, Func<double, double> recode) =>
        column with
        {
            Values = Array.ConvertAll(column.Values.ToArray(), value => double.IsNaN(value) ? value : recode(value)),
        };

    private static void RefuseText(Column column)
    {
        int[] rows = [.. Enumerable.Range(0, column.Length).Where(row => column.Text(row) is not null)];
        if (rows.Length == 0)
        {
            return;
        }

        int shown = rows.FirstOrDefault(row => double.IsNaN(Codebook.Parse(column.Text(row)!)), rows[0]);
        string cell = column.Text(shown)!;
        // In "3,220" the comma may be either, so the other cells decide.
        string[] commas = [.. column.Levels.Where(level => level.Contains(',') && char.IsAsciiDigit(level.Trim()[^1]))];
        string advice =
            !double.IsNaN(Codebook.Parse(cell)) ? "Convert the column to numbers."
            : Thousands().IsMatch(cell) && commas.All(Thousands().IsMatch)
                ? "That looks like a thousands separator: read the file with ',' as that separator."
            : cell.Contains(',') && !double.IsNaN(Codebook.Parse(cell.Replace(".", "").Replace(',', '.')))
                ? "That looks like a decimal comma: read the file with ',' as the decimal mark."
            : column.Levels.Any(level => !double.IsNaN(Codebook.Parse(level))) && cell.Length <= 40
                ? $"If that means missing, declare it with {Spelling.Declare(column.Name, [$"\"{cell}\""])}."
            : "Make such cells numbers or missing. If the column is a scale, make it an ordered factor and list its "
                + "levels from low to high.";
        throw new SemException(
            $"The column '{column.Name}' holds text, not numbers: row {shown + 1} is "
                + $"'{(cell.Length > 40 ? cell[..40] + "..." : cell)}'. {advice}"
        );
    }

    [GeneratedRegex(@"^\s*[-+]?[1-9]\d{0,2}(,\d{3})+(\.\d+)?\s*$")]
    private static partial Regex Thousands();
}
