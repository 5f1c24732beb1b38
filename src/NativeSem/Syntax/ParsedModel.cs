namespace NativeSem.Syntax;

/// <summary>One cell of the model as the user wrote it. The right side of an intercept is empty.</summary>
internal sealed record Element(string Lhs, Operator Op, string Rhs, Modifiers? Modifiers, Place Place)
{
    public Cell Cell => new(Lhs, Op, Rhs);
}

/// <summary>A definition or a constraint: the operator is one of := == &lt; &gt;.</summary>
internal sealed record Relation(Expression Left, Operator Op, Expression Right)
{
    public override string ToString() => $"{Left.Text} {Op.Symbol()} {Right.Text}";
}

internal sealed record ParsedModel(IReadOnlyList<Element> Elements, IReadOnlyList<Relation> Relations);
