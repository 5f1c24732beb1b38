namespace NativeSem.Syntax;

/// <summary>Parses lavaan's model syntax into its elements and relations. It adds no defaults.</summary>
internal sealed class ModelParser
{
    private static readonly Modifiers Zero = new() { Fixed = [0] };

    private readonly Lexer lexer;
    private readonly List<Element> elements = [];
    private readonly List<Relation> relations = [];
    private readonly Dictionary<Cell, int> elementOfCell = [];
    private readonly HashSet<string> variables = [];

    // The two sides of the formula being read.
    private readonly List<string> names = [];
    private readonly HashSet<string> distinctNames = [];
    private readonly List<Term> terms = [];
    private readonly Dictionary<string, int> termOfName = [];

    private ModelParser(Lexer lexer) => this.lexer = lexer;

    /// <param name="origin">What errors call the text, such as "the model".</param>
    public static ParsedModel Parse(string text, string origin)
    {
        var parser = new ModelParser(new Lexer(text, origin));
        while (parser.lexer.Current.Kind != TokenKind.EndOfText)
        {
            if (parser.lexer.Current.IsEnd)
            {
                parser.lexer.Advance();
            }
            else
            {
                parser.ReadStatement();
            }
        }

        return new(parser.elements, parser.relations);
    }

    private void ReadStatement()
    {
        Token op = lexer.PeekOperator();
        if (op.IsEnd)
        {
            throw lexer.Here.Error(
                "this statement has no operator. Add one (=~, ~, ~~, |, ~*~, :=, ==, < or >), "
                    + "or end the line before it with + if it continues that line."
            );
        }

        if (op.Op.IsRelation())
        {
            ReadRelation(op.Op);
        }
        else
        {
            ReadFormula(op.Op);
        }

        if (lexer.Current.Kind == TokenKind.Operator)
        {
            throw lexer.Here.Error(
                $"a statement has one operator, and {lexer.Current} is a second. Check for a "
                    + "stray + or a missing term before it, and put each statement on its own line."
            );
        }

        if (!lexer.Current.IsEnd)
        {
            throw lexer.Current.Mark == '-'
                ? lexer.Here.Error(
                    "terms are joined by +. For a negative value write + -1*x, and put a name "
                        + "that holds a hyphen in back quotes."
                )
                : lexer.Unexpected(op.Op.IsRelation() ? "+, -, *, /, ^ or a new line" : "'+' or a new line");
        }
    }

    private void ReadRelation(Operator op)
    {
        if (relations.Count == ModelLimits.Relations)
        {
            throw lexer.Here.Error(ModelLimits.TooManyRelations);
        }

        Expression left = ExpressionParser.Parse(lexer);
        PassOperator(op);
        relations.Add(new(left, op, ExpressionParser.Parse(lexer)));
    }

    private void PassOperator(Operator op)
    {
        if (lexer.Current.Kind != TokenKind.Operator)
        {
            throw lexer.Unexpected($"'+' or '{op.Symbol()}'");
        }

        lexer.Advance();
    }

    private void ReadFormula(Operator op)
    {
        names.Clear();
        distinctNames.Clear();
        terms.Clear();
        termOfName.Clear();
        do
        {
            ReadLeftName();
        } while (lexer.Accept('+'));
        PassOperator(op);
        do
        {
            AddTerm(ReadTerm(op));
        } while (lexer.Accept('+'));

        if (elements.Count + (long)names.Count * terms.Count > ModelLimits.Rows)
        {
            throw terms[0].Place.Error(ModelLimits.TooManyRows);
        }

        int first = elements.Count;
        foreach (string name in names)
        {
            foreach (Term term in terms)
            {
                AddElement(
                    term.Name.Length > 0 ? new(name, op, term.Name, term.Modifiers, term.Place)
                        : op == Operator.Loading ? new(name, op, name, Zero, term.Place)
                        : new(name, Operator.Intercept, "", term.Modifiers, term.Place),
                    first
                );
            }
        }
    }

