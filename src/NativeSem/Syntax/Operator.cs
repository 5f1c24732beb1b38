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
