using NativeSem.Imputation;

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
            new Table(
                "rhat",
                [
                    Column.OfTexts("variable", result.Traces.Select(trace => trace.Variable)),
                    Column.OfNumbers("mean", result.Rhats.Select(rhat => rhat.Mean.Value).ToArray()),
                    Column.OfNumbers("sd", result.Rhats.Select(rhat => rhat.Spread.Value).ToArray()),
                ]
            ),
            Table.OfValues(
                "impute",
                new Dictionary<string, double>
                {
                    ["m"] = settings.Count,
                    ["iterations"] = result.Plan.Iterations,
                    ["seed"] = settings.Seed,
                }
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
        return new Table(
            "trace",
            [
                Column.OfTexts("variable", cells.Select(cell => cell.Trace.Variable)),
                Column.OfWholes("imputation", cells.Select(cell => cell.Chain + 1)),
                Column.OfWholes("iteration", cells.Select(cell => cell.Iteration + 1)),
                Column.OfNumbers("mean", Array.ConvertAll(cells, cell => cell.Trace.Means[cell.Chain, cell.Iteration])),
                Column.OfNumbers("sd", Array.ConvertAll(cells, cell => cell.Trace.Spreads[cell.Chain, cell.Iteration])),
            ]
        );
    }
}
