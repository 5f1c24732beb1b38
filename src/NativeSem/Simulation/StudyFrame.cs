using System.Text.Json;

namespace NativeSem.Simulation;

/// <summary>
/// A study's results as a tidy frame: a row for each term of each analysis, and one for an analysis that failed.
/// </summary>
internal static class StudyFrame
{
    /// <summary>The columns beside the conditions' labels.</summary>
    public static IReadOnlyList<string> Columns { get; } =
    [
        "condition",
        "n",
        "replication",
        "analysis",
        "term",
        "est",
        "se",
        "ci.lower",
        "ci.upper",
        "pvalue",
        "truth",
        "status",
        "message",
    ];

    public static Table Of(
        IReadOnlyList<Condition> conditions,
        IReadOnlyList<Dictionary<string, Dictionary<string, double>>> truths,
        Replication[] results
    )
    {
        (Replication Run, Outcome Outcome, Finding Finding)[] rows =
        [
            .. from run in results
            from outcome in run.Outcomes
            from finding in outcome.Findings.DefaultIfEmpty(new Finding("", double.NaN))
            select (run, outcome, finding),
        ];
        Column Numbers(string name, Func<Finding, double> cell) =>
            Column.OfNumbers(
                name,
                Array.ConvertAll(rows, row =>
                    cell(row.Finding) is double value && double.IsFinite(value) ? value : double.NaN
                )
            );
        Column Spread(Column byCondition) =>
            byCondition with
            {
                Values = Array.ConvertAll(rows, row => byCondition[row.Run.Condition - 1]),
            };
        return new Table(
            "study",
            [
                Column.OfWholes("condition", rows.Select(row => row.Run.Condition)),
                .. conditions
                    .SelectMany(condition => condition.Labels)
                    .Select(label => label.Name)
                    .Distinct()
                    .Select(name => Spread(Label(name, conditions))),
                Spread(Column.OfWholes("n", conditions.Select(condition => condition.Sizes.Sum()))),
                Column.OfWholes("replication", rows.Select(row => row.Run.Number)),
                Column.OfTexts("analysis", rows.Select(row => row.Outcome.Analysis)),
                Column.OfTexts("term", rows.Select(row => row.Finding.Term)),
                Numbers("est", finding => finding.Value),
                Numbers("se", finding => finding.Se),
                Numbers("ci.lower", finding => finding.Lower),
                Numbers("ci.upper", finding => finding.Upper),
                Numbers("pvalue", finding => finding.PValue),
                Column.OfNumbers(
                    "truth",
                    Array.ConvertAll(rows, row =>
                        Truth(truths[row.Run.Condition - 1].GetValueOrDefault(row.Outcome.Analysis), row.Finding.Term)
                    )
                ),
                Column.OfTexts("status", rows.Select(row => row.Outcome.Status)),
                Column.OfTexts("message", rows.Select(row => row.Outcome.Message)),
            ]
        );
    }

    // Every version of RMSEA and CFI is meant to estimate the complete-data value.
    private static double Truth(Dictionary<string, double>? truth, string term) =>
        truth is null ? double.NaN
        : truth.TryGetValue(term, out double value) ? value
        : term.Split('.') is [("rmsea" or "cfi") and string index, "corrected" or "robust" or "scaled" or ['V', _]]
            ? truth.GetValueOrDefault(index, double.NaN)
        : double.NaN;

    private static Column Label(string name, IReadOnlyList<Condition> conditions)
    {
        JsonElement[] cells =
        [
            .. conditions.Select(condition => Array.Find(condition.Labels, label => label.Name == name).Value),
        ];
        static bool IsAbsent(JsonElement cell) => cell.ValueKind is JsonValueKind.Undefined or JsonValueKind.Null;
        return cells.All(cell => IsAbsent(cell) || cell.ValueKind == JsonValueKind.Number)
            ? Column.OfNumbers(name, Array.ConvertAll(cells, cell => IsAbsent(cell) ? double.NaN : cell.GetDouble()))
            : Column.OfTexts(name, cells.Select(cell => IsAbsent(cell) ? null : cell.ToString()));
    }
}
