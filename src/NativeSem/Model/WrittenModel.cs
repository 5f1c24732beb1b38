using NativeSem.Syntax;

namespace NativeSem.Model;

/// <summary>A model given as syntax, and its expansion into a parameter table.</summary>
internal sealed class WrittenModel
{
    private readonly ParsedModel parsed;
    private readonly Parameter[] written;

    public WrittenModel(ParsedModel parsed)
    {
        this.parsed = parsed;
        written = new Parameter[parsed.Elements.Count];
        for (int i = 0; i < written.Length; i++)
        {
            Element element = parsed.Elements[i];
            written[i] = new(element.Lhs, element.Op, element.Rhs, 0) { Free = true, User = true };
        }

        Roles = new(written);
        if (Roles.Observed.Count == 0)
        {
            throw new SemException(
                written.Length == 0
                    ? "The model has no formulas. Write at least one, such as 'f =~ x1 + x2 + x3' or 'y ~ x'."
                    : "The model has no observed variables. Give its factors indicators from the data."
            );
        }

        if (OrderCovariances())
        {
            Roles = new(written);
        }
    }

    public VariableRoles Roles { get; }

    public ParameterTable Expand(ModelDefaults defaults)
    {
        var equality = new GroupEquality(Roles, defaults);
        CheckOrdinalElements(defaults);
        List<Parameter> template = DefaultRows.Complete(written, Roles, defaults);
        if ((long)template.Count * defaults.GroupCount > ModelLimits.Rows)
        {
            throw new SemException($"With its defaults and groups, {ModelLimits.TooManyRows}");
        }

        var rows = new Parameter[template.Count * defaults.GroupCount];
        for (int i = 0; i < rows.Length; i++)
        {
            (int group, int index) = Math.DivRem(i, template.Count);
            Parameter row = group == 0 ? template[index] : equality.InLaterGroup(template[index], group);
            rows[i] = index < written.Length ? Modify(row, parsed.Elements[index], defaults.GroupCount) : row;
            rows[i] = Bounded(rows[i] with { FollowsVariance = defaults.Theta && row.Op == Operator.Scale }, defaults);
        }

        List<(int First, int Second)> ties = equality.Ties(rows);
        int groupTies = ties.Count;
        TieReferences(rows, template.Count, ties);
        EqualRows.SpreadFixedValues(rows, ties);
        for (int i = 0; i < ties.Count; i++)
        {
            ShowTie(rows, ties[i].First, ties[i].First);
            if (i < groupTies)
            {
                ShowTie(rows, ties[i].Second, ties[i].First);
            }
        }

        return new(
            rows,
            Roles.Observed,
            Roles.Latent,
            Roles.Covariates,
            defaults.GroupCount,
            new(ties, [.. parsed.Relations, .. EffectCoding(rows, defaults)], RowLabels.ByPosition)
        );
    }

    /// <summary>A warning of labels that tie a parameter across groups, which is seldom meant; or null.</summary>
    public string? Caution(int groups, ModelDefaults defaults) =>
        groups > 1
        && parsed
            .Elements.Where(element => element.Modifiers is { Labels: [{ Length: > 0 }], LabelsRefer: false })
            .Select(element => element.Modifiers!.Labels![0])
            .Distinct()
            .ToArray()
            is [string first, ..] labels
        && defaults.GroupEqual.Count == 0
            ? $"One label serves all groups, which makes its parameter equal across them: {Wording.Names(labels)}. "
                + $"For a parameter in each group, write c({first}1, {first}2)*. If the equality is meant, write "
                + $"c({first}, {first})*."
            : null;

    private Parameter Bounded(Parameter row, ModelDefaults defaults) =>
        row is { IsVariance: true, Free: true, Lower: < 0 }
        && (Roles.Has(row.Lhs, Role.Latent) ? defaults.PositiveVariances.Latent : defaults.PositiveVariances.Observed)
            ? row with
            {
                Lower = 0,
            }
            : row;

    // Little, Slegers and Card's (2006) constraints, for each factor whose loadings or intercepts are all free.
    private static IReadOnlyList<Relation> EffectCoding(Parameter[] rows, ModelDefaults defaults)
    {
        if (!defaults.CodedLoadings && !defaults.CodedIntercepts)
        {
            return [];
        }

        var intercepts = rows.Index()
            .Where(row => row.Item.Op == Operator.Intercept)
            .ToDictionary(row => (row.Item.Lhs, row.Item.Group), row => row.Index);
        static string Line(string[] labels, int total) =>
            $"{labels[0]} == {string.Join(" - ", labels.Skip(1).Prepend($"{total}"))}";
        IEnumerable<string> Sum(int[] some, int total) =>
            some.All(row => row >= 0 && rows[row].Free)
                ? [Line([.. some.Select(row => RowLabels.ByPosition[row])], total)]
                : [];
        IEnumerable<string> lines = Enumerable
            .Range(0, rows.Length)
            .Where(row => rows[row].Op == Operator.Loading)
            .GroupBy(row => (rows[row].Lhs, rows[row].Group))
            .SelectMany(loadings =>
                (defaults.CodedLoadings ? Sum([.. loadings], loadings.Count()) : []).Concat(
                    defaults.CodedIntercepts
                        ? Sum(
                            [
                                .. loadings.Select(row =>
                                    intercepts.GetValueOrDefault((rows[row].Rhs, rows[row].Group), -1)
                                ),
                            ],
                            0
                        )
                        : []
                )
            );
        return ModelParser.Parse(string.Join('\n', lines), "effect.coding").Relations;
    }

