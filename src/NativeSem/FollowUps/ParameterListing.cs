using NativeSem.Model;
using NativeSem.Reports;
using NativeSem.Syntax;

namespace NativeSem.FollowUps;

/// <summary>The parameter sections of a summary, in lavaan's order.</summary>
internal static class ParameterListing
{
    public static readonly (string Title, Func<Parameter, bool> Holds)[] Sections =
    [
        ("Latent Variables:", row => row.Op == Operator.Loading),
        ("Regressions:", row => row.Op == Operator.Regression),
        ("Covariances:", row => row.Op == Operator.Covariance && !row.IsVariance),
        ("Intercepts:", row => row.Op == Operator.Intercept && (row.Free || row.User || row.Value != 0)),
        ("Thresholds:", row => row.Op == Operator.Threshold),
        ("Variances:", row => row.IsVariance),
        ("Scales y*:", row => row.Op == Operator.Scale && (row.Free || row.User)),
    ];

    public static void Write(TextPage page, StoredFit fit, SummaryChoices choices)
    {
        ParameterTable table = fit.Table;
        Table frame = EstimateReports.Estimates(fit, choices.Standardized, choices.Fmi, 0.95);
        (string Title, string Name)[] columns = [.. Columns(fit, choices)];
        string[] header = ["", .. columns.Select(column => column.Title)];
        HashSet<string> dependent =
        [
            .. table
                .Parameters.Where(row => row.Op <= Operator.Regression)
                .Select(row => row.Op == Operator.Loading ? row.Rhs : row.Lhs),
        ];
        Table? explained = choices.Explained ? EstimateReports.Explained(fit) : null;
        List<string[]> grid = [];
        ILookup<int, (int Index, Parameter Item)> byGroup = table.Parameters.Index().ToLookup(row => row.Item.Group);
        string[] labels = fit.Labels;
        for (int group = 0; group < table.GroupCount; group++)
        {
            if (table.GroupCount > 1)
            {
                grid.AddRange(
                    [""],
                    [$"{(table.HasLevels ? "Level" : "Group")} {group + 1} [{labels.ElementAtOrDefault(group)}]:"]
                );
            }

            foreach ((string title, Func<Parameter, bool> holds) in Sections)
            {
                IEnumerable<(int Index, Parameter Item)> rows = byGroup[group]
                    .Where(row => !row.Item.Exogenous && holds(row.Item));
                Section(title, header, [.. rows.GroupBy(row => row.Item.Lhs).SelectMany(Equation)]);
            }

            string[] Share(int row) =>
                [$"    {explained!["variable"].Text(row)}", TextPage.Decimal(explained["r2"][row])];
            IEnumerable<int> own = Enumerable
                .Range(0, explained?.Rows ?? 0)
                .Where(row => explained![table.HasLevels ? "level" : "group"][row] == group + 1);
            Section("R-Square:", ["", "Estimate"], [.. own.Select(Share)]);
        }

        Section(
            "Defined Parameters:",
            header,
            [
                .. table.Definitions.Select(
                    (definition, i) => Cells($"    {definition.Name}", table.Parameters.Count + i)
                ),
            ]
        );
        page.Grid(grid);

        void Section(string title, string[] titles, string[][] rows)
        {
            if (rows.Length > 0)
            {
                grid.AddRange([""], [title], titles);
                grid.AddRange(rows);
            }
        }

        IEnumerable<string[]> Equation(IEnumerable<(int Index, Parameter Item)> rows)
        {
            Parameter first = rows.First().Item;
            bool nested = first.Op <= Operator.Covariance && !first.IsVariance;
            IEnumerable<string[]> lines = rows.Select(row => Cells(Name(row.Item, nested, dependent), row.Index));
            return nested
                ? lines.Prepend([$" {Mark(first, first.Lhs, dependent)}{first.Lhs} {first.Op.Symbol()}"])
                : lines;
        }

        string[] Cells(string name, int row)
        {
            bool isFixed = frame["se"][row] == 0,
                tiny = Math.Abs(frame["est"][row]) < 0.005 && frame["se"][row] is > 0 and < 0.0005;
            string Cell(string column) =>
                isFixed && column is not ("est" or "std.lv" or "std.all")
                    ? ""
                    : TextPage.Decimal(frame[column][row], tiny && column is "est" or "se" or "ci.lower" or "ci.upper");
            return [name, .. columns.Select(column => Cell(column.Name))];
        }
    }

    private static IEnumerable<(string Title, string Name)> Columns(StoredFit fit, SummaryChoices choices) =>
        new (string Title, string Name, bool Shown)[]
        {
            ("Estimate", "est", true),
            ("Std.Err", "se", true),
            ($"{fit.Terms.Ratio}-value", "z", true),
            ("df", "df", fit.Terms.Ratio == "t"),
            ($"P(>|{fit.Terms.Ratio}|)", "pvalue", true),
            ("ci.lower", "ci.lower", choices.Intervals),
            ("ci.upper", "ci.upper", choices.Intervals),
            ("Std.lv", "std.lv", choices.Standardized),
            ("Std.all", "std.all", choices.Standardized),
            ("FMI", "fmi", choices.Fmi || fit.HasFractions),
        }
            .Where(column => column.Shown)
            .Select(column => (column.Title, column.Name));

    // As in lavaan, a dot marks the residual or the intercept of a variable that something predicts.
    private static string Mark(Parameter row, string name, HashSet<string> dependent) =>
        row.Op is Operator.Covariance or Operator.Intercept && dependent.Contains(name) ? "." : " ";

    private static string Name(Parameter row, bool nested, HashSet<string> dependent)
    {
        string name = nested ? row.Rhs : row.Lhs;
        return "   "
            + Mark(row, name, dependent)
            + name
            + (row.Op == Operator.Threshold ? "|" + row.Rhs : "")
            + (row.Label.Length > 0 ? $" ({row.Label})" : "");
    }
}
