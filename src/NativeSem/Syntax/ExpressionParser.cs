using System.Text;

namespace NativeSem.Syntax;

/// <summary>Parses arithmetic with R's precedence. Only nesting recurses, and its depth is limited.</summary>
internal sealed class ExpressionParser
{
    private readonly Lexer lexer;
    private readonly Place start;
    private readonly List<Step> steps = [];
    private readonly StringBuilder text = new();
    private int depth = -1;

    private ExpressionParser(Lexer lexer) => (this.lexer, start) = (lexer, lexer.Here);

    public static Expression Parse(Lexer lexer)
    {
        var parser = new ExpressionParser(lexer);
        parser.Sum();
        return parser.Result();
    }

    /// <summary>Text that holds one expression and nothing else.</summary>
    public static Expression Parse(string text, string origin)
    {
        var lexer = new Lexer(text, origin);
        Expression expression = Parse(lexer);
        return lexer.Current.Kind == TokenKind.EndOfText ? expression : throw lexer.Unexpected("+, -, *, / or ^");
    }

    /// <summary>A constant modifier, such as -1, 1/3 or sqrt(2). It ends before a * or + of the formula.</summary>
    public static double ParseFactor(Lexer lexer)
    {
        var parser = new ExpressionParser(lexer);
        parser.Signed();
        while (parser.Accept('/'))
        {
            parser.Signed();
            parser.steps.Add(new(Operation.Divide));
        }

        return parser.Result().Constant();
    }

    private Expression Result() => new(steps, text.ToString(), start);

    private bool Accept(char mark)
    {
        bool found = lexer.Accept(mark);
        text.Append(mark, found ? 1 : 0);
        return found;
    }

    private void Expect(char mark)
    {
        lexer.Expect(mark);
        text.Append(mark);
    }

    private Operation? Accept(char mark, Operation operation) => Accept(mark) ? operation : null;

    private void Sum()
    {
        Product();
        while ((Accept('+', Operation.Add) ?? Accept('-', Operation.Subtract)) is Operation operation)
        {
            Product();
            steps.Add(new(operation));
        }
    }

    private void Product()
    {
        Signed();
        while ((Accept('*', Operation.Multiply) ?? Accept('/', Operation.Divide)) is Operation operation)
        {
            Signed();
            steps.Add(new(operation));
        }
    }

    // Every cycle of the grammar passes through here.
    private void Signed()
    {
        if (++depth > ModelLimits.Nesting)
        {
            throw lexer.Here.Error(
                "the expression is nested more than 200 deep, which is the limit. Split it with :=."
            );
        }

        bool negative = false;
        while (lexer.Current.Mark is char sign and ('+' or '-') && Accept(sign))
        {
            negative ^= sign == '-';
        }

        Operand();
        if (Accept('^'))
        {
            Signed();
            steps.Add(new(Operation.Power));
        }

        if (negative)
        {
            steps.Add(new(Operation.Negate));
        }

        depth--;
    }

    private void Operand()
    {
        if (Accept('('))
        {
            Sum();
            Expect(')');
            return;
        }

        Token token = lexer.Current.Kind is TokenKind.Name or TokenKind.Number
            ? lexer.Advance()
            : throw lexer.Unexpected("a label, a number or '('");
        bool quoted = start.Text[token.Offset] == '`';
        text.Append(quoted ? $"`{token.Text}`" : token.Text);
        if (token.Kind == TokenKind.Number)
        {
            steps.Add(new(Number: token.Number));
        }
        else if (lexer.Current.Mark == '(')
        {
            Call(token);
        }
        else
        {
            steps.Add(new(Name: token.Text, Offset: token.Offset));
        }
    }

    private void Call(Token name)
    {
        Expect('(');
        if (Operation.Folds.TryGetValue(name.Text, out Operation? fold))
        {
            int count = Fold(fold);
            if (name.Text == "mean")
            {
                steps.AddRange([new(Number: count), new(Operation.Divide)]);
            }
        }
        else if (Operation.Functions.TryGetValue(name.Text, out Operation? function))
        {
            Sum();
            steps.Add(new(function));
            if (name.Text == "log" && Accept(','))
            {
                Sum();
                steps.AddRange([new(function), new(Operation.Divide)]);
            }
        }
        else
        {
            string known = string.Join(", ", Operation.Functions.Keys.Concat(Operation.Folds.Keys));
            throw lexer.At(name).Error($"the function {name.Text}() is not supported here. Use one of: {known}.");
        }

        Expect(')');
    }

    /// <summary>The arguments of sum(a, b) or sum(c(a, b)), folded. Returns their count.</summary>
    private int Fold(Operation fold)
    {
        bool inVector = lexer.Current is { Kind: TokenKind.Name, Text: "c" } && lexer.PeekMark() == '(';
        if (inVector)
        {
            text.Append(lexer.Advance().Text);
            Expect('(');
        }

        int count = 1;
        for (Sum(); Accept(','); count++)
        {
            Sum();
            steps.Add(new(fold));
        }

        if (inVector)
        {
            Expect(')');
        }

        return count;
    }
}
