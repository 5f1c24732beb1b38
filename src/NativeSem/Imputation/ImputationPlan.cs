using NativeSem.Data;

namespace NativeSem.Imputation;

/// <summary>Which columns of a table are imputed, which only predict, and in which groups of rows.</summary>
internal sealed class ImputationPlan
{
    private readonly List<Column> unordered = [];
    private readonly List<string> incomplete = [];

    public ImputationPlan(Table data, ImputationSettings settings)
    {
        Settings = settings;
        Rows = data.Rows;
        HashSet<string> asked =
        [
            .. settings.Variables ?? [],
            .. settings.Auxiliaries,
            .. settings.Ordered,
            .. settings
                .Methods.Where(pair => pair.Value is not (ImputationMethod.None or ImputationMethod.Auto))
                .Select(pair => pair.Key),
        ];
        foreach (Column column in Columns(data, settings))
        {
            Admit(settings.Codebook.Apply(column), asked.Contains(column.Name));
        }

        Imputed = [.. Variables.Where(variable => variable.MissingCount > 0)];
        Reconcile();
        Groups = settings.Group is null ? [("", [.. Enumerable.Range(0, Rows)])] : Split(data, settings);
        Screen(data);
    }

    public ImputationSettings Settings { get; }

    public int Rows { get; }

    /// <summary>The variables of the imputation model.</summary>
    public List<ImputationVariable> Variables { get; } = [];

    public ImputationVariable[] Imputed { get; }

    public (string Label, int[] Rows)[] Groups { get; }

    /// <summary>The columns that are left alone, each with the reason.</summary>
    public List<string> Unused { get; } = [];

    public List<string> Warnings { get; } = [];

    public bool IsJoint => Imputed.Any(variable => variable.Method == ImputationMethod.Joint);

    /// <summary>
    /// Chains that hold latent responses, or draw parameters from imputed values, forget their start slowly.
    /// </summary>
    public int Iterations =>
        Settings.Iterations
        ?? (Imputed.Any(variable => variable.Method is ImputationMethod.Joint or ImputationMethod.Probit) ? 50 : 20);

    private static Column[] Columns(Table data, ImputationSettings settings)
    {
        string[] available = [.. data.Columns.Select(column => column.Name)];
        string[] named = [.. settings.Ordered, .. settings.Methods.Keys];
        NumericColumns.Require(named, available);
        string[] names = [.. (settings.Variables ?? available).Concat(settings.Auxiliaries).Distinct()];
        if (named.Except(names).FirstOrDefault(name => name != settings.Group) is string outside)
        {
            throw new SemException(
                $"'{outside}' is named in ordered or method, but is not among the variables or "
                    + "auxiliaries. Add it to them."
            );
        }

        return NumericColumns.Find(data, [.. names.Where(name => name != settings.Group)]);
    }

    private static (string, int[])[] Split(Table data, ImputationSettings settings)
    {
        Column column = settings.Codebook.Apply(NumericColumns.Find(data, [settings.Group!])[0]);
        IGrouping<double, int>[] groups = [.. Enumerable.Range(0, column.Length).GroupBy(row => column[row])];
        if (Array.Find(groups, group => double.IsNaN(group.Key)) is { } none)
        {
            throw new SemException(
                $"The grouping variable '{column.Name}' is missing in {Wording.Count(none.Count(), "row")}, first in "
                    + $"row {none.First() + 1}. Leave those rows out, or impute without groups."
            );
        }

        return groups.Length <= NumericColumns.MostVariables
            ? [.. groups.Select(group => (settings.Codebook.Group(column, group.Key), group.ToArray()))]
            : throw new SemException(
                $"The grouping variable '{column.Name}' has more than {NumericColumns.MostVariables} values."
            );
    }

    private static void Refuse(ImputationVariable variable)
    {
        NumericColumns.RequireVariation(variable.Column, variable.Profile);
        if (variable.Obstacle == "is text")
        {
            NumericColumns.Clean(variable.Column);
        }

        throw new SemException(
            $"The column '{variable.Name}' {variable.Obstacle}, so it can be neither imputed nor a predictor. Make it "
                + "an ordered factor or dummy variables, or leave it out."
        );
    }

