using System.Globalization;

namespace NativeSem.Syntax;

/// <summary>The classes of characters in model text, which is often pasted from a PDF or a web page.</summary>
internal static class Characters
{
    /// <summary>The ASCII character that a look-alike stands for, or the character itself.</summary>
    public static char Plain(char c) =>
        c switch
        {
            '\t' or '\v' or '\f' => ' ',
            '\r' => '\n',
            < '\u0080' => c,
            '\u0085' or '\u2028' or '\u2029' => '\n',
            '\u02DC' or '\u02F7' or '\u2053' or '\u223C' or '\u301C' or '\uFF5E' => '~',
            (>= '\u2010' and <= '\u2015') or '\u02D7' or '\u2212' or '\uFE63' or '\uFF0D' => '-',
            '\u204E' or '\u2217' or '\uFF0A' => '*',
            '\u02C6' => '^',
            '\u2018' or '\u2019' => '\'',
            '\u201C' or '\u201D' => '"',
            '\u200B' or '\u200E' or '\u200F' or '\u2060' or '\uFEFF' => ' ',
            _ => char.IsWhiteSpace(c) ? ' ' : c,
        };

    public static bool IsLineBreak(char c) => Plain(c) == '\n';

    /// <summary>Letters, digits and marks of any script. Persian and Indic words also hold joiners.</summary>
    public static bool IsInName(char plain) =>
        plain < '\u0080'
            ? char.IsAsciiLetterOrDigit(plain) || plain is '.' or '_'
            : char.IsLetter(plain)
                || char.IsNumber(plain)
                || char.IsSurrogate(plain)
                || plain is '\u00B7' or '\u200C' or '\u200D' or '\u30FB'
                || char.GetUnicodeCategory(plain)
                    is UnicodeCategory.NonSpacingMark
                        or UnicodeCategory.SpacingCombiningMark;
}
