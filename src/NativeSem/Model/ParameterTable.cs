using NativeSem.Syntax;

namespace NativeSem.Model;

/// <summary>What relates the rows of a table, besides shared labels.</summary>
/// <param name="Ties">Pairs of rows that are equal.</param>
/// <param name="Relations">The definitions and constraints, as written.</param>
internal sealed record RowLinks(
    IReadOnlyList<(int First, int Second)> Ties,
    IReadOnlyList<Relation> Relations,
    RowLabels Plabels
)
{
    /// <summary>Whether the two groups of rows are the levels within and between clusters.</summary>
    public bool HasLevels { get; init; }
}

/// <summary>The one description of a complete model: its cells, and the equalities and functions among them.</summary>
internal sealed class ParameterTable
{
    private readonly Parameter[] rows;
    private readonly RowLinks links;

    public ParameterTable(
        Parameter[] rows,
        IReadOnlyList<string> observed,
        IReadOnlyList<string> latent,
        IReadOnlyList<string> covariates,
        int groupCount,
        RowLinks links
    )
    {
        (this.rows, this.links) = (rows, links);
        (Observed, Latent, Covariates, GroupCount) = (observed, latent, covariates, groupCount);
        HasMeans = Array.Exists(rows, row => row.Op == Operator.Intercept);
        var classes = new EqualRows(rows, links.Ties, row => row.Free);
        if (links.Relations.Count > 0 || Array.Exists(rows, row => row.IsBounded))
        {
            var compiler = new FunctionCompiler(rows, links.Plabels, links.Relations);

            // lavaan cannot read a table in which a definition comes before one that it uses.
            var ordered = new Queue<Relation>(compiler.OrderedDefinitions);
            Relation InOrder(Relation relation) => relation.Op == Operator.Definition ? ordered.Dequeue() : relation;
            this.links = links with { Relations = [.. links.Relations.Select(InOrder)] };
            Definitions = compiler.OrderedDefinitions.ConvertAll(compiler.Definition);
            Constraints = CompileConstraints(compiler, classes);
        }

        Coordinate = new int[rows.Length];
        for (int row = 0; row < rows.Length; row++)
        {
            int first = classes.First(row);
            Coordinate[row] =
                !rows[row].Free ? -1
                : first == row ? CoordinateCount++
                : Coordinate[first];
        }
    }

    public IReadOnlyList<Parameter> Parameters => rows;

    public IReadOnlyList<string> Observed { get; }

    public IReadOnlyList<string> Latent { get; }

    /// <summary>The observed variables that only predict, whether their moments are fixed or free.</summary>
    public IReadOnlyList<string> Covariates { get; }

    public int GroupCount { get; }

    public bool HasMeans { get; }

    public bool HasLevels => links.HasLevels;

    public RowLinks Links => links;

    /// <summary>Each row's index in the vector that is optimised, or -1. Equal rows share an index.</summary>
    public int[] Coordinate { get; }

    public int CoordinateCount { get; }

    /// <summary>In the order written, except that each follows those that it uses.</summary>
    public IReadOnlyList<Definition> Definitions { get; } = [];

    /// <summary>The constraints that shared coordinates do not express, then the bounds of free rows.</summary>
    public IReadOnlyList<Constraint> Constraints { get; } = [];

    /// <summary>A table of these rows alone, such as a baseline model.</summary>
    public static ParameterTable Of(
        IEnumerable<Parameter> rows,
        IReadOnlyList<string> observed,
        IReadOnlyList<string> covariates,
        int groupCount
    )
    {
        Parameter[] all = [.. rows];
        string[] latent = [.. Factors(all).Distinct()];
        return new(all, observed, latent, covariates, groupCount, new([], [], RowLabels.ByPosition));
    }

    /// <summary>This table with more rows at its end. Variables that they bring follow the present ones.</summary>
    public ParameterTable With(IEnumerable<Parameter> extraRows)
    {
        Parameter[] extra = [.. extraRows];
        string[] latent = [.. Latent.Union(Factors(extra))];
        IEnumerable<string> named = extra.SelectMany(row =>
            row.Op is Operator.Intercept or Operator.Threshold ? [row.Lhs] : (string[])[row.Lhs, row.Rhs]
        );
        string[] observed = [.. Observed.Union(named).Except(latent)];
        return new([.. rows, .. extra], observed, latent, Covariates, GroupCount, links);
    }

    /// <summary>The same rows with other attributes.</summary>
    public ParameterTable Select(Func<Parameter, Parameter> change) =>
        new([.. rows.Select(change)], Observed, Latent, Covariates, GroupCount, links);

