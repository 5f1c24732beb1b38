using System.Text.Json;
using NativeSem.Imputation;

namespace NativeSem;

/// <summary>The operation "impute".</summary>
internal static class ImputeOperation
{
    public static TableSet Run(Request request)
    {
        ImputationSettings settings = Read(request.Options);
        request.Options.RejectUnknown();
        ImputedData result = Imputer.Run(request.Tables["data"], settings, request.Work);
        return
        [
            .. result.Tables,
            Table.OfValues("methods", result.Plan.Imputed.ToDictionary(
                variable => variable.Name, variable => ImputationSettings.NameOf(variable.Method))),
            Trace(result),
            new Table("rhat",
            [
                Column.OfTexts("variable", result.Traces.Select(trace => trace.Variable)),
                Column.OfNumbers("mean", result.Rhats.Select(rhat => rhat.Mean.Value).ToArray()),
                Column.OfNumbers("sd", result.Rhats.Select(rhat => rhat.Spread.Value).ToArray()),
            ]),
            Table.OfValues("impute", new Dictionary<string, double>
            {
                ["m"] = settings.Count,
                ["iterations"] = result.Plan.Iterations,
                ["seed"] = settings.Seed,
            }),
            Table.OfTexts("summary", result.Summary()),
            Table.OfTexts("warnings", result.Warnings),
        ];
    }

    private static ImputationSettings Read(Options options)
    {
        var defaults = new ImputationSettings(options.Seed());
        JsonElement? method = options.Raw("method");
        bool flagged = options.Raw("ordered")?.ValueKind is JsonValueKind.True or JsonValueKind.False;
        return defaults with
        {
            Count = options.Whole("m", 1, 100_000) ?? defaults.Count,
            Iterations = options.Whole("iterations", 1, 1_000_000),
            Donors = options.Whole("donors", 1) ?? defaults.Donors,
            Method = method is { ValueKind: not JsonValueKind.Object } name ? General(name) : defaults.Method,
            Methods = method is { ValueKind: JsonValueKind.Object } map ? ByColumn(map) : defaults.Methods,
            Variables = options.Texts("variables"),
            Auxiliaries = options.Texts("aux") ?? [],
            Ordered = flagged ? [] : options.Texts("ordered") ?? [],
            AllOrdered = flagged && options.Flag("ordered") is true,
            Group = options.Text("group"),
            MissingCodes = options.Numbers("na.values") ?? [],
        };
    }

    private static ImputationMethod General(JsonElement name) =>
        Method(name) is var method and not ImputationMethod.None ? method : throw NotAMethod(name);

    private static Dictionary<string, ImputationMethod> ByColumn(JsonElement map)
    {
        var methods = new Dictionary<string, ImputationMethod>();
        foreach (JsonProperty entry in map.EnumerateObject())
        {
            if (!methods.TryAdd(entry.Name, Method(entry.Value)))
            {
                throw new SemException($"The option 'method' names the column '{entry.Name}' twice.");
            }
        }

        return methods;
    }

    private static ImputationMethod Method(JsonElement value) =>
        Options.Items(value).ToArray() is [{ ValueKind: JsonValueKind.String } name]
            ? ImputationSettings.MethodOf(name.GetString()!)
            : throw NotAMethod(value);

    private static SemException NotAMethod(JsonElement value) =>
        Options.Invalid("method", "the name of a method, or a map from columns to such names", value);

    private static Table Trace(ImputedData result)
    {
        int iterations = result.Plan.Iterations;
        (ChainTrace Trace, int Chain, int Iteration)[] cells =
        [
            .. result.Traces.SelectMany(trace => Enumerable.Range(0, trace.Means.Rows * iterations)
                .Select(cell => (trace, cell / iterations, cell % iterations))),
        ];
        return new Table("trace",
        [
            Column.OfTexts("variable", cells.Select(cell => cell.Trace.Variable)),
            Column.OfWholes("imputation", cells.Select(cell => cell.Chain + 1)),
            Column.OfWholes("iteration", cells.Select(cell => cell.Iteration + 1)),
            Column.OfNumbers("mean", Array.ConvertAll(cells, cell => cell.Trace.Means[cell.Chain, cell.Iteration])),
            Column.OfNumbers("sd", Array.ConvertAll(cells, cell => cell.Trace.Spreads[cell.Chain, cell.Iteration])),
        ]);
    }
}
