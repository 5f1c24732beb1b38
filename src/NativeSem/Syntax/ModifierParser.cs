namespace NativeSem.Syntax;

/// <summary>Parses one modifier, with the * or ? that follows it.</summary>
internal static class ModifierParser
{
    public static Modifiers Parse(Lexer lexer)
    {
        Place place = lexer.Here;
        string? function = lexer.Current.Kind == TokenKind.Name && lexer.PeekMark() == '(' ? lexer.Current.Text : null;
        if (function is null or "c" || IsArithmetic(function))
        {
            List<Entry> entries = Entries(lexer, enclosed: false);
            if (lexer.Accept('?'))
            {
                return new() { Start = Numbers(entries, place) };
            }

            lexer.Expect('*');
            return entries.Exists(entry => entry.Label is not null)
                ? new() { Labels = Labels(entries, place) }
                : new() { Fixed = Numbers(entries, place) };
        }

        if (function is not ("start" or "lower" or "upper" or "label" or "equal"))
        {
            throw Unsupported(function, place);
        }

        lexer.Advance();
        lexer.Expect('(');
        List<Entry> arguments = RestOfList(lexer, Entries(lexer, enclosed: true));
        lexer.Expect('*');
        return function switch
        {
            "start" => new() { Start = Numbers(arguments, place) },
            "lower" => new() { Lower = Numbers(arguments, place, double.NegativeInfinity) },
            "upper" => new() { Upper = Numbers(arguments, place, double.PositiveInfinity) },
            _ => new() { Labels = Labels(arguments, place), LabelsRefer = function == "equal" },
        };
    }

    public static SemException Unsupported(string function, Place place) =>
        place.Error(
            $"the modifier {function}() is not supported. The modifiers are a number, NA, a label, c(), start(), "
                + "label(), equal(), lower() and upper(), on the right of the operator."
        );

    private static bool IsArithmetic(string function) =>
        Operation.Functions.ContainsKey(function) || Operation.Folds.ContainsKey(function);

    private static List<Entry> Entries(Lexer lexer, bool enclosed)
    {
        if (lexer.Current is not { Kind: TokenKind.Name, Text: "c" } || lexer.PeekMark() != '(')
        {
            return [ReadEntry(lexer, enclosed)];
        }

        lexer.Advance();
        lexer.Expect('(');
        return RestOfList(lexer, [ReadEntry(lexer, enclosed: true)]);
    }

    private static List<Entry> RestOfList(Lexer lexer, List<Entry> entries)
    {
        while (lexer.Accept(','))
        {
            entries.Add(
                entries.Count < ModelLimits.ModifierValues
                    ? ReadEntry(lexer, enclosed: true)
                    : throw lexer.Here.Error("this modifier has more than 1,000 values, which is the limit. Use fewer.")
            );
        }

        lexer.Expect(')');
        return entries;
    }

    private static Entry ReadEntry(Lexer lexer, bool enclosed)
    {
        if (lexer.Current.Mark == '(' && lexer.PeekBracketedName())
        {
            lexer.Advance();
            Entry inner = ReadEntry(lexer, enclosed: true);
            lexer.Expect(')');
            return inner;
        }

        Token token = lexer.Current;
        if (
            token.Kind == TokenKind.Quoted
            || (token.Kind == TokenKind.Name && token.Text != "Inf" && lexer.PeekMark() != '(')
        )
        {
            lexer.Advance();
            return new(double.NaN, token is { Kind: TokenKind.Name, Text: "NA" } ? null : token.Text);
        }

        return new(enclosed ? ExpressionParser.Parse(lexer).Constant() : ExpressionParser.ParseFactor(lexer), null);
    }

    /// <param name="absent">What NA stands for, which is also the only infinite value allowed.</param>
    private static double[] Numbers(List<Entry> entries, Place place, double absent = double.NaN) =>
        [
            .. entries.Select(entry =>
                entry switch
                {
                    { Label: string label } => throw place.Error(
                        $"expected a number in this modifier, but found '{label}'."
                    ),
                    { Number: double.NaN } => absent,
                    _ when double.IsFinite(entry.Number) || entry.Number == absent => entry.Number,
                    _ => throw place.Error("this value is infinite. Give a finite number."),
                }
            ),
        ];

    private static string[] Labels(List<Entry> entries, Place place) =>
        [
            .. entries.Select(entry =>
                double.IsNaN(entry.Number)
                    ? entry.Label ?? ""
                    : throw place.Error(
                        "a number cannot be a label, nor share c() with one. To fix a parameter in one group and "
                            + "label it in another, write both: c(1, NA)*x + c(\"\", b)*x."
                    )
            ),
        ];

    /// <summary>A number or a label; NA is neither.</summary>
    private readonly record struct Entry(double Number, string? Label);
}
