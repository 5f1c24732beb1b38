using NativeSem.Syntax;

namespace NativeSem.Model;

/// <summary>Turns definitions, constraints and bounds into functions of a table's rows, without recursion.</summary>
internal sealed class FunctionCompiler
{
    private const int Unvisited = -1;
    private const int InProgress = -2;
    private const int MostSuggested = 2000;

    private readonly Parameter[] rows;
    private readonly RowLabels plabels;
    private readonly Dictionary<string, int> rowOfLabel = [];
    private readonly Dictionary<string, Defined> definitions = [];
    private readonly Dictionary<int, int> nodeOfRow = [];
    private readonly List<Node> graph = [];

    /// <summary>For each node, the count of the last function that used it.</summary>
    private readonly List<int> lastUse = [];
    private int functionCount;
    private long operationCount;

    public FunctionCompiler(Parameter[] rows, RowLabels plabels, IEnumerable<Relation> relations)
    {
        (this.rows, this.plabels) = (rows, plabels);
        for (int row = 0; row < rows.Length; row++)
        {
            if (rows[row].Label.Length > 0)
            {
                rowOfLabel.TryAdd(rows[row].Label, row);
            }
        }

        foreach (Relation relation in relations.Where(relation => relation.Op == Operator.Definition))
        {
            Declare(relation);
        }

        foreach (Defined definition in definitions.Values)
        {
            CompileWithItsNeeds(definition);
        }
    }

    /// <summary>The definitions as written, except that each follows those that it uses.</summary>
    public List<Relation> OrderedDefinitions { get; } = [];

    /// <summary>The row that an expression of one label stands for, or -1.</summary>
    public int RowOf(Expression expression) => expression.Name is string name ? RowOf(name) : -1;

    public Definition Definition(Relation relation) =>
        new(relation.Left.Name!, relation.Right.Text, Function(definitions[relation.Left.Name!].Node));

    public Constraint Constraint(Relation relation)
    {
        (int left, int right) = (Compile(relation.Left), Compile(relation.Right));
        ParameterFunction function = relation.Op == Operator.Less ? Difference(right, left) : Difference(left, right);
        return function.Rows.Count > 0
            ? new(relation.ToString(), relation.Op == Operator.Equal, function)
            : throw relation.Left.Place.Error("this constraint holds no parameter. Use a label in it, or remove it.");
    }

    /// <summary>The finite bounds of a row.</summary>
    public IEnumerable<Constraint> Bounds(int row)
    {
        Parameter parameter = rows[row];
        if (double.IsFinite(parameter.Lower))
        {
            yield return new(
                $"{parameter.PlainName} > {Wording.Number(parameter.Lower)}",
                false,
                Difference(RowNode(row), NumberNode(parameter.Lower))
            );
        }

        if (double.IsFinite(parameter.Upper))
        {
            yield return new(
                $"{parameter.PlainName} < {Wording.Number(parameter.Upper)}",
                false,
                Difference(NumberNode(parameter.Upper), RowNode(row))
            );
        }
    }

    private int RowOf(string name) =>
        plabels.Find(name, rows.Length) is int row and >= 0 ? row : rowOfLabel.GetValueOrDefault(name, -1);

    private void Declare(Relation relation)
    {
        Place place = relation.Left.Place;
        string name = relation.Left.Name
            ?? throw place.Error("the left side of := must be one new name, as in d := a*b.");
        if (RowOf(name) >= 0)
        {
            throw place.Error(
                $"'{name}' is already the label of a parameter. Choose another name, or use == to "
                    + "constrain that parameter."
            );
        }

        if (!definitions.TryAdd(name, new(relation)))
        {
            throw place.Error($"'{name}' is defined twice. Remove or rename one definition.");
        }
    }

    private void CompileWithItsNeeds(Defined first)
    {
        var path = new Stack<(Defined Definition, int NextStep)>(first.Node == Unvisited ? [(first, 0)] : []);
        while (path.TryPop(out (Defined Definition, int NextStep) top))
        {
            (Defined current, int next) = top;
            current.Node = InProgress;
            if (next == current.Body.Steps.Count)
            {
                current.Node = Compile(current.Body);
                OrderedDefinitions.Add(current.Relation);
                continue;
            }

            path.Push((current, next + 1));
            Step step = current.Body.Steps[next];
            if (step.Name is null || !definitions.TryGetValue(step.Name, out Defined? needed) || needed.Node >= 0)
            {
                continue;
            }

            if (needed.Node == InProgress)
            {
                IEnumerable<string> cycle = path.Reverse()
                    .Select(entry => entry.Definition.Name)
                    .SkipWhile(name => name != needed.Name);
                throw current
                    .Body.PlaceOf(step)
                    .Error(
                        $"there is a cycle among the definitions: '{needed.Name}' depends on itself (the cycle holds "
                            + $"{Wording.Names(cycle)}). Define one without the others."
                    );
            }

            path.Push((needed, 0));
        }
    }

    private int Compile(Expression expression)
    {
        var stack = new Stack<int>();
        foreach (Step step in expression.Steps)
        {
            if (step.Operation is Operation operation)
            {
                int last = stack.Pop();
                stack.Push(Add(new(operation, operation.IsBinary ? stack.Pop() : last, last, -1, 0)));
            }
            else
            {
                stack.Push(step.Name is null ? NumberNode(step.Number) : NameNode(step.Name, expression.PlaceOf(step)));
            }
        }

        return stack.Pop();
    }

    private int NameNode(string name, Place place)
    {
        if (definitions.TryGetValue(name, out Defined? definition))
        {
            return definition.Node;
        }

        return RowOf(name) is int row and >= 0 ? RowNode(row)
            : name == "pi" ? NumberNode(Math.PI)
            : throw place.Error(
                $"'{name}' is neither a label nor a defined parameter."
                    + Wording.Suggestion(name, rowOfLabel.Keys.Concat(definitions.Keys).Take(MostSuggested))
                    + $" Label a parameter by writing {name}* before its variable."
            );
    }

    private int RowNode(int row) =>
        nodeOfRow.TryGetValue(row, out int node) ? node : nodeOfRow[row] = Add(new(null, 0, 0, row, 0));

    private int NumberNode(double number) => Add(new(null, 0, 0, -1, number));

    private int Add(Node node)
    {
        graph.Add(node);
        lastUse.Add(0);
        return graph.Count - 1;
    }

    private ParameterFunction Difference(int a, int b) => Function(Add(new(Operation.Subtract, a, b, -1, 0)));

    private ParameterFunction Function(int root)
    {
        functionCount++;
        List<int> used = [root];
        for (int i = 0; i < used.Count; i++)
        {
            Node node = graph[used[i]];
            foreach (int operand in node.Operation is null ? [] : (ReadOnlySpan<int>)[node.First, node.Second])
            {
                if (lastUse[operand] != functionCount)
                {
                    lastUse[operand] = functionCount;
                    used.Add(operand);
                }
            }
        }

        if ((operationCount += used.Count) > ModelLimits.Operations)
        {
            throw new SemException(
                "The definitions and constraints, each written out in full, hold more than "
                    + "12 million operations, which is the limit. Use fewer, or shorter chains of :=."
            );
        }

        used.Sort();
        return new(graph, [.. used]);
    }

    private sealed class Defined(Relation relation)
    {
        public Relation Relation => relation;

        public string Name => relation.Left.Name!;

        public Expression Body => relation.Right;

        public int Node { get; set; } = Unvisited;
    }
}
