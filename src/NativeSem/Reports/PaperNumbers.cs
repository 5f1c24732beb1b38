namespace NativeSem.Reports;

/// <summary>Numbers as a paper prints them.</summary>
internal static class PaperNumbers
{
    public const string StarKey = "* p < .05, ** p < .01, *** p < .001.";

    /// <summary>
    /// To a number of decimals. One with its own units keeps its leading zero, and two digits if decimals would hide
    /// it.
    /// </summary>
    public static string Rounded(double value, int digits, bool withZero = true)
    {
        if (!double.IsFinite(value))
        {
            return "NA";
        }

        bool isHidden = Math.Abs(value) < 0.5 * Math.Pow(10, -digits);
        if (withZero && ((isHidden && Math.Abs(value) > 1e-12) || Math.Abs(value) >= 1e9))
        {
            return Wording.Number(value, Math.Abs(value) is >= 1e-4 and < 1 ? "G2" : "0.0e+00");
        }

        string text = Wording.Number(isHidden ? 0 : value, $"F{digits}");
        return withZero || !text.TrimStart('-').StartsWith("0.", StringComparison.Ordinal)
            ? text
            : text.Replace("0.", ".");
    }

    /// <summary>"&lt; .001" or ".123".</summary>
    public static string Probability(double p) =>
        p < 0.001 ? "< .001"
        : p > 0.999 ? "> .999"
        : Rounded(p, 3, withZero: false);

    public static string Stars(double p) =>
        p < 0.001 ? "***"
        : p < 0.01 ? "**"
        : p < 0.05 ? "*"
        : "";
}
