using NativeSem.Imputation;
using NativeSem.Reports;

namespace NativeSem;

/// <summary>The operation "impute".</summary>
internal static class ImputeOperation
{
    public static TableSet Run(Request request)
    {
        ImputationSettings settings = ImputationOptions.Read(request.Options);
        if (request.Options.Take("cluster") is not null)
        {
            throw new SemException(
                "impute() takes no cluster: it has no random effects, so its imputations would shrink the differences "
                    + "between clusters. Fit the incomplete data with the option cluster instead."
            );
        }

        request.Options.RejectUnknown();
        Table data = request.Tables["data"];
        ImputedData result = Imputer.Run(data, settings, request.Work);
        return
        [
            .. result.Tables,
            Table.OfValues(
                "methods",
                result.Plan.Imputed.ToDictionary(
                    variable => variable.Name,
                    variable => ImputationSettings.NameOf(variable.Method)
                )
            ),
            Trace(result),
            new Frame<int>("rhat", [.. Enumerable.Range(0, result.Traces.Count)])
                .Text("variable", i => result.Traces[i].Variable)
                .Number("mean", i => result.Rhats[i].Mean.Value)
                .Number("sd", i => result.Rhats[i].Spread.Value),
            FitTables.Values(
                "impute",
                ("m", settings.Count),
                ("iterations", result.Plan.Iterations),
                ("seed", settings.Seed)
            ),
            new Table(
                "observed",
                [
                    .. data
                        .Columns.Where(column => result.Tables[0].Find(column.Name) is null)
                        .Select(settings.Codebook.Apply),
                ]
            ),
            Table.OfValues(
                "imputed.as",
                [.. data.Columns.Select(column => KeyValuePair.Create(column.Name, Role(result.Plan, column.Name)))]
            ),
            new Frame<(string Name, int Row)>(
                "missing",
                [
                    .. result.Plan.Imputed.SelectMany(variable =>
                        Enumerable
                            .Range(0, data.Rows)
                            .Where(row => double.IsNaN(variable.Column[row]))
                            .Select(row => (variable.Name, row))
                    ),
                ]
            )
                .Text("variable", cell => cell.Name)
                .Whole("row", cell => cell.Row + 1),
            Table.OfTexts("summary", result.Summary()),
            Table.OfTexts("warnings", result.Warnings),
        ];
    }

    private static string Role(ImputationPlan plan, string column) =>
        plan.Variables.Find(variable => variable.Name == column) is ImputationVariable found
            ? (found.Type == VariableType.Ordinal ? "ordinal" : "used")
        : column == plan.Settings.Group ? "used"
        : "unused";

    private static Table Trace(ImputedData result)
    {
        int iterations = result.Plan.Iterations;
        (ChainTrace Trace, int Chain, int Iteration)[] cells =
        [
            .. result.Traces.SelectMany(trace =>
                Enumerable
                    .Range(0, trace.Means.Rows * iterations)
                    .Select(cell => (trace, cell / iterations, cell % iterations))
            ),
        ];
        return new Frame<(ChainTrace Trace, int Chain, int Iteration)>("trace", cells)
            .Text("variable", cell => cell.Trace.Variable)
            .Whole("imputation", cell => cell.Chain + 1)
            .Whole("iteration", cell => cell.Iteration + 1)
            .Number("mean", cell => cell.Trace.Means[cell.Chain, cell.Iteration])
            .Number("sd", cell => cell.Trace.Spreads[cell.Chain, cell.Iteration]);
    }
}