    private void ReadLeftName()
    {
        Token name =
            lexer.Current.Kind == TokenKind.Name ? WithProduct(lexer.Advance()) : throw lexer.Unexpected("a variable");
        if (lexer.Current.Mark is '(' or '*')
        {
            throw lexer.Current.Mark == '(' && name.Text is "efa" or "rv" or "prior"
                ? ModifierParser.Unsupported(name.Text, lexer.At(name))
                : lexer.At(name).Error("only variables can stand on the left. Move the modifier to the right side.");
        }

        CountVariable(name);
        if (!distinctNames.Add(name.Text))
        {
            throw lexer.At(name).Error($"'{name.Text}' is on the left twice. Remove one.");
        }

        names.Add(name.Text);
    }

    private Term ReadTerm(Operator op)
    {
        // A broken line often has its + on both sides of the break.
        lexer.Accept('+');
        Place place = lexer.Here;
        Modifiers? modifiers = null;
        while (
            lexer.Current.Kind is not (TokenKind.Name or TokenKind.Number)
            || lexer.PeekMark() is '*' or '?' or '(' or '/' or '^'
        )
        {
            if (lexer.Current.Kind > TokenKind.Quoted && lexer.Current.Mark is not ('-' or '('))
            {
                throw lexer.Unexpected("a variable");
            }

            modifiers = Modifiers.Merge(modifiers, ModifierParser.Parse(lexer), place);
        }

        Token last = WithProduct(lexer.Advance());
        if (last.Kind == TokenKind.Name)
        {
            CountVariable(last, op != Operator.Threshold);
            return new(last.Text, modifiers, place);
        }

        return (op, last.Number, modifiers) switch
        {
            (Operator.Regression, 1, _) => new("", modifiers, place),
            (Operator.Regression or Operator.Loading, 0, null) => new("", Zero, place),
            _ => throw lexer
                .At(last)
                .Error(
                    $"expected a variable, but found {last}. A value goes before its "
                        + "variable (0.5*x), and an intercept is written y ~ 1 or y ~ 0.5*1."
                ),
        };
    }

    // x:z names the product of two variables.
    private Token WithProduct(Token first) =>
        first.Kind == TokenKind.Name && lexer.Accept(':')
            ? first with
            {
                Text =
                    first.Text
                    + ":"
                    + (
                        lexer.Current.Kind == TokenKind.Name
                            ? lexer.Advance().Text
                            : throw lexer.Unexpected("a variable")
                    ),
            }
            : first;

    private void CountVariable(Token name, bool isVariable = true)
    {
        if (
            (isVariable && variables.Add(name.Text) && variables.Count > ModelLimits.Variables)
            || terms.Count > ModelLimits.Variables
        )
        {
            throw lexer.At(name).Error(ModelLimits.TooManyVariables);
        }
    }

    /// <summary>A term may be repeated to give it more modifiers, as in NA*x + a*x.</summary>
    private void AddTerm(Term term)
    {
        if (termOfName.TryAdd(term.Name, terms.Count))
        {
            terms.Add(term);
            return;
        }

        int index = termOfName[term.Name];
        terms[index] = terms[index] with
        {
            Modifiers = Modifiers.Merge(terms[index].Modifiers, term.Modifiers, term.Place),
        };
    }

    private void AddElement(Element element, int firstOfFormula)
    {
        if (element.Cell.Fault(element.Modifiers?.Fixed is [0]) is string fault)
        {
            throw element.Place.Error(fault);
        }

        if (elementOfCell.TryAdd(element.Cell.Key, elements.Count))
        {
            elements.Add(element);
            return;
        }

        int index = elementOfCell[element.Cell.Key];
        Element earlier = elements[index];
        if (index < firstOfFormula)
        {
            throw element.Place.Error(
                $"'{element.Cell}' is a duplicate of '{earlier.Cell}' on line "
                    + $"{earlier.Place.Line}. Write each parameter once, with all its modifiers."
            );
        }

        // a + b ~~ a + b names the covariance from both sides.
        elements[index] = earlier with
        {
            Modifiers = Modifiers.Merge(earlier.Modifiers, element.Modifiers, element.Place),
        };
    }

    /// <summary>A term on the right. The name of the constants 0 and 1 is empty.</summary>
    private readonly record struct Term(string Name, Modifiers? Modifiers, Place Place);
}