    private static void ShowTie(Parameter[] rows, int row, int first)
    {
        if (rows[row] is { Free: true, Label: "" })
        {
            rows[row] = rows[row] with { Label = RowLabels.ByPosition[first] };
        }
    }

    private static Parameter Modify(Parameter row, Element element, int groupCount)
    {
        if (element.Modifiers is not Modifiers modifiers)
        {
            return row;
        }

        T Pick<T>(T[]? values, T absent) =>
            values is null ? absent
            : values.Length == 1 ? values[0]
            : values.Length == groupCount ? values[row.Group]
            : throw element.Place.Error(
                $"this modifier has {values.Length} values, but the data have {Wording.Count(groupCount, "group")}. "
                    + "Give one value, or one for each group of the option group."
            );

        double fixedValue = Pick(modifiers.Fixed, double.NaN);
        double start = Pick(modifiers.Start, double.NaN);
        double lower = Pick(modifiers.Lower, double.NegativeInfinity);
        double upper = Pick(modifiers.Upper, double.PositiveInfinity);
        if (lower > upper)
        {
            throw element.Place.Error("the lower bound is above the upper bound. Correct one of them.");
        }

        row = row with
        {
            Free = modifiers.Fixed is null ? row.Free : double.IsNaN(fixedValue),

            // As in lavaan, start() on a row that the defaults fix, such as a marker, moves the fixed value.
            Value =
                !double.IsNaN(fixedValue) ? fixedValue
                : modifiers.Fixed is null && double.IsNaN(start) ? row.Value
                : start,
            Label = Pick(modifiers.Labels, ""),
            Lower = lower,
            Upper = upper,
        };
        if (!row.Free && (row.Value < lower || row.Value > upper))
        {
            throw element.Place.Error(
                $"this parameter is fixed to {Wording.Number(row.Value)}, outside its bounds. "
                    + "Free it with NA*, or remove the bound."
            );
        }

        return row.Free && lower == upper ? row with { Free = false, Value = lower } : row;
    }

    /// <summary>lavaan writes a covariance with the earlier variable first. Returns whether any was turned.</summary>
    private bool OrderCovariances()
    {
        bool turned = false;
        for (int i = 0; i < written.Length; i++)
        {
            Parameter row = written[i];
            if (row.Op == Operator.Covariance && Roles.Rank(row.Lhs) > Roles.Rank(row.Rhs))
            {
                written[i] = row with { Lhs = row.Rhs, Rhs = row.Lhs };
                turned = true;
            }
        }

        return turned;
    }

    private void CheckOrdinalElements(ModelDefaults defaults)
    {
        for (int i = 0; i < written.Length; i++)
        {
            Element element = parsed.Elements[i];
            if (OrdinalRows.Fault(written[i], Roles, defaults, element.Modifiers is not null) is string fault)
            {
                throw element.Place.Error(fault);
            }
        }
    }

    /// <summary>Ties each row whose label names another row, as in equal("f=~x2"), to that row.</summary>
    private void TieReferences(Parameter[] rows, int rowsPerGroup, List<(int, int)> ties)
    {
        Dictionary<string, int>? rowOfName = null;
        Dictionary<string, int>? uses = null;
        for (int i = 0; i < rows.Length; i++)
        {
            string label = rows[i].Label;
            if (label.Length == 0)
            {
                continue;
            }

            Element element = parsed.Elements[i % rowsPerGroup];
            bool namesCell = label.AsSpan().ContainsAny('~', '|');
            int target = namesCell
                ? (rowOfName ??= RowsByName(rows)).GetValueOrDefault(label.Replace(" ", ""), -1)
                : RowLabels.ByPosition.Find(label, rows.Length);
            if (target >= 0)
            {
                ties.Add((target, i));
            }
            else if (
                element.Modifiers is { LabelsRefer: true }
                && (namesCell || (uses ??= rows.CountBy(row => row.Label).ToDictionary())[label] == 1)
            )
            {
                throw element.Place.Error(
                    $"equal() refers to '{label}', which is not a parameter of the model. "
                        + "Give a label, or a name such as \"f=~x2\"."
                );
            }
        }
    }

    private static Dictionary<string, int> RowsByName(Parameter[] rows)
    {
        var rowOfName = new Dictionary<string, int>();
        for (int i = 0; i < rows.Length; i++)
        {
            Parameter row = rows[i];
            rowOfName[row.PlainName.Replace(" ", "")] = i;
            if (row.Op == Operator.Covariance)
            {
                rowOfName[(row with { Lhs = row.Rhs, Rhs = row.Lhs }).PlainName.Replace(" ", "")] = i;
            }
        }

        return rowOfName;
    }
}
