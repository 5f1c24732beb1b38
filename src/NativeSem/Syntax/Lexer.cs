using System.Globalization;

namespace NativeSem.Syntax;

internal enum TokenKind
{
    Name,
    Number,
    Quoted,
    Operator,
    Punctuation,
    EndOfStatement,
    EndOfText,
}

/// <summary>A token. <see cref="Text"/> is a name or a string without its quotes, or a number as written.</summary>
internal readonly record struct Token(TokenKind Kind, int Offset, string Text = "", char Mark = '\0', Operator Op = 0)
{
    public bool IsEnd => Kind >= TokenKind.EndOfStatement;

    public double Number => double.Parse(Text, NumberStyles.Float, CultureInfo.InvariantCulture);

    public override string ToString() =>
        Kind switch
        {
            TokenKind.Operator => $"'{Op.Symbol()}'",
            TokenKind.Punctuation => $"'{Mark}'",
            TokenKind.Quoted => $"the quoted text \"{Text}\"",
            _ => IsEnd ? "the end of the statement" : $"'{Text}'",
        };
}

/// <summary>Reads tokens one at a time, and decides which line breaks end a statement.</summary>
internal sealed class Lexer
{
    private readonly string text;
    private readonly string origin;
    private int position;
    private bool hasOperator;

    public Lexer(string text, string origin)
    {
        ModelLimits.CheckLength(System.Text.Encoding.UTF8.GetByteCount(text), origin);
        (this.text, this.origin) = (text, origin);
        Current = new(TokenKind.EndOfStatement, 0);
        Advance();
    }

    public Token Current { get; private set; }

    public Place Here => At(Current);

    public Place At(Token token) => new(text, token.Offset, origin);

    /// <summary>Moves on, and returns the token that was current.</summary>
    public Token Advance()
    {
        Token passed = Current;
        Current = Read();
        hasOperator = !Current.IsEnd && (hasOperator || Current.Kind == TokenKind.Operator);
        return passed;
    }

    public bool Accept(char mark)
    {
        bool found = Current.Mark == mark;
        if (found)
        {
            Advance();
        }

        return found;
    }

    public void Expect(char mark)
    {
        if (!Accept(mark))
        {
            throw Unexpected($"'{mark}'");
        }
    }

    public SemException Unexpected(string expected) => Here.Error($"expected {expected}, but found {Current}.");

    /// <summary>The statement's operator, or its end if it has none, without moving on.</summary>
    public Token PeekOperator()
    {
        (int, bool, Token) saved = (position, hasOperator, Current);
        while (Current.Kind != TokenKind.Operator && !Current.IsEnd)
        {
            Advance();
        }

        Token found = Current;
        (position, hasOperator, Current) = saved;
        return found;
    }

    /// <summary>The mark of the token after the current one, without moving on.</summary>
    public char PeekMark()
    {
        int saved = position;
        char mark = Read().Mark;
        position = saved;
        return mark;
    }

    private char CharAt(int index) => index < text.Length ? Characters.Plain(text[index]) : '\n';

    private SemException Error(int offset, string problem) => new Place(text, offset, origin).Error(problem);

    private Token Read()
    {
        int previousEnd = position;
        bool passedLineBreak = SkipBlanks();
        if (position == text.Length)
        {
            return new(TokenKind.EndOfText, previousEnd);
        }

        char c = CharAt(position);
        if (passedLineBreak && StartsStatement(c))
        {
            return new(TokenKind.EndOfStatement, previousEnd);
        }

        if (char.IsAsciiDigit(c) || (c == '.' && char.IsAsciiDigit(CharAt(position + 1))))
        {
            return ReadNumber();
        }

        return Characters.IsInName(c) ? ReadName()
            : c is '`' or '"' or '\'' ? ReadQuoted(c)
            : ReadSymbol(c);
    }

    private bool SkipBlanks()
    {
        bool passedLineBreak = false;
        for (bool inComment = false; position < text.Length; position++)
        {
            char c = CharAt(position);
            inComment = c != '\n' && (inComment || c is '#' or '!');
            passedLineBreak |= c == '\n';
            if (!inComment && c is not (' ' or '\n'))
            {
                break;
            }
        }

        return passedLineBreak;
    }

    /// <summary>Whether a line that begins with this character is a new statement, not the rest of the last.</summary>
    private bool StartsStatement(char first)
    {
        if (Current.Kind > TokenKind.Quoted && Current.Mark != ')')
        {
            return false;
        }

        return first is '+' or '-' or '('
            ? hasOperator && LineHasOperator()
            : Characters.IsInName(first) || first is '`' or '"' or '\'';
    }

    private bool LineHasOperator()
    {
        char quote = '\0';
        for (int i = position; CharAt(i) is char c and not '\n'; i++)
        {
            if (quote != '\0')
            {
                quote = c == quote ? '\0' : quote;
            }
            else if (c is '`' or '"' or '\'')
            {
                quote = c;
            }
            else if (c is '#' or '!' or ';' or '~' or '|' or '=' or '<' or '>')
            {
                return c is not ('#' or '!' or ';');
            }
        }

        return false;
    }

