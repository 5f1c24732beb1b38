using NativeSem.Syntax;

namespace NativeSem.Model;

/// <summary>lavaan's group.equal and group.partial: the rows that they tie, and those that they free.</summary>
internal sealed class GroupEquality
{
    private static readonly string[] Kinds =
    [
        "loadings",
        "intercepts",
        "means",
        "thresholds",
        "regressions",
        "residuals",
        "residual.covariances",
        "lv.variances",
        "lv.covariances",
    ];

    private readonly VariableRoles roles;
    private readonly ModelDefaults defaults;

    public GroupEquality(VariableRoles roles, ModelDefaults defaults)
    {
        (this.roles, this.defaults) = (roles, defaults);
        foreach (string kind in defaults.GroupEqual)
        {
            if (kind is not ("" or "none") && !Kinds.Contains(kind))
            {
                throw new SemException(
                    $"'{kind}' is not a supported value of group.equal."
                        + $"{Wording.Suggestion(kind, Kinds)} The values are {Wording.Names(Kinds)}."
                );
            }
        }

        if (defaults.GroupCount < 2 && (Kinds.Any(Holds) || defaults.GroupPartial.Any(entry => entry.Length > 0)))
        {
            throw new SemException(
                "group.equal and group.partial need two or more groups. "
                    + "Name the grouping column in the option group, or remove them."
            );
        }
    }

    /// <summary>The row in a later group, where equalities may identify what the first group must fix.</summary>
    public Parameter InLaterGroup(Parameter row, int group) =>
        !row.User && !row.Free && IsFreedLater(row)
            ? row with
            {
                Group = group,
                Free = true,
                Value = double.NaN,
            }
            : row with
            {
                Group = group,
            };

    /// <summary>The pairs of rows to make equal. A parameter that the user labels follows its labels instead.</summary>
    public List<(int First, int Second)> Ties(IReadOnlyList<Parameter> rows)
    {
        var ties = new List<(int, int)>();
        if (defaults.GroupCount < 2)
        {
            return ties;
        }

        HashSet<Cell> exempt = Exempt(rows, defaults);
        IEnumerable<int> tied = Enumerable
            .Range(0, rows.Count)
            .Where(i => KindOf(rows[i]) is string kind && Holds(kind) && !exempt.Contains(rows[i].Cell.Key));
        foreach (IGrouping<Cell, int> copies in tied.GroupBy(i => rows[i].Cell.Key))
        {
            if (copies.All(i => rows[i].Label.Length == 0))
            {
                int first = copies.First();
                ties.AddRange(copies.Skip(1).Select(i => (first, i)));
            }
        }

        return ties;
    }

    /// <summary>The keys of the cells that group.partial names.</summary>
    public static HashSet<Cell> Exempt(IReadOnlyList<Parameter> rows, ModelDefaults defaults)
    {
        var exempt = new HashSet<Cell>();
        HashSet<Cell>? cells = null;
        foreach (string entry in defaults.GroupPartial)
        {
            ParsedModel parsed = ModelParser.Parse(entry, "an entry of group.partial");
            if (parsed.Relations.Count > 0)
            {
                throw parsed.Relations[0].Left.Place.Error("expected a parameter, such as f =~ x2 or x2 ~ 1.");
            }

            foreach (Element element in parsed.Elements)
            {
                cells ??= [.. rows.Select(row => row.Cell.Key)];
                if (element.Modifiers is not null || !cells.Contains(element.Cell.Key))
                {
                    throw element.Place.Error(
                        element.Modifiers is not null
                            ? "group.partial takes no modifiers. Put them in the model."
                            : $"'{element.Cell}' is not a parameter of the model. Correct or remove it."
                    );
                }

                exempt.Add(element.Cell.Key);
            }
        }

        return exempt;
    }

    private bool Holds(string kind) => defaults.GroupEqual.Contains(kind);

    private string? KindOf(Parameter row)
    {
        bool latent = roles.Has(row.Lhs, Role.Latent);
        return row.Op switch
        {
            Operator.Loading => "loadings",
            Operator.Regression => "regressions",
            Operator.Threshold => "thresholds",
            _ when roles.IsCovariate(row.Lhs) => null,
            Operator.Intercept => latent ? "means" : "intercepts",
            Operator.Covariance when latent => row.IsVariance ? "lv.variances" : "lv.covariances",
            Operator.Covariance => row.IsVariance ? "residuals" : "residual.covariances",
            _ => null,
        };
    }

    // Ordinal variables follow Wu and Estabrook (2016), as lavaan 0.7 does.
    private bool IsFreedLater(Parameter row) =>
        KindOf(row) switch
        {
            "means" => Holds("intercepts") && !Holds("means"),
            "lv.variances" => defaults.StdLv && Holds("loadings") && !Holds("lv.variances"),
            "intercepts" => defaults.Thresholds.ContainsKey(row.Lhs) && Holds("thresholds") && !Holds("intercepts"),
            "residuals" => defaults.Theta
                && defaults.Thresholds.GetValueOrDefault(row.Lhs) > 1
                && Holds("thresholds")
                && !Holds("residuals"),
            _ => row.Op == Operator.Scale && !defaults.Theta && defaults.Thresholds[row.Lhs] > 1 && Holds("thresholds"),
        };
}
