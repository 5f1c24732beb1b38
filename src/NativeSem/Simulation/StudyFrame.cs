using System.Text.Json;
using NativeSem.Reports;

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
        static double Finite(double value) => double.IsFinite(value) ? value : double.NaN;
        Column Spread(Column byCondition) =>
            byCondition with
            {
                Values = Array.ConvertAll(rows, row => byCondition[row.Run.Condition - 1]),
            };
        IEnumerable<string> labels = conditions
            .SelectMany(condition => condition.Labels)
            .Select(label => label.Name)
            .Distinct();
        return new Frame<(Replication Run, Outcome Outcome, Finding Finding)>("study", rows)
            .Whole("condition", row => row.Run.Condition)
            .Add(labels.Select(name => Spread(Label(name, conditions))))
            .Add(Spread(Column.OfWholes("n", conditions.Select(condition => condition.Sizes.Sum()))))
            .Whole("replication", row => row.Run.Number)
            .Text("analysis", row => row.Outcome.Analysis)
            .Text("term", row => row.Finding.Term)
            .Number("est", row => Finite(row.Finding.Value))
            .Number("se", row => Finite(row.Finding.Se))
            .Number("ci.lower", row => Finite(row.Finding.Lower))
            .Number("ci.upper", row => Finite(row.Finding.Upper))
            .Number("pvalue", row => Finite(row.Finding.PValue))
            .Number("truth", row =>
                Truth(truths[row.Run.Condition - 1].GetValueOrDefault(row.Outcome.Analysis), row.Finding.Term)
            )
            .Text("status", row => row.Outcome.Status)
            .Text("message", row => row.Outcome.Message);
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
