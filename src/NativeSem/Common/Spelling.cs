using System.Text.RegularExpressions;

namespace NativeSem;

/// <summary>
/// Makes messages fit to be shown: options as the caller's language writes them, and no control character from a name
/// or label. The core writes options as R does.
/// </summary>
internal static partial class Spelling
{
    public static string? Read(Options options) => options.Choice("spelling", "r", "python", "json");

    /// <summary>A result in which the tables that are printed have been made fit.</summary>
    public static TableSet Apply(TableSet tables, string? host)
    {
        for (int i = 0; i < tables.Count; i++)
        {
            if (
                tables[i] is
                {
                    Name: "warnings" or "notes" or "summary" or "diagram" or "headline",
                    Shape: TableShape.Texts,
                    Rows: > 0
                } table
            )
            {
                tables[i] = Table.OfTexts(
                    table.Name,
                    table.Texts().Select(text => Apply(text, table.Name is "warnings" or "notes" ? host : null))
                );
            }
        }

        return tables;
    }

    public static string Apply(string text, string? host)
    {
        if (host is "python" or "json")
        {
            (char quote, string name) = host == "json" ? ('"', "\"na.values\": ") : ('\'', "na_values=");
            string Declared(GroupCollection parts)
            {
                string codes = parts[2].Success ? $"[{parts[2].Value}]" : parts[3].Value;
                return $"{name}{{{quote}{parts[1].Value.Trim('`')}{quote}: {codes}}}";
            }

            text = Declaration().Replace(text, found => Declared(found.Groups));
            text = Truth()
                .Replace(text, found =>
                    host == "json"
                        ? found.Value.ToLowerInvariant()
                        : found.Value[0] + found.Value[1..].ToLowerInvariant()
                );
            text = host == "python" ? Dotted().Replace(text, found => found.Value.Replace('.', '_')) : text;
        }

        return text.Any(IsControl)
            ? string.Concat(text.Select(c => IsControl(c) ? $"\\u{(int)c:x4}" : c.ToString()))
            : text;
    }

    /// <summary>The same for a refusal, which may end with two lines that show a spot in the model.</summary>
    public static string OfRefusal(string message, string? host) =>
        message.Split('\n') is [_, .., string shown, string caret] lines && caret.TrimStart(' ') == "^"
            ? $"{Apply(string.Join('\n', lines[..^2]), host)}\n{Apply(shown, null)}\n{caret}"
            : Apply(message, host);

    /// <summary>How to declare a column's codes, which are written as numbers or in double quotes.</summary>
    public static string Declare(string column, IReadOnlyList<string> codes) =>
        $"na.values = list({(PlainName().IsMatch(column) ? column : $"`{column}`")} = "
        + $"{(codes.Count == 1 ? codes[0] : $"c({string.Join(", ", codes)})")})";

    // Those that turn the direction of text count too.
    private static bool IsControl(char c) =>
        char.IsControl(c) || c is (>= '\u202a' and <= '\u202e') or (>= '\u2066' and <= '\u2069');

    [GeneratedRegex("""na\.values = list\((`[^`]*`|\S+) = (?:c\(((?:"[^"]*"|[^")])*)\)|("[^"]*"|[^")]*))\)""")]
    private static partial Regex Declaration();

    [GeneratedRegex(@"(?<== )(TRUE|FALSE)\b")]
    private static partial Regex Truth();

    [GeneratedRegex(
        @"(?<![\w.])(na\.values|value\.labels|(em\.)?iter\.max|memory\.mb|std\.lv|fixed\.x|conditional\.x|"
            + @"pool\.test|h1\.information|group\.(equal|partial|label)|sample\.(cov(\.rescale)?|mean|nobs))\b"
    )]
    private static partial Regex Dotted();

    [GeneratedRegex(@"^\p{L}[\w.]*$")]
    private static partial Regex PlainName();
}
