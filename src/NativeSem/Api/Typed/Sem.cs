using System.Text.Json.Nodes;

namespace NativeSem;

/// <summary>
/// Fits, saturated moments and imputations with typed settings and results. Each is one call of <see cref="Engine"/>,
/// throws <see cref="SemException"/> for input that is refused, and is safe on any thread.
/// </summary>
public static class Sem
{
    /// <summary>Fits a model in lavaan's syntax to rows, in which NaN is missing.</summary>
    public static FittedModel Fit(
        string model,
        Table data,
        FitSettings? settings = null,
        CancellationToken cancellation = default
    ) => Fit(model, [data], imputed: false, settings, cancellation);

    /// <summary>Fits a model to imputations, and pools the results.</summary>
    public static FittedModel Fit(
        string model,
        Imputations data,
        FitSettings? settings = null,
        CancellationToken cancellation = default
    ) => Fit(model, data.Completed, imputed: true, settings, cancellation, data.Tables["imputed.as"]);

    /// <summary>The ML means and covariances of incomplete data, for each group.</summary>
    public static SaturatedEstimates Saturated(
        Table data,
        SaturatedSettings? settings = null,
        CancellationToken cancellation = default
    ) => new(Run("saturated", (settings ?? new()).ToJson(), [data with { Name = "data" }], cancellation));

    /// <summary>Fills each missing value several times.</summary>
    public static Imputations Impute(
        Table data,
        ImputeSettings? settings = null,
        CancellationToken cancellation = default
    ) => new(data, Run("impute", (settings ?? new()).ToJson(), [data with { Name = "data" }], cancellation));

    internal static TableSet Run(string operation, JsonObject options, TableSet tables, CancellationToken cancellation)
    {
        cancellation.ThrowIfCancellationRequested();
        return Engine.Run(
            operation,
            options.ToJsonString(),
            tables,
            cancellation.CanBeCanceled ? (_, _, _) => !cancellation.IsCancellationRequested : null
        );
    }

    private static FittedModel Fit(
        string model,
        IReadOnlyList<Table> data,
        bool imputed,
        FitSettings? settings,
        CancellationToken cancellation,
        params Table[] others
    )
    {
        JsonObject options = (settings ?? new()).ToJson();
        (options["model"], options["imputed"]) = (model, imputed);
        TableSet given = [.. data.Select(table => table with { Name = "data" }), .. others];
        return new FittedModel(Run("fit", options, given, cancellation), given);
    }
}
