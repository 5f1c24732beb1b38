namespace NativeSem.Syntax;

/// <summary>lavaan's operators, in the order =~ ~ ~~ ~1 | ~*~ := == &lt; &gt;.</summary>
internal enum Operator
{
    Loading,
    Regression,
    Covariance,
    Intercept,
    Threshold,
    Scale,
    Definition,
    Equal,
    Less,
    Greater,
}

internal static class OperatorSymbols
{
    private static readonly string[] Symbols = ["=~", "~", "~~", "~1", "|", "~*~", ":=", "==", "<", ">"];

    public static string Symbol(this Operator op) => Symbols[(int)op];

    /// <summary>Whether the operator joins two expressions, rather than naming a cell of the model.</summary>
    public static bool IsRelation(this Operator op) => op >= Operator.Definition;

    public static Operator? Find(string symbol) =>
        Array.IndexOf(Symbols, symbol) is int index and >= 0 ? (Operator)index : null;
}
