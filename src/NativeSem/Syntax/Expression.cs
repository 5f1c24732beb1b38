namespace NativeSem.Syntax;

/// <summary>One step of an expression: an operation, a name (found at an offset in the text), or a number.</summary>
internal readonly record struct Step(
    Operation? Operation = null,
    string? Name = null,
    double Number = 0,
    int Offset = 0
);

/// <summary>Arithmetic in postfix order, so that nothing after the parser needs recursion.</summary>
/// <param name="Text">The expression without spaces, as lavaan shows it.</param>
internal sealed record Expression(IReadOnlyList<Step> Steps, string Text, Place Place)
{
    /// <summary>The name, if the expression is nothing more.</summary>
    public string? Name => Steps.Count == 1 ? Steps[0].Name : null;

    public Place PlaceOf(Step step) => Place with { Offset = step.Offset };

    /// <summary>The value of an expression that must not depend on parameters.</summary>
    public double Constant()
    {
        var stack = new Stack<double>();
        foreach (Step step in Steps)
        {
            if (step.Operation is Operation operation)
            {
                double last = stack.Pop();
                stack.Push(operation.Value(operation.IsBinary ? stack.Pop() : last, last));
                continue;
            }

            stack.Push(
                step.Name switch
                {
                    null => step.Number,
                    "pi" => Math.PI,
                    "Inf" => double.PositiveInfinity,
                    _ => throw PlaceOf(step)
                        .Error(
                            $"expected a number, but found '{step.Name}'. To relate parameters, label them and use ==."
                        ),
                }
            );
        }

        return double.IsNaN(stack.Peek()) ? throw Place.Error("this value is not a number. Correct it.") : stack.Pop();
    }
}