    private Token ReadName()
    {
        int start = position;
        while (Characters.IsInName(CharAt(position)))
        {
            position++;
        }

        return new(TokenKind.Name, start, Slice(start, position));
    }

    private Token ReadNumber()
    {
        int start = position;
        SkipDigits();
        if (CharAt(position) == '.')
        {
            position++;
            SkipDigits();
        }

        int sign = position + 1;
        int exponent = CharAt(sign) is '+' or '-' ? sign + 1 : sign;
        bool hasExponent = CharAt(position) is 'e' or 'E' && char.IsAsciiDigit(CharAt(exponent));
        if (hasExponent)
        {
            position = exponent;
            SkipDigits();
        }

        if (Characters.IsInName(CharAt(position)))
        {
            position = start;
            string name = ReadName().Text;
            throw Error(start, $"this is not a number. Put a name that starts with a digit in back quotes: `{name}`.");
        }

        string written = Slice(start, position);
        return new(TokenKind.Number, start, hasExponent ? written.Replace(text[sign], CharAt(sign)) : written);
    }

    private void SkipDigits()
    {
        while (char.IsAsciiDigit(CharAt(position)))
        {
            position++;
        }
    }

    private Token ReadQuoted(char quote)
    {
        int start = position++;
        for (; CharAt(position) != quote; position++)
        {
            if (CharAt(position) == '\n')
            {
                throw Error(start, $"this quote is not closed. Add the closing {quote} on the same line.");
            }
        }

        string inside = Slice(start + 1, position++);
        return quote != '`' ? new(TokenKind.Quoted, start, inside)
            : inside.Length > 0 ? new(TokenKind.Name, start, inside)
            : throw Error(start, "the back quotes hold no name. Put one between them.");
    }

    /// <summary>Whether a lone name and a closing bracket follow, as in the label (a).</summary>
    public bool PeekBracketedName()
    {
        int end = text.IndexOf(')', position);
        return end > 0
            && text.AsSpan(position..end).Trim().ToString() is [char first, ..] name
            && char.IsLetter(first)
            && name != "Inf"
            && name.All(c => char.IsLetterOrDigit(c) || c is '.' or '_');
    }

    private string Slice(int start, int end) =>
        end - start <= ModelLimits.NameLength
            ? text[start..end]
            : throw Error(start, "this name or number is longer than the limit of 1,000 characters. Shorten it.");

    private Token ReadSymbol(char c)
    {
        int start = position++;
        Operator? op = c switch
        {
            '~' => Follows("~") ? Operator.Covariance
            : Follows("*~") ? Operator.Scale
            : Operator.Regression,
            '=' => Follows("~") ? Operator.Loading
            : Follows("=") ? Operator.Equal
            : throw Error(
                start,
                "'=' is not an operator. Write =~ for a factor, == for a constraint or := for a definition."
            ),
            '<' when Follows("~") => throw Error(
                start,
                "the operator <~ (formative factors) is not supported. For a sum of items, use the option composites."
            ),
            '|' when Follows("~") => throw Error(start, "the operator |~ (instruments) is not supported. Remove it."),
            '|' => Operator.Threshold,
            '<' => Operator.Less,
            '>' => Operator.Greater,
            ':' when Follows("=") => Operator.Definition,
            _ => null,
        };
        if (op is Operator found)
        {
            // An estimate may lie on its bound, so <= and >= mean the same as < and >.
            position += c is '<' or '>' && CharAt(position) == '=' ? 1 : 0;
            return new(TokenKind.Operator, start, Op: found);
        }

        return c switch
        {
            ';' => new(TokenKind.EndOfStatement, start),
            ':' when Current.Text.ToUpperInvariant() is "LEVEL" or "GROUP" or "BLOCK" or "CLASS" => throw Error(
                start,
                $"'{Current.Text}:' is not supported here. Levels start with 'level: 1' and 'level: 2' on lines of "
                    + "their own; for groups, write one model with c() modifiers and use the option group."
            ),
            '\uFFFD' => throw Error(
                start,
                "this character was lost in decoding. Save the model as UTF-8, or read it in its own encoding."
            ),
            '*' when Follows("*") => new(TokenKind.Punctuation, start, Mark: '^'),
            '+' or '-' or '*' or '/' or '^' or '(' or ')' or ',' or '?' or ':' => new(
                TokenKind.Punctuation,
                start,
                Mark: c
            ),
            _ => throw Error(
                start,
                $"the character {(char.IsControl(c) ? "" : $"'{c}' ")}(U+{(int)c:X4}) has no "
                    + "meaning here. Remove it, or put the name that holds it in back quotes."
            ),
        };
    }

    /// <summary>Moves past the rest of an operator, whose characters may have spaces between them.</summary>
    private bool Follows(string rest)
    {
        int next = position;
        foreach (char expected in rest)
        {
            while (CharAt(next) == ' ')
            {
                next++;
            }

            if (CharAt(next++) != expected)
            {
                return false;
            }
        }

        position = next;
        return true;
    }
}
