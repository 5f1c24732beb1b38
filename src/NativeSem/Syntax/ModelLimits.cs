namespace NativeSem.Syntax;

/// <summary>The sizes past which a model is refused. docs/syntax.md states them.</summary>
internal static class ModelLimits
{
    public const int TextBytes = 10 * 1024 * 1024;
    public const int Nesting = 200;
    public const int NameLength = 1000;
    public const int Variables = 1000;
    public const int ModifierValues = 1000;
    public const int Thresholds = 99;
    public const int Rows = 1_000_000;
    public const int Relations = 100_000;

    /// <summary>The operations in all definitions and constraints, each counted with the definitions it uses.</summary>
    public const int Operations = 12_000_000;

    public static string TooManyVariables =>
        "the model has more than 1,000 variables, which is the limit. Fit a smaller model.";

    public static string TooManyRows =>
        "the model has more than 1,000,000 parameters, which is the limit. Fit a smaller model.";

    public static string TooManyRelations =>
        "the model has more than 100,000 definitions and constraints, which is the limit. Use fewer.";

    public static void CheckLength(int bytes, string origin)
    {
        if (bytes > TextBytes)
        {
            throw new SemException($"The text of {origin} is longer than the limit of 10 MB. Shorten it.");
        }
    }
}