    /// <summary>The same model, with the observed variables in another order.</summary>
    public ParameterTable InOrder(IReadOnlyList<string> observed) =>
        new(rows, observed, Latent, Covariates, GroupCount, links);

    /// <summary>Whether another table has the same cells, and fixes and equates the same ones.</summary>
    public bool FreesTheSameAs(ParameterTable other) =>
        Coordinate.SequenceEqual(other.Coordinate)
        && rows.Zip(other.rows)
            .All(pair =>
                (pair.First.Cell, pair.First.Group) == (pair.Second.Cell, pair.Second.Group)
                && (pair.First.Free || pair.First.Exogenous || pair.First.Value.Equals(pair.Second.Value))
            );

    /// <summary>The row's name in lavaan's coef().</summary>
    public string NameOf(int row) =>
        rows[row].Label.Length > 0 ? rows[row].Label
        : HasLevels && rows[row].Group == 1 ? $"{rows[row].Cell}.l2"
        : rows[row].PlainName;

    /// <summary>" in group 2", " at level 2" or nothing, for messages.</summary>
    public string Where(int group) =>
        HasLevels ? $" at level {group + 1}"
        : GroupCount > 1 ? $" in group {group + 1}"
        : "";

    /// <summary>The places of the observed variables that a group or level shows.</summary>
    public int[] ObservedIn(int group) =>
        [
            .. Enumerable
                .Range(0, Observed.Count)
                .Where(j =>
                    !HasLevels
                    || Array.Exists(rows, row =>
                        row.Group == group && !row.Hidden && (row.Lhs == Observed[j] || row.Rhs == Observed[j])
                    )
                ),
        ];

    /// <summary>The hypotheses of a Wald test: == lines, and := lines that they use.</summary>
    public IReadOnlyList<Constraint> ParseConstraints(string text)
    {
        const string Advice = "a test takes equalities between labels, such as a == b or a + b == 0.";
        ParsedModel parsed = ModelParser.Parse(text, "the constraints");
        if (parsed.Elements.Count > 0)
        {
            throw parsed.Elements[0].Place.Error(Advice);
        }

        // The text may repeat a definition of the model word for word.
        var compiler = new FunctionCompiler(
            rows,
            links.Plabels,
            links.Relations.UnionBy(parsed.Relations, relation => relation.ToString())
        );
        Constraint[] constraints =
        [
            .. parsed
                .Relations.Where(relation => relation.Op != Operator.Definition)
                .Select(relation =>
                    relation.Op == Operator.Equal
                        ? compiler.Constraint(relation)
                        : throw relation.Left.Place.Error(Advice)
                ),
        ];
        return constraints.Length > 0 ? constraints : throw new SemException($"There is nothing to test: {Advice}");
    }

    /// <summary>lavaan's parTable(), without hidden rows. The arrays go by row, then by definition.</summary>
    public Table ToTable(
        string name,
        double[] start,
        double[] est,
        double[] se,
        double[] definedEst,
        double[] definedSe
    ) => new ParameterTableWriter(rows, links).Write(name, start, est, se, definedEst, definedSe);

    private static IEnumerable<string> Factors(Parameter[] rows) =>
        rows.Where(row => row.Op == Operator.Loading).Select(row => row.Lhs);

    /// <summary>Also joins the classes of free rows that a plain a == b makes equal.</summary>
    private List<Constraint> CompileConstraints(FunctionCompiler compiler, EqualRows classes)
    {
        var constraints = new List<Constraint>();
        foreach (Relation relation in links.Relations.Where(relation => relation.Op != Operator.Definition))
        {
            (int a, int b) = (compiler.RowOf(relation.Left), compiler.RowOf(relation.Right));
            bool isPlain = relation.Op == Operator.Equal && a >= 0 && b >= 0;
            if (isPlain && rows[a].Free && rows[b].Free)
            {
                classes.Join(a, b);
            }
            else if (!isPlain || rows[a].Free || rows[b].Free || rows[a].Value != rows[b].Value)
            {
                constraints.Add(compiler.Constraint(relation));
            }
        }

        // Equal rows with the same bounds would give the optimiser one constraint several times.
        constraints.AddRange(
            Enumerable
                .Range(0, rows.Length)
                .Where(row => rows[row].IsBounded)
                .DistinctBy(row => (classes.First(row), rows[row].Lower, rows[row].Upper))
                .SelectMany(compiler.Bounds)
        );
        return constraints;
    }
}