    private void Admit(Column column, bool asked)
    {
        bool ordered =
            Settings.Ordered.Contains(column.Name)
            || (Settings.AllOrdered && !column.IsCoded && !Settings.Auxiliaries.Contains(column.Name));
        if (ordered && column.Kind == ColumnKind.Factor && Screening.UsedLevels(column) is { Length: > 2 } levels)
        {
            // The order of a plain factor is likely an accident, unless someone has set it.
            column = Screening.IsAlphabetical(levels) ? NumericColumns.Clean(column) : column;
            unordered.AddRange(levels.Any(level => double.IsNaN(Codebook.Parse(level))) ? [column] : []);
        }

        ImputationMethod own = Settings.Methods.GetValueOrDefault(column.Name);
        var variable = new ImputationVariable(column, ordered, own == ImputationMethod.Polyreg);
        if (own == ImputationMethod.None && variable.MissingCount > 0)
        {
            Unused.Add($"'{column.Name}' has the method 'none'");
        }
        else if (variable.Obstacle is not string obstacle)
        {
            variable.Choose(own, Settings.Method);
            Variables.Add(variable);
        }
        else if (asked && (variable.MissingCount > 0 || Settings.Auxiliaries.Contains(column.Name)))
        {
            Refuse(variable);
        }
        else
        {
            Unused.Add($"'{column.Name}' {obstacle}");
            incomplete.AddRange(
                variable.MissingCount > 0
                    ?
                    [
                        $"'{column.Name}' {obstacle}, so it is not imputed and keeps its "
                            + $"{Wording.Count(variable.MissingCount, "missing value")}",
                    ]
                    : []
            );
        }
    }

    private void Screen(Table data)
    {
        Column[] columns = [.. Variables.Select(variable => variable.Column)];
        string?[] warnings =
        [
            .. Screening.Warnings(
                data,
                columns,
                [.. Variables.Select(variable => variable.Profile)],
                Settings.Codebook,
                Settings.Group
            ),
            Screening.EmptyLevels(Imputed.Select(variable => new[] { variable.Column }), Settings.Codebook),
            Settings.Group is null ? null : Screening.AlikeGroups(Settings.Group, Groups.Select(group => group.Label)),
            incomplete.Count == 0 ? null : "The column " + $"{Wording.Clauses(incomplete)}.",
            unordered.Count == 0
                ? null
                : $"The factors {Wording.Names(unordered.Select(column => column.Name))} are not ordered, so their "
                    + $"levels were taken as they stand: {string.Join(" < ", Screening.UsedLevels(unordered[0]))}. A "
                    + "fit needs them ordered.",
        ];
        Warnings.InsertRange(0, warnings.OfType<string>());
    }

    private void Reconcile()
    {
        if (Variables.Count == 0)
        {
            throw new SemException(
                Unused.Count == 0
                    ? "There are no columns to impute."
                    : $"No column can be imputed: {Wording.List(Unused)}."
            );
        }

        if (Imputed.Length == 0)
        {
            Warnings.Add("No values were imputed, so every imputation equals the data.");
        }

        ImputationVariable[] others = [.. Imputed.Where(variable => variable.Method != ImputationMethod.Joint)];
        if (others.Length > 0 && Settings.Methods.Values.Contains(ImputationMethod.Joint) && IsJoint)
        {
            throw new SemException(
                $"The method 'joint' imputes all columns at once, but '{others[0].Name}' has another. Use 'norm' "
                    + "beside other methods."
            );
        }

        if (
            others.Length > 0
            && Settings.Method is ImputationMethod.Joint or ImputationMethod.Norm
            && others.Where(variable => variable.Method == ImputationMethod.Probit).ToArray() is { Length: > 0 } items
        )
        {
            Warnings.Add(
                $"Normal draws would fall between the categories of {Wording.Names(items.Select(item => item.Name))}. "
                    + "Chained equations were used, with 'probit' for those and 'norm' for the numeric columns."
            );
        }

        bool probit = Imputed.Any(variable => variable.Method == ImputationMethod.Probit);
        foreach (ImputationVariable variable in Variables)
        {
            if (variable.Method == ImputationMethod.Joint && others.Length > 0)
            {
                variable.Switch(ImputationMethod.Norm);
            }
            else if (variable.MissingCount == 0 && !probit)
            {
                variable.Switch(ImputationMethod.None);
            }
        }
    }
}
