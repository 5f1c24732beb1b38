using NativeSem.Syntax;

namespace NativeSem.Model;

/// <summary>A model given as a parameter table. It is complete, so options must agree with it.</summary>
internal sealed class TabledModel
{
    private readonly Parameter[] rows;
    private readonly RowLinks links;

    public TabledModel(Parameter[] rows, RowLinks links)
    {
        (this.rows, this.links) = (rows, links);
        Roles = new(rows);
        if (Roles.Observed.Count == 0)
        {
            throw new SemException("The parameter table has no observed variables. Give a table of a whole model.");
        }

        if (Roles.Observed.Count + Roles.Latent.Count > ModelLimits.Variables)
        {
            throw new SemException($"In the parameter table, {ModelLimits.TooManyVariables}");
        }

        GroupCount = rows.Max(row => row.Group) + 1;
        HasFreeCovariates = Array.Exists(rows, row => row.Free && row.IsVariance && Roles.IsCovariate(row.Lhs));
        CheckVariables();
        EqualRows.SpreadFixedValues(rows, links.Ties);
    }

    public VariableRoles Roles { get; }

    public int GroupCount { get; }

    public bool HasLevels => links.HasLevels;

    public bool HasFreeCovariates { get; }

    public ParameterTable Expand(ModelDefaults defaults)
    {
        if (defaults.GroupCount != GroupCount && !HasLevels)
        {
            throw new SemException(
                $"The parameter table has {Wording.Count(GroupCount, "group")}, but the data have "
                    + $"{defaults.GroupCount}. Check the option group, or give the model as syntax instead."
            );
        }

        CheckOrdinalRows(defaults);
        List<Parameter> all =
        [
            .. rows.Select(row =>
                row.Exogenous && !defaults.FixedX
                    ? row with
                    {
                        Exogenous = false,
                        Free = true,
                        User = false,
                    }
                    : row with
                    {
                        FollowsVariance = defaults.Theta && row.Op == Operator.Scale,
                    }
            ),
        ];
        HashSet<(string, int)> scaled =
        [
            .. rows.Where(row => row.Op == Operator.Scale).Select(row => (row.Lhs, row.Group)),
        ];
        all.AddRange(
            rows.Where(row => defaults.Theta && row.Op == Operator.Threshold && scaled.Add((row.Lhs, row.Group)))
                .Select(row => new Parameter(row.Lhs, Operator.Scale, row.Lhs, row.Group)
                {
                    Value = 1,
                    FollowsVariance = true,
                })
        );
        var equality = new GroupEquality(Roles, defaults);
        if (HasLevels && !Roles.HasIntercepts)
        {
            throw new SemException(
                "A two-level parameter table needs its intercepts. Add them, or give the model as syntax."
            );
        }

        if (defaults.Means && !Roles.HasIntercepts)
        {
            List<Parameter> intercepts = DefaultRows.Intercepts(
                Roles,
                defaults with
                {
                    FixedX = all.Exists(row => row.Exogenous),
                }
            );
            all.AddRange(
                Enumerable
                    .Range(0, GroupCount)
                    .SelectMany(group => intercepts.Select(row => row with { Group = group }))
            );
        }

        var table = new ParameterTable([.. all], Roles.Observed, Roles.Latent, Roles.Covariates, GroupCount, links);
        if (UnmetOption(table, defaults, equality) is string option)
        {
            throw new SemException(
                $"The option {option} cannot change a parameter table, which is taken as it is. "
                    + "Give the model as syntax, or build the option into the table."
            );
        }

        return table;
    }

    private string? UnmetOption(ParameterTable table, ModelDefaults defaults, GroupEquality equality)
    {
        bool IsDefaultLatentMoment(Parameter row) =>
            row is { Op: Operator.Covariance, Free: true, User: false, Group: 0 }
            && Roles.Has(row.Lhs, Role.Latent)
            && Roles.Has(row.Rhs, Role.Latent);

        return defaults.StdLv && rows.Any(row => row.IsVariance && IsDefaultLatentMoment(row)) ? "std.lv"
            : defaults.Orthogonal && rows.Any(row => !row.IsVariance && IsDefaultLatentMoment(row)) ? "orthogonal"
            : equality.Ties(table.Parameters).Exists(tie => table.Coordinate[tie.First] != table.Coordinate[tie.Second])
                ? "group.equal"
            : defaults.CodedLoadings || defaults.CodedIntercepts ? "effect.coding"
            : defaults.MarkerIntZero ? "marker.int.zero"
            : defaults.PositiveVariances != default ? "bounds"
            : null;
    }

    private void CheckVariables()
    {
        ILookup<int, Parameter> groups = rows.ToLookup(row => row.Group);
        for (int group = 0; group < GroupCount; group++)
        {
            HashSet<string> named = [.. groups[group].SelectMany(row => (string[])[row.Lhs, row.Rhs])];
            if (
                Roles.Observed.Concat(Roles.Latent).FirstOrDefault(name => !HasLevels && !named.Contains(name))
                is string absent
            )
            {
                throw new SemException(
                    $"Group {group + 1} of the parameter table has no row for '{absent}'. "
                        + "Every group needs the same variables."
                );
            }

            HashSet<string> varying = [.. groups[group].Where(row => row.IsVariance).Select(row => row.Lhs)];
            if (
                Roles.Observed.Find(name =>
                    named.Contains(name) && !varying.Contains(name) && !Roles.Has(name, Role.Indicator)
                )
                is string flat
            )
            {
                throw new SemException(
                    $"The parameter table has no variance for '{flat}'. A table gets no defaults, "
                        + $"so add the row {flat} ~~ {flat}, or give the model as syntax."
                );
            }
        }

        if (
            Array.Find(rows, row =>
                row.Exogenous
                && !(Roles.IsCovariate(row.Lhs) && (row.Op == Operator.Intercept || Roles.IsCovariate(row.Rhs)))
            )
            is Parameter stray
        )
        {
            throw new SemException(
                $"In the parameter table, '{stray.PlainName}' has exo = 1, but it is not a moment of variables that "
                    + "only predict and have no other variance, covariance or mean. Set exo to 0 and free the row."
            );
        }
    }

    private void CheckOrdinalRows(ModelDefaults defaults)
    {
        ILookup<string, Parameter> thresholds = rows.Where(row => row.Op == Operator.Threshold)
            .ToLookup(row => row.Lhs);
        foreach (string name in Roles.Observed)
        {
            int count = defaults.Thresholds.GetValueOrDefault(name);
            if (thresholds[name].Count() < count * GroupCount)
            {
                throw new SemException(
                    $"'{name}' is ordinal with {count + 1} categories, but the parameter table does "
                        + "not have all its thresholds. Add them, or give the model as syntax."
                );
            }
        }

        foreach (Parameter row in rows)
        {
            if (OrdinalRows.Fault(row, Roles, defaults, row.Free) is string fault)
            {
                throw new SemException($"In the parameter table, {fault}");
            }
        }
    }
}
