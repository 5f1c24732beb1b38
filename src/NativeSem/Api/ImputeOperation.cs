using NativeSem.Imputation;
using NativeSem.Reports;

namespace NativeSem;

/// <summary>The operation "impute".</summary>
internal static class ImputeOperation
{
    public static TableSet Run(Request request)
    {
        ImputationSettings settings = ImputationOptions.Read(request.Options);
        request.Options.RejectUnknown();
        ImputedData result = Imputer.Run(request.Tables["data"], settings, request.Work);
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
            Table.OfTexts("summary", result.Summary()),
            Table.OfTexts("warnings", result.Warnings),
        ];
    }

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
